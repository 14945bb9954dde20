//! Turns a graph of the IR into a network.

use rustc_hash::FxHashMap;

use super::body::Folder;
use super::forms::Sum;
use super::objective::Prices;
use crate::control::Budget;
use crate::formulation::{
    ArcParts, Arcs, Network, NetworkResource, ResourceDependency, ResourceExtension, SINK, SOURCE, Scheme,
    VertexClasses,
};
use crate::ir::{ArcId, Body, Graph, GraphId, Problem, Statement, VertexId};
use crate::util::sparse::merge_terms;

/// What folding holds for each resource, besides the arcs.
const BYTES_PER_RESOURCE: usize = 400;
/// About what the steps of choices take.
const BYTES_PER_STATEMENT: usize = 64;

/// Gives the stops of all graphs their classes: vertices of one name share one.
pub(super) struct ClassTable<'a> {
    sets: usize,
    stops: FxHashMap<&'a str, u32>,
    /// By class: the most that the negative costs of one arc into it add up to.
    gains: Vec<f64>,
}

impl<'a> ClassTable<'a> {
    pub fn new(problem: &Problem) -> Self {
        let sets = problem.packing_sets.len();
        Self { sets, stops: FxHashMap::default(), gains: vec![0.0; sets + 1] }
    }

    /// About the most that cancels in the cost of a solution, whose round-off is that of these larger numbers.
    pub fn cancellation(&self) -> f64 {
        self.gains.iter().sum()
    }

    pub fn classes(&self) -> VertexClasses {
        VertexClasses { sets: self.sets, count: self.sets + 1 + self.stops.len() }
    }

    fn stop(&mut self, name: &'a str) -> u32 {
        let next = self.classes().count as u32;
        let class = *self.stops.entry(name).or_insert(next);
        self.gains.resize(self.classes().count, 0.0);
        class
    }
}

/// With `tries_sums`, sums of resources become resources of their own if a few of them spare all arcs their programs.
pub(super) fn fold<'a>(
    problem: &'a Problem,
    id: GraphId,
    prices: &Prices,
    tries_sums: bool,
    table: &mut ClassTable<'a>,
    budget: &Budget<'_>,
) -> Option<Network> {
    let mut sums = (tries_sums && !problem.graph(id).expressions.is_empty()).then(Vec::new);
    loop {
        match fold_with(problem, id, prices, sums, table, budget) {
            Ok(network) => return Some(network),
            Err(Halt::NeedsSums(others)) => sums = others,
            Err(Halt::Spent) => return None,
        }
    }
}

enum Halt {
    /// The budget.
    Spent,
    /// See `Folder::finish`.
    NeedsSums(Option<Vec<Sum>>),
}

