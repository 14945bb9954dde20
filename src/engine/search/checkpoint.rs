//! A search that has been put aside, and the subtrees that it lends to other processes.

use std::collections::BTreeMap;
use std::fmt;

use ordered_float::OrderedFloat;
use serde::{Deserialize, Serialize};

use super::solver::{HeuristicSchedule, Learnt};
use super::stash::Packed;
use crate::control::Work;
use crate::engine::incumbent::NodeId;
use crate::engine::node::NodeRecord;
use crate::engine::prover::Draft;
use crate::engine::types::NodeLog;
use crate::formulation::KeptValue;
use crate::ir::Solution;

/// The state of a search, from which [`Options::resume`](crate::Options::resume) goes on.
#[derive(Clone, Default)]
pub struct Checkpoint {
    pub(super) core: Core,
    pub(super) aids: Aids,
    /// Those of the earlier stages of a certifying run.
    pub(super) drafts: Vec<Draft>,
    pub(super) open: Vec<SavedNode>,
    /// By ticket: the nodes that others are searching. They count as open when the checkpoint is written.
    pub(super) lent: BTreeMap<u64, Vec<SavedNode>>,
}

/// What every later release reads.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Core {
    /// The hash of the IR file.
    pub problem: String,
    pub certifies: bool,
    pub has_separator: bool,
    /// It holds only some subtrees, so its search proves nothing by itself.
    pub is_part: bool,
    pub earlier: Vec<KeptValue>,
    pub only_feasibility: bool,
    pub solution: Option<Solution>,
    /// On the objective of this stage, as the model states it.
    pub bound: Option<f64>,
    pub root_bound: Option<f64>,
    /// Those of all stages.
    pub nodes: u64,
    pub work: Work,
    /// `None` if no search has begun.
    pub tree: Option<TreeFacts>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct TreeFacts {
    /// A hash of what presolve has left. With other reductions, the open nodes might miss every best solution.
    pub formulation: String,
    pub is_on_trips: bool,
    /// All that is not open costs more, in the engine's units. `None` is infinite.
    pub cutoff: Option<f64>,
    /// A value in those units is the model's, less the constant, times the factor.
    pub factor: f64,
    pub constant: f64,
}

/// What only the same build reads.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Aids {
    pub learnt: Option<Learnt>,
    pub heuristics: HeuristicSchedule,
    /// Those of a certifying run. None of them changes any more.
    pub logs: Vec<NodeLog>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct SavedNode {
    pub record: NodeRecord,
    /// A search has left it undecided, so it is not lent.
    pub is_stuck: bool,
    /// A position in `Aids::logs`.
    pub log: Option<usize>,
    #[serde(skip)]
    pub warm: Option<Packed>,
}

impl fmt::Debug for Checkpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checkpoint")
            .field("nodes", &self.nodes())
            .field("open", &self.open.len())
            .finish_non_exhaustive()
    }
}

impl TreeFacts {
    pub fn cutoff(&self) -> f64 {
        self.cutoff.unwrap_or(f64::INFINITY)
    }
}

impl Checkpoint {
    /// How many nodes have been solved.
    pub fn nodes(&self) -> u64 {
        self.core.nodes
    }

    /// The numbers of the nodes that can be lent, the most promising last.
    pub fn open_nodes(&self) -> Vec<u64> {
        self.open.iter().filter(|node| !node.is_stuck).map(|node| node.record.id.0).collect()
    }

    /// How many open nodes a search has left undecided. Only a run on the whole checkpoint takes them again.
    pub fn stuck_nodes(&self) -> usize {
        self.open.iter().filter(|node| node.is_stuck).count()
    }

    /// The rank of the objective that is being searched, from 0.
    pub fn rank(&self) -> usize {
        self.core.earlier.len()
    }

    /// No solution is better in the objective that is being searched.
    pub fn bound(&self) -> Option<f64> {
        let Some(tree) = &self.core.tree else { return self.core.bound };
        let least = self.unsolved().map(|node| node.record.bound.value()).fold(tree.cutoff(), f64::min);
        let own =
            Some(least / tree.factor + tree.constant).filter(|own| own.is_finite() && !self.core.only_feasibility);
        own.into_iter().chain(self.core.bound).max_by_key(|bound| OrderedFloat(bound * tree.factor))
    }

