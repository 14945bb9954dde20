//! Solves a very large problem region by region, before presolve has looked at all its arcs.
//!
//! A region is the sets nearest to one of them. First each region that is not yet served gets its paths. Then the paths
//! of one region after another are searched again, while the others stay.

use ordered_float::OrderedFloat;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use super::LocalSearchScheduler;
use super::restriction::Restriction;
use crate::control::{Budget, WORK_PER_MS, Work};
use crate::engine::incumbent::IncumbentStore;
use crate::engine::runtime::{Context, Runtime, Settings, Switch, Task, Technique};
use crate::formulation::LexicographicStage;
use crate::ir::{Body, Graph, Path, Problem, Quantity, SetId, Solution, Statement, VariableId, VertexId};
use crate::presolve::presolve_until;
use crate::verify;

/// With fewer arcs the local search does as well on the whole, and a bound is worth having at once.
const MIN_ARCS: usize = 500_000;
const REGION_SETS: usize = 300;

/// The work for each set of a region, when it is first served and later. A try at the first may take `PATIENCE` times that.
const FIRST_WORK: Work = WORK_PER_MS / 10;
const LATER_WORK: Work = WORK_PER_MS;
const PATIENCE: Work = 20;
/// Each look at the whole takes this much for each arc and term. A later search takes at least as long.
const ELEMENT_WORK: Work = 10;

/// The exact search begins once a sweep over all sets gains less than this share of the objective.
const MIN_GAIN: f64 = 0.0005;

struct Regions<'a> {
    problem: &'a Problem,
    runtime: &'a Runtime<'a>,
    free: Vec<VariableId>,
    size: usize,
    random: SmallRng,
}

/// The best solution that it finds, if the problem is that large. `found` gets each one that `verify` accepts.
pub(crate) fn solve_by_regions(
    problem: &Problem,
    runtime: &Runtime<'_>,
    found: &dyn Fn(&Solution),
) -> Option<Solution> {
    let settings = runtime.settings;
    let sets = problem.packing_sets.len();
    let is_large =
        problem.graphs.iter().map(|graph| graph.arcs.len()).sum::<usize>() > MIN_ARCS && sets > 2 * REGION_SETS;
    let is_eager = settings.switches.contains(Switch::EagerRegions) && sets > 1;
    let is_off = !settings.switches.is_disjoint(Switch::NoHeuristics | Switch::NoLocalSearch | Switch::NoRegions);
    if !is_large && !is_eager || is_off || settings.relax || settings.user_cuts.is_some() {
        return None;
    }
    let random = SmallRng::seed_from_u64(settings.seed);
    let free = problem.variables.iter().zip(0..).filter(|(variable, _)| !variable.mapped).map(|(_, id)| VariableId(id));
    let mut regions =
        Regions { problem, runtime, free: free.collect(), size: REGION_SETS.min(sets.div_ceil(2)), random };
    runtime.work.during(Task::Heuristics, || {
        let mut best = settings.start.clone().or_else(|| regions.construct())?;
        let signed = |solution: &Solution| -> Option<Vec<f64>> {
            Some(verify::check(problem, solution).ok()?.iter().map(|value| problem.sense.sign() * value).collect())
        };
        let mut values = signed(&best)?;
        runtime.work.techniques.note(Technique::Regions, true);
        found(&best);
        loop {
            let before = values.clone();
            for _ in 0..sets.div_ceil(regions.size) {
                if let Some(other) = regions.improve(&best)
                    && let Some(own) = signed(&other).filter(|own| *own < values)
                {
                    (best, values) = (other, own);
                    found(&best);
                }
            }
            if before.iter().zip(&values).all(|(before, now)| before - now <= MIN_GAIN * before.abs()) {
                return Some(best);
            }
        }
    })
}

