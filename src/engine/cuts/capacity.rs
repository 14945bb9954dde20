//! Rounded capacity cuts (Laporte and Nobert 1983), found by growing a set from every seed.
//!
//! A refill breaks a run just as leaving the set does, so the cuts count trips and hold for paths that refill.

use ordered_float::OrderedFloat;
use rustc_hash::FxHashSet;

use super::MIN_VIOLATION;
use super::flows::{are_alike, flows};
use crate::engine::runtime::WorkCounter;
use crate::engine::types::{CapacityCut, Row, RowKind, RunLimit, Support};
use crate::formulation::{ClassId, Formulation};
use crate::tolerance::RUN;
use crate::util::lists::Lists;
use crate::util::sparse::mix;

/// The cuts of one round. More of them slow the LP more than they save rounds.
const MAX_CUTS: usize = 40;

/// Violations are divided by this power of a cut's size, as small sets make sparse rows.
const SIZE_POWER: f64 = 0.25;

/// A cut that a fractional solution violates.
pub(super) struct Violated {
    pub violation: f64,
    /// The runs that it demands.
    pub runs: f64,
    pub cut: CapacityCut,
}

pub(crate) fn separate_capacity(formulation: &Formulation, support: &Support, counter: &WorkCounter) -> Vec<Row> {
    let mut found = Vec::new();
    for (position, capacity) in formulation.capacities.iter().enumerate() {
        let limit = RunLimit::Capacity(position);
        let flows = flows(formulation, support, limit);
        let mut growth = Growth::new(&capacity.demands, &flows);
        for seed in formulation.partitioned_sets() {
            // By flow alone, and by flow plus demand, which is the slack of the unrounded inequality.
            for demand_weight in [0.0, 1.0] {
                growth.grow_from(seed, demand_weight);
            }
        }
        counter.add(growth.work);
        for (violation, sets) in growth.found {
            let runs = runs_needed(sets.iter().map(|&set| capacity.demands[set]).sum());
            found.push(Violated { violation, runs, cut: CapacityCut { limit, sets } });
        }
    }
    select(found)
}

/// The rows for a varied choice of the cuts.
pub(super) fn select(mut found: Vec<Violated>) -> Vec<Row> {
    found.sort_by_key(|own| OrderedFloat(-own.violation / (own.cut.sets.len() as f64).powf(SIZE_POWER)));
    let mut chosen: Vec<Violated> = Vec::new();
    for own in found {
        let is_alike = |other: &Violated| other.cut.limit == own.cut.limit && are_alike(&other.cut.sets, &own.cut.sets);
        if chosen.len() < MAX_CUTS && !chosen.iter().any(is_alike) {
            chosen.push(own);
        }
    }
    let row = |own: Violated| Row { lower: own.runs, upper: f64::INFINITY, kind: RowKind::Capacity(own.cut) };
    chosen.into_iter().map(row).collect()
}

/// A run carries at most 1, and each set of a cut is visited. The demands come from the widened limits.
fn runs_needed(demand: f64) -> f64 {
    (demand - RUN).ceil().max(1.0)
}

struct Growth<'a> {
    demands: &'a [f64],
    flows: &'a Lists<(ClassId, f64)>,
    members: Vec<ClassId>,
    /// The sets outside that some flow joins to a member.
    frontier: Vec<ClassId>,
    /// By set: its flow to the members.
    attachment: Vec<f64>,
    /// The sets that some growth has passed through. From one of those it would only repeat that growth.
    /// These are hashes: a collision passes over a cut, and makes none invalid.
    passed: FxHashSet<u64>,
    reported: FxHashSet<u64>,
    found: Vec<(f64, Vec<ClassId>)>,
    work: u64,
}

impl<'a> Growth<'a> {
    fn new(demands: &'a [f64], flows: &'a Lists<(ClassId, f64)>) -> Self {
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

    fn grow_from(&mut self, seed: ClassId, demand_weight: f64) {
        let mut inside = 0.0;
        let mut demand = 0.0;
        let mut hash = 0_u64;
        // The most violated set so far for the number of runs at hand: its violation, size and one set more or less.
        let mut best: Option<(f64, usize, Option<ClassId>)> = None;
        let mut next = Some(seed);
        while let Some(set) = next {
            let runs_before = runs_needed(demand);
            inside += self.attachment[set];
            demand += self.demands[set];
            hash = hash.wrapping_add(mix(set.0.into()));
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
                if violation > best.map_or(MIN_VIOLATION, |best| best.0 + 1e-9) {
                    best = Some((violation, size, toggled));
                }
            };
            consider(violation(inside, size, demand), None);
            let of = |set: ClassId| (self.attachment[set], self.demands[set]);
            for (&other, (flow, share)) in self.frontier.iter().map(|set| (set, of(*set))) {
                consider(violation(inside + flow, size + 1, demand + share), Some(other));
            }
            for (&member, (flow, share)) in self.members.iter().filter(|_| size > 2).map(|set| (set, of(*set))) {
                if flow < 1.0 {
                    consider(violation(inside - flow, size - 1, demand - share), Some(member));
                }
            }
            self.work += 100 + 6 * (self.frontier.len() + size) as u64;
            next = self.frontier.iter().copied().max_by_key(|&set| OrderedFloat(of(set).0 + demand_weight * of(set).1));
        }
        self.report(best);
        self.members.drain(..).chain(self.frontier.drain(..)).for_each(|set| self.attachment[set] = 0.0);
    }

    fn add(&mut self, set: ClassId) {
        self.frontier.retain(|&other| other != set);
        self.members.push(set);
        for &(other, flow) in &self.flows[set] {
            if self.attachment[other] == 0.0 && other != self.members[0] {
                self.frontier.push(other);
            }
            self.attachment[other] += flow;
        }
    }

    fn report(&mut self, best: Option<(f64, usize, Option<ClassId>)>) {
        let Some((violation, size, toggled)) = best else { return };
        let mut sets = self.members[..size].to_vec();
        match toggled {
            Some(set) if sets.contains(&set) => sets.retain(|&member| member != set),
            _ => sets.extend(toggled),
        }
        if self.reported.insert(sets.iter().fold(0, |hash: u64, &set| hash.wrapping_add(mix(set.0.into())))) {
            sets.sort_unstable();
            self.found.push((violation, sets));
        }
    }
}
