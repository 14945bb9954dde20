//! Branch and bound: hands the nodes of a tree to their solver, one after another or on all workers at once.

mod lexicographic;
mod parallel;
mod solver;
mod tree;

use std::sync::Mutex;

use self::parallel::explore_in_parallel;
use self::solver::{HeuristicSchedule, NodeSolver, WorkerState};
use self::tree::Tree;
use crate::engine::heuristics::{BackgroundHeuristic, LocalSearchScheduler};
use crate::engine::incumbent::{IncumbentStore, SearchResult};
use crate::engine::node::Node;
use crate::engine::prover::Prover;
use crate::engine::runtime::Context;

pub(crate) use lexicographic::solve;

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
    let search = Search {
        context: &Context { on_tick: &on_tick, ..*context },
        incumbent,
        local_search: scheduler.as_ref().map(|scheduler| scheduler as _),
        heuristics: &Mutex::default(),
        prover,
    };
    match context.workers.pool() {
        Some(pool) => explore_in_parallel(search, pool),
        None => search.explore(&mut WorkerState::new(search.context), search.root()),
    }
}

impl<'a> Search<'a> {
    fn root(self) -> Node {
        Node { log: self.prover.map(Prover::root), ..Node::root(self.context) }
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
