//! Brings the duals close to optimal without the simplex method: proximal steps on the restricted master, and pricing,
//! in turns.

use super::{ColumnGeneration, DualSolution, PRICE_RISES, Relaxation, artificial_price};
use crate::control::Work;
use crate::engine::master::{Proximal, mean_dual};
use crate::engine::pricing::{Priced, PricingStage};
use crate::engine::runtime::Task;
use crate::engine::types::ColGenStop;

/// The phase ends once the bound is within this many tolerances of the value.
const TOLERANCES: f64 = 1.5;
/// The simplex method takes over after this many calls of pricing, converged or not.
const MAX_CALLS: usize = 1000;
/// It also takes over after this many calls in a row that found nothing. The duals then only creep, as in an infeasible LP.
const MAX_BARREN_CALLS: usize = 12;

/// The length of a step at first, as a share of the mean dual.
const STEP: f64 = 0.3;
/// The steps before the first call of pricing, and the most between two calls.
const FIRST_STEPS: usize = 3;
const MAX_STEPS: usize = 16;
/// A step grows by this factor while pricing finds little, up to `MAX_BOOST` times its first length.
const BOOST_RISE: f64 = 2.0;
const MAX_BOOST: f64 = 8.0;
/// A step shrinks by this factor once pricing finds `OVERSHOOT` times what it gains.
const BOOST_FALL: f64 = 1.5;
const OVERSHOOT: f64 = 10.0;
/// The duals are stationary once a step gains less than this share of the tolerance.
const STATIONARY: f64 = 0.05;
/// Light pricing is left once a step gains less than this many tolerances.
const LIGHT_GAIN: f64 = 5.0;

/// Heuristic pricing is left for good once exact pricing has shown `MAX_MISSES` times that it had missed this many
/// tolerances. Between two exact calls it would only let the duals run off.
const MISSED_GAIN: f64 = 10.0;
const MAX_MISSES: usize = 5;

/// Coordinate descent is exact to this share of the tolerance, or to that share of what heuristic pricing still finds.
const PRECISION: f64 = 0.2;
const HEURISTIC_PRECISION: f64 = 0.03;
/// Coordinate descent gets this share of the work of the last call of pricing, and `MIN_DESCENT` more.
const DESCENT: f64 = 0.7;
const MIN_DESCENT: Work = 70_000;

/// Exact pricing sees duals that fall short by this share of the tolerance, but by at most `MAX_SHRINK` of themselves.
/// They are feasible sooner, which is worth more to the bound than what they lose.
const SHRINK: f64 = 0.5;
const MAX_SHRINK: f64 = 0.01;

pub(super) struct ProximalEnd<'s> {
    /// About what the relaxation is worth.
    pub value: f64,
    /// The best duals that exact pricing has confirmed.
    pub dual: Option<DualSolution<'s>>,
}

/// How far the duals move between two calls of pricing.
struct StepControl {
    steps: usize,
    /// The factor on `STEP`.
    boost: f64,
    /// By stage: the work of its last call.
    pricing_work: [Work; 3],
    /// What the paths of the last call would take off the value.
    violation: f64,
}

/// What one round of steps and pricing has shown.
struct Round {
    tolerance: f64,
    /// That of the last step.
    gain: f64,
    is_stationary: bool,
    /// Pricing has found columns that matter more than further steps.
    is_fruitful: bool,
}

impl StepControl {
    fn descent_budget(&self, stage: PricingStage) -> Work {
        (DESCENT * self.pricing_work[stage as usize] as f64) as Work / self.steps.min(4) as Work + MIN_DESCENT
    }

    fn note_call(&mut self, stage: PricingStage, work: Work) {
        self.pricing_work[stage as usize] = work;
        let [_, sparse, exact] = &mut self.pricing_work;
        *exact = (*exact).max(*sparse);
    }

    fn adapt(&mut self, round: &Round) {
        if !round.is_fruitful {
            self.steps = (2 * self.steps).min(MAX_STEPS);
            self.boost = (self.boost * BOOST_RISE).min(MAX_BOOST);
            return;
        }
        self.steps = self.steps.div_ceil(2);
        if self.violation > OVERSHOOT * round.gain.max(round.tolerance) {
            self.boost = (self.boost / BOOST_FALL).max(1.0);
        }
    }
}

