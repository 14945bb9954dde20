//! What bodies do to resources.
//!
//! A label holds a lower bound on each resource, and on minus each stock. It holds both for an exact resource. These
//! are its *levels*. Lower levels are always better, whatever the model says, so dominance needs no trust in it.

use rustc_hash::FxHashSet;
use vrpmc_ir::verify::signed_resource;
use vrpmc_ir::{Curve, Expr, ExprId, Graph, ResourceId, ResourceKind, Statement};

use crate::number::{Interval, add_down, add_up};
use crate::polyline::between;

/// A level `x` of at most `max_input` becomes `max(lower, x + consumption)`. A refill consumes minus infinity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extension {
    pub consumption: f64,
    pub lower: f64,
    pub max_input: f64,
}

impl Extension {
    pub const NOTHING: Self = Self { consumption: 0.0, lower: f64::NEG_INFINITY, max_input: f64::INFINITY };

    #[inline]
    pub fn apply(self, level: f64) -> Option<f64> {
        (level <= self.max_input).then(|| add_down(level, self.consumption).max(self.lower))
    }

    /// The most that it gives.
    pub fn highest(self) -> f64 {
        if self.consumption == f64::NEG_INFINITY {
            self.lower
        } else {
            add_up(self.max_input, self.consumption).max(self.lower)
        }
    }

    /// The same for a backward level, which is minus the highest level from which the rest of the path works.
    pub fn reversed(self) -> Self {
        Self { consumption: self.consumption, lower: -self.max_input, max_input: -self.lower }
    }

    /// `None` if no level gets through both.
    pub fn then(self, next: Self) -> Option<Self> {
        Some(Self {
            consumption: add_down(self.consumption, next.consumption),
            lower: next.apply(self.lower)?,
            max_input: self.max_input.min(add_up(next.max_input, -self.consumption)),
        })
    }

    /// Itself, loosened until it does all that `other` does, and at least as well.
    pub fn covering(self, other: Self) -> Self {
        let harmless = other.consumption.max(add_down(other.lower, -other.max_input));
        Self {
            consumption: self.consumption.min(harmless),
            lower: self.lower.min(other.lower),
            max_input: self.max_input.max(other.max_input),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Levels<'a> {
    graph: &'a Graph,
    /// The resource and the sign of each level.
    pub signed: Vec<(ResourceId, f64)>,
    /// By resource: where its levels start, and at last where all end.
    firsts: Vec<usize>,
    updated: FxHashSet<ResourceId>,
}

impl<'a> Levels<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let target =
            |own: &Statement| if let Statement::Update { resource, .. } = *own { Some(resource) } else { None };
        let updated = graph.statements.iter().filter_map(target).collect();
        let mut levels = Self { graph, signed: Vec::new(), firsts: vec![0], updated };
        for (position, resource) in graph.resources.iter().enumerate() {
            let signs: &[f64] = match resource.kind {
                ResourceKind::Disposable => &[1.0],
                ResourceKind::Stock => &[-1.0],
                ResourceKind::Exact => &[1.0, -1.0],
            };
            levels.signed.extend(signs.iter().map(|&sign| (ResourceId::new(position), sign)));
            levels.firsts.push(levels.signed.len());
        }
        levels
    }

    /// Those of one resource.
    pub fn of(&self, resource: ResourceId) -> std::ops::Range<usize> {
        self.firsts.get(resource.index()..resource.index() + 2).map_or(0..0, |ends| ends[0]..ends[1])
    }

    pub fn is_updated(&self, level: usize) -> bool {
        self.signed.get(level).is_some_and(|(id, _)| self.updated.contains(id))
    }

    pub fn start(&self) -> Vec<f64> {
        let start = |&(id, sign): &(ResourceId, f64)| Interval::of(sign * self.graph.resources[id.index()].start()).low;
        self.signed.iter().map(start).collect()
    }

    /// The levels that a statement changes or limits by itself.
    pub fn touched(&self, statement: Statement) -> std::ops::Range<usize> {
        match statement {
            Statement::Consume { resource, .. }
            | Statement::Assign { resource, .. }
            | Statement::Update { resource, .. }
            | Statement::Recharge { stock: resource, .. }
            | Statement::Window { resource, .. } => self.of(resource),
            Statement::Require { value, .. } => signed_resource(self.graph, value).map_or(0..0, |own| self.of(own.0)),
            _ => 0..0,
        }
    }

