//! Shares trips out among the vehicles, or proves that they cannot all be driven.
//!
//! Some schedule, if there is any, always gives the next trip to the vehicle that is free first: two vehicles can trade
//! all their later trips. That trip begins before any other could end, since the other could else go first at no loss.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::control::Work;
use crate::engine::types::Span;
use crate::formulation::ResourceExtension;

/// The search gives up after this many steps.
const MAX_STEPS: usize = 20_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Schedule {
    /// By vehicle: its trips in order.
    Found(Vec<Vec<usize>>),
    Impossible,
    Undecided,
}

/// The trips are tried in the order in which they are given.
pub(crate) fn schedule(trips: &[ResourceExtension], vehicles: usize, work: &mut Work) -> Schedule {
    let vehicles = vehicles.min(trips.len());
    let mut left = FixedBitSet::with_capacity(trips.len());
    left.insert_range(..);
    let mut search = Search {
        trips,
        left,
        free_times: vec![f64::NEG_INFINITY; vehicles],
        journeys: vec![Vec::new(); vehicles],
        dead_ends: FxHashMap::default(),
        steps: 0,
    };
    let is_found = search.descend();
    *work += (search.steps * (300 + trips.len() * trips.len() / 2)) as Work;
    match is_found {
        true => Schedule::Found(search.journeys.into_iter().filter(|journey| !journey.is_empty()).collect()),
        false if search.steps > MAX_STEPS => Schedule::Undecided,
        false => Schedule::Impossible,
    }
}

/// Few of the trips that cannot all be driven, if that can be proven of any.
pub(crate) fn conflict(trips: &[ResourceExtension], vehicles: usize, work: &mut Work) -> Option<Vec<usize>> {
    let mut is_impossible = |some: &[usize]| {
        schedule(&some.iter().map(|&trip| trips[trip]).collect::<Vec<_>>(), vehicles, work) == Schedule::Impossible
    };
    let mut kept: Vec<usize> = (0..trips.len()).collect();
    if !is_impossible(&kept) {
        return None;
    }
    for trip in (0..trips.len()).rev() {
        let fewer: Vec<usize> = kept.iter().copied().filter(|&other| other != trip).collect();
        if is_impossible(&fewer) {
            kept = fewer;
        }
    }
    Some(kept)
}

struct Search<'a> {
    trips: &'a [ResourceExtension],
    left: FixedBitSet,
    /// By vehicle.
    free_times: Vec<f64>,
    journeys: Vec<Vec<usize>>,
    /// By the trips that are left: sorted free times from which they cannot be driven.
    dead_ends: FxHashMap<FixedBitSet, Vec<Vec<f64>>>,
    steps: usize,
}

impl Search<'_> {
    fn descend(&mut self) -> bool {
        self.steps += 1;
        let first_free = (0..self.free_times.len()).min_by(|&a, &b| self.free_times[a].total_cmp(&self.free_times[b]));
        let Some(vehicle) = first_free.filter(|_| !self.left.is_clear()) else { return self.left.is_clear() };
        let now = self.free_times[vehicle];
        let spans: Vec<_> = self.left.ones().map(|trip| (trip, Span::of(self.trips[trip], now))).collect();
        if self.is_overloaded(now, &spans) {
            return false;
        }
        let mut times = self.free_times.clone();
        times.sort_by(f64::total_cmp);
        let is_no_later = |known: &Vec<f64>| known.iter().zip(&times).all(|(known, own)| known <= own);
        if self.dead_ends.get(&self.left).is_some_and(|known| known.iter().any(is_no_later)) {
            return false;
        }
        let first_end = spans.iter().map(|(_, span)| span.end).fold(f64::INFINITY, f64::min);
        for (trip, span) in spans.into_iter().filter(|(_, span)| span.start < first_end || span.end == first_end) {
            self.left.remove(trip);
            self.free_times[vehicle] = span.end;
            self.journeys[vehicle].push(trip);
            if self.descend() {
                return true;
            }
            self.journeys[vehicle].pop();
            self.free_times[vehicle] = now;
            self.left.insert(trip);
            if self.steps > MAX_STEPS {
                return false;
            }
        }
        self.dead_ends.entry(self.left.clone()).or_default().push(times);
        false
    }

    /// Whether some trip can no longer start, or too many must be under way just after its latest start.
    fn is_overloaded(&self, now: f64, spans: &[(usize, Span)]) -> bool {
        spans.iter().map(|&(trip, _)| self.trips[trip].max_input).any(|time| {
            let under_way = spans.iter().filter(|(trip, span)| self.trips[*trip].max_input <= time && time < span.end);
            let busy = self.free_times.iter().filter(|&&free_time| free_time > time);
            time < now || under_way.count() + busy.count() > self.free_times.len()
        })
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::SmallRng;
    use rand::{Rng, SeedableRng};

    use super::*;

    /// Tries each trip next on each vehicle.
    fn can_be_driven(trips: &[ResourceExtension], free_times: &mut [f64]) -> bool {
        let goes_next = |trip: usize, vehicle: usize, free_times: &mut [f64]| {
            let now = free_times[vehicle];
            free_times[vehicle] = trips[trip].apply(now);
            let works = now <= trips[trip].max_input
                && can_be_driven(&[&trips[..trip], &trips[trip + 1..]].concat(), free_times);
            free_times[vehicle] = now;
            works
        };
        let vehicles = free_times.len();
        trips.is_empty() || (0..trips.len() * vehicles).any(|at| goes_next(at / vehicles, at % vehicles, free_times))
    }

    #[test]
    fn schedules_and_conflicts_agree_with_brute_force() {
        let mut rng = SmallRng::seed_from_u64(0);
        let mut conflicts = 0;
        for _ in 0..400 {
            let mut number = |most| f64::from(rng.random_range(0..=most));
            let trip = |_| {
                let consumption = number(8);
                ResourceExtension { consumption, lower: consumption + number(12), max_input: number(16) }
            };
            let trips: Vec<_> = (0..6).map(trip).collect();
            let vehicles = 1 + number(2) as usize;
            let is_possible = |trips: &[_]| can_be_driven(trips, &mut vec![f64::NEG_INFINITY; vehicles]);
            if let Schedule::Found(journeys) = schedule(&trips, vehicles, &mut 0) {
                let mut driven = journeys.concat();
                driven.sort_unstable();
                assert!(journeys.len() <= vehicles && driven == [0, 1, 2, 3, 4, 5]);
                for journey in journeys {
                    let end = |now: f64, &trip: &usize| (now <= trips[trip].max_input).then(|| trips[trip].apply(now));
                    assert!(journey.iter().try_fold(0.0, end).is_some());
                }
            } else {
                let some: Vec<_> = conflict(&trips, vehicles, &mut 0).unwrap().iter().map(|&at| trips[at]).collect();
                assert!(!is_possible(&some) && is_possible(&some[1..]));
                conflicts += 1;
            }
        }
        assert!((80..320).contains(&conflicts), "{conflicts}");
    }
}
