//! Rounded capacity cuts (Laporte and Nobert 1983), found by growing a set from every seed.
//!
//! A refill breaks a run just as leaving the set does, so the cuts count trips and hold for paths that refill.

use rustc_hash::FxHashSet;

use super::flows::{are_alike, flows};
use super::{LEAST_VIOLATION, Support};
use crate::engine::effort::Effort;
use crate::engine::row::{CapacityCut, Row, RowKind};
use crate::engine::tuning::TUNING;
use crate::lists::Lists;
use crate::ordered::Ordered;
use crate::presolve::Formulation;
use crate::sparse::mix;
use crate::tolerance::RUN;

pub(crate) fn separate_capacity(formulation: &Formulation, support: &Support, effort: &Effort) -> Vec<Row> {
    let mut found = Vec::new();
    for (capacity, facts) in formulation.capacities.iter().enumerate() {
        let flows = flows(formulation, support, capacity);
        let mut growth = Growth::new(&facts.demands, &flows);
        let seeds = (0..formulation.sites.sets).filter(|&set| formulation.sets[set].is_partitioned());
        for seed in seeds {
            // By flow alone, and by flow plus demand, which is the slack of the unrounded inequality.
            for demand_weight in [0.0, 1.0] {
                growth.grow_from(seed, demand_weight);
            }
        }
        effort.add(growth.work);
        let runs = |sets: &[u32]| runs_needed(sets.iter().map(|&set| facts.demands[set as usize]).sum());
        found.extend(
            growth.found.into_iter().map(|(violation, sets)| (violation, runs(&sets), CapacityCut { capacity, sets })),
        );
    }
    select(found)
}

/// The rows for a varied choice of cuts, each of which comes with its violation and the runs that it demands.
pub(super) fn select(mut found: Vec<(f64, f64, CapacityCut)>) -> Vec<Row> {
    // Small sets make sparse rows.
    found.sort_by_key(|(violation, _, cut)| Ordered(-violation / (cut.sets.len() as f64).powf(TUNING.size_power)));
    let mut chosen: Vec<(f64, CapacityCut)> = Vec::new();
    for (_, runs, cut) in found {
        if chosen.len() < TUNING.capacity_cuts
            && !chosen.iter().any(|(_, other)| other.capacity == cut.capacity && are_alike(&other.sets, &cut.sets))
        {
            chosen.push((runs, cut));
        }
    }
    chosen.into_iter().map(|(lower, cut)| Row { lower, upper: f64::INFINITY, kind: RowKind::Capacity(cut) }).collect()
}

/// A run carries at most 1, and each set of a cut is visited. The demands come from the widened limits.
fn runs_needed(demand: f64) -> f64 {
    (demand - RUN).ceil().max(1.0)
}

struct Growth<'a> {
    demands: &'a [f64],
    flows: &'a Lists<(u32, f64)>,
    members: Vec<u32>,
    /// The sets outside that some flow joins to a member.
    frontier: Vec<u32>,
    /// By set: its flow to the members.
    attachment: Vec<f64>,
    /// The sets that some growth has passed through. From one of those it would only repeat that growth.
    /// These are hashes: a collision passes over a cut, and makes none invalid.
    passed: FxHashSet<u64>,
    reported: FxHashSet<u64>,
    found: Vec<(f64, Vec<u32>)>,
    work: u64,
}

impl<'a> Growth<'a> {
    fn new(demands: &'a [f64], flows: &'a Lists<(u32, f64)>) -> Self {
        let (members, frontier, found) = Default::default();
        let (passed, reported) = Default::default();
        Self {
            demands,
            flows,
            members,
            frontier,
            attachment: vec![0.0; demands.len()],
            passed,
            reported,
            found,
            work: 0,
        }
    }

    fn grow_from(&mut self, seed: usize, demand_weight: f64) {
        let (mut inside, mut demand, mut hash) = (0.0, 0.0, 0_u64);
        // The most violated set so far for the number of runs at hand: its violation, size and one set more or less.
        let mut best: Option<(f64, usize, Option<u32>)> = None;
        let mut next = Some(seed as u32);
        while let Some(set) = next {
            let runs_before = runs_needed(demand);
            inside += self.attachment[set as usize];
            demand += self.demands[set as usize];
            hash = hash.wrapping_add(mix(set.into()));
            if !self.passed.insert(hash ^ demand_weight.to_bits()) {
                break;
            }
            self.add(set);
            if runs_needed(demand) > runs_before {
                self.report(best.take());
            }

            let size = self.members.len();
            let violation = |inside: f64, size: usize, demand: f64| inside - size as f64 + runs_needed(demand);
            let mut consider = |violation: f64, toggled| {
                if violation > best.map_or(LEAST_VIOLATION, |best| best.0 + 1e-9) {
                    best = Some((violation, size, toggled));
                }
            };
            consider(violation(inside, size, demand), None);
            let of = |set: u32| (self.attachment[set as usize], self.demands[set as usize]);
            for (&other, (flow, share)) in self.frontier.iter().map(|set| (set, of(*set))) {
                consider(violation(inside + flow, size + 1, demand + share), Some(other));
            }
            for (&member, (flow, share)) in self.members.iter().filter(|_| size > 2).map(|set| (set, of(*set))) {
                if flow < 1.0 {
                    consider(violation(inside - flow, size - 1, demand - share), Some(member));
                }
            }
            self.work += 100 + 6 * (self.frontier.len() + size) as u64;
            next = self.frontier.iter().copied().max_by_key(|&set| Ordered(of(set).0 + demand_weight * of(set).1));
        }
        self.report(best);
        self.members.drain(..).chain(self.frontier.drain(..)).for_each(|set| self.attachment[set as usize] = 0.0);
    }

    fn add(&mut self, set: u32) {
        self.frontier.retain(|&other| other != set);
        self.members.push(set);
        for &(other, flow) in &self.flows[set as usize] {
            if self.attachment[other as usize] == 0.0 && other != self.members[0] {
                self.frontier.push(other);
            }
            self.attachment[other as usize] += flow;
        }
    }

    fn report(&mut self, best: Option<(f64, usize, Option<u32>)>) {
        let Some((violation, size, toggled)) = best else { return };
        let mut sets = self.members[..size].to_vec();
        match toggled {
            Some(set) if sets.contains(&set) => sets.retain(|&member| member != set),
            _ => sets.extend(toggled),
        }
        if self.reported.insert(sets.iter().fold(0, |hash: u64, &set| hash.wrapping_add(mix(set.into())))) {
            sets.sort_unstable();
            self.found.push((violation, sets));
        }
    }
}
