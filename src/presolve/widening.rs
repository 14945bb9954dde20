//! By how much the limits on a graph's resources are widened, so that round-off rules out no feasible path.
//!
//! The engine adds a path's numbers in several orders, so it cannot follow the rounding of each path as `verify` does.
//! It allows for the most that any path can meet on its way to a limit. That depends on the limit, on where the resource
//! starts and on how far it can fall, but not on its range or on a consumption that takes it past the limit.

use crate::ir::{Body, Expr, ExprId, Graph, ResourceId, ResourceKind, Statement};
use crate::tolerance::{EXACT, ROUNDING, rounding};

/// The roundings that a path meets for each vertex. Half of them are for presolve to spend: see `Widening::slack`.
const ROUNDINGS_PER_VERTEX: f64 = 4.0;

/// No more are counted for cycles of stops. A rounding is at most a ninth of `ROUNDING`, so this covers 90,000 additions.
const MAX_CYCLE_ROUNDINGS: f64 = 1e4;

/// The numbers that go into one resource or expression, turned so that lower is better.
#[derive(Clone, Copy)]
struct Numbers {
    are_whole: bool,
    /// The size of the numbers that cancel: a path that ends near a limit has met none larger than this or the limit.
    size: f64,
}

#[derive(Clone, Copy)]
struct Facts {
    numbers: Numbers,
    /// The lowest value to which anything is added.
    base: f64,
    /// The least that it changes between two stops, which a path may do many times.
    min_cycle_gain: f64,
    /// The least by which any of its limits has been widened.
    min_widening: f64,
}

pub(super) struct Widening<'a> {
    graph: &'a Graph,
    facts: Vec<Facts>,
    roundings: f64,
}

