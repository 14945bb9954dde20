//! Solves the nodes of a tree on all workers at once.

use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use rayon::ThreadPool;

use super::Search;
use super::solver::{NodeSolver, WorkerState};
use super::tree::Tree;
use crate::engine::incumbent::SearchResult;
use crate::engine::node::Node;
use crate::util::locked;

/// How long the calling thread sleeps between two looks for events and for a spare core.
const NAP: Duration = Duration::from_micros(500);

/// The workers solve the nodes. This thread tells the observer, and runs the local search while a core is spare.
pub(super) fn explore_in_parallel(search: Search<'_>, pool: &ThreadPool) -> SearchResult {
    let Search { context, incumbent, local_search, .. } = search;
    let tree = Tree::new(search, search.root());
    let shared = Mutex::new(SharedTree { tree, active: 0, idle_states: vec![WorkerState::new(search)] });
    let (working, ended) = mpsc::channel();
    pool.in_place_scope(|scope| {
        Dispatcher { search, shared: &shared, _working: working }.dispatch(scope, &mut locked(&shared));
        loop {
            incumbent.tell_observer();
            let is_busy = context.workers.has_spare_core() && local_search.is_some_and(|own| own.use_spare_core());
            if ended.recv_timeout(if is_busy { Duration::ZERO } else { NAP }) != Err(RecvTimeoutError::Timeout) {
                break;
            }
        }
    });
    let result = shared.into_inner().expect("a panic has ended the scope").tree.finish();
    incumbent.tell_observer();
    result
}

/// Each worker takes its lock once for a node.
struct SharedTree<'a> {
    tree: Tree<'a>,
    /// The nodes that are being solved.
    active: usize,
    /// Those that no node is using.
    idle_states: Vec<WorkerState<'a>>,
}

#[derive(Clone)]
struct Dispatcher<'s, 'a> {
    search: Search<'a>,
    shared: &'s Mutex<SharedTree<'a>>,
    /// The calling thread waits until no copy of this is left.
    _working: Sender<()>,
}

impl<'s, 'a> Dispatcher<'s, 'a> {
    /// Starts a job on each open node, up to one for each worker. There must be an idle state.
    fn dispatch(&self, scope: &rayon::Scope<'s>, shared: &mut SharedTree<'a>) {
        let workers = self.search.context.workers;
        let nodes: Vec<Node> = std::iter::from_fn(|| shared.tree.take()).take(workers.size() - shared.active).collect();
        shared.active += nodes.len();
        if let Some(local_search) = self.search.local_search.filter(|_| shared.active == 0) {
            local_search.cut_short();
        }
        // A new worker starts from what another has learnt.
        while shared.idle_states.len() < nodes.len() {
            shared.idle_states.push(shared.idle_states[0].clone());
        }
        for (mut node, mut state) in nodes.into_iter().zip(std::iter::from_fn(|| shared.idle_states.pop())) {
            let dispatcher = self.clone();
            let busy = workers.begin_job();
            scope.spawn(move |scope| {
                let result = NodeSolver::new(dispatcher.search, &mut state, &mut node)
                    .solve(|node, learnt| locked(dispatcher.shared).tree.publish(node, learnt));
                drop(busy);
                let mut shared = locked(dispatcher.shared);
                shared.tree.conclude(node, result, || state.learnt());
                shared.active -= 1;
                shared.idle_states.push(state);
                dispatcher.dispatch(scope, &mut shared);
            });
        }
    }
}
