//! Replays one path.

use super::Violation;
use super::walk::{Breach, Driver, Walk};
use crate::number::Number;
use crate::rounded::AccurateSum;
use crate::{ArcId, Body, Expr, ExprId, Graph, Path, Problem, ResourceId, Statement, VertexId};

/// A path's stops, from its source to its sink.
#[derive(Clone, Debug)]
pub struct Trace {
    pub stops: Vec<TracedStop>,
    /// Of one copy.
    pub cost: f64,
}

#[derive(Clone, Debug, Default)]
pub struct TracedStop {
    pub vertex: VertexId,
    /// The arc that leads here; the first stop has none.
    pub arc: Option<ArcId>,
    /// The values after the arc's last update, so before the windows that follow it.
    pub arrival: Vec<f64>,
    /// The values after the stop's body.
    pub resources: Vec<f64>,
    /// What the arc or the stop gave back some of.
    pub refilled: Vec<ResourceId>,
    /// By how much windows and choices have raised each resource, on the arc and at the stop.
    pub waiting: Vec<(ResourceId, f64)>,
    /// Each choice made there, with the resource that it raises and its amount.
    pub choices: Vec<(Statement, ResourceId, f64)>,
    /// Of the path so far.
    pub cost: f64,
}

/// Makes the choices that a path states, and notes what happens at one stop.
struct Recorder<'a> {
    stated: std::slice::Iter<'a, f64>,
    stop: TracedStop,
}

impl Driver for Recorder<'_> {
    fn refilled(&mut self, resource: ResourceId) {
        if !self.stop.refilled.contains(&resource) {
            self.stop.refilled.push(resource);
        }
    }

    fn waited(&mut self, resource: ResourceId, amount: f64) {
        match self.stop.waiting.iter_mut().find(|own| own.0 == resource) {
            Some(own) => own.1 += amount,
            None => self.stop.waiting.push((resource, amount)),
        }
    }

    fn choose(&mut self, statement: Statement, resource: ResourceId, _: f64) -> f64 {
        let amount = self.stated.next().copied().unwrap_or(0.0);
        self.stop.choices.push((statement, resource, amount));
        amount
    }
}

/// Replays `path` and records each stop.
pub fn trace(problem: &Problem, path: &Path) -> Result<Trace, Violation> {
    let mut stops = Vec::with_capacity(path.arcs.len() + 1);
    let cost = replay(problem, path, |stop| stops.push(stop.clone()))?;
    Ok(Trace { stops, cost: cost.value() })
}

/// The bodies that a path along `arcs` runs, in order.
pub fn bodies<'a>(graph: &'a Graph, arcs: &'a [ArcId]) -> impl Iterator<Item = Body> + 'a {
    let steps = arcs.iter().flat_map(|&arc| [graph.arc(arc).body, graph.vertex(graph.arc(arc).head).body]);
    std::iter::once(graph.vertex(graph.source).body).chain(steps)
}

/// Checks the shape and the resources of `path`, and gives the cost of one copy.
pub(super) fn replay(
    problem: &Problem,
    path: &Path,
    mut on_stop: impl FnMut(&TracedStop),
) -> Result<AccurateSum, Violation> {
    let graph = problem.graphs.get(path.graph.index()).ok_or_else(|| Violation::new("it is in no graph"))?;
    check_shape(problem, graph, &path.arcs)?;
    let name = |vertex| &problem.names[graph.vertex(vertex).name];
    let mut walk = Walk::new(graph);
    let mut recorder = Recorder { stated: path.choices.iter(), stop: TracedStop::default() };
    for (position, arc) in std::iter::once(None).chain(path.arcs.iter().copied().map(Some)).enumerate() {
        let vertex = arc.map_or(graph.source, |arc| graph.arc(arc).head);
        let broken = |breach, place| {
            let rule = describe(problem, graph, breach);
            Violation::new(format!("{rule} {place} `{}` (stop {})", name(vertex), position + 1))
        };
        let stop = &mut recorder.stop;
        (stop.vertex, stop.arc) = (vertex, arc);
        stop.refilled.clear();
        stop.waiting.clear();
        stop.choices.clear();
        stop.arrival.clear();
        let Body { start, end } = arc.map_or_else(Body::default, |arc| graph.arc(arc).body);
        let is_move = |own: &Statement| {
            matches!(own, Statement::Consume { .. } | Statement::Assign { .. } | Statement::Update { .. })
        };
        let moves =
            graph.body(Body { start, end }).iter().rposition(is_move).map_or(start, |last| start + last as u32 + 1);
        let on_the_way = |breach| broken(breach, "on the way to");
        walk.leave();
        walk.run(Body { start, end: moves }, &mut recorder).map_err(on_the_way)?;
        recorder.stop.arrival.extend_from_slice(&walk.resources);
        walk.run(Body { start: moves, end }, &mut recorder).map_err(on_the_way)?;
        walk.run(graph.vertex(vertex).body, &mut recorder).map_err(|breach| broken(breach, "at"))?;
        recorder.stop.resources.clear();
        recorder.stop.resources.extend_from_slice(&walk.resources);
        recorder.stop.cost = walk.cost.value();
        on_stop(&recorder.stop);
    }
    match recorder.stated.next() {
        Some(_) => Err(Violation::new("it states more amounts than it has to choose")),
        None => Ok(walk.cost),
    }
}