impl<'a> ColumnGeneration<'_, 'a> {
    /// Leaves the master with the columns and the stability centre that it has found.
    pub(super) fn proximal_phase<'s>(&mut self, relaxation: &'s Relaxation) -> Result<ProximalEnd<'s>, ColGenStop>
    where
        'a: 's,
    {
        let work = self.context.work;
        let mut proximal = work.during(Task::Lp, || Proximal::new(self.master, self.first_price()));
        let dual = self.move_centre(&mut proximal, relaxation);
        work.during(Task::Lp, || proximal.hand_over(self.master));
        Ok(ProximalEnd { value: proximal.value(), dual: dual? })
    }

    fn move_centre<'s>(
        &mut self,
        proximal: &mut Proximal,
        relaxation: &'s Relaxation,
    ) -> Result<Option<DualSolution<'s>>, ColGenStop>
    where
        'a: 's,
    {
        let work = self.context.work;
        let mut control = StepControl { steps: FIRST_STEPS, boost: 1.0, pricing_work: [0; 3], violation: 0.0 };
        let mut stage = self.first_stage();
        let mut value = proximal.value();
        let mut best: Option<DualSolution<'s>> = None;
        let mut barren_calls = 0;
        let mut misses = 0;
        let mut early = self.early_bound();
        for _ in 0..MAX_CALLS {
            self.node.bound.prune_above(self.cutoff())?;
            let paths = self.path_counts(proximal);
            let tolerance = self.tolerance(value);
            let gain =
                work.during(Task::Lp, || self.take_steps(proximal, &control, stage, tolerance, paths.iter().sum()));
            value = proximal.value();

            self.try_early_bound(&mut early, relaxation, &proximal.duals, stage)?;
            let duals = self.pricing_duals(proximal, stage, value, tolerance);
            let before = work.own();
            let Priced { columns, min_reduced_costs, labels } = self.price(relaxation, &duals, stage)?;
            control.note_call(stage, work.own() - before);
            control.violation = min_reduced_costs.iter().zip(&paths).map(|(cost, paths)| -cost * paths.max(1.0)).sum();
            let has_found = work.during(Task::Lp, || proximal.add_all(self.master, columns));

            let is_stationary = gain < STATIONARY * tolerance || value - tolerance > self.cutoff();
            if is_stationary && self.raises_price(proximal, value, control.violation) {
                continue;
            }
            if stage == PricingStage::Exact {
                let bound = self.update_bound(relaxation, &duals, &min_reduced_costs)?;
                if best.as_ref().is_none_or(|best| bound.value > best.bound.value) {
                    best = Some(DualSolution { duals, bound, min_reduced_costs, labels });
                }
                let is_close = value - bound.value <= TOLERANCES * tolerance && value - tolerance <= self.cutoff();
                let is_stuck = bound.value == f64::NEG_INFINITY || !has_found && control.steps >= MAX_STEPS / 2;
                if is_stationary && (is_close || is_stuck) {
                    break;
                }
            }
            barren_calls = if has_found { 0 } else { barren_calls + 1 };
            let is_fruitful = has_found
                && value - control.violation <= self.cutoff() + tolerance
                && control.violation > tolerance.max(gain);
            let round = Round { tolerance, gain, is_stationary, is_fruitful };
            control.adapt(&round);
            misses += usize::from(stage == PricingStage::Exact && control.violation > MISSED_GAIN * tolerance);
            match self.next_stage(stage, &round) {
                Some(next) if barren_calls <= MAX_BARREN_CALLS => {
                    stage = if misses < MAX_MISSES { next } else { stage }
                }
                _ => break,
            }
        }
        Ok(best)
    }

    /// By subproblem.
    fn path_counts(&self, proximal: &Proximal) -> Vec<f64> {
        let mut paths = vec![0.0; self.context.formulation.subproblems.len()];
        proximal.paths().for_each(|path| paths[path.column.subproblem] += path.value);
        paths
    }

    /// Gives the gain of the last step.
    fn take_steps(
        &self,
        proximal: &mut Proximal,
        control: &StepControl,
        stage: PricingStage,
        tolerance: f64,
        paths: f64,
    ) -> f64 {
        let step = control.boost * STEP * mean_dual(self.context.formulation, &self.master.rows, &proximal.duals);
        let unexplored = if stage == PricingStage::Exact { 0.0 } else { control.violation };
        let precision = (PRECISION * tolerance).max(HEURISTIC_PRECISION * unexplored) / paths.max(1.0);
        let mut gain = 0.0;
        for _ in 0..control.steps {
            proximal.solve(step, precision, control.descent_budget(stage));
            gain = proximal.recentre() / step;
            // Duals far beyond what prunes the node only make for long paths and hard pricing.
            if gain < STATIONARY * tolerance || proximal.value() > self.cutoff() + 10.0 * tolerance {
                break;
            }
        }
        proximal.purge(2 * self.master.column_quota());
        self.context.work.add(std::mem::take(&mut proximal.work));
        gain
    }

    fn pricing_duals(&self, proximal: &Proximal, stage: PricingStage, value: f64, tolerance: f64) -> Vec<f64> {
        let may_shrink = stage == PricingStage::Exact && value > 0.0 && self.context.formulation.free.is_empty();
        let shrink = if may_shrink { (SHRINK * tolerance / value).min(MAX_SHRINK) } else { 0.0 };
        proximal.duals.iter().map(|dual| dual * (1.0 - shrink)).collect()
    }

    /// Makes the artificial columns more expensive if their price is what holds a dual back. Says whether it did.
    fn raises_price(&self, proximal: &mut Proximal, value: f64, violation: f64) -> bool {
        let max_price = 10_f64.powi(PRICE_RISES as i32) * artificial_price(self.context.formulation);
        let is_held = value <= self.cutoff() && proximal.duals.iter().any(|dual| dual.abs() >= proximal.price);
        let raises = is_held && violation < 0.1 * value.abs() && proximal.price < max_price;
        if raises {
            proximal.price *= 10.0;
        }
        raises
    }

    /// `None` once the last stage has nothing more to give.
    fn next_stage(&self, stage: PricingStage, round: &Round) -> Option<PricingStage> {
        let last = self.options.last_stage;
        match stage {
            PricingStage::Exact if round.is_fruitful => Some(PricingStage::Sparse.max(self.first_stage())),
            _ if round.is_fruitful => Some(stage),
            PricingStage::Light if last == PricingStage::Light => (!round.is_stationary).then_some(stage),
            PricingStage::Light if round.is_stationary || round.gain < LIGHT_GAIN * round.tolerance => {
                Some(PricingStage::Sparse)
            }
            PricingStage::Sparse if round.is_stationary => (last == PricingStage::Exact).then_some(last),
            _ => Some(stage),
        }
    }
}
