//! The objective and the rows of a claim, listed by the quantities that they hold.

use rustc_hash::FxHashMap;
use vrpmc_ir::{Objective, Problem, Quantity, Term};

use crate::fault::{Checked, ensure, named};
use crate::format::{Claim, Row, Step};
use crate::number::{Interval, mul_down};

/// Rows with their coefficients, by ascending row.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Terms(pub Vec<(u32, Interval)>);

impl Terms {
    pub fn get(&self, row: u32) -> Interval {
        self.0.binary_search_by_key(&row, |term| term.0).map_or(Interval::default(), |found| self.0[found].1)
    }

    pub fn add(&mut self, terms: impl IntoIterator<Item = (u32, Interval)>) {
        self.0.extend(terms);
        self.0.sort_by_key(|term| term.0);
        self.0.dedup_by(|next, kept| (next.0 == kept.0).then(|| kept.1 = kept.1 + next.1).is_some());
        self.0.retain(|term| !term.1.is_zero());
    }

    /// Whether the two may be equal, for all that rounding has left of them.
    pub fn overlaps(&self, other: &Self) -> bool {
        self.0.iter().chain(&other.0).all(|&(row, _)| self.get(row).overlaps(other.get(row)))
    }

    pub fn hull(&self, other: &Self) -> Self {
        let mut rows: Vec<u32> = self.0.iter().chain(&other.0).map(|term| term.0).collect();
        rows.sort_unstable();
        rows.dedup();
        Self(rows.into_iter().map(|row| (row, self.get(row).hull(other.get(row)))).collect())
    }
}

/// What one unit of something adds to the objective, which is minimised, and to the rows.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Column {
    pub cost: f64,
    pub terms: Vec<(u32, f64)>,
}

pub struct Rows {
    /// The limits of each row.
    pub ranges: Vec<Interval>,
    columns: FxHashMap<Quantity, Column>,
    /// That of what the paths pay by `cost +=`.
    pub paid: Column,
    pub step: Option<Step>,
    empty: Column,
}

impl Rows {
    /// `values` are those of the certificate's solution, in the terms of a claim.
    pub fn new(problem: &Problem, claim: &Claim, values: &[f64]) -> Checked<Self> {
        ensure(claim.step.is_none_or(Step::is_valid), "the step is out of range")?;
        let (columns, paid, empty) = Default::default();
        let mut rows = Self { ranges: Vec::new(), columns, paid, step: claim.step, empty };
        let sign = problem.sense.sign();
        let signed = |own: &Objective| {
            problem.terms(own.sum).iter().map(move |&term| Term { coefficient: sign * term.coefficient, ..term })
        };
        if let Some(rank) = claim.objective {
            let objective = problem.objectives.get(rank).ok_or("there is no such objective")?;
            rows.paid.cost = sign * objective.cost_factor;
            signed(objective).for_each(|term| rows.columns.entry(term.quantity).or_default().cost += term.coefficient);
        }
        let one = |quantity| vec![Term { quantity, coefficient: 1.0 }];
        for (row, position) in claim.rows.iter().zip(0..) {
            let (terms, lower, upper) = match *row {
                Row::Constraint(position) => {
                    let own = problem.constraints.get(position).ok_or("there is no such constraint")?;
                    (problem.terms(own.sum).to_vec(), own.lower, own.upper)
                }
                Row::Bounds(id) => {
                    let own = named(&problem.variables, id.0, "variable")?;
                    (one(Quantity::Variable(id)), own.lower, own.upper)
                }
                Row::Set(id) => {
                    ensure(!named(&problem.packing_sets, id.0, "set")?.per_path, "each path may visit that set")?;
                    (one(Quantity::Visits(id)), f64::NEG_INFINITY, 1.0)
                }
                Row::Objective { rank, at_most } => {
                    let value = values.get(rank).filter(|_| Some(rank) < claim.objective);
                    let value = value.ok_or("only an earlier objective of a solution can be kept")?;
                    let factor = sign * problem.objectives[rank].cost_factor;
                    rows.paid.terms.extend((factor != 0.0).then_some((position, factor)));
                    (signed(&problem.objectives[rank]).collect(), f64::NEG_INFINITY, at_most.max(*value))
                }
                Row::Assumption { ref terms, lower, upper } => {
                    terms.iter().try_for_each(|(id, _)| named(&problem.variables, id.0, "variable").map(drop))?;
                    let term = |&(id, coefficient)| Term { quantity: Quantity::Variable(id), coefficient };
                    (terms.iter().map(term).collect(), lower, upper)
                }
            };
            rows.ranges.push(Interval { low: Interval::of(lower).low, high: Interval::of(upper).high });
            for term in terms {
                rows.columns.entry(term.quantity).or_default().terms.push((position, term.coefficient));
            }
        }
        Ok(rows)
    }

    pub fn of(&self, quantity: Quantity) -> &Column {
        self.columns.get(&quantity).unwrap_or(&self.empty)
    }

    /// Costs and duals are multiplied by it, so that costs with a step are whole.
    pub fn denominator(&self) -> u64 {
        self.step.map_or(1, |step| step.1)
    }

    /// The least that so many units of a column cost, times the denominator. Fails if it is no multiple of the step.
    pub fn cost(&self, column: &Column, units: f64) -> Checked<f64> {
        Ok(match self.step {
            _ if column.cost == 0.0 => 0.0,
            Some(step) => step.multiple(column.cost * units).ok_or("a cost is no multiple of the step")?.low,
            None => mul_down(column.cost, units),
        })
    }
}

impl Column {
    pub fn terms(&self, units: f64) -> impl Iterator<Item = (u32, Interval)> {
        self.terms.iter().map(move |&(row, value)| (row, Interval::of(value) * Interval::of(units)))
    }
}
