//! The shapes of routing graphs: customers, streets to serve, and stops that pack nothing.

use super::draft::{Body, Draft, Graph};
use super::world::{DEPOTS, SITES, Style, World};
use super::{Dice, chain, fleet, resources};

/// A graph whose resources are still to come.
pub(super) struct Layout<'a> {
    pub world: &'a World,
    pub graph: Graph,
    sites: Vec<usize>,
    /// The inner vertices that a path may reach without packing anything.
    pub stops: Vec<usize>,
    /// The arcs that exist in order to refill.
    pub refill_arcs: Vec<usize>,
    /// The arcs that may close a cycle of stops, if a resource is to limit those.
    pub arcs_to_limit: Vec<usize>,
}

impl Layout<'_> {
    pub fn time(&self, tail: usize, head: usize) -> f64 {
        self.world.times[self.sites[tail]][self.sites[head]]
    }

    /// The longest that it takes between a depot and `vertex`, whichever depot this variant has.
    pub fn remoteness(&self, vertex: usize) -> f64 {
        let times = &self.world.times;
        let site = self.sites[vertex];
        let depots = (0..DEPOTS).filter(|_| site >= DEPOTS);
        depots.map(|depot| times[depot][site].max(times[site][depot])).fold(0.0, f64::max)
    }

    pub fn is_inner(&self, vertex: usize) -> bool {
        vertex != 0 && vertex != self.graph.sink
    }

    fn add_vertex(&mut self, site: usize, packs: Option<usize>) -> usize {
        self.sites.push(site);
        self.graph.vertices.push(Body { packs, ..Body::default() });
        self.sites.len() - 1
    }

    fn add_arc(&mut self, tail: usize, head: usize, extra_cost: f64, packs: Option<usize>) {
        let cost = self.world.costs[self.sites[tail]][self.sites[head]] + extra_cost;
        self.graph.add_arc(tail, head, Body { cost, packs, ..Body::default() });
    }
}

pub(super) fn add(dice: &mut Dice, draft: &mut Draft, style: Style) {
    draft.per_path = draft.features.per_path && style == Style::Varied && dice.percent(20);
    draft.sets = match style {
        Style::Tight => 7 + dice.weighted(&[5, 3, 2]),
        Style::Varied if !draft.per_path => 3 + dice.weighted(&[2, 3, 5, 4, 2]),
        _ => 3 + dice.below(2),
    };
    let world = World::new(dice, draft, style);
    draft.graphs = fleet(dice, if draft.sets > 7 { 2 } else { 3 }, |dice, depot| {
        let mut layout =
            if style == Style::Tight { complete_layout(dice, &world, depot) } else { layout(dice, &world, depot) };
        resources::add(dice, &mut layout, draft.features, draft.magnitudes);
        layout.graph
    });
    if style == Style::Unpacked {
        replace_sets_with_variables(dice, draft);
    } else if draft.graphs.len() < 3 && !draft.per_path && dice.percent(6) {
        chain::add_carrier(dice, draft);
    }
}

/// Where a packing set is.
#[derive(Clone, Copy, PartialEq)]
enum Placement {
    Vertex,
    TwoVertices,
    /// On every arc into a vertex of its own.
    ArcsIn,
    /// On an arc and its reverse, beside the plain ones.
    Street,
    VertexAndStreet,
}

/// The source, and the sink if it is another vertex.
fn depot_layout<'a>(dice: &mut Dice, world: &'a World, depot: usize) -> Layout<'a> {
    let mut layout = Layout {
        world,
        graph: Graph::default(),
        sites: Vec::new(),
        stops: Vec::new(),
        refill_arcs: Vec::new(),
        arcs_to_limit: Vec::new(),
    };
    layout.add_vertex(depot, None);
    if dice.percent(40) {
        layout.graph.sink = layout.add_vertex(if dice.percent(80) { depot } else { (depot + 1) % DEPOTS }, None);
    }
    layout
}

fn complete_layout<'a>(dice: &mut Dice, world: &'a World, depot: usize) -> Layout<'a> {
    let mut layout = depot_layout(dice, world, depot);
    let customers: Vec<_> = (0..world.demands.len()).map(|set| layout.add_vertex(DEPOTS + set, Some(set))).collect();
    for &tail in &customers {
        layout.add_arc(0, tail, 0.0, None);
        layout.add_arc(tail, layout.graph.sink, 0.0, None);
        customers.iter().filter(|&&head| head != tail).for_each(|&head| layout.add_arc(tail, head, 0.0, None));
    }
    layout
}

fn layout<'a>(dice: &mut Dice, world: &'a World, depot: usize) -> Layout<'a> {
    use Placement::*;
    let mut layout = depot_layout(dice, world, depot);
    let style: &[Placement] = match dice.weighted(&[58, 10, 8, 9, 15]) {
        _ if world.style == Style::Unpacked => &[Vertex],
        0 => &[Vertex],
        1 => &[Vertex, Vertex, TwoVertices],
        2 => &[ArcsIn],
        3 => &[Street],
        _ => &[Vertex, Vertex, TwoVertices, ArcsIn, Street, VertexAndStreet],
    };
    let sets = world.demands.len();
    let mut packed_on_entry = vec![None; SITES + 2];
    let mut streets = Vec::new();
    for set in 0..sets {
        let placement = dice.pick(style);
        match placement {
            Street => {}
            ArcsIn => packed_on_entry[layout.add_vertex(DEPOTS + set, None)] = Some(set),
            _ => drop(layout.add_vertex(DEPOTS + set, Some(set))),
        }
        if placement == TwoVertices && layout.sites.len() + sets - set < 11 {
            layout.add_vertex(DEPOTS + sets + dice.below(SITES - DEPOTS - sets), Some(set));
        }
        streets.extend(matches!(placement, Street | VertexAndStreet).then_some(set));
    }
    let stops = if streets.len() + 1 >= sets { 2 + dice.below(2) } else { dice.weighted(&[55, 30, 15]) };
    for stop in 0..if world.style == Style::Unpacked { 0 } else { stops } {
        let vertex = layout.add_vertex(if dice.percent(25) { 0 } else { SITES - 1 - stop }, None);
        layout.stops.push(vertex);
    }
    connect(dice, &mut layout, &packed_on_entry);
    add_streets(dice, &mut layout, &streets);
    restrain_cycles(dice, &mut layout);
    layout
}

