//! The part of the solutions that a heuristic looks at. The nodes of the search itself have all.

use std::sync::Arc;

use super::IncumbentStore;
use crate::control::Work;
use crate::engine::types::Column;

#[derive(Clone, Debug, Default)]
pub(crate) struct Scope {
    /// The work of the heuristic's own thread at which it gives up.
    pub deadline: Option<Work>,
    /// Paths that every solution has, and how often. They have left the rows and the cost.
    pub fixed: Vec<(Arc<Column>, u64)>,
}

impl Scope {
    pub fn is_whole(&self) -> bool {
        self.deadline.is_none() && self.fixed.is_empty()
    }

    /// The most that the rest of a solution may cost.
    pub fn cutoff(&self, incumbent: &IncumbentStore<'_>) -> f64 {
        let spent: f64 = self.fixed.iter().map(|(column, count)| column.cost * *count as f64).sum();
        incumbent.cutoff() - spent
    }

    /// Offers the fixed paths together with these.
    pub fn offer<'c>(
        &'c self,
        incumbent: &IncumbentStore<'_>,
        columns: impl IntoIterator<Item = (&'c Column, u64)>,
        free: &[f64],
    ) {
        incumbent.offer_columns(self.fixed.iter().map(|(column, count)| (&**column, *count)).chain(columns), free);
    }
}
