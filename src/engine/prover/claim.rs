//! States a formulation in the terms of a certificate: its rows by their origins, and its arcs as chains of links.

use vrpmc_check::cuts::consumption;
use vrpmc_check::format::{self, Claim, Step};
use vrpmc_check::links::{END, Links, START};
use vrpmc_check::relaxation::Relaxation;
use vrpmc_check::resources::is_separable;

use crate::formulation::{
    Formulation, LexicographicStage, Network, NetworkArcId, Role, RowOrigin, SINK, SOURCE, Subproblem, VertexClasses,
};
use crate::ir::{Problem, ResourceId};

/// The binary digits that the checker keeps of a scaled cost, after the point.
pub(super) const PRECISION: i32 = 48;

/// The claim that there is no solution, and by model row its position among the claim's.
pub(super) fn claim_of(
    problem: &Problem,
    stage: &LexicographicStage,
    formulation: &Formulation,
) -> (Claim, Vec<Option<u32>>) {
    let mut rows = Vec::new();
    let mut positions = Vec::new();
    for row in &formulation.rows {
        let own = match row.origin {
            RowOrigin::Constraint(position) => Some(format::Row::Constraint(position)),
            RowOrigin::Objective(rank) => Some(format::Row::Objective { rank, at_most: row.upper / row.scale }),
            RowOrigin::Bounds(variable) => Some(format::Row::Bounds(variable)),
            RowOrigin::Set(set) => Some(format::Row::Set(set)),
            RowOrigin::Watched(_) | RowOrigin::Paths(_) => None,
        };
        positions.push(own.is_some().then_some(rows.len() as u32));
        rows.extend(own);
    }
    // They stand in for the user's cuts, which an idle path may help in either direction.
    let stand_in = |&variable| format::Row::Assumption { terms: vec![(variable, 1.0)], lower: -1e100, upper: 1e100 };
    rows.extend(stage.watched.iter().map(stand_in));
    let scale = &formulation.scale;
    let step = scale.model_step().and_then(fraction_of);
    let factor = scale.factor.abs() / step.map_or(1, |step| step.1) as f64;
    let claim = Claim {
        objective: stage.objective(problem).map(|_| stage.earlier.len()),
        bound: f64::INFINITY,
        step,
        precision: (PRECISION + factor.log2().round() as i32).clamp(-900, 900),
        rows,
        networks: formulation.subproblems.iter().map(|own| network_of(problem, own, formulation.classes)).collect(),
    };
    (claim, positions)
}

/// The decimal that a number stands for.
pub(super) fn fraction_of(number: f64) -> Option<Step> {
    let over = |power: u64| {
        let decimal = num_rational::Ratio::new((number * power as f64).round() as u64, power);
        Step(*decimal.numer(), *decimal.denom())
    };
    (0..=15).map(|digits| over(10_u64.pow(digits))).find(|step| step.is_valid() && step.value() == number)
}

fn network_of(problem: &Problem, subproblem: &Subproblem, classes: VertexClasses) -> format::Network {
    let Subproblem { network, graphs, .. } = subproblem;
    let graph = problem.graph(graphs[0]);
    let links = Links::new(graph);
    // By node: the link out of it that is no arc of the graph. No node has two.
    let mut exits = vec![None; links.sets.len()];
    links.links.iter().zip(0..).skip(graph.arcs.len()).for_each(|(link, position)| exits[link.tail] = Some(position));
    let nodes = nodes_of(network, &links, &exits);
    let leg = |arc: NetworkArcId| {
        let exit = exits[nodes[network.tail(arc.index())]];
        exit.into_iter().chain(network.arcs.origins[arc].iter().map(|origin| origin.0)).collect()
    };
    let stops = nodes.iter().zip(&network.classes).filter(|&(_, &class)| classes.is_stop(class));
    let stops: Vec<_> = stops.map(|(&node, &class)| (node as u32, class)).collect();
    format::Network {
        graphs: graphs.clone(),
        contracted: stops.is_empty() && is_separable(graph),
        legs: network.arc_ids().map(leg).collect(),
        stops,
        main: if let Role::Declared(resource) = network.resources[0].role { Some(resource) } else { None },
        counted: nodes.iter().zip(&network.is_counted).filter(|own| *own.1).map(|own| *own.0 as u32).collect(),
        repeatable: network.arc_ids().filter(|&arc| network.is_repeatable[arc]).map(|arc| arc.0).collect(),
    }
}

/// By vertex of the network.
fn nodes_of(network: &Network, links: &Links, exits: &[Option<u32>]) -> Vec<usize> {
    let mut nodes = vec![START; network.vertex_count()];
    nodes[SINK] = END;
    let mut is_reached = vec![false; nodes.len()];
    let mut stack = vec![SOURCE];
    while let Some(tail) = stack.pop() {
        for arc in network.outgoing[tail].iter().map(|&arc| arc as usize) {
            let last = network.arcs.origins[arc].last().map(|origin| origin.0).or(exits[nodes[tail]]);
            let head = network.head(arc);
            if let Some(last) = last.filter(|_| !std::mem::replace(&mut is_reached[head], true)) {
                nodes[head] = links.links[last as usize].head;
                stack.push(head);
            }
        }
    }
    nodes
}

/// See `Prover::capacities`.
pub(super) fn capacity_resources(
    problem: &Problem,
    formulation: &Formulation,
    relaxation: &Relaxation<'_>,
) -> Vec<Option<Vec<Option<ResourceId>>>> {
    let of_capacity = |position: usize| {
        let name = &problem.names[formulation.capacities[position].name];
        let of_subproblem =
            |(Subproblem { network, graphs, .. }, checked): (&Subproblem, &vrpmc_check::network::Network)| {
                let resources = &problem.graph(graphs[0]).resources;
                let resource = resources.iter().position(|own| &problem.names[own.name] == name).map(ResourceId::new);
                let mut legs = checked.legs.iter().zip(&network.refills).filter(|(leg, _)| leg.extensions.is_some());
                let is_inner =
                    |leg: &vrpmc_check::legs::Leg| checked.sets[leg.tail].and(checked.sets[leg.head]).is_some();
                legs.all(|(leg, refills)| {
                    refills >> position & 1 != 0 || !is_inner(leg) || consumption(checked, leg, resource).is_some()
                })
                .then_some(resource)
            };
        formulation.subproblems.iter().zip(&relaxation.networks).map(of_subproblem).collect()
    };
    (0..formulation.capacities.len()).map(of_capacity).collect()
}
