//! A simplex method for the small dense masters of column generation, on which a sparse factorisation does not pay.
//!
//! The phases in `phases.rs` work on perturbed and rounded copies. So after each, the solution of its basis is worked out
//! again from the data, and only that can pass for optimal. All other verdicts are left to Clp.

use rand::SeedableRng;
use rand::rngs::SmallRng;

use super::inverse::Inverse;
use super::matrix::Matrix;
use super::phases::Phase;
use super::{Guide, Program};
use crate::control::Work;
use crate::lp::coin::BasisStatus;
use crate::tolerance::{DUAL, PRIMAL};
use crate::util::dense::vectorised;

/// A column is left out of a basis unless it has a pivot of this share of its largest entry.
const MIN_PIVOT: f64 = 1e-7;

/// Each phase perturbs less than the one before, and nearly every solve takes fewer than five.
const MAX_PHASES: i32 = 12;

pub(super) struct Simplex<'p> {
    pub program: &'p mut Program,
    pub inverse: Inverse,
    pub matrix: Option<Matrix>,
    pub rng: SmallRng,
    pub pivots: usize,
    /// That of all but the inverse and the matrix.
    pub other_work: usize,
    /// Is told the work so far.
    pub should_stop: &'p dyn Fn() -> bool,
}

impl<'p> Simplex<'p> {
    /// Leaves the program with some basis, and says whether that is optimal and how much work it took.
    pub fn solve(program: &'p mut Program, guide: Option<Guide>, should_stop: &'p dyn Fn() -> bool) -> (bool, Work) {
        if let Some(guide) = &guide {
            program.crash(guide);
        }
        let is_factorised = program.inverse.is_some();
        let mut inverse = program.inverse.take().unwrap_or_else(|| Inverse::of_slacks(0));
        inverse.work = 0;
        let rng = SmallRng::seed_from_u64(0);
        let mut simplex = Self { program, inverse, matrix: None, rng, pivots: 0, other_work: 0, should_stop };
        let is_optimal = simplex.optimise(is_factorised, guide);
        let work = simplex.work();
        simplex.program.inverse = is_optimal.then_some(simplex.inverse);
        (is_optimal, work)
    }

    pub fn work(&self) -> Work {
        let of_matrix = self.matrix.as_ref().map_or(0, |matrix| matrix.work);
        (self.inverse.work / 10 + of_matrix / 20 + self.other_work) as Work
    }

    fn optimise(&mut self, is_factorised: bool, mut guide: Option<Guide>) -> bool {
        if !is_factorised {
            self.factorise();
        }
        for phase in 0..MAX_PHASES {
            if !self.work_out_solution() {
                self.factorise();
                if !self.work_out_solution() {
                    return false;
                }
            }
            let program = &*self.program;
            let is_feasible = self.inverse.variables.iter().all(|&variable| {
                let (lower, upper) = program.bounds(variable);
                let value = program.values[variable];
                value >= lower - PRIMAL && value <= upper + PRIMAL
            });
            let gain = |variable| -program.direction(variable) * program.reduced_costs[variable];
            if is_feasible && (0..program.values.len()).all(|variable| gain(variable) <= DUAL) {
                return true;
            }
            // With its reduced costs, the dual phase lets in only the columns that an optimum is likely to have.
            if let Some(Guide { duals, .. }) = guide.take().filter(|_| !is_feasible) {
                let of_columns = program.columns.iter().map(|column| column.reduced_cost(&duals));
                self.program.reduced_costs = duals.iter().copied().chain(of_columns).collect();
            }
            let perturbation = 0.001_f64.powi(phase / 2);
            let phase = Phase::new(self);
            if !if is_feasible { phase.primal(perturbation) } else { phase.dual(perturbation) } {
                return false;
            }
        }
        false
    }

