//! The flows between sets in a fractional solution, and the groups of sets that they tie together.

use ordered_float::OrderedFloat;
use rustc_hash::FxHashSet;

use crate::control::Work;
use crate::engine::types::{RunLimit, Support};
use crate::formulation::{ClassId, Formulation};
use crate::util::lists::Lists;
use crate::util::sparse::{merge_terms, mix};

/// Two groups that share more than this of their sets give cuts that do the same.
const ALIKE: f64 = 0.8;

/// By set: the flow between it and each other set that all solutions visit, over arcs that do not refill.
pub(crate) fn flows(formulation: &Formulation, support: &Support, limit: RunLimit) -> Lists<(ClassId, f64)> {
    let mut flows = vec![Vec::new(); formulation.classes.sets];
    for (column, value) in support {
        let refills = &formulation.network(column.subproblem).refills;
        for (pair, &arc) in column.classes.windows(2).zip(&column.arcs[1..]) {
            let is_counted =
                |&class: &ClassId| formulation.sets.get(class.index()).is_some_and(|set| set.is_partitioned());
            if refills[arc] & limit.refill_mask() == 0 && pair.iter().all(is_counted) {
                flows[pair[0]].push((pair[1], *value));
                flows[pair[1]].push((pair[0], *value));
            }
        }
    }
    flows.iter_mut().for_each(merge_terms);
    flows.into_iter().collect()
}

/// Whether two sorted groups are so nearly the same that a row on one does for both.
pub(crate) fn are_alike(a: &[ClassId], b: &[ClassId]) -> bool {
    let shared = a.iter().filter(|set| b.binary_search(set).is_ok()).count();
    shared as f64 > ALIKE * (a.len() + b.len() - shared) as f64
}

pub(crate) struct Group<'a> {
    /// In the order in which they joined.
    pub sets: &'a [ClassId],
    /// The flow into the group from outside.
    pub entries: f64,
    /// The flow between the group and the set that joins next.
    pub next_flow: f64,
}

/// Grows a group from `seed` by the set with the most flow to it, and shows `visit` each stage. It ends at `max_sets` sets,
/// or at a group that another growth has `passed`. That goes by a hash: a collision only passes over a group.
pub(crate) fn grow_along(
    flows: &Lists<(ClassId, f64)>,
    seed: ClassId,
    max_sets: usize,
    passed: &mut FxHashSet<u64>,
    mut visit: impl FnMut(Group<'_>),
) -> Work {
    let mut sets = Vec::new();
    let mut attachment = vec![0.0; flows.len()];
    let mut entries = 0.0;
    let mut hash = 0_u64;
    let mut next = Some(seed);
    while let Some(set) = next.filter(|_| sets.len() < max_sets) {
        entries = entries + 1.0 - attachment[set];
        hash = hash.wrapping_add(mix(set.0.into()));
        if !passed.insert(hash) {
            break;
        }
        sets.push(set);
        attachment[set] = f64::NEG_INFINITY;
        flows[set].iter().for_each(|&(other, flow)| attachment[other] += flow);
        next = (0..flows.len())
            .map(ClassId::new)
            .filter(|&other| attachment[other] > 0.0)
            .max_by_key(|&other| OrderedFloat(attachment[other]));
        visit(Group { sets: &sets, entries, next_flow: next.map_or(0.0, |next| attachment[next]) });
    }
    (2 * flows.len() * sets.len()) as Work
}
