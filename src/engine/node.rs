//! A node of the search tree: its decisions, and what has been worked out under them.

use std::sync::Arc;

use super::Switch;
use super::branching::Count;
use super::column::{Column, PathRef};
use super::effort::Work;
use super::master::{RowIndex, Snapshot};
use super::ng::NgSets;
use super::pricing::{Graphs, Pool, Subgraph};
use super::row::{Row, RowKind};
use super::rule::Rule;
use super::run::Run;
use super::tuning::TUNING;
use crate::coin::BasisStatus;
use crate::presolve::Transfer;

/// A count and its bounds.
pub(super) type Decision = (Count, (f64, f64));

#[derive(Debug)]
pub(super) struct Node {
    /// Its place in the order in which the tree got its nodes, from 1.
    pub number: u64,
    pub bound: f64,
    pub depth: u32,
    pub scope: Scope,
    /// The rows hold the decisions, but for those that remove arcs or enumerated paths.
    pub master: Snapshot,
    pub graphs: Graphs,
    /// Once present, it holds all the paths that the node still needs.
    pub pool: Option<Pool>,
    pub history: History,
}

/// The part of a node's solutions that a heuristic looks at. The nodes of the search itself have all.
#[derive(Clone, Debug, Default)]
pub(super) struct Scope {
    /// The work of the heuristic's own thread at which it gives up.
    pub deadline: Option<Work>,
    /// Paths that every solution has, and how often. They have left the rows and the cost.
    pub fixed: Vec<(Arc<Column>, u64)>,
}

impl Scope {
    pub fn is_whole(&self) -> bool {
        self.deadline.is_none() && self.fixed.is_empty()
    }

    /// The most that the rest of a solution may cost.
    pub fn cutoff(&self, run: &Run<'_>) -> f64 {
        let spent: f64 = self.fixed.iter().map(|(column, count)| column.cost * *count as f64).sum();
        run.cutoff() - spent
    }

    /// Offers the fixed paths together with these. Says whether they are a solution.
    pub fn offer<'c>(
        &'c self,
        run: &Run<'_>,
        columns: impl IntoIterator<Item = (&'c Column, u64)>,
        free: &[f64],
    ) -> bool {
        run.offer_columns(self.fixed.iter().map(|(column, count)| (&**column, *count)).chain(columns), free)
    }
}

/// What a node and its ancestors have tried.
#[derive(Clone, Copy, Debug)]
pub(super) struct History {
    /// The gaps below which fixing and enumeration are tried again, and the widest that a trial has listed.
    pub fixing_gap: f64,
    pub enumeration_gap: f64,
    pub listed_gap: f64,
    /// What the last strong branching was worth, as a rise in both children.
    pub branching_gain: Option<f64>,
    /// The work of exact pricing before there were rank-1 cuts, and in the last round.
    pub easiest_pricing: Work,
    pub last_pricing: Work,
    pub has_rank_one: bool,
    pub uses_arc_memory: bool,
    /// Pricing has been too hard for more rank-1 cuts.
    pub is_saturated: bool,
}

impl Node {
    pub fn root(run: &Run<'_>) -> Self {
        let formulation = run.formulation;
        let rows = (0..formulation.rows.len()).filter(|&row| !formulation.rows[row].is_lazy);
        let rows = rows.map(|row| (Arc::new(Row::model(formulation, row)), BasisStatus::BASIC)).collect();
        let subgraphs = formulation.fleets.iter().map(|fleet| Arc::new(Subgraph::whole(fleet))).collect();
        let ng = NgSets::new(formulation, if run.has(Switch::EmptyNg) { 0 } else { TUNING.ng_size });
        Self {
            number: 0,
            bound: f64::NEG_INFINITY,
            depth: 0,
            scope: Scope::default(),
            master: Snapshot { rows, ..Snapshot::default() },
            graphs: Graphs { subgraphs, ng: Arc::new(ng), rules: Vec::new() },
            pool: formulation.fleets.is_empty().then(|| Pool::new(formulation, &[])),
            history: History {
                fixing_gap: f64::INFINITY,
                enumeration_gap: f64::INFINITY,
                listed_gap: 0.0,
                uses_arc_memory: run.has(Switch::ArcMemory),
                is_saturated: false,
                has_rank_one: false,
                easiest_pricing: 0,
                last_pricing: 0,
                branching_gain: None,
            },
        }
    }

