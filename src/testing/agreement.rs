//! The engine must agree with brute force on generated models. `soak.rs` tries many more of them.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};

use super::brute_force::solve_exactly;
use super::case::{Case, DEADLINE, Verdict};
use super::census::Census;
use super::generator::{Features, Generated, generate};
use super::header::Header;
use super::trial::Trial;
use super::try_problem;
use crate::engine::{Ending, Status};

const MODELS: u64 = 2000;
pub(super) const HANGS: &str = "it hangs, and ignores its deadline";

/// A test on models that are nearly all infeasible, or all of one kind, would show little.
const LEAST_KINDS: &[(&str, u64)] =
    &[("answer: optimal", 1200), ("answer: infeasible", 100), ("answer: unbounded", 20)];

#[test]
fn the_engine_agrees_with_brute_force() {
    let mut census = Census::default();
    let mut failures = Vec::new();
    for seed in 0..MODELS {
        let Examination { marks, header } = examine(seed, Features::widest());
        census.add(marks);
        failures.extend((!header.fault.is_empty()).then(|| format!("seed {seed}: {}", header.fault)));
    }
    println!("{census}");
    assert!(failures.is_empty(), "{} models fail; the soak writes them out:\n{}", failures.len(), failures.join("\n"));
    assert_eq!(census.shortfalls(LEAST_KINDS.iter().copied()), [""; 0]);
}

#[derive(Clone, Default)]
pub(super) struct Examination {
    /// What kind of model it is, and what its runs did.
    pub marks: Vec<String>,
    /// Its fault is empty if the engine passed.
    pub header: Header,
}

pub(super) fn examine(seed: u64, features: Features) -> Examination {
    // Shared, so that a panic or a hang leaves the answer and the trial behind.
    let shared = Arc::new(Mutex::new(Examination::default()));
    let notes = shared.clone();
    let result = isolated(format!("seed {seed}"), move || run_trials(seed, &generate(seed, features), &notes));
    let mut examination = shared.lock().unwrap().clone();
    examination.header.fault = result.flatten().err().unwrap_or_default();
    examination
}

fn run_trials(seed: u64, model: &Generated, notes: &Mutex<Examination>) -> Result<(), String> {
    let notes = || notes.lock().unwrap();
    let problem = try_problem(&model.text).map_err(|errors| format!("the model does not compile: {errors}"))?;
    let answer = Verdict::from(solve_exactly(&problem).map_err(|why| format!("brute force gives up: {}", why.0))?);
    notes().header =
        Header { answer: Some(answer.clone()), typical_cost: Some(model.typical_cost), ..Header::default() };
    notes().marks.extend(model.kinds.iter().map(|kind| format!("model: {kind}")));
    notes().marks.push(format!("answer: {:?}", answer.status).to_lowercase());

    let case = Case::new(&problem, &answer, model.typical_cost);
    for trial in Trial::drawn(seed) {
        notes().header.trials.extend((!trial.is_default()).then(|| trial.clone()));
        let kind = trial.kind();
        let Some(outcome) = case.judge(&trial).map_err(|fault| format!("{kind}: {fault}"))? else { continue };
        let marks = &mut notes().marks;
        marks.push(format!("run: {kind}"));
        if outcome.ending == Ending::Numerics {
            marks.push(format!("left open by numerics: {kind}"));
        }
        if trial.is_default() && outcome.status == Status::Optimal && outcome.nodes > 1 && !problem.graphs.is_empty() {
            marks.push("default: a tree".into());
        }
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
