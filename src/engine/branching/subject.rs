//! The things to branch on: each is a count over paths or a variable, and is whole in every solution.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::engine::column::PathRef;
use crate::engine::node::Node;
use crate::engine::row::{ArcSum, Prefix};
use crate::engine::rule::{Gauge, Rule};
use crate::engine::run::Run;
use crate::ir::{Quantity, Sum};
use crate::presolve::{Formulation, Network, SINK};

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Subject {
    /// A sum of a `branch` statement, by where its terms start and end.
    Declared(u32, u32),
    /// A position in `Formulation::free`.
    Free(u32),
    /// The paths of one fleet, or of all.
    Paths(Option<u32>),
    /// The visits to all stops together.
    Stops,
    /// The visits to a site by one fleet, or by all.
    Visits(u32, Option<u32>),
    /// The flow between two sites in either direction, as the model's graph has it.
    Edge(u32, u32),
    /// The arcs into a sorted group of sets from outside it.
    Entries(Vec<u32>),
    /// The same for a group that the flows have suggested, not the distances.
    Runs(Vec<u32>),
    /// The arcs that pass some edge which is not among these sorted ones.
    NewEdges(Vec<(u32, u32)>),
    /// A fleet's arc, with its mirror image if it has one.
    ArcPair(u32, u32),
    Arc(u32, u32),
    /// The paths that visit both sets.
    Together(u32, u32),
    /// The paths whose least value at a gauge is above a threshold, which is given by its bits.
    Above(Gauge, u64),
    Prefix(u32, Vec<u32>),
}

/// A subject in the form that the master needs.
#[derive(Clone, Debug)]
pub(crate) enum Count {
    Sum(Arc<ArcSum>),
    Together(u32, u32),
    /// Under these rules.
    Above(Gauge, f64, Vec<Rule>),
    Prefix(Prefix),
}

impl Count {
    pub fn of_path(&self, formulation: &Formulation, path: PathRef<'_>) -> f64 {
        match self {
            Self::Sum(sum) => {
                let position =
                    |arc: u32| sum.arcs.binary_search_by_key(&(path.fleet as u32, arc), |term| (term.0, term.1));
                path.arcs.iter().filter_map(|&arc| position(arc).ok()).map(|position| sum.arcs[position].2).sum()
            }
            Self::Together(a, b) => f64::from(path.sites.contains(a) && path.sites.contains(b)),
            Self::Above(gauge, threshold, rules) => {
                f64::from(gauge.range(formulation, rules, path).is_some_and(|range| range.0 > *threshold))
            }
            Self::Prefix(prefix) => f64::from(prefix.begins(formulation, path)),
        }
    }

    pub fn is_void(&self) -> bool {
        matches!(self, Self::Sum(sum) if sum.arcs.is_empty() && sum.free.is_empty())
    }

    pub fn free_terms(&self) -> &[(u32, f64)] {
        if let Self::Sum(sum) = self { &sum.free } else { &[] }
    }
}

/// The sites that an arc passes, from its tail to its head.
pub(super) fn sites_along(network: &Network, arc: usize) -> impl Iterator<Item = u32> + Clone {
    let [tail, head] = [network.tail(arc), network.head(arc)].map(|vertex| network.sites[vertex]);
    [tail].into_iter().chain(network.arcs.stops[arc].iter().copied()).chain([head])
}

/// The edges that an arc passes, each with its lower site first.
pub(super) fn edges_along(network: &Network, arc: usize) -> impl Iterator<Item = (u32, u32)> {
    let sites = sites_along(network, arc);
    sites.clone().zip(sites.skip(1)).map(|(a, b)| (a.min(b), a.max(b)))
}

/// Whether an arc leads into a sorted group of sets from outside, or refills the tightest capacity on the way.
pub(super) fn enters(network: &Network, arc: usize, sets: &[u32]) -> bool {
    let is_inside = |vertex: usize| sets.binary_search(&network.sites[vertex]).is_ok();
    is_inside(network.head(arc)) && (!is_inside(network.tail(arc)) || network.refills[arc] & 1 != 0)
}

/// What an arc adds to the quantities of the model. Identical graphs count as the first of them.
pub(super) fn quantities(formulation: &Formulation, fleet: usize, arc: usize) -> impl Iterator<Item = (Quantity, f64)> {
    let (graph, network) = (formulation.fleets[fleet].graphs[0], &formulation.fleets[fleet].network);
    let site = network.sites[network.head(arc)];
    let maps = network.arcs.maps[arc]
        .iter()
        .map(|&(variable, factor)| (Quantity::Variable(crate::ir::VariableId(variable)), factor));
    let visit = formulation.sites.is_set(site).then_some((Quantity::Visits(crate::ir::SetId(site)), 1.0));
    maps.chain(visit).chain((network.head(arc) == SINK).then_some((Quantity::Paths(graph), 1.0)))
}

