//! The cycles of a network.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::control::Budget;
use crate::formulation::Network;

/// The strongly connected components of some arcs, numbered in topological order.
pub(super) fn components(
    network: &Network,
    is_included: impl Fn(usize) -> bool,
    budget: &Budget<'_>,
) -> Option<Vec<u32>> {
    let mut graph = DiGraph::<(), ()>::with_capacity(network.vertex_count(), 0);
    for _ in 0..network.vertex_count() {
        graph.add_node(());
    }
    for arc in (0..network.arc_count()).filter(|&arc| is_included(arc)) {
        // The edge, and its place on the stack of the search.
        budget.reserve(24)?;
        graph.add_edge(NodeIndex::new(network.tail(arc)), NodeIndex::new(network.head(arc)), ());
    }
    let mut numbers = vec![0; network.vertex_count()];
    for (members, number) in kosaraju_scc(&graph).iter().rev().zip(0..) {
        members.iter().for_each(|member| numbers[member.index()] = number);
    }
    budget.work(graph.edge_count()).map(|()| numbers)
}

/// For each arc, whether it lies on a cycle of included arcs.
pub(super) fn on_cycles(
    network: &Network,
    is_included: impl Fn(usize) -> bool,
    budget: &Budget<'_>,
) -> Option<Vec<bool>> {
    let numbers = components(network, &is_included, budget)?;
    let is_on_cycle = |arc| numbers[network.tail(arc)] == numbers[network.head(arc)] && is_included(arc);
    Some((0..network.arc_count()).map(is_on_cycle).collect())
}

/// Takes away the vertices that nothing enters, one after another. Only an acyclic network loses all.
pub(super) fn is_acyclic(network: &Network) -> bool {
    let mut entering: Vec<usize> = network.incoming.iter().map(<[u32]>::len).collect();
    let mut free: Vec<usize> = (0..entering.len()).filter(|&vertex| entering[vertex] == 0).collect();
    while let Some(vertex) = free.pop() {
        for head in network.outgoing[vertex].iter().map(|&arc| network.head(arc as usize)) {
            entering[head] -= 1;
            free.extend((entering[head] == 0).then_some(head));
        }
    }
    entering.iter().all(|&count| count == 0)
}
