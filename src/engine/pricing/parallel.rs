//! Grows the labels of one direction on several threads.
//!
//! Each part owns the fronts of some vertices, so none reads what another writes. All hold the same list of labels. In
//! an epoch a part extends the newest labels to its own vertices, and admits what falls due; then they exchange those.

use std::ops::Range;

use super::label::{Label, Shape};
use super::labeling::{Labeling, Share, Worklist};
use super::queue::Queue;
use super::store::Store;
use crate::control::Work;
use crate::engine::runtime::{Abort, WorkMeter};

/// The parts exchange their labels after this many buckets. Few arcs advance by less.
const EPOCH: usize = 4;

/// Aligned so that two parts share no cache line.
#[repr(align(128))]
struct Part<'a, S: Shape> {
    store: Store<'a, S>,
    worklist: Worklist,
}

impl<S: Shape> Labeling<'_, S> {
    /// In an acyclic network the next vertex always waits for the last, so there is nothing to share.
    pub fn is_worth_sharing(&self, work: Work, meter: &WorkMeter<'_>) -> bool {
        work >= self.shared_work && !self.adjacency.network.is_acyclic && meter.part_count() > 1
    }

    /// Goes on from `queue`, to which the extensions of the `pending` labels are yet to be added.
    pub fn grow_in_parallel(
        &self,
        store: &mut Store<'_, S>,
        mut queue: Queue,
        mut pending: (Range<usize>, f64),
        meter: &mut WorkMeter<'_>,
    ) -> Result<(), Abort> {
        let _busy = meter.workers().begin_parallel_labeling();
        let vertices = store.vertex_count();
        let count = meter.part_count();
        let mut horizon = queue.lowest().unwrap_or_else(|| queue.bucket_of(pending.1));
        let part = |part| {
            let share = Share { part, parts: count };
            let own =
                queue.split_off(|extension| share.has(self.adjacency.steps()[extension.step as usize].head as usize));
            let mut part = Part { store: store.without_fronts(), worklist: Worklist::new(own, share, vertices) };
            store.hand_over(&mut part.store, share);
            part
        };
        let mut parts: Vec<Part<'_, S>> = (0..count).map(part).collect();
        store.labels = Vec::new();

        let mut posts: Vec<Vec<Label<S>>> = vec![Vec::new(); count];
        loop {
            // Late labels would meet their dominators too late, so the horizon waits for them.
            let lowest_post = posts.iter().flatten().map(Label::main).reduce(f64::min);
            let lowest = lowest_post.map(|main| queue.bucket_of(main) + EPOCH);
            let lowest = parts.iter().filter_map(|part| part.worklist.queue.lowest()).chain(lowest).min();
            if lowest.is_none() && pending.0.is_empty() {
                break;
            }
            horizon = horizon.max(lowest.map_or(0, |lowest| lowest + EPOCH));
            posts =
                meter.map(&mut parts, true, |part, meter| self.epoch(part, &posts, pending.clone(), horizon, meter))?;
            pending.0 = 0..0;
        }
        parts.iter_mut().for_each(|part| part.store.hand_over(store, part.worklist.share));
        store.labels = std::mem::take(&mut parts[0].store.labels);
        Ok(())
    }

    /// Takes in what all parts have posted, and gives the part's own new labels.
    fn epoch(
        &self,
        Part { store, worklist }: &mut Part<'_, S>,
        posts: &[Vec<Label<S>>],
        pending: (Range<usize>, f64),
        horizon: usize,
        meter: &mut WorkMeter<'_>,
    ) -> Result<Vec<Label<S>>, Abort> {
        let first = store.labels.len();
        store.shift_labels(first, posts[..worklist.share.part].iter().map(Vec::len).sum());
        posts.iter().for_each(|post| store.labels.extend_from_slice(post));
        let known = store.labels.len();
        self.offer_all(store, pending, worklist, meter)?;
        self.offer_all(store, (first..known, f64::NEG_INFINITY), worklist, meter)?;
        self.admit_up_to(store, horizon, worklist, meter)?;
        Ok(store.labels.split_off(known))
    }
}
