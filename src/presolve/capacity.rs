//! Finds the resources that limit how many sets an unbroken run of a path can visit, which gives capacity cuts.

use std::collections::BTreeMap;

use ordered_float::OrderedFloat;

use crate::control::Budget;
use crate::formulation::{Capacity, Network, Role, SetFacts, Subproblem, VertexClasses};
use crate::ir::{NameId, Problem};

/// `Network::refills` has a bit for each.
const MAX_CAPACITIES: usize = 3;

/// A resource that needs less than this share of the runs that the tightest one needs gives weak cuts.
const MIN_TIGHTNESS: f64 = 0.5;

/// Resources of different graphs are paired by name, but what is derived holds for any pairing.
pub(super) fn detect(
    problem: &Problem,
    subproblems: &mut [Subproblem],
    classes: VertexClasses,
    sets: &[SetFacts],
    budget: &Budget<'_>,
) -> Option<Vec<Capacity>> {
    // By name: the subproblems that have the resource, each with its position there.
    let mut holders: BTreeMap<&str, (NameId, Vec<_>)> = BTreeMap::new();
    for (own, subproblem) in subproblems.iter().enumerate() {
        for (position, resource) in subproblem.network.resources.iter().enumerate() {
            let Role::Declared(resource) = resource.role else { continue };
            let name = problem.graph(subproblem.graphs[0]).resources[resource.index()].name;
            budget.reserve(128)?;
            let (_, known) = holders.entry(&problem.names[name]).or_insert((name, Vec::new()));
            known.extend(known.last().is_none_or(|&(last, _)| last != own).then_some((own, position)));
        }
    }
    let mut capacities = Vec::new();
    for (name, known) in holders.values() {
        let networks: Vec<_> =
            known.iter().map(|&(subproblem, position)| (&subproblems[subproblem].network, position)).collect();
        budget.work(networks.iter().map(|holder| holder.0.arc_count()).sum())?;
        budget.reserve(8 * classes.sets)?;
        capacities.extend(demands(&networks, classes, sets).map(|demands| Capacity { name: *name, demands }));
    }
    capacities.sort_by_key(|capacity| OrderedFloat(-capacity.total_demand()));
    let tightest = capacities.first().map_or(0.0, Capacity::total_demand);
    let weak = |capacity: &Capacity| capacity.total_demand() <= (MIN_TIGHTNESS * tightest).max(1.0);
    // The first stays even if it is weak: it still gives the cuts against subtours.
    capacities.truncate(capacities.iter().position(weak).unwrap_or(usize::MAX).clamp(1, MAX_CAPACITIES));

    for (own, subproblem) in subproblems.iter_mut().enumerate() {
        let mut refills = vec![0; subproblem.network.arc_count()];
        for (bit, capacity) in capacities.iter().enumerate() {
            let (_, known) = &holders[&problem.names[capacity.name]];
            let position = known.binary_search_by_key(&own, |holder| holder.0).ok().map(|found| known[found].1);
            for (arc, refills) in refills.iter_mut().enumerate() {
                let may_fall =
                    position.is_none_or(|position| subproblem.network.extensions(arc)[position].consumption < 0.0);
                *refills |= u8::from(may_fall) << bit;
            }
        }
        subproblem.network.refills = refills;
    }
    Some(capacities)
}

/// `None` if the resource is unbounded, or no arc leads straight from one set to another.
fn demands(holders: &[(&Network, usize)], classes: VertexClasses, sets: &[SetFacts]) -> Option<Vec<f64>> {
    let packing_vertices = |network: &'_ Network| {
        let all: Vec<(usize, usize)> = network.classes.iter().map(|&class| class as usize).enumerate().collect();
        all.into_iter().filter(|&(_, class)| class < classes.sets)
    };
    let mut demands = vec![f64::INFINITY; classes.sets];
    let mut has_runs = false;
    for &(network, resource) in holders {
        for (vertex, set) in packing_vertices(network) {
            let first_of_run = network.window(vertex, resource).lowest - network.resources[resource].start;
            demands[set] = demands[set].min(first_of_run.max(0.0));
            for arc in network.incoming[vertex].iter().map(|&arc| arc as usize) {
                let gain = network.extensions(arc)[resource].consumption;
                if gain >= 0.0 && classes.is_set(network.classes[network.tail(arc)]) {
                    demands[set] = demands[set].min(gain);
                    has_runs = true;
                }
            }
        }
    }
    // A run starts no lower than `base` plus its first demand, and ends no higher than `top`.
    let mut room = 0.0_f64;
    for &(network, resource) in holders {
        let mut base = f64::INFINITY;
        let mut top = f64::NEG_INFINITY;
        for (vertex, set) in packing_vertices(network) {
            let window = network.window(vertex, resource);
            base = base.min(window.lowest - demands[set]);
            top = top.max(window.highest);
        }
        room = room.max(top - base);
    }
    let share = |(demand, set): (f64, &SetFacts)| if set.is_partitioned() { (demand / room).min(1.0) } else { 0.0 };
    (has_runs && room > 0.0 && room.is_finite()).then(|| demands.into_iter().zip(sets).map(share).collect())
}
