//! Branch-cut-and-price. `docs/algorithm.md` gives the method, and `docs/architecture.md` the order of these layers.

mod branching;
mod colgen;
mod cuts;
mod heuristics;
mod incumbent;
mod master;
mod mip;
mod node;
mod pricing;
mod prover;
mod runtime;
mod search;
#[cfg(test)]
mod tests;
mod types;

pub(crate) use runtime::{Certificate, Event, Inequality, Settings, Switch, Switches, UserCuts};
pub use runtime::{FractionalPath, Relaxation, Round, Statistics};
#[cfg(test)]
pub(crate) use runtime::{Outcome, Technique};
pub use search::{Checkpoint, Pause};
pub(crate) use search::{Saver, repair, solve, solve_unless};
