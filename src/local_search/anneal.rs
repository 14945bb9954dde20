//! Annealing runs of growing length, each from a cross of the best results of earlier ones.

use super::cooling::{Cooling, TemperatureControl};
use super::data::SearchData;
use super::fleet::FleetReduction;
use super::pinning::Pinning;
use super::plan::{self, Plan};
use super::pool::Pool;
use super::recreate::Bias;
use super::shape::{NONE, Shape};
use super::state::{Score, Snapshot, State};
use super::step::Penalties;
use super::tuning::{TUNING, WORK};
use super::{Method, Routes};
use crate::control::{Stop, WORK_PER_MS, Work};
use crate::formulation::Formulation;

/// A feasible solution with its cost.
#[derive(Clone)]
struct Elite {
    cost: f64,
    snapshot: Snapshot,
    free: Vec<f64>,
}

impl Elite {
    fn none() -> Self {
        Self { cost: f64::INFINITY, snapshot: Snapshot::default(), free: Vec::new() }
    }

    /// The routes as sequences of sets.
    fn routes<const R: usize>(&self, data: &SearchData<'_, R>) -> Routes {
        let routes = self.snapshot.subproblems.iter().zip(self.snapshot.steps.iter());
        let sets = |subproblem: usize, steps: &[(u32, u32)]| {
            let classes = &data.graphs[subproblem].network().classes;
            steps[..steps.len() - 1].iter().map(|step| classes[step.0 as usize]).collect()
        };
        routes.map(|(&subproblem, steps)| (subproblem, sets(subproblem, steps))).collect()
    }
}

struct Run {
    cooling: Cooling,
    best: Elite,
    /// Whether its penalties stay so high that it keeps all limits.
    is_strict: bool,
}

impl Run {
    fn new(cooling: Cooling) -> Self {
        Self { cooling, best: Elite::none(), is_strict: false }
    }
}

pub(super) struct Annealer<'a, const R: usize> {
    data: SearchData<'a, R>,
    state: State<'a, R>,
    pinning: Option<Pinning<'a>>,
    score: Score<R>,
    penalties: Penalties<R>,
    temperature: TemperatureControl,
    run: Run,
    runs: usize,
    /// How many of the next runs are strict.
    strict_runs: usize,
    steps_per_set: f64,
    /// The run that a suggestion has interrupted, and its solution with the values of the free variables.
    suspended: Option<(Run, Snapshot, Vec<f64>)>,
    suggestions: Vec<Routes>,
    /// The best results of finished runs, best first.
    population: Vec<Elite>,
    /// The least cost met so far.
    record: f64,
    /// The best solution that is not reported yet, and the cost of the last that was.
    unreported: Option<Elite>,
    reported: f64,
    /// The work after which the next report is due.
    next_report: Work,
    pool: Pool,
    /// The work after which the pool is recombined again, and how many times its own work the last try waits.
    next_recombination: Work,
    backoff: f64,
    fleet: FleetReduction,
    /// The work at which its turn ends, while it has one, and at which the last one has ended.
    fleet_turn_end: Option<Work>,
    last_fleet_turn: Work,
}

impl<'a, const R: usize> Annealer<'a, R> {
    pub fn new(formulation: &'a Formulation, shape: Shape, seed: u64) -> Self {
        let data = SearchData::new(formulation, shape);
        let mut state = State::new(&data, seed);
        Self {
            pinning: data
                .has_optional_sets
                .then(|| Pinning::new(formulation, &data.patterns, &mut state.work))
                .flatten(),
            score: state.score(&data),
            state,
            penalties: Penalties::new(TUNING.first_penalty),
            temperature: TemperatureControl::new(data.unit),
            run: Run::new(Cooling::default()),
            runs: 0,
            strict_runs: 0,
            steps_per_set: TUNING.first_run,
            suspended: None,
            suggestions: Vec::new(),
            population: Vec::new(),
            record: f64::INFINITY,
            unreported: None,
            reported: f64::INFINITY,
            next_report: 0,
            pool: Pool::default(),
            next_recombination: 0,
            backoff: TUNING.min_backoff,
            fleet: FleetReduction::default(),
            fleet_turn_end: None,
            last_fleet_turn: 0,
            data,
        }
    }

