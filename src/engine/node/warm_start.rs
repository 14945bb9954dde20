//! What has been worked out under a node's decisions: columns, cuts, a basis, fixed arcs, ng-sets and perhaps a pool.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::reduction::ReductionSchedule;
use crate::control::Work;
use crate::engine::master::{RowIndex, Snapshot, first_dual};
use crate::engine::pricing::Pool;
use crate::engine::runtime::{Context, Switch};
use crate::engine::types::{ArcSum, Branch, BranchingExpr, Column, Graphs, PathRef, Row, RowKind, Rule};
use crate::formulation::{ClassId, Formulation, ResourceExtension, RowId, SubproblemId};
use crate::lp::coin::BasisStatus;

/// The sets that each ng-set holds at the root.
const NG_SIZE: usize = 8;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct WarmStart {
    /// Its rows hold the decisions, but for those that remove arcs or are rules.
    pub master: Snapshot,
    pub graphs: Graphs,
    /// Once present, it holds all the paths that the node still needs.
    pub pool: Option<Pool>,
    pub history: History,
}

/// What a node and its ancestors have tried.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct History {
    pub reduction: ReductionSchedule,
    /// What the last strong branching was worth, as a gain in both children.
    pub branching_gain: Option<f64>,
    /// The work of exact pricing before there were rank-1 cuts, and in the last round.
    pub easiest_pricing: Work,
    pub last_pricing: Work,
    pub has_begun: bool,
    /// Overlap cuts no longer gain enough for rounds of their own.
    pub has_settled_overlaps: bool,
    pub has_rank_one: bool,
    pub uses_arc_memory: bool,
    /// Pricing has been too hard for more rank-1 cuts.
    pub is_saturated: bool,
    /// Present if the node was stopped: how far its own rounds had got.
    pub rounds: Option<CutRounds>,
}

/// The rounds of cuts at one node.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct CutRounds {
    /// The LP's value before the last round.
    pub value: Option<f64>,
    /// What the next round is expected to gain, once rank-1 cuts have been tried.
    pub gain: Option<f64>,
    /// Whether rounds have rank-1 cuts, and how many have had them.
    pub has_rank_one: bool,
    pub rank_one_rounds: u32,
}

impl WarmStart {
    pub fn of_root(context: &Context<'_>) -> Self {
        let formulation = context.formulation;
        let rows = (0..formulation.rows.len()).map(RowId::new).filter(|&row| !formulation.rows[row].is_lazy);
        let rows: Vec<_> = rows.map(|row| (Arc::new(Row::model(formulation, row)), BasisStatus::BASIC)).collect();
        let centre = rows.iter().map(|(row, _)| first_dual(formulation, row)).collect();
        Self {
            master: Snapshot { rows, centre, ..Snapshot::default() },
            graphs: Graphs::whole(formulation, if context.has(Switch::EmptyNg) { 0 } else { NG_SIZE }),
            pool: formulation.subproblems.is_empty().then(|| Pool::new(formulation, &[])),
            history: History { uses_arc_memory: context.has(Switch::ArcMemory), ..History::default() },
        }
    }

    /// A copy with only the paths for which `keep` holds, as far as they are listed.
    pub fn filtered(&self, keep: impl Fn(PathRef<'_>) -> bool) -> Self {
        let mut master = self.master.clone();
        master.columns.retain(|(column, _)| keep(column.path()));
        let pool = self.pool.as_ref().map(|pool| pool.filtered(|member| keep(pool.path(member))));
        Self { master, pool, graphs: self.graphs.clone(), history: self.history }
    }

    /// That of a child. The count is whole in every solution, so two siblings between them keep all.
    pub fn under(&self, formulation: &Formulation, branch: &Branch) -> Self {
        let (lower, upper) = branch.decision.side.range();
        let is_ban = upper == 0.0;
        match branch.expr {
            BranchingExpr::Together(a, b) => {
                self.with_rule(formulation, if is_ban { Rule::Apart(a, b) } else { Rule::Together(a, b) })
            }
            BranchingExpr::Above { place, threshold, .. } => {
                let window = match is_ban {
                    true => ResourceExtension { max_input: threshold, ..ResourceExtension::IDENTITY },
                    false => ResourceExtension { lower: threshold, ..ResourceExtension::IDENTITY },
                };
                self.with_rule(formulation, Rule::Window(place, window))
            }
            BranchingExpr::Sum(ref sum) => {
                if is_ban && sum.free.is_empty() && sum.arcs.iter().all(|term| term.weight > 0.0) {
                    self.without_arcs(formulation, sum)
                } else {
                    self.with_row(Row { lower, upper, kind: RowKind::Sum(sum.clone()) })
                }
            }
            BranchingExpr::Prefix(ref prefix) => {
                self.with_row(Row { lower, upper, kind: RowKind::Prefix(prefix.clone()) })
            }
        }
    }

    /// What is left once these paths are in the solution.
    pub fn after_paths(&self, formulation: &Formulation, paths: &[(Arc<Column>, u64)]) -> Self {
        let mut is_taken = vec![false; formulation.classes.count];
        for &class in paths.iter().flat_map(|(column, _)| &column.classes) {
            is_taken[class] = formulation.is_exclusive(class);
        }
        let mut rest = self.within(formulation, |_, class| !is_taken[class]);
        let mut index = RowIndex::new(formulation, &rest.master.row_list());
        for (column, count) in paths {
            index.coefficients(column.path(), |row, value| {
                let row = Arc::make_mut(&mut rest.master.rows[row as usize].0);
                row.lower -= value * *count as f64;
                row.upper -= value * *count as f64;
            });
        }
        rest
    }

    /// A copy whose paths visit only the classes that are open to their subproblem.
    pub fn within(&self, formulation: &Formulation, is_open: impl Fn(SubproblemId, ClassId) -> bool) -> Self {
        let mut part = self.filtered(|path| path.classes.iter().all(|&class| is_open(path.subproblem, class)));
        part.graphs.retain_classes(formulation, is_open);
        part
    }

    /// The same with its paths listed. From then on all columns are elementary and all cuts have full memory.
    pub fn with_pool(&self, formulation: &Formulation, pool: Pool) -> Self {
        let mut warm = Self { pool: Some(pool), ..self.filtered(|_| true) };
        warm.master.columns.retain(|(column, _)| column.is_elementary(formulation));
        for (row, _) in &mut warm.master.rows {
            if let RowKind::RankOne(cut) = &mut Arc::make_mut(row).kind {
                cut.memory = None;
            }
        }
        warm.history.branching_gain = None;
        warm
    }

    fn without_arcs(&self, formulation: &Formulation, banned: &ArcSum) -> Self {
        let mut graphs = self.graphs.clone();
        for subproblem in banned.arcs.chunk_by(|a, b| a.subproblem == b.subproblem).map(|terms| terms[0].subproblem) {
            graphs.retain_arcs(formulation, subproblem, |arc| banned.weight(subproblem, arc).is_none());
        }
        let child = self.filtered(|path| graphs.has_arcs_of(path));
        Self { graphs, ..child }
    }

    fn with_rule(&self, formulation: &Formulation, rule: Rule) -> Self {
        let mut graphs = self.graphs.clone();
        graphs.rules.push(rule);
        let child = self.filtered(|path| rule.allows(formulation, &graphs.rules, path));
        Self { graphs, ..child }
    }

    fn with_row(&self, row: Row) -> Self {
        let mut child = self.filtered(|_| true);
        child.master.rows.push((Arc::new(row), BasisStatus::BASIC));
        child
    }
}
