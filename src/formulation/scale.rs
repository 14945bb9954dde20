//! The objective as the engine sees it: minimised, without its constant, and scaled to suit the LP's tolerances.

use crate::rounded::Rounded;
use crate::tolerance::{
    MAX_OPTIMALITY, MIN_OPTIMALITY, MIN_ROUNDOFF, OPTIMALITY, RELATIVE_OPTIMALITY, REORDERED_SUM, of_optimality,
};

/// Scaled terms lie between the first two if they can, and else small ones go first, up to the third.
const SMALL_TERM: f64 = 1e-3;
const LARGE_TERM: f64 = 1e3;
const LARGEST_TERM: f64 = 1e6;

/// A claim lies one and a half margins below the optimum, and a later objective may give up one more.
const CHECKED_MARGIN: f64 = 0.35;

#[derive(Clone, Debug)]
pub(crate) struct Scale {
    /// Negative when maximising.
    pub factor: f64,
    pub constant: f64,
    /// What one unit paid by a program adds to the scaled objective.
    pub dependent_cost: f64,
    /// The scaled values of all solutions on the networks are multiples of this.
    pub step: Option<f64>,
    /// The scaled cost of a typical arc.
    pub typical: f64,
    /// The same without the prizes and fixed costs that may have raised it.
    pub length: f64,
    /// The largest scaled cost of an arc or a free variable, outliers such as "no road" apart.
    pub largest: f64,
    /// The size of the scaled costs that may cancel in a solution.
    pub cancellation: f64,
    /// The round-off in a bound, as a share of the size of its terms.
    pub precision: f64,
    /// What the checker takes for a typical cost, if the run writes a certificate.
    pub checked_typical: Option<f64>,
}

impl Scale {
    /// The cost of one of `Arcs::lengths`, which are not scaled.
    #[inline]
    pub fn of_length(&self, length: f32) -> f64 {
        self.factor.abs() * f64::from(length)
    }

    pub fn to_model(&self, scaled: f64) -> f64 {
        self.to_net(scaled) + self.constant
    }

    /// The same for a bound, which stays one where the constant cancels most of it.
    pub fn bound_to_model(&self, scaled: f64) -> f64 {
        let sum = Rounded::from(self.to_net(scaled)) + Rounded::from(self.constant);
        let cancels = sum.value.abs() < self.constant.abs() / 2.0;
        if cancels { sum.value - self.factor.signum() * sum.error } else { sum.value }
    }

    pub fn to_engine(&self, value: f64) -> f64 {
        self.net_to_engine(value - self.constant)
    }

    /// To the model's units and sense, but without its constant.
    pub fn to_net(&self, scaled: f64) -> f64 {
        scaled / self.factor
    }

    pub fn net_to_engine(&self, net: f64) -> f64 {
        net * self.factor
    }

    /// The size of the model's value, constant included, in scaled units.
    pub fn magnitude(&self, scaled: f64) -> f64 {
        (self.to_model(scaled) * self.factor).abs()
    }

    /// What a gap at this value is wide or narrow against. Penalties for skipped sets are prizes here, which swell the value
    /// until the model's constant takes them out again. Any other constant says nothing of the gap.
    pub fn size(&self, scaled: f64) -> f64 {
        scaled.abs().min(self.magnitude(scaled)).max(self.typical)
    }

    /// The step in the model's units.
    pub fn model_step(&self) -> Option<f64> {
        self.step.map(|step| step / self.factor.abs())
    }

    /// A solution's value without its round-off. One from outside may use arcs that presolve has dropped as dominated,
    /// and lie between two steps. It counts as the higher one, so that the lower is still looked for.
    pub fn value_on_step(&self, value: f64) -> f64 {
        self.step
            .map_or(value, |step| step * ((value - (4.0 * self.roundoff(value)).min(step / 2.0)) / step).ceil() + 0.0)
    }

    /// The least value that a solution can have if none is below `bound`, give or take what pricing neglects.
    pub fn round_up(&self, bound: f64) -> f64 {
        match self.step {
            Some(step) if bound.is_finite() => {
                step * ((bound - MIN_ROUNDOFF - REORDERED_SUM * bound.abs()) / step).ceil()
            }
            _ => bound,
        }
    }

    /// The most round-off in the cost of a solution that is worth about `value`.
    pub fn roundoff(&self, value: f64) -> f64 {
        MIN_ROUNDOFF + self.precision * (value.abs() + self.cancellation)
    }

    /// How much better than `value` a solution must be to be looked for: a step less the round-off, or else half of what
    /// `optimal` may be off by. The other half is for what pricing neglects.
    pub fn margin(&self, value: f64) -> f64 {
        if let Some(step) = self.step {
            return step - self.roundoff(value).min(step / 2.0);
        }
        let magnitude = self.magnitude(value);
        // A quarter, since what is typical is a matter of taste.
        let of_small = OPTIMALITY / 4.0 * self.typical.min(magnitude.max(self.cancellation));
        // Penalties that cancel against the constant leave their round-off in a small objective.
        let of_large = (RELATIVE_OPTIMALITY * magnitude).max(16.0 * self.precision * (value.abs() + self.cancellation));
        let margin = of_small.max(of_large).clamp(MIN_OPTIMALITY * self.typical, MAX_OPTIMALITY * self.length) / 2.0;
        self.checked_typical.map_or(margin, |typical| margin.min(CHECKED_MARGIN * of_optimality(typical, magnitude)))
    }
}

/// The power of two by which to multiply a row, given its coefficients and what each term typically amounts to. It
/// brings the largest coefficient near 1, unless the LP's tolerances would then hide some term.
pub(crate) fn row_scale(terms: impl Iterator<Item = (f64, f64)>) -> f64 {
    let mut coefficient = 0.0_f64;
    let mut smallest = f64::INFINITY;
    let mut largest = 0.0_f64;
    for (own, size) in terms.filter(|term| term.1 != 0.0) {
        coefficient = coefficient.max(own.abs());
        smallest = smallest.min(size.abs());
        largest = largest.max(size.abs());
    }
    if largest == 0.0 {
        return 1.0;
    }
    let usual = (1.0 / coefficient).min(LARGE_TERM / largest);
    usual.max((SMALL_TERM / smallest).min(LARGEST_TERM / largest)).log2().ceil().exp2()
}
