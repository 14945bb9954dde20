//! Groups of sets that a fractional solution serves by a fractional number of paths, which serve little else.
//!
//! One path less often cannot serve such a group, and one more is dear. So branching on its runs finds the k-path cuts
//! that no quick argument proves, and pricing proves them.

use rustc_hash::FxHashSet;

use crate::engine::cuts::{Support, are_alike, flows, grow_along};
use crate::engine::run::Run;
use crate::engine::tuning::TUNING;
use crate::ordered::Ordered;

/// A count this close to a whole number moves too little in one child.
const LEAST_FRACTION: f64 = 0.1;

/// The search takes the cube of the number of sets.
const MOST_SETS: usize = 400;

/// Each group is sorted, and comes with its runs.
pub(super) fn closed_groups(run: &Run<'_>, support: &Support) -> Vec<(Vec<u32>, f64)> {
    let (formulation, count) = (run.formulation, run.formulation.sites.sets);
    if count > MOST_SETS || formulation.fleets.iter().any(|fleet| fleet.network.is_acyclic) {
        return Vec::new();
    }
    // What each set takes of a path, if all visits took the same.
    let mut shares = vec![0.0; count];
    for (column, value) in support {
        let refills = &formulation.fleets[column.fleet].network.refills;
        let trips = 1 + column.arcs.iter().filter(|&&arc| refills[arc as usize] & 1 != 0).count();
        let sets = column.sites.iter().filter(|&&site| formulation.sites.is_set(site));
        let share = value * trips as f64 / sets.clone().count() as f64;
        sets.for_each(|&set| shares[set as usize] += share);
    }
    let mut beside = vec![[None; 2]; count];
    for (_, sets) in run.incumbent_routes() {
        for pair in sets.windows(2) {
            (beside[pair[0] as usize][1], beside[pair[1] as usize][0]) = (Some(pair[1]), Some(pair[0]));
        }
    }
    let (flows, mut passed, mut found) = (flows(formulation, support, 0), FxHashSet::default(), Vec::new());
    for seed in (0..count).filter(|&set| formulation.sets[set].is_partitioned()) {
        let (mut share, mut incumbent_runs, mut is_inside) = (0.0, 0, vec![false; count]);
        let work = grow_along(&flows, seed, count, &mut passed, |group| {
            let set = group.sets[group.sets.len() - 1] as usize;
            (share, is_inside[set]) = (share + shares[set], true);
            incumbent_runs +=
                1 - beside[set].iter().flatten().filter(|&&other| is_inside[other as usize]).count() as i32;
            let fraction = (group.entries - group.entries.round()).abs();
            if group.sets.len() > 2 && fraction >= LEAST_FRACTION && group.next_flow < 1.0 - 1e-6 {
                let waste = group.entries - share;
                // The incumbent is one way to do with fewer runs, if it has fewer.
                let hope = if incumbent_runs as f64 > group.entries { TUNING.group_hope } else { 0.0 };
                found.push((waste / group.entries.sqrt() - fraction - hope, group.sets.to_vec(), group.entries));
            }
        });
        run.effort.add(work);
    }
    found.sort_by_key(|group| Ordered(group.0));
    let mut chosen: Vec<(Vec<u32>, f64)> = Vec::new();
    for (_, mut sets, runs) in found.into_iter().take(TUNING.groups * TUNING.groups * 4) {
        sets.sort_unstable();
        if chosen.len() < TUNING.groups && !chosen.iter().any(|other| are_alike(&other.0, &sets)) {
            chosen.push((sets, runs));
        }
    }
    chosen
}
