//! The graph of one pricing call: a subgraph with reduced costs, unfolded where branching counts prefixes.

use ordered_float::OrderedFloat;
use rustc_hash::FxHashMap;

use super::prices::Prices;
use crate::engine::types::{Graphs, Subgraph};
use crate::formulation::{Network, NetworkArcId, SINK, SOURCE, SubproblemId, Symmetry};
use crate::util::lists::Lists;

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub tail: u32,
    pub head: u32,
    pub arc: u32,
    pub cost: f64,
}

pub(super) struct PricingGraph<'a> {
    pub network: &'a Network,
    /// The network's vertex behind each vertex. Its own come first, and then copies for the prefixes.
    pub originals: Vec<u32>,
    pub edges: Vec<Edge>,
    /// Present if the forward labels also serve as the backward ones.
    pub symmetry: Option<&'a Symmetry>,
    /// The edges that complete a prefix, each with a number for that prefix.
    pub prefix_ends: Vec<(usize, usize)>,
}

impl<'a> PricingGraph<'a> {
    /// With a `breadth`, each vertex keeps only that many of its cheapest arcs, and the marked ones.
    pub fn new(
        network: &'a Network,
        subproblem: SubproblemId,
        graphs: &Graphs,
        prices: &Prices<'_>,
        breadth: Option<(usize, &[bool])>,
    ) -> Self {
        let subgraph = &graphs.subgraphs[subproblem];
        let costs = prices.arc_costs(subproblem, &subgraph.arcs);
        let symmetry = network
            .symmetry
            .as_ref()
            .filter(|_| subgraph.is_symmetric && graphs.rules.is_empty() && prices.are_symmetric(subproblem));
        let edge = |&NetworkArcId(arc): &NetworkArcId| {
            let position = arc as usize;
            let cost = symmetry
                .map_or(costs[position], |symmetry| (costs[position] + costs[symmetry.arcs[position] as usize]) / 2.0);
            Edge { tail: network.arcs.tails[position], head: network.arcs.heads[position], arc, cost }
        };
        let mut edges: Vec<Edge> = subgraph.arcs.iter().map(edge).collect();
        if let Some(breadth) = breadth {
            edges = cheapest_edges(network, &edges, breadth, prices.dependent_cost);
        }
        let originals = (0..network.vertex_count() as u32).collect();
        let mut graph = Self { network, originals, edges, symmetry, prefix_ends: Vec::new() };
        graph.unfold_prefixes(subproblem, prices);
        graph
    }

    /// What `new` allocates.
    pub fn bytes(network: &Network, subgraph: &Subgraph) -> usize {
        8 * network.arc_count() + size_of::<Edge>() * subgraph.arcs.len()
    }

    pub fn class(&self, vertex: usize) -> u32 {
        self.network.classes[self.originals[vertex] as usize]
    }

    /// Gives the paths that still follow a prefix their own copies of the vertices, so that they dominate no others.
    fn unfold_prefixes(&mut self, subproblem: SubproblemId, prices: &Prices<'_>) {
        // A trie of the prefixes. A node in which some end has the sum of their duals.
        let mut children: FxHashMap<(usize, u32), usize> = FxHashMap::default();
        let mut nodes = vec![None::<f64>];
        for &(prefix, dual) in prices.prefixes.iter().filter(|(prefix, _)| prefix.subproblem == subproblem) {
            let end = prefix.arcs.iter().fold(0, |node, &NetworkArcId(arc)| {
                *children.entry((node, arc)).or_insert_with(|| {
                    nodes.push(None);
                    nodes.len() - 1
                })
            });
            *nodes[end].get_or_insert(0.0) += dual;
        }
        if children.is_empty() {
            return;
        }

        let leaving = Lists::grouped(self.originals.len(), self.edges.iter().map(|&edge| (edge.tail as usize, edge)));
        self.edges.retain(|edge| edge.tail as usize != SOURCE);
        let mut copies: FxHashMap<(usize, u32), u32> = FxHashMap::default();
        let mut pending = vec![(0, SOURCE as u32)];
        while let Some((node, tail)) = pending.pop() {
            for &edge in &leaving[self.originals[tail as usize] as usize] {
                let mut edge = Edge { tail, ..edge };
                let child = children.get(&(node, edge.arc)).copied();
                if let Some(child) = child
                    && let Some(dual) = nodes[child]
                {
                    edge.cost -= dual;
                    self.prefix_ends.push((self.edges.len(), child));
                }
                let next = child.or(self.network.is_repeatable[edge.arc as usize].then_some(node));
                if let Some(next) = next.filter(|_| edge.head as usize != SINK) {
                    edge.head = *copies.entry((next, edge.head)).or_insert_with(|| {
                        self.originals.push(edge.head);
                        pending.push((next, self.originals.len() as u32 - 1));
                        self.originals.len() as u32 - 1
                    });
                }
                self.edges.push(edge);
            }
        }
    }
}

/// Keeps the edges at the source and the sink, and the cheapest few out of each vertex. Edges through stops are
/// more expensive by nature, so they compete only with each other.
fn cheapest_edges(
    network: &Network,
    edges: &[Edge],
    (breadth, is_favoured): (usize, &[bool]),
    dependent_cost: f64,
) -> Vec<Edge> {
    let mut kept = Vec::new();
    let mut direct = Vec::new();
    let mut detours = Vec::new();
    let has_stops = !network.arcs.stops.items().is_empty();
    let has_programs = network.resource_model().has_dependent_costs();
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
            } else {
                let group = if has_stops && !network.arcs.stops[arc].is_empty() { &mut detours } else { &mut direct };
                let cost =
                    edge.cost + if has_programs { dependent_cost * network.arcs.min_dependent_costs[arc] } else { 0.0 };
                group.push((OrderedFloat(cost), edge));
            }
        }
        for group in [&mut direct, &mut detours] {
            if group.len() > breadth {
                group.select_nth_unstable_by_key(breadth, |&(cost, _)| cost);
            }
            kept.extend(group.drain(..).take(breadth).map(|(_, edge)| edge));
        }
    }
    kept
}
