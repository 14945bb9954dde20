//! Exact fractions, with both infinities. An overflow panics, so no result is ever rounded.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};
use std::str::FromStr;

const OVERFLOW: &str = "a fraction needs more than 128 bits";

/// In lowest terms. The denominator of an infinity is 0.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Rational {
    numerator: i128,
    denominator: i128,
}

impl Rational {
    pub const ZERO: Self = Self::whole(0);
    pub const ONE: Self = Self::whole(1);
    pub const INFINITY: Self = Self { numerator: 1, denominator: 0 };

    pub const fn whole(numerator: i128) -> Self {
        Self { numerator, denominator: 1 }
    }

    /// The shortest decimal that reads as `value`, which is the number as the model wrote it.
    pub fn written(value: f64) -> Self {
        if value.is_infinite() {
            Self { numerator: value.signum() as i128, denominator: 0 }
        } else if value.fract() == 0.0 && value.abs() < 2_f64.powi(53) {
            Self::whole(i128::from(value as i64))
        } else {
            format!("{value:e}").parse().expect(OVERFLOW)
        }
    }

    fn reduced(numerator: i128, denominator: i128) -> Self {
        let common = gcd(numerator, denominator);
        Self { numerator: numerator / common, denominator: denominator / common }
    }

    pub fn to_f64(self) -> f64 {
        self.numerator as f64 / self.denominator as f64
    }

    pub fn is_zero(self) -> bool {
        self.numerator == 0
    }

    pub fn is_positive(self) -> bool {
        self.numerator > 0
    }

    pub fn is_finite(self) -> bool {
        self.denominator != 0
    }

    pub fn abs(self) -> Self {
        Self { numerator: self.numerator.abs(), ..self }
    }

    pub fn floor(self) -> Self {
        if self.is_finite() { Self::whole(self.numerator.div_euclid(self.denominator)) } else { self }
    }

    pub fn ceil(self) -> Self {
        -(-self).floor()
    }

    /// The largest number of which both are multiples.
    pub fn common_step(self, other: Self) -> Self {
        let denominator = product(self.denominator / gcd(self.denominator, other.denominator), other.denominator);
        Self::reduced(gcd(self.numerator, other.numerator), denominator)
    }
}

fn product(a: i128, b: i128) -> i128 {
    a.checked_mul(b).expect(OVERFLOW)
}

fn gcd(a: i128, b: i128) -> i128 {
    let mut pair = (a.abs(), b.abs());
    while pair.1 > 1 {
        pair = (pair.1, pair.0 % pair.1);
    }
    if pair.1 == 1 { 1 } else { pair.0 }
}

/// Of opposite infinities the second wins, as a refill does after an infinite use.
impl Add for Rational {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let sum = |a: i128, b| a.checked_add(b).expect(OVERFLOW);
        match (self.denominator, other.denominator) {
            (1, 1) => Self::whole(sum(self.numerator, other.numerator)),
            (_, 0) => other,
            (0, _) => self,
            (a, b) => {
                let common = gcd(a, b);
                let numerator = sum(product(self.numerator, b / common), product(other.numerator, a / common));
                let cancelled = gcd(numerator, common);
                Self { numerator: numerator / cancelled, denominator: product(a / common, b / cancelled) }
            }
        }
    }
}

impl AddAssign for Rational {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Neg for Rational {
    type Output = Self;

    fn neg(self) -> Self {
        Self { numerator: -self.numerator, ..self }
    }
}

impl Sub for Rational {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

/// Zero times infinity is zero.
impl Mul for Rational {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::ZERO;
        }
        let first = gcd(self.numerator, other.denominator);
        let second = gcd(other.numerator, self.denominator);
        Self {
            numerator: product(self.numerator / first, other.numerator / second),
            denominator: product(self.denominator / second, other.denominator / first),
        }
    }
}

impl Div for Rational {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        assert!(!other.is_zero(), "a division by zero");
        self.mul(Self { numerator: other.denominator * other.numerator.signum(), denominator: other.numerator.abs() })
    }
}

impl Ord for Rational {
    fn cmp(&self, other: &Self) -> Ordering {
        if self.denominator == other.denominator {
            return self.numerator.cmp(&other.numerator);
        }
        match (self.numerator.checked_mul(other.denominator), other.numerator.checked_mul(self.denominator)) {
            (Some(own), Some(others)) => own.cmp(&others),
            _ => (*self - *other).numerator.cmp(&0),
        }
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Reads `-1.25`, `1e15` or `7/3`.
impl FromStr for Rational {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if let Some((numerator, denominator)) = text.split_once('/') {
            return Ok(numerator.parse::<Self>()? / denominator.parse()?);
        }
        let decimal = || {
            let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
            let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
            let digits: i128 = format!("{whole}{fraction}").parse().ok()?;
            let exponent = exponent.parse::<i32>().ok()? - fraction.len() as i32;
            let power = 10_i128.checked_pow(exponent.unsigned_abs())?;
            Some(if exponent < 0 { Self::reduced(digits, power) } else { Self::whole(digits.checked_mul(power)?) })
        };
        decimal().ok_or_else(|| format!("`{text}` is no number of 38 digits"))
    }
}

/// A decimal where there is one.
impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.denominator <= 1 {
            return if self.is_finite() { self.numerator.fmt(f) } else { self.to_f64().fmt(f) };
        }
        let Some(places) = (1..38).find(|&places| 10_i128.pow(places) % self.denominator == 0) else {
            return write!(f, "{}/{}", self.numerator, self.denominator);
        };
        let sign = if self.numerator < 0 { "-" } else { "" };
        let size = self.numerator.abs();
        let fraction = size % self.denominator * (10_i128.pow(places) / self.denominator);
        write!(f, "{sign}{}.{fraction:0width$}", size / self.denominator, width = places as usize)
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[test]
fn decimals_add_up_as_written() {
    let number = Rational::written;
    assert_eq!(number(0.1) + number(0.2), number(0.3));
    assert_eq!(number(0.25) - number(0.25), Rational::ZERO);
    assert_eq!((number(-1e15) - number(1e-6)).to_string(), "-1000000000000000.000001");
    assert_eq!(number(0.7) / number(-0.3), "-7/3".parse().unwrap());
    assert_eq!((number(-2.5).floor(), number(-2.5).ceil()), (number(-3.0), number(-2.0)));
    assert_eq!(number(0.75).common_step(number(-1.2)), number(0.15));
    assert!(-Rational::INFINITY < number(-0.5) && number(9.2e18) < Rational::INFINITY / number(2.5));
    assert_eq!(number(-1.5) * Rational::INFINITY, -Rational::INFINITY);
}
