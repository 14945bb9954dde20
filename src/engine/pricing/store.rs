//! The labels of one direction, and the two searches among them: for a dominator, and for a completion.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::adjacency::{Adjacency, Direction};
use super::cut_states::CutStateLayout;
use super::front::{Entry, Front};
use super::kernel::{Kernel, LANES, Probe, cost_limit};
use super::label::{BinaryWord, Label, LeewaySlot, Shape};
use super::labeling::Share;
use super::skips::SkipPrices;
use crate::engine::runtime::WorkMeter;
use crate::formulation::{Bits, CouplingCost, Scheme, can_concatenate};
use crate::tolerance::DOMINANCE;
use crate::util::bits::ones;

/// What a dominator must match, besides cost and the main resource. All but `Exact` lose paths.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Dominance {
    MainResource,
    Resources,
    Exact,
}

/// Aligned so that the two directions share no cache line.
#[repr(align(128))]
pub(super) struct Store<'a, S: Shape> {
    pub labels: Vec<Label<S>>,
    /// By vertex, for the labels with no binary resource on. The other labels have a front for each vertex and value of the binary resources.
    fronts: Vec<Front>,
    keyed: FxHashMap<(u32, Bits), u32>,
    /// By vertex: its other fronts, each with its value.
    keyed_at: Vec<Vec<(u32, Bits)>>,
    kernel: Kernel,
    coupling: Option<CouplingCost>,
    pub choices: Option<&'a Scheme>,
    /// The reduced cost of one unit of dependent cost.
    dependent_cost: f64,
    direction: Direction,
}

impl<S: Shape> Clone for Store<'_, S> {
    fn clone(&self) -> Self {
        let keyed = self.keyed.clone();
        let keyed_at = self.keyed_at.clone();
        Self { labels: self.labels.clone(), fronts: self.fronts.clone(), keyed, keyed_at, ..*self }
    }
}

impl<'a, S: Shape> Store<'a, S> {
    /// A store with the starting label.
    pub fn new(adjacency: &Adjacency<'a>, cut_states: &CutStateLayout<'_>, kernel: Kernel) -> Self {
        let vertices = adjacency.vertex_count();
        let mut store = Self {
            labels: Vec::new(),
            fronts: vec![Front::default(); vertices],
            keyed: FxHashMap::default(),
            keyed_at: vec![Vec::new(); vertices],
            kernel,
            coupling: adjacency.network.coupling_cost(),
            choices: adjacency.network.choices.as_deref(),
            dependent_cost: adjacency.dependent_cost,
            direction: adjacency.direction,
        };
        store.insert(adjacency.ends().0, adjacency.start(cut_states.words));
        store
    }

    #[inline(always)]
    pub fn insert(&mut self, vertex: usize, label: Label<S>) {
        self.labels.push(label);
        self.enter(vertex, self.labels.len() - 1);
    }

    #[inline(always)]
    fn enter(&mut self, vertex: usize, position: usize) {
        let label = &self.labels[position];
        let entry = Entry {
            cost: label.cost as f32,
            ng: label.ng as u32,
            states: label.low_states(),
            label: position as u32,
            values: label.rounded_values(1.0),
        };
        let values = self.kernel.values;
        let binaries = label.binaries.bits();
        self.front_mut(vertex, binaries).insert(entry, values);
    }

    #[inline(always)]
    fn front_mut(&mut self, vertex: usize, binaries: Bits) -> &mut Front {
        let front = match binaries {
            0 => vertex,
            binaries => *self.keyed.entry((vertex as u32, binaries)).or_insert_with(|| {
                self.keyed_at[vertex].push((self.fronts.len() as u32, binaries));
                self.fronts.push(Front::default());
                self.fronts.len() as u32 - 1
            }) as usize,
        };
        &mut self.fronts[front]
    }

    /// The same labels, of which no search finds any.
    pub fn without_fronts(&self) -> Self {
        let fronts = vec![Front::default(); self.vertex_count()];
        let keyed_at = vec![Vec::new(); self.vertex_count()];
        Self { labels: self.labels.clone(), fronts, keyed: FxHashMap::default(), keyed_at, ..*self }
    }

