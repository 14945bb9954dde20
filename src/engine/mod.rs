//! Branch-cut-and-price.

mod atomic;
mod bits;
mod branching;
mod column;
mod crew;
mod cuts;
mod dense;
mod effort;
mod footprint;
mod generation;
mod heuristics;
mod lp;
mod master;
mod memory;
mod mip;
mod ng;
mod node;
mod outcome;
mod plain_mip;
mod pricing;
mod row;
mod rule;
mod run;
mod search;
mod separation;
mod settings;
mod solver;
mod standing;
mod stop;
mod table;
mod tally;
mod tree;
mod tuning;

pub(crate) use footprint::Footprint;
pub use outcome::Status;
pub(crate) use outcome::{Ending, Event, Outcome};
pub(crate) use separation::{Inequality, Separation};
pub(crate) use settings::{Settings, Switch, Switches};
pub use stop::Stop;
pub(crate) use tally::{Tally, Technique};

use std::cell::RefCell;
use std::sync::Arc;

use send_wrapper::SendWrapper;

use self::crew::{Crew, locked};
use self::effort::Effort;
use self::run::{Means, Run};
use self::standing::Incumbent;
use self::tree::SearchResult;
use crate::budget::Budget;
use crate::ir::{Problem, Solution};
use crate::presolve::{Formulation, Goal, Techniques, endless_variable, has_indivisible_row, presolve_until};
use crate::verify;

