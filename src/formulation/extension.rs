//! What an arc does to the resources. Every resource is disposable here: lower is better.

use serde::{Deserialize, Serialize};

/// `x` becomes `max(lower, x + consumption)`, provided that `x <= max_input`. A refill consumes minus infinity.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ResourceExtension {
    pub consumption: f64,
    pub lower: f64,
    pub max_input: f64,
}

impl ResourceExtension {
    pub const IDENTITY: Self = Self { consumption: 0.0, lower: f64::NEG_INFINITY, max_input: f64::INFINITY };

    /// The new value, whatever the limit says.
    #[inline(always)]
    pub fn apply(self, value: f64) -> f64 {
        let moved = value + self.consumption;
        if moved > self.lower { moved } else { self.lower }
    }

    /// The same arc for backward values. A backward value is minus the highest forward value from which the rest of
    /// the path works, so that it obeys the same rule, and two halves fit if `forward <= -backward`.
    #[inline(always)]
    pub fn reversed(self) -> Self {
        Self { consumption: self.consumption, lower: -self.max_input, max_input: -self.lower }
    }

    /// This resource extension followed by `next`, if any value gets through both.
    pub fn then(self, next: Self) -> Option<Self> {
        (self.lower <= next.max_input).then(|| self.followed_by(next))
    }

    /// The same where some value is known to get through.
    #[inline(always)]
    pub fn followed_by(self, next: Self) -> Self {
        Self {
            consumption: self.consumption + next.consumption,
            lower: next.apply(self.lower),
            max_input: self.max_input.min(next.max_input - self.consumption),
        }
    }

    /// The highest feasible input that gives no more than the lowest one does.
    pub fn free_input(self) -> f64 {
        self.max_input.min(self.lower - self.consumption)
    }

    /// Whether every value that `other` accepts gets through and ends no higher, give or take `slack`.
    /// Both lower limits must be those reached from the lowest value.
    pub fn dominates(self, other: Self, slack: f64) -> bool {
        // The consumptions are compared as they are: added to a huge limit, their difference would be lost.
        let at_the_top =
            self.consumption <= other.consumption + slack || other.max_input + self.consumption <= other.lower + slack;
        at_the_top && self.max_input + slack >= other.max_input && self.lower <= other.lower + slack
    }
}

/// One resource's hold on another: the new value of `to` is at least the old value of `from` plus `gain`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ResourceDependency {
    pub from: u32,
    pub to: u32,
    pub gain: f64,
}
