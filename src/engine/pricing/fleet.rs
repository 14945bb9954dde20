//! Prices one fleet: sets the labeling up for a stage, and learns from call to call.

use std::cell::LazyCell;

use super::adjacency::Adjacency;
use super::graph::PricingGraph;
use super::lanes::Lanes;
use super::layout::Layout;
use super::session::{self, Plan};
use super::store::Dominance;
use super::tables::Tables;
use super::{Graphs, Halt, Labels, LazySession, Meter, Priced, Prices, Stage};
use crate::engine::column::Column;
use crate::engine::rule::Rule;
use crate::engine::tuning::TUNING;
use crate::engine::{Switch, Switches, Technique};
use crate::presolve::{Formulation, Network, SINK, SOURCE};
use crate::tolerance::{NOISE, PRICING_THRESHOLD};

#[derive(Clone)]
pub(super) struct FleetPricer<'a> {
    formulation: &'a Formulation,
    fleet: usize,
    pub switches: Switches,
    midpoint: f64,
    /// The resources after the main one have not yet been seen to matter.
    only_main: bool,
    /// By arc: whether exact pricing has used it. Heuristic pricing keeps such arcs.
    is_favoured: Vec<bool>,
}

impl<'a> FleetPricer<'a> {
    pub fn new(formulation: &'a Formulation, fleet: usize, switches: Switches) -> Self {
        let network = &formulation.fleets[fleet].network;
        let windows = (0..network.vertex_count()).map(|vertex| network.window(vertex, 0));
        let centres = windows.map(|window| (window.lowest + window.highest) / 2.0).filter(|centre| centre.is_finite());
        Self {
            formulation,
            fleet,
            switches,
            is_favoured: vec![false; network.arc_count()],
            midpoint: centres.sum::<f64>() / network.vertex_count() as f64,
            only_main: network.main_suffices
                && network.numeric_resources() > 1
                && !switches.has(Switch::NoResourceRelaxation),
        }
    }

