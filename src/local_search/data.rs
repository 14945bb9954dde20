//! All that the search works out once: graphs, neighbours, insertion orders, and the scales of costs and excesses.

use super::graph::Graph;
use super::patterns::Patterns;
use super::route::Route;
use super::shape::{self, Measure, Shape};
use super::tuning::TUNING;
use crate::formulation::{Formulation, Network, SINK, SOURCE, Scale};
use crate::util::lists::Lists;

pub(super) struct SearchData<'a, const R: usize> {
    pub formulation: &'a Formulation,
    pub shape: Shape,
    /// By subproblem.
    pub graphs: Vec<Graph<'a, R>>,
    pub blanks: Vec<Route<R>>,
    pub neighbours: Lists<u32>,
    /// By set: whether it or its partner is required.
    pub is_required: Vec<bool>,
    pub patterns: Patterns,
    pub has_optional_sets: bool,
    /// Whether most sets are required, and no pattern or variable ties the others together.
    pub is_mostly_required: bool,
    pub has_choices: bool,
    /// Keys by set, for inserting the lowest first: the farthest, the nearest, and for each slot the narrowest window.
    pub orders: Vec<Vec<f32>>,
    /// The cost of a void leg, which is above that of any real route.
    pub void: f64,
    /// The cost of a leg between near sets, and what it gains in each slot.
    pub unit: f64,
    pub gains: [f64; R],
    /// The least that a route costs apart from its legs' lengths.
    pub route_cost: f64,
}

impl<'a, const R: usize> SearchData<'a, R> {
    pub fn new(formulation: &'a Formulation, shape: Shape) -> Self {
        let subproblems = &formulation.subproblems;
        let sets = formulation.classes.sets;
        let arcs = subproblems.iter().map(|subproblem| &subproblem.network.arcs);
        let dependent_cost = formulation.scale.dependent_cost;
        let costs =
            arcs.flat_map(|arcs| arcs.costs.iter().zip(&arcs.min_dependent_costs).map(|(a, b)| a + dependent_cost * b));
        let costs = costs.chain(formulation.free.iter().map(|free| free.cost));
        let largest = costs.fold(formulation.scale.typical, |most, cost| most.max(cost.abs()));
        let void = TUNING.void * largest * (sets + 1) as f64;

        let measures: Vec<_> =
            subproblems.iter().zip(&shape.slots).map(|(at, slots)| Measure::new(&at.network, slots)).collect();
        let graphs: Vec<_> = (0..subproblems.len())
            .map(|subproblem| {
                Graph::new(formulation, &subproblems[subproblem], &shape.slots[subproblem], &measures[subproblem], void)
            })
            .collect();
        let is_required = |set: u32| formulation.sets.get(set as usize).is_some_and(|set| set.is_required);
        let is_required: Vec<bool> =
            shape.partners.iter().zip(0..).map(|(&partner, set)| is_required(set) || is_required(partner)).collect();
        let patterns = if shape.has_pairs { Patterns::default() } else { Patterns::new(formulation) };
        let required = is_required.iter().filter(|&&own| own).count();
        let is_mostly_required =
            required == sets || 2 * required > sets && patterns.groups.is_empty() && formulation.free.is_empty();
        let mut data = Self {
            formulation,
            blanks: graphs.iter().enumerate().map(|(subproblem, graph)| Route::blank(subproblem, graph)).collect(),
            neighbours: shape::neighbours(formulation, &measures),
            patterns,
            has_optional_sets: is_required.contains(&false),
            is_mostly_required,
            has_choices: graphs.iter().any(|graph| graph.has_choices),
            is_required,
            orders: orders(&graphs, sets, shape.slot_count.min(R)),
            shape,
            graphs,
            void,
            unit: formulation.scale.typical,
            gains: [1.0; R],
            route_cost: subproblems
                .iter()
                .map(|subproblem| route_cost(&subproblem.network, &formulation.scale))
                .fold(f64::INFINITY, f64::min),
        };
        data.measure_near_legs();
        data
    }

    pub fn set_count(&self) -> usize {
        self.is_required.len()
    }

    /// Whether routes can gain from other vertices, legs or subproblems.
    pub fn can_polish(&self) -> bool {
        self.has_choices || self.graphs.len() > 1
    }

    /// The share of a penalty that is expected to outlast polishing.
    pub fn lasting_penalty(&self) -> f64 {
        if self.can_polish() { TUNING.polish_penalty } else { 1.0 }
    }

    fn measure_near_legs(&mut self) {
        let mut costs = Mean::default();
        let mut gains = [Mean::default(); R];
        for graph in &self.graphs {
            for (set, near) in self.neighbours.iter().enumerate() {
                for &other in near.iter().take(TUNING.unit_neighbours) {
                    let ends = graph.vertices[set].first().zip(graph.vertices[other as usize].first());
                    let Some(leg) = ends.map(|(&tail, &head)| graph.legs.cheapest(tail, head) as usize) else {
                        continue;
                    };
                    let Some(&arc) = graph.legs.arcs[leg].last() else { continue };
                    let prize = self.formulation.large_prizes[other as usize];
                    costs.add(graph.costs[leg] + if prize > 0.0 { prize - graph.prize_surplus } else { 0.0 });
                    let extensions = graph.network().extensions(arc as usize);
                    graph
                        .followed
                        .iter()
                        .for_each(|&(resource, slot)| gains[slot].add(extensions[resource].consumption));
                }
            }
        }
        self.unit = costs.get().unwrap_or(self.unit);
        let fallback = gains.iter().find_map(Mean::get).unwrap_or(1.0);
        self.gains = gains.map(|mean| mean.get().unwrap_or(fallback));
    }
}

fn route_cost(network: &Network, scale: &Scale) -> f64 {
    let least = |arcs: &[u32]| {
        let surcharges = arcs
            .iter()
            .map(|&arc| network.arcs.costs[arc as usize] - scale.of_length(network.arcs.lengths[arc as usize]));
        surcharges.fold(f64::INFINITY, f64::min)
    };
    least(&network.outgoing[SOURCE]) + least(&network.incoming[SINK])
}

/// The mean size of finite numbers.
#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: f64,
}

impl Mean {
    fn add(&mut self, value: f64) {
        if value.is_finite() {
            self.sum += value.abs();
            self.count += 1.0;
        }
    }

    fn get(&self) -> Option<f64> {
        (self.sum > 0.0).then(|| self.sum / self.count)
    }
}

fn orders<const R: usize>(graphs: &[Graph<'_, R>], sets: usize, slots: usize) -> Vec<Vec<f32>> {
    let mut orders = vec![vec![f32::INFINITY; sets]; 2 + slots];
    for graph in graphs {
        for (set, vertices) in graph.vertices.iter().enumerate() {
            for &vertex in vertices {
                let around = graph.around(vertex);
                orders[1][set] = orders[1][set].min(around[SOURCE][0] + around[SINK][1]);
                orders[0][set] = -orders[1][set];
                for &(resource, slot) in &graph.followed {
                    let window = graph.network().window(vertex as usize, resource);
                    orders[2 + slot][set] = orders[2 + slot][set].min((window.highest - window.lowest) as f32);
                }
            }
        }
    }
    orders
}
