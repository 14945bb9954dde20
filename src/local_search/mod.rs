//! The primal heuristic for all models whose paths are sequences of packing sets: ruin and recreate under simulated
//! annealing, with soft limits.
//!
//! It visits each set at most once, also one that several paths may share.

mod anneal;
mod choice;
mod cooling;
mod data;
mod fleet;
mod graph;
mod legs;
mod partition;
mod patterns;
mod pinning;
mod plan;
mod pool;
mod recreate;
mod route;
mod ruin;
mod shape;
mod shift;
mod side_constraints;
mod splice;
mod state;
mod step;
#[cfg(test)]
mod tests;
mod tuning;

pub(crate) use plan::Plan;

use anneal::Annealer;
use shape::Shape;

use crate::control::{Stop, Work};
use crate::formulation::{Formulation, Network, ResourceExtension};

/// Each is a subproblem, and classes or arcs.
pub(crate) type Routes = Vec<(usize, Vec<u32>)>;

/// The search for one number of resources.
trait Method {
    /// Reports only plans below `cheapest`, which it lowers.
    fn run(&mut self, budget: Work, cheapest: &mut f64, stop: &Stop, found: &mut dyn FnMut(&Plan)) -> Work;
    fn suggest(&mut self, routes: Routes);
    fn take_routes(&mut self) -> Routes;
}

pub(crate) struct LocalSearch<'a> {
    method: Box<dyn Method + Send + 'a>,
    cheapest: f64,
}

impl<'a> LocalSearch<'a> {
    /// `None` if the paths are not free sequences of sets.
    pub fn new(formulation: &'a Formulation, seed: u64) -> Option<Self> {
        let subproblems = &formulation.subproblems;
        let sets = formulation.classes.sets;
        let standing: f64 = subproblems.iter().map(|subproblem| subproblem.min_paths).sum();
        let suits = subproblems.iter().all(|at| at.min_paths <= at.max_paths && shape::is_routing(&at.network, sets));
        let packs = subproblems
            .iter()
            .any(|subproblem| subproblem.network.classes.iter().any(|&class| formulation.classes.is_set(class)));
        if !suits || !packs || standing > (sets + tuning::TUNING.idle_routes) as f64 {
            return None;
        }
        let shape = Shape::new(formulation);
        let has_table = |network: &Network| network.resource_model().is_separable() || network.plain_span().is_some();
        let is_separable = subproblems.iter().all(|subproblem| has_table(&subproblem.network));
        let method: Box<dyn Method + Send> = match shape.slot_count {
            0 | 1 if is_separable => Box::new(Annealer::<1>::new(formulation, shape, seed)),
            2 if is_separable => Box::new(Annealer::<2>::new(formulation, shape, seed)),
            3 if is_separable => Box::new(Annealer::<3>::new(formulation, shape, seed)),
            7..=32 => Box::new(Annealer::<32>::new(formulation, shape, seed)),
            // With still more, the first few guide the search, and routes are replayed for the rest.
            _ => Box::new(Annealer::<6>::new(formulation, shape, seed)),
        };
        Some(Self { method, cheapest: f64::INFINITY })
    }

    /// About what `new` allocates: tables over all pairs of vertices.
    pub fn bytes(formulation: &Formulation) -> usize {
        let networks = formulation.subproblems.iter().map(|subproblem| &subproblem.network);
        let of_network = |network: &Network| {
            let legs = network.vertex_count().pow(2).max(network.arc_count());
            legs * (28 + size_of::<ResourceExtension>() * network.resources.len().min(graph::WIDEST_TABLE))
        };
        4 * formulation.classes.sets.pow(2) + networks.map(of_network).sum::<usize>()
    }

    /// Goes on for about `budget`, and returns the work done. Each plan for `found` is cheaper than the one before.
    pub fn run(&mut self, budget: Work, stop: &Stop, found: &mut dyn FnMut(&Plan)) -> Work {
        self.method.run(budget, &mut self.cheapest, stop, found)
    }

    /// Offers routes to start from, each as a subproblem and the classes of its inner vertices. They may miss sets; of
    /// repeated visits the first counts. The next `run` begins with them.
    pub fn suggest(&mut self, routes: Routes) {
        self.method.suggest(routes);
    }

    /// Distinct feasible paths from the good solutions met since the last call, best first, as subproblems and arcs.
    pub fn take_routes(&mut self) -> Vec<(usize, Vec<u32>)> {
        self.method.take_routes()
    }
}
