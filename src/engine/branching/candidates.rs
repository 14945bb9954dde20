//! Finds the objects that are fractional in a solution of the master, group by group in the order of priority.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::groups::closed_groups;
use super::object::{BranchingObject, ClassEdge, alike_edges, classes_along, edges_along, enters, quantities};
use super::rules::{pairs, thresholds};
use crate::engine::incumbent::IncumbentStore;
use crate::engine::node::Node;
use crate::engine::runtime::{Context, Switch};
use crate::engine::types::{BranchingExpr, Column, Prefix, Rule, Support, is_fractional};
use crate::formulation::{ClassId, Formulation, NetworkArcId, SubproblemId};
use crate::ir::{BranchingRule, Quantity, SetId};
use crate::tolerance::INTEGRALITY;

/// The priority of the objects that every model has.
const DEFAULT_PRIORITY: i64 = 1;

/// From this depth on, priorities are ignored now and then. A count with no limit could be branched on for ever.
const DEEP: u32 = 8;

/// The groups, of which the first with a fractional member is branched on. After the last, the solution is whole but
/// for repeatable arcs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Group {
    Priority(i64),
    /// The declared sums and the defaults, whatever their priorities.
    All,
    /// Its one object is zero, not fractional: see `new_edges`.
    NewEdges,
    Together,
    ArcPairs,
    Arcs,
    Prefixes,
}

pub(super) fn groups(context: &Context<'_>, node: &Node) -> Vec<Group> {
    let mut priorities: Vec<i64> =
        context.problem.branching.iter().map(|rule| rule.priority).chain([DEFAULT_PRIORITY]).collect();
    priorities.sort_unstable_by(|a, b| b.cmp(a));
    priorities.dedup();
    let mut groups: Vec<Group> = priorities.into_iter().map(Group::Priority).collect();
    if node.depth() >= DEEP && node.depth().is_multiple_of(4) {
        groups.insert(0, Group::All);
    }
    // Nor may the counts of ever more idle paths keep the single arcs from their turn.
    let has_endless_paths = context
        .formulation
        .subproblems
        .iter()
        .any(|subproblem| subproblem.max_paths.is_infinite() && !subproblem.always_packs);
    if has_endless_paths && node.depth() >= DEEP && node.depth() % 4 == 2 {
        groups.insert(0, Group::ArcPairs);
    }
    groups.extend((!context.has(Switch::NoNewEdgeBranching)).then_some(Group::NewEdges));
    groups.extend(node.warm.pool.as_ref().map(|_| Group::Together));
    groups.extend([Group::ArcPairs, Group::Arcs, Group::Prefixes]);
    if context.has(Switch::PrefixesFirst) && node.depth() < DEEP {
        groups.rotate_right(1);
    }
    groups
}

/// A solution of the master.
pub(super) struct Fractional<'a> {
    context: &'a Context<'a>,
    incumbent: &'a IncumbentStore<'a>,
    support: &'a Support,
    free: &'a [f64],
    clusters: &'a [Vec<ClassId>],
    /// Over the arcs that rows may count.
    flows: BTreeMap<(SubproblemId, NetworkArcId), f64>,
}

impl<'a> Fractional<'a> {
    pub fn new(
        context: &'a Context<'a>,
        incumbent: &'a IncumbentStore<'a>,
        support: &'a Support,
        free: &'a [f64],
        clusters: &'a [Vec<ClassId>],
    ) -> Self {
        let mut flows = BTreeMap::new();
        for (column, value) in support {
            for arc in column.path().counted_arcs(context.formulation) {
                *flows.entry((column.subproblem, arc)).or_default() += value;
            }
        }
        Self { context, incumbent, support, free, clusters, flows }
    }

    pub fn value_of(&self, expr: &BranchingExpr) -> f64 {
        let formulation = self.context.formulation;
        let of_paths = self.support.iter().map(|(column, value)| value * expr.of_path(formulation, column.path()));
        let of_free = expr.free_terms().iter().map(|&(variable, weight)| weight * self.free[variable as usize]);
        of_paths.chain(of_free).sum()
    }

