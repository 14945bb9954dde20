//! Dynamic programmes over the levels of one resource, for acyclic networks such as those of knapsacks.
//!
//! A table of numbers is filled a hundred times faster than labels are grown. Where that resource is whole and nothing
//! else limits a path, the table is the whole of pricing. Otherwise it bounds what a label can still become.

use std::ops::Range;

use ordered_float::OrderedFloat;
use smallvec::{SmallVec, smallvec};

use super::adjacency::Direction;
use super::graph::Edge;
use super::layout::Layout;
use crate::control::Work;
use crate::engine::runtime::WorkMeter;
use crate::formulation::{Network, SINK, SOURCE};
use crate::tolerance::{TABLE_COST, TABLE_LEVEL};
use crate::util::lists::Lists;

/// The most cells that one call fills in each direction, and the fewest levels that are worth a table.
const CELLS: usize = 4_000_000;
const MIN_LEVELS: usize = 16;

/// Finer levels prune little more.
const BOUNDING_LEVELS: usize = 1024;

/// An edge in levels.
#[derive(Clone, Copy)]
struct LevelArc {
    edge: Edge,
    gain: usize,
    /// The levels at the tail from which it can be taken are below this.
    end: usize,
}

type Measure = SmallVec<[(usize, f64, f64); 2]>;

struct Table {
    /// Resources, each with its start and the levels in one unit of it. Consumption is rounded down, which loses no path.
    measure: Measure,
    levels: usize,
    /// In a topological order.
    level_arcs: Vec<LevelArc>,
    /// By vertex, then level: the least cost from the source within the level, and to the sink from it.
    from_source: Vec<f64>,
    to_sink: Vec<f64>,
}

pub(super) struct KnapsackDp {
    tables: Vec<Table>,
    /// Whether the one table knows all that labels would.
    pub is_exact: bool,
    pub work: Work,
}

impl KnapsackDp {
    pub fn new(layout: &Layout<'_>, meter: &WorkMeter<'_>) -> Option<Self> {
        let network = layout.graph.network;
        if !network.is_acyclic || !network.resource_model().is_separable() {
            return None;
        }
        let mut edges = layout.graph.edges.clone();
        edges.sort_by_key(|edge| OrderedFloat(network.extensions(edge.arc as usize)[0].max_input));
        let range = |resource: usize| network.window(SINK, resource).highest - network.resources[resource].start;
        let gains =
            |resource: usize| edges.iter().map(move |edge| network.extensions(edge.arc as usize)[resource].consumption);
        let suits = |&resource: &usize| {
            range(resource).is_finite() && range(resource) >= 0.0 && gains(resource).all(|gain| gain >= 0.0)
        };
        let resources: Vec<usize> = (1..network.numeric_resources()).filter(suits).collect();
        let affordable = CELLS
            .checked_div(edges.len() * (resources.len() + usize::from(resources.len() > 1)))
            .filter(|&levels| levels >= MIN_LEVELS)?;

        let is_alone = network.resources.len() == 2 && layout.rules.is_empty() && layout.cut_states.words == 0;
        let most = if is_alone { affordable } else { affordable.min(BOUNDING_LEVELS) } as f64;
        let start = |resource: usize| network.resources[resource].start;
        let is_whole = |resource| {
            range(resource) < most && start(resource).fract() == 0.0 && gains(resource).all(|gain| gain.fract() == 0.0)
        };
        let rounded = |resource, parts: usize| {
            (
                resource,
                start(resource),
                most.min(BOUNDING_LEVELS as f64)
                    / parts as f64
                    / if range(resource) > 0.0 { range(resource) } else { 1.0 },
            )
        };
        let single = |&resource: &usize| {
            smallvec![if is_whole(resource) { (resource, start(resource), 1.0) } else { rounded(resource, 1) }]
        };
        // Each resource alone is blind to what the others rule out, so their sum gets a table too.
        let sum = (resources.len() > 1)
            .then(|| resources.iter().map(|&resource| rounded(resource, resources.len())).collect());
        let table = |measure| Table::new(network, layout.graph.originals.len(), &edges, measure, meter);
        let tables: Vec<Table> = resources.iter().map(single).chain(sum).map(table).collect::<Option<_>>()?;
        Some(Self {
            is_exact: is_alone
                && is_whole(1)
                && is_never_raised(network, &edges, 1)
                && layout.ng.memories().next().is_none(),
            work: tables.iter().map(|table| (edges.len() * (100 + 2 * table.levels)) as Work).sum(),
            tables,
        })
    }

