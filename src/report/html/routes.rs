//! The places and the routes as the page needs them: with roles, and with each resource on arrival and its limits.

use serde::Serialize;
use serde_json::{Value, json};

use crate::ir::{self, Body, Graph, Problem, Statement};
use crate::report::json::figure;
use crate::report::text::is_selection;
use crate::report::{Path, Solution, Visit};
use crate::verify::{Walk, signed_resource};

/// Where vertices share a place, the last of these wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
enum Role {
    Stop,
    Customer,
    Depot,
}

/// A customer packs a set, by its body or by an arc into it. In a graph that packs nothing, every vertex is one.
fn roles(graph: &Graph) -> Vec<Role> {
    let packs = |statements: &[Statement]| statements.iter().any(|statement| matches!(statement, Statement::Packs(_)));
    let packs_nothing = !packs(&graph.statements);
    let role =
        |vertex: &ir::Vertex| if packs_nothing || packs(graph.body(vertex.body)) { Role::Customer } else { Role::Stop };
    let mut roles: Vec<_> = graph.vertices.iter().map(role).collect();
    for arc in &graph.arcs {
        if packs(graph.body(arc.body)) {
            roles[arc.head.index()] = Role::Customer;
        }
    }
    // Where an end has no place, it is a dummy for a choice among the vertices next to it.
    let is_dummy = |vertex| graph.vertex(vertex).at.is_none();
    for arc in &graph.arcs {
        for (end, own, other) in [(graph.source, arc.tail, arc.head), (graph.sink, arc.head, arc.tail)] {
            if own == end && is_dummy(end) && roles[other.index()] == Role::Stop {
                roles[other.index()] = Role::Depot;
            }
        }
    }
    roles[graph.source.index()] = Role::Depot;
    roles[graph.sink.index()] = Role::Depot;
    roles
}

pub(super) fn places(problem: &Problem) -> Vec<Value> {
    let mut best = vec![Role::Stop; problem.places.len()];
    for graph in &problem.graphs {
        for (place, role) in
            graph.vertices.iter().zip(roles(graph)).filter_map(|(vertex, role)| Some((vertex.at?, role)))
        {
            best[place.index()] = role.max(best[place.index()]);
        }
    }
    let place = |(place, role): (&ir::Place, Role)| json!({"id": place.id, "point": place.coordinates, "role": role});
    problem.places.iter().zip(best).map(place).collect()
}

pub(super) fn routes(problem: &Problem, solution: &Solution) -> Vec<Value> {
    let roles: Vec<_> = problem.graphs.iter().map(roles).collect();
    let paths = solution.raw.paths.iter().zip(solution.paths());
    paths.map(|(raw, path)| route(problem, &roles[raw.graph.index()], raw, path)).collect()
}

/// The state of a path on its way through one stop.
struct Step<'a> {
    visit: &'a Visit,
    vertex: ir::VertexId,
    /// The bodies of the arc to the stop, and of the stop.
    bodies: [Body; 2],
    arrival: Walk<'a>,
    departure: Walk<'a>,
}

fn route(problem: &Problem, roles: &[Role], raw: &ir::Path, path: &Path) -> Value {
    let graph = problem.graph(raw.graph);
    let mut walk = Walk::new(graph);
    let arcs = raw.arcs.iter().map(|&arc| (graph.arc(arc).body, graph.arc(arc).head));
    let moves = std::iter::once((Body::default(), graph.source)).chain(arcs);
    let steps = moves.zip(&path.stops).map(|((arc, vertex), visit)| {
        let bodies = [arc, graph.vertex(vertex).body];
        let [arrival, departure] = bodies.map(|body| {
            walk.run(body, &mut |_| {}).expect("a solution has been replayed");
            walk.clone()
        });
        Step { visit, vertex, bodies, arrival, departure }
    });
    // A path that picks things passes hundreds of vertices at which it picks nothing.
    let picks = is_selection(path);
    let steps: Vec<_> =
        steps.filter(|step| !picks || step.visit.arc.is_none() || !step.visit.packs.is_empty()).collect();

    let stop = |step: &Step| {
        json!({
            "vertex": if picks && step.visit.arc.is_none() { "start" } else { &step.visit.vertex },
            "place": graph.vertex(step.vertex).at.map(|place| place.index()),
            "role": if picks && !step.visit.packs.is_empty() { Role::Customer } else { roles[step.vertex.index()] },
            "packs": step.visit.packs,
            "refills": step.visit.refills,
            "cost": figure(step.departure.cost.value()),
        })
    };
    let is_used = |&position: &usize| {
        !graph.resources[position].in_family || steps.iter().any(|step| step.departure.resources[position] != 0.0)
    };
    let resources =
        (0..graph.resources.len()).filter(is_used).map(|position| profile(problem, graph, position, &steps));
    json!({
        "graph": path.graph,
        "count": path.count,
        "cost": figure(path.cost),
        "picks": picks,
        "stops": Value::from_iter(steps.iter().map(stop)),
        "resources": Value::from_iter(resources),
    })
}

/// One resource along a path. An infinite limit is `null`.
fn profile(problem: &Problem, graph: &Graph, position: usize, steps: &[Step]) -> Value {
    let resource = &graph.resources[position];
    let window = |step: &Step| {
        let statements = step.bodies.iter().flat_map(|&body| graph.body(body));
        let windows = statements.filter_map(|&statement| window(graph, position, statement));
        windows.reduce(|a, b| (a.0.max(b.0), a.1.min(b.1))).map(|(lower, upper)| [figure(lower), figure(upper)])
    };
    json!({
        "name": problem.names[resource.name],
        "isStock": resource.kind == ir::ResourceKind::Stock,
        "inFamily": resource.in_family,
        "range": [figure(resource.lower), figure(resource.upper)],
        "arrivals": Value::from_iter(steps.iter().map(|step| figure(step.arrival.resources[position]))),
        "departures": Value::from_iter(steps.iter().map(|step| figure(step.departure.resources[position]))),
        "windows": Vec::from_iter(steps.iter().map(window)),
    })
}

/// The limits that a statement sets on one resource alone.
fn window(graph: &Graph, position: usize, statement: Statement) -> Option<(f64, f64)> {
    match statement {
        Statement::Window { resource, lower, upper } if resource.index() == position => Some((lower, upper)),
        Statement::Require { value, limit } => {
            let (resource, sign) = signed_resource(graph, value)?;
            let window = if sign > 0.0 { (f64::NEG_INFINITY, limit) } else { (-limit, f64::INFINITY) };
            (resource.index() == position).then_some(window)
        }
        _ => None,
    }
}
