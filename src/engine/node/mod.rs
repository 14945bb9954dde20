//! A node of the search tree. It is its branching decisions; all else is a warm start, which can be rebuilt from them.

mod reduction;
mod warm_start;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::engine::colgen::{Relaxation, Target};
use crate::engine::incumbent::{NodeId, Scope};
use crate::engine::master::Master;
use crate::engine::runtime::{Context, Technique};
use crate::engine::types::{Branch, Column, Decision, LowerBound, NodeLog};
use crate::formulation::Formulation;

pub(crate) use reduction::{ENUMERATION_TRIALS, Reductions};
pub(crate) use warm_start::{CutRounds, WarmStart};

/// All that must be kept of a node.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct NodeRecord {
    /// The tree gives it.
    pub id: NodeId,
    pub parent: Option<NodeId>,
    /// From the root down.
    pub decisions: Vec<Decision>,
    pub bound: LowerBound,
}

/// A node that is being solved.
#[derive(Debug)]
pub(crate) struct Node {
    pub record: NodeRecord,
    pub scope: Scope,
    pub warm: WarmStart,
    /// Present if the node is part of a certificate. It then keeps to the arguments that the checker can follow.
    pub log: Option<NodeLog>,
}

impl Node {
    pub fn root(context: &Context<'_>) -> Self {
        Self { record: NodeRecord::default(), scope: Scope::default(), warm: WarmStart::of_root(context), log: None }
    }

    /// The node without what its ancestors have worked out. It has back the paths that reduced costs had removed, and
    /// its bound still holds for the solutions that the search needs from it. `None` if the record is of another
    /// formulation.
    pub fn rebuild(context: &Context<'_>, record: NodeRecord) -> Option<Self> {
        let mut warm = WarmStart::of_root(context);
        for decision in &record.decisions {
            warm = warm.under(context.formulation, &Branch::of(context, decision, &warm.graphs.rules)?);
        }
        context.note(Technique::ColdStart, true);
        Some(Self { record, scope: Scope::default(), warm, log: None })
    }

    pub fn depth(&self) -> u32 {
        self.record.decisions.len() as u32
    }

    /// A child's solutions are among its parent's, so it starts with the same bound.
    pub fn child(&self, formulation: &Formulation, branch: &Branch) -> Self {
        let mut child = self.with(self.warm.under(formulation, branch));
        child.record.parent = Some(self.record.id);
        child.record.decisions.push(branch.decision.clone());
        child.log = self.log.as_ref().map(|_| NodeLog::under(branch));
        child
    }

    /// What column generation solves, with the rows that the node's master has now.
    pub fn relaxation(&self, master: &Master<'_>) -> Relaxation {
        Relaxation { graphs: self.warm.graphs.clone(), rows: master.rows.clone() }
    }

    pub fn target(&mut self) -> Target<'_> {
        Target {
            scope: &self.scope,
            pool: self.warm.pool.as_mut(),
            bound: &mut self.record.bound,
            log: self.log.as_ref(),
        }
    }

    pub fn with(&self, warm: WarmStart) -> Self {
        Self { record: self.record.clone(), scope: self.scope.clone(), warm, log: None }
    }

    /// What is left once these paths are in the solution.
    pub fn with_paths(&self, formulation: &Formulation, paths: &[(Arc<Column>, u64)]) -> Self {
        let mut rest = self.with(self.warm.after_paths(formulation, paths));
        rest.scope.fixed.extend_from_slice(paths);
        rest.record.bound = LowerBound::default();
        rest
    }
}