    /// Pivots the basic columns into the tight rows, the largest value first. What is left over changes its status.
    fn factorise(&mut self) {
        let rows = self.program.rows.len();
        let program = &mut *self.program;
        let is_basic = |variable: &usize| program.statuses[*variable] == BasisStatus::BASIC;
        let mut columns: Vec<usize> = (rows..program.statuses.len()).filter(is_basic).collect();
        columns.sort_by(|&a, &b| program.values[b].total_cmp(&program.values[a]));
        let is_tight = |row: &usize| !is_basic(row) && program.resting_value(*row).is_finite();
        let mut open: Vec<usize> = (0..rows).filter(is_tight).collect();
        let mut inverse = Inverse::of_slacks(rows);
        let mut solved = vec![0.0; rows];
        vectorised(
            #[inline(always)]
            || {
                for variable in columns {
                    inverse.solve(&program.columns[variable - rows].entries, &mut solved);
                    let least = MIN_PIVOT * solved.iter().fold(1.0, |most: f64, entry| most.max(entry.abs()));
                    let best = (0..open.len()).max_by_key(|&at| solved[open[at]].abs().to_bits());
                    match best.filter(|&at| solved[open[at]].abs() > least) {
                        Some(at) => inverse.pivot(open.swap_remove(at), variable, &solved),
                        None => program.statuses[variable] = BasisStatus::AT_LOWER,
                    }
                }
            },
        );
        inverse.variables.iter().for_each(|&variable| program.statuses[variable] = BasisStatus::BASIC);
        inverse.work += self.inverse.work;
        self.inverse = inverse;
    }

    /// Works out the values and reduced costs of the basis. Says whether they satisfy its equations.
    fn work_out_solution(&mut self) -> bool {
        let rows = self.program.rows.len();
        let program = &mut *self.program;
        let inverse = &mut self.inverse;
        for variable in 0..program.values.len() {
            let is_basic = program.statuses[variable] == BasisStatus::BASIC;
            program.values[variable] = if is_basic { 0.0 } else { program.resting_value(variable) };
        }
        program.reduced_costs.fill(0.0);
        let mut dense = vec![0.0; rows];
        let mut sparse = Vec::new();
        // A second pass corrects the first, and a third only measures what is left.
        for pass in 0..3 {
            dense.iter_mut().zip(&program.values).for_each(|(excess, activity)| *excess = -activity);
            for (column, &value) in program.columns.iter().zip(&program.values[rows..]).filter(|own| *own.1 != 0.0) {
                column.entries.iter().for_each(|&(row, entry)| dense[row as usize] += entry * value);
            }
            if pass == 2 {
                break;
            }
            sparse.clear();
            sparse.extend((0..).zip(dense.iter().copied()).filter(|entry| entry.1 != 0.0));
            inverse.solve(&sparse, &mut dense);
            inverse.variables.iter().zip(&dense).for_each(|(&variable, fall)| program.values[variable] -= fall);

            for (cost, &variable) in dense.iter_mut().zip(&inverse.variables) {
                let column = variable.checked_sub(rows).map(|column| &program.columns[column]);
                *cost = column.map_or(0.0, |column| column.reduced_cost(&program.reduced_costs));
            }
            inverse.solve_transposed(&dense, &mut sparse);
            sparse.iter().for_each(|&(row, rise)| program.reduced_costs[row as usize] += rise);
        }
        let (duals, of_columns) = program.reduced_costs.split_at_mut(rows);
        of_columns.iter_mut().zip(&program.columns).for_each(|(cost, column)| *cost = column.reduced_cost(duals));
        self.other_work += program.nonzeros();

        let mut costs = inverse.variables.iter().map(|&variable| std::mem::take(&mut program.reduced_costs[variable]));
        dense.iter().all(|excess| excess.abs() <= PRIMAL) && costs.all(|cost| cost.abs() <= DUAL)
    }
}

impl Program {
    /// Makes the columns that the guide uses basic, and the rows that it pays for tight. They need not be as many.
    fn crash(&mut self, guide: &Guide) {
        let rows = self.rows.len();
        for ((status, &(lower, upper)), &dual) in self.statuses.iter_mut().zip(&self.rows).zip(&guide.duals) {
            *status =
                if lower == upper || dual != 0.0 { BasisStatus::at_bound(dual < 0.0) } else { BasisStatus::BASIC };
        }
        for (position, column) in self.columns.iter().enumerate() {
            let (lower, upper) = column.bounds;
            let value = guide.values.get(position).copied().unwrap_or(0.0);
            self.values[rows + position] = value;
            self.statuses[rows + position] =
                if lower < value && value < upper { BasisStatus::BASIC } else { BasisStatus::at_bound(value >= upper) };
        }
        self.inverse = None;
    }
}
