//! The solution at hand. It is changed in place, and can go back to how it was when it was last accepted.

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use super::choice::Chooser;
use super::data::SearchData;
use super::graph::dot;
use super::route::{Route, Visit};
use super::shape::NONE;
use super::side_constraints::SideConstraints;
use super::tuning::WORK;
use crate::control::Work;
use crate::util::lists::Lists;

pub(super) struct State<'a, const R: usize> {
    pub routes: Vec<Route<R>>,
    /// This many routes at the front are always driven, each by its own subproblem, to reach the subproblems' least numbers.
    pub standing: usize,
    /// By set: its route, or `NONE`.
    pub places: Vec<u32>,
    /// By subproblem: how many routes are driven.
    driven: Vec<usize>,
    /// The most that may be driven in all.
    pub max_routes: usize,
    /// How many required sets have no place.
    missing: usize,
    /// By group of the patterns: its sets that have a place.
    pub visited: Vec<u64>,
    pub side_constraints: SideConstraints<'a>,
    /// The routes changed since the last `accept`, and by route whether and from what.
    pub changed: Vec<usize>,
    is_changed: Vec<bool>,
    backups: Vec<Route<R>>,
    /// The sets that wait to be inserted.
    pub waiting: Vec<u32>,
    /// By set: the least cost that inserting it has added so far.
    pub min_added: Vec<Option<f64>>,
    /// The price of a unit of excess in each slot, and of a unit of violation in the rows.
    pub weights: [f64; R],
    pub row_weight: f64,
    chooser: Chooser<R>,
    /// Scratch: marks by route, and sequences of sets.
    pub marks: Marks,
    pub sequences: [Vec<u32>; 2],
    pub random: SmallRng,
    pub work: Work,
}

/// A set of small numbers that is emptied in constant time.
#[derive(Default)]
pub(super) struct Marks {
    stamps: Vec<u64>,
    now: u64,
}

impl Marks {
    pub fn clear(&mut self, count: usize) {
        self.stamps.resize(count.max(self.stamps.len()), 0);
        self.now += 1;
    }

