//! The places and the routes as the page needs them: with roles, and with each resource on arrival and its limits.

use serde::Serialize;
use serde_json::{Value, json};

use crate::conflict::family;
use crate::ir::{self, Body, Graph, Problem, ResourceId, Statement};
use crate::report::json::figure;
use crate::report::names::indices_of;
use crate::report::solution::settled;
use crate::report::text::is_selection;
use crate::report::{ChoiceKind, Path, Solution, Visit};
use crate::verify::{TracedStop, trace};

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
    traced: &'a TracedStop,
    /// The bodies of the arc to the stop, and of the stop.
    bodies: [Body; 2],
}

fn route(problem: &Problem, roles: &[Role], raw: &ir::Path, path: &Path) -> Value {
    let graph = problem.graph(raw.graph);
    let trace = trace(problem, raw).expect("a solution has been replayed");
    let steps = trace.stops.iter().zip(&path.stops).map(|(traced, visit)| {
        let arc = traced.arc.map_or_else(Body::default, |arc| graph.arc(arc).body);
        Step { visit, traced, bodies: [arc, graph.vertex(traced.vertex).body] }
    });
    // A path that picks things passes hundreds of vertices at which it picks nothing.
    let picks = is_selection(path);
    let steps: Vec<_> =
        steps.filter(|step| !picks || step.visit.arc.is_none() || !step.visit.packs.is_empty()).collect();

    let stop = |step: &Step| {
        json!({
            "vertex": if picks && step.visit.arc.is_none() { "start".to_owned() } else { as_typed(&step.visit.vertex) },
            "place": graph.vertex(step.traced.vertex).at.map(|place| place.index()),
            "role": if picks && !step.visit.packs.is_empty() { Role::Customer } else { roles[step.traced.vertex.index()] },
            "packs": Vec::from_iter(step.visit.packs.iter().map(|set| indices_of(set))),
            "refills": step.visit.refills,
            "via": step.visit.via,
        "waiting": Value::from_iter(step.visit.waiting.iter().map(|(name, amount)| json!([as_typed(name), figure(*amount)]))),
        "recharges": Value::from_iter(step.visit.choices.iter().filter(|own| own.kind == ChoiceKind::Recharge).map(|own| json!([own.resource, figure(own.amount)]))),
        "cost": figure(step.traced.cost),
        })
    };
    let is_used = |&position: &usize| {
        !graph.resources[position].in_family || steps.iter().any(|step| step.traced.resources[position] != 0.0)
    };
    let resources =
        (0..graph.resources.len()).filter(is_used).map(|position| profile(problem, graph, position, &steps));
    json!({
        "graph": family(&path.graph),
    "indices": Vec::from_iter(path.indices.iter().map(|own| &own.1)),
    "clock": path.clock,
    "was": path.was,
        "count": path.count,
        "cost": figure(path.cost),
        "departure": path.departure.map(figure),
    "picks": picks,
        "stops": Value::from_iter(steps.iter().map(stop)),
        "resources": Value::from_iter(resources),
    })
}

fn as_typed(name: &str) -> String {
    if name.contains('[') { format!("{} {}", family(name), indices_of(name)) } else { name.to_owned() }
}

/// One resource along a path. An infinite limit is `null`.
fn profile(problem: &Problem, graph: &Graph, position: usize, steps: &[Step]) -> Value {
    let resource = &graph.resources[position];
    let shown = |value| figure(settled(graph, ResourceId::new(position), value));
    let window = |step: &Step| {
        let statements = step.bodies.iter().flat_map(|&body| graph.body(body));
        let windows = statements
            .filter_map(|&statement| graph.window(statement))
            .filter(|own| own.0.index() == position)
            .map(|own| (own.1, own.2));
        windows.reduce(|a, b| (a.0.max(b.0), a.1.min(b.1))).map(|(lower, upper)| [figure(lower), figure(upper)])
    };
    json!({
        "name": as_typed(&problem.names[resource.name]),
    "timeOfDay": resource.time_of_day,
        "isStock": resource.kind == ir::ResourceKind::Stock,
        "inFamily": resource.in_family,
        "range": [figure(resource.lower), figure(resource.upper)],
        "arrivals": Value::from_iter(steps.iter().map(|step| shown(step.traced.arrival[position]))),
        "departures": Value::from_iter(steps.iter().map(|step| shown(step.traced.resources[position]))),
        "windows": Vec::from_iter(steps.iter().map(window)),
    })
}
