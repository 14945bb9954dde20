//! When reduced-cost fixing and enumeration are worth another try. Both get easier as the gap shrinks.

use serde::{Deserialize, Serialize};

/// Each is tried again once the gap has shrunk by this factor.
const RETRY: f64 = 0.85;
/// The same after fixing has run out of work.
const FAILED_FIXING_RETRY: f64 = 0.36;

/// An enumeration for a share of the gap. The paths multiply with the gap, so it shows cheaply that all of it is too much.
#[derive(Clone, Copy, Debug)]
pub(crate) struct EnumerationTrial {
    pub share: f64,
    /// The whole gap has at least this many times its paths.
    pub growth: f64,
    /// If it fails, the gap must shrink by this factor before the next enumeration.
    retry: f64,
}

pub(crate) const ENUMERATION_TRIALS: [EnumerationTrial; 2] = [
    EnumerationTrial { share: 0.4, growth: 40.0, retry: 0.6 },
    EnumerationTrial { share: 0.65, growth: 6.0, retry: 0.75 },
];

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct ReductionSchedule {
    /// The gaps below which each is due.
    fixing_gap: f64,
    enumeration_gap: f64,
    /// The widest gap whose paths a trial has listed.
    listed_gap: f64,
}

impl Default for ReductionSchedule {
    fn default() -> Self {
        Self { fixing_gap: f64::INFINITY, enumeration_gap: f64::INFINITY, listed_gap: 0.0 }
    }
}

/// What is due at one gap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Reductions {
    pub fixing: bool,
    pub enumeration: bool,
}

impl ReductionSchedule {
    pub fn due(&self, gap: f64) -> Reductions {
        Reductions { fixing: gap < self.fixing_gap, enumeration: gap < self.enumeration_gap }
    }

    pub fn needs(&self, trial: EnumerationTrial, gap: f64) -> bool {
        trial.share * gap > self.listed_gap
    }

    pub fn pass(&mut self, trial: EnumerationTrial, gap: f64) {
        self.listed_gap = trial.share * gap;
    }

    /// Takes note of a trial that could not list its paths, and of whether its fixing has removed any arc.
    pub fn fail(&mut self, trial: EnumerationTrial, gap: f64, has_fixed: bool, due: &mut Reductions) {
        due.enumeration = false;
        self.enumeration_gap = trial.retry * gap;
        if !has_fixed {
            due.fixing = false;
            self.fixing_gap = trial.share * gap;
        }
    }

    /// Takes note of an attempt, which counts as too hard until `finish_fixing`.
    pub fn begin(&mut self, gap: f64, due: Reductions) {
        self.fixing_gap = FAILED_FIXING_RETRY * gap;
        if due.enumeration {
            self.enumeration_gap = RETRY * gap;
        }
    }

    pub fn finish_fixing(&mut self, gap: f64) {
        self.fixing_gap = RETRY * gap;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BOTH: Reductions = Reductions { fixing: true, enumeration: true };
    const NEITHER: Reductions = Reductions { fixing: false, enumeration: false };

    #[test]
    fn an_attempt_is_repeated_only_at_a_smaller_gap_and_a_failed_one_later() {
        let mut schedule = ReductionSchedule::default();
        assert_eq!(schedule.due(100.0), BOTH);
        schedule.begin(100.0, BOTH);
        assert_eq!(schedule.due(100.0), NEITHER);
        assert_eq!(schedule.due(50.0), Reductions { fixing: false, enumeration: true });
        schedule.finish_fixing(100.0);
        assert_eq!(schedule.due(50.0), BOTH);
    }

    #[test]
    fn a_failed_trial_ends_fixing_too_if_it_kept_all_arcs() {
        for fixing in [true, false] {
            let mut due = BOTH;
            ReductionSchedule::default().fail(ENUMERATION_TRIALS[0], 100.0, fixing, &mut due);
            assert_eq!(due, Reductions { fixing, enumeration: false });
        }
    }

    #[test]
    fn a_gap_is_listed_once() {
        let mut schedule = ReductionSchedule::default();
        schedule.pass(ENUMERATION_TRIALS[0], 100.0);
        assert_eq!(ENUMERATION_TRIALS.map(|trial| schedule.needs(trial, 90.0)), [false, true]);
    }
}
