//! What all searches in one graph share.

use super::counters::Counters;
use crate::ir::{ArcId, Graph, ResourceKind, Statement};
use crate::util::lists::Lists;

pub(super) struct Network<'a> {
    pub graph: &'a Graph,
    /// By tail, the arcs that do not enter the sink, and those that do.
    pub onward: Lists<ArcId>,
    pub to_sink: Lists<ArcId>,
    pub counters: Counters,
    /// For each resource, the largest number that can cancel out of its value: its start, or an amount given back.
    pub scales: Vec<f64>,
}

impl<'a> Network<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let by_tail = |ends: bool| {
            let arcs = (0..).map(ArcId).zip(&graph.arcs).filter(move |(_, arc)| (arc.head == graph.sink) == ends);
            Lists::grouped(graph.vertices.len(), arcs.map(|(id, arc)| (arc.tail.index(), id)))
        };
        let mut scales: Vec<_> = graph.resources.iter().map(|resource| resource.start().abs()).collect();
        for &statement in &graph.statements {
            if let Statement::Consume { resource: id, amount } = statement {
                let resource = &graph.resources[id.index()];
                let given_back = if resource.kind == ResourceKind::Stock { amount } else { -amount };
                if given_back.is_finite() {
                    scales[id.index()] = scales[id.index()].max(given_back.min(resource.upper - resource.lower));
                }
            }
        }
        Self { graph, onward: by_tail(false), to_sink: by_tail(true), counters: Counters::new(graph), scales }
    }
}
