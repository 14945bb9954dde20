//! Branch and bound: hands the nodes of a tree to their solver, one after another or on all workers at once.

mod checkpoint;
mod checkpoint_file;
mod lexicographic;
mod parallel;
mod repair;
mod saver;
mod solver;
mod stash;
mod tree;

use std::sync::Mutex;

use self::parallel::explore_in_parallel;
use self::solver::{HeuristicSchedule, NodeSolver, WorkerState};
use self::tree::Tree;
use crate::control::Termination;
use crate::engine::heuristics::{BackgroundHeuristic, LocalSearchScheduler};
use crate::engine::incumbent::{IncumbentStore, SearchResult};
use crate::engine::node::Node;
use crate::engine::prover::Prover;
use crate::engine::runtime::{Context, Switch, Technique};
use crate::engine::types::Justification;

pub use checkpoint::Checkpoint;
pub(crate) use lexicographic::{solve, solve_unless};
pub(crate) use repair::repair;
pub use saver::Pause;
pub(crate) use saver::Saver;

/// What the nodes of one search share.
#[derive(Clone, Copy)]
struct Search<'a> {
    context: &'a Context<'a>,
    incumbent: &'a IncumbentStore<'a>,
    local_search: Option<&'a dyn BackgroundHeuristic>,
    /// Whoever holds it runs the heuristics that start from a node.
    heuristics: &'a Mutex<HeuristicSchedule>,
    prover: Option<&'a Prover<'a>>,
    saver: &'a Saver<'a>,
    /// Present if the whole tree starts from its nodes.
    resumed: Option<&'a Checkpoint>,
    /// That of the stage's formulation, if the run saves.
    fingerprint: &'a str,
}

fn branch_and_bound(
    context: &Context<'_>,
    incumbent: &IncumbentStore<'_>,
    prover: Option<&Prover<'_>>,
    saver: &Saver<'_>,
    resumed: Option<&Checkpoint>,
) -> SearchResult {
    let scheduler = LocalSearchScheduler::new(context, incumbent);
    scheduler.iter().filter(|_| resumed.is_some()).for_each(LocalSearchScheduler::resume);
    let fingerprint = &if saver.saves() { saver::fingerprint(context.formulation) } else { String::new() };
    let on_tick = |work| scheduler.iter().for_each(|scheduler| scheduler.run_if_due(work));
    let search_on = |formulation, resumed: Option<&Checkpoint>| {
        let search = Search {
            context: &Context { formulation, on_tick: &on_tick, ..*context },
            incumbent,
            local_search: scheduler.as_ref().map(|scheduler| scheduler as _),
            heuristics: &Mutex::new(resumed.map(|own| own.aids.heuristics.clone()).unwrap_or_default()),
            prover,
            saver,
            resumed,
            fingerprint,
        };
        match context.workers.pool() {
            Some(pool) => explore_in_parallel(search, pool),
            None => search.explore(&mut WorkerState::new(search), search.root()),
        }
    };
    context.note(Technique::Trips, context.formulation.trips.is_some());
    let on_journeys = resumed.filter(|own| own.core.tree.as_ref().is_some_and(|tree| !tree.is_on_trips));
    let trips = context.formulation.trips.as_ref().filter(|_| on_journeys.is_none());
    match trips.map(|trips| search_on(&trips.formulation, resumed)) {
        Some(result) if result.ending != Termination::Numerics && !result.is_unbounded || saver.is_part() => result,
        on_trips => {
            let result = search_on(context.formulation, on_journeys);
            SearchResult { nodes: result.nodes + on_trips.map_or(0, |earlier| earlier.nodes), ..result }
        }
    }
}

impl<'a> Search<'a> {
    fn root(self) -> Node {
        let Context { formulation, settings, .. } = self.context;
        let mut root = Node { log: self.prover.map(Prover::root), ..Node::root(self.context) };
        let may_skip_pricing = !settings.certify && !settings.relax && !self.context.has(Switch::NoPathCosts);
        if let Some(least) = formulation.path_costs.least.filter(|_| may_skip_pricing) {
            root.record.bound.raise(least - formulation.scale.roundoff(least), Justification::PathCosts);
        }
        root
    }

    /// Searches below a node on this thread.
    fn explore(self, worker: &mut WorkerState<'a>, root: Node) -> SearchResult {
        let mut tree = Tree::new(self, root);
        while let Some(mut node) = tree.take() {
            let result = NodeSolver::new(self, worker, &mut node).solve(|node, learnt| tree.publish(node, learnt));
            tree.conclude(node, result, || worker.learnt());
        }
        tree.finish()
    }
}
