//! The status and the bound that a result states, which only a certificate can bear out.

use serde::Deserialize;
use vrpmc_check::Proof;

use super::Solution;
use super::json_reader::syntax_error;
use crate::diagnostic::{Diagnostic, Source};
use crate::ir::Problem;
use crate::number::Exact;

/// A result gives a figure to 14 digits.
const PRINTING: f64 = 1e-13;

#[derive(Default, Deserialize)]
#[serde(expecting = "a result: an object with `status`")]
pub(crate) struct Verdict {
    status: Option<String>,
    objective: Option<f64>,
    bound: Option<f64>,
    bounds: Option<Vec<Option<f64>>>,
    #[serde(skip)]
    pub has_solution: bool,
}

/// A `.sol` file states neither.
pub(crate) fn read_verdict(name: &str, bytes: &[u8]) -> Result<Verdict, Diagnostic> {
    let source = Source::new(name, crate::text::decode(name, bytes)?.into_owned());
    let verdict = match source.text().trim_start().starts_with('{') {
        true => serde_json::from_str(source.text()).map_err(|error| syntax_error(&source, &error))?,
        false => Verdict::default(),
    };
    let denies_one = matches!(verdict.status.as_deref(), Some("infeasible" | "unbounded" | "unknown"));
    Ok(Verdict { has_solution: !denies_one || verdict.objective.is_some(), ..verdict })
}

impl Verdict {
    /// Names the first statement that does not follow from the proof. `solution` is the result's.
    pub fn check(&self, problem: &Problem, solution: Option<&Solution>, proof: &Proof) -> Result<(), String> {
        let sign = problem.sense.sign();
        let is_no_worse = |own: f64, other: f64| {
            let is_exact = own.fract() == 0.0 && other.fract() == 0.0;
            sign * (own - other) <= if is_exact { 0.0 } else { PRINTING * own.abs().max(other.abs()) }
        };
        // The proof is about the solutions that are as good as its own in the earlier objectives.
        let keeps = |count: usize| {
            let own = solution.into_iter().flat_map(Solution::objectives);
            own.zip(&proof.values).take(count).all(|(&own, &proven)| is_no_worse(own, proven))
        };
        let last = problem.objectives.len() - 1;
        let is_optimal = solution.is_some() && proof.is_optimal() && keeps(last + 1);
        let holds = match self.status.as_deref() {
            None | Some("feasible" | "unknown") => true,
            Some("optimal") => is_optimal,
            Some("infeasible") => proof.is_infeasible,
            Some(_) => false,
        };
        if let Some(status) = self.status.as_ref().filter(|_| !holds) {
            let objective = solution.map(|solution| format!(" for a solution of {}", Exact(solution.objective())));
            return Err(format!("the status `{}`{}", status.escape_debug(), objective.unwrap_or_default()));
        }
        let is_proven = |&(rank, bound): &(usize, f64)| {
            let proven = if rank < proof.optimal_objectives { proof.values.get(rank) } else { proof.bounds.get(rank) };
            proof.is_infeasible || keeps(rank) && proven.is_some_and(|&own| is_no_worse(bound, own))
        };
        let stated = self.bounds.iter().flatten().copied().enumerate().chain([(last, self.bound)]);
        let unproven = stated.filter_map(|(rank, bound)| Some((rank, bound?))).find(|own| !is_proven(own));
        unproven.map_or(Ok(()), |(_, bound)| Err(format!("the bound {}", Exact(bound))))
    }
}
