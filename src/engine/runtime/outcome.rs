//! What a run reports while it lasts and at its end. Values are in the model's own sense and scale.

use std::sync::Arc;

use vrpmc_check::Proof;

use super::journal::{Records, Round};
use super::tally::Tally;
use crate::control::{Status, Termination};
use crate::ir::Solution;

#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    pub status: Status,
    pub ending: Termination,
    /// It has passed `verify`.
    pub solution: Option<Solution>,
    pub objective: Option<f64>,
    /// By rank.
    pub bounds: Vec<Option<f64>>,
    pub root_bound: Option<f64>,
    pub nodes: u64,
    pub records: Records,
    /// It proves the status and the bound.
    pub certificate: Option<Certificate>,
    /// Seconds by kind of work: `lp`, `pricing` and so on.
    pub time_split: Vec<(&'static str, f64)>,
    #[cfg_attr(not(test), expect(dead_code))]
    pub tally: Tally,
    /// The counted work of all threads.
    #[cfg_attr(not(test), expect(dead_code))]
    pub work: u64,
}

impl Outcome {
    /// Without any search.
    pub fn infeasible() -> Self {
        Self {
            status: Status::Infeasible,
            ending: Termination::Complete,
            solution: None,
            objective: None,
            bounds: Vec::new(),
            root_bound: None,
            nodes: 0,
            records: Records::default(),
            certificate: None,
            time_split: Vec::new(),
            tally: Tally::default(),
            work: 0,
        }
    }

    /// That of the last objective.
    pub fn bound(&self) -> Option<f64> {
        self.bounds.last().copied().flatten()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Certificate {
    pub text: Arc<str>,
    /// What a check of it will find.
    pub proof: Proof,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Event<'a> {
    /// By rank.
    pub bounds: &'a [Option<f64>],
    /// Those of the incumbent, if there is one.
    pub objectives: &'a [f64],
    pub nodes: u64,
    pub open_nodes: u64,
    /// Set when this event announces a better solution.
    pub solution: Option<&'a Solution>,
    /// Since the last event, if the settings ask for them.
    pub rounds: &'a [Round],
}
