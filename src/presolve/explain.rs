//! What presolve has worked out, in the model's names.

use super::{Techniques, presolve};
use crate::formulation::{Formulation, LexicographicStage, Network, ResourceModel, Role, Subproblem};
use crate::ir::{Branching, Problem};

/// The text of `check --explain`.
pub(crate) fn explain(problem: &Problem) -> String {
    let mut lines = Vec::new();
    let reduced = crate::ir::reduce(problem);
    let problem = reduced.as_ref().unwrap_or(problem);
    let formulation = presolve(problem, &LexicographicStage::default(), Techniques::default());
    for subproblem in &formulation.subproblems {
        explain_subproblem(problem, subproblem, &formulation, &mut lines);
    }
    let vehicles = formulation.trips.iter().flat_map(|trips| trips.formulation.vehicles);
    lines.extend(vehicles.map(|most| format!("  trips: each is a column, and at most {most} are under way at once")));
    lines.push("master".into());
    let lazy = formulation.rows.iter().filter(|row| row.is_lazy).count();
    lines.push(format!("  rows: {}, and {lazy} more when violated", formulation.rows.len() - lazy));
    lines.push(format!("  free variables: {}", formulation.free.len()));
    let fixed = Some(formulation.fixed_by_symmetry).filter(|&count| count > 0);
    lines.extend(fixed.map(|count| format!("  fixed by the symmetry of the graphs: {count}")));
    lines.push(match formulation.scale.model_step() {
        Some(step) => format!("  objective: moves in steps of {step}"),
        None => "  objective: has no step".into(),
    });
    if formulation.subproblems.is_empty() {
        lines.push("  there is no graph, so Cbc solves the model".into());
    } else {
        explain_sets(problem, &formulation, &mut lines);
    }
    lines.join("\n") + "\n"
}

fn explain_subproblem(problem: &Problem, subproblem: &Subproblem, formulation: &Formulation, lines: &mut Vec<String>) {
    let network = &subproblem.network;
    let graph = problem.graph(subproblem.graphs[0]);
    let names: Vec<&str> = subproblem.graphs.iter().map(|&graph| &problem.names[problem.graph(graph).name]).collect();
    lines.push(format!(
        "graph {}{}",
        names.join(", "),
        if names.len() > 1 { " (identical, so priced once)" } else { "" }
    ));
    lines.push(format!("  declared: {} vertices, {} arcs", graph.vertices.len(), graph.arcs.len()));
    let mut is_used = vec![false; graph.arcs.len()];
    network.arcs.origins.items().iter().for_each(|arc| is_used[arc.index()] = true);
    lines.push(format!("  arcs that no path needs: {}", is_used.iter().filter(|&&is_used| !is_used).count()));
    let chains = network.arcs.stops.iter().filter(|stops| !stops.is_empty()).count();
    let through = if chains > 0 { format!(", of which {chains} lead through stops") } else { String::new() };
    lines.push(format!("  priced on: {} vertices, {} arcs{through}", network.vertex_count(), network.arc_count()));
    lines.push(format!("  paths: {}..{}", subproblem.min_paths, subproblem.max_paths));
    for (position, resource) in network.resources[..network.numeric_resources()].iter().enumerate() {
        let name = match resource.role {
            Role::Declared(resource) => &problem.names[graph.resources[resource.index()].name],
            Role::Sum(_) => "a sum of resources",
            Role::Position => "the order of the vertices",
            Role::Visits => "a count of visits",
        };
        let kind = if position == 0 { "main resource" } else { "resource" };
        lines.push(format!("  {kind}: {name}{}", window_summary(network, position)));
    }
    lines.extend(network.binaries.iter().map(|binaries| format!("  exact resources held as bits: {}", binaries.count)));
    lines.push(format!("  labeling: {}", labeling_form(network)));
    let may_repeat = !network.is_acyclic && network.classes.iter().any(|&class| formulation.classes.is_set(class));
    let ng = if may_repeat { "the nearest sets at first, growing where cycles are used" } else { "none at first" };
    lines.push(format!("  ng-neighbourhoods: {ng}"));
}

fn window_summary(network: &Network, resource: usize) -> String {
    let windows = (0..network.vertex_count()).map(|vertex| network.window(vertex, resource));
    let mean =
        windows.map(|window| (window.highest - window.lowest).max(0.0)).sum::<f64>() / network.vertex_count() as f64;
    match network.resources[resource].role {
        Role::Declared(_) if mean.is_finite() => format!(", with windows tightened to a mean width of {mean:.2}"),
        _ => String::new(),
    }
}

fn labeling_form(network: &Network) -> &'static str {
    match network.resource_model() {
        _ if network.symmetry.is_some() => "symmetric, so one direction serves for both",
        ResourceModel::Separable => "two-way",
        ResourceModel::Coupled => "two-way, with dependent updates of the max-plus kind",
        ResourceModel::LinearCost => "two-way, with a cost that is linear in one resource",
        ResourceModel::TradeOff => "two-way, with labels that hold a trade-off function",
        ResourceModel::General if network.choices.as_ref().is_some_and(|scheme| !scheme.is_two_way()) => {
            "forward with completion bounds, with labels that hold the open spans"
        }
        ResourceModel::General => "forward with completion bounds, as the dependent updates have no backward form",
    }
}

fn explain_sets(problem: &Problem, formulation: &Formulation, lines: &mut Vec<String>) {
    let required = formulation.sets.iter().filter(|set| set.is_required).count();
    lines.push(format!("  packing sets: {}, of which {required} must be visited", formulation.sets.len()));
    for capacity in formulation.capacities.iter().filter(|capacity| capacity.total_demand() > 1.0) {
        let name = &problem.names[capacity.name];
        let runs = capacity.total_demand().ceil();
        lines.push(format!("  capacity cuts on {name}: at least {runs} unbroken runs of visits"));
    }
    let declared = |rule: &Branching| format!("{} (priority {})", &problem.names[rule.name], rule.priority);
    let mut rules: Vec<String> = problem.branching.iter().map(declared).collect();
    rules.push("paths, visits, edges, clusters and integer variables (priority 1)".into());
    lines.push(format!("  branching: {}", rules.join("; ")));
}