    /// The group's objects that look fractional, with their values. `value_of` has the last word.
    ///
    /// There are no `rules` with a pool: it has kept only the cheapest path on any sets, which a window might rule out.
    pub fn objects(&self, group: Group, rules: Option<&[Rule]>) -> Vec<(BranchingObject, f64)> {
        let formulation = self.context.formulation;
        let mut values = BTreeMap::new();
        let add = &mut |object: BranchingObject, value: f64| *values.entry(object).or_insert(0.0) += value;
        match group {
            Group::All => {
                self.declared_sums(None, add);
                self.defaults(add);
            }
            Group::Priority(priority) => {
                self.declared_sums(Some(priority), add);
                self.declared_rules(priority, rules, add);
                if priority == DEFAULT_PRIORITY {
                    self.defaults(add);
                }
                // They stand in for cuts, which no priority holds back.
                if priority == DEFAULT_PRIORITY || values.values().any(|&value| is_fractional(value)) {
                    let groups = closed_groups(self.context, self.incumbent, self.support).into_iter();
                    let groups =
                        groups.filter(|(sets, _)| priority != DEFAULT_PRIORITY || !self.clusters.contains(sets));
                    values.extend(groups.map(|(sets, runs)| (BranchingObject::ClosedGroup(sets), runs)));
                }
            }
            Group::ArcPairs => {
                for (&(subproblem, arc), &flow) in &self.flows {
                    let image = self.image(subproblem, arc).unwrap_or(arc);
                    add(BranchingObject::ArcPair(subproblem, arc.min(image)), flow);
                }
            }
            Group::Arcs => {
                self.flows
                    .iter()
                    .for_each(|(&(subproblem, arc), &flow)| add(BranchingObject::Arc(subproblem, arc), flow));
            }
            Group::Together => {
                pairs(formulation, self.support, |_| true).into_iter().for_each(|(object, value)| add(object, value));
            }
            Group::NewEdges => return self.new_edges().map(|object| (object, 0.0)).into_iter().collect(),
            Group::Prefixes => return self.shortest_prefixes(),
        }
        values.into_iter().filter(|&(_, value)| is_fractional(value)).collect()
    }

    fn image(&self, subproblem: SubproblemId, arc: NetworkArcId) -> Option<NetworkArcId> {
        Some(self.context.formulation.network(subproblem).symmetry.as_ref()?.image(arc))
    }

    fn declared_rules(&self, priority: i64, rules: Option<&[Rule]>, add: &mut impl FnMut(BranchingObject, f64)) {
        let Context { problem, formulation, .. } = self.context;
        for declared in problem.branching.iter().filter(|declared| declared.priority == priority) {
            let found = match (&declared.rule, rules) {
                (BranchingRule::Together(sets), _) => {
                    pairs(formulation, self.support, |set| sets.contains(&SetId(set.0)))
                }
                (BranchingRule::Consumption(resources), Some(rules)) => {
                    thresholds(formulation, self.support, rules, resources)
                }
                _ => Vec::new(),
            };
            found.into_iter().for_each(|(object, value)| add(object, value));
        }
    }

    fn declared_sums(&self, priority: Option<i64>, add: &mut impl FnMut(BranchingObject, f64)) {
        let Context { problem, formulation, .. } = self.context;
        // Each quantity's total, and what the reverses of the paths in symmetric networks would add.
        let mut totals: FxHashMap<Quantity, [f64; 2]> = FxHashMap::default();
        for (variable, &value) in formulation.free.iter().zip(self.free) {
            totals.insert(Quantity::Variable(variable.id), [value, 0.0]);
        }
        for (&(subproblem, arc), flow) in &self.flows {
            for (side, arc) in [Some(arc), self.image(subproblem, arc)].into_iter().flatten().enumerate() {
                for (quantity, factor) in quantities(formulation, subproblem, arc) {
                    totals.entry(quantity).or_default()[side] += factor * flow;
                }
            }
        }
        let mut offer = |object, [own, reversed]: [f64; 2]| {
            let value = if (own - reversed).abs() < INTEGRALITY { own } else { own + reversed };
            if is_fractional(value) {
                add(object, value);
            }
        };
        for declared in problem.branching.iter().filter(|own| priority.is_none_or(|priority| own.priority == priority))
        {
            match &declared.rule {
                BranchingRule::Sums(sums) => {
                    for &sum in sums {
                        let terms = || {
                            problem
                                .terms(sum)
                                .iter()
                                .filter_map(|term| Some((term.coefficient, totals.get(&term.quantity)?)))
                        };
                        let values =
                            [0, 1].map(|side| terms().map(|(coefficient, total)| coefficient * total[side]).sum());
                        offer(BranchingObject::Declared { start: sum.start, end: sum.end }, values);
                    }
                }
                BranchingRule::Variables(range) => {
                    for (&quantity, &values) in &totals {
                        if let Quantity::Variable(variable) = quantity
                            && range.contains(&variable.index())
                        {
                            offer(BranchingObject::Variable(variable), values);
                        }
                    }
                }
                BranchingRule::Together(_) | BranchingRule::Consumption(_) => {}
            }
        }
    }

