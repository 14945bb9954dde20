//! Looks for a better incumbent with what the node's LP knows, on a share of the work.

use serde::{Deserialize, Serialize};

use super::{NodeSolver, WorkerState};
use crate::control::{WORK_PER_MS, Work};
use crate::engine::heuristics::{LONG_WORK, dive, neighbourhood};
use crate::engine::mip::solve_restricted;
use crate::engine::node::Node;
use crate::engine::pricing::PricingStage;
use crate::engine::runtime::{Abort, Switch, Task, Technique};
use crate::engine::search::Search;
use crate::engine::types::ColGenStop;

/// The unit in which these heuristics get their least budgets.
pub(super) const MIN_BUDGET: Work = 5 * WORK_PER_MS;

/// A dive gets this share of the work so far. Beside the local search that shrinks with each failure, down to a third.
const DIVE_SHARE: f64 = 0.5;
/// After a dive the next one waits for a multiple of what it took, which grows by this with each failure.
const DIVE_BACKOFF: Work = 3;
const MAX_DIVE_BACKOFF: Work = 12;

/// Beside the local search, a heuristic has fully succeeded if it gains this share of the gap, or of the value.
const SUCCESS_OF_GAP: f64 = 0.1;
const SUCCESS_OF_VALUE: f64 = 0.001;

/// Cbc's nodes on the restricted master, which is given up after `RESTRICTED_FAILURES` dives in vain.
const RESTRICTED_NODES: usize = 50;
const RESTRICTED_FAILURES: u64 = 2;

/// When the heuristics that start from a node are next due, in work of all threads.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct HeuristicSchedule {
    next_dive: Work,
    dive_failures: u64,
    pub(super) next_false_gap: Work,
}

impl HeuristicSchedule {
    /// Failures shrink it where the dive is second to the local search.
    fn dive_budget(&self, total: Work, is_second: bool) -> Work {
        let parts = if is_second { 1 + self.dive_failures.min(2) } else { 1 };
        (DIVE_SHARE * total as f64) as Work / parts
    }

    fn record_dive(&mut self, search: Search<'_>, success: f64, took: Work) {
        self.dive_failures = ((self.dive_failures + 1) as f64 * (1.0 - success)).round() as u64;
        let backoff = match search.incumbent.value() {
            Some(_) => DIVE_BACKOFF * (1 + self.dive_failures) - 1,
            None => self.dive_failures,
        };
        self.next_dive = search.context.work.total() + took * backoff.min(MAX_DIVE_BACKOFF);
    }
}

impl<'a> Search<'a> {
    /// Dives from a copy of a node, while another worker goes on with the node itself.
    pub(in crate::engine::search) fn dive_beside(self, worker: &WorkerState<'a>, node: &Node) {
        let Search { context, incumbent, local_search, heuristics, .. } = self;
        let Ok(mut schedule) = heuristics.try_lock() else { return };
        let (start, cutoff) = (context.work.own(), incumbent.cutoff());
        let budget = schedule.dive_budget(context.work.total(), true);
        dive(context, incumbent, local_search, &worker.pricer, node, budget + 2 * MIN_BUDGET);
        context.note(Technique::DiveBesideNode, true);
        schedule.record_dive(self, self.success(node, cutoff), context.work.own() - start);
    }

    /// From 0 to 1, for a heuristic that began at this cutoff. With real costs, many gains are too small to help the proof.
    pub(super) fn success(self, node: &Node, old_cutoff: f64) -> f64 {
        let cutoff = self.incumbent.cutoff();
        if cutoff >= old_cutoff || old_cutoff.is_infinite() || self.local_search.is_none() {
            return f64::from(cutoff < old_cutoff);
        }
        let gap = (old_cutoff - node.record.bound.value()).max(0.0);
        let enough = (SUCCESS_OF_GAP * gap).min(SUCCESS_OF_VALUE * self.context.formulation.scale.size(cutoff));
        ((old_cutoff - cutoff) / enough).min(1.0)
    }
}

impl NodeSolver<'_, '_> {
    /// Gets the root its first columns and a solution, since exact pricing may take long.
    pub(super) fn prepare_root(&mut self) -> Result<(), ColGenStop> {
        let context = self.context;
        if std::mem::replace(&mut self.node.warm.history.has_begun, true) || self.node.depth() > 0 {
            return Ok(());
        }
        context.tick(0);
        if context.should_stop() {
            return Ok(());
        }
        if let Some(local_search) = self.search.local_search {
            self.master.add_columns(local_search.first_columns(context.formulation.vehicles.is_some()));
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

    /// Passes the LP's solution to the local search. Dives in a long run, or where that has found nothing. In the latter case it
    /// also searches a neighbourhood and solves the restricted master as a MIP.
    pub(super) fn run_heuristics(&mut self) {
        let Search { context, incumbent, local_search, heuristics, .. } = self.search;
        if context.has(Switch::NoHeuristics) || !self.node.scope.is_whole() || self.prune_by_bound().is_err() {
            return;
        }
        let total = context.work.total();
        local_search.iter().for_each(|local_search| local_search.suggest(&self.master.support()));
        let is_second = local_search.is_some() && incumbent.value().is_some() && !context.has(Switch::EagerHeuristics);
        if is_second && total < LONG_WORK && !context.has(Switch::EagerThreads) {
            return;
        }
        let Some(mut schedule) = heuristics.try_lock().ok().filter(|schedule| total >= schedule.next_dive) else {
            return;
        };
        // The node has a cutoff, so it need not wait for a better one.
        if let Some(hand_over) = self.hand_over_dive.filter(|_| is_second && context.workers.idle() > 0) {
            drop(schedule);
            return hand_over(self.worker.clone(), self.node.with(self.progress()));
        }
        let (start, cutoff) = (context.work.own(), incumbent.cutoff());
        let budget = schedule.dive_budget(total, is_second);
        context.work.during(Task::Heuristics, || {
            self.node.warm.master = self.master.snapshot();
            dive(context, incumbent, local_search, &self.worker.pricer, self.node, budget + 2 * MIN_BUDGET);
            if is_second {
                return;
            }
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
        schedule.record_dive(self.search, self.search.success(self.node, cutoff), context.work.own() - start);
    }

    /// Searches a part of this node, and says whether that search has ended within the budget.
    pub(super) fn explore_within(&mut self, mut part: Node, budget: Work) -> bool {
        part.scope.deadline = Some(self.context.work.own() + budget);
        self.search.explore(self.worker, part).is_complete()
    }
}
