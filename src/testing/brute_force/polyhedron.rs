//! Linear programs over a few real variables, by Fourier-Motzkin elimination.

use crate::testing::rational::Rational;

/// `coefficients * x <= limit`.
#[derive(Clone)]
struct Inequality {
    coefficients: Vec<Rational>,
    limit: Rational,
}

impl Inequality {
    /// The combination of the two in which a variable cancels. Its coefficients must have opposite signs.
    fn without(&self, other: &Self, variable: usize) -> Self {
        let times = -self.coefficients[variable] / other.coefficients[variable];
        let pairs = self.coefficients.iter().zip(&other.coefficients);
        Self {
            coefficients: pairs.map(|(&own, &other)| own + times * other).collect(),
            limit: self.limit + times * other.limit,
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Polyhedron(Vec<Inequality>);

impl Polyhedron {
    /// Adds `lower <= coefficients * x <= upper`.
    pub fn restrict(&mut self, coefficients: &[Rational], lower: Rational, upper: Rational) {
        if upper.is_finite() {
            self.0.push(Inequality { coefficients: coefficients.to_vec(), limit: upper });
        }
        if lower.is_finite() {
            self.0.push(Inequality { coefficients: coefficients.iter().map(|&own| -own).collect(), limit: -lower });
        }
    }

    /// The least and the greatest value of `direction * x`, unless there is no point.
    pub fn range(&self, direction: &[Rational]) -> Option<(Rational, Rational)> {
        // One more variable equals the value, and is all that is left in the end.
        let value = direction.len();
        let mut lifted = self.clone();
        lifted.0.iter_mut().for_each(|inequality| inequality.coefficients.push(Rational::ZERO));
        lifted.restrict(&[direction, &[-Rational::ONE]].concat(), Rational::ZERO, Rational::ZERO);
        (0..value).for_each(|variable| lifted.eliminate(variable));
        let mut least = -Rational::INFINITY;
        let mut most = Rational::INFINITY;
        for Inequality { coefficients, limit } in lifted.0 {
            match coefficients[value] {
                Rational::ZERO if limit < Rational::ZERO => return None,
                Rational::ZERO => {}
                factor if factor.is_positive() => most = most.min(limit / factor),
                factor => least = least.max(limit / factor),
            }
        }
        (least <= most).then_some((least, most))
    }

    fn eliminate(&mut self, variable: usize) {
        let holding: Vec<_> = self.0.extract_if(.., |own| !own.coefficients[variable].is_zero()).collect();
        for above in holding.iter().filter(|own| own.coefficients[variable].is_positive()) {
            let below = holding.iter().filter(|own| !own.coefficients[variable].is_positive());
            self.0.extend(below.map(|below| above.without(below, variable)));
        }
    }
}
