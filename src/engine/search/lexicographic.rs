//! One search for each of the ranked objectives, which keeps the values of those before it.

use std::cell::RefCell;
use std::sync::Arc;

use send_wrapper::SendWrapper;

use super::{Checkpoint, Saver, branch_and_bound};
use crate::control::{Budget, Status, Stop, Termination};
use crate::engine::heuristics::solve_by_regions;
use crate::engine::incumbent::{Incumbent, IncumbentStore, Observer, SearchResult};
use crate::engine::master::{Artificials, Master};
use crate::engine::mip::solve_plain;
use crate::engine::node::Node;
use crate::engine::prover::{Draft, Prover, certificate};
use crate::engine::runtime::{Certificate, Event, Outcome, Runtime, Settings, Switch, Task, Technique};
use crate::engine::types::DualPoint;
use crate::formulation::{Formulation, LexicographicStage, ResourceModel, Role, Subproblem, schedule};
use crate::ir::{Path, Problem, Solution, reduce};
use crate::presolve::{endless_variable, indivisible_row, presolve_until};
use crate::util::locked;
use crate::verify;

/// Solves `problem`, or says which part of it the engine cannot handle.
pub(crate) fn solve(
    problem: &Problem,
    settings: &Settings,
    stop: &Stop,
    observer: &mut dyn FnMut(Event<'_>),
) -> Result<Outcome, String> {
    solve_unless(problem, settings, stop, observer, &|| false, &Saver::default())
}

/// The same, but before presolve it asks for a quick proof that there is no solution, unless it has found one by then.
pub(crate) fn solve_unless(
    problem: &Problem,
    settings: &Settings,
    stop: &Stop,
    observer: &mut dyn FnMut(Event<'_>),
    is_infeasible: &dyn Fn() -> bool,
    saver: &Saver<'_>,
) -> Result<Outcome, String> {
    let reduced = reduce(problem).filter(|_| settings.certify || !settings.switches.contains(Switch::NoReduction));
    let Some(reduced) = reduced else {
        return solve_by_rank(problem, settings, stop, observer, is_infeasible, saver, false);
    };
    let is_reduced = |path: &Path| problem.graph(path.graph).choices != reduced.graph(path.graph).choices;
    let changed = |mut solution: Solution, change: &dyn Fn(&mut Path)| {
        solution.paths.iter_mut().filter(|path| is_reduced(path)).for_each(change);
        solution
    };
    let scheduled = |solution| changed(solution, &|path| schedule(problem, path));
    let start = settings.start.clone().map(|start| changed(start, &|path| path.choices.clear()));
    let mut relay =
        |event: Event<'_>| observer(Event { solution: event.solution.cloned().map(scheduled).as_ref(), ..event });
    let outcome =
        solve_by_rank(&reduced, &Settings { start, ..settings.clone() }, stop, &mut relay, is_infeasible, saver, true)?;
    Ok(Outcome { solution: outcome.solution.map(scheduled), ..outcome })
}

fn solve_by_rank(
    problem: &Problem,
    settings: &Settings,
    stop: &Stop,
    observer: &mut dyn FnMut(Event<'_>),
    is_infeasible: &dyn Fn() -> bool,
    saver: &Saver<'_>,
    is_reduced: bool,
) -> Result<Outcome, String> {
    let runtime = Runtime::new(problem, settings, stop);
    runtime.work.techniques.note(Technique::Reduction, is_reduced);
    // Workers hold the observer too, but leave it to this thread to call.
    let observer = SendWrapper::new(RefCell::new(observer));
    let observer = &|event: Event<'_>| observer.borrow_mut()(event);
    let mut progress = Progress { stage: first_stage(problem, &runtime)?, best: None, nodes: 0, drafts: Vec::new() };
    if let Some(resumed) = saver.resumed() {
        (progress.stage.earlier, progress.stage.only_feasibility) =
            (resumed.core.earlier.clone(), resumed.core.only_feasibility);
        (progress.nodes, progress.drafts) = (resumed.core.nodes, resumed.drafts.clone());
    }
    let announce = |solution: &Solution| {
        if let Some(Incumbent { objectives, .. }) = &unsearched_incumbent(problem, &progress.stage, settings, solution)
        {
            let bounds = &progress.stage.bounds(problem, None);
            observer(Event { bounds, objectives, nodes: 0, open_nodes: 0, solution: Some(solution), rounds: &[] });
        }
    };
    let first = saver.solution(problem).or_else(|| solve_by_regions(problem, &runtime, &announce));
    if first.is_none() && !saver.is_part() && is_infeasible() {
        saver.finish(None, None);
        return Ok(Outcome::infeasible());
    }
    loop {
        let start = progress.best.as_ref().map(|best| &*best.solution).or(first.as_ref()).or(settings.start.as_ref());
        if saver.saves() && saver.resumed_in(&progress.stage).is_none() {
            saver.begin(&progress.stage, progress.nodes, &progress.drafts, start);
        }
        let StageResult { mut search, incumbent, mut bound, draft } =
            solve_stage(problem, &progress.stage, start, &runtime, observer, saver)?;
        if saver.is_part() {
            // Its search says nothing of the other subtrees.
            (search.ending, search.is_unbounded, search.root_bound, bound) =
                (stop.reason().unwrap_or(Termination::NodeLimit), false, None, None);
        }
        progress.nodes += search.nodes;
        progress.drafts.extend(draft.filter(|_| !search.is_unbounded));
        let status = match judge(Facts::of(problem, settings, &progress.stage, &search, incumbent.is_some())) {
            Next::Finish(status) => status,
            Next::SeekAnySolution => {
                progress.stage.only_feasibility = true;
                progress.best = incumbent.or(progress.best);
                continue;
            }
            Next::Descend => {
                let kept = incumbent.as_ref().and_then(|incumbent| incumbent.kept);
                progress.stage.earlier.push(kept.expect("a complete search has valued its incumbent"));
                progress.best = incumbent;
                continue;
            }
        };
        let incumbent = incumbent.filter(|_| status != Status::Unbounded);
        let objective = incumbent.as_ref().and_then(|incumbent| incumbent.objectives.last().copied());
        let best = incumbent.as_ref().or(progress.best.as_ref()).map(|best| &*best.solution);
        saver.finish(best, bound);
        let certify = || certificate(problem, best, progress.drafts, &runtime);
        let certificate = (settings.certify && status != Status::Unbounded && !saver.is_part()).then(certify);
        let bound = if status == Status::Optimal && settings.gap == 0.0 { objective } else { bound };
        let outcome = Outcome {
            status,
            ending: if search.is_unbounded { Termination::Root } else { search.ending },
            solution: incumbent.map(|incumbent| Arc::unwrap_or_clone(incumbent.solution)),
            objective,
            bounds: progress.stage.bounds(problem, bound),
            root_bound: search.root_bound.filter(|_| problem.objectives.len() == 1),
            nodes: progress.nodes,
            records: runtime.journal.finish(),
            certificate,
            time_split: runtime.work.time_split(),
            tally: runtime.work.techniques.counts(),
            work: runtime.work.total(),
        };
        return Ok(as_certified(problem, settings, outcome));
    }
}

/// An outcome says no more than its certificate proves.
fn as_certified(problem: &Problem, settings: &Settings, mut outcome: Outcome) -> Outcome {
    let Some(Certificate { proof, .. }) = &outcome.certificate else { return outcome };
    let proven = match outcome.status {
        Status::Optimal if !proof.is_optimal() => Status::Feasible,
        Status::Infeasible if !proof.is_infeasible => Status::Unknown,
        status => status,
    };
    if proven != outcome.status && (settings.gap == 0.0 || proven == Status::Unknown) {
        outcome.ending = Termination::Numerics;
    }
    outcome.status = proven;
    let last = problem.objectives.len() - 1;
    let bound = |rank: usize| match proven {
        Status::Optimal if rank == last => outcome.objective,
        Status::Optimal => proof.values.get(rank).copied(),
        _ => proof.bounds.get(rank).copied(),
    };
    outcome.bounds = (0..=last).map(bound).collect();
    let sign = problem.sense.sign();
    outcome.root_bound =
        outcome.root_bound.zip(outcome.bound()).map(|(root, bound)| sign * f64::min(sign * root, sign * bound));
    outcome
}

/// What one stage hands to the next.
struct Progress {
    stage: LexicographicStage,
    best: Option<Incumbent>,
    nodes: u64,
    drafts: Vec<Draft>,
}

struct StageResult {
    search: SearchResult,
    incumbent: Option<Incumbent>,
    /// In the model's terms.
    bound: Option<f64>,
    draft: Option<Draft>,
}

/// What the status depends on, after a stage.
#[derive(Clone, Copy, Debug, Default)]
struct Facts {
    has_solution: bool,
    /// No node is left open.
    is_complete: bool,
    /// A relaxation has no bound.
    has_ray: bool,
    /// That says something of the model. It does not where a lazy constraint may yet cut the ray off.
    trusts_ray: bool,
    only_feasibility: bool,
    is_last_objective: bool,
    has_cutoff: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Next {
    Finish(Status),
    /// The model is unbounded if it has a solution.
    SeekAnySolution,
    /// To the objective of the next rank.
    Descend,
}

impl Facts {
    fn of(
        problem: &Problem,
        settings: &Settings,
        stage: &LexicographicStage,
        search: &SearchResult,
        has_solution: bool,
    ) -> Self {
        let is_last_objective = stage.earlier.len() + 1 == problem.objectives.len();
        Self {
            has_solution,
            is_complete: search.is_complete(),
            has_ray: search.is_unbounded,
            trusts_ray: !settings.relax && settings.user_cuts.is_none(),
            only_feasibility: stage.only_feasibility,
            is_last_objective,
            has_cutoff: settings.cutoff.is_some() && is_last_objective && !stage.only_feasibility && !settings.relax,
        }
    }
}

fn judge(facts: Facts) -> Next {
    match facts {
        Facts { has_ray: true, trusts_ray: true, only_feasibility: false, .. } => Next::SeekAnySolution,
        Facts { has_solution: true, only_feasibility: true, .. } => Next::Finish(Status::Unbounded),
        Facts { has_solution: true, is_complete: false, .. } => Next::Finish(Status::Feasible),
        Facts { has_solution: true, is_last_objective: false, .. } => Next::Descend,
        Facts { has_solution: true, .. } => Next::Finish(Status::Optimal),
        Facts { is_complete: false, .. } | Facts { has_cutoff: true, .. } => Next::Finish(Status::Unknown),
        // With no incumbent and no cutoff, each node was pruned by phase 1, by Cbc, or for having no path left.
        _ => Next::Finish(Status::Infeasible),
    }
}

fn first_stage(problem: &Problem, runtime: &Runtime<'_>) -> Result<LexicographicStage, String> {
    let watched = runtime.settings.user_cuts.iter().flat_map(|user_cuts| &user_cuts.watched).copied();
    let watched: Vec<_> = watched.filter(|variable| problem.variables[variable.index()].mapped).collect();
    if let Some(variable) = endless_variable(problem, &watched, &Budget::new(&|bytes| runtime.allows(bytes))) {
        let name = &problem.names[problem.variables[variable.index()].name];
        return Err(format!("a separator cannot watch `{name}`: a path can add to it without end"));
    }
    Ok(LexicographicStage { watched, ..LexicographicStage::default() })
}

fn solve_stage(
    problem: &Problem,
    stage: &LexicographicStage,
    start: Option<&Solution>,
    runtime: &Runtime<'_>,
    observer: Observer<'_>,
    saver: &Saver<'_>,
) -> Result<StageResult, String> {
    let settings = runtime.settings;
    let allows = |bytes| runtime.allows(bytes);
    let presolved = presolve_until(problem, stage, settings.presolve_techniques(), &Budget::new(&allows));
    let prepare = |mut formulation| {
        let prover = settings.certify.then(|| Prover::new(problem, stage, &mut formulation, runtime)).flatten();
        (prover.is_some() || !settings.certify || !runtime.stop.should_stop()).then_some((formulation, prover))
    };
    let Some((formulation, prover)) = presolved.and_then(prepare) else {
        let search = SearchResult::new(runtime.stop.reason().unwrap_or(Termination::Interrupted));
        let incumbent = start.and_then(|start| unsearched_incumbent(problem, stage, settings, start));
        return Ok(StageResult {
            search,
            incumbent,
            bound: saver.resumed_in(stage).and_then(Checkpoint::bound),
            draft: None,
        });
    };
    let context = runtime.context(problem, &formulation, stage);
    context.note(Technique::AlikeGraphs, formulation.fixed_by_symmetry > 0);
    for Subproblem { network, .. } in &formulation.subproblems {
        context.note(Technique::Contraction, !network.arcs.stops.items().is_empty());
        context.note(Technique::Symmetry, network.symmetry.is_some());
        context.note(Technique::BinaryResources, network.binaries.is_some());
        context.note(Technique::ResourceSums, network.resources.iter().any(|own| matches!(own.role, Role::Sum(_))));
        context.note(Technique::TradeOffs, network.choices.as_ref().is_some_and(|own| own.is_two_way()));
        context.note(Technique::OpenSpans, network.choices.as_ref().is_some_and(|own| !own.is_two_way()));
        context.note(Technique::Slope, network.resource_model() == ResourceModel::LinearCost);
    }
    let incumbent = IncumbentStore::new(&context, observer);
    // Beside a resumed solution, the user's own may be better.
    let own = settings.start.as_ref().filter(|_| saver.resumed_in(stage).is_some());
    for start in start.into_iter().chain(own).filter(|_| !settings.relax) {
        incumbent.offer(start.clone());
    }
    let resumed = saver.resume(&context, &incumbent)?;
    let prover = prover.as_ref();
    let is_accepted = |(row, step)| prover.is_none_or(|prover| prover.note_indivisible(&formulation, row, step));
    let search = if has_empty_range(&formulation) {
        prover.iter().for_each(|prover| prover.root().note_bound(f64::INFINITY, DualPoint::default));
        SearchResult::new(Termination::Complete)
    } else if !settings.relax && indivisible_row(&formulation).is_some_and(is_accepted) {
        SearchResult::new(Termination::Complete)
    } else if formulation.subproblems.is_empty()
        && resumed.is_none()
        && let Some(result) = solve_plain(&context, &incumbent)
    {
        result
    } else {
        branch_and_bound(&context, &incumbent, prover, saver, resumed)
    };
    if settings.keeps_master {
        // No node has had one if Cbc or presolve has decided the problem.
        let of_root = || Master::new(&context, &Node::root(&context).warm.master, Artificials::Forbidden).to_mps();
        locked(&runtime.journal.records).master.get_or_insert_with(of_root);
    }
    let draft = prover
        .filter(|_| !saver.is_part())
        .and_then(|prover| runtime.work.during(Task::Certifying, || prover.draft(&formulation, &incumbent)));
    Ok(StageResult { search, bound: incumbent.model_bound(), incumbent: incumbent.take(), draft })
}

/// The start, where the run has ended in presolve. The user's separator has seen it only if an earlier stage found it.
fn unsearched_incumbent(
    problem: &Problem,
    stage: &LexicographicStage,
    settings: &Settings,
    start: &Solution,
) -> Option<Incumbent> {
    let objectives = verify::check(problem, start).ok()?;
    let is_checked = !settings.relax && settings.user_cuts.is_none() || !stage.earlier.is_empty();
    let is_within = |(cutoff, value): (f64, &f64)| problem.sense.sign() * (value - cutoff) <= 0.0;
    (is_checked && settings.cutoff.zip(objectives.last()).is_none_or(is_within)).then(|| Incumbent {
        solution: Arc::new(start.clone()),
        objectives,
        value: f64::INFINITY,
        kept: None,
    })
}

/// Whether some row or variable has bounds that no value meets.
fn has_empty_range(formulation: &Formulation) -> bool {
    let rows = formulation.rows.iter().map(|row| (row.lower, row.upper));
    let mut ranges = rows.chain(formulation.free.iter().map(|variable| (variable.lower, variable.upper)));
    ranges.any(|(lower, upper)| lower > upper || lower == f64::INFINITY || upper == f64::NEG_INFINITY)
}

#[cfg(test)]
mod tests {
    use super::Next::*;
    use super::*;

    #[test]
    fn only_a_complete_search_proves_anything() {
        let stopped = Facts { is_last_objective: true, trusts_ray: true, ..Facts::default() };
        let complete = Facts { is_complete: true, ..stopped };
        let solved = Facts { has_solution: true, ..complete };
        let with_ray = Facts { has_ray: true, ..stopped };
        for (facts, next) in [
            (stopped, Finish(Status::Unknown)),
            (Facts { has_solution: true, ..stopped }, Finish(Status::Feasible)),
            (Facts { has_solution: true, is_last_objective: false, ..stopped }, Finish(Status::Feasible)),
            (complete, Finish(Status::Infeasible)),
            (Facts { has_cutoff: true, ..complete }, Finish(Status::Unknown)),
            (solved, Finish(Status::Optimal)),
            (Facts { is_last_objective: false, ..solved }, Descend),
            (with_ray, SeekAnySolution),
            (Facts { trusts_ray: false, ..with_ray }, Finish(Status::Unknown)),
            (Facts { trusts_ray: false, has_solution: true, ..with_ray }, Finish(Status::Feasible)),
            (Facts { only_feasibility: true, ..solved }, Finish(Status::Unbounded)),
            (Facts { only_feasibility: true, ..complete }, Finish(Status::Infeasible)),
        ] {
            assert_eq!(judge(facts), next, "{facts:?}");
        }
    }
}
