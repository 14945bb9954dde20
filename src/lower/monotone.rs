//! Proves on the data that a path never gains by having used more, and writes each expression so that its signs show it.
//! Presolve and the checker of certificates rely on those signs.

use smallvec::SmallVec;

use super::Lowerer;
use super::dependent::Marks;
use super::fault::{Eval, Fault};
use crate::check::MONOTONE_HELP;
use crate::diagnostic::Span;
use crate::ir::{Curve, Expr, ExprId, Graph, ResourceId, ResourceKind, Statement};
use crate::number::Number;
use crate::tolerance::DECIMAL;
use crate::verify::resources_read;

/// How often one expression's sums may be taken into its `max` and `min`, each of which doubles them.
const MAX_SPLITS: usize = 64;

/// What an expression's value goes to.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Target {
    Resource(ResourceId),
    Cost,
    Requirement,
}

/// A sum with its like terms gathered.
#[derive(Clone, Default)]
struct NetSum {
    constant: f64,
    factors: SmallVec<[(ResourceId, f64); 4]>,
    /// The terms that are not linear, with their factors.
    others: SmallVec<[(ExprId, f64); 2]>,
}

impl NetSum {
    fn with(mut self, graph: &Graph, expr: ExprId, factor: f64) -> Self {
        match graph.expressions[expr.index()] {
            Expr::Constant(value) => self.constant += factor * value,
            Expr::Resource(resource) => match self.factors.iter_mut().find(|own| own.0 == resource) {
                Some((_, net)) => {
                    *net = if (*net + factor).abs() <= DECIMAL * factor.abs() { 0.0 } else { *net + factor }
                }
                None => self.factors.push((resource, factor)),
            },
            Expr::Add(a, b) => return self.with(graph, a, factor).with(graph, b, factor),
            Expr::Scale(own, operand) => return self.with(graph, operand, factor * own),
            Expr::Max(..) | Expr::Min(..) | Expr::Curve(..) => self.others.push((expr, factor)),
        }
        self
    }
}

/// 1 for a resource of which more is worse, and -1 for a stock.
fn sign_of(graph: &Graph, resource: ResourceId) -> f64 {
    if graph.resource(resource).kind == ResourceKind::Stock { -1.0 } else { 1.0 }
}

/// A resource whose getting worse may lower `sign * expr`, going by the signs as they stand.
fn wrong_way(graph: &Graph, expr: ExprId, sign: f64) -> Option<ResourceId> {
    match graph.expressions[expr.index()] {
        Expr::Constant(_) => None,
        Expr::Resource(resource) => (sign_of(graph, resource) != sign).then_some(resource),
        Expr::Scale(factor, operand) => wrong_way(graph, operand, sign * factor.signum()),
        Expr::Add(a, b) | Expr::Max(a, b) | Expr::Min(a, b) => {
            wrong_way(graph, a, sign).or_else(|| wrong_way(graph, b, sign))
        }
        Expr::Curve(curve, operand) => wrong_way(graph, operand, sign * graph.curve(curve).direction().unwrap_or(0.0)),
    }
}

