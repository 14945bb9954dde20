//! How close to an objective's optimum the engine promises to come.

use super::audit::{Worth, is_free_real};
use super::rational::Rational;
use crate::ir::{Objective, Problem, Quantity, Statement};
use crate::tolerance::rounding;

/// Up to this many steps, `optimal` is exact.
const EXACT_STEPS: f64 = (1_u64 << 52) as f64;
/// Beyond this many steps, floating point may fail to decide.
const DECIDABLE_STEPS: f64 = 1e11;
/// Costs with a finer step than this share of a typical one are rounded irrationals, and have none.
const FINEST_STEP: f64 = 1e-10;
/// Nor does a step below 1 count if it is below this share of most costs, as with a huge surcharge on all arcs.
const DROWNED_STEP: f64 = 1e-8;
/// With no step, `optimal` holds to this share of the optimum or that share of a typical cost.
const SHARE_OF_OPTIMUM: f64 = 1e-9;
const SHARE_OF_TYPICAL_COST: f64 = 1e-6;
/// The search itself allows no more than this share of a typical cost, however large the optimum is.
const WIDEST_SHARE: f64 = 1e-3;
/// What adding up a reported value may lose, as a share of it.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

#[derive(Clone, Copy, Debug)]
pub(super) struct Precision {
    /// How far the value of an optimal solution may be from the optimum.
    of_solution: f64,
    /// The same for a reported number.
    pub of_report: f64,
    pub may_stay_open: bool,
}

impl Precision {
    /// `optimum` is 0 for a problem that has none.
    pub fn new(problem: &Problem, objective: &Objective, optimum: f64, typical_cost: f64) -> Self {
        let (costs, is_discrete) = costs(problem, objective);
        let step = costs.iter().fold(Rational::ZERO, |step, &cost| step.common_step(cost)).to_f64();
        let step = Some(step).filter(|&step| step >= FINEST_STEP * typical_cost);
        let median = median(&costs);
        let is_drowned = step.is_some_and(|step| step < (DROWNED_STEP * median).min(1.0));
        let is_exact = is_discrete && !is_drowned && step.is_some_and(|step| optimum.abs() < EXACT_STEPS * step);
        let usual_cost = if is_drowned { median } else { typical_cost };
        let tolerance = (SHARE_OF_OPTIMUM * optimum.abs()).max(SHARE_OF_TYPICAL_COST * usual_cost);
        let of_report = step.filter(|_| is_exact).map_or(tolerance, |step| tolerance.min(step / 4.0));
        let span =
            costs.iter().map(|cost| cost.abs().to_f64()).fold(optimum.abs(), f64::max) + objective.constant.abs();
        let margin = tolerance.min(WIDEST_SHARE * typical_cost);
        let resolution = step.map_or(margin, |step| if is_discrete { step } else { step.min(margin) });
        // Numbers that are not whole were rounded before the engine saw them, which shows where they cancel.
        let mut numbers: Vec<f64> = costs.iter().map(|cost| cost.to_f64()).collect();
        numbers.push(objective.constant);
        let may_cancel = |number: f64| numbers.iter().any(|other| -other / number > 0.1);
        let inexact = numbers.iter().filter(|&&number| rounding(number) > 0.0 && may_cancel(number));
        let inexact: f64 = inexact.map(|number| number.abs()).sum();
        Self {
            of_solution: if is_exact { 0.0 } else { tolerance },
            of_report: of_report + ROUNDING * (optimum.abs() + inexact),
            may_stay_open: span > DECIDABLE_STEPS * resolution,
        }
    }

    pub fn accepts(&self, worth: Worth, optimum: Rational) -> bool {
        worth.minus(optimum).abs() <= self.of_solution
    }
}

/// The upper median of the sizes that are not zero.
fn median(costs: &[Rational]) -> f64 {
    let mut sizes: Vec<f64> = costs.iter().map(|cost| cost.abs().to_f64()).filter(|&size| size > 0.0).collect();
    sizes.sort_by(f64::total_cmp);
    sizes.get(sizes.len() / 2).copied().unwrap_or(0.0)
}

/// All that a solution may pay, and whether it pays each a whole number of times.
fn costs(problem: &Problem, objective: &Objective) -> (Vec<Rational>, bool) {
    let statements = || problem.graphs.iter().flat_map(|graph| &graph.statements);
    let mut costs = Vec::new();
    let mut is_discrete = true;
    for statement in statements().filter(|_| objective.cost_factor != 0.0) {
        match *statement {
            Statement::Cost(cost) => costs.push(Rational::written(objective.cost_factor) * Rational::written(cost)),
            Statement::DependentCost(_) => is_discrete = false,
            _ => {}
        }
    }
    for term in problem.terms(objective.sum) {
        let price = Rational::written(term.coefficient);
        match term.quantity {
            Quantity::Variable(id) if problem.variables[id.index()].mapped => {
                costs.extend(statements().filter_map(|statement| match *statement {
                    Statement::Maps { variable, factor } if variable == id => Some(price * Rational::written(factor)),
                    _ => None,
                }));
            }
            quantity => {
                is_discrete &= !matches!(quantity, Quantity::Variable(id) if is_free_real(problem, id));
                costs.push(price);
            }
        }
    }
    (costs, is_discrete)
}

#[test]
fn a_step_leaves_no_tolerance_and_only_a_wide_span_may_stay_open() {
    let precision = |kind: &str, penalty: &str, optimum| {
        let text = format!("var a: {kind}; var b: bool; var c: bool; minimize 0.5 * a + {penalty} * b + c;");
        let problem = super::problem(&text);
        let precision = Precision::new(&problem, &problem.objectives[0], optimum, 1.0);
        (precision.of_solution, precision.may_stay_open)
    };
    assert_eq!(precision("int", "1e10", 1e10), (0.0, false));
    assert_eq!(precision("int", "1e13", 1e13), (0.0, true));
    assert_eq!(precision("real", "3", 2.0), (1e-6, false));
    assert_eq!(precision("real", "1e13", 2.0), (1e-6, true));
}
