//! What all parts of one search share: the problem, the threads, and the way by which a solution comes in.

use std::mem::ManuallyDrop;
use std::sync::{Arc, Mutex};
use std::thread::ThreadId;

use super::atomic::AtomicF64;
use super::column::Column;
use super::crew::{Crew, locked};
use super::effort::{Effort, Work};
use super::footprint::Footprint;
use super::heuristics::Companion;
use super::pricing::Pace;
use super::solver::Schedule;
use super::standing::{Incumbent, Standing};
use super::{Event, Settings, Stop, Switch, Technique};
use crate::ir::{Path, Problem, Solution};
use crate::presolve::{Formulation, Goal, KeptValue};
use crate::tolerance::{MIN_ROUNDOFF, REORDERED_SUM, TIDY_VALUE};
use crate::verify::{self, Totals};

/// What the searches for all goals of a problem share.
#[derive(Clone, Copy)]
pub(super) struct Means<'a> {
    pub settings: &'a Settings,
    pub stop: &'a Stop,
    pub crew: &'a Crew,
    pub effort: &'a Effort,
    pub footprint: &'a Footprint,
    pub observer: &'a (dyn Fn(Event<'_>) + Sync),
}

pub(super) struct Run<'a> {
    pub problem: &'a Problem,
    pub formulation: &'a Formulation,
    pub goal: &'a Goal,
    pub settings: &'a Settings,
    pub stop: &'a Stop,
    pub crew: &'a Crew,
    pub effort: &'a Effort,
    pub footprint: &'a Footprint,
    pub standing: Mutex<Standing>,
    /// The search empties it when it ends. A destructor here would forbid borrowing the run for all its life.
    pub companion: ManuallyDrop<Companion<'a>>,
    /// Whoever holds it runs the heuristics.
    pub schedule: Mutex<Schedule>,
    /// It only falls, and only under the lock of `standing`.
    cutoff: AtomicF64,
    pub observer: &'a (dyn Fn(Event<'_>) + Sync),
    /// The one thread that may call the observer.
    pub caller: ThreadId,
}