fn fold_with<'a>(
    problem: &'a Problem,
    id: GraphId,
    prices: &Prices,
    sums: Option<Vec<Sum>>,
    table: &mut ClassTable<'a>,
    budget: &Budget<'_>,
) -> Result<Network, Halt> {
    let graph = problem.graph(id);
    budget.reserve(BYTES_PER_RESOURCE * graph.resources.len()).ok_or(Halt::Spent)?;
    let own_sets = vertex_sets(graph);
    let folder = Folder::new(graph, sums);
    let mut choices = Scheme::new(graph, 1.0).map(Box::new);
    choices.iter_mut().for_each(|scheme| scheme.slots = scheme.resources().map(|id| Some(folder.slots_of(id?).start)));
    let mut builder = Builder {
        graph,
        choices,
        prices,
        budget,
        path_price: prices.graphs[id.index()],
        classes: vec![table.classes().terminal(); 2],
        vertex_classes: table.classes(),
        arcs: Arcs::default(),
        folder,
        extensions: Vec::new(),
        dependencies: Vec::new(),
        maps: Vec::new(),
        gain: 0.0,
        gains: vec![0.0; 2],
    };
    let is_terminal = |vertex: VertexId| vertex == graph.source || vertex == graph.sink;
    let inner: Vec<u32> = (graph.vertices.iter().zip(&own_sets).enumerate())
        .map(|(position, (vertex, own_set))| match own_set {
            Some(set) => builder.add_vertex(*set),
            None if is_terminal(VertexId::new(position)) => u32::MAX,
            None => builder.add_vertex(table.stop(&problem.names[vertex.name])),
        })
        .collect();

    // A source or sink that packs a set becomes an inner vertex next to the network's own.
    let mut start = SOURCE as u32;
    let mut start_body = graph.vertex(graph.source).body;
    if own_sets[graph.source.index()].is_some() {
        builder.add_arc(start, inner[graph.source.index()], [start_body, Body::default(), Body::default()], None)?;
        start = inner[graph.source.index()];
        start_body = Body::default();
    }
    let mut end = SINK as u32;
    if own_sets[graph.sink.index()].is_some() {
        builder.add_arc(inner[graph.sink.index()], end, [Body::default(); 3], None)?;
        end = inner[graph.sink.index()];
    }

    // A set on an arc gets a vertex on the way to the head, unless the head has taken it over.
    let mut gates: FxHashMap<(u32, u32), u32> = FxHashMap::default();
    for (position, arc) in graph.arcs.iter().enumerate() {
        let (tail, first_body) =
            if arc.tail == graph.source { (start, start_body) } else { (inner[arc.tail.index()], Body::default()) };
        let head = if arc.head == graph.sink { end } else { inner[arc.head.index()] };
        let head_body = graph.vertex(arc.head).body;
        let origin = Some(ArcId::new(position));
        let taken_over = packed_set(graph, head_body).is_none() && own_sets[arc.head.index()].is_some();
        match packed_set(graph, arc.body).filter(|_| !taken_over) {
            None => builder.add_arc(tail, head, [first_body, arc.body, head_body], origin)?,
            Some(set) => {
                let gate = *gates.entry((head, set)).or_insert(builder.classes.len() as u32);
                if gate as usize == builder.classes.len() {
                    builder.add_vertex(set);
                    builder.add_arc(gate, head, [Body::default(), Body::default(), head_body], None)?;
                }
                builder.add_arc(tail, gate, [first_body, arc.body, Body::default()], origin)?;
            }
        }
    }

    for (&class, &gain) in builder.classes.iter().zip(&builder.gains) {
        table.gains[class as usize] = table.gains[class as usize].max(gain);
    }
    let mut resources = builder.folder.resources();
    if let Some(scheme) = &builder.choices {
        for (slot, id) in scheme.slots.into_iter().flatten().zip(scheme.resources().into_iter().flatten()) {
            let end = scheme.range_of(graph.resource(id))[1];
            resources[slot] = NetworkResource { end, slack: Some(0.0), is_programmed: false, ..resources[slot] };
        }
    }
    let has_programs = !builder.arcs.programs.items().is_empty();
    let curves = if has_programs { graph.curves.clone() } else { Vec::new() };
    let mut network = Network {
        classes: builder.classes,
        resources,
        choices: builder.choices,
        reduced_span: graph.reduced_span,
        curves,
        ..Network::default()
    };
    network.set_arcs(builder.arcs, budget).ok_or(Halt::Spent)?;
    Ok(network)
}

fn packed_set(graph: &Graph, body: Body) -> Option<u32> {
    graph.packed_set(body).map(|set| set.0)
}

/// The set of each vertex: its own, or for an inner vertex the one that all arcs into it pack.
fn vertex_sets(graph: &Graph) -> Vec<Option<u32>> {
    let mut entering: Vec<Option<Option<u32>>> = vec![None; graph.vertices.len()];
    for arc in graph.arcs.iter().filter(|arc| arc.head != graph.sink) {
        let set = packed_set(graph, arc.body);
        let shared = &mut entering[arc.head.index()];
        *shared = Some(shared.map_or(set, |earlier| set.filter(|_| earlier == set)));
    }
    let sets = graph.vertices.iter().zip(entering);
    sets.map(|(vertex, shared)| packed_set(graph, vertex.body).or(shared.flatten())).collect()
}

