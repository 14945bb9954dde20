//! The textbook loop: solve the restricted master, price at smoothed duals, update the bound, add columns.

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;

use super::smoothing::Smoothing;
use super::{ColumnGeneration, DualSolution, Relaxation};
use crate::engine::master::{Artificials, LagrangianBound};
use crate::engine::pricing::{Priced, PricingStage};
use crate::engine::runtime::{Abort, Switch};
use crate::engine::types::{ColGenStop, Column, is_fractional};
use crate::lp::coin::LpStatus;
use crate::tolerance::{COLUMN, INFEASIBILITY, INTEGRALITY};

/// The loop ends once the bound is within this many tolerances of the LP's value.
const TOLERANCES: f64 = 3.0;

/// A heuristic stage is dropped after this many calls that found fewer than `FEW_COLUMNS`.
const STAGE_FAILURES: u32 = 2;
const FEW_COLUMNS: usize = 5;

pub(super) enum SimplexEnd<'s> {
    Converged(Option<DualSolution<'s>>),
    /// The artificial columns are still in use, or no longer in phase 1, or make the LP unbounded.
    NeedsOtherArtificials,
}

/// Goes from quick pricing to exact pricing as stages fail, and back once one has found columns.
struct StageControl {
    stage: PricingStage,
    first: PricingStage,
    last: PricingStage,
    /// By stage.
    failures: [u32; 3],
}

impl StageControl {
    fn after_failure(&mut self) {
        self.failures[self.stage as usize] += 1;
        self.stage = if self.stage == PricingStage::Light { PricingStage::Sparse } else { PricingStage::Exact };
    }

    fn after_success(&mut self, columns: usize) {
        let is_poor = columns < FEW_COLUMNS && self.stage == PricingStage::Light && self.stage < self.last;
        self.failures[self.stage as usize] += u32::from(is_poor);
        let is_worth_trying =
            |&stage: &PricingStage| stage >= self.first && self.failures[stage as usize] < STAGE_FAILURES;
        let quickest = [PricingStage::Light, PricingStage::Sparse].into_iter().find(is_worth_trying);
        self.stage = quickest.unwrap_or(PricingStage::Exact).min(self.last.max(self.first));
    }
}

