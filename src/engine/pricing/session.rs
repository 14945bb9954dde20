//! One pricing problem at one dual vector: its cheapest paths and then, from the same labels, arc fixing and
//! enumeration.

use std::ops::ControlFlow;

use super::Prices;
use super::adjacency::{Adjacency, Direction};
use super::completion::Completion;
use super::concatenation::{Concatenation, LabelPair};
use super::enumeration::Enumeration;
use super::kernel::Kernel;
use super::knapsack::KnapsackDp;
use super::label::{Bounded, Fixed, General, Shape};
use super::labeling::Labeling;
use super::layout::Layout;
use super::skips::SkipPrices;
use super::store::{Dominance, Store};
use super::terms::EdgeTerms;
use crate::control::Work;
use crate::engine::runtime::{Abort, WorkMeter};
use crate::formulation::{Leeway, SubproblemId};
use crate::util::lists::Lists;

#[derive(Clone, Copy, Debug)]
pub(super) struct Plan {
    pub dominance: Dominance,
    /// See `Labeling::max_dominators`.
    pub max_dominators: usize,
    /// See `Labeling::beam`.
    pub beam: u32,
    /// Whether several labels may dominate a trade-off together, each on a part of it.
    pub by_parts: bool,
    /// See `Labeling::has_deadlines`.
    pub has_deadlines: bool,
    /// Ignore all resources but the main one. The paths found are then a relaxation.
    pub only_main: bool,
    /// Forward labels go up to this main value, and backward ones down to it. Infinity labels forward only.
    pub midpoint: f64,
    pub allows_simd: bool,
    /// Whether the two directions are worth a thread each.
    pub is_large: bool,
    /// See `Labeling::shared_work`.
    pub shared_work: Work,
}

/// The same operations for every shape of label.
pub(super) trait Session: Send {
    /// Up to `count` paths of reduced cost at most `threshold`, as arcs with that cost, the cheapest first.
    fn price(&mut self, count: usize, threshold: f64, meter: &mut WorkMeter<'_>)
    -> Result<Vec<(f64, Vec<u32>)>, Abort>;

    /// How many labels each direction has stored.
    fn label_counts(&self) -> (usize, usize);

    /// After exact pricing: for each arc of the network, whether a path over it may cost at most `threshold`.
    /// The labels are those of a relaxation of the elementary paths, and each such path is a forward label, the arc and
    /// a backward label, or is dominated by one that is.
    fn useful_arcs(&mut self, threshold: f64, meter: &mut WorkMeter<'_>) -> Result<Vec<bool>, Abort>;

    /// After `useful_arcs` with the same threshold: the elementary paths that cost at most `threshold`, but only the
    /// cheapest of those that no row tells apart.
    fn enumerate(&self, request: &EnumerationRequest<'_>, meter: &mut WorkMeter<'_>) -> Result<Lists<u32>, Abort>;
}

pub(super) struct EnumerationRequest<'a> {
    pub threshold: f64,
    pub subproblem: SubproblemId,
    pub prices: &'a Prices<'a>,
    /// What one unit paid by a program adds to the true cost.
    pub dependent_cost: f64,
    pub sets: usize,
    /// The bits of a hash that are used.
    pub hash_mask: u64,
    /// Whether each path within the threshold must have a twin in the pool, as a certificate demands. Otherwise a
    /// cheaper twin that is beyond the threshold rules both out.
    pub keeps_a_twin: bool,
    pub max_labels: usize,
    pub max_paths: usize,
}

pub(super) fn open<'a>(layout: Layout<'a>, plan: Plan, knapsack: Option<KnapsackDp>) -> Box<dyn Session + 'a> {
    fn of_shape<'a, S: Shape>(layout: Layout<'a>, plan: Plan, knapsack: Option<KnapsackDp>) -> Box<dyn Session + 'a> {
        Box::new(Labels::<S>::new(layout, plan, knapsack))
    }
    let network = layout.graph.network;
    let open = match (
        network.resource_model().is_separable() && network.binaries.is_none(),
        layout.starts().count(),
        layout.cut_states.words,
    ) {
        _ if network.choices.is_some() => of_shape::<General<Leeway>>,
        (true, 1, 0) => of_shape::<Fixed<1, 0>>,
        (true, 1, 1) => of_shape::<Fixed<1, 1>>,
        (true, 1, 2) => of_shape::<Fixed<1, 2>>,
        (true, 2, 0) => of_shape::<Fixed<2, 0>>,
        (true, 2, 1) => of_shape::<Fixed<2, 1>>,
        (true, 2, 2) => of_shape::<Fixed<2, 2>>,
        (_, ..=Bounded::RESOURCES, ..=Bounded::WORDS) => of_shape::<Bounded>,
        _ => of_shape::<General<()>>,
    };
    open(layout, plan, knapsack)
}

