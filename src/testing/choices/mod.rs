//! Holds the engine against a grid on generated models with curves and choices.
//!
//! The grid's optimum is that of some solutions, so the engine's must be no worse. The grid's own interpreter replays
//! the engine's solution, so that cannot be better than the truth.

mod grid;

use std::time::Instant;

use strum::VariantArray;

use super::agreement::Examination;
use super::case::{DEADLINE, check_certificate};
use super::census::Census;
use super::generator::choices::generate;
use super::header::Header;
use super::problem;
use super::trial::Trial;
use crate::control::{Status, Stop};
use crate::engine::{self, Technique};
use crate::ir::Problem;

const TOLERANCE: f64 = 1e-5;
const ON_THE_GRID: &str = "the grid has the optimum";

/// So few customers that the grid is quick.
pub(super) fn small_model(seed: u64) -> (&'static str, String) {
    generate(seed, 3 + seed as usize % 2)
}

/// Whether the first objective in which they differ is lower in `a`.
fn is_better(a: &[f64], b: &[f64]) -> bool {
    a.iter().zip(b).find(|(a, b)| (*a - *b).abs() > TOLERANCE).is_some_and(|(a, b)| a < b)
}

/// The objectives of the run's solution by the grid's interpreter, or none if the run proves that there is none.
fn optimum(problem: &Problem, trial: &Trial, marks: &mut Vec<String>) -> Result<Option<Vec<f64>>, String> {
    let stop = Stop::default().with_deadline(Some(Instant::now() + DEADLINE)).for_one_run();
    let outcome = engine::solve(problem, &trial.settings(), &stop, &mut |_| {})?;
    marks.extend(
        Technique::VARIANTS.iter().filter(|&&own| outcome.tally[own] > 0).map(|&own| <&str>::from(own).to_owned()),
    );
    if let Some(certificate) = &outcome.certificate {
        let proof = check_certificate(problem, &certificate.text).map_err(|rejection| rejection.to_string())?;
        marks.push("certified".into());
        if proof != certificate.proof {
            return Err(format!("the certificate proves that {proof}"));
        }
    }
    let solution = match (outcome.status, &outcome.solution) {
        (Status::Infeasible, _) => return Ok(None),
        (Status::Optimal, Some(solution)) => solution,
        (status, _) => return Err(format!("it ends as {status:?} for {:?}", outcome.ending)),
    };
    let (mut visited, mut paths, mut cost) = (0, 0, 0.0);
    for path in &solution.paths {
        cost += path.count as f64 * grid::replay(problem, path).ok_or_else(|| format!("{path:?} is infeasible"))?;
        paths += path.count as usize;
        visited |= problem.graphs[0].sets_along(&path.arcs).fold(0, |sets, set| sets | 1 << set.index());
    }
    let values = grid::objectives(problem, visited, paths, cost);
    match outcome.objective.zip(values.last()) {
        Some((stated, value)) if (stated - value).abs() <= TOLERANCE => Ok(Some(values)),
        _ => Err(format!("it states {:?} for a solution of {values:?}", outcome.objective)),
    }
}

/// The runs must agree with each other, and be no worse than `known`.
fn agreed(problem: &Problem, trials: &[Trial], known: Option<&[f64]>, marks: &mut Vec<String>) -> Result<(), String> {
    let mut first = None;
    for trial in trials {
        let found = optimum(problem, trial, marks).map_err(|fault| format!("with {trial}: {fault}"))?;
        let first = first.get_or_insert(found.clone());
        let is_beaten = |own: Option<&[f64]>, other: Option<&[f64]>| {
            other.is_some_and(|other| own.is_none_or(|own| is_better(other, own)))
        };
        let [own, first] = [found.as_deref(), first.as_deref()];
        if is_beaten(own, known) || is_beaten(own, first) || is_beaten(first, own) {
            return Err(format!("with {trial} it gives {own:?}, by default {first:?}, and the grid has {known:?}"));
        }
        marks.extend((known.is_some() && !is_beaten(known, own)).then(|| ON_THE_GRID.into()));
    }
    Ok(())
}

