//! Finds the constraints that need a visit which no path can make, and the resources that stop the paths.
//!
//! Such a constraint proves the problem infeasible. It holds only if some path passes one of its gates (`demand`),
//! each feasible path is matched by a label (`label`), and in each graph that may have a path, no label got through
//! the gates to the sink. A search that runs out of its allowance counts for nothing. No other constraint is used, so
//! none can overturn this, and neither can a cutoff or a separator.

use super::allowance::{Allowance, Undecided};
use super::demand::{Demand, Gate, Suppliers};
use super::fleet::{Fleet, Patience, Question, by_graph};
use super::relax::resource_families;
use super::{Cause, Unservable};
use crate::ir::{GraphId, Problem};

/// Each round is more patient with the demands that are still undecided, so a hard one hides none behind it.
const ROUNDS: [Patience; 3] = [Patience::Brief, Patience::Passes(3), LONGEST];
const LONGEST: Patience = Patience::Passes(12);

/// The passes over all arcs that the test before the search may take. A feasible problem seldom needs one.
const QUICK_PASSES: usize = 24;

/// The same for each part of an explanation: the customers, the resources at fault, and the near misses.
const PASSES: usize = 32;

/// Whether some demand is proven unservable.
pub(super) fn exists(problem: &Problem, demands: &[Demand], allowance: &Allowance) -> bool {
    allowance.grant(QUICK_PASSES);
    !demands.is_empty() && !Search::new(problem, demands, allowance).blocked(1).is_empty()
}

/// Those that are proven unservable, in the order of the model.
pub(super) fn find(problem: &Problem, demands: &[Demand], allowance: &Allowance) -> Vec<Unservable> {
    let mut search = Search::new(problem, demands, allowance);
    allowance.grant(PASSES);
    let mut blocked = search.blocked(usize::MAX);
    blocked.sort_unstable();
    allowance.grant(PASSES);
    let blamed: Vec<_> = blocked.into_iter().map(|(at, kept)| (at, search.blame(at, kept))).collect();
    allowance.grant(PASSES);
    blamed.into_iter().map(|(at, causes)| search.describe(at, &causes)).collect()
}

/// The names of resources.
type Kept<'a> = Vec<&'a str>;

struct Search<'a> {
    problem: &'a Problem,
    demands: &'a [Demand<'a>],
    allowance: &'a Allowance,
    suppliers: Suppliers,
    families: Kept<'a>,
    fleet: Fleet<'a>,
}

impl<'a> Search<'a> {
    fn new(problem: &'a Problem, demands: &'a [Demand<'a>], allowance: &'a Allowance) -> Self {
        let suppliers = Suppliers::new(problem, demands);
        let families = resource_families(problem);
        Self { problem, demands, allowance, suppliers, families, fleet: Fleet::new(problem, allowance) }
    }

    /// A demand's gates in the graphs that may have a path, and in those that may not.
    fn gates(&self, at: usize) -> [Vec<(GraphId, Gate)>; 2] {
        let gates = self.suppliers.of(&self.demands[at]);
        self.allowance.spend(gates.len() / 4);
        gates.into_iter().partition(|&(graph, _)| self.problem.graph(graph).max_paths != Some(0)).into()
    }

    /// Up to `most` demands, by position, each with resources whose limits stop every path.
    fn blocked(&mut self, most: usize) -> Vec<(usize, Kept<'a>)> {
        let mut found = Vec::new();
        let mut pending: Vec<_> = (0..self.demands.len()).collect();
        for patience in ROUNDS {
            for at in std::mem::take(&mut pending) {
                if found.len() == most || self.allowance.check(0).is_err() {
                    return found;
                }
                let [gates, unused] = self.gates(at);
                // With no vehicle at all, the limit on paths is the better reason.
                if gates.is_empty() && !unused.is_empty() {
                    continue;
                }
                match self.proof(&gates, patience) {
                    Ok(kept) => found.extend(kept.map(|kept| (at, kept))),
                    Err(Undecided) => pending.push(at),
                }
            }
        }
        found
    }

    /// Resources whose limits stop every path through the gates, or `None` if a path may get through.
    fn proof(&mut self, gates: &[(GraphId, Gate)], patience: Patience) -> Result<Option<Kept<'a>>, Undecided> {
        let Self { families, fleet, .. } = self;
        let mut attempt =
            |kept: &[&'a str]| Ok(fleet.is_blocked(Question { gates, kept, patience })?.then(|| kept.to_vec()));
        // All resources at once settle most demands. For a hard one, each alone takes far fewer labels.
        let is_brief = patience == Patience::Brief;
        if is_brief && let Ok(proof) = attempt(families) {
            return Ok(proof);
        }
        match families.iter().find_map(|&family| attempt(&[family]).ok()?) {
            Some(kept) => Ok(Some(kept)),
            None if is_brief => Err(Undecided),
            None => attempt(families),
        }
    }

    /// Each resource that stops every path by itself, or else as few of the `kept` ones as do so together.
    fn blame(&mut self, at: usize, mut kept: Kept<'a>) -> Vec<Kept<'a>> {
        let [gates, _] = self.gates(at);
        let mut is_blocked = |kept: &[&'a str]| {
            self.fleet.is_blocked(Question { gates: &gates, kept, patience: LONGEST }).unwrap_or(false)
        };
        if is_blocked(&[]) {
            return vec![Vec::new()];
        }
        let alone = self.families.iter().map(|&family| vec![family]).filter(|own| *own == kept || is_blocked(own));
        let alone: Vec<_> = alone.collect();
        if !alone.is_empty() {
            return alone;
        }
        for family in kept.clone() {
            let rest: Kept = kept.iter().copied().filter(|&own| own != family).collect();
            if is_blocked(&rest) {
                kept = rest;
            }
        }
        vec![kept]
    }

    fn describe(&mut self, at: usize, causes: &[Kept<'a>]) -> Unservable {
        let Self { problem, demands, .. } = *self;
        let [gates, unused] = self.gates(at);
        let name = |name| problem.names[name].to_owned();
        let cause = |kept: &Kept<'a>| {
            let question = Question { gates: &gates, kept, patience: LONGEST };
            Cause {
                resources: kept.iter().map(|&family| family.to_owned()).collect(),
                misses: kept.iter().filter_map(|soft| self.fleet.nearest_miss(question, soft)).collect(),
            }
        };
        Unservable {
            constraint: demands[at].constraint.map(|own| name(own.name)),
            customer: demands[at].customer(problem, &gates).map(|set| name(problem.packing_sets[set.index()].name)),
            causes: causes.iter().map(cause).collect(),
            unused_graphs: by_graph(&unused).map(|gates| name(problem.graph(gates[0].0).name)).collect(),
        }
    }
}
