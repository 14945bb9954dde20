//! Partial paths under relaxed rules.
//!
//! The proofs rest on one fact: if a label is nowhere worse than the state of a feasible path, then it passes the
//! path's next statement too, and is again nowhere worse.
//!
//! - The language lets no statement gain from a worse value, dependent ones included, and rounding keeps order.
//! - A frozen resource stays at its start, which is its best value.
//! - An `exact` resource is frozen, or else it is a counter and is raised to its lower limits as if it were disposable.
//! - A recharge fills its stock at once, and no span runs.
//! - Costs and packing sets are ignored, which only admits more paths.
//! - A limit stops a label only if `Walk` says so, and if it is missed by more than two paths differ in their rounding.

use std::rc::Rc;

use super::allowance::Allowance;
use super::network::Network;
use super::relax::{Frozen, reads};
use crate::ir::{Body, ResourceId, ResourceKind, Statement, VertexId};
use crate::tolerance::LONG_SUM;
use crate::verify::{Breach, Walk};

#[derive(Clone)]
pub(super) struct Label<'a> {
    walk: Walk<'a>,
    /// The soft limit that it has missed by the most.
    pub miss: Option<NearMiss>,
}

impl Label<'_> {
    pub fn excess(&self) -> f64 {
        self.miss.map_or(0.0, |miss| miss.excess())
    }
}

#[derive(Clone, Copy)]
pub(super) struct NearMiss {
    /// `None` for a `require` on more than a resource's own value.
    pub resource: Option<ResourceId>,
    pub value: f64,
    pub limit: f64,
    pub spot: Spot,
}

impl NearMiss {
    pub fn excess(&self) -> f64 {
        (self.value - self.limit).abs()
    }
}

/// Where on a path a body runs.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub vertex: VertexId,
    /// On the arc to the vertex.
    pub is_on_arc: bool,
    /// After the visit that is needed.
    pub is_afterwards: bool,
}

pub(super) struct Rules<'a> {
    pub network: Rc<Network<'a>>,
    pub allowance: &'a Allowance,
    frozen: Frozen,
    /// A label may miss the limits of these resources, and remembers by how much.
    is_soft: Vec<bool>,
    /// The resources that are not frozen, each with the sign that makes less of it better.
    live: Vec<(usize, f64)>,
}

impl<'a> Rules<'a> {
    pub fn new(network: Rc<Network<'a>>, mut frozen: Frozen, is_soft: Vec<bool>, allowance: &'a Allowance) -> Self {
        let mut live = Vec::new();
        for (position, resource) in network.graph.resources.iter().enumerate() {
            // A family would have labels for each subset of its members.
            let is_plain_counter = network.counters.is_counter[position] && !resource.in_family;
            frozen.0[position] |= resource.kind == ResourceKind::Exact && !is_plain_counter;
            if !frozen.0[position] {
                live.push((position, if resource.kind == ResourceKind::Stock { -1.0 } else { 1.0 }));
            }
        }
        Self { network, allowance, frozen, is_soft, live }
    }

    pub fn has_soft_limits(&self) -> bool {
        self.is_soft.contains(&true)
    }

    /// About the memory of one label.
    pub fn label_bytes(&self) -> usize {
        2 * size_of::<Label>() + 16 * self.is_soft.len()
    }

    /// The label after the source's body.
    pub fn start(&self) -> Option<Label<'a>> {
        let graph = self.network.graph;
        let mut label = Label { walk: Walk::new(graph), miss: None };
        let spot = Spot { vertex: graph.source, is_on_arc: false, is_afterwards: false };
        self.run(&mut label, graph.vertex(graph.source).body, spot)?;
        Some(label)
    }

    pub fn copy(&self, label: &Label<'a>) -> Label<'a> {
        self.allowance.spend(1 + self.is_soft.len() / 256);
        label.clone()
    }

    /// `None` if a hard limit stops the label.
    pub fn run(&self, label: &mut Label, body: Body, spot: Spot) -> Option<()> {
        let graph = self.network.graph;
        self.allowance.spend(graph.body(body).len() / 8);
        for (start, &statement) in (body.start..).zip(graph.body(body)) {
            let is_ignored = matches!(
                statement,
                Statement::Cost(_)
                    | Statement::DependentCost(_)
                    | Statement::Maps { .. }
                    | Statement::Packs(_)
                    | Statement::Start(_)
            );
            if let Statement::Recharge { stock, .. } = statement {
                label.walk.resources[stock.index()] = graph.resource(stock).upper;
            } else if !is_ignored
                && !self.frozen.mutes(graph, statement)
                && let Err(breach) = label.walk.run(Body { start, end: start + 1 }, &mut ())
            {
                self.judge(label, breach, spot)?;
            }
        }
        Some(())
    }

    fn judge(&self, label: &mut Label, breach: Breach, spot: Spot) -> Option<()> {
        let Network { graph, scales, .. } = &*self.network;
        let (value, limit) = match breach {
            Breach::Limit { value, limit, .. } | Breach::Require { value, limit, .. } => (value, limit),
            Breach::Choice { .. } | Breach::Delay { .. } | Breach::InfiniteCost => return Some(()),
        };
        let concerns = |is_meant: &dyn Fn(ResourceId) -> bool| match breach {
            Breach::Limit { resource, .. } => is_meant(resource),
            Breach::Require { expr, .. } => reads(graph, expr, is_meant),
            Breach::Choice { .. } | Breach::Delay { .. } | Breach::InfiniteCost => false,
        };
        let excess = (value - limit).abs();
        if !excess.is_finite() {
            return None;
        }
        if let Breach::Limit { resource, .. } = breach
            && graph.resources[resource.index()].kind == ResourceKind::Exact
            && value < limit
        {
            label.walk.resources[resource.index()] = limit;
            return Some(());
        }
        if excess <= LONG_SUM * limit.abs() || concerns(&|resource| excess <= LONG_SUM * scales[resource.index()]) {
            return Some(());
        }
        if !concerns(&|resource| self.is_soft[resource.index()]) {
            return None;
        }
        if excess > label.excess() {
            label.miss = Some(match breach.as_limit(graph) {
                Some((resource, value, limit)) => NearMiss { resource: Some(resource), value, limit, spot },
                None => NearMiss { resource: None, value, limit, spot },
            });
        }
        Some(())
    }

    pub fn dominates(&self, a: &Label, b: &Label) -> bool {
        let is_no_worse = |&(at, sign): &(usize, f64)| sign * a.walk.resources[at] <= sign * b.walk.resources[at];
        self.live.iter().all(is_no_worse) && a.excess() <= b.excess()
    }

    /// Counts the work of comparing a label with this many others.
    pub fn spend_on_comparing(&self, labels: usize) {
        self.allowance.spend(labels * (1 + self.live.len()) / 16);
    }

    /// Never more for a label than for one that it dominates.
    pub fn usage(&self, label: &Label) -> f64 {
        self.live.iter().map(|&(at, sign)| sign * label.walk.resources[at]).sum()
    }
}
