//! Arithmetic that errs to one side only.
//!
//! A bound is a sum of whole [`Units`], each term rounded down. The terms and the resources are doubles that are
//! rounded outwards, and are exact while they are whole.

use std::iter::Sum;
use std::ops::{Add, Mul, Neg};

use num_rational::BigRational;
use num_traits::{One, ToPrimitive};
use vrpmc_ir::tolerance::{DECIMAL, DECIMAL_MISS, EXACT, rounding};

use crate::format::Step;

/// The largest double that is at most `a + b`. Minus infinity beats infinity.
#[inline]
pub fn add_down(a: f64, b: f64) -> f64 {
    let sum = a + b;
    if !sum.is_finite() {
        return if sum != f64::INFINITY { f64::NEG_INFINITY } else { a.max(b).max(f64::MAX) };
    }
    // Knuth's two-sum gives the rounding error exactly.
    let part = sum - a;
    if (a - (sum - part)) + (b - part) >= 0.0 { sum } else { sum.next_down() }
}

#[inline]
pub fn add_up(a: f64, b: f64) -> f64 {
    -add_down(-a, -b)
}

/// A double that is at most `a * b`. Zero beats infinity.
pub fn mul_down(a: f64, b: f64) -> f64 {
    let product = a * b;
    match product.abs() {
        _ if a == 0.0 || b == 0.0 => 0.0,
        // In this range the fused product gives the rounding error exactly.
        1e-280..=f64::MAX if a.mul_add(b, -product) >= 0.0 => product,
        _ => product.next_down(),
    }
}

/// A number that lies between two doubles.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    /// What a number of the problem may stand for. One that is not whole may be off in its last digits.
    pub fn of(number: f64) -> Self {
        Self { low: add_down(number, -rounding(number)), high: add_up(number, rounding(number)) }
    }

    pub fn exact(number: f64) -> Self {
        Self { low: number, high: number }
    }

    pub fn around(number: &BigRational) -> Self {
        let nearest = number.to_f64().unwrap_or(0.0);
        match BigRational::from_float(nearest) {
            Some(double) if double == *number => Self::exact(nearest),
            _ => Self { low: nearest.next_down(), high: nearest.next_up() },
        }
    }

    pub fn is_zero(self) -> bool {
        self == Self::default()
    }

    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.low <= other.high && other.low <= self.high
    }
}

impl Add for Interval {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { low: add_down(self.low, other.low), high: add_up(self.high, other.high) }
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

impl Mul for Interval {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let least = |own: Self| {
            let of = |end| mul_down(end, other.low).min(mul_down(end, other.high));
            of(own.low).min(of(own.high))
        };
        Self { low: least(self), high: -least(-self) }
    }
}

/// A lower bound on a cost, as a whole number of units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Units(i128);

impl Units {
    /// Higher numbers are cut down to it, so that no sum overflows.
    pub const MAX: Self = Self(1 << 125);
    /// It stands for minus infinity, and so for every lower number.
    pub const MIN: Self = Self(-Self::MAX.0);

    fn clamped(units: i128) -> Self {
        Self(units).clamp(Self::MIN, Self::MAX)
    }

    /// The number times 2 to the power of `precision`, rounded down.
    pub fn below(number: f64, precision: i32) -> Self {
        let scaled = mul_down(number, f64::from_bits(((1023 + precision) as u64) << 52));
        if scaled.is_nan() { Self::MIN } else { Self::clamped(scaled.floor() as i128) }
    }

    pub fn below_fraction(number: &BigRational, precision: i32) -> Self {
        let scaled = (number * BigRational::from_integer(2.into()).pow(precision)).floor();
        scaled.to_i128().map_or(if scaled > BigRational::one() { Self::MAX } else { Self::MIN }, Self::clamped)
    }

    /// `None` is a count with no limit.
    pub fn times(self, count: Option<u64>) -> Self {
        match count {
            Some(0) => Self(0),
            _ if self == Self::MIN => self,
            _ => Self::clamped(self.0.saturating_mul(count.map_or(i128::MAX, i128::from))),
        }
    }

    /// About the number that it stands for, and no more.
    pub fn value(self, precision: i32) -> f64 {
        if self == Self::MIN { f64::NEG_INFINITY } else { (self.0 as f64).next_down() * 2_f64.powi(-precision) }
    }

    /// The most that a cost may be if its sum with `rest` is to be at most `self`. It is exact, or else `MAX`.
    pub fn less(self, rest: Self) -> Self {
        if self == Self::MAX || rest == Self::MIN { Self::MAX } else { Self::clamped(self.0 - rest.0) }
    }
}

