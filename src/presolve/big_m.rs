//! Lowers a big M to what its constraint needs (Savelsbergh 1994). An LP takes 1e-9 of an integer variable for zero, so
//! with the M as written it would pass the constraint by.

use rustc_hash::FxHashMap;

use super::subproblems::always_packs;
use crate::formulation::{Network, VertexClasses};
use crate::ir::{Problem, Quantity, Term, VariableId};
use crate::rounded::Rounded;

/// A coefficient is left as written unless it is this many times another of its row, and what is needed.
const EXCESS: f64 = 1e3;

/// The least and the most that each quantity can be in a solution.
pub(super) struct Ranges<'a> {
    problem: &'a Problem,
    /// By graph.
    max_paths: Vec<f64>,
    mapped: FxHashMap<VariableId, (f64, f64)>,
}

impl<'a> Ranges<'a> {
    /// They know the mapped variables only of the constraints that may have a big M.
    pub fn new(problem: &'a Problem, networks: &[Network], classes: VertexClasses) -> Self {
        let is_shared = |class: u32| problem.packing_sets.get(class as usize).is_none_or(|set| set.per_path);
        let exclusive_sets = problem.packing_sets.iter().filter(|set| !set.per_path).count() as f64;
        let max_paths: Vec<f64> = (networks.iter().zip(&problem.graphs))
            .map(|(network, graph)| {
                let declared = graph.max_paths.map_or(f64::INFINITY, |most| most as f64);
                if always_packs(network, is_shared) { declared.min(exclusive_sets) } else { declared }
            })
            .collect();

        let rows = problem.constraints.iter().map(|constraint| problem.terms(constraint.sum));
        let wanted = rows.filter(|terms| big_terms(problem, terms).next().is_some()).flatten();
        let mut mapped: FxHashMap<VariableId, (f64, f64)> = wanted
            .filter_map(|term| if let Quantity::Variable(id) = term.quantity { Some((id, (0.0, 0.0))) } else { None })
            .collect();
        // By variable and class: the extreme factors on the arcs into the class.
        let mut factors: FxHashMap<(VariableId, u32), (f64, f64)> = FxHashMap::default();
        for network in networks.iter().filter(|_| !mapped.is_empty()) {
            for (maps, &head) in network.arcs.maps.iter().zip(&network.arcs.heads) {
                for &(variable, factor) in maps.iter().filter(|term| mapped.contains_key(&VariableId(term.0))) {
                    let known = factors.entry((VariableId(variable), network.classes[head as usize])).or_default();
                    *known = (known.0.min(factor), known.1.max(factor));
                }
            }
        }
        let paths: f64 = max_paths.iter().sum();
        for ((variable, class), (least, most)) in factors {
            let entries = match class {
                _ if classes.is_stop(class) => f64::INFINITY,
                _ if is_shared(class) => paths,
                _ => 1.0,
            };
            let total = |factor: f64| if factor == 0.0 { 0.0 } else { factor * entries };
            mapped.entry(variable).and_modify(|range| *range = (range.0 + total(least), range.1 + total(most)));
        }
        Self { problem, max_paths, mapped }
    }

    fn of(&self, quantity: Quantity) -> (f64, f64) {
        match quantity {
            Quantity::Paths(graph) => (0.0, self.max_paths[graph.index()]),
            Quantity::Visits(set) if self.problem.packing_sets[set.index()].per_path => {
                (0.0, self.max_paths.iter().sum())
            }
            Quantity::Visits(_) => (0.0, 1.0),
            Quantity::Variable(id) => {
                let variable = &self.problem.variables[id.index()];
                let reached = self.mapped.get(&id).filter(|_| variable.mapped);
                let (least, most) = reached.copied().unwrap_or((f64::NEG_INFINITY, f64::INFINITY));
                (variable.lower.max(least), variable.upper.min(most))
            }
        }
    }

    /// Rewrites `lower <= terms <= upper` so that it has the same whole solutions. A big M is at one end of its variable's
    /// range, where the row binds; one step from there the row holds whatever the other terms are, and still does after.
    pub fn tighten(&self, terms: &mut Vec<Term>, lower: &mut f64, upper: &mut f64) {
        let (sign, limit) = match (lower.is_finite(), upper.is_finite()) {
            (false, true) => (1.0, upper),
            (true, false) => (-1.0, lower),
            _ => return,
        };
        // The end of its range at which a term is worst for the row.
        let worst = |term: &Term| {
            let (least, most) = self.of(term.quantity);
            if sign * term.coefficient > 0.0 { most } else { least }
        };
        let activities = terms.iter().map(|term| Rounded::from(worst(term)).times(sign * term.coefficient));
        let excess = activities.fold(Rounded::from(-sign * *limit), |sum, activity| sum + activity);
        // Twice is safe against any round-off in the ranges.
        let needed = 2.0 * (excess.value + excess.error);
        for position in big_terms(self.problem, terms).collect::<Vec<_>>() {
            let term = terms[position];
            let end = worst(&terms[position]);
            if needed > 0.0 && term.coefficient.abs() > EXCESS * needed && end.fract() == 0.0 {
                let lowered = needed.log2().ceil().exp2().copysign(term.coefficient);
                let rest = Rounded::from(*limit) + Rounded::from(end).times(-term.coefficient);
                *limit = rest.value + sign * rest.error + lowered * end;
                terms[position].coefficient = lowered;
            }
        }
        if needed <= 0.0 && big_terms(self.problem, terms).next().is_some() {
            terms.clear();
            *limit = 0.0;
        }
    }
}

/// The positions of the free integer variables whose coefficients stand out.
fn big_terms(problem: &Problem, terms: &[Term]) -> impl Iterator<Item = usize> {
    let smallest = terms.iter().fold(f64::INFINITY, |least, term| least.min(term.coefficient.abs()));
    (0..terms.len()).filter(move |&position| {
        let Term { quantity: Quantity::Variable(id), coefficient } = terms[position] else { return false };
        let variable = &problem.variables[id.index()];
        variable.integer && !variable.mapped && coefficient.abs() > EXCESS * smallest
    })
}
