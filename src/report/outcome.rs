//! Everything that a run has to say.

use rustc_hash::FxHashMap;

use super::{History, Solution, Unserved};
use crate::conflict::{Reason, Unservable};
use crate::control::{Status, Termination};
use crate::engine::{Certificate, Relaxation, Statistics};

/// The result of a run. It displays as a summary followed by the routes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// What is known about the problem.
    pub status: Status,
    /// The best solution found.
    pub solution: Option<Solution>,
    /// No solution is better than this, whatever stopped the run.
    pub bound: Option<f64>,
    /// The same for each ranked objective, among the solutions that are best in those before it. It is empty if the
    /// search has not begun.
    pub bounds: Vec<Option<f64>>,
    /// The bound before any branching.
    pub root_bound: Option<f64>,
    /// How many nodes of the search tree were solved.
    pub nodes: u64,
    /// The wall time of the run.
    pub seconds: f64,
    /// Seconds by kind of work: `lp`, `pricing` and so on.
    pub time_split: Vec<(&'static str, f64)>,
    /// Columns, cuts and the root's time.
    pub statistics: Statistics,
    /// The duals and the fractional solution, if [`Options::relax`](crate::Options::relax) has solved the relaxation.
    pub relaxation: Option<Relaxation>,
    /// The LP of the last node as an MPS file, if [`Options::keep_master`](crate::Options::keep_master) asked for it.
    pub master: Option<String>,
    /// Why the run has ended. `None` while it goes on.
    pub ending: Option<Termination>,
    pub(crate) cutoff: Option<f64>,
    pub(crate) relaxed: bool,
    pub(crate) defaults_used: Vec<String>,
    pub(crate) history: History,
    /// Why the problem is infeasible.
    pub(crate) reason: Option<Reason>,
    /// The packing sets that the solution leaves out and that no path could visit.
    pub(crate) out_of_reach: Vec<Unservable>,
    pub(crate) certificate: Option<Certificate>,
}

impl Outcome {
    /// That of a run which has ended before its search, and knows nothing.
    pub fn unknown(ending: Option<Termination>) -> Self {
        Self {
            status: Status::Unknown,
            solution: None,
            bound: None,
            bounds: Vec::new(),
            root_bound: None,
            nodes: 0,
            seconds: 0.0,
            time_split: Vec::new(),
            statistics: Statistics::default(),
            relaxation: None,
            master: None,
            ending,
            cutoff: None,
            relaxed: false,
            defaults_used: Vec::new(),
            history: History::default(),
            reason: None,
            out_of_reach: Vec::new(),
            certificate: None,
        }
    }

    /// The value of the best solution.
    pub fn objective(&self) -> Option<f64> {
        self.solution.as_ref().map(Solution::objective)
    }

    /// The text of the certificate, if [`Options::certify`](crate::Options::certify) asked for one. An unbounded problem
    /// has none.
    pub fn certificate(&self) -> Option<&str> {
        self.certificate.as_ref().map(|certificate| &*certificate.text)
    }

    /// In words, why the problem is infeasible. [`to_json`](Self::to_json) has the same as data.
    pub fn why_infeasible(&self) -> Option<String> {
        self.reason.as_ref().map(ToString::to_string)
    }

    /// The packing sets that the solution leaves out, each with the reason if no path could visit it.
    pub(super) fn unserved(&self) -> impl Iterator<Item = (&Unserved, Option<&Unservable>)> {
        let reasons: FxHashMap<_, _> =
            self.out_of_reach.iter().filter_map(|own| Some((own.customer.as_ref()?, own))).collect();
        self.solution.iter().flat_map(Solution::unserved).map(move |own| (own, reasons.get(&own.packing_set).copied()))
    }

    /// Without those whose row is served all the same.
    pub(super) fn left_out(&self) -> impl Iterator<Item = (&Unserved, Option<&Unservable>)> {
        self.unserved().filter(|own| !own.0.is_served_otherwise)
    }

    pub(super) fn status_name(&self) -> &'static str {
        match self.status {
            Status::Optimal => "optimal",
            Status::Feasible => "feasible",
            Status::Infeasible => "infeasible",
            Status::Unbounded => "unbounded",
            Status::Unknown => "unknown",
        }
    }
}

/// The distance from the bound as a fraction of the objective, if that is defined.
pub(crate) fn gap(objective: Option<f64>, bound: Option<f64>) -> Option<f64> {
    let (objective, bound) = (objective?, bound?);
    let gap = if objective == bound { 0.0 } else { ((objective - bound) / objective).abs() };
    gap.is_finite().then_some(gap)
}
