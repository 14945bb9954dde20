//! What a certificate proves, in the model's own terms.

use std::fmt;

use num_rational::BigRational;
use num_traits::ToPrimitive;
use vrpmc_ir::number::{Exact, Number, counted};
use vrpmc_ir::tolerance::of_optimality;
use vrpmc_ir::verify::Totals;

use crate::format::{Claim, Row};
use crate::number::meaning;
use crate::relaxation::Relaxation;

/// What a valid certificate proves.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Proof {
    /// The value of each objective in the certificate's solution. Empty if it has none.
    pub values: Vec<f64>,
    /// For the first objectives: no solution is better, of those that are as good as the certificate's in the ones
    /// before.
    pub bounds: Vec<f64>,
    /// How many of those bounds meet the solution's values.
    pub optimal_objectives: usize,
    /// Whether there is no solution.
    pub is_infeasible: bool,
    /// How many of a user's cuts are taken on trust.
    pub assumptions: usize,
}

impl Proof {
    /// Whether the certificate's solution is optimal, in all objectives.
    pub fn is_optimal(&self) -> bool {
        !self.values.is_empty() && self.optimal_objectives == self.values.len()
    }

    /// Takes in a claim that is proven.
    pub fn add(&mut self, claim: &Claim, relaxation: &Relaxation, solution: Option<&Totals>) {
        self.assumptions += claim.rows.iter().filter(|row| matches!(row, Row::Assumption { .. })).count();
        let Some(rank) = claim.objective.filter(|_| claim.bound.is_finite()) else {
            self.is_infeasible = !claim.bound.is_finite();
            return;
        };
        let sign = relaxation.problem.sense.sign();
        let fraction = |number: f64| BigRational::from_float(number).unwrap_or_default();
        let on_step = |number: f64| claim.step.map_or_else(|| fraction(number), |step| step.nearest(&fraction(number)));
        let is_met = solution.is_some_and(|totals| {
            let (net, value) = (sign * totals.net_objectives[rank], totals.objectives[rank]);
            match claim.step {
                Some(_) => on_step(net) <= on_step(claim.bound),
                None => {
                    net - claim.bound <= of_optimality(relaxation.typical_cost().unwrap_or(net.abs().max(1.0)), value)
                }
            }
        });
        self.optimal_objectives += usize::from(is_met);
        let bound = fraction(sign) * on_step(claim.bound) + meaning(relaxation.problem.objectives[rank].constant).0;
        let exact = solution.filter(|_| is_met && claim.step.is_some()).map(|totals| totals.objectives[rank]);
        self.bounds.push(exact.or(bound.to_f64()).unwrap_or(-sign * f64::INFINITY));
    }
}

impl fmt::Display for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list =
            |values: &[f64]| values.iter().map(|&own| Number(own).to_string()).collect::<Vec<_>>().join(", then ");
        let (optimal, open) = self.bounds.split_at(self.optimal_objectives);
        match (self.values.is_empty(), open.first()) {
            _ if self.is_infeasible => f.write_str("there is no solution")?,
            _ if self.is_optimal() => {
                write!(f, "the optimum is {}", list(&self.values))?;
                let gap = self.values.iter().zip(optimal).map(|(own, bound)| (own - bound).abs()).fold(0.0, f64::max);
                if self.values.iter().zip(optimal).any(|(own, bound)| (own - bound).abs() > 1e-14 * own.abs()) {
                    write!(f, ", to within {gap:.1e}")?;
                }
            }
            (true, None) => f.write_str("nothing is known of the solutions")?,
            (true, Some(&bound)) => write!(f, "no solution is better than {}", Exact(bound))?,
            (false, bound) => {
                write!(f, "there is a solution of {}", list(&self.values))?;
                match bound {
                    _ if self.bounds.is_empty() => f.write_str(", with no bound")?,
                    None => write!(f, ", and none is better than {}", list(optimal))?,
                    Some(&own) if optimal.is_empty() => write!(f, ", and none is better than {}", Exact(own))?,
                    Some(&own) => write!(f, ", and none is better than {}, then {}", list(optimal), Exact(own))?,
                }
            }
        }
        if self.assumptions > 0 {
            write!(f, ", if {} of the user's", counted(self.assumptions, "cut", "cuts"))?;
            f.write_str(if self.assumptions == 1 { " is valid" } else { " are valid" })?;
        }
        Ok(())
    }
}
