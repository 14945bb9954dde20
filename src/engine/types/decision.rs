//! Branching decisions in the ids of the IR, so that they can be stored, sent and checked without the networks.
//!
//! A graph stands also for those that presolve has found identical to it.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::branching_expr::BranchingExpr;
use super::row::{ArcSum, ArcTerm, Prefix};
use super::rule::{ResourceAtSet, Rule};
use crate::engine::runtime::Context;
use crate::formulation::{ClassId, Formulation, NetworkArcId, Role, SOURCE, Subproblem, SubproblemId};
use crate::ir::{ArcId, GraphId, ResourceId, SetId, VariableId, VertexId};
use crate::util::shared::Shared;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Decision {
    /// Two siblings share it.
    #[serde(with = "serde_with::As::<Shared>")]
    pub count: Arc<Count>,
    pub side: Side,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Side {
    AtMost(f64),
    AtLeast(f64),
}

/// Something that is whole in every solution within the cutoff.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Count {
    /// A weighted sum of free variables, and of how often the paths take some legs.
    Sum { legs: Vec<(GraphId, Leg, f64)>, variables: Vec<(VariableId, f64)> },
    /// The paths that begin with these legs, repeatable ones apart.
    Prefix { graph: GraphId, legs: Vec<Leg> },
    /// The paths that visit both sets. At least one means that no path visits just one.
    Together(SetId, SetId),
    /// The paths that leave the set with more than the threshold, for a stock with its sign reversed. At least one means
    /// that the resource is raised to the threshold there.
    Above { graph: GraphId, resource: ResourceId, set: SetId, threshold: f64 },
}

/// A stretch of a path, which is one arc of a network.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Leg {
    /// The set at which it starts, which may lie on the arc before.
    from: Option<SetId>,
    arcs: SmallVec<[ArcId; 4]>,
    /// Where there is no arc: the vertex that it enters from the start of the path, or from that set.
    into: Option<VertexId>,
}

/// A decision, together with its form for the node at hand.
#[derive(Clone, Debug)]
pub(crate) struct Branch {
    pub decision: Decision,
    pub expr: BranchingExpr,
}

impl Side {
    pub fn range(self) -> (f64, f64) {
        match self {
            Self::AtMost(upper) => (f64::NEG_INFINITY, upper),
            Self::AtLeast(lower) => (lower, f64::INFINITY),
        }
    }
}

impl Branch {
    /// The two branches that cut a fractional value off.
    pub fn around(context: &Context<'_>, expr: BranchingExpr, value: f64) -> [Self; 2] {
        let count = Arc::new(Count::of(context, &expr));
        [Side::AtMost(value.floor()), Side::AtLeast(value.ceil())]
            .map(|side| Self { decision: Decision { count: count.clone(), side }, expr: expr.clone() })
    }

    /// `rules` are those of the decisions before it. `None` if the formulation lacks something that it speaks of.
    pub fn of(context: &Context<'_>, decision: &Decision, rules: &[Rule]) -> Option<Self> {
        Some(Self { expr: decision.count.to_expr(context, rules)?, decision: decision.clone() })
    }
}

impl Count {
    fn of(context: &Context<'_>, expr: &BranchingExpr) -> Self {
        let formulation = context.formulation;
        let graph = |subproblem: SubproblemId| formulation.subproblems[subproblem].graphs[0];
        match expr {
            BranchingExpr::Sum(sum) => {
                let leg =
                    |term: &ArcTerm| (graph(term.subproblem), Leg::of(context, term.subproblem, term.arc), term.weight);
                let variable = |&(position, weight): &(u32, f64)| (formulation.free[position as usize].id, weight);
                Self::Sum {
                    legs: sum.arcs.iter().map(leg).collect(),
                    variables: sum.free.iter().map(variable).collect(),
                }
            }
            BranchingExpr::Prefix(Prefix { subproblem, arcs }) => Self::Prefix {
                graph: graph(*subproblem),
                legs: arcs.iter().map(|&arc| Leg::of(context, *subproblem, arc)).collect(),
            },
            BranchingExpr::Together(a, b) => Self::Together(SetId(a.0), SetId(b.0)),
            &BranchingExpr::Above { place, threshold, .. } => {
                let Role::Declared(resource) = formulation.network(place.subproblem).resources[place.resource].role
                else {
                    unreachable!("only a declared resource is branched on")
                };
                Self::Above { graph: graph(place.subproblem), resource, set: SetId(place.set.0), threshold }
            }
        }
    }