/// The steps and the labels of one direction.
pub(super) struct Side<'a, S: Shape> {
    pub adjacency: Adjacency<'a>,
    pub store: Store<'a, S>,
}

pub(super) struct Labels<'a, S: Shape> {
    pub layout: Layout<'a>,
    pub plan: Plan,
    kernel: Kernel,
    knapsack: Option<KnapsackDp>,
    pub forward: Side<'a, S>,
    /// Absent where the graph is symmetric.
    pub backward: Option<Side<'a, S>>,
    /// Whether labeling has begun. If it was halted, it has left the stores in no usable state.
    is_grown: bool,
    /// Whether the forward labels lack some that a label with fewer open requests dominates.
    has_skipped: bool,
    /// By edge, once `useful_arcs` has run.
    pub is_useful: Vec<bool>,
    /// The stores of both sides as pricing left them, once `useful_arcs` has grown those.
    halves: Vec<Store<'a, S>>,
}

impl<'a, S: Shape> Labels<'a, S> {
    fn new(layout: Layout<'a>, plan: Plan, knapsack: Option<KnapsackDp>) -> Self {
        let resources = if plan.only_main { 1 } else { layout.starts().count() };
        let kernel = Kernel::new(resources, layout.cut_states.words > 0, plan.allows_simd);
        let side = |direction| {
            let adjacency = Adjacency::new(&layout, direction, plan.only_main, |_| true);
            Side { store: Store::new(&adjacency, &layout.cut_states, kernel), adjacency }
        };
        let forward = side(Direction::Forward);
        let backward = layout.graph.symmetry.is_none().then(|| side(Direction::Backward));
        Self {
            layout,
            plan,
            kernel,
            knapsack,
            forward,
            backward,
            is_grown: false,
            has_skipped: false,
            is_useful: Vec::new(),
            halves: Vec::new(),
        }
    }

