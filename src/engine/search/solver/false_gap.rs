//! Searches among the paths of least reduced cost, as if the gap were smaller (Yang 2025).

use std::sync::Arc;

use super::NodeSolver;
use super::primal::MIN_BUDGET;
use crate::control::Work;
use crate::engine::colgen::DualSolution;
use crate::engine::heuristics::LONG_WORK;
use crate::engine::pricing::Pool;
use crate::engine::runtime::{Switch, Task, Technique};
use crate::engine::search::Search;
use crate::engine::types::{ColGenStop, Justification, Row};

/// A search within a false gap gets this share of the work so far.
const FALSE_GAP_SHARE: f64 = 0.2;
/// Its pool gets one path for each so much of that work.
const WORK_PER_PATH: Work = 20_000;
/// After one in vain, the next waits until the work so far has grown by this factor.
const FALSE_GAP_BACKOFF: f64 = 3.0;
/// The false gap starts at this share of the gap, and widens by `FALSE_GAP_GROWTH` while the pool is small.
const FIRST_FALSE_GAP: f64 = 0.0625;
const FALSE_GAP_GROWTH: f64 = 1.6;

impl NodeSolver<'_, '_> {
    /// If that search ends, the node has no other solution within the false gap. Says whether the incumbent has improved.
    pub(super) fn try_false_gap(&mut self, dual: &mut DualSolution<'_>, rows: &[Arc<Row>]) -> Result<bool, ColGenStop> {
        let Search { context, incumbent, local_search, heuristics, .. } = self.search;
        let total = context.work.total();
        // A dive goes first.
        let is_early = total < 2 * LONG_WORK && local_search.is_some() && !context.has(Switch::EagerHeuristics);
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
            let part = self.node.with(self.node.warm.with_pool(context.formulation, pool));
            let has_ended = self.explore_within(part, budget);
            if has_ended && self.node.log.is_none() {
                context.note(Technique::FalseGap, true);
                // A solution below the ceiling has all its paths in the pool, so that search has seen it or cut it off.
                self.node.record.bound.raise(ceiling.min(incumbent.cutoff().next_up()), Justification::FalseGap);
            }
        });
        let has_improved = self.cutoff() < cutoff;
        let backoff = FALSE_GAP_BACKOFF.powf(1.0 - self.search.success(self.node, cutoff));
        schedule.next_false_gap = (backoff * context.work.total() as f64) as Work;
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
        // With no bound, no reduced cost says what a solution costs.
        let bound = Some(dual.bound.value).filter(|bound| bound.is_finite())?;
        let mut gap = self.master.value() - bound + FIRST_FALSE_GAP * self.gap();
        // Just past the cutoff, so that a search which ends there prunes the node.
        let whole = cutoff - bound + self.context.formulation.scale.roundoff(cutoff);
        let mut widest = None;
        while gap <= whole
            && self.context.work.own() < end
            && let Ok(pool) = self.useful_arcs(dual, gap).and_then(|_| self.enumerate(dual, rows, gap, budget / 4))
        {
            let is_large = pool.len() as Work * WORK_PER_PATH > budget;
            widest = Some((pool, bound + gap));
            gap = if gap < whole { whole.min(FALSE_GAP_GROWTH * gap) } else { break };
            if is_large || FIRST_FALSE_GAP * gap > self.gap() {
                break;
            }
        }
        widest
    }
}
