//! The lower bound of a node, with the argument that proves it.

use serde::{Deserialize, Serialize};

use crate::engine::runtime::Abort;

/// Why a lower bound holds. Each argument is about the solutions within the cutoff at the time, and the cutoff only
/// falls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Justification {
    /// It is the Lagrangian bound of exact pricing, or of a scan of a complete pool.
    Lagrangian,
    /// That bound on the violation of the rows is positive, so there is no solution.
    PhaseOne,
    /// Cbc has searched a MIP that holds all solutions, and can be trusted with it.
    Mip,
    /// A search of all paths within a false gap has ended, and met no solution that is still wanted.
    FalseGap,
    /// The arcs into the sets and the fewest paths cost that much by themselves.
    PathCosts,
}

/// It starts at minus infinity, and only `raise` changes it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct LowerBound(Option<(f64, Justification)>);

impl LowerBound {
    pub fn value(self) -> f64 {
        self.0.map_or(f64::NEG_INFINITY, |(value, _)| value)
    }

    pub fn justification(self) -> Option<Justification> {
        self.0.map(|(_, justification)| justification)
    }

    pub fn raise(&mut self, value: f64, justification: Justification) {
        if value > self.value() {
            self.0 = Some((value, justification));
        }
    }

    /// Fails if the bound leaves no solution within the cutoff.
    pub fn prune_above(self, cutoff: f64) -> Result<(), ColGenStop> {
        match self.0 {
            Some((value, reason)) if value > cutoff || value == f64::INFINITY => Err(ColGenStop::Pruned(reason)),
            _ => Ok(()),
        }
    }
}

/// Why the work on a relaxation has ended before its optimum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ColGenStop {
    /// The node holds no solution within its cutoff.
    Pruned(Justification),
    Unbounded,
    Aborted(Abort),
    /// Floating point cannot decide.
    Numerics,
}

impl From<Abort> for ColGenStop {
    fn from(abort: Abort) -> Self {
        Self::Aborted(abort)
    }
}
