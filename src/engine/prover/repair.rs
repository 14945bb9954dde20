//! Moves duals by their round-off, in fractions, until no free variable has a reduced cost that meets a far limit.

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};
use vrpmc_check::Checked;
use vrpmc_check::format::{Count, Dual, Duals};
use vrpmc_check::node::position;
use vrpmc_check::number::meaning;
use vrpmc_check::prices::free_reduced_costs;
use vrpmc_check::tree::Tree;

use crate::ir::Quantity;
use crate::tolerance::FAR_VALUE;

/// A reduced cost below this share of its terms is meant to be zero.
const MEANT_ZERO: f64 = 1e-7;

pub(super) fn is_far(limit: f64) -> bool {
    limit.abs() > FAR_VALUE
}

/// The terms are by the position of a dual among those of the rows, and then those of the branches.
struct Equation {
    terms: BTreeMap<usize, BigRational>,
    side: BigRational,
}

pub(super) fn repair(duals: &mut Duals, tree: &Tree<'_>) -> Checked {
    let relaxation = &tree.relaxation;
    let Some(node) = tree.open.last().filter(|node| node.free.iter().any(|own| is_far(own.low) || is_far(own.high)))
    else {
        return Ok(());
    };
    let costs = free_reduced_costs(relaxation, node, duals, tree.limits)?;
    let values = duals.rows.iter().chain(&duals.branches).map(|(_, dual)| dual.fraction());
    let values = values.collect::<Checked<Vec<_>>>()?;
    let by_row: BTreeMap<u32, usize> = duals.rows.iter().zip(0..).map(|(&(row, _), at)| (row, at)).collect();
    let mut columns: Vec<BTreeMap<usize, BigRational>> = Vec::new();
    for &(id, _) in &relaxation.free {
        let terms = relaxation.rows.of(Quantity::Variable(id)).terms.iter();
        columns.push(terms.filter_map(|(row, value)| Some((*by_row.get(row)?, meaning(*value).0))).collect());
    }
    for (&(depth, _), at) in duals.branches.iter().zip(duals.rows.len()..) {
        if let Count::Sum { variables, .. } = &*node.branches[depth as usize].count {
            for &(id, weight) in variables {
                columns[position(relaxation, id)].insert(at, BigRational::from_integer(weight.into()));
            }
        }
    }

    let size = |number: &BigRational| number.to_f64().unwrap_or(0.0).abs();
    let mut equations = Vec::new();
    let mut is_needed = false;
    for ((cost, mut terms), limits) in costs.into_iter().zip(columns).zip(node.free.iter()) {
        terms.retain(|&at, _| !values[at].is_zero());
        let extent: f64 = terms.iter().map(|(&at, term)| size(term) * size(&values[at])).sum();
        let [is_open_below, is_open_above] = [limits.low, limits.high].map(is_far);
        if size(&cost.value) > MEANT_ZERO * extent || !is_open_below && !is_open_above {
            continue;
        }
        let is_wrong = is_open_above && cost.value < cost.doubt || is_open_below && -&cost.value < cost.doubt;
        is_needed |= is_wrong;
        // It stays clear of the doubt in the data, on the side of the near limit.
        let sign = BigRational::from_integer((2 * (i8::from(is_open_above) - i8::from(is_open_below))).into());
        let side = if is_wrong { cost.value - sign * cost.doubt } else { BigRational::zero() };
        equations.push((!is_wrong, Equation { terms, side }));
    }
    if is_needed {
        equations.sort_by_key(|equation| equation.0);
        let weight = |at: usize, term: &BigRational| size(term) * size(&values[at]);
        let changes = solve(equations.into_iter().map(|own| own.1), weight);
        for (at, (_, dual)) in duals.rows.iter_mut().chain(&mut duals.branches).enumerate() {
            if let Some(change) = changes.get(&at).filter(|change| change.abs().is_positive()) {
                *dual = Dual::Fraction((&values[at] + change).to_string());
            }
        }
    }
    Ok(())
}

/// Gaussian elimination, with the pivots of most weight. An equation that depends on earlier ones is passed over.
fn solve(
    equations: impl Iterator<Item = Equation>,
    weight: impl Fn(usize, &BigRational) -> f64,
) -> BTreeMap<usize, BigRational> {
    let mut pivots: Vec<(usize, Equation)> = Vec::new();
    for mut equation in equations {
        for (unknown, earlier) in &pivots {
            let Some(factor) = equation.terms.get(unknown).map(|own| own / &earlier.terms[unknown]) else { continue };
            earlier.terms.iter().for_each(|(&at, term)| *equation.terms.entry(at).or_default() -= &factor * term);
            equation.terms.retain(|_, term| !term.is_zero());
            equation.side -= &factor * &earlier.side;
        }
        let heaviest = equation.terms.iter().max_by(|a, b| weight(*a.0, a.1).total_cmp(&weight(*b.0, b.1)));
        if let Some((&unknown, _)) = heaviest {
            pivots.push((unknown, equation));
        }
    }
    let mut solution: BTreeMap<usize, BigRational> = BTreeMap::new();
    for (unknown, Equation { terms, side }) in pivots.into_iter().rev() {
        let known: BigRational = terms.iter().filter_map(|(at, term)| Some(term * solution.get(at)?)).sum();
        solution.insert(unknown, (side - known) / &terms[&unknown]);
    }
    solution
}