    fn step(&mut self) {
        let data = &self.data;
        let state = &mut self.state;
        let before = state.value(&self.score);
        let threshold = before - self.run.cooling.temperature * (1.0 - state.fraction()).ln();
        let score = state.step(data, threshold);
        self.note(&score);
        let data = &self.data;
        let state = &mut self.state;
        let value = if state.waiting.is_empty() { state.value(&score) } else { f64::INFINITY };
        let is_near_record = value < self.record + TUNING.pool_margin * data.unit * data.set_count() as f64;
        if is_near_record && value < threshold + TUNING.near_miss * data.unit {
            // An infeasible solution must not push the record's routes out.
            let rank = if score.is_feasible() { value } else { self.record + (value - self.record).abs() };
            for &route in &state.changed {
                if !state.is_as_before(route) {
                    self.pool.add(data, &state.routes[route], rank);
                    state.work += WORK.pool;
                }
            }
        }
        if value < threshold {
            state.accept();
            self.score = score;
        } else {
            state.undo(data);
        }
        self.temperature.observe(&mut self.run.cooling, value < threshold && value > before + 1e-6 * data.unit);
        if !self.run.is_strict {
            self.penalties.observe(data, state, &self.score, self.run.best.cost == f64::INFINITY);
        }
    }

    /// Keeps the solution at hand if it is the run's best.
    fn note(&mut self, score: &Score<R>) {
        if !score.is_feasible() {
            return;
        }
        let data = &self.data;
        let state = &mut self.state;
        let best = &mut self.run.best;
        let mut cost = score.cost;
        if data.graphs.iter().any(|graph| graph.is_steered) {
            cost -= state.routes.iter().map(|route| data.graphs[route.subproblem].steering(route.legs())).sum::<f64>();
            state.work += WORK.term * state.routes.iter().map(|route| route.visits.len() as Work).sum::<Work>();
        }
        if cost < best.cost - 1e-9 * data.unit {
            best.cost = cost;
            state.save(&mut best.snapshot);
            state.side_constraints.values().clone_into(&mut best.free);
            data.patterns.set_variables(&state.visited, &mut best.free);
            self.record = self.record.min(cost);
        }
    }

    /// Completes routes to a solution, and goes on from there.
    fn start(&mut self, routes: &Routes, steps_per_set: f64, heat: f64, stop: &Stop) {
        let data = &self.data;
        let state = &mut self.state;
        if let Some(pinning) = &self.pinning
            && let Some(values) = pinning.near(routes, data.unit, &mut state.random, stop, &mut state.work)
        {
            state.side_constraints.pin(&pinning.variables, &values);
        }
        if self.record == f64::INFINITY {
            Penalties::new(Penalties::highest(data)).apply(data, state);
        }
        state.assemble(data, routes);
        state.recreate(data, Bias::default(), f64::INFINITY);
        state.accept();
        self.penalties.apply(data, state);
        let cooling = self.temperature.cooling(steps_per_set * data.set_count() as f64, heat);
        self.score = state.score(data);
        self.run = Run::new(cooling);
        self.note(&self.score.clone());
    }

