//! The rows of the master: the model's, branching decisions, and cuts.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::arc_memory::ArcMemory;
use super::column::PathRef;
use crate::engine::runtime::{CutFamily, Inequality};
use crate::formulation::{ClassId, Formulation, NetworkArcId, RowId, SubproblemId};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Row {
    pub lower: f64,
    pub upper: f64,
    pub kind: RowKind,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum RowKind {
    Model(RowId),
    Sum(Arc<ArcSum>),
    Prefix(Prefix),
    Capacity(CapacityCut),
    RankOne(RankOneCut),
    /// Counts the trips that are under way at this time.
    Overlap(f64),
}

impl Row {
    pub fn model(formulation: &Formulation, id: RowId) -> Self {
        let row = &formulation.rows[id];
        Self { lower: row.lower, upper: row.upper, kind: RowKind::Model(id) }
    }

    pub fn bounds(&self) -> (f64, f64) {
        (self.lower, self.upper)
    }

    pub fn is_rank_one(&self) -> bool {
        matches!(self.kind, RowKind::RankOne(_))
    }

    pub fn cut_family(&self) -> Option<CutFamily> {
        match &self.kind {
            RowKind::Capacity(CapacityCut { limit: RunLimit::AnyResource, .. }) => Some(CutFamily::KPath),
            RowKind::Capacity(_) => Some(CutFamily::Capacity),
            RowKind::RankOne(_) => Some(CutFamily::RankOne),
            RowKind::Overlap(_) => Some(CutFamily::Overlap),
            RowKind::Sum(sum) => sum.user_cut.as_ref().map(|_| CutFamily::User),
            RowKind::Model(_) | RowKind::Prefix(_) => None,
        }
    }

    /// Whether the row may be dropped when it is slack.
    pub fn is_cut(&self) -> bool {
        matches!(self.kind, RowKind::Capacity(_) | RowKind::RankOne(_) | RowKind::Overlap(_))
    }
}

/// A weighted count of arcs and free variables. In a symmetric network it is the same for a path and its reverse,
/// unless it says otherwise.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct ArcSum {
    /// Sorted.
    pub arcs: Vec<ArcTerm>,
    /// Positions in `Formulation::free`, with their weights.
    pub free: Vec<(u32, f64)>,
    pub is_directed: bool,
    /// The inequality that it is the sum of. Any other is a branching decision.
    pub user_cut: Option<Inequality>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ArcTerm {
    pub subproblem: SubproblemId,
    pub arc: NetworkArcId,
    pub weight: f64,
}

impl ArcSum {
    pub fn sort(&mut self) {
        self.arcs.sort_unstable_by_key(|term| (term.subproblem, term.arc));
    }

    /// `None` for an arc that it does not count.
    pub fn weight(&self, subproblem: SubproblemId, arc: NetworkArcId) -> Option<f64> {
        let position = self.arcs.binary_search_by_key(&(subproblem, arc), |term| (term.subproblem, term.arc)).ok()?;
        Some(self.arcs[position].weight)
    }

    pub fn terms_of(&self, subproblem: SubproblemId) -> impl Iterator<Item = &ArcTerm> + Clone {
        self.arcs.iter().filter(move |term| term.subproblem == subproblem)
    }
}

/// Counts the paths that begin with these arcs. Repeatable arcs are passed over, so there are finitely many prefixes.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Prefix {
    pub subproblem: SubproblemId,
    pub arcs: Vec<NetworkArcId>,
}

impl Prefix {
    /// All of a path.
    pub fn of(formulation: &Formulation, path: PathRef<'_>) -> Self {
        Self { subproblem: path.subproblem, arcs: path.counted_arcs(formulation).collect() }
    }

    pub fn begins(&self, formulation: &Formulation, path: PathRef<'_>) -> bool {
        path.subproblem == self.subproblem
            && path.counted_arcs(formulation).take(self.arcs.len()).eq(self.arcs.iter().copied())
    }
}

/// Counts the runs of visits to `sets`: the arcs into them from outside, and those within them that refill.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct CapacityCut {
    pub limit: RunLimit,
    /// Sorted.
    pub sets: Vec<ClassId>,
}

/// A Chvátal-Gomory rounding of the rows that allow one visit to each set (Pecin et al. 2017).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct RankOneCut {
    /// Sets and their numerators, by ascending set.
    pub weights: SmallVec<[(ClassId, u8); 5]>,
    pub denominator: u8,
    /// `None` remembers everything. Only an enumerated pool can price such a cut.
    pub memory: Option<ArcMemory>,
}

impl RankOneCut {
    pub fn limit(&self) -> f64 {
        f64::from(self.weights.iter().map(|weight| weight.1).sum::<u8>() / self.denominator)
    }

    #[inline]
    pub fn numerator(&self, class: ClassId) -> u8 {
        self.weights.iter().find(|weight| weight.0 == class).map_or(0, |weight| weight.1)
    }

    pub fn coefficient(&self, classes: &[ClassId]) -> f64 {
        let mut state = 0;
        let mut coefficient = 0;
        let mut previous = ClassId::default();
        for &class in classes {
            if state > 0 && self.memory.as_ref().is_some_and(|memory| !memory.remembers(previous, class)) {
                state = 0;
            }
            state += self.numerator(class);
            if state >= self.denominator {
                state -= self.denominator;
                coefficient += 1;
            }
            previous = class;
        }
        f64::from(coefficient)
    }

    pub fn into_row(self) -> Row {
        Row { lower: f64::NEG_INFINITY, upper: self.limit(), kind: RowKind::RankOne(self) }
    }
}

/// What keeps a run of visits short.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum RunLimit {
    /// A position in `Formulation::capacities`. An arc that refills it ends a run.
    Capacity(usize),
    /// All resources together, as in a k-path cut. No refill ends a run.
    AnyResource,
}

impl RunLimit {
    /// The bits of `Network::refills` that end a run.
    pub fn refill_mask(self) -> u8 {
        match self {
            Self::Capacity(position) => 1 << position,
            Self::AnyResource => 0,
        }
    }
}
