//! Runs the bodies of a graph one statement at a time, as the language defines them.

use smallvec::SmallVec;

use crate::rounded::{AccurateSum, Rounded};
use crate::tolerance::{ROUNDING, STATED_CHOICE, of_choice};
use crate::{Body, Expr, ExprId, Graph, Latest, ResourceId, ResourceKind, Statement};

/// The state of a partial path.
#[derive(Clone, Debug)]
pub struct Walk<'a> {
    graph: &'a Graph,
    pub resources: SmallVec<[f64; 4]>,
    /// How much rounding each resource has met since it was last set or raised. A limit may be missed by so much.
    errors: SmallVec<[f64; 4]>,
    pub cost: AccurateSum,
    running: Vec<Running>,
    /// How long a `Start` may wait at this stop.
    latest: Latest,
}

#[derive(Clone, Copy, Debug)]
struct Running {
    span: ResourceId,
    origin: f64,
    /// What delays have left of the wait at its start.
    lead: f64,
}

/// Takes note of what a body does, and makes its choices.
pub trait Driver {
    /// A statement has given back some of a resource or a stock.
    fn refilled(&mut self, _resource: ResourceId) {}

    /// A window or a choice has raised a resource.
    fn waited(&mut self, _resource: ResourceId, _amount: f64) {}

    /// The amount to add to a resource, which has this value.
    fn choose(&mut self, _statement: Statement, _resource: ResourceId, _value: f64) -> f64 {
        0.0
    }
}

/// It chooses nothing.
impl Driver for () {}

