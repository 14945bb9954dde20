//! The step of the objective: a number of which the value of every solution is a multiple.

use super::objective::Prices;
use crate::ir::Problem;
use crate::tolerance::{DECIMAL, DECIMAL_MISS, EXACT};

/// A step, if the costs as written have one. Their sums on the arcs may have lost digits, so those can only widen it.
pub(super) fn objective_step(
    problem: &Problem,
    prices: &Prices,
    free: &[f64],
    arcs: Option<impl Iterator<Item = f64>>,
) -> Option<f64> {
    let written = || {
        let statements = problem.graphs.iter().flat_map(|graph| &graph.statements);
        let priced = prices.sets.iter().chain(&prices.graphs).chain(free).copied();
        priced.chain(statements.map(|&statement| prices.of(statement))).filter(|&cost| cost != 0.0)
    };
    let (divisor, power) = common_divisor(written)?;
    let Some(arcs) = arcs else { return Some(divisor / power) };
    let mut multiples = arcs.chain(free.iter().copied()).map(|cost| (cost.abs() * power / divisor).round());
    let wider =
        multiples.try_fold(0, |wider, multiple| (multiple < EXACT / 64.0).then(|| gcd(wider, multiple as u128)));
    Some(divisor * wider.unwrap_or(1).max(1) as f64 / power)
}

/// The largest decimal of which all numbers are multiples, if there is one with few digits.
pub(super) fn common_step<I: Iterator<Item = f64>>(numbers: impl Fn() -> I) -> Option<f64> {
    common_divisor(numbers).map(|(divisor, power)| divisor / power)
}

/// That decimal as a whole number over a power of ten.
fn common_divisor<I: Iterator<Item = f64>>(numbers: impl Fn() -> I) -> Option<(f64, f64)> {
    (0..=12).map(|digits| 10_u64.pow(digits)).find_map(|power| {
        let divisor = numbers().try_fold(0, |divisor, number| Some(gcd(divisor, multiple(number.abs(), power)?)))?;
        Some((divisor.max(1) as f64, power as f64))
    })
}

/// The number times the power, if that is whole.
fn multiple(number: f64, power: u64) -> Option<u128> {
    if number.fract() == 0.0 {
        // A number too large for this is still whole.
        return Some(u128::from(power) * if number < 1e24 { number as u128 } else { 1 });
    }
    let scaled = number * power as f64;
    let whole = scaled.round();
    let noise = (DECIMAL * whole).min(DECIMAL_MISS).max(f64::EPSILON * whole);
    ((scaled - whole).abs() <= noise && whole < EXACT / 64.0).then_some(whole as u128)
}

fn gcd(a: u128, b: u128) -> u128 {
    match (a, b) {
        (1, _) => 1,
        (_, 0) => a,
        _ => gcd(b, a % b),
    }
}

#[cfg(test)]
mod tests {
    use super::common_step;

    #[test]
    fn the_step_is_the_greatest_common_decimal() {
        let step = |costs: &[f64]| common_step(|| costs.iter().copied());
        assert_eq!(step(&[6.0, -9.0, 0.0]), Some(3.0));
        assert_eq!(step(&[0.1 + 0.2, 12.4]), Some(0.1));
        assert_eq!(step(&[1.0, 100.0 * 2_f64.sqrt()]), None);
        assert_eq!(step(&[1.67, 1e15, 1e300]), Some(0.01));
        assert_eq!(step(&[1e12 + 0.01, 1.0]), Some(0.01));
    }
}
