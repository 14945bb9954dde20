//! Separation: cuts and wider ng-sets that a fractional solution violates.

mod capacity;
mod cycles;
mod flows;
mod k_path;
mod memories;
mod overlap;
mod rank_one;
mod run_search;
mod runs;

pub(crate) use capacity::separate_capacity;
pub(crate) use cycles::forbid_cycles;
pub(crate) use flows::{are_alike, flows, grow_along};
pub(crate) use k_path::KPathSeparator;
pub(crate) use memories::MemoryKind;
pub(crate) use overlap::separate_overlaps;
pub(crate) use rank_one::separate_rank_one;
#[cfg(test)]
pub(crate) use run_search::are_too_few;

/// A cut that is violated by less moves the bound too little to pay for its row.
const MIN_VIOLATION: f64 = 0.02;
