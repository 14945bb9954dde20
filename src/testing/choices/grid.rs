//! Brute force for one graph with choices, in which each choice leads to a whole level or time, or is zero.
//! It runs the statements by itself, and shares no code with `verify` or with labeling.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::ir::{Body, Expr, ExprId, Graph, Path, Problem, Quantity, ResourceId, ResourceKind, Statement};

/// By how much a limit may be missed: on the grid, and by amounts that are stated.
const ROUNDING: f64 = 1e-13;
const STATED: f64 = 1e-7;

#[derive(Clone)]
struct State {
    /// By resource. For a span it is the time of its start, or infinity while it is at rest.
    levels: SmallVec<[f64; 8]>,
    /// What delays have left of the wait at the last start.
    lead: f64,
    /// The latest time to which this stop's windows let a span wait.
    latest: f64,
    cost: f64,
}

struct Runner<'a> {
    graph: &'a Graph,
    slack: f64,
    has_delays: bool,
}

impl<'a> Runner<'a> {
    fn new(graph: &'a Graph, slack: f64) -> Self {
        Self { graph, slack, has_delays: graph.statements.iter().any(|own| matches!(own, Statement::Delay { .. })) }
    }

    fn start(&self) -> State {
        let levels =
            self.graph.resources.iter().map(|own| if own.span.is_some() { f64::INFINITY } else { own.start() });
        State { levels: levels.collect(), lead: 0.0, latest: f64::INFINITY, cost: 0.0 }
    }

    fn clock(&self, span: ResourceId) -> Option<ResourceId> {
        self.graph.resource(span).span.map(|own| own.clock)
    }

    /// The resource that a statement chooses an amount for.
    fn chosen(&self, statement: Statement) -> Option<ResourceId> {
        match statement {
            Statement::Wait(resource) | Statement::Recharge { stock: resource, .. } => Some(resource),
            Statement::Start(span) => self.clock(span),
            _ => None,
        }
    }

    fn evaluate(&self, expr: ExprId, state: &State) -> f64 {
        let of = |operand| self.evaluate(operand, state);
        match self.graph.expressions[expr.index()] {
            Expr::Constant(value) => value,
            Expr::Resource(resource) => state.levels[resource.index()],
            Expr::Add(a, b) => of(a) + of(b),
            Expr::Scale(factor, operand) => factor * of(operand),
            Expr::Max(a, b) => of(a).max(of(b)),
            Expr::Min(a, b) => of(a).min(of(b)),
            Expr::Curve(curve, operand) => self.graph.curve(curve).at(of(operand)),
        }
    }

    fn fits(&self, value: f64, limit: f64) -> Option<()> {
        (value <= limit + self.slack).then_some(())
    }

    /// Gives a resource a value within some limits and its range, and lets the spans on it follow.
    fn set(&self, state: &mut State, id: ResourceId, value: f64, [lower, upper]: [f64; 2]) -> Option<()> {
        let resource = self.graph.resource(id);
        let [lower, upper] = [lower.max(resource.lower), upper.min(resource.upper)];
        let value = match resource.kind {
            ResourceKind::Disposable => value.max(lower),
            ResourceKind::Stock => value.min(upper),
            ResourceKind::Exact => value,
        };
        self.fits(value, upper).and(self.fits(lower, value))?;
        let before = std::mem::replace(&mut state.levels[id.index()], value);
        for (span, &origin) in self.graph.resources.iter().zip(&state.levels) {
            if let Some(measure) = span.span.filter(|own| own.clock == id && origin.is_finite()) {
                self.fits(value - origin, span.upper)?;
                state.cost += measure.price * (value - before);
            }
        }
        Some(())
    }

