//! The pivots of the simplex method: the dual with steepest edges (Forrest and Goldfarb 1992), and the primal with the
//! estimates of Harris (1973), whose ratio test both use.

use rand::Rng;

use super::matrix::Matrix;
use super::simplex::Simplex;
use crate::lp::coin::BasisStatus;
use crate::tolerance::{DUAL, PRIMAL};
use crate::util::dense::{add_scaled, dot, largest, vectorised};

/// The least pivot, as a share of the length of the vector that it comes from. Single precision blurs smaller ones.
const MIN_PIVOT: f64 = 1e-6;

/// The first perturbations, which break ties. A typical arc costs about 200, and a path's value is about 1.
const COST_NOISE: f64 = 0.03;
const VALUE_NOISE: f64 = 1e-7;

/// Far more pivots for each row than a sound solve takes.
const MAX_PIVOTS: usize = 50;

pub(super) struct Phase<'s, 'p> {
    simplex: &'s mut Simplex<'p>,
    matrix: Matrix,
    /// By position in the basis.
    values: Vec<f64>,
    bounds: Vec<(f64, f64)>,
    costs: Vec<f64>,
    /// By variable. A direction is 1 or -1 as it may leave its bound, and 0 if it is basic or fixed.
    directions: Vec<f32>,
    reduced_costs: Vec<f32>,
    /// The pivot's column in the tableau, and its row in the inverse and in the tableau.
    column: Vec<f64>,
    factors: Vec<(u32, f64)>,
    row: Vec<f32>,
    scores: Vec<f32>,
}

impl<'s, 'p> Phase<'s, 'p> {
    pub fn new(simplex: &'s mut Simplex<'p>) -> Self {
        let program = &*simplex.program;
        let basics = &simplex.inverse.variables;
        let rows = program.rows.len();
        let variables = program.values.len();
        Self {
            matrix: simplex.matrix.take().unwrap_or_else(|| Matrix::new(rows, &program.columns)),
            values: basics.iter().map(|&variable| program.values[variable]).collect(),
            bounds: basics.iter().map(|&variable| program.bounds(variable)).collect(),
            costs: basics.iter().map(|&variable| program.cost(variable)).collect(),
            directions: (0..variables).map(|variable| program.direction(variable) as f32).collect(),
            reduced_costs: program.reduced_costs.iter().map(|&cost| cost as f32).collect(),
            column: vec![0.0; rows],
            factors: Vec::new(),
            row: vec![0.0; variables],
            scores: vec![0.0; variables],
            simplex,
        }
    }

    /// Makes the basis feasible, for costs at which it is optimal now. Says whether to go on.
    pub fn dual(mut self, perturbation: f64) -> bool {
        let noise = (COST_NOISE * perturbation) as f32;
        for (cost, direction) in self.reduced_costs.iter_mut().zip(&self.directions) {
            *cost = direction * ((*cost * direction).max(0.0) + noise * self.simplex.rng.random_range(1.0..2.0));
        }
        let is_done = vectorised(
            #[inline(always)]
            || self.dual_pivots((0.5 * DUAL as f32).max(0.1 * noise)),
        );
        self.simplex.matrix = Some(self.matrix);
        is_done.is_some()
    }

    /// Makes a feasible basis optimal. Says whether to go on.
    pub fn primal(mut self, perturbation: f64) -> bool {
        let noise = VALUE_NOISE * perturbation;
        for (value, &(lower, upper)) in self.values.iter_mut().zip(&self.bounds) {
            let margin = (noise * self.simplex.rng.random_range(1.0..2.0)).min((upper - lower) / 2.0);
            *value = value.max(lower + margin).min(upper - margin);
        }
        let is_done = vectorised(
            #[inline(always)]
            || self.primal_pivots((0.5 * PRIMAL).max(0.01 * noise)),
        );
        self.simplex.matrix = Some(self.matrix);
        is_done.is_some()
    }

