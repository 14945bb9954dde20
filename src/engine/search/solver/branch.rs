//! Ends a node that cuts no longer help: by branching, or as solved if nothing is fractional.

use std::collections::BTreeMap;
use std::sync::Arc;

use ordered_float::OrderedFloat;

use super::control::UNKNOWN_GAP;
use super::{Child, NodeResult, NodeSolver, Step};
use crate::engine::branching::Candidate;
use crate::engine::colgen::{ColGenOptions, ColumnGeneration};
use crate::engine::master::Master;
use crate::engine::pricing::PricingStage;
use crate::engine::runtime::{Abort, Task};
use crate::engine::search::Search;
use crate::engine::types::{ArcSum, Branch, BranchingExpr, ColGenStop, Column, Prefix};
use crate::tolerance::{PATH_IN_USE, PRIMAL};

/// The most candidates that get strong branching with pricing. On a pool the tableau's estimate is good enough.
const PRICED_CANDIDATES: f64 = 6.0;

/// A child after heuristic pricing, and about how far its relaxation is above its parent's.
struct Trial {
    child: Child,
    gain: f64,
}

impl NodeSolver<'_, '_> {
    /// The children of the best branching, or `None` if every count is whole.
    pub(super) fn strong_branch(&mut self) -> Result<Option<Vec<Child>>, Abort> {
        let Search { context, incumbent, .. } = self.search;
        // With no incumbent, only an infeasible child closes the gap.
        let gap = self.gap() * if self.cutoff().is_finite() { 1.0 } else { UNKNOWN_GAP };
        context.work.during(Task::Branching, || {
            self.master.retain_cuts(|_, is_slack| !is_slack);
            let candidates = self.worker.brancher.candidates(&self.master, incumbent, self.node, gap);
            self.node.warm.master = self.master.snapshot();
            let mut best: Option<(f64, [Trial; 2])> = None;
            let mut tried = 0;
            while let Some(next) = candidates.get(tried)
                && best.as_ref().is_none_or(|&(score, _)| self.is_worth_pricing(next, tried, score, gap))
            {
                // Each candidate keeps two threads busy.
                let batch = &candidates[tried..candidates.len().min(tried + context.workers.idle().div_ceil(2).max(1))];
                tried += batch.len();
                for (candidate, trials) in batch.iter().zip(self.try_candidates(batch, gap)?) {
                    let gains = trials.each_ref().map(|trial| trial.gain);
                    self.worker.brancher.learn(candidate, gains, gap, self.node.warm.pool.is_some());
                    let score = mean_gain(gains, gap);
                    if best.as_ref().is_none_or(|&(best, _)| score > best) {
                        best = Some((score, trials));
                    }
                }
            }
            let Some((score, trials)) = best else { return Ok(None) };
            self.node.warm.history.branching_gain = Some(score);
            let mut children = trials.map(|trial| trial.child);
            children.iter_mut().for_each(|child| child.node.warm.history.branching_gain = Some(score));
            Ok(Some(children.into()))
        })
    }

    /// The deeper the subtree looks with the `best` gain so far, the more a better choice saves. Pricing mostly lowers
    /// the estimates.
    fn is_worth_pricing(&self, candidate: &Candidate, tried: usize, best: f64, gap: f64) -> bool {
        let depth = (self.gap() / best).log2();
        !self.has_pool() && (tried as f64) < depth.min(PRICED_CANDIDATES) && best < mean_gain(candidate.gains, gap)
    }

    /// Builds both children of each candidate, and generates columns for them by heuristic pricing.
    fn try_candidates(&self, candidates: &[Candidate], gap: f64) -> Result<Vec<[Trial; 2]>, Abort> {
        let Search { context, incumbent, .. } = self.search;
        let parent = &*self.node;
        let pricer = &self.worker.pricer;
        let parent_value = self.master.value();
        let artificials = self.master.artificials();
        let try_branch = |branch: &Branch| {
            let mut node = parent.child(context.formulation, branch);
            let mut master = Master::new(context, &node.warm.master, artificials);
            let relaxation = node.relaxation(&master);
            let options = ColGenOptions::up_to(PricingStage::Sparse);
            let estimate = ColumnGeneration::new(incumbent, &mut master, &mut pricer.clone(), node.target(), options)
                .estimate(&relaxation);
            let mut trial = Trial { child: Child { node, pruned: None, estimate: f64::INFINITY }, gain: gap };
            match estimate {
                Ok(value) => {
                    trial.child.estimate = value.unwrap_or(master.value());
                    trial.gain = (trial.child.estimate - parent_value).min(gap);
                    trial.child.node.warm.master = master.snapshot();
                }
                // Heuristic pricing gives no bound, so only a pool's exact scan or the parent's bound can have done this.
                Err(ColGenStop::Pruned(reason)) => trial.child.pruned = Some(reason),
                Err(ColGenStop::Aborted(Abort::Stopped)) => return Err(Abort::Stopped),
                Err(_) => {}
            }
            Ok(trial)
        };
        let mut branches: Vec<_> =
            candidates.iter().flat_map(|own| own.branches(context, &parent.warm.graphs)).collect();
        let trials =
            context.workers.map(&mut branches, &|branch| context.work.during(Task::Branching, || try_branch(branch)));
        let mut trials = trials.into_iter().collect::<Result<Vec<_>, _>>()?.into_iter();
        Ok(std::iter::from_fn(|| Some([trials.next()?, trials.next()?])).collect())
    }

