//! Inserts the waiting sets one by one, each where it adds least.

use rand::Rng;
use rand::rngs::SmallRng;

use super::data::SearchData;
use super::graph::{Graph, WIDEST_TABLE, dot};
use super::route::{Route, Visit};
use super::shape::NONE;
use super::side_constraints::SideConstraints;
use super::state::State;
use super::tuning::{TUNING, WORK};
use crate::control::Work;
use crate::formulation::SINK;

const MAX_SCANNED: usize = 32;

/// How one round of insertions departs from plain greed.
#[derive(Clone, Copy, Default)]
pub(super) struct Bias {
    /// An optional set is inserted if it adds less than this.
    pub allowance: f64,
    /// The first set starts a new route of this subproblem.
    pub opens: Option<usize>,
    /// No route of this subproblem is started.
    pub shuns: Option<usize>,
    /// A set stays out if each place for it costs as much as a void leg.
    pub only_feasible: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Target {
    Route(usize),
    NewRoute { subproblem: usize },
}

/// A vertex goes in before the visit at `position`, between two legs.
#[derive(Clone, Copy, Default)]
struct Insertion {
    position: usize,
    vertex: u32,
    legs: [u32; 2],
}

/// What a `Probe` has found.
struct Place {
    added: f64,
    target: Option<Target>,
    spots: [Insertion; 2],
    is_forced: bool,
}

/// The search for the best place of one set, or of a pickup and its delivery.
struct Probe<'s, const R: usize> {
    set: u32,
    delivery: u32,
    side_constraints: &'s SideConstraints<'s>,
    weights: [f64; R],
    row_weight: f64,
    random: &'s mut SmallRng,
    /// What the best place so far adds.
    added: f64,
    target: Option<Target>,
    spots: [Insertion; 2],
    work: Work,
}

