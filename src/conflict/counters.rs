//! What can be proven of `exact` resources without telling all their values apart.

use super::demand::Gate;
use crate::ir::{Body, Graph, ResourceId, ResourceKind, Statement};

/// Up to here, no tolerance on a limit comes near 1.
const LARGEST: f64 = 1e8;

/// A counter is an `exact` resource whose amounts and limits are all whole, so that it is free of rounding.
pub(super) struct Counters {
    pub is_counter: Vec<bool>,
    /// Whether each path must end with it back at its start, as `aboard` must in pickup and delivery.
    returns: Vec<bool>,
    raising: Vec<Vec<Gate>>,
    lowering: Vec<Vec<Gate>>,
}

/// A path that passes some gates also passes one of the `partners`.
pub(super) struct Pairing<'a> {
    pub partners: &'a [Gate],
    pub comes_first: bool,
}

impl Counters {
    pub fn new(graph: &Graph) -> Self {
        let is_whole = |value: f64| value.is_infinite() || value.fract() == 0.0 && value.abs() <= LARGEST;
        let resources = graph.resources.iter();
        let is_counter =
            resources.map(|own| own.kind == ResourceKind::Exact && is_whole(own.lower) && is_whole(own.upper));
        let mut counters = Self {
            is_counter: is_counter.collect(),
            returns: vec![false; graph.resources.len()],
            raising: vec![Vec::new(); graph.resources.len()],
            lowering: vec![Vec::new(); graph.resources.len()],
        };
        if !counters.is_counter.contains(&true) {
            return counters;
        }
        for &statement in &graph.statements {
            match statement {
                Statement::Consume { resource, amount } => counters.is_counter[resource.index()] &= is_whole(amount),
                Statement::Window { resource, lower, upper } => {
                    counters.is_counter[resource.index()] &= is_whole(lower) && is_whole(upper);
                }
                _ => {}
            }
        }
        let sink = graph.vertex(graph.sink).body;
        for &statement in graph.body(sink) {
            if let Statement::Window { resource, upper, .. } = statement {
                let at = resource.index();
                counters.returns[at] |= counters.is_counter[at] && upper <= graph.resources[at].lower;
            }
        }
        // The sink is no gate, so it could not be a partner.
        changes(graph, sink).for_each(|(resource, _)| counters.returns[resource.index()] = false);
        for gate in Gate::all(graph) {
            for (resource, rises) in changes(graph, gate.body(graph)).filter(|(own, _)| counters.returns[own.index()]) {
                let gates = if rises { &mut counters.raising } else { &mut counters.lowering };
                gates[resource.index()].push(gate);
            }
        }
        counters
    }

    /// A counter starts at its least value. If it must end there, then what raises it is followed by what lowers it,
    /// and what lowers it comes after what raises it.
    pub fn pairing(&self, graph: &Graph, gates: &[Gate], is_kept: impl Fn(ResourceId) -> bool) -> Option<Pairing<'_>> {
        let around = |gate: Gate| {
            let head = if let Gate::Arc(arc) = gate { graph.vertex(graph.arc(arc).head).body } else { Body::default() };
            changes(graph, gate.body(graph)).chain(changes(graph, head))
        };
        let always = |resource: ResourceId, rises: bool| {
            gates.iter().all(|&gate| {
                let mut own = around(gate).filter(|change| change.0 == resource).peekable();
                own.peek().is_some() && own.all(|change| change.1 == rises)
            })
        };
        let (resource, rises) = around(*gates.first()?).find(|&(resource, rises)| {
            self.returns[resource.index()] && is_kept(resource) && always(resource, rises)
        })?;
        let partners = if rises { &self.lowering } else { &self.raising };
        Some(Pairing { partners: &partners[resource.index()], comes_first: !rises })
    }
}

/// Each resource that a body adds to or takes from, and whether it adds.
fn changes(graph: &Graph, body: Body) -> impl Iterator<Item = (ResourceId, bool)> {
    graph.body(body).iter().filter_map(|statement| match *statement {
        Statement::Consume { resource, amount } if amount != 0.0 => Some((resource, amount > 0.0)),
        _ => None,
    })
}
