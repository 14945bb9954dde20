//! The size of the duals, by which steps, boxes and tolerances are measured.

use std::sync::Arc;

use crate::engine::types::{Row, RowKind};
use crate::formulation::{Formulation, RowOrigin};

/// The mean dual counts as at least this share of a typical cost.
const MIN_MEAN_DUAL: f64 = 0.2;

/// Where a row's dual starts. That of a set takes back a large prize, which leaves the costs that tell paths apart.
pub(crate) fn first_dual(formulation: &Formulation, row: &Row) -> f64 {
    let RowKind::Model(row) = row.kind else { return 0.0 };
    let RowOrigin::Set(set) = formulation.rows[row].origin else { return 0.0 };
    0.0 - formulation.large_prizes[set.index()] / formulation.rows[row].scale
}

/// What a visit to a set is typically worth, besides a large prize.
pub(crate) fn mean_dual(formulation: &Formulation, rows: &[Arc<Row>], duals: &[f64]) -> f64 {
    let of_sets = &duals[..formulation.classes.sets.clamp(1, duals.len())];
    let sizes = of_sets.iter().zip(rows).map(|(dual, row)| (dual - first_dual(formulation, row)).abs());
    (sizes.sum::<f64>() / of_sets.len() as f64).max(MIN_MEAN_DUAL * formulation.scale.typical)
}