struct Builder<'a, 'b> {
    graph: &'a Graph,
    prices: &'a Prices,
    budget: &'a Budget<'b>,
    path_price: f64,
    classes: Vec<u32>,
    vertex_classes: VertexClasses,
    arcs: Arcs,
    folder: Folder<'a>,
    choices: Option<Box<Scheme>>,
    extensions: Vec<ResourceExtension>,
    dependencies: Vec<ResourceDependency>,
    maps: Vec<(u32, f64)>,
    /// Minus the negative costs of the arc at hand, and by vertex the most of any arc into it.
    gain: f64,
    gains: Vec<f64>,
}

impl Builder<'_, '_> {
    fn add_vertex(&mut self, class: u32) -> u32 {
        self.classes.push(class);
        self.gains.push(0.0);
        self.classes.len() as u32 - 1
    }

    /// Adds an arc that runs three bodies, of which the second is the arc's own, if a path could take it.
    fn add_arc(&mut self, tail: u32, head: u32, bodies: [Body; 3], origin: Option<ArcId>) -> Result<(), Halt> {
        let statements: usize = bodies.iter().map(|&body| self.graph.body(body).len()).sum();
        self.budget.work(self.folder.slot_count() + statements).ok_or(Halt::Spent)?;
        let class = self.classes[head as usize];
        if self.vertex_classes.is_set(class) && class == self.classes[tail as usize] {
            return Ok(());
        }
        self.folder.reset();
        self.maps.clear();
        self.gain = 0.0;
        let costs = bodies.map(|body| self.run(body));
        self.folder.finish().map_err(Halt::NeedsSums)?;
        if !self.folder.is_feasible() {
            return Ok(());
        }
        let visit_price = self.prices.sets.get(class as usize).copied().unwrap_or(0.0);
        let path_price = if head as usize == SINK { self.path_price } else { 0.0 };
        let gain = self.gain - visit_price.min(0.0) - path_price.min(0.0);
        self.gains[head as usize] = self.gains[head as usize].max(gain);
        self.extensions.clear();
        self.extensions.extend(self.folder.extensions());
        let mut steps = None;
        if let Some(scheme) = &mut self.choices {
            self.budget.reserve(BYTES_PER_STATEMENT * statements).ok_or(Halt::Spent)?;
            let Some(own) = scheme.add_arc(self.graph, bodies, head as usize == SINK) else { return Ok(()) };
            for (slot, extension) in
                scheme.slots.into_iter().zip(scheme.relaxation(own, [f64::NEG_INFINITY, f64::INFINITY]))
            {
                slot.into_iter().for_each(|slot| self.extensions[slot] = extension);
            }
            steps = Some(own);
        }
        self.dependencies.clear();
        self.dependencies.extend(self.folder.dependencies());
        merge_terms(&mut self.maps);
        let arc = ArcParts {
            tail,
            head,
            cost: costs.iter().sum::<f64>() + visit_price + path_price,
            length: costs[1] as f32,
            tie_break: self
                .prices
                .next
                .as_ref()
                .map(|next| self.graph.body(bodies[1]).iter().map(|&own| next.of(own)).sum::<f64>() as f32),
            extensions: &self.extensions,
            dependencies: &self.dependencies,
            program: self.folder.program(),
            steps,
            min_dependent_cost: self.folder.min_dependent_cost(),
            origins: origin.as_slice(),
            stops: &[],
            maps: &self.maps,
        };
        self.budget.reserve(arc.bytes()).map(|()| self.arcs.push(arc)).ok_or(Halt::Spent)
    }

    /// Runs a body and gives its share of the objective.
    fn run(&mut self, body: Body) -> f64 {
        let mut cost = 0.0;
        for &statement in self.graph.body(body) {
            let price = self.prices.of(statement);
            cost += price;
            self.gain -= price.min(0.0);
            match statement {
                Statement::Cost(amount) => {
                    self.maps.extend(self.prices.cost_variable.map(|variable| (variable, amount)))
                }
                Statement::Maps { variable, factor } => self.maps.push((variable.0, factor)),
                _ if self.graph.choices.is_some_and(|choices| choices.owns(self.graph, statement)) => {}
                _ => self.folder.run(statement),
            }
        }
        cost
    }
}