    pub(crate) fn solution(&self) -> Option<&Solution> {
        self.core.solution.as_ref()
    }

    pub(super) fn unsolved(&self) -> impl Iterator<Item = &SavedNode> {
        self.open.iter().chain(self.lent.values().flatten())
    }

    /// Sets aside up to `count` nodes of least bound. Gives a ticket, and a part to resume elsewhere.
    /// What that run saves at its end goes to [`take_back`](Self::take_back).
    pub fn lend(&mut self, count: usize) -> Option<(u64, Self)> {
        let lendable = self.open.iter().filter(|node| !node.is_stuck).count();
        let nodes = self.open.split_off(self.open.len() - count.min(lendable));
        let ticket = nodes.first()?.record.id.0;
        let logs = nodes.iter().filter_map(|node| self.aids.logs.get(node.log?).cloned()).collect();
        let Aids { learnt, heuristics, .. } = &self.aids;
        let mut positions = 0..;
        let renumbered = |node: &SavedNode| SavedNode { log: node.log.and_then(|_| positions.next()), ..node.clone() };
        let part = Self {
            core: Core { is_part: true, bound: None, nodes: 0, ..self.core.clone() },
            aids: Aids { learnt: learnt.clone(), heuristics: heuristics.clone(), logs },
            open: nodes.iter().map(renumbered).collect(),
            ..Self::default()
        };
        self.lent.insert(ticket, nodes);
        Some((ticket, part))
    }

    /// Puts what is left of a part in place of its nodes, and keeps the better solution. With no part, the nodes are open
    /// again as they were.
    pub fn take_back(&mut self, ticket: u64, part: Option<Self>) {
        let newest = self.unsolved().map(|node| node.record.id).max().unwrap_or_default();
        let Some(lent) = self.lent.remove(&ticket) else { return };
        let is_own = |part: &Self| {
            let formulation = |own: &Self| own.core.tree.as_ref().map(|tree| tree.formulation.clone());
            part.core.is_part && part.core.problem == self.core.problem && formulation(part) == formulation(self)
        };
        match part.filter(is_own) {
            Some(part) => self.graft(&lent, part, newest),
            None => self.open.extend(lent),
        }
        let cutoff = self.core.tree.as_ref().map_or(f64::INFINITY, TreeFacts::cutoff);
        self.open.retain(|node| node.record.bound.value() <= cutoff);
        self.sort();
    }

    fn graft(&mut self, lent: &[SavedNode], Self { core, aids, open, .. }: Self, newest: NodeId) {
        // The part's first logs are those of its roots, and the others are new.
        let roots: Vec<usize> = lent.iter().filter_map(|node| node.log).collect();
        let shift = self.aids.logs.len() - roots.len();
        let position = |own: usize| roots.get(own).copied().unwrap_or(own + shift);
        for (own, log) in aids.logs.into_iter().enumerate() {
            let children = log.reasoning().children.clone();
            log.reasoning().children =
                if children.is_empty() { 0..0 } else { children.start + shift..children.end + shift };
            match roots.get(own) {
                Some(&root) => self.aids.logs[root] = log,
                None => self.aids.logs.push(log),
            }
        }
        for (node, id) in open.into_iter().zip(newest.0 + 1..) {
            let record = NodeRecord { id: NodeId(id), ..node.record };
            self.open.push(SavedNode { record, log: node.log.map(position), ..node });
        }
        (self.aids.learnt, self.aids.heuristics) = (aids.learnt, aids.heuristics);
        self.core.nodes += core.nodes;
        self.core.work = self.core.work.max(core.work);
        if core.tree.as_ref().map(TreeFacts::cutoff) < self.core.tree.as_ref().map(TreeFacts::cutoff) {
            (self.core.tree, self.core.solution) = (core.tree, core.solution);
        }
    }

    pub(super) fn sort(&mut self) {
        self.open.sort_by_key(|node| (!node.is_stuck, OrderedFloat(-node.record.bound.value()), node.record.id));
    }
}