    /// Moves the fronts of some vertices to a store with the same labels.
    pub fn hand_over(&mut self, other: &mut Self, share: Share) {
        let plain = (0..self.vertex_count() as u32).map(|vertex| ((vertex, 0), vertex));
        for ((vertex, binaries), front) in plain.chain(self.keyed.iter().map(|(&key, &front)| (key, front))) {
            if share.has(vertex as usize) {
                *other.front_mut(vertex as usize, binaries) = std::mem::take(&mut self.fronts[front as usize]);
            }
        }
    }

    /// Tells the fronts that the labels from `first` on have moved up the list.
    pub fn shift_labels(&mut self, first: usize, by: usize) {
        if by > 0 {
            self.fronts.iter_mut().for_each(|front| front.shift_labels(first as u32, by as u32));
        }
    }

    pub fn vertex_count(&self) -> usize {
        self.keyed_at.len()
    }

    #[inline(always)]
    pub fn fronts_at(&self, vertex: usize) -> impl Iterator<Item = &Front> {
        let keyed = if S::IS_GENERAL { &self.keyed_at[vertex][..] } else { &[] };
        std::iter::once(vertex).chain(keyed.iter().map(|&(front, _)| front as usize)).map(|front| &self.fronts[front])
    }

    /// The front of the labels at a vertex that have the same binary resources as `label`.
    #[inline(always)]
    fn front_for(&self, vertex: usize, label: &Label<S>) -> Option<&Front> {
        match label.binaries.bits() {
            0 => Some(&self.fronts[vertex]),
            binaries => self.keyed.get(&(vertex as u32, binaries)).map(|&front| &self.fronts[front as usize]),
        }
    }

    /// What a path pays beyond what one of these labels and one of the other direction know, unless their leeways clash.
    #[inline(always)]
    pub fn coupling_cost(&self, own: &Label<S>, other: &Label<S>) -> Option<f64> {
        if let (Some(own), Some(other), Some(scheme)) = (own.leeway.get(), other.leeway.get(), self.choices) {
            return scheme.join(own, other);
        }
        let Some(coupling) = self.coupling.as_ref().filter(|_| S::IS_GENERAL) else { return Some(0.0) };
        let (forward, backward) = if self.direction == Direction::Forward { (own, other) } else { (other, own) };
        Some(coupling.between(forward.values.as_ref(), backward.values.as_ref()))
    }

    /// What is left of `limit` once the rival has paid for all that it may cost more than `label`, if it uses no more.
    #[inline(always)]
    fn lead(&self, rival: &Label<S>, label: &Label<S>, limit: f64) -> Option<f64> {
        let lead = Some(limit - rival.cost).filter(|&lead| lead >= 0.0)?;
        let handicap = rival.handicap(label, self.choices)?;
        if handicap == 0.0 {
            Some(lead)
        } else {
            Some(lead - self.dependent_cost * handicap).filter(|&lead| lead >= 0.0)
        }
    }

    /// Enters all labels but the start into the fronts of their `vertices`. The most expensive go first, so none has to move.
    pub fn index(&mut self, vertices: &[u32]) {
        let mut order: Vec<(f32, u32)> = self.labels.iter().map(|label| label.cost as f32).zip(0..).skip(1).collect();
        order.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        order.into_iter().for_each(|(_, label)| self.enter(vertices[label as usize] as usize, label as usize));
    }

    /// The steps of a label, from its end back to the start.
    pub fn steps_to(&self, label: usize) -> impl Iterator<Item = usize> {
        let ancestors = std::iter::successors(Some(label), |&label| Some(self.labels[label].parent as usize));
        ancestors.take_while(|&label| label != 0).map(|label| self.labels[label].step as usize)
    }

    /// Offers `confirm` the labels among the `depth` cheapest that pass the probe, until it breaks.
    #[inline(always)]
    fn search(
        &self,
        (front, class, depth): (Option<&Front>, usize, usize),
        probe: &Probe,
        cut_states: &CutStateLayout<'_>,
        meter: &mut WorkMeter<'_>,
        mut confirm: impl FnMut(usize, &Label<S>) -> ControlFlow<()>,
    ) -> bool {
        let Some(front) = front else { return false };
        let mut from = 0;
        let to = front.len().min(depth);
        loop {
            let hit = self.kernel.scan(front, probe, cut_states.tables(class), from, to);
            meter.scanned(hit.position - from);
            if hit.mask == 0 {
                return false;
            }
            for label in ones(hit.mask.into()).map(|lane| front.label(hit.position + lane)) {
                meter.confirmed();
                if confirm(label, &self.labels[label]).is_break() {
                    return true;
                }
            }
            from = hit.position + LANES;
        }
    }

