//! Grows the labels of one direction, bucket by bucket of the main resource.

use std::ops::Range;

use super::adjacency::{Adjacency, arrive};
use super::completion::Completion;
use super::cut_states::CutStateLayout;
use super::deadlines::Deadlines;
use super::kernel::LANES;
use super::knapsack::KnapsackDp;
use super::label::{BinaryWord, Label, LeewaySlot, Shape};
use super::queue::{PendingExtension, Queue};
use super::skips::SkipPrices;
use super::store::{Dominance, Store};
use crate::control::Work;
use crate::engine::runtime::{Abort, WorkMeter};
use crate::formulation::Leeway;

/// A new extension meets this many of the cheapest labels at once, which stops most, and the rest in its turn.
const FIRST_LOOK: usize = 2 * LANES;

/// What it takes to extend a label.
const WORK_OF_LABEL: Work = 200;

pub(super) struct Labeling<'a, S: Shape> {
    pub adjacency: &'a Adjacency<'a>,
    pub cut_states: &'a CutStateLayout<'a>,
    pub dominance: Dominance,
    /// How many labels may dominate a new one together, each along some of its steps.
    pub max_dominators: usize,
    /// See `Store::trims_away`.
    pub by_parts: bool,
    /// Whether a label must have the time for all its deliveries together.
    pub has_deadlines: bool,
    /// Present if labels with fewer open requests may dominate.
    pub skips: Option<&'a SkipPrices>,
    /// The most labels that a vertex gets from one bucket. Fewer than all lose paths.
    pub beam: u32,
    /// Labels go no higher on the main resource.
    pub limit: f64,
    /// A label must have a completion within this reduced cost.
    pub completion: Option<(&'a Completion<'a, S>, f64)>,
    /// The same by the tables' bounds.
    pub knapsack: Option<(&'a KnapsackDp, f64)>,
    /// The work after which idle threads join in.
    pub shared_work: Work,
}

/// The extensions that are still to be made to some of the vertices.
pub(super) struct Worklist {
    pub queue: Queue,
    pub share: Share,
    wave: Vec<PendingExtension>,
    /// By vertex: the last bucket from which it got labels, and how many.
    admitted: Vec<(usize, u32)>,
    deadlines: Deadlines,
}

impl Worklist {
    pub fn new(queue: Queue, share: Share, vertices: usize) -> Self {
        Self { queue, share, wave: Vec::new(), admitted: vec![(0, 0); vertices], deadlines: Deadlines::default() }
    }
}

/// Every so many-th vertex, where that is a power of two.
#[derive(Clone, Copy)]
pub(super) struct Share {
    pub part: usize,
    pub parts: usize,
}

impl Share {
    #[inline(always)]
    pub fn has(self, vertex: usize) -> bool {
        vertex & (self.parts - 1) == self.part
    }
}