/// The default run, one in which labeling has to find everything, and one that the seed draws.
fn trials(seed: u64) -> Vec<Trial> {
    let bare = "--switch no-reduction --switch no-heuristics --switch no-heuristic-pricing";
    let mut trials = Trial::drawn(seed);
    trials.retain(|trial| !trial.relax && !trial.separator);
    trials.push(format!("{bare} {}", ["", "--switch no-enumeration"][seed as usize / 2 % 2]).parse().unwrap());
    if seed.is_multiple_of(3) {
        trials.push("--certificate".parse().unwrap());
    }
    trials
}

pub(super) fn examine(seed: u64) -> Examination {
    let (kind, text) = small_model(seed);
    let problem = problem(&text);
    let known = grid::best(&problem);
    let mut marks = vec![kind.to_owned(), if known.is_some() { "feasible" } else { "infeasible on the grid" }.into()];
    let fault = agreed(&problem, &trials(seed), known.as_deref(), &mut marks).err().unwrap_or_default();
    marks.sort();
    marks.dedup();
    Examination { marks, header: Header { fault, ..Header::default() } }
}

#[test]
fn generated_choices_agree_with_the_grid() {
    let mut census = Census::default();
    for seed in 0..600 {
        let Examination { marks, header } = examine(seed);
        assert_eq!(header.fault, "", "seed {seed}:\n{}", small_model(seed).1);
        census.add(marks);
    }
    let least = [(ON_THE_GRID, 300), ("trade-offs", 200), ("open-spans", 150), ("reduction", 50), ("certified", 200)];
    assert!(least.iter().all(|&(mark, least)| census.count(mark) >= least), "{census}");
}

/// The limits on waiting are widened, which once left traces in the costs that passed for their typical size.
#[test]
fn a_reward_for_waiting_to_the_end_of_the_day_is_proven() {
    let problem = problem(
        "packing stop[1..2];
        graph route {
          resource time in 0..15;
          source sink vertex home;
          vertex visit[i in 1..2] { wait time; cost += (10 - time if i == 1 else max(0, 5 - time)); packs stop[i]; }
          for u in vertices, v in vertices if u != v { arc u -> v { time += 2; cost += 3; } }
        }
        minimize cost;
        constraint serve[i in 1..2]: visits(stop[i]) == 1;",
    );
    assert_eq!(optimum(&problem, &"".parse().unwrap(), &mut Vec::new()), Ok(Some(vec![6.0])));
    assert_eq!(examine(555).header.fault, "");
}

/// The checker rounds down, so each round of such a cycle once seemed to gain.
#[test]
fn a_cycle_of_chargers_at_one_place_is_certified() {
    let problem = problem(
        "let filling = curve((0, 0), (3, 1), (6, 5));
        packing stop[1..2];
        graph route {
          resource time in 0..40;
          stock battery in 0..6;
          source sink vertex home;
          vertex plug[1..3] { recharge battery taking time, cost along filling; }
          vertex visit[i in 1..2] { packs stop[i]; }
          for u in vertices, v in vertices if u != v {
            let d = 0 if u in plug and v in plug else 2 if u in plug or v in plug else 4;
            arc u -> v { time += d; battery -= d; cost += d; }
          }
        }
        minimize cost;
        constraint serve[i in 1..2]: visits(stop[i]) == 1;",
    );
    let trials = ["", "--certificate"].map(|trial| trial.parse().unwrap());
    assert_eq!(agreed(&problem, &trials, grid::best(&problem).as_deref(), &mut Vec::new()), Ok(()));
}

/// On these, cuts, fixing, branching and dominance by parts have something to do.
#[test]
fn no_switch_changes_the_optimum_of_larger_models_with_choices() {
    let switches = [
        "",
        "--switch no-partial-dominance --switch no-joint-dominance --switch no-reduction",
        "--switch forward-only --switch no-fixing",
        "--switch no-enumeration --switch no-heuristics --switch no-reduction",
        "--threads 2 --switch eager-threads --switch empty-ng",
    ];
    let trials = switches.map(|switches| switches.parse().unwrap());
    let mut census = Census::default();
    for seed in 0..80 {
        let (text, mut marks) = (generate(seed, 9).1, Vec::new());
        assert_eq!(agreed(&problem(&text), &trials, None, &mut marks), Ok(()), "seed {seed}:\n{text}");
        census.add(marks);
    }
    assert!(["rank-one-cuts", "fixing", "enumeration"].iter().all(|mark| census.count(mark) >= 5), "{census}");
}
