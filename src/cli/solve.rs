//! `vrpmc solve`.

use std::mem::ManuallyDrop;
use std::time::Instant;

use super::arguments::{Inputs, Solve};
use super::progress::{ProgressLine, round_line};
use super::results::{Results, Start};
use super::{Exit, Failure, draw, input, interruptible, output, signals, terminal};
use crate::control::Termination;
use crate::{CheckpointFiles, Error, ErrorKind, Instance, OldPlan, Options, Outcome, Solution, Status, Stop};

/// Saving solutions as they improve takes at most one part in this many of the run.
const SAVING_SHARE: f64 = 20.0;

const REPAIR_HELP: &str = "if the data has changed since, `--repair` keeps what still holds";

pub(super) fn run(arguments: &Solve, started: Instant) -> Result<Exit, Failure> {
    let solved = solve(arguments, started);
    // A program that reads the result gets the errors too. A file keeps what it has.
    if let Err(Failure(_, error)) = &solved
        && arguments.json.as_deref().is_some_and(output::is_stdout)
    {
        terminal::print(&error.to_json())?;
    }
    solved?
}

/// The inner failure comes after the result has been printed.
fn solve(arguments: &Solve, started: Instant) -> Result<Result<Exit, Failure>, Failure> {
    let mut results = Results::prepare(arguments).map_err(Failure::usage)?;
    let stop = Stop::default().with_deadline(arguments.search.time_limit.and_then(|limit| started.checked_add(limit)));
    signals::forward_to(&stop);
    let mut saving = Options::default();
    let files = CheckpointFiles::prepare(&mut saving, arguments.checkpoint.as_deref(), arguments.resume.as_deref())
        .map_err(|error| Failure(if error.kind() == ErrorKind::Usage { Exit::Usage } else { Exit::Fault }, error))?;
    let loaded = interruptible::until(&stop, arguments.search.memory_limit, {
        let (inputs, start, stop) = (arguments.inputs.clone(), results.start.clone(), stop.clone());
        let repairs = arguments.repair || arguments.change_cost.is_some();
        move || load(&inputs, start.as_ref(), repairs, &stop)
    })?;
    let Some((instance, start, old_plan)) = loaded.transpose()?.flatten() else {
        let outcome = Outcome { seconds: started.elapsed().as_secs_f64(), ..Outcome::unknown(stop.reason()) };
        return Ok(finish(arguments, results, &outcome));
    };
    let instance = ManuallyDrop::new(instance);
    results.set_problem(instance.problem(), start.clone()).map_err(Failure::usage)?;

    let options = Options {
        // The stop token holds the limit, which has run since the process started.
        time_limit: None,
        memory_limit: arguments.search.memory_limit,
        gap: arguments.search.gap,
        cutoff: arguments.cutoff,
        start,
        old_plan,
        change_cost: arguments.change_cost.unwrap_or(0.0),
        seed: arguments.search.seed,
        threads: arguments.search.threads,
        root_only: arguments.search.root_only,
        relax: arguments.search.relax,
        certify: arguments.certificate.is_some(),

        node_limit: arguments.search.node_limit,
        log_rounds: arguments.log_rounds,
        keep_master: arguments.mps.is_some(),

        stop,
        switches: arguments.switches.iter().copied().collect(),
        ..saving
    };
    let saves = results.has_file();
    let outcome = watch(&instance, &options, arguments.quiet, started, saves, |outcome| results.save(outcome))?;
    Ok(finish(arguments, results, &outcome).and_then(|exit| Ok(files.finish().map(|()| exit)?)))
}

/// The instance, and the solution or the old plan to start from.
type Loaded = (Instance, Option<Solution>, Option<OldPlan>);

/// `None` if `stop` fires.
fn load(inputs: &Inputs, start: Option<&Start>, repairs: bool, stop: &Stop) -> Result<Option<Loaded>, Error> {
    // First, so that even a run that is stopped early knows which file it must keep.
    let start = start.map(Start::read).transpose().map_err(|error| ErrorKind::Solution.of(error))?;
    let model = input::model(&inputs.model)?;
    let data = input::data(&model, inputs)?;
    let Some(instance) = model.instantiate_until(&data, stop)? else { return Ok(None) };
    draw::diagnostics(instance.warnings());
    let (solution, old_plan) = match start {
        Some((name, bytes)) if repairs => (None, Some(OldPlan::read(&name, &bytes)?)),
        Some((name, bytes)) => {
            let is_plan = || OldPlan::read(&name, &bytes).is_ok_and(|plan| plan.remains_in(instance.problem()).is_ok());
            let advised = |error: Error| if is_plan() { error.or_advise(REPAIR_HELP) } else { error };
            (Some(instance.read_solution(&name, &bytes).map_err(advised)?), None)
        }
        None => (None, None),
    };
    Ok(Some((instance, solution, old_plan)))
}

/// Solves, shows the progress and, if `saves`, hands better solutions to `save`.
fn watch(
    instance: &Instance,
    options: &Options,
    quiet: bool,
    started: Instant,
    saves: bool,
    mut save: impl FnMut(Outcome),
) -> Result<Outcome, Failure> {
    let now = || started.elapsed().as_secs_f64();
    let compiled_at = now();
    let mut line = (!quiet).then(|| ProgressLine::new(terminal::is_interactive()));
    let mut unsaved = options.start.as_ref().filter(|_| saves).map(|start| start.raw.clone());
    let mut next_save = 0.0;
    let outcome = instance.solve_with(options, |progress| {
        let seconds = now();
        if let Some(solution) = progress.solution.filter(|_| saves) {
            unsaved = Some(solution.clone());
        }
        // A start that misses the cutoff gives the run no objective, and is not saved.
        let is_due = progress.objective.is_some() && seconds >= next_save;
        if let Some(outcome) = unsaved.take_if(|_| is_due).and_then(|best| progress.outcome(best)) {
            save(Outcome { seconds, ..outcome });
            next_save = seconds + SAVING_SHARE * (now() - seconds);
        }
        for round in progress.rounds {
            line.iter_mut().for_each(ProgressLine::clear);
            terminal::note(&round_line(seconds, round));
        }
        if let Some(line) = &mut line {
            line.update(seconds, progress);
        }
    });
    if let Some(line) = &mut line {
        line.clear();
    }
    let mut outcome = outcome?;
    outcome.seconds = now();
    outcome.time_split.insert(0, ("compiling", compiled_at));
    Ok(outcome)
}

fn finish(arguments: &Solve, mut results: Results<'_>, outcome: &Outcome) -> Result<Exit, Failure> {
    let written = results.finish(outcome);
    if !results.has_stdout() {
        terminal::print(&outcome.to_string())?;
    } else if !arguments.quiet {
        terminal::note(&outcome.to_string());
    }
    written?;
    Ok(match outcome.status {
        Status::Infeasible | Status::Unbounded => Exit::InfeasibleOrUnbounded,
        _ if outcome.solution.is_some() || outcome.ending == Some(Termination::Root) => Exit::Success,
        _ => Exit::Unfinished,
    })
}