impl Lowerer<'_> {
    /// The same value in a form whose signs are right. It is to run at `position` in the graph's statements.
    pub(super) fn monotone(&mut self, expr: ExprId, target: Target, position: usize, span: Span) -> Eval<ExprId> {
        let graph = &self.graph.ir;
        let sign = if let Target::Resource(resource) = target { sign_of(graph, resource) } else { 1.0 };
        let wrong = wrong_way(graph, expr, sign);
        let has_curves = self.graph.reading.has_curves;
        if wrong.is_none() && !has_curves {
            return Ok(expr);
        }
        let mut read = Vec::new();
        resources_read(graph, expr, &mut read);
        if !(has_curves && read.len() == 1) {
            let sum = NetSum::default().with(graph, expr, 1.0);
            if let Some(net) = wrong.map_or(Some(expr), |_| self.net(sum, sign, &mut { MAX_SPLITS })) {
                return Ok(net);
            }
        }
        let [resource] = read[..] else { return Err(self.gains(target, sign, wrong.unwrap_or(read[0]), "", span)) };

        let graph = &self.graph.ir;
        let range = graph.resource(resource);
        let direction = sign * sign_of(graph, resource);
        let curve = graph.as_curve(expr, &Curve::line(1.0, 0.0)).within(range.lower, range.upper).evened(direction);
        let has_waited = graph.statements[self.graph.body_start..position].contains(&Statement::Wait(resource));
        if let Some(points) = curve.first_fall(direction, false).filter(|_| !(has_waited && target == Target::Cost)) {
            // The piece goes on beyond its points, which may both lie outside the range.
            let mut inside = points.map(|[x, _]| x.clamp(range.lower, range.upper));
            if inside[0] == inside[1] {
                inside = [(inside[0] - 1.0).max(range.lower), (inside[0] + 1.0).min(range.upper)];
            }
            let [[x0, y0], [x1, y1]] = inside.map(|x| [x, curve.at(x)].map(Number));
            return Err(self.gains(target, sign, resource, &format!(": it is {y0} at {x0}, and {y1} at {x1}"), span));
        }
        self.forget_since(self.graph.reading.marks);
        let input = self.add_node(Expr::Resource(resource));
        match curve.as_line() {
            Some(slope) => Ok(self.linear_sum(curve.at(0.0), [(input, slope)].into_iter())),
            None => self.add_curve(curve, span).map(|curve| self.add_node(Expr::Curve(curve, input))),
        }
    }

    fn forget_since(&mut self, Marks { expressions, curves }: Marks) {
        self.graph.ir.expressions.truncate(expressions);
        let forgotten: usize = self.graph.ir.curves.drain(curves..).map(|curve| size_of_val(curve.points())).sum();
        self.graph.curve_bytes -= forgotten;
    }

    /// Takes the sum into its `max` and `min` until the net coefficients have the right signs, if they do.
    fn net(&mut self, mut sum: NetSum, sign: f64, splits: &mut usize) -> Option<ExprId> {
        let graph = &self.graph.ir;
        let is_wrong = sum.factors.iter().any(|&(resource, factor)| sign * factor * sign_of(graph, resource) < 0.0);
        let wrong =
            sum.others.iter().position(|&(own, factor)| wrong_way(graph, own, sign * factor.signum()).is_some());
        let Some(at) = wrong.or(is_wrong.then_some(0)) else {
            let read: Vec<_> =
                sum.factors.iter().map(|&(own, factor)| (self.add_node(Expr::Resource(own)), factor)).collect();
            let is_finite = sum.constant.is_finite() && read.iter().chain(&sum.others).all(|term| term.1.is_finite());
            return is_finite.then(|| self.linear_sum(sum.constant, read.into_iter().chain(sum.others)));
        };
        *splits = splits.checked_sub(1)?;
        let (term, factor) = (at < sum.others.len()).then(|| sum.others.remove(at))?;
        let (is_max, operands) = match graph.expressions[term.index()] {
            Expr::Max(a, b) => (factor > 0.0, [a, b]),
            Expr::Min(a, b) => (factor < 0.0, [a, b]),
            _ => return None,
        };
        let [a, b] = operands.map(|operand| sum.clone().with(graph, operand, factor));
        let (a, b) = (self.net(a, sign, splits)?, self.net(b, sign, splits)?);
        Some(self.add_node(if is_max { Expr::Max(a, b) } else { Expr::Min(a, b) }))
    }

    fn linear_sum(&mut self, constant: f64, terms: impl Iterator<Item = (ExprId, f64)>) -> ExprId {
        let scaled = |(term, factor)| if factor == 1.0 { term } else { self.add_node(Expr::Scale(factor, term)) };
        let mut nodes: Vec<_> = terms.filter(|term| term.1 != 0.0).map(scaled).collect();
        if constant != 0.0 || nodes.is_empty() {
            nodes.push(self.add_node(Expr::Constant(constant)));
        }
        self.join_halves(super::dependent::Join::Add, &nodes)
    }

    fn gains(&self, target: Target, sign: f64, resource: ResourceId, evidence: &str, span: Span) -> Box<Fault> {
        if let Some(fault) = &self.graph.reading.wrong_factor {
            return fault.clone();
        }
        let name = |resource: ResourceId| &self.problem.names[self.graph.ir.resource(resource).name];
        let gain = match target {
            Target::Resource(own) => format!("`{}` would {}", name(own), if sign > 0.0 { "fall" } else { "rise" }),
            Target::Cost => "the cost would fall".to_owned(),
            Target::Requirement => "this `require` gets easier to meet".to_owned(),
        };
        let worse = if sign_of(&self.graph.ir, resource) > 0.0 { "rises" } else { "falls" };
        self.fail(span, format!("{gain} when `{}` {worse}{evidence}", name(resource))).with_help(MONOTONE_HELP)
    }
}
