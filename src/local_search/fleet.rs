//! Tries to do with one route less, where a route costs far more than its legs (Christiaens and Vanden Berghe 2020).
//!
//! Annealing rarely empties a route, since nothing is gained before its last set has gone. Here the route goes first, no
//! limit may be broken, and sets that find no place wait. The longer one has waited, the more it counts.

use super::data::SearchData;
use super::recreate::Bias;
use super::shape::NONE;
use super::state::{Snapshot, State};
use super::tuning::{TUNING, WORK};
use crate::control::Work;

#[derive(Default)]
pub(super) struct FleetReduction {
    /// The number of routes that it aims at, and its solution while it rests.
    routes: usize,
    snapshot: Snapshot,
    cost: f64,
    absent: Vec<u32>,
    /// By set: the steps for which it has had no place.
    absences: Vec<u64>,
}

impl FleetReduction {
    /// Whether a route less could be a gain on a solution with so many.
    pub fn may_gain<const R: usize>(data: &SearchData<'_, R>, state: &State<'_, R>, routes: usize) -> bool {
        data.route_cost > TUNING.costly_route * data.unit
            && data.is_mostly_required
            && routes > state.standing.max(data.formulation.path_costs.min_paths).max(1)
    }

    /// Goes on where it has rested, unless `best` needs no more routes than it aims at.
    pub fn begin<const R: usize>(&mut self, data: &SearchData<'_, R>, state: &mut State<'_, R>, best: &Snapshot) {
        // With so high a price, no limit is broken.
        state.weights = data.gains.map(|gain| TUNING.hard_limit * data.void / gain);
        if self.routes + 1 == best.subproblems.len() {
            state.load(data, &self.snapshot);
        } else {
            state.load(data, best);
            let driven = (state.standing..state.routes.len()).filter(|&route| state.routes[route].is_driven());
            let shortest = driven.min_by_key(|&route| state.routes[route].visits.len());
            shortest.into_iter().for_each(|route| state.empty_route(data, route));
            state.accept();
            self.absent = std::mem::take(&mut state.waiting);
            self.absent.retain(|&set| data.is_required[set as usize]);
            self.absences = vec![1; data.set_count()];
            self.routes = best.subproblems.len() - 1;
            self.cost = f64::INFINITY;
        }
        state.max_routes = self.routes;
    }

    pub fn rest<const R: usize>(&mut self, state: &mut State<'_, R>) {
        state.save(&mut self.snapshot);
        state.max_routes = usize::MAX;
    }

    /// Says whether all required sets have a place.
    pub fn step<const R: usize>(&mut self, data: &SearchData<'_, R>, state: &mut State<'_, R>) -> bool {
        state.work += WORK.step + WORK.neighbour * data.set_count() as Work;
        let mut seed = state.below(data.set_count()) as u32;
        if !self.absent.is_empty() && state.chance(TUNING.near_absent) {
            seed = self.absent[state.below(self.absent.len())];
        }
        state.ruin(data, seed);
        state.waiting.extend_from_slice(&self.absent);
        state.recreate(data, Bias { only_feasible: true, ..Bias::default() }, f64::INFINITY);
        let absent: Vec<u32> = (0..)
            .zip(&state.places)
            .filter(|&(set, &place)| place == NONE && data.is_required[set as usize])
            .map(|(set, _)| set)
            .collect();
        let [now, before] =
            [&absent, &self.absent].map(|sets| sets.iter().map(|&set| self.absences[set as usize]).sum::<u64>());
        let is_fewer = absent.len() < self.absent.len() || now < before;
        if is_fewer || now == before {
            state.polish(data);
        }
        let is_feasible = state.routes.iter().all(|route| !route.has_excess && route.cost < data.void / 2.0);
        let cost: f64 = state.routes.iter().map(|route| route.cost).sum();
        let threshold = self.cost - TUNING.fleet_heat * data.unit * (1.0 - state.fraction()).ln();
        if is_feasible && (is_fewer || now == before && cost < threshold) {
            state.accept();
            (self.absent, self.cost) = (absent, cost);
        } else {
            state.undo(data);
        }
        self.absent.iter().for_each(|&set| self.absences[set as usize] += 1);
        self.absent.is_empty()
    }
}
