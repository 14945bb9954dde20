//! What the user asks of a run, and the switches that tests and profiling use.

use super::Separation;
use crate::ir::Solution;

#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    /// Stop once the bound is within this fraction of the objective.
    pub gap: f64,
    /// Only solutions at least this good are wanted.
    pub cutoff: Option<f64>,
    /// A solution that has passed `verify`.
    pub start: Option<Solution>,
    pub seed: u64,
    /// Up to 1, the calling thread does all.
    pub threads: usize,
    /// In bytes, for the whole process.
    pub memory_limit: Option<u64>,
    pub separation: Option<Separation>,
    pub root_only: bool,
    pub relax: bool,
    pub switches: Switches,
}

/// Each switch changes how the engine works and never what it answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Switches(u64);

macro_rules! switches {
    ($($(#[$doc:meta])* $switch:ident = $name:literal,)*) => {
        #[derive(Clone, Copy, Debug)]
        pub(crate) enum Switch {
            $($(#[$doc])* $switch,)*
        }

        impl Switches {
            /// The names that `with` accepts.
            pub const NAMES: &[&str] = &[$($name,)*];
        }
    };
}

switches! {
    NoSimd = "no-simd",
    ForwardOnly = "forward-only",
    NoSmoothing = "no-smoothing",
    NoProximal = "no-proximal",
    NoDenseSimplex = "no-dense-simplex",
    NoJointDominance = "no-joint-dominance",
    NoSymmetry = "no-symmetry",
    NoContraction = "no-contraction",
    NoFlags = "no-flags",
    NoSlope = "no-slope",
    NoTables = "no-tables",
    NoHeuristicPricing = "no-heuristic-pricing",
    NoResourceRelaxation = "no-resource-relaxation",
    /// Start from empty ng-sets, so that even tiny models have cycles.
    EmptyNg = "empty-ng",
    NoNgGrowth = "no-ng-growth",
    NoCapacityCuts = "no-capacity-cuts",
    NoKPathCuts = "no-k-path-cuts",
    NoRankOneCuts = "no-rank-one-cuts",
    ArcMemory = "arc-memory",
    NoFixing = "no-fixing",
    NoEnumeration = "no-enumeration",
    /// Hand every small pool to Cbc.
    PoolMip = "pool-mip",
    NoStrongBranching = "no-strong-branching",
    /// Branch on the last resort at the top of the tree.
    PrefixesFirst = "prefixes-first",
    NoHeuristics = "no-heuristics",
    NoRoutingSearch = "no-routing-search",
    /// Dive even where the routing search has found solutions.
    EagerHeuristics = "eager-heuristics",
    /// Share even the smallest labeling among the threads.
    EagerThreads = "eager-threads",
    NoPoolSeeding = "no-pool-seeding",
    NoNewEdgeBranching = "no-new-edge-branching",
    NoPathCosts = "no-path-costs",
    NoBigMTightening = "no-big-m-tightening",
    /// Take no verdict from Cbc.
    NoCbc = "no-cbc",
    /// Cut the hashes of enumeration short, so that they collide.
    WeakHashes = "weak-hashes",
    /// Repeat each call of exact pricing without each of its speed-ups, and report the times.
    Race = "race",
}

impl Switches {
    /// These switches and the named one, if there is one of that name.
    pub fn with(self, name: &str) -> Option<Self> {
        let position = Self::NAMES.iter().position(|&known| known == name)?;
        Some(Self(self.0 | 1 << position))
    }

    pub fn and(self, switch: Switch) -> Self {
        Self(self.0 | 1 << switch as u32)
    }

    pub fn has(self, switch: Switch) -> bool {
        self.0 >> switch as u32 & 1 != 0
    }
}
