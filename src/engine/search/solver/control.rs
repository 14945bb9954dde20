//! Decides between another round of cuts and branching, by what each has been seen to gain.
//!
//! Branching that gains `r` in both children doubles the tree for each `r` of the gap. So a round of cuts, which makes
//! every later node a little slower, pays only while it gains a fair share of `r`. Gains are shares of the gap here.

use super::NodeSolver;
use crate::control::{WORK_PER_MS, Work};

/// The gap counts as at most this share of the value.
const WIDEST_GAP: f64 = 0.1;
/// With no incumbent, the gap counts as one part in this many of the value.
pub(super) const UNKNOWN_GAP: f64 = 50.0;

/// Rank-1 cuts begin once a round of robust cuts gains less than this.
const ROBUST_GAIN: f64 = 0.1;
/// The root's first round of rank-1 cuts counts as gaining at least this.
const FIRST_GAIN: f64 = 0.1;
/// Each later round counts as gaining at least the gain before it, divided by this.
const STEEPEST_FALL: f64 = 10.0;

/// Strong branching is first tried once a round gains less than this.
const WEIGH_GAIN: f64 = 0.08;
/// It is tried at once if the gap is above this share of the value.
const WIDE_GAP: f64 = 0.015;
/// A branching that gains this much goes before all rank-1 cuts.
const DECISIVE_GAIN: f64 = 0.3;

/// Rounds go on while they gain this share of what a branching does, and at least `MIN_GAIN`.
const CUT_SHARE: f64 = 0.4;
const MIN_GAIN: f64 = 0.01;
/// While a thread is idle a second node costs next to nothing, so a round must gain this share.
const IDLE_CUT_SHARE: f64 = 0.7;
/// What a round must gain rises with this power of how much slower cuts have made pricing.
const SLOWDOWN_POWER: f64 = 0.4;

/// With fewer sets than this, the work unit shrinks.
const FEW_SETS: usize = 20;

impl NodeSolver<'_, '_> {
    /// What is left to gain. A poor incumbent, or none, must not make every gain look small.
    pub(super) fn gap(&self) -> f64 {
        let value = self.master.value();
        let cutoff = self.cutoff();
        let scale = &self.context.formulation.scale;
        let widest = match cutoff.is_finite() {
            true => WIDEST_GAP * scale.size(value).max(scale.size(cutoff)),
            false => scale.size(value) / UNKNOWN_GAP,
        };
        (cutoff - value).clamp(1e-3, widest)
    }

    /// The work of exact pricing without rank-1 cuts. Below a few milliseconds it is not what a round costs.
    pub(super) fn easy_pricing(&self) -> Work {
        self.node.warm.history.easiest_pricing + 2 * self.work_unit()
    }

    /// A millisecond, or less where there are so few sets that branching is quicker than any hard pricing.
    pub(super) fn work_unit(&self) -> Work {
        let share = self.context.formulation.classes.sets.min(FEW_SETS) as f64 / FEW_SETS as f64;
        1 + (share.powi(3) * WORK_PER_MS as f64) as Work
    }

    /// Takes note of what the last round gained.
    pub(super) fn record_gain(&mut self) {
        let value = self.master.value();
        let gap = self.gap();
        let rounds = &mut self.rounds;
        let gain = rounds.value.replace(value).map(|before| value - before);
        if let Some(gain) = gain.filter(|_| rounds.rank_one_rounds > 0) {
            rounds.gain = Some(match rounds.gain {
                // Gains are noisy, and fall by factors.
                Some(earlier) => (earlier * gain.max(earlier / STEEPEST_FALL)).sqrt().max(gain / 2.0),
                None => gain.max(if self.node.depth() == 0 { FIRST_GAIN * gap } else { 0.0 }),
            });
        }
        rounds.has_rank_one |= gain.is_some_and(|gain| gain < ROBUST_GAIN * gap) || self.node.warm.history.has_rank_one;
    }

    pub(super) fn should_weigh_branching(&self) -> bool {
        let (gap, size) = (self.gap(), self.context.formulation.scale.size(self.master.value()));
        match self.node.warm.history.branching_gain {
            _ if self.context.settings.root_only => false,
            Some(_) => !self.cuts_pay(),
            // A wide gap often comes from one count, such as that of the vehicles.
            None if self.rounds.has_rank_one && gap > WIDE_GAP * size => true,
            None => self.rounds.gain.is_some_and(|gain| gain < WEIGH_GAIN * gap),
        }
    }

    pub(super) fn cuts_pay(&self) -> bool {
        let history = &self.node.warm.history;
        let gap = self.gap();
        let branching_gain = history.branching_gain.unwrap_or(0.0);
        let Some(gain) = self.rounds.gain else { return history.has_rank_one || branching_gain < DECISIVE_GAIN * gap };
        let pricing_slowdown = (history.last_pricing as f64 / self.easy_pricing() as f64).max(1.0);
        let handicap = if self.has_pool() { 1.0 } else { pricing_slowdown.powf(SLOWDOWN_POWER) };
        let share = if self.context.workers.idle() > 0 { IDLE_CUT_SHARE } else { CUT_SHARE };
        gain > handicap * (share * branching_gain).max(MIN_GAIN * gap)
    }
}
