//! The intermediate representation of vrpmc: a model with its data filled in, as plain arrays. [`verify`] checks a
//! solution against it.
//!
//! The crate has no parser, no solver and no C++, so that a checker can stand on it. It serves the other crates of its
//! workspace, and its items change with them.

#![forbid(unsafe_code)]

mod choices;
mod curve;
pub mod file;
mod graph;
mod index;
mod names;
pub mod number;
mod reduce;
pub mod rounded;
pub mod tolerance;
pub mod verify;

use serde::{Deserialize, Serialize};

pub use choices::{Choices, Latest, Unsupported};
pub use curve::{Curve, interpolate};
use file::extended;
pub use graph::*;
pub use index::*;
pub use names::Names;
pub use reduce::reduce;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Problem {
    #[serde(skip)]
    pub names: Names,
    #[serde(skip)]
    pub places: Vec<Place>,
    pub graphs: Vec<Graph>,
    pub variables: Vec<Variable>,
    pub packing_sets: Vec<PackingSet>,
    pub constraints: Vec<Constraint>,
    pub sense: Sense,
    /// At least one; the first matters most.
    pub objectives: Vec<Objective>,
    /// What the objectives that are written as sums add up.
    #[serde(skip)]
    pub objective_parts: Vec<ObjectivePart>,
    #[serde(skip)]
    pub branching: Vec<Branching>,
    /// The terms of all linear expressions.
    pub terms: Vec<Term>,
}

impl Problem {
    pub fn terms(&self, sum: Sum) -> &[Term] {
        &self.terms[sum.start as usize..sum.end as usize]
    }

    /// Whether it has coordinates, and all are longitudes and latitudes.
    pub fn is_geographic(&self) -> bool {
        let mut placed = self.places.iter().filter(|place| place.coordinates.is_some()).peekable();
        placed.peek().is_some() && placed.all(|place| place.is_geographic)
    }

    pub fn graph(&self, graph: GraphId) -> &Graph {
        &self.graphs[graph.index()]
    }
}

/// A table row that some vertex stands for.
#[derive(Clone, Debug)]
pub struct Place {
    /// The row's id, unquoted.
    pub id: String,
    /// Whether the data gave the id as a number, so that results do too.
    pub id_is_number: bool,
    /// Equal for the rows of one table.
    pub table: usize,
    /// The row's position in its table, from 0.
    pub row: usize,
    /// East and north, for maps.
    pub coordinates: Option<(f64, f64)>,
    /// Whether those are a longitude and a latitude.
    pub is_geographic: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Variable {
    #[serde(skip)]
    pub name: NameId,
    #[serde(with = "extended")]
    pub lower: f64,
    #[serde(with = "extended")]
    pub upper: f64,
    pub integer: bool,
    /// Equal to its total over the chosen paths; otherwise free.
    pub mapped: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PackingSet {
    #[serde(skip)]
    pub name: NameId,
    /// At most one visit in each path, rather than in the whole solution.
    pub per_path: bool,
}

/// What linear expressions are made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Quantity {
    Variable(VariableId),
    Visits(SetId),
    Paths(GraphId),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Term {
    pub quantity: Quantity,
    /// Finite and not zero.
    pub coefficient: f64,
}

/// A range of `Problem::terms`, in which no quantity comes twice.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Sum {
    pub start: u32,
    pub end: u32,
}

/// `lower <= sum <= upper`; either end may be infinite, and the sum may be empty.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Constraint {
    #[serde(skip)]
    pub name: NameId,
    pub sum: Sum,
    #[serde(with = "extended")]
    pub lower: f64,
    #[serde(with = "extended")]
    pub upper: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Sense {
    #[default]
    Minimize,
    Maximize,
}

impl Sense {
    /// The factor that turns the objective into one to minimise.
    pub fn sign(self) -> f64 {
        match self {
            Sense::Minimize => 1.0,
            Sense::Maximize => -1.0,
        }
    }
}

/// `constant + cost_factor * cost + sum`, as written.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Objective {
    pub constant: f64,
    /// Never rewards cost: at least 0 when minimising, at most 0 when maximising.
    pub cost_factor: f64,
    pub sum: Sum,
}

/// One term of an objective, as the model writes it.
#[derive(Clone, Debug)]
pub struct ObjectivePart {
    pub text: String,
    pub rank: usize,
    pub constant: f64,
    pub cost_factor: f64,
    pub terms: Vec<Term>,
}

/// One `branch` statement.
#[derive(Clone, Debug)]
pub struct Branching {
    pub name: NameId,
    pub priority: i64,
    pub rule: BranchingRule,
}

#[derive(Clone, Debug)]
pub enum BranchingRule {
    /// Sums that are whole in every solution: whole coefficients on integer quantities.
    Sums(Vec<Sum>),
    /// The positions of integer variables.
    Variables(std::ops::Range<usize>),
    Together(Vec<SetId>),
    Consumption(Vec<(GraphId, ResourceId)>),
}

/// A multiset of paths and the values of the free variables.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Solution {
    pub paths: Vec<Path>,
    /// Those left out are zero.
    pub free_values: Vec<(VariableId, f64)>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Path {
    pub graph: GraphId,
    pub arcs: Vec<ArcId>,
    pub count: u64,
    /// The amount for each `Wait`, `Start` and `Recharge` that it runs, in order. Those left out at the end are zero.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub choices: Vec<f64>,
}

impl Path {
    /// A path that chooses nothing.
    pub fn new(graph: GraphId, arcs: Vec<ArcId>, count: u64) -> Self {
        Self { graph, arcs, count, choices: Vec::new() }
    }
}
