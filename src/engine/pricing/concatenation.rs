//! Joins forward and backward labels on the one arc where a path passes the midpoint or reaches the sink.

use std::collections::BinaryHeap;
use std::ops::ControlFlow;

use ordered_float::OrderedFloat;

use super::adjacency::Adjacency;
use super::completion::Completion;
use super::cut_states::CutStateLayout;
use super::label::{Label, Shape};
use super::store::Store;
use crate::engine::runtime::{Abort, WorkMeter};
use crate::formulation::SINK;
use crate::tolerance::SINGLE_PRECISION;

/// A path, as two labels and the forward step between them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct LabelPair {
    pub cost: OrderedFloat<f64>,
    pub forward: u32,
    pub step: u32,
    pub backward: u32,
}

pub(super) struct Concatenation<'a, S: Shape> {
    pub adjacency: &'a Adjacency<'a>,
    pub cut_states: &'a CutStateLayout<'a>,
    pub forward: &'a Store<'a, S>,
    pub backward: &'a Completion<'a, S>,
    /// Minus infinity joins on every arc.
    pub midpoint: f64,
}

impl<S: Shape> Concatenation<'_, S> {
    /// All steps, each with its tail.
    pub fn steps(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.adjacency.vertex_count()).flat_map(|tail| self.adjacency.leaving(tail).map(move |step| (tail, step)))
    }

    /// Offers `visit` the paths over one step that cost at most `threshold`. It gives the new threshold, or breaks.
    #[inline(always)]
    pub fn over(
        &self,
        (tail, position): (usize, usize),
        mut threshold: f64,
        scratch: &mut Label<S>,
        meter: &mut WorkMeter<'_>,
        mut visit: impl FnMut(LabelPair) -> ControlFlow<(), f64>,
    ) -> bool {
        let step = &self.adjacency.steps()[position];
        let mut least = step.cost + self.backward.least(step);
        if S::IS_GENERAL {
            least += self.adjacency.dependent_cost * self.adjacency.network.arcs.min_dependent_costs[step.arc as usize];
        }
        let midpoint = if step.head as usize == SINK { f64::NEG_INFINITY } else { self.midpoint };
        let bit = self.adjacency.arc_groups(tail).bit(position);
        for front in self.forward.fronts_at(tail) {
            for forward in front.labels() {
                let label = &self.forward.labels[forward];
                meter.tried(1);
                // The front is sorted by rounded costs.
                if label.cost + least - SINGLE_PRECISION * label.cost.abs() > threshold {
                    break;
                }
                if label.needed & bit == 0
                    || label.main() > step.main.max_input
                    || (!S::IS_GENERAL && step.main.apply(label.main()) <= midpoint)
                    || !self.adjacency.cross(label, position, step, scratch)
                    || scratch.main() <= midpoint
                    || scratch.cost + self.backward.bound(step, scratch.main()) > threshold
                {
                    continue;
                }
                let place = (self.backward.vertex(step), step.class as usize);
                let has_broken = self.backward.store.completions(
                    place,
                    scratch,
                    threshold,
                    self.cut_states,
                    meter,
                    |backward, cost| {
                        let forward = forward as u32;
                        let step = position as u32;
                        let backward = backward as u32;
                        threshold = visit(LabelPair { cost: OrderedFloat(cost), forward, step, backward })?;
                        ControlFlow::Continue(threshold)
                    },
                );
                if has_broken {
                    return true;
                }
            }
        }
        false
    }

    /// Up to `count` paths that cost at most `threshold`, the cheapest first. No path is cheaper than the first.
    /// For variety each step gives only its share of them.
    pub fn cheapest(&self, count: usize, threshold: f64, meter: &mut WorkMeter<'_>) -> Result<Vec<LabelPair>, Abort> {
        let share = if self.adjacency.network.is_acyclic { count.div_ceil(4) } else { 1 };
        let mut kept = BinaryHeap::new();
        let mut of_step = BinaryHeap::new();
        let mut scratch = self.forward.labels[0].clone();
        let mut threshold = threshold;
        for step in self.steps() {
            meter.poll(0)?;
            self.over(step, threshold, &mut scratch, meter, |pair| {
                ControlFlow::Continue(keep_cheapest(&mut of_step, pair, share).unwrap_or(threshold))
            });
            for pair in of_step.drain() {
                threshold = keep_cheapest(&mut kept, pair, count).unwrap_or(threshold);
            }
        }
        Ok(kept.into_sorted_vec())
    }
}

/// Adds a pair to the `count` cheapest. Once there are that many, gives the cost that another must not exceed.
fn keep_cheapest(heap: &mut BinaryHeap<LabelPair>, pair: LabelPair, count: usize) -> Option<f64> {
    heap.push(pair);
    if heap.len() > count {
        heap.pop();
    }
    heap.peek().filter(|_| heap.len() == count).map(|worst| worst.cost.0)
}
