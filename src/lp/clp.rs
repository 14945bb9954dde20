//! Hands a program to Clp, and takes its solution back.

use super::Program;
use crate::control::Work;
use crate::lp::coin::{Lp, LpStatus, Simplex, Vectors};
use crate::tolerance::{NOISE, RAY};

impl Program {
    pub(super) fn solve_by_clp(&mut self, first: Simplex, should_stop: &dyn Fn() -> bool) -> (LpStatus, Work) {
        let mut vectors = Vectors::default();
        self.columns.iter().for_each(|column| vectors.push(column.bounds, column.cost, column.entries.iter().copied()));
        let mut lp = Lp::new(&self.rows, &vectors);
        let (of_rows, of_columns) = self.basis();
        lp.set_basis(&[of_columns, of_rows].concat());
        let verdict = lp.solve_surely(first, &should_stop, |ray| self.is_ray(ray));
        self.statuses = lp.basis();
        self.statuses.rotate_right(self.rows.len());
        self.values = [lp.activities(), lp.values()].concat();
        self.reduced_costs = [lp.duals(), lp.reduced_costs()].concat();
        self.inverse = None;
        (verdict, clp_work(&lp, self.rows.len(), lp.iterations()))
    }

    /// Whether no bound stops a move in this direction, and it lowers the cost. Clp's tolerances are absolute, and it
    /// takes a huge bound for none, so "unbounded" rests on this check: each row is held to its own terms.
    fn is_ray(&self, direction: &[f64]) -> bool {
        let is_open =
            |(lower, upper): (f64, f64), change: f64| (if change > 0.0 { upper } else { lower }).is_infinite();
        // By row, and last for the cost: the change, and the size of its terms.
        let mut changes = vec![(0.0, 0.0); self.rows.len() + 1];
        let moves = self
            .columns
            .iter()
            .zip(direction)
            .filter(|&(column, &step)| step.abs() > NOISE && is_open(column.bounds, step));
        for (column, step) in moves {
            for &(row, entry) in column.entries.iter().chain(&[(self.rows.len() as u32, column.cost)]) {
                let (change, size) = &mut changes[row as usize];
                *change += entry * step;
                *size += f64::abs(entry * step);
            }
        }
        let (cost, size) = changes[self.rows.len()];
        let is_kept =
            |(&bounds, &(change, size)): (_, &(f64, f64))| change.abs() <= RAY * size || is_open(bounds, change);
        cost < -RAY * size && self.rows.iter().zip(&changes).all(is_kept)
    }
}

/// The work of so many of Clp's pivots, and of its start.
pub(crate) fn clp_work(lp: &Lp, rows: usize, pivots: usize) -> Work {
    let pivot = lp.nonzeros() + 8 * lp.column_count() + rows * rows.min(400) / 2;
    30_000 + ((pivots + 15) * pivot) as Work
}