    /// The backward labels, as completions of forward ones.
    pub fn backward_completion(&self) -> Completion<'_, S> {
        Completion::new(&self.backward.as_ref().unwrap_or(&self.forward).store, self.layout.graph.symmetry)
    }

    /// What `grow` needs besides a side, and the two sides.
    fn parts(&mut self, threshold: f64) -> (Growth<'_, 'a>, &mut Side<'a, S>, Option<&mut Side<'a, S>>) {
        let knapsack = self.knapsack.as_ref().map(|knapsack| (knapsack, threshold));
        (
            Growth { layout: &self.layout, plan: self.plan, knapsack, skips: None },
            &mut self.forward,
            self.backward.as_mut(),
        )
    }

    /// Labels both directions from their starts to the midpoint. Where backward labels are only a relaxation, they
    /// go all the way, and bound the forward ones.
    fn grow_halves(&mut self, threshold: f64, may_skip: bool, meter: &mut WorkMeter<'_>) -> Result<(), Abort> {
        let kernel = self.kernel;
        let is_grown = std::mem::replace(&mut self.is_grown, true);
        let (mut growth, forward, backward) = self.parts(threshold);
        if let Some((skips, midpoint)) = growth.layout.skips.as_ref().filter(|_| may_skip) {
            (growth.skips, growth.plan.midpoint) = (Some(skips), *midpoint);
        }
        let plan = growth.plan;
        let below = |limit| (f64::NEG_INFINITY, limit);
        let restart =
            |side: &mut Side<'a, S>| side.store = Store::new(&side.adjacency, &growth.layout.cut_states, kernel);
        if is_grown {
            restart(forward);
        }
        match backward {
            Some(backward)
                if !growth.layout.graph.network.resource_model().has_backward_extension()
                    && plan.dominance == Dominance::Exact =>
            {
                if !is_grown {
                    growth.grow(backward, below(f64::INFINITY), None, meter)?;
                }
                let completion = Completion::new(&backward.store, None);
                growth.grow(forward, below(f64::INFINITY), Some((&completion, threshold)), meter)
            }
            Some(backward) => {
                if is_grown {
                    restart(backward);
                }
                let mut halves = [(backward, -plan.midpoint), (forward, plan.midpoint)];
                let grow = |(side, limit): &mut (&mut Side<'a, S>, f64), meter: &mut WorkMeter<'_>| {
                    growth.grow(side, below(*limit), None, meter)
                };
                meter.map(&mut halves, plan.is_large, grow).map(drop)
            }
            None => growth.grow(forward, below(plan.midpoint), None, meter),
        }
    }

    /// Takes both directions past the midpoint, as far as the other can complete them for `threshold`.
    fn grow_beyond_midpoint(&mut self, threshold: f64, meter: &mut WorkMeter<'_>) -> Result<(), Abort> {
        let (growth, forward, backward) = self.parts(threshold);
        let (midpoint, beyond) = (growth.plan.midpoint, |midpoint| (midpoint, f64::INFINITY));
        let Some(backward) = backward else {
            let half = forward.store.clone();
            let completion = Completion::new(&half, growth.layout.graph.symmetry);
            return growth.grow(forward, beyond(midpoint), Some((&completion, threshold)), meter);
        };
        let completion = Completion::new(&backward.store, None);
        growth.grow(forward, beyond(midpoint), Some((&completion, threshold)), meter)?;
        let completion = Completion::new(&forward.store, None);
        growth.grow(backward, beyond(-midpoint), Some((&completion, threshold)), meter)
    }

    /// Goes back to the labels that pricing left.
    fn restore_halves(&mut self, meter: &mut WorkMeter<'_>) {
        meter.work += 40 * self.halves.first().unwrap_or(&self.forward.store).labels.len() as u64;
        let stores = std::iter::once(&mut self.forward).chain(&mut self.backward).map(|side| &mut side.store);
        if self.halves.is_empty() {
            self.halves.extend(stores.map(|store| store.clone()));
        } else {
            stores.zip(&self.halves).for_each(|(store, half)| *store = half.clone());
        }
    }

    fn join<'b>(&'b self, backward: &'b Completion<'b, S>, midpoint: f64) -> Concatenation<'b, S> {
        Concatenation {
            adjacency: &self.forward.adjacency,
            cut_states: &self.layout.cut_states,
            forward: &self.forward.store,
            backward,
            midpoint,
        }
    }
}

struct Growth<'g, 'a> {
    layout: &'g Layout<'a>,
    plan: Plan,
    knapsack: Option<(&'g KnapsackDp, f64)>,
    skips: Option<&'g SkipPrices>,
}

impl<'a> Growth<'_, 'a> {
    /// Extends a side's labels to the main values above `done` and up to `limit`.
    fn grow<S: Shape>(
        &self,
        side: &mut Side<'a, S>,
        (done, limit): (f64, f64),
        completion: Option<(&Completion<'_, S>, f64)>,
        meter: &mut WorkMeter<'_>,
    ) -> Result<(), Abort> {
        let Plan { dominance, max_dominators, by_parts, beam, shared_work, .. } = self.plan;
        let knapsack = self.knapsack;
        let adjacency = &side.adjacency;
        let is_forward = adjacency.direction == Direction::Forward;
        let cut_states = &self.layout.cut_states;
        Labeling {
            adjacency,
            cut_states,
            dominance,
            max_dominators,
            by_parts,
            has_deadlines: self.plan.has_deadlines && is_forward,
            skips: self.skips.filter(|_| is_forward),
            beam,
            limit,
            completion,
            knapsack,
            shared_work,
        }
        .grow(&mut side.store, done, meter)
    }
}

/// Appends the arcs of a pair. Without a backward side, the forward one stands for its mirror image.
pub(super) fn trace<S: Shape>(
    pair: LabelPair,
    forward: &Side<'_, S>,
    backward: Option<&Side<'_, S>>,
    arcs: &mut Vec<u32>,
) {
    let arcs_to = |side: &Side<'_, S>, label: u32, arcs: &mut Vec<u32>| {
        arcs.extend(side.store.steps_to(label as usize).map(|step| side.adjacency.steps()[step].arc));
    };
    arcs.push(forward.adjacency.steps()[pair.step as usize].arc);
    arcs_to(forward, pair.forward, arcs);
    arcs.reverse();
    let joined = arcs.len();
    arcs_to(backward.unwrap_or(forward), pair.backward, arcs);
    if let (None, Some(symmetry)) = (backward, &forward.adjacency.network.symmetry) {
        let image = |arc: &u32| symmetry.arcs[*arc as usize];
        arcs[joined..].iter_mut().for_each(|arc| *arc = image(arc));
        // Of a path and its reverse, always the same one.
        if arcs.iter().rev().map(image).lt(arcs.iter().copied()) {
            arcs.reverse();
            arcs.iter_mut().for_each(|arc| *arc = image(arc));
        }
    }
}