    /// What a statement does to a level that it touches. An update and a recharge count as refills, which is a relaxation.
    pub fn extension(&self, statement: Statement, level: usize) -> Option<Extension> {
        let (id, sign) = self.signed[level];
        let window = |lower: f64, upper: f64| {
            let (floor, ceiling) = if sign > 0.0 { (lower, upper) } else { (-upper, -lower) };
            let raise = Extension { lower: Interval::of(floor).low, ..Extension::NOTHING };
            raise.then(Extension { max_input: Interval::of(ceiling).high, ..Extension::NOTHING })
        };
        let refill = Extension { consumption: f64::NEG_INFINITY, ..Extension::NOTHING };
        let own = match statement {
            Statement::Consume { amount, .. } => {
                Extension { consumption: Interval::of(sign * amount).low.min(f64::MAX), ..Extension::NOTHING }
            }
            Statement::Assign { value, .. } => Extension { lower: Interval::of(sign * value).low, ..refill },
            Statement::Update { .. } | Statement::Recharge { .. } => refill,
            Statement::Window { lower, upper, .. } => window(lower, upper)?,
            Statement::Require { value, limit } if signed_resource(self.graph, value) == Some((id, sign)) => {
                Extension { max_input: Interval::of(limit).high, ..Extension::NOTHING }
            }
            _ => Extension::NOTHING,
        };
        let range = &self.graph.resources[id.index()];
        own.then(window(range.lower, range.upper)?)
    }

    /// What its range does to a resource that is not exact.
    pub fn range(&self, resource: ResourceId) -> Option<Extension> {
        self.extension(Statement::Cost(0.0), self.of(resource).start)
    }

    /// Adds a statement to the end of one extension for each level.
    pub fn fold(&self, statement: Statement, extensions: &mut [Extension]) -> Option<()> {
        for level in self.touched(statement) {
            extensions[level] = extensions[level].then(self.extension(statement, level)?)?;
        }
        Some(())
    }

    /// Runs statements on the levels, and gives the least that they pay beyond their constant costs.
    pub fn run(&self, statements: impl Iterator<Item = Statement>, levels: &mut [f64]) -> Option<f64> {
        let mut paid = 0.0;
        for statement in statements {
            let mut updated = [f64::NEG_INFINITY; 2];
            match statement {
                Statement::Update { resource, value } => {
                    for (updated, level) in updated.iter_mut().zip(self.of(resource)) {
                        *updated = (self.evaluate(value, levels) * Interval::exact(self.signed[level].1)).low;
                    }
                }
                Statement::Require { value, limit } if self.evaluate(value, levels).low > Interval::of(limit).high => {
                    return None;
                }
                Statement::DependentCost(value) => paid = add_down(paid, self.evaluate(value, levels).low),
                _ => {}
            }
            for (level, updated) in self.touched(statement).zip(updated) {
                let assignment = Extension { lower: updated, ..Extension::NOTHING };
                let range = self.extension(Statement::Cost(0.0), level)?;
                let changed = self.extension(statement, level)?.apply(levels[level])?;
                levels[level] = range.apply(assignment.apply(changed)?)?;
            }
        }
        Some(paid)
    }

    fn evaluate(&self, expr: ExprId, levels: &[f64]) -> Interval {
        let of = |operand| self.evaluate(operand, levels);
        let max = |a: Interval, b: Interval| Interval { low: a.low.max(b.low), high: a.high.max(b.high) };
        match self.graph.expressions[expr.index()] {
            Expr::Constant(value) => Interval::of(value),
            Expr::Resource(resource) => {
                let signed = |sign| self.of(resource).find(|&level| self.signed[level].1 == sign);
                let [low, high] = [1.0, -1.0].map(|sign| signed(sign).map_or(f64::NEG_INFINITY, |level| levels[level]));
                Interval { low, high: -high }
            }
            Expr::Add(a, b) => of(a) + of(b),
            Expr::Scale(factor, operand) => Interval::of(factor) * of(operand),
            Expr::Max(a, b) => max(of(a), of(b)),
            Expr::Min(a, b) => -max(-of(a), -of(b)),
            Expr::Curve(curve, operand) => image(self.graph.curve(curve), of(operand)),
        }
    }
}

/// An interval that holds the curve's values on an interval.
fn image(curve: &Curve, Interval { low, high }: Interval) -> Interval {
    let points = curve.points();
    let at = |x: f64| {
        let next = points.partition_point(|point| point[0] <= x);

        let is_inside = (1..points.len()).contains(&next);
        let value = if is_inside {
            between(points[next - 1], points[next], 0, x)
        } else {
            let [x0, y0] = points[next.saturating_sub(1)].map(Interval::exact);
            let far = Interval { low: x.min(f64::MAX), high: x.max(f64::MIN) };
            y0 + Interval::of(curve.end_slopes()[usize::from(next > 0)]) * (far + -x0)
        };
        // The points are rounded themselves.
        Interval::of(value.low).hull(Interval::of(value.high))
    };
    let inside = points.iter().filter(|point| low < point[0] && point[0] < high).map(|point| Interval::of(point[1]));
    inside.fold(at(low).hull(at(high)), Interval::hull)
}

/// Whether one extension for each level says all that the graph's bodies do.
pub fn is_separable(graph: &Graph) -> bool {
    graph.choices.is_none()
        && graph.statements.iter().all(|statement| match *statement {
            Statement::Update { .. } | Statement::DependentCost(_) => false,
            Statement::Require { value, .. } => signed_resource(graph, value).is_some(),
            _ => true,
        })
}
