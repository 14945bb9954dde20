//! Lists the elementary paths whose reduced cost is within a gap (Baldacci, Christofides and Mingozzi 2008).
//!
//! Two labels compete only if they have visited the same sets and have the same terms in every other row. Then the
//! cheaper one can take the other's place in any solution, so they compete on true cost.

use std::collections::hash_map::Entry;
use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::adjacency::{Adjacency, Direction, Step, arrive};
use super::completion::Completion;
use super::join::{Join, Joint};
use super::kernel::Kernel;
use super::label::{Label, Shape};
use super::meter::{Halt, Meter};
use super::queue::{Extension, Queue};
use super::session::{EnumerationRequest, Labels, Side, trace};
use super::store::Store;
use crate::engine::bits::BitRows;
use crate::lists::Lists;
use crate::sparse::mix;

pub(super) struct Enumeration<'a, S: Shape> {
    /// Pricing's labels, grown past the midpoint.
    pub bounds: &'a Labels<'a, S>,
    pub request: &'a EnumerationRequest<'a>,
    pub kernel: Kernel,
    /// From `PricingGraph::true_costs`.
    pub true_costs: Vec<(f64, u64)>,
}

/// What an enumerated label has beyond a priced one.
#[derive(Clone, Copy, Default)]
struct Identity {
    true_cost: f64,
    /// A hash of the visited sets and the other terms, which adds up over the parts of a path.
    key: u64,
    /// The label stored before this one with the same vertex and key, or 0.
    rival: u32,
}

struct Half<'a, S: Shape> {
    side: Side<'a, S>,
    identities: Vec<Identity>,
    visited: BitRows,
}

impl<'a, S: Shape> Enumeration<'a, S> {
    pub fn run(&self, meter: &mut Meter<'_>) -> Result<Lists<u32>, Halt> {
        let (bounds, midpoint) = (self.bounds, self.bounds.plan.midpoint);
        let directions = &mut [Direction::Forward, Direction::Backward][..1 + usize::from(bounds.backward.is_some())];
        let mut halves = meter.map(directions, bounds.plan.is_large, |&mut direction, meter| match direction {
            Direction::Forward => self.grow(direction, midpoint, &bounds.backward_completion(), meter),
            Direction::Backward => {
                self.grow(direction, -midpoint, &Completion::new(&bounds.forward.store, None), meter)
            }
        })?;
        let (forward, backward) = (halves.remove(0), halves.pop());
        let joints = self.join(&forward, backward.as_ref().unwrap_or(&forward), meter)?;

        let (mut paths, mut arcs) = (Lists::default(), Vec::new());
        for (_, joint) in joints {
            arcs.clear();
            trace(joint, &forward.side, backward.as_ref().map(|half| &half.side), &mut arcs);
            paths.push_slice(&arcs);
        }
        meter.work += 400 * paths.len() as u64;
        Ok(paths)
    }

    fn grow(
        &self,
        direction: Direction,
        limit: f64,
        completion: &Completion<'_, S>,
        meter: &mut Meter<'_>,
    ) -> Result<Half<'a, S>, Halt> {
        let (layout, request) = (&self.bounds.layout, self.request);
        let adjacency = Adjacency::new(layout, direction, false, |edge| self.bounds.is_useful[edge]);
        let store = Store::new(&adjacency, &layout.lanes, self.kernel);
        let mut label = store.labels[0].clone();
        let queue = &mut Queue::new(&adjacency);
        let start = adjacency.ends().0;
        let (side, visited) = (Side { adjacency, store }, BitRows::new(1, request.sets));
        let mut half = Half { side, identities: vec![Identity::default()], visited };
        let mut last_with_key: FxHashMap<u64, u32> = FxHashMap::default();
        self.offer(&half, (start, limit), completion, &mut label, queue, meter);

