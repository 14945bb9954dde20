//! k-path cuts (Kohl, Desrosiers, Madsen, Solomon and Soumis 1999): the rows of capacity cuts, with the number of runs
//! bounded by any resources. A refill between two sets is part of the run, so they hold for paths that refill.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::capacity::{Violated, select};
use super::flows::{Group, flows, grow_along};
use super::run_search::are_too_few;
use super::runs::ResourceRelaxation;
use crate::control::{WORK_PER_MS, Work};
use crate::engine::runtime::WorkCounter;
use crate::engine::types::{CapacityCut, Row, RunLimit, Support};
use crate::formulation::{ClassId, Formulation};

/// A relaxation has a table over all pairs of sets.
const MAX_SETS: usize = 400;

/// The largest group for the search, and for the relaxations.
const SEARCHED: usize = 28;
const MEASURED: usize = 60;
/// The most runs that a search rules out.
const MAX_RUNS: usize = 4;

/// The searches get `FIRST_WORK` and a share of all work so far. The share grows with each hard cut that they prove.
const FIRST_WORK: Work = 5 * WORK_PER_MS;
const FIRST_SHARE: f64 = 0.02;
const SHARE_PER_CUT: f64 = 0.03;
const MAX_SHARE: f64 = 0.15;
/// A cut is hard if its search takes this long.
const HARD_SEARCH: Work = WORK_PER_MS / 5;
/// One search gets a part in so many of what all get, and at most `MAX_SEARCH`.
const PARTS: Work = 5;
const MAX_SEARCH: Work = 40 * WORK_PER_MS;

/// A proof costs more than that of a capacity cut, so the cut must promise more.
const MIN_VIOLATION: f64 = 0.1;

#[derive(Clone, Default)]
pub(crate) struct KPathSeparator {
    relaxations: Option<Arc<[ResourceRelaxation]>>,
    /// By a sorted group and a number of runs: whether those are too few. `None` while only the relaxations have tried.
    verdicts: FxHashMap<(Vec<ClassId>, usize), Option<bool>>,
    search_work: Work,
    hard_cuts: u32,
    /// The calls in a row that found nothing, and how many are skipped for that.
    failures: u32,
    rest: u32,
}

impl KPathSeparator {
    pub fn separate(&mut self, formulation: &Formulation, support: &Support, counter: &WorkCounter) -> Vec<Row> {
        let count = formulation.classes.sets;
        let networks = || formulation.subproblems.iter().map(|subproblem| &subproblem.network);
        if self.rest > 0 || count > MAX_SETS || networks().any(|network| network.is_acyclic) {
            self.rest = self.rest.saturating_sub(1);
            return Vec::new();
        }
        let resources = networks().map(|network| network.numeric_resources()).min().unwrap_or(0);
        let relaxations = &*self.relaxations.get_or_insert_with(|| {
            (0..resources).filter_map(|resource| ResourceRelaxation::new(formulation, resource)).collect()
        });
        if relaxations.is_empty() {
            return Vec::new();
        }
        let flows = flows(formulation, support, RunLimit::AnyResource);
        let mut groups = Vec::new();
        let mut passed = FxHashSet::default();
        let mut work = 0;
        for seed in formulation.partitioned_sets() {
            work += grow_along(&flows, seed, MEASURED, &mut passed, |Group { sets, entries, next_flow }| {
                groups.push((sets.iter().copied().sorted_unstable().collect::<Vec<_>>(), entries, next_flow));
            });
        }
        // A search takes twice as long with each set.
        groups.sort_by_key(|(sets, ..)| sets.len());
        let mut found = Vec::new();
        for (sets, entries, next_flow) in groups {
            let runs = (entries + MIN_VIOLATION).floor().max(1.0);
            let verdict = self.verdicts.entry((sets.clone(), runs as usize)).or_insert_with(|| {
                relaxations
                    .iter()
                    .any(|relaxation| relaxation.rules_out(&sets, runs as usize, &mut work))
                    .then_some(true)
            });
            let share = (FIRST_SHARE + SHARE_PER_CUT * f64::from(self.hard_cuts)).min(MAX_SHARE);
            let allowance = FIRST_WORK + (share * counter.total() as f64) as Work;
            // Whole runs in the LP are mostly true ones. And the group is better with a set that follows it wholly.
            let is_promising = entries > runs + 0.01 && next_flow < 1.0 - MIN_VIOLATION;
            let is_affordable = sets.len() <= SEARCHED && runs as usize <= MAX_RUNS && self.search_work < allowance;
            if verdict.is_none() && is_promising && is_affordable {
                let (is_proven, spent) =
                    are_too_few(formulation, &sets, runs as usize, MAX_SEARCH.min(allowance / PARTS));
                *verdict = Some(is_proven);
                self.hard_cuts += u32::from(is_proven && spent > HARD_SEARCH);
                self.search_work += spent;
                work += spent;
            }
            if *verdict == Some(true) {
                let cut = CapacityCut { limit: RunLimit::AnyResource, sets };
                found.push(Violated { violation: runs + 1.0 - entries, runs: runs + 1.0, cut });
            }
        }
        counter.add(work);
        self.failures = if found.is_empty() { self.failures + 1 } else { 0 };
        self.rest = self.failures.saturating_sub(1);
        select(found)
    }
}
