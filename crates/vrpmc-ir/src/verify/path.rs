//! Replays one path.

use super::Violation;
use super::walk::{Breach, Walk};
use crate::number::Number;
use crate::rounded::AccurateSum;
use crate::{ArcId, Body, Expr, ExprId, Graph, Path, Problem, ResourceId, VertexId};

/// A path's stops, from its source to its sink.
#[derive(Clone, Debug)]
pub struct Trace {
    pub stops: Vec<TracedStop>,
    /// Of one copy.
    pub cost: f64,
}

#[derive(Clone, Debug)]
pub struct TracedStop {
    pub vertex: VertexId,
    /// The arc that leads here; the first stop has none.
    pub arc: Option<ArcId>,
    /// The values after the stop's body.
    pub resources: Vec<f64>,
    /// What the arc or the stop gave back some of.
    pub refilled: Vec<ResourceId>,
}

/// Replays `path` and records each stop.
pub fn trace(problem: &Problem, path: &Path) -> Result<Trace, Violation> {
    let mut stops = Vec::with_capacity(path.arcs.len() + 1);
    let cost = replay(problem, path, |vertex, arc, resources, refilled| {
        stops.push(TracedStop { vertex, arc, resources: resources.to_vec(), refilled: refilled.to_vec() });
    })?;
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
    mut on_stop: impl FnMut(VertexId, Option<ArcId>, &[f64], &[ResourceId]),
) -> Result<AccurateSum, Violation> {
    let graph = problem.graphs.get(path.graph.index()).ok_or_else(|| Violation::new("it is in no graph"))?;
    check_shape(problem, graph, &path.arcs)?;
    let name = |vertex| &problem.names[graph.vertex(vertex).name];
    let mut walk = Walk::new(graph);
    let mut refilled = Vec::new();
    for (position, arc) in std::iter::once(None).chain(path.arcs.iter().copied().map(Some)).enumerate() {
        let vertex = arc.map_or(graph.source, |arc| graph.arc(arc).head);
        let broken = |breach, place| {
            let rule = describe(problem, graph, breach);
            Violation::new(format!("{rule} {place} `{}` (stop {})", name(vertex), position + 1))
        };
        refilled.clear();
        let mut on_refill = |resource| {
            if !refilled.contains(&resource) {
                refilled.push(resource);
            }
        };
        if let Some(arc) = arc {
            walk.run(graph.arc(arc).body, &mut on_refill).map_err(|breach| broken(breach, "on the way to"))?;
        }
        walk.run(graph.vertex(vertex).body, &mut on_refill).map_err(|breach| broken(breach, "at"))?;
        on_stop(vertex, arc, &walk.resources, &refilled);
    }
    Ok(walk.cost)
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
    let Breach::Require { expr, value, limit } = breach else { return "the cost is infinite".into() };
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
        Expr::Scale(_, operand) => resources_read(graph, operand, read),
        Expr::Add(a, b) | Expr::Max(a, b) | Expr::Min(a, b) => {
            resources_read(graph, a, read);
            resources_read(graph, b, read);
        }
    }
}