    fn run(&self, statement: Statement, amount: f64, state: &mut State) -> Option<()> {
        const FREE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];
        let level = |id: ResourceId| state.levels[id.index()];
        // The generator declares the clock first.
        let is_clock = |id: ResourceId| id.index() == 0;
        match statement {
            Statement::Consume { resource, amount } => {
                let value = level(resource) + amount;
                state.latest += if is_clock(resource) { amount } else { 0.0 };
                self.set(state, resource, value, FREE)?;
            }
            Statement::Assign { resource, value } => self.set(state, resource, value, FREE)?,
            Statement::Update { resource, value } => self.set(state, resource, self.evaluate(value, state), FREE)?,
            Statement::Window { resource, lower, upper } => match self.clock(resource) {
                Some(clock) => self.fits(level(clock) - level(resource), upper)?,
                None => {
                    let value = level(resource);
                    state.latest = if is_clock(resource) { state.latest.min(upper) } else { state.latest };
                    self.set(state, resource, value, [lower, upper])?;
                }
            },
            Statement::Require { value, limit } => self.fits(self.evaluate(value, state), limit)?,
            Statement::Cost(cost) => state.cost += cost,
            Statement::DependentCost(value) => state.cost += self.evaluate(value, state),
            Statement::Maps { .. } | Statement::Packs(_) => {}
            Statement::Wait(clock) => {
                let value = level(clock) + amount;
                state.latest = f64::INFINITY;
                self.set(state, clock, value, FREE)?;
            }
            Statement::Start(span) => {
                let time = level(self.clock(span)?) + amount;
                self.fits(if amount > 0.0 { time } else { f64::NEG_INFINITY }, state.latest)?;
                state.levels[span.index()] = f64::INFINITY;
                self.set(state, self.clock(span)?, time, FREE)?;
                (state.levels[span.index()], state.lead) = (time, if self.has_delays { amount } else { 0.0 });
            }
            Statement::Stop(span) => state.levels[span.index()] = f64::INFINITY,
            Statement::Delay { span, amount } if level(span).is_finite() => {
                state.lead -= amount;
                self.fits(0.0, state.lead)?;
            }
            Statement::Delay { .. } => {}
            Statement::Recharge { stock, curve, time, pays } => {
                let (curve, before) = (self.graph.curve(curve), level(stock));
                let taken = curve.at(before + amount) - curve.at(before);
                self.fits(before + amount, self.graph.resource(stock).upper)?;
                self.set(state, stock, before + amount, FREE)?;
                state.cost += if pays { taken } else { 0.0 };
                time.map_or(Some(()), |time| self.set(state, time, state.levels[time.index()] + taken, FREE))?;
            }
        }
        Some(())
    }

    /// Replaces each state by all that a body can make of it.
    fn spread(&self, body: Body, states: &mut Vec<State>) {
        for &statement in self.graph.body(body) {
            let Some(chosen) = self.chosen(statement) else {
                states.retain_mut(|state| self.run(statement, 0.0, state).is_some());
                continue;
            };
            for state in std::mem::take(states) {
                let level = state.levels[chosen.index()];
                let higher = (level.floor() as i32 + 1..=self.graph.resource(chosen).upper as i32).map(f64::from);
                for amount in [0.0].into_iter().chain(higher.map(|higher| higher - level)) {
                    let mut next = state.clone();
                    match self.run(statement, amount, &mut next) {
                        Some(()) => states.push(next),
                        None => break,
                    }
                }
            }
        }
    }
}

/// What a path costs with the amounts that it states, if they make it feasible.
pub(super) fn replay(problem: &Problem, path: &Path) -> Option<f64> {
    let graph = problem.graph(path.graph);
    let runner = Runner::new(graph, STATED);
    let (mut state, mut amounts) = (runner.start(), path.choices.iter().copied());
    for (position, body) in crate::verify::bodies(graph, &path.arcs).enumerate() {
        state.latest = if position % 2 == 1 { f64::INFINITY } else { state.latest };
        for &statement in graph.body(body) {
            let amount = runner.chosen(statement).and_then(|_| amounts.next()).unwrap_or(0.0);
            runner.run(statement, Some(amount).filter(|&amount| amount >= 0.0)?, &mut state)?;
        }
    }
    Some(state.cost)
}

