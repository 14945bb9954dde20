//! A route with the forward and backward values that make a change to it cheap to test.

use super::graph::{Graph, WIDEST_TABLE, dot, positive};
use super::shape::NONE;
use super::shift::{Idling, Shift, join};
use crate::formulation::{ResourceExtension, SINK, SOURCE};

#[derive(Clone, Copy, Debug)]
pub(super) struct Visit<const R: usize> {
    /// `NONE` at the source and the sink.
    pub set: u32,
    pub vertex: u32,
    /// The leg that leads here, and its cost.
    pub leg: u32,
    pub cost: f32,
    pub forward: [f64; R],
    pub backward: [f64; R],
}

impl<const R: usize> Visit<R> {
    pub fn new(set: u32, vertex: u32, leg: u32) -> Self {
        Self { set, vertex, leg, cost: 0.0, forward: [0.0; R], backward: [0.0; R] }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Route<const R: usize> {
    pub subproblem: usize,
    /// From the source to the sink. A route that is not driven has none.
    pub visits: Vec<Visit<R>>,
    pub cost: f64,
    pub excess: [f64; R],
    pub has_excess: bool,
    /// With a shift, by visit: what the legs up to it do to the clock, and those after it.
    pub timings: Vec<[ResourceExtension; 2]>,
    /// It is part of the cost and the excess.
    pub idling: Idling,
}

impl<const R: usize> Route<R> {
    pub fn unused() -> Self {
        Self {
            subproblem: 0,
            visits: Vec::new(),
            cost: 0.0,
            excess: [0.0; R],
            has_excess: false,
            timings: Vec::new(),
            idling: Idling::default(),
        }
    }

    /// A route with no sets and no cost, into which the first set of a new route is inserted.
    pub fn blank(subproblem: usize, graph: &Graph<'_, R>) -> Self {
        let source = Visit { forward: graph.start, ..Visit::new(NONE, SOURCE as u32, NONE) };
        let leg = graph.legs.cheapest(SOURCE as u32, SINK as u32);
        let sink = Visit { backward: graph.end, ..Visit::new(NONE, SINK as u32, leg) };
        let timings = graph.shift.iter().flat_map(|_| [[ResourceExtension::IDENTITY; 2]; 2]).collect();
        Self { subproblem, visits: vec![source, sink], timings, ..Self::unused() }
    }

    /// Becomes a copy of `other` without allocating.
    pub fn copy(&mut self, other: &Self) {
        self.visits.clone_from(&other.visits);
        self.subproblem = other.subproblem;
        self.cost = other.cost;
        self.excess = other.excess;
        self.has_excess = other.has_excess;
        self.timings.clone_from(&other.timings);
        self.idling = other.idling;
    }

    pub fn is_driven(&self) -> bool {
        !self.visits.is_empty()
    }

    /// The visits to sets.
    pub fn inner(&self) -> &[Visit<R>] {
        self.visits.get(1..self.visits.len().saturating_sub(1)).unwrap_or_default()
    }

    pub fn sets(&self) -> impl DoubleEndedIterator<Item = u32> {
        self.inner().iter().map(|visit| visit.set)
    }

    pub fn legs(&self) -> impl Iterator<Item = u32> + Clone {
        self.visits.iter().skip(1).map(|visit| visit.leg)
    }

    pub fn position(&self, set: u32) -> usize {
        self.visits.iter().position(|visit| visit.set == set).expect("the set is on this route")
    }

    pub fn value(&self, weights: &[f64; R]) -> f64 {
        self.cost + dot(weights, &self.excess)
    }

    /// The least penalty for adding `needs` to the route.
    #[inline(always)]
    pub fn overload(&self, needs: &[f64; R], weights: &[f64; R]) -> f64 {
        let source = &self.visits[0];
        let mut penalty = 0.0;
        for slot in 0..R {
            penalty += weights[slot] * positive(needs[slot] - positive(-source.forward[slot] - source.backward[slot]));
        }
        penalty
    }

    fn time(&mut self, graph: &Graph<'_, R>, shift: &Shift) {
        let Self { visits, timings, .. } = self;
        timings.clear();
        timings.resize(visits.len(), [ResourceExtension::IDENTITY; 2]);
        for ahead in 1..visits.len() {
            let behind = visits.len() - ahead;
            timings[ahead][0] = join(timings[ahead - 1][0], graph.timing(shift, visits[ahead].leg));
            timings[behind - 1][1] = join(graph.timing(shift, visits[behind].leg), timings[behind][1]);
        }
        self.idling = shift.idling(timings[visits.len() - 1][0]);
    }

    /// Its idling with two legs in place of the one into `position`.
    #[inline(always)]
    pub fn idling_with(&self, graph: &Graph<'_, R>, shift: &Shift, position: usize, legs: [u32; 2]) -> Idling {
        let before =
            legs.iter().fold(self.timings[position - 1][0], |so_far, &leg| join(so_far, graph.timing(shift, leg)));
        shift.idling(join(before, self.timings[position][1]))
    }

    /// Works out all values and totals from the legs.
    pub fn refresh(&mut self, graph: &Graph<'_, R>) {
        let mut cost = 0.0;
        let mut excess = [0.0; R];
        let mut forward = graph.start;
        let mut backward = graph.end;
        // The two directions share a loop, so that each fills the other's waits.
        let visits = &mut self.visits[..];
        for ahead in 1..visits.len() {
            let behind = visits.len() - ahead;
            let leg = visits[ahead].leg;
            cost += graph.forward(leg, &mut forward, &mut excess);
            visits[ahead].forward = forward;
            visits[ahead].cost = graph.costs[leg as usize] as f32;
            graph.backward(visits[behind].leg, &mut backward);
            visits[behind - 1].backward = backward;
        }
        if R > WIDEST_TABLE && graph.is_partial && self.is_driven() {
            cost += graph.replayed(self.legs());
        }
        self.idling = Idling::default();
        if let Some(shift) = graph.shift.as_ref().filter(|_| self.is_driven()) {
            self.time(graph, shift);
            cost += self.idling.cost;
            excess[shift.slot] += self.idling.overtime;
        }
        (self.cost, self.excess, self.has_excess) = (cost, excess, excess.iter().any(|&excess| excess > 0.0));
    }
}
