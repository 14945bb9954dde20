//! Counts how often each technique has really acted, so that tests can tell that they have reached it.

use std::ops::Index;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use strum::{IntoStaticStr, VariantArray};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Technique {
    Contraction,
    Symmetry,
    /// The symmetry of graphs that differ only in their sets has fixed a variable.
    AlikeGraphs,
    BinaryResources,
    /// Exact pricing has asked labels to have the time for all their deliveries.
    DeliveryDeadlines,
    /// Exact pricing has let labels dominate others with more open requests.
    SkippedDeliveries,
    Slope,
    ResourceSums,
    /// Choices have been restated as max-plus resources.
    Reduction,
    TradeOffs,
    OpenSpans,
    /// The search has been on trips in place of journeys.
    Trips,
    OverlapCuts,
    /// Trips that the fleet cannot drive together have been cut off.
    TripConflicts,
    /// Exact pricing has ignored the secondary resources.
    ResourceRelaxation,
    KnapsackDp,
    /// Exact pricing at a share of the duals has given a bound.
    EarlyBound,
    /// Phase 1 has proved a node infeasible.
    PhaseOne,
    LazyRows,
    NgGrowth,
    CapacityCuts,
    KPathCuts,
    RankOneCuts,
    /// Reduced costs have removed an arc.
    Fixing,
    /// A node has gone on with a pool.
    Enumeration,
    PoolThinning,
    /// Cbc has closed a node that has a pool.
    PoolMip,
    /// Cbc has decided a model with no graph.
    PlainMip,
    /// The search by regions has had a solution of the whole.
    Regions,
    /// A search within a false gap has ended.
    FalseGap,
    /// An idle worker has dived while the node went on.
    DiveBesideNode,
    Branching,
    PoolBranching,
    /// A node has been rebuilt from its decisions.
    ColdStart,
    /// A node has got its warm start back from a batch.
    Unpacking,
}

#[derive(Debug)]
pub(crate) struct Counters([AtomicU64; Technique::VARIANTS.len()]);

impl Default for Counters {
    fn default() -> Self {
        Self(Tally::default().0.map(AtomicU64::new))
    }
}

impl Counters {
    /// Counts the technique if it `has_acted`.
    pub fn note(&self, technique: Technique, has_acted: bool) {
        if has_acted {
            self.0[technique as usize].fetch_add(1, Relaxed);
        }
    }

    pub fn counts(&self) -> Tally {
        Tally(self.0.each_ref().map(|count| count.load(Relaxed)))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tally([u64; Technique::VARIANTS.len()]);

impl Default for Tally {
    fn default() -> Self {
        Self([0; _])
    }
}

impl Index<Technique> for Tally {
    type Output = u64;

    fn index(&self, technique: Technique) -> &u64 {
        &self.0[technique as usize]
    }
}
