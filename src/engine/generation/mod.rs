//! Column generation: solves the master's relaxation over all paths of a node, and proves a bound.

mod approach;
mod race;
mod smoothing;

use std::sync::Arc;

use self::smoothing::Smoothing;
use super::column::Column;
use super::effort::{Task, Work};
use super::master::{Artificials, LagrangianBound, Master};
use super::node::Scope;
use super::pricing::{Graphs, Halt, Labels, Meter, Pace, Pool, Priced, Pricer, Prices, Stage};
use super::row::Row;
use super::run::Run;
use super::tuning::TUNING;
use super::{Switch, Technique};
use crate::coin::Verdict;
use crate::tolerance::{COLUMN, INFEASIBILITY, INTEGRALITY};

/// How often the artificials get ten times dearer before phase 1 decides.
const PRICE_RISES: u32 = 2;

/// Exact pricing at some duals. A solution with a path of reduced cost `r` in fleet `k` costs at least
/// `bound + r - least[k]`.
pub(super) struct Proof<'a> {
    pub bound: f64,
    /// What has been taken off the bound.
    pub roundoff: f64,
    pub duals: Vec<f64>,
    pub least: Vec<f64>,
    pub labels: Labels<'a>,
}

/// Why column generation ended without a solved LP.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exit {
    /// The node holds no solution within its cutoff.
    Pruned,
    Unbounded,
    Halted(Halt),
    /// Floating point cannot decide.
    Failed,
}

pub(super) struct Generation<'g, 'a> {
    pub run: &'a Run<'a>,
    pub master: &'g mut Master<'a>,
    pub pricer: &'g mut Pricer<'a>,
    pub pool: Option<&'g mut Pool>,
    /// The node's bound, which exact pricing raises.
    pub bound: &'g mut f64,
    pub scope: &'g Scope,
    /// The node's number, if its bound has a say in the run's.
    pub reports_as: Option<u64>,
    /// Without exact pricing there is no proof.
    pub last_stage: Stage,
    /// Whether a small gap will be closed by enumeration, so that the bound need not reach the LP's value.
    pub may_enumerate: bool,
    /// What branching has gained above this node.
    pub branching_gain: Option<f64>,
    /// For one call of pricing.
    pub work_limit: Work,
    /// The work of the hardest call of exact pricing.
    pub hardest_call: Work,
}

/// What it takes to leave the loop with the artificials as they are.
enum Progress<'s> {
    Converged(Option<Proof<'s>>),
    /// The artificials are still in use, or no longer in phase 1, or make the LP unbounded.
    NeedsOtherArtificials,
}

