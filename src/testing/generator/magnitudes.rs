//! How large the numbers of a model are, and how they are written.
//!
//! The rest of the generator thinks in small numbers. All that a path can add to a resource lies on a grid of at least
//! 1e-10 of its size, or is whole, so that no rounding leaves a limit in doubt.

use std::fmt;

use super::{Dice, Features};

/// What people write for "no limit" and "no road".
const HUGE: [f64; 6] = [999_999.0, 2_147_483_647.0, 9_999_999_999.0, 1e12, 1e15, 9.2e18];

/// The units of resources, each with an origin of time that suits it.
const CLOCKS: [(f64, f64); 9] = [
    (1.0, 1.79e9),
    (60.0, 1.79e9),
    (1000.0, 1.79e12),
    (1.0, 1e12),
    (1.0, 1e15),
    (1.0, -1e10),
    (1.0, 1e8),
    (1e-4, 1e4),
    (1e-6, 100.0),
];

/// From this origin on, times are whole.
const WHOLE_TIMES: f64 = 1e9;

/// A number as the language reads it.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Literal(pub f64);

impl Literal {
    /// Without the noise that floating point has left in a product or a sum of short decimals.
    pub fn tidy(value: f64) -> Self {
        let is_whole = value.fract() == 0.0 && value.abs() < 9e15;
        if is_whole { Self(value) } else { Self::with_digits(value, 15) }
    }

    pub fn with_digits(value: f64, digits: usize) -> Self {
        Self(format!("{value:.*e}", digits - 1).parse().expect("a number reads as it is written"))
    }
}

impl fmt::Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A longer run of digits is too large for an `int`.
        if self.0.abs() < 9e15 { write!(f, "{}", self.0 + 0.0) } else { write!(f, "{:e}", self.0) }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Magnitudes {
    /// What a cost or an amount of 1 is written as.
    pub cost_unit: f64,
    pub resource_unit: f64,
    /// What the time 0 is written as.
    pub origin: f64,
    /// As written, a limit that no path comes near.
    pub never: Option<f64>,
    /// In units of cost: what some arcs cost, what all arcs cost beside their length, and a penalty or a fixed cost.
    pub no_road: Option<f64>,
    pub surcharge: Option<f64>,
    pub penalty: Option<f64>,
    pub big_m: Option<f64>,
}

impl Magnitudes {
    pub fn new(dice: &mut Dice, features: Features) -> Self {
        let mut own = Self { cost_unit: 1.0, resource_unit: 1.0, ..Self::default() };
        if features.scaled && dice.percent(50) {
            own.cost_unit = dice.pick(&[1.0, 0.01, 1e-4, 1e6, 1.234567890123]);
            own.resource_unit = dice.pick(&[1.0, 1e-4, 1e6, 1.234567]);
        }
        if features.extreme && dice.percent(55) {
            own.make_extreme(dice);
        }
        own
    }

    fn make_extreme(&mut self, dice: &mut Dice) {
        if dice.percent(15) {
            self.cost_unit = dice.pick(&[1e-6, 1e-6, 1e9]);
        }
        if dice.percent(35) {
            (self.resource_unit, self.origin) = dice.pick(&CLOCKS);
        } else if dice.percent(15) {
            self.resource_unit = dice.pick(&[1e-6, 1e12]);
        }
        let reached = 1e4 * self.resource_unit + 2.0 * self.origin.abs();
        let unreached: Vec<_> = HUGE.into_iter().filter(|&huge| huge > reached).collect();
        self.never = dice.percent(45).then(|| dice.pick(&unreached));
        let mut huge_cost = |chance, sizes: &[f64]| {
            let size = dice.pick(sizes) / self.cost_unit;
            (dice.percent(chance) && size > 1e3).then_some(size)
        };
        self.no_road = huge_cost(35, &[999_999.0, 1e9, 1e12, 1e14, 1e15, 1e15]);
        self.surcharge = huge_cost(20, &[1e6, 1e8, 1e9, 1e9, 1e11, 1e13]);
        self.penalty = huge_cost(30, &[1e6, 1e8, 1e9, 1e11, 1e13, 1e15]);
        self.big_m = dice.percent(40).then(|| dice.pick(&[1e4, 1e6, 1e7, 1e9]));
    }

    pub fn cost(&self, cost: f64) -> Literal {
        Literal::tidy(denoised(cost) * self.cost_unit)
    }

    pub fn amount(&self, amount: f64) -> Literal {
        Literal::tidy(denoised(amount) * self.resource_unit)
    }

    pub fn duration(&self, duration: f64) -> Literal {
        let amount = self.amount(duration);
        if self.has_whole_times() { Literal(amount.0.round()) } else { amount }
    }

    pub fn moment(&self, time: f64) -> Literal {
        Literal::tidy(self.origin + self.duration(time).0)
    }

    pub fn has_whole_times(&self) -> bool {
        self.origin.abs() >= WHOLE_TIMES
    }

    pub fn no_limit(&self) -> Literal {
        Literal(self.never.unwrap_or(f64::INFINITY))
    }
}

/// A difference of short decimals has noise in more digits than `tidy` drops.
fn denoised(value: f64) -> f64 {
    if value.abs() < 1e3 { (value * 1e12).round() / 1e12 } else { value }
}
