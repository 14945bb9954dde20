//! A graph as the engine sees it: bodies folded into arcs, and packing sets on vertices only.

use super::binaries::BinaryResources;
use super::choices::Scheme;
use super::extension::{ResourceDependency, ResourceExtension};
use super::index::{ClassId, NetworkArcId};
use super::program::Instruction;
use super::resource_model::Slope;
use super::symmetry::Symmetry;
use crate::control::Budget;
use crate::ir::{ArcId, Curve, ReducedSpan, ResourceId};
use crate::util::lists::Lists;

pub(crate) const SOURCE: usize = 0;
pub(crate) const SINK: usize = 1;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Network {
    /// What each vertex stands for across all networks; see `VertexClasses`.
    pub classes: Vec<u32>,
    /// Resource 0 is the main one: it is bounded and never falls.
    pub resources: Vec<NetworkResource>,
    pub arcs: Arcs,
    /// The arcs out of each vertex, and into it.
    pub outgoing: Lists<u32>,
    pub incoming: Lists<u32>,
    /// By vertex, then resource: the values that a feasible path can have there.
    pub windows: Vec<Window>,
    /// What a visit adds to the model's rows. The sink holds what each path adds.
    pub vertex_terms: Lists<(u32, f64)>,
    /// What an arc adds to the model's rows beyond its head's terms.
    pub arc_terms: Lists<(u32, f64)>,
    /// By arc: a bit for each of `Formulation::capacities` that the arc may give back.
    pub refills: Vec<u8>,
    /// By arc: whether a path could take it any number of times. Such an arc is in no row, and must stay in none.
    pub is_repeatable: Vec<bool>,
    /// Present if every path has a reverse with the same cost and terms. Then the forward values along a path are
    /// the backward values along its reverse.
    pub symmetry: Option<Symmetry>,
    pub binaries: Option<BinaryResources>,
    pub slope: Option<Slope>,
    pub choices: Option<Box<Scheme>>,
    pub reduced_span: Option<ReducedSpan>,
    /// Those that programs apply.
    pub curves: Vec<Curve>,
    pub is_acyclic: bool,
    /// By vertex: whether `Role::Visits` counts it. Empty if there is no such resource.
    pub is_counted: Vec<bool>,
    /// Whether labeling ends without the other resources, so that it may try to do without them.
    pub main_suffices: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct NetworkResource {
    pub role: Role,
    /// The value at the source.
    pub start: f64,
    /// The highest value allowed at the sink.
    pub end: f64,
    /// How much more of it each arc may use before a feasible path is lost. `None` where all its numbers are whole.
    pub slack: Option<f64>,
    /// Whether an arc's program, if it has one, gives the value in place of the resource extension.
    pub is_programmed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Declared(ResourceId),
    /// A sum of declared resources, which an update or a requirement reads. The number tells them apart.
    Sum(u8),
    /// The vertex's place in a topological order.
    Position,
    /// A count of visits to packing sets, which ends cycles that nothing else bounds.
    Visits,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Window {
    pub lowest: f64,
    pub highest: f64,
}

/// Parallel arrays with one entry or list for each arc.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Arcs {
    pub tails: Vec<u32>,
    pub heads: Vec<u32>,
    /// The arc's whole share of the objective, but for what its program pays.
    pub costs: Vec<f64>,
    /// The part of the cost that is not the head's: a measure of nearness.
    pub lengths: Vec<f32>,
    /// The same part of the next ranked objective, which only the local search looks at. Empty if there is none.
    pub tie_breaks: Vec<f32>,
    /// By arc, then resource.
    pub extensions: Vec<ResourceExtension>,
    pub dependencies: Lists<ResourceDependency>,
    /// Where a program is not empty it is the truth, and resource extensions and dependencies are a relaxation of it.
    pub programs: Lists<Instruction>,
    /// A range of the steps of `Network::choices`. Empty if there are none.
    pub steps: Vec<[u32; 2]>,
    /// The least that the program and the choices pay.
    pub min_dependent_costs: Vec<f64>,
    /// The model's arcs that this one stands for: none, one or a chain.
    pub origins: Lists<ArcId>,
    /// The classes of the vertices inside that chain.
    pub stops: Lists<u32>,
    /// Variables and their factors, by ascending variable.
    pub maps: Lists<(u32, f64)>,
}

/// One arc on its way into `Arcs`.
#[derive(Clone, Copy, Default)]
pub(crate) struct ArcParts<'a> {
    pub tail: u32,
    pub head: u32,
    pub cost: f64,
    pub length: f32,
    pub tie_break: Option<f32>,
    pub extensions: &'a [ResourceExtension],
    pub dependencies: &'a [ResourceDependency],
    pub program: &'a [Instruction],
    pub steps: Option<[u32; 2]>,
    pub min_dependent_cost: f64,
    pub origins: &'a [ArcId],
    pub stops: &'a [u32],
    pub maps: &'a [(u32, f64)],
}

impl ArcParts<'_> {
    /// What the arc takes in `Arcs`.
    pub fn bytes(&self) -> usize {
        let lists = size_of_val(self.extensions) + size_of_val(self.dependencies) + size_of_val(self.program);
        48 + lists + size_of_val(self.origins) + size_of_val(self.stops) + size_of_val(self.maps)
    }
}

