//! Generated models that are stopped, saved, shared out and resumed at random points agree with brute force.

use std::sync::Mutex;
use std::time::Duration;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use super::agreement::isolated;
use super::brute_force::{self, Answer};
use super::case::check_certificate;
use super::census::Census;
use super::generator::{Features, generate};
use super::problem;
use super::trial::Trial;
use crate::control::{Status, Stop, Termination};
use crate::engine::{self, Checkpoint, Outcome, Pause, Saver, Settings, Technique};
use crate::ir::Problem;

/// Small models then have trees.
const WEAKENED: &str = "--switch no-enumeration --switch no-rank-one-cuts --switch no-capacity-cuts --switch no-cbc \
                        --switch no-k-path-cuts --switch no-heuristics --switch no-strong-branching";

fn copied(checkpoint: &Checkpoint) -> Checkpoint {
    let mut bytes = Vec::new();
    checkpoint.write(&mut bytes).unwrap();
    Checkpoint::read(&bytes[..]).unwrap()
}

/// One run, which is interrupted at its event of that number.
fn slice(
    problem: &Problem,
    settings: &Settings,
    resumed: Option<&Checkpoint>,
    pause: Pause,
    events: u64,
) -> (Outcome, Checkpoint) {
    let saved = Mutex::new(None);
    let sink = |checkpoint: &Checkpoint| *saved.lock().unwrap() = Some(copied(checkpoint));
    let saver = Saver::new(String::new(), settings, resumed, Some(&sink), pause).unwrap();
    let (stop, mut left) = (Stop::default(), events);
    let mut observer = |_: engine::Event<'_>| match left.checked_sub(1) {
        Some(less) => left = less,
        None => stop.interrupt(),
    };
    let outcome = engine::solve_unless(problem, settings, &stop, &mut observer, &|| false, &saver).unwrap();
    (outcome, saved.into_inner().unwrap().expect("each run saves at its end"))
}

fn in_slices(problem: &Problem, mut settings: Settings, random: &mut SmallRng, marks: &mut Vec<String>) -> Outcome {
    let one_node = Pause { after: Some(Duration::ZERO), ..Pause::default() };
    let (mut checkpoint, mut bounds) = (None, Vec::new());
    for number in 0.. {
        settings.threads = random.random_range(1..=2);
        let pause = if random.random_bool(0.5) && number < 40 { one_node } else { Pause::default() };
        let (outcome, mut saved) =
            slice(problem, &settings, checkpoint.as_ref(), pause, random.random_range(0..8 + number * number));
        marks.extend((outcome.tally[Technique::Unpacking] > 0).then(|| "warm".into()));
        if !matches!(outcome.ending, Termination::Interrupted | Termination::NodeLimit) {
            return outcome;
        }
        // A certifying run states only what it can prove.
        for (old, new) in
            bounds.iter().zip(&outcome.bounds).filter(|_| !settings.certify && problem.objectives.len() == 1)
        {
            let size = |bound: &Option<f64>| bound.map(|bound| problem.sense.sign() * bound);
            assert!(
                size(new) >= size(old).map(|old| old - 1e-12 * old.abs()),
                "the bound falls from {old:?} to {new:?}"
            );
        }
        bounds = outcome.bounds;
        let parts: Vec<_> =
            (0..random.random_range(0..3)).filter_map(|_| saved.lend(random.random_range(1..3))).collect();
        for (ticket, part) in parts.into_iter().rev() {
            let (outcome, rest) = slice(problem, &settings, Some(&copied(&part)), pause, random.random_range(0..60));
            assert!(
                matches!(outcome.status, Status::Feasible | Status::Unknown | Status::Unbounded)
                    && outcome.bound().is_none()
            );
            // A worker may be lost, or the driver may save before it has heard from it.
            match random.random_range(0..6) {
                0 => saved.take_back(ticket, None),
                1 => {}
                _ => saved.take_back(ticket, Some(rest)),
            }
            marks.push(if settings.certify { "lent with a certificate" } else { "lent" }.into());
        }
        checkpoint = Some(copied(&saved));
    }
    unreachable!("the slices grow")
}

/// Gives the marks of the run.
fn agrees_in_slices(seed: u64) -> Vec<String> {
    let text = generate(seed, Features::parse(if seed % 6 == 5 { "journeys" } else { "all" })).text;
    let problem = problem(&text);
    let Ok(answer) = brute_force::solve(&problem) else { return Vec::new() };
    let flags = [WEAKENED, WEAKENED, "--switch no-heuristics --switch no-cbc", ""][seed as usize % 4];
    let more =
        ["", "--certificate", "--switch eager-spill", "", "--certificate --switch eager-spill"][seed as usize % 5];
    let settings = format!("{flags} {more}").parse::<Trial>().unwrap().settings();
    let mut marks = Vec::new();
    let outcome = in_slices(&problem, settings.clone(), &mut SmallRng::seed_from_u64(seed), &mut marks);
    if let Some(certificate) = outcome.certificate {
        assert_eq!(check_certificate(&problem, &certificate.text).ok(), Some(certificate.proof));
    }
    let whole = || engine::solve(&problem, &settings, &Stop::default(), &mut |_| {}).unwrap();
    match answer {
        _ if outcome.ending == Termination::Numerics => {
            assert_eq!(whole().ending, Termination::Numerics, "only the slices leave it open");
            marks.push("open".into());
        }
        Answer::Optimal(values, _) => {
            assert_eq!(outcome.status, Status::Optimal);
            let found = crate::verify::check(&problem, outcome.solution.as_ref().unwrap()).unwrap();
            let agree = found.iter().zip(&values).all(|(a, b)| (a - b).abs() <= 1e-6 * b.abs().max(1.0));
            assert!(agree, "it gives {found:?} for {values:?}");
        }
        Answer::Infeasible => assert_eq!(outcome.status, Status::Infeasible),
        Answer::Unbounded => assert_eq!(outcome.status, Status::Unbounded),
    }
    marks.sort();
    marks.dedup();
    marks
}

#[test]
fn a_search_in_slices_agrees_with_brute_force() {
    let (mut census, mut faults) = (Census::default(), Vec::new());
    for seed in 0..600 {
        match isolated(format!("seed {seed}"), move || agrees_in_slices(seed)) {
            Ok(marks) => census.add(marks),
            Err(fault) => faults.push(format!("seed {seed}: {fault}")),
        }
    }
    println!("{census}");
    assert_eq!(faults, [""; 0]);
    let least = [("warm", 100), ("lent", 40), ("lent with a certificate", 25)];
    assert!(least.iter().all(|&(mark, least)| census.count(mark) >= least) && census.count("open") <= 6);
}
