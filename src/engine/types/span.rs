//! When a trip is under way, and what the overlap cuts charge for that.

use serde::{Deserialize, Serialize};

use crate::formulation::ResourceExtension;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Span {
    pub start: f64,
    pub end: f64,
}

impl Span {
    /// The shortest span of a trip that starts no earlier than `earliest`, and ends as soon as it can.
    pub fn of(timing: ResourceExtension, earliest: f64) -> Self {
        let start = earliest.max(timing.free_input());
        Self { start, end: timing.apply(start) }
    }

    /// It leaves out its ends, so the trips of one vehicle share no time.
    pub fn contains(self, time: f64) -> bool {
        self.start < time && time < self.end
    }
}

/// The times at which being under way costs something.
#[derive(Clone, Debug, Default)]
pub(crate) struct TimePrices {
    /// Ascending.
    pub times: Vec<f64>,
    /// The price of the first so many times, from none to all.
    pub totals: Vec<f64>,
}

impl TimePrices {
    /// From times and their prices.
    pub fn new(mut prices: Vec<(f64, f64)>) -> Self {
        prices.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut totals = vec![0.0];
        prices.iter().for_each(|(_, price)| totals.push(totals[totals.len() - 1] + price));
        Self { times: prices.into_iter().map(|(time, _)| time).collect(), totals }
    }

    /// The cheapest span of a trip, and its price. It pays to start late only just at one of the times.
    pub fn cheapest(&self, timing: ResourceExtension) -> (Span, f64) {
        let mut span = Span::of(timing, f64::NEG_INFINITY);
        let mut passed = self.times.partition_point(|&time| time <= span.start);
        let mut reached = passed;
        let mut best = (span, f64::INFINITY);
        loop {
            reached = reached.max(passed);
            reached += self.times[reached..].iter().take_while(|&&time| time < span.end).count();
            let price = self.totals[reached] - self.totals[passed];
            if price < best.1 {
                best = (span, price);
            }
            match self.times.get(passed) {
                Some(&time) if time <= timing.max_input && best.1 > 0.0 => span = Span::of(timing, time),
                _ => return best,
            }
            passed += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_trip_starts_where_it_passes_the_cheapest_times() {
        let prices = TimePrices::new(vec![(30.0, 2.0), (10.0, 4.0), (20.0, 1.0), (40.0, 8.0)]);
        let cheapest = |max_input| prices.cheapest(ResourceExtension { consumption: 15.0, lower: 22.0, max_input });
        assert_eq!(cheapest(5.0), (Span { start: 5.0, end: 22.0 }, 5.0));
        assert_eq!(cheapest(9.0), (Span { start: 7.0, end: 22.0 }, 5.0));
        assert_eq!(cheapest(39.0), (Span { start: 10.0, end: 25.0 }, 1.0));
        assert_eq!(cheapest(40.0), (Span { start: 40.0, end: 55.0 }, 0.0));
    }
}
