//! Looks for a better incumbent with what the node's LP knows, on a share of the work.

use std::sync::Arc;

use super::NodeSolver;
use crate::engine::effort::{MILLISECOND, Task, Work};
use crate::engine::generation::{Exit, Generation, Proof};
use crate::engine::heuristics::{dive, search_neighbourhood, solve_restricted};
use crate::engine::pricing::{Halt, Pace, Stage};
use crate::engine::row::Row;
use crate::engine::search::explore;
use crate::engine::tuning::TUNING;
use crate::engine::{Switch, Technique};

/// When the heuristics that start from a node are next due, in work of all threads.
#[derive(Default)]
pub(crate) struct Schedule {
    next_dive: Work,
    dive_failures: u64,
    next_false_gap: Work,
}

impl NodeSolver<'_, '_> {
    /// Gets the root its first columns and a solution, since exact pricing may take long.
    pub(super) fn prepare_root(&mut self) -> Result<(), Exit> {
        let run = self.run;
        if self.node.bound.is_finite() || !self.master.columns.is_empty() || self.node.depth > 0 || run.is_due(0) {
            return Ok(());
        }
        if run.companion.is_present() {
            let wanted = TUNING.seeds_per_set * run.formulation.sites.sets;
            self.master.add_columns(run.companion.first_columns(run, wanted));
            return Ok(());
        }
        if run.incumbent_value().is_none() && !run.has(Switch::NoHeuristics) && !run.settings.relax {
            let (rows, graphs) = (self.master.rows.clone(), self.node.graphs.clone());
            match (Generation { last_stage: Stage::Sparse, ..self.generation() }).converge(&graphs, &rows) {
                Ok(_) => self.improve(),
                Err(exit @ (Exit::Pruned | Exit::Halted(Halt::Stopped))) => return Err(exit),
                Err(_) => {}
            }
        }
        Ok(())
    }

    /// Searches among the paths of least reduced cost, as if the gap were smaller (Yang 2025). If that search ends,
    /// the node has no other solution within the false gap. Says whether the incumbent has improved.
    pub(super) fn try_false_gap(&mut self, proof: &mut Proof<'_>, rows: &[Arc<Row>]) -> Result<bool, Exit> {
        let (run, total, before) = (self.run, self.run.effort.total(), self.cutoff());
        // In a short run the routing search has most likely found the optimum.
        let is_early =
            total < TUNING.first_trial * MILLISECOND && run.companion.is_present() && !run.has(Switch::EagerHeuristics);
        let suits = self.node.scope.is_whole() && self.node.pool.is_none() && self.may_enumerate();
        if is_early || !suits || run.has(Switch::NoHeuristics) {
            return Ok(false);
        }
        let Some(mut schedule) = run.schedule.try_lock().ok().filter(|schedule| total >= schedule.next_false_gap)
        else {
            return Ok(false);
        };
        let (start, budget) = (run.effort.own(), (TUNING.trial_share * total as f64) as Work + TUNING.least_heuristic);
        run.effort.during(Task::Heuristics, || {
            let (mut gap, mut found) = (self.master.value() - proof.bound + TUNING.first_false_gap * self.gap(), None);
            while gap < before - proof.bound
                && run.effort.own() < start + budget / 2
                && let Ok(pool) =
                    self.useful_arcs(proof, gap).and_then(|_| self.enumerate(proof, rows, gap, budget / 4))
            {
                let is_large = pool.len() as Work * TUNING.trial_path_work > budget;
                found = Some((pool, proof.bound + gap));
                gap *= TUNING.false_gap_growth;
                if is_large || TUNING.first_false_gap * gap > self.gap() {
                    break;
                }
            }
            let Some((pool, ceiling)) = found else { return };
            self.node.master = self.master.snapshot();
            let mut trial = self.node.with_pool(run, pool);
            trial.scope.deadline = Some(run.effort.own() + budget);
            if explore(run, self.tools, trial).is_complete() {
                run.note(Technique::FalseGap, true);
                // A solution below the ceiling has all its paths in the pool, so the trial has seen it or cut it off.
                self.node.bound = self.node.bound.max(ceiling.min(run.cutoff().next_up()));
            }
        });
        let (now, has_improved) = (run.effort.total(), self.cutoff() < before);
        schedule.next_false_gap = if has_improved { now } else { TUNING.trial_spacing * now };
        if self.node.bound > self.cutoff() { Err(Exit::Pruned) } else { Ok(has_improved) }
    }

    pub(super) fn improve(&mut self) {
        let run = self.run;
        if run.has(Switch::NoHeuristics) || !self.node.scope.is_whole() || self.node.bound > self.cutoff() {
            return;
        }
        if run.companion.is_present() {
            run.companion.suggest(&self.master.support());
            if run.incumbent_value().is_some() && !run.has(Switch::EagerHeuristics) {
                return;
            }
        }
        let (total, start) = (run.effort.total(), run.effort.own());
        let Some(mut schedule) = run.schedule.try_lock().ok().filter(|schedule| total >= schedule.next_dive) else {
            return;
        };
        let budget = (TUNING.dive_share * total as f64) as Work;
        let before = run.cutoff();
        run.effort.during(Task::Heuristics, || {
            self.node.master = self.master.snapshot();
            dive(run, &mut self.tools.pricer, self.node, budget + 2 * TUNING.least_heuristic);
            if self.node.bound <= run.cutoff() {
                search_neighbourhood(run, self.tools, self.node, budget + 4 * TUNING.least_heuristic);
            }
            if run.cutoff() == before
                && self.node.bound <= before
                && schedule.dive_failures < TUNING.restricted_failures
            {
                let columns: Vec<_> = self
                    .master
                    .columns
                    .iter()
                    .filter(|column| column.is_elementary(run.formulation))
                    .cloned()
                    .collect();
                solve_restricted(run, &self.node.scope, &self.master.rows, &columns, TUNING.restricted_nodes);
            }
        });
        let spent = run.effort.own() - start;
        schedule.dive_failures = if run.cutoff() < before { 0 } else { schedule.dive_failures + 1 };
        let patience = if run.incumbent_value().is_some() {
            TUNING.dive_rest * (1 + schedule.dive_failures) - 1
        } else {
            schedule.dive_failures
        };
        schedule.next_dive = run.effort.total() + spent * patience.min(TUNING.most_dive_rest);
    }
}