    fn network(&self) -> &'a Network {
        &self.formulation.fleets[self.fleet].network
    }

    /// Whether labeling on so many edges is worth waking another thread.
    pub fn is_large(&self, edges: usize) -> bool {
        edges >= TUNING.shared_edges || self.switches.has(Switch::EagerThreads)
    }

    pub fn price<'s>(
        &mut self,
        graphs: &'s Graphs,
        prices: &Prices<'s>,
        stage: Stage,
        meter: &mut Meter<'_>,
    ) -> Result<Priced<'s>, Halt>
    where
        'a: 's,
    {
        let wanted = if stage == Stage::Exact { TUNING.exact_columns } else { TUNING.heuristic_columns };
        let count = wanted.div_ceil(self.formulation.fleets.len().isqrt());
        meter.reserve(PricingGraph::bytes(self.network(), &graphs.subgraphs[self.fleet]))?;
        let (layout, plan) = self.lay_out(graphs, prices, stage);
        meter.reserve(Adjacency::bytes(&layout) * if layout.graph.mirror.is_some() { 1 } else { 2 })?;
        let tables = if self.switches.has(Switch::NoTables) { None } else { Tables::new(&layout, meter) };
        meter.work += tables.as_ref().map_or(0, |tables| tables.work);
        meter.note(Technique::Tables, stage == Stage::Exact && tables.is_some());
        let tabled = tables
            .as_ref()
            .filter(|tables| tables.is_exact)
            .map(|exact| exact.cheapest(&layout, count, PRICING_THRESHOLD));
        let is_tabled = tabled.is_some();
        let mut session: LazySession<'s> = LazyCell::new(Box::new(move || session::open(layout, plan, tables)));
        let paths = match tabled {
            Some(paths) => meter.poll(0).map(|()| paths)?,
            None => session.price(count, PRICING_THRESHOLD, meter)?,
        };

        let column = |(cost, arcs): &(f64, Vec<u32>)| Some((*cost, Column::new(self.formulation, self.fleet, arcs)?));
        let columns: Vec<_> = paths.iter().filter_map(column).collect();
        let has_lost_best = paths.first().map(|path| path.0) != columns.first().map(|column| column.0);
        if has_lost_best && plan.only_main && 2 * columns.len() <= paths.len() {
            self.only_main = false;
            drop(session);
            return self.price(graphs, prices, stage, meter);
        }
        let (least, mut labels) = (paths.first().map_or(PRICING_THRESHOLD, |path| path.0), Labels::default());
        if stage == Stage::Exact {
            for &arc in paths.iter().take(TUNING.favoured_paths).flat_map(|path| &path.1) {
                self.is_favoured[arc as usize] = true;
            }
            if !is_tabled {
                self.balance(session.label_counts());
            }
            meter.note(Technique::ResourceRelaxation, plan.only_main);
            labels.0.push(session);
        }
        Ok(Priced { columns, least: vec![least], labels })
    }

    fn lay_out<'s>(&self, graphs: &'s Graphs, prices: &Prices<'s>, stage: Stage) -> (Layout<'s>, Plan)
    where
        'a: 's,
    {
        let (fleet, network) = (self.fleet, self.network());
        let (dominance, breadth) = match stage {
            Stage::Light => (Dominance::MainResource, Some(TUNING.light_breadth)),
            Stage::Sparse => (Dominance::Exact, Some(TUNING.sparse_breadth)),
            Stage::Exact => (Dominance::Exact, None),
        };
        // With few cycles to fear and few arcs, the main resource alone says too little.
        let dominance = if network.is_acyclic { dominance.max(Dominance::Resources) } else { dominance };

        let graph =
            PricingGraph::new(network, fleet, graphs, prices, breadth.map(|breadth| (breadth, &self.is_favoured[..])));

        // Two narrow beams would rarely meet.
        let is_beam = network.is_acyclic && stage < Stage::Exact;
        let midpoint = if network.is_one_way() || is_beam || self.switches.has(Switch::ForwardOnly) {
            f64::INFINITY
        } else if graph.mirror.is_some() {
            // Just past the centre, so that round-off cannot part the two halves.
            NOISE * (1.0 + network.window(SINK, 0).highest)
        } else {
            self.midpoint
        };
        let only_main = self.only_main && stage > Stage::Light && graphs.rules.is_empty();
        let rivals = if self.switches.has(Switch::NoJointDominance) { 0 } else { TUNING.rivals };
        let beam = match stage {
            Stage::Light if is_beam => TUNING.light_acyclic_beam,
            Stage::Sparse if is_beam => TUNING.sparse_acyclic_beam,
            Stage::Sparse => TUNING.sparse_beam,
            Stage::Light | Stage::Exact => u32::MAX,
        };
        let plan = Plan {
            dominance,
            rivals,
            beam,
            only_main,
            midpoint,
            allows_simd: !self.switches.has(Switch::NoSimd),
            is_large: self.is_large(graph.edges.len()),
            shared_work: if self.switches.has(Switch::EagerThreads) { 0 } else { TUNING.shared_work },
        };
        let lanes = Lanes::new(self.formulation.sites, &prices.rank_one);
        let tallies = graphs.rules.iter().flat_map(Rule::tallies).collect();
        (Layout { fleet, graph, lanes, ng: &graphs.ng, rules: &graphs.rules, tallies, payment: prices.payment }, plan)
    }

    /// Moves the midpoint towards the end of the direction that had more labels.
    fn balance(&mut self, (forward, backward): (usize, usize)) {
        let (network, midpoint) = (self.network(), &mut self.midpoint);
        let imbalance = (forward as f64 / backward as f64).ln();
        let end = if imbalance > 0.0 { network.window(SOURCE, 0).lowest } else { network.window(SINK, 0).highest };
        if imbalance.abs() > 0.2 && end.is_finite() {
            *midpoint += (0.08 * imbalance.abs()).min(0.15) * (end - *midpoint);
        }
    }
}
