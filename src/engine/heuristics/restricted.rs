//! The master as a MIP over a given list of paths, on Cbc.

use std::sync::Arc;

use crate::coin::Verdict;
use crate::engine::column::Column;
use crate::engine::lp::clp_work;
use crate::engine::master::{NONNEGATIVE, RowIndex};
use crate::engine::mip::MipBuilder;
use crate::engine::node::Scope;
use crate::engine::row::Row;
use crate::engine::run::Run;

/// Offers the solutions that Cbc finds within `nodes`. Says whether it can be trusted that the paths hold no better one
/// in the scope.
pub(crate) fn solve_restricted(
    run: &Run<'_>,
    scope: &Scope,
    rows: &[Arc<Row>],
    columns: &[Arc<Column>],
    nodes: usize,
) -> bool {
    let free = &run.formulation.free;
    if columns.is_empty() && free.is_empty() {
        return false;
    }
    let mut index = RowIndex::new(run.formulation, rows);
    let mut builder = MipBuilder::new(rows.iter().map(|row| row.bounds()));
    for (variable, terms) in free.iter().zip(index.free_terms().iter()) {
        builder.add_column((variable.lower, variable.upper), variable.cost, terms, variable.integer);
    }
    for column in columns {
        builder.add_column(NONNEGATIVE, column.cost, index.entries(column.path()), true);
    }
    let mut mip = builder.build();
    let verdict = mip.relax(run);
    run.effort.add(clp_work(&mip.lp, rows.len(), mip.lp.iterations()));
    if verdict != Verdict::Optimal {
        return false;
    }
    let offer = |values: &[f64]| {
        let (of_free, of_paths) = values.split_at(free.len());
        let counts = columns.iter().zip(of_paths).map(|(column, value)| (&**column, value.round() as u64));
        scope.offer(run, counts.filter(|&(_, count)| count > 0), of_free);
    };
    let found = mip.search(run, scope, nodes, false, offer);
    run.effort.add(clp_work(&mip.lp, rows.len(), found.iterations + 600 * (1 + found.nodes)));
    matches!(found.verdict, Verdict::Optimal | Verdict::Infeasible)
}
