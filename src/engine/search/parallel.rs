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
use crate::engine::runtime::Context;
use crate::util::locked;

/// How long the calling thread sleeps between two looks for events and for a spare core.
const NAP: Duration = Duration::from_micros(500);

/// The workers solve the nodes. This thread tells the observer, and runs the local search while a core is spare.
pub(super) fn explore_in_parallel(search: Search<'_>, pool: &ThreadPool) -> SearchResult {
    let Search { context, incumbent, local_search, .. } = search;
    let tree = Tree::new(search, search.root());
    let dive_context = &Context { stop: &context.stop.for_one_run(), ..*context };
    let shared =
        Mutex::new(SharedTree { tree, active: 0, is_diving: false, idle_states: vec![WorkerState::new(search)] });
    let (working, ended) = mpsc::channel();
    pool.in_place_scope(|scope| {
        Dispatcher { search, dive_context, shared: &shared, _working: working }.dispatch(scope, &mut locked(&shared));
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
    /// Whether a worker is taken by a dive beside a node.
    is_diving: bool,
    /// Those that no node is using.
    idle_states: Vec<WorkerState<'a>>,
}

#[derive(Clone)]
struct Dispatcher<'s, 'a> {
    search: Search<'a>,
    /// Its token also fires when the exact search has ended.
    dive_context: &'s Context<'s>,
    shared: &'s Mutex<SharedTree<'a>>,
    /// The calling thread waits until no copy of this is left.
    _working: Sender<()>,
}

impl<'s, 'a> Dispatcher<'s, 'a> {
    /// Starts a job on each open node, up to one for each worker. There must be an idle state.
    fn dispatch(&self, scope: &rayon::Scope<'s>, shared: &mut SharedTree<'a>) {
        let workers = self.search.context.workers;
        let free = workers.size() - shared.active - usize::from(shared.is_diving);
        let nodes: Vec<Node> = std::iter::from_fn(|| shared.tree.take()).take(free).collect();
        shared.active += nodes.len();
        if shared.active == 0 {
            self.dive_context.stop.abandon();
            self.search.local_search.into_iter().for_each(|local_search| local_search.cut_short());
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
                    .handing_over_dives(&|state, node| dispatcher.start_dive(scope, state, node))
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

    /// Does nothing if the worker that seemed idle has been taken meanwhile.
    fn start_dive(&self, scope: &rayon::Scope<'s>, state: WorkerState<'a>, node: Node) {
        let workers = self.search.context.workers;
        let mut shared = locked(self.shared);
        if shared.active == workers.size() || std::mem::replace(&mut shared.is_diving, true) {
            return;
        }
        let (dispatcher, busy) = (self.clone(), workers.begin_job());
        scope.spawn(move |scope| {
            Search { context: dispatcher.dive_context, ..dispatcher.search }.dive_beside(&state, &node);
            drop(busy);
            let mut shared = locked(dispatcher.shared);
            shared.is_diving = false;
            if shared.idle_states.is_empty() {
                shared.idle_states.push(state);
            }
            if shared.active > 0 {
                dispatcher.dispatch(scope, &mut shared);
            }
        });
    }
}
