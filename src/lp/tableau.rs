//! A small dense dual simplex that estimates what one more row does to the master's value.
//!
//! The tableau of the optimal basis is computed once. A trial keeps its pivots as rank-one corrections and works out
//! only the rows and columns that it pivots on, which is many times quicker than a copy of Clp. It gives no bounds.

use crate::lp::coin::BasisStatus;
use crate::util::dense::add_scaled;
use crate::util::lists::Lists;

const PIVOT_TOLERANCE: f32 = 1e-4;
const FEASIBILITY: f32 = 1e-4;

/// A column of the LP, or the activity of a row, in the optimal solution.
#[derive(Clone, Copy, Debug)]
pub(crate) struct VariableState {
    pub status: BasisStatus,
    pub value: f64,
    pub lower: f64,
    pub upper: f64,
    pub reduced_cost: f64,
}

impl VariableState {
    fn is_basic(&self) -> bool {
        self.status == BasisStatus::BASIC
    }

    fn basic(&self) -> Basic {
        Basic { below: (self.value - self.lower) as f32, above: (self.upper - self.value) as f32, weight: 1.0 }
    }

    /// The way in which it may leave its bound.
    fn direction(&self) -> f32 {
        if self.lower == self.upper {
            0.0
        } else if self.upper - self.value < self.value - self.lower {
            -1.0
        } else {
            1.0
        }
    }
}

/// How far a basic variable is from each of its bounds, and the squared length of its row.
#[derive(Clone, Copy)]
struct Basic {
    below: f32,
    above: f32,
    weight: f32,
}

/// Each basic variable falls by its row times the moves of the nonbasic ones.
pub(crate) struct Tableau {
    basics: Vec<Basic>,
    /// By nonbasic variable: its direction, its reduced cost, and the distance between its bounds.
    directions: Vec<f32>,
    costs: Vec<f32>,
    ranges: Vec<f32>,
    by_row: Vec<f32>,
    by_column: Vec<f32>,
    /// By column of the LP: its place among the basic or the nonbasic variables.
    places: Vec<Result<usize, usize>>,
    pub work: u64,
}

impl Tableau {
    /// `None` if the basis is singular. `entries` are those of the columns.
    pub fn new(rows: &[VariableState], columns: &[VariableState], entries: &Lists<(u32, f64)>) -> Option<Self> {
        let row_places = places(rows);
        let places = places(columns);
        let basic_columns: Vec<usize> = (0..columns.len()).filter(|&column| columns[column].is_basic()).collect();
        let size = basic_columns.len();
        if rows.iter().filter(|row| !row.is_basic()).count() != size {
            return None;
        }
        // The transpose of the basis on the tight rows, so that the inverse comes out by columns.
        let mut inverse = vec![0.0; size * size];
        for (place, &column) in basic_columns.iter().enumerate() {
            for &(row, value) in &entries[column] {
                row_places[row as usize].err().into_iter().for_each(|tight| inverse[place * size + tight] = value);
            }
        }
        let inverse: Vec<f32> = invert(inverse, size)?.into_iter().map(|value| value as f32).collect();

        let is_slack = |&&(row, _): &&(u32, f64)| row_places[row as usize].is_ok();
        let slack_entries: Lists<(u32, f64)> =
            basic_columns.iter().map(|&column| entries[column].iter().filter(is_slack).copied()).collect();
        let basics: Vec<Basic> =
            columns.iter().chain(rows).filter(|each| each.is_basic()).map(VariableState::basic).collect();
        let mut tableau = Self {
            basics,
            directions: vec![],
            costs: vec![],
            ranges: vec![],
            by_row: vec![],
            by_column: vec![],
            places,
            work: 0,
        };
        let own = (0..columns.len()).map(|column| (&columns[column], &entries[column]));
        let activities: Vec<[(u32, f64); 1]> = (0..rows.len() as u32).map(|row| [(row, -1.0)]).collect();
        let movable =
            rows.iter().zip(&activities).filter(|(row, _)| row.lower < row.upper).map(|(row, entry)| (row, &entry[..]));
        for (state, entries) in own.chain(movable).filter(|(state, _)| !state.is_basic()) {
            let start = tableau.by_column.len();
            tableau.by_column.resize(start + tableau.basics.len(), 0.0);
            let (of_columns, of_rows) = tableau.by_column[start..].split_at_mut(size);
            for &(row, value) in entries {
                match row_places[row as usize] {
                    Ok(slack) => of_rows[slack] -= value as f32,
                    Err(tight) => add_scaled(of_columns, value as f32, &inverse[tight * size..][..size]),
                }
            }
            for (&fall, entries) in of_columns.iter().zip(slack_entries.iter()) {
                for &(row, value) in entries {
                    row_places[row as usize].into_iter().for_each(|slack| of_rows[slack] += value as f32 * fall);
                }
            }
            tableau.directions.push(state.direction());
            tableau.costs.push(state.reduced_cost as f32);
            tableau.ranges.push((state.upper - state.lower) as f32);
        }
        tableau.transpose();
        tableau.work = (size * size * size / 4 + entries.items().len() * size / 4 + 3 * tableau.by_row.len()) as u64;
        Some(tableau)
    }

