//! Finds the binary resources that are requests, which one vertex delivers.

use super::shortcuts::Shortcuts;
use super::tighten::min_values;
use crate::control::Budget;
use crate::formulation::{BinaryResources, Bits, Delivery, Network, ResourceExtension, SINK, VertexClasses};

/// Sets `binaries.deliveries`.
pub(super) fn find(
    network: &Network,
    binaries: &mut BinaryResources,
    classes: VertexClasses,
    budget: &Budget<'_>,
) -> Option<()> {
    let shortcuts = Shortcuts::new(network, binaries, classes);
    let consumption =
        |arc| ResourceExtension { consumption: network.extensions(arc)[0].consumption, ..ResourceExtension::IDENTITY };
    let mut deliveries = vec![None; binaries.count];
    for (binary, delivery) in deliveries.iter_mut().enumerate() {
        budget.work(network.arc_count() * (1 + binaries.first))?;
        let bit = 1 << binary;
        let clearing = binaries.arcs.iter().enumerate().filter(|(_, flip)| flip.flipped & flip.on & bit != 0);
        let mut heads = clearing.map(|(arc, _)| network.head(arc));
        let Some(vertex) = heads.next() else { continue };
        if binaries.last & bit == 0 && vertex != SINK && heads.all(|head| head == vertex) {
            let distances = min_values(network, SINK, [(vertex, 0.0)], consumption, budget)?;
            let entries = shortcuts.as_ref().and_then(|shortcuts| shortcuts.around(vertex, bit));
            *delivery = Some(Delivery { vertex, distances, entries });
        }
    }
    binaries.requests = deliveries.iter().rev().fold(0, |bits, own| bits << 1 | Bits::from(own.is_some()));
    binaries.deliveries = deliveries;
    Some(())
}
