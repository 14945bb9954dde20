//! In a long run, a last and much longer try to enumerate a node's paths before it branches.
//!
//! The trials of `reduce` assume that paths multiply steeply with the gap. Where they do not, as with trips that can be joined in
//! many ways, a pool is affordable long before those trials pass. So this one measures the growth.

use std::sync::Arc;

use super::NodeSolver;
use crate::control::{WORK_PER_MS, Work};
use crate::engine::colgen::DualSolution;
use crate::engine::node::Reductions;
use crate::engine::runtime::{Abort, Switch, Task, Technique};
use crate::engine::types::Row;

/// The first try comes after this much work. After one in vain, the next waits until the work has grown by `BACKOFF`.
const FIRST_WORK: Work = 6000 * WORK_PER_MS;
const BACKOFF: f64 = 1.7;

/// A try gets this share of the work so far, and at most that of so many rounds, which the subtree would hardly exceed.
const SHARE: f64 = 0.8;
const MAX_ROUNDS: Work = 60;

/// It first lists the paths of smaller gaps, each this many times the one before.
const WIDENING: f64 = 1.6;
const STEPS: i32 = 3;
/// The work grows by at least this factor with each.
const MIN_GROWTH: f64 = 2.5;

impl NodeSolver<'_, '_> {
    /// Says whether the node now has a pool.
    pub(super) fn enumerate_patiently(
        &mut self,
        dual: &mut DualSolution<'_>,
        rows: &[Arc<Row>],
    ) -> Result<bool, Abort> {
        let context = self.context;
        let (total, gap) = (context.work.total(), self.cutoff() - dual.bound.value);
        let is_due = total >= FIRST_WORK.max(self.worker.next_patient_try) || context.has(Switch::LateEnumeration);
        let is_off = context.has(Switch::NoPatientEnumeration) || context.has(Switch::NoFixing);
        let suits = self.node.scope.is_whole() && self.node.log.is_none() && !self.has_pool() && self.may_enumerate();
        if !is_due || is_off || !suits || !(0.0..f64::INFINITY).contains(&gap) {
            return Ok(false);
        }
        let budget =
            ((SHARE * total as f64) as Work).min(MAX_ROUNDS * self.worker.round_work) + self.enumeration_budget();
        let tried = context.work.during(Task::Enumeration, || {
            self.measure_growth(dual, rows, gap, budget)?;
            self.fix_and_enumerate(dual, rows, gap, Reductions { fixing: true, enumeration: true }, budget)
        });
        context.note(Technique::PatientEnumeration, tried.is_ok());
        match tried {
            Err(Abort::WorkLimit) => self.worker.next_patient_try = (BACKOFF * context.work.total() as f64) as Work,
            _ => tried?,
        }
        Ok(self.has_pool())
    }

    /// Fails once the smaller gaps show that the whole would take more than `budget`.
    fn measure_growth(
        &mut self,
        dual: &mut DualSolution<'_>,
        rows: &[Arc<Row>],
        gap: f64,
        budget: Work,
    ) -> Result<(), Abort> {
        let mut last = f64::INFINITY;
        for steps_left in (1..=STEPS).rev() {
            let gap = gap / WIDENING.powi(steps_left);
            self.useful_arcs(dual, gap)?;
            let start = self.context.work.own();
            self.enumerate(dual, rows, gap, (budget as f64 / MIN_GROWTH.powi(steps_left)) as Work)?;
            let work = (self.context.work.own() - start) as f64;
            if work * (work / last).powi(steps_left) > budget as f64 {
                return Err(Abort::WorkLimit);
            }
            last = work;
        }
        Ok(())
    }
}
