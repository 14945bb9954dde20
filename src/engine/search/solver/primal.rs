//! Looks for a better incumbent with what the node's LP knows, on a share of the work.

use std::sync::Arc;

use super::NodeSolver;
use crate::control::{WORK_PER_MS, Work};
use crate::engine::colgen::DualSolution;
use crate::engine::heuristics::{dive, neighbourhood};
use crate::engine::mip::solve_restricted;
use crate::engine::node::Node;
use crate::engine::pricing::{Pool, PricingStage};
use crate::engine::runtime::{Abort, Switch, Task, Technique};
use crate::engine::search::Search;
use crate::engine::types::{ColGenStop, Justification, Row};

/// The unit in which these heuristics get their least budgets.
const MIN_BUDGET: Work = 5 * WORK_PER_MS;

/// A dive gets this share of the work so far.
const DIVE_SHARE: f64 = 0.5;
/// After a dive the next one waits for a multiple of what it took, which grows by this with each failure.
const DIVE_BACKOFF: Work = 3;
const MAX_DIVE_BACKOFF: Work = 12;

/// Cbc's nodes on the restricted master, which is given up after `RESTRICTED_FAILURES` dives in vain.
const RESTRICTED_NODES: usize = 50;
const RESTRICTED_FAILURES: u64 = 2;

/// A search within a false gap gets this share of the work so far.
const FALSE_GAP_SHARE: f64 = 0.2;
/// Its pool gets one path for each so much of that work.
const WORK_PER_PATH: Work = 20_000;
/// Beside the local search, the first one begins after this much work.
const FIRST_FALSE_GAP_WORK: Work = 2000 * WORK_PER_MS;
/// After one in vain, the next waits until the work so far has grown by this factor.
const FALSE_GAP_BACKOFF: Work = 3;
/// The false gap starts at this share of the gap, and widens by `FALSE_GAP_GROWTH` while the pool is small.
const FIRST_FALSE_GAP: f64 = 0.0625;
const FALSE_GAP_GROWTH: f64 = 1.6;

/// When the heuristics that start from a node are next due, in work of all threads.
#[derive(Default)]
pub(crate) struct HeuristicSchedule {
    next_dive: Work,
    dive_failures: u64,
    next_false_gap: Work,
}

impl NodeSolver<'_, '_> {
    /// Gets the root its first columns and a solution, since exact pricing may take long.
    pub(super) fn prepare_root(&mut self) -> Result<(), ColGenStop> {
        let context = self.context;
        if self.node.record.bound.value().is_finite() || !self.master.columns.is_empty() || self.node.depth() > 0 {
            return Ok(());
        }
        context.tick(0);
        if context.should_stop() {
            return Ok(());
        }
        if let Some(local_search) = self.search.local_search {
            self.master.add_columns(local_search.first_columns());
        } else if self.search.incumbent.value().is_none()
            && !context.has(Switch::NoHeuristics)
            && !context.settings.relax
        {
            let relaxation = self.node.relaxation(&self.master);
            match self.column_generation(PricingStage::Sparse).converge(&relaxation) {
                Ok(_) => self.run_heuristics(),
                Err(stop @ (ColGenStop::Pruned(_) | ColGenStop::Aborted(Abort::Stopped))) => return Err(stop),
                Err(_) => {}
            }
        }
        Ok(())
    }

