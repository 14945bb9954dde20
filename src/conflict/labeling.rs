//! One search for a path that passes a gate of each stage in turn, and then ends at the sink.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::ControlFlow;

use ordered_float::OrderedFloat;
use rustc_hash::FxHashMap;

use super::allowance::Undecided;
use super::demand::Gate;
use super::label::{Label, NearMiss, Rules, Spot};
use crate::ir::{ArcId, VertexId};

/// Labels by vertex.
pub(super) type Fronts<'a> = FxHashMap<VertexId, Vec<Label<'a>>>;

#[derive(Clone, Copy, Default)]
pub(super) struct Course<'c> {
    /// The gates of each, in ascending order. With no stages, the search labels all vertices and ignores the sink.
    pub stages: &'c [&'c [Gate]],
    /// The stage of the visit that is needed.
    pub own: usize,
}

impl Course<'_> {
    fn advances(&self, stage: usize, gate: Gate) -> bool {
        self.stages.get(stage).is_some_and(|gates| gates.binary_search(&gate).is_ok())
    }

    /// Takes a label that has passed some stages along an arc.
    pub fn extend<'a>(
        &self,
        rules: &Rules<'a>,
        label: &Label<'a>,
        mut stage: usize,
        arc: ArcId,
    ) -> Option<(Label<'a>, usize)> {
        let graph = rules.network.graph;
        let vertex = graph.arc(arc).head;
        let mut label = rules.copy(label);
        let is_afterwards = stage > self.own;
        for gate in [Gate::Arc(arc), Gate::Vertex(vertex)] {
            let spot = Spot { vertex, is_on_arc: gate == Gate::Arc(arc), is_afterwards };
            rules.run(&mut label, gate.body(graph), spot)?;
            stage += usize::from(self.advances(stage, gate));
        }
        Some((label, stage))
    }
}

#[derive(Clone, Copy)]
pub(super) enum Passage {
    /// The relaxed rules admit a path. The true ones may not.
    Open,
    /// They admit none. With soft limits, this has the path whose worst miss is least.
    Blocked(Option<NearMiss>),
}

/// What earlier searches under the same rules have learnt.
#[derive(Default)]
pub(super) struct Lessons<'a> {
    /// Labels from which the sink cannot be reached.
    pub dead_ends: Fronts<'a>,
    /// The vertex from which the last path entered the sink, such as a tip or a station. The next one tries it first.
    pub exit: Option<VertexId>,
}

/// The least excess goes first, then the latest stage, then the least usage.
type Turn = (Reverse<OrderedFloat<f64>>, usize, Reverse<OrderedFloat<f64>>, VertexId, usize);

pub(super) struct Labeling<'a, 's> {
    rules: &'s Rules<'a>,
    course: Course<'s>,
    lessons: &'s mut Lessons<'a>,
    /// By vertex and stage, the labels that no other dominates, each with its number.
    fronts: FxHashMap<(VertexId, usize), Vec<(usize, Label<'a>)>>,
    queue: BinaryHeap<Turn>,
    made: usize,
    kept: usize,
    nearest: Option<NearMiss>,
}

impl<'a, 's> Labeling<'a, 's> {
    pub fn new(rules: &'s Rules<'a>, course: Course<'s>, lessons: &'s mut Lessons<'a>) -> Self {
        Self {
            rules,
            course,
            lessons,
            fronts: FxHashMap::default(),
            queue: BinaryHeap::new(),
            made: 0,
            kept: 0,
            nearest: None,
        }
    }

    /// Starts from the labels that come `from_source` to the first stage, and goes on until a path is found or no
    /// label is left. With no stages, it starts at the source.
    pub fn run(&mut self, from_source: &Fronts<'a>) -> Result<Passage, Undecided> {
        let graph = self.rules.network.graph;
        let source = [Gate::Vertex(graph.source)];
        for &gate in self.course.stages.first().copied().unwrap_or(&source) {
            let vertex = match gate {
                Gate::Vertex(vertex) => vertex,
                Gate::Arc(arc) => graph.arc(arc).tail,
            };
            for label in from_source.get(&vertex).into_iter().flatten() {
                self.check()?;
                let flow = match gate {
                    Gate::Vertex(_) => self.arrive(vertex, self.rules.copy(label), self.course.stages.len().min(1)),
                    Gate::Arc(arc) => self.follow(label, 0, arc),
                };
                if flow.is_break() {
                    return Ok(Passage::Open);
                }
            }
        }
        while let Some((_, stage, _, tail, number)) = self.queue.pop() {
            self.check()?;
            let Some((_, label)) = self.fronts[&(tail, stage)].iter().find(|kept| kept.0 == number) else { continue };
            if self.expand(tail, &label.clone(), stage).is_break() {
                return Ok(Passage::Open);
            }
        }
        Ok(Passage::Blocked(self.nearest))
    }

