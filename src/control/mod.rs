//! How a run is held to its limits, and how it ends.

mod budget;
mod memory_limit;
mod memory_monitor;
mod status;
mod stop;

pub(crate) use budget::Budget;
pub(crate) use memory_limit::default_memory_limit;
pub(crate) use memory_monitor::MemoryMonitor;
pub use memory_monitor::memory_in_use;
pub use status::{Status, Termination};
pub use stop::Stop;

/// An estimate of nanoseconds, from counts of labels, pivots and the like. Deciding by it, and never by the clock, makes
/// a run on one thread repeat exactly.
pub(crate) type Work = u64;

pub(crate) const WORK_PER_MS: Work = 1_000_000;
