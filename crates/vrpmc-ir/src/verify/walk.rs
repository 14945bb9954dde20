//! Runs the bodies of a graph one statement at a time, as the language defines them.

use smallvec::SmallVec;

use crate::rounded::{AccurateSum, Rounded};
use crate::{Body, Expr, ExprId, Graph, ResourceId, ResourceKind, Statement};

/// The state of a partial path.
#[derive(Clone, Debug)]
pub struct Walk<'a> {
    graph: &'a Graph,
    pub resources: SmallVec<[f64; 4]>,
    /// How much rounding each resource has met since it was last set or raised. A limit may be missed by so much.
    errors: SmallVec<[f64; 4]>,
    pub cost: AccurateSum,
}

/// Why a body cannot be run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Breach {
    Limit { resource: ResourceId, value: f64, limit: f64 },
    Require { expr: ExprId, value: f64, limit: f64 },
    InfiniteCost,
}

impl Breach {
    /// The resource, its value and its limit, if the limit is on one resource alone.
    pub fn as_limit(self, graph: &Graph) -> Option<(ResourceId, f64, f64)> {
        match self {
            Breach::Limit { resource, value, limit } => Some((resource, value, limit)),
            Breach::Require { expr, value, limit } => {
                signed_resource(graph, expr).map(|(resource, sign)| (resource, sign * value, sign * limit))
            }
            Breach::InfiniteCost => None,
        }
    }
}

/// The resource and the sign of an expression that is `r` or `-r`.
pub fn signed_resource(graph: &Graph, expr: ExprId) -> Option<(ResourceId, f64)> {
    match graph.expressions[expr.index()] {
        Expr::Resource(resource) => Some((resource, 1.0)),
        Expr::Scale(-1.0, operand) => signed_resource(graph, operand).map(|(resource, sign)| (resource, -sign)),
        _ => None,
    }
}

impl<'a> Walk<'a> {
    /// The state before the source's body.
    pub fn new(graph: &'a Graph) -> Self {
        let (resources, errors) = graph
            .resources
            .iter()
            .map(|resource| Rounded::from(resource.start()))
            .map(|start| (start.value, start.error))
            .unzip();
        Self { graph, resources, errors, cost: AccurateSum::default() }
    }

    /// Runs `body`, and calls `on_refill` whenever a statement gives back some of a resource or a stock.
    /// `maps` and `packs` do not change the state: the caller counts them.
    pub fn run(&mut self, body: Body, on_refill: &mut impl FnMut(ResourceId)) -> Result<(), Breach> {
        for &statement in self.graph.body(body) {
            match statement {
                Statement::Consume { resource, amount } => {
                    self.update(resource, self.get(resource) + amount.into(), on_refill)?;
                }
                Statement::Assign { resource, value } => self.update(resource, value.into(), on_refill)?,
                Statement::Update { resource, value } => self.update(resource, self.evaluate(value), on_refill)?,
                Statement::Window { resource, lower, upper } => {
                    self.limit(resource, lower, upper)?;
                    self.keep_in_range(resource)?;
                }
                Statement::Require { value: expr, limit } => {
                    let value = self.evaluate(expr);
                    if value.value.is_nan() || value.exceeds(limit) {
                        return Err(Breach::Require { expr, value: value.value, limit });
                    }
                }
                Statement::Cost(amount) => self.cost += amount,
                Statement::DependentCost(amount) => self.cost += self.evaluate(amount).value,
                Statement::Maps { .. } | Statement::Packs(_) => {}
            }
        }
        if self.cost.value().is_finite() { Ok(()) } else { Err(Breach::InfiniteCost) }
    }

    fn get(&self, id: ResourceId) -> Rounded {
        Rounded { value: self.resources[id.index()], error: self.errors[id.index()] }
    }

    fn set(&mut self, id: ResourceId, number: Rounded) {
        self.resources[id.index()] = number.value;
        self.errors[id.index()] = number.error;
    }

    fn update(&mut self, id: ResourceId, value: Rounded, on_refill: &mut impl FnMut(ResourceId)) -> Result<(), Breach> {
        let before = self.resources[id.index()];
        self.set(id, value);
        self.keep_in_range(id)?;
        let after = self.resources[id.index()];
        match self.graph.resources[id.index()].kind {
            ResourceKind::Disposable if after < before => on_refill(id),
            ResourceKind::Stock if after > before => on_refill(id),
            _ => {}
        }
        Ok(())
    }

    fn keep_in_range(&mut self, id: ResourceId) -> Result<(), Breach> {
        let resource = &self.graph.resources[id.index()];
        self.limit(id, resource.lower, resource.upper)
    }

    fn limit(&mut self, id: ResourceId, lower: f64, upper: f64) -> Result<(), Breach> {
        let kind = self.graph.resources[id.index()].kind;
        // `max` and `min` also turn the NaN of an infinite refill after an infinite use into the starting end.
        let number = match kind {
            ResourceKind::Disposable => self.get(id).max(lower.into()),
            ResourceKind::Stock => self.get(id).min(upper.into()),
            ResourceKind::Exact => self.get(id),
        };
        self.set(id, number);
        if kind != ResourceKind::Stock && number.exceeds(upper) {
            return Err(Breach::Limit { resource: id, value: number.value, limit: upper });
        }
        if kind != ResourceKind::Disposable && number.is_below(lower) {
            return Err(Breach::Limit { resource: id, value: number.value, limit: lower });
        }
        Ok(())
    }

    fn evaluate(&self, expr: ExprId) -> Rounded {
        match self.graph.expressions[expr.index()] {
            Expr::Constant(value) => value.into(),
            Expr::Resource(resource) => self.get(resource),
            Expr::Add(a, b) => self.evaluate(a) + self.evaluate(b),
            Expr::Scale(factor, operand) => self.evaluate(operand).times(factor),
            Expr::Max(a, b) => self.evaluate(a).max(self.evaluate(b)),
            Expr::Min(a, b) => self.evaluate(a).min(self.evaluate(b)),
        }
    }
}
