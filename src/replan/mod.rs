//! Planning again: a first solution from what is left of an old plan, and how a new plan differs from it.

mod pricing;

use std::cmp::Reverse;

use itertools::Itertools;

use crate::control::Stop;
use crate::engine::{self, Settings};
use crate::ir::{GraphId, Path, Problem, SetId, Solution, VariableId};
use crate::verify;

/// What of an old plan a problem still has.
pub(crate) struct Remains {
    /// One for each of its paths.
    pub routes: Vec<OldRoute>,
    /// The ids of its other stops.
    pub gone: Vec<String>,
    pub free_values: Vec<(VariableId, f64)>,
}

pub(crate) struct OldRoute {
    pub graph: Option<GraphId>,
    pub sets: Vec<SetId>,
    /// Present if it can still be driven just as it was.
    pub path: Option<Path>,
}

/// How a solution differs from an old plan.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Changes {
    /// The packing sets that the old plan visits, and that are now on another path or on none.
    pub moved: Vec<String>,
    /// Those that only the new plan visits.
    pub added: Vec<String>,
    /// The ids of the old plan's stops that the problem no longer has.
    pub gone: Vec<String>,
    /// What the objective pays for those that have moved.
    pub cost: f64,
}

pub(crate) struct Replan {
    remains: Remains,
    /// By packing set: the old routes that visit it.
    visitors: Vec<Vec<usize>>,
    /// The problem to search in place of the model's, if changes have a price.
    pub priced: Option<Problem>,
    /// For each graph that it has beyond the model's: the old route that this stands for.
    copies: Vec<usize>,
}

impl std::fmt::Debug for Replan {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Replan")
    }
}

impl Replan {
    /// Fails if the priced problem would be too large.
    pub fn new(problem: &Problem, remains: Remains, price: f64) -> Result<Self, String> {
        let mut visitors = vec![Vec::new(); problem.packing_sets.len()];
        for (old, route) in remains.routes.iter().enumerate() {
            route.sets.iter().for_each(|set| visitors[set.index()].push(old));
        }
        let mut own = Self { remains, visitors, priced: None, copies: Vec::new() };
        if price > 0.0 {
            own.copies =
                own.remains.routes.iter().positions(|route| route.graph.is_some() && !route.sets.is_empty()).collect();
            own.priced = Some(own.with_price(problem, price)?);
        }
        Ok(own)
    }

    fn graph_of(&self, old: usize) -> GraphId {
        self.remains.routes[old].graph.expect("only a route whose graph is left has a copy")
    }

    /// A solution of the problem to search that keeps what it can of the old plan.
    pub fn start(&self, problem: &Problem, settings: &Settings, stop: &Stop) -> Option<Solution> {
        let Remains { routes, free_values, .. } = &self.remains;
        let paths = routes.iter().filter_map(|route| route.path.clone()).collect();
        let intact = Solution { paths, free_values: free_values.clone() };
        let mut start = if intact.paths.len() == routes.len() && verify::check(problem, &intact).is_ok() {
            intact
        } else {
            let sequences: Vec<_> = routes.iter().filter_map(|own| Some((own.graph?, &own.sets[..]))).collect();
            engine::repair(problem, &sequences, &intact.paths, settings, stop)?
        };
        let Some(priced) = &self.priced else { return Some(start) };
        let origins = self.matching(problem, &start.paths);
        let mut idle: Vec<_> = self.copies.iter().copied().filter(|&old| !origins.contains(&Some(old))).collect();
        for (path, origin) in start.paths.iter_mut().zip(origins).filter(|own| own.0.count == 1) {
            let spare = || idle.iter().position(|&old| self.graph_of(old) == path.graph).map(|at| idle.remove(at));
            if let Some(copy) = origin.or_else(spare).and_then(|old| self.copies.binary_search(&old).ok()) {
                path.graph = GraphId::new(problem.graphs.len() + copy);
            }
        }
        verify::check(priced, &start).is_ok().then_some(start)
    }

    /// For each path, the old route of its graph that it goes on from. Those that share the most sets go first.
    fn matching(&self, problem: &Problem, paths: &[Path]) -> Vec<Option<usize>> {
        let pairs = paths.iter().enumerate().flat_map(|(new, path)| {
            let olds = problem.graph(path.graph).sets_along(&path.arcs).flat_map(|set| &self.visitors[set.index()]);
            olds.filter(|&&old| self.remains.routes[old].graph == Some(path.graph)).map(move |&old| (new, old))
        });
        let (mut origins, mut is_taken) = (vec![None; paths.len()], vec![false; self.remains.routes.len()]);
        for ((new, old), _) in pairs.counts().into_iter().sorted_by_key(|&(pair, shared)| (Reverse(shared), pair)) {
            if origins[new].is_none() && !std::mem::replace(&mut is_taken[old], true) {
                origins[new] = Some(old);
            }
        }
        origins
    }

    /// A solution of the searched problem as one of the model's, in the old plan's order, and each path's old route.
    pub fn as_modelled(&self, problem: &Problem, mut solution: Solution) -> (Solution, Vec<Option<usize>>) {
        let origins = if self.priced.is_some() {
            let origin = |path: &mut Path| {
                let old = self.copies[path.graph.index().checked_sub(problem.graphs.len())?];
                path.graph = self.graph_of(old);
                let mut sets = problem.graph(path.graph).sets_along(&path.arcs);
                sets.any(|set| self.visitors[set.index()].contains(&old)).then_some(old)
            };
            solution.paths.iter_mut().map(origin).collect()
        } else {
            self.matching(problem, &solution.paths)
        };
        let sorted = solution.paths.into_iter().zip(origins).sorted_by_key(|own| own.1.unwrap_or(usize::MAX));
        let (paths, origins) = sorted.unzip();
        (Solution { paths, ..solution }, origins)
    }

    /// `origins` are those that `as_modelled` gives. Their cost is left to the caller.
    pub fn changes(&self, problem: &Problem, solution: &Solution, origins: &[Option<usize>]) -> Changes {
        let mut has_stayed = vec![None; self.visitors.len()];
        for (path, origin) in solution.paths.iter().zip(origins) {
            for set in problem.graph(path.graph).sets_along(&path.arcs) {
                *has_stayed[set.index()].get_or_insert(true) &=
                    origin.is_some_and(|old| self.visitors[set.index()].contains(&old));
            }
        }
        let named = |is_meant: &dyn Fn(bool, Option<bool>) -> bool| {
            let sets =
                (0..self.visitors.len()).filter(|&set| is_meant(!self.visitors[set].is_empty(), has_stayed[set]));
            sets.map(|set| problem.names[problem.packing_sets[set].name].to_owned()).collect()
        };
        Changes {
            moved: named(&|is_old, has_stayed| is_old && has_stayed != Some(true)),
            added: named(&|is_old, has_stayed| !is_old && has_stayed.is_some()),
            gone: self.remains.gone.clone(),
            cost: 0.0,
        }
    }
}
