//! The rule on cycles: no path may gain by going round one without end.

use std::collections::VecDeque;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use super::fault::Eval;
use crate::ir::{ArcId, Body, Curve, Expr, ExprId, Graph, ResourceId, ResourceKind, Statement, VariableId};

/// A cycle that breaks the rule.
pub(super) struct Cycle {
    pub arcs: Vec<ArcId>,
    /// A variable that it maps; without one it lowers the cost.
    pub maps: Option<VariableId>,
}

/// What running a body does, as far as the rule cares.
#[derive(Clone, Copy, Default)]
struct Effect {
    /// It packs a set, or uses up something of which there is only so much.
    is_bounded: bool,
    maps: Option<VariableId>,
    least_cost: f64,
}

/// An arc that a path can take any number of times, with the effect of its body and its head's.
struct Free {
    arc: ArcId,
    effect: Effect,
}

/// `tick` counts the steps of the search.
pub(super) fn find(graph: &Graph, mut tick: impl FnMut(usize) -> Eval<()>) -> Eval<Option<Cycle>> {
    let ranges = Ranges::new(graph);
    let heads: Vec<Effect> = graph.vertices.iter().map(|vertex| ranges.effect(vertex.body)).collect();
    let free_arcs = || {
        graph.arcs.iter().enumerate().filter_map(|(position, arc)| {
            let head = heads[arc.head.index()];
            if head.is_bounded || arc.head == graph.source || arc.head == graph.sink {
                return None;
            }
            let own = ranges.effect(arc.body);
            let effect = Effect { maps: own.maps.or(head.maps), least_cost: own.least_cost + head.least_cost, ..own };
            (!own.is_bounded && !heads[arc.tail.index()].is_bounded)
                .then_some(Free { arc: ArcId::new(position), effect })
        })
    };
    if !free_arcs().any(|free| free.effect.maps.is_some() || free.effect.least_cost < 0.0) {
        return Ok(None);
    }

    let ends = |arc: ArcId| [graph.arc(arc).tail, graph.arc(arc).head].map(|vertex| NodeIndex::new(vertex.index()));
    let mut network = DiGraph::<(), ArcId>::default();
    graph.vertices.iter().for_each(|_| _ = network.add_node(()));
    for Free { arc, .. } in free_arcs() {
        network.add_edge(ends(arc)[0], ends(arc)[1], arc);
    }
    let mut component = vec![0; graph.vertices.len()];
    for (number, members) in kosaraju_scc(&network).into_iter().enumerate() {
        members.into_iter().for_each(|vertex| component[vertex.index()] = number);
    }
    let on_cycles =
        || free_arcs().filter(|free| matches!(ends(free.arc), [a, b] if component[a.index()] == component[b.index()]));

    if let Some(Free { arc, effect }) = on_cycles().find(|free| free.effect.maps.is_some()) {
        let [tail, head] = ends(arc);
        return Ok(Some(Cycle { arcs: [vec![arc], fewest_arcs(&network, head, tail)].concat(), maps: effect.maps }));
    }
    drop(network);
    let costs: Vec<_> = on_cycles().map(|free| (free.arc, free.effect.least_cost)).collect();
    Ok(negative_cycle(graph, &costs, &mut tick)?.map(|arcs| Cycle { arcs, maps: None }))
}

/// A way between two vertices of one component, by breadth-first search.
fn fewest_arcs(network: &DiGraph<(), ArcId>, from: NodeIndex, to: NodeIndex) -> Vec<ArcId> {
    let mut reached_by = vec![None; network.node_count()];
    let mut queue = VecDeque::from([from]);
    while let Some(vertex) = queue.pop_front().filter(|_| reached_by[to.index()].is_none()) {
        for edge in network.edges(vertex).filter(|edge| edge.target() != from) {
            if reached_by[edge.target().index()].is_none() {
                reached_by[edge.target().index()] = Some(edge);
                queue.push_back(edge.target());
            }
        }
    }
    let backwards = std::iter::successors(reached_by[to.index()], |edge| reached_by[edge.source().index()]);
    let mut arcs: Vec<ArcId> = backwards.map(|edge| *edge.weight()).collect();
    arcs.reverse();
    arcs
}

/// Bellman and Ford's algorithm from all vertices at once. It looks for a cycle among the predecessors after each
/// round, which shows a negative cycle long before the last.
fn negative_cycle(
    graph: &Graph,
    costs: &[(ArcId, f64)],
    tick: &mut impl FnMut(usize) -> Eval<()>,
) -> Eval<Option<Vec<ArcId>>> {
    let mut distance = vec![0.0_f64; graph.vertices.len()];
    let mut reached_by: Vec<Option<ArcId>> = vec![None; graph.vertices.len()];
    loop {
        tick(costs.len() + distance.len())?;
        let mut has_changed = false;
        for &(id, cost) in costs {
            let (tail, head) = (graph.arc(id).tail.index(), graph.arc(id).head.index());
            let slack = crate::tolerance::CYCLE_COST * cost.abs().max(distance[tail].abs()).min(f64::MAX);
            if distance[tail] + cost + slack < distance[head] {
                (distance[head], reached_by[head], has_changed) = (distance[tail] + cost, Some(id), true);
            }
        }
        if !has_changed {
            return Ok(None);
        }
        let mut walked_from = vec![usize::MAX; distance.len()];
        for start in 0..distance.len() {
            let mut vertex = start;
            while let Some(arc) = reached_by[vertex].filter(|_| walked_from[vertex] == usize::MAX) {
                walked_from[vertex] = start;
                vertex = graph.arc(arc).tail.index();
            }
            if walked_from[vertex] == start {
                let before = |arc: &ArcId| {
                    Some(graph.arc(*arc).tail.index()).filter(|&tail| tail != vertex).and_then(|tail| reached_by[tail])
                };
                let mut arcs: Vec<ArcId> = std::iter::successors(reached_by[vertex], before).collect();
                arcs.reverse();
                return Ok(Some(arcs));
            }
        }
    }
}

