//! What an arc does to the resources. Every resource is disposable here: lower is better.

/// `x` becomes `max(floor, x + gain)`, provided that `x <= limit`. A refill has a gain of minus infinity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Transfer {
    pub gain: f64,
    pub floor: f64,
    pub limit: f64,
}

impl Transfer {
    pub const IDENTITY: Self = Self { gain: 0.0, floor: f64::NEG_INFINITY, limit: f64::INFINITY };

    /// The new value, whatever the limit says.
    #[inline(always)]
    pub fn apply(self, value: f64) -> f64 {
        let moved = value + self.gain;
        if moved > self.floor { moved } else { self.floor }
    }

    /// The same arc for backward values. A backward value is minus the highest forward value from which the rest of
    /// the path works, so that it obeys the same rule, and two halves fit if `forward <= -backward`.
    #[inline(always)]
    pub fn reversed(self) -> Self {
        Self { gain: self.gain, floor: -self.limit, limit: -self.floor }
    }

    /// This transfer followed by `next`, if any value gets through both.
    pub fn then(self, next: Self) -> Option<Self> {
        (self.floor <= next.limit).then(|| Self {
            gain: self.gain + next.gain,
            floor: next.apply(self.floor),
            limit: self.limit.min(next.limit - self.gain),
        })
    }

    /// Whether every value that `other` accepts gets through and ends no higher, give or take `slack`.
    /// Both floors must be those reached from the lowest value.
    pub fn dominates(self, other: Self, slack: f64) -> bool {
        // The gains are compared as they are: added to a huge limit, their difference would be lost.
        let at_the_top = self.gain <= other.gain + slack || other.limit + self.gain <= other.floor + slack;
        at_the_top && self.limit + slack >= other.limit && self.floor <= other.floor + slack
    }
}

/// One resource's hold on another: the new value of `to` is at least the old value of `from` plus `gain`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Link {
    pub from: u32,
    pub to: u32,
    pub gain: f64,
}
