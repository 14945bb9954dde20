//! The spans that a partial path has started and not stopped (Gschwind and Irnich 2015).
//!
//! The times of a path obey a system of differences, so for each time at which the path may go on, all spans have their
//! latest starts together. That of a span at the time `t` is `min(-late, t - duration)`.

use smallvec::SmallVec;

use super::{Scheme, Step};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Open {
    pub span: u32,
    /// The least that it has lasted so far.
    pub duration: f64,
    /// Minus its latest start.
    late: f64,
    /// Its earliest start, where a delay could need it.
    earliest: f64,
}

#[derive(Debug, PartialEq)]
pub(crate) struct OpenSpans {
    /// The earliest.
    pub(super) time: f64,
    /// By ascending span.
    pub(super) open: SmallVec<[Open; 4]>,
}

impl Clone for OpenSpans {
    #[inline]
    fn clone(&self) -> Self {
        Self { time: self.time, open: SmallVec::from_slice(&self.open) }
    }
}

impl OpenSpans {
    pub(super) fn new(time: f64) -> Self {
        Self { time, open: SmallVec::new() }
    }

    /// Gives what the step pays, or `None` if it is infeasible.
    pub(super) fn take(&mut self, step: Step, scheme: &Scheme) -> Option<f64> {
        let mut paid = 0.0;
        match step {
            Step::Argument(extension) => {
                (self.time <= extension.max_input).then_some(())?;
                self.time = extension.apply(self.time);
                for own in &mut self.open {
                    let [limit, price] = scheme.spans[own.span as usize];
                    own.late = own.late.max(own.duration - extension.max_input);
                    let duration = (own.duration + extension.consumption).max(own.late + extension.lower);
                    paid += price * (duration - std::mem::replace(&mut own.duration, duration));
                    (duration <= limit).then_some(())?;
                }
            }
            Step::Check { span, limit } => self.check(span, limit)?,
            Step::Stop(span) => self.stop(span, scheme)?,
            Step::Start { span, latest } => {
                self.stop(span, scheme)?;
                let earliest = if scheme.has_delays { self.time } else { f64::NEG_INFINITY };
                let at = self.open.partition_point(|own| own.span < span);
                self.open.insert(at, Open { span, duration: 0.0, late: -latest, earliest });
            }
            Step::Delay { span, amount } => {
                if let Some(own) = self.open.iter_mut().find(|own| own.span == span) {
                    own.earliest += amount;
                    self.time = self.time.max(own.earliest + own.duration);
                    (own.earliest <= -own.late && self.time <= scheme.range[1]).then_some(())?;
                }
            }
            Step::Value(_) | Step::Pass { .. } | Step::Recharge(_) => unreachable!("only a trade-off has such a step"),
        }
        Some(paid)
    }

    /// A span that is within its limit now gives the present a deadline, which holds back the starts of the others.
    fn check(&mut self, span: u32, limit: f64) -> Option<()> {
        let Some(&Open { duration, late, .. }) = self.open.iter().find(|own| own.span == span) else { return Some(()) };
        self.open.iter_mut().for_each(|other| other.late = other.late.max(other.duration - (limit - late)));
        (duration <= limit).then_some(())
    }

    fn stop(&mut self, span: u32, scheme: &Scheme) -> Option<()> {
        self.check(span, scheme.spans[span as usize][0])?;
        self.open.retain(|own| own.span != span);
        Some(())
    }

    /// If every way on from `other` is open to this: the most that it then pays more.
    #[inline]
    pub(super) fn handicap(&self, other: &Self, scheme: &Scheme) -> Option<f64> {
        let mut theirs = other.open.iter();
        self.open.iter().try_fold((self.time <= other.time).then_some(0.0)?, |handicap, own| {
            let other = theirs.find(|other| other.span == own.span)?;
            let more_waiting = (own.late - own.duration) - (other.late - other.duration);
            (own.duration <= other.duration && own.late <= other.late && own.earliest <= other.earliest)
                .then(|| handicap + scheme.spans[own.span as usize][1] * more_waiting.max(0.0))
        })
    }
}
