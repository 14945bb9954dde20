//! Solves the nodes of a tree: one after another, or on all workers at once.

use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use rayon::{Scope, ThreadPool};

use super::Switch;
use super::crew::locked;
use super::node::Node;
use super::run::Run;
use super::solver::{NodeSolver, Tools};
use super::tree::{SearchResult, Tree};

/// How long the calling thread sleeps between two looks for news and for a spare core.
const NAP: Duration = Duration::from_micros(500);

pub(super) fn search<'a>(run: &'a Run<'a>) -> SearchResult {
    if !(run.has(Switch::NoHeuristics) || run.has(Switch::NoRoutingSearch) || run.settings.relax) {
        run.companion.begin(run);
    }
    let result = match run.crew.pool() {
        Some(pool) => explore_together(run, pool),
        None => explore(run, &mut Tools::new(run), Node::root(run)),
    };
    run.companion.end();
    result
}

/// Searches below a node on this thread.
pub(super) fn explore<'a>(run: &'a Run<'a>, tools: &mut Tools<'a>, root: Node) -> SearchResult {
    let mut tree = Tree::new(run, root);
    while let Some(mut node) = tree.take(run) {
        let conclusion = NodeSolver::new(run, tools, &mut node).solve();
        tree.conclude(run, &node, conclusion);
    }
    tree.finish(run)
}

/// The workers solve the nodes. This thread tells the observer, and runs the routing search while a core is spare.
fn explore_together<'a>(run: &'a Run<'a>, pool: &ThreadPool) -> SearchResult {
    let desk = Mutex::new(Desk { tree: Tree::new(run, Node::root(run)), at_hand: 0, tools: vec![Tools::new(run)] });
    let (working, ended) = mpsc::channel();
    pool.in_place_scope(|scope| {
        Shift { run, desk: &desk, _working: working }.hand_out(scope, &mut locked(&desk));
        loop {
            run.tell_observer();
            let nap = if run.crew.has_spare_core() && run.companion.use_spare_core(run) { Duration::ZERO } else { NAP };
            if ended.recv_timeout(nap) != Err(RecvTimeoutError::Timeout) {
                break;
            }
        }
    });
    let result = desk.into_inner().expect("a panic has ended the scope").tree.finish(run);
    run.tell_observer();
    result
}

/// What the workers share. Each takes its lock once for a node.
struct Desk<'a> {
    tree: Tree,
    at_hand: usize,
    /// Those that no node is using.
    tools: Vec<Tools<'a>>,
}

#[derive(Clone)]
struct Shift<'s, 'a> {
    run: &'a Run<'a>,
    desk: &'s Mutex<Desk<'a>>,
    /// The calling thread waits until no copy of this is left.
    _working: Sender<()>,
}

impl<'s, 'a> Shift<'s, 'a> {
    /// Starts a job on each open node, up to one for each worker. The desk must have some tools.
    fn hand_out(&self, scope: &Scope<'s>, desk: &mut Desk<'a>) {
        let run = self.run;
        let nodes: Vec<Node> =
            std::iter::from_fn(|| desk.tree.take(run)).take(run.crew.size() - desk.at_hand).collect();
        desk.at_hand += nodes.len();
        if desk.at_hand == 0 {
            run.companion.cut_short();
        }
        // A new worker starts from what another has learnt.
        while desk.tools.len() < nodes.len() {
            desk.tools.push(desk.tools[0].clone());
        }
        for (mut node, mut tools) in nodes.into_iter().zip(std::iter::from_fn(|| desk.tools.pop())) {
            let (shift, job) = (self.clone(), run.crew.begin_job());
            scope.spawn(move |scope| {
                let conclusion = NodeSolver::new(run, &mut tools, &mut node).solve();
                drop(job);
                let mut desk = locked(shift.desk);
                desk.tree.conclude(run, &node, conclusion);
                desk.at_hand -= 1;
                desk.tools.push(tools);
                shift.hand_out(scope, &mut desk);
            });
        }
    }
}