impl<const R: usize> State<'_, R> {
    /// Gives up, with sets still waiting, once the routes' `hope` cannot stay below `ceiling`.
    pub fn recreate(&mut self, data: &SearchData<'_, R>, mut bias: Bias, ceiling: f64) {
        let mut waiting = std::mem::take(&mut self.waiting);
        for last in (1..waiting.len()).rev() {
            waiting.swap(last, self.below(last + 1));
        }
        if !self.chance(TUNING.random_order) {
            let order = if self.chance(TUNING.narrowest_first) && data.orders.len() > 2 {
                2 + self.below(data.orders.len() - 2)
            } else {
                usize::from(self.chance(TUNING.nearest_first))
            };
            let keys = &data.orders[order];
            waiting.sort_unstable_by(|&a, &b| keys[a as usize].total_cmp(&keys[b as usize]));
        }
        self.settle_variables();
        let is_inserted = |set: &u32| !data.shape.is_delivery[*set as usize];
        let hope: f64 = self.routes.iter().map(|route| self.hope(data, route)).sum();
        let mut room = if hope < data.void / 2.0 { ceiling - hope } else { f64::INFINITY };
        room -= waiting.iter().map(|&set| self.least_added(data, set)).sum::<f64>();
        for set in waiting.iter().copied().filter(is_inserted) {
            if let Some((group, _)) = data.patterns.member(set) {
                self.complete_pattern(data, group, Bias { opens: bias.opens.take(), ..bias });
            } else if self.places[set as usize] == NONE && room > 0.0 {
                room += self.least_added(data, set);
                room -= self.insert(data, set, bias, room);
                bias.opens = None;
            }
        }
        if room > 0.0 {
            waiting.clear();
        }
        self.waiting = waiting;
    }

    /// The least that a waiting set has ever added. An optional one may stay out.
    #[inline]
    fn least_added(&self, data: &SearchData<'_, R>, set: u32) -> f64 {
        let least = self.min_added[set as usize].unwrap_or(0.0);
        if data.is_required[set as usize] { least } else { least.min(0.0) }
    }

    /// A route's cost with the share of its penalty that polishing is not expected to remove.
    #[inline]
    fn hope(&self, data: &SearchData<'_, R>, route: &Route<R>) -> f64 {
        route.cost + data.lasting_penalty() * dot(&self.weights, &route.excess)
    }

    fn settle_variables(&mut self) {
        if !self.side_constraints.values().is_empty() {
            self.side_constraints.settle();
            self.work += WORK.term * self.side_constraints.size() as Work;
        }
    }

    /// What `insert` would add for a set that must go in.
    pub fn insertion_cost(&mut self, data: &SearchData<'_, R>, set: u32, bias: Bias) -> f64 {
        self.best_place(data, set, bias, f64::INFINITY).added.min(data.void)
    }

    #[inline(always)]
    fn best_place(&mut self, data: &SearchData<'_, R>, set: u32, bias: Bias, room: f64) -> Place {
        let opens = bias.opens.filter(|&subproblem| {
            self.has_vehicle(data, subproblem) && !data.graphs[subproblem].vertices[set as usize].is_empty()
        });
        let is_forced = data.is_required[set as usize] || opens.is_some() || data.patterns.member(set).is_some();
        let mut random = self.random.clone();
        let mut marks = std::mem::take(&mut self.marks);
        let mut probe = Probe {
            set,
            delivery: data.shape.partners[set as usize],
            side_constraints: &self.side_constraints,
            weights: self.weights,
            row_weight: self.row_weight,
            random: &mut random,
            added: match is_forced {
                true if bias.only_feasible => data.void / 2.0,
                true => room / data.lasting_penalty(),
                false => bias.allowance,
            },
            target: None,
            spots: Default::default(),
            work: WORK.insertion,
        };
        let scan = |probe: &mut Probe<'_, R>, number: usize| {
            let route = &self.routes[number];
            probe.scan(&data.graphs[route.subproblem], route, Target::Route(number));
        };
        if opens.is_none() {
            // The routes of near sets come first: they give a bound that spares most other tests.
            // Mark 0 stands for no route.
            marks.clear(self.routes.len() + 1);
            marks.insert(0);
            let near = &data.neighbours[set as usize];
            let is_large = data.set_count() > TUNING.full_scan;
            let near =
                &near[..near.len().min(if is_large { TUNING.scanned_neighbours } else { TUNING.first_neighbours })];
            // Gathered without a branch, which would be as good as random.
            let mut routes = [0; MAX_SCANNED];
            let mut count = 0;
            for &other in near.iter().take(MAX_SCANNED) {
                let route = self.places[other as usize].wrapping_add(1);
                routes[count % MAX_SCANNED] = route;
                count += usize::from(marks.insert(route as usize));
            }
            routes[..count].iter().for_each(|&route| scan(&mut probe, route as usize - 1));
            probe.work += WORK.neighbour * near.len() as Work;
            let scans_all = !is_large || probe.added > TUNING.expensive_insertion * data.unit;
            for number in 0..if scans_all { self.routes.len() } else { self.standing } {
                let route = &self.routes[number];
                if route.is_driven() && (scans_all || route.inner().is_empty()) && marks.insert(number + 1) {
                    scan(&mut probe, number);
                }
            }
        }
        for (subproblem, graph) in data.graphs.iter().enumerate() {
            let is_wanted =
                opens.map_or(bias.shuns != Some(subproblem) || probe.target.is_none(), |only| only == subproblem);
            if is_wanted && self.has_vehicle(data, subproblem) {
                probe.scan(graph, &data.blanks[subproblem], Target::NewRoute { subproblem });
            }
        }
        let Probe { added, target, spots, work, .. } = probe;
        self.random = random;
        self.marks = marks;
        self.work += work;
        Place { added, target, spots, is_forced }
    }

    /// Gives the rise in `hope`, which is all of `room` if a required set finds no place within it.
    pub fn insert(&mut self, data: &SearchData<'_, R>, set: u32, bias: Bias, room: f64) -> f64 {
        let Place { target, spots, is_forced, .. } = self.best_place(data, set, bias, room);
        let delivery = data.shape.partners[set as usize];

        let Some(target) = target else { return if is_forced && room.is_finite() { room } else { 0.0 } };
        let number = match target {
            Target::Route(number) => number,
            Target::NewRoute { .. } => self.spare_route(),
        };
        let before = (self.routes[number].cost, self.hope(data, &self.routes[number]));
        self.open(data, number);
        if let Target::NewRoute { subproblem } = target {
            self.routes[number].copy(&data.blanks[subproblem]);
        }
        // The later visit goes in first, so that the earlier position still holds.
        for (set, insertion) in [(delivery, spots[1]), (set, spots[0])].into_iter().filter(|&(set, _)| set != NONE) {
            let visits = &mut self.routes[number].visits;
            visits[insertion.position].leg = insertion.legs[1];
            visits.insert(insertion.position, Visit::new(set, insertion.vertex, insertion.legs[0]));
            self.place(data, set, number as u32);
        }
        self.close(data, number);
        if target != Target::Route(number) {
            self.settle_variables();
        }
        let added = self.routes[number].cost - before.0;
        let least = &mut self.min_added[set as usize];
        if added.abs() < data.void / 2.0 {
            *least = Some(least.map_or(added, |least| least.min(added)));
        }
        self.hope(data, &self.routes[number]) - before.1
    }
}

