//! The inverse of a basis, as one dense column for each tight row. The others are unit vectors.

use crate::util::dense::{add_combination, add_scaled, dot};

/// Smaller entries are round-off, and leaving them out saves whole passes.
const NEGLIGIBLE: f64 = 1e-13;

/// The variables are the activities of the rows and then the columns. An activity has -1 in its own row.
pub(super) struct Inverse {
    /// By position in the basis.
    pub variables: Vec<usize>,
    /// By row.
    columns: Vec<InverseColumn>,
    /// The entries that it has handled.
    pub work: usize,
}

enum InverseColumn {
    Tight(Vec<f64>),
    /// The row's activity is basic at this position.
    Slack(usize),
}

impl Inverse {
    /// That of the basis of all activities.
    pub fn of_slacks(rows: usize) -> Self {
        Self { variables: (0..rows).collect(), columns: (0..rows).map(InverseColumn::Slack).collect(), work: 0 }
    }

    /// The inverse times a sparse vector.
    #[inline(always)]
    pub fn solve(&mut self, entries: &[(u32, f64)], result: &mut [f64]) {
        result.fill(0.0);
        let mut terms = Vec::with_capacity(entries.len());
        for &(row, value) in entries {
            match &self.columns[row as usize] {
                InverseColumn::Tight(column) => terms.push((value, &column[..])),
                &InverseColumn::Slack(position) => result[position] -= value,
            }
        }
        add_combination(result, &terms);
        self.work += terms.len() * result.len();
    }

    /// A dense vector times the inverse, by row.
    #[inline(always)]
    pub fn solve_transposed(&mut self, vector: &[f64], result: &mut Vec<(u32, f64)>) {
        result.clear();
        for (column, row) in self.columns.iter().zip(0..) {
            let value = match column {
                InverseColumn::Tight(column) => {
                    self.work += column.len();
                    dot(column, vector)
                }
                &InverseColumn::Slack(position) => -vector[position],
            };
            result.extend((value.abs() > NEGLIGIBLE).then_some((row, value)));
        }
    }

    #[inline(always)]
    pub fn row(&self, position: usize, result: &mut Vec<(u32, f64)>) {
        result.clear();
        for (column, row) in self.columns.iter().zip(0..) {
            let value = match column {
                InverseColumn::Tight(column) => column[position],
                &InverseColumn::Slack(own) => -f64::from(own == position),
            };
            result.extend((value.abs() > NEGLIGIBLE).then_some((row, value)));
        }
    }

    /// The squared length of each row.
    #[inline(always)]
    pub fn row_lengths(&self) -> Vec<f64> {
        let mut lengths = vec![0.0; self.columns.len()];
        for column in &self.columns {
            match column {
                InverseColumn::Tight(column) => lengths.iter_mut().zip(column).for_each(|(sum, own)| *sum += own * own),
                &InverseColumn::Slack(position) => lengths[position] += 1.0,
            }
        }
        lengths
    }

    /// Puts a variable at a position. `solved` is what `solve` gives for its entries.
    #[inline(always)]
    pub fn pivot(&mut self, position: usize, entering: usize, solved: &[f64]) {
        let leaving = std::mem::replace(&mut self.variables[position], entering);
        if let Some(column) = self.columns.get_mut(leaving) {
            let mut unit = vec![0.0; solved.len()];
            unit[position] = -1.0;
            *column = InverseColumn::Tight(unit);
        }
        if let Some(column) = self.columns.get_mut(entering) {
            *column = InverseColumn::Slack(position);
        }
        for column in &mut self.columns {
            if let InverseColumn::Tight(column) = column {
                let mut factor = column[position] / solved[position];
                if column[position].abs() > NEGLIGIBLE {
                    add_scaled(column, -factor, solved);
                    self.work += 2 * solved.len();
                } else {
                    factor = 0.0;
                }
                column[position] = factor;
            }
        }
    }
}
