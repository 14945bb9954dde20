//! Decides which cuts a round gets.

use std::sync::Arc;

use super::NodeSolver;
use crate::engine::cuts::{KPathSeparator, MemoryKind, forbid_cycles, separate_capacity, separate_rank_one};
use crate::engine::runtime::{Context, Switch, Task, Technique};
use crate::engine::types::{RankOneCut, Row, RowKind, Support, variable_values};

/// The most sets that an ng-set grows to at the root. The SIMD filter sees 32.
const MAX_NG: u32 = 20;

/// No rank-1 cuts are separated while more than this share of the paths has cycles that cannot be forbidden.
const MAX_CYCLIC: f64 = 0.2;

/// The least violation of an overlap cut, in vehicles.
const MIN_OVERLAP: f64 = 0.05;

/// With more visits to a path, rank-1 cuts get memories of arcs, as those of vertices would cover most of the graph.
const LONG_PATH: f64 = 20.0;

impl NodeSolver<'_, '_> {
    /// Adds cuts or widens the ng-sets, if the solution violates any. Says whether it did.
    pub(super) fn separate(&mut self) -> bool {
        let context = self.context;
        context.work.during(Task::Cuts, || {
            let support = self.master.support();
            self.master.retain_cuts(|_, is_slack| !is_slack);
            let before = (self.master.snapshot(), self.node.warm.graphs.clone());
            let has_grown = self.grow_ng(&support);
            self.rounds.has_rank_one |= self.has_pool();
            let mut k_paths = std::mem::take(&mut self.worker.k_paths);
            let has_rank_one = self.rounds.has_rank_one;
            let (mut rank_one, mut cuts) = context.workers.join(
                || if has_rank_one { self.rank_one_cuts(&support, has_grown) } else { Vec::new() },
                || robust_cuts(context, &mut k_paths, &support),
            );
            self.worker.k_paths = k_paths;
            cuts.extend(self.overlap_cuts(MIN_OVERLAP));
            if let Some((prover, _)) = self.certifying() {
                cuts.retain(|cut| prover.admits(cut));
            }
            if !has_rank_one && !has_grown && cuts.is_empty() {
                self.rounds.has_rank_one = true;
                rank_one = self.rank_one_cuts(&support, has_grown);
            }
            context.note(Technique::NgGrowth, has_grown);
            context.note(Technique::RankOneCuts, !rank_one.is_empty());
            let robust = cuts.len();
            cuts.extend(rank_one);
            if !has_grown && cuts.is_empty() {
                return false;
            }
            self.rollback = (cuts.len() > robust && !self.has_pool()).then_some(before);
            self.master.add_rows(cuts.into_iter().map(Arc::new));
            true
        })
    }

    /// Adds what the user's separator finds violated, and says whether it found any.
    pub(super) fn add_user_cuts(&mut self) -> bool {
        let context = self.context;
        let Some(user_cuts) = &context.settings.user_cuts else { return false };
        let values = variable_values(
            context.formulation,
            context.problem.variables.len(),
            &self.master.support(),
            self.master.free_values(),
        );
        let cuts = context.work.during(Task::Cuts, || user_cuts.violated(&values));
        if !cuts.is_empty() {
            self.master.add_rows(cuts.iter().map(|cut| Arc::new(cut.row(context.formulation))));
        }
        !cuts.is_empty()
    }

    /// Only paths that repeat no set can show that the model is unbounded. Says whether the others are gone for good.
    pub(super) fn forbid_all_cycles(&mut self) -> bool {
        let formulation = self.context.formulation;
        let ng = Arc::make_mut(&mut self.node.warm.graphs.ng);
        let mut cycles = self.master.columns.iter().filter_map(|column| column.cycles(formulation).next());
        let are_forbidden = cycles.all(|cycle| ng.forbids(cycle) || ng.forbid(formulation, cycle, u64::BITS));
        self.master.retain_columns(|column, _| column.is_elementary(formulation));
        are_forbidden
    }

    fn grow_ng(&mut self, support: &Support) -> bool {
        let formulation = self.context.formulation;
        if support.iter().all(|(column, _)| column.is_elementary(formulation)) {
            return false;
        }
        // Branching is a poor way to get rid of cycles, so the cap gives way as the tree gets deep.
        let cap = self.node.depth() + if self.context.has(Switch::NoNgGrowth) { 0 } else { MAX_NG };
        let ng = Arc::make_mut(&mut self.node.warm.graphs.ng);
        let has_grown = forbid_cycles(formulation, ng, support, cap);
        self.master.retain_columns(|column, _| ng.allows(formulation, column));
        has_grown
    }

    fn rank_one_cuts(&mut self, support: &Support, has_ng_grown: bool) -> Vec<Row> {
        let context = self.context;
        let history = self.node.warm.history;
        let paths: f64 = support.iter().map(|(_, value)| value).sum();
        let cyclic = support.iter().filter(|(column, _)| !column.is_elementary(context.formulation));
        // Where cycles cannot be forbidden, rank-1 cuts would only chase them, with ever more states to a label.
        if !has_ng_grown && cyclic.map(|(_, value)| value).sum::<f64>() > MAX_CYCLIC * paths {
            return Vec::new();
        }
        self.rounds.rank_one_rounds += 1;
        self.node.warm.history.has_rank_one = true;
        if context.has(Switch::NoRankOneCuts) || (history.is_saturated && !self.has_pool()) {
            return Vec::new();
        }
        let visits = support.iter().map(|(column, value)| value * column.classes.len() as f64).sum::<f64>();
        let has_long_paths = visits > LONG_PATH * paths;
        let kind = match self.node.warm.pool {
            Some(_) => MemoryKind::Full,
            None if history.uses_arc_memory || has_long_paths => MemoryKind::Arcs,
            None => MemoryKind::Vertices,
        };
        let with_larger = self.rounds.rank_one_rounds > 1 || self.node.depth() > 0 || kind == MemoryKind::Full;
        let cuts = separate_rank_one(
            context.formulation,
            support,
            &self.master.rows,
            kind,
            with_larger,
            &mut self.worker.rng,
            context.work,
        );
        let is_replaced = |old: &RankOneCut| {
            cuts.iter().any(|new| (&new.weights, new.denominator) == (&old.weights, old.denominator))
        };
        self.master.retain_cuts(|row, _| !matches!(&row.kind, RowKind::RankOne(old) if is_replaced(old)));
        cuts.into_iter().map(RankOneCut::into_row).collect()
    }
}

/// The cuts that pricing sees only as costs on arcs.
fn robust_cuts(context: &Context<'_>, k_paths: &mut KPathSeparator, support: &Support) -> Vec<Row> {
    let mut cuts = Vec::new();
    if !context.has(Switch::NoCapacityCuts) {
        cuts.extend(separate_capacity(context.formulation, support, context.work));
        context.note(Technique::CapacityCuts, !cuts.is_empty());
    }
    if !context.has(Switch::NoKPathCuts) {
        let found = k_paths.separate(context.formulation, support, context.work);
        context.note(Technique::KPathCuts, !found.is_empty());
        cuts.extend(found);
    }
    cuts
}
