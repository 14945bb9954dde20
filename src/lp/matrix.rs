//! The matrix by rows and in single precision, which is enough to choose pivots.

use super::Variable;
use crate::util::dense::add_combination;

/// A row is dense if more than one entry in this many is not zero. It is about what a scattered entry costs.
const SCATTER: usize = 10;

pub(super) struct Matrix {
    rows: Vec<MatrixRow>,
    /// In dense entries.
    pub work: usize,
}

enum MatrixRow {
    Dense(Vec<f32>),
    Sparse(Vec<(u32, f32)>),
}

impl Matrix {
    pub fn new(rows: usize, columns: &[Variable]) -> Self {
        let mut counts = vec![0; rows];
        columns.iter().flat_map(|column| &column.entries).for_each(|entry| counts[entry.0 as usize] += 1);
        let row = |&count: &usize| match SCATTER * count > columns.len() {
            true => MatrixRow::Dense(vec![0.0; columns.len()]),
            false => MatrixRow::Sparse(Vec::with_capacity(count)),
        };
        let mut rows: Vec<MatrixRow> = counts.iter().map(row).collect();
        for (column, position) in columns.iter().zip(0..) {
            for &(row, value) in &column.entries {
                match &mut rows[row as usize] {
                    MatrixRow::Dense(values) => values[position as usize] = value as f32,
                    MatrixRow::Sparse(entries) => entries.push((position, value as f32)),
                }
            }
        }
        Self { rows, work: 4 * SCATTER * counts.iter().sum::<usize>() }
    }

    /// A combination of rows, for the activities and then the columns.
    #[inline(always)]
    pub fn combine(&mut self, factors: &[(u32, f64)], result: &mut [f32]) {
        result.fill(0.0);
        let (activities, columns) = result.split_at_mut(self.rows.len());
        let mut terms = Vec::with_capacity(factors.len());
        for &(row, factor) in factors {
            let factor = factor as f32;
            activities[row as usize] = -factor;
            match &self.rows[row as usize] {
                MatrixRow::Dense(values) => terms.push((factor, &values[..])),
                MatrixRow::Sparse(entries) => {
                    entries.iter().for_each(|&(column, value)| columns[column as usize] += factor * value);
                    self.work += SCATTER * entries.len();
                }
            }
        }
        add_combination(columns, &terms);
        self.work += terms.len() * columns.len();
    }
}
