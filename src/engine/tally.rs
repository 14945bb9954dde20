//! Tally how often each technique has really acted, so that tests can tell that they have reached it.

use std::ops::Index;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

macro_rules! techniques {
    ($($(#[$doc:meta])* $technique:ident = $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub(crate) enum Technique {
            $($(#[$doc])* $technique,)*
        }

        impl Technique {
            pub const ALL: [Self; [$($name,)*].len()] = [$(Self::$technique,)*];

            #[cfg(test)]
            pub fn name(self) -> &'static str {
                [$($name,)*][self as usize]
            }
        }
    };
}

techniques! {
    Contraction = "contraction",
    Symmetry = "symmetry",
    Flags = "flags",
    Slope = "slope",
    /// Exact pricing has ignored the secondary resources.
    ResourceRelaxation = "resource-relaxation",
    Tables = "tables",
    /// Phase 1 has proved a node infeasible.
    PhaseOne = "phase-one",
    LazyRows = "lazy-rows",
    NgGrowth = "ng-growth",
    CapacityCuts = "capacity-cuts",
    KPathCuts = "k-path-cuts",
    RankOneCuts = "rank-one-cuts",
    /// Reduced costs have removed an arc.
    Fixing = "fixing",
    /// A node has gone on with a pool.
    Enumeration = "enumeration",
    PoolThinning = "pool-thinning",
    /// Cbc has closed a node that has a pool.
    PoolMip = "pool-mip",
    /// Cbc has decided a model with no graph.
    PlainMip = "plain-mip",
    /// A search within a false gap has ended.
    FalseGap = "false-gap",
    Branching = "branching",
    PoolBranching = "pool-branching",
}

#[derive(Debug, Default)]
pub(crate) struct Counters([AtomicU64; Technique::ALL.len()]);

impl Counters {
    /// Tally the technique if it `has_acted`.
    pub fn note(&self, technique: Technique, has_acted: bool) {
        if has_acted {
            self.0[technique as usize].fetch_add(1, Relaxed);
        }
    }

    pub fn counts(&self) -> Tally {
        Tally(self.0.each_ref().map(|count| count.load(Relaxed)))
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally([u64; Technique::ALL.len()]);

impl Index<Technique> for Tally {
    type Output = u64;

    fn index(&self, technique: Technique) -> &u64 {
        &self.0[technique as usize]
    }
}
