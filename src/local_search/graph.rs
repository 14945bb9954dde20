//! A subproblem's network as flat tables over legs, with soft limits.
//!
//! A value above its limit is cut down to it, and the difference is the route's excess. A route is feasible exactly
//! when it has none. `R` is the number of slots. Up to `WIDEST_TABLE`, a leg is one resource extension for each slot; beyond it,
//! the leg's arcs are walked, with their dependencies and programs.

use super::legs::Legs;
use super::shape::{Measure, NONE};
use super::shift::{Shift, join};
use super::tuning::{TUNING, WORK};
use crate::control::Work;
use crate::formulation::{Formulation, Instruction, Network, ResourceExtension, SINK, SOURCE, Subproblem};
use crate::util::lists::Lists;

pub(super) const WIDEST_TABLE: usize = 3;

pub(super) struct Graph<'a, const R: usize> {
    pub subproblem: &'a Subproblem,
    pub legs: Legs,
    /// By leg. It includes the least that programs pay, and the charge for consumption if `is_steered`.
    pub costs: Vec<f64>,
    extensions: Vec<[ResourceExtension; R]>,
    /// By vertex, then other vertex: the least cost from the other, and to it.
    around: Vec<[f32; 2]>,
    /// By set.
    pub vertices: Lists<u32>,
    /// The forward values at the source, and the backward values at the sink.
    pub start: [f64; R],
    pub end: [f64; R],
    /// By vertex: what a visit adds wherever it stands, for the slots where that is one amount. Otherwise zero.
    pub needs: Vec<[f64; R]>,
    /// Whether a sequence of sets leaves vertices or legs to choose.
    pub has_choices: bool,
    pub has_programs: bool,
    /// Whether consumption or the next objective has a small cost. Where arcs are free, nothing else tells a good order from
    /// a bad one.
    pub is_steered: bool,
    /// What has been taken off each large prize.
    pub prize_surplus: f64,
    /// The share of the steering which counts when solutions are compared.
    tie_break: f64,
    /// Whether some resources have no slot, or paths make choices. The slots are then only a relaxation, and a route must be replayed.
    pub is_partial: bool,
    pub shift: Option<Shift>,
    void: f64,
    /// The resources that have a slot, with that slot.
    pub followed: Vec<(usize, usize)>,
    /// What it takes to follow one leg.
    pub step_work: Work,
    slots: Vec<u32>,
    dependent_cost: f64,
}

impl<'a, const R: usize> Graph<'a, R> {
    pub fn new(
        formulation: &Formulation,
        subproblem: &'a Subproblem,
        slots: &[u32],
        measure: &Measure,
        void: f64,
    ) -> Self {
        let network = &subproblem.network;
        let scale = &formulation.scale;
        let (steering, tie_break) = match measure {
            Measure::Length | Measure::DependentCost => (0.0, 0.0),
            Measure::TieBreak(_) => (TUNING.ranked_steering, TUNING.tie_break),
            Measure::Consumption(_) => (TUNING.steering, 0.0),
        };
        let is_steered = steering > 0.0;
        let surplus = if is_steered { 0.0 } else { prize_surplus(formulation) };
        let cost_of = |arc: usize| {
            let prize = formulation.large_prizes.get(network.classes[network.head(arc)] as usize);
            let surplus = if prize.is_some_and(|&prize| prize > 0.0) { surplus } else { 0.0 };
            let steering = if is_steered { steering * scale.typical * measure.of(network, arc) } else { 0.0 };
            network.arcs.costs[arc] + surplus + scale.dependent_cost * network.arcs.min_dependent_costs[arc] + steering
        };
        let legs = Legs::new(network, formulation.classes, cost_of);
        let leg_cost = |arcs: &[u32]| arcs.iter().map(|&arc| cost_of(arc as usize)).reduce(|a, b| a + b);
        let costs: Vec<f64> = legs.arcs.iter().map(|arcs| leg_cost(arcs).unwrap_or(void)).collect();
        let size = legs.size;
        let around = (0..size)
            .flat_map(|vertex| (0..size).map(move |other| [other * size + vertex, vertex * size + other]))
            .map(|legs| legs.map(|leg| costs[leg] as f32))
            .collect();

        let followed = slots.iter().map(|&slot| slot as usize).enumerate().filter(|&(_, slot)| slot < R);
        let followed: Vec<(usize, usize)> = followed.collect();
        let mut start = [0.0; R];
        let mut end = [f64::NEG_INFINITY; R];
        for &(resource, slot) in &followed {
            start[slot] = network.resources[resource].start;
            end[slot] = -network.resources[resource].end;
        }
        let packed = network.classes.iter().zip(0..).filter(|&(&class, _)| formulation.classes.is_set(class));
        let vertices =
            Lists::grouped(formulation.classes.sets, packed.map(|(&class, vertex)| (class as usize, vertex)));
        let has_many = slots.iter().any(|&slot| slot != NONE && slot as usize >= R);
        let shift = network.plain_span().filter(|_| !has_many).map(|span| Shift {
            resource: span.clock,
            slot: slots[span.clock] as usize,
            price: scale.dependent_cost * span.price,
            limit: span.limit,
        });
        let mut graph = Self {
            subproblem,
            has_choices: legs.has_parallels() || vertices.iter().any(|vertices| vertices.len() > 1),
            has_programs: network.resource_model().has_dependent_costs() && shift.is_none(),
            is_steered,
            prize_surplus: surplus,
            tie_break,
            is_partial: network.choices.is_some() && shift.is_none() || has_many,
            shift,
            void,
            legs,
            costs,
            extensions: Vec::new(),
            around,
            vertices,
            start,
            end,
            needs: vec![[0.0; R]; size],
            step_work: step_work(network, followed.len(), R),
            followed,
            slots: slots.iter().map(|&slot| if (slot as usize) < R { slot } else { NONE }).collect(),
            dependent_cost: scale.dependent_cost,
        };
        if R <= WIDEST_TABLE {
            graph.extensions = graph.legs.arcs.iter().map(|arcs| graph.composed(arcs)).collect();
            (0..R).for_each(|slot| graph.find_needs(slot));
        }
        graph
    }

