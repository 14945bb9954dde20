//! Finds the objects whose children get a rule in place of a row. Each child must lose a column in use.

use std::collections::BTreeMap;

use ordered_float::OrderedFloat;

use super::object::BranchingObject;
use crate::engine::types::{ResourceAtSet, Rule, Support};
use crate::formulation::{ClassId, Formulation, Subproblem, Window};
use crate::ir::{GraphId, ResourceId};
use crate::tolerance::INTEGRALITY;

/// The pairs of wanted sets that some column visits both of and another one of, each with the flow through both.
pub(super) fn pairs(
    formulation: &Formulation,
    support: &Support,
    is_wanted: impl Fn(ClassId) -> bool,
) -> Vec<(BranchingObject, f64)> {
    let mut shared = BTreeMap::new();
    let mut visits = vec![0.0; formulation.classes.sets];
    for (column, value) in support {
        let mut sets: Vec<ClassId> = column
            .classes
            .iter()
            .copied()
            .filter(|&class| formulation.is_exclusive(class) && is_wanted(class))
            .collect();
        sets.sort_unstable();
        sets.dedup();
        for (position, &a) in sets.iter().enumerate() {
            visits[a] += value;
            sets[position + 1..].iter().for_each(|&b| *shared.entry((a, b)).or_insert(0.0) += value);
        }
    }
    let is_split = |&((a, b), both): &((ClassId, ClassId), f64)| visits[a].max(visits[b]) > both + INTEGRALITY;
    shared.into_iter().filter(is_split).map(|((a, b), both)| (BranchingObject::Together(a, b), both)).collect()
}

/// For each set, the threshold that best parts the columns that are above it there from those that must stay below.
pub(super) fn thresholds(
    formulation: &Formulation,
    support: &Support,
    rules: &[Rule],
    wanted: &[(GraphId, ResourceId)],
) -> Vec<(BranchingObject, f64)> {
    // The ranges of the columns, with their values.
    let mut ranges: BTreeMap<ResourceAtSet, Vec<(Window, f64)>> = BTreeMap::new();
    for (column, value) in support.iter().filter(|(column, _)| column.is_elementary(formulation)) {
        let Subproblem { network, graphs, .. } = &formulation.subproblems[column.subproblem];
        // A path's reverse would get round the window.
        if network.symmetry.is_some() || !network.resource_model().is_separable() {
            continue;
        }
        for &(_, resource) in wanted.iter().filter(|&&(graph, _)| graph == graphs[0]) {
            let sets = column.classes.iter().filter(|&&class| formulation.is_exclusive(class));
            for place in sets.filter_map(|&set| ResourceAtSet::new(formulation, column.subproblem, resource, set)) {
                let range = place.range(formulation, rules, column.path());
                ranges.entry(place).or_default().extend(range.map(|range| (range, *value)));
            }
        }
    }
    ranges.into_iter().filter_map(|(place, ranges)| best_threshold(place, &ranges)).collect()
}

/// The one whose smaller side has the most flow, with the flow above it.
fn best_threshold(place: ResourceAtSet, ranges: &[(Window, f64)]) -> Option<(BranchingObject, f64)> {
    let just_below = |&(Window { lowest, .. }, _): &(Window, f64)| {
        let below = || ranges.iter().filter(|(range, _)| range.highest < lowest - 1e-6 * lowest.abs().max(1.0));
        let threshold = (lowest + below().map(|(range, _)| range.highest).reduce(f64::max)?) / 2.0;
        let above: f64 = ranges.iter().filter(|(range, _)| range.lowest > threshold).map(|(_, value)| value).sum();
        let balance = OrderedFloat(above.min(below().map(|(_, value)| value).sum()));
        Some((balance, (BranchingObject::Above(place, OrderedFloat(threshold)), above)))
    };
    ranges.iter().filter_map(just_below).max_by_key(|(balance, _)| *balance).map(|(_, object)| object)
}
