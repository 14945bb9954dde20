//! Prices one subproblem: sets the labeling up for a stage, and learns from call to call.

use std::cell::LazyCell;

use super::adjacency::Adjacency;
use super::cut_states::CutStateLayout;
use super::graph::PricingGraph;
use super::knapsack::KnapsackDp;
use super::layout::Layout;
use super::prices::Prices;
use super::session::{self, Plan};
use super::skips::SkipPrices;
use super::store::Dominance;
use super::{EXACT_COLUMNS, Labels, LazySession, Priced, PricingStage};
use crate::control::Work;
use crate::engine::runtime::{Abort, Switch, Switches, Technique, WorkMeter};
use crate::engine::types::{Column, Graphs, Rule};
use crate::formulation::{Formulation, Network, SINK, SOURCE, SubproblemId};
use crate::tolerance::{NOISE, PRICING_THRESHOLD};

/// The most columns from one call of heuristic pricing.
const HEURISTIC_COLUMNS: usize = 100;

/// A call gives that many columns for each so many sets.
const FEW_SETS: usize = 150;

/// The arcs that each vertex keeps in the heuristic stages.
const LIGHT_BREADTH: usize = 10;
const SPARSE_BREADTH: usize = 12;
/// The heuristic stages also keep the arcs of this many paths of exact pricing, so that it need not find them twice.
const FAVOURED_PATHS: usize = 30;

/// The labels for each vertex and bucket in heuristic pricing. In an acyclic network a vertex has one bucket.
const SPARSE_BEAM: u32 = 10;
const LIGHT_BINARY_BEAM: u32 = 2;
const LIGHT_ACYCLIC_BEAM: u32 = 16;
const SPARSE_ACYCLIC_BEAM: u32 = 100;

/// How many labels may dominate another together. Those after the first few rarely help.
const MAX_DOMINATORS: usize = 8;

/// The two directions get a thread each on graphs of this many edges.
const SHARED_EDGES: usize = 400;
/// Idle threads join the labeling of one direction after this much work.
const SHARED_WORK: Work = 300_000;

#[derive(Clone)]
pub(super) struct SubproblemPricer<'a> {
    formulation: &'a Formulation,
    subproblem: SubproblemId,
    pub switches: Switches,
    /// Without skipped deliveries, and with them. They leave fewer forward labels.
    midpoints: [f64; 2],
    /// The resources after the main one have not yet been seen to matter.
    only_main: bool,
    /// By arc: whether exact pricing has used it. Heuristic pricing keeps such arcs.
    is_favoured: Vec<bool>,
}

impl<'a> SubproblemPricer<'a> {
    pub fn new(formulation: &'a Formulation, subproblem: SubproblemId, switches: Switches) -> Self {
        let network = formulation.network(subproblem);
        let windows = (0..network.vertex_count()).map(|vertex| network.window(vertex, 0));
        let centres = windows.map(|window| (window.lowest + window.highest) / 2.0).filter(|centre| centre.is_finite());
        let centre = centres.sum::<f64>() / network.vertex_count() as f64;
        Self {
            formulation,
            subproblem,
            switches,
            is_favoured: vec![false; network.arc_count()],
            midpoints: [centre, centre.midpoint(network.window(SINK, 0).highest)],
            only_main: network.main_suffices
                && network.numeric_resources() > 1
                && !switches.contains(Switch::NoResourceRelaxation),
        }
    }

