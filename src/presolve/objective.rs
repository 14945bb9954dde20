//! The coefficients of the objective, for minimisation.

use crate::formulation::LexicographicStage;
use crate::ir::{Objective, Problem, Quantity, Statement};

/// The objective's coefficients for minimisation, not yet scaled.
pub(super) struct Prices {
    pub cost: f64,
    pub variables: Vec<f64>,
    pub sets: Vec<f64>,
    pub graphs: Vec<f64>,
    /// A made-up variable that each `cost +=` maps to, where a row limits an earlier objective.
    pub cost_variable: Option<u32>,
    /// Those of the objective of the next rank.
    pub next: Option<Box<Prices>>,
}

impl Prices {
    pub fn new(problem: &Problem, objective_stage: &LexicographicStage) -> Self {
        let limits_cost =
            problem.objectives[..objective_stage.earlier.len()].iter().any(|earlier| earlier.cost_factor != 0.0);
        let objective = objective_stage.objective(problem);
        let next = objective.and(problem.objectives.get(objective_stage.earlier.len() + 1));
        Self {
            cost_variable: limits_cost.then_some(problem.variables.len() as u32),
            next: next.map(|next| Box::new(Self::of_objective(problem, Some(next)))),
            ..Self::of_objective(problem, objective)
        }
    }

    fn of_objective(problem: &Problem, objective: Option<&Objective>) -> Self {
        let mut prices = Self {
            cost: 0.0,
            variables: vec![0.0; problem.variables.len()],
            sets: vec![0.0; problem.packing_sets.len()],
            graphs: vec![0.0; problem.graphs.len()],
            cost_variable: None,
            next: None,
        };
        if let Some(objective) = objective {
            prices.cost = problem.sense.sign() * objective.cost_factor;
            for term in problem.terms(objective.sum) {
                *match term.quantity {
                    Quantity::Variable(variable) => &mut prices.variables[variable.index()],
                    Quantity::Visits(set) => &mut prices.sets[set.index()],
                    Quantity::Paths(graph) => &mut prices.graphs[graph.index()],
                } = problem.sense.sign() * term.coefficient;
            }
        }
        prices
    }

    /// What a statement adds to the objective, whatever the resources are.
    pub fn of(&self, statement: Statement) -> f64 {
        match statement {
            Statement::Cost(amount) => self.cost * amount,
            Statement::Maps { variable, factor } => self.variables[variable.index()] * factor,
            _ => 0.0,
        }
    }
}
