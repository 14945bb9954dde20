//! Finds the prizes that are far above all other costs, such as the penalty for a skipped customer.

use crate::formulation::{Scale, SetFacts, Subproblem};

/// A large prize is at least this many typical costs.
const LARGE_PRIZE: f64 = 3.0;

/// By set. See `Formulation::large_prizes`.
pub(super) fn large(subproblems: &[Subproblem], sets: &[SetFacts], scale: &Scale) -> Vec<f64> {
    let mut prizes = vec![0.0_f64; sets.len()];
    for network in subproblems.iter().map(|subproblem| &subproblem.network) {
        for (&head, &cost) in network.arcs.heads.iter().zip(&network.arcs.costs) {
            let class = network.classes[head as usize] as usize;
            if -cost >= LARGE_PRIZE * scale.typical
                && sets.get(class).is_some_and(|set| !set.is_required && !set.per_path)
            {
                prizes[class] = prizes[class].max(-cost);
            }
        }
    }
    prizes
}
