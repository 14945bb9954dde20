//! The nodes that are still to be solved, best bound first, and what has become of the others.

mod saving;

use std::collections::BTreeMap;
use std::sync::atomic::Ordering::Relaxed;

use ordered_float::OrderedFloat;

use super::Search;
use super::solver::{Learnt, NodeResult};
use super::stash::Stash;
use crate::control::Termination;
use crate::engine::incumbent::{IncumbentStore, NodeId, Scope, SearchResult};
use crate::engine::node::{Node, NodeRecord};
use crate::engine::runtime::{Context, Switch, Technique};
use crate::engine::types::{Justification, NodeLog};
use crate::util::sparse::mix;

/// Of every so many nodes, the last quarter are the oldest of least bound. Going deep alone could go on for ever
/// where paths cost nothing and have no limit.
const TURN: u64 = 64;

struct OpenNode {
    record: NodeRecord,
    warm: Stash,
    log: Option<NodeLog>,
}

impl From<Node> for OpenNode {
    fn from(node: Node) -> Self {
        Self { record: node.record, warm: Stash::Live(Box::new(node.warm)), log: node.log }
    }
}

pub(super) struct Tree<'a> {
    search: Search<'a>,
    context: &'a Context<'a>,
    incumbent: &'a IncumbentStore<'a>,
    /// Only a tree with the whole scope has a say in the global bound, and only its nodes can be rebuilt.
    scope: Scope,
    /// By rounded bound and then by age.
    open: BTreeMap<(OrderedFloat<f64>, NodeId), OpenNode>,
    /// The nodes that are being solved, as they were taken.
    active: BTreeMap<NodeId, NodeRecord>,
    /// The same in a run that saves, as their last rounds have left them. Each has a copy of its log.
    published: BTreeMap<NodeId, (OpenNode, Option<NodeLog>)>,
    learnt: Option<Learnt>,
    /// Those of `result` that the checkpoint has counted.
    saved_nodes: u64,
    /// The nodes that could be neither solved nor split.
    undecided: Vec<OpenNode>,
    last_id: NodeId,
    result: SearchResult,
}

impl<'a> Tree<'a> {
    /// The whole tree starts from the resumed nodes in place of its root, if there are any.
    pub fn new(search: Search<'a>, root: Node) -> Self {
        let Search { context, incumbent, .. } = search;
        let mut tree = Self {
            search,
            published: BTreeMap::new(),
            learnt: None,
            saved_nodes: 0,
            context,
            incumbent,
            scope: root.scope.clone(),
            open: BTreeMap::new(),
            active: BTreeMap::new(),
            undecided: Vec::new(),
            last_id: NodeId::default(),
            result: SearchResult::new(Termination::Complete),
        };
        match search.resumed.filter(|_| tree.scope.is_whole()) {
            Some(checkpoint) => tree.resume(checkpoint),
            None => tree.add(root),
        }
        tree
    }

    fn add(&mut self, node: Node) {
        self.last_id.0 += 1;
        let record = NodeRecord { id: self.last_id, ..node.record };
        let may_drop = self.scope.is_whole() && node.log.is_none() && self.context.has(Switch::DropWarmStarts);
        let is_dropped = may_drop && mix(self.context.settings.seed ^ record.id.0 << 32).is_multiple_of(2);
        self.insert(OpenNode {
            record,
            warm: if is_dropped { Stash::Lost } else { Stash::Live(Box::new(node.warm)) },
            log: node.log,
        });
    }

    fn insert(&mut self, node: OpenNode) {
        let scale = &self.context.formulation.scale;
        let bound = node.record.bound.value();
        let has_step = scale.step.is_some() && !self.context.settings.relax;
        // Nodes whose bounds are nearly equal go by their age.
        let rounded = if has_step { scale.round_up(bound) } else { (1e3 * bound).floor() / 1e3 };
        self.open.insert((OrderedFloat(rounded), node.record.id), node);
    }

    /// Takes the newest node of least bound, or the newest of all while there is no solution yet.
    pub fn take(&mut self) -> Option<Node> {
        // A key is no more than any solution of its node costs.
        for node in self.open.split_off(&(OrderedFloat(self.incumbent.cutoff()), NodeId(u64::MAX))).into_values() {
            node.record.bound.justification().into_iter().for_each(|reason| self.prune(reason));
        }
        let &oldest = self.open.keys().next().filter(|_| self.result.is_complete())?;
        if self.scope.is_whole() {
            let pauses = self.search.saver.should_pause(self.result.nodes, self.open.len());
            (self.context.nodes_left() > 0 && !pauses).then(|| self.context.journal.nodes.fetch_add(1, Relaxed))?;
        }
        self.result.nodes += 1;
        let key = match self.incumbent.value() {
            _ if self.result.nodes % TURN >= 3 * TURN / 4 => oldest,
            Some(_) => *self.open.range(..=(oldest.0, NodeId(u64::MAX))).next_back()?.0,
            None => *self.open.keys().max_by_key(|(_, id)| id)?,
        };
        let OpenNode { record, warm, log } = self.open.remove(&key)?;
        self.active.insert(record.id, record.clone());
        self.report();
        self.context.note(Technique::Unpacking, warm.packed().is_some());
        let node = match warm.into_warm() {
            Some(warm) => Node { record, scope: self.scope.clone(), warm, log },
            None => Node::rebuild(self.context, record).expect("the decisions are of this formulation"),
        };
        if self.saves() {
            let copy = Node { log: node.log.clone(), ..node.with(node.warm.filtered(|_| true)) };
            self.published.insert(node.record.id, (copy.into(), node.log.as_ref().map(NodeLog::copy)));
        }
        Some(node)
    }