    /// The labels that have passed all stages.
    pub fn into_fronts(self) -> impl Iterator<Item = (VertexId, Vec<Label<'a>>)> + use<'a> {
        let stages = self.course.stages.len();
        let last = self.fronts.into_iter().filter(move |&((_, stage), _)| stage == stages);
        last.map(|((vertex, _), front)| (vertex, front.into_iter().map(|(_, label)| label).collect()))
    }

    fn check(&self) -> Result<(), Undecided> {
        self.rules.allowance.check(self.kept * self.rules.label_bytes() + self.queue.len() * size_of::<Turn>())
    }

    /// Whether it cannot lead to a nearer miss than the one that is known.
    fn is_outdone(&self, label: &Label) -> bool {
        self.nearest.is_some_and(|nearest| nearest.excess() <= label.excess())
    }

    fn expand(&mut self, tail: VertexId, label: &Label<'a>, stage: usize) -> ControlFlow<()> {
        let Self { rules, course, .. } = *self;
        if self.is_outdone(label) {
            return ControlFlow::Continue(());
        }
        let arcs = &rules.network.onward[tail.index()];
        let exit = self.lessons.exit;
        let is_promising = |&&arc: &&ArcId| {
            let head = rules.network.graph.arc(arc).head;
            Some(head) == exit || course.advances(stage, Gate::Arc(arc)) || course.advances(stage, Gate::Vertex(head))
        };
        rules.allowance.spend(1 + arcs.len() / 16);
        let mut arcs = arcs.iter().filter(is_promising).chain(arcs.iter().filter(|arc| !is_promising(arc)));
        arcs.try_for_each(|&arc| self.follow(label, stage, arc))
    }

    fn follow(&mut self, label: &Label<'a>, stage: usize, arc: ArcId) -> ControlFlow<()> {
        let graph = self.rules.network.graph;
        match self.course.extend(self.rules, label, stage, arc) {
            Some((next, stage)) if graph.arc(arc).head == graph.sink => self.end(next, stage),
            Some((next, stage)) => self.arrive(graph.arc(arc).head, next, stage),
            None => ControlFlow::Continue(()),
        }
    }

    fn arrive(&mut self, vertex: VertexId, label: Label<'a>, stage: usize) -> ControlFlow<()> {
        let rules = self.rules;
        if self.is_outdone(&label) {
            return ControlFlow::Continue(());
        }
        let dead_ends = self.lessons.dead_ends.get(&vertex).map_or(&[][..], Vec::as_slice);
        let front = self.fronts.entry((vertex, stage)).or_default();
        rules.spend_on_comparing(dead_ends.len() + front.len());
        if front.iter().map(|kept| &kept.1).chain(dead_ends).any(|other| rules.dominates(other, &label)) {
            return ControlFlow::Continue(());
        }
        self.kept -= front.len();
        front.retain(|kept| !rules.dominates(&label, &kept.1));
        front.push((self.made, label.clone()));
        self.kept += front.len();
        self.queue.push((
            Reverse(OrderedFloat(label.excess())),
            stage,
            Reverse(OrderedFloat(rules.usage(&label))),
            vertex,
            self.made,
        ));
        self.made += 1;
        // The sink is tried at once, since most paths can end there.
        for &arc in &rules.network.to_sink[vertex.index()] {
            self.follow(&label, stage, arc).map_break(|()| self.lessons.exit = Some(vertex))?;
        }
        ControlFlow::Continue(())
    }

    /// Breaks if the path is complete and has missed nothing.
    fn end(&mut self, label: Label<'a>, stage: usize) -> ControlFlow<()> {
        if self.course.stages.is_empty() || stage < self.course.stages.len() || self.is_outdone(&label) {
            return ControlFlow::Continue(());
        }
        self.nearest = label.miss;
        if label.miss.is_none() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
