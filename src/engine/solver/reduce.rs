//! Shrinks a node by reduced costs: fixes arcs, and enumerates the paths that are left.
//!
//! A solution costs at least the Lagrangian bound plus what any one of its paths costs above the least reduced cost of
//! its fleet. So a path that is more than the gap above that is in no solution within the cutoff, here or further down.
//! The bound is already lower by its round-off, and `thresholds` allows for that of a path.

use std::sync::Arc;

use super::NodeSolver;
use crate::engine::effort::{MILLISECOND, Task, Work};
use crate::engine::generation::{Exit, Proof};
use crate::engine::heuristics::solve_restricted;
use crate::engine::pricing::{Halt, Meter, Pace, Pool, Prices};
use crate::engine::row::Row;
use crate::engine::tuning::TUNING;
use crate::engine::{Switch, Technique};
use crate::presolve::Scale;
use crate::tolerance::MIN_SCALED_STEP;

/// The gap while there is no incumbent. It rules out no path, but a small model has few enough to list them all.
const ENDLESS_GAP: f64 = 1e30;

impl NodeSolver<'_, '_> {
    /// Says whether the LP must be solved again.
    pub(super) fn reduce(&mut self, proof: &mut Proof<'_>, rows: &[Arc<Row>]) -> Result<bool, Exit> {
        let (run, gap) = (self.run, (self.cutoff() - proof.bound).min(ENDLESS_GAP));
        if self.node.bound > self.cutoff() {
            return Err(Exit::Pruned);
        } else if !proof.bound.is_finite() || run.has(Switch::NoFixing) {
            return Ok(false);
        }
        run.effort.during(Task::Enumeration, || {
            if self.node.pool.is_some() {
                self.master.retain_columns(|_, cost| cost <= gap + MIN_SCALED_STEP);
                return if self.solve_small_pool() { Err(Exit::Pruned) } else { Ok(false) };
            }
            let in_use = self.master.support().len();
            match self.fix_and_enumerate(proof, rows, gap) {
                Err(Halt::Stopped) => Err(Exit::Halted(Halt::Stopped)),
                _ => Ok(self.node.pool.is_some() || self.master.support().len() < in_use),
            }
        })
    }

    /// Says whether Cbc has closed the node. The pool holds all its paths, so Cbc's problem is a relaxation of the node.
    fn solve_small_pool(&mut self) -> bool {
        let run = self.run;
        let most = if run.has(Switch::PoolMip) { 2000 } else { TUNING.mip_paths };
        // With no graph, Cbc has had its turn before the search.
        let is_wanted = !self.has_tried_mip && !run.formulation.fleets.is_empty();
        let Some(pool) = self.node.pool.as_ref().filter(|pool| pool.len() <= most && is_wanted) else {
            return false;
        };
        self.has_tried_mip = true;
        let columns: Vec<_> =
            (0..pool.len()).filter_map(|member| pool.column(run.formulation, member)).map(Arc::new).collect();
        let is_closed = solve_restricted(run, &self.node.scope, &self.master.rows, &columns, TUNING.mip_nodes);
        run.note(Technique::PoolMip, is_closed && self.node.scope.is_whole());
        is_closed
    }