impl Add for Units {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        if self.min(other) == Self::MIN { Self::MIN } else { Self::clamped(self.0 + other.0) }
    }
}

impl Sum for Units {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self(0), Add::add)
    }
}

/// The decimal of up to 12 digits that a finite number stands for, with no doubt. Any other is itself, and the second
/// fraction is how far it may be off.
pub fn meaning(number: f64) -> (BigRational, BigRational) {
    let fraction = |number| BigRational::from_float(number).unwrap_or_default();
    let text = format!("{number:.11e}");
    let decimal = || {
        let (digits, exponent) = text.split_once('e')?;
        let power = BigRational::from_integer(10.into()).pow(exponent.parse::<i32>().ok()? - 11);
        let is_meant = (text.parse::<f64>().ok()? - number).abs() <= rounding(number);
        is_meant.then_some(digits.replace('.', "").parse::<BigRational>().ok()? * power)
    };
    match rounding(number) {
        0.0 => (fraction(number), BigRational::default()),
        doubt => decimal().map_or_else(|| (fraction(number), fraction(doubt)), |own| (own, BigRational::default())),
    }
}

impl Step {
    pub fn is_valid(self) -> bool {
        [self.0, self.1].iter().all(|&part| (1..EXACT as u64).contains(&part))
    }

    pub fn value(self) -> f64 {
        self.0 as f64 / self.1 as f64
    }

    pub fn fraction(self) -> BigRational {
        BigRational::new(self.0.into(), self.1.into())
    }

    /// The multiple that the number stands for, if there is one, times the denominator. That is whole.
    pub fn multiple(self, number: f64) -> Option<Interval> {
        let [numerator, denominator] = [self.0 as f64, self.1 as f64];
        if number.fract() == 0.0 && number % numerator == 0.0 {
            return Some(Interval::exact(number) * Interval::exact(denominator));
        }
        let steps = (number / self.value()).round();
        let noise = (DECIMAL * number.abs()).min(DECIMAL_MISS * self.value()).max(2.0 * f64::EPSILON * number.abs());
        let is_near = (number - steps * numerator / denominator).abs() <= noise;
        (number.fract() != 0.0 && steps.abs() < EXACT / 64.0 && is_near)
            .then(|| Interval::exact(steps) * Interval::exact(numerator))
    }

    /// The multiple that is nearest to a number.
    pub fn nearest(self, number: &BigRational) -> BigRational {
        (number / self.fraction()).round() * self.fraction()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fraction(number: f64) -> BigRational {
        BigRational::from_float(number).unwrap()
    }

    #[test]
    fn sums_and_products_lie_just_below_the_exact_ones() {
        let numbers = [0.1, -0.3, 1.0 / 3.0, 7.0, -1e15, 9.007e15, 1e-300, -1e-20, 1e150];
        for (a, b) in numbers.into_iter().flat_map(|a| numbers.map(|b| (a, b))) {
            for (low, exact) in
                [(add_down(a, b), fraction(a) + fraction(b)), (mul_down(a, b), fraction(a) * fraction(b))]
            {
                assert!(fraction(low) <= exact && exact < fraction(low.next_up().next_up()), "{a} and {b}");
            }
        }
        assert_eq!((add_down(3.0, 4e15), mul_down(-3.0, 7.0)), (4e15 + 3.0, -21.0));
        assert_eq!(add_down(f64::INFINITY, f64::NEG_INFINITY), f64::NEG_INFINITY);
        assert_eq!((add_down(f64::MAX, f64::MAX), mul_down(0.0, f64::INFINITY)), (f64::MAX, 0.0));
    }

    #[test]
    fn units_round_down_and_keep_minus_infinity() {
        assert_eq!([0.3, -0.3, -1e-320].map(|number| Units::below(number, 2)), [Units(1), Units(-2), Units(-1)]);
        assert_eq!(Units::below(-1e300, 0) + Units::below(1e300, 0), Units::MIN);
        assert_eq!([Units(-1), Units(0)].map(|units| units.times(None)), [Units::MIN, Units(0)]);
    }

    #[test]
    fn a_short_decimal_is_exact_and_a_long_one_in_doubt() {
        assert_eq!(meaning(0.1 + 0.2), ("3/10".parse().unwrap(), BigRational::default()));
        assert!(meaning(1.0 / 3.0).1 > BigRational::default());
        assert_eq!([0.1 + 0.2, 0.35, 1e15 + 0.25].map(|own| Step(1, 10).multiple(own).is_some()), [true, false, false]);
        assert_eq!([6.0, 1e15 + 1.0].map(|own| Step(3, 1).multiple(own).is_some()), [true, false]);
    }
}
