//! The enumerated paths of a node, which pricing only has to look through.

use std::sync::Arc;

use ordered_float::OrderedFloat;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::prices::Prices;
use super::{EXACT_COLUMNS, Priced};
use crate::control::Work;
use crate::engine::runtime::{Technique, WorkCounter, WorkMeter};
use crate::engine::types::{Column, Graphs, PathRef, RankOneCut, TimePrices};
use crate::formulation::{ClassId, Formulation, NetworkArcId, ResourceExtension, SubproblemId};
use crate::tolerance::PRICING_THRESHOLD;
use crate::util::bits::{BitRows, ones};
use crate::util::lists::Lists;
use crate::util::shared::Shared;

/// Elementary paths. The nodes below share them, each with its own selection.
#[derive(Debug, Default, Serialize, Deserialize)]
struct Paths {
    subproblems: Vec<SubproblemId>,
    arcs: Lists<NetworkArcId>,
    classes: Lists<ClassId>,
    dependent_costs: Vec<f64>,
    /// Empty unless the paths are trips.
    timings: Vec<ResourceExtension>,
}

impl Paths {
    fn push(&mut self, path: PathRef<'_>) {
        self.subproblems.push(path.subproblem);
        self.arcs.push_slice(path.arcs);
        self.classes.push_slice(path.classes);
        self.dependent_costs.push(path.dependent_cost);
    }
}

type CutKey = (SmallVec<[(ClassId, u8); 5]>, u8);

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Pool {
    #[serde(with = "serde_with::As::<Shared>")]
    paths: Arc<Paths>,
    members: Vec<u32>,
    /// By set: the members that visit it. Built when first needed, like the next.
    #[serde(skip)]
    visitors: Option<BitRows>,
    /// By rank-1 cut: the members in it, each as often as its coefficient says.
    #[serde(skip)]
    cut_members: FxHashMap<CutKey, Vec<u32>>,
    /// By member, from the last call to `price_all`.
    #[serde(skip)]
    reduced_costs: Vec<f64>,
    /// Those of that call, if the paths are trips.
    #[serde(skip)]
    times: Option<TimePrices>,
    /// By member: whether `thin` has ruled it out. Empty before the first call.
    is_doomed: Vec<bool>,
}

impl Pool {
    pub fn new(formulation: &Formulation, by_subproblem: &[Lists<u32>]) -> Self {
        let mut paths = Paths::default();
        for (subproblem, lists) in formulation.subproblem_ids().zip(by_subproblem) {
            let network = formulation.network(subproblem);
            let has_dependent_costs = network.resource_model().has_dependent_costs();
            for arcs in lists.iter() {
                if let Some(dependent_cost) = if has_dependent_costs { network.replay(arcs) } else { Some(0.0) } {
                    paths.subproblems.push(subproblem);
                    paths.arcs.push(arcs.iter().copied().map(NetworkArcId));
                    paths.classes.push(arcs[1..].iter().map(|&arc| network.class(network.tail(arc as usize))));
                    paths.dependent_costs.push(dependent_cost);
                    paths
                        .timings
                        .extend(formulation.vehicles.map(|_| network.timing(&paths.arcs[paths.arcs.len() - 1])));
                }
            }
        }
        Self::of_all(paths)
    }

    fn of_all(paths: Paths) -> Self {
        let members = (0..paths.subproblems.len() as u32).collect();
        Self::of(Arc::new(paths), members)
    }

    fn of(paths: Arc<Paths>, members: Vec<u32>) -> Self {
        Self {
            paths,
            members,
            visitors: None,
            cut_members: FxHashMap::default(),
            reduced_costs: Vec::new(),
            times: None,
            is_doomed: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }

    #[inline]
    pub fn path(&self, member: usize) -> PathRef<'_> {
        let paths = &*self.paths;
        let path = self.members[member] as usize;
        PathRef {
            subproblem: paths.subproblems[path],
            arcs: &paths.arcs[path],
            classes: &paths.classes[path],
            dependent_cost: paths.dependent_costs[path],
            span: None,
        }
    }

    pub fn column(&self, formulation: &Formulation, member: usize) -> Option<Column> {
        let path = self.path(member);
        let column = Column::new(formulation, path.subproblem, path.arcs)?;
        Some(match &self.times {
            Some(times) => column.at_best_time(formulation.network(path.subproblem), times),
            None => column,
        })
    }

    /// Drops the paths whose reduced cost at the last call was more than `gap` above the least of their subproblem.
    /// Each dual vector rules out others (Yang 2025). They wait until there are many, or with `at_once` are forgotten
    /// unless there are. Says whether the pool has shrunk.
    pub fn thin(&mut self, least: &[f64], gap: f64, at_once: bool, counter: &WorkCounter) -> bool {
        self.is_doomed.resize(self.len(), false);
        for ((is_doomed, &cost), &path) in self.is_doomed.iter_mut().zip(&self.reduced_costs).zip(&self.members) {
            *is_doomed |= cost > least[self.paths.subproblems[path as usize]] + gap;
        }
        // A new pool has to find its cuts' members again.
        let shrinks = 5 * self.is_doomed.iter().filter(|&&is_doomed| is_doomed).count() > self.len();
        if shrinks {
            counter.techniques.note(Technique::PoolThinning, true);
            counter.add(30 * self.len() as u64);
            *self = self.filtered(|_| true);
        } else if at_once {
            self.is_doomed.clear();
        }
        shrinks
    }

