//! Narrows the resource windows to what source-to-sink paths can reach, and drops the arcs that none can use.
//!
//! Each resource is followed alone, by resource extensions that are exact or a relaxation. So a window holds the value of every
//! feasible path, and no feasible path has an arc that is dropped. The limits are already widened against round-off.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;

use crate::control::Budget;
use crate::formulation::{Network, ResourceExtension, SINK, SOURCE, Window};

/// Dropping arcs narrows windows again, but little is left to gain after a few rounds.
const ROUNDS: usize = 3;

/// A cycle that lowers a resource by small steps could keep the search busy for ever.
const VISITS_PER_VERTEX: usize = 20;

pub(super) fn tighten(network: &mut Network, budget: &Budget<'_>) -> Option<()> {
    for round in 1.. {
        network.windows = windows(network, budget)?;
        let usable = usable_arcs(network, budget)?;
        if round > ROUNDS || usable.iter().all(|&usable| usable) {
            break;
        }
        let mut arcs = std::mem::take(&mut network.arcs);
        arcs.retain(&usable, budget)?;
        network.set_arcs(arcs, budget)?;
    }
    let count = network.resources.len();
    for arc in 0..network.arc_count() {
        budget.work(count)?;
        for resource in 0..count {
            let from = network.window(network.tail(arc), resource);
            let to = network.window(network.head(arc), resource);
            let extension = &mut network.arcs.extensions[arc * count + resource];
            if from.lowest <= from.highest && to.lowest <= to.highest {
                extension.lower = extension.apply(from.lowest);
                extension.max_input = -extension.reversed().apply(-to.highest);
            }
        }
    }
    Some(())
}

fn windows(network: &Network, budget: &Budget<'_>) -> Option<Vec<Window>> {
    let count = network.resources.len();
    budget.reserve(size_of::<Window>() * count * network.vertex_count())?;
    let mut windows = vec![Window { lowest: 0.0, highest: 0.0 }; count * network.vertex_count()];
    for (position, resource) in network.resources.iter().enumerate() {
        let extension = |arc| network.extensions(arc)[position];
        let forward = min_values(network, SOURCE, [(SOURCE, resource.start)], extension, budget)?;
        let backward = min_values(network, SINK, [(SINK, -resource.end)], |arc| extension(arc).reversed(), budget)?;
        for (vertex, (lowest, opposite)) in forward.into_iter().zip(backward).enumerate() {
            windows[vertex * count + position] = Window { lowest, highest: -opposite };
        }
    }
    Some(windows)
}

fn usable_arcs(network: &Network, budget: &Budget<'_>) -> Option<Vec<bool>> {
    let reached = |end| min_values(network, end, [(end, 0.0)], |_| ResourceExtension::IDENTITY, budget);
    let from_source = reached(SOURCE)?;
    let to_sink = reached(SINK)?;
    let is_usable = |arc| {
        let tail = network.tail(arc);
        let head = network.head(arc);
        from_source[tail].is_finite()
            && to_sink[head].is_finite()
            && network.extensions(arc).iter().enumerate().all(|(resource, extension)| {
                let lowest = network.window(tail, resource).lowest;
                let highest = network.window(head, resource).highest;
                lowest < f64::INFINITY && lowest <= extension.max_input && extension.apply(lowest) <= highest
            })
    };
    (0..network.arc_count()).map(|arc| budget.work(1 + network.resources.len()).map(|()| is_usable(arc))).collect()
}

/// A lower bound on the value at each vertex, from some starts in the direction that leads away from `origin`;
/// infinite where nothing arrives.
pub(super) fn min_values(
    network: &Network,
    origin: usize,
    starts: impl IntoIterator<Item = (usize, f64)>,
    extension: impl Fn(usize) -> ResourceExtension,
    budget: &Budget<'_>,
) -> Option<Vec<f64>> {
    let (arcs_of, far_ends) = match origin {
        SOURCE => (&network.outgoing, &network.arcs.heads),
        _ => (&network.incoming, &network.arcs.tails),
    };
    let mut least = vec![f64::INFINITY; network.vertex_count()];
    let mut visits = vec![0; network.vertex_count()];
    starts.into_iter().for_each(|(vertex, start)| least[vertex] = least[vertex].min(start));
    let reached = least.iter().enumerate().filter(|(_, value)| **value < f64::INFINITY);
    let mut queue: BinaryHeap<_> = reached.map(|(vertex, &value)| Reverse((OrderedFloat(value), vertex))).collect();
    while let Some(Reverse((OrderedFloat(value), vertex))) = queue.pop() {
        if value > least[vertex] {
            continue;
        }
        visits[vertex] += 1;
        budget.work(1 + arcs_of[vertex].len())?;
        for &arc in &arcs_of[vertex] {
            let extension = extension(arc as usize);
            let next = far_ends[arc as usize] as usize;
            let reached = if visits[vertex] > VISITS_PER_VERTEX { extension.lower } else { extension.apply(value) };
            if value <= extension.max_input && reached < least[next] {
                least[next] = reached;
                queue.push(Reverse((OrderedFloat(reached), next)));
            }
        }
    }
    Some(least)
}
