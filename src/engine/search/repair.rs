//! A first solution from routes that no longer fit the problem as they are.

use super::solve;
use crate::control::{Budget, Stop, WORK_PER_MS, Work};
use crate::engine::heuristics::{LocalSearchScheduler, Restriction};
use crate::engine::incumbent::IncumbentStore;
use crate::engine::runtime::{Runtime, Settings, Switch};
use crate::engine::types::Route;
use crate::formulation::LexicographicStage;
use crate::ir::{GraphId, Path, Problem, SetId, Solution, VariableId};
use crate::presolve::presolve_until;
use crate::verify;

/// The local search takes turns of this work until it has a solution, and at most so many for each set.
const TURN: Work = WORK_PER_MS;
const TURNS_PER_SET: usize = 4;

/// `routes` are the sets of each in order, and `intact` are those that are still paths. `None` if it finds nothing
/// quickly, which proves nothing.
pub(crate) fn repair(
    problem: &Problem,
    routes: &[(GraphId, &[SetId])],
    intact: &[Path],
    settings: &Settings,
    stop: &Stop,
) -> Option<Solution> {
    let &Settings { seed, memory_limit, host_memory, switches, .. } = settings;
    let settings =
        Settings { seed, memory_limit, host_memory, switches: switches | Switch::NoTrips, ..Settings::default() };
    reinsert(problem, routes, &settings, stop).or_else(|| complete(problem, intact, settings, stop))
}

/// The local search keeps the order of each route, and inserts the sets that have none.
fn reinsert(problem: &Problem, routes: &[(GraphId, &[SetId])], settings: &Settings, stop: &Stop) -> Option<Solution> {
    let (runtime, stage) = (Runtime::new(problem, settings, stop), LexicographicStage::default());
    let allows = |bytes| runtime.allows(bytes);
    let formulation = presolve_until(problem, &stage, settings.presolve_techniques(), &Budget::new(&allows))?;
    let context = runtime.context(problem, &formulation, &stage);
    let incumbent = IncumbentStore::new(&context, &|_| {});
    let scheduler = LocalSearchScheduler::new(&context, &incumbent)?;
    let route = |&(graph, sets): &(GraphId, &[SetId])| Route::along(&formulation, graph, sets.iter().copied());
    scheduler.start_from(routes.iter().filter_map(route).collect());
    (1..=TURNS_PER_SET * problem.packing_sets.len()).find(|&turn| {
        scheduler.run_until(turn as Work * TURN);
        incumbent.count() > 0
    });
    Some(Solution::clone(&incumbent.take()?.solution))
}

/// For paths that are no free sequences: those that are intact stay, and a root node serves the other sets.
fn complete(problem: &Problem, intact: &[Path], settings: Settings, stop: &Stop) -> Option<Solution> {
    let mut is_free = vec![true; problem.packing_sets.len()];
    let visited = intact.iter().flat_map(|path| problem.graph(path.graph).sets_along(&path.arcs));
    visited.for_each(|set| is_free[set.index()] = problem.packing_sets[set.index()].per_path);
    let sets: Vec<_> = (0..is_free.len()).filter(|&set| is_free[set]).map(SetId::new).collect();
    let free = (0..problem.variables.len()).filter(|&own| !problem.variables[own].mapped).map(VariableId::new);
    let part = Restriction::new(problem, &free.collect::<Vec<_>>(), &sets, intact, 1.0);
    let settings = Settings { root_only: true, ..settings };
    let outcome = (!intact.is_empty()).then(|| solve(&part.problem, &settings, stop, &mut |_| {}))?.ok()?;
    let mut solution = part.widen(&outcome.solution?);
    solution.paths.extend_from_slice(intact);
    verify::check(problem, &solution).is_ok().then_some(solution)
}
