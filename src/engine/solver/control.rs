//! Decides between another round of cuts and branching, by what each has been seen to gain.
//!
//! Branching that gains `r` in both children doubles the tree for each `r` of the gap. So a round of cuts, which makes
//! every later node a little dearer, pays only while it gains a fair share of `r`.

use super::NodeSolver;
use crate::engine::effort::{MILLISECOND, Work};
use crate::engine::tuning::TUNING;

/// The rounds of cuts at one node.
#[derive(Default)]
pub(super) struct Rounds {
    /// The LP's value before the last round.
    value: Option<f64>,
    /// What the next round is expected to gain, once rank-1 cuts have been tried.
    gain: Option<f64>,
    /// Whether rounds have rank-1 cuts, and how many have had them.
    pub has_rank_one: bool,
    pub rank_one_rounds: u32,
}

impl NodeSolver<'_, '_> {
    /// What is left to gain. A poor incumbent, or none, must not make every gain look small.
    pub(super) fn gap(&self) -> f64 {
        let value = self.master.value();
        let (share, size) = if self.cutoff().is_finite() {
            (TUNING.widest_gap, value.abs().max(self.cutoff().abs()))
        } else {
            (1.0 / TUNING.unknown_gap, value.abs())
        };
        (self.cutoff() - value).clamp(1e-3, share * size.max(self.run.formulation.scale.typical))
    }

    /// The work of exact pricing without rank-1 cuts. Below a few milliseconds it is not what a round costs.
    pub(super) fn easy_pricing(&self) -> Work {
        self.node.history.easiest_pricing + 2 * self.moment()
    }

    /// A millisecond, or less where there are so few sets that branching is quicker than any hard pricing.
    pub(super) fn moment(&self) -> Work {
        let share = self.run.formulation.sites.sets.min(TUNING.few_sets) as f64 / TUNING.few_sets as f64;
        1 + (share.powi(3) * MILLISECOND as f64) as Work
    }

    /// Takes note of what the last round gained.
    pub(super) fn take_stock(&mut self) {
        let (value, gap, rounds) = (self.master.value(), self.gap(), &mut self.rounds);
        let gain = rounds.value.replace(value).map(|before| value - before);
        if let Some(gain) = gain.filter(|_| rounds.rank_one_rounds > 0) {
            let first = gain.max(if self.node.depth == 0 { TUNING.first_gain * gap } else { 0.0 });
            // Gains are noisy, and fall by factors.
            rounds.gain =
                Some(rounds.gain.map_or(first, |earlier| {
                    (earlier * gain.max(earlier / TUNING.steepest_fall)).sqrt().max(gain / 2.0)
                }));
        }
        rounds.has_rank_one |=
            gain.is_some_and(|gain| gain < TUNING.robust_gain * gap) || self.node.history.has_rank_one;
    }

    pub(super) fn should_weigh_branching(&self) -> bool {
        let (rounds, gap) = (&self.rounds, self.gap());
        match self.node.history.branching_gain {
            _ if self.run.settings.root_only => false,
            Some(_) => !self.cuts_pay(),
            // A wide gap often comes from one count, such as that of the vehicles.
            None if rounds.has_rank_one && gap > TUNING.wide_gap * self.master.value().abs() => true,
            None => rounds.gain.is_some_and(|gain| gain < TUNING.weigh_gain * gap),
        }
    }

    pub(super) fn cuts_pay(&self) -> bool {
        let (gap, branching_gain) = (self.gap(), self.node.history.branching_gain.unwrap_or(0.0));
        // Cuts that have made pricing harder must gain more.
        let hardening = (self.node.history.last_pricing as f64 / self.easy_pricing() as f64).max(1.0);
        let hardening = if self.node.pool.is_some() { 1.0 } else { hardening.powf(TUNING.hardening) };
        let cut_share = if self.run.crew.idle() > 0 { TUNING.idle_cut_share } else { TUNING.cut_share };
        match self.rounds.gain {
            Some(gain) => gain > hardening * (cut_share * branching_gain).max(TUNING.least_gain * gap),
            None => self.node.history.has_rank_one || branching_gain < TUNING.decisive_gain * gap,
        }
    }
}
