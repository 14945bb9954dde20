//! The things to branch on: each is a count over paths or a variable, and is whole in every solution.

use std::sync::Arc;

use ordered_float::OrderedFloat;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use strum::EnumDiscriminants;

use crate::engine::runtime::Context;
use crate::engine::types::{ArcSum, ArcTerm, BranchingExpr, Graphs, Prefix, ResourceAtSet, Rule};
use crate::formulation::{ClassId, Formulation, Network, NetworkArcId, Subproblem, SubproblemId};
use crate::ir::{Quantity, SetId, Sum, VariableId};

/// Two classes that follow each other on a path, the lower first.
pub(super) type ClassEdge = [ClassId; 2];

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize, EnumDiscriminants)]
#[strum_discriminants(name(Kind), derive(Hash, Serialize, Deserialize))]
pub(super) enum BranchingObject {
    /// A sum of a `branch` statement, by where its terms start and end.
    Declared {
        start: u32,
        end: u32,
    },
    /// A variable that a `branch` statement names.
    Variable(VariableId),
    /// A position in `Formulation::free`.
    Free(u32),
    /// The paths of one subproblem, or of all.
    Paths(Option<SubproblemId>),
    /// The visits to all stops together.
    Stops,
    /// The visits to all sets that are not required.
    OptionalVisits,
    /// The visits to a class by one subproblem, or by all.
    Visits(ClassId, Option<SubproblemId>),
    /// The flow between two classes in either direction, as the model's graph has it.
    Edge(ClassEdge),
    /// The same, summed over the graphs that differ only in their sets.
    AlikeEdges(ClassEdge),
    /// The arcs into a sorted cluster of sets from outside it.
    Cluster(Vec<ClassId>),
    /// The same for a group that the flows have suggested, not the distances.
    ClosedGroup(Vec<ClassId>),
    /// The arcs that pass some edge which is not among these sorted ones.
    NewEdges(Vec<ClassEdge>),
    /// An arc, with its mirror image if it has one.
    ArcPair(SubproblemId, NetworkArcId),
    Arc(SubproblemId, NetworkArcId),
    /// The paths that visit both sets.
    Together(ClassId, ClassId),
    /// The paths whose least value of a resource is above a threshold.
    Above(ResourceAtSet, OrderedFloat<f64>),
    Prefix(SubproblemId, Vec<NetworkArcId>),
}

/// The classes that an arc passes, from its tail to its head.
pub(super) fn classes_along(network: &Network, arc: NetworkArcId) -> impl Iterator<Item = ClassId> + Clone {
    let [tail, head] = network.end_classes(arc);
    [tail].into_iter().chain(network.arcs.stops[arc].iter().copied().map(ClassId)).chain([head])
}

pub(super) fn edges_along(network: &Network, arc: NetworkArcId) -> impl Iterator<Item = ClassEdge> {
    let classes = classes_along(network, arc);
    classes.clone().zip(classes.skip(1)).map(|(a, b)| [a.min(b), a.max(b)])
}

/// The counterparts of those edges in the first of the graphs that are alike, if any are.
pub(super) fn alike_edges(
    formulation: &Formulation,
    network: &Network,
    arc: NetworkArcId,
) -> impl Iterator<Item = ClassEdge> {
    formulation.first_sets.iter().flat_map(move |firsts| {
        let first = |class: ClassId| firsts.get(class.index()).copied().unwrap_or(class);
        edges_along(network, arc).map(move |edge| edge.map(first)).map(|[a, b]| [a.min(b), a.max(b)])
    })
}

/// Whether an arc leads into a sorted group of sets from outside, or refills the tightest capacity on the way.
pub(super) fn enters(network: &Network, arc: NetworkArcId, sets: &[ClassId]) -> bool {
    let [tail, head] = network.end_classes(arc);
    let is_inside = |class| sets.binary_search(&class).is_ok();
    is_inside(head) && (!is_inside(tail) || network.refills[arc] & 1 != 0)
}

/// What an arc adds to the quantities of the model. Identical graphs count as the first of them.
pub(super) fn quantities(
    formulation: &Formulation,
    subproblem: SubproblemId,
    arc: NetworkArcId,
) -> impl Iterator<Item = (Quantity, f64)> {
    let Subproblem { network, graphs, .. } = &formulation.subproblems[subproblem];
    let [_, head] = network.end_classes(arc);
    let maps =
        network.arcs.maps[arc].iter().map(|&(variable, factor)| (Quantity::Variable(VariableId(variable)), factor));
    let visit = formulation.classes.is_set(head).then_some((Quantity::Visits(SetId(head.0)), 1.0));
    maps.chain(visit).chain(network.ends_path(arc).then_some((Quantity::Paths(graphs[0]), 1.0)))
}

impl BranchingObject {
    /// Whether a certificate can branch on it: it must be a prefix, or a sum with whole weights on whole numbers.
    pub fn is_checkable(&self, context: &Context<'_>, graphs: &Graphs) -> bool {
        let is_whole = |weight: f64| f64::from(weight as i32) == weight;
        let is_whole_variable =
            |&(at, weight): &(u32, f64)| is_whole(weight) && context.formulation.free[at as usize].integer;
        match self {
            Self::Together(..) | Self::Above(..) => false,
            Self::Declared { .. } | Self::Variable(_) => {
                matches!(self.expr_on(context, graphs), BranchingExpr::Sum(sum)
                if sum.arcs.iter().all(|term| is_whole(term.weight)) && sum.free.iter().all(is_whole_variable))
            }
            _ => true,
        }
    }