    pub fn network(&self) -> &'a Network {
        &self.subproblem.network
    }

    fn composed(&self, arcs: &[u32]) -> [ResourceExtension; R] {
        let mut whole = [ResourceExtension::IDENTITY; R];
        for &(resource, slot) in &self.followed {
            let extensions = arcs.iter().map(|&arc| self.network().extensions(arc as usize)[resource]);
            // A chain that nothing gets through keeps the excess of its lowest start.
            let blocked = |a: ResourceExtension, b: ResourceExtension| ResourceExtension {
                consumption: a.consumption + b.consumption,
                lower: b.apply(b.max_input),
                max_input: self.network().window(self.network().tail(arcs[0] as usize), resource).lowest
                    - (a.lower - b.max_input),
            };
            let chain = extensions.reduce(|a, b| a.then(b).unwrap_or_else(|| blocked(a, b)));
            whole[slot] = chain.unwrap_or(ResourceExtension::IDENTITY);
        }
        whole
    }

    /// Fills in a slot's needs if each gain is a part for its tail plus a part for its head, as with a load.
    fn find_needs(&mut self, slot: usize) {
        if self.has_choices {
            return;
        }
        let gain = |tail: usize, head: usize| {
            let leg = tail * self.legs.size + head;
            (!self.legs.arcs[leg].is_empty()).then(|| self.extensions[leg][slot].consumption)
        };
        let inner = SINK + 1..self.legs.size;
        let Some(ends) = inner.clone().map(|vertex| gain(SOURCE, vertex).zip(gain(vertex, SINK))).collect() else {
            return;
        };
        let ends: Vec<(f64, f64)> = ends;
        let mut shared = None;
        for (tail, &(_, leaving)) in inner.clone().zip(&ends) {
            for (head, &(entering, _)) in inner.clone().zip(&ends) {
                let Some(saving) = gain(tail, head).map(|gain| leaving + entering - gain) else { continue };
                let is_same = (*shared.get_or_insert(saving) - saving).abs() <= 1e-9 * (leaving.abs() + entering.abs());
                if !is_same {
                    return;
                }
            }
        }
        if let Some(saving) = shared.filter(|saving| ends.iter().all(|ends| ends.0 + ends.1 - saving > -1e-9)) {
            inner.zip(ends).for_each(|(vertex, ends)| self.needs[vertex][slot] = ends.0 + ends.1 - saving);
        }
    }

    #[inline(always)]
    pub fn around(&self, vertex: u32) -> &[[f32; 2]] {
        &self.around[vertex as usize * self.legs.size..][..self.legs.size]
    }

    /// Takes forward values over a leg and adds to `excess`. Gives the leg's cost with all that its programs pay.
    #[inline(always)]
    pub fn forward(&self, leg: u32, values: &mut [f64; R], excess: &mut [f64; R]) -> f64 {
        if R > WIDEST_TABLE {
            return self.walk_forward(leg, values, excess);
        }
        for (slot, &extension) in self.extensions[leg as usize].iter().enumerate() {
            values[slot] = extension.apply(cut(values[slot], extension.max_input, &mut excess[slot]));
        }
        self.costs[leg as usize]
    }

    /// The same as `forward`, with the excess priced into the cost.
    #[inline(always)]
    pub fn advance(&self, leg: u32, values: &mut [f64; R], weights: &[f64; R]) -> f64 {
        let mut excess = [0.0; R];
        self.forward(leg, values, &mut excess) + dot(weights, &excess)
    }

    /// The cost and penalty of a leg that joins forward values to backward ones.
    #[inline(always)]
    pub fn bridge(&self, leg: u32, mut values: [f64; R], backward: &[f64; R], weights: &[f64; R]) -> f64 {
        let mut excess = [0.0; R];
        let cost = self.forward(leg, &mut values, &mut excess);
        for slot in 0..R {
            excess[slot] += positive(values[slot] + backward[slot]);
        }
        cost + dot(weights, &excess)
    }

    /// Takes backward values over a leg. They know nothing of programs.
    #[inline(always)]
    pub fn backward(&self, leg: u32, values: &mut [f64; R]) {
        if R > WIDEST_TABLE {
            return self.walk_backward(leg, values);
        }
        for (value, extension) in values.iter_mut().zip(&self.extensions[leg as usize]) {
            let extension = extension.reversed();
            *value = extension.apply(cut(*value, extension.max_input, &mut 0.0));
        }
    }

    /// What a leg does to the clock of a shift.
    #[inline(always)]
    pub fn timing(&self, shift: &Shift, leg: u32) -> ResourceExtension {
        if R <= WIDEST_TABLE {
            return self.extensions[leg as usize][shift.slot];
        }
        let arcs = self.legs.arcs[leg as usize].iter();
        arcs.map(|&arc| self.network().extensions(arc as usize)[shift.resource]).fold(ResourceExtension::IDENTITY, join)
    }

    /// The arcs of a sequence of legs.
    pub fn arcs(&self, legs: impl Iterator<Item = u32>) -> impl Iterator<Item = u32> {
        legs.flat_map(|leg| &self.legs.arcs[leg as usize]).copied()
    }

    /// The class at which a leg ends, which must not be void.
    pub fn class_after(&self, leg: u32) -> u32 {
        let network = self.network();
        let arcs = &self.legs.arcs[leg as usize];
        network.classes[network.head(arcs[arcs.len() - 1] as usize)]
    }

    /// What the programs of a route pay, if it is feasible.
    pub fn paid(&self, legs: impl Iterator<Item = u32>) -> f64 {
        if self.has_programs || self.shift.is_some() {
            self.network().replay(&self.arcs(legs).collect::<Vec<_>>()).unwrap_or(0.0)
        } else {
            0.0
        }
    }

    /// What a replay adds to the cost of a route in a partial graph. It is as much as a void leg if the route is infeasible.
    #[inline(never)]
    pub fn replayed(&self, legs: impl Iterator<Item = u32>) -> f64 {
        let arcs: Vec<u32> = self.arcs(legs).collect();
        let least: f64 = arcs.iter().map(|&arc| self.network().arcs.min_dependent_costs[arc as usize]).sum();
        self.network().replay(&arcs).map_or(self.void, |paid| self.dependent_cost * (paid - least))
    }

    /// What of the steering in the cost of a route does not count when solutions are compared.
    pub fn steering(&self, legs: impl Iterator<Item = u32>) -> f64 {
        (1.0 - self.tie_break) * self.steered_cost(legs)
    }

    /// The rest of it.
    pub fn tie_break(&self, legs: impl Iterator<Item = u32>) -> f64 {
        self.tie_break * self.steered_cost(legs)
    }

    fn steered_cost(&self, legs: impl Iterator<Item = u32>) -> f64 {
        let arcs = &self.network().arcs;
        let true_cost =
            |&arc: &u32| arcs.costs[arc as usize] + self.dependent_cost * arcs.min_dependent_costs[arc as usize];
        let added =
            |leg: u32| self.costs[leg as usize] - self.legs.arcs[leg as usize].iter().map(true_cost).sum::<f64>();
        if self.is_steered { legs.map(added).sum() } else { 0.0 }
    }

    fn walk_forward(&self, leg: u32, values: &mut [f64; R], excess: &mut [f64; R]) -> f64 {
        let network = self.network();
        let mut cost = self.costs[leg as usize];
        for arc in self.legs.arcs[leg as usize].iter().map(|&arc| arc as usize) {
            let extensions = network.extensions(arc);
            let mut from = *values;
            for &(resource, slot) in &self.followed {
                from[slot] = cut(from[slot], extensions[resource].max_input, &mut excess[slot]);
                values[slot] = extensions[resource].apply(from[slot]);
            }
            let program = &network.arcs.programs[arc];
            if program.is_empty() || self.is_partial {
                for (source, target, gain) in self.dependencies(arc) {
                    values[target] = values[target].max(from[source] + gain);
                }
            } else {
                for &(_, slot) in self.followed.iter().filter(|own| network.resources[own.0].is_programmed) {
                    values[slot] = from[slot];
                }
                cost +=
                    self.dependent_cost * (self.run(program, values, excess) - network.arcs.min_dependent_costs[arc]);
            }
        }
        cost
    }

    fn walk_backward(&self, leg: u32, values: &mut [f64; R]) {
        for arc in self.legs.arcs[leg as usize].iter().rev().map(|&arc| arc as usize) {
            let extensions = self.network().extensions(arc);
            let mut from = *values;
            for &(resource, slot) in &self.followed {
                let extension = extensions[resource].reversed();
                from[slot] = cut(from[slot], extension.max_input, &mut 0.0);
                values[slot] = extension.apply(from[slot]);
            }
            for (source, target, gain) in self.dependencies(arc) {
                values[source] = values[source].max(from[target] + gain);
            }
        }
    }

    /// An arc's dependencies between slots.
    fn dependencies(&self, arc: usize) -> impl Iterator<Item = (usize, usize, f64)> {
        (self.network().arcs.dependencies[arc].iter())
            .map(|dependency| {
                (
                    self.slots[dependency.from as usize] as usize,
                    self.slots[dependency.to as usize] as usize,
                    dependency.gain,
                )
            })
            .filter(|&(source, target, _)| source < R && target < R)
    }

    /// Runs a program with soft limits, and gives what it pays. A broken requirement counts against the last slot read.
    fn run(&self, program: &[Instruction], values: &mut [f64; R], excess: &mut [f64; R]) -> f64 {
        let mut stack = smallvec::SmallVec::<[f64; 8]>::new();
        let mut top = 0.0_f64;
        let mut paid = 0.0;
        let mut last_read = 0;
        let slot_of = |resource: u32| Some(self.slots[resource as usize] as usize).filter(|&slot| slot < R);
        for &instruction in program {
            match instruction {
                Instruction::ResourceExtension(resource, extension) => {
                    if let Some(slot) = slot_of(resource) {
                        values[slot] = extension.apply(cut(values[slot], extension.max_input, &mut excess[slot]));
                    }
                }
                Instruction::Constant(value) => stack.push(std::mem::replace(&mut top, value)),
                Instruction::Load(resource) => {
                    last_read = slot_of(resource).unwrap_or(last_read);
                    stack.push(std::mem::replace(&mut top, slot_of(resource).map_or(0.0, |slot| values[slot])));
                }
                Instruction::Scale(factor) => top *= factor,
                Instruction::Curve(curve) => top = self.network().curves[curve as usize].at(top),
                _ => {
                    let operand = std::mem::replace(&mut top, stack.pop().unwrap_or_default());
                    match instruction {
                        Instruction::Add => top += operand,
                        Instruction::Max => top = top.max(operand),
                        Instruction::Min => top = top.min(operand),
                        Instruction::Store(resource) => {
                            slot_of(resource).into_iter().for_each(|at| values[at] = operand)
                        }
                        Instruction::Require(limit) => excess[last_read] += positive(operand - limit),
                        _ => paid += operand,
                    }
                }
            }
        }
        paid
    }
}

