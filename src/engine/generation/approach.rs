//! The first part of column generation: brings the duals close to optimal without the simplex method.

use std::sync::Arc;

use super::{Exit, Generation, Proof, artificial_price};
use crate::engine::effort::{Task, Work};
use crate::engine::master::{LagrangianBound, Proximal, mean_dual};
use crate::engine::pricing::{Graphs, Priced, Stage};
use crate::engine::row::Row;
use crate::engine::tuning::TUNING;

impl<'a> Generation<'_, 'a> {
    /// Leaves the master with the columns and the centre that it found. Gives about what they are worth, and a proof if
    /// exact pricing confirmed them.
    pub(super) fn approach<'s>(
        &mut self,
        graphs: &'s Graphs,
        rows: &'s [Arc<Row>],
    ) -> Result<(f64, Option<Proof<'s>>), Exit>
    where
        'a: 's,
    {
        let run = self.run;
        let mut proximal = run.effort.during(Task::Lp, || Proximal::new(self.master, self.first_price()));
        let result = self.move_centre(&mut proximal, graphs, rows);
        run.effort.during(Task::Lp, || proximal.hand_over(self.master));
        Ok((proximal.value(), result?))
    }

    fn move_centre<'s>(
        &mut self,
        proximal: &mut Proximal,
        graphs: &'s Graphs,
        rows: &'s [Arc<Row>],
    ) -> Result<Option<Proof<'s>>, Exit>
    where
        'a: 's,
    {
        let (run, formulation) = (self.run, self.run.formulation);
        let (mut stage, mut steps, mut violation) = (self.first_stage(), TUNING.first_steps, 0.0_f64);
        let (mut boost, mut barren_calls) = (1.0_f64, 0);
        let mut value = proximal.value();
        let (mut calls, mut best) = ([0_u64; 3], None::<Proof<'s>>);
        for _ in 0..TUNING.proximal_calls {
            let mut paths = vec![0.0; formulation.fleets.len()];
            proximal.paths().for_each(|(column, value, _)| paths[column.fleet] += value);
            let total_paths = paths.iter().sum::<f64>().max(1.0);
            let tolerance = self.tolerance(value);
            let mean = mean_dual(formulation, &proximal.duals);
            let step = boost * TUNING.step * mean;
            let precision = (TUNING.precision * tolerance)
                .max(TUNING.heuristic_precision * if stage == Stage::Exact { 0.0 } else { violation })
                / total_paths;
            let budget =
                (TUNING.descent * calls[stage as usize] as f64) as Work / steps.min(4) as Work + TUNING.least_descent;
            let mut gain = 0.0;
            run.effort.during(Task::Lp, || {
                for _ in 0..steps {
                    proximal.solve(step, precision, budget);
                    gain = proximal.recentre() / step;
                    // Duals far beyond what prunes the node only make for long paths and hard pricing.
                    if gain < TUNING.stationary * tolerance || proximal.value() > self.cutoff() + 10.0 * tolerance {
                        break;
                    }
                }
                proximal.purge(2 * self.master.column_quota());
                run.effort.add(std::mem::take(&mut proximal.work));
            });
            value = proximal.value();

            // Duals that fall a little short are feasible sooner, which is worth more to the bound than what they lose.
            let shrink = if stage == Stage::Exact && value > 0.0 && formulation.free.is_empty() {
                (TUNING.shrink * tolerance / value).min(0.01)
            } else {
                0.0
            };
            let duals: Vec<f64> = proximal.duals.iter().map(|dual| dual * (1.0 - shrink)).collect();
            let before = run.effort.own();
            let Priced { columns, least, labels } = self.price(graphs, rows, &duals, stage).map_err(Exit::Halted)?;
            calls[stage as usize] = run.effort.own() - before;
            calls[2] = calls[2].max(calls[1]);
            violation = least.iter().zip(&paths).map(|(least, paths)| -least * paths.max(1.0)).sum();
            let found = run.effort.during(Task::Lp, || {
                columns
                    .into_iter()
                    .map(|(_, column)| usize::from(proximal.add(self.master, Arc::new(column))))
                    .sum::<usize>()
            });
            let is_stationary = gain < TUNING.stationary * tolerance || value - tolerance > self.cutoff();
            let is_pinned = is_stationary
                && value <= self.cutoff()
                && proximal.duals.iter().any(|dual| dual.abs() >= proximal.price);
            if is_pinned && violation < 0.1 * value.abs() && proximal.price < 100.0 * artificial_price(run) {
                proximal.price *= 10.0;
                continue;
            }
            if stage == Stage::Exact {
                let LagrangianBound { value: bound, roundoff } = self.master.lagrangian_bound(&duals, &least);
                self.take_bound(bound, &least)?;
                if best.as_ref().is_none_or(|best| bound > best.bound) {
                    best = Some(Proof { bound, roundoff, duals, least, labels });
                }
                let is_close =
                    value - bound <= TUNING.proximal_tolerances * tolerance && value - tolerance <= self.cutoff();
                if is_stationary && (is_close || bound == f64::NEG_INFINITY || (found == 0 && steps > 7)) {
                    break;
                }
            }
            barren_calls = if found == 0 { barren_calls + 1 } else { 0 };
            if barren_calls > TUNING.barren_calls {
                break;
            }
            let is_fruitful =
                found > 0 && value - violation <= self.cutoff() + tolerance && violation > tolerance.max(gain);
            steps = if is_fruitful { steps.div_ceil(2) } else { (2 * steps).min(16) };
            boost = if !is_fruitful {
                boost * TUNING.boost_rise
            } else if violation > TUNING.overshoot * gain.max(tolerance) {
                boost / TUNING.boost_fall
            } else {
                boost
            }
            .clamp(1.0, TUNING.most_boost);
            stage = match stage {
                _ if is_fruitful && stage == Stage::Exact => Stage::Sparse.max(self.first_stage()),
                _ if is_fruitful => stage,
                Stage::Light if self.last_stage == Stage::Light => {
                    if is_stationary {
                        break;
                    }
                    stage
                }
                Stage::Light if is_stationary || gain < TUNING.light_gain * tolerance => Stage::Sparse,
                Stage::Sparse if is_stationary && self.last_stage < Stage::Exact => break,
                Stage::Sparse if is_stationary => Stage::Exact,
                _ => stage,
            };
        }
        Ok(best)
    }
}
