//! What the observer of a run is told.

use super::Instance;
use crate::control::Status;
use crate::engine::Round;
use crate::replan::Replan;
use crate::report::{History, Outcome, Solution};

/// The state of a run that has not ended.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// No solution is better than this.
    pub bound: Option<f64>,
    /// The value of the best solution so far.
    pub objective: Option<f64>,
    /// By rank, as in [`Outcome::bounds`].
    pub bounds: &'a [Option<f64>],
    /// By rank, the values of the best solution so far. It is empty while there is none.
    pub objectives: &'a [f64],
    /// How many nodes of the search tree are solved.
    pub nodes: u64,
    /// How many nodes are waiting.
    pub open_nodes: u64,
    /// Those since the last report, if [`Options::log_rounds`](crate::Options::log_rounds) asks for them.
    pub rounds: &'a [Round],
    pub(super) instance: &'a Instance,
    pub(super) history: &'a History,
    pub(super) replan: Option<&'a Replan>,
    pub(crate) solution: Option<&'a crate::ir::Solution>,
}

impl Progress<'_> {
    /// The new best solution, if this report announces one.
    pub fn new_solution(&self) -> Option<Solution> {
        Solution::replanned(self.instance.problem(), self.replan, self.solution?.clone()).ok()
    }

    /// The result as it stands, if this report announces a new best solution.
    pub fn new_outcome(&self) -> Option<Outcome> {
        self.outcome(self.solution?.clone())
    }

    /// The result as it stands with `best` as its solution.
    pub(crate) fn outcome(&self, best: crate::ir::Solution) -> Option<Outcome> {
        Some(Outcome {
            status: Status::Feasible,
            solution: Some(Solution::replanned(self.instance.problem(), self.replan, best).ok()?),
            bound: self.bound,
            bounds: self.bounds.to_vec(),
            nodes: self.nodes,
            defaults_used: self.instance.defaults_used().to_vec(),
            history: self.history.clone(),
            ..Outcome::unknown(None)
        })
    }
}