        let mut wave = Vec::new();
        let mut vertices = vec![start as u32];
        while queue.next_wave(&mut wave, usize::MAX).is_some() {
            for &Extension { parent, step: position, .. } in &wave {
                meter.poll(0)?;
                let Side { adjacency, store } = &mut half.side;
                let (step, from) = (&adjacency.steps()[position as usize], &store.labels[parent as usize]);
                adjacency.cross(from, position as usize, step, &mut label);
                let mut identity = self.extended(half.identities[parent as usize], adjacency, from, step);
                identity.key = identity.key.wrapping_add(self.set_key(step));
                let slot = identity.key ^ mix(!u64::from(step.head));
                identity.rival = last_with_key.get(&slot).copied().unwrap_or(0);
                let rivals =
                    std::iter::successors(Some(identity.rival), |&rival| Some(half.identities[rival as usize].rival));
                let is_dominated = rivals.take_while(|&rival| rival != 0).any(|rival| {
                    half.identities[rival as usize].true_cost <= identity.true_cost + 1e-10
                        && store.labels[rival as usize].uses_no_more_than(&label)
                });
                meter.work += 100;
                if is_dominated || !completion.exists(step, &label, request.threshold, &layout.lanes, meter) {
                    continue;
                }
                let new = store.labels.len();
                if new > request.max_labels {
                    return Err(Halt::TooHard);
                }
                arrive(&layout.lanes, step, &mut label);
                store.labels.push(Label { parent, step: position, needed: u64::MAX, ..label.clone() });
                vertices.push(step.head);
                last_with_key.insert(slot, new as u32);
                half.identities.push(identity);
                half.visited.repeat(parent as usize);
                if (step.site as usize) < request.sets {
                    half.visited.insert(new, step.site as usize);
                }
                let vertex = step.head as usize;
                meter.work += 350;
                self.offer(&half, (vertex, limit), completion, &mut label, queue, meter);
            }
        }
        half.side.store.index(&vertices);
        Ok(half)
    }

    /// Queues the extensions of the newest label that the completion's table allows.
    fn offer(
        &self,
        half: &Half<'a, S>,
        (vertex, limit): (usize, f64),
        completion: &Completion<'_, S>,
        scratch: &mut Label<S>,
        queue: &mut Queue,
        meter: &mut Meter<'_>,
    ) {
        let Side { adjacency, store } = &half.side;
        let parent = store.labels.len() - 1;
        let label = &store.labels[parent];
        meter.tried(2 * adjacency.leaving(vertex).len());
        for position in adjacency.leaving(vertex) {
            let step = &adjacency.steps()[position];
            let is_repeat =
                (step.site as usize) < self.request.sets && half.visited.contains(parent, step.site as usize);
            if !is_repeat
                && label.main() <= step.main.limit
                && step.head as usize != adjacency.ends().1
                && adjacency.cross(label, position, step, scratch)
                && scratch.main() <= limit
                && scratch.cost + completion.bound(step, scratch.main()) <= self.request.threshold
            {
                let key = half.identities[parent].true_cost + self.true_costs[step.edge as usize].0;
                queue.push(scratch.main(), Extension::new(key, parent, position));
            }
        }
    }

    /// The identity after crossing a step, before the visit to its head.
    #[inline(always)]
    fn extended(&self, identity: Identity, adjacency: &Adjacency<'_>, from: &Label<S>, step: &Step) -> Identity {
        let (mut cost, signature) = self.true_costs[step.edge as usize];
        if S::IS_GENERAL && adjacency.network.has_programs() {
            let paid = adjacency.cross_dependent(step.arc as usize, from.values.as_ref(), from.values.clone().as_mut());
            cost += self.request.payment * paid.unwrap_or(0.0);
        }
        Identity { true_cost: identity.true_cost + cost, key: identity.key.wrapping_add(signature), rival: 0 }
    }

    fn set_key(&self, step: &Step) -> u64 {
        if (step.site as usize) < self.request.sets { mix(u64::from(step.site) << 32 | 1 << 31) } else { 0 }
    }

    /// For each key the path of least true cost, with that cost.
    fn join(
        &self,
        forward: &Half<'a, S>,
        backward: &Half<'a, S>,
        meter: &mut Meter<'_>,
    ) -> Result<Vec<(f64, Joint)>, Halt> {
        let (layout, threshold) = (&self.bounds.layout, self.request.threshold);
        let Side { adjacency, store } = &forward.side;
        let completion = Completion::new(&backward.side.store, layout.graph.mirror);
        let midpoint = self.bounds.plan.midpoint;
        let join = Join { adjacency, lanes: &layout.lanes, forward: store, backward: &completion, midpoint };
        let (mut best, mut positions) = (Vec::<(f64, Joint)>::new(), FxHashMap::<u64, u32>::default());
        let (mut scratch, mut tries) = (store.labels[0].clone(), 0);
        let max_tries = 200 * self.request.max_paths as u64;
        for step in join.steps() {
            meter.work += 20 * std::mem::take(&mut tries);
            meter.poll(0)?;
            let is_full = join.over(step, threshold, &mut scratch, meter, |joint| {
                tries += 1;
                let (front, back) = (joint.forward as usize, joint.backward as usize);
                if forward.visited.row(front).iter().zip(backward.visited.row(back)).any(|(a, b)| a & b != 0) {
                    return if tries > max_tries { ControlFlow::Break(()) } else { ControlFlow::Continue(threshold) };
                }
                tries += 3;
                let step = &adjacency.steps()[joint.step as usize];
                let (first, second) = (
                    self.extended(forward.identities[front], adjacency, &store.labels[front], step),
                    backward.identities[back],
                );
                let mut path = (first.true_cost + second.true_cost, joint);
                if S::IS_GENERAL && adjacency.network.slope.is_some() {
                    let (mut crossed, others) = (store.labels[front].clone(), &backward.side.store);
                    adjacency.cross(&store.labels[front], joint.step as usize, step, &mut crossed);
                    path.0 += self.request.payment * others.joint_payment(&others.labels[back], &crossed);
                }
                match positions.entry(first.key.wrapping_add(second.key)) {
                    Entry::Occupied(known) if path.0 < best[*known.get() as usize].0 => {
                        best[*known.get() as usize] = path
                    }
                    Entry::Occupied(_) => {}
                    Entry::Vacant(slot) => {
                        slot.insert(best.len() as u32);
                        best.push(path);
                    }
                }
                if best.len() > self.request.max_paths {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(threshold)
                }
            });
            if is_full {
                return Err(Halt::TooHard);
            }
        }
        Ok(best)
    }
}
