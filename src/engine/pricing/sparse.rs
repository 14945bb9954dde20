//! Chooses the few edges at each vertex that heuristic pricing looks at.

use ordered_float::OrderedFloat;

use super::graph::Edge;
use super::prices::Prices;
use crate::formulation::{Network, SINK, SOURCE, Scale};

/// A directed graph is dense if a vertex has this many edges for each that is kept. The reduced cost alone then leads
/// all vertices to the same few, which have high duals and windows that rarely fit.
const DENSE: usize = 8;
/// There an edge also bears this share of its length, and that share of the wait or the rush between the two windows.
const LENGTH_SHARE: f64 = 0.3;
const MISMATCH_SHARE: f64 = 0.12;

/// What an edge is ranked by, beside its reduced cost.
struct Ranking<'a> {
    network: &'a Network,
    scale: &'a Scale,
    /// That of one unit paid by a program, if there are any.
    dependent_cost: Option<f64>,
    /// What a path costs by itself, for each unit of the main resource. Where only the paths cost anything, nothing else
    /// tells near from far.
    path_rate: Option<f64>,
    /// Present if the graph is dense: the length that a unit of the main resource is worth, or zero for a load.
    length_rate: Option<f64>,
}

impl<'a> Ranking<'a> {
    fn new(network: &'a Network, edges: &[Edge], breadth: usize, prices: &Prices<'a>) -> Self {
        let scale = &prices.formulation.scale;
        let length = |edge: &Edge| scale.of_length(network.arcs.lengths[edge.arc as usize]);
        let ends = || edges.iter().filter(|edge| edge.head as usize == SINK);
        let of_path = ends().map(|edge| edge.cost - length(edge)).fold(f64::INFINITY, f64::min);
        let range = network.window(SINK, 0).highest - network.window(SOURCE, 0).lowest;
        let is_dense =
            network.symmetry.is_none() && !network.is_acyclic && edges.len() > DENSE * breadth * network.vertex_count();
        let used = || ends().map(|edge| network.extensions(edge.arc as usize)[0].consumption).sum::<f64>();
        let is_rate = |rate: &f64| *rate > 0.0 && rate.is_finite() && !network.is_acyclic;
        Self {
            network,
            scale,
            dependent_cost: network.resource_model().has_dependent_costs().then_some(prices.dependent_cost),
            path_rate: Some(of_path / range).filter(is_rate),
            length_rate: is_dense
                .then(|| Some(ends().map(length).sum::<f64>() / used()).filter(is_rate).unwrap_or(0.0)),
        }
    }

    #[inline]
    fn of(&self, edge: &Edge) -> f64 {
        let network = self.network;
        let arc = edge.arc as usize;
        let mut cost = edge.cost + self.dependent_cost.map_or(0.0, |unit| unit * network.arcs.min_dependent_costs[arc]);
        if let Some(rate) = self.path_rate {
            let main = network.extensions(arc)[0];
            cost += rate * main.consumption.max(main.lower - network.window(edge.tail as usize, 0).highest);
        }
        if let Some(rate) = self.length_rate {
            let centres = [edge.tail, edge.head].map(|vertex| network.window(vertex as usize, 0));
            let [from, to] = centres.map(|window| window.lowest.midpoint(window.highest));
            let mismatch = (to - from - network.extensions(arc)[0].consumption).abs();
            cost += LENGTH_SHARE * self.scale.of_length(network.arcs.lengths[arc]) + MISMATCH_SHARE * rate * mismatch;
        }
        cost
    }
}

/// Keeps the edges at the source and the sink, and the best `breadth` out of each vertex. A dense graph also keeps half
/// as many into each. Edges to and through stops are more expensive by nature, so they compete only with each other.
pub(super) fn cheapest_edges(
    network: &Network,
    edges: &[Edge],
    (breadth, is_favoured): (usize, &[bool]),
    prices: &Prices<'_>,
) -> Vec<Edge> {
    let ranking = Ranking::new(network, edges, breadth, prices);
    let mut kept = Vec::new();
    let mut direct = Vec::new();
    let mut detours = Vec::new();
    let mut entering: Vec<Vec<(f64, Edge)>> =
        vec![Vec::new(); ranking.length_rate.map_or(0, |_| network.vertex_count())];
    let has_stops = !network.arcs.stops.items().is_empty();
    for leaving in edges.chunk_by(|a, b| a.tail == b.tail) {
        for &edge in leaving {
            let arc = edge.arc as usize;
            if edge.tail as usize == SOURCE
                || edge.head as usize == SINK
                || is_favoured[arc]
                || network.binaries.as_ref().is_some_and(|binaries| binaries.arcs[arc].clears())
                || network.symmetry.as_ref().is_some_and(|symmetry| is_favoured[symmetry.arcs[arc] as usize])
            {
                kept.push(edge);
                continue;
            }
            let is_detour = has_stops && !network.arcs.stops[arc].is_empty()
                || !network.is_acyclic && prices.formulation.classes.is_stop(network.classes[edge.head as usize]);
            let cost = ranking.of(&edge);
            if is_detour { &mut detours } else { &mut direct }.push((OrderedFloat(cost), edge));
            if let Some(best) = entering.get_mut(edge.head as usize).filter(|_| !is_detour)
                && best.get(breadth / 2 - 1).is_none_or(|worst| cost < worst.0)
            {
                best.truncate(breadth / 2 - 1);
                best.insert(best.partition_point(|own| own.0 < cost), (cost, edge));
            }
        }
        for group in [&mut direct, &mut detours] {
            if group.len() > breadth {
                group.select_nth_unstable_by_key(breadth, |&(cost, _)| cost);
            }
            kept.extend(group.drain(..).take(breadth).map(|(_, edge)| edge));
        }
    }
    if !entering.is_empty() {
        kept.extend(entering.into_iter().flatten().map(|(_, edge)| edge));
        kept.sort_by_key(|edge| edge.arc);
        kept.dedup_by_key(|edge| edge.arc);
    }
    kept
}
