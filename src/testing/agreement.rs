//! The engine must agree with brute force on generated models. `soak.rs` tries many more of them.

use std::collections::BTreeSet;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};

use strum::VariantArray;

use super::brute_force::solve_exactly;
use super::case::{Case, DEADLINE, Verdict};
use super::census::Census;
use super::generator::{Features, Generated, generate};
use super::header::Header;
use super::trial::Trial;
use super::try_problem;
use crate::control::Termination;
use crate::engine::Technique;

const MODELS: u64 = 2400;
const JOURNEYS: u64 = 1000;
pub(super) const HANGS: &str = "it hangs, and ignores its deadline";

/// About half of what there is. A test on models that are nearly all infeasible, or all alike, would show little.
const LEAST_KINDS: &[(&str, u64)] = &[
    ("answer: optimal", 1400),
    ("answer: infeasible", 150),
    ("answer: unbounded", 20),
    ("model: routing", 450),
    ("model: routing with no sets", 30),
    ("model: tight routing", 200),
    ("model: journeys of trips", 70),
    ("model: assignment", 90),
    ("model: cutting", 60),
    ("model: no graph", 150),
    ("model: graphs of different shapes", 160),
    ("model: sets per path", 100),
    ("model: ranked objectives", 200),
    ("model: cost ranked first", 40),
    ("model: an exact count or goods", 230),
    ("model: a free real, with no graph", 80),
    ("model: a real in an equality, with graphs", 45),
    ("model: a priced real in one row", 40),
    ("model: skewed costs", 100),
    ("model: a huge cost for no road", 120),
    ("model: huge costs on all arcs", 75),
    ("model: a huge penalty", 75),
    ("model: a huge range", 80),
    ("model: a shifted origin of time", 80),
    ("model: a big M", 80),
    ("run: switched", 120),
    ("run: switched, on threads", 220),
    ("run: relaxed", 80),
    ("run: with a separator", 30),
    ("proven and checked: certified", 1850),
    ("a certificate has: branch", 100),
    ("a certificate has: cut", 30),
    ("a certificate has: enumerate", 100),
    ("a certificate has: fix", 15),
    ("a certificate has: thin", 15),
];

/// In how many models a technique must act in the default run, and in another. `invariance.rs` has those that small
/// models rarely reach.
fn least_reach(technique: Technique) -> [u64; 2] {
    match technique {
        Technique::Contraction => [180, 80],
        Technique::Symmetry => [40, 15],
        Technique::BinaryResources => [50, 20],
        Technique::DeliveryDeadlines => [15, 5],
        Technique::SkippedDeliveries => [8, 3],
        Technique::Slope => [25, 10],
        Technique::ResourceSums => [7, 3],
        Technique::Trips => [15, 3],
        Technique::OverlapCuts => [4, 1],
        // The test on journeys reaches it.
        Technique::TripConflicts => [0, 0],
        // The periodic models reach it.
        Technique::AlikeGraphs => [0, 0],
        // The models with choices reach these.
        Technique::Reduction | Technique::TradeOffs | Technique::OpenSpans => [0, 0],
        Technique::ResourceRelaxation => [80, 30],
        Technique::KnapsackDp => [250, 100],
        Technique::EarlyBound => [0, 15],
        Technique::PhaseOne => [140, 70],
        Technique::LazyRows => [14, 7],
        Technique::NgGrowth => [3, 15],
        Technique::CapacityCuts => [8, 7],
        Technique::KPathCuts => [1, 1],
        Technique::RankOneCuts => [10, 10],
        Technique::Fixing => [280, 80],
        Technique::Enumeration => [350, 100],
        Technique::PoolThinning => [35, 9],
        Technique::PoolMip => [200, 60],
        Technique::PlainMip => [140, 60],
        Technique::Regions => [0, 7],
        Technique::FalseGap => [0, 8],
        Technique::DiveBesideNode => [0, 15],
        Technique::Branching => [4, 40],
        Technique::PoolBranching => [5, 0],
        Technique::ColdStart => [0, 3],
        // The test of checkpoints reaches it.
        Technique::Unpacking => [0, 0],
    }
}

fn reach_mark(technique: Technique, is_default: bool) -> String {
    format!("{} runs reach: {}", if is_default { "default" } else { "other" }, <&str>::from(technique))
}

#[test]
fn the_engine_agrees_with_brute_force() {
    let mut census = Census::default();
    let mut faults = Vec::new();
    for seed in 0..MODELS {
        let Examination { marks, header } =
            examine(seed, Features::widest(), [Trial::drawn(seed), Trial::certified(seed)].concat());
        census.add(marks);
        faults.extend((!header.fault.is_empty()).then(|| format!("seed {seed}: {}", header.fault)));
    }
    println!("{census}");
    let mut least_counts: Vec<_> = LEAST_KINDS.iter().map(|&(mark, least)| (mark.to_owned(), least)).collect();
    for technique in Technique::VARIANTS.iter().copied() {
        least_counts.extend(
            [true, false].map(|is_default| reach_mark(technique, is_default)).into_iter().zip(least_reach(technique)),
        );
    }
    faults.extend(census.shortfalls(&least_counts));
    assert!(faults.is_empty(), "{} faults; the soak writes out the models:\n{}", faults.len(), faults.join("\n"));
}

