//! The nodes that are still to be solved, best bound first, and what has become of the others.

use std::collections::BTreeMap;

use super::Ending;
use super::generation::Exit;
use super::node::Node;
use super::pricing::Halt;
use super::run::Run;
use super::solver::Conclusion;
use crate::ordered::Ordered;

/// How a search ended. The incumbent and the bound are with the run.
pub(super) struct SearchResult {
    pub ending: Ending,
    /// A relaxation has no bound. So the model is unbounded if it has a solution at all.
    pub is_unbounded: bool,
    pub root_bound: Option<f64>,
    pub nodes: u64,
}

impl SearchResult {
    pub fn new(ending: Ending) -> Self {
        Self { ending, is_unbounded: false, root_bound: None, nodes: 0 }
    }

    pub fn is_complete(&self) -> bool {
        self.ending == Ending::Complete && !self.is_unbounded
    }
}

/// Of every so many nodes, the last quarter are the oldest of least bound. Going deep alone could go on for ever
/// where paths cost nothing and have no limit.
const TURN: u64 = 64;

pub(super) struct Tree {
    /// By rounded bound and then by age.
    open: BTreeMap<(Ordered, u64), Node>,
    created: u64,
    /// Only a tree with the whole scope has a say in the run's bound.
    is_whole: bool,
    /// The least bound of the nodes that could be neither solved nor split.
    stuck_bound: f64,
    result: SearchResult,
}

impl Tree {
    pub fn new(run: &Run<'_>, root: Node) -> Self {
        let (is_whole, result) = (root.scope.is_whole(), SearchResult::new(Ending::Complete));
        let mut tree = Self { open: BTreeMap::new(), created: 0, is_whole, stuck_bound: f64::INFINITY, result };
        tree.push(run, root);
        tree
    }

    fn push(&mut self, run: &Run<'_>, node: Node) {
        self.created += 1;
        let bound = run.formulation.scale.step.map_or((1e3 * node.bound).floor() / 1e3, |_| run.round_up(node.bound));
        self.open.insert((Ordered(bound), self.created), Node { number: self.created, ..node });
    }

    /// Takes the newest node of least bound, or the newest of all while there is no solution yet.
    pub fn take(&mut self, run: &Run<'_>) -> Option<Node> {
        // A key is no more than any solution of its node costs.
        self.open.split_off(&(Ordered(run.cutoff()), u64::MAX));
        let oldest = self.open.keys().next().filter(|_| self.result.is_complete())?;
        self.result.nodes += 1;
        let key = match run.incumbent_value() {
            _ if self.result.nodes % TURN >= 3 * TURN / 4 => oldest,
            Some(_) => self.open.range(..=(oldest.0, u64::MAX)).next_back()?.0,
            None => self.open.keys().max_by_key(|key| key.1)?,
        };
        let node = self.open.remove(&{ *key })?;
        self.report(run, node.number, Some(node.bound));
        Some(node)
    }

    /// Takes in what has become of a node from `take`.
    pub fn conclude(&mut self, run: &Run<'_>, node: &Node, conclusion: Conclusion) {
        if node.number == 1 {
            self.result.root_bound = run.model_bound();
        }
        match conclusion {
            Conclusion::Children(children) => children.into_iter().for_each(|child| self.push(run, child)),
            Conclusion::Exit(Exit::Pruned) => {}
            Conclusion::Exit(Exit::Failed | Exit::Halted(Halt::TooHard)) => {
                self.stuck_bound = self.stuck_bound.min(node.bound);
            }
            // These leave the node unsolved, so its bound stays among those at hand.
            Conclusion::Exit(Exit::Halted(Halt::Stopped)) => {
                return self.result.ending = run.stop.reason().unwrap_or(Ending::Interrupted);
            }
            Conclusion::Exit(Exit::Unbounded) => return self.result.is_unbounded = true,
            Conclusion::Relaxed => return self.result.ending = Ending::Root,
        }
        self.report(run, node.number, None);
    }

    /// How the search has ended, once no node is at hand and `take` gives none. It is complete only if every node that
    /// floating point could not decide lies beyond the cutoff.
    pub fn finish(mut self, run: &Run<'_>) -> SearchResult {
        if self.result.is_complete() {
            self.report(run, 0, None);
            if self.stuck_bound < f64::INFINITY && self.stuck_bound <= run.cutoff() {
                self.result.ending = Ending::Numerics;
            }
        }
        self.result
    }

    /// Tells the run of the open nodes, and that a node is at hand with a bound or no longer is.
    fn report(&self, run: &Run<'_>, node: u64, bound: Option<f64>) {
        if self.is_whole {
            run.report_tree(|standing| {
                (standing.nodes, standing.open_nodes) = (self.result.nodes, self.open.len() as u64);
                let least_open = self.open.keys().next().map_or(f64::INFINITY, |key| key.0.0);
                standing.resting_bound = least_open.min(self.stuck_bound);
                standing.bounds_at_hand.remove(&node);
                standing.bounds_at_hand.extend(bound.map(|bound| (node, bound)));
            });
        }
    }
}
