//! The best values of the free variables, once the paths are chosen.
//!
//! Real variables that share rows form a *block*, which is a small linear program. A whole variable is a block of its
//! own if it shares no row with another block. All other variables must have a small range, and each value is tried.

use super::TooLarge;
use super::polyhedron::Polyhedron;
use super::rows::{Effect, Rows, Score};
use crate::ir::{Problem, Quantity, VariableId};
use crate::testing::rational::Rational;

const MOST_COMBINATIONS: f64 = 100_000.0;
/// Elimination squares the number of inequalities with each variable.
const LARGEST_BLOCK: usize = 3;

struct Free<'a> {
    id: VariableId,
    lower: Rational,
    upper: Rational,
    integer: bool,
    unit: &'a Effect,
}

impl Free<'_> {
    fn value_count(&self) -> f64 {
        if self.integer { (self.upper - self.lower).to_f64() + 1.0 } else { f64::INFINITY }
    }

    fn coefficient(&self, row: usize) -> Rational {
        self.unit.rows.iter().find(|entry| entry.0 == row).map_or(Rational::ZERO, |entry| entry.1)
    }

    fn shares_a_row_with(&self, block: &[Self]) -> bool {
        block.iter().any(|other| self.unit.rows.iter().any(|&(row, _)| !other.coefficient(row).is_zero()))
    }
}

pub(super) struct FreeVariables<'a> {
    rows: &'a Rows,
    tried: Vec<Free<'a>>,
    blocks: Vec<Vec<Free<'a>>>,
    /// For each number of tried variables that have their value, the totals with which each row can still hold.
    leeways: Vec<Vec<(Rational, Rational)>>,
}

pub(super) struct Completion {
    pub values: Vec<(VariableId, Rational)>,
    pub score: Score,
    pub is_unbounded: bool,
}

impl Completion {
    fn set(&mut self, variable: &Free, value: Rational) {
        self.values.push((variable.id, value));
        self.score.add(&variable.unit.score, value);
    }

    /// The best value in a range, or some value if there is no best.
    fn choose(&mut self, (lower, upper): (Rational, Rational), price: Option<&Rational>) -> Rational {
        let any = Rational::ZERO.clamp(lower, upper);
        let best = price.map_or(any, |price| if price.is_positive() { lower } else { upper });
        self.is_unbounded |= !best.is_finite();
        if best.is_finite() { best } else { any }
    }
}

impl<'a> FreeVariables<'a> {
    pub fn new(problem: &Problem, rows: &'a Rows) -> Result<Self, TooLarge> {
        let mut variables: Vec<_> = ((0..).map(VariableId).zip(&problem.variables))
            .filter(|(_, variable)| !variable.mapped)
            .map(|(id, variable)| Free {
                id,
                lower: Rational::written(variable.lower),
                upper: Rational::written(variable.upper),
                integer: variable.integer,
                unit: rows.unit(Quantity::Variable(id)),
            })
            .collect();
        variables.sort_by(|a, b| a.integer.cmp(&b.integer).then(b.value_count().total_cmp(&a.value_count())));
        let mut free = Self { rows, tried: Vec::new(), blocks: Vec::new(), leeways: Vec::new() };
        for variable in variables {
            if variable.integer && free.blocks.iter().any(|block| variable.shares_a_row_with(block)) {
                free.tried.push(variable);
            } else {
                let linked = free.blocks.extract_if(.., |block| variable.shares_a_row_with(block));
                let mut block: Vec<_> = linked.flatten().collect();
                block.push(variable);
                free.blocks.push(block);
            }
        }
        if free.tried.iter().map(Free::value_count).product::<f64>() > MOST_COMBINATIONS {
            return Err(TooLarge("too many values of whole variables"));
        } else if free.blocks.iter().any(|block| block.len() > LARGEST_BLOCK) {
            return Err(TooLarge("too many real variables share constraints"));
        }
        let leeway = |done, row: usize| {
            let (least, most) = free.reach_after(done, row);
            (-most + rows.limits[row].0, -least + rows.limits[row].1)
        };
        let leeways = (0..=free.tried.len()).map(|done| (0..rows.limits.len()).map(|row| leeway(done, row)).collect());
        free.leeways = leeways.collect();
        Ok(free)
    }

    /// The least and the most that the free variables can add to a row.
    pub fn reach(&self, row: usize) -> (Rational, Rational) {
        self.reach_after(0, row)
    }

