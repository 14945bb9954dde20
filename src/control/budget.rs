//! Holds a long job that has no meter of its own to the run's limits on time and memory.

use std::cell::Cell;

/// A job asks after this many bytes, or the steps that count as much. That is a few milliseconds at most.
const BYTES_PER_POLL: usize = 1 << 19;
const BYTES_PER_STEP: usize = 16;

/// Each method gives `None` once the job must give up.
pub(crate) struct Budget<'a> {
    /// Whether there is time left, and room for this many more bytes.
    allows: &'a dyn Fn(usize) -> bool,
    bytes: Cell<usize>,
    steps: Cell<usize>,
}

impl<'a> Budget<'a> {
    pub fn new(allows: &'a dyn Fn(usize) -> bool) -> Self {
        Self { allows, bytes: Cell::new(0), steps: Cell::new(0) }
    }

    pub fn unlimited() -> Self {
        Self::new(&|_| true)
    }

    /// Asks for memory before it is allocated. An allocation that fails would end the process.
    #[inline]
    pub fn reserve(&self, bytes: usize) -> Option<()> {
        self.bytes.set(self.bytes.get().saturating_add(bytes));
        self.work(0)
    }

    /// Counts steps, such as a look at an arc.
    #[inline]
    pub fn work(&self, steps: usize) -> Option<()> {
        self.steps.set(self.steps.get() + steps);
        if self.bytes.get().saturating_add(BYTES_PER_STEP * self.steps.get()) < BYTES_PER_POLL {
            Some(())
        } else {
            self.poll()
        }
    }

    #[cold]
    pub fn poll(&self) -> Option<()> {
        self.steps.set(0);
        (self.allows)(self.bytes.take()).then_some(())
    }
}
