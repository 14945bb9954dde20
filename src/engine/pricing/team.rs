//! Grows the labels of one direction on several threads.
//!
//! Each part owns the fronts of some vertices, so none reads what another writes. All hold the same list of labels. In
//! an epoch a part extends the newest labels to its own vertices, and admits what falls due; then they exchange those.

use std::ops::Range;

use super::label::{Label, Shape};
use super::labeling::{Agenda, Labeling, Share};
use super::meter::{Halt, Meter};
use super::queue::Queue;
use super::store::Store;
use crate::engine::effort::Work;
use crate::engine::tuning::TUNING;

/// Aligned so that two parts share no cache line.
#[repr(align(128))]
struct Part<S: Shape> {
    store: Store<S>,
    agenda: Agenda,
}

impl<S: Shape> Labeling<'_, S> {
    /// In an acyclic network the next vertex always waits for the last, so there is nothing to share.
    pub fn wants_team(&self, work: Work, meter: &Meter<'_>) -> bool {
        work >= self.shared_work && !self.adjacency.network.is_acyclic && meter.team_size() > 1
    }

    /// Goes on from `queue`, to which the extensions of the `pending` labels are yet to be added.
    pub fn grow_as_team(
        &self,
        store: &mut Store<S>,
        mut queue: Queue,
        mut pending: (Range<usize>, f64),
        meter: &mut Meter<'_>,
    ) -> Result<(), Halt> {
        let (_team, vertices) = (meter.crew().begin_team(), store.vertex_count());
        let count = meter.team_size();
        let mut horizon = queue.lowest().unwrap_or_else(|| queue.bucket_of(pending.1));
        let part = |part| {
            let share = Share { part, parts: count };
            let own =
                queue.split_off(|extension| share.has(self.adjacency.steps()[extension.step as usize].head as usize));
            let mut part = Part { store: store.without_fronts(), agenda: Agenda::new(own, share, vertices) };
            store.hand_over(&mut part.store, share);
            part
        };
        let mut parts: Vec<Part<S>> = (0..count).map(part).collect();
        store.labels = Vec::new();

        let mut posts: Vec<Vec<Label<S>>> = vec![Vec::new(); count];
        loop {
            // Late labels would meet their dominators too late, so the horizon waits for them.
            let lowest_post = posts.iter().flatten().map(Label::main).reduce(f64::min);
            let lowest = lowest_post.map(|main| queue.bucket_of(main) + TUNING.epoch);
            let lowest = parts.iter().filter_map(|part| part.agenda.queue.lowest()).chain(lowest).min();
            if lowest.is_none() && pending.0.is_empty() {
                break;
            }
            horizon = horizon.max(lowest.map_or(0, |lowest| lowest + TUNING.epoch));
            posts =
                meter.map(&mut parts, true, |part, meter| self.epoch(part, &posts, pending.clone(), horizon, meter))?;
            pending.0 = 0..0;
        }
        parts.iter_mut().for_each(|part| part.store.hand_over(store, part.agenda.share));
        store.labels = std::mem::take(&mut parts[0].store.labels);
        Ok(())
    }

    /// Takes in what all parts have posted, and gives the part's own new labels.
    fn epoch(
        &self,
        Part { store, agenda }: &mut Part<S>,
        posts: &[Vec<Label<S>>],
        pending: (Range<usize>, f64),
        horizon: usize,
        meter: &mut Meter<'_>,
    ) -> Result<Vec<Label<S>>, Halt> {
        let first = store.labels.len();
        store.shift_labels(first, posts[..agenda.share.part].iter().map(Vec::len).sum());
        posts.iter().for_each(|post| store.labels.extend_from_slice(post));
        let known = store.labels.len();
        self.offer_all(store, pending, agenda, meter)?;
        self.offer_all(store, (first..known, f64::NEG_INFINITY), agenda, meter)?;
        self.admit_up_to(store, horizon, agenda, meter)?;
        Ok(store.labels.split_off(known))
    }
}
