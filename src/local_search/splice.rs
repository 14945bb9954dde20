//! Moves that keep long stretches of routes whole, which single insertions would hardly ever rebuild.

use std::ops::Range;

use super::data::SearchData;
use super::shape::NONE;
use super::shift::join;
use super::state::State;
use super::tuning::{TUNING, WORK};
use crate::control::Work;
use crate::formulation::ResourceExtension;

impl<const R: usize> State<'_, R> {
    /// Makes a random move at `seed`, and says whether there was one.
    pub fn splice(&mut self, data: &SearchData<'_, R>, seed: u32) -> bool {
        let near = &data.neighbours[seed as usize];
        let own = self.places[seed as usize];
        if own == NONE || near.is_empty() || data.shape.has_pairs {
            return false;
        }
        let other_set = self.partner_for_splice(data, seed);
        let own = own as usize;
        let other = self.places[other_set as usize] as usize;
        if other == NONE as usize {
            return false;
        }
        let mut sequences = std::mem::take(&mut self.sequences);
        let [first, second] = &mut sequences;
        for (sequence, route) in [(&mut *first, own), (&mut *second, other)] {
            sequence.clear();
            sequence.extend(self.routes[route].sets());
        }
        self.work += WORK.string + (first.len() + second.len()) as Work;
        // Both count the sets up to and including their own.
        let here = self.routes[own].position(seed);
        let there = self.routes[other].position(other_set);
        let subproblem = self.routes[own].subproblem;
        let mut second_route = Some((other, self.routes[other].subproblem));
        let graph = &data.graphs[subproblem];

        if graph.legs.has_parallels() && self.chance(TUNING.trip_move) {
            let ours = self.trip(data, own, here);
            let partner = self.below(self.routes.len());
            let size = self.routes[partner].inner().len();
            if size == 0 {
                second.clear();
                second.extend(first.drain(ours));
                second_route = self.new_route(data, subproblem);
                if second_route.is_none() {
                    first.append(second);
                }
            } else {
                let position = 1 + self.below(size);
                let mut theirs = self.trip(data, partner, position);
                if partner == own || self.chance(0.5) {
                    let end = if self.chance(0.5) { theirs.start } else { theirs.end };
                    theirs = end..end;
                }
                second_route = (partner != own).then_some((partner, self.routes[partner].subproblem));
                if partner != own {
                    second.clear();
                    second.extend(self.routes[partner].sets());
                    exchange(first, ours, second, theirs);
                } else if theirs.start <= ours.start {
                    first[theirs.start..ours.end].rotate_right(ours.len());
                } else {
                    first[ours.start..theirs.start].rotate_left(ours.len());
                }
            }
        } else if own != other {
            let ours = here..first.len();
            let theirs = second.len();
            if graph.network().symmetry.is_some() && self.chance(0.5) {
                second.reverse();
                exchange(first, ours, second, theirs - there..theirs);
            } else {
                exchange(first, ours, second, there - 1..theirs);
            }
        } else if self.chance(TUNING.split_route) {
            second.clear();
            second.extend(first.drain(here..));
            second_route = self.new_route(data, subproblem);
            if second_route.is_none() {
                first.splice(..0, second.drain(..));
            }
        } else {
            first[here.min(there)..here.max(there)].reverse();
            second_route = None;
        }
        self.rebuild(data, own, subproblem, first);
        if let Some((route, subproblem)) = second_route {
            self.rebuild(data, route, subproblem, second);
        }
        self.sequences = sequences;
        true
    }

    /// A near set. Where exchanging tails can be priced at once, it is the best of a few.
    fn partner_for_splice(&mut self, data: &SearchData<'_, R>, seed: u32) -> u32 {
        let near = &data.neighbours[seed as usize];
        let count = near.len().min(TUNING.splice_neighbours);
        let first = near[self.below(count)];
        let Some(mut least) = self.tail_exchange(data, seed, first).map(|added| (added, first)) else {
            return first;
        };
        for _ in 1..TUNING.splice_tries {
            let other = near[self.below(count)];
            if let Some(added) = self.tail_exchange(data, seed, other).filter(|&added| added < least.0) {
                least = (added, other);
            }
        }
        least.1
    }

    /// About what it adds to go on from `set` to `other` and the rest of its route, if that is another of one subproblem.
    fn tail_exchange(&mut self, data: &SearchData<'_, R>, set: u32, other: u32) -> Option<f64> {
        let [own, theirs] = [set, other].map(|set| self.places[set as usize] as usize);
        let first = &self.routes[own];
        let second = self.routes.get(theirs).filter(|_| own != theirs)?;
        let graph = &data.graphs[Some(first.subproblem).filter(|&subproblem| subproblem == second.subproblem)?];
        let ours = &first.visits[first.position(set)..];
        let theirs = &second.visits[second.position(other) - 1..];
        let weights = self.weights.map(|weight| TUNING.splice_penalty * weight);
        let mut added = -f64::from(ours[1].cost + theirs[1].cost);
        for (tail, head) in [(&ours[0], &theirs[1]), (&theirs[0], &ours[1])] {
            let legs = graph.legs.between(tail.vertex, head.vertex);
            added +=
                legs.map(|leg| graph.bridge(leg, tail.forward, &head.backward, &weights)).fold(f64::INFINITY, f64::min);
        }
        self.work += 2 * (WORK.test + graph.step_work);
        Some(added)
    }

    /// A spare route and a subproblem for it, which is `subproblem` or a random one.
    fn new_route(&mut self, data: &SearchData<'_, R>, subproblem: usize) -> Option<(usize, usize)> {
        let subproblem = if self.chance(0.5) { subproblem } else { self.below(data.graphs.len()) };
        self.has_vehicle(data, subproblem).then(|| (self.spare_route(), subproblem))
    }

    /// The sets between the two detours around the visit at `position`, counted from 0.
    fn trip(&self, data: &SearchData<'_, R>, route: usize, position: usize) -> Range<usize> {
        let visits = &self.routes[route].visits;
        let legs = &data.graphs[self.routes[route].subproblem].legs;
        let first = (1..=position).rfind(|&at| legs.is_detour(visits[at].leg)).unwrap_or(1);
        let end = (position + 1..visits.len()).find(|&at| legs.is_detour(visits[at].leg)).unwrap_or(visits.len() - 1);
        first - 1..end - 1
    }

    /// Hands a route to a random other subproblem if that is better. If that subproblem has no vehicle left, two routes trade.
    pub fn change_subproblem(&mut self, data: &SearchData<'_, R>, route: usize) {
        let own = self.routes[route].subproblem;
        let count = data.graphs.len();
        if count == 1 || self.routes[route].inner().is_empty() {
            return;
        }
        let subproblem = (own + 1 + self.below(count - 1)) % count;
        let mut partner = None;
        if route < self.standing || !self.has_vehicle(data, subproblem) {
            let start = self.below(self.routes.len());
            let mut others = (start..self.routes.len()).chain(0..start);
            partner =
                others.find(|&other| self.routes[other].is_driven() && self.routes[other].subproblem == subproblem);
            if partner.is_none() {
                return;
            }
        }
        let mut gain = self.gain_with(data, route, subproblem);
        gain += match partner {
            Some(partner) => self.gain_with(data, partner, own),
            None => -self.side_constraints.route_price(
                &self.routes[route],
                &data.graphs[subproblem],
                subproblem,
                self.row_weight,
            ),
        };
        if gain > 0.0 {
            let mut sequences = std::mem::take(&mut self.sequences);
            sequences.iter_mut().for_each(Vec::clear);
            sequences[0].extend(self.routes[route].sets());
            if let Some(partner) = partner {
                sequences[1].extend(self.routes[partner].sets());
                self.rebuild(data, route, own, &sequences[1]);
            }
            self.rebuild(data, partner.unwrap_or(route), subproblem, &sequences[0]);
            self.sequences = sequences;
        }
    }

    /// About what a route saves with another subproblem. Between sets it takes the legs of the same rank as now.
    fn gain_with(&mut self, data: &SearchData<'_, R>, route: usize, subproblem: usize) -> f64 {
        let route = &self.routes[route];
        let graph = &data.graphs[subproblem];
        let own = &data.graphs[route.subproblem];
        let mut gain = route.value(&self.weights);
        let mut values = graph.start;
        let mut tail = route.visits[0].vertex;
        let mut timing = ResourceExtension::IDENTITY;
        for pair in route.visits.windows(2) {
            let visit = &pair[1];
            let mut head = visit.vertex;
            if visit.set != NONE {
                let rank = own.vertices[visit.set as usize].iter().position(|&vertex| vertex == head).unwrap_or(0);
                let vertices = &graph.vertices[visit.set as usize];
                let Some(&vertex) = vertices.get(rank).or(vertices.first()) else { return f64::NEG_INFINITY };
                head = vertex;
            }
            let mut leg = graph.legs.cheapest(tail, head);
            if own.legs.is_detour(visit.leg) {
                let rank = own.legs.between(pair[0].vertex, visit.vertex).position(|leg| leg == visit.leg);
                leg = graph.legs.between(tail, head).nth(rank.unwrap_or(0)).unwrap_or(leg);
            }
            gain -= graph.advance(leg, &mut values, &self.weights);
            timing = graph.shift.map_or(timing, |shift| join(timing, graph.timing(&shift, leg)));
            tail = head;
        }
        gain -= graph.shift.map_or(0.0, |shift| shift.value(shift.idling(timing), &self.weights));
        self.work += (WORK.rebuild + graph.step_work) * route.visits.len() as Work;
        gain
    }
}

/// Trades a stretch of one sequence for a stretch of another.
fn exchange(first: &mut Vec<u32>, ours: Range<usize>, second: &mut Vec<u32>, theirs: Range<usize>) {
    first.splice(ours.end..ours.end, second.drain(theirs.clone()));
    second.splice(theirs.start..theirs.start, first.drain(ours));
}