fn check_shape(problem: &Problem, graph: &Graph, arcs: &[ArcId]) -> Result<(), Violation> {
    let name = |vertex| &problem.names[graph.vertex(vertex).name];
    let fault = |message: String| Err(Violation::new(message));
    if arcs.is_empty() {
        return fault("it has no arc".into());
    }
    let mut here = graph.source;
    for (position, arc) in arcs.iter().enumerate() {
        let Some(arc) = graph.arcs.get(arc.index()) else {
            return fault(format!("the arc after `{}` is not in the graph", name(here)));
        };
        if position == 0 && arc.tail != here {
            return fault(format!("it starts at `{}`, but the source is `{}`", name(arc.tail), name(here)));
        }
        if arc.tail != here {
            return fault(format!("it arrives at `{}` but goes on from `{}`", name(here), name(arc.tail)));
        }
        if position > 0 && (here == graph.source || here == graph.sink) {
            return fault(format!("it passes through `{}`, where a path can only start or end", name(here)));
        }
        here = arc.head;
    }
    if here != graph.sink {
        return fault(format!("it ends at `{}`, but the sink is `{}`", name(here), name(graph.sink)));
    }
    Ok(())
}

fn describe(problem: &Problem, graph: &Graph, breach: Breach) -> String {
    let name = |resource: ResourceId| &problem.names[graph.resources[resource.index()].name];
    if let Some((resource, value, limit)) = breach.as_limit(graph) {
        let side = if value < limit { "below" } else { "above" };
        return format!("`{}` is {}, {side} its limit of {},", name(resource), Number(value), Number(limit));
    }
    let (expr, value, limit) = match breach {
        Breach::Require { expr, value, limit } => (expr, value, limit),
        Breach::Choice { resource, amount } => {
            return format!("the amount {} cannot be added to `{}`", Number(amount), name(resource));
        }
        Breach::Delay { span, lack } => {
            return format!("`{}` has started {} too early for its delays", name(span), Number(lack));
        }
        Breach::Limit { .. } | Breach::InfiniteCost => return "the cost is infinite".into(),
    };
    let mut read = Vec::new();
    resources_read(graph, expr, &mut read);
    let names: Vec<_> = read.iter().map(|&resource| format!("`{}`", name(resource))).collect();
    match names.is_empty() {
        true => format!("a `require` misses by {}", Number(value - limit)),
        false => format!("the `require` on {} misses by {}", names.join(" and "), Number(value - limit)),
    }
}

/// Adds those that `read` lacks.
pub fn resources_read(graph: &Graph, expr: ExprId, read: &mut Vec<ResourceId>) {
    match graph.expressions[expr.index()] {
        Expr::Resource(resource) if !read.contains(&resource) => read.push(resource),
        Expr::Constant(_) | Expr::Resource(_) => {}
        Expr::Scale(_, operand) | Expr::Curve(_, operand) => resources_read(graph, operand, read),
        Expr::Add(a, b) | Expr::Max(a, b) | Expr::Min(a, b) => {
            resources_read(graph, a, read);
            resources_read(graph, b, read);
        }
    }
}