impl<'a> Widening<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let facts = graph.resources.iter().zip(first_values(graph)).map(|(resource, base)| Facts {
            numbers: Numbers { are_whole: is_whole(resource.start()), size: 0.0 },
            base,
            min_cycle_gain: f64::INFINITY,
            min_widening: f64::INFINITY,
        });
        let roundings = ROUNDINGS_PER_VERTEX * (graph.vertices.len() + 4) as f64;
        let mut widening = Self { graph, facts: facts.collect(), roundings };
        widening.measure_data();
        widening.measure_cycles();
        // Two rounds take sizes through a chain of updates. Being whole must be followed to its end.
        let mut rounds = 0;
        while !graph.expressions.is_empty() && (widening.follow_expressions(rounds < 2) || rounds == 0) {
            rounds += 1;
        }
        widening
    }

    fn measure_data(&mut self) {
        let graph = self.graph;
        let mut falls = vec![0.0_f64; self.facts.len()];
        for &statement in &graph.statements {
            let (id, number) = match statement {
                Statement::Consume { resource, amount } => {
                    let is_exact = graph.resources[resource.index()].kind == ResourceKind::Exact;
                    let fall = if is_exact { amount.abs() } else { -sign(graph, resource) * amount };
                    falls[resource.index()] = falls[resource.index()].max(if fall.is_finite() { fall } else { 0.0 });
                    (resource, amount)
                }
                Statement::Assign { resource, value } => {
                    let lowest = sign(graph, resource) * graph.resources[resource.index()].start();
                    let base = &mut self.facts[resource.index()].base;
                    *base = base.min(lowest.max(sign(graph, resource) * value));
                    (resource, value)
                }
                Statement::Window { resource, lower, upper } => match graph.resources[resource.index()].kind {
                    ResourceKind::Disposable => (resource, lower),
                    ResourceKind::Stock => (resource, upper),
                    ResourceKind::Exact => continue,
                },
                _ => continue,
            };
            self.facts[id.index()].numbers.are_whole &= is_whole(number);
        }
        for ((facts, resource), fall) in self.facts.iter_mut().zip(&graph.resources).zip(falls) {
            let range = resource.lower.abs().max(resource.upper.abs());
            let swing = facts.base.abs() + fall * graph.vertices.len() as f64;
            facts.numbers.size = if fall > 0.0 { swing.min(range) } else { (-facts.base).max(0.0) };
        }
    }

    fn measure_cycles(&mut self) {
        let graph = self.graph;
        let packs = |body: Body| graph.body(body).iter().any(|statement| matches!(statement, Statement::Packs(_)));
        let mut is_stop: Vec<bool> = graph.vertices.iter().map(|vertex| !packs(vertex.body)).collect();
        is_stop[graph.source.index()] = false;
        is_stop[graph.sink.index()] = false;
        for arc in graph.arcs.iter().filter(|arc| is_stop[arc.tail.index()] && is_stop[arc.head.index()]) {
            for statement in graph.body(arc.body).iter().chain(graph.body(graph.vertex(arc.head).body)) {
                if let &Statement::Consume { resource, amount } = statement
                    && amount != 0.0
                {
                    let least = &mut self.facts[resource.index()].min_cycle_gain;
                    *least = least.min(amount.abs());
                }
            }
        }
    }

    /// Passes on what the expressions read. Says whether a resource has turned out not to be whole.
    fn follow_expressions(&mut self, with_sizes: bool) -> bool {
        let whole = |facts: &[Facts]| facts.iter().filter(|facts| facts.numbers.are_whole).count();
        let before = whole(&self.facts);
        for &statement in &self.graph.statements {
            match statement {
                Statement::Update { resource, value } => {
                    let read = self.numbers(value, sign(self.graph, resource), Some(resource));
                    let own = &mut self.facts[resource.index()].numbers;
                    own.are_whole &= read.are_whole;
                    own.size = own.size.max(if with_sizes { read.size } else { 0.0 });
                }
                Statement::Require { value, .. } if !self.numbers(value, 1.0, None).are_whole => {
                    self.for_read(value, &mut |facts| facts.numbers.are_whole = false);
                }
                _ => {}
            }
        }
        whole(&self.facts) < before
    }

    /// Those of `sign * expr`. The size of the resource that is being `updated` is counted already.
    fn numbers(&self, expr: ExprId, sign: f64, updated: Option<ResourceId>) -> Numbers {
        match self.graph.expressions[expr.index()] {
            Expr::Constant(value) => Numbers { are_whole: is_whole(value), size: (-sign * value).max(0.0) },
            Expr::Resource(id) if Some(id) == updated => Numbers { size: 0.0, ..self.facts[id.index()].numbers },
            Expr::Resource(id) => self.facts[id.index()].numbers,
            Expr::Scale(factor, operand) => {
                let Numbers { are_whole, size } = self.numbers(operand, sign * factor.signum(), updated);
                Numbers { are_whole: are_whole && is_whole(factor), size: factor.abs() * size }
            }
            Expr::Curve(curve, operand) => {
                let curve = self.graph.curve(curve);
                let input = self.numbers(operand, sign * curve.direction().unwrap_or(1.0), updated);
                let size = curve.points().iter().fold(0.0, |size: f64, point| size.max(-sign * point[1]));
                Numbers { are_whole: false, size: size + input.size }
            }
            Expr::Add(a, b) | Expr::Max(a, b) | Expr::Min(a, b) => {
                let [a, b] = [a, b].map(|operand| self.numbers(operand, sign, updated));
                Numbers { are_whole: a.are_whole && b.are_whole, size: a.size + b.size }
            }
        }
    }

    fn for_read(&mut self, expr: ExprId, visit: &mut impl FnMut(&mut Facts)) {
        match self.graph.expressions[expr.index()] {
            Expr::Constant(_) => {}
            Expr::Resource(resource) => visit(&mut self.facts[resource.index()]),
            Expr::Scale(_, operand) | Expr::Curve(_, operand) => self.for_read(operand, visit),
            Expr::Add(a, b) | Expr::Max(a, b) | Expr::Min(a, b) => {
                self.for_read(a, visit);
                self.for_read(b, visit);
            }
        }
    }

    /// The engine's limit on a resource that is turned so that lower is better.
    pub fn limit(&mut self, resource: ResourceId, limit: f64) -> f64 {
        let facts = &mut self.facts[resource.index()];
        let widened = widen(limit, facts.numbers, self.roundings + facts.cycle_roundings(limit));
        facts.min_widening = facts.min_widening.min(widened - limit);
        widened
    }

    /// The engine's limit for `require expr <= limit`.
    pub fn requirement(&mut self, expr: ExprId, limit: f64) -> f64 {
        let mut in_cycles = 0.0_f64;
        self.for_read(expr, &mut |facts| in_cycles = in_cycles.max(facts.cycle_roundings(limit)));
        let widened = widen(limit, self.numbers(expr, 1.0, None), self.roundings + in_cycles);
        self.for_read(expr, &mut |facts| facts.min_widening = facts.min_widening.min(widened - limit));
        widened
    }

    /// By how much each arc may come to use more of the resource with no feasible path lost. It is `None` where all
    /// numbers are whole, and holds once all limits have been asked for.
    pub fn slack(&self, resource: ResourceId) -> Option<f64> {
        let facts = &self.facts[resource.index()];
        let least = if facts.min_widening.is_finite() { facts.min_widening } else { 0.0 };
        (!facts.numbers.are_whole).then_some(least / self.roundings * ROUNDINGS_PER_VERTEX / 2.0)
    }
}

