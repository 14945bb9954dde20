//! The best solution and the best bound of a search, which all its threads share, and how the observer hears of them.

mod schedule;
mod scope;
mod solution;
mod status;

pub(crate) use schedule::conflict;
pub(crate) use scope::Scope;
pub(crate) use status::{NodeId, SearchResult};

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::thread::{self, ThreadId};

use atomic_float::AtomicF64;

use self::solution::{journeys_of, solution_of};
use self::status::SearchStatus;
use crate::engine::runtime::{Context, Event};
use crate::engine::types::{Column, Route};
use crate::formulation::KeptValue;
use crate::ir::{Path, Solution};
use crate::util::locked;
use crate::verify;

#[derive(Clone)]
pub(crate) struct Incumbent {
    pub solution: Arc<Solution>,
    /// All the model's objectives.
    pub objectives: Vec<f64>,
    /// The stage's objective, scaled.
    pub value: f64,
    /// The same for the stages that follow. `None` if the run was stopped before this stage's search.
    pub kept: Option<KeptValue>,
}

pub(crate) type Observer<'a> = &'a (dyn Fn(Event<'_>) + Sync);

pub(crate) struct IncumbentStore<'a> {
    context: &'a Context<'a>,
    status: Mutex<SearchStatus>,
    /// It only falls, and only under the lock of `status`.
    cutoff: AtomicF64,
    observer: Observer<'a>,
    /// The one thread that may call the observer.
    caller: ThreadId,
}

impl<'a> IncumbentStore<'a> {
    pub fn new(context: &'a Context<'a>, observer: Observer<'a>) -> Self {
        let scale = &context.formulation.scale;
        let given = context.settings.cutoff.filter(|_| context.is_last_stage() && !context.settings.relax);
        let given = given.map_or(f64::INFINITY, |cutoff| scale.to_engine(cutoff));
        let cutoff = AtomicF64::new(if given.is_finite() { given + scale.roundoff(given) } else { given });
        Self { context, status: Mutex::default(), cutoff, observer, caller: thread::current().id() }
    }

    /// Only solutions that cost at most this are still wanted. It is the incumbent less `Scale::margin` or the user's gap,
    /// so a node whose bound is above it can be pruned.
    pub fn cutoff(&self) -> f64 {
        self.cutoff.load(Relaxed)
    }

    pub fn value(&self) -> Option<f64> {
        locked(&self.status).incumbent.as_ref().map(|incumbent| incumbent.value)
    }

    /// How many incumbents there have been.
    pub fn count(&self) -> u64 {
        locked(&self.status).incumbents
    }

    /// The best solution, and the cutoff that goes with it.
    pub fn state(&self) -> (Option<Arc<Solution>>, f64) {
        let status = locked(&self.status);
        (status.incumbent.as_ref().map(|best| best.solution.clone()), self.cutoff())
    }

    pub fn take(&self) -> Option<Incumbent> {
        locked(&self.status).incumbent.take()
    }

    /// The incumbent's paths, with only the sets among their classes.
    pub fn routes(&self) -> Vec<Route> {
        let Context { problem, formulation, .. } = self.context;
        let route =
            |path: &Path| Route::along(formulation, path.graph, problem.graph(path.graph).sets_along(&path.arcs));
        let status = locked(&self.status);
        status.incumbent.iter().flat_map(|incumbent| &incumbent.solution.paths).filter_map(route).collect()
    }

    /// Offers whole numbers of columns and the values of the free variables. Says whether they are a solution.
    pub fn offer_columns<'c>(&self, columns: impl IntoIterator<Item = (&'c Column, u64)>, free: &[f64]) -> bool {
        let (trips, paths): (Vec<_>, Vec<_>) = columns.into_iter().partition(|(column, _)| column.span.is_some());
        let Some(journeys) = journeys_of(self.context, trips) else { return false };
        let columns = journeys.iter().map(|journey| (journey, 1)).chain(paths);
        solution_of(self.context, columns, free).is_some_and(|solution| self.offer(solution))
    }

    /// Makes a solution the incumbent if it is within the cutoff, or as good as that and better in the later objectives.
    /// Says whether `verify` accepts it.
    pub fn offer(&self, solution: Solution) -> bool {
        let Context { problem, formulation, objective_stage: stage, settings, .. } = self.context;
        let Ok(totals) = verify::totals(problem, &solution) else { return false };
        let keeps = |(kept, &net): (&KeptValue, &f64)| problem.sense.sign() * (net - kept.net_value) <= kept.margin;
        if settings.user_cuts.as_ref().is_some_and(|user_cuts| user_cuts.rejects(&totals.variables))
            || !stage.earlier.iter().zip(&totals.net_objectives).all(keeps)
        {
            return false;
        }
        let scale = &formulation.scale;
        let value = scale.net_to_engine(totals.net_objectives[stage.earlier.len()]);
        let value = if stage.only_feasibility { 0.0 } else { value };
        let value = scale.value_on_step(value);
        let mut status = locked(&self.status);
        if value <= self.cutoff() {
            let margin = scale.margin(value);
            let gap = if self.context.is_last_stage() { settings.gap } else { 0.0 };
            self.cutoff.store((value - margin.max(gap * scale.magnitude(value))).min(value.next_down()), Relaxed);
            let kept = Some(KeptValue {
                net_value: scale.to_net(value),
                margin: scale.to_net(margin.min(scale.step.unwrap_or(f64::INFINITY) / 2.0)).abs(),
            });
            status.improve(Incumbent { solution: Arc::new(solution), objectives: totals.objectives, value, kept });
        } else if let Some(best) =
            status.incumbent.as_ref().filter(|best| value <= best.value && !stage.only_feasibility)
        {
            let later = |values: &[f64]| -> Vec<f64> {
                values[stage.earlier.len() + 1..].iter().map(|value| problem.sense.sign() * value).collect()
            };
            if later(&totals.objectives) < later(&best.objectives) {
                let better = Incumbent { solution: Arc::new(solution), objectives: totals.objectives, ..best.clone() };
                status.improve(better);
            }
        }
        drop(status);
        self.tell_observer();
        true
    }
}
