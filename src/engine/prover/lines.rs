//! Turns the logs of a search into the lines of a certificate, depth first.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use vrpmc_check::format::{self, Claim, Count, Cut, Dual, Duals, Line, Memory, NgSet, RankOne};

use super::{Draft, Prover};
use crate::engine::runtime::Inequality;
use crate::engine::types::{
    ArcMemory, BranchingExpr, DualPoint, NgSets, NodeLog, Prefix, Reasoning, Reduction, Row, RowKind, Side,
};
use crate::formulation::{ClassId, Formulation, NetworkArcId};
use crate::ir::SetId;

pub(super) struct Translator<'a> {
    prover: &'a Prover<'a>,
    formulation: &'a Formulation,
    claim: Claim,
    lines: Vec<Line>,
    /// The decisions from the root to the node at hand.
    branches: Vec<(BranchingExpr, Side)>,
    /// The positions of what the lines so far have defined.
    cuts: FxHashMap<Cut, u32>,
    memories: FxHashMap<*const NgSets, u32>,
    assumptions: FxHashMap<String, u32>,
}

impl<'a> Translator<'a> {
    pub fn new(prover: &'a Prover<'a>, formulation: &'a Formulation, claim: Claim) -> Self {
        let (lines, branches, cuts, memories, assumptions) = Default::default();
        Self { prover, formulation, claim, lines, branches, cuts, memories, assumptions }
    }

    /// A node whose own bound is above the threshold is a leaf, whatever the search did after it had found that.
    pub fn draft(mut self, logs: &[NodeLog], threshold: f64) -> Draft {
        let mut stack = vec![(0, 0)];
        while let Some((position, depth)) = stack.pop() {
            let Reasoning { branch, reductions, best, children } = &*logs[position].reasoning();
            self.branches.truncate(depth);
            self.branches.extend(branch.clone());
            if let Some((_, point, reduced)) = best.as_ref().filter(|best| best.0 > threshold) {
                self.reduce(&reductions[..*reduced]);
                let duals = self.duals(point);
                self.lines.push(Line::Leaf(duals));
                continue;
            }
            self.reduce(reductions);
            let first = logs[children.start].reasoning().branch.clone();
            self.lines.push(match first.expect("a node within the threshold has children") {
                (BranchingExpr::Prefix(prefix), _) if children.len() == 1 => Line::Ban(prefix_of(&prefix)),
                (expr, side) => Line::Branch { count: self.count(&expr), at_most: side.range().1 as i64 },
            });
            stack.extend(children.clone().rev().map(|child| (child, self.branches.len())));
        }
        Draft { claim: self.claim, lines: self.lines }
    }

    fn reduce(&mut self, reductions: &[(Reduction, DualPoint)]) {
        let ids = |arcs: &[NetworkArcId]| arcs.iter().map(|arc| arc.0).collect::<Vec<u32>>();
        for (position, (reduction, point)) in reductions.iter().enumerate() {
            // The same duals list the paths next, which leaves out those arcs anyway.
            let is_implied = matches!(reductions.get(position + 1), Some((Reduction::Enumerate(_), _)));
            if matches!(reduction, Reduction::Fix(arcs) if is_implied || arcs.iter().all(Vec::is_empty)) {
                continue;
            }
            let duals = self.duals(point);
            self.lines.push(match reduction {
                Reduction::Fix(arcs) => Line::Fix { duals, legs: arcs.iter().map(|arcs| ids(arcs)).collect() },
                Reduction::Enumerate(paths) => Line::Enumerate {
                    duals,
                    paths: paths.iter().map(|paths| paths.iter().map(ids).collect()).collect(),
                },
                Reduction::Thin => Line::Thin(duals),
            });
        }
    }

    fn count(&self, expr: &BranchingExpr) -> Count {
        match expr {
            BranchingExpr::Sum(sum) => Count::Sum {
                legs: sum.arcs.iter().map(|term| (term.subproblem.0, term.arc.0, term.weight as i32)).collect(),
                variables: sum
                    .free
                    .iter()
                    .map(|&(at, weight)| (self.formulation.free[at as usize].id, weight as i64))
                    .collect(),
            },
            BranchingExpr::Prefix(prefix) => Count::Prefix(prefix_of(prefix)),
            BranchingExpr::Together(..) | BranchingExpr::Above { .. } => unreachable!("it is not checkable"),
        }
    }