impl<'a> Run<'a> {
    pub fn new((problem, formulation, goal): (&'a Problem, &'a Formulation, &'a Goal), means: Means<'a>) -> Self {
        let Means { settings, stop, crew, effort, footprint, observer } = means;
        let run = Self {
            problem,
            formulation,
            goal,
            settings,
            stop,
            crew,
            effort,
            footprint,
            standing: Mutex::default(),
            companion: ManuallyDrop::default(),
            schedule: Mutex::default(),
            cutoff: AtomicF64::new(f64::INFINITY),
            observer,
            caller: std::thread::current().id(),
        };
        if let Some(cutoff) = settings.cutoff.filter(|_| run.is_last_goal() && !settings.relax) {
            let cutoff = formulation.scale.to_engine(cutoff);
            run.cutoff.set(if cutoff.is_finite() { cutoff + formulation.scale.roundoff(cutoff) } else { cutoff });
        }
        run
    }

    /// Whether this search is for the objective that the user sees.
    pub fn is_last_goal(&self) -> bool {
        !self.goal.only_feasibility && self.goal.earlier.len() + 1 == self.problem.objectives.len()
    }

    pub fn has(&self, switch: Switch) -> bool {
        self.settings.switches.has(switch)
    }

    /// Only solutions that cost at most this are still wanted. It is the incumbent less `Scale::margin` or the user's gap,
    /// so a node whose bound is above it can be closed.
    pub fn cutoff(&self) -> f64 {
        self.cutoff.get()
    }

    /// The incumbent's paths, each as its fleet and the sets that it visits.
    pub fn incumbent_routes(&self) -> Vec<(usize, Vec<u32>)> {
        let route = |path: &Path| {
            let fleet = self.formulation.fleets.iter().position(|fleet| fleet.graphs.contains(&path.graph))?;
            Some((fleet, self.problem.graph(path.graph).sets_along(&path.arcs).map(|set| set.0).collect()))
        };
        locked(&self.standing)
            .incumbent
            .iter()
            .flat_map(|incumbent| &incumbent.solution.paths)
            .filter_map(route)
            .collect()
    }

    /// The least value that a solution can have if none is below `bound`, give or take what pricing neglects.
    pub fn round_up(&self, bound: f64) -> f64 {
        match self.formulation.scale.step {
            Some(step) if bound.is_finite() => {
                step * ((bound - MIN_ROUNDOFF - REORDERED_SUM * bound.abs()) / step).ceil()
            }
            _ => bound,
        }
    }

    /// Offers whole numbers of columns and the values of the free variables. Says whether they are a solution.
    pub fn offer_columns<'c>(&self, columns: impl IntoIterator<Item = (&'c Column, u64)>, free: &[f64]) -> bool {
        let mut solution = Solution::default();
        let mut by_fleet = vec![Vec::new(); self.formulation.fleets.len()];
        columns.into_iter().for_each(|(column, count)| by_fleet[column.fleet].push((column, count)));
        for (fleet, columns) in self.formulation.fleets.iter().zip(by_fleet) {
            let mut quotas = self.quotas(&fleet.graphs, columns.iter().map(|&(_, count)| count).sum());
            for (column, mut left) in columns {
                let origins = column.arcs.iter().flat_map(|&arc| &fleet.network.arcs.origins[arc as usize]);
                for (&graph, quota) in fleet.graphs.iter().zip(&mut quotas) {
                    let count = left.min(*quota);
                    (left, *quota) = (left - count, *quota - count);
                    solution.paths.extend((count > 0).then(|| Path {
                        graph,
                        arcs: origins.clone().copied().collect(),
                        count,
                    }));
                }
                if left > 0 {
                    return false;
                }
            }
        }
        for (variable, &value) in self.formulation.free.iter().zip(free) {
            let is_whole = variable.integer || (value - value.round()).abs() < TIDY_VALUE;
            let value = if is_whole { value.round() } else { value }.max(variable.lower).min(variable.upper);
            solution.free_values.extend((value != 0.0).then_some((variable.id, value)));
        }
        self.offer(solution)
    }

    /// Shares out paths among identical graphs: first their least numbers, then as many as each may have.
    fn quotas(&self, graphs: &[crate::ir::GraphId], paths: u64) -> Vec<u64> {
        let limits = || graphs.iter().map(|&graph| self.problem.graph(graph));
        let mut spare = limits().fold(paths, |spare, graph| spare.saturating_sub(graph.min_paths));
        let quota = |graph: &crate::ir::Graph| {
            let extra = spare.min(graph.max_paths.map_or(u64::MAX, |most| most.saturating_sub(graph.min_paths)));
            spare -= extra;
            graph.min_paths + extra
        };
        limits().map(quota).collect()
    }

    /// Makes a solution the incumbent if it is wanted. Says whether `verify` accepts it.
    pub fn offer(&self, solution: Solution) -> bool {
        let Ok(Totals { objectives, net_objectives, variables, .. }) = verify::totals(self.problem, &solution) else {
            return false;
        };
        if self.settings.separation.as_ref().is_some_and(|separation| separation.rejects(&variables)) {
            return false;
        }
        let sign = self.problem.sense.sign();
        let keeps = |(kept, &net): (&KeptValue, &f64)| sign * (net - kept.net_value) <= kept.margin;
        if !self.goal.earlier.iter().zip(&net_objectives).all(keeps) {
            return false;
        }
        let scale = &self.formulation.scale;
        let value =
            if self.goal.only_feasibility { 0.0 } else { scale.net_to_engine(net_objectives[self.goal.earlier.len()]) };
        let value = scale.step.map_or(value, |step| step * (value / step).round());
        let mut standing = locked(&self.standing);
        if value <= self.cutoff() {
            let margin = scale.margin(value);
            let gap = if self.is_last_goal() { self.settings.gap } else { 0.0 };
            self.cutoff.set((value - margin.max(gap * scale.magnitude(value))).min(value.next_down()));
            let kept = KeptValue {
                net_value: scale.to_net(value),
                margin: scale.to_net(margin.min(scale.step.unwrap_or(f64::INFINITY) / 2.0)).abs(),
            };
            standing.incumbent = Some(Incumbent { solution: Arc::new(solution), objectives, value, kept: Some(kept) });
            (standing.has_news, standing.has_new_solution) = (true, true);
        }
        drop(standing);
        self.tell_observer();
        true
    }
}

impl Pace for Run<'_> {
    fn crew(&self) -> &Crew {
        self.crew
    }

    fn note(&self, technique: Technique, has_acted: bool) {
        self.effort.techniques.note(technique, has_acted);
    }

    fn memory_share(&self) -> f64 {
        self.footprint.share()
    }

    fn allows(&self, bytes: usize) -> bool {
        self.footprint.allows(bytes, self.stop)
    }

    fn is_due(&self, work: Work) -> bool {
        self.companion.keep_up(self, self.effort.total() + work);
        self.footprint.is_due(self.stop)
    }
}
