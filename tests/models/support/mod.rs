//! What the tests of all models share.

mod covers;
mod harness;
mod instance;
mod random;
mod sheets;

pub use covers::*;
pub use harness::*;
pub use instance::*;
pub use random::*;
pub use serde_json::{Value as Json, json};
pub use sheets::*;

/// The cost of what cannot be done.
pub const INFEASIBLE: f64 = f64::INFINITY;

/// Stands in for no limit.
pub const AMPLE: f64 = 1e4;

/// Whether a sum of decimals is within its limit.
pub fn fits(value: f64, limit: f64) -> bool {
    value <= limit + 1e-9
}

pub fn cost_if(is_feasible: bool, cost: f64) -> f64 {
    if is_feasible { cost } else { INFEASIBLE }
}

pub fn least(costs: impl IntoIterator<Item = f64>) -> f64 {
    costs.into_iter().fold(INFEASIBLE, f64::min)
}

/// The sum of a column over some rows.
pub fn total(column: &[f64], rows: &[usize]) -> f64 {
    rows.iter().map(|&row| column[row]).sum()
}
