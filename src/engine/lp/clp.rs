//! Hands a program to Clp, and takes its solution back.

use std::cell::Cell;

use super::Program;
use crate::coin::{Lp, Simplex, Vectors, Verdict};
use crate::engine::effort::Work;

impl Program {
    pub(super) fn solve_by_clp(&mut self, first: Simplex, is_due: &dyn Fn(Work) -> bool) -> (Verdict, Work) {
        let mut vectors = Vectors::default();
        self.columns.iter().for_each(|column| vectors.push(column.bounds, column.cost, column.entries.iter().copied()));
        let (mut lp, (of_rows, of_columns)) = (Lp::new(&self.rows, &vectors), self.basis());
        lp.set_basis(&[of_columns, of_rows].concat());
        let (pivots, pivot_work) = (Cell::new(0), clp_work(&lp, self.rows.len(), 0) / 15);
        let verdict = lp.solve_surely(first, &|| is_due(pivot_work * pivots.replace(pivots.get() + 1)));
        self.statuses = lp.basis();
        self.statuses.rotate_right(self.rows.len());
        self.values = [lp.activities(), lp.values()].concat();
        self.reduced_costs = [lp.duals(), lp.reduced_costs()].concat();
        self.inverse = None;
        (verdict, clp_work(&lp, self.rows.len(), lp.iterations()))
    }
}

/// The work of so many of Clp's pivots, and of its start.
pub(crate) fn clp_work(lp: &Lp, rows: usize, pivots: usize) -> Work {
    let pivot = lp.nonzeros() + 8 * lp.column_count() + rows * rows.min(400) / 2;
    30_000 + ((pivots + 15) * pivot) as Work
}
