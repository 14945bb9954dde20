//! What the search makes of a formulation's resources and sets, across all subproblems.

use ordered_float::OrderedFloat;
use rustc_hash::FxHashMap;

use super::tuning::TUNING;
use crate::formulation::{Formulation, Network, Role, SINK, SOURCE};
use crate::util::lists::Lists;

pub(super) const NONE: u32 = u32::MAX;

pub(super) struct Shape {
    /// By subproblem, then resource: the slot in which the search follows it, or `NONE` where it holds by construction.
    /// Resources that subproblems declare alike share a slot, and so a penalty.
    pub slots: Vec<Vec<u32>>,
    pub slot_count: usize,
    /// By set: the set that must be on the same path, or `NONE`.
    pub partners: Vec<u32>,
    /// By set: whether it comes after its partner.
    pub is_delivery: Vec<bool>,
    pub has_pairs: bool,
}

impl Shape {
    pub fn new(formulation: &Formulation) -> Self {
        let sets = formulation.classes.sets;
        let mut partners = vec![NONE; sets];
        let mut is_delivery = vec![false; sets];
        let mut kinds = FxHashMap::default();
        let mut slots = Vec::new();
        for network in formulation.subproblems.iter().map(|subproblem| &subproblem.network) {
            let mut own = vec![NONE; network.resources.len()];
            // A `Shift` keeps their limit.
            let stand_ins = network.plain_span().and_then(|span| span.stand_ins);
            for (resource, role) in network.resources.iter().map(|resource| resource.role).enumerate() {
                // These only end cycles, which a sequence of distinct sets does not have.
                if matches!(role, Role::Position | Role::Visits) || stand_ins.is_some_and(|own| own.contains(&resource))
                {
                    continue;
                }
                // The two sides of an exact resource stand together, unless one is the main resource.
                let mut others = if resource == 0 { 1..own.len() } else { resource - 1..resource + 2 }.chain([0]);
                let twin = others.find(|&other| {
                    other != resource && network.resources.get(other).is_some_and(|other| other.role == role)
                });
                let pair = twin.and_then(|twin| request(network, [resource, twin], sets));
                let is_free = |set: u32, partner: u32| [NONE, partner].contains(&partners[set as usize]);
                if let Some((pickup, delivery)) = pair.filter(|&(a, b)| is_free(a, b) && is_free(b, a)) {
                    partners[pickup as usize] = delivery;
                    partners[delivery as usize] = pickup;
                    is_delivery[pickup as usize] = false;
                    is_delivery[delivery as usize] = true;
                    continue;
                }
                let kind = (role, twin.is_some_and(|twin| twin < resource));
                let next = kinds.len() as u32;
                own[resource] = *kinds.entry(kind).or_insert(next);
            }
            slots.push(own);
        }
        Self { slots, slot_count: kinds.len(), has_pairs: is_delivery.contains(&true), partners, is_delivery }
    }
}

/// The pickup and the delivery, if the two sides of an exact resource change only at two sets, by opposite amounts,
/// and just one of the two can come first.
fn request(network: &Network, sides: [usize; 2], sets: usize) -> Option<(u32, u32)> {
    [&network.arcs.heads, &network.arcs.tails].into_iter().find_map(|ends| {
        // For a rise and for a fall: the set, the amount, and whether the change works on the starting value.
        let mut changes: [Option<(u32, f64, bool)>; 2] = [None; 2];
        for (arc, &end) in ends.iter().enumerate() {
            let extensions = network.extensions(arc);
            let class = network.classes[end as usize];
            let gain = extensions[sides[0]].consumption;
            if gain != 0.0 {
                let change = changes[usize::from(gain < 0.0)].get_or_insert((class, gain.abs(), false));
                if (change.0, change.1) != (class, gain.abs()) || class as usize >= sets {
                    return None;
                }
                change.2 |= sides.iter().all(|&side| network.resources[side].start <= extensions[side].max_input);
            }
        }
        let rise = changes[0]?;
        let fall = changes[1]?;
        (rise.0 != fall.0 && rise.1 == fall.1 && rise.2 != fall.2).then_some(if rise.2 {
            (rise.0, fall.0)
        } else {
            (fall.0, rise.0)
        })
    })
}