impl Regions<'_> {
    /// Serves the farthest region first, so that what is left over lies near the sources.
    fn construct(&mut self) -> Option<Solution> {
        let remoteness = self.distances(|graph, vertex| vertex == graph.source);
        let mut waiting: Vec<_> = (0..self.problem.packing_sets.len()).map(SetId::new).collect();
        let mut solution = Solution::default();
        while let Some(&seed) = waiting.iter().max_by_key(|set| remoteness[set.index()]) {
            self.sort_by_nearness(&mut waiting, seed);
            let size = waiting.len().div_ceil(waiting.len().div_ceil(self.size));
            let fair = size as f64 / waiting.len() as f64;
            let shares = std::iter::successors(Some(fair), |&share| (share < 1.0).then(|| (1.5 * share).min(1.0)));
            let own = shares.take(3).find_map(|share| {
                let part = Restriction::new(self.problem, &self.free, &waiting[..size], &solution.paths, share);
                self.search(&part, None, FIRST_WORK * size as Work)
            })?;
            solution.paths.extend(own.paths);
            solution.free_values = own.free_values;
            waiting.drain(..size);
        }
        Some(solution)
    }

    fn improve(&mut self, solution: &Solution) -> Option<Solution> {
        let problem = self.problem;
        self.runtime.allows(0).then_some(())?;
        let sets_of = |path: &Path| problem.graph(path.graph).sets_along(&path.arcs).collect::<Vec<_>>();
        let mut visitors = vec![None; problem.packing_sets.len()];
        for (position, path) in solution.paths.iter().enumerate() {
            sets_of(path).into_iter().for_each(|set| visitors[set.index()] = Some(position));
        }
        let mut nearest: Vec<_> = (0..visitors.len()).map(SetId::new).collect();
        let seed = nearest[self.random.random_range(0..nearest.len())];
        self.sort_by_nearness(&mut nearest, seed);
        let mut is_free = vec![false; solution.paths.len()];
        let mut region = Vec::new();
        for set in nearest {
            match visitors[set.index()] {
                _ if region.len() >= self.size => break,
                Some(path) if std::mem::replace(&mut is_free[path], true) => {}
                Some(path) => region.extend(sets_of(&solution.paths[path])),
                None => region.push(set),
            }
        }
        region.sort_unstable();
        region.dedup();
        let [mut fixed, free] = [false, true].map(|wanted| {
            let paths = solution.paths.iter().zip(&is_free).filter(|own| *own.1 == wanted);
            paths.map(|own| own.0.clone()).collect::<Vec<_>>()
        });
        let part = Restriction::new(problem, &self.free, &region, &fixed, 1.0);
        let elements = problem.terms.len() + problem.graphs.iter().map(|graph| graph.arcs.len()).sum::<usize>();
        let work = (LATER_WORK * region.len() as Work).max(ELEMENT_WORK * elements as Work);
        let own = self.search(&part, part.narrow(&free, &solution.free_values), work)?;
        fixed.extend(own.paths);
        Some(Solution { paths: fixed, ..own })
    }

    /// Runs the local search on a region, and gives its paths as those of the whole.
    fn search(&mut self, part: &Restriction<'_>, start: Option<Solution>, work: Work) -> Option<Solution> {
        let runtime = self.runtime;
        let stage = LexicographicStage::default();
        let settings = Settings { seed: self.random.random(), switches: Switch::NoTrips.into(), ..Settings::default() };
        let allows = |bytes| runtime.allows(bytes);
        let formulation = presolve_until(&part.problem, &stage, settings.presolve_techniques(), &Budget::new(&allows))?;
        let context = Context { settings: &settings, ..runtime.context(&part.problem, &formulation, &stage) };
        let incumbent = IncumbentStore::new(&context, &|_| {});
        start.into_iter().for_each(|start| _ = incumbent.offer(start));
        let scheduler = LocalSearchScheduler::new(&context, &incumbent)?;
        (1..=PATIENCE).find(|turn| {
            scheduler.run_until(turn * work);
            incumbent.count() > 0
        });
        Some(part.widen(&incumbent.take()?.solution))
    }

    fn sort_by_nearness(&self, sets: &mut [SetId], seed: SetId) {
        let mut distances = self.distances(|graph, vertex| packed_set(graph, vertex) == Some(seed));
        distances[seed.index()] = OrderedFloat(f64::NEG_INFINITY);
        sets.sort_by_key(|set| distances[set.index()]);
    }

    /// By set: the least price of an arc between one of its vertices and an origin, in either direction.
    fn distances(&self, is_origin: impl Fn(&Graph, VertexId) -> bool) -> Vec<OrderedFloat<f64>> {
        let mut distances = vec![OrderedFloat(f64::INFINITY); self.problem.packing_sets.len()];
        for graph in &self.problem.graphs {
            let is_origin: Vec<bool> =
                (0..graph.vertices.len()).map(|vertex| is_origin(graph, VertexId::new(vertex))).collect();
            for arc in graph.arcs.iter().filter(|arc| is_origin[arc.tail.index()] || is_origin[arc.head.index()]) {
                if let Some(set) = packed_set(graph, if is_origin[arc.tail.index()] { arc.head } else { arc.tail }) {
                    distances[set.index()] = distances[set.index()].min(OrderedFloat(self.price(graph, arc.body)));
                }
            }
        }
        distances
    }

    /// What a body adds to all objectives together. Lowering has sorted their terms.
    fn price(&self, graph: &Graph, body: Body) -> f64 {
        let problem = self.problem;
        let pairs =
            problem.objectives.iter().flat_map(|objective| graph.body(body).iter().map(move |own| (objective, own)));
        let prices = pairs.map(|(objective, statement)| match *statement {
            Statement::Cost(amount) => objective.cost_factor * amount,
            Statement::Maps { variable, factor } => {
                let terms = problem.terms(objective.sum);
                let found = terms.binary_search_by_key(&Quantity::Variable(variable), |term| term.quantity);
                found.map_or(0.0, |position| factor * terms[position].coefficient)
            }
            _ => 0.0,
        });
        problem.sense.sign() * prices.sum::<f64>()
    }
}

fn packed_set(graph: &Graph, vertex: VertexId) -> Option<SetId> {
    graph.packed_set(graph.vertex(vertex).body)
}
