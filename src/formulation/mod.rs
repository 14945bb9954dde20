//! The problem as the engine solves it: networks to price, and the rows and free variables of the master. Presolve
//! builds it from the IR.

mod binaries;
mod choices;
mod classes;
mod extension;
mod index;
mod network;
mod program;
mod resource_model;
mod scale;
mod stage;
mod symmetry;
mod trips;

use crate::ir::{GraphId, NameId, SetId, VariableId};
use crate::tolerance::{DERIVED_LIMIT, MIN_ROUNDOFF};
use crate::util::lists::Lists;

pub(crate) use binaries::{BinaryResources, Bits, Delivery, Flip};
pub(crate) use choices::{Leeway, Scheme, schedule};
pub(crate) use classes::VertexClasses;
pub(crate) use extension::{ResourceDependency, ResourceExtension};
pub(crate) use index::{ClassId, NetworkArcId, RowId, SubproblemId};
pub(crate) use network::{ArcParts, Arcs, Network, NetworkResource, Role, SINK, SOURCE, Window};
pub(crate) use program::Instruction;
pub(crate) use resource_model::{CouplingCost, ResourceModel, Slope, can_concatenate, dominates};
pub(crate) use scale::{Scale, row_scale};
pub(crate) use stage::{KeptValue, LexicographicStage};
pub(crate) use symmetry::Symmetry;
pub(crate) use trips::Trips;

/// Minimise the cost of paths and free variables, subject to the rows. No path repeats a set.
#[derive(Clone, Debug)]
pub(crate) struct Formulation {
    pub subproblems: Vec<Subproblem>,
    pub classes: VertexClasses,
    pub sets: Vec<SetFacts>,
    /// Their terms are with the networks and the free variables. They include one visit at most to each set.
    pub rows: Vec<ModelRow>,
    pub free: Vec<FreeVariable>,
    pub scale: Scale,
    pub capacities: Vec<Capacity>,
    pub path_costs: PathCosts,
    /// By set: what a visit gains if that dwarfs the other costs, and else zero. Steps and temperatures are sized without it.
    pub large_prizes: Vec<f64>,
    /// The sets nearest to each set, nearest first.
    pub neighbours: Lists<u32>,
    /// Present if some graphs differ only in their sets. By set: its counterpart in the first of those graphs.
    pub first_sets: Option<Vec<ClassId>>,
    /// How many free variables have been fixed at 0, since their solutions are images of others.
    pub fixed_by_symmetry: usize,
    /// Present if the paths are journeys that can be taken apart.
    pub trips: Option<Box<Trips>>,
    /// Present if the paths are such trips: how many may be under way at once.
    pub vehicles: Option<usize>,
}

impl Formulation {
    pub fn network(&self, subproblem: SubproblemId) -> &Network {
        &self.subproblems[subproblem].network
    }

    pub fn subproblem_ids(&self) -> impl Iterator<Item = SubproblemId> + use<> {
        (0..self.subproblems.len()).map(SubproblemId::new)
    }

    /// The sets that every solution visits exactly once.
    pub fn partitioned_sets(&self) -> impl Iterator<Item = ClassId> {
        (0..self.classes.sets).map(ClassId::new).filter(|&set| self.sets[set].is_partitioned())
    }

    /// Whether the class is a set that a solution need not visit.
    pub fn is_optional(&self, class: impl Into<u32>) -> bool {
        self.sets.get(class.into() as usize).is_some_and(|set| !set.is_required)
    }

    /// Whether the class is a set that only one path may visit.
    pub fn is_exclusive(&self, class: impl Into<u32>) -> bool {
        self.sets.get(class.into() as usize).is_some_and(|set| !set.per_path)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct SetFacts {
    /// Each path may visit it once; otherwise only one path may.
    pub per_path: bool,
    /// Every solution visits it.
    pub is_required: bool,
}

impl SetFacts {
    /// Whether every solution visits the set exactly once.
    pub fn is_partitioned(self) -> bool {
        self.is_required && !self.per_path
    }
}

#[derive(Clone, Debug)]
pub(crate) struct ModelRow {
    pub origin: RowOrigin,
    /// The power of two by which the row has been multiplied.
    pub scale: f64,
    pub lower: f64,
    pub upper: f64,
    /// What one unit paid by a program adds to the row.
    pub dependent_cost: f64,
    /// Left out of the LP until it is violated.
    pub is_lazy: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RowOrigin {
    /// A position in `Problem::constraints`.
    Constraint(usize),
    /// The rank of an earlier objective, which must keep its value.
    Objective(usize),
    /// The limits of a mapped variable.
    Bounds(VariableId),
    /// It limits nothing, and stands for the rows that the user's separator may add.
    Watched(VariableId),
    /// One visit at most.
    Set(SetId),
    /// It is the subproblem's `count_row`.
    Paths(SubproblemId),
}

#[derive(Clone, Debug)]
pub(crate) struct FreeVariable {
    pub id: VariableId,
    pub lower: f64,
    pub upper: f64,
    pub integer: bool,
    pub cost: f64,
    pub terms: Vec<(u32, f64)>,
}

/// A network with the model's graphs that it stands for, which are identical.
#[derive(Clone, Debug)]
pub(crate) struct Subproblem {
    pub network: Network,
    pub graphs: Vec<GraphId>,
    pub min_paths: f64,
    /// The declared limit, or less where the rows imply it; it may be infinite.
    pub max_paths: f64,
    /// The row that holds the declared limits, if there are any.
    pub count_row: Option<RowId>,
    /// Whether some best solution has only paths that visit a packing set which no other path may visit. The search
    /// is then for such a one.
    pub always_packs: bool,
}

/// Sets that a path visits one after another, over arcs that refill nothing, have demands of at most 1 in all.
#[derive(Clone, Debug)]
pub(crate) struct Capacity {
    pub name: NameId,
    /// By set; zero for a set that a solution need not visit.
    pub demands: Vec<f64>,
}

impl Capacity {
    pub fn total_demand(&self) -> f64 {
        self.demands.iter().sum()
    }
}

/// What the arcs show of the cost of a solution by themselves.
#[derive(Clone, Debug, Default)]
pub(crate) struct PathCosts {
    /// The least cost for each number of paths, from none. Empty if nothing is known.
    pub by_paths: Vec<f64>,
    /// No solution has fewer paths.
    pub min_paths: usize,
    /// No solution costs less. Its round-off has not been taken off.
    pub least: Option<f64>,
}

impl PathCosts {
    /// The most paths of a solution that costs at most `cutoff`, in which every path packs a set.
    pub fn max_paths_within(&self, cutoff: f64) -> f64 {
        let costs = &self.by_paths;
        let affordable = costs.partition_point(|&cost| {
            cost.is_finite() && cost <= cutoff + MIN_ROUNDOFF + DERIVED_LIMIT * cost.abs().max(costs[0].abs())
        });
        if costs.is_empty() { f64::INFINITY } else { affordable.saturating_sub(1) as f64 }
    }
}
