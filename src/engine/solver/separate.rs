//! Decides which cuts a round gets.

use std::sync::Arc;

use super::NodeSolver;
use crate::engine::cuts::{KPathSeparator, MemoryKind, Support, forbid_cycles, separate_capacity, separate_rank_one};
use crate::engine::effort::Task;
use crate::engine::pricing::Pace;
use crate::engine::row::{RankOneCut, Row, RowKind};
use crate::engine::run::Run;
use crate::engine::separation::variable_values;
use crate::engine::tuning::TUNING;
use crate::engine::{Switch, Technique};

impl NodeSolver<'_, '_> {
    /// Adds cuts or widens the ng-sets, if the solution violates any. Says whether it did.
    pub(super) fn separate(&mut self) -> bool {
        let run = self.run;
        run.effort.during(Task::Cuts, || {
            let support = self.master.support();
            self.master.retain_cuts(|_, is_slack| !is_slack);
            let before = (self.master.snapshot(), self.node.graphs.clone());
            let has_grown = self.grow_ng(&support);
            self.rounds.has_rank_one |= self.node.pool.is_some();
            let (mut k_paths, has_rank_one) = (std::mem::take(&mut self.tools.k_paths), self.rounds.has_rank_one);
            let (mut rank_one, mut cuts) = run.crew.join(
                || if has_rank_one { self.rank_one_cuts(&support, has_grown) } else { Vec::new() },
                || robust_cuts(run, &mut k_paths, &support),
            );
            self.tools.k_paths = k_paths;
            if !has_rank_one && !has_grown && cuts.is_empty() {
                self.rounds.has_rank_one = true;
                rank_one = self.rank_one_cuts(&support, has_grown);
            }
            run.note(Technique::NgGrowth, has_grown);
            run.note(Technique::RankOneCuts, !rank_one.is_empty());
            let robust = cuts.len();
            cuts.extend(rank_one);
            if !has_grown && cuts.is_empty() {
                return false;
            }
            self.checkpoint = (cuts.len() > robust && self.node.pool.is_none()).then_some(before);
            self.master.add_rows(cuts.into_iter().map(Arc::new));
            true
        })
    }

    /// Adds what the user's separator finds violated, and says whether it found any.
    pub(super) fn add_user_cuts(&mut self) -> bool {
        let run = self.run;
        let Some(separation) = &run.settings.separation else { return false };
        let values = variable_values(
            run.formulation,
            run.problem.variables.len(),
            &self.master.support(),
            self.master.free_values(),
        );
        let cuts = run.effort.during(Task::Cuts, || separation.violated(&values));
        if !cuts.is_empty() {
            self.master.add_rows(cuts.iter().map(|cut| Arc::new(cut.row(run.formulation))));
        }
        !cuts.is_empty()
    }

    /// Only paths that repeat no set can show that the model is unbounded. Says whether the others are gone for good.
    pub(super) fn forbid_all_cycles(&mut self) -> bool {
        let (formulation, ng) = (self.run.formulation, Arc::make_mut(&mut self.node.graphs.ng));
        let mut cycles = self.master.columns.iter().filter_map(|column| column.cycles(formulation).next());
        let are_forbidden = cycles.all(|cycle| ng.forbids(cycle) || ng.forbid(formulation, cycle, u64::BITS));
        self.master.retain_columns(|column, _| column.is_elementary(formulation));
        are_forbidden
    }

    fn grow_ng(&mut self, support: &Support) -> bool {
        let formulation = self.run.formulation;
        if support.iter().all(|(column, _)| column.is_elementary(formulation)) {
            return false;
        }
        // Branching is a poor way to get rid of cycles, so the cap gives way as the tree gets deep.
        let cap = self.node.depth + if self.run.has(Switch::NoNgGrowth) { 0 } else { TUNING.most_ng };
        let ng = Arc::make_mut(&mut self.node.graphs.ng);
        let has_grown = forbid_cycles(formulation, ng, support, cap);
        self.master.retain_columns(|column, _| ng.allows(formulation, column));
        has_grown
    }

    fn rank_one_cuts(&mut self, support: &Support, has_ng_grown: bool) -> Vec<Row> {
        let (run, history) = (self.run, self.node.history);
        let paths: f64 = support.iter().map(|(_, value)| value).sum();
        let cyclic = support.iter().filter(|(column, _)| !column.is_elementary(run.formulation));
        // Where cycles cannot be forbidden, rank-1 cuts would only chase them, with ever more states to a label.
        if !has_ng_grown && cyclic.map(|(_, value)| value).sum::<f64>() > TUNING.most_cyclic * paths {
            return Vec::new();
        }
        self.rounds.rank_one_rounds += 1;
        self.node.history.has_rank_one = true;
        if run.has(Switch::NoRankOneCuts) || (history.is_saturated && self.node.pool.is_none()) {
            return Vec::new();
        }
        let visits = support.iter().map(|(column, value)| value * column.sites.len() as f64).sum::<f64>();
        let has_long_paths = visits > TUNING.long_path * paths;
        let kind = match self.node.pool {
            Some(_) => MemoryKind::Full,
            None if history.uses_arc_memory || has_long_paths => MemoryKind::Arcs,
            None => MemoryKind::Vertices,
        };
        let with_larger = self.rounds.rank_one_rounds > 1 || self.node.depth > 0 || kind == MemoryKind::Full;
        let cuts = separate_rank_one(
            run.formulation,
            (support, &self.master.rows),
            (kind, with_larger),
            &mut self.tools.rng,
            run.effort,
        );
        let is_replaced = |old: &RankOneCut| {
            cuts.iter().any(|new| (&new.weights, new.denominator) == (&old.weights, old.denominator))
        };
        self.master.retain_cuts(|row, _| !matches!(&row.kind, RowKind::RankOne(old) if is_replaced(old)));
        cuts.into_iter().map(RankOneCut::into_row).collect()
    }
}

/// The cuts that pricing sees only as costs on arcs.
fn robust_cuts(run: &Run<'_>, k_paths: &mut KPathSeparator, support: &Support) -> Vec<Row> {
    let mut cuts = Vec::new();
    if !run.has(Switch::NoCapacityCuts) {
        cuts.extend(separate_capacity(run.formulation, support, run.effort));
        run.note(Technique::CapacityCuts, !cuts.is_empty());
    }
    if !run.has(Switch::NoKPathCuts) {
        let found = k_paths.separate(run.formulation, support, run.effort);
        run.note(Technique::KPathCuts, !found.is_empty());
        cuts.extend(found);
    }
    cuts
}
