//! The duals of the master, sorted by how pricing pays them.

use std::sync::Arc;

use crate::engine::types::{ArcSum, Prefix, RankOneCut, Row, RowKind, TimePrices};
use crate::formulation::{Formulation, NetworkArcId, SINK, SubproblemId};
use crate::tolerance::MIN_PENALTY;
use crate::util::bits::BitRows;

pub(crate) struct Prices<'a> {
    pub formulation: &'a Formulation,
    /// What the objective counts for: 1, or 0 in phase 1.
    weight: f64,
    /// The reduced cost of one unit paid by a program.
    pub dependent_cost: f64,
    /// By model row.
    model: Vec<f64>,
    /// The capacity cuts that hold each class.
    capacity_members: BitRows,
    /// For each of those, its bit in `Network::refills` and its dual.
    capacity_cuts: Vec<(u8, f64)>,
    /// All branching rows, whatever their duals.
    pub sums: Vec<(&'a ArcSum, f64)>,
    pub prefixes: Vec<(&'a Prefix, f64)>,
    /// With minus their duals, the largest first.
    pub rank_one: Vec<(&'a RankOneCut, f64)>,
    /// Present if the paths are trips.
    pub times: Option<TimePrices>,
}

impl<'a> Prices<'a> {
    pub fn new(formulation: &'a Formulation, rows: &'a [Arc<Row>], duals: &[f64], weight: f64) -> Self {
        let mut prices = Self {
            formulation,
            weight,
            dependent_cost: weight * formulation.scale.dependent_cost,
            model: vec![0.0; formulation.rows.len()],
            capacity_members: BitRows::default(),
            capacity_cuts: Vec::new(),
            sums: Vec::new(),
            prefixes: Vec::new(),
            rank_one: Vec::new(),
            times: None,
        };
        let mut capacity_sets = Vec::new();
        let mut times = Vec::new();
        for (row, &dual) in rows.iter().zip(duals) {
            match &row.kind {
                &RowKind::Model(position) => {
                    prices.model[position] = dual;
                    prices.dependent_cost -= dual * formulation.rows[position].dependent_cost;
                }
                RowKind::Sum(sum) => prices.sums.push((sum, dual)),
                RowKind::Prefix(prefix) => prices.prefixes.push((prefix, dual)),
                RowKind::Capacity(cut) if dual != 0.0 => {
                    prices.capacity_cuts.push((cut.limit.refill_mask(), dual));
                    capacity_sets.push(&cut.sets);
                }
                RowKind::RankOne(cut) if -dual > MIN_PENALTY => prices.rank_one.push((cut, -dual)),
                &RowKind::Overlap(time) if dual < 0.0 => times.push((time, -dual)),
                RowKind::Capacity(_) | RowKind::RankOne(_) | RowKind::Overlap(_) => {}
            }
        }
        prices.capacity_members = BitRows::new(formulation.classes.count, capacity_sets.len());
        for (cut, sets) in capacity_sets.into_iter().enumerate() {
            sets.iter().for_each(|&set| prices.capacity_members.insert(set.index(), cut));
        }
        prices.times = formulation.vehicles.map(|_| TimePrices::new(times));
        prices.rank_one.sort_by(|a, b| b.1.total_cmp(&a.1));
        prices
    }

    /// Whether a path of the subproblem and its reverse have the same reduced cost, given that its network is symmetric.
    pub fn are_symmetric(&self, subproblem: SubproblemId) -> bool {
        self.sums.iter().all(|(sum, _)| !sum.is_directed)
            && self.prefixes.iter().all(|(prefix, _)| prefix.subproblem != subproblem)
    }

    /// The reduced costs of `arcs`, in an array over all the subproblem's arcs. Prefixes and rank-1 cuts are not in them.
    pub fn arc_costs(&self, subproblem: SubproblemId, arcs: &[NetworkArcId]) -> Vec<f64> {
        let count_row = self.formulation.subproblems[subproblem].count_row;
        let network = &self.formulation.subproblems[subproblem].network;
        let worth =
            |terms: &[(u32, f64)]| terms.iter().map(|&(row, value)| value * self.model[row as usize]).sum::<f64>();
        let mut prizes: Vec<f64> = network.vertex_terms.iter().map(worth).collect();
        // A capacity cut counts each visit, less the arcs that go on with a run.
        for (prize, &class) in prizes.iter_mut().zip(&network.classes) {
            self.capacity_members.for_shared(class as usize, class as usize, |cut| *prize += self.capacity_cuts[cut].1);
        }
        prizes[SINK] += count_row.map_or(0.0, |row| self.model[row]);

        let has_arc_terms = !network.arc_terms.items().is_empty();
        let mut costs = vec![0.0; network.arc_count()];
        for arc in arcs.iter().map(|&arc| arc.index()) {
            let tail = network.tail(arc);
            let head = network.head(arc);
            let mut cost = self.weight * network.arcs.costs[arc] - prizes[head];
            if has_arc_terms {
                cost -= worth(&network.arc_terms[arc]);
            }
            self.capacity_members.for_shared(network.classes[tail] as usize, network.classes[head] as usize, |cut| {
                let (refill, dual) = self.capacity_cuts[cut];
                cost += if network.refills[arc] & refill == 0 { dual } else { 0.0 };
            });
            costs[arc] = cost;
        }
        for &(sum, dual) in self.sums.iter().filter(|(_, dual)| *dual != 0.0) {
            sum.terms_of(subproblem).for_each(|term| costs[term.arc] -= dual * term.weight);
        }
        costs
    }
}