    /// A lower bound on what the rest of a path costs, for a label with these values at a vertex.
    #[inline]
    pub fn bound(&self, direction: Direction, vertex: usize, values: &[f64]) -> f64 {
        let of_table = |table: &Table| match direction {
            Direction::Forward => {
                let level = table.level(|resource| values[resource]) as usize;
                table.to_sink[table.row(vertex)][level.min(table.levels - 1)]
            }
            Direction::Backward => {
                table.from_source[table.row(vertex)][table.levels_within(|resource| -values[resource]).max(1) - 1]
            }
        };
        self.tables.iter().map(of_table).fold(f64::NEG_INFINITY, f64::max) - TABLE_COST
    }

    /// If the table is exact: up to `count` paths that cost at most `threshold`, the cheapest first. For variety each
    /// is the best through some set.
    pub fn cheapest(&self, layout: &Layout<'_>, count: usize, threshold: f64) -> Vec<(f64, Vec<u32>)> {
        let table = &self.tables[0];
        let vertices = layout.graph.originals.len();
        let best_through = |vertex: usize| {
            let costs = table.from_source[table.row(vertex)].iter().zip(&table.to_sink[table.row(vertex)]);
            let least = costs
                .clone()
                .map(|(before, after)| before + after)
                .fold(f64::INFINITY, |a, b| if b < a { b } else { a });
            let level =
                costs.clone().position(|(before, after)| before + after == least).filter(|_| least <= threshold)?;
            Some((OrderedFloat(least), vertex, level))
        };
        let is_seed =
            |&vertex: &usize| vertex == SOURCE || layout.cut_states.classes.is_set(layout.graph.class(vertex));
        let mut seeds: Vec<_> = (0..vertices).filter(is_seed).filter_map(best_through).collect();
        seeds.sort_unstable();
        let by_end = |end: fn(&Edge) -> u32| {
            Lists::grouped(
                vertices,
                table.level_arcs.iter().map(move |level_arc| (end(&level_arc.edge) as usize, *level_arc)),
            )
        };
        let entering = by_end(|edge| edge.head);
        let leaving = by_end(|edge| edge.tail);

        let mut paths = Vec::new();
        let mut is_served = vec![false; vertices];
        for (cost, vertex, level) in seeds {
            if paths.len() < count && !is_served[vertex] {
                let edges = table.trace((vertex, level), &entering, &leaving);
                edges.iter().for_each(|edge| is_served[edge.tail as usize] = true);
                paths.push((cost.0, edges.iter().map(|edge| edge.arc).collect()));
            }
        }
        paths
    }
}

fn is_never_raised(network: &Network, edges: &[Edge], resource: usize) -> bool {
    edges.iter().map(|edge| edge.arc as usize).all(|arc| {
        let extension = network.extensions(arc)[resource];
        extension.lower <= network.window(network.tail(arc), resource).lowest + extension.consumption
    })
}

