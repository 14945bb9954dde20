//! Finds an equation that no whole numbers meet. Where those have no limit, branching would never show it.

use super::step::common_step;
use crate::formulation::Formulation;
use crate::tolerance::{INDIVISIBLE, INDIVISIBLE_SHARE};
use crate::util::lists::Lists;

/// Whether the terms of some equation are all multiples of a number that its right side is no multiple of.
/// Paths and integer variables come in whole numbers, so the left side is such a multiple in every solution.
pub(crate) fn has_indivisible_row(formulation: &Formulation) -> bool {
    let mut is_whole: Vec<bool> =
        formulation.rows.iter().map(|row| row.lower == row.upper && row.dependent_cost == 0.0).collect();
    let continuous = formulation.free.iter().filter(|variable| !variable.integer).flat_map(|variable| &variable.terms);
    continuous.for_each(|term| is_whole[term.0 as usize] = false);
    let networks = formulation.subproblems.iter().map(|subproblem| &subproblem.network);
    let of_paths = networks.flat_map(|network| network.vertex_terms.items().iter().chain(network.arc_terms.items()));
    let terms = of_paths
        .chain(formulation.free.iter().flat_map(|variable| &variable.terms))
        .map(|&(row, value)| (row as usize, value));
    let by_row = Lists::grouped(is_whole.len(), terms.filter(|term| is_whole[term.0]));
    by_row.iter().zip(&formulation.rows).filter(|(values, _)| !values.is_empty()).any(|(values, row)| {
        common_step(|| values.iter().copied()).is_some_and(|step| {
            (row.lower - step * (row.lower / step).round()).abs() > INDIVISIBLE + INDIVISIBLE_SHARE * row.lower.abs()
        })
    })
}
