//! Finds the least reduced cost in a network, by bidirectional labeling with textbook dominance.
//!
//! Each direction settles its labels by rising main level, until the two have passed each other. Along any path that
//! level never falls. So the path has a settled forward label that is as good as its first part, and one more leg leads
//! to a settled backward label that is as good as the rest.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::fault::{Checked, Fault, Limits};
use crate::links::{END, START};
use crate::number::Units;
use crate::paths::{Label, Pricing};

pub const FORWARD: usize = 0;
pub const BACKWARD: usize = 1;

/// A path that is longer by this than the network has nodes is taken to run round a cycle that gains without end.
const MAX_EXCESS_LEGS: usize = 20_000;

/// An extension that waits for its turn: its main level as an ordered number, its cost, its label and its move.
pub type Pending = Reverse<(i64, Units, u32, u32)>;

/// A whole number that rises with the level.
pub fn ordered(level: f64) -> i64 {
    let bits = (level + 0.0).to_bits() as i64;
    if bits < 0 { -(bits & i64::MAX) } else { bits }
}

/// What decides most comparisons with a settled label.
struct Summary {
    cost: Units,
    ng: u64,
    /// Its main level, and its next one.
    levels: [f64; 2],
    label: u32,
    is_marked: bool,
}

#[derive(Default)]
pub struct Side {
    /// The settled labels, each with its node and its number of legs.
    labels: Vec<(Label, usize, usize)>,
    /// By node, the cheapest first.
    settled: Vec<Vec<Summary>>,
    /// By node: the main level and the cost of each label that was cheaper than all before it.
    records: Vec<Vec<(f64, Units)>>,
    queue: BinaryHeap<Pending>,
}

pub struct Labeling<'a> {
    pub pricing: &'a Pricing<'a>,
    limits: &'a Limits<'a>,
    sides: [Side; 2],
    dense: Vec<u8>,
    /// The least reduced cost of a path, and that of a path over a marked leg.
    pub least: [Option<Units>; 2],
}

impl<'a> Labeling<'a> {
    pub fn run(pricing: &'a Pricing<'a>, limits: &'a Limits<'a>) -> Checked<Self> {
        let dense = vec![0; pricing.cuts()];
        let mut own = Self { pricing, limits, sides: Default::default(), dense, least: [None; 2] };
        let is_bidirectional = pricing.is_bidirectional();
        for direction in [FORWARD, BACKWARD] {
            own.sides[direction].settled.resize_with(pricing.network.sets.len(), Vec::new);
            own.sides[direction].records.resize_with(pricing.network.sets.len(), Vec::new);
            let (node, label) = pricing.origin(direction);
            own.settle(direction, label, node, 0, direction == FORWARD || pricing.network.is_separable)?;
        }
        let top = |side: &Side| side.queue.peek().map(|Reverse(pending)| i128::from(pending.0));
        let mut label = Label::default();
        while let Some(forward) = top(&own.sides[FORWARD]) {
            if is_bidirectional && top(&own.sides[BACKWARD]).is_none_or(|backward| forward + backward > 0) {
                break;
            }
            let is_behind = own.sides[BACKWARD].labels.len() < own.sides[FORWARD].labels.len();
            own.advance(usize::from(is_bidirectional && is_behind), &mut label, None)?;
        }
        let has_marks = pricing.moves[FORWARD].iter().flatten().any(|own| own.is_marked);
        for Reverse((_, _, parent, position)) in std::mem::take(&mut own.sides[FORWARD].queue) {
            let (from, node, _) = &own.sides[FORWARD].labels[parent as usize];
            let taken = &pricing.moves[FORWARD][*node][position as usize];
            pricing.cross(from, taken, &mut label);
            for (kind, needs_mark) in [(0, false), (1, !label.is_marked)].into_iter().take(1 + usize::from(has_marks)) {
                let known = own.least[kind].unwrap_or(Units::MAX);
                let found = own.join(BACKWARD, taken.to, &mut label, needs_mark, known, false)?;
                own.least[kind] = own.least[kind].into_iter().chain(found).min();
            }
        }
        Ok(own)
    }

    /// Settles the rest of the backward labels, as far as they are part of a path within the threshold.
    pub fn complete(&mut self, threshold: Units) -> Checked {
        let mut label = Label::default();
        while !self.sides[BACKWARD].queue.is_empty() {
            self.advance(BACKWARD, &mut label, Some(threshold))?;
        }
        Ok(())
    }

    /// Takes the next extension from a queue.
    fn advance(&mut self, direction: usize, label: &mut Label, threshold: Option<Units>) -> Checked {
        let side = &mut self.sides[direction];
        let Some(Reverse((_, _, parent, position))) = side.queue.pop() else { return Ok(()) };
        let &(ref from, node, legs) = &side.labels[parent as usize];
        let taken = &self.pricing.moves[direction][node][position as usize];
        self.pricing.cross(from, taken, label);
        if let Some(threshold) = threshold
            && self.join(1 - direction, taken.to, label, false, threshold, true)?.is_none()
        {
            return Ok(());
        }
        if self.arrives_undominated(direction, taken.to, label)? {
            self.settle(direction, label.clone(), taken.to, legs + 1, true)?;
        }
        Ok(())
    }

