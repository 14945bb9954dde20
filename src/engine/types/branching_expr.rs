//! A count that is whole in every solution, in the form that the master and pricing need.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::column::PathRef;
use super::row::{ArcSum, Prefix};
use super::rule::{ResourceAtSet, Rule};
use crate::formulation::{ClassId, Formulation};
use crate::tolerance::INTEGRALITY;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum BranchingExpr {
    Sum(Arc<ArcSum>),
    /// The paths that visit both sets.
    Together(ClassId, ClassId),
    /// The paths whose least value there, under the rules, is above the threshold.
    Above {
        place: ResourceAtSet,
        threshold: f64,
        rules: Vec<Rule>,
    },
    Prefix(Prefix),
}

pub(crate) fn is_fractional(value: f64) -> bool {
    (value - value.round()).abs() > INTEGRALITY
}

impl BranchingExpr {
    pub fn of_path(&self, formulation: &Formulation, path: PathRef<'_>) -> f64 {
        match self {
            Self::Sum(sum) => path.arcs.iter().filter_map(|&arc| sum.weight(path.subproblem, arc)).sum(),
            Self::Together(a, b) => f64::from(path.classes.contains(a) && path.classes.contains(b)),
            Self::Above { place, threshold, rules } => {
                f64::from(place.range(formulation, rules, path).is_some_and(|range| range.lowest > *threshold))
            }
            Self::Prefix(prefix) => f64::from(prefix.begins(formulation, path)),
        }
    }

    pub fn is_void(&self) -> bool {
        matches!(self, Self::Sum(sum) if sum.arcs.is_empty() && sum.free.is_empty())
    }

    pub fn free_terms(&self) -> &[(u32, f64)] {
        if let Self::Sum(sum) = self { &sum.free } else { &[] }
    }
}
