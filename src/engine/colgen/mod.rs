//! Column generation: solves the master's relaxation over all paths of a node, and proves a bound.
//!
//! The proximal phase brings the duals near the optimum, and the simplex phase gives a basic solution.

mod early_bound;
mod proximal_phase;
mod simplex_phase;
mod smoothing;

use std::sync::Arc;

use self::simplex_phase::SimplexEnd;
use crate::control::Work;
use crate::engine::incumbent::{IncumbentStore, NodeId, Scope};
use crate::engine::master::{Artificials, LagrangianBound, Master};
use crate::engine::pricing::{Labels, Pool, Priced, Pricer, Prices, PricingStage};
use crate::engine::runtime::{Abort, Context, Switch, Task, Technique, WorkMeter};
use crate::engine::types::{ColGenStop, DualPoint, Graphs, Justification, LowerBound, NodeLog, Reduction, Row};
use crate::formulation::Formulation;
use crate::tolerance::INFEASIBILITY;

/// The bound may stay below the LP's value by this share of the gap. Cuts move the value by more.
const GAP_TOLERANCE: f64 = 0.06;
/// For that, the gap counts as between these shares of the value.
const MIN_GAP: f64 = 0.0007;
const MAX_GAP: f64 = 0.05;
/// The value counts as at most this many typical costs for each set. More is a prize or a surcharge that all solutions share.
const MAX_COST_PER_SET: f64 = 100.0;
/// Below the root the gap also counts as at most this many gains of a branching.
const GAP_IN_BRANCHINGS: f64 = 6.0;

/// The first price of the artificial columns, in costs of the most expensive arc. A low one keeps early duals sane.
const ARTIFICIAL_PRICE: f64 = 4.0;
/// How often that price is raised tenfold before phase 1 decides.
const PRICE_RISES: u32 = 2;

/// The LP of a pool starts with this many of the paths that were cheapest at the last duals.
const POOL_COLUMNS: usize = 400;
/// A larger pool gets a proximal phase. The simplex method alone may scan it hundreds of times where paths are long.
const PROXIMAL_POOL: usize = 10_000;

/// Duals at which pricing was exact. A solution with a path of reduced cost `r` in subproblem `k` costs at least
/// `bound.value + r - min_reduced_costs[k]`.
pub(crate) struct DualSolution<'a> {
    pub duals: Vec<f64>,
    pub bound: LagrangianBound,
    pub min_reduced_costs: Vec<f64>,
    pub labels: Labels<'a>,
}

#[derive(Clone, Copy)]
pub(crate) struct ColGenOptions {
    /// Without exact pricing there is no bound.
    pub last_stage: PricingStage,
    /// The node whose bound is reported, if it has a say in the global one.
    pub reports_as: Option<NodeId>,
    /// Whether the bound may stay short of an LP value that is above the cutoff, as enumeration will close the gap.
    pub may_stop_early: bool,
    /// What branching has gained above this node.
    pub branching_gain: Option<f64>,
    /// Whether the whole problem has had no exact pricing yet.
    pub is_first: bool,
    /// For one call of pricing.
    pub work_limit: Work,
}

impl ColGenOptions {
    pub fn up_to(last_stage: PricingStage) -> Self {
        Self {
            last_stage,
            reports_as: None,
            may_stop_early: true,
            branching_gain: None,
            is_first: false,
            work_limit: Work::MAX,
        }
    }
}

/// The master holds the primal solution.
pub(crate) struct Converged<'s> {
    /// `None` without exact pricing.
    pub dual: Option<DualSolution<'s>>,
    /// The work of the hardest call of exact pricing.
    pub pricing_work: Work,
}

/// The paths and the rows of a node, which labels refer to for as long as they live.
pub(crate) struct Relaxation {
    pub graphs: Graphs,
    /// They must be the master's.
    pub rows: Vec<Arc<Row>>,
}

/// The parts of a node that column generation reads and changes.
pub(crate) struct Target<'g> {
    pub scope: &'g Scope,
    pub pool: Option<&'g mut Pool>,
    pub bound: &'g mut LowerBound,
    pub log: Option<&'g NodeLog>,
}

pub(crate) struct ColumnGeneration<'g, 'a> {
    context: &'a Context<'a>,
    incumbent: &'a IncumbentStore<'a>,
    master: &'g mut Master<'a>,
    pricer: &'g mut Pricer<'a>,
    node: Target<'g>,
    options: ColGenOptions,
    pricing_work: Work,
}

