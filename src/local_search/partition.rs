//! Picks routes of the pool that fit together into a cheaper solution.
//!
//! An LP prices the sets. A solution then costs at least the LP's value plus the reduced costs of its routes, which
//! leaves few routes to try in a depth-first search. Side rows are left to the caller.

use ordered_float::OrderedFloat;

use super::tuning::{TUNING, WORK};
use crate::control::{Stop, Work};
use crate::lp::coin::{Lp, LpStatus, Simplex, Vectors};
use crate::util::bits::BitRows;
use crate::util::lists::Lists;

#[derive(Default)]
pub(super) struct Candidates {
    pub subproblems: Vec<usize>,
    pub costs: Vec<f64>,
    pub sets: Lists<u32>,
}

/// A candidate, or the choice to leave an optional set out.
#[derive(Clone, Copy)]
struct Column {
    number: usize,
    reduced_cost: f64,
}

struct CoverSearch<'s> {
    candidates: &'s Candidates,
    limits: &'s [(f64, f64)],
    /// The columns' sets as lists and as bits: first the candidates, then one for each optional set.
    sets: Lists<u32>,
    bits: BitRows,
    /// The columns that are still possible, cheapest first, for one level of the search after another.
    open: Vec<Column>,
    chosen: Vec<usize>,
    driven: Vec<f64>,
    /// By set: how many open columns have it, and the least share of a reduced cost that it must bear.
    tallies: Vec<(u32, f64)>,
    bound: f64,
    cutoff: f64,
    best: Option<Vec<usize>>,
    work: Work,
    budget: Work,
}

/// The cheapest choice below `cutoff` that a bounded search finds. `limits` are the subproblems' numbers of paths, and the
/// candidates must hold a solution.
pub(super) fn cheapest(
    candidates: &Candidates,
    is_required: &[bool],
    limits: &[(f64, f64)],
    cutoff: f64,
    stop: &Stop,
    work: &mut Work,
) -> Option<Vec<usize>> {
    let set_count = is_required.len();
    let mut sets = candidates.sets.clone();
    let mut columns = Vectors::default();
    for (number, sets) in sets.iter().enumerate() {
        let rows = sets.iter().copied().chain([(set_count + candidates.subproblems[number]) as u32]);
        columns.push((0.0, f64::INFINITY), candidates.costs[number], rows.map(|row| (row, 1.0)));
    }
    for set in (0..set_count as u32).filter(|&set| !is_required[set as usize]) {
        sets.push([set]);
        columns.push((0.0, f64::INFINITY), 0.0, [(set, 1.0)]);
    }
    let bounds: Vec<_> = std::iter::repeat_n((1.0, 1.0), set_count).chain(limits.iter().copied()).collect();
    let mut lp = Lp::new(&bounds, &columns);
    let verdict = lp.solve(Simplex::Dual, TUNING.pivots, &|| stop.should_stop());
    let lp_work = WORK.lp + WORK.pivot * (lp.nonzeros() + set_count * set_count / 4) as Work * lp.iterations() as Work;
    *work += lp_work;
    if verdict != LpStatus::Optimal {
        return None;
    }

    let mut bits = BitRows::new(sets.len(), set_count);
    for (number, sets) in sets.iter().enumerate() {
        sets.iter().for_each(|&set| bits.insert(number, set as usize));
    }
    let columns = lp.reduced_costs().iter().enumerate();
    let mut open: Vec<_> = columns.map(|(number, cost)| Column { number, reduced_cost: cost.max(0.0) }).collect();
    open.retain(|column| lp.objective() + column.reduced_cost < cutoff);
    open.sort_by_key(|column| (OrderedFloat(-lp.values()[column.number]), OrderedFloat(column.reduced_cost)));
    let mut search = CoverSearch {
        candidates,
        limits,
        sets,
        bits,
        open,
        chosen: Vec::new(),
        driven: vec![0.0; limits.len()],
        tallies: vec![(0, 0.0); set_count],
        bound: lp.objective(),
        cutoff,
        best: None,
        work: 0,
        budget: (TUNING.partition_search * lp_work as f64) as Work,
    };
    // Narrow gaps first: they are quick to exhaust, and a solution in one of them is the best of all.
    for share in [0.25, 0.5, 1.0] {
        search.cutoff = search.bound + share * (cutoff - search.bound);
        search.descend(0, set_count, 0.0);
        if search.best.is_some() {
            break;
        }
    }
    *work += search.work;
    search.best
}

impl CoverSearch<'_> {
    /// Covers the `uncovered` sets that are left with the open columns from `first` on.
    fn descend(&mut self, first: usize, uncovered: usize, spent: f64) {
        if uncovered == 0 {
            return self.offer();
        }
        let end = self.open.len();
        let Some(set) = self.scarcest(first, uncovered, self.cutoff - self.bound - spent) else { return };
        for at in first..end {
            let column = self.open[at];
            let spent = spent + column.reduced_cost;
            let own = column.number;
            let room = self.cutoff - self.bound - spent;
            if !self.bits.contains(own, set) || room <= 0.0 || self.work > self.budget {
                continue;
            }
            let subproblem = self.candidates.subproblems.get(column.number).copied();
            if subproblem.is_some_and(|subproblem| self.driven[subproblem] + 1.0 > self.limits[subproblem].1) {
                continue;
            }
            for other in first..end {
                let other = self.open[other];
                let words = self.bits.row(own).iter().zip(self.bits.row(other.number));
                if words.fold(0, |shared, (a, b)| shared | a & b) == 0 && other.reduced_cost < room {
                    self.open.push(other);
                }
            }
            self.work += (WORK.copy + self.bits.row(own).len() as Work) * (end - first) as Work;
            self.chosen.push(column.number);
            subproblem.into_iter().for_each(|subproblem| self.driven[subproblem] += 1.0);
            self.descend(end, uncovered - self.sets[column.number].len(), spent);
            subproblem.into_iter().for_each(|subproblem| self.driven[subproblem] -= 1.0);
            self.chosen.pop();
            self.open.truncate(end);
        }
    }

    /// The uncovered set with the fewest columns, unless the sets cannot all be covered within `room`.
    fn scarcest(&mut self, first: usize, uncovered: usize, room: f64) -> Option<usize> {
        self.tallies.fill((0, f64::INFINITY));
        for column in &self.open[first..] {
            let sets = &self.sets[column.number];
            let share = column.reduced_cost / sets.len() as f64;
            for &set in sets {
                let tally = &mut self.tallies[set as usize];
                *tally = (tally.0 + 1, if share < tally.1 { share } else { tally.1 });
            }
            self.work += WORK.term + sets.len() as Work;
        }
        self.work += 2 * self.tallies.len() as Work;
        let coverable = || self.tallies.iter().enumerate().filter(|(_, tally)| tally.0 > 0);
        let (count, least) = coverable().fold((0, 0.0), |sum, (_, tally)| (sum.0 + 1, sum.1 + tally.1));
        if count < uncovered || least >= room {
            return None;
        }
        coverable().min_by_key(|(_, tally)| tally.0).map(|(set, _)| set)
    }

    fn offer(&mut self) {
        let routes = self.chosen.iter().copied().filter(|&number| number < self.candidates.costs.len());
        let cost: f64 = routes.clone().map(|number| self.candidates.costs[number]).sum();
        if cost < self.cutoff && self.driven.iter().zip(self.limits).all(|(&driven, limits)| driven >= limits.0) {
            self.cutoff = cost - 1e-9 * cost.abs();
            self.best = Some(routes.collect());
        }
    }
}
