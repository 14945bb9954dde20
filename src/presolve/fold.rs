//! Turns a graph of the IR into a network.

use rustc_hash::FxHashMap;

use super::body::Folder;
use super::network::{ArcParts, Arcs};
use super::objective::Prices;
use super::{Link, Network, NetworkResource, Role, SINK, SOURCE, Sites, Transfer};
use crate::budget::Budget;
use crate::ir::{ArcId, Body, Graph, GraphId, Problem, Statement, VertexId};

/// What folding holds for each resource, besides the arcs.
const BYTES_PER_RESOURCE: usize = 400;

/// Gives the stops of all graphs their sites: vertices of one name share one.
pub(super) struct SiteTable<'a> {
    sets: usize,
    stops: FxHashMap<&'a str, u32>,
    /// By site: the most that the negative costs of one arc into it add up to.
    gains: Vec<f64>,
}

impl<'a> SiteTable<'a> {
    pub fn new(problem: &Problem) -> Self {
        let sets = problem.packing_sets.len();
        Self { sets, stops: FxHashMap::default(), gains: vec![0.0; sets + 1] }
    }

    /// About the most that cancels in the cost of a solution, whose round-off is that of these larger numbers.
    pub fn cancellation(&self) -> f64 {
        self.gains.iter().sum()
    }

    pub fn sites(&self) -> Sites {
        Sites { sets: self.sets, count: self.sets + 1 + self.stops.len() }
    }

    fn stop(&mut self, name: &'a str) -> u32 {
        let next = self.sites().count as u32;
        let site = *self.stops.entry(name).or_insert(next);
        self.gains.resize(self.sites().count, 0.0);
        site
    }
}

pub(super) fn fold<'a>(
    problem: &'a Problem,
    id: GraphId,
    prices: &Prices,
    table: &mut SiteTable<'a>,
    budget: &Budget<'_>,
) -> Option<Network> {
    let graph = problem.graph(id);
    budget.reserve(BYTES_PER_RESOURCE * graph.resources.len())?;
    let own_sets = vertex_sets(graph);
    let mut builder = Builder {
        graph,
        prices,
        budget,
        path_price: prices.graphs[id.index()],
        sites: vec![table.sites().terminal(); 2],
        site_kinds: table.sites(),
        arcs: Arcs::default(),
        folder: Folder::new(graph),
        transfers: Vec::new(),
        links: Vec::new(),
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
    let (mut start, mut start_body) = (SOURCE as u32, graph.vertex(graph.source).body);
    if own_sets[graph.source.index()].is_some() {
        builder.add_arc(start, inner[graph.source.index()], [start_body, Body::default(), Body::default()], None)?;
        (start, start_body) = (inner[graph.source.index()], Body::default());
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
                let gate = *gates.entry((head, set)).or_insert(builder.sites.len() as u32);
                if gate as usize == builder.sites.len() {
                    builder.add_vertex(set);
                    builder.add_arc(gate, head, [Body::default(), Body::default(), head_body], None)?;
                }
                builder.add_arc(tail, gate, [first_body, arc.body, Body::default()], origin)?;
            }
        }
    }

    for (&site, &gain) in builder.sites.iter().zip(&builder.gains) {
        table.gains[site as usize] = table.gains[site as usize].max(gain);
    }
    let resources = (builder.folder.slots.iter())
        .map(|slot| NetworkResource {
            role: Role::Declared(slot.resource),
            start: slot.start,
            end: slot.upper,
            slack: builder.folder.widening.slack(slot.resource),
        })
        .collect();
    let mut network = Network { sites: builder.sites, resources, ..Network::default() };
    network.set_arcs(builder.arcs, budget)?;
    Some(network)
}

fn packed_set(graph: &Graph, body: Body) -> Option<u32> {
    graph.body(body).iter().find_map(|statement| match statement {
        Statement::Packs(set) => Some(set.0),
        _ => None,
    })
}

/// The set of each vertex: its own, or for an inner vertex the one that all arcs into it pack.
fn vertex_sets(graph: &Graph) -> Vec<Option<u32>> {
    let mut entering: Vec<Option<Option<u32>>> = vec![None; graph.vertices.len()];
    for arc in graph.arcs.iter().filter(|arc| arc.head != graph.sink) {
        let (set, shared) = (packed_set(graph, arc.body), &mut entering[arc.head.index()]);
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
    sites: Vec<u32>,
    site_kinds: Sites,
    arcs: Arcs,
    folder: Folder<'a>,
    transfers: Vec<Transfer>,
    links: Vec<Link>,
    maps: Vec<(u32, f64)>,
    /// Minus the negative costs of the arc at hand, and by vertex the most of any arc into it.
    gain: f64,
    gains: Vec<f64>,
}

impl Builder<'_, '_> {
    fn add_vertex(&mut self, site: u32) -> u32 {
        self.sites.push(site);
        self.gains.push(0.0);
        self.sites.len() as u32 - 1
    }

    /// Adds an arc that runs three bodies, of which the second is the arc's own, if a path could take it.
    fn add_arc(&mut self, tail: u32, head: u32, bodies: [Body; 3], origin: Option<ArcId>) -> Option<()> {
        self.budget
            .work(self.folder.slots.len() + bodies.iter().map(|&body| self.graph.body(body).len()).sum::<usize>())?;
        let site = self.sites[head as usize];
        if self.site_kinds.is_set(site) && site == self.sites[tail as usize] {
            return Some(());
        }
        self.folder.reset();
        self.maps.clear();
        self.gain = 0.0;
        let costs = bodies.map(|body| self.run(body));
        if !self.folder.is_feasible() {
            return Some(());
        }
        let visit_price = self.prices.sets.get(site as usize).copied().unwrap_or(0.0);
        let path_price = if head as usize == SINK { self.path_price } else { 0.0 };
        let gain = self.gain - visit_price.min(0.0) - path_price.min(0.0);
        self.gains[head as usize] = self.gains[head as usize].max(gain);
        self.transfers.clear();
        self.transfers.extend(self.folder.transfers());
        self.links.clear();
        self.links.extend(self.folder.links());
        merge_terms(&mut self.maps);
        let arc = ArcParts {
            tail,
            head,
            cost: costs.iter().sum::<f64>() + visit_price + path_price,
            length: costs[1] as f32,
            transfers: &self.transfers,
            links: &self.links,
            program: self.folder.program(),
            least_payment: self.folder.least_dependent_cost(),
            origins: origin.as_slice(),
            stops: &[],
            maps: &self.maps,
        };
        self.budget.reserve(arc.bytes()).map(|()| self.arcs.push(arc))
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
                _ => self.folder.run(statement),
            }
        }
        cost
    }
}

/// Sorts terms by index, adds up those of one index and drops zeros.
pub(crate) fn merge_terms(terms: &mut Vec<(u32, f64)>) {
    terms.sort_by_key(|term| term.0);
    terms.dedup_by(|later, earlier| {
        let is_repeat = later.0 == earlier.0;
        if is_repeat {
            earlier.1 += later.1;
        }
        is_repeat
    });
    terms.retain(|term| term.1 != 0.0);
}
