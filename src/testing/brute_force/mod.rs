//! An exact solver for tiny problems. It runs the bodies as written, in fractions, and knows nothing of presolve, the
//! engine or `verify`.
//!
//! It lists all feasible paths, combines them into all multisets, and completes each with the best values of the free
//! variables. Of things that the rules of the model cannot tell apart, it keeps only the cheapest.

mod free;
mod multisets;
mod paths;
mod polyhedron;
mod rows;
mod tests;

use super::audit::Auditor;
use super::rational::Rational;
use crate::ir::{Problem, Solution};
use free::FreeVariables;
use rows::{Rows, Score};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Answer<Number = f64> {
    /// The value of each objective, and a solution that has them.
    Optimal(Vec<Number>, Solution),
    Infeasible,
    Unbounded,
}

/// Why there is no answer. Brute force never guesses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TooLarge(pub &'static str);

/// The exact answer, with its values rounded.
pub(crate) fn solve(problem: &Problem) -> Result<Answer, TooLarge> {
    Ok(match solve_exactly(problem)? {
        Answer::Optimal(values, solution) => {
            Answer::Optimal(values.into_iter().map(Rational::to_f64).collect(), solution)
        }
        Answer::Infeasible => Answer::Infeasible,
        Answer::Unbounded => Answer::Unbounded,
    })
}

pub(super) fn solve_exactly(problem: &Problem) -> Result<Answer<Rational>, TooLarge> {
    let auditor = Auditor::new(problem);
    let rows = Rows::new(problem)?;
    let free = FreeVariables::new(problem, &rows)?;
    let columns = paths::all(problem, &auditor.interpreters, &rows)?;
    let mut best: Option<(Score, Solution)> = None;
    for (footprint, multiset) in multisets::all(&rows, &free, &columns)? {
        let Some(completion) = free.best(&footprint.rows) else { continue };
        let free_values = completion.values.iter().map(|&(id, value)| (id, value.to_f64())).collect();
        let solution = Solution { paths: multiset.paths(&columns), free_values };
        if multiset.is_unbounded || completion.is_unbounded {
            auditor.check(&solution).expect("brute force calls a problem unbounded only with a solution");
            return Ok(Answer::Unbounded);
        }
        let score = multiset.score.plus(&completion.score);
        if best.as_ref().is_none_or(|(known, _)| score < *known) {
            best = Some((score, solution));
        }
    }
    let Some((score, solution)) = best else { return Ok(Answer::Infeasible) };
    let sign = Rational::written(problem.sense.sign());
    let values: Vec<_> = (problem.objectives.iter().zip(score.0))
        .map(|(objective, score)| Rational::written(objective.constant) + sign * score)
        .collect();
    for (worth, &value) in auditor.check(&solution).expect("brute force finds only valid solutions").iter().zip(&values)
    {
        assert!(worth.minus(value).abs() <= 1e-9 * worth.rounded.abs(), "brute force scored {worth:?} as {value}");
    }
    Ok(Answer::Optimal(values, solution))
}
