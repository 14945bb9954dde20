//! Finds the resources that limit how many sets an unbroken run of a path can visit, which gives capacity cuts.

use std::collections::BTreeMap;

use super::{Fleet, Network, Role, SetFacts, Sites};
use crate::budget::Budget;
use crate::ir::{NameId, Problem};
use crate::ordered::Ordered;

/// `Network::refills` has a bit for each.
const MAX_CAPACITIES: usize = 3;

/// A resource that needs less than this share of the runs that the tightest one needs gives weak cuts.
const LEAST_TIGHTNESS: f64 = 0.5;

/// Sets that a path visits one after another, over arcs that refill nothing, have demands of at most 1 in all.
#[derive(Clone, Debug)]
pub(crate) struct Capacity {
    pub name: NameId,
    /// By set; zero for a set that a solution need not visit.
    pub demands: Vec<f64>,
}

impl Capacity {
    pub fn total_demand(&self) -> f64 {
        self.demands.iter().sum()
    }
}

/// Resources of different graphs are paired by name, but what is derived holds for any pairing.
pub(super) fn detect(
    problem: &Problem,
    fleets: &mut [Fleet],
    sites: Sites,
    sets: &[SetFacts],
    budget: &Budget<'_>,
) -> Option<Vec<Capacity>> {
    // By name: the fleets that have the resource, each with its position there.
    let mut holders: BTreeMap<&str, (NameId, Vec<_>)> = BTreeMap::new();
    for (own, fleet) in fleets.iter().enumerate() {
        for (position, resource) in fleet.network.resources.iter().enumerate() {
            let Role::Declared(resource) = resource.role else { continue };
            let name = problem.graph(fleet.graphs[0]).resources[resource.index()].name;
            budget.reserve(128)?;
            let (_, known) = holders.entry(&problem.names[name]).or_insert((name, Vec::new()));
            known.extend(known.last().is_none_or(|&(last, _)| last != own).then_some((own, position)));
        }
    }
    let mut capacities = Vec::new();
    for (name, known) in holders.values() {
        let networks: Vec<_> = known.iter().map(|&(fleet, position)| (&fleets[fleet].network, position)).collect();
        budget.work(networks.iter().map(|holder| holder.0.arc_count()).sum())?;
        budget.reserve(8 * sites.sets)?;
        capacities.extend(demands(&networks, sites, sets).map(|demands| Capacity { name: *name, demands }));
    }
    capacities.sort_by_key(|capacity| Ordered(-capacity.total_demand()));
    let tightest = capacities.first().map_or(0.0, Capacity::total_demand);
    let weak = |capacity: &Capacity| capacity.total_demand() <= (LEAST_TIGHTNESS * tightest).max(1.0);
    // The first stays even if it is weak: it still gives the cuts against subtours.
    capacities.truncate(capacities.iter().position(weak).unwrap_or(usize::MAX).clamp(1, MAX_CAPACITIES));

    for (own, fleet) in fleets.iter_mut().enumerate() {
        let mut refills = vec![0; fleet.network.arc_count()];
        for (bit, capacity) in capacities.iter().enumerate() {
            let (_, known) = &holders[&problem.names[capacity.name]];
            let position = known.binary_search_by_key(&own, |holder| holder.0).ok().map(|found| known[found].1);
            for (arc, refills) in refills.iter_mut().enumerate() {
                let may_fall = position.is_none_or(|position| fleet.network.transfers(arc)[position].gain < 0.0);
                *refills |= u8::from(may_fall) << bit;
            }
        }
        fleet.network.refills = refills;
    }
    Some(capacities)
}

/// `None` if the resource is unbounded, or no arc leads straight from one set to another.
fn demands(holders: &[(&Network, usize)], sites: Sites, sets: &[SetFacts]) -> Option<Vec<f64>> {
    let packing_vertices = |network: &'_ Network| {
        let all: Vec<(usize, usize)> = network.sites.iter().map(|&site| site as usize).enumerate().collect();
        all.into_iter().filter(|&(_, site)| site < sites.sets)
    };
    let mut demands = vec![f64::INFINITY; sites.sets];
    let mut has_runs = false;
    for &(network, resource) in holders {
        for (vertex, set) in packing_vertices(network) {
            let first_of_run = network.window(vertex, resource).lowest - network.resources[resource].start;
            demands[set] = demands[set].min(first_of_run.max(0.0));
            for arc in network.incoming[vertex].iter().map(|&arc| arc as usize) {
                let gain = network.transfers(arc)[resource].gain;
                if gain >= 0.0 && sites.is_set(network.sites[network.tail(arc)]) {
                    demands[set] = demands[set].min(gain);
                    has_runs = true;
                }
            }
        }
    }
    // A run starts no lower than `base` plus its first demand, and ends no higher than `top`.
    let mut room = 0.0_f64;
    for &(network, resource) in holders {
        let (mut base, mut top) = (f64::INFINITY, f64::NEG_INFINITY);
        for (vertex, set) in packing_vertices(network) {
            let window = network.window(vertex, resource);
            (base, top) = (base.min(window.lowest - demands[set]), top.max(window.highest));
        }
        room = room.max(top - base);
    }
    let share = |(demand, set): (f64, &SetFacts)| if set.is_partitioned() { (demand / room).min(1.0) } else { 0.0 };
    (has_runs && room > 0.0 && room.is_finite()).then(|| demands.into_iter().zip(sets).map(share).collect())
}