/// Bounds on what statements do, over the resources' ranges.
struct Ranges<'g> {
    graph: &'g Graph,
    /// By resource: whether it has a finite limit and nothing gives it back.
    runs_out: Vec<bool>,
}

impl<'g> Ranges<'g> {
    fn new(graph: &'g Graph) -> Self {
        let runs_out = graph.resources.iter().map(|resource| (resource.upper - resource.lower).is_finite()).collect();
        let mut ranges = Self { graph, runs_out };
        for statement in &graph.statements {
            if let Some((resource, used)) = ranges.least_use(statement) {
                ranges.runs_out[resource.index()] &= used >= 0.0;
            }
        }
        ranges
    }

    fn effect(&self, body: Body) -> Effect {
        let mut effect = Effect::default();
        for statement in self.graph.body(body) {
            match *statement {
                Statement::Packs(_) => effect.is_bounded = true,
                Statement::Maps { variable, .. } => effect.maps = effect.maps.or(Some(variable)),
                Statement::Cost(cost) => effect.least_cost += cost,
                Statement::DependentCost(cost) => effect.least_cost += self.least(cost, 1.0),
                _ => {
                    let uses_up = |(resource, used): (ResourceId, f64)| used > 0.0 && self.runs_out[resource.index()];
                    effect.is_bounded |= self.least_use(statement).is_some_and(uses_up);
                }
            }
        }
        effect
    }

    /// The least that a statement uses of the resource that it changes.
    fn least_use(&self, statement: &Statement) -> Option<(ResourceId, f64)> {
        let sign = |resource: ResourceId| {
            if self.graph.resources[resource.index()].kind == ResourceKind::Stock { -1.0 } else { 1.0 }
        };
        Some(match *statement {
            Statement::Consume { resource, amount } => (resource, sign(resource) * amount),
            Statement::Assign { resource, value } => {
                (resource, sign(resource) * value + self.least_of_resource(resource, -sign(resource)))
            }
            Statement::Update { resource, value } => (resource, self.least_beyond(value, resource, sign(resource))),
            Statement::Recharge { stock, .. } => (stock, f64::NEG_INFINITY),
            _ => return None,
        })
    }

    fn least_of_resource(&self, resource: ResourceId, sign: f64) -> f64 {
        let resource = &self.graph.resources[resource.index()];
        if sign > 0.0 { resource.lower } else { -resource.upper }
    }

    /// A lower bound on `sign * expr`.
    fn least(&self, expr: ExprId, sign: f64) -> f64 {
        match self.graph.expressions[expr.index()] {
            Expr::Constant(value) => sign * value,
            Expr::Resource(resource) => self.least_of_resource(resource, sign),
            Expr::Add(a, b) => self.least(a, sign) + self.least(b, sign),
            Expr::Scale(factor, operand) => factor.abs() * self.least(operand, sign * factor.signum()),
            Expr::Max(a, b) => extreme(self.least(a, sign), self.least(b, sign), sign),
            Expr::Min(a, b) => extreme(self.least(a, sign), self.least(b, sign), -sign),
            Expr::Curve(curve, input) => self.least_over(&self.graph.curve(curve).times(sign), input),
        }
    }

    fn least_over(&self, curve: &Curve, input: ExprId) -> f64 {
        curve.least(self.least(input, 1.0), -self.least(input, -1.0))
    }

    /// A lower bound on `sign * (expr - resource)`.
    fn least_beyond(&self, expr: ExprId, resource: ResourceId, sign: f64) -> f64 {
        let beyond = |operand| self.least_beyond(operand, resource, sign);
        match self.graph.expressions[expr.index()] {
            Expr::Resource(read) if read == resource => 0.0,
            Expr::Curve(curve, input) if self.graph.expressions[input.index()] == Expr::Resource(resource) => {
                self.least_over(&self.graph.curve(curve).plus(&Curve::line(-1.0, 0.0)).times(sign), input)
            }
            Expr::Add(a, b) => (beyond(a) + self.least(b, sign)).max(self.least(a, sign) + beyond(b)),
            Expr::Max(a, b) => extreme(beyond(a), beyond(b), sign),
            Expr::Min(a, b) => extreme(beyond(a), beyond(b), -sign),
            _ => self.least(expr, sign) + self.least_of_resource(resource, -sign),
        }
    }
}

/// The greater for a positive sign, and else the lesser.
fn extreme(a: f64, b: f64, sign: f64) -> f64 {
    if sign > 0.0 { a.max(b) } else { a.min(b) }
}
