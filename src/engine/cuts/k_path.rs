//! k-path cuts (Kohl, Desrosiers, Madsen, Solomon and Soumis 1999): the rows of capacity cuts, with the number of runs
//! bounded by any resources. A refill between two sets is part of the run, so they hold for paths that refill.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::capacity::{Violated, select};
use super::flows::{Group, flows, grow_along};
use super::runs::{ResourceRelaxation, needs_two_runs};
use crate::engine::runtime::WorkCounter;
use crate::engine::types::{CapacityCut, Row, RunLimit, Support};
use crate::formulation::{ClassId, Formulation};

/// A relaxation has a table over all pairs of sets.
const MAX_SETS: usize = 400;

/// The largest group for the search for one run, and for the relaxations.
const SEARCHED: usize = 10;
const MEASURED: usize = 60;

/// A proof costs more than that of a capacity cut, so the cut must promise more.
const MIN_VIOLATION: f64 = 0.1;

#[derive(Clone, Default)]
pub(crate) struct KPathSeparator {
    relaxations: Option<Arc<[ResourceRelaxation]>>,
    /// By a sorted group and a number of runs: whether those are too few.
    verdicts: FxHashMap<(Vec<ClassId>, usize), bool>,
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
        let mut found = Vec::new();
        let mut passed = FxHashSet::default();
        let mut work = 0;
        for seed in formulation.partitioned_sets() {
            let growth = grow_along(&flows, seed, MEASURED, &mut passed, |Group { sets, entries, .. }| {
                let runs = (entries + MIN_VIOLATION).floor().max(1.0);
                let mut sorted = sets.to_vec();
                sorted.sort_unstable();
                let is_too_few = *self.verdicts.entry((sorted, runs as usize)).or_insert_with(|| {
                    relaxations.iter().any(|relaxation| relaxation.rules_out(sets, runs as usize, &mut work))
                        || runs == 1.0
                            && entries > 1.01
                            && sets.len() <= SEARCHED
                            && networks().all(|network| needs_two_runs(network, sets, &mut work))
                });
                if is_too_few {
                    let mut sets = sets.to_vec();
                    sets.sort_unstable();
                    let cut = CapacityCut { limit: RunLimit::AnyResource, sets };
                    found.push(Violated { violation: runs + 1.0 - entries, runs: runs + 1.0, cut });
                }
            });
            work += growth;
        }
        counter.add(work);
        self.failures = if found.is_empty() { self.failures + 1 } else { 0 };
        self.rest = self.failures.saturating_sub(1);
        select(found)
    }
}
