//! Turns a solution of the search into a plan, checked against the formulation itself.

use super::data::SearchData;
use super::side_constraints::TOLERANCE;
use super::state::Snapshot;
use super::tuning::{TUNING, WORK};
use crate::control::{Stop, Work};
use crate::formulation::Formulation;
use crate::lp::coin::{Lp, LpStatus, MipLimits, Simplex, Vectors};

/// A solution that keeps all rows and path limits.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Plan {
    /// Scaled, as the formulation's costs are.
    pub cost: f64,
    /// A small cost for the next ranked objective, which decides between equal plans.
    pub tie_break: f64,
    /// Each is a subproblem and arcs of its network.
    pub paths: Vec<(usize, Vec<u32>)>,
    /// By `Formulation::free`.
    pub free: Vec<f64>,
}

/// The plan for a solution, if it is feasible. Without `free`, a MIP finds the values of the free variables.
pub(super) fn complete<const R: usize>(
    data: &SearchData<'_, R>,
    snapshot: &Snapshot,
    free: Option<&[f64]>,
    stop: &Stop,
    work: &mut Work,
) -> Option<Plan> {
    let formulation = data.formulation;
    let mut cost = 0.0;
    let mut paid = 0.0;
    let mut tie_break = 0.0;
    let mut activities = vec![0.0; formulation.rows.len()];
    let mut paths = Vec::new();
    for (&subproblem, steps) in snapshot.subproblems.iter().zip(snapshot.steps.iter()) {
        let graph = &data.graphs[subproblem];
        let network = data.graphs[subproblem].network();
        let arcs: Vec<u32> = graph.arcs(steps.iter().map(|step| step.1)).collect();
        paid += network.replay(&arcs)?;
        tie_break += graph.tie_break(steps.iter().map(|step| step.1));
        for arc in arcs.iter().map(|&arc| arc as usize) {
            cost += network.arcs.costs[arc];
            let terms = network.arc_terms[arc].iter().chain(&network.vertex_terms[network.head(arc)]);
            terms.for_each(|&(row, value)| activities[row as usize] += value);
        }
        graph.subproblem.count_row.into_iter().for_each(|row| activities[row] += 1.0);
        *work += WORK.replay * arcs.len() as Work;
        paths.push((subproblem, arcs));
    }
    activities.iter_mut().zip(&formulation.rows).for_each(|(activity, row)| *activity += row.dependent_cost * paid);
    let free = free.map(<[f64]>::to_vec).or_else(|| best_values(formulation, &activities, stop, work))?;
    for (variable, &value) in formulation.free.iter().zip(&free) {
        cost += variable.cost * value;
        variable.terms.iter().for_each(|&(row, coefficient)| activities[row as usize] += coefficient * value);
    }
    let holds =
        |value: f64, lower: f64, upper: f64| lower - 4.0 * TOLERANCE <= value && value <= upper + 4.0 * TOLERANCE;
    let is_feasible = formulation.rows.iter().zip(activities).all(|(row, value)| holds(value, row.lower, row.upper))
        && formulation.free.iter().zip(&free).all(|(variable, &value)| holds(value, variable.lower, variable.upper));
    is_feasible.then_some(Plan { cost: cost + formulation.scale.dependent_cost * paid, tie_break, paths, free })
}

/// Good values for the free variables, given what the paths add to each row.
fn best_values(formulation: &Formulation, activities: &[f64], stop: &Stop, work: &mut Work) -> Option<Vec<f64>> {
    let rows = formulation.rows.iter().zip(activities);
    let bounds: Vec<_> = rows.map(|(row, activity)| (row.lower - activity, row.upper - activity)).collect();
    let mut columns = Vectors::default();
    for variable in &formulation.free {
        columns.push((variable.lower, variable.upper), variable.cost, variable.terms.iter().copied());
    }
    let integer: Vec<bool> = formulation.free.iter().map(|variable| variable.integer).collect();
    let values = solve_mip(&bounds, &columns, &integer, stop, work)?.into_iter().zip(&formulation.free);
    Some(values.map(|(value, own)| if own.integer { value } else { value.max(own.lower).min(own.upper) }).collect())
}

/// A good solution of a MIP with these row bounds, within a few nodes.
pub(super) fn solve_mip(
    bounds: &[(f64, f64)],
    columns: &Vectors,
    integer: &[bool],
    stop: &Stop,
    work: &mut Work,
) -> Option<Vec<f64>> {
    let mut lp = Lp::new(bounds, columns);
    let size = (bounds.len() + lp.nonzeros()) as Work;
    let verdict = lp.solve(Simplex::Dual, TUNING.pivots, &|| stop.should_stop());
    *work += WORK.lp + WORK.pivot * size * (1 + lp.iterations() as Work);
    if verdict != LpStatus::Optimal {
        return None;
    }
    let mut values = lp.values().to_vec();
    if values.iter().zip(integer).any(|(value, &integer)| integer && (value - value.round()).abs() > 1e-9) {
        let limits = MipLimits { cutoff: f64::INFINITY, nodes: TUNING.nodes, with_cuts: false };
        let result = lp.solve_mip(integer, limits, &|| stop.should_stop(), &|_| f64::INFINITY);
        *work += (WORK.lp + WORK.node_entry * size) * (4 + result.nodes as Work)
            + WORK.mip_pivot * size * result.iterations as Work;
        values = result.values?;
    }
    values.iter_mut().zip(integer).filter(|(_, integer)| **integer).for_each(|(value, _)| *value = value.round());
    Some(values)
}