    fn network(&self) -> &'a Network {
        self.formulation.network(self.subproblem)
    }

    /// Whether labeling on so many edges is worth waking another thread.
    pub fn is_large(&self, edges: usize) -> bool {
        edges >= SHARED_EDGES || self.switches.contains(Switch::EagerThreads)
    }

    pub fn price<'s>(
        &mut self,
        graphs: &'s Graphs,
        prices: &Prices<'s>,
        stage: PricingStage,
        meter: &mut WorkMeter<'_>,
    ) -> Result<Priced<'s>, Abort>
    where
        'a: 's,
    {
        let scale = (self.formulation.classes.sets / FEW_SETS).max(1);
        let wanted = scale * if stage == PricingStage::Exact { EXACT_COLUMNS } else { HEURISTIC_COLUMNS };
        let count = wanted.div_ceil(self.formulation.subproblems.len().isqrt());
        meter.reserve(PricingGraph::bytes(self.network(), &graphs.subgraphs[self.subproblem]))?;
        let (layout, plan) = self.lay_out(graphs, prices, stage, meter);
        let has_skips = layout.skips.is_some();
        meter.reserve(Adjacency::bytes(&layout) * if layout.graph.symmetry.is_some() { 1 } else { 2 })?;
        let knapsack =
            if self.switches.contains(Switch::NoKnapsackDp) { None } else { KnapsackDp::new(&layout, meter) };
        meter.work += knapsack.as_ref().map_or(0, |knapsack| knapsack.work);
        meter.note(Technique::KnapsackDp, stage == PricingStage::Exact && knapsack.is_some());
        let dp_paths = knapsack
            .as_ref()
            .filter(|knapsack| knapsack.is_exact)
            .map(|exact| exact.cheapest(&layout, count, PRICING_THRESHOLD));
        let is_solved_by_dp = dp_paths.is_some();
        let mut session: LazySession<'s> = LazyCell::new(Box::new(move || session::open(layout, plan, knapsack)));
        let paths = match dp_paths {
            Some(paths) => meter.poll(0).map(|()| paths)?,
            None => session.price(count, PRICING_THRESHOLD, meter)?,
        };

        let column =
            |(cost, arcs): &(f64, Vec<u32>)| Some((*cost, Column::new(self.formulation, self.subproblem, arcs)?));
        let mut columns: Vec<_> = paths.iter().filter_map(column).collect();
        let has_lost_best = paths.first().map(|path| path.0) != columns.first().map(|column| column.0);
        if has_lost_best && plan.only_main && 2 * columns.len() <= paths.len() {
            self.only_main = false;
            drop(session);
            return self.price(graphs, prices, stage, meter);
        }
        if let Some(times) = &prices.times {
            let timed = |(cost, trip): (f64, Column)| (cost, trip.at_best_time(self.network(), times));
            columns = columns.into_iter().map(timed).collect();
        }
        let least = paths.first().map_or(PRICING_THRESHOLD, |path| path.0);
        let mut labels = Labels::default();
        if stage == PricingStage::Exact {
            for &arc in paths.iter().take(scale * FAVOURED_PATHS).flat_map(|path| &path.1) {
                self.is_favoured[arc as usize] = true;
            }
            if !is_solved_by_dp {
                self.balance(has_skips, session.label_counts());
            }
            meter.note(Technique::ResourceRelaxation, plan.only_main);
            meter.note(Technique::DeliveryDeadlines, plan.has_deadlines);
            meter.note(Technique::SkippedDeliveries, has_skips);
            labels.0.push(session);
        }
        Ok(Priced { columns, min_reduced_costs: vec![least], labels })
    }

    fn lay_out<'s>(
        &self,
        graphs: &'s Graphs,
        prices: &Prices<'s>,
        stage: PricingStage,
        meter: &mut WorkMeter<'_>,
    ) -> (Layout<'s>, Plan)
    where
        'a: 's,
    {
        let subproblem = self.subproblem;
        let network = self.network();
        let (dominance, breadth) = match stage {
            PricingStage::Light => (Dominance::MainResource, Some(LIGHT_BREADTH)),
            PricingStage::Sparse => (Dominance::Exact, Some(SPARSE_BREADTH)),
            PricingStage::Exact => (Dominance::Exact, None),
        };
        // With few cycles to fear and few arcs, the main resource alone says too little.
        let dominance = if network.is_acyclic { dominance.max(Dominance::Resources) } else { dominance };

        let subgraph = &graphs.subgraphs[subproblem];
        let costs = prices.arc_costs(subproblem, &subgraph.arcs);
        let graph = PricingGraph::new(
            network,
            subproblem,
            graphs,
            &costs,
            prices,
            breadth.map(|breadth| (breadth, &self.is_favoured[..])),
        );

        // Two narrow beams would rarely meet.
        let is_beam = network.is_acyclic && stage < PricingStage::Exact;
        let midpoint = if !network.resource_model().has_backward_extension()
            || is_beam
            || self.switches.contains(Switch::ForwardOnly)
        {
            f64::INFINITY
        } else if graph.symmetry.is_some() {
            // Just past the centre, so that round-off cannot part the two halves.
            NOISE * (1.0 + network.window(SINK, 0).highest)
        } else {
            self.midpoints[0]
        };
        let only_main = self.only_main && stage > PricingStage::Light && graphs.rules.is_empty();
        let max_dominators = if self.switches.contains(Switch::NoJointDominance) { 0 } else { MAX_DOMINATORS };
        let beam = match stage {
            PricingStage::Light if is_beam => LIGHT_ACYCLIC_BEAM,
            PricingStage::Sparse if is_beam => SPARSE_ACYCLIC_BEAM,
            PricingStage::Sparse => SPARSE_BEAM,
            // Few labels have the same binary resources, so dominance alone leaves too many.
            PricingStage::Light if network.binaries.is_some() => LIGHT_BINARY_BEAM,
            PricingStage::Light | PricingStage::Exact => u32::MAX,
        };
        let plan = Plan {
            dominance,
            max_dominators,
            by_parts: !self.switches.contains(Switch::NoPartialDominance),
            has_deadlines: network.binaries.as_ref().is_some_and(|binaries| binaries.requests != 0)
                && !self.switches.contains(Switch::NoDeliveryDeadlines),
            beam,
            only_main,
            midpoint,
            allows_simd: !self.switches.contains(Switch::NoSimd),
            is_large: self.is_large(graph.edges.len()),
            shared_work: if self.switches.contains(Switch::EagerThreads) { 0 } else { SHARED_WORK },
        };
        // A certificate's checker compares only labels with the same requests.
        let may_skip = graphs.rules.is_empty()
            && prices.prefixes.is_empty()
            && !meter.certifies()
            && !self.switches.contains(Switch::NoSkippedDeliveries);
        let skips = may_skip.then(|| SkipPrices::new(network, subgraph, &costs, prices, &mut meter.work));
        let skips =
            skips.flatten().map(|skips| (skips, if midpoint.is_finite() { self.midpoints[1] } else { midpoint }));
        let cut_states = CutStateLayout::new(self.formulation.classes, &prices.rank_one);
        let pair_resources = graphs.rules.iter().flat_map(Rule::pair_resources).collect();
        (
            Layout {
                subproblem,
                graph,
                cut_states,
                ng: &graphs.ng,
                rules: &graphs.rules,
                pair_resources,
                dependent_cost: prices.dependent_cost,
                skips,
            },
            plan,
        )
    }

    /// Moves the midpoint towards the end of the direction that had more labels.
    fn balance(&mut self, has_skips: bool, (forward, backward): (usize, usize)) {
        let network = self.network();
        let midpoint = &mut self.midpoints[usize::from(has_skips)];
        let imbalance = (forward as f64 / backward as f64).ln();
        let end = if imbalance > 0.0 { network.window(SOURCE, 0).lowest } else { network.window(SINK, 0).highest };
        if imbalance.abs() > 0.2 && end.is_finite() {
            *midpoint += (0.08 * imbalance.abs()).min(0.15) * (end - *midpoint);
        }
    }
}
