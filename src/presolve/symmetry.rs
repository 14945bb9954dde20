//! Finds out whether every path has a reverse that is just as good, so that one direction of labeling serves for both.

use super::{Mirror, Network, SINK, SOURCE, Sites, Transfer};
use crate::budget::Budget;
use crate::lists::Lists;
use crate::ordered::Ordered;
use crate::tolerance::{EXACT, REORDERED_SUM};

/// Sets `network.mirror` if it can, and then centres each window on zero, which makes the two directions alike.
/// `step` is that of the costs, if they have one.
pub(super) fn detect(network: &mut Network, sites: Sites, step: Option<f64>, budget: &Budget<'_>) -> Option<()> {
    if !network.is_separable() || network.is_acyclic || network.flags.is_some() || !can_be_centred(network) {
        return Some(());
    }
    budget.reserve(8 * network.arc_count())?;
    let mirror = [false, true].into_iter().find_map(|swaps_twins| {
        let vertices = mirror_vertices(network, sites, swaps_twins);
        let (arcs, stops) = (mirror_arcs(network, &vertices, budget)?, &network.arcs.stops);
        let keeps_stops = !network.is_silent.contains(&true)
            && arcs.iter().zip(stops.iter()).all(|(&image, own)| own.iter().eq(stops[image as usize].iter().rev()));
        let mirror = Mirror { vertices, arcs, keeps_stops };
        let keeps_terms = |terms: &Lists<(u32, f64)>, images: &[u32]| {
            images.iter().enumerate().all(|(original, &image)| terms[original] == terms[image as usize])
        };
        (keeps_terms(&network.vertex_terms, &mirror.vertices)
            && keeps_terms(&network.arc_terms, &mirror.arcs)
            && mirror.preserves(network, &network.arcs.costs, step))
        .then_some(mirror)
    });
    let Some(mirror) = mirror else { return budget.poll() };

    for (arc, &image) in mirror.arcs.iter().enumerate() {
        network.refills[arc] |= network.refills[image as usize];
        network.is_silent[arc] |= network.is_silent[image as usize];
    }
    let count = network.resources.len();
    for arc in 0..network.arc_count() {
        budget.work(count)?;
        for resource in 0..count {
            network.arcs.transfers[arc * count + resource] = centred(network, arc, resource);
        }
    }
    for resource in 0..count {
        let (start, end) = (network.window(SOURCE, resource), network.window(SINK, resource));
        network.resources[resource].start = (start.lowest - start.highest) / 2.0;
        network.resources[resource].end = (end.highest - end.lowest) / 2.0;
    }
    // Round-off must not let the main resource fall.
    network.arcs.transfers.iter_mut().step_by(count).for_each(|main| main.gain = main.gain.max(0.0));
    for window in &mut network.windows {
        window.highest = (window.highest - window.lowest) / 2.0;
        window.lowest = -window.highest;
    }
    network.mirror = Some(mirror);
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

impl Mirror {
    /// Whether these weights on arcs give each path and its reverse the same total. They do if the difference between
    /// an arc and its image is a difference of potentials that are zero at both ends.
    ///
    /// Each arc may miss by the round-off in its own numbers, which a path over it pays and a bound allows for. A huge
    /// weight elsewhere hides nothing. Weights that are multiples of a `step` never miss by one.
    pub fn preserves(&self, network: &Network, weights: &[f64], step: Option<f64>) -> bool {
        let pair = |arc: usize| [weights[arc], weights[self.arcs[arc] as usize]];
        let max_slack = step.map_or(f64::INFINITY, |step| step / 4.0);
        let mut potentials = vec![None; network.vertex_count()];
        (potentials[SOURCE], potentials[SINK]) = (Some(0.0), Some(0.0));
        let mut queue = std::collections::VecDeque::from([(SOURCE, 0.0)]);
        while let Some((tail, potential)) = queue.pop_front() {
            for &arc in &network.outgoing[tail] {
                let (head, [own, image]) = (network.head(arc as usize), pair(arc as usize));
                let reached: f64 = potential + (own - image);
                let slack = REORDERED_SUM * (own.abs() + image.abs() + f64::abs(potential) + reached.abs());
                match potentials[head] {
                    Some(known) if f64::abs(known - reached) > slack.min(max_slack) => return false,
                    Some(_) => {}
                    None => {
                        potentials[head] = Some(reached);
                        queue.push_back((head, reached));
                    }
                }
            }
        }
        true
    }
}

/// Each vertex is its own image, or with `swaps_twins` the two vertices of a set (a street's directions) trade places.
fn mirror_vertices(network: &Network, sites: Sites, swaps_twins: bool) -> Vec<u32> {
    let mut images: Vec<u32> = (0..network.vertex_count() as u32).collect();
    images.swap(SOURCE, SINK);
    let by_site = Lists::grouped(sites.count, network.sites.iter().map(|&site| site as usize).zip(0_usize..));
    for members in by_site.iter().take(sites.sets).filter(|_| swaps_twins) {
        if let &[a, b] = members {
            images.swap(a, b);
        }
    }
    images
}

/// Each arc's image, if each has one that does the same to the resources backward, within their slack.
fn mirror_arcs(network: &Network, vertices: &[u32], budget: &Budget<'_>) -> Option<Vec<u32>> {
    let mut sorted = network.outgoing.clone();
    for vertex in 0..network.vertex_count() {
        let key = |&arc: &u32| (network.head(arc as usize), Ordered(network.arcs.costs[arc as usize]));
        sorted.list_mut(vertex).sort_by_key(key);
        budget.work(sorted[vertex].len())?;
    }
    let slacks: Vec<f64> = network.resources.iter().map(|resource| resource.slack.unwrap_or(0.0)).collect();
    let is_reverse = |arc: usize, other: usize| {
        slacks.iter().enumerate().all(|(resource, &slack)| {
            let (forward, backward) = (centred(network, arc, resource), centred(network, other, resource).reversed());
            forward.dominates(backward, slack) && backward.dominates(forward, slack)
        })
    };
    let mut images = vec![u32::MAX; network.arc_count()];
    for arc in sorted.items().iter().map(|&arc| arc as usize) {
        if images[arc] == u32::MAX {
            budget.work(8 * slacks.len())?;
            let (leaving, head) = (&sorted[vertices[network.head(arc)] as usize], vertices[network.tail(arc)] as usize);
            let first = leaving.partition_point(|&other| network.head(other as usize) < head);
            let parallel = leaving[first..].iter().map(|&other| other as usize);
            let image = (parallel.take_while(|&other| network.head(other) == head))
                .find(|&other| images[other] == u32::MAX && is_reverse(arc, other))?;
            (images[arc], images[image]) = (image as u32, arc as u32);
        }
    }
    Some(images)
}

/// An arc's transfer for values measured from the centre of their vertex's window.
fn centred(network: &Network, arc: usize, resource: usize) -> Transfer {
    let [from, to] = [network.tail(arc), network.head(arc)].map(|vertex| {
        let window = network.window(vertex, resource);
        (window.lowest + window.highest) / 2.0
    });
    let transfer = network.transfers(arc)[resource];
    Transfer { gain: transfer.gain + from - to, floor: transfer.floor - to, limit: transfer.limit - from }
}
