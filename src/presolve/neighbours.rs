//! The packing sets nearest to each packing set.

use ordered_float::OrderedFloat;

use crate::control::Budget;
use crate::formulation::{Subproblem, VertexClasses};
use crate::util::lists::Lists;

const NEIGHBOURS: usize = 24;

/// By set, nearest first. Nearness is the way there and back; sets joined in one direction only come last.
pub(super) fn nearest(subproblems: &[Subproblem], classes: VertexClasses, budget: &Budget<'_>) -> Option<Lists<u32>> {
    let networks = || subproblems.iter().map(|subproblem| &subproblem.network);
    let has_lengths = networks().any(|network| network.arcs.lengths.iter().any(|&length| length != 0.0));
    let vertices = networks().flat_map(|network| {
        network.classes.iter().enumerate().map(move |(vertex, &class)| (class as usize, (network, vertex)))
    });
    let vertices = Lists::grouped(classes.count, vertices);

    let mut ways = vec![[f64::INFINITY; 2]; classes.sets];
    let mut near = Vec::new();
    let mut lists = Lists::default();
    for set in 0..classes.sets {
        for &(network, vertex) in &vertices[set] {
            let directions = [(&network.outgoing, &network.arcs.heads), (&network.incoming, &network.arcs.tails)];
            for (direction, (arcs, far_ends)) in directions.into_iter().enumerate() {
                for arc in arcs[vertex].iter().map(|&arc| arc as usize) {
                    let other = network.classes[far_ends[arc] as usize];
                    let Some(way) = ways.get_mut(other as usize) else { continue };
                    if *way == [f64::INFINITY; 2] {
                        near.push(other);
                    }
                    let length = if has_lengths {
                        network.arcs.lengths[arc].into()
                    } else {
                        network.extensions(arc)[0].consumption
                    };
                    way[direction] = way[direction].min(length.min(f64::MAX));
                }
            }
        }
        budget.work(16 * near.len())?;
        near.sort_by_cached_key(|&other| {
            let [there, back] = ways[other as usize];
            (OrderedFloat(there + back), OrderedFloat(there.min(back)), other)
        });
        lists.push_slice(&near[..near.len().min(NEIGHBOURS)]);
        near.drain(..).for_each(|other| ways[other as usize] = [f64::INFINITY; 2]);
    }
    Some(lists)
}