    fn transpose(&mut self) {
        let height = self.basics.len();
        let width = self.costs.len();
        self.by_row = (0..height)
            .flat_map(|row| (0..width).map(move |column| column * height + row))
            .map(|at| self.by_column[at])
            .collect();
        for (row, basic) in self.basics.iter_mut().enumerate() {
            basic.weight += self.by_row[row * width..][..width].iter().map(|entry| entry * entry).sum::<f32>();
        }
    }

    /// The tableau's row for a sum with these coefficients on the LP's columns.
    pub fn row_of(&mut self, coefficients: impl Iterator<Item = f64>) -> Vec<f32> {
        let width = self.costs.len();
        let mut row = vec![0.0; width];
        for (place, coefficient) in self.places.iter().zip(coefficients).filter(|&(_, coefficient)| coefficient != 0.0)
        {
            match *place {
                Ok(basic) => add_scaled(&mut row, coefficient as f32, &self.by_row[basic * width..][..width]),
                Err(nonbasic) => row[nonbasic] -= coefficient as f32,
            }
        }
        self.work += 10 * width as u64;
        row
    }

    /// By how much the value rises within `pivots` if the sum must move by `shift` or further. Stops at `enough`.
    pub fn rise(&mut self, new_row: &[f32], shift: f64, pivots: usize, enough: f64) -> f64 {
        let height = self.basics.len() + 1;
        let width = self.costs.len();
        let mut basics = self.basics.clone();
        let mut costs = self.costs.clone();
        let mut directions = self.directions.clone();
        let mut ranges = self.ranges.clone();
        let missing = -shift.abs() as f32;
        let weight = 1.0 + new_row.iter().map(|entry| entry * entry).sum::<f32>();
        let (below, above) = if shift > 0.0 { (missing, f32::INFINITY) } else { (f32::INFINITY, missing) };
        basics.push(Basic { below, above, weight });
        // The tableau now is the first one less the products of these columns and rows.
        let mut past_columns = Vec::<f32>::new();
        let mut past_rows = Vec::<f32>::new();
        let mut row = vec![0.0; width];
        let mut column = vec![0.0; height];
        let mut rise = 0.0;
        for pivot in 0..pivots {
            let Some(leaving) = most_violated(&basics) else { break };
            row.copy_from_slice(if leaving + 1 == height { new_row } else { &self.by_row[leaving * width..][..width] });
            (0..pivot).for_each(|past| {
                add_scaled(&mut row, -past_columns[past * height + leaving], &past_rows[past * width..][..width])
            });
            self.work += ((pivot + 20) * (width + height) / 4) as u64;

            let old = basics[leaving];
            let (fall, new_direction) = if old.below < 0.0 { (old.below, 1.0) } else { (-old.above, -1.0) };
            let Some(entering) = ratio_test(&row, -new_direction, &directions, &costs) else { return enough };
            let step = fall / row[entering];
            let ratio = costs[entering] / row[entering];
            rise += f64::from(step * costs[entering]).max(0.0);
            if rise >= enough {
                return enough;
            }
            column[..height - 1].copy_from_slice(&self.by_column[entering * (height - 1)..][..height - 1]);
            column[height - 1] = new_row[entering];
            (0..pivot).for_each(|past| {
                add_scaled(&mut column, -past_rows[past * width + entering], &past_columns[past * height..][..height])
            });

            let pivot_entry = row[entering];
            let length = 1.0 + row.iter().map(|entry| entry * entry).sum::<f32>();
            for (basic, &entry) in basics.iter_mut().zip(&column) {
                basic.below -= step * entry;
                basic.above += step * entry;
                basic.weight = basic.weight.max((entry / pivot_entry).powi(2) * length);
            }
            let moved = step.abs();
            let rest = ranges[entering] - step.abs();
            let (below, above) = if directions[entering] > 0.0 { (moved, rest) } else { (rest, moved) };
            basics[leaving] = Basic { below, above, weight: length / pivot_entry.powi(2) };
            ranges[entering] = old.below + old.above;
            directions[entering] = if ranges[entering] > FEASIBILITY { new_direction } else { 0.0 };

            row[entering] += 1.0;
            column[leaving] -= 1.0;
            add_scaled(&mut costs, -ratio, &row);
            past_rows.extend(row.iter().map(|entry| entry / pivot_entry));
            past_columns.extend_from_slice(&column);
        }
        if rise.is_finite() { rise } else { 0.0 }
    }
}

/// For each variable its position among the basic ones, or as an error among the others.
fn places(states: &[VariableState]) -> Vec<Result<usize, usize>> {
    let mut counts = [0, 0];
    let place = |state: &VariableState| {
        counts[usize::from(state.is_basic())] += 1;
        if state.is_basic() { Ok(counts[1] - 1) } else { Err(counts[0] - 1) }
    };
    states.iter().map(place).collect()
}