    #[inline(always)]
    fn dual_pivots(&mut self, tolerance: f32) -> Option<()> {
        let mut lengths = self.simplex.inverse.row_lengths();
        let mut overlaps = vec![0.0; self.values.len()];
        loop {
            let basics = self.values.iter().zip(&self.bounds).zip(&lengths);
            for (score, ((value, (lower, upper)), length)) in self.scores.iter_mut().zip(basics) {
                let violation = if lower - value > value - upper { lower - value } else { value - upper };
                *score = if violation > 0.5 * PRIMAL { (violation * violation / length) as f32 } else { 0.0 };
            }
            let Some((position, _)) = largest(&self.scores[..lengths.len()]) else { return Some(()) };
            let is_above = self.values[position] > self.bounds[position].1;
            self.load_row(position)?;
            let length: f64 = self.factors.iter().map(|(_, factor)| factor * factor).sum();
            let entering =
                self.first_to_zero(if is_above { 1.0 } else { -1.0 }, MIN_PIVOT * length.sqrt(), tolerance)?;
            self.load_column(entering);
            let pivot = self.column[position];
            if (pivot - f64::from(self.row[entering])).abs() > 0.5 * pivot.abs() {
                return Some(());
            }

            self.simplex.inverse.solve(&self.factors, &mut overlaps);
            for ((own, entry), overlap) in lengths.iter_mut().zip(&self.column).zip(&overlaps) {
                let ratio = entry * (1.0 / pivot);
                let new = *own + ratio * (ratio * length - 2.0 * overlap);
                *own = if new > 1e-4 { new } else { 1e-4 };
            }
            lengths[position] = length / (pivot * pivot);
            if self.reduced_costs[entering] * self.directions[entering] < 0.0 {
                self.reduced_costs[entering] = 0.0;
            }
            let bound = if is_above { self.bounds[position].1 } else { self.bounds[position].0 };
            self.pivot((position, is_above), entering, (self.values[position] - bound) / pivot);
        }
    }

    /// The dual ratio test, among the variables whose entry in the row has the sign of their direction times `sign`.
    #[inline(always)]
    fn first_to_zero(&mut self, sign: f32, min_pivot: f64, tolerance: f32) -> Option<usize> {
        let candidates = || {
            self.row.iter().zip(&self.directions).zip(&self.reduced_costs).map(|((entry, direction), cost)| {
                let size = sign * direction * entry;
                let cost = direction * cost;
                (if size > min_pivot as f32 { size } else { 0.0 }, if cost > 0.0 { cost } else { 0.0 })
            })
        };
        for (score, (size, cost)) in self.scores.iter_mut().zip(candidates()) {
            *score = size / (cost + tolerance);
        }
        let rate = 0.999_999 * largest(&self.scores)?.1;
        for (score, (size, cost)) in self.scores.iter_mut().zip(candidates()) {
            *score = if size >= rate * cost { size } else { 0.0 };
        }
        Some(largest(&self.scores)?.0)
    }

    #[inline(always)]
    fn primal_pivots(&mut self, tolerance: f64) -> Option<()> {
        let mut lengths = vec![1.0_f32; self.row.len()];
        loop {
            let variables = self.reduced_costs.iter().zip(&self.directions).zip(&lengths);
            for (score, ((cost, direction), length)) in self.scores.iter_mut().zip(variables) {
                *score = if cost * direction < -0.5 * DUAL as f32 { cost * cost / length } else { 0.0 };
            }
            let Some((entering, _)) = largest(&self.scores) else { return Some(()) };
            self.load_column(entering);
            let direction = f64::from(self.directions[entering]);
            let cost = self.simplex.program.cost(entering) - dot(&self.costs, &self.column);
            self.reduced_costs[entering] = cost as f32;
            if cost * direction >= -0.6 * DUAL {
                self.reduced_costs[entering] = 0.0;
                continue;
            }
            let length = 1.0 + dot(&self.column, &self.column);
            let (lower, upper) = self.simplex.program.bounds(entering);
            let blocking = self.first_to_bound(direction, 1e-3 * MIN_PIVOT * length.sqrt(), tolerance);
            let Some((position, step)) = blocking.filter(|&(_, step)| step < upper - lower) else {
                self.flip(entering, Some(upper - lower).filter(|range| range.is_finite())?)?;
                continue;
            };

            self.load_row(position)?;
            let pivot = self.column[position];
            let scale = 1.0 / pivot as f32;
            let length = length as f32;
            for (own, entry) in lengths.iter_mut().zip(&self.row) {
                let least = entry * scale * entry * scale * length;
                *own = if *own > least { *own } else { least };
            }
            lengths[self.simplex.inverse.variables[position]] = length * scale * scale;
            self.pivot((position, direction * pivot < 0.0), entering, direction * step);
        }
    }

