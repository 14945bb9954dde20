//! Legs, the arcs of a network. A leg stands for one link or a chain of them, and for the chains that it dominates.

use vrpmc_ir::{Body, Graph, Quantity, Statement};

use crate::fault::{Checked, Limits};
use crate::links::{END, Link, Links};
use crate::number::add_down;
use crate::resources::{Extension, Levels};
use crate::rows::{Rows, Terms};

/// A listed leg is loosened to cover a chain if that changes its numbers by at most this share. Any share is valid.
const ROUND_OFF: f64 = 1e-9;

#[derive(Clone, Debug, PartialEq)]
pub struct Leg {
    pub tail: usize,
    pub head: usize,
    /// What it costs at least. Its head's visit is in this, but not in `terms`.
    pub cost: f64,
    pub terms: Terms,
    /// By level. `None` if no path can take the leg.
    pub extensions: Option<Vec<Extension>>,
    /// Those of its first link. Only a separable graph has longer legs.
    pub bodies: [Body; 3],
}

impl Leg {
    pub fn of_link(
        link: Link,
        graph: (&Graph, Quantity),
        links: &Links,
        levels: &Levels,
        rows: &Rows,
    ) -> Checked<Self> {
        let (graph, paths) = graph;
        let Link { tail, head, bodies } = link;
        let mut extensions = vec![Extension::NOTHING; levels.signed.len()];
        let mut is_open = links.sets[head].is_none() || links.sets[head] != links.sets[tail];
        let mut terms = Terms::default();
        let mut cost = match links.sets[head].map(Quantity::Visits).or((head == END).then_some(paths)) {
            Some(quantity) => rows.cost(rows.of(quantity), 1.0)?,
            None => 0.0,
        };
        for &statement in bodies.iter().flat_map(|&body| graph.body(body)) {
            is_open &= levels.fold(statement, &mut extensions).is_some();
            let (column, units) = match statement {
                Statement::Cost(amount) => (&rows.paid, amount),
                Statement::Maps { variable, factor } => (rows.of(Quantity::Variable(variable)), factor),
                _ => continue,
            };
            cost = add_down(cost, rows.cost(column, units)?);
            terms.add(column.terms(units));
        }
        Ok(Self { tail, head, cost, terms, extensions: is_open.then_some(extensions), bodies })
    }

    pub fn then(&self, next: &Self) -> Self {
        let both = self.extensions.as_ref().zip(next.extensions.as_ref());
        let extensions = both.and_then(|(own, next)| own.iter().zip(next).map(|(own, &next)| own.then(next)).collect());
        let mut terms = self.terms.clone();
        terms.add(next.terms.0.iter().copied());
        Self { head: next.head, cost: add_down(self.cost, next.cost), terms, extensions, ..*self }
    }

    fn paired<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (Extension, Extension)> {
        self.extensions.iter().flatten().copied().zip(other.extensions.iter().flatten().copied())
    }

    /// Whether it can take the place of a leg with the same ends in any solution.
    fn dominates(&self, other: &Self) -> bool {
        self.cost <= other.cost
            && self.paired(other).all(|(own, other)| own.covering(other) == own)
            && self.terms == other.terms
    }

    /// Makes it dominate a leg with the same ends, if only round-off kept it from that.
    fn cover(&mut self, other: &Self) -> bool {
        let is_near = |own: Extension, wider: Extension| {
            let pairs =
                [(own.consumption, wider.consumption), (own.lower, wider.lower), (own.max_input, wider.max_input)];
            let size = pairs.iter().map(|pair| pair.0.abs()).filter(|size| size.is_finite()).fold(0.0, f64::max);
            pairs.iter().all(|&(own, wider)| own == wider || (own - wider).abs() <= ROUND_OFF * size)
        };
        let may_cover = self.cost <= other.cost + ROUND_OFF * other.cost.abs()
            && self.paired(other).all(|(own, other)| is_near(own, own.covering(other)))
            && self.terms.overlaps(&other.terms);
        if may_cover {
            self.extensions = Some(self.paired(other).map(|(own, other)| own.covering(other)).collect());
            self.cost = self.cost.min(other.cost);
            self.terms = self.terms.hull(&other.terms);
        }
        may_cover
    }
}

/// Sees to it that some leg dominates each chain of links that has stops inside it and none at its ends. A chain that
/// no listed leg covers becomes a leg.
pub fn cover_chains(legs: &mut Vec<Leg>, single: &[Leg], links: &Links, limits: &Limits) -> Checked {
    let nodes = links.sets.len();
    let (leaving_links, leaving_legs) = (open_by(single, nodes, |leg| leg.tail), open_by(legs, nodes, |leg| leg.tail));
    for tail in (0..nodes).filter(|&node| !links.is_stop(node)) {
        // By head.
        let mut undominated: Vec<Vec<Leg>> = vec![Vec::new(); nodes];
        let mut queue: std::collections::VecDeque<_> =
            leaving_links[tail].iter().map(|&link| single[link as usize].clone()).collect();
        while let Some(chain) = queue.pop_front() {
            let rivals = &mut undominated[chain.head];
            limits.spend(20 + 4 * rivals.len())?;
            limits.hold(4 * queue.len())?;
            let is_repeat = links.sets[tail].is_some() && links.sets[tail] == links.sets[chain.head];
            if chain.extensions.is_none() || is_repeat || rivals.iter().any(|rival| rival.dominates(&chain)) {
                continue;
            }
            if links.is_stop(chain.head) {
                queue.extend(leaving_links[chain.head].iter().map(|&link| chain.then(&single[link as usize])));
            }
            rivals.retain(|rival| !chain.dominates(rival));
            rivals.push(chain);
        }
        let mut parallel = vec![Vec::new(); nodes];
        leaving_legs[tail].iter().for_each(|&leg| parallel[legs[leg as usize].head].push(leg as usize));
        for chain in undominated.into_iter().flatten().filter(|chain| !links.is_stop(chain.head)) {
            let parallel = &parallel[chain.head];
            if !parallel.iter().any(|&leg| legs[leg].dominates(&chain))
                && !parallel.iter().any(|&leg| legs[leg].cover(&chain))
            {
                legs.push(chain);
            }
        }
    }
    Ok(())
}

/// By node: the legs that have it at one end, of those that a path can take.
pub fn open_by(legs: &[Leg], nodes: usize, end: impl Fn(&Leg) -> usize) -> Vec<Vec<u32>> {
    let mut lists = vec![Vec::new(); nodes];
    legs.iter().zip(0..).filter(|(leg, _)| leg.extensions.is_some()).for_each(|(leg, at)| lists[end(leg)].push(at));
    lists
}
