//! The Lagrangian bound: what any solution within the cutoff costs at least, for any duals of the right signs.
//!
//! It is the only source of the engine's bounds, and trusts no LP. Its own round-off and that of pricing grow with the
//! size of its terms, and are taken off it. So huge costs make a bound weak, and never wrong.

use super::Master;
use crate::engine::runtime::Switch;
use crate::engine::types::RowKind;
use crate::formulation::RowOrigin;
use crate::rounded::accurate_sum;
use crate::tolerance::{FAR_PATHS, FAR_VALUE, NOISE, OPTIMALITY, PRICING_THRESHOLD};

/// A sum as it was computed, and the size of the numbers that went into it.
#[derive(Clone, Copy, Debug)]
struct Sum {
    value: f64,
    size: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct LagrangianBound {
    /// The round-off has been taken off it.
    pub value: f64,
    pub roundoff: f64,
}

impl Master<'_> {
    /// The part of the bound that the paths have no share in.
    pub fn dual_value(&self, duals: &[f64]) -> f64 {
        self.dual_sum(duals).value
    }

    fn dual_sum(&self, duals: &[f64]) -> Sum {
        let mut size = 0.0;
        let rows = accurate_sum(self.rows.iter().zip(duals).filter(|&(_, &dual)| dual != 0.0).map(|(row, &dual)| {
            let side = if dual > 0.0 { row.lower } else { row.upper };
            size += dual.abs() * side.abs().max(1.0);
            dual * side
        }));
        let free = accurate_sum((0..self.free_bounds.len()).map(|variable| {
            let own = self.least_of_free(variable, duals);
            size += own.size;
            own.value
        }));
        Sum { value: rows + free, size }
    }

    /// The least that a free variable's reduced cost times its value can be.
    fn least_of_free(&self, variable: usize, duals: &[f64]) -> Sum {
        let cost = self.weight() * self.context.formulation.free[variable].cost;
        let terms = self.free_terms[variable].iter().map(|&(row, value)| -value * duals[row as usize]).chain([cost]);
        let size: f64 = terms.clone().map(f64::abs).sum();
        let reduced_cost = accurate_sum(terms);
        let (lower, upper) = self.free_bounds[variable];
        let limit = if reduced_cost > 0.0 { lower } else { upper };
        if reduced_cost.abs() > NOISE * size {
            return Sum { value: reduced_cost * limit, size: size * limit.abs() };
        }
        // A basic variable's reduced cost is zero but for round-off, which an infinite limit must not blow up.
        let value = self.free_values()[variable].max(lower).min(upper);
        let reach = FAR_VALUE + value.abs();
        Sum { value: reduced_cost * limit.clamp(value - reach, value + reach), size: size * value.abs().max(1.0) }
    }

    /// `min_reduced_costs` bounds those of each subproblem's paths from below.
    pub fn lagrangian_bound(&self, duals: &[f64], min_reduced_costs: &[f64], cutoff: f64) -> LagrangianBound {
        let formulation = self.context.formulation;
        // However large the duals are, a gain that the objective can show is no round-off.
        let resolution = formulation.scale.step.map_or(OPTIMALITY * formulation.scale.typical, |step| step / 2.0);
        let largest_dual = duals.iter().fold(0.0, |most, dual| dual.abs().max(most));
        let noise = (NOISE * largest_dual).min(resolution) - PRICING_THRESHOLD;
        // The rows that count a subproblem's paths are kept as they are, and not priced.
        let mut duals = duals.to_vec();
        let mut least = min_reduced_costs.to_vec();
        let mut limits: Vec<_> =
            formulation.subproblems.iter().map(|subproblem| (subproblem.min_paths, subproblem.max_paths)).collect();
        let mut count_duals = vec![0.0; least.len()];
        for (position, row) in self.rows.iter().enumerate() {
            if let RowKind::Model(model_row) = row.kind
                && let RowOrigin::Paths(subproblem) = formulation.rows[model_row].origin
            {
                count_duals[subproblem] = std::mem::take(&mut duals[position]);
                least[subproblem] += count_duals[subproblem];
                limits[subproblem] = (row.lower.max(0.0), row.upper.min(limits[subproblem].1));
            }
        }
        // The subproblems whose paths all pack a set share the sets, the most rewarding subproblem first.
        let mut order: Vec<usize> = (0..least.len()).collect();
        order.sort_by(|&a, &b| least[a].total_cmp(&least[b]));
        let mut sets = formulation.sets.iter().filter(|set| !set.per_path).count() as f64;
        if !self.context.has(Switch::NoPathCosts) {
            sets = sets.min(formulation.path_costs.max_paths_within(cutoff));
        }
        let Sum { value, mut size } = self.dual_sum(&duals);
        let mut of_paths = 0.0;
        let far_paths = FAR_PATHS + 2.0 * self.path_values().iter().sum::<f64>();
        for subproblem in order {
            let mut paths = if least[subproblem] > 0.0 { limits[subproblem].0 } else { limits[subproblem].1 };
            if formulation.subproblems[subproblem].always_packs && least[subproblem] <= 0.0 {
                paths = paths.min(sets);
                sets -= paths;
            } else if (-noise..=0.0).contains(&least[subproblem]) {
                // Only round-off is kept from an infinite limit. A true gain, however small, leaves no bound.
                paths = paths.min(far_paths);
            }
            of_paths += least[subproblem] * paths;
            size += (least[subproblem].abs() + count_duals[subproblem].abs()) * paths;
        }
        let roundoff = formulation.scale.precision * (size + self.weight() * formulation.scale.cancellation);
        match roundoff.is_finite() {
            true => LagrangianBound { value: value + of_paths - roundoff, roundoff },
            false => LagrangianBound { value: f64::NEG_INFINITY, roundoff: 0.0 },
        }
    }
}
