//! The bound and the best objective over a run, in few enough points to draw.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct HistoryPoint {
    /// Since the search began.
    pub seconds: f64,
    pub bound: Option<f64>,
    pub objective: Option<f64>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct History {
    moments: Vec<HistoryPoint>,
}

impl History {
    const MOST: usize = 2000;

    pub fn record(&mut self, moment: HistoryPoint) {
        let is_same = |other: &HistoryPoint| (other.bound, other.objective) == (moment.bound, moment.objective);
        // Of a level stretch only the ends are kept.
        if self.moments.last_chunk::<2>().is_some_and(|last| last.iter().all(is_same)) {
            self.moments.pop();
        } else if self.moments.len() == Self::MOST {
            // One moment for each slice of the time so far, in slices that nest, so that the thinning stays even.
            let slice = (moment.seconds.max(1e-9) / (Self::MOST / 2) as f64).log2().ceil().exp2();
            self.moments.dedup_by_key(|kept| (kept.seconds / slice) as u64);
        }
        self.moments.push(moment);
    }

    pub fn moments(&self) -> &[HistoryPoint] {
        &self.moments
    }
}

#[cfg(test)]
mod tests {
    use super::{History, HistoryPoint};

    fn recorded(bound: impl Fn(f64) -> f64) -> Vec<f64> {
        let mut history = History::default();
        for seconds in (0..100_000).map(f64::from) {
            history.record(HistoryPoint { seconds, bound: Some(bound(seconds)), objective: None });
        }
        history.moments().iter().map(|moment| moment.seconds).collect()
    }

    #[test]
    fn a_long_run_keeps_its_steps_and_stays_small() {
        assert_eq!(recorded(|seconds| f64::from(seconds >= 500.0)), [0.0, 499.0, 500.0, 99_999.0]);
        let times = recorded(|seconds| seconds);
        assert!(times.len() <= History::MOST && times.windows(2).all(|pair| pair[1] - pair[0] <= 200.0));
        assert_eq!((times[0], times[times.len() - 1]), (0.0, 99_999.0));
    }
}
