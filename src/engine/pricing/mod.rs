//! Finds paths of negative reduced cost by bidirectional labeling (Righini and Salani 2006), and from the same labels
//! fixes arcs and enumerates paths.

mod adjacency;
mod arc_groups;
mod completion;
mod concatenation;
mod cut_states;
mod deadlines;
mod enumeration;
mod front;
mod graph;
mod kernel;
mod knapsack;
mod label;
mod labeling;
mod layout;
mod parallel;
mod pool;
mod prices;
mod queue;
mod session;
mod skips;
mod sparse;
mod store;
mod subproblem;
mod terms;

use std::cell::LazyCell;

use self::session::{EnumerationRequest, Session};
use self::subproblem::SubproblemPricer;
use crate::engine::runtime::{Abort, Switch, Switches, WorkMeter};
use crate::engine::types::{Column, Graphs};
use crate::formulation::Formulation;
use crate::util::lists::Lists;

pub(crate) use pool::Pool;
pub(crate) use prices::Prices;

/// The most columns from one call of exact pricing.
const EXACT_COLUMNS: usize = 150;

/// From the quickest to the only one that gives a bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum PricingStage {
    /// A few arcs for each vertex, and labels that compete on the main resource alone.
    Light,
    /// A few arcs for each vertex, and exact dominance.
    Sparse,
    Exact,
}

/// What one call has found.
#[derive(Default)]
pub(crate) struct Priced<'a> {
    /// With their reduced costs. Within a subproblem the cheapest comes first.
    pub columns: Vec<(f64, Column)>,
    /// By subproblem: the least reduced cost met. It is a lower bound only after exact pricing.
    pub min_reduced_costs: Vec<f64>,
    pub labels: Labels<'a>,
}

/// The labels of an exact call, by subproblem.
#[derive(Default)]
pub(crate) struct Labels<'a>(Vec<LazySession<'a>>);

/// A table may have done the pricing, and then labels are needed only to fix arcs.
type LazySession<'a> = LazyCell<Box<dyn Session + 'a>, Box<dyn FnOnce() -> Box<dyn Session + 'a> + Send + 'a>>;

#[derive(Clone)]
pub(crate) struct Pricer<'a> {
    formulation: &'a Formulation,
    subproblems: Vec<SubproblemPricer<'a>>,
}

impl<'a> Pricer<'a> {
    pub fn new(formulation: &'a Formulation, switches: Switches) -> Self {
        let subproblems =
            formulation.subproblem_ids().map(|subproblem| SubproblemPricer::new(formulation, subproblem, switches));
        Self { formulation, subproblems: subproblems.collect() }
    }

    pub fn price<'s>(
        &mut self,
        graphs: &'s Graphs,
        prices: &Prices<'s>,
        stage: PricingStage,
        meter: &mut WorkMeter<'_>,
    ) -> Result<Priced<'s>, Abort>
    where
        'a: 's,
    {
        let is_large = self.subproblems[0].is_large(graphs.arc_count());
        let mut priced = Priced::default();
        for own in meter
            .map(&mut self.subproblems, is_large, |subproblem, meter| subproblem.price(graphs, prices, stage, meter))?
        {
            priced.columns.extend(own.columns);
            priced.min_reduced_costs.extend(own.min_reduced_costs);
            priced.labels.0.extend(own.labels.0);
        }
        Ok(priced)
    }

    /// By subproblem, then arc: whether a path over it may have a reduced cost within the subproblem's threshold.
    pub fn useful_arcs(
        &mut self,
        labels: &mut Labels<'_>,
        thresholds: &[f64],
        meter: &mut WorkMeter<'_>,
    ) -> Result<Vec<Vec<bool>>, Abort> {
        let mut sessions: Vec<_> = labels.0.iter_mut().zip(thresholds).collect();
        meter.map(&mut sessions, true, |(session, threshold), meter| session.useful_arcs(**threshold, meter))
    }

    /// The paths that a best solution needs if all its paths are within the thresholds, which must be those of the
    /// last call to `useful_arcs`.
    pub fn enumerate(
        &mut self,
        labels: &Labels<'_>,
        prices: &Prices<'_>,
        thresholds: &[f64],
        mut max_paths: usize,
        meter: &mut WorkMeter<'_>,
    ) -> Result<Pool, Abort> {
        let dependent_cost = self.formulation.scale.dependent_cost;
        let sets = self.formulation.classes.sets;
        let mut by_subproblem: Vec<Lists<u32>> = Vec::new();
        for ((subproblem, session), &threshold) in self.formulation.subproblem_ids().zip(&labels.0).zip(thresholds) {
            let hash_mask =
                if self.subproblems[subproblem].switches.contains(Switch::WeakHashes) { 0xff } else { u64::MAX };
            let request = EnumerationRequest {
                threshold,
                subproblem,
                prices,
                dependent_cost,
                sets,
                hash_mask,
                keeps_a_twin: meter.certifies(),
                max_labels: max_paths,
                max_paths,
            };
            by_subproblem.push(session.enumerate(&request, meter)?);
            max_paths -= by_subproblem[subproblem].len();
        }
        Ok(Pool::new(self.formulation, &by_subproblem))
    }
}
