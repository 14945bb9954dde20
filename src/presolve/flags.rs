//! Finds the exact resources that are only ever off or on, so that a label can hold each in one bit.

use super::tighten::least_values;
use super::{Network, Role, SINK, SOURCE};
use crate::budget::Budget;
use crate::tolerance::DERIVED_LIMIT;

pub(crate) type Bits = u128;

/// Each flag has one value at the source and one at the sink, and arcs only flip it. So both directions of labeling
/// know its value everywhere.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Flags {
    /// The flags stand for all resources from this position on.
    pub first: usize,
    pub count: usize,
    /// All are off at the source. These are on at the sink.
    pub last: Bits,
    pub arcs: Vec<Flip>,
    /// Forward and backward, by vertex and then flag: the highest main value with which the flag can still flip.
    pub deadlines: [Vec<f64>; 2],
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Flip {
    /// The flags that must be off at the tail, and those that must be on.
    off: Bits,
    on: Bits,
    pub flipped: Bits,
}

impl Flip {
    #[inline(always)]
    pub fn admits(&self, at_tail: Bits) -> bool {
        (at_tail & self.off) | (!at_tail & self.on) == 0
    }

    /// Whether the arc turns a flag off.
    pub fn clears(&self) -> bool {
        self.flipped & self.on != 0
    }
}

/// The two slots of each resource that can be a flag. The main resource is never one.
pub(super) fn candidates(network: &Network, budget: &Budget<'_>) -> Option<Vec<[usize; 2]>> {
    let resources = &network.resources;
    let twins = |upper: usize| {
        let lower = Some(upper + 1)
            .filter(|&next| resources.get(next).is_some_and(|next| next.role == resources[upper].role))?;
        matches!(resources[upper].role, Role::Declared(_)).then_some([upper, lower])
    };
    let is_flag = |&slots: &[usize; 2]| {
        let is_binary = (0..network.vertex_count()).all(|vertex| {
            let [above, below] = slots.map(|slot| network.window(vertex, slot).highest - resources[slot].start);
            above < 2.0 && below < 1.0
        });
        let only_flips = (0..network.arc_count()).all(|arc| {
            let [up, down] = slots.map(|slot| network.transfers(arc)[slot].gain);
            up == -down && [-1.0, 0.0, 1.0].contains(&up)
        });
        is_binary && only_flips && final_values(network, slots) != [true; 2]
    };
    let pairs = (1..resources.len()).filter_map(twins).filter(|_| network.is_separable());
    let flags = pairs.map(|slots| budget.work(network.arc_count()).map(|()| slots));
    flags.filter(|slots| slots.as_ref().is_none_or(is_flag)).take(Bits::BITS as usize).collect()
}

/// Whether the arc can be taken with the flag off, and with it on.
fn admitted(network: &Network, arc: usize, [upper, lower]: [usize; 2]) -> [bool; 2] {
    let (transfers, resources) = (network.transfers(arc), &network.resources);
    [0.0, 1.0].map(|value| {
        resources[upper].start + value <= transfers[upper].limit
            && resources[lower].start - value <= transfers[lower].limit
            && (0.0..=1.0).contains(&(value + transfers[upper].gain))
    })
}

/// Whether the flag can be off at the sink, and whether it can be on.
fn final_values(network: &Network, slots: [usize; 2]) -> [bool; 2] {
    [0, 1].map(|value| {
        network.incoming[SINK].iter().any(|&arc| {
            let is_flipped = network.transfers(arc as usize)[slots[0]].gain != 0.0;
            admitted(network, arc as usize, slots)[value ^ usize::from(is_flipped)]
        })
    })
}

/// The last `count` pairs of resources must be candidates.
pub(super) fn describe(network: &Network, count: usize, budget: &Budget<'_>) -> Option<Flags> {
    budget.reserve(size_of::<Flip>() * network.arc_count() + 16 * count * network.vertex_count())?;
    let (first, vertices) = (network.resources.len() - 2 * count, network.vertex_count());
    let (arcs, deadlines) = (vec![Flip::default(); network.arc_count()], [(); 2].map(|()| vec![0.0; vertices * count]));
    let mut flags = Flags { first, count, last: 0, arcs, deadlines };
    for flag in 0..count {
        let slots = [first + 2 * flag, first + 2 * flag + 1];
        flags.last |= Bits::from(final_values(network, slots)[1]) << flag;
        for (arc, flip) in flags.arcs.iter_mut().enumerate() {
            let [when_off, when_on] = admitted(network, arc, slots);
            flip.on |= Bits::from(!when_off) << flag;
            flip.off |= Bits::from(!when_on) << flag;
            flip.flipped |= Bits::from(network.transfers(arc)[slots[0]].gain != 0.0) << flag;
        }
        let main = |arc: usize| network.transfers(arc)[0];
        let flipping = || (0..network.arc_count()).filter(|&arc| flags.arcs[arc].flipped >> flag & 1 != 0);
        let before = flipping().map(|arc| (network.tail(arc), -main(arc).limit));
        let after = flipping().map(|arc| (network.head(arc), main(arc).floor));
        let opposites = [
            least_values(network, SINK, before, |arc| main(arc).reversed(), budget)?,
            least_values(network, SOURCE, after, main, budget)?,
        ];
        for (deadlines, opposite) in flags.deadlines.iter_mut().zip(opposites) {
            // Sums in the other direction round differently.
            let deadline = |value: f64| if value.is_finite() { DERIVED_LIMIT * value.abs() - value } else { -value };
            (0..vertices).for_each(|vertex| deadlines[vertex * count + flag] = deadline(opposite[vertex]));
        }
    }
    Some(flags)
}
