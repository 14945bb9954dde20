//! Finds an equation that no whole numbers meet. Where those have no limit, branching would never show it.

use super::step::common_step;
use crate::formulation::{Formulation, RowId};
use crate::tolerance::{INDIVISIBLE, INDIVISIBLE_SHARE};
use crate::util::lists::Lists;

/// An equation, and a number of which all its terms are multiples but its right side is not.
/// Paths and integer variables come in whole numbers, so the left side is such a multiple in every solution.
pub(crate) fn indivisible_row(formulation: &Formulation) -> Option<(RowId, f64)> {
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
    (0..by_row.len()).map(RowId::new).filter(|&row| !by_row[row].is_empty()).find_map(|row| {
        let step = common_step(|| by_row[row].iter().copied())?;
        let side = formulation.rows[row].lower;
        let miss = (side - step * (side / step).round()).abs();
        (miss > INDIVISIBLE + INDIVISIBLE_SHARE * side.abs()).then_some((row, step))
    })
}