impl<'a> ColumnGeneration<'_, 'a> {
    /// `known` is from the proximal phase, and may already be good enough.
    pub(super) fn simplex_phase<'s>(
        &mut self,
        relaxation: &'s Relaxation,
        known: Option<DualSolution<'s>>,
        is_last_price: bool,
    ) -> Result<SimplexEnd<'s>, ColGenStop>
    where
        'a: 's,
    {
        let first = if known.is_some() { PricingStage::Sparse.max(self.first_stage()) } else { self.first_stage() };
        let mut stages = StageControl { stage: first, first, last: self.options.last_stage, failures: [0; 3] };
        let mut smoothing = Smoothing::new(!self.context.has(Switch::NoSmoothing) && self.node.pool.is_none());
        if let Some(known) = &known {
            smoothing.centre_on(known.duals.clone(), known.bound.value);
        }
        loop {
            if let Break(end) = self.solve_master()? {
                return Ok(end);
            }
            if known.as_ref().is_some_and(|known| self.has_converged(known.bound)) {
                return Ok(SimplexEnd::Converged(known));
            }
            let columns = match self.find_columns(relaxation, &mut smoothing, &mut stages, is_last_price)? {
                Continue(columns) => columns,
                Break(end) => return Ok(end),
            };
            stages.after_success(columns.len());
            self.master.purge_columns();
            self.master.add_columns(columns);
        }
    }

    /// Offers the solution if it is whole, which may prune the node.
    fn solve_master<'s>(&mut self) -> Result<ControlFlow<SimplexEnd<'s>>, ColGenStop> {
        match self.master.solve() {
            LpStatus::Optimal => {}
            LpStatus::Stopped => return Err(Abort::Stopped.into()),
            LpStatus::Unbounded if self.master.artificials() == Artificials::Forbidden => {
                return Err(ColGenStop::Unbounded);
            }
            _ => return Ok(Break(SimplexEnd::NeedsOtherArtificials)),
        }
        if self.is_feasible() && self.is_phase_one() {
            return Ok(Break(SimplexEnd::NeedsOtherArtificials));
        } else if self.is_feasible() {
            self.offer_if_whole();
        }
        self.node.bound.prune_above(self.cutoff()).map(Continue)
    }

    /// Prices until there are columns that improve the LP. After a misprice the duals are smoothed less, and once they
    /// are the LP's own, the next stage takes over.
    fn find_columns<'s>(
        &mut self,
        relaxation: &'s Relaxation,
        smoothing: &mut Smoothing,
        stages: &mut StageControl,
        is_last_price: bool,
    ) -> Result<ControlFlow<SimplexEnd<'s>, Vec<Arc<Column>>>, ColGenStop>
    where
        'a: 's,
    {
        let lp_duals = self.master.duals();
        loop {
            let smoothed = smoothing.point(&lp_duals);
            let duals = smoothed.as_deref().unwrap_or(&lp_duals);
            let towards = smoothed.is_some().then_some(&lp_duals[..]);

            let priced = self.price(relaxation, duals, stages.stage)?;
            let is_exact = stages.stage == PricingStage::Exact;
            let bound =
                is_exact.then(|| self.update_bound(relaxation, duals, &priced.min_reduced_costs)).transpose()?;

            let (value, slope) = self.lagrangian_estimate(&priced, duals, towards);
            let Priced { columns, min_reduced_costs, labels } = priced;
            let columns = self.improving(columns, towards);
            smoothing.update(duals, value, slope, !columns.is_empty());

            let is_exhausted = columns.is_empty() && smoothed.is_none();
            if let Some(bound) = bound.filter(|&bound| is_exhausted || self.has_converged(bound)) {
                let dual = DualSolution { duals: duals.to_vec(), bound, min_reduced_costs, labels };
                let is_feasible = self.is_feasible();
                return Ok(Break(if is_feasible {
                    SimplexEnd::Converged(Some(dual))
                } else {
                    SimplexEnd::NeedsOtherArtificials
                }));
            } else if !columns.is_empty() {
                return Ok(Continue(columns));
            } else if is_exhausted {
                // A low price is found out cheaply. Only a node that may be pruned is worth exact pricing first.
                let may_prune = is_last_price || self.is_phase_one() || self.master.value() > self.cutoff();
                if stages.stage >= stages.last {
                    return Ok(Break(SimplexEnd::Converged(None)));
                } else if stages.stage == PricingStage::Sparse && !self.is_feasible() && !may_prune {
                    return Ok(Break(SimplexEnd::NeedsOtherArtificials));
                }
                stages.after_failure();
                smoothing.distrust_centre();
            }
        }
    }

    fn is_phase_one(&self) -> bool {
        self.master.artificials() == Artificials::Only
    }

    /// Whether the LP's solution does without the artificial columns.
    fn is_feasible(&self) -> bool {
        self.master.violation() < 0.1 * INFEASIBILITY
    }

    /// Whether the rest of the way from this bound to the LP's value is not worth more calls.
    fn has_converged(&self, bound: LagrangianBound) -> bool {
        let value = self.master.value();
        let is_exact = !self.has_proximal_phase() || self.context.settings.relax;
        let tolerance = if is_exact { 0.0 } else { TOLERANCES * self.tolerance(value) };
        // Huge duals blur a bound far more than the value's size does, and other duals may do better.
        let scale = &self.context.formulation.scale;
        let noise = scale.roundoff(value) + bound.roundoff.min(scale.margin(value));
        self.is_feasible()
            && bound.value.is_finite()
            && (value <= self.cutoff() || self.options.may_stop_early)
            && value - bound.value <= tolerance.max(noise)
    }

    /// The Lagrangian value of the duals if each subproblem kept its number of paths, and its rise from there to
    /// `towards`.
    fn lagrangian_estimate(
        &mut self,
        priced: &Priced<'_>,
        duals: &[f64],
        towards: Option<&[f64]>,
    ) -> (f64, Option<f64>) {
        let subproblems = &self.context.formulation.subproblems;
        let mut paths = vec![0.0_f64; subproblems.len()];
        self.master.support().iter().for_each(|(column, value)| paths[column.subproblem] += value);
        paths.iter_mut().zip(subproblems).for_each(|(paths, own)| *paths = paths.max(1.0).min(own.max_paths));
        let of_paths: f64 = priced.min_reduced_costs.iter().zip(&paths).map(|(cost, paths)| cost * paths).sum();
        let value = self.master.dual_value(duals) + of_paths;
        let rise = towards.map(|towards| {
            let best = priced.columns.chunk_by(|a, b| a.1.subproblem == b.1.subproblem).map(|columns| &columns[0].1);
            let of_paths: f64 =
                best.map(|column| paths[column.subproblem] * self.master.reduced_cost(column, towards)).sum();
            self.master.dual_value(towards) + of_paths - value
        });
        (value, rise)
    }

    /// The columns that would improve the LP. `lp_duals` are its own, if the columns were priced at others.
    fn improving(&mut self, columns: Vec<(f64, Column)>, lp_duals: Option<&[f64]>) -> Vec<Arc<Column>> {
        let improves = |(cost, column): &(f64, Column)| {
            !self.master.contains(column)
                && lp_duals.map_or(*cost, |duals| self.master.reduced_cost(column, duals)) < -COLUMN
        };
        columns.into_iter().filter(improves).map(|(_, column)| Arc::new(column)).collect()
    }

    fn offer_if_whole(&self) {
        let master = &*self.master;
        if master.value() > self.cutoff() + INTEGRALITY * master.value().abs() || self.context.settings.relax {
            return;
        }
        let support = master.support();
        let free = self.context.formulation.free.iter().zip(master.free_values());
        let integers = free.filter(|(variable, _)| variable.integer).map(|(_, &value)| value);
        if !support.iter().map(|&(_, value)| value).chain(integers).any(is_fractional) {
            let counts = support.iter().map(|(column, value)| (&**column, value.round() as u64));
            self.node.scope.offer(self.incumbent, counts, master.free_values());
        }
    }
}
