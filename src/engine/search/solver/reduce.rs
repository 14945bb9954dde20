//! Shrinks a node by reduced costs: fixes arcs, and enumerates the paths that are left.
//!
//! A solution costs at least the Lagrangian bound plus what any one of its paths costs above the least reduced cost of
//! its subproblem. So a path that is more than the gap above that is in no solution within the cutoff, here or further down.
//! The bound is already lower by its round-off, and `thresholds` allows for that of a path.

use std::sync::Arc;

use super::NodeSolver;

use crate::control::{WORK_PER_MS, Work};
use crate::engine::colgen::DualSolution;
use crate::engine::master::Master;
use crate::engine::mip::solve_restricted;
use crate::engine::node::{CutRounds, ENUMERATION_TRIALS, Node, Reductions, WarmStart};
use crate::engine::pricing::{Pool, Prices};
use crate::engine::runtime::{Abort, SHORT_OF_MEMORY, Switch, Task, Technique, WorkMeter};
use crate::engine::search::Search;
use crate::engine::types::{ColGenStop, DualPoint, Justification, Reduction, Row, Subgraph};
use crate::formulation::Scale;
use crate::tolerance::MIN_SCALED_STEP;

/// The gap while there is no incumbent. It rules out no path, but a small model has few enough to list them all.
const ENDLESS_GAP: f64 = 1e30;

/// Fixing may take the work of this many calls of pricing.
const FIXING_CALLS: Work = 10;
/// Enumeration may take the work of this many rounds of column generation, and `MIN_ENUMERATION` more. At the root one more
/// round often does instead. Below it, what a pool saves is a subtree.
const ROOT_ENUMERATION_ROUNDS: Work = 3;
const ENUMERATION_ROUNDS: Work = 8;
const MIN_ENUMERATION: Work = 10 * WORK_PER_MS;

/// The work that a path of a pool is expected to cost, and the most paths.
const PATH_WORK: Work = 1000;
const MAX_PATHS: Work = 3_000_000;

/// Cbc gets pools up to this size, for `MIP_NODES` nodes. On larger ones our cuts and branching are faster.
const MIP_PATHS: usize = 150;
const MIP_NODES: usize = 200;

impl NodeSolver<'_, '_> {
    /// Says whether the LP must be solved again.
    pub(super) fn reduce(&mut self, dual: &mut DualSolution<'_>, rows: &[Arc<Row>]) -> Result<bool, ColGenStop> {
        let context = self.context;
        let gap = (self.cutoff() - dual.bound.value).min(ENDLESS_GAP);
        self.prune_by_bound()?;
        if !dual.bound.value.is_finite() || context.has(Switch::NoFixing) {
            return Ok(false);
        }
        context.work.during(Task::Enumeration, || {
            if self.has_pool() {
                self.master.retain_columns(|_, cost| cost <= gap + MIN_SCALED_STEP);
                return self.solve_small_pool().map(|()| false);
            }
            let in_use = self.master.support().len();
            match self.fix_and_enumerate(dual, rows, gap) {
                Err(Abort::Stopped) => Err(Abort::Stopped.into()),
                _ => Ok(self.has_pool() || self.master.support().len() < in_use),
            }
        })
    }

    /// Fails if Cbc has solved the node. The pool holds all its paths, so Cbc's problem is a relaxation of the node.
    fn solve_small_pool(&mut self) -> Result<(), ColGenStop> {
        let Search { context, incumbent, .. } = self.search;
        let max_paths = if context.has(Switch::PoolMip) { 2000 } else { MIP_PATHS };
        // With no graph, Cbc has had its turn before the search.
        // Nor can it choose when a trip starts.
        let suits = !context.formulation.subproblems.is_empty() && context.formulation.vehicles.is_none();
        let is_wanted = !self.has_tried_mip && self.node.log.is_none() && suits;
        let Some(pool) = self.node.warm.pool.as_ref().filter(|pool| pool.len() <= max_paths && is_wanted) else {
            return Ok(());
        };
        self.has_tried_mip = true;
        let columns = (0..pool.len()).filter_map(|member| pool.column(context.formulation, member));
        let columns: Vec<_> = columns.map(Arc::new).collect();
        if solve_restricted(context, incumbent, &self.node.scope, &self.master.rows, &columns, MIP_NODES) {
            context.note(Technique::PoolMip, self.node.scope.is_whole());
            let beyond_cutoff = self.cutoff().next_up();
            self.node.record.bound.raise(beyond_cutoff, Justification::Mip);
            return Err(ColGenStop::Pruned(Justification::Mip));
        }
        Ok(())
    }