impl Subject {
    /// The count for all paths of a node.
    pub fn count_at(&self, run: &Run<'_>, node: &Node) -> Count {
        let arcs: Vec<&[u32]> = node.graphs.subgraphs.iter().map(|subgraph| &subgraph.arcs[..]).collect();
        self.count(run, &arcs, &node.graphs.rules)
    }

    /// The count for the paths on these arcs, which are by fleet.
    pub fn count(&self, run: &Run<'_>, arcs: &[impl AsRef<[u32]>], rules: &[Rule]) -> Count {
        let (problem, formulation) = (run.problem, run.formulation);
        let mut sum = ArcSum { is_directed: matches!(self, Self::Arc(..)), ..ArcSum::default() };
        let mut declared = FxHashMap::default();
        match *self {
            Self::Together(a, b) => return Count::Together(a, b),
            Self::Above(gauge, threshold) => {
                return Count::Above(gauge, f64::from_bits(threshold), rules.to_vec());
            }
            Self::Prefix(fleet, ref arcs) => {
                return Count::Prefix(Prefix { fleet: fleet as usize, arcs: arcs.clone() });
            }
            Self::Free(variable) => sum.free.push((variable, 1.0)),
            Self::Declared(start, end) => {
                declared.extend(problem.terms(Sum { start, end }).iter().map(|term| (term.quantity, term.coefficient)));
                let free = formulation.free.iter().zip(0..);
                sum.free.extend(free.filter_map(|(variable, position)| {
                    Some((position, *declared.get(&Quantity::Variable(variable.id))?))
                }));
            }
            _ => {}
        }
        for (fleet, arcs) in arcs.iter().map(AsRef::as_ref).enumerate() {
            run.effort.add(15 * arcs.len() as u64);
            let network = &formulation.fleets[fleet].network;
            let weight = |arc: u32| {
                let arc = arc as usize;
                if network.is_silent[arc] { 0.0 } else { self.weight(formulation, (fleet, arc), &declared) }
            };
            // A count that tells a path from its reverse would end the symmetry, and branch to little effect.
            let mirror = network.mirror.as_ref().filter(|mirror| match self {
                Self::Arc(..) | Self::ArcPair(..) | Self::Paths(_) | Self::Free(_) => false,
                Self::Declared(..) => !mirror.preserves(
                    network,
                    &(0..network.arc_count() as u32).map(weight).collect::<Vec<_>>(),
                    Some(1.0),
                ),
                _ => !mirror.keeps_stops,
            });
            for &arc in arcs {
                let total = weight(arc) + mirror.map_or(0.0, |mirror| weight(mirror.arcs[arc as usize]));
                sum.arcs.extend((total != 0.0).then_some((fleet as u32, arc, total)));
            }
        }
        sum.arcs.sort_unstable_by_key(|term| (term.0, term.1));
        Count::Sum(Arc::new(sum))
    }

    #[inline]
    fn weight(
        &self,
        formulation: &Formulation,
        (fleet, arc): (usize, usize),
        declared: &FxHashMap<Quantity, f64>,
    ) -> f64 {
        let network = &formulation.fleets[fleet].network;
        let is_own = |own: Option<u32>| own.is_none_or(|own| own as usize == fleet);
        let entered = || sites_along(network, arc).skip(1);
        let count = match *self {
            Self::Declared(..) => {
                return quantities(formulation, fleet, arc)
                    .filter_map(|(quantity, factor)| Some(declared.get(&quantity)? * factor))
                    .sum();
            }
            Self::Paths(own) => usize::from(is_own(own) && network.head(arc) == SINK),
            Self::Entries(ref sets) | Self::Runs(ref sets) => usize::from(enters(network, arc, sets)),
            Self::Stops => entered().filter(|&site| formulation.sites.is_stop(site)).count(),
            Self::Visits(site, own) if is_own(own) => entered().filter(|&other| other == site).count(),
            Self::Edge(a, b) if network.arcs.stops[arc].is_empty() => {
                let ends = (network.sites[network.tail(arc)], network.sites[network.head(arc)]);
                usize::from(ends == (a, b) || ends == (b, a))
            }
            Self::Edge(a, b) => edges_along(network, arc).filter(|&edge| edge == (a, b)).count(),
            Self::NewEdges(ref old) => {
                usize::from(edges_along(network, arc).any(|edge| old.binary_search(&edge).is_err()))
            }
            Self::ArcPair(own, chosen) if is_own(Some(own)) => usize::from(
                arc as u32 == chosen || network.mirror.as_ref().is_some_and(|mirror| mirror.arcs[arc] == chosen),
            ),
            Self::Arc(own, chosen) => usize::from(is_own(Some(own)) && arc as u32 == chosen),
            _ => 0,
        };
        count as f64
    }
}