    /// Takes in what has become of a node from `take`.
    pub fn conclude(&mut self, node: Node, result: NodeResult, learnt: impl FnOnce() -> Learnt) {
        if node.depth() == 0 {
            self.result.root_bound = self.incumbent.model_bound();
            if self.scope.is_whole() && !matches!(result, NodeResult::Stopped) {
                self.context.journal.end_root();
            }
        }
        self.active.remove(&node.record.id);
        self.published.remove(&node.record.id);
        match result {
            NodeResult::Branched(children) => {
                for child in children {
                    match child.pruned {
                        Some(reason) => self.prune(reason),
                        None => self.add(child.node),
                    }
                }
            }
            NodeResult::Pruned(reason) => self.prune(reason),
            NodeResult::Undecided => {
                // The search on journeys can do what that on trips cannot.
                if self.context.formulation.vehicles.is_some() && self.result.is_complete() {
                    self.result.ending = Termination::Numerics;
                }
                self.undecided.push(node.into());
            }
            NodeResult::Stopped => {
                self.result.ending = self.context.stop.reason().unwrap_or(Termination::Interrupted);
                // It will count when it is taken again.
                self.saved_nodes += 1;
                self.insert(node.into());
            }
            NodeResult::Relaxed => {
                self.result.ending = Termination::Root;
                self.insert(node.into());
            }
            NodeResult::Unbounded => {
                self.result.is_unbounded = true;
                self.undecided.push(node.into());
            }
        }
        self.report();
        self.spill();
        self.learnt = self.saves().then(learnt);
        if self.saves() && self.search.saver.is_due() {
            self.save(false);
        }
    }

    /// Every node that leaves the search without children comes by here.
    fn prune(&mut self, reason: Justification) {
        *self.result.pruned.entry(reason).or_default() += 1;
    }

    /// How the search has ended, once no node is active and `take` gives none. It is complete only if every node that
    /// floating point could not decide lies beyond the cutoff.
    pub fn finish(mut self) -> SearchResult {
        if self.result.is_complete() {
            self.report();
            if !self.open.is_empty() {
                self.result.ending = Termination::NodeLimit;
            } else if !self.undecided.is_empty() && self.undecided_bound() <= self.incumbent.cutoff() {
                self.result.ending = Termination::Numerics;
            }
        }
        if self.saves() {
            self.save(true);
        }
        self.result
    }

    fn undecided_bound(&self) -> f64 {
        self.undecided.iter().map(|node| node.record.bound.value()).fold(f64::INFINITY, f64::min)
    }

    fn report(&self) {
        if !self.scope.is_whole() {
            return;
        }
        self.incumbent.report_tree(|status| {
            status.nodes = self.result.nodes;
            status.open_nodes = self.open.len() as u64;
            let least_open = self.open.keys().next().map_or(f64::INFINITY, |(bound, _)| bound.0);
            status.open_bound = least_open.min(self.undecided_bound());
            status.active_bounds.retain(|id, _| self.active.contains_key(id));
            for (&id, record) in &self.active {
                status.active_bounds.entry(id).or_insert(record.bound.value());
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::runtime::Switches;
    use crate::engine::search::Saver;
    use crate::engine::tests::{TRIANGLE, with_search};

    #[test]
    fn each_leaf_is_pruned_for_a_reason() {
        let only_branching = Switch::NoHeuristics | Switch::NoCapacityCuts | Switch::NoRankOneCuts | Switch::NoFixing;
        for (switches, reason, leaves) in
            [(only_branching, Justification::Lagrangian, 2), (Switch::NoCapacityCuts.into(), Justification::Mip, 1)]
        {
            with_search(&crate::testing::problem(TRIANGLE), switches, |context, incumbent| {
                let pruned = super::super::branch_and_bound(context, incumbent, None, &Saver::default(), None).pruned;
                assert!(pruned.contains_key(&reason) && pruned.values().sum::<u64>() >= leaves, "{pruned:?}");
            });
        }
    }

    #[test]
    fn a_stopped_node_goes_back_with_its_bound() {
        with_search(&crate::testing::problem(TRIANGLE), Switches::empty(), |context, incumbent| {
            let (heuristics, saver) = &Default::default();
            let search = Search {
                context,
                incumbent,
                local_search: None,
                heuristics,
                prover: None,
                saver,
                resumed: None,
                fingerprint: "",
            };
            let mut tree = Tree::new(search, Node::root(context));
            let mut node = tree.take().unwrap();
            node.record.bound.raise(1.0, Justification::Lagrangian);
            let record = node.record.clone();
            tree.conclude(node, NodeResult::Stopped, Learnt::default);
            assert_eq!(tree.open.values().map(|node| &node.record).collect::<Vec<_>>(), [&record]);
            assert!(tree.active.is_empty() && tree.take().is_none());
        });
    }
}