    /// Whether one of the `depth` cheapest labels at the vertex dominates this one. With exact dominance, every way on
    /// from this label is open to that one and costs it no more, as all extensions are monotone. Resources are
    /// compared with no tolerance, and costs within `DOMINANCE`.
    #[inline(always)]
    pub fn dominates(
        &self,
        (vertex, class, depth): (usize, usize, usize),
        label: &Label<S>,
        dominance: Dominance,
        cut_states: &CutStateLayout<'_>,
        meter: &mut WorkMeter<'_>,
    ) -> bool {
        let limit = label.cost + DOMINANCE;
        let mut probe = Probe { cost: cost_limit(limit), forbidden: 0, charged: 0, values: label.rounded_values(1.0) };
        match dominance {
            Dominance::MainResource => probe.values[1..].fill(f32::INFINITY),
            Dominance::Resources => {}
            Dominance::Exact => (probe.forbidden, probe.charged) = (!(label.ng as u32), !label.low_states()),
        }
        self.search((self.front_for(vertex, label), class, depth), &probe, cut_states, meter, |_, rival| {
            let dominates = match dominance {
                Dominance::MainResource => true,
                Dominance::Resources => rival.handicap(label, self.choices).is_some(),
                Dominance::Exact => {
                    let higher =
                        rival.states.as_ref().iter().zip(label.states.as_ref()).map(|(rival, own)| rival & !own);
                    rival.ng & !label.ng == 0
                        && self
                            .lead(rival, label, limit)
                            .is_some_and(|lead| cut_states.charge(class, higher, lead).is_some())
                }
            };
            if dominates { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })
    }

    /// Whether a label with fewer open requests dominates this one, once it has paid for skipping their deliveries.
    pub fn dominates_by_skipping(
        &self,
        place: (usize, usize, usize),
        label: &Label<S>,
        (dominance, skips): (Dominance, &SkipPrices),
        cut_states: &CutStateLayout<'_>,
        meter: &mut WorkMeter<'_>,
    ) -> bool {
        let open = label.binaries.bits();
        let fronts = &self.keyed_at[place.0];
        meter.scanned(4 * fronts.len());
        let values = std::iter::once(0).chain(fronts.iter().map(|&(_, binaries)| binaries));
        values.filter(|&fewer| fewer != open && (fewer ^ open) & !(open & skips.skippable) == 0).any(|fewer| {
            let cost = label.cost - skips.of(fewer ^ open);
            meter.tried(4);
            let lighter = Label { cost, binaries: S::BinaryResources::new(fewer), ..label.clone() };
            self.dominates(place, &lighter, dominance, cut_states, meter)
        })
    }

    /// Dominance by parts: cuts the ends off a label's trade-off on which cheaper labels dominate it, and says whether
    /// that leaves nothing. Each state that is cut off stays with a stored label, which is all that the proofs need.
    pub fn trims_away(
        &self,
        (vertex, class): (usize, usize),
        label: &mut Label<S>,
        cut_states: &CutStateLayout<'_>,
        meter: &mut WorkMeter<'_>,
    ) -> bool {
        let limit = label.cost + DOMINANCE;
        let front = self.front_for(vertex, label);
        let mut probe = Probe {
            cost: cost_limit(limit),
            forbidden: !(label.ng as u32),
            charged: !label.low_states(),
            values: label.rounded_values(1.0),
        };
        let Some((scheme, leeway)) = self.choices.zip(label.leeway.get_mut()) else { return false };
        scheme
            .slots
            .into_iter()
            .flatten()
            .for_each(|slot| probe.values.get_mut(slot).into_iter().for_each(|own| *own = f32::INFINITY));
        let is_dominated = self.search((front, class, usize::MAX), &probe, cut_states, meter, |_, rival| {
            let mut values = rival.values.as_ref().iter().zip(label.values.as_ref()).enumerate();
            let higher = rival.states.as_ref().iter().zip(label.states.as_ref()).map(|(rival, own)| rival & !own);
            if rival.cost <= limit
                && rival.ng & !label.ng == 0
                && values.all(|(slot, (rival, own))| rival <= own || scheme.slots.contains(&Some(slot)))
                && let Some(lead) = cut_states.charge(class, higher, limit - rival.cost)
                && let Some(theirs) = rival.leeway.get()
                && scheme
                    .trim(
                        leeway,
                        theirs,
                        if self.dependent_cost > 0.0 { lead / self.dependent_cost } else { f64::INFINITY },
                    )
                    .is_none()
            {
                return ControlFlow::Break(());
            }
            ControlFlow::Continue(())
        });
        label.cost +=
            self.dependent_cost * scheme.settle(leeway, self.direction == Direction::Forward, label.values.as_mut());
        is_dominated
    }

    /// The steps along which none of the `max_dominators` cheapest labels with no more resources dominates this one.
    #[inline(always)]
    pub fn needed_steps(
        &self,
        (vertex, class): (usize, usize),
        label: &Label<S>,
        mut max_dominators: usize,
        (adjacency, cut_states): (&Adjacency<'_>, &CutStateLayout<'_>),
        meter: &mut WorkMeter<'_>,
    ) -> u64 {
        let mut needed = adjacency.open_steps(vertex, label);
        let limit = label.cost + DOMINANCE;
        let (ng_keepers, state_keepers) = adjacency.keepers(vertex).split_at(64);
        let probe = Probe { cost: cost_limit(limit), forbidden: 0, charged: 0, values: label.rounded_values(1.0) };
        self.search((self.front_for(vertex, label), class, usize::MAX), &probe, cut_states, meter, |_, rival| {
            if let Some(lead) = self.lead(rival, label, limit) {
                let higher = rival.states.as_ref().iter().zip(label.states.as_ref()).map(|(rival, own)| rival & !own);
                let by_states = cut_states.doubtful_steps(class, higher, lead, state_keepers);
                needed &= ones(rival.ng & !label.ng).fold(by_states, |steps, bit| steps | ng_keepers[bit]);
            }
            max_dominators -= 1;
            if needed == 0 || max_dominators == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        needed
    }

    /// Offers `visit` each label at the vertex that completes `crossed`, of the other direction, for at most
    /// `threshold`, with the whole path's reduced cost. `visit` gives the new threshold, or breaks.
    /// The states of `crossed` are spoilt.
    #[inline(always)]
    pub fn completions(
        &self,
        (vertex, class): (usize, usize),
        crossed: &mut Label<S>,
        mut threshold: f64,
        cut_states: &CutStateLayout<'_>,
        meter: &mut WorkMeter<'_>,
        mut visit: impl FnMut(usize, f64) -> ControlFlow<(), f64>,
    ) -> bool {
        cut_states.oppose(class, crossed.states.as_mut());
        let probe = Probe {
            cost: cost_limit(threshold - crossed.cost),
            forbidden: crossed.ng as u32,
            charged: crossed.low_states(),
            values: crossed.rounded_values(-1.0),
        };
        self.search(
            (self.front_for(vertex, crossed), class, usize::MAX),
            &probe,
            cut_states,
            meter,
            |position, other| {
                let mut budget = threshold - crossed.cost - other.cost;
                let mut fits = can_concatenate(crossed.values.as_ref(), other.values.as_ref());
                if S::IS_GENERAL && fits && budget >= 0.0 {
                    let paid = self.coupling_cost(other, crossed);
                    budget -= self.dependent_cost * paid.unwrap_or(0.0);
                    fits = paid.is_some();
                }
                let shared = crossed.states.as_ref().iter().zip(other.states.as_ref()).map(|(own, other)| own & other);
                if budget >= 0.0
                    && fits
                    && crossed.ng & other.ng == 0
                    && let Some(left) = cut_states.charge(class, shared, budget)
                {
                    threshold = visit(position, threshold - left)?;
                }
                ControlFlow::Continue(())
            },
        )
    }
}
