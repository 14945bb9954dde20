//! A problem with its right answer, against which runs of the engine are judged.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use vrpmc_check::{Limits, Proof, Rejection};

use super::agreement::HANGS;
use super::audit::Auditor;
use super::brute_force::Answer;
use super::precision::Precision;
use super::rational::Rational;
use super::trial::Trial;
use crate::conflict::is_plainly_infeasible;
use crate::control::{Status, Stop, Termination};
use crate::engine;
use crate::engine::{Certificate, Inequality, Outcome, Settings, UserCuts};
use crate::ir::{Problem, Quantity, Term};
use crate::presolve::endless_variable;

/// Tells a hang from a slow solve. Nearly all take milliseconds.
pub(super) const DEADLINE: Duration = Duration::from_secs(60);

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Verdict {
    pub status: Status,
    /// The optimum of each objective, if the status is `Optimal`.
    pub optima: Vec<Rational>,
}

impl From<Answer<Rational>> for Verdict {
    fn from(answer: Answer<Rational>) -> Self {
        match answer {
            Answer::Optimal(optima, _) => Self { status: Status::Optimal, optima },
            Answer::Infeasible => Self { status: Status::Infeasible, optima: Vec::new() },
            Answer::Unbounded => Self { status: Status::Unbounded, optima: Vec::new() },
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let optima: Vec<_> = self.optima.iter().map(Rational::to_string).collect();
        match self.status {
            Status::Infeasible => f.write_str("infeasible"),
            Status::Unbounded => f.write_str("unbounded"),
            _ => f.write_str(&optima.join(" then ")),
        }
    }
}

impl FromStr for Verdict {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Ok(match text {
            "infeasible" => Answer::Infeasible.into(),
            "unbounded" => Answer::Unbounded.into(),
            _ => Self {
                status: Status::Optimal,
                optima: text.split(" then ").map(str::parse).collect::<Result<_, _>>()?,
            },
        })
    }
}

pub(super) struct Case<'a> {
    problem: &'a Problem,
    verdict: &'a Verdict,
    auditor: Auditor<'a>,
    /// Of each objective.
    precisions: Vec<Precision>,
}

impl<'a> Case<'a> {
    pub fn new(problem: &'a Problem, verdict: &'a Verdict, typical_cost: f64) -> Self {
        let precisions = problem.objectives.iter().enumerate().map(|(rank, objective)| {
            let optimum = verdict.optima.get(rank).map_or(0.0, |optimum| optimum.to_f64());
            Precision::new(problem, objective, optimum, typical_cost)
        });
        Self { problem, verdict, auditor: Auditor::new(problem), precisions: precisions.collect() }
    }

    /// The outcome of a run that keeps every promise, or `None` if the trial does not suit the problem.
    pub fn judge(&self, trial: &Trial) -> Result<Option<Outcome>, String> {
        if self.verdict.status != Status::Infeasible
            && is_plainly_infeasible(self.problem, &Settings::default(), &Stop::default())
        {
            return Err(format!("it is called plainly infeasible, but the answer is {}", self.verdict));
        }
        let outcome = if trial.separator {
            let Some((problem, user_cuts)) = self.with_separator(trial.seed) else { return Ok(None) };
            self.run(&problem, &Settings { user_cuts: Some(user_cuts), ..trial.settings() })?
        } else {
            self.run(self.problem, &trial.settings())?
        };
        let may_stay_open = self.precisions.iter().any(|precision| precision.may_stay_open);
        let is_open = matches!(outcome.status, Status::Feasible | Status::Unknown);
        if !(is_open && (trial.relax || outcome.ending == Termination::Numerics && may_stay_open)) {
            self.check_verdict(&outcome)?;
        }
        Ok(Some(outcome))
    }

    /// The problem without some of its constraints, and a separator that offers those.
    fn with_separator(&self, seed: u64) -> Option<(Problem, UserCuts)> {
        let mut problem = self.problem.clone();
        let mut lazy = Vec::new();
        let mut position = seed;
        problem.constraints.retain(|constraint| {
            let variable = |term: &Term| {
                if let Quantity::Variable(id) = term.quantity { Some((id, term.coefficient)) } else { None }
            };
            let terms = self.problem.terms(constraint.sum).iter().map(variable).collect::<Option<_>>();
            position += 1;
            let inequality = terms.filter(|_| !position.is_multiple_of(3)).map(|terms| Inequality {
                terms,
                lower: constraint.lower,
                upper: constraint.upper,
            });
            inequality.map(|inequality| lazy.push(inequality)).is_none()
        });
        let watched: Vec<_> = lazy.iter().flat_map(|inequality| inequality.terms.keys().copied()).collect();
        // The engine refuses an endless variable, and gives no verdict where the relaxation has no bound.
        let is_bounded = || {
            engine::solve(&problem, &Settings { relax: true, ..Settings::default() }, &stop(), &mut |_| {})
                .is_ok_and(|relaxed| relaxed.bound().is_some())
        };
        let is_decidable = !watched.is_empty()
            && self.verdict.status != Status::Unbounded
            && endless_variable(&problem, &watched, &crate::control::Budget::unlimited()).is_none()
            && is_bounded();
        is_decidable.then(|| (problem, UserCuts { watched, callback: Arc::new(move |_| lazy.clone()) }))
    }

