//! Finds out whether the paths are journeys of trips from one depot, and states the problem on the trips.
//!
//! Each arc through a stop must be no better than going to the sink and leaving the source again, later. Every solution
//! then falls apart into trips that cost no more and add the same to the rows, so the trips are a relaxation. The other
//! checks only make it likely that trips which fit the fleet can be joined again.

use rustc_hash::FxHashMap;

use crate::control::Budget;
use crate::formulation::{Formulation, Network, ResourceExtension, Role, SINK, SOURCE, Subproblem, Trips, Window};
use crate::tolerance::{DERIVED_LIMIT, REORDERED_SUM};
use crate::util::signature::{Entry, add_up};

/// How far the day may be from the time 0, in its own lengths.
const MAX_DAYS: f64 = 1e6;

pub(super) fn split(formulation: &Formulation, budget: &Budget<'_>) -> Option<Trips> {
    let [journeys] = &formulation.subproblems[..] else { return None };
    let network = &journeys.network;
    let suits = journeys.always_packs
        && journeys.min_paths == 0.0
        && !network.arcs.stops.items().is_empty()
        && network.resource_model().is_separable()
        && matches!(network.resources[0].role, Role::Declared(_))
        && network.symmetry.is_none()
        && network.binaries.is_none()
        && network.classes[SINK + 1..].iter().all(|&class| formulation.is_exclusive(class));
    if !suits || !has_distinct_times(network) {
        return None;
    }
    let fleet_rows = fleet_rows(formulation, journeys)?;

    let is_direct: Vec<bool> = network.arcs.stops.iter().map(<[u32]>::is_empty).collect();
    let journey_arcs: Vec<u32> = (0..network.arc_count() as u32).filter(|&arc| is_direct[arc as usize]).collect();
    let mut first_arcs = vec![None; network.vertex_count()];
    let mut last_arcs = first_arcs.clone();
    for (&arc, own) in journey_arcs.iter().zip(0..) {
        let slot = match [network.tail(arc as usize), network.head(arc as usize)] {
            [SOURCE, SINK] => continue,
            [SOURCE, head] => &mut first_arcs[head],
            [tail, SINK] => &mut last_arcs[tail],
            _ => continue,
        };
        if slot.replace(own).is_some() {
            return None;
        }
    }
    let mut reloads = FxHashMap::default();
    for arc in (0..network.arc_count()).filter(|&arc| !is_direct[arc]) {
        budget.reserve(32)?;
        let ends = (network.arcs.tails[arc], network.arcs.heads[arc]);
        let parts = [last_arcs[ends.0 as usize]?, first_arcs[ends.1 as usize]?];
        let parts = parts.map(|part| journey_arcs[part as usize] as usize);
        if !is_reload(network, arc, parts) || reloads.insert(ends, arc as u32).is_some() {
            return None;
        }
    }

    budget.reserve(network.arc_count() * (100 + size_of::<ResourceExtension>() * network.resources.len()))?;
    let mut trips = formulation.clone();
    let sets = formulation.classes.sets as f64;
    trips.vehicles = Some((journeys.max_paths + DERIVED_LIMIT).min(sets) as usize);
    for row in fleet_rows {
        (trips.rows[row].upper, trips.rows[row].is_lazy) = (f64::INFINITY, true);
    }
    let Subproblem { network: own, max_paths, .. } = &mut trips.subproblems[Trips::SUBPROBLEM];
    *max_paths = sets;
    let mut arcs = std::mem::take(&mut own.arcs);
    arcs.retain(&is_direct, budget)?;
    own.set_arcs(arcs, budget)?;
    own.arc_terms.retain(&is_direct);
    own.refills = journey_arcs.iter().map(|&arc| network.refills[arc as usize]).collect();
    own.is_repeatable = vec![false; journey_arcs.len()];
    (own.vertex_count() == network.vertex_count()).then_some(Trips {
        formulation: trips,
        journey_arcs,
        first_arcs,
        last_arcs,
        reloads,
    })
}

/// Whether floating point tells the times of a day well apart, and each trip ends after it has started.
fn has_distinct_times(network: &Network) -> bool {
    let Window { lowest, highest } = network.day();
    let size = lowest.abs().max(highest.abs());
    let takes_time = |&arc: &u32| network.extensions(arc as usize)[0].consumption > DERIVED_LIMIT * size;
    size < MAX_DAYS * (highest - lowest) && network.outgoing[SOURCE].iter().all(takes_time)
}

/// The rows that count the paths, if all they do is limit their number.
fn fleet_rows(formulation: &Formulation, journeys: &Subproblem) -> Option<Vec<usize>> {
    let Network { vertex_terms, arc_terms, .. } = &journeys.network;
    let of_free = formulation.free.iter().flat_map(|variable| &variable.terms);
    let terms = vertex_terms.items().iter().chain(arc_terms.items()).chain(of_free);
    let only_limits = |&(row, value): &(u32, f64)| {
        let own = &formulation.rows[row as usize];
        value > 0.0
            && own.lower <= 0.0
            && own.upper.is_finite()
            && terms.clone().filter(|term| term.0 == row).count() == 1
    };
    let rows = vertex_terms[SINK].iter().map(|term| only_limits(term).then_some(term.0 as usize));
    rows.chain(journeys.count_row.map(|row| Some(row.index()))).collect()
}

/// Whether an arc does what the `last` arc of one trip and the `first` of the next do.
fn is_reload(network: &Network, arc: usize, [last, first]: [usize; 2]) -> bool {
    let [cost, last_cost, first_cost] = [arc, last, first].map(|arc| network.arcs.costs[arc]);
    let entries = |arc: usize| network.arc_terms[arc].iter().map(|&(row, value)| Entry::new(row.into(), value));
    let mut difference: Vec<_> = entries(last).chain(entries(first)).chain(entries(arc).map(Entry::negated)).collect();
    add_up(&mut difference);
    let does_the_same = |(position, &own): (usize, &ResourceExtension)| {
        let resource = network.resources[position];
        let [last, first] = [last, first].map(|arc| network.extensions(arc)[position]);
        let (joined, room) = match position {
            0 => (last.followed_by(first), last.lower.abs()),
            _ => {
                let lower = first.apply(resource.start);
                (ResourceExtension { consumption: f64::NEG_INFINITY, lower, ..last }, last.max_input.abs())
            }
        };
        (position == 0 || resource.start <= first.max_input)
            && joined.dominates(own, resource.slack.unwrap_or(0.0))
            && own.dominates(joined, DERIVED_LIMIT * room.max(joined.max_input.abs()))
    };
    (cost - (last_cost + first_cost)).abs() <= REORDERED_SUM * (last_cost.abs() + first_cost.abs())
        && difference.is_empty()
        && network.extensions(arc).iter().enumerate().all(does_the_same)
}
