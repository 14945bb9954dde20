//! Finds the exact resources that are only ever off or on, so that a label can hold each in one bit.

use super::tighten::min_values;
use crate::control::Budget;
use crate::formulation::{BinaryResources, Bits, Flip, Network, Role, SINK, SOURCE};
use crate::tolerance::DERIVED_LIMIT;

/// The two slots of each resource that can be a binary resource. The main resource is never one.
pub(super) fn candidates(network: &Network, budget: &Budget<'_>) -> Option<Vec<[usize; 2]>> {
    let resources = &network.resources;
    let twins = |upper: usize| {
        let lower = Some(upper + 1)
            .filter(|&next| resources.get(next).is_some_and(|next| next.role == resources[upper].role))?;
        matches!(resources[upper].role, Role::Declared(_)).then_some([upper, lower])
    };
    let is_binary = |&slots: &[usize; 2]| {
        let is_binary = (0..network.vertex_count()).all(|vertex| {
            let [above, below] = slots.map(|slot| network.window(vertex, slot).highest - resources[slot].start);
            above < 2.0 && below < 1.0
        });
        let only_flips = (0..network.arc_count()).all(|arc| {
            let [up, down] = slots.map(|slot| network.extensions(arc)[slot].consumption);
            up == -down && [-1.0, 0.0, 1.0].contains(&up)
        });
        is_binary && only_flips && final_values(network, slots) != [true; 2]
    };
    let pairs = (1..resources.len()).filter_map(twins);
    let binaries = pairs.map(|slots| budget.work(network.arc_count()).map(|()| slots));
    binaries.filter(|slots| slots.as_ref().is_none_or(is_binary)).take(Bits::BITS as usize).collect()
}

/// Whether the arc can be taken with the binary resource off, and with it on.
fn admitted(network: &Network, arc: usize, [upper, lower]: [usize; 2]) -> [bool; 2] {
    let extensions = network.extensions(arc);
    let resources = &network.resources;
    [0.0, 1.0].map(|value| {
        resources[upper].start + value <= extensions[upper].max_input
            && resources[lower].start - value <= extensions[lower].max_input
            && (0.0..=1.0).contains(&(value + extensions[upper].consumption))
    })
}

/// Whether the binary resource can be off at the sink, and whether it can be on.
fn final_values(network: &Network, slots: [usize; 2]) -> [bool; 2] {
    [0, 1].map(|value| {
        network.incoming[SINK].iter().any(|&arc| {
            let is_flipped = network.extensions(arc as usize)[slots[0]].consumption != 0.0;
            admitted(network, arc as usize, slots)[value ^ usize::from(is_flipped)]
        })
    })
}

/// The last `count` pairs of resources must be candidates.
pub(super) fn describe(network: &Network, count: usize, budget: &Budget<'_>) -> Option<BinaryResources> {
    budget.reserve(size_of::<Flip>() * network.arc_count() + 16 * count * network.vertex_count())?;
    let first = network.resources.len() - 2 * count;
    let vertices = network.vertex_count();
    let arcs = vec![Flip::default(); network.arc_count()];
    let deadlines = [(); 2].map(|()| vec![0.0; vertices * count]);
    let mut binaries = BinaryResources { first, count, last: 0, arcs, deadlines, deliveries: Vec::new(), requests: 0 };
    for binary in 0..count {
        let slots = [first + 2 * binary, first + 2 * binary + 1];
        binaries.last |= Bits::from(final_values(network, slots)[1]) << binary;
        for (arc, flip) in binaries.arcs.iter_mut().enumerate() {
            let [when_off, when_on] = admitted(network, arc, slots);
            flip.on |= Bits::from(!when_off) << binary;
            flip.off |= Bits::from(!when_on) << binary;
            flip.flipped |= Bits::from(network.extensions(arc)[slots[0]].consumption != 0.0) << binary;
        }
        let main = |arc: usize| network.extensions(arc)[0];
        let flipping = || (0..network.arc_count()).filter(|&arc| binaries.arcs[arc].flipped >> binary & 1 != 0);
        let before = flipping().map(|arc| (network.tail(arc), -main(arc).max_input));
        let after = flipping().map(|arc| (network.head(arc), main(arc).lower));
        let opposites = [
            min_values(network, SINK, before, |arc| main(arc).reversed(), budget)?,
            min_values(network, SOURCE, after, main, budget)?,
        ];
        for (deadlines, opposite) in binaries.deadlines.iter_mut().zip(opposites) {
            // Sums in the other direction round differently.
            let deadline = |value: f64| if value.is_finite() { DERIVED_LIMIT * value.abs() - value } else { -value };
            (0..vertices).for_each(|vertex| deadlines[vertex * count + binary] = deadline(opposite[vertex]));
        }
    }
    Some(binaries)
}
