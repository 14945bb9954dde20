//! The routes of good solutions, kept to be recombined and as columns for the master.

use ordered_float::OrderedFloat;
use rustc_hash::FxHashMap;

use super::Routes;
use super::data::SearchData;
use super::partition::{self, Candidates};
use super::route::Route;
use super::tuning::{TUNING, WORK};
use crate::control::{Stop, Work};
use crate::util::sparse::mix;

struct Entry {
    key: u64,
    /// The value of the best solution that had a route with these sets.
    rank: f64,
    cost: f64,
    subproblem: usize,
    legs: Vec<u32>,
    /// Whether `take` has yet to give it out.
    is_fresh: bool,
}

/// Of the routes of one subproblem through the same sets, only the cheapest is kept.
#[derive(Default)]
pub(super) struct Pool {
    entries: Vec<Entry>,
    positions: FxHashMap<u64, usize>,
}

impl Pool {
    pub fn add<const R: usize>(&mut self, data: &SearchData<'_, R>, route: &Route<R>, rank: f64) {
        if route.inner().is_empty() || route.has_excess || route.cost >= data.void / 2.0 {
            return;
        }
        let key = route.sets().fold(mix(!(route.subproblem as u64)), |key, set| key.wrapping_add(mix(set.into())));
        let position = *self.positions.entry(key).or_insert_with(|| {
            self.entries.push(Entry {
                key,
                rank,
                cost: f64::INFINITY,
                subproblem: 0,
                legs: Vec::new(),
                is_fresh: true,
            });
            self.entries.len() - 1
        });
        let entry = &mut self.entries[position];
        entry.rank = entry.rank.min(rank);
        if route.cost < entry.cost {
            entry.cost = route.cost;
            entry.subproblem = route.subproblem;
            entry.is_fresh = true;
            entry.legs.clear();
            entry.legs.extend(route.legs());
        }
        if self.entries.len() >= 2 * TUNING.pool {
            self.keep_best();
        }
    }

    fn keep_best(&mut self) {
        self.entries.sort_by_key(|entry| OrderedFloat(entry.rank));
        self.entries.truncate(TUNING.pool);
        self.positions.clear();
        self.positions.extend(self.entries.iter().enumerate().map(|(position, entry)| (entry.key, position)));
    }

    /// The paths that are new since the last call, best first.
    pub fn take<const R: usize>(&mut self, data: &SearchData<'_, R>) -> Routes {
        self.keep_best();
        let fresh = self.entries.iter_mut().filter_map(|entry| std::mem::take(&mut entry.is_fresh).then_some(&*entry));
        let arcs = |entry: &Entry| data.graphs[entry.subproblem].arcs(entry.legs.iter().copied()).collect::<Vec<_>>();
        fresh
            .map(|entry| (entry.subproblem, arcs(entry)))
            .filter(|(subproblem, arcs)| data.graphs[*subproblem].network().replay(arcs).is_some())
            .collect()
    }

    /// Routes that together cost less than `cutoff`, as sequences of sets. Only the best `count` are looked at.
    pub fn recombine<const R: usize>(
        &mut self,
        data: &SearchData<'_, R>,
        count: usize,
        cutoff: f64,
        stop: &Stop,
        work: &mut Work,
    ) -> Option<Routes> {
        self.keep_best();
        let mut candidates = Candidates::default();
        for entry in self.entries.iter().take(count) {
            let graph = &data.graphs[entry.subproblem];
            let inner = &entry.legs[..entry.legs.len() - 1];
            candidates.subproblems.push(entry.subproblem);
            candidates.costs.push(entry.cost - graph.steering(entry.legs.iter().copied()));
            candidates.sets.push(inner.iter().map(|&leg| graph.class_after(leg)));
        }
        *work += WORK.pool * self.entries.len() as Work + WORK.replay * candidates.sets.items().len() as Work;
        let limits: Vec<_> =
            data.graphs.iter().map(|graph| (graph.subproblem.min_paths, graph.subproblem.max_paths)).collect();
        let chosen = partition::cheapest(&candidates, &data.is_required, &limits, cutoff, stop, work)?;
        Some(chosen.into_iter().map(|route| (candidates.subproblems[route], candidates.sets[route].to_vec())).collect())
    }
}
