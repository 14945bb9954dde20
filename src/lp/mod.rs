//! A linear program that keeps its basis through changes. Small ones are solved by a dense simplex method, and Clp takes
//! the large ones and whatever that leaves open.
//!
//! There are two dense dual simplex methods. That of `phases` solves a program, in double precision. That of `tableau`
//! only estimates what one more row would do, in single precision and from one basis many times over.

mod clp;
pub(crate) mod coin;
mod inverse;
mod matrix;
mod phases;
mod simplex;
mod tableau;
#[cfg(test)]
mod tests;

use self::inverse::Inverse;
use crate::control::Work;
use crate::lp::coin::{BasisStatus, LpStatus, Simplex};

pub(crate) use clp::clp_work;
pub(crate) use tableau::{Tableau, VariableState};

/// A pivot on the dense inverse takes the square of the rows in time.
const MAX_DENSE_ROWS: usize = 700;

struct Variable {
    entries: Box<[(u32, f64)]>,
    bounds: (f64, f64),
    cost: f64,
}

impl Variable {
    fn reduced_cost(&self, duals: &[f64]) -> f64 {
        self.cost - self.entries.iter().map(|&(row, value)| value * duals[row as usize]).sum::<f64>()
    }
}

/// It is minimised.
pub(crate) struct Program {
    rows: Vec<(f64, f64)>,
    columns: Vec<Variable>,
    /// By variable: first the activities of the rows, whose reduced costs are the duals, and then the columns.
    statuses: Vec<BasisStatus>,
    values: Vec<f64>,
    reduced_costs: Vec<f64>,
    objective: f64,
    /// That of the basis, if it is at hand.
    inverse: Option<Inverse>,
    guide: Option<Guide>,
}

/// A point near the optimum that need not be a vertex. Columns that came later count as zero.
pub(crate) struct Guide {
    pub duals: Vec<f64>,
    pub values: Vec<f64>,
}

impl Program {
    pub fn new(rows: impl Iterator<Item = ((f64, f64), BasisStatus)>) -> Self {
        let (rows, statuses): (Vec<_>, Vec<_>) = rows.unzip();
        let values = vec![0.0; rows.len()];
        let reduced_costs = vec![0.0; rows.len()];
        Self { rows, columns: Vec::new(), statuses, values, reduced_costs, objective: 0.0, inverse: None, guide: None }
    }

    /// A basis that is singular or of the wrong size is repaired by the next solve.
    pub fn add_column(&mut self, bounds: (f64, f64), cost: f64, entries: &[(u32, f64)], status: BasisStatus) {
        self.columns.push(Variable { entries: entries.into(), bounds, cost });
        self.statuses.push(status);
        self.values.push(0.0);
        self.reduced_costs.push(0.0);
        self.inverse.take_if(|_| status == BasisStatus::BASIC);
    }

    pub fn set_column(&mut self, column: usize, bounds: (f64, f64), cost: f64) {
        self.columns[column].bounds = bounds;
        self.columns[column].cost = cost;
    }

    /// Has the next solve start from a basis that suits the point, if no row or column goes before then.
    pub fn start_near(&mut self, guide: Guide) {
        self.guide = Some(guide);
    }

    pub fn retain_columns(&mut self, keep: impl Fn(usize) -> bool) {
        let rows = self.rows.len();
        let is_kept: Vec<bool> = (0..self.values.len()).map(|at| at.checked_sub(rows).is_none_or(&keep)).collect();
        retain(&mut self.columns, &is_kept[rows..]);
        self.retain_variables(&is_kept);
    }

    pub fn retain_rows(&mut self, keep: impl Fn(usize) -> bool) {
        let is_kept: Vec<bool> = (0..self.values.len()).map(|at| at >= self.rows.len() || keep(at)).collect();
        let places = places(&is_kept);
        for column in &mut self.columns {
            let kept = column.entries.iter().filter(|entry| is_kept[entry.0 as usize]);
            column.entries = kept.map(|&(row, value)| (places[row as usize] as u32, value)).collect();
        }
        retain(&mut self.rows, &is_kept);
        self.inverse = None;
        self.retain_variables(&is_kept);
    }