    fn finish_run(&mut self) {
        self.temperature.learn(&self.run.cooling);
        self.hold_for_report(true);
        let best = std::mem::replace(&mut self.run.best, Elite::none());
        if best.cost == f64::INFINITY {
            return;
        }
        self.state.load(&self.data, &best.snapshot);
        self.state.routes.iter().for_each(|route| self.pool.add(&self.data, route, best.cost));
        let links = |elite: &Elite| {
            let mut links = vec![[NONE; 2]; self.data.set_count()];
            for (_, sets) in elite.routes(&self.data) {
                for pair in sets.windows(2) {
                    links[pair[0] as usize][1] = pair[1];
                    links[pair[1] as usize][0] = pair[0];
                }
            }
            links
        };
        // Of two solutions that share nearly all their legs only the better stays, which keeps the others varied.
        let own = links(&best);
        let is_close = |other: &Elite| {
            let differing = own.iter().zip(links(other)).filter(|&(a, b)| *a != b && *a != [b[1], b[0]]);
            differing.count() as f64 <= TUNING.min_distance * own.len() as f64
        };
        self.state.work += WORK.replay * (own.len() * (1 + self.population.len())) as Work;
        if !self.population.iter().any(|other| other.cost < best.cost && is_close(other)) {
            self.population.retain(|other| !is_close(other));
            self.population.insert(self.population.partition_point(|other| other.cost < best.cost), best);
            self.population.truncate(TUNING.population);
        }
    }

    /// Where the fleet is barely enough, a run that breaks limits may never keep them again. This one goes on from a
    /// good solution and breaks none.
    fn start_strictly(&mut self, steps_per_set: f64, heat: f64) {
        let data = &self.data;
        let count = self.population.len();
        let elite = &self.population[self.state.below(count).min(self.state.below(count))];
        let elite = if elite.cost > self.record + data.route_cost / 2.0 { &self.population[0] } else { elite };
        Penalties::new(Penalties::highest(data)).apply(data, &mut self.state);
        self.state.load(data, &elite.snapshot);
        self.score = self.state.score(data);
        let cooling = self.temperature.cooling(steps_per_set * data.set_count() as f64, heat);
        self.run = Run { is_strict: true, ..Run::new(cooling) };
    }

    fn next_run(&mut self, stop: &Stop) {
        let has_annealed = self.run.cooling.has_run();
        if has_annealed && self.suspended.is_none() {
            let is_costly = self.data.route_cost > TUNING.costly_route * self.data.unit;
            let margin = if is_costly { self.data.route_cost / 2.0 } else { f64::MAX };
            self.strict_runs = match self.run.is_strict {
                true => self.strict_runs.saturating_sub(1),
                false => TUNING.strict_runs * usize::from(self.run.best.cost - self.record > margin),
            };
        }
        self.finish_run();
        if let Some((run, snapshot, values)) = self.suspended.take() {
            self.pinning.iter().for_each(|pinning| self.state.side_constraints.pin(&pinning.variables, &values));
            self.state.load(&self.data, &snapshot);
            if run.is_strict {
                Penalties::new(Penalties::highest(&self.data)).apply(&self.data, &mut self.state);
            }
            self.score = self.state.score(&self.data);
            self.run = run;
            return;
        }
        // One turn of fleet reduction must not follow another, or the annealing would never go on.
        if self.recombine(stop) || has_annealed && self.begin_fleet_turn() {
            return;
        }
        let steps_per_set = self.steps_per_set;
        self.steps_per_set = (steps_per_set * TUNING.growth).min(steps_per_set + TUNING.max_growth);
        self.runs += 1;
        let count = self.population.len();
        let spread = (TUNING.first_heat / TUNING.min_reheat).powf(self.state.fraction());
        if self.strict_runs > 0 && count > 0 && self.pinning.is_none() {
            return self.start_strictly(steps_per_set, TUNING.min_reheat * spread);
        }
        let (routes, heat) = if count == 0 && self.runs > 1 && self.runs.is_multiple_of(2) {
            (
                self.state.routes.iter().map(|route| (route.subproblem, route.sets().collect())).collect(),
                TUNING.first_heat,
            )
        } else if count == 0 || self.state.chance(TUNING.restart) && self.data.set_count() <= TUNING.restart_sets {
            (Routes::new(), TUNING.first_heat)
        } else {
            let first = self.state.below(count).min(self.state.below(count));
            let second = (first + 1 + self.state.below(count - 1)) % count;
            (self.cross(first.min(second), first.max(second)), TUNING.min_reheat * spread)
        };
        self.start(&routes, steps_per_set, heat, stop);
    }