impl<'g, 'a> Generation<'g, 'a> {
    pub fn new(
        run: &'a Run<'a>,
        master: &'g mut Master<'a>,
        pricer: &'g mut Pricer<'a>,
        (scope, pool, bound): (&'g Scope, Option<&'g mut Pool>, &'g mut f64),
    ) -> Self {
        let last_stage = Stage::Exact;
        Self {
            run,
            master,
            pricer,
            pool,
            bound,
            scope,
            reports_as: None,
            last_stage,
            may_enumerate: true,
            branching_gain: None,
            work_limit: Work::MAX,
            hardest_call: 0,
        }
    }

    /// `rows` must be the master's.
    pub fn converge<'s>(&mut self, graphs: &'s Graphs, rows: &'s [Arc<Row>]) -> Result<Option<Proof<'s>>, Exit>
    where
        'a: 's,
    {
        self.master.set_artificials(Artificials::Priced(self.first_price()));
        self.seed_from_pool(graphs, rows);
        let is_approached = self.pool.is_none() && !self.run.has(Switch::NoProximal);
        let mut proof = if is_approached { self.approach(graphs, rows)?.1 } else { None };
        for rises in 0.. {
            if let Progress::Converged(proof) = self.iterate((graphs, rows), proof.take(), rises >= PRICE_RISES)? {
                if let Some(proof) = proof.as_ref().filter(|_| self.pool.is_some()) {
                    self.master.centre.clone_from(&proof.duals);
                }
                return Ok(proof);
            }
            self.master.set_artificials(match self.master.artificials() {
                Artificials::Priced(price) if rises < PRICE_RISES => Artificials::Priced(10.0 * price),
                Artificials::Priced(_) if self.last_stage < Stage::Exact => break,
                Artificials::Priced(_) => Artificials::Only,
                Artificials::Only => Artificials::Forbidden,
                Artificials::Forbidden => break,
            });
        }
        Err(Exit::Failed)
    }

    /// New rows leave the LP's own columns short of a good solution, and its duals would jump for many calls.
    fn seed_from_pool(&mut self, graphs: &Graphs, rows: &[Arc<Row>]) {
        let run = self.run;
        let Some(pool) = self.pool.as_mut().filter(|_| !run.has(Switch::NoPoolSeeding)) else { return };
        let prices = Prices::new(run.formulation, rows, &self.master.centre, 1.0);
        let mut meter = Meter::new(run, Work::MAX);
        let columns = run.effort.during(Task::Pricing, || {
            pool.price_all(run.formulation, graphs, &prices, &mut meter);
            pool.cheapest(run.formulation, TUNING.pool_columns, f64::INFINITY)
        });
        run.effort.add(meter.work);
        self.master.add_columns(columns.into_iter().map(|(_, column)| Arc::new(column)));
    }

    /// About what the relaxation is worth, from heuristic pricing.
    pub fn estimate_value(&mut self, graphs: &Graphs) -> Result<f64, Exit> {
        let rows = self.master.rows.clone();
        if self.pool.is_some() || self.run.has(Switch::NoProximal) {
            self.converge(graphs, &rows)?;
            return Ok(self.master.value());
        }
        Ok(self.approach(graphs, &rows)?.0)
    }

    fn first_price(&self) -> f64 {
        match self.master.artificials() {
            Artificials::Priced(price) => price,
            _ => artificial_price(self.run),
        }
    }

    fn cutoff(&self) -> f64 {
        self.scope.cutoff(self.run)
    }

    fn first_stage(&self) -> Stage {
        if self.pool.is_some() || self.run.has(Switch::NoHeuristicPricing) { Stage::Exact } else { Stage::Light }
    }

    /// How far below the LP's value, which is about `value`, a bound may stay. The rest is not worth more calls.
    fn tolerance(&self, value: f64) -> f64 {
        let size = value.abs().max(self.run.formulation.scale.typical);
        let at_stake =
            (self.cutoff() - value).abs().min(TUNING.branchings * self.branching_gain.unwrap_or(f64::INFINITY));
        let most = if self.cutoff().is_finite() { TUNING.most_gap } else { TUNING.most_gap / 4.0 };
        TUNING.tolerance * at_stake.clamp(TUNING.least_gap * size, most * size)
    }

    /// Runs the simplex method and pricing in turns. `proof` may already be good enough.
    fn iterate<'s>(
        &mut self,
        (graphs, rows): (&'s Graphs, &'s [Arc<Row>]),
        proof: Option<Proof<'s>>,
        is_last_price: bool,
    ) -> Result<Progress<'s>, Exit>
    where
        'a: 's,
    {
        let is_phase_one = self.master.artificials() == Artificials::Only;
        let first_stage = if proof.is_some() { Stage::Sparse.max(self.first_stage()) } else { self.first_stage() };
        let mut smoothing = Smoothing::new(!self.run.has(Switch::NoSmoothing) && self.pool.is_none());
        if let Some(proof) = &proof {
            smoothing.centre_on(proof.duals.clone(), proof.bound);
        }
        let (mut stage, mut failures) = (first_stage, [0; 3]);
        loop {
            match self.master.solve() {
                Verdict::Optimal => {}
                Verdict::Stopped => return Err(Exit::Halted(Halt::Stopped)),
                Verdict::Unbounded if self.master.artificials() == Artificials::Forbidden => {
                    return Err(Exit::Unbounded);
                }
                _ => return Ok(Progress::NeedsOtherArtificials),
            }
            let is_feasible = self.master.violation() < 0.1 * INFEASIBILITY;
            if is_feasible && is_phase_one {
                return Ok(Progress::NeedsOtherArtificials);
            } else if is_feasible {
                self.offer_if_whole();
            }
            if *self.bound > self.cutoff() {
                return Err(Exit::Pruned);
            }
            if proof.as_ref().is_some_and(|proof| is_feasible && self.is_close_enough(proof.bound, proof.roundoff)) {
                return Ok(Progress::Converged(proof));
            }

            let duals = self.master.duals();
            let columns = loop {
                let smoothed = smoothing.point(&duals);
                let point = smoothed.as_ref().unwrap_or(&duals);
                let priced = self.price(graphs, rows, point, stage).map_err(Exit::Halted)?;
                let bound = (stage == Stage::Exact).then(|| self.master.lagrangian_bound(point, &priced.least));
                if let Some(bound) = bound {
                    self.take_bound(bound.value, &priced.least)?;
                }
                let (value, slope) = self.estimate(&priced, point, smoothed.is_some().then_some(&duals));
                let Priced { columns, least, labels } = priced;
                let columns = self.improving(columns, smoothed.is_some().then_some(&duals));
                smoothing.update(point, value, slope, !columns.is_empty());

                let is_exhausted = columns.is_empty() && smoothed.is_none();
                if let Some(LagrangianBound { value: bound, roundoff }) = bound
                    && (is_exhausted || (is_feasible && self.is_close_enough(bound, roundoff)))
                {
                    let proof = Proof { bound, roundoff, duals: point.clone(), least, labels };
                    return Ok(if is_feasible {
                        Progress::Converged(Some(proof))
                    } else {
                        Progress::NeedsOtherArtificials
                    });
                } else if !columns.is_empty() {
                    break columns;
                } else if is_exhausted {
                    // A low price is found out cheaply. Only a node that may be pruned is worth exact pricing first.
                    let is_hopeful = is_last_price || is_phase_one || self.master.value() > self.cutoff();
                    if stage >= self.last_stage {
                        return Ok(Progress::Converged(None));
                    } else if stage == Stage::Sparse && !is_feasible && !is_hopeful {
                        return Ok(Progress::NeedsOtherArtificials);
                    }
                    failures[stage as usize] += 1;
                    stage = if stage == Stage::Light { Stage::Sparse } else { Stage::Exact };
                    smoothing.distrust_centre();
                }
            };
            // A stage that keeps failing is not tried again.
            let is_sparse = columns.len() < TUNING.few_columns && stage == Stage::Light && stage < self.last_stage;
            failures[stage as usize] += u32::from(is_sparse);
            let is_worth_trying =
                |stage: &Stage| *stage >= first_stage && failures[*stage as usize] < TUNING.stage_failures;
            stage = [Stage::Light, Stage::Sparse]
                .into_iter()
                .find(is_worth_trying)
                .unwrap_or(Stage::Exact)
                .min(self.last_stage.max(first_stage));
            self.master.purge_columns();
            self.master.add_columns(columns);
        }
    }