impl<'g, 'a> ColumnGeneration<'g, 'a> {
    pub fn new(
        incumbent: &'a IncumbentStore<'a>,
        master: &'g mut Master<'a>,
        pricer: &'g mut Pricer<'a>,
        node: Target<'g>,
        options: ColGenOptions,
    ) -> Self {
        Self { context: master.context, incumbent, master, pricer, node, options, pricing_work: 0 }
    }

    /// Artificial columns that stay in use get more expensive, until phase 1 decides whether the rows can do without.
    pub fn converge<'s>(mut self, relaxation: &'s Relaxation) -> Result<Converged<'s>, ColGenStop>
    where
        'a: 's,
    {
        self.master.set_artificials(Artificials::Priced(self.first_price()));
        self.seed_from_pool(relaxation);
        let mut dual = if self.has_proximal_phase() { self.proximal_phase(relaxation)?.dual } else { None };
        for rises in 0.. {
            if let SimplexEnd::Converged(dual) = self.simplex_phase(relaxation, dual.take(), rises >= PRICE_RISES)? {
                if let Some(dual) = dual.as_ref().filter(|_| self.node.pool.is_some()) {
                    self.master.centre.clone_from(&dual.duals);
                }
                return Ok(Converged { dual, pricing_work: self.pricing_work });
            }
            self.master.set_artificials(match self.master.artificials() {
                Artificials::Priced(price) if rises < PRICE_RISES => Artificials::Priced(10.0 * price),
                Artificials::Priced(_) if self.options.last_stage < PricingStage::Exact => break,
                Artificials::Priced(_) => Artificials::Only,
                Artificials::Only => Artificials::Forbidden,
                Artificials::Forbidden => break,
            });
        }
        Err(ColGenStop::Numerics)
    }

    /// About what the relaxation is worth. `None` if that is the master's own value.
    pub fn estimate(mut self, relaxation: &Relaxation) -> Result<Option<f64>, ColGenStop> {
        if self.has_proximal_phase() {
            Ok(Some(self.proximal_phase(relaxation)?.value))
        } else {
            self.converge(relaxation).map(|_| None)
        }
    }

    fn has_proximal_phase(&self) -> bool {
        let least = if self.context.has(Switch::EagerProximal) { 0 } else { PROXIMAL_POOL };
        self.node.pool.as_ref().is_none_or(|pool| pool.len() > least) && !self.context.has(Switch::NoProximal)
    }

    /// New rows leave the LP's own columns short of a good solution, and its duals would jump for many calls.
    fn seed_from_pool(&mut self, relaxation: &Relaxation) {
        let context = self.context;
        let Some(pool) = self.node.pool.as_mut().filter(|_| !context.has(Switch::NoPoolSeeding)) else { return };
        let prices = Prices::new(context.formulation, &relaxation.rows, &self.master.centre, 1.0);
        let mut meter = WorkMeter::new(context, Work::MAX);
        let columns = context.work.during(Task::Pricing, || {
            pool.price_all(context.formulation, &relaxation.graphs, &prices, &mut meter);
            pool.cheapest(context.formulation, POOL_COLUMNS, f64::INFINITY)
        });
        context.work.add(meter.work);
        self.master.add_columns(columns.into_iter().map(|(_, column)| Arc::new(column)));
    }

    fn first_price(&self) -> f64 {
        match self.master.artificials() {
            Artificials::Priced(price) => price,
            _ => artificial_price(self.context.formulation),
        }
    }

    fn cutoff(&self) -> f64 {
        self.node.scope.cutoff(self.incumbent)
    }

    fn first_stage(&self) -> PricingStage {
        let is_exact = self.node.pool.is_some() || self.context.has(Switch::NoHeuristicPricing);
        if is_exact { PricingStage::Exact } else { PricingStage::Light }
    }

    /// How far below the LP's value, which is about `value`, a bound may stay. The rest is not worth more calls.
    fn tolerance(&self, value: f64) -> f64 {
        let Formulation { scale, classes, large_prizes, .. } = self.context.formulation;
        let size = (value + large_prizes.iter().sum::<f64>())
            .abs()
            .min(scale.size(value))
            .clamp(scale.typical, MAX_COST_PER_SET * scale.typical * classes.count as f64);
        let branching_gain = self.options.branching_gain.unwrap_or(f64::INFINITY);
        let gap = (self.cutoff() - value).abs().min(GAP_IN_BRANCHINGS * branching_gain);
        let max_gap = if self.cutoff().is_finite() { MAX_GAP } else { MAX_GAP / 10.0 };
        GAP_TOLERANCE * gap.clamp(MIN_GAP * size, max_gap * size)
    }

    fn price<'s>(&mut self, relaxation: &'s Relaxation, duals: &[f64], stage: PricingStage) -> Result<Priced<'s>, Abort>
    where
        'a: 's,
    {
        self.price_within(relaxation, duals, stage, self.options.work_limit)
    }

    fn price_within<'s>(
        &mut self,
        relaxation: &'s Relaxation,
        duals: &[f64],
        stage: PricingStage,
        limit: Work,
    ) -> Result<Priced<'s>, Abort>
    where
        'a: 's,
    {
        let context = self.context;
        context.work.during(Task::Pricing, || {
            context.tick(0);
            if context.should_stop() {
                return Err(Abort::Stopped);
            }
            let prices = Prices::new(context.formulation, &relaxation.rows, duals, self.master.weight());
            let mut meter = WorkMeter::new(context, limit);
            let priced = match &mut self.node.pool {
                Some(pool) => Ok(pool.price(context.formulation, &relaxation.graphs, &prices, &mut meter)),
                None => self.pricer.price(&relaxation.graphs, &prices, stage, &mut meter),
            };
            context.work.add(meter.work);
            if stage == PricingStage::Exact {
                self.pricing_work = self.pricing_work.max(meter.work);
            }
            priced.inspect(|priced| self.check_reduced_costs(priced, duals))
        })
    }

    /// In a debug build, holds pricing's reduced costs against those that the rows give.
    fn check_reduced_costs(&mut self, priced: &Priced<'_>, duals: &[f64]) {
        for (cost, column) in priced.columns.iter().filter(|_| cfg!(debug_assertions)) {
            let by_rows = self.master.reduced_cost(column, duals);
            let network = self.context.formulation.network(column.subproblem);
            let costs = &network.arcs.costs;
            let terms = column.arcs.iter().map(|&arc| &costs[arc]).chain(duals);
            let size = terms.fold(column.cost.abs(), |size, term| size + term.abs());
            // A trip gets its best start time, which need not be the one that labeling has tried. Nor need a label
            // have kept the best of its choices, where another dominates them.
            let is_trimmed = network.choices.is_some() && !self.context.has(Switch::NoPartialDominance);
            let excess = if column.span.is_some() || is_trimmed { by_rows - cost } else { (cost - by_rows).abs() };
            assert!(excess <= 1e-6 + 1e-10 * size, "pricing says {cost}, the rows {by_rows}");
        }
    }

    /// Raises the node's bound after exact pricing, and fails if that prunes the node.
    ///
    /// In phase 1 the Lagrangian bound is one on the violation of the rows, which is zero for a solution. So a bound
    /// above the LP's tolerance proves that the node has none within the cutoff.
    fn update_bound(
        &mut self,
        relaxation: &Relaxation,
        duals: &[f64],
        min_reduced_costs: &[f64],
    ) -> Result<LagrangianBound, ColGenStop> {
        let context = self.context;
        let lagrangian = self.master.lagrangian_bound(duals, min_reduced_costs, self.incumbent.cutoff());
        let (value, justification) = match self.master.artificials() {
            Artificials::Only if lagrangian.value > INFEASIBILITY => (f64::INFINITY, Justification::PhaseOne),
            Artificials::Only => return Ok(lagrangian),
            _ => (lagrangian.value, Justification::Lagrangian),
        };
        context.note(Technique::PhaseOne, justification == Justification::PhaseOne);
        self.node.bound.raise(value, justification);
        let ng = self.node.pool.is_none().then_some(&relaxation.graphs.ng);
        let is_ray = justification == Justification::PhaseOne;
        let point = || DualPoint { is_ray, ..DualPoint::new(&relaxation.rows, duals, ng) };
        self.node.log.iter().for_each(|log| log.note_bound(value, point));
        if let Some(node) = self.options.reports_as {
            self.incumbent.report_bound(node, *self.node.bound);
        }
        let gap = self.cutoff() - value + context.formulation.scale.roundoff(value);
        if let Some(pool) = self.node.pool.as_mut().filter(|_| gap >= 0.0 && !context.has(Switch::NoFixing)) {
            // The checker scans the pool for each dual vector that has had a share in thinning it.
            let at_once = self.node.log.is_some();
            let thin = || pool.thin(min_reduced_costs, gap, at_once, context.work);
            if context.work.during(Task::Enumeration, thin) {
                self.node.log.iter().for_each(|log| log.note_reduction(Reduction::Thin, point()));
            }
        }
        if value == f64::INFINITY || value > self.cutoff() {
            return Err(ColGenStop::Pruned(justification));
        }
        Ok(lagrangian)
    }
}

/// A price at which an artificial column is usually worse than any way to satisfy its row.
pub(crate) fn artificial_price(formulation: &Formulation) -> f64 {
    ARTIFICIAL_PRICE * formulation.scale.largest
}