    /// The primal ratio test: a position, and how far the entering variable moves until that meets its bound.
    #[inline(always)]
    fn first_to_bound(&mut self, direction: f64, min_pivot: f64, tolerance: f64) -> Option<(usize, f64)> {
        let candidate = |((&value, &(lower, upper)), &entry): ((&f64, &(f64, f64)), &f64)| {
            let room = if direction * entry > 0.0 { value - lower } else { upper - value };
            (if entry.abs() > min_pivot { entry.abs() } else { 0.0 }, if room > 0.0 { room } else { 0.0 })
        };
        let candidates = || self.values.iter().zip(&self.bounds).zip(&self.column).map(candidate);
        let scores = &mut self.scores[..self.values.len()];
        for (score, (size, room)) in scores.iter_mut().zip(candidates()) {
            *score = (size / (room + tolerance)) as f32;
        }
        // Single precision cannot tell the nearest from those within the tolerance of it.
        let near = 0.999_999 * largest(scores)?.1;
        let nearest = || candidates().zip(&*scores).enumerate().filter(|(_, (_, score))| **score >= near);
        let rate = nearest().fold(0.0, |rate: f64, (_, ((size, room), _))| rate.max(size / (room + tolerance)));
        for (score, (size, room)) in scores.iter_mut().zip(candidates()) {
            *score = if size >= (1.0 - 1e-15) * rate * room { size as f32 } else { 0.0 };
        }
        let position = largest(scores)?.0;
        candidates().nth(position).map(|(size, room)| (position, room / size))
    }

    #[inline(always)]
    fn load_column(&mut self, variable: usize) {
        let program = &*self.simplex.program;
        let activity = [(variable as u32, -1.0)];
        let column = variable.checked_sub(program.rows.len()).map(|column| &program.columns[column].entries[..]);
        self.simplex.inverse.solve(column.unwrap_or(&activity), &mut self.column);
    }

    /// `None` if the solve must end.
    #[inline(always)]
    fn load_row(&mut self, position: usize) -> Option<()> {
        self.simplex.inverse.row(position, &mut self.factors);
        self.matrix.combine(&self.factors, &mut self.row);
        self.count_pivot()
    }

    fn count_pivot(&mut self) -> Option<()> {
        let simplex = &mut *self.simplex;
        simplex.pivots += 1;
        simplex.other_work += self.row.len() + 6 * self.values.len();
        let should_stop = simplex.pivots.is_multiple_of(16) && (simplex.should_stop)();
        (!should_stop && simplex.pivots < MAX_PIVOTS * (10 + self.values.len())).then_some(())
    }

    /// Moves a variable to its other bound.
    fn flip(&mut self, variable: usize, range: f64) -> Option<()> {
        let direction = self.directions[variable];
        add_scaled(&mut self.values, -f64::from(direction) * range, &self.column);
        self.directions[variable] = -direction;
        self.simplex.program.statuses[variable] = BasisStatus::at_bound(direction > 0.0);
        self.count_pivot()
    }

    /// Moves the entering variable by `step`, and puts it in the place of one that leaves at its upper bound or not.
    #[inline(always)]
    fn pivot(&mut self, (position, is_upper): (usize, bool), entering: usize, step: f64) {
        let Simplex { program, inverse, .. } = &mut *self.simplex;
        let leaving = inverse.variables[position];
        let rise = self.reduced_costs[entering] / self.column[position] as f32;
        add_scaled(&mut self.reduced_costs, -rise, &self.row);
        add_scaled(&mut self.values, -step, &self.column);
        self.values[position] = program.resting_value(entering) + step;
        self.bounds[position] = program.bounds(entering);
        self.costs[position] = program.cost(entering);
        program.statuses[entering] = BasisStatus::BASIC;
        program.statuses[leaving] = BasisStatus::at_bound(is_upper);
        self.directions[entering] = 0.0;
        self.directions[leaving] = program.direction(leaving) as f32;
        self.reduced_costs[entering] = 0.0;
        self.reduced_costs[leaving] = -rise;
        inverse.pivot(position, entering, &self.column);
    }
}