impl<S: Shape> Labeling<'_, S> {
    /// Extends the store's labels to main values above `done`, and the new ones as far as they go.
    pub fn grow(&self, store: &mut Store<'_, S>, done: f64, meter: &mut WorkMeter<'_>) -> Result<(), Abort> {
        let whole = Share { part: 0, parts: 1 };
        let mut worklist = Worklist::new(Queue::new(self.adjacency), whole, store.vertex_count());
        let start = meter.work;
        let known = store.labels.len();
        if known > 1 && self.is_worth_sharing(WORK_OF_LABEL * known as Work, meter) {
            return self.grow_in_parallel(store, worklist.queue, (0..known, done), meter);
        }
        self.offer_all(store, (0..known, done), &mut worklist, meter)?;
        while let Some(lowest) = worklist.queue.lowest() {
            if self.is_worth_sharing(meter.work - start, meter) {
                return self.grow_in_parallel(store, worklist.queue, (0..0, done), meter);
            }
            let first = store.labels.len();
            self.admit_up_to(store, lowest + 1, &mut worklist, meter)?;
            self.offer_all(store, (first..store.labels.len(), f64::NEG_INFINITY), &mut worklist, meter)?;
        }
        Ok(())
    }

    /// Stores the labels that the extensions in the buckets below `horizon` make.
    #[inline(never)]
    pub fn admit_up_to(
        &self,
        store: &mut Store<'_, S>,
        horizon: usize,
        Worklist { queue, wave, admitted, .. }: &mut Worklist,
        meter: &mut WorkMeter<'_>,
    ) -> Result<(), Abort> {
        let mut scratch = store.labels[0].clone();
        while let Some(bucket) = queue.next_wave(wave, horizon) {
            for &extension in wave.iter() {
                let admitted = &mut admitted[self.adjacency.steps()[extension.step as usize].head as usize];
                if *admitted == (bucket, self.beam) {
                    continue;
                }
                meter.poll(store.labels.len())?;
                if let Some(vertex) = self.admit(store, extension, &mut scratch, meter) {
                    *admitted = (bucket, if admitted.0 == bucket { admitted.1 + 1 } else { 1 });
                    store.insert(vertex, scratch.clone());
                }
            }
        }
        Ok(())
    }

    /// Queues the extensions of some labels to main values above `done`.
    #[inline(never)]
    pub fn offer_all(
        &self,
        store: &Store<'_, S>,
        (labels, done): (Range<usize>, f64),
        worklist: &mut Worklist,
        meter: &mut WorkMeter<'_>,
    ) -> Result<(), Abort> {
        let mut scratch = store.labels[0].clone();
        for label in labels {
            let vertex = match label {
                0 => self.adjacency.ends().0,
                _ => self.adjacency.steps()[store.labels[label].step as usize].head as usize,
            };
            meter.check_now_and_then(store.labels.len())?;
            self.offer(store, (vertex, label), done, &mut scratch, worklist, meter);
        }
        Ok(())
    }

    /// Makes the extension in `label`, and gives its vertex if it is worth storing.
    #[inline(always)]
    fn admit(
        &self,
        store: &Store<'_, S>,
        extension: PendingExtension,
        label: &mut Label<S>,
        meter: &mut WorkMeter<'_>,
    ) -> Option<usize> {
        let step = &self.adjacency.steps()[extension.step as usize];
        self.adjacency.cross(&store.labels[extension.parent as usize], extension.step as usize, step, label);
        let crossed = self.completion.map(|_| label.clone());
        arrive(self.cut_states, step, label);
        let place = (step.head as usize, step.class as usize, usize::MAX);
        let is_dominated = match label.leeway.get() {
            Some(Leeway::TradeOff(..)) if self.by_parts && self.dominance == Dominance::Exact => {
                store.trims_away((place.0, place.1), label, self.cut_states, meter)
            }
            _ => store.dominates(place, label, self.dominance, self.cut_states, meter),
        };
        let by_skipping =
            |skips| store.dominates_by_skipping(place, label, (self.dominance, skips), self.cut_states, meter);
        if is_dominated || S::IS_GENERAL && self.skips.is_some_and(by_skipping) {
            return None;
        }
        label.needed = match self.dominance {
            Dominance::Exact if self.max_dominators > 0 => store.needed_steps(
                (place.0, place.1),
                label,
                self.max_dominators,
                (self.adjacency, self.cut_states),
                meter,
            ),
            _ => self.adjacency.open_steps(place.0, label),
        };
        if label.needed == 0 {
            return None;
        }
        if let Some(((completion, threshold), crossed)) = self.completion.zip(crossed)
            && !completion.exists(step, &crossed, threshold, self.cut_states, meter)
        {
            return None;
        }
        label.parent = extension.parent;
        label.step = extension.step;
        Some(step.head as usize)
    }

    /// Queues the extensions of a label that survive a first look.
    #[inline(always)]
    fn offer(
        &self,
        store: &Store<'_, S>,
        (vertex, parent): (usize, usize),
        done: f64,
        scratch: &mut Label<S>,
        Worklist { queue, share, deadlines, .. }: &mut Worklist,
        meter: &mut WorkMeter<'_>,
    ) {
        let label = &store.labels[parent];
        let end = self.adjacency.ends().1;
        for run in self.adjacency.arc_groups(vertex).runs(label.needed) {
            for (position, step) in run.clone().zip(&self.adjacency.steps()[run]) {
                if label.main() > step.main.max_input {
                    break;
                }
                if !share.has(step.head as usize) {
                    continue;
                }
                meter.tried(1);
                if step.main.apply(label.main()) > self.limit
                    || step.head as usize == end
                    || !self.adjacency.cross(label, position, step, scratch)
                    || scratch.main() <= done
                    || scratch.main() > self.limit
                    || self.completion.is_some_and(|(completion, threshold)| {
                        scratch.cost + completion.bound(step, scratch.main()) > threshold
                    })
                {
                    continue;
                }
                let open = scratch.binaries.bits();
                if open != 0
                    && self.has_deadlines
                    && scratch.main() > deadlines.at(self.adjacency.network, step.head as usize, open, &mut meter.work)
                {
                    continue;
                }
                arrive(self.cut_states, step, scratch);
                let mut key = scratch.cost;
                if let Some(skips) = self.skips.filter(|_| open != 0 && self.beam < u32::MAX) {
                    key += skips.debt * f64::from(open.count_ones());
                }
                if let Some((knapsack, threshold)) = self.knapsack {
                    let hope =
                        key + knapsack.bound(self.adjacency.direction, step.head as usize, scratch.values.as_ref());
                    if hope > threshold {
                        continue;
                    }
                    key = if self.beam < u32::MAX { hope } else { key };
                }
                let place = (step.head as usize, step.class as usize, FIRST_LOOK);
                if !store.dominates(place, scratch, self.dominance, self.cut_states, meter) {
                    queue.push(scratch.main(), PendingExtension::new(key, parent, position));
                }
            }
        }
    }
}
