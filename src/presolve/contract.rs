//! Replaces the stops, which pack nothing, by the undominated chains that lead through them.
//!
//! Without stops, memories and cuts see straight through a refill, and a graph with refills can be symmetric.

use super::rows::RowTable;
use crate::control::Budget;
use crate::formulation::{ArcParts, Arcs, Network, ResourceDependency, ResourceExtension, VertexClasses};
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
    /// What it adds to the rows.
    signature: Vec<Entry>,
    dependencies: Vec<ResourceDependency>,
    is_dominated: bool,
}

/// Contracts a network without programs if that keeps it small, and says whether it did. With `by_rows`, chains may
/// differ in their variables if they add the same to each row, as the edges to two stations do to a degree.
pub(super) fn contract(
    network: &mut Network,
    classes: VertexClasses,
    table: &RowTable,
    by_rows: bool,
    budget: &Budget<'_>,
) -> Option<bool> {
    let mut search = Search {
        network,
        classes,
        table,
        by_rows,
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
    table: &'a RowTable,
    by_rows: bool,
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
        let dependencies = match parent {
            Some(parent) => {
                let (earlier, own) = self.extensions.split_at_mut(new * count);
                let first = (&earlier[parent * count..][..count], &self.chains[parent].dependencies[..]);
                compose(first, (network.extensions(arc), &network.arcs.dependencies[arc]), own)
            }
            None => network.arcs.dependencies[arc].to_vec(),
        };
        let cost = parent.map_or(0.0, |parent| self.chains[parent].cost);
        let mut signature = parent.map_or_else(Vec::new, |parent| self.chains[parent].signature.clone());
        signature.extend(network.arcs.maps[arc].iter().flat_map(|&term| self.table.signature(term, self.by_rows)));
        add_up(&mut signature);
        let cost = cost + network.arcs.costs[arc];
        self.chains.push(Chain { parent, arc, cost, signature, dependencies, is_dominated: false });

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
            && first.dependencies.iter().all(|own| {
                let [from, to] = [own.from, own.to].map(|resource| self.extensions_of(b)[resource as usize]);
                let is_matched =
                    |other: &ResourceDependency| (other.from, other.to) == (own.from, own.to) && own.gain <= other.gain;
                from.max_input + own.gain <= to.lower || second.dependencies.iter().any(is_matched)
            })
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
                    dependencies: &self.chains[chain].dependencies,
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

/// What an arc or a chain does to the resources: a max-plus matrix, whose diagonal is in the extensions.
type Update<'a> = (&'a [ResourceExtension], &'a [ResourceDependency]);

/// Gives the dependencies of one update after another, and completes `whole`, which has the product of their diagonals.
fn compose(first: Update<'_>, second: Update<'_>, whole: &mut [ResourceExtension]) -> Vec<ResourceDependency> {
    fn entries((extensions, dependencies): Update<'_>) -> impl Iterator<Item = ResourceDependency> {
        let diagonal =
            extensions.iter().zip(0..).map(|(own, at)| ResourceDependency { from: at, to: at, gain: own.consumption });
        diagonal.chain(dependencies.iter().copied())
    }
    let mut dependencies: Vec<ResourceDependency> = Vec::new();
    if first.1.is_empty() && second.1.is_empty() {
        return dependencies;
    }
    for &ResourceDependency { from, to, gain } in first.1 {
        let limit = &mut whole[from as usize].max_input;
        *limit = limit.min(second.0[to as usize].max_input - gain);
    }
    for &ResourceDependency { from, to, gain } in second.1 {
        let lower = &mut whole[to as usize].lower;
        *lower = lower.max(first.0[from as usize].lower + gain);
    }
    for earlier in entries(first) {
        for later in entries(second).filter(|later| later.from == earlier.to) {
            let own = ResourceDependency { from: earlier.from, to: later.to, gain: earlier.gain + later.gain };
            match dependencies.iter_mut().find(|known| (known.from, known.to) == (own.from, own.to)) {
                Some(known) => known.gain = known.gain.max(own.gain),
                None if own.from == own.to => {
                    whole[own.to as usize].consumption = whole[own.to as usize].consumption.max(own.gain);
                }
                None => dependencies.push(own),
            }
        }
    }
    dependencies.retain(|own| whole[own.from as usize].max_input + own.gain > whole[own.to as usize].lower);
    dependencies
}
