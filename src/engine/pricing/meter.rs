//! Counts the work of labeling, and ends it at a limit.

use crate::engine::Technique;
use crate::engine::crew::Crew;
use crate::engine::effort::{MILLISECOND, Work};
use crate::engine::tuning::TUNING;

/// Labels are numbered in 32 bits.
const MAX_LABELS: usize = 4_000_000_000;

/// Why labeling gave up. What it had found proves nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    Stopped,
    TooHard,
}

/// What a long job asks now and then.
pub(crate) trait Pace: Sync {
    fn crew(&self) -> &Crew;

    /// Counts a technique if it `has_acted`.
    fn note(&self, technique: Technique, has_acted: bool);

    /// The share of the memory limit that is in use.
    fn memory_share(&self) -> f64;

    /// Whether a job that the run can do without should give up.
    fn is_short_of_memory(&self) -> bool {
        self.memory_share() > TUNING.short_of_memory
    }

    /// Whether the run may go on and allocate this much.
    fn allows(&self, bytes: usize) -> bool;

    /// Hears how much work the job has done, and says whether the run must end.
    fn is_due(&self, work: Work) -> bool;
}

#[derive(Clone)]
pub(crate) struct Meter<'a> {
    pub work: Work,
    limit: Work,
    next_poll: Work,
    pace: &'a dyn Pace,
}

impl<'a> Meter<'a> {
    pub fn new(pace: &'a dyn Pace, limit: Work) -> Self {
        Self { work: 0, limit, next_poll: 0, pace }
    }

    pub(super) fn crew(&self) -> &'a Crew {
        self.pace.crew()
    }

    pub(super) fn note(&self, technique: Technique, has_acted: bool) {
        self.pace.note(technique, has_acted);
    }

    /// Asks for memory before it is allocated.
    pub(super) fn reserve(&self, bytes: usize) -> Result<(), Halt> {
        if self.pace.allows(bytes) { Ok(()) } else { Err(Halt::Stopped) }
    }

    /// How many threads may share one labeling: a power of two. Each needs a copy of the labels.
    pub(super) fn team_size(&self) -> usize {
        let threads = (self.crew().idle() + 1).min(TUNING.most_parts);
        let copies = if threads > 1 { (TUNING.short_of_memory / self.pace.memory_share()) as usize } else { 1 };
        1 << threads.min(copies).max(1).ilog2()
    }

    /// Runs `job` on each item: side by side if `is_large` and workers are idle. The work of all counts here.
    pub(super) fn map<T: Send, R: Send>(
        &mut self,
        items: &mut [T],
        is_large: bool,
        job: impl Fn(&mut T, &mut Meter<'a>) -> Result<R, Halt> + Sync,
    ) -> Result<Vec<R>, Halt> {
        if !is_large || self.crew().idle() == 0 {
            return items.iter_mut().map(|item| job(item, self)).collect();
        }
        let start = self.clone();
        let results = self.crew().map(items, &|item| {
            let mut meter = start.clone();
            (meter.poll(0).and_then(|()| job(item, &mut meter)), meter.work - start.work)
        });
        self.work += results.iter().map(|result| result.1).sum::<Work>();
        let results = results.into_iter().map(|result| result.0).collect::<Result<_, _>>()?;
        self.poll(0).map(|()| results)
    }

    #[inline(always)]
    pub(super) fn scanned(&mut self, labels: usize) {
        self.work += 12 + labels as Work / 3;
    }

    #[inline(always)]
    pub(super) fn confirmed(&mut self) {
        self.work += 15;
    }

    #[inline(always)]
    pub(super) fn tried(&mut self, steps: usize) {
        self.work += 5 * steps as Work;
    }

    /// Counts one extension taken from the queue.
    #[inline(always)]
    pub(super) fn poll(&mut self, labels: usize) -> Result<(), Halt> {
        self.work += 100;
        self.check_now_and_then(labels)
    }

    #[inline(always)]
    pub(super) fn check_now_and_then(&mut self, labels: usize) -> Result<(), Halt> {
        if self.work < self.next_poll { Ok(()) } else { self.check(labels) }
    }

    #[cold]
    fn check(&mut self, labels: usize) -> Result<(), Halt> {
        self.next_poll = self.work + MILLISECOND / 2;
        if self.pace.is_due(self.work) {
            Err(Halt::Stopped)
        } else if self.work > self.limit
            || labels > MAX_LABELS
            || self.limit < Work::MAX && self.pace.is_short_of_memory()
        {
            Err(Halt::TooHard)
        } else {
            Ok(())
        }
    }
}
