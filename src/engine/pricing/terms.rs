//! What enumeration compares besides resources: true costs, and the terms in which two paths on the same sets can differ.

use super::Prices;
use super::graph::PricingGraph;
use crate::formulation::{Network, SubproblemId, VertexClasses};
use crate::util::lists::Lists;
use crate::util::signature::{Entry, add_up};

/// Where the branching rows are numbered from, after the model's.
const SUMS: u64 = 1 << 32;
const PREFIXES: u64 = 2 << 32;

/// By edge of a pricing graph.
pub(super) struct EdgeTerms {
    /// The true cost, and the hash of the entries.
    pub summaries: Vec<(f64, u64)>,
    pub entries: Lists<Entry>,
}

impl EdgeTerms {
    /// In a symmetric graph an edge stands for its image too.
    pub fn new(
        graph: &PricingGraph<'_>,
        subproblem: SubproblemId,
        classes: VertexClasses,
        prices: &Prices<'_>,
    ) -> Self {
        let network = graph.network;
        let of_vertices = vertex_entries(network, classes);
        let in_sums = prices.sums.iter().zip(SUMS..).flat_map(|((sum, _), row)| {
            sum.terms_of(subproblem).map(move |term| (term.arc.index(), Entry::new(row, term.weight)))
        });
        let in_sums = Lists::grouped(network.arc_count(), in_sums);
        let in_prefixes = graph.prefix_ends.iter().map(|&(edge, end)| (edge, Entry::new(PREFIXES + end as u64, 1.0)));
        let in_prefixes = Lists::grouped(graph.edges.len(), in_prefixes);

        let mut terms = Self { summaries: Vec::with_capacity(graph.edges.len()), entries: Lists::default() };
        let mut entries = Vec::new();
        for (edge, of_prefixes) in graph.edges.iter().zip(in_prefixes.iter()) {
            let own = edge.arc as usize;
            let image = graph.symmetry.map(|symmetry| symmetry.arcs[own] as usize);
            entries.clear();
            entries.extend_from_slice(of_prefixes);
            for arc in [Some(own), image].into_iter().flatten() {
                entries.extend(in_model(&network.arc_terms[arc]));
                entries.extend(of_vertices[network.head(arc)].iter().chain(&in_sums[arc]));
            }
            let cost = (network.arcs.costs[own] + network.arcs.costs[image.unwrap_or(own)]) / 2.0;
            terms.summaries.push((cost, entries.iter().fold(0, |hash: u64, entry| hash.wrapping_add(entry.hash()))));
            terms.entries.push_slice(&entries);
        }
        terms
    }

    /// Whether two lists of edges add the same to all these rows.
    pub fn are_equal(
        &self,
        first: impl Iterator<Item = u32>,
        second: impl Iterator<Item = u32>,
        scratch: &mut Vec<Entry>,
    ) -> bool {
        scratch.clear();
        first.for_each(|edge| scratch.extend_from_slice(&self.entries[edge as usize]));
        second.for_each(|edge| scratch.extend(self.entries[edge as usize].iter().map(|entry| entry.negated())));
        add_up(scratch);
        scratch.is_empty()
    }
}

fn in_model(terms: &[(u32, f64)]) -> impl Iterator<Item = Entry> {
    terms.iter().map(|&(row, value)| Entry::new(row.into(), value))
}

/// By vertex: all terms of a stop, and those in which a set's vertex differs from the set's first.
fn vertex_entries(network: &Network, classes: VertexClasses) -> Lists<Entry> {
    let mut first_of_set = vec![None; classes.sets];
    let of_vertex = |(terms, &class): (_, &u32)| {
        let mut entries = Vec::new();
        if class != classes.terminal() {
            entries.extend(in_model(terms));
        }
        if let Some(first) = first_of_set.get_mut(class as usize) {
            entries.extend(in_model(first.get_or_insert(terms)).map(Entry::negated));
        }
        add_up(&mut entries);
        entries
    };
    network.vertex_terms.iter().zip(&network.classes).map(of_vertex).collect()
}
