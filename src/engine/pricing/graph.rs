//! The graph of one pricing call: a subgraph with reduced costs, unfolded where branching counts prefixes.

use std::num::NonZeroU32;

use rustc_hash::FxHashMap;

use super::prices::Prices;
use super::sparse::cheapest_edges;
use crate::engine::types::{Graphs, Subgraph, TimePrices};
use crate::formulation::{Network, NetworkArcId, ResourceExtension, SINK, SOURCE, SubproblemId, Symmetry};
use crate::util::lists::Lists;

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub tail: u32,
    pub head: u32,
    pub arc: u32,
    /// A position in `PricingGraph::timings`, if the edge does something else to the main resource than its arc.
    pub timing: Option<NonZeroU32>,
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
    /// Counted from 1. Each has the part of its edge's cost that is for the time.
    timings: Vec<(ResourceExtension, f64)>,
}

impl<'a> PricingGraph<'a> {
    /// `costs` are the reduced costs by arc. With a `breadth`, each vertex keeps only that many of its cheapest arcs, and the marked ones.
    pub fn new(
        network: &'a Network,
        subproblem: SubproblemId,
        graphs: &Graphs,
        costs: &[f64],
        prices: &Prices<'_>,
        breadth: Option<(usize, &[bool])>,
    ) -> Self {
        let subgraph = &graphs.subgraphs[subproblem];
        let symmetry = network
            .symmetry
            .as_ref()
            .filter(|_| subgraph.is_symmetric && graphs.rules.is_empty() && prices.are_symmetric(subproblem));
        let edge = |&NetworkArcId(arc): &NetworkArcId| {
            let position = arc as usize;
            let cost = symmetry
                .map_or(costs[position], |symmetry| (costs[position] + costs[symmetry.arcs[position] as usize]) / 2.0);
            Edge { tail: network.arcs.tails[position], head: network.arcs.heads[position], arc, timing: None, cost }
        };
        let mut edges: Vec<Edge> = subgraph.arcs.iter().map(edge).collect();
        if let Some(breadth) = breadth {
            edges = cheapest_edges(network, &edges, breadth, prices);
        }
        let originals = (0..network.vertex_count() as u32).collect();
        let mut graph = Self { network, originals, edges, symmetry, prefix_ends: Vec::new(), timings: Vec::new() };
        prices.times.iter().for_each(|times| graph.unfold_times(times));
        graph.unfold_prefixes(subproblem, prices);
        graph
    }

    /// What it takes, with the reduced costs.
    pub fn bytes(network: &Network, subgraph: &Subgraph) -> usize {
        8 * network.arc_count() + size_of::<Edge>() * subgraph.arcs.len()
    }

    pub fn class(&self, vertex: usize) -> u32 {
        self.network.classes[self.originals[vertex] as usize]
    }

    /// What an edge does to the main resource in place of its arc, and what it pays for that.
    #[inline]
    pub fn timing(&self, edge: &Edge) -> Option<(ResourceExtension, f64)> {
        edge.timing.map(|position| self.timings[position.get() as usize - 1])
    }

    /// A trip pays for all times before its end, and gets back those up to its start. So each edge from the source gets a
    /// copy for each time that it can wait for, and each edge to the sink one for each time by which it can arrive.
    fn unfold_times(&mut self, TimePrices { times, totals }: &TimePrices) {
        for edge in std::mem::take(&mut self.edges) {
            let own = self.network.extensions(edge.arc as usize)[0];
            let mut copy = |extension, price: f64| {
                self.timings.push((extension, price));
                let timing = NonZeroU32::new(self.timings.len() as u32);
                self.edges.push(Edge { timing, cost: edge.cost + price, ..edge });
            };
            if edge.tail as usize == SOURCE {
                let passed = times.partition_point(|&time| time <= own.free_input());
                copy(own, -totals[passed]);
                for (&time, total) in
                    times.iter().zip(&totals[1..]).skip(passed).take_while(|at| *at.0 <= own.max_input)
                {
                    copy(ResourceExtension { lower: own.apply(time), ..own }, -total);
                }
            } else if edge.head as usize == SINK {
                let missed = times.partition_point(|&time| time < own.lower);
                let mut reached = missed;
                for &time in times[missed..].iter().take_while(|&&time| time - own.consumption < own.max_input) {
                    copy(ResourceExtension { max_input: time - own.consumption, ..own }, totals[reached]);
                    reached += 1;
                }
                copy(own, totals[reached]);
            } else {
                self.edges.push(edge);
            }
        }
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
