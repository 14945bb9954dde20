//! Finds an equation that no whole numbers meet. Where those have no limit, branching would never show it.

use super::step::common_step;
use crate::formulation::{Formulation, RowId};
use crate::tolerance::{INDIVISIBLE, INDIVISIBLE_SHARE};
use crate::util::lists::Lists;

/// The most steps of a right side for which all sums of the terms are tried.
const MAX_STEPS: f64 = 1e4;

/// An equation that no solution meets, and a number of which all its terms are multiples. Paths and integer variables come
/// in whole numbers, so the left side is such a multiple in every solution. If nothing is negative, it is even a sum of the
/// terms.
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
    let mut may_fall = vec![false; is_whole.len()];
    let negative = formulation.free.iter().filter(|variable| variable.lower < 0.0).flat_map(|variable| &variable.terms);
    negative.for_each(|term| may_fall[term.0 as usize] = true);
    let by_row = Lists::grouped(is_whole.len(), terms.filter(|term| is_whole[term.0]));
    (0..by_row.len()).map(RowId::new).filter(|&row| !by_row[row].is_empty()).find_map(|row| {
        let step = common_step(|| by_row[row].iter().copied())?;
        let side = formulation.rows[row].lower;
        let miss = (side - step * (side / step).round()).abs();
        let is_small = (0.0..=MAX_STEPS).contains(&(side / step)) && step > 4.0 * INDIVISIBLE;
        let only_rises = !may_fall[row.index()] && by_row[row].iter().all(|&term| term >= 0.0);
        let steps = |number: f64| (number / step).round() as usize;
        let is_no_sum = is_small && only_rises && !is_sum(steps(side), by_row[row].iter().copied().map(steps));
        (miss > INDIVISIBLE + INDIVISIBLE_SHARE * side.abs() || is_no_sum).then_some((row, step))
    })
}

/// Whether the total is a sum of the terms, each any number of times.
fn is_sum(total: usize, terms: impl Iterator<Item = usize>) -> bool {
    let mut is_reached = vec![false; total + 1];
    is_reached[0] = true;
    for term in terms.filter(|&term| term <= total) {
        if !is_reached[term] {
            (term..=total).for_each(|sum| is_reached[sum] |= is_reached[sum - term]);
        }
    }
    is_reached[total]
}

#[cfg(test)]
mod tests {
    use crate::formulation::LexicographicStage;
    use crate::presolve::{Techniques, presolve};

    #[test]
    fn a_total_that_is_no_sum_is_refuted_only_if_nothing_can_be_taken_away() {
        let is_refuted = |b: &str, equation: &str| {
            let problem =
                crate::testing::problem(&format!("var a: int; var b: {b}; minimize a; constraint k: {equation};"));
            super::indivisible_row(&presolve(&problem, &LexicographicStage::default(), Techniques::default())).is_some()
        };
        assert!(is_refuted("int", "3 * a + 5 * b == 7") && is_refuted("int", "0.3 * a + 0.5 * b == 0.7"));
        for (b, equation) in [
            ("int", "3 * a + 5 * b == 8"),
            ("int", "3 * a - 5 * b == 7"),
            ("int in -1..9", "3 * a + 5 * b == 7"),
            ("real", "3 * a + 5 * b == 7"),
        ] {
            assert!(!is_refuted(b, equation), "{equation} with {b}");
        }
    }

    #[test]
    fn threes_and_fives_give_all_but_four_totals() {
        let missed: Vec<_> = (0..30).filter(|&total| !super::is_sum(total, [5, 0, 3, 5, 40].into_iter())).collect();
        assert_eq!(missed, [1, 2, 4, 7]);
    }
}
