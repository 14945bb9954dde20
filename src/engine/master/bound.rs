//! The Lagrangian bound: what any solution within the cutoff costs at least, for any duals of the right signs.

use super::Master;
use crate::engine::Switch;
use crate::engine::row::RowKind;
use crate::engine::tuning::COLUMN_TOLERANCE;

impl Master<'_> {
    /// The part of the bound that the paths have no share in.
    pub fn dual_value(&self, duals: &[f64]) -> f64 {
        let sides = self.rows.iter().zip(duals).filter(|&(_, &dual)| dual != 0.0);
        let rows: f64 = sides.map(|(row, &dual)| dual * if dual > 0.0 { row.lower } else { row.upper }).sum();
        let free = self.run.formulation.free.iter().zip(self.free_terms.iter()).map(|(variable, terms)| {
            let worth: f64 = terms.iter().map(|&(row, value)| value * duals[row as usize]).sum();
            let cost = self.weight() * variable.cost - worth;
            times_limit(cost, if cost > 0.0 { variable.lower } else { variable.upper })
        });
        rows + free.sum::<f64>()
    }

    /// `least` bounds the reduced costs of each fleet's paths from below.
    pub fn lagrangian_bound(&self, duals: &[f64], least: &[f64]) -> f64 {
        let formulation = self.run.formulation;
        // The rows that count a fleet's paths are kept as they are, and not priced.
        let (mut duals, mut least) = (duals.to_vec(), least.to_vec());
        let mut limits: Vec<_> = formulation.fleets.iter().map(|fleet| (fleet.min_paths, fleet.max_paths)).collect();
        for ((fleet, least), limits) in formulation.fleets.iter().zip(&mut least).zip(&mut limits) {
            let counts = |row: &RowKind| matches!(row, &RowKind::Model(row) if Some(row) == fleet.count_row);
            if let Some(position) = fleet.count_row.and_then(|_| self.rows.iter().position(|row| counts(&row.kind))) {
                *least += std::mem::take(&mut duals[position]);
                *limits = (self.rows[position].lower.max(0.0), self.rows[position].upper.min(limits.1));
            }
        }
        // The fleets whose paths all pack a set share the sets, the most rewarding fleet first.
        let mut order: Vec<usize> = (0..least.len()).collect();
        order.sort_by(|&a, &b| least[a].total_cmp(&least[b]));
        let mut sets = formulation.sets.iter().filter(|set| !set.per_path).count() as f64;
        if !self.run.has(Switch::NoPathCosts) {
            sets = sets.min(formulation.path_costs.most_paths(self.run.cutoff()));
        }
        let mut bound = self.dual_value(&duals);
        for (fleet, least, limits) in order.into_iter().map(|at| (&formulation.fleets[at], least[at], limits[at])) {
            let mut paths = if least > 0.0 { limits.0 } else { limits.1 };
            if fleet.always_packs && least <= 0.0 {
                paths = paths.min(sets);
                sets -= paths;
            }
            bound += times_limit(least, paths);
        }
        bound
    }
}

/// A reduced cost times a limit. Where there is no limit, a reduced cost within the LP's tolerance counts as zero.
fn times_limit(reduced_cost: f64, limit: f64) -> f64 {
    if limit.is_infinite() && reduced_cost.abs() <= COLUMN_TOLERANCE { 0.0 } else { reduced_cost * limit }
}