impl Arcs {
    /// Keeps the marked arcs, in place.
    pub fn retain(&mut self, is_kept: &[bool], budget: &Budget<'_>) -> Option<()> {
        fn retain<T>(items: &mut Vec<T>, is_kept: &[bool], budget: &Budget<'_>) -> Option<()> {
            let width = items.len() / is_kept.len();
            let mut marks = is_kept.iter().flat_map(|&is_kept| std::iter::repeat_n(is_kept, width));
            items.retain(|_| marks.next() == Some(true));
            items.shrink_to_fit();
            budget.work(is_kept.len())
        }
        retain(&mut self.tails, is_kept, budget)?;
        retain(&mut self.heads, is_kept, budget)?;
        retain(&mut self.costs, is_kept, budget)?;
        retain(&mut self.lengths, is_kept, budget)?;
        retain(&mut self.tie_breaks, is_kept, budget)?;
        retain(&mut self.extensions, is_kept, budget)?;
        retain(&mut self.steps, is_kept, budget)?;
        retain(&mut self.min_dependent_costs, is_kept, budget)?;
        self.dependencies.retain(is_kept);
        self.programs.retain(is_kept);
        budget.work(is_kept.len())?;
        self.origins.retain(is_kept);
        self.stops.retain(is_kept);
        self.maps.retain(is_kept);
        budget.work(is_kept.len())
    }

    pub fn push(&mut self, arc: ArcParts<'_>) {
        self.tails.push(arc.tail);
        self.heads.push(arc.head);
        self.costs.push(arc.cost);
        self.lengths.push(arc.length);
        self.tie_breaks.extend(arc.tie_break);
        self.extensions.extend_from_slice(arc.extensions);
        self.dependencies.push_slice(arc.dependencies);
        self.programs.push_slice(arc.program);
        self.steps.extend(arc.steps);
        self.min_dependent_costs.push(arc.min_dependent_cost);
        self.origins.push_slice(arc.origins);
        self.stops.push_slice(arc.stops);
        self.maps.push_slice(arc.maps);
    }
}

impl Network {
    pub fn vertex_count(&self) -> usize {
        self.classes.len()
    }

    pub fn arc_count(&self) -> usize {
        self.arcs.tails.len()
    }

    #[inline]
    pub fn tail(&self, arc: usize) -> usize {
        self.arcs.tails[arc] as usize
    }

    #[inline]
    pub fn head(&self, arc: usize) -> usize {
        self.arcs.heads[arc] as usize
    }

    #[inline]
    pub fn extensions(&self, arc: usize) -> &[ResourceExtension] {
        let count = self.resources.len();
        &self.arcs.extensions[arc * count..][..count]
    }

    #[inline]
    pub fn window(&self, vertex: usize, resource: usize) -> Window {
        self.windows[vertex * self.resources.len() + resource]
    }

    /// How many resources a label holds as numbers. The others are binary resources.
    pub fn numeric_resources(&self) -> usize {
        self.binaries.as_ref().map_or(self.resources.len(), |binaries| binaries.first)
    }

    pub fn class(&self, vertex: usize) -> ClassId {
        ClassId(self.classes[vertex])
    }

    /// The classes of an arc's tail and head.
    #[inline]
    pub fn end_classes(&self, arc: NetworkArcId) -> [ClassId; 2] {
        [self.arcs.tails[arc], self.arcs.heads[arc]].map(|vertex| self.class(vertex as usize))
    }

    pub fn ends_path(&self, arc: NetworkArcId) -> bool {
        self.head(arc.index()) == SINK
    }

    pub fn arc_ids(&self) -> impl Iterator<Item = NetworkArcId> + use<> {
        (0..self.arc_count()).map(NetworkArcId::new)
    }

    /// Replaces the arcs, and drops the inner vertices that none of them enters or leaves.
    pub fn set_arcs(&mut self, mut arcs: Arcs, budget: &Budget<'_>) -> Option<()> {
        (self.outgoing, self.incoming) = Default::default();
        budget.reserve(8 * arcs.tails.len())?;
        let mut is_used = vec![false; self.vertex_count()];
        for vertex in arcs.tails.iter().chain(&arcs.heads).map(|&vertex| vertex as usize).chain([SOURCE, SINK]) {
            is_used[vertex] = true;
        }
        let mut marks = is_used.iter();
        self.is_counted.retain(|_| marks.next() == Some(&true));
        let mut renumbered = Vec::new();
        let mut classes = Vec::new();
        for (&class, is_used) in self.classes.iter().zip(is_used) {
            renumbered.push(classes.len() as u32);
            classes.extend(is_used.then_some(class));
        }
        arcs.tails.iter_mut().chain(&mut arcs.heads).for_each(|vertex| *vertex = renumbered[*vertex as usize]);
        let by_end = |ends: &[u32]| Lists::grouped(classes.len(), ends.iter().map(|&end| end as usize).zip(0..));
        self.outgoing = by_end(&arcs.tails);
        self.incoming = by_end(&arcs.heads);
        self.classes = classes;
        self.arcs = arcs;
        Some(())
    }
}
