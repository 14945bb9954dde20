//! Chooses what to branch on: by priority, then by strong branching among the most promising candidates.

mod candidates;
mod clusters;
mod groups;
mod rules;
mod subject;
mod tableau;

use std::mem::{Discriminant, discriminant};

use rustc_hash::FxHashMap;

pub(super) use subject::Count;
pub(super) use tableau::{Standing, Tableau};

use self::candidates::{fractional, groups, is_fractional};
use self::clusters::clusters;
use self::subject::Subject;
use super::Switch;
use super::master::Master;
use super::node::{Decision, Node};
use super::run::Run;
use super::tuning::TUNING;
use crate::ordered::Ordered;

/// A fractional count. One child rounds it down and the other up.
#[derive(Clone, Debug)]
pub(super) struct Candidate {
    pub subject: Subject,
    /// It knows only the arcs of the LP's columns.
    count: Count,
    pub value: f64,
    /// The estimated rise of the bound in each child.
    pub rises: [f64; 2],
}

impl Candidate {
    /// What each child of the node adds.
    pub fn decisions(&self, run: &Run<'_>, node: &Node) -> [Decision; 2] {
        let count = self.subject.count_at(run, node);
        [(count.clone(), (f64::NEG_INFINITY, self.value.floor())), (count, (self.value.ceil(), f64::INFINITY))]
    }

    fn shifts(&self) -> [f64; 2] {
        [self.value.floor() - self.value, self.value.ceil() - self.value]
    }

    pub fn score(&self) -> f64 {
        score(self.rises)
    }
}

fn score(rises: [f64; 2]) -> f64 {
    rises.iter().map(|rise| rise.max(1e-3)).product()
}

#[derive(Clone, Default)]
pub(super) struct Brancher {
    /// For each subject that strong branching has tried: the mean rise for each unit of shift down and up.
    pseudo_costs: FxHashMap<Subject, [f64; 2]>,
    /// By kind of subject: the sums of the rises that pricing has left, and of their estimates without it.
    outcomes: FxHashMap<Discriminant<Subject>, (f64, f64)>,
    clusters: Option<Vec<Vec<u32>>>,
    /// Without a pool and with one: the logarithm of the factor on `TUNING.leeway`.
    leeways: [f64; 2],
}

impl Brancher {
    /// The candidates of the first group that has any, the best first. `gap` is the most that a rise is worth.
    pub fn candidates(&mut self, run: &Run<'_>, master: &Master<'_>, node: &Node, gap: f64) -> Vec<Candidate> {
        let (support, free) = (master.support(), master.free_values().to_vec());
        let wanted = if run.has(Switch::NoStrongBranching) { 1 } else { TUNING.candidates };
        let (graphs, has_pool) = (&node.graphs, node.pool.is_some());
        let mut arcs = vec![Vec::new(); run.formulation.fleets.len()];
        master.columns.iter().for_each(|column| arcs[column.fleet].extend_from_slice(&column.arcs));
        for arcs in &mut arcs {
            arcs.sort_unstable();
            arcs.dedup();
        }
        for group in groups(run, node) {
            let with_count = |(subject, _): (Subject, f64)| {
                let count = subject.count(run, &arcs, &graphs.rules);
                let of_paths =
                    support.iter().map(|(column, value)| value * count.of_path(run.formulation, column.path()));
                let of_free = count.free_terms().iter().map(|&(variable, weight)| weight * free[variable as usize]);
                let value: f64 = of_paths.chain(of_free).sum();
                let value = match subject {
                    // Halfway, so that one child has none of them and the other at least one.
                    Subject::NewEdges(_) if value == 0.0 && !subject.count_at(run, node).is_void() => 0.5,
                    Subject::NewEdges(_) => 0.0,
                    _ => value,
                };
                is_fractional(value).then_some(Candidate { subject, count, value, rises: [gap; 2] })
            };
            let clusters = self.clusters.get_or_insert_with(|| clusters(run.formulation));
            let subjects =
                fractional(run, group, (&support, &free), clusters, Some(&graphs.rules[..]).filter(|_| !has_pool));
            let promising = self.by_promise(subjects).into_iter();
            let mut candidates: Vec<Candidate> = promising.filter_map(with_count).take(wanted).collect();
            if candidates.len() > 1 {
                self.evaluate(run, master, &mut candidates, (gap, has_pool));
            }
            if !candidates.is_empty() {
                return candidates;
            }
        }
        Vec::new()
    }

