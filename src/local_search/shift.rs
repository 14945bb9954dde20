//! A route's duration, where it leaves when that is best.
//!
//! Its legs compose to one extension of the clock. The least duration is the larger of that one's consumption and its
//! earliest end less its latest start (Savelsbergh 1992), so a change to a route is priced in constant time.

use super::graph::positive;
use crate::formulation::ResourceExtension;

#[derive(Clone, Copy, Debug)]
pub(super) struct Shift {
    /// The clock, among the network's resources and among the slots.
    pub resource: usize,
    pub slot: usize,
    pub price: f64,
    pub limit: f64,
}

/// What a route's duration adds to its legs, whose costs have the driving and the service.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Idling {
    pub cost: f64,
    /// Counts as an excess of the clock.
    pub overtime: f64,
}

impl Shift {
    #[inline(always)]
    pub fn idling(&self, whole: ResourceExtension) -> Idling {
        let waiting = positive(whole.lower - whole.max_input - whole.consumption);
        Idling { cost: self.price * waiting, overtime: positive(whole.consumption + waiting - self.limit) }
    }

    #[inline(always)]
    pub fn value(&self, idling: Idling, weights: &[f64]) -> f64 {
        idling.cost + weights[self.slot] * idling.overtime
    }
}

/// One stretch after another. One that ends too late for the next is cut short, as its excess is counted elsewhere.
#[inline(always)]
pub(super) fn join(first: ResourceExtension, second: ResourceExtension) -> ResourceExtension {
    let late = positive(first.lower - second.max_input);
    ResourceExtension { lower: first.lower - late, ..first }
        .followed_by(ResourceExtension { max_input: second.max_input + late, ..second })
}
