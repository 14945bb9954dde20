//! Finds out whether every path has a reverse that is just as good, so that one direction of labeling serves for both.

use ordered_float::OrderedFloat;

use crate::control::Budget;
use crate::formulation::{Network, ResourceExtension, SINK, SOURCE, Symmetry, VertexClasses};
use crate::tolerance::EXACT;
use crate::util::lists::Lists;

/// Sets `network.symmetry` if it can, and then centres each window on zero, which makes the two directions alike.
/// `step` is that of the costs, if they have one.
pub(super) fn detect(
    network: &mut Network,
    classes: VertexClasses,
    step: Option<f64>,
    budget: &Budget<'_>,
) -> Option<()> {
    if !network.resource_model().is_separable()
        || network.is_acyclic
        || network.binaries.is_some()
        || !can_be_centred(network)
    {
        return Some(());
    }
    budget.reserve(8 * network.arc_count())?;
    let symmetry = [false, true].into_iter().find_map(|swaps_twins| {
        let vertices = vertex_images(network, classes, swaps_twins);
        let arcs = symmetry_arcs(network, &vertices, budget)?;
        let stops = &network.arcs.stops;
        let keeps_stops = !network.is_repeatable.contains(&true)
            && arcs.iter().zip(stops.iter()).all(|(&image, own)| own.iter().eq(stops[image as usize].iter().rev()));
        let symmetry = Symmetry { vertices, arcs, keeps_stops };
        // Every path has both ends, so what they add to the rows, such as a count of paths, need not agree.
        let mut inner = (0..network.vertex_count()).filter(|vertex| ![SOURCE, SINK].contains(vertex));
        let Network { vertex_terms, arc_terms, .. } = &*network;
        (inner.all(|vertex| vertex_terms[vertex] == vertex_terms[symmetry.vertices[vertex] as usize])
            && arc_terms.iter().zip(&symmetry.arcs).all(|(terms, &image)| *terms == arc_terms[image as usize])
            && symmetry.preserves(network, &network.arcs.costs, step))
        .then_some(symmetry)
    });
    let Some(symmetry) = symmetry else { return budget.poll() };

    for (arc, &image) in symmetry.arcs.iter().enumerate() {
        network.refills[arc] |= network.refills[image as usize];
        network.is_repeatable[arc] |= network.is_repeatable[image as usize];
    }
    let count = network.resources.len();
    for arc in 0..network.arc_count() {
        budget.work(count)?;
        for resource in 0..count {
            network.arcs.extensions[arc * count + resource] = centred(network, arc, resource);
        }
    }
    for resource in 0..count {
        let start = network.window(SOURCE, resource);
        let end = network.window(SINK, resource);
        network.resources[resource].start = (start.lowest - start.highest) / 2.0;
        network.resources[resource].end = (end.highest - end.lowest) / 2.0;
    }
    // Round-off must not let the main resource fall.
    network.arcs.extensions.iter_mut().step_by(count).for_each(|main| main.consumption = main.consumption.max(0.0));
    for window in &mut network.windows {
        window.highest = (window.highest - window.lowest) / 2.0;
        window.lowest = -window.highest;
    }
    network.symmetry = Some(symmetry);
    Some(())
}

/// Whether all windows are finite, and so small that measuring from their centres is exact or within the slack.
fn can_be_centred(network: &Network) -> bool {
    network.resources.iter().enumerate().all(|(position, resource)| {
        let largest = resource.slack.map_or(EXACT / 8.0, |slack| slack / (2.0 * f64::EPSILON));
        let mut windows = (0..network.vertex_count()).map(|vertex| network.window(vertex, position));
        windows.all(|window| window.lowest.abs().max(window.highest.abs()) <= largest)
    })
}

/// Each vertex is its own image, or with `swaps_twins` the two vertices of a set (a street's directions) trade places.
fn vertex_images(network: &Network, classes: VertexClasses, swaps_twins: bool) -> Vec<u32> {
    let mut images: Vec<u32> = (0..network.vertex_count() as u32).collect();
    images.swap(SOURCE, SINK);
    let by_class = Lists::grouped(classes.count, network.classes.iter().map(|&class| class as usize).zip(0_usize..));
    for members in by_class.iter().take(classes.sets).filter(|_| swaps_twins) {
        if let &[a, b] = members {
            images.swap(a, b);
        }
    }
    images
}

/// Each arc's image, if each has one that does the same to the resources backward, within their slack.
fn symmetry_arcs(network: &Network, vertices: &[u32], budget: &Budget<'_>) -> Option<Vec<u32>> {
    let mut sorted = network.outgoing.clone();
    for vertex in 0..network.vertex_count() {
        let key = |&arc: &u32| (network.head(arc as usize), OrderedFloat(network.arcs.costs[arc as usize]));
        sorted.list_mut(vertex).sort_by_key(key);
        budget.work(sorted[vertex].len())?;
    }
    let slacks: Vec<f64> = network.resources.iter().map(|resource| resource.slack.unwrap_or(0.0)).collect();
    let is_reverse = |arc: usize, other: usize| {
        slacks.iter().enumerate().all(|(resource, &slack)| {
            let forward = centred(network, arc, resource);
            let backward = centred(network, other, resource).reversed();
            forward.dominates(backward, slack) && backward.dominates(forward, slack)
        })
    };
    let mut images = vec![u32::MAX; network.arc_count()];
    for arc in sorted.items().iter().map(|&arc| arc as usize) {
        if images[arc] == u32::MAX {
            budget.work(8 * slacks.len())?;
            let leaving = &sorted[vertices[network.head(arc)] as usize];
            let head = vertices[network.tail(arc)] as usize;
            let first = leaving.partition_point(|&other| network.head(other as usize) < head);
            let parallel = leaving[first..].iter().map(|&other| other as usize);
            let image = (parallel.take_while(|&other| network.head(other) == head))
                .find(|&other| images[other] == u32::MAX && is_reverse(arc, other))?;
            images[arc] = image as u32;
            images[image] = arc as u32;
        }
    }
    Some(images)
}

/// An arc's resource extension for values measured from the centre of their vertex's window.
fn centred(network: &Network, arc: usize, resource: usize) -> ResourceExtension {
    let [from, to] = [network.tail(arc), network.head(arc)].map(|vertex| {
        let window = network.window(vertex, resource);
        (window.lowest + window.highest) / 2.0
    });
    let extension = network.extensions(arc)[resource];
    ResourceExtension {
        consumption: extension.consumption + from - to,
        lower: extension.lower - to,
        max_input: extension.max_input - from,
    }
}