    /// Takes note of what was left of a candidate's rises after pricing.
    pub fn learn(&mut self, candidate: &Candidate, rises: [f64; 2], (gap, has_pool): (f64, bool)) {
        // A child that closes the gap says nothing of small moves.
        if rises.iter().all(|&rise| rise < gap) {
            let (leeway, miss) = (&mut self.leeways[usize::from(has_pool)], (score(rises) / candidate.score()).sqrt());
            *leeway = (*leeway + 0.5 * (TUNING.optimism * miss).ln().clamp(-2.0, 1.0))
                .clamp(-TUNING.leeway_fall, TUNING.leeway_rise);
        }
        let rates = [0, 1].map(|side| rises[side].max(0.0) / candidate.shifts()[side].abs().max(0.05));
        self.pseudo_costs.insert(candidate.subject.clone(), rates);
        let sums = self.outcomes.entry(discriminant(&candidate.subject)).or_default();
        *sums = (0.8 * sums.0 + score(rises).sqrt(), 0.8 * sums.1 + candidate.score().sqrt());
    }

    /// Takes turns between the best pseudo-costs and, kind by kind, the most fractional of the untried subjects.
    fn by_promise(&self, subjects: Vec<(Subject, f64)>) -> Vec<(Subject, f64)> {
        let (mut tried, mut untried): (Vec<_>, Vec<_>) =
            subjects.into_iter().partition(|(subject, _)| self.pseudo_costs.contains_key(subject));
        tried.sort_by_cached_key(|(subject, value)| {
            let [down, up] = self.pseudo_costs[subject];
            Ordered(-score([down * (value - value.floor()), up * (value.ceil() - value)]))
        });
        untried.sort_by_key(|(_, value)| Ordered(-(value - value.round()).abs()));
        let (mut turns, mut ranked) = (FxHashMap::default(), Vec::new());
        for entry in untried {
            let turn = turns.entry(discriminant(&entry.0)).or_insert(0);
            *turn += 1;
            ranked.push((*turn, entry));
        }
        ranked.extend((0..).zip(tried));
        ranked.sort_by_key(|&(turn, _)| turn);
        ranked.into_iter().map(|(_, entry)| entry).collect()
    }

    /// Estimates both children of each candidate on the LP's own columns, and sorts the candidates by that.
    fn evaluate(
        &mut self,
        run: &Run<'_>,
        master: &Master<'_>,
        candidates: &mut [Candidate],
        (gap, has_pool): (f64, bool),
    ) {
        let leeway = TUNING.leeway * self.leeways[usize::from(has_pool)].exp();
        let Some((mut tableau, columns)) = master.tableau(leeway) else { return };
        let (mut best, pivots) = (0.0, TUNING.pivots);
        for candidate in candidates.iter_mut() {
            let mut free = vec![0.0; run.formulation.free.len()];
            candidate.count.free_terms().iter().for_each(|&(variable, weight)| free[variable as usize] = weight);
            let of_paths = columns.iter().map(|column| candidate.count.of_path(run.formulation, column.path()));
            let row = tableau.row_of(free.into_iter().chain(of_paths));
            run.effort.add(60 * columns.len() as u64);
            let shifts = candidate.shifts();
            for (side, shift) in shifts.into_iter().enumerate() {
                candidate.rises[side] = tableau.rise(&row, shift, pivots, gap);
                if score([candidate.rises[side], gap]) < best {
                    candidate.rises[1] = candidate.rises[side];
                    break;
                }
            }
            best = candidate.score().max(best);
            let rates = [0, 1].map(|side| candidate.rises[side] / shifts[side].abs().max(0.05));
            let known = self.pseudo_costs.entry(candidate.subject.clone()).or_insert(rates);
            *known = [0, 1].map(|side| (known[side] + rates[side]) / 2.0);
        }
        run.effort.add(tableau.work);
        // Pricing undoes more of some kinds' rises than of others'.
        let trust = |subject: &Subject| {
            self.outcomes.get(&discriminant(subject)).map_or(1.0, |sums| (sums.0 / sums.1).clamp(0.05, 1.0))
        };
        candidates.sort_by_key(|candidate| Ordered(-candidate.score().sqrt() * trust(&candidate.subject)));
    }
}
