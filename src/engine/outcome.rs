//! What a run reports while it lasts and at its end. Values are in the model's own sense and scale.

use crate::ir::Solution;

/// What is known about a problem when a run ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The solution is proven best.
    Optimal,
    /// There is a solution, but no proof.
    Feasible,
    /// It is proven that there is no solution.
    Infeasible,
    /// There are solutions of arbitrarily good value.
    Unbounded,
    /// There is neither a solution nor a proof.
    Unknown,
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    /// The search is complete. With `Status::Unknown`, nothing is within the user's cutoff.
    Complete,
    /// `root_only` or `relax` did what was asked.
    Root,
    TimeLimit,
    MemoryLimit,
    Interrupted,
    /// Floating point could not decide some part of the search.
    Numerics,
}

#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    pub status: Status,
    pub ending: Ending,
    /// It has passed `verify`.
    pub solution: Option<Solution>,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
    pub root_bound: Option<f64>,
    pub nodes: u64,
    /// Seconds by kind of work: `lp`, `pricing` and so on.
    pub time_split: Vec<(&'static str, f64)>,
    #[cfg_attr(not(test), expect(dead_code))]
    pub tally: super::Tally,
    /// The counted work of all threads.
    #[cfg_attr(not(test), expect(dead_code))]
    pub work: u64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Event<'a> {
    pub bound: Option<f64>,
    pub objective: Option<f64>,
    pub nodes: u64,
    pub open_nodes: u64,
    /// Set when this event announces a better solution.
    pub solution: Option<&'a Solution>,
}
