//! One of the searches that ranked objectives need.

use serde::{Deserialize, Serialize};

use crate::ir::{Objective, Problem, VariableId};

/// Which of the ranked objectives to optimise.
#[derive(Clone, Debug, Default)]
pub(crate) struct LexicographicStage {
    /// The values that the objectives before it must keep.
    pub earlier: Vec<KeptValue>,
    /// Any solution will do.
    pub only_feasibility: bool,
    /// The mapped variables that rows added later may hold.
    pub watched: Vec<VariableId>,
}

/// The best value of an earlier objective.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct KeptValue {
    /// Without the objective's constant.
    pub net_value: f64,
    /// A solution that is worse by less counts as just as good.
    pub margin: f64,
}

impl LexicographicStage {
    /// By rank, given the bound of this stage. Each holds for the solutions that are best in the objectives before it.
    pub fn bounds(&self, problem: &Problem, own: Option<f64>) -> Vec<Option<f64>> {
        let earlier =
            self.earlier.iter().zip(&problem.objectives).map(|(kept, own)| Some(kept.net_value + own.constant));
        earlier.chain([own]).chain(std::iter::repeat(None)).take(problem.objectives.len()).collect()
    }

    pub fn objective<'a>(&self, problem: &'a Problem) -> Option<&'a Objective> {
        problem.objectives.get(self.earlier.len()).filter(|_| !self.only_feasibility)
    }
}
