//! Runs the local search on a share of the work, beside the exact search or in turns with it, and passes routes between
//! the two.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use ordered_float::OrderedFloat;
use rustc_hash::FxHashSet;

use crate::control::{Stop, WORK_PER_MS, Work};
use crate::engine::incumbent::IncumbentStore;
use crate::engine::runtime::{Context, Switch, Task};
use crate::engine::types::{Column, Route, Span, Support};
use crate::formulation::{SubproblemId, Trips};
use crate::local_search::LocalSearch;
use crate::util::locked;

/// A shorter turn would spend too much of itself on filling the caches.
const SHORTEST_TURN: Work = 2 * WORK_PER_MS;
/// A turn on a spare core is short, as the exact search may want that core at any moment.
const SPARE_TURN: Work = WORK_PER_MS / 4;

/// The local search's work for each set before the exact search begins.
const HEAD_START: f64 = 100_000.0;
/// It goes on until this many times the work that its last improvement took.
const STALL_FACTOR: f64 = 3.0;
/// But it gets between these shares of the exact search's work.
const MIN_SHARE: f64 = 0.08;
const MAX_SHARE: f64 = 0.4;
/// On a core that would else be idle it may do this many times its allowance.
const SPARE_ALLOWANCES: Work = 3;

/// A run is long after this much work. In a shorter one the local search has most likely found the optimum.
pub(crate) const LONG_WORK: Work = 2500 * WORK_PER_MS;

/// After `LONG_WORK`, and while the relative gap is over `OPEN_GAP`, a large problem gets this share more. Much of such a gap is
/// the incumbent's error. With fewer than `LARGE_SETS` sets the share falls with the square of their number.
const LONG_SHARE: f64 = 0.17;
const OPEN_GAP: f64 = 0.005;
const LARGE_SETS: f64 = 150.0;

/// A proof may be out of reach if the relative gap is still this wide after `FAR_WORK`.
const FAR_GAP: f64 = 0.02;
const FAR_WORK: Work = 800 * WORK_PER_MS;
/// The local search then keeps step with the exact one, up to this work for each pair of sets. That grows with the
/// square of the gap, up to `WIDEST_GAP`.
const FAR_ALLOWANCE: f64 = 100_000.0;
const WIDEST_GAP: f64 = 0.25;
/// At that gap it may go this many times as fast, for as long as it improves.
const WIDEST_PACE: f64 = 4.0;

/// The paths of the local search among the root's first columns, for each set.
const FIRST_COLUMNS_PER_SET: usize = 3;

/// A heuristic that runs beside the exact search, as that one sees it.
pub(crate) trait BackgroundHeuristic: Sync {
    /// Gives it its head start, and takes some paths of the good solutions that it has met.
    fn first_columns(&self, as_trips: bool) -> Vec<Arc<Column>>;

    /// Rounds a fractional solution, for it to complete.
    fn suggest(&self, support: &Support);

    /// Has it take a short turn, unless it is far ahead of its share. Says whether it did.
    fn use_spare_core(&self) -> bool;

    /// Ends the turn that another thread may be taking, and all later ones.
    fn cut_short(&self);
}

pub(crate) struct LocalSearchScheduler<'a> {
    context: &'a Context<'a>,
    incumbent: &'a IncumbentStore<'a>,
    /// Whoever holds it is taking a turn.
    searcher: Mutex<Searcher<'a>>,
    /// They wait here, so that the exact search need not wait for a turn to end.
    suggestions: Mutex<Vec<Vec<Route>>>,
    exact_work: AtomicU64,
    /// The run's token, which also fires when the exact search has ended.
    stop: Stop,
}

struct Searcher<'a> {
    search: LocalSearch<'a>,
    /// Its work so far, and up to its last improvement.
    work: Work,
    fruitful_work: Work,
    /// How many incumbents there had been when the search last looked.
    known: u64,
}

