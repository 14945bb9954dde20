//! Replaces the stops, which pack nothing, by the undominated chains that lead through them.
//!
//! Without stops, memories and cuts see straight through a refill, and a graph with refills can be symmetric.

use crate::control::Budget;
use crate::formulation::{ArcParts, Arcs, Network, ResourceExtension, VertexClasses};
use crate::tolerance::REORDERED_SUM;
use crate::util::signature::{Entry, add_up};
use crate::util::sparse::merge_terms;

/// Beyond this many arcs for each original one, labeling on the stops themselves is cheaper.
const MAX_GROWTH: usize = 8;

/// A chain of arcs from the vertex at hand.
struct Chain {
    parent: Option<usize>,
    arc: usize,
    cost: f64,
    /// What it maps to variables that some row holds.
    signature: Vec<Entry>,
    is_dominated: bool,
}

/// Contracts a separable network if that keeps it small, and says whether it did.
pub(super) fn contract(
    network: &mut Network,
    classes: VertexClasses,
    is_in_a_row: &[bool],
    budget: &Budget<'_>,
) -> Option<bool> {
    let mut search = Search {
        network,
        classes,
        is_in_a_row,
        chains: Vec::new(),
        extensions: Vec::new(),
        arrivals: vec![Vec::new(); network.vertex_count()],
    };
    let mut arcs = Arcs::default();
    for tail in (0..network.vertex_count()).filter(|&vertex| !classes.is_stop(network.classes[vertex])) {
        if !search.explore(tail, budget)? {
            return Some(false);
        }
        search.emit(tail, &mut arcs, budget)?;
        if arcs.tails.len() > MAX_GROWTH * (network.arc_count() + 100) {
            return Some(false);
        }
    }
    network.set_arcs(arcs, budget)?;
    Some(true)
}

struct Search<'a> {
    network: &'a Network,
    classes: VertexClasses,
    is_in_a_row: &'a [bool],
    chains: Vec<Chain>,
    /// By chain, then resource.
    extensions: Vec<ResourceExtension>,
    /// The undominated chains to each vertex.
    arrivals: Vec<Vec<usize>>,
}

impl Search<'_> {
    /// Finds the chains from `tail`, unless there are too many.
    fn explore(&mut self, tail: usize, budget: &Budget<'_>) -> Option<bool> {
        let network = self.network;
        self.chains.clear();
        self.extensions.clear();
        self.arrivals.iter_mut().for_each(Vec::clear);
        network.outgoing[tail].iter().for_each(|&arc| self.extend(tail, None, arc as usize));
        let mut next = 0;
        while let Some(chain) = self.chains.get(next) {
            let end = network.head(chain.arc);
            budget.work(
                network.resources.len()
                    * if self.classes.is_stop(network.classes[end]) { network.outgoing[end].len() } else { 1 },
            )?;
            if !chain.is_dominated && self.classes.is_stop(network.classes[end]) {
                network.outgoing[end].iter().for_each(|&arc| self.extend(tail, Some(next), arc as usize));
            }
            if self.chains.len() > 8 * MAX_GROWTH * network.vertex_count() {
                return Some(false);
            }
            next += 1;
        }
        Some(true)
    }

    fn extend(&mut self, tail: usize, parent: Option<usize>, arc: usize) {
        let network = self.network;
        let head = network.head(arc);
        let count = network.resources.len();
        if self.classes.is_set(network.classes[tail]) && network.classes[head] == network.classes[tail] {
            return;
        }
        let new = self.chains.len();
        for (resource, &extension) in network.extensions(arc).iter().enumerate() {
            let whole =
                parent.map_or(Some(extension), |parent| self.extensions[parent * count + resource].then(extension));
            match whole {
                Some(whole) => self.extensions.push(whole),
                None => return self.extensions.truncate(new * count),
            }
        }
        let cost = parent.map_or(0.0, |parent| self.chains[parent].cost);
        let mut signature = parent.map_or_else(Vec::new, |parent| self.chains[parent].signature.clone());
        let in_rows = network.arcs.maps[arc].iter().filter(|term| self.is_in_a_row[term.0 as usize]);
        signature.extend(in_rows.map(|&(variable, factor)| Entry::new(variable.into(), factor)));
        add_up(&mut signature);
        self.chains.push(Chain { parent, arc, cost: cost + network.arcs.costs[arc], signature, is_dominated: false });

        let mut rivals = std::mem::take(&mut self.arrivals[head]);
        if rivals.iter().any(|&rival| self.dominates(rival, new)) {
            self.chains.pop();
            self.extensions.truncate(new * count);
        } else {
            rivals.retain(|&rival| {
                self.chains[rival].is_dominated = self.dominates(new, rival);
                !self.chains[rival].is_dominated
            });
            rivals.push(new);
        }
        self.arrivals[head] = rivals;
    }

    fn extensions_of(&self, chain: usize) -> &[ResourceExtension] {
        let count = self.network.resources.len();
        &self.extensions[chain * count..][..count]
    }

    /// Whether chain `a` can take the place of `b` in any solution: it adds the same to all rows, costs no more and uses
    /// no more. Round-off is passed over, so that both directions keep the same chains. The limits are wider by that
    /// of the resources, and each bound is lower by that of the costs.
    fn dominates(&self, a: usize, b: usize) -> bool {
        let first = &self.chains[a];
        let second = &self.chains[b];
        let slacks = self.network.resources.iter().map(|resource| resource.slack.unwrap_or(0.0));
        let mut extensions = self.extensions_of(a).iter().zip(self.extensions_of(b)).zip(slacks);
        first.cost <= second.cost + REORDERED_SUM * second.cost.abs()
            && extensions.all(|((a, &b), slack)| a.dominates(b, slack))
            && first.signature == second.signature
    }

    /// Adds an arc for each undominated chain that ends outside the stops.
    fn emit(&self, tail: usize, arcs: &mut Arcs, budget: &Budget<'_>) -> Option<()> {
        let network = self.network;
        let mut path = Vec::new();
        let mut origins = Vec::new();
        let mut stops = Vec::new();
        let mut maps = Vec::new();
        for head in (0..network.vertex_count()).filter(|&vertex| !self.classes.is_stop(network.classes[vertex])) {
            for &chain in &self.arrivals[head] {
                path.clear();
                let ancestors = std::iter::successors(Some(chain), |&chain| self.chains[chain].parent);
                path.extend(ancestors.map(|chain| self.chains[chain].arc));
                path.reverse();
                origins.clear();
                origins.extend(path.iter().flat_map(|&arc| &network.arcs.origins[arc]));
                stops.clear();
                stops.extend(path[1..].iter().map(|&arc| network.classes[network.tail(arc)]));
                maps.clear();
                maps.extend(path.iter().flat_map(|&arc| &network.arcs.maps[arc]));
                merge_terms(&mut maps);
                let arc = ArcParts {
                    tail: tail as u32,
                    head: head as u32,
                    cost: self.chains[chain].cost,
                    length: path.iter().map(|&arc| network.arcs.lengths[arc]).sum(),
                    tie_break: path.iter().map(|&arc| network.arcs.tie_breaks.get(arc)).sum(),
                    extensions: self.extensions_of(chain),
                    origins: &origins,
                    stops: &stops,
                    maps: &maps,
                    ..ArcParts::default()
                };
                budget.reserve(arc.bytes())?;
                arcs.push(arc);
            }
        }
        Some(())
    }
}