    fn defaults(&self, add: &mut impl FnMut(BranchingObject, f64)) {
        let Formulation { free, subproblems, classes, .. } = self.context.formulation;
        for ((variable, &value), position) in free.iter().zip(self.free).zip(0..) {
            if variable.integer {
                add(BranchingObject::Free(position), value);
            }
        }
        for (&(subproblem, arc), &flow) in &self.flows {
            let network = &subproblems[subproblem].network;
            let owners = || [None].into_iter().chain((subproblems.len() > 1).then_some(Some(subproblem)));
            if network.ends_path(arc) {
                owners().for_each(|owner| add(BranchingObject::Paths(owner), flow));
            }
            for sets in self.clusters.iter().filter(|sets| enters(network, arc, sets)) {
                add(BranchingObject::Cluster(sets.clone()), flow);
            }
            // The stops of an acyclic network are mere states, and its edges say nothing that the visits do not.
            let is_state = |class: ClassId| {
                classes.is_stop(class) && network.is_acyclic && !network.arcs.stops[arc].contains(&class.0)
            };
            for class in classes_along(network, arc).skip(1) {
                let is_stop = classes.is_stop(class) && !is_state(class);
                if is_stop || classes.is_set(class) {
                    owners().for_each(|owner| add(BranchingObject::Visits(class, owner), flow));
                }
                if is_stop {
                    add(BranchingObject::Stops, flow);
                }
                if self.context.formulation.is_optional(class) {
                    add(BranchingObject::OptionalVisits, flow);
                }
            }
            if !network.is_acyclic || !network.end_classes(arc).into_iter().any(|end| classes.is_stop(end)) {
                edges_along(network, arc).for_each(|edge| add(BranchingObject::Edge(edge), flow));
                alike_edges(self.context.formulation, network, arc)
                    .for_each(|edge| add(BranchingObject::AlikeEdges(edge), flow));
            }
        }
    }

    /// Once all edges are whole, the trips between stops are settled, and what is fractional is how the vehicles share
    /// them. Branching on that would meet one sharing after another at the same bound. So one child keeps only these
    /// edges, which leaves it few paths, and the other must use a new one, which rules out all the sharings at once.
    fn new_edges(&self) -> Option<BranchingObject> {
        let formulation = self.context.formulation;
        let edges = self.flows.keys().flat_map(|&(subproblem, arc)| edges_along(formulation.network(subproblem), arc));
        let edges: BTreeSet<ClassEdge> = edges.collect();
        let has_trips = edges.iter().any(|&[_, higher]| formulation.classes.is_stop(higher))
            && formulation.subproblems.iter().all(|subproblem| !subproblem.network.is_acyclic);
        (has_trips && self.flows.values().any(|&flow| is_fractional(flow)))
            .then(|| BranchingObject::NewEdges(edges.into_iter().collect()))
    }

    /// The fractional prefixes that begin with no other fractional one.
    fn shortest_prefixes(&self) -> Vec<(BranchingObject, f64)> {
        let whole = |column: &Column| Prefix::of(self.context.formulation, column.path());
        let mut paths: Vec<_> = self.support.iter().map(|(column, value)| (whole(column), *value)).collect();
        paths.sort_by(|a, b| a.0.cmp(&b.0));
        let mut found = Vec::new();
        let mut pending = vec![(&paths[..], 0)];
        while let Some((paths, known)) = pending.pop() {
            let next_arc = |path: &Prefix| (path.subproblem, path.arcs.get(known).copied());
            for alike in paths.chunk_by(|a, b| next_arc(&a.0) == next_arc(&b.0)) {
                let Prefix { subproblem, arcs } = &alike[0].0;
                let flow = alike.iter().map(|&(_, value)| value).sum();
                match arcs.get(..=known) {
                    Some(arcs) if is_fractional(flow) => {
                        found.push((BranchingObject::Prefix(*subproblem, arcs.to_vec()), flow))
                    }
                    Some(_) => pending.push((alike, known + 1)),
                    None => {}
                }
            }
        }
        found
    }
}
