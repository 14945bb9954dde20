//! Finds the subjects that are fractional in a solution of the master, group by group in the order of priority.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::groups::closed_groups;
use super::rules::{pairs, thresholds};
use super::subject::{Subject, edges_along, enters, quantities, sites_along};
use crate::engine::Switch;
use crate::engine::cuts::Support;
use crate::engine::node::Node;
use crate::engine::rule::Rule;
use crate::engine::run::Run;
use crate::ir::{BranchingRule, Quantity, SetId};
use crate::presolve::SINK;
use crate::tolerance::INTEGRALITY;

/// The priority of the subjects that every model has.
const DEFAULT_PRIORITY: i64 = 1;

/// From this depth on, priorities are ignored now and then. A count with no limit could be branched on for ever.
const DEEP: u32 = 8;

/// The groups, of which the first with a fractional member is branched on. After the last, the solution is whole but
/// for silent arcs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Group {
    Priority(i64),
    /// The declared sums and the defaults, whatever their priorities.
    All,
    /// Its one subject is zero, not fractional: see `new_edges`.
    NewEdges,
    Together,
    ArcPairs,
    Arcs,
    Prefixes,
}

pub(super) fn groups(run: &Run<'_>, node: &Node) -> Vec<Group> {
    let mut priorities: Vec<i64> =
        run.problem.branching.iter().map(|rule| rule.priority).chain([DEFAULT_PRIORITY]).collect();
    priorities.sort_unstable_by(|a, b| b.cmp(a));
    priorities.dedup();
    let mut groups: Vec<Group> = priorities.into_iter().map(Group::Priority).collect();
    if node.depth >= DEEP && node.depth.is_multiple_of(4) {
        groups.insert(0, Group::All);
    }
    // Nor may the counts of ever more idle paths keep the single arcs from their turn.
    let has_endless_paths =
        run.formulation.fleets.iter().any(|fleet| fleet.max_paths.is_infinite() && !fleet.always_packs);
    if has_endless_paths && node.depth >= DEEP && node.depth % 4 == 2 {
        groups.insert(0, Group::ArcPairs);
    }
    groups.extend((!run.has(Switch::NoNewEdgeBranching)).then_some(Group::NewEdges));
    groups.extend(node.pool.as_ref().map(|_| Group::Together));
    groups.extend([Group::ArcPairs, Group::Arcs, Group::Prefixes]);
    if run.has(Switch::PrefixesFirst) && node.depth < DEEP {
        groups.rotate_right(1);
    }
    groups
}

pub(super) fn is_fractional(value: f64) -> bool {
    (value - value.round()).abs() > INTEGRALITY
}

/// The group's subjects that look fractional, with their values. `Subject::count` has the last word.
/// There are no `rules` with a pool: it has kept only the cheapest path on any sets, which a window might rule out.
pub(super) fn fractional(
    run: &Run<'_>,
    group: Group,
    (support, free): (&Support, &[f64]),
    clusters: &[Vec<u32>],
    rules: Option<&[Rule]>,
) -> Vec<(Subject, f64)> {
    let formulation = run.formulation;
    let mut values = BTreeMap::new();
    let mut add = |subject: Subject, value: f64| *values.entry(subject).or_insert(0.0) += value;
    let flows = flows(run, support);
    match group {
        Group::All => {
            declared(run, None, (&flows, free), &mut add);
            defaults(run, (&flows, free), clusters, &mut add);
        }
        Group::Priority(priority) => {
            declared(run, Some(priority), (&flows, free), &mut add);
            for rule in run.problem.branching.iter().filter(|rule| rule.priority == priority) {
                let found = match (&rule.rule, rules) {
                    (BranchingRule::Together(sets), _) => pairs(formulation, support, |set| sets.contains(&SetId(set))),
                    (BranchingRule::Consumption(resources), Some(rules)) => {
                        thresholds(formulation, support, rules, resources)
                    }
                    _ => Vec::new(),
                };
                found.into_iter().for_each(|(subject, value)| add(subject, value));
            }
            if priority == DEFAULT_PRIORITY {
                defaults(run, (&flows, free), clusters, &mut add);
                let groups = closed_groups(run, support).into_iter().filter(|group| !clusters.contains(&group.0));
                groups.for_each(|(sets, runs)| add(Subject::Runs(sets), runs));
            }
        }
        Group::ArcPairs => flows.iter().for_each(|(&(fleet, arc), &flow)| {
            let image = formulation.fleets[fleet as usize]
                .network
                .mirror
                .as_ref()
                .map_or(arc, |mirror| mirror.arcs[arc as usize]);
            add(Subject::ArcPair(fleet, arc.min(image)), flow);
        }),
        Group::Arcs => flows.iter().for_each(|(&(fleet, arc), &flow)| add(Subject::Arc(fleet, arc), flow)),
        Group::Together => {
            pairs(formulation, support, |_| true).into_iter().for_each(|(subject, value)| add(subject, value))
        }
        Group::NewEdges => return new_edges(run, &flows).map(|subject| (subject, 0.0)).into_iter().collect(),
        Group::Prefixes => return shortest_prefixes(run, support),
    }
    values.into_iter().filter(|&(_, value)| is_fractional(value)).collect()
}

/// By fleet and arc.
type Flows = BTreeMap<(u32, u32), f64>;

fn flows(run: &Run<'_>, support: &Support) -> Flows {
    let mut flows = Flows::new();
    for (column, value) in support {
        let is_silent = &run.formulation.fleets[column.fleet].network.is_silent;
        for &arc in column.arcs.iter().filter(|&&arc| !is_silent[arc as usize]) {
            *flows.entry((column.fleet as u32, arc)).or_default() += value;
        }
    }
    flows
}