impl<'a> LocalSearchScheduler<'a> {
    /// `None` if the model does not suit the local search.
    pub fn new(context: &'a Context<'a>, incumbent: &'a IncumbentStore<'a>) -> Option<Self> {
        let is_off = context.has(Switch::NoHeuristics) || context.has(Switch::NoLocalSearch) || context.settings.relax;
        if is_off || context.stop.should_stop() || !context.memory.has_room(LocalSearch::bytes(context.formulation)) {
            return None;
        }
        let new = || LocalSearch::new(context.formulation, context.settings.seed);
        let search = context.work.timed_apart(Task::Heuristics, new)?;
        Some(Self {
            context,
            incumbent,
            searcher: Mutex::new(Searcher { search, work: 0, fruitful_work: 0, known: 0 }),
            suggestions: Mutex::default(),
            exact_work: AtomicU64::new(0),
            stop: context.stop.for_one_run(),
        })
    }

    /// Counts its share of the work of earlier runs as done.
    pub fn resume(&self) {
        let (mut searcher, exact_work) = (locked(&self.searcher), self.context.work.total());
        searcher.work = self.allowance(&searcher, exact_work);
    }

    /// Takes a turn if one is overdue after this much work of the exact search.
    pub fn run_if_due(&self, exact_work: Work) {
        if exact_work < self.exact_work.load(Relaxed) + SPARE_TURN {
            return;
        }
        self.exact_work.store(exact_work, Relaxed);
        let Ok(mut searcher) = self.searcher.try_lock() else { return };
        let done = searcher.work;
        // With several threads, a core will often be spare soon.
        let lag = if self.context.workers.size() > 1 { done / 4 + 10 * SHORTEST_TURN } else { SHORTEST_TURN };
        if let Some(overdue) = self.allowance(&searcher, exact_work).checked_sub(done + lag) {
            self.take_turn(&mut searcher, done + overdue.max(SHORTEST_TURN));
        }
    }

    /// Its next turn begins with these routes, which it completes.
    pub fn start_from(&self, routes: Vec<Route>) {
        locked(&self.suggestions).push(routes);
    }

    /// Searches with no exact search beside it, until its work is `due`.
    pub fn run_until(&self, due: Work) {
        self.take_turn(&mut locked(&self.searcher), due);
    }

    /// A head start, and then a share that is high while the search improves and low once it has stalled.
    fn allowance(&self, searcher: &Searcher<'_>, exact_work: Work) -> Work {
        let sets = self.context.formulation.classes.sets as f64;
        let mut least = MIN_SHARE * exact_work as f64;
        let mut most = MAX_SHARE * exact_work as f64;
        let gap = self.incumbent.relative_gap();
        if gap > OPEN_GAP {
            least += LONG_SHARE * (sets / LARGE_SETS).powi(2).min(1.0) * exact_work.saturating_sub(LONG_WORK) as f64;
        }
        let distance = gap.min(WIDEST_GAP) / FAR_GAP;
        if distance > 1.0 && exact_work > FAR_WORK {
            let extra = ((exact_work - FAR_WORK) as f64).min(FAR_ALLOWANCE * (distance * sets).powi(2));
            least += extra;
            most += if distance < WIDEST_GAP / FAR_GAP { extra } else { WIDEST_PACE * extra };
        }
        (HEAD_START * sets + (STALL_FACTOR * searcher.fruitful_work as f64).min(most).max(least)) as Work
    }

    /// Searches until its work is `due`, and says whether it has got any further.
    fn take_turn(&self, searcher: &mut Searcher<'_>, due: Work) -> bool {
        let before = searcher.work;
        let suggestions = std::mem::take(&mut *locked(&self.suggestions));
        suggestions.into_iter().for_each(|routes| searcher.suggest(routes));
        self.context.work.timed_apart(Task::Heuristics, || {
            if self.incumbent.count() != searcher.known {
                searcher.suggest(self.incumbent.routes());
            }
            while searcher.work < due && !self.stop.should_stop() {
                let count = self.incumbent.count();
                let budget = (due - searcher.work).min(SHORTEST_TURN.max(searcher.work / 8));
                searcher.work += searcher.search.run(budget, &self.stop, &mut |plan| self.offer(plan));
                if self.incumbent.count() != count {
                    searcher.fruitful_work = searcher.work;
                }
            }
            searcher.known = self.incumbent.count();
        });
        searcher.work > before
    }

    fn offer(&self, plan: &crate::local_search::Plan) {
        let columns: Option<Vec<_>> = plan.paths.iter().map(|path| self.column(path)).collect();
        let may_win = plan.cost <= self.incumbent.cutoff() + 1e-3 || !self.context.is_last_stage();
        if let Some(columns) = columns.filter(|_| may_win) {
            self.incumbent.offer_columns(columns.iter().map(|column| (column, 1)), &plan.free);
        }
    }