impl<const R: usize> Probe<'_, R> {
    #[inline(always)]
    fn scan(&mut self, graph: &Graph<'_, R>, route: &Route<R>, target: Target) {
        self.work += WORK.route;
        for &vertex in &graph.vertices[self.set as usize] {
            let mut price = 0.0;
            if self.side_constraints.has_inner_terms(route.subproblem) {
                price += self.vertex_price(route, vertex);
            }
            if matches!(target, Target::NewRoute { .. }) {
                price += self.vertex_price(route, SINK as u32);
            }
            if self.delivery != NONE {
                self.scan_pair(graph, route, target, vertex, price);
                continue;
            }
            // No place adds less than its detour and this. Only another leg can take a penalty away.
            let mut least = price - route.idling.cost;
            if graph.legs.has_parallels() {
                least -= route.value(&self.weights) - route.cost;
            } else if matches!(target, Target::Route(_)) {
                least += route.overload(&graph.needs[vertex as usize], &self.weights);
                if least > price && least >= self.added.max(0.0) && self.added >= 0.0 && route.visits.len() > 2 {
                    continue;
                }
            }
            let around = graph.around(vertex);
            let mut ceiling = (self.added - least) as f32;
            let mut entering = around[route.visits[0].vertex as usize][0];
            for (position, visit) in route.visits.iter().enumerate().skip(1) {
                let [next_entering, leaving] = around[visit.vertex as usize];
                if entering + leaving - visit.cost < ceiling {
                    self.test(graph, route, target, Insertion { position, vertex, legs: [NONE; 2] }, price);
                    ceiling = (self.added - least) as f32;
                }
                entering = next_entering;
            }
            self.work += WORK.position * route.visits.len() as Work;
        }
    }

    fn vertex_price(&mut self, route: &Route<R>, vertex: u32) -> f64 {
        self.work += 2 * WORK.term;
        self.side_constraints.vertex_price(route.subproblem, vertex, self.row_weight)
    }

    /// The cost and penalty that the leg into `position` has now.
    #[inline(always)]
    fn standing_value(&self, graph: &Graph<'_, R>, route: &Route<R>, target: Target, position: usize) -> f64 {
        let before = &route.visits[position - 1];
        let after = &route.visits[position];
        match target {
            Target::NewRoute { .. } => 0.0,
            _ if route.has_excess || R > WIDEST_TABLE && graph.has_programs => {
                graph.bridge(after.leg, before.forward, &after.backward, &self.weights)
            }
            _ => graph.costs[after.leg as usize],
        }
    }

    /// Tries all legs to and from one vertex at one position.
    #[inline(always)]
    fn test(&mut self, graph: &Graph<'_, R>, route: &Route<R>, target: Target, insertion: Insertion, price: f64) {
        let before = &route.visits[insertion.position - 1];
        let after = &route.visits[insertion.position];
        let base = price - route.idling.cost - self.standing_value(graph, route, target, insertion.position);
        let has_leg_terms = self.side_constraints.has_leg_terms(route.subproblem);
        let is_exact = !(has_leg_terms || graph.shift.is_some() || R > WIDEST_TABLE && graph.has_programs);
        if is_exact && !graph.legs.has_parallels() {
            let legs = [
                graph.legs.cheapest(before.vertex, insertion.vertex),
                graph.legs.cheapest(insertion.vertex, after.vertex),
            ];
            let mut values = before.forward;
            let added = base + graph.advance(legs[0], &mut values, &self.weights);
            let added = added + graph.bridge(legs[1], values, &after.backward, &self.weights);
            self.work += WORK.test + 2 * graph.step_work;
            return self.offer((graph, route), added, target, [Insertion { legs, ..insertion }, Insertion::default()]);
        }
        let min_leaving = graph.costs[graph.legs.cheapest(insertion.vertex, after.vertex) as usize];
        self.work += WORK.test;
        for entering in graph.legs.between(before.vertex, insertion.vertex) {
            if base + graph.costs[entering as usize] + min_leaving >= self.added {
                break;
            }
            let mut values = before.forward;
            let halfway = base + graph.advance(entering, &mut values, &self.weights);
            self.work += WORK.leg + graph.step_work;
            for leaving in graph.legs.between(insertion.vertex, after.vertex) {
                if halfway + graph.costs[leaving as usize] >= self.added {
                    break;
                }
                let insertion = Insertion { legs: [entering, leaving], ..insertion };
                let mut added = halfway + graph.bridge(leaving, values, &after.backward, &self.weights);
                self.work += WORK.leg + graph.step_work;
                if !is_exact && added < self.added {
                    added = self.refine(graph, route, target, insertion, price, added);
                }
                self.offer((graph, route), added, target, [insertion, Insertion::default()]);
            }
        }
    }

    /// Corrects an estimate by what backward values do not know: programs, waiting, and the terms of legs.
    #[inline(never)]
    fn refine(
        &mut self,
        graph: &Graph<'_, R>,
        route: &Route<R>,
        target: Target,
        insertion: Insertion,
        price: f64,
        estimate: f64,
    ) -> f64 {
        let mut added = estimate;
        let old_leg = route.visits[insertion.position].leg;
        let is_new = matches!(target, Target::NewRoute { .. });
        if graph.has_programs && !is_new {
            let mut old = route.visits[insertion.position - 1].forward;
            let mut new = old;
            added = price - graph.advance(old_leg, &mut old, &self.weights);
            added += insertion.legs.map(|leg| graph.advance(leg, &mut new, &self.weights)).iter().sum::<f64>();
            self.work += 3 * graph.step_work;
            for visit in &route.visits[insertion.position + 1..] {
                // Programs are monotone, so values that are no lower cannot win anything back.
                if new == old || added >= self.added && new.iter().zip(&old).all(|(new, old)| new >= old) {
                    break;
                }
                added += graph.advance(visit.leg, &mut new, &self.weights);
                added -= graph.advance(visit.leg, &mut old, &self.weights);
                self.work += 2 * graph.step_work;
            }
        }
        if let Some(shift) = &graph.shift {
            // The estimate has hoped for no waiting at all.
            added += shift.value(route.idling_with(graph, shift, insertion.position, insertion.legs), &self.weights);
            added -= self.weights[shift.slot] * route.idling.overtime;
            self.work += WORK.test;
        }
        if self.side_constraints.has_leg_terms(route.subproblem) {
            let changes = [(insertion.legs[0], 1.0), (insertion.legs[1], 1.0), (old_leg, -1.0)];
            for &(leg, sign) in &changes[..if is_new { 2 } else { 3 }] {
                added += self.side_constraints.leg_price(route.subproblem, leg, sign, self.row_weight);
                self.work += 2 * WORK.term;
            }
        }
        added
    }

    /// Tries a pickup at each position with its delivery at each later one, on the cheapest legs.
    #[inline(never)]
    fn scan_pair(&mut self, graph: &Graph<'_, R>, route: &Route<R>, target: Target, pickup: u32, mut price: f64) {
        let Some(&delivery) = graph.vertices[self.delivery as usize].first() else { return };
        price += self.vertex_price(route, delivery);
        let visits = &route.visits;
        let legs = &graph.legs;
        let weights = self.weights;
        for first in 1..visits.len() {
            let entering = legs.cheapest(visits[first - 1].vertex, pickup);
            self.work += WORK.position;
            if graph.legs.arcs[entering as usize].is_empty() && self.target.is_some() {
                continue;
            }
            let mut values = visits[first - 1].forward;
            let mut tail = pickup;
            let mut added = price + graph.advance(entering, &mut values, &weights);
            let mut after_pickup = legs.cheapest(pickup, delivery);
            for (second, visit) in visits.iter().enumerate().skip(first) {
                let ways = [legs.cheapest(tail, delivery), legs.cheapest(delivery, visit.vertex)];
                let base = added - self.standing_value(graph, route, target, second);
                self.work += WORK.test + graph.step_work;
                if base + graph.costs[ways[0] as usize] + graph.costs[ways[1] as usize] < self.added {
                    let mut values = values;
                    let total = base + graph.advance(ways[0], &mut values, &weights);
                    let total = total + graph.bridge(ways[1], values, &visit.backward, &weights);
                    let pickup = Insertion { position: first, vertex: pickup, legs: [entering, after_pickup] };
                    self.offer(
                        (graph, route),
                        total,
                        target,
                        [pickup, Insertion { position: second, vertex: delivery, legs: ways }],
                    );
                }
                let onward = if second == first { legs.cheapest(pickup, visit.vertex) } else { visit.leg };
                if second == first {
                    after_pickup = onward;
                }
                added += graph.advance(onward, &mut values, &weights);
                added -= graph.advance(visit.leg, &mut visits[second - 1].forward.clone(), &weights);
                tail = visit.vertex;
                if added >= self.added - price.min(0.0) + positive_prize(graph, tail, delivery) {
                    break;
                }
            }
        }
    }

    /// Takes a place if it is the best so far, but overlooks a few for variety.
    #[inline(always)]
    fn offer(&mut self, (graph, route): (&Graph<'_, R>, &Route<R>), added: f64, target: Target, spots: [Insertion; 2]) {
        if added < self.added
            && (self.target.is_none() || self.random.random::<f32>() >= TUNING.blink as f32)
            && !(R > WIDEST_TABLE && graph.is_partial && self.breaks_a_limit(graph, route, spots))
        {
            self.added = added;
            self.target = Some(target);
            self.spots = spots;
        }
    }

    /// Resources that have no slot have no soft limit either.
    #[inline(never)]
    fn breaks_a_limit(&mut self, graph: &Graph<'_, R>, route: &Route<R>, spots: [Insertion; 2]) -> bool {
        let mut legs: Vec<u32> = route.legs().collect();
        for spot in spots[..1 + usize::from(self.delivery != NONE)].iter().rev() {
            legs.splice(spot.position - 1..spot.position, spot.legs);
        }
        self.work += graph.step_work * legs.len() as Work;
        graph.network().replay(&graph.arcs(legs.into_iter()).collect::<Vec<_>>()).is_none()
    }
}

/// What a visit to `head` earns beyond the cost of getting there from `tail`.
fn positive_prize<const R: usize>(graph: &Graph<'_, R>, tail: u32, head: u32) -> f64 {
    (-graph.costs[graph.legs.cheapest(tail, head) as usize]).max(0.0)
}
