//! A tree on its way to a checkpoint or to disk, and back.

use rustc_hash::FxHashMap;

use super::{OpenNode, Tree};
use crate::engine::node::Node;
use crate::engine::runtime::Switch;
use crate::engine::search::Search;
use crate::engine::search::checkpoint::{Checkpoint, SavedNode, TreeFacts};
use crate::engine::search::solver::Learnt;
use crate::engine::search::stash::{Stash, pack};
use crate::engine::types::NodeLog;

/// Above this share of the memory limit, the warm starts of all but `UNSPILLED` open nodes go to disk. Fixing needs the
/// next share for its labels.
const SPILLING: f64 = 0.25;
const UNSPILLED: usize = 16;

impl Tree<'_> {
    pub(super) fn resume(&mut self, checkpoint: &Checkpoint) {
        self.result.root_bound = checkpoint.core.root_bound;
        self.learnt.clone_from(&checkpoint.aids.learnt);
        let mut logs = self.search.prover.map(|prover| prover.logs());
        logs.iter_mut().for_each(|logs| logs.clone_from(&checkpoint.aids.logs));
        for SavedNode { record, warm, log, .. } in checkpoint.unsolved().cloned() {
            // The checkpoint keeps its own logs as they are.
            let log = logs.as_mut().zip(log).and_then(|(logs, position)| logs.get_mut(position)).map(|log| {
                *log = log.copy();
                log.clone()
            });
            self.last_id = self.last_id.max(record.id);
            self.insert(OpenNode { record, warm: warm.map_or(Stash::Lost, Stash::Packed), log });
        }
    }

    pub(super) fn saves(&self) -> bool {
        self.scope.is_whole() && self.search.saver.saves()
    }

    /// Takes note of how far an active node has got.
    pub fn publish(&mut self, node: Node, learnt: Learnt) {
        let log = node.log.as_ref().map(NodeLog::copy);
        self.published.insert(node.record.id, (node.into(), log));
        self.learnt = Some(learnt);
        if self.search.saver.is_due() {
            self.save(false);
        }
    }

    pub(super) fn save(&mut self, is_last: bool) {
        let Search { context, incumbent, prover, saver, heuristics, fingerprint, .. } = self.search;
        saver.update(is_last, |checkpoint| {
            let published = self.published.values_mut().map(|(node, _)| node);
            pack(self.open.values_mut().chain(&mut self.undecided).chain(published).map(|node| &mut node.warm));
            let mut logs = prover.map(|prover| prover.logs().clone()).unwrap_or_default();
            let positions: FxHashMap<usize, usize> = logs.iter().map(NodeLog::address).zip(0..).collect();
            let mut saved = |node: &OpenNode, copy: Option<NodeLog>, is_stuck| {
                let log = node.log.as_ref().and_then(|log| positions.get(&log.address()).copied());
                log.zip(copy).into_iter().for_each(|(position, copy)| logs[position] = copy);
                SavedNode { record: node.record.clone(), is_stuck, log, warm: node.warm.packed().cloned() }
            };
            let waiting =
                self.open.values().map(|node| (node, false)).chain(self.undecided.iter().map(|node| (node, true)));
            checkpoint.open =
                waiting.map(|(node, is_stuck)| saved(node, node.log.as_ref().map(NodeLog::copy), is_stuck)).collect();
            checkpoint.open.extend(self.published.values().map(|(node, copy)| saved(node, copy.clone(), false)));
            checkpoint.open.retain(|node| node.record.bound.value() < f64::INFINITY);

            let (aids, core, scale) = (&mut checkpoint.aids, &mut checkpoint.core, &context.formulation.scale);
            (aids.learnt, aids.logs) = (self.learnt.clone(), logs);
            heuristics.try_lock().into_iter().for_each(|schedule| aids.heuristics = schedule.clone());
            let (solution, cutoff) = incumbent.state();
            core.solution = solution.as_deref().cloned().or(core.solution.take());
            (core.bound, core.root_bound, core.work) =
                (incumbent.model_bound(), self.result.root_bound, context.work.total());
            core.nodes += self.result.nodes.saturating_sub(std::mem::replace(&mut self.saved_nodes, self.result.nodes));
            core.tree = Some(TreeFacts {
                formulation: fingerprint.to_owned(),
                is_on_trips: context.formulation.vehicles.is_some(),
                cutoff: Some(cutoff).filter(|cutoff| cutoff.is_finite()),
                factor: scale.factor,
                constant: scale.constant,
            });
        });
    }

    /// Where the disk has no room either, a node that can be rebuilt loses its warm start.
    pub(super) fn spill(&mut self) {
        let kept = if self.context.has(Switch::EagerSpill) { 0 } else { UNSPILLED };
        if !self.scope.is_whole() || kept > 0 && self.context.memory.share() < SPILLING {
            return;
        }
        let live = self.open.values().skip(kept).filter(|node| matches!(node.warm, Stash::Live(_))).count();
        // A full batch shares more.
        if live >= kept {
            pack(self.open.values_mut().skip(kept).map(|node| &mut node.warm));
        }
        for node in self.open.values_mut().skip(kept) {
            if node.warm.packed().is_some_and(|(batch, _)| batch.spill().is_err()) && node.log.is_none() {
                node.warm = Stash::Lost;
            }
        }
    }
}
