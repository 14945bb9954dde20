//! Counts the work of labeling, and ends it at a limit.

use super::context::{Context, SHORT_OF_MEMORY};
use super::tally::Technique;
use super::workers::WorkerPool;
use crate::control::{WORK_PER_MS, Work};

/// Labels are numbered in 32 bits.
const MAX_LABELS: usize = 4_000_000_000;

/// Each part of a parallel labeling holds a copy of all labels, and looks at each.
const MAX_PARTS: usize = 4;

/// Why labeling gave up. What it had found proves nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Abort {
    Stopped,
    WorkLimit,
}

#[derive(Clone)]
pub(crate) struct WorkMeter<'a> {
    pub work: Work,
    limit: Work,
    next_poll: Work,
    context: &'a Context<'a>,
}

impl<'a> WorkMeter<'a> {
    pub fn new(context: &'a Context<'a>, limit: Work) -> Self {
        Self { work: 0, limit, next_poll: 0, context }
    }

    pub fn workers(&self) -> &'a WorkerPool {
        self.context.workers
    }

    pub fn certifies(&self) -> bool {
        self.context.settings.certify
    }

    pub fn note(&self, technique: Technique, has_acted: bool) {
        self.context.note(technique, has_acted);
    }

    /// Asks for memory before it is allocated.
    pub fn reserve(&self, bytes: usize) -> Result<(), Abort> {
        if self.context.memory.allows(bytes, self.context.stop) { Ok(()) } else { Err(Abort::Stopped) }
    }

    /// How many threads may share one labeling: a power of two. Each needs a copy of the labels.
    pub fn part_count(&self) -> usize {
        let threads = (self.workers().idle() + 1).min(MAX_PARTS);
        let copies = if threads > 1 { (SHORT_OF_MEMORY / self.context.memory.share()) as usize } else { 1 };
        1 << threads.min(copies).max(1).ilog2()
    }

    /// Runs `job` on each item: side by side if `is_large` and workers are idle. The work of all counts here.
    pub fn map<T: Send, R: Send>(
        &mut self,
        items: &mut [T],
        is_large: bool,
        job: impl Fn(&mut T, &mut WorkMeter<'a>) -> Result<R, Abort> + Sync,
    ) -> Result<Vec<R>, Abort> {
        if !is_large || self.workers().idle() == 0 {
            return items.iter_mut().map(|item| job(item, self)).collect();
        }
        let start = self.clone();
        let results = self.workers().map(items, &|item| {
            let mut meter = start.clone();
            (meter.poll(0).and_then(|()| job(item, &mut meter)), meter.work - start.work)
        });
        self.work += results.iter().map(|result| result.1).sum::<Work>();
        let results = results.into_iter().map(|result| result.0).collect::<Result<_, _>>()?;
        self.poll(0).map(|()| results)
    }

    #[inline(always)]
    pub fn scanned(&mut self, labels: usize) {
        self.work += 12 + labels as Work / 3;
    }

    #[inline(always)]
    pub fn confirmed(&mut self) {
        self.work += 15;
    }

    #[inline(always)]
    pub fn tried(&mut self, steps: usize) {
        self.work += 5 * steps as Work;
    }

    /// Counts one extension taken from the queue.
    #[inline(always)]
    pub fn poll(&mut self, labels: usize) -> Result<(), Abort> {
        self.work += 100;
        self.check_now_and_then(labels)
    }

    #[inline(always)]
    pub fn check_now_and_then(&mut self, labels: usize) -> Result<(), Abort> {
        if self.work < self.next_poll { Ok(()) } else { self.check(labels) }
    }

    #[cold]
    fn check(&mut self, labels: usize) -> Result<(), Abort> {
        self.next_poll = self.work + WORK_PER_MS / 2;
        self.context.tick(self.work);
        if self.context.should_stop() {
            Err(Abort::Stopped)
        } else if self.work > self.limit
            || labels > MAX_LABELS
            || self.limit < Work::MAX && self.context.is_short_of_memory()
        {
            Err(Abort::WorkLimit)
        } else {
            Ok(())
        }
    }
}