    /// Deals with a solution in which every count is whole.
    pub(super) fn accept_integral(&mut self) -> Result<Step, ColGenStop> {
        let formulation = self.context.formulation;
        let support = self.master.support();
        // Only a set that each path may visit once can still be repeated. No solution has such a path.
        let has_cycle =
            |(column, value): &&(Arc<Column>, f64)| *value > PATH_IN_USE && !column.is_elementary(formulation);
        if let Some((column, _)) = support.iter().find(has_cycle) {
            let [ban, _] =
                Branch::around(self.context, BranchingExpr::Prefix(Prefix::of(formulation, column.path())), 0.5);
            return Ok(self.branch_untried(&[ban]));
        }
        // Paths that differ only in repeatable arcs are alike in every row, so the cheapest serves for all.
        let mut alike: BTreeMap<Prefix, (&Column, f64)> = BTreeMap::new();
        for (column, value) in &support {
            let (cheapest, total) = alike.entry(Prefix::of(formulation, column.path())).or_insert((column, 0.0));
            *cheapest = if column.cost < cheapest.cost { column } else { cheapest };
            *total += value;
        }
        let counts = alike.into_values().map(|(column, value)| (column, value.round() as u64));
        let counts: Vec<_> = counts.filter(|&(_, count)| count > 0).collect();
        if !self.search.incumbent.offer_columns(counts.iter().copied(), self.master.free_values())
            && self.cut_off_conflict(counts.into_iter().map(|(trip, _)| trip).collect())
        {
            return Ok(Step::Resolve);
        }
        // A whole LP solution prunes nothing by itself: `verify` may have refused it, and only the bound is a proof.
        if self.needs_exact_bound() {
            return Ok(Step::Resolve);
        }
        self.prune_by_bound()?;
        let branches = self.nearly_whole_variable().ok_or(ColGenStop::Numerics)?;
        self.node.warm.master = self.master.snapshot();
        Ok(self.branch_untried(&branches))
    }

    fn branch_untried(&self, branches: &[Branch]) -> Step {
        let child = |branch| Child {
            node: self.node.child(self.context.formulation, branch),
            pruned: None,
            estimate: f64::INFINITY,
        };
        Step::Done(NodeResult::Branched(branches.iter().map(child).collect()))
    }

    /// The branches on an integer variable that passes for whole, but whose fraction counts for something in some row.
    fn nearly_whole_variable(&self) -> Option<[Branch; 2]> {
        let free = &self.context.formulation.free;
        let value = |variable: usize| {
            let (lower, upper) = self.master.free_bounds[variable];
            self.master.free_values()[variable].clamp(lower, upper)
        };
        let effect = |variable: usize| {
            let largest =
                free[variable].terms.iter().fold(free[variable].cost.abs(), |most, term| term.1.abs().max(most));
            largest * (value(variable) - value(variable).round()).abs()
        };
        let fractional = (0..free.len()).filter(|&variable| free[variable].integer && effect(variable) > PRIMAL);
        let variable = fractional.max_by_key(|&variable| OrderedFloat(effect(variable)))?;
        let sum = ArcSum { free: vec![(variable as u32, 1.0)], ..ArcSum::default() };
        Some(Branch::around(self.context, BranchingExpr::Sum(Arc::new(sum)), value(variable)))
    }
}

/// The gain in both children that is about as good as these two: their geometric mean, as in the product score. A child
/// that closes the gap costs next to nothing.
fn mean_gain(gains: [f64; 2], gap: f64) -> f64 {
    let [low, high] = [gains[0].min(gains[1]), gains[0].max(gains[1])].map(|gain| gain.max(1e-3 * gap));
    (low * high).sqrt() * if high >= gap { 2.0 } else { 1.0 }
}
