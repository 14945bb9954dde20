//! What a run notes about itself for those who study it. No decision reads it, but for the limit on nodes.

use std::sync::Mutex;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use crate::util::locked;

/// What a run has generated, in all its nodes and in its heuristics.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Statistics {
    /// The columns that have entered some master.
    pub columns: u64,
    /// The same for cuts, by family: `capacity`, `k_path`, `rank_one`, `overlap` and `user`.
    pub cuts: Vec<(&'static str, u64)>,
    /// From the start of presolve to the end of the root, if that was reached.
    pub root_seconds: Option<f64>,
}

/// One convergence of column generation at a node.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Round {
    /// Nodes are numbered from 1, as they are made.
    pub node: u64,
    /// The number of its branching decisions.
    pub depth: u32,
    /// The value of the restricted master.
    pub value: f64,
    /// The node's bound.
    pub bound: f64,
    /// The paths in the master.
    pub columns: usize,
    /// The cuts in the master.
    pub cuts: usize,
    /// The arcs that pricing still has.
    pub arcs: usize,
    /// The number of enumerated paths, once there is a pool.
    pub pool: Option<usize>,
}

/// The optimum of the LP relaxation, in the model's names, units and sense. Zeros are left out.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Relaxation {
    /// What the objective gains for each unit by which a row's limit rises. Besides the constraints, there are rows such as
    /// `paths(route)` and `visits(customer[3])`.
    pub duals: Vec<(String, f64)>,
    /// Mapped and free.
    pub variables: Vec<(String, f64)>,
    /// The columns in use.
    pub paths: Vec<FractionalPath>,
}

/// A column of a [`Relaxation`]. As an ng-path it may repeat a packing set.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FractionalPath {
    /// Identical graphs count as the first of them.
    pub graph: String,
    /// How often it is used.
    pub value: f64,
    /// Its coefficient in the objective.
    pub cost: f64,
    /// From the source to the sink.
    pub vertices: Vec<String>,
}

#[derive(Clone, Copy)]
pub(crate) enum CutFamily {
    Capacity,
    KPath,
    RankOne,
    Overlap,
    User,
}

const FAMILIES: [&str; 5] = ["capacity", "k_path", "rank_one", "overlap", "user"];

#[derive(Clone, Debug, Default)]
pub(crate) struct Records {
    pub statistics: Statistics,
    pub relaxation: Option<Relaxation>,
    /// The last master, as an MPS file.
    pub master: Option<String>,
}

pub(crate) struct Journal {
    started: Instant,
    /// Those of the trees of all stages, without the heuristics' own.
    pub nodes: AtomicU64,
    pub columns: AtomicU64,
    cuts: [AtomicU64; FAMILIES.len()],
    /// Those that the observer has not heard of.
    pub rounds: Mutex<Vec<Round>>,
    pub records: Mutex<Records>,
}

impl Journal {
    pub fn new() -> Self {
        let (nodes, columns, cuts, rounds, records) = Default::default();
        Self { started: Instant::now(), nodes, columns, cuts, rounds, records }
    }

    pub fn count_cut(&self, family: CutFamily) {
        self.cuts[family as usize].fetch_add(1, Relaxed);
    }

    /// With ranked objectives, the first root counts.
    pub fn end_root(&self) {
        locked(&self.records).statistics.root_seconds.get_or_insert(self.started.elapsed().as_secs_f64());
    }

    pub fn finish(&self) -> Records {
        let mut records = std::mem::take(&mut *locked(&self.records));
        records.statistics.columns = self.columns.load(Relaxed);
        records.statistics.cuts = FAMILIES.into_iter().zip(self.cuts.iter().map(|count| count.load(Relaxed))).collect();
        records
    }
}
