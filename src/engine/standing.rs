//! Where a search stands: its incumbent and its bound, and how the observer hears of them.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Event;
use super::crew::locked;
use super::run::Run;
use crate::ir::Solution;
use crate::presolve::KeptValue;
use crate::tolerance::MIN_ROUNDOFF;

#[derive(Clone)]
pub(super) struct Incumbent {
    pub solution: Arc<Solution>,
    /// All the model's objectives.
    pub objectives: Vec<f64>,
    /// The goal's, scaled.
    pub value: f64,
    /// The same for the goals that follow. `None` if the run was stopped before this goal's search.
    pub kept: Option<KeptValue>,
}

pub(super) struct Standing {
    pub incumbent: Option<Incumbent>,
    pub nodes: u64,
    pub open_nodes: u64,
    /// The least bound of the nodes that no thread has at hand, and by number the bounds of the others.
    pub resting_bound: f64,
    pub bounds_at_hand: BTreeMap<u64, f64>,
    /// The best bound on the whole problem so far.
    pub bound: f64,
    /// What the observer has yet to hear of.
    pub has_news: bool,
    pub has_new_solution: bool,
}

impl Default for Standing {
    fn default() -> Self {
        Self {
            incumbent: None,
            nodes: 0,
            open_nodes: 0,
            resting_bound: f64::INFINITY,
            bounds_at_hand: BTreeMap::new(),
            bound: f64::NEG_INFINITY,
            has_news: false,
            has_new_solution: false,
        }
    }
}

impl Run<'_> {
    pub fn incumbent_value(&self) -> Option<f64> {
        locked(&self.standing).incumbent.as_ref().map(|incumbent| incumbent.value)
    }

    /// How far the bound is below the incumbent, as a share of it.
    pub fn relative_gap(&self) -> f64 {
        let standing = locked(&self.standing);
        let gap = |value: f64| (value - standing.bound) / value.abs().max(self.formulation.scale.typical);
        standing.incumbent.as_ref().map_or(f64::INFINITY, |incumbent| gap(incumbent.value))
    }

    /// Takes note of a bound on a node at hand.
    pub fn report_bound(&self, node: u64, bound: f64) {
        self.report_tree(|standing| {
            standing.bounds_at_hand.insert(node, bound);
        });
    }

    /// Takes note of a change in the tree. It must leave every node that is still to be solved under some bound.
    pub fn report_tree(&self, change: impl FnOnce(&mut Standing)) {
        {
            let mut standing = locked(&self.standing);
            change(&mut standing);
            let least = standing.bounds_at_hand.values().copied().fold(standing.resting_bound, f64::min);
            (standing.bound, standing.has_news) = (standing.bound.max(least), true);
        }
        self.tell_observer();
    }

    /// The best bound so far, as the model states its objective.
    pub fn model_bound(&self) -> Option<f64> {
        self.model_bound_of(&locked(&self.standing))
    }

    fn model_bound_of(&self, standing: &Standing) -> Option<f64> {
        // Whatever was cut off costs more than the cutoff.
        let has_step = self.formulation.scale.step.is_some();
        let beyond_cutoff = self.round_up(self.cutoff() + if has_step { MIN_ROUNDOFF / 2.0 } else { 0.0 });
        let bound = if self.settings.relax { standing.bound } else { self.round_up(standing.bound).min(beyond_cutoff) };
        let bound = bound.min(standing.incumbent.as_ref().map_or(f64::INFINITY, |incumbent| incumbent.value));
        (bound.is_finite() && self.is_last_goal()).then(|| self.formulation.scale.bound_to_model(bound))
    }

    /// Passes the news on. Only the calling thread may, so on a worker they wait for it.
    pub fn tell_observer(&self) {
        let mut standing = locked(&self.standing);
        if std::thread::current().id() != self.caller || !std::mem::take(&mut standing.has_news) {
            return;
        }
        let is_new = std::mem::take(&mut standing.has_new_solution);
        let best = standing.incumbent.as_ref();
        let solution = best.filter(|_| is_new).map(|best| best.solution.clone());
        let event = Event {
            bound: self.model_bound_of(&standing),
            objective: best.and_then(|best| best.objectives.last().copied()),
            nodes: standing.nodes,
            open_nodes: standing.open_nodes,
            solution: solution.as_deref(),
        };
        drop(standing);
        (self.observer)(event);
    }
}
