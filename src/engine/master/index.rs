//! Finds the coefficients of a path in many rows at once.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::engine::types::{ArcTerm, PathRef, Row, RowKind};
use crate::formulation::{Formulation, NetworkArcId, RowId, SubproblemId};
use crate::util::bits::{BitRows, ones};
use crate::util::lists::Lists;
use crate::util::sparse::Accumulator;

type Terms = SmallVec<[(u32, f64); 2]>;

const ABSENT: u32 = u32::MAX;

pub(crate) struct RowIndex<'a> {
    formulation: &'a Formulation,
    rows: Vec<Arc<Row>>,
    /// By model row: its position among `rows`. Empty if none is there.
    model: Vec<u32>,
    by_arc: FxHashMap<(SubproblemId, NetworkArcId), Terms>,
    prefixes: Vec<u32>,
    /// The overlap cuts, with their times.
    overlaps: Vec<(u32, f64)>,
    /// The capacity cuts that hold each class.
    capacity_members: BitRows,
    /// For each of those, its row and its bit in `Network::refills`.
    capacity_cuts: Vec<(u32, u8)>,
    /// By class: the rank-1 cuts that hold it, with its share of their denominators.
    rank_one: Lists<(u32, f64)>,
    sum: Accumulator,
    shares: Accumulator,
    entries: Vec<(u32, f64)>,
}

impl<'a> RowIndex<'a> {
    pub fn new(formulation: &'a Formulation, rows: &[Arc<Row>]) -> Self {
        let capacity_count = rows.iter().filter(|row| matches!(row.kind, RowKind::Capacity(_))).count();
        let mut index = Self {
            formulation,
            rows: rows.to_vec(),
            model: Vec::new(),
            by_arc: FxHashMap::default(),
            prefixes: Vec::new(),
            overlaps: Vec::new(),
            capacity_members: BitRows::new(formulation.classes.count, capacity_count),
            capacity_cuts: Vec::new(),
            rank_one: Lists::default(),
            sum: Accumulator::new(rows.len()),
            shares: Accumulator::new(rows.len()),
            entries: Vec::new(),
        };
        let mut shares = Vec::new();
        for (row, position) in rows.iter().zip(0..) {
            match &row.kind {
                &RowKind::Model(row) => {
                    index.model.resize(formulation.rows.len(), ABSENT);
                    index.model[row] = position;
                }
                RowKind::Sum(sum) => {
                    for &ArcTerm { subproblem, arc, weight } in &sum.arcs {
                        index.by_arc.entry((subproblem, arc)).or_default().push((position, weight));
                    }
                }
                RowKind::Prefix(_) => index.prefixes.push(position),
                &RowKind::Overlap(time) => index.overlaps.push((position, time)),
                RowKind::Capacity(cut) => {
                    cut.sets
                        .iter()
                        .for_each(|&set| index.capacity_members.insert(set.index(), index.capacity_cuts.len()));
                    index.capacity_cuts.push((position, cut.limit.refill_mask()));
                }
                RowKind::RankOne(cut) => shares.extend(cut.weights.iter().map(|&(set, numerator)| {
                    (set.index(), (position, f64::from(numerator) / f64::from(cut.denominator)))
                })),
            }
        }
        index.rank_one = Lists::grouped(formulation.classes.count, shares.iter().copied());
        index
    }

    /// The path's coefficients that are not zero, with their rows.
    pub fn entries(&mut self, path: PathRef<'_>) -> &[(u32, f64)] {
        let mut entries = std::mem::take(&mut self.entries);
        entries.clear();
        self.coefficients(path, |row, value| entries.push((row, value)));
        self.entries = entries;
        &self.entries
    }

    /// Visits the rows in which the path's coefficient is not zero.
    pub fn coefficients(&mut self, path: PathRef<'_>, visit: impl FnMut(u32, f64)) {
        let network = &self.formulation.subproblems[path.subproblem].network;
        if !self.model.is_empty() {
            self.add_model_terms(path);
        }
        for &arc in path.arcs {
            if let Some(terms) = (!self.by_arc.is_empty()).then(|| self.by_arc.get(&(path.subproblem, arc))).flatten() {
                terms.iter().for_each(|&(row, weight)| self.sum.add(row, weight));
            }
            let arc = arc.index();
            let tail = network.classes[network.tail(arc)] as usize;
            let head = network.classes[network.head(arc)] as usize;
            let members = self.capacity_members.row(tail).iter().zip(self.capacity_members.row(head));
            for (word, (&of_tail, &of_head)) in members.enumerate() {
                for bit in ones(if network.refills[arc] == 0 { of_head & !of_tail } else { of_head }) {
                    let (row, refill) = self.capacity_cuts[64 * word + bit];
                    if of_tail >> bit & 1 == 0 || network.refills[arc] & refill != 0 {
                        self.sum.add(row, 1.0);
                    }
                }
            }
            self.rank_one[head].iter().for_each(|&(row, share)| self.shares.add(row, share));
        }
        self.shares.drain(|row, share| {
            if let (true, RowKind::RankOne(cut)) = (share > 0.99, &self.rows[row as usize].kind) {
                self.sum.add(row, cut.coefficient(path.classes));
            }
        });
        for &row in &self.prefixes {
            if matches!(&self.rows[row as usize].kind, RowKind::Prefix(prefix) if prefix.begins(self.formulation, path))
            {
                self.sum.add(row, 1.0);
            }
        }
        if let Some(span) = path.span {
            self.overlaps.iter().filter(|own| span.contains(own.1)).for_each(|&(row, _)| self.sum.add(row, 1.0));
        }
        self.sum.drain(visit);
    }

    fn add_model_terms(&mut self, path: PathRef<'_>) {
        let subproblem = &self.formulation.subproblems[path.subproblem];
        let mut add = |row: RowId, value| {
            if self.model[row] != ABSENT {
                self.sum.add(self.model[row], value);
            }
        };
        for arc in path.arcs.iter().map(|&arc| arc.index()) {
            let terms = subproblem.network.vertex_terms[subproblem.network.head(arc)]
                .iter()
                .chain(&subproblem.network.arc_terms[arc]);
            terms.for_each(|&(row, value)| add(RowId(row), value));
        }
        subproblem.count_row.into_iter().for_each(|row| add(row, 1.0));
        if path.dependent_cost != 0.0 {
            self.formulation
                .rows
                .iter()
                .enumerate()
                .for_each(|(row, model)| add(RowId::new(row), model.dependent_cost * path.dependent_cost));
        }
    }

    /// For each free variable, its terms in the rows.
    pub fn free_terms(&self) -> Lists<(u32, f64)> {
        let in_model = self.formulation.free.iter().enumerate().flat_map(|(position, variable)| {
            let rows = variable.terms.iter().filter_map(|&(row, value)| Some((*self.model.get(row as usize)?, value)));
            rows.filter(|&(row, _)| row != ABSENT).map(move |term| (position, term))
        });
        let in_sums = self.rows.iter().zip(0..).flat_map(|(row, position)| {
            let terms = if let RowKind::Sum(sum) = &row.kind { &sum.free[..] } else { &[] };
            terms.iter().map(move |&(variable, weight)| (variable as usize, (position, weight)))
        });
        Lists::grouped(self.formulation.free.len(), in_model.chain(in_sums))
    }
}
