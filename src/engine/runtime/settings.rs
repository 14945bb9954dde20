//! What the user asks of a run, and the switches that tests and profiling use.

use enumset::{EnumSet, EnumSetType};
use strum::{EnumString, IntoStaticStr};

use super::callback::UserCuts;
use crate::ir::Solution;
use crate::presolve::Techniques;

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
    /// In bytes, for all that the process holds beyond `host_memory`.
    pub memory_limit: Option<u64>,
    pub host_memory: u64,
    pub node_limit: Option<u64>,
    pub logs_rounds: bool,
    pub keeps_master: bool,
    pub user_cuts: Option<UserCuts>,
    pub root_only: bool,
    pub relax: bool,
    /// Write a certificate, and use only the arguments that its checker can follow.
    pub certify: bool,
    pub switches: Switches,
}

impl Settings {
    pub fn presolve_techniques(&self) -> Techniques {
        let switches = self.switches;
        Techniques {
            no_contraction: switches.contains(Switch::NoContraction),
            no_symmetry: switches.contains(Switch::NoSymmetry),
            no_binaries: switches.contains(Switch::NoBinaryResources),
            no_slope: switches.contains(Switch::NoSlope),
            no_sums: switches.contains(Switch::NoResourceSums),
            no_big_m: switches.contains(Switch::NoBigMTightening) || self.relax,
            no_trips: switches.contains(Switch::NoTrips) || self.relax,
            // A separator's rows need not be symmetric.
            no_alike_graphs: switches.contains(Switch::NoAlikeGraphs) || self.relax || self.user_cuts.is_some(),
            only_checkable: self.certify,
        }
    }
}

pub(crate) type Switches = EnumSet<Switch>;

/// Each switch changes how the engine works and never what it answers.
#[derive(Debug, EnumSetType, EnumString, IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Switch {
    NoSimd,
    ForwardOnly,
    NoSmoothing,
    NoProximal,
    /// Give even the smallest pool a proximal phase.
    EagerProximal,
    NoDenseSimplex,
    NoJointDominance,
    NoSymmetry,
    NoAlikeGraphs,
    NoContraction,
    NoBinaryResources,
    NoDeliveryDeadlines,
    NoSkippedDeliveries,
    NoSlope,
    NoResourceSums,
    /// Leave all choices to the labels.
    NoReduction,
    NoPartialDominance,
    NoTrips,
    NoKnapsackDp,
    NoHeuristicPricing,
    NoResourceRelaxation,
    /// Start from empty ng-sets, so that even tiny models have cycles.
    EmptyNg,
    NoNgGrowth,
    NoCapacityCuts,
    NoKPathCuts,
    NoRankOneCuts,
    ArcMemory,
    NoFixing,
    NoEnumeration,
    /// Hand every small pool to Cbc.
    PoolMip,
    NoStrongBranching,
    /// Branch on the last resort at the top of the tree.
    PrefixesFirst,
    NoHeuristics,
    NoLocalSearch,
    /// Do at once what otherwise waits for a long run: dives, the false gap and the early bound.
    EagerHeuristics,
    NoRegions,
    /// Begin by regions on even the smallest problem.
    EagerRegions,
    /// Share even the smallest labeling among the threads, and have them dive from the start.
    EagerThreads,
    NoPoolSeeding,
    NoNewEdgeBranching,
    NoPathCosts,
    NoEarlyBound,
    NoBigMTightening,
    /// Take no verdict from Cbc.
    NoCbc,
    /// Cut the hashes of enumeration short, so that they collide.
    WeakHashes,
    /// Rebuild every other node from its decisions.
    DropWarmStarts,
    /// Put the warm start of each open node on disk.
    EagerSpill,
}

impl Switch {
    pub fn name(self) -> &'static str {
        self.into()
    }
}
