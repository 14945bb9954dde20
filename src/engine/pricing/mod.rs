//! Finds paths of negative reduced cost by two-way labeling (Righini and Salani 2006; Sadykov, Uchoa and Pessoa 2021).

mod adjacency;
mod completion;
mod enumeration;
mod fan;
mod fleet;
mod front;
mod graph;
mod join;
mod kernel;
mod label;
mod labeling;
mod lanes;
mod layout;
mod meter;
mod pool;
mod prices;
mod queue;
mod session;
mod store;
mod subgraph;
mod tables;
mod team;
mod terms;

use std::cell::LazyCell;
use std::sync::Arc;

pub(super) use meter::{Halt, Meter, Pace};
pub(super) use pool::Pool;
pub(super) use prices::Prices;
pub(super) use subgraph::Subgraph;

use self::fleet::FleetPricer;
use self::session::{EnumerationRequest, Session};
use super::column::{Column, PathRef};
use super::ng::NgSets;
use super::rule::Rule;
use super::{Switch, Switches};
use crate::lists::Lists;
use crate::presolve::Formulation;

/// From the quickest to the only one that gives a bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    /// A few arcs for each vertex, and labels that compete on the main resource alone.
    Light,
    /// A few arcs for each vertex, and exact dominance.
    Sparse,
    Exact,
}

/// The paths that a node's pricing may use.
#[derive(Clone, Debug)]
pub(super) struct Graphs {
    /// By fleet.
    pub subgraphs: Vec<Arc<Subgraph>>,
    pub ng: Arc<NgSets>,
    pub rules: Vec<Rule>,
}

impl Graphs {
    pub fn has_arcs_of(&self, path: PathRef<'_>) -> bool {
        path.arcs.iter().all(|&arc| self.subgraphs[path.fleet].contains(arc))
    }
}

/// What one call has found.
#[derive(Default)]
pub(super) struct Priced<'a> {
    /// With their reduced costs. Within a fleet the cheapest comes first.
    pub columns: Vec<(f64, Column)>,
    /// By fleet: the least reduced cost met. It is a lower bound only after exact pricing.
    pub least: Vec<f64>,
    pub labels: Labels<'a>,
}

/// The labels of an exact call, by fleet.
#[derive(Default)]
pub(super) struct Labels<'a>(Vec<LazySession<'a>>);

/// A table may have done the pricing, and then labels are needed only to fix arcs.
type LazySession<'a> = LazyCell<Box<dyn Session + 'a>, Box<dyn FnOnce() -> Box<dyn Session + 'a> + Send + 'a>>;

#[derive(Clone)]
pub(super) struct Pricer<'a> {
    formulation: &'a Formulation,
    fleets: Vec<FleetPricer<'a>>,
}

impl<'a> Pricer<'a> {
    pub fn new(formulation: &'a Formulation, switches: Switches) -> Self {
        let fleets = (0..formulation.fleets.len()).map(|fleet| FleetPricer::new(formulation, fleet, switches));
        Self { formulation, fleets: fleets.collect() }
    }

    /// A pricer that knows what this one does, with one more switch.
    pub fn with(&self, switch: Switch) -> Self {
        let mut pricer = self.clone();
        pricer.fleets.iter_mut().for_each(|fleet| fleet.switches = fleet.switches.and(switch));
        pricer
    }

    pub fn price<'s>(
        &mut self,
        graphs: &'s Graphs,
        prices: &Prices<'s>,
        stage: Stage,
        meter: &mut Meter<'_>,
    ) -> Result<Priced<'s>, Halt>
    where
        'a: 's,
    {
        let is_large = self.fleets[0].is_large(graphs.subgraphs.iter().map(|subgraph| subgraph.arcs.len()).sum());
        let mut priced = Priced::default();
        for own in meter.map(&mut self.fleets, is_large, |fleet, meter| fleet.price(graphs, prices, stage, meter))? {
            priced.columns.extend(own.columns);
            priced.least.extend(own.least);
            priced.labels.0.extend(own.labels.0);
        }
        Ok(priced)
    }

    /// By fleet, then arc: whether a path over it may have a reduced cost within the fleet's threshold.
    pub fn useful_arcs(
        &mut self,
        labels: &mut Labels<'_>,
        thresholds: &[f64],
        meter: &mut Meter<'_>,
    ) -> Result<Vec<Vec<bool>>, Halt> {
        let mut sessions: Vec<_> = labels.0.iter_mut().zip(thresholds).collect();
        meter.map(&mut sessions, true, |(session, threshold), meter| session.useful_arcs(**threshold, meter))
    }

    /// The paths that a best solution needs if all its paths are within the thresholds, which must be those of the
    /// last call to `useful_arcs`.
    pub fn enumerate(
        &mut self,
        (labels, prices): (&Labels<'_>, &Prices<'_>),
        thresholds: &[f64],
        mut max_paths: usize,
        meter: &mut Meter<'_>,
    ) -> Result<Pool, Halt> {
        let (payment, sets) = (self.formulation.scale.payment, self.formulation.sites.sets);
        let mut by_fleet: Vec<Lists<u32>> = Vec::new();
        for (fleet, (session, &threshold)) in labels.0.iter().zip(thresholds).enumerate() {
            let hash_mask = if self.fleets[fleet].switches.has(Switch::WeakHashes) { 0xff } else { u64::MAX };
            let request = EnumerationRequest {
                threshold,
                fleet,
                prices,
                payment,
                sets,
                hash_mask,
                max_labels: max_paths,
                max_paths,
            };
            by_fleet.push(session.enumerate(&request, meter)?);
            max_paths -= by_fleet[fleet].len();
        }
        Ok(Pool::new(self.formulation, &by_fleet))
    }
}
