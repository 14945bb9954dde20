//! Separation: cuts and wider ng-sets that a fractional solution violates.

mod capacity;
mod cycles;
mod flows;
mod k_path;
mod memories;
mod rank_one;
mod runs;

pub(super) use capacity::separate_capacity;
pub(super) use cycles::forbid_cycles;
pub(super) use flows::{are_alike, flows, grow_along};
pub(super) use k_path::KPathSeparator;
pub(super) use memories::MemoryKind;
pub(super) use rank_one::separate_rank_one;

use std::sync::Arc;

use super::column::Column;

/// The columns in use, with their values.
pub(super) type Support = [(Arc<Column>, f64)];

/// A cut that is violated by less moves the bound too little to pay for its row.
const LEAST_VIOLATION: f64 = 0.02;