    /// Writes the lines that define their cuts and their memory, if those are new.
    fn duals(&mut self, point: &DualPoint) -> Duals {
        let memory = point.ng.as_ref().map(|ng| self.memory(ng));
        let mut duals = Duals { memory, ray: point.is_ray, ..Duals::default() };
        for (row, dual) in &point.duals {
            let dual = dual / self.formulation.scale.factor.abs() * self.prover.relaxation.rows.denominator() as f64;
            match &row.kind {
                // The checker keeps the limits on the number of paths, and does not price them.
                &RowKind::Model(id) => {
                    let dual = Dual::Double(dual * self.formulation.rows[id].scale);
                    duals.rows.extend(self.prover.rows[id].map(|position| (position, dual)));
                }
                RowKind::Sum(sum) if sum.user_cut.is_some() => {
                    duals.rows.extend(sum.user_cut.iter().map(|cut| (self.assumption(cut), Dual::Double(dual))));
                }
                RowKind::Sum(_) | RowKind::Prefix(_) => {
                    duals.branches.extend(self.depth(row).map(|depth| (depth, Dual::Double(dual))))
                }
                RowKind::Overlap(_) => unreachable!("a certifying run keeps to journeys"),
                RowKind::Capacity(cut) => {
                    duals.cuts.extend(self.prover.runs(cut, row.lower).map(|cut| (self.cut(cut), dual)))
                }
                RowKind::RankOne(cut) => {
                    let cut = Cut::RankOne(RankOne {
                        numerators: cut.weights.iter().map(|&(set, numerator)| (SetId(set.0), numerator)).collect(),
                        denominator: cut.denominator,
                        memory: cut.memory.as_ref().map(memory_of).unwrap_or_default(),
                    });
                    duals.cuts.push((self.cut(cut), dual));
                }
            }
        }
        duals
    }

    /// That of the decision which a row enforces.
    fn depth(&self, row: &Row) -> Option<u32> {
        let is_own = |(expr, side): &(BranchingExpr, Side)| match (expr, &row.kind) {
            (BranchingExpr::Sum(own), RowKind::Sum(sum)) => side.range() == row.bounds() && own == sum,
            (BranchingExpr::Prefix(own), RowKind::Prefix(prefix)) => own == prefix && side.range() == row.bounds(),
            _ => false,
        };
        self.branches.iter().position(is_own).map(|depth| depth as u32)
    }

    fn cut(&mut self, cut: Cut) -> u32 {
        let next = self.cuts.len() as u32;
        *self.cuts.entry(cut).or_insert_with_key(|cut| {
            self.lines.push(Line::Cut(cut.clone()));
            next
        })
    }

    fn memory(&mut self, ng: &Arc<NgSets>) -> u32 {
        let next = self.memories.len() as u32;
        *self.memories.entry(Arc::as_ptr(ng)).or_insert_with(|| {
            let sets = (0..self.formulation.classes.sets).map(ClassId::new).filter(|&set| ng.bit(set) != 0);
            let own = |set: ClassId| NgSet {
                set: SetId(set.0),
                bit: ng.bit(set).ilog2() as u8,
                memory: memory_of(ng.memory(set)),
            };
            self.lines.push(Line::Memory(sets.map(own).collect()));
            next
        })
    }

    fn assumption(&mut self, cut: &Inequality) -> u32 {
        let mut terms: Vec<_> = cut.terms.iter().map(|(&variable, &coefficient)| (variable, coefficient)).collect();
        terms.sort_by_key(|term| term.0);
        let row = format::Row::Assumption { terms, lower: cut.lower, upper: cut.upper };
        *self.assumptions.entry(format!("{row:?}")).or_insert_with(|| {
            self.claim.rows.push(row);
            self.claim.rows.len() as u32 - 1
        })
    }
}

fn memory_of(memory: &ArcMemory) -> Memory {
    let classes = memory.classes().iter().map(|class| class.0).collect();
    Memory { classes, pairs: memory.pairs().map(|(a, b)| (a.0, b.0)).collect() }
}

fn prefix_of(prefix: &Prefix) -> format::Prefix {
    format::Prefix { network: prefix.subproblem.0, legs: prefix.arcs.iter().map(|arc| arc.0).collect() }
}