    /// Says whether it has begun.
    fn begin_fleet_turn(&mut self) -> bool {
        let state = &mut self.state;
        let budget = (TUNING.fleet_share * (state.work - self.last_fleet_turn) as f64) as Work;
        let best = self.population.first().map(|best| &best.snapshot);
        let may_gain = |best: &&Snapshot| FleetReduction::may_gain(&self.data, state, best.subproblems.len());
        let Some(best) = best.filter(may_gain).filter(|_| budget > 0) else { return false };
        self.fleet_turn_end = Some(state.work + budget);
        self.fleet.begin(&self.data, state, best);
        true
    }

    /// After a success the turn goes on with yet another route less, and a run then starts from the last one.
    fn fleet_step(&mut self, end: Work, stop: &Stop) {
        let is_whole = self.fleet.step(&self.data, &mut self.state);
        if is_whole {
            let score = self.state.score(&self.data);
            self.note(&score);
            let best = &self.run.best.snapshot;
            if score.is_feasible() && FleetReduction::may_gain(&self.data, &self.state, best.subproblems.len()) {
                self.fleet.rest(&mut self.state);
                self.fleet.begin(&self.data, &mut self.state, best);
                if self.state.work < end {
                    return;
                }
            }
        }
        if is_whole || self.state.work >= end {
            self.fleet.rest(&mut self.state);
            self.fleet_turn_end = None;
            self.run.cooling = Cooling::default();
            self.run.is_strict = false;
            self.penalties.apply(&self.data, &mut self.state);
            let routes = (self.run.best.cost < f64::INFINITY).then(|| self.run.best.routes(&self.data));
            self.finish_run();
            routes.into_iter().for_each(|routes| self.start(&routes, self.steps_per_set, TUNING.min_reheat, stop));
            self.last_fleet_turn = self.state.work;
        }
    }

    /// Looks for a new best solution among the pool's routes, on a share of the work. Says whether a run starts from one.
    fn recombine(&mut self, stop: &Stop) -> bool {
        let data = &self.data;
        let begin = self.state.work;
        // The pool knows nothing of what variables cost.
        if begin < self.next_recombination || self.population.is_empty() || !data.formulation.free.is_empty() {
            return false;
        }
        let affordable =
            (begin as f64 / WORK_PER_MS as f64).sqrt() * TUNING.recombined * 100.0 / data.set_count() as f64;
        if affordable < TUNING.min_recombined * data.set_count() as f64 {
            return false;
        }
        let cutoff = self.record - 1e-6 * data.unit;
        let routes = self.pool.recombine(data, affordable as usize, cutoff, stop, &mut self.state.work);
        if let Some(routes) = &routes {
            self.start(routes, TUNING.suggested_run, TUNING.suggested_heat, stop);
        }
        let has_won = self.record < cutoff;
        self.backoff = if has_won { TUNING.min_backoff } else { self.backoff * TUNING.backoff_growth };
        self.backoff = self.backoff.min(TUNING.max_backoff);
        self.next_recombination = self.state.work + (self.backoff * (self.state.work - begin) as f64) as Work;
        routes.is_some()
    }

    /// Some neighbouring routes of `donor`, and then the routes of `base` that these leave mostly intact.
    fn cross(&mut self, base: usize, donor: usize) -> Routes {
        let data = &self.data;
        let [base, mut donated] = [base, donor].map(|parent| self.population[parent].routes(data));
        let seed = self.state.below(data.set_count());
        let mut ranks = vec![usize::MAX; data.set_count()];
        data.neighbours[seed].iter().enumerate().for_each(|(rank, &set)| ranks[set as usize] = rank);
        donated.sort_by_cached_key(|(_, sets)| sets.iter().map(|&set| ranks[set as usize]).min());
        donated.truncate(1 + self.state.below(donated.len().div_ceil(2).min(TUNING.max_donated)));

        let mut is_taken = vec![false; data.set_count()];
        donated.iter().flat_map(|route| &route.1).for_each(|&set| is_taken[set as usize] = true);
        let taken =
            |sets: &[u32]| 1000 * sets.iter().filter(|&&set| is_taken[set as usize]).count() / sets.len().max(1);
        let mut kept = base;
        kept.sort_by_cached_key(|(_, sets)| taken(sets));
        let intact = kept.iter().filter(|(_, sets)| taken(sets) == 0).count();
        kept.truncate(kept.len().saturating_sub(donated.len()).max(intact));
        donated.extend(kept);
        donated
    }