impl Facts {
    fn cycle_roundings(&self, limit: f64) -> f64 {
        let span = (limit - self.base).abs().max(self.numbers.size);
        (span / self.min_cycle_gain).min(MAX_CYCLE_ROUNDINGS)
    }
}

fn widen(limit: f64, numbers: Numbers, roundings: f64) -> f64 {
    let size = limit.abs().max(numbers.size);
    if !limit.is_finite() {
        limit
    } else if numbers.are_whole && size < EXACT / 2.0 {
        (limit + rounding(limit)).floor()
    } else {
        limit + ROUNDING * roundings * size
    }
}

fn is_whole(number: f64) -> bool {
    number == number.trunc()
}

fn sign(graph: &Graph, resource: ResourceId) -> f64 {
    if graph.resources[resource.index()].kind == ResourceKind::Stock { -1.0 } else { 1.0 }
}

/// By resource: its lowest value when the first arc adds to it or ends. A window at the source may have raised it far.
fn first_values(graph: &Graph) -> Vec<f64> {
    let ids = || (0..graph.resources.len()).map(ResourceId::new);
    let starts: Vec<f64> = ids().map(|id| sign(graph, id) * graph.resources[id.index()].start()).collect();
    let mut lowest: Option<Vec<f64>> = None;
    for arc in graph.arcs.iter().filter(|arc| arc.tail == graph.source) {
        let mut values = starts.clone();
        let mut is_added_to = vec![false; values.len()];
        let bodies = [graph.vertex(graph.source).body, arc.body, graph.vertex(arc.head).body];
        for &statement in bodies.into_iter().flat_map(|body| graph.body(body)) {
            match statement {
                Statement::Consume { resource, .. } | Statement::Update { resource, .. } => {
                    is_added_to[resource.index()] = true;
                }
                Statement::Assign { resource, value } if !is_added_to[resource.index()] => {
                    values[resource.index()] = starts[resource.index()].max(sign(graph, resource) * value);
                }
                Statement::Window { resource, lower, upper } if !is_added_to[resource.index()] => {
                    let floor = if sign(graph, resource) > 0.0 { lower } else { -upper };
                    values[resource.index()] = values[resource.index()].max(floor);
                }
                _ => {}
            }
        }
        lowest.iter().flatten().zip(&mut values).for_each(|(&known, value)| *value = value.min(known));
        lowest = Some(values);
    }
    lowest.unwrap_or(starts)
}
