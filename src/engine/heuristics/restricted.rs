//! The master as a MIP over a given list of paths, on Cbc.

use std::sync::Arc;

use crate::coin::{Lp, MipLimits, Simplex, Vectors, Verdict};
use crate::engine::column::Column;
use crate::engine::lp::clp_work;
use crate::engine::master::{NONNEGATIVE, RowIndex};
use crate::engine::node::Scope;
use crate::engine::row::Row;
use crate::engine::run::Run;

/// Offers the best solution that Cbc finds within `nodes`. Says whether the paths hold no better one in the scope.
pub(crate) fn solve_restricted(
    run: &Run<'_>,
    scope: &Scope,
    rows: &[Arc<Row>],
    columns: &[Arc<Column>],
    nodes: usize,
) -> bool {
    let (free, mut index, mut vectors) =
        (&run.formulation.free, RowIndex::new(run.formulation, rows), Vectors::default());
    if columns.is_empty() && free.is_empty() {
        return false;
    }
    for (variable, terms) in free.iter().zip(index.free_terms().iter()) {
        vectors.push((variable.lower, variable.upper), variable.cost, terms.iter().copied());
    }
    for column in columns {
        vectors.push(NONNEGATIVE, column.cost, index.entries(column.path()).iter().copied());
    }
    let mut lp = Lp::new(&rows.iter().map(|row| row.bounds()).collect::<Vec<_>>(), &vectors);
    let is_due = || run.stop.is_due();
    let verdict = lp.solve_surely(Simplex::Dual, &is_due);
    run.effort.add(clp_work(&lp, rows.len(), lp.iterations()));
    if verdict != Verdict::Optimal {
        return false;
    }
    let integer: Vec<bool> = free.iter().map(|variable| variable.integer).chain(columns.iter().map(|_| true)).collect();
    let mip = lp.solve_mip(&integer, MipLimits { cutoff: scope.cutoff(run) + 1e-4, nodes, with_cuts: false }, &is_due);
    run.effort.add(clp_work(&lp, rows.len(), mip.iterations + 600 * (1 + mip.nodes)));
    let is_sound = mip.values.is_none_or(|values| {
        let (of_free, of_paths) = values.split_at(free.len());
        let counts = columns.iter().zip(of_paths).map(|(column, value)| (&**column, value.round() as u64));
        scope.offer(run, counts.filter(|&(_, count)| count > 0), of_free)
    });
    is_sound && matches!(mip.verdict, Verdict::Optimal | Verdict::Infeasible)
}
