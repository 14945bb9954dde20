//! Branch and bound: hands the nodes of a tree to their solver, one after another or on all workers at once.

mod lexicographic;
mod parallel;
mod solver;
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

pub(crate) use lexicographic::{solve, solve_unless};

/// What the nodes of one search share.
#[derive(Clone, Copy)]
struct Search<'a> {
    context: &'a Context<'a>,
    incumbent: &'a IncumbentStore<'a>,
    local_search: Option<&'a dyn BackgroundHeuristic>,
    /// Whoever holds it runs the heuristics that start from a node.
    heuristics: &'a Mutex<HeuristicSchedule>,
    prover: Option<&'a Prover<'a>>,
}

fn branch_and_bound(
    context: &Context<'_>,
    incumbent: &IncumbentStore<'_>,
    prover: Option<&Prover<'_>>,
) -> SearchResult {
    let scheduler = LocalSearchScheduler::new(context, incumbent);
    let on_tick = |work| scheduler.iter().for_each(|scheduler| scheduler.run_if_due(work));
    let search_on = |formulation| {
        let search = Search {
            context: &Context { formulation, on_tick: &on_tick, ..*context },
            incumbent,
            local_search: scheduler.as_ref().map(|scheduler| scheduler as _),
            heuristics: &Mutex::default(),
            prover,
        };
        match context.workers.pool() {
            Some(pool) => explore_in_parallel(search, pool),
            None => search.explore(&mut WorkerState::new(search.context), search.root()),
        }
    };
    context.note(Technique::Trips, context.formulation.trips.is_some());
    match context.formulation.trips.as_ref().map(|trips| search_on(&trips.formulation)) {
        Some(result) if result.ending != Termination::Numerics && !result.is_unbounded => result,
        on_trips => {
            let result = search_on(context.formulation);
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
        let mut tree = Tree::new(self.context, self.incumbent, root);
        while let Some(mut node) = tree.take() {
            let result = NodeSolver::new(self, worker, &mut node).solve();
            tree.conclude(node.record, result);
        }
        tree.finish()
    }
}