fn connect(dice: &mut Dice, layout: &mut Layout, packed_on_entry: &[Option<usize>]) {
    let sink = layout.graph.sink;
    let inner: Vec<_> = (0..layout.sites.len()).filter(|&vertex| layout.is_inner(vertex)).collect();
    let idles = dice.percent(35);
    for &vertex in &inner {
        // Unless paths may idle, a stop does not lead straight home.
        layout.add_arc(0, vertex, 0.0, packed_on_entry[vertex]);
        if idles || !layout.stops.contains(&vertex) || layout.stops.len() + 1 >= inner.len() {
            layout.add_arc(vertex, sink, 0.0, None);
        }
    }
    if dice.percent(8) {
        layout.add_arc(0, sink, dice.number(-1, 5), None);
    }
    let missing = dice.pick(&[0, 0, 0, 15, 40]);
    let acyclic = dice.percent(8);
    let one_way = dice.percent(30);
    let loops = dice.percent(12);
    let parallel = dice.pick(&[0, 0, 0, 0, 15]);
    let refills = if layout.world.style == Style::Unpacked { 0 } else { dice.pick(&[0, 0, 0, 0, 0, 0, 0, 0, 30, 100]) };
    for (position, &a) in inner.iter().enumerate() {
        if loops && dice.percent(50) {
            layout.add_arc(a, a, dice.number(-2, 3), packed_on_entry[a]);
        }
        for &b in &inner[position + 1..] {
            let pair = dice.fork();
            for (tail, head) in [(a, b), (b, a)].into_iter().take(if acyclic { 1 } else { 2 }) {
                let dice = &mut if one_way { dice.fork() } else { pair.clone() };
                if !dice.percent(missing) {
                    layout.add_arc(tail, head, 0.0, packed_on_entry[head]);
                }
                if dice.percent(parallel) {
                    layout.add_arc(tail, head, dice.number(-2, 4), packed_on_entry[head]);
                }
                if dice.percent(refills) {
                    layout.refill_arcs.push(layout.graph.arcs.len());
                    layout.add_arc(tail, head, dice.number(2, 12), packed_on_entry[head]);
                }
            }
        }
    }
}

fn add_streets(dice: &mut Dice, layout: &mut Layout, streets: &[usize]) {
    // An arc into a vertex whose other arcs pack would make a stop of it.
    let is_end = |&vertex: &usize| layout.stops.contains(&vertex) || layout.graph.vertices[vertex].packs.is_some();
    let ends: Vec<_> = (0..layout.sites.len()).filter(is_end).collect();
    for &set in streets {
        let mut end = || if ends.is_empty() || dice.percent(10) { 0 } else { dice.pick(&ends) };
        let a = end();
        let b = end();
        let extra_cost = dice.number(0, 3);
        for (tail, head) in [(a, b), (b, a)].into_iter().take(if dice.percent(80) { 2 } else { 1 }) {
            layout.add_arc(tail, if head == 0 { layout.graph.sink } else { head }, extra_cost, Some(set));
        }
    }
}

/// Keeps the language's rule on cycles that pack nothing, in one of the three ways that it allows.
fn restrain_cycles(dice: &mut Dice, layout: &mut Layout) {
    let stops = layout.stops.clone();
    let way = dice.weighted(&[3, 5, 2]);
    for &stop in &stops {
        layout.graph.vertices[stop].must_be_harmless = way == 1;
        layout.graph.vertices[stop].cost = dice.pick(&[0.0, 0.0, 1.0, 3.0, if way == 1 { 0.5 } else { -1.0 }]);
    }
    for (position, arc) in layout.graph.arcs.iter_mut().enumerate() {
        if arc.body.packs.is_some() || !stops.contains(&arc.tail) || !stops.contains(&arc.head) {
            continue;
        }
        match way {
            0 if arc.tail >= arc.head => arc.head = layout.graph.sink,
            0 => {}
            1 => (arc.body.must_be_harmless, arc.body.cost) = (true, arc.body.cost.abs()),
            _ => layout.arcs_to_limit.push(position),
        }
    }
}

fn replace_sets_with_variables(dice: &mut Dice, draft: &mut Draft) {
    for body in draft.graphs.iter_mut().flat_map(Graph::open_bodies) {
        body.lines.extend(body.packs.take().map(|set| format!("maps y[{}]", set + 1)));
    }
    draft.variables.push(format!("mapped var y[1..{}]: int", draft.sets));
    for set in 1..=std::mem::take(&mut draft.sets) {
        draft.constraints.push(format!("y[{set}] {}", dice.pick(&["== 1", "== 1", "== 1", ">= 1", "== 2"])));
    }
}