    fn fix_and_enumerate(&mut self, dual: &mut DualSolution<'_>, rows: &[Arc<Row>], gap: f64) -> Result<(), Abort> {
        let formulation = self.context.formulation;
        let due = self.due_reductions(dual, rows, gap);
        if !due.fixing && !due.enumeration {
            return Ok(());
        }
        self.node.warm.history.reduction.begin(gap, due);
        let useful = self.useful_arcs(dual, gap)?;
        let Node { warm: WarmStart { graphs, history, .. }, log, .. } = &mut *self.node;
        let point = log.as_ref().map(|log| (log.clone(), DualPoint::new(rows, &dual.duals, Some(&graphs.ng))));
        if let Some((log, point)) = &point {
            let useless = |(subgraph, is_useful): (&Arc<Subgraph>, &Vec<bool>)| {
                subgraph.arcs.iter().copied().filter(|&arc| !is_useful[arc]).collect()
            };
            log.note_reduction(
                Reduction::Fix(graphs.subgraphs.iter().zip(&useful).map(useless).collect()),
                point.clone(),
            );
        }
        history.reduction.finish_fixing(gap);
        let arcs = graphs.arc_count();
        for (subproblem, is_useful) in formulation.subproblem_ids().zip(useful) {
            graphs.retain_arcs(formulation, subproblem, |arc| is_useful[arc]);
        }
        self.context.note(Technique::Fixing, graphs.arc_count() < arcs);
        self.master.retain_columns(|column, _| graphs.has_arcs_of(column.path()));

        if due.enumeration {
            let pool = self.enumerate(dual, rows, gap, self.enumeration_budget())?;
            if let Some((log, point)) = point {
                log.note_reduction(Reduction::Enumerate(pool.by_subproblem(formulation)), point);
            }
            self.master.retain_columns(|_, cost| cost <= gap + MIN_SCALED_STEP);
            self.node.warm.master = self.master.snapshot();
            self.node.warm = self.node.warm.with_pool(formulation, pool);
            self.master = Master::new(self.context, &self.node.warm.master, self.master.artificials());
            self.context.note(Technique::Enumeration, self.node.scope.is_whole());
            self.rounds = CutRounds::default();
        }
        Ok(())
    }

    /// What the schedule asks for, less what a trial on a share of the gap shows to be hopeless.
    fn due_reductions(&mut self, dual: &mut DualSolution<'_>, rows: &[Arc<Row>], gap: f64) -> Reductions {
        let mut schedule = self.node.warm.history.reduction;
        let mut due = schedule.due(gap);
        due.enumeration &=
            self.may_enumerate() && self.certifying().is_none_or(|(prover, _)| prover.may_enumerate(rows));
        let arcs = self.node.warm.graphs.arc_count();
        for trial in ENUMERATION_TRIALS {
            if !due.enumeration || !schedule.needs(trial, gap) {
                continue;
            }
            let budget = (self.enumeration_budget() as f64 / trial.growth) as Work;
            let useful = self.useful_arcs(dual, trial.share * gap);
            let has_fixed =
                useful.as_ref().is_ok_and(|useful| useful.iter().flatten().filter(|&&is_kept| is_kept).count() < arcs);
            match useful.and_then(|_| self.enumerate(dual, rows, trial.share * gap, budget)) {
                Ok(_) => schedule.pass(trial, gap),
                Err(_) => schedule.fail(trial, gap, has_fixed, &mut due),
            }
        }
        self.node.warm.history.reduction = schedule;
        due
    }

    /// Two paths on the same sets that differ in a dependent cost are not alike where a row limits that cost.
    pub(super) fn may_enumerate(&self) -> bool {
        !self.context.has(Switch::NoEnumeration)
            && self.context.formulation.rows.iter().all(|row| row.dependent_cost == 0.0)
    }

    fn enumeration_budget(&self) -> Work {
        let rounds = if self.node.depth() == 0 { ROOT_ENUMERATION_ROUNDS } else { ENUMERATION_ROUNDS };
        rounds * self.worker.round_work + MIN_ENUMERATION
    }

    /// By subproblem, then arc: whether a solution that costs at most `gap` more than the bound may use it.
    pub(super) fn useful_arcs(&mut self, dual: &mut DualSolution<'_>, gap: f64) -> Result<Vec<Vec<bool>>, Abort> {
        let context = self.context;
        // The labels are copied first.
        if context.memory.share() > SHORT_OF_MEMORY / 2.0 {
            return Err(Abort::WorkLimit);
        }
        let limit = FIXING_CALLS * self.node.warm.history.last_pricing + self.enumeration_budget() / 2;
        let mut meter = WorkMeter::new(context, limit);
        let thresholds = thresholds(&context.formulation.scale, dual, gap);
        let useful = self.worker.pricer.useful_arcs(&mut dual.labels, &thresholds, &mut meter);
        context.work.add(meter.work);
        useful
    }

    /// The paths of those solutions, after `useful_arcs`.
    pub(super) fn enumerate(
        &mut self,
        dual: &DualSolution<'_>,
        rows: &[Arc<Row>],
        gap: f64,
        budget: Work,
    ) -> Result<Pool, Abort> {
        let context = self.context;
        let max_paths = (budget / PATH_WORK).min(MAX_PATHS) as usize + 2 * rows.len();
        let mut meter = WorkMeter::new(context, budget + self.node.warm.history.last_pricing);
        let prices = Prices::new(context.formulation, rows, &dual.duals, 1.0);
        let thresholds = thresholds(&context.formulation.scale, dual, gap);
        let pool = self.worker.pricer.enumerate(&dual.labels, &prices, &thresholds, max_paths, &mut meter);
        context.work.add(meter.work);
        pool
    }
}

/// By subproblem: the highest reduced cost of a path that is still needed.
fn thresholds(scale: &Scale, dual: &DualSolution<'_>, gap: f64) -> Vec<f64> {
    dual.min_reduced_costs.iter().map(|least| least + gap + scale.roundoff(dual.bound.value)).collect()
}