    fn take_up_suggestion(&mut self, stop: &Stop) {
        let Some(routes) = self.suggestions.pop() else { return };
        let mut snapshot = Snapshot::default();
        self.state.save(&mut snapshot);
        self.hold_for_report(false);
        let interrupted = std::mem::replace(&mut self.run, Run::new(Cooling::default()));
        self.suspended = Some((interrupted, snapshot, self.state.side_constraints.values().to_vec()));
        self.start(&routes, TUNING.suggested_run, TUNING.suggested_heat, stop);
    }

    /// Where a MIP must set variables, the search's cost is only a part of the true one, so each run's result counts.
    fn hold_for_report(&mut self, is_final: bool) {
        let best = &self.run.best;
        let known = self.unreported.as_ref().map_or(self.reported, |held| held.cost) - 1e-9 * self.data.unit;
        if best.cost < known || is_final && self.state.side_constraints.needs_mip && best.cost < f64::INFINITY {
            self.unreported = Some(best.clone());
        }
    }

    fn report(&mut self, cheapest: &mut f64, stop: &Stop, found: &mut dyn FnMut(&Plan)) {
        self.hold_for_report(false);
        let Some(elite) = self.unreported.take() else { return };
        let before = self.state.work;
        let free = (!self.state.side_constraints.needs_mip).then_some(&elite.free[..]);
        let plan = plan::complete(&self.data, &elite.snapshot, free, stop, &mut self.state.work);
        self.reported = self.reported.min(elite.cost);
        self.next_report = self.state.work + TUNING.report_spacing * (self.state.work - before);
        if let Some(plan) = plan.filter(|plan| plan.cost + plan.tie_break < *cheapest) {
            *cheapest = plan.cost + plan.tie_break;
            found(&plan);
        }
    }
}

impl<const R: usize> Method for Annealer<'_, R> {
    fn run(&mut self, budget: Work, cheapest: &mut f64, stop: &Stop, found: &mut dyn FnMut(&Plan)) -> Work {
        let begin = self.state.work;
        let end = begin.saturating_add(budget);
        while self.state.work < end && !stop.should_stop() {
            let pause = end.min(self.state.work + WORK_PER_MS);
            while self.state.work < pause {
                if let Some(end) = self.fleet_turn_end {
                    self.fleet_step(end, stop);
                    continue;
                }
                if self.suspended.is_none() {
                    self.take_up_suggestion(stop);
                }
                if self.run.cooling.is_over() { self.next_run(stop) } else { self.step() }
            }
            if self.state.work >= self.next_report {
                self.report(cheapest, stop, found);
            }
        }
        self.report(cheapest, stop, found);
        self.state.work - begin
    }

    fn suggest(&mut self, routes: Routes) {
        if self.suggestions.len() == TUNING.suggestions {
            self.suggestions.remove(0);
        }
        self.suggestions.push(routes);
    }

    fn take_routes(&mut self) -> Routes {
        // The run at hand may have met its best routes before they came near the record.
        if self.run.best.cost < f64::INFINITY {
            let mut current = Snapshot::default();
            self.state.save(&mut current);
            self.state.load(&self.data, &self.run.best.snapshot);
            self.state.routes.iter().for_each(|route| self.pool.add(&self.data, route, self.run.best.cost));
            self.state.load(&self.data, &current);
        }
        self.pool.take(&self.data)
    }
}