    fn to_expr(&self, context: &Context<'_>, rules: &[Rule]) -> Option<BranchingExpr> {
        let formulation = context.formulation;
        let subproblem_of =
            |graph: GraphId| formulation.subproblem_ids().find(|&id| formulation.subproblems[id].graphs[0] == graph);
        Some(match *self {
            Self::Sum { ref legs, ref variables } => {
                let mut sum = ArcSum::default();
                for terms in legs.chunk_by(|a, b| a.0 == b.0) {
                    let subproblem = subproblem_of(terms[0].0)?;
                    let arcs = arcs_by_leg(context, subproblem);
                    for (_, leg, weight) in terms {
                        sum.arcs.push(ArcTerm { subproblem, arc: *arcs.get(leg)?, weight: *weight });
                    }
                }
                for &(id, weight) in variables {
                    let position = formulation.free.binary_search_by_key(&id, |variable| variable.id).ok()?;
                    sum.free.push((position as u32, weight));
                }
                sum.sort();
                sum.is_directed = tells_directions_apart(formulation, &sum);
                BranchingExpr::Sum(Arc::new(sum))
            }
            Self::Prefix { graph, ref legs } => {
                let subproblem = subproblem_of(graph)?;
                let by_leg = arcs_by_leg(context, subproblem);
                let arcs = legs.iter().map(|leg| by_leg.get(leg).copied()).collect::<Option<_>>()?;
                BranchingExpr::Prefix(Prefix { subproblem, arcs })
            }
            Self::Together(a, b) => BranchingExpr::Together(ClassId(a.0), ClassId(b.0)),
            Self::Above { graph, resource, set, threshold } => {
                let place = ResourceAtSet::new(formulation, subproblem_of(graph)?, resource, ClassId(set.0))?;
                BranchingExpr::Above { place, threshold, rules: rules.to_vec() }
            }
        })
    }
}

impl Leg {
    fn of(context: &Context<'_>, subproblem: SubproblemId, arc: NetworkArcId) -> Self {
        let Subproblem { network, graphs, .. } = &context.formulation.subproblems[subproblem];
        let graph = context.problem.graph(graphs[0]);
        let tail = network.tail(arc.index());
        let arcs = &network.arcs.origins[arc];
        let into = match tail {
            _ if !arcs.is_empty() => None,
            SOURCE => Some(graph.source),
            _ if network.ends_path(arc) => Some(graph.sink),
            _ => {
                let before = network.incoming[tail].iter().find_map(|&arc| network.arcs.origins[arc as usize].last());
                before.map(|&arc| graph.arc(arc).head)
            }
        };
        let class = network.class(tail);
        Self { from: context.formulation.classes.is_set(class).then_some(SetId(class.0)), arcs: arcs.into(), into }
    }
}

fn arcs_by_leg(context: &Context<'_>, subproblem: SubproblemId) -> FxHashMap<Leg, NetworkArcId> {
    let network = context.formulation.network(subproblem);
    let arcs: FxHashMap<_, _> = network.arc_ids().map(|arc| (Leg::of(context, subproblem, arc), arc)).collect();
    assert_eq!(arcs.len(), network.arc_count(), "each arc of a network is another leg");
    arcs
}

/// A sum that was symmetric on the arcs of its node need not be so on all arcs.
fn tells_directions_apart(formulation: &Formulation, sum: &ArcSum) -> bool {
    formulation.subproblem_ids().any(|subproblem| {
        let network = formulation.network(subproblem);
        network.symmetry.as_ref().is_some_and(|symmetry| {
            let weights: Vec<f64> = network.arc_ids().map(|arc| sum.weight(subproblem, arc).unwrap_or(0.0)).collect();
            !symmetry.preserves(network, &weights, Some(1.0))
        })
    })
}