    /// The arcs of the paths, by subproblem.
    pub fn by_subproblem(&self, formulation: &Formulation) -> Vec<Lists<NetworkArcId>> {
        let mut lists = vec![Lists::default(); formulation.subproblems.len()];
        (0..self.len()).map(|member| self.path(member)).for_each(|path| lists[path.subproblem].push_slice(path.arcs));
        lists
    }

    pub fn filtered(&self, keep: impl Fn(usize) -> bool) -> Self {
        let kept: Vec<usize> =
            (0..self.len()).filter(|&member| self.is_doomed.get(member) != Some(&true) && keep(member)).collect();
        if 3 * kept.len() > self.paths.subproblems.len() {
            return Self::of(self.paths.clone(), kept.into_iter().map(|member| self.members[member]).collect());
        }
        let mut paths = Paths::default();
        for member in kept {
            paths.push(self.path(member));
            paths.timings.extend(self.paths.timings.get(self.members[member] as usize));
        }
        Self::of_all(paths)
    }

    /// Exact pricing, by inspection.
    pub fn price<'s>(
        &mut self,
        formulation: &Formulation,
        graphs: &Graphs,
        prices: &Prices<'_>,
        meter: &mut WorkMeter<'_>,
    ) -> Priced<'s> {
        self.price_all(formulation, graphs, prices, meter);
        let mut least = vec![0.0_f64; formulation.subproblems.len()];
        for (&path, &cost) in self.members.iter().zip(&self.reduced_costs) {
            let least = &mut least[self.paths.subproblems[path as usize]];
            *least = least.min(cost);
        }
        let columns = self.cheapest(formulation, EXACT_COLUMNS, PRICING_THRESHOLD);
        Priced { columns, min_reduced_costs: least, ..Priced::default() }
    }

    /// Up to `count` paths whose reduced cost at the last call was below `threshold`, the cheapest first.
    pub fn cheapest(&self, formulation: &Formulation, count: usize, threshold: f64) -> Vec<(f64, Column)> {
        let costs = self.reduced_costs.iter().map(|&cost| OrderedFloat(cost)).zip(0..);
        let mut cheapest: Vec<_> = costs.filter(|(cost, _)| cost.0 < threshold).collect();
        if cheapest.len() > count {
            cheapest.select_nth_unstable(count);
            cheapest.truncate(count);
        }
        cheapest.sort_unstable();
        cheapest.into_iter().filter_map(|(cost, member)| Some((cost.0, self.column(formulation, member)?))).collect()
    }

    /// Works out the reduced cost of every path.
    pub fn price_all(
        &mut self,
        formulation: &Formulation,
        graphs: &Graphs,
        prices: &Prices<'_>,
        meter: &mut WorkMeter<'_>,
    ) {
        let subgraphs = formulation.subproblem_ids().zip(&graphs.subgraphs);
        let arc_costs: Vec<Vec<f64>> =
            subgraphs.map(|(subproblem, subgraph)| prices.arc_costs(subproblem, &subgraph.arcs)).collect();
        let mut costs = std::mem::take(&mut self.reduced_costs);
        costs.clear();
        costs.extend((0..self.len()).map(|member| {
            let path = self.path(member);
            let arc_costs = &arc_costs[path.subproblem];
            let prefixes = prices.prefixes.iter();
            let begun: f64 =
                prefixes.filter(|(prefix, _)| prefix.begins(formulation, path)).map(|(_, dual)| dual).sum();
            path.arcs.iter().map(|&arc| arc_costs[arc]).sum::<f64>() + prices.dependent_cost * path.dependent_cost
                - begun
        }));
        meter.work += 20 * (self.len() + graphs.arc_count()) as Work;
        self.times.clone_from(&prices.times);
        if let Some(times) = prices.times.as_ref().filter(|prices| !prices.times.is_empty()) {
            let timings = self.members.iter().map(|&path| self.paths.timings[path as usize]);
            costs.iter_mut().zip(timings).for_each(|(cost, timing)| *cost += times.cheapest(timing).1);
            meter.work += 30 * self.len() as Work;
        }
        for &(cut, penalty) in &prices.rank_one {
            let members = self.members_of(formulation, cut, meter);
            members.iter().for_each(|&member| costs[member as usize] += penalty);
            meter.work += members.len() as u64;
        }
        self.reduced_costs = costs;
    }

    fn members_of(&mut self, formulation: &Formulation, cut: &RankOneCut, meter: &mut WorkMeter<'_>) -> &[u32] {
        if self.visitors.is_none() {
            let mut visitors = BitRows::new(formulation.classes.count, self.len());
            for member in 0..self.len() {
                self.path(member).classes.iter().for_each(|&class| visitors.insert(class.index(), member));
            }
            self.visitors = Some(visitors);
        }
        let visitors = self.visitors.as_ref().expect("they are built above");
        let len = self.len();
        self.cut_members.entry((cut.weights.clone(), cut.denominator)).or_insert_with(|| {
            meter.work += len as u64;
            let total: usize = cut.weights.iter().map(|weight| usize::from(weight.1)).sum();
            let mut members = Vec::new();
            for word in 0..len.div_ceil(64) {
                // The members whose numerators add up to at least each sum.
                let mut reaching = [0_u64; 16];
                reaching[0] = u64::MAX;
                for &(set, numerator) in &cut.weights {
                    let visiting = visitors.row(set.index())[word];
                    (1..=total)
                        .rev()
                        .for_each(|sum| reaching[sum] |= reaching[sum.saturating_sub(numerator.into())] & visiting);
                }
                let multiples = reaching[..=total].iter().step_by(cut.denominator.into()).skip(1);
                multiples.for_each(|&bits| members.extend(ones(bits).map(|bit| (64 * word + bit) as u32)));
            }
            members
        })
    }
}
