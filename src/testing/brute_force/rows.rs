//! All rules of the master as rows: constraints, limits on paths, and bounds on mapped variables.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::TooLarge;
use crate::ir::{GraphId, Problem, Quantity, Statement, VariableId};
use crate::testing::rational::Rational;

/// The value of each objective, without its constant and turned so that less is better. They compare by rank.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Score(pub SmallVec<[Rational; 2]>);

impl Score {
    pub fn plus(&self, other: &Self) -> Self {
        let mut sum = self.clone();
        sum.0.iter_mut().zip(&other.0).for_each(|(own, &other)| *own += other);
        sum
    }

    pub fn add(&mut self, other: &Self, times: Rational) {
        self.0.iter_mut().zip(&other.0).for_each(|(own, &other)| *own += times * other);
    }
}

/// Amounts by ascending row, without zeros.
pub(super) type Entries = Vec<(usize, Rational)>;

/// What something adds to the rows and to the objectives.
#[derive(Clone, Debug)]
pub(super) struct Effect {
    pub rows: Entries,
    pub score: Score,
}

impl Effect {
    pub fn add(&mut self, other: &Self, times: Rational) {
        self.score.add(&other.score, times);
        for &(row, amount) in &other.rows {
            match self.rows.binary_search_by_key(&row, |entry| entry.0) {
                Ok(position) => self.rows[position].1 += times * amount,
                Err(position) => self.rows.insert(position, (row, times * amount)),
            }
        }
        self.rows.retain(|entry| !entry.1.is_zero());
    }
}

pub(super) struct Rows {
    /// The lower and the upper limit of each row.
    pub limits: Vec<(Rational, Rational)>,
    /// The score of one unit of `cost`.
    pub cost: Score,
    pub no_effect: Effect,
    units: FxHashMap<Quantity, Effect>,
}

impl Rows {
    pub fn new(problem: &Problem) -> Result<Self, TooLarge> {
        if problem.packing_sets.len() > 64 {
            return Err(TooLarge("more than 64 packing sets"));
        }
        let turned = |price| Rational::written(problem.sense.sign() * price);
        let mut rows = Self {
            limits: Vec::new(),
            cost: Score(problem.objectives.iter().map(|objective| turned(objective.cost_factor)).collect()),
            no_effect: Effect { rows: Vec::new(), score: Score(smallvec![Rational::ZERO; problem.objectives.len()]) },
            units: FxHashMap::default(),
        };
        for (rank, objective) in problem.objectives.iter().enumerate() {
            for term in problem.terms(objective.sum) {
                rows.unit_mut(term.quantity).score.0[rank] += turned(term.coefficient);
            }
        }
        for constraint in &problem.constraints {
            let terms = problem.terms(constraint.sum).iter().map(|term| (term.quantity, term.coefficient));
            rows.add_row(terms, constraint.lower, constraint.upper);
        }
        for (position, graph) in problem.graphs.iter().enumerate() {
            let most = graph.max_paths.map_or(f64::INFINITY, |most| most as f64);
            rows.add_row([(Quantity::Paths(GraphId::new(position)), 1.0)], graph.min_paths as f64, most);
        }
        let can_fall: FxHashSet<_> = (problem.graphs.iter().flat_map(|graph| &graph.statements))
            .filter_map(|statement| match *statement {
                Statement::Maps { variable, factor } if factor < 0.0 => Some(variable),
                _ => None,
            })
            .collect();
        for (id, variable) in (0..).map(VariableId).zip(&problem.variables) {
            let always_holds = variable.lower <= 0.0 && variable.upper == f64::INFINITY && !can_fall.contains(&id);
            if variable.mapped && !always_holds {
                rows.add_row([(Quantity::Variable(id), 1.0)], variable.lower, variable.upper);
            }
        }
        Ok(rows)
    }

    fn add_row(&mut self, terms: impl IntoIterator<Item = (Quantity, f64)>, lower: f64, upper: f64) {
        let row = self.limits.len();
        self.limits.push((Rational::written(lower), Rational::written(upper)));
        for (quantity, coefficient) in terms {
            self.unit_mut(quantity).rows.push((row, Rational::written(coefficient)));
        }
    }

    fn unit_mut(&mut self, quantity: Quantity) -> &mut Effect {
        self.units.entry(quantity).or_insert_with(|| self.no_effect.clone())
    }

    /// What one unit of a quantity adds.
    pub fn unit(&self, quantity: Quantity) -> &Effect {
        self.units.get(&quantity).unwrap_or(&self.no_effect)
    }
}