fn step_work(network: &Network, followed: usize, slots: usize) -> Work {
    if slots <= WIDEST_TABLE {
        return WORK.slot * slots as Work;
    }
    let dependent = network.arcs.programs.items().len() + network.arcs.dependencies.items().len();
    WORK.walk + WORK.walked_item * (followed + dependent / network.arc_count().max(1)) as Work
}

/// Cuts `value` down to `limit`, and adds the difference to `excess`.
#[inline(always)]
fn cut(value: f64, limit: f64, excess: &mut f64) -> f64 {
    *excess += positive(value - limit);
    if value < limit { value } else { limit }
}

/// One instruction, which `f64::max` is not.
#[inline(always)]
pub(super) fn positive(value: f64) -> f64 {
    if value > 0.0 { value } else { 0.0 }
}

#[inline(always)]
pub(super) fn dot<const R: usize>(a: &[f64; R], b: &[f64; R]) -> f64 {
    (1..R).fold(a[0] * b[0], |sum, slot| sum + a[slot] * b[slot])
}

/// What the search takes off each large prize. The rest still favours more visits, and leaves digits for the other costs.
fn prize_surplus(formulation: &Formulation) -> f64 {
    let least = formulation.large_prizes.iter().copied().filter(|&prize| prize > 0.0).reduce(f64::min);
    least.map_or(0.0, |least| (least - TUNING.kept_prize * formulation.scale.typical).max(0.0))
}
