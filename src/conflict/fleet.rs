//! Whether a path of any graph can meet a demand, with the limits of only some resources.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::allowance::{Allowance, Undecided};
use super::demand::Gate;
use super::label::Rules;
use super::labeling::{Course, Passage};
use super::network::Network;
use super::reach::Reach;
use super::relax::Frozen;
use super::{Miss, family};
use crate::ir::{Graph, GraphId, Problem, Resource};

/// The work that one question may take in each graph, besides the labeling from the source, which all share.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Patience {
    /// Enough to extend a few labels to every vertex.
    Brief,
    Passes(usize),
}

impl Patience {
    fn steps(self, graph: &Graph, allowance: &Allowance) -> usize {
        match self {
            Self::Brief => 4 * graph.vertices.len() + 256,
            Self::Passes(passes) => passes * allowance.pass(graph),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Question<'q, 'a> {
    /// In ascending order. A path must pass one.
    pub gates: &'q [(GraphId, Gate)],
    /// The names of the resources whose limits count.
    pub kept: &'q [&'a str],
    pub patience: Patience,
}

pub(super) struct Fleet<'a> {
    problem: &'a Problem,
    allowance: &'a Allowance,
    networks: FxHashMap<GraphId, Rc<Network<'a>>>,
    /// By graph, the resources that are kept, and the one whose limits are soft.
    reaches: FxHashMap<(GraphId, Vec<&'a str>, Option<&'a str>), Reach<'a>>,
}

impl<'a> Fleet<'a> {
    pub fn new(problem: &'a Problem, allowance: &'a Allowance) -> Self {
        Self { problem, allowance, networks: FxHashMap::default(), reaches: FxHashMap::default() }
    }

    /// `Ok(true)` is a proof: the labeling ran to its end in each graph.
    pub fn is_blocked(&mut self, question: Question<'_, 'a>) -> Result<bool, Undecided> {
        self.allowance.spend(1);
        self.allowance.check(0)?;
        for gates in by_graph(question.gates) {
            if self.ask(Question { gates, ..question }, None, |reach, course, steps| {
                Ok(reach.is_plainly_open(course, steps))
            })? {
                return Ok(false);
            }
        }
        let mut answer = Ok(true);
        for gates in by_graph(question.gates) {
            match self.ask(Question { gates, ..question }, None, Reach::passage) {
                Ok(Passage::Open) => return Ok(false),
                Ok(Passage::Blocked(_)) => {}
                Err(undecided) => answer = Err(undecided),
            }
        }
        answer
    }

    /// Of the paths of all graphs that keep the other limits, the one whose worst miss of a `soft` limit is least.
    pub fn nearest_miss(&mut self, question: Question<'_, 'a>, soft: &'a str) -> Option<Miss> {
        let mut misses = Vec::new();
        for gates in by_graph(question.gates) {
            let Passage::Blocked(miss) = self.ask(Question { gates, ..question }, Some(soft), Reach::passage).ok()?
            else {
                return None;
            };
            misses.extend(miss.map(|miss| (self.problem.graph(gates[0].0), miss)));
        }
        let (graph, miss) = misses.into_iter().min_by(|a, b| a.1.excess().total_cmp(&b.1.excess()))?;
        let name = |name| self.problem.names[name].to_owned();
        Some(Miss {
            resource: miss.resource.map(|resource| name(graph.resources[resource.index()].name)),
            time_of_day: miss.resource.and_then(|resource| graph.resource(resource).time_of_day),
            value: miss.value,
            limit: miss.limit,
            graph: (self.problem.graphs.len() > 1).then(|| name(graph.name)),
            vertex: name(graph.vertex(miss.spot.vertex).name),
            is_on_arc: miss.spot.is_on_arc,
            is_afterwards: miss.spot.is_afterwards,
        })
    }

    /// Puts a question whose gates are all in one graph.
    fn ask<T>(
        &mut self,
        Question { gates, kept, patience }: Question<'_, 'a>,
        soft: Option<&'a str>,
        answer: impl FnOnce(&mut Reach<'a>, Course, usize) -> Result<T, Undecided>,
    ) -> Result<T, Undecided> {
        let Self { problem, allowance, .. } = *self;
        let id = gates[0].0;
        let graph = problem.graph(id);
        allowance.spend(4 + (gates.len() + kept.len()) / 8);
        allowance.check(1)?;
        let name = |resource: &Resource| family(&problem.names[resource.name]);
        let network = self.networks.entry(id).or_insert_with(|| Rc::new(Network::new(graph)));
        let reach = self.reaches.entry((id, kept.to_vec(), soft)).or_insert_with(|| {
            allowance.spend(graph.resources.len() * kept.len() / 8);
            allowance.hold(2 * size_of::<Reach>() + size_of_val(kept) + 16 * graph.resources.len());
            let frozen = Frozen(graph.resources.iter().map(|resource| !kept.contains(&name(resource))).collect());
            let is_soft = graph.resources.iter().map(|resource| soft == Some(name(resource))).collect();
            Reach::new(Rules::new(Rc::clone(network), frozen, is_soft, allowance))
        });
        let gates: Vec<_> = gates.iter().map(|&(_, gate)| gate).collect();
        // A counter that may miss its limits need not come back to its start.
        let is_hard = |name| kept.contains(&name) && soft != Some(name);
        let pairing = network.counters.pairing(graph, &gates, |id| is_hard(name(&graph.resources[id.index()])));
        let course = match pairing {
            None => Course { stages: &[&gates], own: 0 },
            Some(pairing) if pairing.comes_first => Course { stages: &[pairing.partners, &gates], own: 1 },
            Some(pairing) => Course { stages: &[&gates, pairing.partners], own: 0 },
        };
        answer(reach, course, patience.steps(graph, allowance))
    }
}

pub(super) fn by_graph(gates: &[(GraphId, Gate)]) -> impl Iterator<Item = &[(GraphId, Gate)]> {
    gates.chunk_by(|a, b| a.0 == b.0)
}