    fn settle(&mut self, direction: usize, label: Label, node: usize, legs: usize, extends: bool) -> Checked {
        let pricing = self.pricing;
        if legs > MAX_EXCESS_LEGS + pricing.network.sets.len() {
            return Err(Fault::Unfinished("a cycle seems to gain without end"));
        }
        let id = self.sides[direction].labels.len() as u32;
        let mut next = Label::default();
        for (taken, position) in pricing.moves[direction][node].iter().zip(0..).filter(|_| extends) {
            if !pricing.cross(&label, taken, &mut next) || taken.to == START {
                continue;
            } else if taken.to == END {
                for least in &mut self.least[..1 + usize::from(next.is_marked)] {
                    *least = Some(least.map_or(next.cost, |least| least.min(next.cost)));
                }
            } else if self.arrives_undominated(direction, taken.to, &mut next)? {
                let pending = (ordered(next.levels[pricing.network.main]), next.cost, id, position);
                self.sides[direction].queue.push(Reverse(pending));
            }
        }
        let Label { cost, ng, is_marked, .. } = label;
        let summary = Summary { cost, ng, levels: self.first_levels(&label), label: id, is_marked };
        let side = &mut self.sides[direction];
        if side.records[node].last().is_none_or(|record| cost < record.1) {
            side.records[node].push((summary.levels[0], cost));
        }
        let settled = &mut side.settled[node];
        settled.insert(settled.partition_point(|known| known.cost <= cost), summary);
        side.labels.push((label, node, legs));
        self.limits.spend(pricing.moves[direction][node].len() + settled.len() / 8)?;
        self.limits.hold(2 * side.labels.len() + side.queue.len() / 2)
    }

    fn first_levels(&self, label: &Label) -> [f64; 2] {
        let main = self.pricing.network.main;
        [main, (main + 1) % label.levels.len()].map(|level| label.levels[level])
    }

    /// Adds the visit to a label that has crossed a leg, and compares it with the settled ones.
    fn arrives_undominated(&mut self, direction: usize, node: usize, label: &mut Label) -> Checked<bool> {
        let [main, second] = self.first_levels(label);
        let (pricing, side) = (self.pricing, &self.sides[direction]);
        let mut compared = 1;
        let is_dominated = label.with_dense(&mut self.dense, |label, dense| {
            pricing.visit(node, label, dense);
            side.settled[node].iter().take_while(|own| own.cost <= label.cost).any(|own| {
                compared += 1;
                if (own.ng & !label.ng != 0) | (own.levels[0] > main) | (own.levels[1] > second) {
                    return false;
                }
                let (rival, ..) = &side.labels[own.label as usize];
                let mut cost = own.cost;
                own.is_marked >= label.is_marked
                    && rival.states.iter().filter(|&&(cut, state)| state > dense[cut as usize]).all(|&(cut, _)| {
                        cost = cost + pricing.penalty(cut);
                        cost <= label.cost
                    })
                    && rival.prefix == label.prefix
                    && rival.levels.iter().zip(&label.levels).all(|(rival, own)| rival <= own)
                    && pricing.has_leeway_for(rival, cost, label, node)
            })
        });
        self.limits.spend(compared).map(|()| !is_dominated)
    }

    /// The least cost, if it is at most `limit`, of a path that joins a label which has crossed a leg to one that
    /// `direction` has settled at the node. With `any`, the first such cost will do.
    pub fn join(
        &mut self,
        direction: usize,
        node: usize,
        label: &mut Label,
        needs_mark: bool,
        limit: Units,
        any: bool,
    ) -> Checked<Option<Units>> {
        let [main, second] = self.first_levels(label);
        let (pricing, side) = (self.pricing, &self.sides[direction]);
        let mut room = limit.less(label.cost);
        // No label that fits the main level is cheaper than the last record that does.
        let records = &side.records[node];
        let fitting = &records[..records.partition_point(|record| main <= -record.0)];
        let Some(&(_, least)) = fitting.last().filter(|record| record.1 <= room) else { return Ok(None) };
        let settled = &side.settled[node];
        let mut best = None;
        let mut compared = 1;
        label.with_dense(&mut self.dense, |label, dense| {
            for own in &settled[settled.partition_point(|own| own.cost < least)..] {
                compared += 1;
                if own.cost > room || any && best.is_some() {
                    break;
                } else if (own.ng & label.ng != 0) | (main > -own.levels[0]) | (second > -own.levels[1]) {
                    continue;
                }
                let (other, ..) = &side.labels[own.label as usize];
                let overflows = |&&(cut, state): &&(u32, u8)| state + dense[cut as usize] >= pricing.denominator(cut);
                let mut cost = own.cost;
                let fits = own.is_marked >= needs_mark
                    && other.states.iter().filter(overflows).all(|&(cut, _)| {
                        cost = cost + pricing.penalty(cut);
                        cost <= room
                    })
                    && label.levels.iter().zip(&other.levels).all(|(&own, &other)| own <= -other);
                if fits {
                    room = cost;
                    best = Some(label.cost + cost);
                }
            }
        });
        self.limits.spend(compared).map(|()| best)
    }
}
