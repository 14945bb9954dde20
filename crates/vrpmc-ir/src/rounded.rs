//! Numbers that know how much rounding they have met, and sums that meet none.

use std::ops::{Add, AddAssign, Neg};

use crate::tolerance::{ROUNDING, rounding};

/// A computed number, and how far it may be from the one that exact arithmetic on the data would give.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rounded {
    pub value: f64,
    pub error: f64,
}

impl From<f64> for Rounded {
    fn from(value: f64) -> Self {
        Self { value, error: rounding(value) }
    }
}

impl Rounded {
    /// The result of one operation, whose operands bring this error.
    fn result(value: f64, inherited: f64) -> Self {
        match value.is_finite() {
            true if inherited > 0.0 => Self { value, error: inherited + ROUNDING * value.abs() },
            _ => value.into(),
        }
    }

    /// Zero times anything is zero, infinity included.
    pub fn times(self, factor: f64) -> Self {
        match factor.abs() {
            0.0 => Self::default(),
            1.0 => Self { value: factor * self.value, ..self },
            size => Self::result(factor * self.value, size * self.error + rounding(factor) * self.value.abs()),
        }
    }

    /// As `f64::max`, it passes over a NaN. The error of a number that is clearly lower is forgotten.
    pub fn max(self, other: Self) -> Self {
        let value = self.value.max(other.value);
        let reach = |number: Self| number.error - (value - number.value);
        Self { value, error: reach(self).max(reach(other)).max(0.0) }
    }

    pub fn min(self, other: Self) -> Self {
        -(-self).max(-other)
    }

    /// Whether it is above the limit by more than rounding explains.
    pub fn exceeds(self, limit: f64) -> bool {
        self.value > limit && self.value - limit > self.error + rounding(limit)
    }

    pub fn is_below(self, limit: f64) -> bool {
        (-self).exceeds(-limit)
    }
}

impl Add for Rounded {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (value, error) = (self.value + other.value, self.error + other.error);
        if self.value == 0.0 || other.value == 0.0 { Self { value, error } } else { Self::result(value, error) }
    }
}

impl Neg for Rounded {
    type Output = Self;

    fn neg(self) -> Self {
        Self { value: -self.value, ..self }
    }
}

/// Neumaier's compensated sum: large terms that cancel leave the small ones whole.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct AccurateSum {
    sum: f64,
    lost: f64,
}

impl AccurateSum {
    /// Two numbers whose exact sum it is.
    pub fn parts(self) -> [f64; 2] {
        [self.sum, if self.sum.is_finite() { self.lost } else { 0.0 }]
    }

    pub fn value(self) -> f64 {
        let [sum, lost] = self.parts();
        sum + lost
    }
}

impl AddAssign<f64> for AccurateSum {
    #[inline]
    fn add_assign(&mut self, term: f64) {
        let next = self.sum + term;
        self.lost += if self.sum.abs() >= term.abs() { (self.sum - next) + term } else { (term - next) + self.sum };
        self.sum = next;
    }
}

pub fn accurate_sum(terms: impl IntoIterator<Item = f64>) -> f64 {
    let mut sum = AccurateSum::default();
    terms.into_iter().for_each(|term| sum += term);
    sum.value()
}

#[cfg(test)]
mod tests {
    use super::{Rounded, accurate_sum};

    fn sum(numbers: &[f64]) -> Rounded {
        numbers.iter().fold(Rounded::default(), |sum, &number| sum + number.into())
    }

    #[test]
    fn a_tie_holds_and_whole_numbers_are_exact() {
        assert!(!sum(&[0.1, 0.2]).exceeds(0.3) && sum(&[0.1, 0.2]).exceeds(0.299_999_999_999_99));
        assert!(!sum(&[0.1; 10_000]).exceeds(1000.0) && !sum(&[0.1; 10_000]).is_below(1000.0));
        assert!(!sum(&[1e9, 0.1, -1e9]).exceeds(0.1) && sum(&[1e9, 0.1, -1e9]).exceeds(0.0999));
        assert!(sum(&[4e15, 1.0]).exceeds(4e15));
    }

    #[test]
    fn a_higher_number_ends_the_error_of_a_lower_one() {
        assert_eq!(sum(&[-1e12, 0.1]).max(5.0.into()), 5.0.into());
    }

    #[test]
    fn small_terms_outlast_large_ones() {
        assert_eq!(accurate_sum([1e16, 0.25, -1e16]), 0.25);
        assert_eq!(accurate_sum([1.0, f64::NEG_INFINITY]), f64::NEG_INFINITY);
    }
}
