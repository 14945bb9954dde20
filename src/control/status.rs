//! What a run has shown, and why it has ended.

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
#[non_exhaustive]
pub enum Termination {
    /// The search is complete. With `Status::Unknown`, nothing is within the user's cutoff.
    Complete,
    /// `root_only` or `relax` did what was asked.
    Root,
    /// The time limit was reached.
    TimeLimit,
    /// The memory limit was reached.
    MemoryLimit,
    /// The limit on nodes was reached.
    NodeLimit,
    /// The stop token has fired.
    Interrupted,
    /// Floating point could not decide some part of the search.
    Numerics,
}

impl Termination {
    /// It ends the sentence "The run has ended because".
    pub fn cause(self) -> &'static str {
        match self {
            Self::Complete => "the search ended",
            Self::Root => "the search stopped before branching, as asked",
            Self::TimeLimit => "the time limit was reached",
            Self::MemoryLimit => "the memory limit was reached",
            Self::NodeLimit => "the limit on nodes was reached",
            Self::Interrupted => "the run was interrupted",
            Self::Numerics => "floating point could not decide a part of the search",
        }
    }
}
