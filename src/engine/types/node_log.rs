//! What a certifying run notes of each node: how it was narrowed, and the duals behind its best bound.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard};

use serde::{Deserialize, Serialize};

use super::branching_expr::BranchingExpr;
use super::decision::{Branch, Side};
use super::ng::NgSets;
use super::row::Row;
use crate::formulation::NetworkArcId;
use crate::util::lists::Lists;
use crate::util::locked;
use crate::util::shared::Shared;

/// Duals at which pricing was exact. They keep their rows, since a cut may have left the master by the end.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct DualPoint {
    /// Those that are not zero.
    #[serde(with = "serde_with::As::<Vec<(Shared, serde_with::Same)>>")]
    pub duals: Vec<(Arc<Row>, f64)>,
    /// `None` where a pool was priced.
    #[serde(with = "serde_with::As::<Option<Shared>>")]
    pub ng: Option<Arc<NgSets>>,
    /// Whether they are of phase 1.
    pub is_ray: bool,
}

impl DualPoint {
    pub fn new(rows: &[Arc<Row>], duals: &[f64], ng: Option<&Arc<NgSets>>) -> Self {
        let duals = rows.iter().zip(duals).filter(|&(_, &dual)| dual != 0.0).map(|(row, &dual)| (row.clone(), dual));
        Self { duals: duals.collect(), ng: ng.cloned(), is_ray: false }
    }
}

/// What reduced costs have ruled out. The lists are by subproblem.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Reduction {
    /// These arcs.
    Fix(Vec<Vec<NetworkArcId>>),
    /// All paths but these.
    Enumerate(Vec<Lists<NetworkArcId>>),
    /// The paths of the pool that are beyond the gap.
    Thin,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Reasoning {
    /// The decision that tells the node from its parent.
    pub branch: Option<(BranchingExpr, Side)>,
    pub reductions: Vec<(Reduction, DualPoint)>,
    /// The node's best bound from duals of its own, and how many reductions came before it.
    pub best: Option<(f64, DualPoint, usize)>,
    /// Positions among the logs of the search.
    pub children: Range<usize>,
}

/// A node shares it with the prover, so that it outlasts the node however that leaves the search.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct NodeLog(Arc<Mutex<Reasoning>>);

impl NodeLog {
    pub fn under(branch: &Branch) -> Self {
        let branch = Some((branch.expr.clone(), branch.decision.side));
        Self(Arc::new(Mutex::new(Reasoning { branch, ..Reasoning::default() })))
    }

    /// One that later notes in this log do not reach.
    pub fn copy(&self) -> Self {
        Self(Arc::new(Mutex::new(self.reasoning().clone())))
    }

    /// The same for a log and its clones.
    pub fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    pub fn reasoning(&self) -> MutexGuard<'_, Reasoning> {
        locked(&self.0)
    }

    pub fn note_bound(&self, bound: f64, duals: impl FnOnce() -> DualPoint) {
        let mut own = self.reasoning();
        if bound > own.best.as_ref().map_or(f64::NEG_INFINITY, |best| best.0) {
            own.best = Some((bound, duals(), own.reductions.len()));
        }
    }

    pub fn note_reduction(&self, reduction: Reduction, duals: DualPoint) {
        self.reasoning().reductions.push((reduction, duals));
    }
}
