//! Chooses the optional sets of a run where rows tie their visits to free variables, in too many patterns to list.
//!
//! Such variables would else only widen their rows, and the search would visit nothing. So a MIP over the variables and
//! the visits picks values near a run's first routes, and the run keeps them.

use rand::Rng;
use rand::rngs::SmallRng;

use super::patterns::{Patterns, Visits};
use super::plan::solve_mip;
use super::tuning::TUNING;
use crate::control::{Stop, Work};
use crate::formulation::Formulation;
use crate::lp::coin::Vectors;

pub(super) struct Pinning<'a> {
    formulation: &'a Formulation,
    /// By row. One that paths enter otherwise than by their visits has none.
    bounds: Vec<(f64, f64)>,
    /// By set: the terms of a visit, if it has a vertex.
    visits: Vec<Option<&'a [(u32, f64)]>>,
    /// The free variables that a run keeps.
    pub variables: Vec<usize>,
}

impl<'a> Pinning<'a> {
    /// `None` unless the variables force some optional visit.
    pub fn new(formulation: &'a Formulation, patterns: &Patterns, work: &mut Work) -> Option<Self> {
        formulation.free.first()?;
        let Visits { is_plain, terms: visits } = Visits::new(formulation);
        let mut is_tied = vec![false; is_plain.len()];
        let is_open = |set: &usize| !formulation.sets[*set].is_required && patterns.member(*set as u32).is_none();
        for terms in (0..visits.len()).filter(is_open).map(|set| visits[set]) {
            terms.iter().copied().flatten().for_each(|term| is_tied[term.0 as usize] = is_plain[term.0 as usize]);
        }
        let is_kept = |&at: &usize| formulation.free[at].terms.iter().any(|term| is_tied[term.0 as usize]);
        let variables: Vec<usize> = (0..formulation.free.len()).filter(is_kept).collect();
        variables.first()?;

        let rows = formulation.rows.iter().zip(is_plain);
        let bounds = rows
            .map(|(row, is_plain)| if is_plain { (row.lower, row.upper) } else { (f64::NEG_INFINITY, f64::INFINITY) });
        let pinning = Self { formulation, bounds: bounds.collect(), visits, variables };
        let fewest = pinning.solve(0.0, |_| 1.0, &Stop::default(), work)?;
        (0..formulation.sets.len())
            .filter(is_open)
            .any(|set| fewest[formulation.free.len() + set] > 0.5)
            .then_some(pinning)
    }

    /// Values for the free variables that ask for about the sets of these routes. To differ in one costs `unit`.
    pub fn near(
        &self,
        routes: &[(usize, Vec<u32>)],
        unit: f64,
        random: &mut SmallRng,
        stop: &Stop,
        work: &mut Work,
    ) -> Option<Vec<f64>> {
        let mut costs = vec![1.0; self.visits.len()];
        for &class in routes.iter().flat_map(|route| &route.1) {
            costs.get_mut(class as usize).into_iter().for_each(|cost| *cost = -1.0);
        }
        costs.iter_mut().for_each(|cost| *cost += TUNING.pattern_noise * random.random::<f64>());
        self.solve(1.0 / unit, |set| costs[set], stop, work)
    }

    /// The values of the free variables, and then the visits to each set.
    fn solve(&self, weight: f64, cost_of: impl Fn(usize) -> f64, stop: &Stop, work: &mut Work) -> Option<Vec<f64>> {
        let Formulation { free, sets, .. } = self.formulation;
        let mut columns = Vectors::default();
        for variable in free {
            columns.push((variable.lower, variable.upper), weight * variable.cost, variable.terms.iter().copied());
        }
        for (set, (terms, facts)) in self.visits.iter().zip(sets).enumerate() {
            let range = (f64::from(facts.is_required), f64::from(terms.is_some()));
            columns.push(range, cost_of(set), terms.iter().copied().flatten().copied());
        }
        let integer: Vec<bool> =
            free.iter().map(|variable| variable.integer).chain(sets.iter().map(|_| true)).collect();
        solve_mip(&self.bounds, &columns, &integer, stop, work)
    }
}
