//! Paths as columns of the master.

use crate::presolve::{Formulation, SINK};
use crate::sparse::mix;

/// A feasible source-to-sink path. Until the ng-sets forbid it, it may visit a set more than once.
#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub fleet: usize,
    pub arcs: Box<[u32]>,
    /// The sites of the inner vertices.
    pub sites: Box<[u32]>,
    pub cost: f64,
    /// What the arcs' programs pay; `cost` includes its price.
    pub payment: f64,
    /// Keeps a column from entering an LP twice. A collision only keeps one out, and no bound rests on the LP's columns.
    pub hash: u64,
}

/// What the coefficients of a path depend on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PathRef<'a> {
    pub fleet: usize,
    pub arcs: &'a [u32],
    pub sites: &'a [u32],
    pub payment: f64,
}

impl PathRef<'_> {
    /// The arcs that are not silent.
    pub fn heard_arcs(self, formulation: &Formulation) -> impl Iterator<Item = u32> {
        let is_silent = &formulation.fleets[self.fleet].network.is_silent;
        self.arcs.iter().copied().filter(|&arc| !is_silent[arc as usize])
    }
}

impl Column {
    /// `None` if the path breaks a resource limit.
    pub fn new(formulation: &Formulation, fleet: usize, arcs: &[u32]) -> Option<Self> {
        let network = &formulation.fleets[fleet].network;
        let payment = network.replay(arcs)?;
        let heads = arcs.iter().map(|&arc| network.head(arc as usize));
        let cost: f64 = arcs.iter().map(|&arc| network.arcs.costs[arc as usize]).sum();
        Some(Self {
            fleet,
            arcs: arcs.into(),
            sites: heads.filter(|&head| head != SINK).map(|head| network.sites[head]).collect(),
            cost: cost + formulation.scale.payment * payment,
            payment,
            hash: arcs.iter().fold(mix(fleet as u64), |hash, &arc| mix(hash ^ u64::from(arc))),
        })
    }

    pub fn path(&self) -> PathRef<'_> {
        PathRef { fleet: self.fleet, arcs: &self.arcs, sites: &self.sites, payment: self.payment }
    }

    /// The arcs that are not silent.
    pub fn heard_arcs(&self, formulation: &Formulation) -> impl Iterator<Item = u32> {
        self.path().heard_arcs(formulation)
    }

    /// The stretches from one visit of a set to the next, both included.
    pub fn cycles(&self, formulation: &Formulation) -> impl Iterator<Item = &[u32]> {
        let sites = formulation.sites;
        self.sites.iter().enumerate().filter(move |&(_, &site)| sites.is_set(site)).filter_map(|(end, site)| {
            let start = self.sites[..end].iter().rposition(|earlier| earlier == site)?;
            Some(&self.sites[start..=end])
        })
    }

    pub fn is_elementary(&self, formulation: &Formulation) -> bool {
        self.cycles(formulation).next().is_none()
    }
}