    /// Says whether the number is new.
    #[inline]
    pub fn insert(&mut self, number: usize) -> bool {
        std::mem::replace(&mut self.stamps[number], self.now) != self.now
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Score<const R: usize> {
    /// With void legs, missing sets and steering.
    pub cost: f64,
    pub excess: [f64; R],
    pub violation: f64,
    /// Whether it has no void leg and misses no required set.
    pub is_whole: bool,
}

impl<const R: usize> Score<R> {
    pub fn is_feasible(&self) -> bool {
        self.is_whole && self.violation == 0.0 && self.excess.iter().all(|&excess| excess == 0.0)
    }
}

/// A compact copy of a solution.
#[derive(Clone, Debug, Default)]
pub(super) struct Snapshot {
    pub subproblems: Vec<usize>,
    /// By route: its vertices after the source, each with the leg that leads there.
    pub steps: Lists<(u32, u32)>,
}

impl<'a, const R: usize> State<'a, R> {
    pub fn new(data: &SearchData<'a, R>, seed: u64) -> Self {
        let mut state = Self {
            routes: Vec::new(),
            standing: 0,
            places: vec![NONE; data.set_count()],
            driven: vec![0; data.graphs.len()],
            max_routes: usize::MAX,
            missing: data.is_required.iter().filter(|&&is_required| is_required).count(),
            visited: vec![0; data.patterns.groups.len()],
            side_constraints: SideConstraints::new(data.formulation, &data.graphs, &data.patterns),
            changed: Vec::new(),
            is_changed: Vec::new(),
            backups: Vec::new(),
            waiting: Vec::new(),
            min_added: vec![None; data.set_count()],
            weights: [0.0; R],
            row_weight: 0.0,
            chooser: Chooser::default(),
            marks: Marks::default(),
            sequences: Default::default(),
            random: SmallRng::seed_from_u64(seed),
            work: 0,
        };
        for (subproblem, graph) in data.graphs.iter().enumerate() {
            for _ in 0..graph.subproblem.min_paths as usize {
                let route = state.spare_route();
                state.standing += 1;
                state.rebuild(data, route, subproblem, &[]);
            }
        }
        state
    }

    #[inline]
    pub fn chance(&mut self, probability: f64) -> bool {
        self.fraction() < probability
    }

    /// A number from 0 up to 1.
    #[inline]
    pub fn fraction(&mut self) -> f64 {
        self.random.random()
    }

    #[inline]
    pub fn below(&mut self, count: usize) -> usize {
        ((u64::from(self.random.random::<u32>()) * count as u64) >> 32) as usize
    }

    pub fn has_vehicle(&self, data: &SearchData<'_, R>, subproblem: usize) -> bool {
        (self.driven[subproblem] + 1) as f64 <= data.graphs[subproblem].subproblem.max_paths + 1e-9
            && (self.max_routes == usize::MAX || self.driven.iter().sum::<usize>() < self.max_routes)
    }

    /// A route that is not driven.
    pub fn spare_route(&mut self) -> usize {
        self.routes.iter().position(|route| !route.is_driven()).unwrap_or_else(|| {
            self.routes.push(Route::unused());
            self.backups.push(Route::unused());
            self.is_changed.push(false);
            self.routes.len() - 1
        })
    }

    #[inline]
    pub fn place(&mut self, data: &SearchData<'_, R>, set: u32, route: u32) {
        let before = std::mem::replace(&mut self.places[set as usize], route);
        if data.is_required[set as usize] {
            self.missing = self.missing + usize::from(route == NONE) - usize::from(before == NONE);
        }
        if let Some((group, bit)) = data.patterns.member(set) {
            self.visited[group] = if route == NONE { self.visited[group] & !bit } else { self.visited[group] | bit };
        }
    }

    fn book(&mut self, data: &SearchData<'_, R>, route: usize, sign: isize) {
        let route = &self.routes[route];
        if route.is_driven() {
            self.driven[route.subproblem] = self.driven[route.subproblem].wrapping_add_signed(sign);
            self.work +=
                WORK.term * self.side_constraints.book(&data.graphs[route.subproblem], route, sign as f64) as Work;
        }
    }

    /// Takes a route out of the books, so that it can be changed. `close` must follow.
    #[inline]
    pub fn open(&mut self, data: &SearchData<'_, R>, route: usize) {
        if !std::mem::replace(&mut self.is_changed[route], true) {
            self.changed.push(route);
            self.backups[route].copy(&self.routes[route]);
            self.work += WORK.backup + WORK.copy * self.routes[route].visits.len() as Work;
        }
        self.book(data, route, -1);
    }

    pub fn close(&mut self, data: &SearchData<'_, R>, number: usize) {
        let route = &mut self.routes[number];
        if route.visits.len() == 2 && number >= self.standing {
            route.visits.clear();
        }
        let graph = &data.graphs[route.subproblem];
        route.refresh(graph);
        let step_work = graph.step_work + Work::from(graph.shift.is_some()) * 2 * WORK.slot;
        self.work += WORK.refresh + 2 * step_work * route.visits.len() as Work;
        self.book(data, number, 1);
    }

    pub fn accept(&mut self) {
        self.changed.drain(..).for_each(|route| self.is_changed[route] = false);
    }

    /// Whether a changed route has come back to what it was.
    pub fn is_as_before(&self, route: usize) -> bool {
        let now = &self.routes[route];
        let before = &self.backups[route];
        now.cost == before.cost && now.subproblem == before.subproblem && now.legs().eq(before.legs())
    }

    pub fn undo(&mut self, data: &SearchData<'_, R>) {
        self.waiting.clear();
        for at in 0..self.changed.len() {
            let route = self.changed[at];
            self.book(data, route, -1);
            self.place_all(data, route, NONE);
            std::mem::swap(&mut self.routes[route], &mut self.backups[route]);
        }
        for at in 0..self.changed.len() {
            let route = self.changed[at];
            self.book(data, route, 1);
            self.place_all(data, route, route as u32);
        }
        self.accept();
    }

    fn place_all(&mut self, data: &SearchData<'_, R>, route: usize, place: u32) {
        for position in 1..self.routes[route].visits.len().saturating_sub(1) {
            self.place(data, self.routes[route].visits[position].set, place);
        }
    }

    pub fn score(&mut self, data: &SearchData<'_, R>) -> Score<R> {
        let (mut cost, violation) = self.side_constraints.settle();
        let (of_patterns, broken) = data.patterns.cost(&self.visited);
        let missing = self.missing + broken;
        cost += of_patterns;
        let mut excess = [0.0; R];
        let mut is_whole = missing == 0;
        for route in &self.routes {
            cost += route.cost;
            is_whole &= route.cost < data.void / 2.0;
            (0..R).for_each(|slot| excess[slot] += route.excess[slot]);
        }
        self.work += WORK.term * self.side_constraints.size() as Work + self.routes.len() as Work;
        Score { cost: cost + 3.0 * data.void * missing as f64, excess, violation, is_whole }
    }

    pub fn value(&self, score: &Score<R>) -> f64 {
        score.cost + dot(&self.weights, &score.excess) + self.row_weight * score.violation
    }

    /// Makes a route visit `sets` with a vehicle of `subproblem`. Sets that the subproblem cannot visit are left waiting.
    /// The caller must find a place for the sets that the route had.
    pub fn rebuild(&mut self, data: &SearchData<'_, R>, number: usize, subproblem: usize, sets: &[u32]) {
        self.open(data, number);
        let graph = &data.graphs[subproblem];
        let blank = &data.blanks[subproblem];
        let mut visits = std::mem::take(&mut self.routes[number].visits);
        visits.clear();
        visits.push(blank.visits[0]);
        let can_visit = |set: u32| set == NONE || !graph.vertices[set as usize].is_empty();
        for &set in sets {
            if can_visit(set) && can_visit(data.shape.partners[set as usize]) {
                visits.push(Visit::new(set, graph.vertices[set as usize][0], NONE));
                self.place(data, set, number as u32);
            } else {
                self.place(data, set, NONE);
                self.waiting.push(set);
            }
        }
        visits.push(blank.visits[1]);
        for at in 1..visits.len() {
            visits[at].leg = graph.legs.cheapest(visits[at - 1].vertex, visits[at].vertex);
        }
        self.work += WORK.rebuild * visits.len() as Work;
        if graph.has_choices {
            self.chooser.choose(graph, &mut visits, &self.weights, f64::INFINITY, &mut self.work);
        }
        self.routes[number].subproblem = subproblem;
        self.routes[number].visits = visits;
        self.close(data, number);
    }

    /// Gives a route better vertices and legs, if there are any.
    pub fn rechoose(&mut self, data: &SearchData<'_, R>, number: usize) {
        let graph = &data.graphs[self.routes[number].subproblem];
        if graph.has_choices && self.routes[number].is_driven() {
            self.open(data, number);
            let route = &mut self.routes[number];
            let idling = graph.shift.map_or(0.0, |shift| shift.value(route.idling, &self.weights));
            let bound = route.value(&self.weights) - idling - 1e-9 * data.unit;
            if self.chooser.choose(graph, &mut route.visits, &self.weights, bound, &mut self.work) {
                self.close(data, number);
            } else {
                self.book(data, number, 1);
            }
        }
    }

    pub fn save(&mut self, snapshot: &mut Snapshot) {
        snapshot.subproblems.clear();
        snapshot.steps.clear();
        for route in self.routes.iter().filter(|route| route.is_driven()) {
            snapshot.subproblems.push(route.subproblem);
            snapshot.steps.push(route.visits[1..].iter().map(|visit| (visit.vertex, visit.leg)));
        }
        self.work += WORK.copy * self.places.len() as Work;
    }

    /// Leaves no set with a place, and only the standing routes driven.
    pub fn clear(&mut self, data: &SearchData<'_, R>) {
        self.waiting.clear();
        for route in 0..self.routes.len() {
            self.place_all(data, route, NONE);
            self.rebuild(data, route, self.routes[route].subproblem, &[]);
        }
        // Round-off must not pile up in the activities.
        self.side_constraints.clear();
        for route in &self.routes {
            self.side_constraints.book(&data.graphs[route.subproblem], route, 1.0);
        }
    }

    pub fn load(&mut self, data: &SearchData<'_, R>, snapshot: &Snapshot) {
        self.clear(data);
        for (number, (&subproblem, steps)) in snapshot.subproblems.iter().zip(snapshot.steps.iter()).enumerate() {
            self.open(data, number);
            let route = &mut self.routes[number];
            let classes = &data.graphs[subproblem].network().classes;
            route.copy(&data.blanks[subproblem]);
            let (&(_, last_leg), inner) = steps.split_last().expect("a route reaches the sink");
            route.visits[1].leg = last_leg;
            route
                .visits
                .splice(1..1, inner.iter().map(|&(vertex, leg)| Visit::new(classes[vertex as usize], vertex, leg)));
            self.close(data, number);
            self.place_all(data, number, number as u32);
        }
        self.accept();
    }

    /// Starts over from routes that may repeat or miss sets, and leaves all other sets waiting.
    pub fn assemble(&mut self, data: &SearchData<'_, R>, routes: &[(usize, Vec<u32>)]) {
        self.clear(data);
        let shape = &data.shape;
        for (subproblem, classes) in routes {
            let mut sets: Vec<u32> = Vec::new();
            for &class in classes {
                if self.places.get(class as usize) == Some(&NONE) && !sets.contains(&class) {
                    sets.push(class);
                }
            }
            let all = sets.clone();
            sets.retain(|&set| {
                let (before, after) = all.split_at(all.iter().position(|&other| other == set).unwrap_or(0));
                let partner = shape.partners[set as usize];
                partner == NONE || if shape.is_delivery[set as usize] { before } else { after }.contains(&partner)
            });
            let is_idle = |route: &Route<R>| route.subproblem == *subproblem && route.inner().is_empty();
            match self.routes[..self.standing].iter().position(is_idle) {
                Some(route) => self.rebuild(data, route, *subproblem, &sets),
                None if self.has_vehicle(data, *subproblem) => {
                    let route = self.spare_route();
                    self.rebuild(data, route, *subproblem, &sets);
                }
                None => {}
            }
        }
        self.waiting.clear();
        self.waiting.extend(
            (0..)
                .zip(&self.places)
                .filter(|&(set, &place)| place == NONE || data.patterns.member(set).is_some())
                .map(|(set, _)| set),
        );
    }
}
