//! Lists the elementary paths whose reduced cost is within a gap (Baldacci, Christofides and Mingozzi 2008).
//!
//! Two labels compete only if they have visited the same sets and have the same terms in every other row. Then the
//! cheaper one can take the other's place in any solution, so they compete on true cost. A hash finds such labels,
//! and their sets and terms are then compared in full. A trip must also fit into every schedule that the other fits into.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::adjacency::{Adjacency, Direction, Step, arrive};
use super::completion::Completion;
use super::concatenation::{Concatenation, LabelPair};
use super::kernel::Kernel;
use super::label::{Label, Shape};
use super::queue::{PendingExtension, Queue};
use super::session::{EnumerationRequest, Labels, Side, trace};
use super::store::Store;
use super::terms::EdgeTerms;
use crate::engine::runtime::{Abort, WorkMeter};
use crate::formulation::ResourceExtension;
use crate::tolerance::{DOMINANCE, TABLE_COST};
use crate::util::bits::BitRows;
use crate::util::lists::Lists;
use crate::util::sparse::mix;

pub(super) struct Enumeration<'a, S: Shape> {
    /// Pricing's labels, grown past the midpoint.
    pub bounds: &'a Labels<'a, S>,
    pub request: &'a EnumerationRequest<'a>,
    pub kernel: Kernel,
    pub terms: EdgeTerms,
}

/// What an enumerated label has beyond a priced one.
#[derive(Clone, Copy, Default)]
struct Identity {
    true_cost: f64,
    /// Its reduced cost without the rank-1 cuts.
    robust_cost: f64,
    /// A hash of the visited sets and the other terms, which adds up over the parts of a path.
    key: u64,
    /// The label stored before this one with the same hash of its vertex and key, or 0.
    rival: u32,
    /// The nearest of its ancestors, itself included, whose last edge has terms, or 0.
    last_with_terms: u32,
}

/// What a part of a trip does to the time, whenever it starts, and what its label has paid for its start or its end.
#[derive(Clone, Copy)]
struct Timing {
    extension: ResourceExtension,
    paid: f64,
}

struct Half<'a, S: Shape> {
    side: Side<'a, S>,
    identities: Vec<Identity>,
    /// Empty unless the paths are trips.
    timings: Vec<Timing>,
    visited: BitRows,
}

impl<S: Shape> Half<'_, S> {
    /// The edges of a label that have terms.
    fn edges_with_terms(&self, label: u32) -> impl Iterator<Item = u32> {
        let Side { adjacency, store } = &self.side;
        let nearest = |label: u32| Some(self.identities[label as usize].last_with_terms).filter(|&label| label != 0);
        let labels = std::iter::successors(nearest(label), move |&label| nearest(store.labels[label as usize].parent));
        labels.map(|label| adjacency.steps()[store.labels[label as usize].step as usize].edge)
    }

    /// Whether a label has visited just the sets of `parent` and the class.
    fn visits_same(&self, label: u32, parent: u32, class: usize, sets: usize) -> bool {
        let words = self.visited.row(label as usize).iter().zip(self.visited.row(parent as usize));
        words.enumerate().all(|(word, (&own, &earlier))| {
            own == earlier | u64::from(class < sets && class / 64 == word) << (class % 64)
        })
    }
}

/// The cheapest path so far of those that no row tells apart.
struct Listed {
    true_cost: f64,
    pair: LabelPair,
    /// The path listed before it with the same hash.
    rival: Option<u32>,
}

