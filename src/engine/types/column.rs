//! Paths as columns of the master.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::span::{Span, TimePrices};
use crate::formulation::{ClassId, Formulation, Network, NetworkArcId, SINK, SubproblemId};
use crate::ir::{GraphId, SetId};
use crate::util::sparse::mix;

/// The columns in use, with their values.
pub(crate) type Support = [(Arc<Column>, f64)];

/// A feasible source-to-sink path. Until the ng-sets forbid it, it may visit a set more than once.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Column {
    pub subproblem: SubproblemId,
    pub arcs: Box<[NetworkArcId]>,
    /// Those of the inner vertices.
    pub classes: Box<[ClassId]>,
    pub cost: f64,
    /// The part of the cost that depends on resources, before it is scaled. `cost` includes it.
    pub dependent_cost: f64,
    /// Present if the path is a trip.
    pub span: Option<Span>,
    /// Keeps a column from entering an LP twice. A collision only keeps one out, and no bound rests on the LP's columns.
    pub hash: u64,
}

/// What the coefficients of a path depend on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PathRef<'a> {
    pub subproblem: SubproblemId,
    pub arcs: &'a [NetworkArcId],
    pub classes: &'a [ClassId],
    pub dependent_cost: f64,
    pub span: Option<Span>,
}

/// A path as the classes of its inner vertices, which is all that a heuristic needs.
#[derive(Clone, Debug)]
pub(crate) struct Route {
    pub subproblem: SubproblemId,
    pub classes: Vec<ClassId>,
}

impl Route {
    /// `None` if presolve has dropped the graph.
    pub fn along(formulation: &Formulation, graph: GraphId, sets: impl Iterator<Item = SetId>) -> Option<Self> {
        let subproblem =
            formulation.subproblem_ids().find(|&id| formulation.subproblems[id].graphs.contains(&graph))?;
        Some(Self { subproblem, classes: sets.map(|set| ClassId(set.0)).collect() })
    }
}

impl PathRef<'_> {
    /// The arcs that rows may count: all but the repeatable ones.
    pub fn counted_arcs(self, formulation: &Formulation) -> impl Iterator<Item = NetworkArcId> {
        let is_repeatable = &formulation.network(self.subproblem).is_repeatable;
        self.arcs.iter().copied().filter(|&arc| !is_repeatable[arc])
    }
}

impl Column {
    /// `None` if the path breaks a resource limit.
    pub fn new(formulation: &Formulation, subproblem: SubproblemId, arcs: &[impl Copy + Into<u32>]) -> Option<Self> {
        let network = formulation.network(subproblem);
        let dependent_cost = network.replay(arcs)?;
        let arcs: Box<[_]> = arcs.iter().map(|&arc| NetworkArcId(arc.into())).collect();
        let heads = arcs.iter().map(|arc| network.head(arc.index()));
        let cost: f64 = arcs.iter().map(|&arc| network.arcs.costs[arc]).sum();
        Some(Self {
            subproblem,
            classes: heads.filter(|&head| head != SINK).map(|head| network.class(head)).collect(),
            cost: cost + formulation.scale.dependent_cost * dependent_cost,
            dependent_cost,
            span: None,
            hash: arcs.iter().fold(mix(subproblem.0.into()), |hash, arc| mix(hash ^ u64::from(arc.0))),
            arcs,
        })
    }

    /// The path as a trip. It must have no span yet.
    pub fn during(self, span: Span) -> Self {
        Self { span: Some(span), hash: mix(self.hash ^ span.start.to_bits()), ..self }
    }

    pub fn at_best_time(self, network: &Network, prices: &TimePrices) -> Self {
        let (span, _) = prices.cheapest(network.timing(&self.arcs));
        self.during(span)
    }

    pub fn path(&self) -> PathRef<'_> {
        let Self { subproblem, dependent_cost, span, .. } = *self;
        PathRef { subproblem, arcs: &self.arcs, classes: &self.classes, dependent_cost, span }
    }

    pub fn route(&self) -> Route {
        Route { subproblem: self.subproblem, classes: self.classes.to_vec() }
    }

    /// The stretches from one visit of a set to the next, both included.
    pub fn cycles(&self, formulation: &Formulation) -> impl Iterator<Item = &[ClassId]> {
        let classes = formulation.classes;
        let visits = self.classes.iter().enumerate().filter(move |&(_, &class)| classes.is_set(class));
        visits.filter_map(|(end, set)| {
            let start = self.classes[..end].iter().rposition(|earlier| earlier == set)?;
            Some(&self.classes[start..=end])
        })
    }

    pub fn is_elementary(&self, formulation: &Formulation) -> bool {
        self.cycles(formulation).next().is_none()
    }
}
