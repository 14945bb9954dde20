//! Ends a node that cuts no longer help: by branching, or as solved if nothing is fractional.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Conclusion, NodeSolver};
use crate::engine::branching::{Candidate, Count};
use crate::engine::column::Column;
use crate::engine::effort::Task;
use crate::engine::generation::{Exit, Generation};
use crate::engine::master::Master;
use crate::engine::node::{Decision, Node};
use crate::engine::pricing::{Halt, Stage};
use crate::engine::row::{ArcSum, Prefix};
use crate::engine::tuning::TUNING;
use crate::ordered::Ordered;
use crate::tolerance::{PATH_IN_USE, PRIMAL};

/// A child, unless it is pruned, and about how far its relaxation is above its parent's.
struct Trial {
    child: Option<Node>,
    rise: f64,
}

impl NodeSolver<'_, '_> {
    /// The children of the best branching, or `None` if every count is whole.
    pub(super) fn split(&mut self) -> Result<Option<Vec<Node>>, Exit> {
        // With no incumbent, only an infeasible child closes the gap.
        let (run, gap) = (self.run, self.gap() * if self.cutoff().is_finite() { 1.0 } else { TUNING.unknown_gap });
        run.effort.during(Task::Branching, || {
            self.master.retain_cuts(|_, is_slack| !is_slack);
            let candidates = self.tools.brancher.candidates(run, &self.master, self.node, gap);
            self.node.master = self.master.snapshot();
            let (mut best, mut tried) = (None::<(f64, Vec<Node>)>, 0);
            while let Some(next) = candidates.get(tried)
                && best.as_ref().is_none_or(|&(gain, _)| self.is_worth_pricing(next, tried, gain, gap))
            {
                // Each candidate keeps two threads busy.
                let batch = &candidates[tried..candidates.len().min(tried + run.crew.idle().div_ceil(2).max(1))];
                tried += batch.len();
                for (candidate, trials) in batch.iter().zip(self.try_children(batch, gap)?) {
                    let rises = trials.each_ref().map(|trial| trial.rise);
                    let gain = equal_gain(rises, gap);
                    self.tools.brancher.learn(candidate, rises, (gap, self.node.pool.is_some()));
                    if best.as_ref().is_none_or(|best| gain > best.0) {
                        best = Some((gain, trials.into_iter().filter_map(|trial| trial.child).collect()));
                    }
                }
            }
            let Some((gain, mut children)) = best else { return Ok(None) };
            self.node.history.branching_gain = Some(gain);
            children.iter_mut().for_each(|child| child.history.branching_gain = Some(gain));
            Ok(Some(children))
        })
    }

    /// The deeper the subtree looks with the best `gain` so far, the more a better choice saves. Pricing mostly lowers
    /// the estimates.
    fn is_worth_pricing(&self, candidate: &Candidate, tried: usize, gain: f64, gap: f64) -> bool {
        let most = if self.node.pool.is_some() { TUNING.pool_candidates } else { TUNING.priced_candidates };
        (tried as f64) < (self.gap() / gain).log2().min(most) && gain < equal_gain(candidate.rises, gap)
    }

