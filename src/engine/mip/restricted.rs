//! The master as a MIP over a given list of paths, on Cbc.

use std::sync::Arc;

use super::MipBuilder;
use crate::engine::incumbent::{IncumbentStore, Scope};
use crate::engine::master::{NONNEGATIVE, RowIndex};
use crate::engine::runtime::Context;
use crate::engine::types::{Column, Row};
use crate::lp::clp_work;
use crate::lp::coin::LpStatus;

/// Offers the solutions that Cbc finds within `nodes`. Says whether it can be trusted that the paths hold no better one
/// in the scope.
pub(crate) fn solve_restricted(
    context: &Context<'_>,
    incumbent: &IncumbentStore<'_>,
    scope: &Scope,
    rows: &[Arc<Row>],
    columns: &[Arc<Column>],
    nodes: usize,
) -> bool {
    let free = &context.formulation.free;
    if columns.is_empty() && free.is_empty() {
        return false;
    }
    let mut index = RowIndex::new(context.formulation, rows);
    let mut builder = MipBuilder::new(rows.iter().map(|row| row.bounds()));
    for (variable, terms) in free.iter().zip(index.free_terms().iter()) {
        builder.add_column((variable.lower, variable.upper), variable.cost, terms, variable.integer);
    }
    for column in columns {
        builder.add_column(NONNEGATIVE, column.cost, index.entries(column.path()), true);
    }
    let mut mip = builder.build();
    let verdict = mip.relax(context);
    context.work.add(clp_work(&mip.lp, rows.len(), mip.lp.iterations()));
    if verdict != LpStatus::Optimal {
        return false;
    }
    let offer = |values: &[f64]| {
        let (of_free, of_paths) = values.split_at(free.len());
        let counts = columns.iter().zip(of_paths).map(|(column, value)| (&**column, value.round() as u64));
        scope.offer(incumbent, counts.filter(|&(_, count)| count > 0), of_free);
    };
    let found = mip.search(context, incumbent, scope, nodes, false, offer);
    context.work.add(clp_work(&mip.lp, rows.len(), found.iterations + 600 * (1 + found.nodes)));
    matches!(found.verdict, LpStatus::Optimal | LpStatus::Infeasible)
}