impl<'a, S: Shape> Enumeration<'a, S> {
    pub fn run(&self, meter: &mut WorkMeter<'_>) -> Result<Lists<u32>, Abort> {
        let bounds = self.bounds;
        let midpoint = self.bounds.plan.midpoint;
        let directions = &mut [Direction::Forward, Direction::Backward][..1 + usize::from(bounds.backward.is_some())];
        let mut halves = meter.map(directions, bounds.plan.is_large, |&mut direction, meter| match direction {
            Direction::Forward => self.grow(direction, midpoint, &bounds.backward_completion(), meter),
            Direction::Backward => {
                self.grow(direction, -midpoint, &Completion::new(&bounds.forward.store, None), meter)
            }
        })?;
        let forward = halves.remove(0);
        let backward = halves.pop();
        let pairs = self.join(&forward, backward.as_ref().unwrap_or(&forward), meter)?;

        let mut paths = Lists::default();
        let mut arcs = Vec::new();
        for Listed { pair, .. } in pairs {
            arcs.clear();
            trace(pair, &forward.side, backward.as_ref().map(|half| &half.side), &mut arcs);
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
        meter: &mut WorkMeter<'_>,
    ) -> Result<Half<'a, S>, Abort> {
        let layout = &self.bounds.layout;
        let request = self.request;
        let adjacency = Adjacency::new(layout, direction, false, |edge| self.bounds.is_useful[edge]);
        let store = Store::new(&adjacency, &layout.cut_states, self.kernel);
        let mut label = store.labels[0].clone();
        let queue = &mut Queue::new(&adjacency);
        let start = adjacency.ends().0;
        let side = Side { adjacency, store };
        let visited = BitRows::new(1, request.sets);
        let timings = request.prices.times.iter().map(|_| Timing { extension: ResourceExtension::IDENTITY, paid: 0.0 });
        let mut half = Half { side, identities: vec![Identity::default()], timings: timings.collect(), visited };
        let mut last_with_key: FxHashMap<u64, u32> = FxHashMap::default();
        self.offer(&half, (start, limit), completion, &mut label, queue, meter);

        let mut wave = Vec::new();
        let mut entries = Vec::new();
        let mut vertices = vec![start as u32];
        while queue.next_wave(&mut wave, usize::MAX).is_some() {
            for &PendingExtension { parent, step: position, .. } in &wave {
                meter.poll(0)?;
                let Side { adjacency, store } = &half.side;
                let step = &{ adjacency.steps()[position as usize] };
                let from = &store.labels[parent as usize];
                adjacency.cross(from, position as usize, step, &mut label);
                let mut identity = self.extended(half.identities[parent as usize], adjacency, from, step);
                identity.key = identity.key.wrapping_add(self.set_key(step));
                let timing = half.timings.get(parent as usize).map(|&timing| self.timed(timing, direction, step));
                let slot = (identity.key ^ mix(!u64::from(step.head))) & request.hash_mask;
                identity.rival = last_with_key.get(&slot).copied().unwrap_or(0);
                let rivals =
                    std::iter::successors(Some(identity.rival), |&rival| Some(half.identities[rival as usize].rival));
                let is_dominated = rivals.take_while(|&rival| rival != 0).any(|rival| {
                    let Identity { true_cost, robust_cost, .. } = half.identities[rival as usize];
                    let limit = identity.true_cost + DOMINANCE;
                    true_cost <= limit
                        && (!request.keeps_a_twin || robust_cost <= identity.robust_cost + TABLE_COST)
                        && store.labels[rival as usize]
                            .handicap(&label, store.choices)
                            .is_some_and(|more| true_cost + request.dependent_cost * more <= limit)
                        && vertices[rival as usize] == step.head
                        && timing.is_none_or(|own| {
                            let rival = half.timings[rival as usize];
                            rival.paid <= own.paid && self.fits_wherever(rival.extension, own.extension)
                        })
                        && half.visits_same(rival, parent, step.class as usize, request.sets)
                        && self.terms.are_equal(
                            half.edges_with_terms(rival),
                            half.edges_with_terms(parent).chain([step.edge]),
                            &mut entries,
                        )
                });
                meter.work += 100;
                if is_dominated || !completion.exists(step, &label, request.threshold, &layout.cut_states, meter) {
                    continue;
                }
                let new = store.labels.len();
                if new > request.max_labels {
                    return Err(Abort::WorkLimit);
                }
                arrive(&layout.cut_states, step, &mut label);
                if !self.terms.entries[step.edge as usize].is_empty() {
                    identity.last_with_terms = new as u32;
                }
                half.side.store.labels.push(Label { parent, step: position, needed: u64::MAX, ..label.clone() });
                vertices.push(step.head);
                last_with_key.insert(slot, new as u32);
                half.identities.push(identity);
                half.timings.extend(timing);
                half.visited.repeat(parent as usize);
                if (step.class as usize) < request.sets {
                    half.visited.insert(new, step.class as usize);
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
        meter: &mut WorkMeter<'_>,
    ) {
        let Side { adjacency, store } = &half.side;
        let parent = store.labels.len() - 1;
        let label = &store.labels[parent];
        meter.tried(2 * adjacency.leaving(vertex).len());
        for position in adjacency.leaving(vertex) {
            let step = &adjacency.steps()[position];
            let is_repeat =
                (step.class as usize) < self.request.sets && half.visited.contains(parent, step.class as usize);
            if !is_repeat
                && label.main() <= step.main.max_input
                && step.head as usize != adjacency.ends().1
                && adjacency.cross(label, position, step, scratch)
                && scratch.main() <= limit
                && scratch.cost + completion.bound(step, scratch.main()) <= self.request.threshold
            {
                let key = half.identities[parent].true_cost + self.terms.summaries[step.edge as usize].0;
                queue.push(scratch.main(), PendingExtension::new(key, parent, position));
            }
        }
    }

    /// The identity after crossing a step, before the visit to its head.
    #[inline(always)]
    fn extended(&self, identity: Identity, adjacency: &Adjacency<'_>, from: &Label<S>, step: &Step) -> Identity {
        let (mut cost, signature) = self.terms.summaries[step.edge as usize];
        if S::IS_GENERAL && adjacency.network.resource_model().has_dependent_costs() {
            let paid = adjacency.cross_dependent(
                step.arc as usize,
                from,
                from.values.clone().as_mut(),
                &mut Default::default(),
            );
            cost += self.request.dependent_cost * paid.unwrap_or(0.0);
        }
        Identity {
            true_cost: identity.true_cost + cost,
            robust_cost: identity.robust_cost + step.cost,
            key: identity.key.wrapping_add(signature),
            ..identity
        }
    }

    fn timed(&self, Timing { extension, paid }: Timing, direction: Direction, step: &Step) -> Timing {
        let graph = &self.bounds.layout.graph;
        let of_arc = graph.network.extensions(step.arc as usize)[0];
        let extension = match direction {
            Direction::Forward => extension.followed_by(of_arc),
            Direction::Backward => of_arc.followed_by(extension),
        };
        Timing { extension, paid: paid + graph.timing(&graph.edges[step.edge as usize]).map_or(0.0, |own| own.1) }
    }

    fn fits_wherever(&self, own: ResourceExtension, other: ResourceExtension) -> bool {
        own.dominates(other, self.bounds.layout.graph.network.resources[0].slack.unwrap_or(0.0))
    }

    fn set_key(&self, step: &Step) -> u64 {
        if (step.class as usize) < self.request.sets { mix(u64::from(step.class) << 32 | 1 << 31) } else { 0 }
    }

    /// Of the paths that no row tells apart, the one of least true cost.
    fn join(
        &self,
        forward: &Half<'a, S>,
        backward: &Half<'a, S>,
        meter: &mut WorkMeter<'_>,
    ) -> Result<Vec<Listed>, Abort> {
        let layout = &self.bounds.layout;
        let threshold = self.request.threshold;
        let Side { adjacency, store } = &forward.side;
        let completion = Completion::new(&backward.side.store, layout.graph.symmetry);
        let midpoint = self.bounds.plan.midpoint;
        let join = Concatenation {
            adjacency,
            cut_states: &layout.cut_states,
            forward: store,
            backward: &completion,
            midpoint,
        };
        let (mut best, mut positions) = (Vec::<Listed>::new(), FxHashMap::<u64, u32>::default());
        let visited = |pair: LabelPair| {
            let words =
                forward.visited.row(pair.forward as usize).iter().zip(backward.visited.row(pair.backward as usize));
            words.map(|(front, back)| front | back)
        };
        let edges = |pair: LabelPair| {
            let ends = forward.edges_with_terms(pair.forward).chain(backward.edges_with_terms(pair.backward));
            ends.chain([adjacency.steps()[pair.step as usize].edge])
        };
        let mut entries = Vec::new();
        let has_terms = !self.terms.entries.items().is_empty();
        let mut are_alike = |a: LabelPair, b: LabelPair| {
            visited(a).eq(visited(b)) && (!has_terms || self.terms.are_equal(edges(a), edges(b), &mut entries))
        };
        let timing = |pair: LabelPair| {
            let first = self.timed(
                *forward.timings.get(pair.forward as usize)?,
                Direction::Forward,
                &adjacency.steps()[pair.step as usize],
            );
            Some(first.extension.followed_by(backward.timings[pair.backward as usize].extension))
        };
        let fits_wherever = |a, b| timing(a).zip(timing(b)).is_none_or(|(a, b)| self.fits_wherever(a, b));
        let mut scratch = store.labels[0].clone();
        let mut tries = 0;
        let max_tries = 200 * self.request.max_paths as u64;
        for step in join.steps() {
            meter.work += 20 * std::mem::take(&mut tries);
            meter.poll(0)?;
            let is_full = join.over(step, threshold, &mut scratch, meter, |pair| {
                tries += 1;
                let front = pair.forward as usize;
                let back = pair.backward as usize;
                if forward.visited.row(front).iter().zip(backward.visited.row(back)).any(|(a, b)| a & b != 0) {
                    return if tries > max_tries { ControlFlow::Break(()) } else { ControlFlow::Continue(threshold) };
                }
                tries += 3;
                let step = &adjacency.steps()[pair.step as usize];
                let first = self.extended(forward.identities[front], adjacency, &store.labels[front], step);
                let second = backward.identities[back];
                let mut true_cost = first.true_cost + second.true_cost;
                if S::IS_GENERAL && (adjacency.network.coupling_cost().is_some() || store.choices.is_some()) {
                    let mut crossed = store.labels[front].clone();
                    let others = &backward.side.store;
                    adjacency.cross(&store.labels[front], pair.step as usize, step, &mut crossed);
                    true_cost += self.request.dependent_cost
                        * others.coupling_cost(&others.labels[back], &crossed).unwrap_or(0.0);
                }
                let key = first.key.wrapping_add(second.key) & self.request.hash_mask;
                let rival = positions.get(&key).copied();
                let mut beaten = None;
                let mut rivals = std::iter::successors(rival, |&rival| best[rival as usize].rival);
                let is_beaten = rivals.any(|rival| {
                    let known = &best[rival as usize];
                    if !are_alike(known.pair, pair) {
                        return false;
                    }
                    if true_cost <= known.true_cost && fits_wherever(pair, known.pair) {
                        beaten = Some(rival as usize);
                    }
                    known.true_cost <= true_cost && fits_wherever(known.pair, pair)
                });
                match beaten {
                    _ if is_beaten => {}
                    Some(known) => best[known] = Listed { true_cost, pair, ..best[known] },
                    None => {
                        positions.insert(key, best.len() as u32);
                        best.push(Listed { true_cost, pair, rival });
                    }
                }
                if best.len() > self.request.max_paths {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(threshold)
                }
            });
            if is_full {
                return Err(Abort::WorkLimit);
            }
        }
        Ok(best)
    }
}