    /// Runs the engine, and checks all that must hold of any run: each bound and each solution is valid.
    fn run(&self, problem: &Problem, settings: &Settings) -> Result<Outcome, String> {
        let mut on_the_way = Ok(());
        let outcome = engine::solve(problem, settings, &stop(), &mut |event| {
            if let Some(Err(rule)) = event.solution.map(|solution| self.auditor.check(solution)) {
                on_the_way = Err(format!("a solution on the way is wrong: {rule}"));
            } else if on_the_way.is_ok() {
                on_the_way = self.check_bounds("a bound on the way", event.bounds);
            }
        })
        .map_err(|refusal| format!("the engine refuses the model: {refusal}"))?;
        if outcome.ending == Termination::TimeLimit {
            return Err(format!("the engine is not done after {DEADLINE:?} and {} nodes", outcome.nodes));
        }
        self.check_solution(&outcome)?;
        self.check_bounds("the root bound", &[outcome.root_bound])?;
        self.check_bounds("the bound", &outcome.bounds)?;
        if let Some(Certificate { text, proof }) = &outcome.certificate {
            let checked =
                check_certificate(problem, text).map_err(|why| format!("the certificate is rejected: {why}"))?;
            if checked != *proof {
                return Err(format!("the certificate proves that {checked}, and not that {proof}"));
            }
            self.check_proof(proof)?;
        }
        on_the_way.map(|()| outcome)
    }

    /// What a certificate proves must be true.
    pub fn check_proof(&self, proof: &Proof) -> Result<(), String> {
        let sign = self.problem.sense.sign();
        let optima = self.verdict.optima.iter().zip(&self.precisions);
        let holds = |(bound, (optimum, own)): (&f64, (&Rational, &Precision))| {
            sign * (bound - optimum.to_f64()) <= own.of_report
        };
        let is_true = match self.verdict.status {
            Status::Infeasible => proof.values.is_empty(),
            Status::Unbounded => !proof.is_infeasible && proof.bounds.len() < self.problem.objectives.len(),
            _ => !proof.is_infeasible && proof.bounds.iter().zip(optima).all(holds),
        };
        is_true
            .then_some(())
            .ok_or_else(|| format!("a certificate proves that {proof}, but the answer is {}", self.verdict))
    }

    fn check_solution(&self, outcome: &Outcome) -> Result<(), String> {
        let Some(solution) = &outcome.solution else { return Ok(()) };
        let worths = self.auditor.check(solution).map_err(|rule| format!("the solution is wrong: {rule}"))?;
        let mut ranks = worths.iter().zip(&self.verdict.optima).zip(&self.precisions);
        let Some(((worth, &optimum), _)) = ranks.find(|&((&worth, &optimum), own)| !own.accepts(worth, optimum)) else {
            return Ok(());
        };
        let excess = self.problem.sense.sign() * worth.minus(optimum);
        if excess < 0.0 {
            Err(format!("the solution is better by {} than the optimum {optimum}", -excess))
        } else if outcome.status == Status::Optimal {
            Err(format!("the solution is called optimal, but is worse by {excess} than {optimum}"))
        } else {
            Ok(())
        }
    }

    fn check_verdict(&self, outcome: &Outcome) -> Result<(), String> {
        let Outcome { status, ending, .. } = outcome;
        if *status != self.verdict.status {
            return Err(format!("the status is {status:?} ({ending:?}), but the answer is {}", self.verdict));
        }
        let Some((optimum, precision)) = self.last_optimum() else { return Ok(()) };
        outcome.solution.as_ref().ok_or("the status is optimal, but there is no solution")?;
        for (name, value) in [("objective", outcome.objective), ("bound", outcome.bound())] {
            if !value.is_some_and(|value| (value - optimum).abs() <= precision) {
                return Err(format!("the {name} is reported as {value:?}, but the optimum is {}", self.verdict));
            }
        }
        Ok(())
    }

    /// The bounds go by rank.
    fn check_bounds(&self, name: &str, bounds: &[Option<f64>]) -> Result<(), String> {
        let sign = self.problem.sense.sign();
        let is_valid = |rank: usize, bound: f64| match self.verdict.optima.get(rank) {
            Some(optimum) => sign * (bound - optimum.to_f64()) <= self.precisions[rank].of_report,
            None if self.verdict.status == Status::Unbounded && rank + 1 == self.problem.objectives.len() => {
                sign * bound == f64::NEG_INFINITY
            }
            None => !bound.is_nan(),
        };
        let holds = bounds.iter().enumerate().all(|(rank, bound)| bound.is_none_or(|bound| is_valid(rank, bound)));
        holds.then_some(()).ok_or_else(|| format!("{name} is {bounds:?}, but the answer is {}", self.verdict))
    }

    /// The optimum that `objective` and `bound` are about, and how precise a report of it must be.
    fn last_optimum(&self) -> Option<(f64, f64)> {
        Some((self.verdict.optima.last()?.to_f64(), self.precisions.last()?.of_report))
    }
}

pub(super) fn check_certificate(problem: &Problem, text: &str) -> Result<Proof, Rejection> {
    let stop = stop();
    vrpmc_check::check(problem, text.as_bytes(), &Limits::new(1_000_000, &|| stop.should_stop().then_some(HANGS)))
}

fn stop() -> Stop {
    Stop::default().with_deadline(Some(Instant::now() + DEADLINE))
}

#[test]
fn a_run_fails_against_any_answer_but_the_right_one() {
    let problem = super::problem("var a: int in 0..9; minimize 2 * a + 1e10; constraint k: 2 * a >= 3;");
    let passes = |answer: &str| Case::new(&problem, &answer.parse().unwrap(), 1.0).judge(&Trial::default()).is_ok();
    assert!(passes("10000000004"));
    assert_eq!(["10000000002", "10000000006", "infeasible", "unbounded"].map(passes), [false; 4]);
}