    fn reach_after(&self, done: usize, row: usize) -> (Rational, Rational) {
        let variables = self.tried[done..].iter().chain(self.blocks.iter().flatten());
        variables.fold((Rational::ZERO, Rational::ZERO), |(least, most), variable| {
            let [a, b] = [variable.lower, variable.upper].map(|end| variable.coefficient(row) * end);
            (least + a.min(b), most + a.max(b))
        })
    }

    /// `totals` is what the paths add to each row.
    pub fn best(&self, totals: &[Rational]) -> Option<Completion> {
        self.best_after(0, totals)
    }

    fn best_after(&self, done: usize, totals: &[Rational]) -> Option<Completion> {
        if totals.iter().zip(&self.leeways[done]).any(|(total, (lowest, highest))| total < lowest || total > highest) {
            return None;
        }
        let Some(variable) = self.tried.get(done) else { return self.solve_blocks(totals) };
        let values = (0..variable.value_count() as i128).map(|step| variable.lower + Rational::whole(step));
        let completions = values.filter_map(|value| {
            let mut totals = totals.to_vec();
            variable.unit.rows.iter().for_each(|&(row, coefficient)| totals[row] += coefficient * value);
            let mut completion = self.best_after(done + 1, &totals)?;
            completion.set(variable, value);
            Some(completion)
        });
        completions.reduce(|best, next| {
            if !best.is_unbounded && (next.is_unbounded || next.score < best.score) { next } else { best }
        })
    }

    fn solve_blocks(&self, totals: &[Rational]) -> Option<Completion> {
        let score = self.rows.no_effect.score.clone();
        let mut completion = Completion { values: Vec::new(), score, is_unbounded: false };
        for block in &self.blocks {
            match &block[..] {
                [variable] => self.solve_single(variable, totals, &mut completion)?,
                _ => self.solve_linked(block, totals, &mut completion)?,
            }
        }
        Some(completion)
    }

    /// What is left of a row's limits.
    fn room(&self, row: usize, totals: &[Rational]) -> [Rational; 2] {
        <[_; 2]>::from(self.rows.limits[row]).map(|limit| limit - totals[row])
    }

    fn solve_single(&self, variable: &Free, totals: &[Rational], completion: &mut Completion) -> Option<()> {
        let mut range = (variable.lower, variable.upper);
        for &(row, coefficient) in &variable.unit.rows {
            let [a, b] = self.room(row, totals).map(|room| room / coefficient);
            range = (range.0.max(a.min(b)), range.1.min(a.max(b)));
        }
        if variable.integer {
            range = (range.0.ceil(), range.1.floor());
        }
        (range.0 <= range.1).then(|| {
            let value = completion.choose(range, variable.unit.score.0.iter().find(|price| !price.is_zero()));
            completion.set(variable, value);
        })
    }

    /// Fixes each objective in turn at its best value, and then each variable.
    fn solve_linked(&self, block: &[Free], totals: &[Rational], completion: &mut Completion) -> Option<()> {
        let axis = |variable: &Free| -> Vec<_> {
            block.iter().map(|other| Rational::whole((other.id == variable.id).into())).collect()
        };
        let mut polyhedron = Polyhedron::default();
        block.iter().for_each(|variable| polyhedron.restrict(&axis(variable), variable.lower, variable.upper));
        for row in (0..totals.len()).filter(|&row| block.iter().any(|variable| !variable.coefficient(row).is_zero())) {
            let coefficients: Vec<_> = block.iter().map(|variable| variable.coefficient(row)).collect();
            let [lower, upper] = self.room(row, totals);
            polyhedron.restrict(&coefficients, lower, upper);
        }
        let mut fix = |direction: &[Rational], price, completion: &mut Completion| {
            let value = completion.choose(polyhedron.range(direction)?, price);
            polyhedron.restrict(direction, value, value);
            Some(value)
        };
        for rank in 0..completion.score.0.len() {
            let prices: Vec<_> = block.iter().map(|variable| variable.unit.score.0[rank]).collect();
            // Without their common step, huge prices do not overflow the elimination.
            let step = prices.iter().fold(Rational::ZERO, |step, &price| step.common_step(price));
            if !step.is_zero() {
                fix(&prices.iter().map(|&price| price / step).collect::<Vec<_>>(), Some(&Rational::ONE), completion)?;
            }
        }
        for variable in block {
            let value = fix(&axis(variable), None, completion)?;
            completion.set(variable, value);
        }
        Some(())
    }
}