impl Table {
    fn new(
        network: &Network,
        vertices: usize,
        edges: &[Edge],
        measure: Measure,
        meter: &WorkMeter<'_>,
    ) -> Option<Self> {
        let mut table =
            Self { measure, levels: usize::MAX, level_arcs: Vec::new(), from_source: Vec::new(), to_sink: Vec::new() };
        table.levels = table.levels_within(|resource| network.window(SINK, resource).highest);
        meter.reserve(16 * vertices * table.levels + size_of::<LevelArc>() * edges.len()).ok()?;
        let level_arc = |&edge: &Edge| {
            let extensions = network.extensions(edge.arc as usize);
            let gain: f64 =
                table.measure.iter().map(|&(resource, _, scale)| extensions[resource].consumption * scale).sum();
            let gain = (gain as usize).min(table.levels);
            LevelArc {
                edge,
                gain,
                end: table.levels_within(|resource| extensions[resource].max_input).min(table.levels - gain),
            }
        };
        let level_arcs: Vec<LevelArc> = edges.iter().map(level_arc).filter(|level_arc| level_arc.end > 0).collect();

        let [mut from_source, mut to_sink] = [(); 2].map(|()| vec![f64::INFINITY; vertices * table.levels]);
        from_source[table.row(SOURCE)].fill(0.0);
        to_sink[table.row(SINK)].fill(0.0);
        let rows = |edge: &Edge| [edge.tail, edge.head].map(|vertex| table.row(vertex as usize));
        for &LevelArc { edge, gain, end } in &level_arcs {
            let [tail, head] = from_source.get_disjoint_mut(rows(&edge)).expect("an acyclic network has no loop");
            lower(&mut head[gain..], &tail[..end], edge.cost);
            head[gain + end..].iter_mut().for_each(|cost| *cost = cost.min(tail[end - 1] + edge.cost));
        }
        for &LevelArc { edge, gain, end } in level_arcs.iter().rev() {
            let [tail, head] = to_sink.get_disjoint_mut(rows(&edge)).expect("an acyclic network has no loop");
            lower(&mut tail[..end], &head[gain..], edge.cost);
        }
        Some(Self { level_arcs, from_source, to_sink, ..table })
    }

    #[inline]
    fn row(&self, vertex: usize) -> Range<usize> {
        vertex * self.levels..(vertex + 1) * self.levels
    }

    #[inline]
    fn level(&self, value: impl Fn(usize) -> f64) -> f64 {
        self.measure.iter().map(|&(resource, start, scale)| (value(resource) - start) * scale).sum()
    }

    /// How many levels lie within the limits. Only rounded levels need room for round-off.
    #[inline]
    fn levels_within(&self, limit: impl Fn(usize) -> f64) -> usize {
        let slack = if matches!(self.measure[..], [(_, _, 1.0)]) { 0.0 } else { TABLE_LEVEL };
        ((self.level(limit) + 1.0 + slack) as usize).min(self.levels)
    }

    /// The edges of the best path through a level at a vertex.
    fn trace(&self, through: (usize, usize), entering: &Lists<LevelArc>, leaving: &Lists<LevelArc>) -> Vec<Edge> {
        let mut edges = Vec::new();
        let (mut vertex, mut level) = through;
        while let Some((level_arc, before)) = (entering[vertex].iter())
            .filter_map(|level_arc| Some((level_arc, level.checked_sub(level_arc.gain)?.min(level_arc.end - 1))))
            .min_by_key(|&(level_arc, before)| {
                OrderedFloat(self.from_source[self.row(level_arc.edge.tail as usize)][before] + level_arc.edge.cost)
            })
        {
            edges.push(level_arc.edge);
            vertex = level_arc.edge.tail as usize;
            level = before;
        }
        edges.reverse();
        (vertex, level) = through;
        while let Some(level_arc) =
            (leaving[vertex].iter().filter(|level_arc| level < level_arc.end)).min_by_key(|level_arc| {
                OrderedFloat(
                    self.to_sink[self.row(level_arc.edge.head as usize)][level + level_arc.gain] + level_arc.edge.cost,
                )
            })
        {
            edges.push(level_arc.edge);
            vertex = level_arc.edge.head as usize;
            level += level_arc.gain;
        }
        edges
    }
}

#[inline]
fn lower(costs: &mut [f64], others: &[f64], added: f64) {
    for (cost, other) in costs.iter_mut().zip(others) {
        *cost = if other + added < *cost { other + added } else { *cost };
    }
}
