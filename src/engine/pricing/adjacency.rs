//! The edges of a pricing graph in one direction, laid out for the labeling loop.

use std::ops::Range;

use ordered_float::OrderedFloat;

use super::arc_groups::{ArcGroups, SINGLES};
use super::cut_states::CutStateLayout;
use super::label::{BinaryWord, Label, LeewaySlot, Shape};
use super::layout::Layout;
use crate::formulation::{BinaryResources, Bits, ClassId, Network, ResourceExtension, SINK, SOURCE};
use crate::util::bits::{ones, wide_ones};
use crate::util::lists::Lists;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    Forward,
    Backward,
}

/// An edge as one direction sees it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub main: ResourceExtension,
    pub cost: f64,
    /// The ng bits that outlast the step.
    pub ng_kept: u64,
    /// The ng bit of the head.
    pub ng_bit: u64,
    pub head: u32,
    pub class: u32,
    pub edge: u32,
    pub arc: u32,
}

pub(super) struct Adjacency<'a> {
    pub network: &'a Network,
    pub direction: Direction,
    /// By vertex, in the order of its arc groups.
    steps: Lists<Step>,
    groups_by_vertex: Vec<ArcGroups>,
    /// By vertex, then bit of the ng word and the state words: the steps that keep the bit.
    keepers: Vec<u64>,
    /// By vertex, then ng bit: the single steps to the set behind that bit.
    returns: Vec<u64>,
    bits_per_vertex: usize,
    /// By step, the resource extensions after the main one.
    others: Vec<ResourceExtension>,
    /// By step, the state bits that outlast it.
    states_kept: Vec<u64>,
    starts: Vec<f64>,
    pub dependent_cost: f64,
}

impl<'a> Adjacency<'a> {
    /// With `only_main`, the other resources stay at minus infinity. Such a label then fits with any value of the other
    /// direction, also with the true values of enumeration, which may lie below their start.
    pub fn new(layout: &Layout<'a>, direction: Direction, only_main: bool, is_kept: impl Fn(usize) -> bool) -> Self {
        let Layout { graph, cut_states, ng, dependent_cost, .. } = layout;
        let network = graph.network;
        let is_forward = direction == Direction::Forward;
        let orient = |extension: ResourceExtension| if is_forward { extension } else { extension.reversed() };
        let pays_least = !is_forward && !network.resource_model().has_backward_extension();
        let steps =
            graph.edges.iter().zip(0..).filter(|&(_, position)| is_kept(position as usize)).map(|(edge, position)| {
                let (tail, head) = if is_forward { (edge.tail, edge.head) } else { (edge.head, edge.tail) };
                let arc = edge.arc as usize;
                let class = graph.class(head as usize);
                let cost =
                    edge.cost + if pays_least { dependent_cost * network.arcs.min_dependent_costs[arc] } else { 0.0 };
                let main = orient(graph.timing(edge).map_or_else(|| layout.extension(arc, 0), |timing| timing.0));
                (
                    tail as usize,
                    Step {
                        main,
                        cost,
                        ng_kept: 0,
                        ng_bit: ng.bit(ClassId(class)),
                        head,
                        class,
                        edge: position,
                        arc: edge.arc,
                    },
                )
            });
        let mut steps = Lists::grouped(graph.originals.len(), steps);

        let class_count = cut_states.fields.len();
        let ng_memories = ng.memories().flat_map(|lane| lane.1.touched().map(move |class| (class.index(), lane)));
        let ng_memories = Lists::grouped(class_count, ng_memories);
        let mut others = Vec::new();
        let mut states_kept = Vec::with_capacity(steps.items().len() * cut_states.words);
        // What the way from the vertex at hand to each class keeps: the ng word, then the state words.
        let stride = 1 + cut_states.words;
        let mut kept = vec![0; class_count * stride];
        let mut touched = Vec::new();
        let mut groups_by_vertex = Vec::new();
        let mut keepers = vec![0; steps.len() * 64 * stride];
        let mut returns = vec![0; steps.len() * 64];
        for vertex in 0..steps.len() {
            let class = graph.class(vertex);
            let ng_fields = ng_memories[class as usize].iter().map(|&(bit, memory)| (0, bit, memory));
            let cut_fields =
                cut_states.fields[class as usize].iter().map(|field| (1 + field.word, field.bits, field.memory));
            for (word, bits, memory) in ng_fields.chain(cut_fields) {
                for word in memory.neighbours(ClassId(class)).map(|other| other.index() * stride + word) {
                    kept[word] |= bits;
                    touched.push(word);
                }
            }
            let positions = steps.range(vertex);
            let kept_by = |step: &Step| &kept[step.class as usize * stride..][..stride];
            let leaving = steps.list_mut(vertex);
            let mut remembering = 0;
            for position in 0..leaving.len() {
                if kept_by(&leaving[position]).iter().any(|&word| word != 0) {
                    leaving.swap(remembering, position);
                    remembering += 1;
                }
            }
            let (first, forgetful) = leaving.split_at_mut(remembering);
            if remembering > SINGLES {
                first.select_nth_unstable_by_key(SINGLES, |step| OrderedFloat(step.cost));
            }
            let (singles, rest) = first.split_at_mut(remembering.min(SINGLES));
            for run in [singles, rest, forgetful] {
                run.sort_unstable_by(|a, b| b.main.max_input.total_cmp(&a.main.max_input));
            }
            let arc_groups = ArcGroups::new(positions.clone(), remembering);
            for (step, position) in leaving.iter_mut().zip(positions) {
                let words = kept_by(step);
                for (word, &bits) in words.iter().enumerate() {
                    ones(bits).for_each(|bit| keepers[64 * (vertex * stride + word) + bit] |= arc_groups.bit(position));
                }
                if arc_groups.singles.contains(&position) {
                    ones(words[0] & step.ng_bit).for_each(|bit| returns[64 * vertex + bit] |= arc_groups.bit(position));
                }
                step.ng_kept = words[0];
                states_kept.extend_from_slice(&words[1..]);
                let extensions = layout.other_extensions(step.arc as usize);
                others.extend(
                    extensions.map(|extension| if only_main { ResourceExtension::IDENTITY } else { orient(extension) }),
                );
            }
            groups_by_vertex.push(arc_groups);
            touched.drain(..).for_each(|word| kept[word] = 0);
        }
        let start = |(value, starts): (usize, [f64; 2])| match only_main && value > 0 {
            true => f64::NEG_INFINITY,
            false => starts[direction as usize],
        };
        Self {
            network,
            direction,
            steps,
            groups_by_vertex,
            keepers,
            returns,
            bits_per_vertex: 64 * stride,
            others,
            states_kept,
            starts: layout.starts().enumerate().map(start).collect(),
            dependent_cost: *dependent_cost,
        }
    }