    fn fix_and_enumerate(&mut self, proof: &mut Proof<'_>, rows: &[Arc<Row>], gap: f64) -> Result<(), Halt> {
        let (history, budget) = (self.node.history, self.enumeration_budget());
        let mut may_enumerate = self.may_enumerate() && gap < history.enumeration_gap;
        let mut may_fix = gap < history.fixing_gap;
        let arcs: usize = self.node.graphs.subgraphs.iter().map(|subgraph| subgraph.arcs.len()).sum();
        // The paths multiply with the gap, so a small share of it shows cheaply that all of it is too much.
        for (share, growth, retry) in
            [(0.4, TUNING.first_growth, TUNING.first_retry), (0.65, TUNING.second_growth, TUNING.second_retry)]
        {
            if !may_enumerate || share * gap <= history.listed_gap {
                continue;
            }
            let useful = self.useful_arcs(proof, share * gap);
            let kept =
                useful.as_ref().map_or(arcs, |useful| useful.iter().flatten().filter(|&&is_kept| is_kept).count());
            may_enumerate =
                useful.and_then(|_| self.enumerate(proof, rows, share * gap, (budget as f64 / growth) as Work)).is_ok();
            if may_enumerate {
                self.node.history.listed_gap = share * gap;
            } else {
                self.node.history.enumeration_gap = retry * gap;
                if kept == arcs {
                    (may_fix, self.node.history.fixing_gap) = (false, share * gap);
                }
                // Nor would all of it fix enough arcs to pay.
                if may_fix && kept as f64 > TUNING.most_kept * share * arcs as f64 {
                    (may_fix, self.node.history.fixing_gap) = (false, TUNING.refix * gap);
                }
            }
        }
        if !may_enumerate && !may_fix {
            return Ok(());
        }
        self.node.history.fixing_gap = TUNING.refix * TUNING.refix * gap;
        if may_enumerate {
            self.node.history.enumeration_gap = TUNING.reenumerate * gap;
        }
        let useful = self.useful_arcs(proof, gap)?;
        self.node.history.fixing_gap = TUNING.refix * gap;
        for ((subgraph, useful), fleet) in
            self.node.graphs.subgraphs.iter_mut().zip(useful).zip(&self.run.formulation.fleets)
        {
            *subgraph = Arc::new(subgraph.filtered(&fleet.network, |arc| useful[arc as usize]));
        }
        let graphs = &self.node.graphs;
        self.run
            .note(Technique::Fixing, graphs.subgraphs.iter().map(|subgraph| subgraph.arcs.len()).sum::<usize>() < arcs);
        self.master.retain_columns(|column, _| graphs.has_arcs_of(column.path()));
        if may_enumerate {
            let pool = self.enumerate(proof, rows, gap, budget)?;
            self.master.retain_columns(|_, cost| cost <= gap + MIN_SCALED_STEP);
            self.node.master = self.master.snapshot();
            *self.node = self.node.with_pool(self.run, pool);
            self.reload(&self.node.master.clone());
            self.run.note(Technique::Enumeration, self.node.scope.is_whole());
            self.rounds = Default::default();
        }
        Ok(())
    }

    /// Two paths on the same sets that differ in a payment are not alike where a row limits the payments.
    pub(super) fn may_enumerate(&self) -> bool {
        !self.run.has(Switch::NoEnumeration) && self.run.formulation.rows.iter().all(|row| row.payment == 0.0)
    }

    /// A few rounds' worth.
    pub(super) fn enumeration_budget(&self) -> Work {
        (TUNING.enumeration_rounds * self.tools.round_work as f64) as Work + TUNING.least_enumeration * MILLISECOND
    }

    /// By fleet, then arc: whether a solution that costs at most `gap` more than the proof's bound may use it.
    pub(super) fn useful_arcs(&mut self, proof: &mut Proof<'_>, gap: f64) -> Result<Vec<Vec<bool>>, Halt> {
        let mut meter =
            Meter::new(self.run, TUNING.fixing_calls * self.node.history.last_pricing + self.enumeration_budget() / 2);
        let thresholds = thresholds(&self.run.formulation.scale, proof, gap);
        // The labels are copied first.
        if self.run.footprint.share() > TUNING.short_of_memory / 2.0 {
            return Err(Halt::TooHard);
        }
        let useful = self.tools.pricer.useful_arcs(&mut proof.labels, &thresholds, &mut meter);
        self.run.effort.add(meter.work);
        useful
    }

    /// The paths of those solutions, after `useful_arcs`.
    pub(super) fn enumerate(
        &mut self,
        proof: &Proof<'_>,
        rows: &[Arc<Row>],
        gap: f64,
        budget: Work,
    ) -> Result<Pool, Halt> {
        let run = self.run;
        let max_paths = (budget / TUNING.path_work).min(TUNING.most_paths) as usize + 2 * rows.len();
        let (mut meter, prices) = (
            Meter::new(run, budget + self.node.history.last_pricing),
            Prices::new(run.formulation, rows, &proof.duals, 1.0),
        );
        let pool = self.tools.pricer.enumerate(
            (&proof.labels, &prices),
            &thresholds(&run.formulation.scale, proof, gap),
            max_paths,
            &mut meter,
        );
        run.effort.add(meter.work);
        pool
    }
}

fn thresholds(scale: &Scale, proof: &Proof<'_>, gap: f64) -> Vec<f64> {
    proof.least.iter().map(|least| least + gap + scale.roundoff(proof.bound)).collect()
}