impl<S: Shape> Session for Labels<'_, S> {
    fn price(
        &mut self,
        count: usize,
        threshold: f64,
        meter: &mut WorkMeter<'_>,
    ) -> Result<Vec<(f64, Vec<u32>)>, Abort> {
        let layout = &self.layout;
        let midpoint = layout.skips.as_ref().map_or(self.plan.midpoint, |&(_, midpoint)| midpoint);
        self.has_skipped = layout.skips.is_some();
        meter.work += 60 * layout.graph.edges.len() as u64 * (1 + u64::from(self.backward.is_some()));
        self.grow_halves(threshold, true, meter)?;
        let pairs = self.join(&self.backward_completion(), midpoint).cheapest(count, threshold, meter)?;
        let path = |pair: LabelPair| {
            let mut arcs = Vec::new();
            trace(pair, &self.forward, self.backward.as_ref(), &mut arcs);
            (pair.cost.0, arcs)
        };
        Ok(pairs.into_iter().map(path).collect())
    }

    fn label_counts(&self) -> (usize, usize) {
        (self.forward.store.labels.len(), self.backward.as_ref().unwrap_or(&self.forward).store.labels.len())
    }

    fn useful_arcs(&mut self, threshold: f64, meter: &mut WorkMeter<'_>) -> Result<Vec<bool>, Abort> {
        let is_bidirectional = self.layout.graph.network.resource_model().has_backward_extension();
        // A label that skips deliveries stands in for another's cost, but not for its arcs.
        if self.has_skipped {
            self.grow_halves(threshold, false, meter)?;
            self.has_skipped = false;
        }
        if !is_bidirectional || self.knapsack.is_some() {
            self.grow_halves(threshold, false, meter)?;
        } else {
            self.restore_halves(meter);
        }
        if is_bidirectional {
            self.grow_beyond_midpoint(threshold, meter)?;
        }
        let graph = &self.layout.graph;
        let mut arcs = vec![false; graph.network.arc_count()];
        let mut edges = vec![false; graph.edges.len()];
        let completion = self.backward_completion();
        let join = self.join(&completion, f64::NEG_INFINITY);
        let mut scratch = self.forward.store.labels[0].clone();
        for (tail, position) in join.steps() {
            meter.poll(0)?;
            let step = &self.forward.adjacency.steps()[position];
            let image = graph.symmetry.map(|symmetry| symmetry.arcs[step.arc as usize]);
            if image.is_none_or(|image| step.arc <= image)
                && join.over((tail, position), threshold, &mut scratch, meter, |_| ControlFlow::Break(()))
            {
                arcs[step.arc as usize] = true;
                arcs[image.unwrap_or(step.arc) as usize] = true;
                edges[step.edge as usize] = true;
            }
        }
        for (is_useful, edge) in edges.iter_mut().zip(&graph.edges).filter(|(_, edge)| edge.timing.is_none()) {
            *is_useful = arcs[edge.arc as usize];
        }
        self.is_useful = edges;
        Ok(arcs)
    }

    fn enumerate(&self, request: &EnumerationRequest<'_>, meter: &mut WorkMeter<'_>) -> Result<Lists<u32>, Abort> {
        let kernel = Kernel::new(self.layout.starts().count(), self.layout.cut_states.words > 0, self.plan.allows_simd);
        meter.reserve(2 * Adjacency::bytes(&self.layout))?;
        let terms =
            EdgeTerms::new(&self.layout.graph, request.subproblem, self.layout.cut_states.classes, request.prices);
        Enumeration { bounds: self, request, kernel, terms }.run(meter)
    }
}