    /// What `new` allocates.
    pub fn bytes(layout: &Layout<'_>) -> usize {
        let words = layout.cut_states.words;
        let of_step = size_of::<Step>() + size_of::<ResourceExtension>() * (layout.starts().count() - 1) + 8 * words;
        of_step * layout.graph.edges.len() + 8 * 64 * (2 + words) * layout.graph.originals.len()
    }

    /// The vertex at which this direction starts, and the one at which it ends.
    pub fn ends(&self) -> (usize, usize) {
        match self.direction {
            Direction::Forward => (SOURCE, SINK),
            Direction::Backward => (SINK, SOURCE),
        }
    }

    pub fn vertex_count(&self) -> usize {
        self.steps.len()
    }

    #[inline(always)]
    pub fn steps(&self) -> &[Step] {
        self.steps.items()
    }

    #[inline(always)]
    pub fn leaving(&self, vertex: usize) -> Range<usize> {
        self.steps.range(vertex)
    }

    #[inline(always)]
    pub fn arc_groups(&self, vertex: usize) -> &ArcGroups {
        &self.groups_by_vertex[vertex]
    }

    /// The steps that keep each bit at a vertex: first the ng word's, then the states'.
    #[inline(always)]
    pub fn keepers(&self, vertex: usize) -> &[u64] {
        &self.keepers[vertex * self.bits_per_vertex..][..self.bits_per_vertex]
    }

    /// The steps that a label at the vertex may be able to take.
    #[inline(always)]
    pub fn open_steps<S: Shape>(&self, vertex: usize, label: &Label<S>) -> u64 {
        let arc_groups = &self.groups_by_vertex[vertex];
        let singles = &self.steps()[arc_groups.singles.clone()];
        let within_limit = match singles.last() {
            Some(last) if label.main() > last.main.max_input => {
                singles.partition_point(|step| label.main() <= step.main.max_input)
            }
            _ => singles.len(),
        };
        ones(label.ng).fold(arc_groups.bits(within_limit), |open, bit| open & !self.returns[64 * vertex + bit])
    }