    fn price<'s>(
        &mut self,
        graphs: &'s Graphs,
        rows: &'s [Arc<Row>],
        duals: &[f64],
        stage: Stage,
    ) -> Result<Priced<'s>, Halt>
    where
        'a: 's,
    {
        let run = self.run;
        run.effort.during(Task::Pricing, || {
            let prices = Prices::new(run.formulation, rows, duals, self.master.weight());
            if stage == Stage::Exact && self.pool.is_none() && run.has(Switch::Race) {
                race::race(run, self.pricer, graphs, &prices);
            }
            let mut meter = Meter::new(run, self.work_limit);
            let priced = match &mut self.pool {
                _ if run.is_due(0) => Err(Halt::Stopped),
                Some(pool) => Ok(pool.price(run.formulation, graphs, &prices, &mut meter)),
                None => self.pricer.price(graphs, &prices, stage, &mut meter),
            };
            run.effort.add(meter.work);
            if stage == Stage::Exact {
                self.hardest_call = self.hardest_call.max(meter.work);
            }
            if cfg!(debug_assertions) {
                for (cost, column) in priced.iter().flat_map(|priced| &priced.columns) {
                    let by_rows = self.master.reduced_cost(column, duals);
                    let costs = &run.formulation.fleets[column.fleet].network.arcs.costs;
                    let terms = column.arcs.iter().map(|&arc| &costs[arc as usize]).chain(duals);
                    let size = terms.fold(column.cost.abs(), |size, term| size + term.abs());
                    assert!((cost - by_rows).abs() <= 1e-6 + 1e-10 * size, "pricing says {cost}, the rows {by_rows}");
                }
            }
            priced
        })
    }

    /// `least` is from the call that gave the bound. In phase 1 it bounds the violation of the rows, which is zero for a
    /// solution: so a bound above the LP's tolerance proves that the node has none within the cutoff.
    fn take_bound(&mut self, bound: f64, least: &[f64]) -> Result<(), Exit> {
        let is_phase_one = self.master.artificials() == Artificials::Only;
        let bound = match is_phase_one {
            true if bound > INFEASIBILITY => f64::INFINITY,
            true => return Ok(()),
            false => bound,
        };
        self.run.note(Technique::PhaseOne, is_phase_one);
        *self.bound = self.bound.max(bound);
        if let Some(node) = self.reports_as {
            self.run.report_bound(node, *self.bound);
        }
        let gap = self.cutoff() - bound + self.run.formulation.scale.roundoff(bound);
        if let Some(pool) = self.pool.as_mut().filter(|_| gap >= 0.0 && !self.run.has(Switch::NoFixing)) {
            self.run.effort.during(Task::Enumeration, || pool.thin(least, gap, self.run.effort));
        }
        if bound == f64::INFINITY || bound > self.cutoff() { Err(Exit::Pruned) } else { Ok(()) }
    }

    /// Whether the rest of the way to the LP's value is not worth more calls.
    fn is_close_enough(&self, bound: f64, roundoff: f64) -> bool {
        let value = self.master.value();
        let is_exact = self.pool.is_some() || self.run.settings.relax || self.run.has(Switch::NoProximal);
        let tolerance = if is_exact { 0.0 } else { TUNING.simplex_tolerances * self.tolerance(value) };
        // Huge duals blur a bound far more than the value's size does, and other duals may do better.
        let scale = &self.run.formulation.scale;
        let noise = scale.roundoff(value) + roundoff.min(scale.margin(value));
        bound.is_finite() && (value <= self.cutoff() || self.may_enumerate) && value - bound <= tolerance.max(noise)
    }

    /// The Lagrangian value of a point if each fleet kept its number of paths, and its rise from there to `towards`.
    fn estimate(&mut self, priced: &Priced<'_>, point: &[f64], towards: Option<&Vec<f64>>) -> (f64, Option<f64>) {
        let fleets = &self.run.formulation.fleets;
        let mut paths = vec![0.0_f64; fleets.len()];
        self.master.support().iter().for_each(|(column, value)| paths[column.fleet] += value);
        paths.iter_mut().zip(fleets).for_each(|(paths, fleet)| *paths = paths.max(1.0).min(fleet.max_paths));
        let value = self.master.dual_value(point)
            + priced.least.iter().zip(&paths).map(|(least, paths)| least * paths).sum::<f64>();
        let rise = towards.map(|duals| {
            let best = priced.columns.chunk_by(|a, b| a.1.fleet == b.1.fleet).map(|columns| &columns[0].1);
            let of_paths: f64 = best.map(|column| paths[column.fleet] * self.master.reduced_cost(column, duals)).sum();
            self.master.dual_value(duals) + of_paths - value
        });
        (value, rise)
    }

    /// The columns that would improve the LP. `duals` are its own, if the columns were priced at others.
    fn improving(&mut self, columns: Vec<(f64, Column)>, duals: Option<&Vec<f64>>) -> Vec<Arc<Column>> {
        let improves = |(cost, column): &(f64, Column)| {
            !self.master.contains(column)
                && duals.map_or(*cost, |duals| self.master.reduced_cost(column, duals)) < -COLUMN
        };
        columns.into_iter().filter(improves).map(|(_, column)| Arc::new(column)).collect()
    }

    fn offer_if_whole(&self) {
        let (master, run) = (&*self.master, self.run);
        if master.value() > self.cutoff() + INTEGRALITY * master.value().abs() || run.settings.relax {
            return;
        }
        let support = master.support();
        let free = run.formulation.free.iter().zip(master.free_values()).filter(|(variable, _)| variable.integer);
        let mut values = support.iter().map(|(_, value)| value).chain(free.map(|(_, value)| value));
        if values.all(|value| (value - value.round()).abs() <= INTEGRALITY) {
            self.scope.offer(
                run,
                support.iter().map(|(column, value)| (&**column, value.round() as u64)),
                master.free_values(),
            );
        }
    }
}

/// A price at which an artificial is usually worse than any way to satisfy its row.
pub(super) fn artificial_price(run: &Run<'_>) -> f64 {
    TUNING.artificial_price * run.formulation.scale.largest
}