/// Why a body cannot be run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Breach {
    Limit {
        resource: ResourceId,
        value: f64,
        limit: f64,
    },
    Require {
        expr: ExprId,
        value: f64,
        limit: f64,
    },
    /// A chosen amount is negative or not finite.
    Choice {
        resource: ResourceId,
        amount: f64,
    },
    /// The wait at a span's start falls short of its delays by so much.
    Delay {
        span: ResourceId,
        lack: f64,
    },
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
            Breach::Choice { .. } | Breach::Delay { .. } | Breach::InfiniteCost => None,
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
        Self { graph, resources, errors, cost: AccurateSum::default(), running: Vec::new(), latest: Latest::default() }
    }

    /// Comes before the body of each arc.
    pub fn leave(&mut self) {
        self.latest = Latest::default();
        // A span that has been stopped shows its length until then.
        for (resource, value) in self.graph.resources.iter().zip(&mut self.resources) {
            *value = if resource.span.is_some() { 0.0 } else { *value };
        }
        for &Running { span, origin, .. } in &self.running {
            self.resources[span.index()] = self.resources[self.clock_of(span).index()] - origin;
        }
    }

    /// `maps` and `packs` do not change the state: the caller counts them.
    pub fn run(&mut self, body: Body, driver: &mut impl Driver) -> Result<(), Breach> {
        for &statement in self.graph.body(body) {
            match statement {
                Statement::Consume { resource, amount } => {
                    self.update(resource, self.get(resource) + amount.into(), driver)?;
                }
                Statement::Assign { resource, value } => self.update(resource, value.into(), driver)?,
                Statement::Update { resource, value } => self.update(resource, self.evaluate(value), driver)?,
                Statement::Window { resource, .. } if self.is_at_rest(resource) => {}
                Statement::Window { resource, lower, upper } => {
                    let before = self.resources[resource.index()];
                    self.limit(resource, lower, upper)?;
                    self.keep_in_range(resource)?;
                    if self.resources[resource.index()] > before {
                        driver.waited(resource, self.resources[resource.index()] - before);
                    }
                }
                Statement::Require { value: expr, limit } => {
                    let mut value = self.evaluate(expr);
                    if let Some((resource, sign)) = signed_resource(self.graph, expr) {
                        value.error += self.allowance(resource, sign * limit);
                    }
                    if value.value.is_nan() || value.exceeds(limit) {
                        return Err(Breach::Require { expr, value: value.value, limit });
                    }
                }
                Statement::Cost(amount) => self.cost += amount,
                Statement::DependentCost(amount) => self.cost += self.evaluate(amount).value,
                Statement::Maps { .. } | Statement::Packs(_) => {}
                Statement::Wait(clock) => _ = self.wait(statement, clock, driver)?,
                Statement::Start(span) => self.start(span, driver)?,
                Statement::Stop(span) => self.running.retain(|own| own.span != span),
                Statement::Delay { span, amount } => self.delay(span, amount)?,
                Statement::Recharge { stock, curve, time, pays } => {
                    let before = self.get(stock);
                    let after = before + self.choose(statement, stock, driver)?.into();
                    let (curve, limit) = (self.graph.curve(curve), self.graph.resource(stock).upper);
                    if after.value > limit + self.allowance(stock, self.graph.resource(stock).lower) {
                        return Err(Breach::Limit { resource: stock, value: after.value, limit });
                    }
                    self.update(stock, after, driver)?;
                    let taken = curve.at(after.value.min(limit)) - curve.at(before.value);
                    self.cost += if pays { taken } else { 0.0 };
                    time.map_or(Ok(()), |time| self.update(time, self.get(time) + taken.into(), &mut ()))?;
                }
            }
            if let Some(clock) = self.graph.choices.and_then(|choices| choices.clock()) {
                self.latest.pass(self.graph, clock, statement);
                self.measure_spans()?;
            }
        }
        if self.cost.value().is_finite() { Ok(()) } else { Err(Breach::InfiniteCost) }
    }

    fn choose(&self, statement: Statement, resource: ResourceId, driver: &mut impl Driver) -> Result<f64, Breach> {
        let amount = driver.choose(statement, resource, self.resources[resource.index()]);
        if (0.0..f64::INFINITY).contains(&amount) { Ok(amount) } else { Err(Breach::Choice { resource, amount }) }
    }

    fn wait(&mut self, statement: Statement, clock: ResourceId, driver: &mut impl Driver) -> Result<f64, Breach> {
        let amount = self.choose(statement, clock, driver)?;
        if amount > 0.0 {
            driver.waited(clock, amount);
        }
        self.update(clock, self.get(clock) + amount.into(), driver).map(|()| amount)
    }

    fn start(&mut self, span: ResourceId, driver: &mut impl Driver) -> Result<(), Breach> {
        self.running.retain(|own| own.span != span);
        let clock = self.clock_of(span);
        let lead = self.wait(Statement::Start(span), clock, driver)?;
        self.limit(clock, f64::NEG_INFINITY, self.latest.start())?;
        self.running.push(Running { span, origin: self.resources[clock.index()], lead });
        self.resources[span.index()] = 0.0;
        Ok(())
    }

    fn delay(&mut self, span: ResourceId, amount: f64) -> Result<(), Breach> {
        let Some(at) = self.running.iter().position(|own| own.span == span) else { return Ok(()) };
        self.running[at].lead -= amount;
        let lack = -self.running[at].lead;
        if lack > self.allowance(span, amount) { Err(Breach::Delay { span, lack }) } else { Ok(()) }
    }

    /// Lets the running spans follow their clock, and pays for them.
    fn measure_spans(&mut self) -> Result<(), Breach> {
        for at in 0..self.running.len() {
            let Running { span, origin, .. } = self.running[at];
            let length = self.resources[self.clock_of(span).index()] - origin;
            let price = self.graph.resource(span).span.map_or(0.0, |measure| measure.price);
            self.cost += price * (length - std::mem::replace(&mut self.resources[span.index()], length));
            self.keep_in_range(span)?;
        }
        Ok(())
    }

    fn clock_of(&self, span: ResourceId) -> ResourceId {
        self.graph.resource(span).span.expect("only a span is started").clock
    }

    /// Whether it is a span that does not run.
    fn is_at_rest(&self, id: ResourceId) -> bool {
        self.graph.resource(id).span.is_some() && self.running.iter().all(|own| own.span != id)
    }

    /// By how much a limit may be missed because the resource depends on chosen amounts.
    fn allowance(&self, id: ResourceId, limit: f64) -> f64 {
        if self.graph.choices.is_none_or(|choices| !choices.decide(self.graph, id)) {
            return 0.0;
        }
        let resource = self.graph.resource(id);
        let of_clock = |clock: ResourceId| of_choice(self.graph.resource(clock).start(), self.resources[clock.index()]);
        STATED_CHOICE * (of_choice(resource.start(), limit) + resource.span.map_or(0.0, |own| of_clock(own.clock)))
    }

    fn get(&self, id: ResourceId) -> Rounded {
        Rounded { value: self.resources[id.index()], error: self.errors[id.index()] }
    }

    fn set(&mut self, id: ResourceId, number: Rounded) {
        self.resources[id.index()] = number.value;
        self.errors[id.index()] = number.error;
    }

    fn update(&mut self, id: ResourceId, value: Rounded, driver: &mut impl Driver) -> Result<(), Breach> {
        let before = self.resources[id.index()];
        self.set(id, value);
        self.keep_in_range(id)?;
        let after = self.resources[id.index()];
        match self.graph.resources[id.index()].kind {
            ResourceKind::Disposable if after < before => driver.refilled(id),
            ResourceKind::Stock if after > before => driver.refilled(id),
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
        if kind != ResourceKind::Stock && number.exceeds(upper + self.allowance(id, upper)) {
            return Err(Breach::Limit { resource: id, value: number.value, limit: upper });
        }
        if kind != ResourceKind::Disposable && number.is_below(lower - self.allowance(id, lower)) {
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
            Expr::Curve(curve, operand) => {
                let (curve, input) = (self.graph.curve(curve), self.evaluate(operand));
                let value = curve.at(input.value);
                let error = curve.slope_at(input.value).abs() * input.error + 2.0 * ROUNDING * value.abs();
                Rounded { value, error: if value.is_finite() { error } else { 0.0 } }
            }
        }
    }
}
