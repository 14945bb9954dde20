//! Removes strings of sets from the routes around a seed (Christiaens and Vanden Berghe, Transportation Science 2020).

use super::data::SearchData;
use super::shape::NONE;
use super::state::State;
use super::tuning::{TUNING, WORK};
use crate::control::Work;

impl<const R: usize> State<'_, R> {
    pub fn ruin(&mut self, data: &SearchData<'_, R>, seed: u32) {
        let driven = self.routes.iter().filter(|route| route.is_driven());
        let (count, visits) = driven.fold((0, 0), |sum, route| (sum.0 + 1, sum.1 + route.visits.len() - 2));
        let longest = (visits as f64 / f64::from(count.max(1))).clamp(1.0, TUNING.longest_string);
        let max_strings = (4.0 * TUNING.removed / (1.0 + longest) - 1.0).max(1.0);
        let mut strings = 1 + (self.fraction() * max_strings) as usize;
        let mut unvisited = if data.has_optional_sets { self.below(TUNING.unvisited) + 1 } else { 1 };

        let near = || std::iter::once(seed).chain(data.neighbours[seed as usize].iter().copied());
        for set in near() {
            if self.places[set as usize] == NONE {
                self.waiting.push(set);
                self.waiting.extend(Some(data.shape.partners[set as usize]).filter(|&partner| partner != NONE));
                unvisited -= 1;
            }
            if unvisited == 0 || !data.has_optional_sets {
                break;
            }
        }
        self.marks.clear(self.routes.len());
        for set in near() {
            let route = self.places[set as usize];
            self.work += WORK.neighbour;
            if route != NONE && self.marks.insert(route as usize) {
                self.remove_string(data, route as usize, set, longest);
                strings -= 1;
                if strings == 0 {
                    break;
                }
            }
        }
    }

    /// Removes a string that holds `set`, or one with a gap of sets that stay.
    fn remove_string(&mut self, data: &SearchData<'_, R>, route: usize, set: u32, longest: f64) {
        let size = self.routes[route].inner().len();
        let position = self.routes[route].position(set);
        let length = (1 + (self.fraction() * longest.min(size as f64)) as usize).min(size);
        let mut gap = 0;
        if length > 1 && length < size && self.chance(TUNING.split_string) {
            gap = 1;
            while length + gap < size && self.chance(TUNING.longer_gap) {
                gap += 1;
            }
        }
        let span = length + gap;
        let earliest = (position + 1).saturating_sub(span).max(1);
        let latest = position.min(size + 1 - span);
        let first = earliest + self.below(latest - earliest + 1);
        let gap_start = first + 1 + self.below(length - 1);
        for position in (first..first + span).filter(|position| !(gap_start..gap_start + gap).contains(position)) {
            self.unplace(data, self.routes[route].visits[position].set);
        }
        self.close_gaps(data, route);
    }

    pub fn empty_route(&mut self, data: &SearchData<'_, R>, route: usize) {
        for position in 1..=self.routes[route].inner().len() {
            self.unplace(data, self.routes[route].visits[position].set);
        }
        self.close_gaps(data, route);
    }

    pub fn remove(&mut self, data: &SearchData<'_, R>, set: u32) {
        let route = self.places[set as usize] as usize;
        self.unplace(data, set);
        self.close_gaps(data, route);
    }

    fn unplace(&mut self, data: &SearchData<'_, R>, set: u32) {
        for set in [set, data.shape.partners[set as usize]] {
            if self.places.get(set as usize).is_some_and(|&place| place != NONE) {
                self.place(data, set, NONE);
                self.waiting.push(set);
            }
        }
    }

    /// Drops the visits to sets that have lost their place, and bridges each gap with the best leg.
    fn close_gaps(&mut self, data: &SearchData<'_, R>, number: usize) {
        self.open(data, number);
        let route = &mut self.routes[number];
        let graph = &data.graphs[route.subproblem];
        let mut kept = 1;
        let mut is_after_gap = false;
        for position in 1..route.visits.len() {
            let mut visit = route.visits[position];
            if self.places.get(visit.set as usize) == Some(&NONE) {
                is_after_gap = true;
                continue;
            }
            if std::mem::take(&mut is_after_gap) {
                let before = &route.visits[kept - 1];
                visit.leg = graph.legs.cheapest(before.vertex, visit.vertex);
                if graph.legs.has_parallels() {
                    let mut least = f64::INFINITY;
                    for leg in graph.legs.between(before.vertex, visit.vertex) {
                        let value = graph.bridge(leg, before.forward, &visit.backward, &self.weights);
                        self.work += WORK.test + graph.step_work;
                        if value < least {
                            least = value;
                            visit.leg = leg;
                        }
                    }
                }
            }
            route.visits[kept] = visit;
            kept += 1;
        }
        self.work += WORK.string + WORK.copy * route.visits.len() as Work;
        route.visits.truncate(kept);
        self.close(data, number);
    }
}
