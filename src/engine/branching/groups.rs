//! Closed groups: sets that a fractional solution serves by a fractional number of paths, which serve little else.
//!
//! If the flow into a group is 2.4, the children have at most 2 and at least 3. The first is often infeasible. Branching
//! then has the effect of the k-path cut that demands 3, which separation could not prove.

use ordered_float::OrderedFloat;
use rustc_hash::FxHashSet;

use crate::engine::cuts::{are_alike, flows, grow_along};
use crate::engine::incumbent::IncumbentStore;
use crate::engine::runtime::Context;
use crate::engine::types::{RunLimit, Support};
use crate::formulation::ClassId;

/// A count this close to a whole number moves too little in one child.
const MIN_FRACTION: f64 = 0.1;

/// The search takes the cube of the number of sets.
const MAX_SETS: usize = 400;

/// The most groups that become candidates.
const MAX_GROUPS: usize = 16;

/// What it counts for, in paths, that the incumbent serves a group by more runs than the LP.
const INCUMBENT_BONUS: f64 = 0.3;

/// Each group is sorted, and comes with its runs.
pub(super) fn closed_groups(
    context: &Context<'_>,
    incumbent: &IncumbentStore<'_>,
    support: &Support,
) -> Vec<(Vec<ClassId>, f64)> {
    let formulation = context.formulation;
    let count = context.formulation.classes.sets;
    if count > MAX_SETS || formulation.subproblems.iter().any(|subproblem| subproblem.network.is_acyclic) {
        return Vec::new();
    }
    // What each set takes of a path, if all visits took the same.
    let mut shares = vec![0.0; count];
    for (column, value) in support {
        let refills = &formulation.subproblems[column.subproblem].network.refills;
        let trips = 1 + column.arcs.iter().filter(|&&arc| refills[arc] & 1 != 0).count();
        let sets = column.classes.iter().filter(|&&class| formulation.classes.is_set(class));
        let share = value * trips as f64 / sets.clone().count() as f64;
        sets.for_each(|&set| shares[set] += share);
    }
    let mut beside = vec![[None; 2]; count];
    for route in incumbent.routes() {
        for pair in route.classes.windows(2) {
            beside[pair[0]][1] = Some(pair[1]);
            beside[pair[1]][0] = Some(pair[0]);
        }
    }
    let flows = flows(formulation, support, RunLimit::Capacity(0));
    let mut passed = FxHashSet::default();
    let mut found = Vec::new();
    for seed in formulation.partitioned_sets() {
        let mut share = 0.0;
        let mut incumbent_runs = 0;
        let mut is_inside = vec![false; count];
        let work = grow_along(&flows, seed, count, &mut passed, |group| {
            let set = group.sets[group.sets.len() - 1];
            share += shares[set];
            is_inside[set] = true;
            incumbent_runs += 1 - beside[set].iter().flatten().filter(|&&other| is_inside[other]).count() as i32;
            let fraction = (group.entries - group.entries.round()).abs();
            if group.sets.len() > 2 && fraction >= MIN_FRACTION && group.next_flow < 1.0 - 1e-6 {
                let waste = group.entries - share;
                // The incumbent is one way to do with fewer runs, if it has fewer.
                let bonus = if incumbent_runs as f64 > group.entries { INCUMBENT_BONUS } else { 0.0 };
                found.push((waste / group.entries.sqrt() - fraction - bonus, group.sets.to_vec(), group.entries));
            }
        });
        context.work.add(work);
    }
    found.sort_by_key(|group| OrderedFloat(group.0));
    let mut chosen: Vec<(Vec<ClassId>, f64)> = Vec::new();
    for (_, mut sets, runs) in found.into_iter().take(MAX_GROUPS * MAX_GROUPS * 4) {
        sets.sort_unstable();
        if chosen.len() < MAX_GROUPS && !chosen.iter().any(|other| are_alike(&other.0, &sets)) {
            chosen.push((sets, runs));
        }
    }
    chosen
}
