//! Legs: the ways from one set's vertex to the next, which are arcs or chains of arcs through stops.

use std::ops::Range;

use ordered_float::OrderedFloat;

use super::tuning::TUNING;
use crate::formulation::{Network, VertexClasses};
use crate::util::lists::Lists;

/// The cheapest leg from `tail` to `head` has the number `tail * size + head`. If there is no way it has no arcs and
/// is called void. The more expensive legs follow after all of those, by pair and then by cost.
pub(super) struct Legs {
    pub size: usize,
    pub arcs: Lists<u32>,
    /// By pair: where its more expensive legs start. Empty if no pair has any.
    dearer: Vec<u32>,
}

/// An arc that follows a chain to a stop, or that leaves the tail itself.
#[derive(Clone, Copy)]
struct Chain {
    parent: Option<u32>,
    arc: u32,
    stops: usize,
    cost: f64,
}

impl Legs {
    pub fn new(network: &Network, classes: VertexClasses, cost_of: impl Fn(usize) -> f64) -> Self {
        let size = network.vertex_count();
        let is_stop = |vertex: usize| classes.is_stop(network.classes[vertex]);
        let mut arcs = Lists::default();
        let mut dearer_arcs = Lists::default();
        let mut dearer = Vec::new();
        let mut ways = vec![Vec::new(); size];
        let mut path = Vec::new();
        for tail in 0..size {
            ways.iter_mut().for_each(Vec::clear);
            let mut approaches = Vec::new();
            if !is_stop(tail) {
                approaches = chains_to_stops(network, tail, &is_stop, &cost_of);
                let starts = approaches.iter().zip(0..).map(|(chain, parent)| Some((parent, *chain)));
                for start in std::iter::once(None).chain(starts) {
                    for chain in extensions(network, tail, start, &cost_of) {
                        let head = network.head(chain.arc as usize);
                        if !is_stop(head) {
                            ways[head].push(chain);
                        }
                    }
                }
            }
            for ways in &mut ways {
                keep_cheapest(ways);
                dearer.push((size * size + dearer_arcs.len()) as u32);
                if ways.is_empty() {
                    arcs.push([]);
                }
                for (rank, &way) in ways.iter().enumerate() {
                    let before = |chain: &Chain| chain.parent.map(|parent| approaches[parent as usize]);
                    path.clear();
                    path.extend(std::iter::successors(Some(way), before).map(|chain| chain.arc));
                    if rank == 0 { &mut arcs } else { &mut dearer_arcs }.push(path.iter().rev().copied());
                }
            }
        }
        dearer.push((size * size + dearer_arcs.len()) as u32);
        dearer_arcs.iter().for_each(|chain| arcs.push_slice(chain));
        Self { size, arcs, dearer: if dearer_arcs.len() == 0 { Vec::new() } else { dearer } }
    }

    #[inline(always)]
    pub fn cheapest(&self, tail: u32, head: u32) -> u32 {
        tail * self.size as u32 + head
    }

    /// All legs between two vertices, cheapest first.
    #[inline(always)]
    pub fn between(&self, tail: u32, head: u32) -> Between {
        let pair = self.cheapest(tail, head);
        let dearer = self.dearer.get(pair as usize..pair as usize + 2).map_or(0..0, |ends| ends[0]..ends[1]);
        Between { cheapest: Some(pair), dearer }
    }

    pub fn has_parallels(&self) -> bool {
        !self.dearer.is_empty()
    }

    /// Whether a cheaper leg joins the same vertices. A route takes such a leg for its resources, as at a refill.
    pub fn is_detour(&self, leg: u32) -> bool {
        leg as usize >= self.size * self.size
    }
}

pub(super) struct Between {
    cheapest: Option<u32>,
    dearer: Range<u32>,
}

impl Iterator for Between {
    type Item = u32;

    #[inline(always)]
    fn next(&mut self) -> Option<u32> {
        self.cheapest.take().or_else(|| self.dearer.next())
    }
}

/// The chains that add one arc to `start`, which is a numbered chain or else `tail` itself.
fn extensions(
    network: &Network,
    tail: usize,
    start: Option<(u32, Chain)>,
    cost_of: &impl Fn(usize) -> f64,
) -> impl Iterator<Item = Chain> {
    let (end, stops, cost) =
        start.map_or((tail, 0, 0.0), |(_, chain)| (network.head(chain.arc as usize), chain.stops + 1, chain.cost));
    let parent = start.map(|start| start.0);
    network.outgoing[end].iter().map(move |&arc| Chain { parent, arc, stops, cost: cost + cost_of(arc as usize) })
}

/// The arcs from `tail` to stops, and for each further length the cheapest chain to each stop, if it is the first to
/// get there by way of another stop or the cheapest so far.
fn chains_to_stops(
    network: &Network,
    tail: usize,
    is_stop: &impl Fn(usize) -> bool,
    cost_of: &impl Fn(usize) -> f64,
) -> Vec<Chain> {
    let end = |chain: &Chain| network.head(chain.arc as usize);
    let widest = (TUNING.chain_steps / network.vertex_count().pow(2)).max(TUNING.short_chains);
    let mut chains: Vec<Chain> = extensions(network, tail, None, cost_of).filter(|chain| is_stop(end(chain))).collect();
    if chains.is_empty() {
        return chains;
    }
    let mut layer = 0;
    let mut least = vec![f64::INFINITY; network.vertex_count()];
    loop {
        chains[layer..].sort_by_key(|chain| OrderedFloat(chain.cost));
        chains.truncate(layer + widest);
        if chains.get(layer).is_none_or(|chain| chain.stops + 1 == TUNING.stops_in_a_row) {
            return chains;
        }
        let mut next = Vec::new();
        for (parent, &chain) in chains.iter().enumerate().skip(layer) {
            for longer in extensions(network, tail, Some((parent as u32, chain)), cost_of) {
                if is_stop(end(&longer)) && longer.cost < least[end(&longer)] {
                    least[end(&longer)] = longer.cost;
                    next.push(longer);
                }
            }
        }
        layer = chains.len();
        chains.extend(next.into_iter().filter(|chain| chain.cost == least[end(chain)]));
    }
}

/// Sorts the ways between two vertices by cost. Keeps all arcs, and the cheapest chains with one stop and with more.
fn keep_cheapest(ways: &mut Vec<Chain>) {
    if ways.len() > 1 {
        ways.sort_by_key(|chain| OrderedFloat(chain.cost));
        let mut room = [usize::MAX, TUNING.short_chains, TUNING.long_chains];
        ways.retain(|chain| {
            let room = &mut room[chain.stops.min(2)];
            room.checked_sub(1).map(|left| *room = left).is_some()
        });
    }
}