    pub fn start<S: Shape>(&self, words: usize) -> Label<S> {
        let (mut values, states) = S::zeros(self.starts.len(), words);
        values.as_mut().copy_from_slice(&self.starts);
        let last = self.network.binaries.as_ref().filter(|_| self.direction == Direction::Backward);
        let mut leeway = S::Leeway::default();
        let is_forward = self.direction == Direction::Forward;
        let scheme = self
            .network
            .choices
            .as_ref()
            .filter(|_| is_forward || self.network.resource_model().has_backward_extension());
        leeway.get_mut().zip(scheme).into_iter().for_each(|(own, scheme)| *own = scheme.start(is_forward));
        Label {
            cost: 0.0,
            values,
            leeway,
            ng: 0,
            binaries: S::BinaryResources::new(last.map_or(0, |binaries| binaries.last)),
            states,
            needed: self.groups_by_vertex[self.ends().0].bits(self.groups_by_vertex[self.ends().0].singles.len()),
            parent: 0,
            step: 0,
        }
    }

    /// Takes a label over a step, to just before its visit to the head. The main limit must hold.
    #[inline(always)]
    pub fn cross<S: Shape>(&self, from: &Label<S>, position: usize, step: &Step, to: &mut Label<S>) -> bool {
        to.ng = from.ng & step.ng_kept;
        if to.ng & step.ng_bit != 0 {
            return false;
        }
        let old = from.values.as_ref();
        let new = to.values.as_mut();
        new[0] = step.main.apply(old[0]);
        let count = old.len() - 1;
        for ((extension, &old), new) in
            self.others[position * count..][..count].iter().zip(&old[1..]).zip(&mut new[1..])
        {
            if old > extension.max_input {
                return false;
            }
            *new = extension.apply(old);
        }
        to.cost = from.cost + step.cost;
        if S::IS_GENERAL {
            if let Some(binaries) = &self.network.binaries {
                to.binaries = S::BinaryResources::new(from.binaries.bits() ^ binaries.arcs[step.arc as usize].flipped);
                if !self.allows(binaries, step, [from.binaries.bits(), to.binaries.bits()], new[0]) {
                    return false;
                }
            }
            match self.cross_dependent(step.arc as usize, from, new, &mut to.leeway) {
                Some(paid) => to.cost += self.dependent_cost * paid,
                None => return false,
            }
        }
        let old = from.states.as_ref();
        let new = to.states.as_mut();
        for ((kept, old), new) in self.states_kept[position * old.len()..][..old.len()].iter().zip(old).zip(new) {
            *new = old & kept;
        }
        true
    }

    /// Whether a step may turn the binary resources so, and leaves time to flip those that must flip again.
    #[inline(always)]
    fn allows(&self, binaries: &BinaryResources, step: &Step, [old, new]: [Bits; 2], main: f64) -> bool {
        let arc = step.arc as usize;
        let is_forward = self.direction == Direction::Forward;
        let (at_tail, pending, vertex) = if is_forward {
            (old, new ^ binaries.last, self.network.head(arc))
        } else {
            (new, new, self.network.tail(arc))
        };
        let deadlines = &binaries.deadlines[self.direction as usize][vertex * binaries.count..];
        binaries.arcs[arc].admits(at_tail) && wide_ones(pending).all(|binary| main <= deadlines[binary])
    }

    /// Completes the values and the leeway of a label that has crossed an arc, and gives its dependent cost.
    #[inline]
    pub fn cross_dependent<S: Shape>(
        &self,
        arc: usize,
        from: &Label<S>,
        new: &mut [f64],
        leeway: &mut S::Leeway,
    ) -> Option<f64> {
        let paid = match self.direction {
            Direction::Forward => self.network.finish_forward(arc, from.values.as_ref(), new)?,
            Direction::Backward => self.network.finish_backward(arc, from.values.as_ref(), new),
        };
        leeway.clone_from(&from.leeway);
        match leeway.get_mut() {
            Some(leeway) => {
                Some(paid + self.network.extend_leeway(arc, self.direction == Direction::Forward, leeway, new)?)
            }
            None => Some(paid),
        }
    }
}

/// Finishes what `Adjacency::cross` began.
#[inline(always)]
pub(super) fn arrive<S: Shape>(cut_states: &CutStateLayout<'_>, step: &Step, label: &mut Label<S>) {
    label.ng |= step.ng_bit;
    if !label.states.as_ref().is_empty() {
        label.cost += cut_states.visit(step.class as usize, label.states.as_mut());
    }
}