    fn retain_variables(&mut self, is_kept: &[bool]) {
        retain(&mut self.statuses, is_kept);
        retain(&mut self.values, is_kept);
        retain(&mut self.reduced_costs, is_kept);
        self.guide = None;
        self.inverse.take_if(|inverse| inverse.variables.iter().any(|&variable| !is_kept[variable]));
        let places = places(is_kept);
        self.inverse.iter_mut().flat_map(|inverse| &mut inverse.variables).for_each(|own| *own = places[*own]);
    }

    /// Gives the verdict and the work. Clp starts with `first`.
    pub fn solve(&mut self, first: Simplex, allows_dense: bool, should_stop: &dyn Fn() -> bool) -> (LpStatus, Work) {
        let mut is_optimal = false;
        let mut work = 0;
        let guide = self.guide.take();
        if allows_dense && self.suits_dense_method() {
            (is_optimal, work) = simplex::Simplex::solve(self, guide, should_stop);
        }
        let (verdict, more) = if is_optimal { (LpStatus::Optimal, 0) } else { self.solve_by_clp(first, should_stop) };
        self.objective = self.columns.iter().zip(self.values()).map(|(column, value)| column.cost * value).sum();
        (verdict, work + more)
    }

    /// It needs a bound at which each column can rest, and checks only the basic variables against theirs.
    fn suits_dense_method(&self) -> bool {
        let has_bound = |column: &Variable| column.bounds.0.is_finite() || column.bounds.1.is_finite();
        self.rows.len() <= MAX_DENSE_ROWS
            && self.columns.iter().all(has_bound)
            && (0..self.values.len()).map(|variable| self.bounds(variable)).all(|(lower, upper)| lower <= upper)
    }

    pub fn nonzeros(&self) -> usize {
        self.columns.iter().map(|column| column.entries.len()).sum()
    }

    pub fn entries(&self, column: usize) -> &[(u32, f64)] {
        &self.columns[column].entries
    }

    /// The value at the end of the last solve.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    pub fn values(&self) -> &[f64] {
        &self.values[self.rows.len()..]
    }

    pub fn reduced_costs(&self) -> &[f64] {
        &self.reduced_costs[self.rows.len()..]
    }

    pub fn activities(&self) -> &[f64] {
        &self.values[..self.rows.len()]
    }

    pub fn duals(&self) -> &[f64] {
        &self.reduced_costs[..self.rows.len()]
    }

    /// The statuses of the rows, and those of the columns.
    pub fn basis(&self) -> (&[BasisStatus], &[BasisStatus]) {
        self.statuses.split_at(self.rows.len())
    }

    fn bounds(&self, variable: usize) -> (f64, f64) {
        self.rows.get(variable).copied().unwrap_or_else(|| self.columns[variable - self.rows.len()].bounds)
    }

    fn cost(&self, variable: usize) -> f64 {
        variable.checked_sub(self.rows.len()).map_or(0.0, |column| self.columns[column].cost)
    }

    /// The bound at which a variable is while it is not basic.
    fn resting_value(&self, variable: usize) -> f64 {
        let (lower, upper) = self.bounds(variable);
        let is_upper = self.statuses[variable] == BasisStatus::AT_UPPER || lower.is_infinite();
        if is_upper && upper.is_finite() { upper } else { lower }
    }

    /// The way in which a variable may leave its bound, or 0 if it is basic or fixed.
    fn direction(&self, variable: usize) -> f64 {
        match self.bounds(variable) {
            (lower, upper) if lower == upper || self.statuses[variable] == BasisStatus::BASIC => 0.0,
            (lower, _) if self.resting_value(variable) == lower => 1.0,
            _ => -1.0,
        }
    }
}

fn retain<T>(items: &mut Vec<T>, is_kept: &[bool]) {
    let mut is_kept = is_kept.iter();
    items.retain(|_| is_kept.next() == Some(&true));
}

/// For each item, how many before it are kept.
fn places(is_kept: &[bool]) -> Vec<usize> {
    is_kept.iter().scan(0, |count, &is_kept| Some(std::mem::replace(count, *count + usize::from(is_kept)))).collect()
}
