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
mod runtime;
mod search;
#[cfg(test)]
mod tests;
mod types;

#[cfg(test)]
pub(crate) use runtime::Technique;
pub(crate) use runtime::{Event, Inequality, Outcome, Settings, Switch, Switches, UserCuts};
pub(crate) use search::solve;
