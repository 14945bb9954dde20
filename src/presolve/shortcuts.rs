//! Finds the deliveries that a path can skip if it has not picked their request up (Ropke and Cordeau 2009).
//!
//! Take a way on from a vertex with some binary resource on. It first turns that off at a delivery `d`, by arcs from `u` and to `w`.
//! With the binary resource off and the arc from `u` to `w` in their place, the way must still be open. Up to `u` no arc may
//! then need it on, and the shortcut must use no more of any resource. A load is the exception, as it falls at `d`. But it is the sum of
//! the open requests, so it is lower by as much all the way there, and the same afterwards.

use crate::formulation::{BinaryResources, Bits, Flip, Network, VertexClasses};
use crate::util::bits::sum_at_ones;

/// Pricing has a table over all pairs of vertices.
const MAX_VERTICES: usize = 600;

pub(super) struct Shortcuts<'a> {
    network: &'a Network,
    binaries: &'a BinaryResources,
    classes: VertexClasses,
    /// By tail, then head.
    between: Vec<Option<usize>>,
    /// By vertex: the binary resources that all arcs into it turn on, and those that all turn off.
    picked: Vec<Bits>,
    delivered: Vec<Bits>,
    /// By resource, if it is a load: what each binary resource adds to it.
    weights: Vec<Option<Vec<f64>>>,
}

impl<'a> Shortcuts<'a> {
    /// `None` if the network has dependent resources or parallel arcs.
    pub fn new(network: &'a Network, binaries: &'a BinaryResources, classes: VertexClasses) -> Option<Self> {
        let vertices = network.vertex_count();
        (vertices <= MAX_VERTICES && !network.is_acyclic && network.resource_model().is_separable()).then_some(())?;
        let mut between = vec![None; vertices * vertices];
        for arc in 0..network.arc_count() {
            between[network.tail(arc) * vertices + network.head(arc)].replace(arc).is_none().then_some(())?;
        }
        let turned = |from: fn(&Flip) -> Bits| {
            let of_arc = |&arc: &u32| binaries.arcs[arc as usize].flipped & from(&binaries.arcs[arc as usize]);
            let of_vertex = |arcs: &[u32]| arcs.iter().map(of_arc).reduce(|all, own| all & own).unwrap_or(0);
            network.incoming.iter().map(of_vertex).collect()
        };
        let (picked, delivered) = (turned(|flip| flip.off), turned(|flip| flip.on));
        let shortcuts = Self { network, binaries, classes, between, picked, delivered, weights: Vec::new() };
        let weights = (0..binaries.first).map(|resource| shortcuts.weights_of(resource)).collect();
        Some(Self { weights, ..shortcuts })
    }

    /// What is known of the binary resources at an arc's tail.
    fn flip(&self, arc: usize) -> Flip {
        let (flip, tail) = (self.binaries.arcs[arc], self.network.tail(arc));
        Flip { on: flip.on | self.picked[tail], off: flip.off | self.delivered[tail], ..flip }
    }

    fn weights_of(&self, resource: usize) -> Option<Vec<f64>> {
        let network = self.network;
        let mut weights = vec![0.0; self.binaries.count];
        for (arc, flip) in self.binaries.arcs.iter().enumerate().filter(|(_, flip)| flip.flipped.is_power_of_two()) {
            weights[flip.flipped.trailing_zeros() as usize] = network.extensions(arc)[resource].consumption.abs();
        }
        let follows_requests = (0..network.arc_count()).all(|arc| {
            let (flip, extension) = (self.flip(arc), network.extensions(arc)[resource]);
            let [added, removed] = [flip.off, flip.on].map(|bits| sum_at_ones(&weights, bits & flip.flipped));
            extension.consumption == added - removed
                && extension.lower
                    <= network.resources[resource].start + sum_at_ones(&weights, flip.on) + added - removed
        });
        // Only whole numbers add up the same in any order.
        (follows_requests && network.resources[resource].slack.is_none()).then_some(weights)
    }

    /// See `Delivery::entries`. No other vertex may turn the bit off.
    pub fn around(&self, vertex: usize, bit: Bits) -> Option<Vec<u32>> {
        let network = self.network;
        let is_only_use = self.binaries.arcs.iter().enumerate().all(|(arc, flip)| match network.head(arc) == vertex {
            true => flip.flipped == bit && flip.on & bit != 0,
            false => flip.on & bit == 0 || self.picked[network.tail(arc)] & bit != 0,
        });
        // No label at the pickup is without the request, so none takes a shortcut from there.
        let is_skipped = |&arc: &u32| self.picked[network.tail(arc as usize)] & bit == 0;
        let entries: Vec<u32> = network.incoming[vertex].iter().copied().filter(is_skipped).collect();
        let can_skip = |&entry: &u32| {
            network.outgoing[vertex].iter().all(|&exit| self.can_skip(entry as usize, exit as usize, bit))
        };
        (is_only_use && entries.iter().all(can_skip)).then_some(entries)
    }

    /// Whether no path takes these two arcs in turn, or the shortcut is open wherever they are.
    fn can_skip(&self, entry: usize, exit: usize, bit: Bits) -> bool {
        let network = self.network;
        let (tail, head) = (network.tail(entry), network.head(exit));
        let (first, second) = (self.flip(entry), self.binaries.arcs[exit]);
        let (on, off) = (first.on | second.on, (first.off | second.off) & !bit);
        let both = |resource: usize| network.extensions(entry)[resource].then(network.extensions(exit)[resource]);
        let is_too_much = |(resource, weights): (usize, &Option<Vec<f64>>)| {
            let least = weights.as_ref().map(|weights| network.resources[resource].start + sum_at_ones(weights, on));
            both(resource).is_none_or(|both| least.is_some_and(|least| least > both.max_input))
        };
        let is_cycle = network.classes[tail] == network.classes[head] && self.classes.is_set(network.classes[tail]);
        if is_cycle || on & off != 0 || self.weights.iter().enumerate().any(is_too_much) {
            return true;
        }
        let Some(shortcut) = self.between[tail * network.vertex_count() + head] else { return false };
        let flip = self.binaries.arcs[shortcut];
        let uses_no_more = |(resource, weights): (usize, &Option<Vec<f64>>)| {
            let own = network.extensions(shortcut)[resource];
            both(resource).is_some_and(|both| match weights {
                Some(weights) => own.max_input + sum_at_ones(weights, bit) >= both.max_input,
                None => own.dominates(both, 0.0),
            })
        };
        flip.flipped == second.flipped
            && flip.on & !(on & !bit) == 0
            && flip.off & !(off | bit) == 0
            && self.weights.iter().enumerate().all(uses_no_more)
    }
}