fn declared(run: &Run<'_>, priority: Option<i64>, (flows, free): (&Flows, &[f64]), add: &mut impl FnMut(Subject, f64)) {
    let formulation = run.formulation;
    let rules = run.problem.branching.iter().filter(|rule| priority.is_none_or(|priority| rule.priority == priority));
    let sums = rules.flat_map(|rule| if let BranchingRule::Sums(sums) = &rule.rule { &sums[..] } else { &[] });
    // Each quantity's total, and what the reverses of the paths in symmetric networks would add.
    let mut totals: FxHashMap<Quantity, [f64; 2]> = FxHashMap::default();
    totals.extend(
        formulation.free.iter().zip(free).map(|(variable, &value)| (Quantity::Variable(variable.id), [value, 0.0])),
    );
    for (&(fleet, arc), flow) in flows {
        let image = formulation.fleets[fleet as usize].network.mirror.as_ref().map(|mirror| mirror.arcs[arc as usize]);
        for (side, arc) in [Some(arc), image].into_iter().flatten().enumerate() {
            for (quantity, factor) in quantities(formulation, fleet as usize, arc as usize) {
                totals.entry(quantity).or_default()[side] += factor * flow;
            }
        }
    }
    for &sum in sums {
        let terms =
            || run.problem.terms(sum).iter().filter_map(|term| Some((term.coefficient, totals.get(&term.quantity)?)));
        let [own, reversed] =
            [0, 1].map(|side| terms().map(|(coefficient, total)| coefficient * total[side]).sum::<f64>());
        let value = if (own - reversed).abs() < INTEGRALITY { own } else { own + reversed };
        if is_fractional(value) {
            add(Subject::Declared(sum.start, sum.end), value);
        }
    }
}

fn defaults(run: &Run<'_>, (flows, free): (&Flows, &[f64]), clusters: &[Vec<u32>], add: &mut impl FnMut(Subject, f64)) {
    let formulation = run.formulation;
    for ((variable, &value), position) in formulation.free.iter().zip(free).zip(0..) {
        if variable.integer {
            add(Subject::Free(position), value);
        }
    }
    for (&(fleet, arc), &flow) in flows {
        let (network, arc) = (&formulation.fleets[fleet as usize].network, arc as usize);
        let owners = || [None].into_iter().chain((formulation.fleets.len() > 1).then_some(Some(fleet)));
        if network.head(arc) == SINK {
            owners().for_each(|owner| add(Subject::Paths(owner), flow));
        }
        for sets in clusters.iter().filter(|sets| enters(network, arc, sets)) {
            add(Subject::Entries(sets.clone()), flow);
        }
        // The stops of an acyclic network are mere states, and its edges say nothing that the visits do not.
        for site in sites_along(network, arc).skip(1) {
            if formulation.sites.is_set(site) {
                owners().for_each(|owner| add(Subject::Visits(site, owner), flow));
            } else if formulation.sites.is_stop(site)
                && (!network.is_acyclic || network.arcs.stops[arc].contains(&site))
            {
                owners().for_each(|owner| add(Subject::Visits(site, owner), flow));
                add(Subject::Stops, flow);
            }
        }
        if !network.is_acyclic
            || !formulation.sites.is_stop(network.sites[network.tail(arc)].max(network.sites[network.head(arc)]))
        {
            edges_along(network, arc).for_each(|(a, b)| add(Subject::Edge(a, b), flow));
        }
    }
}

/// Once all edges are whole, the trips between stops are settled, and what is fractional is how the vehicles share them.
/// Branching on that would meet one sharing after another at the same bound. So one child keeps only these edges, which
/// leaves it few paths, and the other must use a new one, which rules out all the sharings at once.
fn new_edges(run: &Run<'_>, flows: &Flows) -> Option<Subject> {
    let fleets = &run.formulation.fleets;
    let edges = flows.keys().flat_map(|&(fleet, arc)| edges_along(&fleets[fleet as usize].network, arc as usize));
    let edges: BTreeSet<(u32, u32)> = edges.collect();
    let has_trips = edges.iter().any(|edge| run.formulation.sites.is_stop(edge.1))
        && fleets.iter().all(|fleet| !fleet.network.is_acyclic);
    (has_trips && flows.values().any(|&flow| is_fractional(flow)))
        .then(|| Subject::NewEdges(edges.into_iter().collect()))
}

/// The fractional prefixes that begin with no other fractional one.
fn shortest_prefixes(run: &Run<'_>, support: &Support) -> Vec<(Subject, f64)> {
    let mut paths: Vec<(u32, Vec<u32>, f64)> = support
        .iter()
        .map(|(column, value)| (column.fleet as u32, column.heard_arcs(run.formulation).collect(), *value))
        .collect();
    paths.sort_by(|a, b| (a.0, &a.1).cmp(&(b.0, &b.1)));
    let (mut found, mut pending) = (Vec::new(), vec![(&paths[..], 0)]);
    while let Some((paths, known)) = pending.pop() {
        for alike in paths.chunk_by(|a, b| (a.0, a.1.get(known)) == (b.0, b.1.get(known))) {
            let ((fleet, arcs, _), flow) = (&alike[0], alike.iter().map(|path| path.2).sum());
            match arcs.get(..=known) {
                Some(prefix) if is_fractional(flow) => found.push((Subject::Prefix(*fleet, prefix.to_vec()), flow)),
                Some(_) => pending.push((alike, known + 1)),
                None => {}
            }
        }
    }
    found
}