    fn column(&self, (subproblem, arcs): &(usize, Vec<u32>)) -> Option<Column> {
        Column::new(self.context.formulation, SubproblemId::new(*subproblem), arcs)
    }

    /// Each starts when the one before it has ended.
    fn trips_of(&self, trips: &Trips, journey: &Column) -> Vec<Column> {
        let mut end = f64::NEG_INFINITY;
        let trip = |arcs: Vec<u32>| {
            let trip = Column::new(&trips.formulation, Trips::SUBPROBLEM, &arcs)?;
            let timing = trips.network().timing(&trip.arcs);
            let span = Span::of(timing, end.min(timing.max_input));
            end = span.end;
            Some(trip.during(span))
        };
        trips
            .split(self.context.formulation.network(Trips::SUBPROBLEM), &journey.arcs)
            .into_iter()
            .filter_map(trip)
            .collect()
    }
}

/// Gives each trip to the vehicle that is free first, even if that is too late.
fn rough_journeys(mut trips: Vec<&Column>, vehicles: usize) -> Vec<Route> {
    let mut journeys =
        vec![(f64::NEG_INFINITY, Route { subproblem: Trips::SUBPROBLEM, classes: Vec::new() }); vehicles];
    trips.sort_by_key(|trip| trip.span.map(|span| OrderedFloat(span.start)));
    for trip in trips {
        if let Some(((end, route), span)) = journeys.iter_mut().min_by_key(|own| OrderedFloat(own.0)).zip(trip.span) {
            *end = span.end;
            route.classes.extend_from_slice(&trip.classes);
        }
    }
    journeys.into_iter().map(|(_, route)| route).filter(|route| !route.classes.is_empty()).collect()
}

impl Searcher<'_> {
    fn suggest(&mut self, routes: Vec<Route>) {
        let positions = |route: Route| (route.subproblem.index(), route.classes.into_iter().map(u32::from).collect());
        self.search.suggest(routes.into_iter().map(positions).collect());
    }
}

impl BackgroundHeuristic for LocalSearchScheduler<'_> {
    fn first_columns(&self, as_trips: bool) -> Vec<Arc<Column>> {
        let mut searcher = locked(&self.searcher);
        let head_start = self.allowance(&searcher, 0);
        self.take_turn(&mut searcher, head_start);
        let paths = searcher.search.take_routes();
        let wanted = FIRST_COLUMNS_PER_SET * self.context.formulation.classes.sets;
        let columns = paths.iter().take(wanted).filter_map(|path| self.column(path));
        match self.context.formulation.trips.as_ref().filter(|_| as_trips) {
            Some(trips) => columns.flat_map(|journey| self.trips_of(trips, &journey)).map(Arc::new).collect(),
            None => columns.map(Arc::new).collect(),
        }
    }

    fn suggest(&self, support: &Support) {
        let mut support: Vec<_> = support.iter().collect();
        support.sort_by_key(|(_, value)| OrderedFloat(-value));
        let mut taken = FxHashSet::default();
        let mut chosen = Vec::new();
        for (column, _) in support {
            if 5 * column.classes.iter().filter(|class| taken.contains(*class)).count() <= column.classes.len() {
                taken.extend(column.classes.iter().copied());
                chosen.push(&**column);
            }
        }
        let vehicles = self.context.formulation.trips.as_ref().and_then(|trips| trips.formulation.vehicles);
        locked(&self.suggestions).push(match vehicles.filter(|_| chosen.iter().any(|column| column.span.is_some())) {
            Some(vehicles) => rough_journeys(chosen, vehicles),
            None => chosen.into_iter().map(Column::route).collect(),
        });
    }

    fn use_spare_core(&self) -> bool {
        let Ok(mut searcher) = self.searcher.try_lock() else { return false };
        let exact_work = self.exact_work.load(Relaxed);
        let done = searcher.work;
        exact_work > 0
            && done < SPARE_ALLOWANCES * self.allowance(&searcher, exact_work)
            && self.take_turn(&mut searcher, done + SPARE_TURN)
    }

    fn cut_short(&self) {
        self.stop.abandon();
    }
}