/// Solves `problem`, or says which part of it the engine cannot handle.
pub(crate) fn solve(
    problem: &Problem,
    settings: &Settings,
    stop: &Stop,
    observer: &mut dyn FnMut(Event<'_>),
) -> Result<Outcome, String> {
    let crew = Crew::new(if problem.graphs.is_empty() { 1 } else { settings.threads });
    let effort = Effort::new(&crew);
    // Workers hold the observer too, but leave it to this thread to call.
    let observer = SendWrapper::new(RefCell::new(observer));
    let observer = &|event: Event<'_>| observer.borrow_mut()(event);
    let footprint = &Footprint::new(settings.memory_limit);
    let means = Means { settings, stop, crew: &crew, effort: &effort, footprint, observer };
    let watched = settings.separation.iter().flat_map(|separation| &separation.watched);
    let goal = Goal {
        watched: watched.copied().filter(|variable| problem.variables[variable.index()].mapped).collect(),
        ..Goal::default()
    };
    if let Some(variable) =
        endless_variable(problem, &goal.watched, &Budget::new(&|bytes| footprint.allows(bytes, stop)))
    {
        let name = &problem.names[problem.variables[variable.index()].name];
        return Err(format!("a separator cannot watch `{name}`: a path can add to it without end"));
    }
    let (mut goal, mut best, mut nodes) = (goal, None::<Incumbent>, 0);
    // One search for each of the ranked objectives, each of which keeps the values of those before it.
    loop {
        let start = best.as_ref().map(|best| &*best.solution).or(settings.start.as_ref());
        let (result, incumbent, bound) = pursue(problem, &goal, start, means);
        nodes += result.nodes;
        let is_complete = result.ending == Ending::Complete && (!result.is_unbounded || settings.separation.is_none());
        let is_last = goal.earlier.len() + 1 == problem.objectives.len();
        let status = match &incumbent {
            // A lazy constraint may yet cut the ray off.
            _ if result.is_unbounded && !settings.relax && settings.separation.is_none() && !goal.only_feasibility => {
                (goal.only_feasibility, best) = (true, incumbent.or(best));
                continue;
            }
            Some(_) if goal.only_feasibility => Status::Unbounded,
            &Some(Incumbent { kept: Some(kept), .. }) if is_complete && !is_last => {
                goal.earlier.push(kept);
                best = incumbent;
                continue;
            }
            Some(_) if is_complete => Status::Optimal,
            Some(_) => Status::Feasible,
            None if result.is_unbounded || !is_complete => Status::Unknown,
            None if settings.cutoff.is_some() && is_last && !goal.only_feasibility && !settings.relax => {
                Status::Unknown
            }
            // With no incumbent and no cutoff, each node was closed by phase 1, by Cbc, or for having no path left.
            None => Status::Infeasible,
        };
        let incumbent = incumbent.filter(|_| status != Status::Unbounded);
        let objective = incumbent.as_ref().and_then(|incumbent| incumbent.objectives.last().copied());
        let is_exact = status == Status::Optimal && settings.gap == 0.0;
        return Ok(Outcome {
            status,
            ending: if result.is_unbounded { Ending::Root } else { result.ending },
            solution: incumbent.map(|incumbent| Arc::unwrap_or_clone(incumbent.solution)),
            objective,
            bound: if is_exact { objective } else { bound },
            root_bound: result.root_bound.filter(|_| problem.objectives.len() == 1),
            nodes,
            time_split: effort.time_split(),
            tally: effort.techniques.counts(),
            work: effort.total(),
        });
    }
}

/// Searches for one goal. Gives also the best solution and the bound.
fn pursue(
    problem: &Problem,
    goal: &Goal,
    start: Option<&Solution>,
    means @ Means { settings, stop, footprint, .. }: Means<'_>,
) -> (SearchResult, Option<Incumbent>, Option<f64>) {
    let switches = settings.switches;
    let techniques = Techniques {
        no_contraction: switches.has(Switch::NoContraction),
        no_symmetry: switches.has(Switch::NoSymmetry),
        no_flags: switches.has(Switch::NoFlags),
        no_slope: switches.has(Switch::NoSlope),
        no_big_m: switches.has(Switch::NoBigMTightening) || settings.relax,
    };
    let Some(formulation) =
        presolve_until(problem, goal, techniques, &Budget::new(&|bytes| footprint.allows(bytes, stop)))
    else {
        let ending = stop.reason().unwrap_or(Ending::Interrupted);
        let admits = |objectives: &Vec<f64>| {
            settings
                .cutoff
                .zip(objectives.last())
                .is_none_or(|(cutoff, value)| problem.sense.sign() * (value - cutoff) <= 0.0)
        };
        let incumbent = start
            .filter(|_| !settings.relax && settings.separation.is_none() || !goal.earlier.is_empty())
            .and_then(|start| {
                let objectives = verify::check(problem, start).ok().filter(admits)?;
                Some(Incumbent { solution: Arc::new(start.clone()), objectives, value: f64::INFINITY, kept: None })
            });
        return (SearchResult::new(ending), incumbent, None);
    };
    for network in formulation.fleets.iter().map(|fleet| &fleet.network) {
        let techniques = &means.effort.techniques;
        techniques.note(Technique::Contraction, !network.arcs.stops.items().is_empty());
        techniques.note(Technique::Symmetry, network.mirror.is_some());
        techniques.note(Technique::Flags, network.flags.is_some());
        techniques.note(Technique::Slope, network.slope.is_some());
    }
    let run = Run::new((problem, &formulation, goal), means);
    if let Some(start) = start.filter(|_| !settings.relax) {
        run.offer(start.clone());
    }
    let result = if has_empty_range(&formulation) || !settings.relax && has_indivisible_row(&formulation) {
        SearchResult::new(Ending::Complete)
    } else if formulation.fleets.is_empty()
        && let Some(result) = plain_mip::solve(&run)
    {
        result
    } else {
        search::search(&run)
    };
    let bound = run.model_bound();
    let incumbent = locked(&run.standing).incumbent.take();
    (result, incumbent, bound)
}

/// Whether some row or variable has bounds that no value meets.
fn has_empty_range(formulation: &Formulation) -> bool {
    let rows = formulation.rows.iter().map(|row| (row.lower, row.upper));
    let mut ranges = rows.chain(formulation.free.iter().map(|variable| (variable.lower, variable.upper)));
    ranges.any(|(lower, upper)| lower > upper || lower == f64::INFINITY || upper == f64::NEG_INFINITY)
}