/// Without the heuristics, the search itself must find trips that the fleet can drive.
#[test]
fn the_search_on_trips_agrees_with_brute_force() {
    let mut census = Census::default();
    let trials = ["--threads 1", "--switch no-heuristics", "--switch no-heuristics --switch no-enumeration"];
    for seed in 0..JOURNEYS {
        let trials = trials.map(|trial| trial.parse().unwrap());
        let Examination { marks, header } = examine(seed, Features::parse("journeys,scaled,extreme"), trials.into());
        assert_eq!(header.fault, "", "seed {seed}");
        census.add(marks);
    }
    println!("{census}");
    let least = [(Technique::Trips, 600), (Technique::OverlapCuts, 200), (Technique::TripConflicts, 35)];
    assert_eq!(census.shortfalls(&least.map(|(technique, least)| (reach_mark(technique, false), least))), [""; 0]);
}

#[derive(Clone, Default)]
pub(super) struct Examination {
    /// What kind of model it is, and what its runs did.
    pub marks: Vec<String>,
    /// Its fault is empty if the engine passed.
    pub header: Header,
}

pub(super) fn examine(seed: u64, features: Features, trials: Vec<Trial>) -> Examination {
    // Shared, so that a panic or a hang leaves the answer and the trial behind.
    let shared = Arc::new(Mutex::new(Examination::default()));
    let notes = shared.clone();
    let result = isolated(format!("seed {seed}"), move || run_trials(trials, &generate(seed, features), &notes));
    let mut examination = shared.lock().unwrap().clone();
    examination.header.fault = result.flatten().err().unwrap_or_default();
    examination
}

fn run_trials(trials: Vec<Trial>, model: &Generated, notes: &Mutex<Examination>) -> Result<(), String> {
    let notes = || notes.lock().unwrap();
    let problem = try_problem(&model.text).map_err(|errors| format!("the model does not compile: {errors}"))?;
    let answer = Verdict::from(solve_exactly(&problem).map_err(|why| format!("brute force gives up: {}", why.0))?);
    notes().header =
        Header { answer: Some(answer.clone()), typical_cost: Some(model.typical_cost), ..Header::default() };
    notes().marks.extend(model.kinds.iter().map(|kind| format!("model: {kind}")));
    notes().marks.push(format!("answer: {:?}", answer.status).to_lowercase());

    let case = Case::new(&problem, &answer, model.typical_cost);
    for trial in trials {
        notes().header.trials.extend((!trial.is_default()).then(|| trial.clone()));
        let kind = trial.kind();
        let Some(outcome) = case.judge(&trial).map_err(|fault| format!("{kind}: {fault}"))? else { continue };
        let marks = &mut notes().marks;
        marks.push(format!("run: {kind}"));
        if outcome.ending == Termination::Numerics {
            marks.push(format!("left open by numerics: {kind}"));
        }
        if let Some(certificate) = &outcome.certificate {
            let steps: BTreeSet<_> = certificate.text.lines().filter_map(|line| line.split('"').nth(1)).collect();
            marks.extend(steps.into_iter().map(|step| format!("a certificate has: {step}")));
            let is_decided = certificate.proof.is_optimal() || certificate.proof.is_infeasible;
            marks.extend(is_decided.then(|| format!("proven and checked: {kind}")));
            continue;
        }
        let acted = Technique::VARIANTS.iter().copied().filter(|&technique| outcome.tally[technique] > 0);
        marks.extend(acted.map(|technique| reach_mark(technique, trial.is_default())));
    }
    Ok(())
}

/// Runs `work` on a thread of its own, so that a panic or a loop that ignores the stop token fails only this model.
pub(super) fn isolated<T: Send + 'static>(
    name: String,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, String> {
    let (sender, receiver) = mpsc::channel();
    let thread = std::thread::Builder::new().name(name).spawn(move || drop(sender.send(work())));
    let thread = thread.expect("a thread can be started");
    receiver.recv_timeout(4 * DEADLINE).map_err(|error| match error {
        RecvTimeoutError::Timeout => HANGS.into(),
        RecvTimeoutError::Disconnected => {
            let payload = thread.join().expect_err("only a panic drops the sender unused");
            let message = payload.downcast_ref::<String>().map(String::as_str);
            format!("it panics: {}", message.or(payload.downcast_ref::<&str>().copied()).unwrap_or_default())
        }
    })
}
