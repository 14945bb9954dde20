//! The master as a dense tableau for strong branching, without its slack cuts and its dear columns.

use std::sync::Arc;

use super::{Master, NONNEGATIVE, mean_dual};
use crate::coin::BasisStatus;
use crate::engine::branching::{Standing, Tableau};
use crate::engine::column::Column;
use crate::engine::tuning::TUNING;
use crate::ordered::Ordered;

/// The tableau takes the cube of the rows in time.
const MAX_ROWS: usize = 1000;

impl Master<'_> {
    /// The tableau's columns are the free variables, then the paths that come with it, then stand-ins for the paths
    /// that pricing would add: they keep the duals of the sets within `leeway` times their mean of where they are.
    pub fn tableau(&self, leeway: f64) -> Option<(Tableau, Vec<Arc<Column>>)> {
        let (snapshot, first_path) = (self.snapshot(), self.first_path());
        if snapshot.rows.iter().filter(|row| row.1 != BasisStatus::BASIC).count() > MAX_ROWS {
            return None;
        }
        let lp = &self.lp;
        let of_column = |position: usize, status, (lower, upper)| Standing {
            status,
            value: lp.values()[position],
            lower,
            upper,
            reduced_cost: lp.reduced_costs()[position],
        };
        let rows: Vec<Standing> = (snapshot.rows.iter().zip(lp.activities()).zip(lp.duals()))
            .map(|(((row, status), &value), &reduced_cost)| Standing {
                status: *status,
                value,
                lower: row.lower,
                upper: row.upper,
                reduced_cost,
            })
            .collect();
        let mut columns: Vec<Standing> = (self.free_bounds.iter().zip(&snapshot.free).enumerate())
            .map(|(position, (&bounds, &status))| of_column(position, status, bounds))
            .collect();

        let mut chosen: Vec<usize> = (0..self.columns.len()).collect();
        chosen.sort_by_key(|&path| {
            (snapshot.columns[path].1 != BasisStatus::BASIC, Ordered(lp.reduced_costs()[first_path + path]))
        });
        chosen.truncate(rows.len() + TUNING.tableau_columns);
        let mut entries = self.free_terms.clone();
        for &path in &chosen {
            columns.push(of_column(first_path + path, snapshot.columns[path].1, NONNEGATIVE));
            entries.push_slice(lp.entries(first_path + path));
        }
        let reduced_cost = leeway * mean_dual(self.run.formulation, lp.duals());
        for row in
            (0..rows.len().min(self.run.formulation.sites.sets)).filter(|&row| rows[row].status != BasisStatus::BASIC)
        {
            for sign in [1.0, -1.0] {
                let (status, (lower, upper)) = (BasisStatus::AT_LOWER, NONNEGATIVE);
                columns.push(Standing { status, value: 0.0, lower, upper, reduced_cost });
                entries.push([(row as u32, sign)]);
            }
        }
        Some((
            Tableau::new(&rows, &columns, &entries)?,
            chosen.into_iter().map(|path| self.columns[path].clone()).collect(),
        ))
    }
}
