//! The lines of a certificate. `docs/certificates.md` says what each of them means.

use serde::{Deserialize, Serialize};
use vrpmc_ir::file::extended;
use vrpmc_ir::{GraphId, ResourceId, SetId, Solution, VariableId};

pub const VERSION: u64 = 1;

/// The first line.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Header {
    pub vrpmc_certificate: u64,
    /// The hash of the IR.
    pub problem: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Line {
    Solution(Solution),
    Claim(Claim),
    Memory(Vec<NgSet>),
    Cut(Cut),
    Fix { duals: Duals, legs: Vec<Vec<u32>> },
    Enumerate { duals: Duals, paths: Vec<Vec<Vec<u32>>> },
    Thin(Duals),
    Branch { count: Count, at_most: i64 },
    Ban(Prefix),
    Leaf(Duals),
    Indivisible { row: u32, step: Step },
    End {},
}

/// No solution is better than `bound`. The tree that proves it follows.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Claim {
    /// The objective's rank. With `None`, every solution is worth 0.
    pub objective: Option<usize>,
    /// For minimisation, and without the objective's constant.
    #[serde(with = "extended")]
    pub bound: f64,
    pub step: Option<Step>,
    /// Costs are counted in units of 2 to the power of minus this.
    pub precision: i32,
    pub rows: Vec<Row>,
    pub networks: Vec<Network>,
}

/// A numerator and a denominator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Step(pub u64, pub u64);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Row {
    Constraint(usize),
    /// The limits of a mapped variable.
    Bounds(VariableId),
    /// One visit at most.
    Set(SetId),
    /// An earlier objective is no worse than this, nor than in the solution.
    Objective {
        rank: usize,
        at_most: f64,
    },
    /// A user's cut, which is taken on trust.
    Assumption {
        terms: Vec<(VariableId, f64)>,
        #[serde(with = "extended")]
        lower: f64,
        #[serde(with = "extended")]
        upper: f64,
    },
}

/// How to search some identical graphs. Any choice is valid, but only a good one lets the proof through.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Network {
    pub graphs: Vec<GraphId>,
    /// Whether legs run through the stops.
    pub contracted: bool,
    /// The links of each leg.
    pub legs: Vec<Vec<u32>>,
    /// Nodes that pack nothing, each with its class.
    pub stops: Vec<(u32, u32)>,
    /// The resource that orders the labels.
    pub main: Option<ResourceId>,
    /// The nodes whose visits are counted, to end cycles.
    pub counted: Vec<u32>,
    /// The legs that prefixes pass over.
    pub repeatable: Vec<u32>,
}

/// The legs between two of `classes` are remembered, and those between the classes of a pair, either way round.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Memory {
    pub classes: Vec<u32>,
    pub pairs: Vec<(u32, u32)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NgSet {
    pub set: SetId,
    /// From 0 to 63. Two sets may share a bit if their memories share no class.
    pub bit: u8,
    pub memory: Memory,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Cut {
    RankOne(RankOne),
    Runs(Runs),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RankOne {
    /// By ascending set.
    pub numerators: Vec<(SetId, u8)>,
    pub denominator: u8,
    pub memory: Memory,
}

/// A capacity cut, or with no `capacity` a k-path cut.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Runs {
    /// Ascending.
    pub sets: Vec<SetId>,
    pub at_least: u32,
    /// The resource in each network.
    pub capacity: Option<Vec<Option<ResourceId>>>,
}

/// Something that is whole in every solution.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Count {
    /// Networks, legs and weights, and free whole variables and weights.
    Sum {
        legs: Vec<(u32, u32, i32)>,
        variables: Vec<(VariableId, i64)>,
    },
    Prefix(Prefix),
}

/// The paths that begin with these legs, repeatable ones apart.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Prefix {
    pub network: u32,
    pub legs: Vec<u32>,
}

/// Those that are not zero, each after the position of its row, its cut, or its branch on the way from the root. They
/// are for the costs times the denominator of the step.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Duals {
    pub rows: Vec<(u32, Dual)>,
    pub cuts: Vec<(u32, f64)>,
    pub branches: Vec<(u32, Dual)>,
    /// The position of the `memory` line to use.
    pub memory: Option<u32>,
    /// Whether all costs count as 0.
    pub ray: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Dual {
    Double(f64),
    /// Such as `"-1/3"`.
    Fraction(String),
}