/// Whether the network's paths are sequences of sets in an order of the search's choosing, and its tables fit.
pub(super) fn is_routing(network: &Network, sets: usize) -> bool {
    let is_set = |vertex: usize| (network.classes[vertex] as usize) < sets;
    let has_stops = (SINK + 1..network.vertex_count()).any(|vertex| !is_set(vertex));
    let joins_sets = (0..network.arc_count()).any(|arc| is_set(network.tail(arc)) && is_set(network.head(arc)));
    let fits = network.vertex_count().pow(2) <= TUNING.pairs_per_arc * network.arc_count() + TUNING.free_pairs;
    fits && (!network.is_acyclic || !has_stops || joins_sets)
}

/// How far apart the two ends of an arc are, by the best measure that the network has.
#[derive(Clone, Debug)]
pub(super) enum Measure {
    Length,
    DependentCost,
    /// Arcs cost nothing of their own, but the next ranked objective has a price for them. This is one over its mean.
    TieBreak(f64),
    /// Arcs cost nothing of their own, so the share of the resources that they use stands in. By resource: one over
    /// its range.
    Consumption(Vec<f64>),
}

impl Measure {
    pub fn new(network: &Network, slots: &[u32]) -> Self {
        if network.arcs.lengths.iter().any(|&length| length != 0.0) {
            return Self::Length;
        }
        if network.arcs.min_dependent_costs.iter().any(|&dependent_cost| dependent_cost != 0.0) {
            return Self::DependentCost;
        }
        let tie_breaks: f64 = network.arcs.tie_breaks.iter().map(|&cost| f64::from(cost.abs())).sum();
        if tie_breaks > 0.0 && tie_breaks.is_finite() {
            return Self::TieBreak(network.arc_count() as f64 / tie_breaks);
        }
        let share = |(resource, &slot): (usize, &u32)| {
            let range = network.window(SINK, resource).highest - network.window(SOURCE, resource).lowest;
            let never_falls = (0..network.arc_count()).all(|arc| network.extensions(arc)[resource].consumption >= 0.0);
            if slot != NONE && range > 0.0 && never_falls { 1.0 / range } else { 0.0 }
        };
        Self::Consumption(slots.iter().enumerate().map(share).collect())
    }

    pub fn of(&self, network: &Network, arc: usize) -> f64 {
        match self {
            Self::Length => network.arcs.lengths[arc].into(),
            Self::DependentCost => network.arcs.min_dependent_costs[arc],
            Self::TieBreak(factor) => factor * f64::from(network.arcs.tie_breaks[arc]),
            Self::Consumption(shares) => {
                let used = shares.iter().zip(network.extensions(arc)).filter(|(share, _)| **share > 0.0);
                used.map(|(share, extension)| share * extension.consumption).sum()
            }
        }
    }
}

/// By set, the nearest sets. Unlike an ng-neighbourhood, this counts a set as near that only one direction joins.
pub(super) fn neighbours(formulation: &Formulation, measures: &[Measure]) -> Lists<u32> {
    let sets = formulation.classes.sets;
    let mut ways = vec![f32::INFINITY; sets * sets];
    for (subproblem, measure) in formulation.subproblems.iter().zip(measures) {
        let network = &subproblem.network;
        for arc in 0..network.arc_count() {
            let [from, to] = [network.tail(arc), network.head(arc)].map(|vertex| network.classes[vertex] as usize);
            if from < sets && to < sets {
                ways[from * sets + to] = ways[from * sets + to].min(measure.of(network, arc) as f32);
            }
        }
    }
    let mut lists = Lists::default();
    let mut near = Vec::new();
    for set in 0..sets {
        near.clear();
        near.extend((0..sets).filter(|&other| other != set).map(|other| {
            let there = ways[set * sets + other];
            let back = ways[other * sets + set];
            let way = if (there + back).is_finite() { (there + back) / 2.0 } else { there.min(back) };
            (OrderedFloat(f64::from(way)), other as u32)
        }));
        if near.len() > TUNING.neighbours {
            near.select_nth_unstable(TUNING.neighbours);
            near.truncate(TUNING.neighbours);
        }
        near.sort_unstable();
        lists.push(near.iter().map(|entry| entry.1));
    }
    lists
}