    /// A copy with only the paths for which `keep` holds, as far as they are listed.
    pub fn filtered(&self, keep: impl Fn(PathRef<'_>) -> bool) -> Self {
        let mut master = self.master.clone();
        master.columns.retain(|(column, _)| keep(column.path()));
        let pool = self.pool.as_ref().map(|pool| pool.filtered(|member| keep(pool.path(member))));
        Self { master, pool, graphs: self.graphs.clone(), scope: self.scope.clone(), ..*self }
    }

    /// The count is whole in every solution, so its two children between them keep all. A count of zero with positive
    /// weights bans its arcs.
    pub fn child(&self, run: &Run<'_>, (count, (lower, upper)): Decision) -> Self {
        let formulation = run.formulation;
        let is_ban = upper == 0.0;
        let mut child = match &count {
            &Count::Together(a, b) => {
                self.with_rule(run, if is_ban { Rule::Apart(a, b) } else { Rule::Together(a, b) })
            }
            &Count::Above(gauge, threshold, _) => {
                let (floor, limit) = if is_ban { (f64::NEG_INFINITY, threshold) } else { (threshold, f64::INFINITY) };
                self.with_rule(run, Rule::Window(gauge, Transfer { gain: 0.0, floor, limit }))
            }
            Count::Sum(sum) if is_ban && sum.free.is_empty() && sum.arcs.iter().all(|term| term.2 > 0.0) => {
                let mut graphs = self.graphs.clone();
                for terms in sum.arcs.chunk_by(|a, b| a.0 == b.0) {
                    let fleet = terms[0].0 as usize;
                    let is_kept = |arc| terms.binary_search_by_key(&arc, |term| term.1).is_err();
                    graphs.subgraphs[fleet] =
                        Arc::new(graphs.subgraphs[fleet].filtered(&formulation.fleets[fleet].network, is_kept));
                }
                Self { graphs: graphs.clone(), ..self.filtered(|path| graphs.has_arcs_of(path)) }
            }
            Count::Sum(sum) => self.with_row(Row { lower, upper, kind: RowKind::Sum(sum.clone()) }),
            Count::Prefix(prefix) => self.with_row(Row { lower, upper, kind: RowKind::Prefix(prefix.clone()) }),
        };
        child.depth += 1;
        child
    }

    /// What is left once these paths are in the solution.
    pub fn with_paths(&self, run: &Run<'_>, paths: &[(Arc<Column>, u64)]) -> Self {
        let formulation = run.formulation;
        let mut is_taken = vec![false; formulation.sites.count];
        for site in paths.iter().flat_map(|(column, _)| &column.sites).map(|&site| site as usize) {
            is_taken[site] = formulation.is_exclusive(site as u32);
        }
        let mut rest = self.filtered(|path| path.sites.iter().all(|&site| !is_taken[site as usize]));
        for (subgraph, network) in
            rest.graphs.subgraphs.iter_mut().zip(formulation.fleets.iter().map(|fleet| &fleet.network))
        {
            *subgraph = Arc::new(subgraph.within(network, |site| !is_taken[site as usize]));
        }
        let mut index =
            RowIndex::new(formulation, &rest.master.rows.iter().map(|row| row.0.clone()).collect::<Vec<_>>());
        for (column, count) in paths {
            index.coefficients(column.path(), |row, value| {
                let row = Arc::make_mut(&mut rest.master.rows[row as usize].0);
                (row.lower, row.upper) = (row.lower - value * *count as f64, row.upper - value * *count as f64);
            });
        }
        rest.scope.fixed.extend_from_slice(paths);
        Self { bound: f64::NEG_INFINITY, ..rest }
    }

    /// The same node with its paths listed. From then on all columns are elementary and all cuts have full memory.
    pub fn with_pool(&self, run: &Run<'_>, pool: Pool) -> Self {
        let mut node = Self { pool: Some(pool), ..self.filtered(|_| true) };
        node.master.columns.retain(|(column, _)| column.is_elementary(run.formulation));
        for (row, _) in &mut node.master.rows {
            if let RowKind::RankOne(cut) = &mut Arc::make_mut(row).kind {
                cut.memory = None;
            }
        }
        node.history.branching_gain = None;
        node
    }

    fn with_rule(&self, run: &Run<'_>, rule: Rule) -> Self {
        let mut graphs = self.graphs.clone();
        graphs.rules.push(rule);
        let child = self.filtered(|path| rule.allows(run.formulation, &graphs.rules, path));
        Self { graphs, ..child }
    }

    fn with_row(&self, row: Row) -> Self {
        let mut child = self.filtered(|_| true);
        child.master.rows.push((Arc::new(row), BasisStatus::BASIC));
        child
    }
}
