//! Finds the subjects whose children get a rule in place of a row. Each child must lose a column in use.

use std::collections::BTreeMap;

use super::subject::Subject;
use crate::engine::cuts::Support;
use crate::engine::rule::{Gauge, Rule};
use crate::ir::{GraphId, ResourceId};
use crate::ordered::Ordered;
use crate::presolve::{Formulation, Role};
use crate::tolerance::INTEGRALITY;

/// A column's range at a gauge, and its value.
type Use = ((f64, f64), f64);

/// The pairs of wanted sets that some column visits both of and another one of, each with the flow through both.
pub(super) fn pairs(
    formulation: &Formulation,
    support: &Support,
    is_wanted: impl Fn(u32) -> bool,
) -> Vec<(Subject, f64)> {
    let (mut shared, mut visits) = (BTreeMap::new(), vec![0.0; formulation.sites.sets]);
    for (column, value) in support {
        let mut sets: Vec<u32> =
            column.sites.iter().copied().filter(|&site| formulation.is_exclusive(site) && is_wanted(site)).collect();
        sets.sort_unstable();
        sets.dedup();
        for (position, &a) in sets.iter().enumerate() {
            visits[a as usize] += value;
            sets[position + 1..].iter().for_each(|&b| *shared.entry((a, b)).or_insert(0.0) += value);
        }
    }
    let is_split =
        |&((a, b), both): &((u32, u32), f64)| visits[a as usize].max(visits[b as usize]) > both + INTEGRALITY;
    shared.into_iter().filter(is_split).map(|((a, b), both)| (Subject::Together(a, b), both)).collect()
}

/// For each set, the threshold that best parts the columns that are above it there from those that must stay below.
pub(super) fn thresholds(
    formulation: &Formulation,
    support: &Support,
    rules: &[Rule],
    wanted: &[(GraphId, ResourceId)],
) -> Vec<(Subject, f64)> {
    let mut ranges: BTreeMap<Gauge, Vec<Use>> = BTreeMap::new();
    for (column, value) in support.iter().filter(|(column, _)| column.is_elementary(formulation)) {
        let (graph, network) = (formulation.fleets[column.fleet].graphs[0], &formulation.fleets[column.fleet].network);
        // A path's reverse would get round the window, and a program would overrule it.
        for &(_, declared) in
            wanted.iter().filter(|wanted| wanted.0 == graph && network.mirror.is_none() && network.is_separable())
        {
            let mut slots =
                (0..network.resources.len()).filter(|&slot| network.resources[slot].role == Role::Declared(declared));
            let (Some(resource), None) = (slots.next(), slots.next()) else { continue };
            for &set in column.sites.iter().filter(|&&site| formulation.is_exclusive(site)) {
                let gauge = Gauge { fleet: column.fleet, resource, set };
                ranges
                    .entry(gauge)
                    .or_default()
                    .extend(gauge.range(formulation, rules, column.path()).map(|range| (range, *value)));
            }
        }
    }
    let best = |(gauge, ranges): (Gauge, Vec<Use>)| {
        let split = |&((least, _), _): &Use| {
            let below = || ranges.iter().filter(|(range, _)| range.1 < least - 1e-6 * least.abs().max(1.0));
            let threshold = (least + below().map(|(range, _)| range.1).reduce(f64::max)?) / 2.0;
            let above: f64 = ranges.iter().filter(|(range, _)| range.0 > threshold).map(|entry| entry.1).sum();
            Some((
                Ordered(above.min(below().map(|entry| entry.1).sum())),
                Subject::Above(gauge, threshold.to_bits()),
                above,
            ))
        };
        ranges.iter().filter_map(split).max_by_key(|split| split.0).map(|split| (split.1, split.2))
    };
    ranges.into_iter().filter_map(best).collect()
}
