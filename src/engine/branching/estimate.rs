//! The master as a dense tableau for strong branching, without its slack cuts and its expensive columns.

use std::sync::Arc;

use ordered_float::OrderedFloat;

use crate::engine::master::{Master, NONNEGATIVE, mean_dual};
use crate::engine::types::Column;
use crate::lp::coin::BasisStatus;
use crate::lp::{Tableau, VariableState};

/// The tableau takes the cube of the rows in time.
const MAX_ROWS: usize = 1000;

/// The tableau has this many columns beyond a basis.
const NONBASIC_COLUMNS: usize = 700;

/// The tableau's columns are the free variables, then the paths that come with it, then stand-ins for the paths
/// that pricing would add: they keep the duals of the sets within `dual_box` times their mean of where they are.
pub(super) fn tableau_of(master: &Master<'_>, dual_box: f64) -> Option<(Tableau, Vec<Arc<Column>>)> {
    let snapshot = master.snapshot();
    let first_path = master.first_path();
    if snapshot.rows.iter().filter(|row| row.1 != BasisStatus::BASIC).count() > MAX_ROWS {
        return None;
    }
    let lp = master.lp();
    let of_column = |position: usize, status, (lower, upper)| VariableState {
        status,
        value: lp.values()[position],
        lower,
        upper,
        reduced_cost: lp.reduced_costs()[position],
    };
    let rows: Vec<VariableState> = (snapshot.rows.iter().zip(lp.activities()).zip(lp.duals()))
        .map(|(((row, status), &value), &reduced_cost)| VariableState {
            status: *status,
            value,
            lower: row.lower,
            upper: row.upper,
            reduced_cost,
        })
        .collect();
    let mut columns: Vec<VariableState> = (master.free_bounds.iter().zip(&snapshot.free).enumerate())
        .map(|(position, (&bounds, &status))| of_column(position, status, bounds))
        .collect();

    let mut chosen: Vec<usize> = (0..master.columns.len()).collect();
    chosen.sort_by_key(|&path| {
        (snapshot.columns[path].1 != BasisStatus::BASIC, OrderedFloat(lp.reduced_costs()[first_path + path]))
    });
    chosen.truncate(rows.len() + NONBASIC_COLUMNS);
    let mut entries = master.free_terms().clone();
    for &path in &chosen {
        columns.push(of_column(first_path + path, snapshot.columns[path].1, NONNEGATIVE));
        entries.push_slice(lp.entries(first_path + path));
    }
    let reduced_cost = dual_box * mean_dual(master.context.formulation, &master.rows, lp.duals());
    for row in (0..rows.len().min(master.context.formulation.classes.sets))
        .filter(|&row| rows[row].status != BasisStatus::BASIC)
    {
        for sign in [1.0, -1.0] {
            let status = BasisStatus::AT_LOWER;
            let (lower, upper) = NONNEGATIVE;
            columns.push(VariableState { status, value: 0.0, lower, upper, reduced_cost });
            entries.push([(row as u32, sign)]);
        }
    }
    Some((
        Tableau::new(&rows, &columns, &entries)?,
        chosen.into_iter().map(|path| master.columns[path].clone()).collect(),
    ))
}