    /// Passes the LP's solution to the local search. Where that has found nothing, dives, searches a neighbourhood and
    /// solves the restricted master as a MIP.
    pub(super) fn run_heuristics(&mut self) {
        let Search { context, incumbent, local_search, heuristics, .. } = self.search;
        if context.has(Switch::NoHeuristics) || !self.node.scope.is_whole() || self.prune_by_bound().is_err() {
            return;
        }
        if let Some(local_search) = local_search {
            local_search.suggest(&self.master.support());
            if incumbent.value().is_some() && !context.has(Switch::EagerHeuristics) {
                return;
            }
        }
        let total = context.work.total();
        let Some(mut schedule) = heuristics.try_lock().ok().filter(|schedule| total >= schedule.next_dive) else {
            return;
        };
        let start = context.work.own();
        let cutoff = incumbent.cutoff();
        let budget = (DIVE_SHARE * total as f64) as Work;
        context.work.during(Task::Heuristics, || {
            self.node.warm.master = self.master.snapshot();
            dive(context, incumbent, &mut self.worker.pricer, self.node, budget + 2 * MIN_BUDGET);
            if self.prune_by_bound().is_ok()
                && let Some(part) = neighbourhood(context.formulation, incumbent, self.node)
            {
                self.explore_within(part, budget + 4 * MIN_BUDGET);
            }
            if incumbent.cutoff() == cutoff
                && self.prune_by_bound().is_ok()
                && schedule.dive_failures < RESTRICTED_FAILURES
            {
                let elementary = self.master.columns.iter().filter(|column| column.is_elementary(context.formulation));
                let columns: Vec<_> = elementary.cloned().collect();
                solve_restricted(context, incumbent, &self.node.scope, &self.master.rows, &columns, RESTRICTED_NODES);
            }
        });
        schedule.dive_failures = if incumbent.cutoff() < cutoff { 0 } else { schedule.dive_failures + 1 };
        let backoff = match incumbent.value() {
            Some(_) => DIVE_BACKOFF * (1 + schedule.dive_failures) - 1,
            None => schedule.dive_failures,
        };
        schedule.next_dive = context.work.total() + (context.work.own() - start) * backoff.min(MAX_DIVE_BACKOFF);
    }

    /// Searches among the paths of least reduced cost, as if the gap were smaller (Yang 2025). If that search ends,
    /// the node has no other solution within the false gap. Says whether the incumbent has improved.
    pub(super) fn try_false_gap(&mut self, dual: &mut DualSolution<'_>, rows: &[Arc<Row>]) -> Result<bool, ColGenStop> {
        let Search { context, incumbent, local_search, heuristics, .. } = self.search;
        let total = context.work.total();
        // In a short run the local search has most likely found the optimum.
        let is_early = total < FIRST_FALSE_GAP_WORK && local_search.is_some() && !context.has(Switch::EagerHeuristics);
        let suits = self.node.scope.is_whole() && !self.has_pool() && self.may_enumerate();
        if is_early || !suits || context.has(Switch::NoHeuristics) {
            return Ok(false);
        }
        let Some(mut schedule) = heuristics.try_lock().ok().filter(|schedule| total >= schedule.next_false_gap) else {
            return Ok(false);
        };
        let cutoff = self.cutoff();
        let budget = (FALSE_GAP_SHARE * total as f64) as Work + MIN_BUDGET;
        context.work.during(Task::Heuristics, || {
            let Some((pool, ceiling)) = self.widest_false_gap(dual, rows, cutoff, budget) else { return };
            self.node.warm.master = self.master.snapshot();
            let has_ended =
                self.explore_within(self.node.with(self.node.warm.with_pool(context.formulation, pool)), budget);
            if has_ended && self.node.log.is_none() {
                context.note(Technique::FalseGap, true);
                // A solution below the ceiling has all its paths in the pool, so that search has seen it or cut it off.
                self.node.record.bound.raise(ceiling.min(incumbent.cutoff().next_up()), Justification::FalseGap);
            }
        });
        let has_improved = self.cutoff() < cutoff;
        schedule.next_false_gap = context.work.total() * if has_improved { 1 } else { FALSE_GAP_BACKOFF };
        self.prune_by_bound().map(|()| has_improved)
    }

    /// The largest pool that the budget allows, and the cost below which it holds all solutions.
    fn widest_false_gap(
        &mut self,
        dual: &mut DualSolution<'_>,
        rows: &[Arc<Row>],
        cutoff: f64,
        budget: Work,
    ) -> Option<(Pool, f64)> {
        let end = self.context.work.own() + budget / 2;
        let bound = dual.bound.value;
        let mut gap = self.master.value() - bound + FIRST_FALSE_GAP * self.gap();
        let mut widest = None;
        while gap < cutoff - bound
            && self.context.work.own() < end
            && let Ok(pool) = self.useful_arcs(dual, gap).and_then(|_| self.enumerate(dual, rows, gap, budget / 4))
        {
            let is_large = pool.len() as Work * WORK_PER_PATH > budget;
            widest = Some((pool, bound + gap));
            gap *= FALSE_GAP_GROWTH;
            if is_large || FIRST_FALSE_GAP * gap > self.gap() {
                break;
            }
        }
        widest
    }

    /// Searches a part of this node, and says whether that search has ended within the budget.
    fn explore_within(&mut self, mut part: Node, budget: Work) -> bool {
        part.scope.deadline = Some(self.context.work.own() + budget);
        self.search.explore(self.worker, part).is_complete()
    }
}
