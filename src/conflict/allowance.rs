//! How much work and memory the searches for a path may take. Work is counted, so each run decides the same.

use std::cell::Cell;

use crate::control::Stop;
use crate::ir::{Graph, Problem};

/// A search ran out of its allowance. That proves nothing.
#[derive(Clone, Copy, Debug)]
pub(super) struct Undecided;

/// A step takes a label along an arc, or compares it with a few others.
pub(super) struct Allowance {
    stop: Stop,
    steps: Cell<usize>,
    bytes: Cell<usize>,
    /// Added to every count of arcs, since much of a small graph's work is not in proportion to them.
    base: usize,
    arcs: usize,
}

impl Allowance {
    /// It has no steps but those that `grant` gives.
    pub fn new(problem: &Problem, base: usize, memory_limit: Option<u64>, stop: Stop) -> Self {
        let arcs: usize = problem.graphs.iter().map(|graph| graph.arcs.len()).sum();
        let share = memory_limit.and_then(|limit| usize::try_from(limit / 8).ok()).unwrap_or(usize::MAX);
        Self { stop, steps: Cell::new(0), bytes: Cell::new(share.min((64 << 20) + 32 * arcs)), base, arcs }
    }

    /// Allows this many passes over all arcs from now on.
    pub fn grant(&self, passes: usize) {
        self.steps.set(passes * (self.arcs + self.base));
    }

    /// The steps of one pass over a graph.
    pub fn pass(&self, graph: &Graph) -> usize {
        graph.arcs.len() + self.base
    }

    /// Runs `work` with at most these steps, so that one hard search leaves some for the others.
    pub fn within<T>(&self, steps: usize, work: impl FnOnce() -> T) -> T {
        let reserve = self.steps.get().saturating_sub(steps);
        self.spend(reserve);
        let result = work();
        self.steps.set(self.steps.get() + reserve);
        result
    }

    pub fn spend(&self, steps: usize) {
        self.steps.set(self.steps.get().saturating_sub(steps));
    }

    /// Counts memory that outlasts a search.
    pub fn hold(&self, bytes: usize) {
        self.bytes.set(self.bytes.get().saturating_sub(bytes));
    }

    /// Whether a search that holds these bytes may go on.
    pub fn check(&self, bytes: usize) -> Result<(), Undecided> {
        if self.steps.get() == 0 || bytes > self.bytes.get() || self.stop.should_stop() {
            Err(Undecided)
        } else {
            Ok(())
        }
    }
}