    /// The expression for all paths of a node.
    pub fn expr_on(&self, context: &Context<'_>, graphs: &Graphs) -> BranchingExpr {
        let arcs: Vec<_> = graphs.subgraphs.iter().map(|subgraph| &subgraph.arcs).collect();
        self.expr(context, &arcs, &graphs.rules)
    }

    /// The expression for the paths on these arcs, which are by subproblem.
    pub fn expr(&self, context: &Context<'_>, arcs: &[impl AsRef<[NetworkArcId]>], rules: &[Rule]) -> BranchingExpr {
        let formulation = context.formulation;
        let mut sum = ArcSum { is_directed: matches!(self, Self::Arc(..)), ..ArcSum::default() };
        let mut declared = FxHashMap::default();
        match *self {
            Self::Together(a, b) => return BranchingExpr::Together(a, b),
            Self::Above(place, threshold) => {
                return BranchingExpr::Above { place, threshold: threshold.0, rules: rules.to_vec() };
            }
            Self::Prefix(subproblem, ref arcs) => {
                return BranchingExpr::Prefix(Prefix { subproblem, arcs: arcs.clone() });
            }
            Self::Free(variable) => sum.free.push((variable, 1.0)),
            Self::Declared { start, end } => {
                let terms = context.problem.terms(Sum { start, end });
                declared.extend(terms.iter().map(|term| (term.quantity, term.coefficient)));
            }
            Self::Variable(variable) => declared.extend([(Quantity::Variable(variable), 1.0)]),
            _ => {}
        }
        for (variable, position) in formulation.free.iter().zip(0..) {
            sum.free.extend(declared.get(&Quantity::Variable(variable.id)).map(|&weight| (position, weight)));
        }
        for (subproblem, arcs) in formulation.subproblem_ids().zip(arcs.iter().map(AsRef::as_ref)) {
            context.work.add(15 * arcs.len() as u64);
            let network = formulation.network(subproblem);
            let weight = |arc: NetworkArcId| {
                if network.is_repeatable[arc] { 0.0 } else { self.weight(formulation, subproblem, arc, &declared) }
            };
            // A count that tells a path from its reverse would end the symmetry, and branch to little effect.
            let symmetry = network.symmetry.as_ref().filter(|symmetry| match self {
                Self::Arc(..) | Self::ArcPair(..) | Self::Paths(_) | Self::Free(_) => false,
                Self::Declared { .. } | Self::Variable(_) => {
                    !symmetry.preserves(network, &network.arc_ids().map(weight).collect::<Vec<_>>(), Some(1.0))
                }
                _ => !symmetry.keeps_stops,
            });
            for &arc in arcs {
                let weight = weight(arc) + symmetry.map_or(0.0, |symmetry| weight(symmetry.image(arc)));
                sum.arcs.extend((weight != 0.0).then_some(ArcTerm { subproblem, arc, weight }));
            }
        }
        sum.sort();
        BranchingExpr::Sum(Arc::new(sum))
    }

    #[inline]
    fn weight(
        &self,
        formulation: &Formulation,
        subproblem: SubproblemId,
        arc: NetworkArcId,
        declared: &FxHashMap<Quantity, f64>,
    ) -> f64 {
        let network = formulation.network(subproblem);
        let is_own = |owner: Option<SubproblemId>| owner.is_none_or(|owner| owner == subproblem);
        let entered = || classes_along(network, arc).skip(1);
        let count = match *self {
            Self::Declared { .. } | Self::Variable(_) => {
                let terms = quantities(formulation, subproblem, arc);
                return terms.filter_map(|(quantity, factor)| Some(declared.get(&quantity)? * factor)).sum();
            }
            Self::Paths(owner) => usize::from(is_own(owner) && network.ends_path(arc)),
            Self::Cluster(ref sets) | Self::ClosedGroup(ref sets) => usize::from(enters(network, arc, sets)),
            Self::Stops => entered().filter(|&class| formulation.classes.is_stop(class)).count(),
            Self::OptionalVisits => entered().filter(|&class| formulation.is_optional(class)).count(),
            Self::Visits(class, owner) if is_own(owner) => entered().filter(|&other| other == class).count(),
            Self::Edge([a, b]) if network.arcs.stops[arc].is_empty() => {
                usize::from([[a, b], [b, a]].contains(&network.end_classes(arc)))
            }
            Self::Edge(edge) => edges_along(network, arc).filter(|&other| other == edge).count(),
            Self::AlikeEdges(edge) => alike_edges(formulation, network, arc).filter(|&other| other == edge).count(),
            Self::NewEdges(ref old) => {
                usize::from(edges_along(network, arc).any(|edge| old.binary_search(&edge).is_err()))
            }
            Self::ArcPair(owner, chosen) if owner == subproblem => {
                usize::from(arc == chosen || network.symmetry.as_ref().is_some_and(|own| own.image(arc) == chosen))
            }
            Self::Arc(owner, chosen) => usize::from(owner == subproblem && arc == chosen),
            _ => 0,
        };
        count as f64
    }
}
