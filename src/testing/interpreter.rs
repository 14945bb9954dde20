//! Runs bodies as the language defines them, in exact arithmetic and with no tolerance.

use smallvec::SmallVec;

use super::rational::Rational;
use crate::ir::{Body, Expr, ExprId, Graph, ResourceId, ResourceKind, Statement};

/// The value of each resource.
pub(super) type Levels = SmallVec<[Rational; 3]>;

pub(super) struct Interpreter<'a> {
    graph: &'a Graph,
    /// The numbers of each resource, statement and expression, which are slow to convert.
    ranges: Vec<[Rational; 2]>,
    operands: Vec<[Rational; 2]>,
    constants: Vec<Rational>,
}

impl<'a> Interpreter<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let operands = graph.statements.iter().map(|statement| match *statement {
            Statement::Window { lower, upper, .. } => [lower, upper],
            Statement::Consume { amount: number, .. }
            | Statement::Assign { value: number, .. }
            | Statement::Require { limit: number, .. }
            | Statement::Cost(number) => [number, 0.0],
            _ => [0.0; 2],
        });
        let constants = graph.expressions.iter().map(|expr| match *expr {
            Expr::Constant(number) | Expr::Scale(number, _) => number,
            _ => 0.0,
        });
        Self {
            graph,
            ranges: graph.resources.iter().map(|own| [own.lower, own.upper].map(Rational::written)).collect(),
            operands: operands.map(|numbers| numbers.map(Rational::written)).collect(),
            constants: constants.map(Rational::written).collect(),
        }
    }

    /// The levels before the source's body.
    pub fn start(&self) -> Levels {
        let ranges = self.graph.resources.iter().zip(&self.ranges);
        ranges.map(|(resource, range)| range[usize::from(resource.kind == ResourceKind::Stock)]).collect()
    }

    /// What the body costs, unless it makes the path infeasible. The caller counts `maps` and `packs`.
    pub fn run(&self, body: Body, levels: &mut Levels) -> Option<Rational> {
        let mut cost = Rational::ZERO;
        for position in body.start as usize..body.end as usize {
            let number = self.operands[position][0];
            match self.graph.statements[position] {
                Statement::Consume { resource, .. } => self.set(resource, levels[resource.index()] + number, levels)?,
                Statement::Assign { resource, .. } => self.set(resource, number, levels)?,
                Statement::Update { resource, value } => self.set(resource, self.evaluate(value, levels), levels)?,
                Statement::Window { resource, .. } => {
                    let level = self.within(resource, levels[resource.index()], self.operands[position])?;
                    self.set(resource, level, levels)?;
                }
                Statement::Require { value, .. } => (self.evaluate(value, levels) <= number).then_some(())?,
                Statement::Cost(_) => cost += number,
                Statement::DependentCost(amount) => cost += self.evaluate(amount, levels),
                Statement::Maps { .. } | Statement::Packs(_) => {}
                _ => unreachable!("a model with choices goes to the grid"),
            }
        }
        cost.is_finite().then_some(cost)
    }

    fn set(&self, resource: ResourceId, level: Rational, levels: &mut Levels) -> Option<()> {
        levels[resource.index()] = self.within(resource, level, self.ranges[resource.index()])?;
        Some(())
    }

    fn within(&self, resource: ResourceId, level: Rational, [lower, upper]: [Rational; 2]) -> Option<Rational> {
        match self.graph.resources[resource.index()].kind {
            ResourceKind::Disposable => Some(level.max(lower)).filter(|&level| level <= upper),
            ResourceKind::Stock => Some(level.min(upper)).filter(|&level| level >= lower),
            ResourceKind::Exact => (lower..=upper).contains(&level).then_some(level),
        }
    }

    fn evaluate(&self, expr: ExprId, levels: &Levels) -> Rational {
        let value = |operand| self.evaluate(operand, levels);
        match self.graph.expressions[expr.index()] {
            Expr::Constant(_) => self.constants[expr.index()],
            Expr::Resource(resource) => levels[resource.index()],
            Expr::Add(a, b) => value(a) + value(b),
            Expr::Scale(_, operand) => self.constants[expr.index()] * value(operand),
            Expr::Max(a, b) => value(a).max(value(b)),
            Expr::Min(a, b) => value(a).min(value(b)),
            Expr::Curve(..) => unreachable!("a model with curves goes to the grid"),
        }
    }
}
