//! The global lower bound, which is the least over the unsolved nodes, and the events that report it.

use std::collections::BTreeMap;
use std::{mem, thread};

use serde::{Deserialize, Serialize};

use super::{Incumbent, IncumbentStore};
use crate::control::Termination;
use crate::engine::runtime::Event;
use crate::engine::types::{Justification, LowerBound};
use crate::tolerance::MIN_ROUNDOFF;
use crate::util::locked;

/// Nodes are numbered from 1, in the order in which their tree got them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct NodeId(pub u64);

/// How a search has ended. The incumbent and the bound are in the `IncumbentStore`.
pub(crate) struct SearchResult {
    pub ending: Termination,
    /// A relaxation has no bound. So the model is unbounded if it has a solution at all.
    pub is_unbounded: bool,
    pub root_bound: Option<f64>,
    pub nodes: u64,
    /// How many nodes were pruned for each reason.
    pub pruned: BTreeMap<Justification, u64>,
}

impl SearchResult {
    pub fn new(ending: Termination) -> Self {
        Self { ending, is_unbounded: false, root_bound: None, nodes: 0, pruned: BTreeMap::new() }
    }

    pub fn is_complete(&self) -> bool {
        self.ending == Termination::Complete && !self.is_unbounded
    }
}

pub(crate) struct SearchStatus {
    pub(super) incumbent: Option<Incumbent>,
    pub(super) incumbents: u64,
    pub nodes: u64,
    pub open_nodes: u64,
    /// The least bound of the unsolved nodes that no thread is working on.
    pub open_bound: f64,
    /// The bounds of the others.
    pub active_bounds: BTreeMap<NodeId, f64>,
    /// The best bound on the whole problem so far.
    bound: f64,
    has_pending_event: bool,
    has_new_solution: bool,
}

impl Default for SearchStatus {
    fn default() -> Self {
        Self {
            incumbent: None,
            incumbents: 0,
            nodes: 0,
            open_nodes: 0,
            open_bound: f64::INFINITY,
            active_bounds: BTreeMap::new(),
            bound: f64::NEG_INFINITY,
            has_pending_event: false,
            has_new_solution: false,
        }
    }
}

impl SearchStatus {
    pub(super) fn improve(&mut self, incumbent: Incumbent) {
        self.incumbent = Some(incumbent);
        self.incumbents += 1;
        self.has_pending_event = true;
        self.has_new_solution = true;
    }
}

impl IncumbentStore<'_> {
    /// How far the bound is below the incumbent or a given cutoff, as a share of it.
    pub fn relative_gap(&self) -> f64 {
        let status = locked(&self.status);
        let gap = |value: f64| (value - status.bound) / self.context.formulation.scale.size(value);
        let best = status.incumbent.as_ref().map_or(self.cutoff(), |incumbent| incumbent.value);
        if best.is_finite() { gap(best) } else { f64::INFINITY }
    }

    /// Starts from the bound of an earlier run, as the model states it.
    pub fn resume_bound(&self, bound: f64) {
        locked(&self.status).bound = self.context.formulation.scale.to_engine(bound);
    }

    /// Takes note of the bound of an active node.
    pub fn report_bound(&self, node: NodeId, bound: LowerBound) {
        self.report_tree(|status| _ = status.active_bounds.insert(node, bound.value()));
    }

    /// Takes note of a change in the tree. It must leave every unsolved node under some bound.
    pub fn report_tree(&self, change: impl FnOnce(&mut SearchStatus)) {
        let mut status = locked(&self.status);
        change(&mut status);
        let least = status.active_bounds.values().copied().fold(status.open_bound, f64::min);
        status.bound = status.bound.max(least);
        status.has_pending_event = true;
        drop(status);
        self.tell_observer();
    }

    /// The best bound so far on the objective of this stage, as the model states it.
    pub fn model_bound(&self) -> Option<f64> {
        self.model_bound_of(&locked(&self.status))
    }

    fn model_bound_of(&self, status: &SearchStatus) -> Option<f64> {
        let scale = &self.context.formulation.scale;
        // Whatever was pruned costs more than the cutoff.
        let beyond_cutoff = scale.round_up(self.cutoff() + if scale.step.is_some() { MIN_ROUNDOFF / 2.0 } else { 0.0 });
        let bound =
            if self.context.settings.relax { status.bound } else { scale.round_up(status.bound).min(beyond_cutoff) };
        let bound = bound.min(status.incumbent.as_ref().map_or(f64::INFINITY, |incumbent| incumbent.value));
        (bound.is_finite() && !self.context.objective_stage.only_feasibility).then(|| scale.bound_to_model(bound))
    }

    /// Passes a pending event on. Only the calling thread may, so on a worker the event waits for it.
    pub fn tell_observer(&self) {
        let mut status = locked(&self.status);
        if thread::current().id() != self.caller || !mem::take(&mut status.has_pending_event) {
            return;
        }
        let is_new = mem::take(&mut status.has_new_solution);
        let best = status.incumbent.as_ref();
        let solution = best.filter(|_| is_new).map(|best| best.solution.clone());
        let objectives = best.map(|best| best.objectives.clone()).unwrap_or_default();
        let bounds = self.context.objective_stage.bounds(self.context.problem, self.model_bound_of(&status));
        let rounds = mem::take(&mut *locked(&self.context.journal.rounds));
        let event = Event {
            rounds: &rounds,
            bounds: &bounds,
            objectives: &objectives,
            nodes: status.nodes,
            open_nodes: status.open_nodes,
            solution: solution.as_deref(),
        };
        drop(status);
        (self.observer)(event);
    }
}
