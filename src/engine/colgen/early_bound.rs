//! A first bound, long before exact pricing at the LP's own duals is affordable.
//!
//! The Lagrangian bound holds for any duals. At a share of them few paths gain anything, so short paths dominate long
//! ones and exact pricing is quick. The bound is then about that share of the LP's value.

use super::{ColumnGeneration, Relaxation};
use crate::control::{WORK_PER_MS, Work};
use crate::engine::pricing::PricingStage;
use crate::engine::runtime::{Abort, Switch, Technique};
use crate::engine::types::ColGenStop;

const DUAL_SHARES: [f64; 4] = [0.5, 0.75, 0.9, 0.96];

/// The first try comes after this much work, and each later one after `GROWTH` times as much as the last.
const FIRST_WORK: Work = 700 * WORK_PER_MS;
const GROWTH: Work = 3;
/// A try gets one part in this many of the work so far.
const PARTS: Work = 4;

pub(super) struct EarlyBound {
    /// The work of this thread when column generation began, and how much more makes the next try due.
    start: Work,
    due: Work,
    /// The shares that have not given a bound yet.
    shares: &'static [f64],
}

impl ColumnGeneration<'_, '_> {
    pub(super) fn early_bound(&self) -> EarlyBound {
        let context = self.context;
        // A free variable with no limit would leave no bound.
        let suits = self.options.is_first && context.formulation.free.is_empty() && !context.has(Switch::NoEarlyBound);
        let due = if context.has(Switch::EagerHeuristics) { 0 } else { FIRST_WORK };
        EarlyBound { start: context.work.own(), due, shares: if suits { &DUAL_SHARES } else { &[] } }
    }

    /// The first call of exact pricing may never end, so the last try comes just before it.
    pub(super) fn try_early_bound(
        &mut self,
        early: &mut EarlyBound,
        relaxation: &Relaxation,
        duals: &[f64],
        next_stage: PricingStage,
    ) -> Result<(), ColGenStop> {
        let work = self.context.work;
        let spent = work.own() - early.start;
        let is_last = next_stage == PricingStage::Exact;
        if spent >= if is_last { early.due.min(FIRST_WORK) } else { early.due } {
            early.due = GROWTH * spent;
            let end = work.own() + spent.max(FIRST_WORK) / PARTS;
            while let Some((share, higher)) = early.shares.split_first() {
                let duals: Vec<f64> = duals.iter().map(|dual| share * dual).collect();
                match self.price_within(relaxation, &duals, PricingStage::Exact, end.saturating_sub(work.own())) {
                    Ok(priced) => self.update_bound(relaxation, &duals, &priced.min_reduced_costs)?,
                    Err(Abort::WorkLimit) => break,
                    Err(stopped) => return Err(stopped.into()),
                };
                self.context.note(Technique::EarlyBound, true);
                early.shares = higher;
            }
        }
        if is_last {
            early.shares = &[];
        }
        Ok(())
    }
}