/// By the sets that it visits, as bits: the least cost of a path.
fn cheapest_paths(graph: &Graph, sets: usize) -> Vec<f64> {
    let runner = Runner::new(graph, ROUNDING);
    let mut cheapest = vec![f64::INFINITY; 1 << sets];
    let mut first = vec![runner.start()];
    runner.spread(graph.vertex(graph.source).body, &mut first);
    let mut open = vec![Vec::new(); 1 << sets];
    open[0].push((graph.source, first));
    for visited in 0..open.len() {
        let mut known: FxHashMap<(u32, SmallVec<[i64; 8]>), f64> = FxHashMap::default();
        while let Some((tail, mut states)) = open[visited].pop() {
            states.sort_by(|a, b| a.cost.total_cmp(&b.cost));
            states.retain_mut(|state| {
                state.latest = f64::INFINITY;
                let key = state.levels.iter().chain([&state.lead]).map(|level| (level * 1e9).round() as i64);
                let least = known.entry((tail.0, key.collect())).or_insert(f64::INFINITY);
                let is_better = state.cost < *least - 1e-9;
                *least = least.min(state.cost);
                is_better
            });
            for arc in graph.arcs.iter().filter(|arc| arc.tail == tail && !states.is_empty()) {
                let body = graph.vertex(arc.head).body;
                let set = graph.packed_set(body).map_or(0, |set| 1 << set.index());
                if visited & set == 0 {
                    let mut next = states.clone();
                    [arc.body, body].into_iter().for_each(|body| runner.spread(body, &mut next));
                    match arc.head == graph.sink {
                        true => {
                            cheapest[visited] = next.iter().fold(cheapest[visited], |least, own| least.min(own.cost))
                        }
                        false => open[visited | set].push((arc.head, next)),
                    }
                }
            }
        }
    }
    cheapest
}

/// The objectives of the solutions that visit some sets on so many paths at this cost.
pub(super) fn objectives(problem: &Problem, visited: usize, paths: usize, cost: f64) -> Vec<f64> {
    let of = |quantity| match quantity {
        Quantity::Visits(set) => (visited >> set.index() & 1) as f64,
        Quantity::Paths(_) => paths as f64,
        Quantity::Variable(_) => unreachable!("these models have no variable"),
    };
    let value = |own: &crate::ir::Objective| {
        let terms = problem.terms(own.sum).iter().map(|term| term.coefficient * of(term.quantity));
        own.constant + own.cost_factor * cost + terms.sum::<f64>()
    };
    problem.objectives.iter().map(value).collect()
}

/// The best objectives on the grid. Any constraints must ask for a visit to each set.
pub(super) fn best(problem: &Problem) -> Option<Vec<f64>> {
    let (graph, sets) = (&problem.graphs[0], problem.packing_sets.len());
    let cheapest = cheapest_paths(graph, sets);
    let mut covers = vec![f64::INFINITY; cheapest.len()];
    covers[0] = 0.0;
    let mut all = Vec::new();
    for paths in 0..=graph.max_paths.map_or(sets, |most| most as usize) {
        let allowed =
            (0..covers.len()).filter(|&visited| problem.constraints.is_empty() || visited + 1 == covers.len());
        let found = allowed.filter(|&visited| covers[visited].is_finite());
        all.extend(found.map(|visited| objectives(problem, visited, paths, covers[visited])));
        let with_one_more = |visited: usize| {
            let parts = (0..=visited).filter(|part| part & visited == *part);
            parts.map(|part| cheapest[part] + covers[visited ^ part]).fold(f64::INFINITY, f64::min)
        };
        covers = (0..covers.len()).map(with_one_more).collect();
    }
    all.into_iter().min_by_key(|values| values.iter().map(|value| (value * 1e8).round() as i64).collect::<Vec<_>>())
}