    /// Builds both children of each candidate, and generates columns for them by heuristic pricing.
    fn try_children(&self, candidates: &[Candidate], gap: f64) -> Result<Vec<[Trial; 2]>, Exit> {
        let (run, node, pricer) = (self.run, &*self.node, &self.tools.pricer);
        let (value, artificials) = (self.master.value(), self.master.artificials());
        let try_child = |decision: &mut Decision| {
            let mut child = node.child(run, decision.clone());
            let (mut master, mut pricer) = (Master::new(run, &child.master, artificials), pricer.clone());
            let parts = (&child.scope, child.pool.as_mut(), &mut child.bound);
            let generation = Generation::new(run, &mut master, &mut pricer, parts);
            match (Generation { last_stage: Stage::Sparse, ..generation }).estimate_value(&child.graphs) {
                Ok(own) => {
                    Ok(Trial { rise: (own - value).min(gap), child: Some(Node { master: master.snapshot(), ..child }) })
                }
                // Heuristic pricing gives no bound, so only a pool's exact scan or the parent's bound can have done this.
                Err(Exit::Pruned) => Ok(Trial { rise: gap, child: None }),
                Err(exit @ Exit::Halted(Halt::Stopped)) => Err(exit),
                Err(_) => Ok(Trial { rise: gap, child: Some(child) }),
            }
        };
        let mut decisions: Vec<Decision> =
            candidates.iter().flat_map(|candidate| candidate.decisions(run, node)).collect();
        let trials =
            run.crew.map(&mut decisions, &|decision| run.effort.during(Task::Branching, || try_child(decision)));
        let mut trials = trials.into_iter().collect::<Result<Vec<_>, _>>()?.into_iter();
        Ok(std::iter::from_fn(|| Some([trials.next()?, trials.next()?])).collect())
    }

    /// Deals with a solution in which every count is whole. `None` asks for another round.
    pub(super) fn settle(&mut self) -> Result<Option<Conclusion>, Exit> {
        let (run, support) = (self.run, self.master.support());
        let formulation = run.formulation;
        // Only a set that each path may visit once can still be repeated. No solution has such a path.
        if let Some((column, _)) =
            support.iter().find(|(column, value)| *value > PATH_IN_USE && !column.is_elementary(formulation))
        {
            let prefix = Prefix { fleet: column.fleet, arcs: column.heard_arcs(formulation).collect() };
            return Ok(Some(Conclusion::Children(vec![
                self.node.child(run, (Count::Prefix(prefix), (f64::NEG_INFINITY, 0.0))),
            ])));
        }
        // Paths that differ only in silent arcs are alike in every row, so the cheapest serves for all.
        let mut classes: BTreeMap<(usize, Vec<u32>), (&Column, f64)> = BTreeMap::new();
        for (column, value) in &support {
            let class =
                classes.entry((column.fleet, column.heard_arcs(formulation).collect())).or_insert((column, 0.0));
            *class = (if column.cost < class.0.cost { column } else { class.0 }, class.1 + value);
        }
        run.offer_columns(
            classes.into_values().map(|(column, value)| (column, value.round() as u64)),
            self.master.free_values(),
        );
        // A whole LP solution closes nothing by itself: `verify` may have refused it, and only the bound is a proof.
        if self.asks_for_exact_bound() {
            Ok(None)
        } else if self.node.bound > self.cutoff() {
            Err(Exit::Pruned)
        } else {
            self.split_nearly_whole().map(|children| Some(Conclusion::Children(children))).ok_or(Exit::Failed)
        }
    }

    /// Branches on an integer variable that passes for whole, but whose fraction counts for something in some row.
    fn split_nearly_whole(&mut self) -> Option<Vec<Node>> {
        let free = &self.run.formulation.free;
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
        let variable = fractional.max_by_key(|&variable| Ordered(effect(variable)))?;
        let value = value(variable);
        self.node.master = self.master.snapshot();
        let count = Count::Sum(Arc::new(ArcSum { free: vec![(variable as u32, 1.0)], ..ArcSum::default() }));
        let ranges = [(f64::NEG_INFINITY, value.floor()), (value.ceil(), f64::INFINITY)];
        Some(ranges.map(|range| self.node.child(self.run, (count.clone(), range))).into())
    }
}

/// The rise in both children that is about as good as these two. A child that closes the gap costs next to nothing.
fn equal_gain(rises: [f64; 2], gap: f64) -> f64 {
    let [low, high] = [rises[0].min(rises[1]), rises[0].max(rises[1])].map(|rise| rise.max(1e-3 * gap));
    (low * high).sqrt() * if high >= gap { 2.0 } else { 1.0 }
}
