//! What all parts of a search read: the problem, the settings and the limits.

use std::sync::atomic::Ordering::Relaxed;

use super::journal::Journal;
use super::settings::{Settings, Switch};
use super::tally::Technique;
use super::work::WorkCounter;
use super::workers::WorkerPool;
use crate::control::{MemoryMonitor, Stop, Work};
use crate::formulation::{Formulation, LexicographicStage};
use crate::ir::Problem;

/// Above this share of the memory limit, reduced-cost fixing, enumeration and new cuts give up.
pub(crate) const SHORT_OF_MEMORY: f64 = 0.7;

/// What lasts through all lexicographic stages of a run.
pub(crate) struct Runtime<'a> {
    pub settings: &'a Settings,
    pub stop: &'a Stop,
    pub workers: WorkerPool,
    pub work: WorkCounter,
    pub memory: MemoryMonitor,
    pub journal: Journal,
}

impl<'a> Runtime<'a> {
    pub fn new(problem: &Problem, settings: &'a Settings, stop: &'a Stop) -> Self {
        let workers = WorkerPool::new(if problem.graphs.is_empty() { 1 } else { settings.threads });
        let work = WorkCounter::new(&workers);
        Self {
            settings,
            stop,
            workers,
            work,
            memory: MemoryMonitor::new(settings.memory_limit, settings.host_memory),
            journal: Journal::new(),
        }
    }

    /// Whether the run may go on and allocate this much.
    pub fn allows(&self, bytes: usize) -> bool {
        self.memory.allows(bytes, self.stop)
    }

    pub fn context<'c>(
        &'c self,
        problem: &'c Problem,
        formulation: &'c Formulation,
        objective_stage: &'c LexicographicStage,
    ) -> Context<'c> {
        let Self { settings, stop, workers, work, memory, journal } = self;
        Context {
            problem,
            formulation,
            objective_stage,
            settings,
            stop,
            workers,
            work,
            memory,
            journal,
            on_tick: &|_| {},
        }
    }
}

/// The same for one stage.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub problem: &'a Problem,
    pub formulation: &'a Formulation,
    pub objective_stage: &'a LexicographicStage,
    pub settings: &'a Settings,
    pub stop: &'a Stop,
    pub workers: &'a WorkerPool,
    pub work: &'a WorkCounter,
    pub memory: &'a MemoryMonitor,
    pub journal: &'a Journal,
    /// It is told the work of all threads so far.
    pub on_tick: &'a (dyn Fn(Work) + Sync),
}

impl Context<'_> {
    pub fn has(&self, switch: Switch) -> bool {
        self.settings.switches.contains(switch)
    }

    /// Whether this search is for the objective that the user sees.
    pub fn is_last_stage(&self) -> bool {
        !self.objective_stage.only_feasibility
            && self.objective_stage.earlier.len() + 1 == self.problem.objectives.len()
    }

    /// How many more nodes the run may solve.
    pub fn nodes_left(&self) -> u64 {
        self.settings.node_limit.map_or(u64::MAX, |limit| limit.saturating_sub(self.journal.nodes.load(Relaxed)))
    }

    /// Counts a technique if it `has_acted`.
    pub fn note(&self, technique: Technique, has_acted: bool) {
        self.work.techniques.note(technique, has_acted);
    }

    /// Whether a limit or an interruption ends the run. It only looks, so Clp and Cbc may ask it within a pivot.
    pub fn should_stop(&self) -> bool {
        self.memory.should_stop(self.stop)
    }

    /// Lets the local search take its turn, which may call the user's code. `uncounted` is work that the job at hand has
    /// not yet added to the counter.
    pub fn tick(&self, uncounted: Work) {
        (self.on_tick)(self.work.total() + uncounted);
    }

    /// Whether a job that the run can do without should give up.
    pub fn is_short_of_memory(&self) -> bool {
        self.memory.share() > SHORT_OF_MEMORY
    }
}