fn most_violated(basics: &[Basic]) -> Option<usize> {
    let mut best = (0.0, None);
    for (position, basic) in basics.iter().enumerate() {
        let violation = -basic.below.min(basic.above);
        if violation > FEASIBILITY && violation * violation > best.0 * basic.weight {
            best = (violation * violation / basic.weight, Some(position));
        }
    }
    best.1
}

/// The variable whose reduced cost runs out first, among those whose move changes the row by the sign of `wanted`.
fn ratio_test(row: &[f32], wanted: f32, directions: &[f32], costs: &[f32]) -> Option<usize> {
    let mut best = (f32::MAX, None);
    for (position, ((&entry, &direction), &cost)) in row.iter().zip(directions).zip(costs).enumerate() {
        // The small addition prefers a large pivot among ties.
        let size = entry * direction * wanted;
        let cost = (cost * direction).max(0.0) + 1e-4;
        if cost < best.0 * size && size > PIVOT_TOLERANCE {
            best = (cost / size, Some(position));
        }
    }
    best.1
}

/// Gauss-Jordan elimination in place, with partial pivoting.
fn invert(mut matrix: Vec<f64>, size: usize) -> Option<Vec<f64>> {
    let mut swaps = Vec::new();
    let mut pivot_row = vec![0.0; size];
    for column in 0..size {
        let best = (column..size)
            .max_by(|&a, &b| matrix[a * size + column].abs().total_cmp(&matrix[b * size + column].abs()))?;
        let pivot = Some(matrix[best * size + column]).filter(|pivot| pivot.abs() > 1e-9)?;
        swaps.push(best);
        matrix[best * size + column] = 1.0;
        pivot_row.iter_mut().zip(&matrix[best * size..]).for_each(|(entry, old)| *entry = old / pivot);
        matrix.copy_within(column * size..(column + 1) * size, best * size);
        for row in matrix.chunks_exact_mut(size) {
            let factor = std::mem::take(&mut row[column]);
            add_scaled(row, if factor.abs() > 1e-12 { -factor } else { 0.0 }, &pivot_row);
        }
        matrix[column * size..][..size].copy_from_slice(&pivot_row);
    }
    for (column, &swapped) in swaps.iter().enumerate().rev() {
        matrix.chunks_exact_mut(size).for_each(|row| row.swap(column, swapped));
    }
    Some(matrix)
}

#[cfg(test)]
mod tests {
    use rand::rngs::SmallRng;
    use rand::{Rng, SeedableRng};

    use super::*;
    use crate::lp::coin::{Lp, LpStatus, Simplex, Vectors};

    #[test]
    fn the_rise_is_what_clp_finds() {
        let mut compared = 0;
        let mut rng = SmallRng::seed_from_u64(3);
        for _ in 0..200 {
            let bounds: Vec<_> =
                (0..8).map(|row| [(1.0, 1.0), (f64::NEG_INFINITY, 1.0), (1.0, 2.0)][row % 3]).collect();
            let entries: Lists<_> = (0..40)
                .map(|_| (0..8).filter(|_| rng.random_bool(0.4)).map(|row| (row, 1.0)).collect::<Vec<_>>())
                .collect();
            let mut columns = Vectors::default();
            entries
                .iter()
                .for_each(|entries| columns.push((0.0, 0.8), rng.random_range(-50.0..100.0), entries.iter().copied()));
            let mut lp = Lp::new(&bounds, &columns);
            if lp.solve(Simplex::Primal, usize::MAX, &|| false) != LpStatus::Optimal {
                continue;
            }
            let basis = lp.basis();
            let before = lp.objective();
            let state = |status, value, (lower, upper), reduced_cost| VariableState {
                status,
                value,
                lower,
                upper,
                reduced_cost,
            };
            let rows: Vec<_> =
                (0..8).map(|row| state(basis[40 + row], lp.activities()[row], bounds[row], lp.duals()[row])).collect();
            let own: Vec<_> =
                (0..40).map(|at| state(basis[at], lp.values()[at], (0.0, 0.8), lp.reduced_costs()[at])).collect();
            let mut tableau = Tableau::new(&rows, &own, &entries).expect("Clp's basis is regular");

            let sum = lp.values()[..15].iter().sum::<f64>();
            let shift = if rng.random() { 0.4 } else { -0.4 };
            let row = tableau.row_of((0..40).map(|column| f64::from(column < 15)));
            let rise = tableau.rise(&row, shift, 100, 1e6);
            let mut branch = Vectors::default();
            let side = if shift > 0.0 { (sum + shift, f64::INFINITY) } else { (f64::NEG_INFINITY, sum + shift) };
            branch.push(side, 0.0, (0..15).map(|column| (column, 1.0)));
            lp.add_rows(&branch);
            let is_feasible = lp.solve(Simplex::Dual, usize::MAX, &|| false) == LpStatus::Optimal;
            let expected = if is_feasible { lp.objective() - before } else { 1e6 };
            assert!((rise - expected).abs() < 0.05, "{rise} against {expected}");
            compared += usize::from(is_feasible);
        }
        assert!(compared > 100);
    }
}
