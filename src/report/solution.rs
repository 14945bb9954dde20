//! A verified solution in the model's names.

use rustc_hash::FxHashSet;

use super::arcs::ArcFinder;
use super::names::places_of;
use crate::ir::{self, Graph, PlaceId, Problem, ResourceId, ResourceKind, SetId, Statement};
use crate::replan::{Changes, Replan};
use crate::verify::{self, Violation};

/// Paths and values of variables that keep every rule of a model. It displays as a list of routes.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(crate) raw: ir::Solution,
    objectives: Vec<f64>,
    paths: Vec<Path>,
    variables: Vec<Variable>,
    unserved: Vec<Unserved>,
    /// The rank, the text and the value of each term of an objective that is a sum.
    pub(super) terms: Vec<(usize, String, f64)>,
    changes: Option<Changes>,
    /// What they add to the objective, which is less than nothing in one to maximise.
    pub(super) price_of_changes: f64,
}

/// A packing set that no path visits.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Unserved {
    /// Its name, such as `customer[22]`.
    pub packing_set: String,
    /// The id of the row at which it would be visited.
    pub at: Option<String>,
    pub(crate) set: SetId,
    pub(super) place: Option<PlaceId>,
    pub(super) at_is_number: bool,
    pub(super) coordinates: Option<(f64, f64)>,
    /// Whether a path visits that row for another set, as on another day.
    pub(super) is_served_otherwise: bool,
}

/// A way from a graph's source to its sink.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Path {
    /// The graph's name, such as `route[3]`.
    pub graph: String,
    /// How many copies of the path the solution has.
    pub count: u64,
    /// One copy's total of `cost +=`.
    pub cost: f64,
    /// The time at which it leaves the source, if the graph has a clock: the resource of its choices, or else the first
    /// that has a window.
    pub departure: Option<f64>,
    /// The source comes first and the sink last.
    pub stops: Vec<Visit>,
    /// Whether its graph leaves amounts to the solver.
    pub(super) has_choices: bool,
    /// The heading and the value of each index of its graph.
    pub(super) indices: Vec<(String, String)>,
    /// The resource that tells when it arrives and leaves.
    pub(super) clock: Option<String>,
    /// The resources that are times of day, with the seconds in one of their units.
    pub(super) times_of_day: Vec<(String, f64)>,
    /// The number of the old plan's path that it goes on from, from 1.
    pub was: Option<usize>,
}

/// One stop of a path.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Visit {
    /// The vertex's name, such as `visit[22]`.
    pub vertex: String,
    /// The id of the row that the vertex stands for.
    pub at: Option<String>,
    /// That row's `x` and `y`, or its longitude and latitude, if the data has them.
    pub coordinates: Option<(f64, f64)>,
    /// Which of the parallel arcs from the previous stop was taken, from 0. The first stop has none.
    pub arc: Option<usize>,
    /// The name of that arc, if it has one.
    pub via: Option<String>,
    /// The values on arrival, before any waiting there. A family of resources leaves out its zeros.
    pub arrival: Vec<(String, f64)>,
    /// By how much windows and choices have raised each resource, at the stop and on the arc to it.
    pub waiting: Vec<(String, f64)>,
    /// The amounts chosen on that arc and at the stop, in order.
    pub choices: Vec<Choice>,
    /// The values after the stop's body. A family of resources leaves out its zeros.
    pub resources: Vec<(String, f64)>,
    /// The resources and stocks that the stop, or the arc to it, gave back some of.
    pub refills: Vec<String>,
    /// Those among them that are stocks, and have risen. The others have fallen.
    pub(crate) refilled_stocks: Vec<String>,
    /// The packing sets of the arc to the stop and of the stop itself.
    pub packs: Vec<String>,
    pub(super) at_is_number: bool,
    /// Whether the name of its vertex leaves open what it packs.
    pub(super) packs_on_the_way: bool,
}

/// An amount that the solver has chosen.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Choice {
    /// What the amount is for.
    pub kind: ChoiceKind,
    /// The clock or the stock that it is added to.
    pub resource: String,
    /// It is not negative.
    pub amount: f64,
}

/// What a [`Choice`] is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChoiceKind {
    /// The path waits, at a `wait` or a `start`.
    Wait,
    /// The path recharges a stock.
    Recharge,
}

impl ChoiceKind {
    pub(super) fn of(statement: Statement) -> Self {
        if matches!(statement, Statement::Recharge { .. }) { Self::Recharge } else { Self::Wait }
    }

    /// Its word in a result.
    pub fn name(self) -> &'static str {
        match self {
            Self::Wait => "wait",
            Self::Recharge => "recharge",
        }
    }
}

/// A variable that is not zero.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Variable {
    /// The name with its indices, such as `x[1,22]`.
    pub name: String,
    /// Its value in the solution.
    pub value: f64,
    /// Whether the value is a total over the paths.
    pub mapped: bool,
}

impl Solution {
    pub(crate) fn new(problem: &Problem, raw: ir::Solution) -> Result<Self, Violation> {
        let totals = verify::totals(problem, &raw)?;
        let arcs = ArcFinder::new(problem);
        let clocks: Vec<_> = problem.graphs.iter().map(|graph| [clock_of(graph), timer_of(problem, graph)]).collect();
        let paths = raw
            .paths
            .iter()
            .map(|path| Path::new(problem, &arcs, clocks[path.graph.index()], path))
            .collect::<Result<_, _>>()?;
        let unserved = unserved(problem, totals.visits());
        let terms =
            problem.objective_parts.iter().map(|part| (part.rank, part.text.clone(), totals.value_of(part))).collect();
        let variables = (problem.variables.iter().zip(totals.variables))
            .filter(|&(_, value)| value != 0.0)
            .map(|(variable, value)| Variable {
                name: problem.names[variable.name].to_owned(),
                value,
                mapped: variable.mapped,
            })
            .collect();
        Ok(Self {
            raw,
            objectives: totals.objectives,
            paths,
            variables,
            unserved,
            terms,
            changes: None,
            price_of_changes: 0.0,
        })
    }

    /// A solution of the problem that `replan` searches, as one of the model's that says what has changed.
    pub(crate) fn replanned(problem: &Problem, replan: Option<&Replan>, raw: ir::Solution) -> Result<Self, Violation> {
        let Some(replan) = replan else { return Self::new(problem, raw) };
        let priced = replan.priced.as_ref().map(|priced| verify::check(priced, &raw)).transpose()?;
        let (raw, origins) = replan.as_modelled(problem, raw);
        let mut changes = replan.changes(problem, &raw, &origins);
        let mut own = Self::new(problem, raw)?;
        own.paths.iter_mut().zip(origins).for_each(|(path, origin)| path.was = origin.map(|old| old + 1));
        if let Some(objectives) = priced {
            own.price_of_changes = objectives[objectives.len() - 1] - own.objective();
            changes.cost = own.price_of_changes.abs();
            own.objectives = objectives;
        }
        Ok(Self { changes: Some(changes), ..own })
    }

    /// The packing sets that no path visits, in the order of their declaration.
    pub fn unserved(&self) -> &[Unserved] {
        &self.unserved
    }

    /// How it differs from [`Options::old_plan`](crate::Options::old_plan).
    pub fn changes(&self) -> Option<&Changes> {
        self.changes.as_ref()
    }

    /// The objective's value; with ranked objectives, the last one's.
    pub fn objective(&self) -> f64 {
        *self.objectives.last().expect("a model has an objective")
    }

    /// The value of each ranked objective; the first matters most.
    pub fn objectives(&self) -> &[f64] {
        &self.objectives
    }

    /// The chosen paths.
    pub fn paths(&self) -> &[Path] {
        &self.paths
    }

    /// The variables that are not zero, in the order of their declaration.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }
}

fn unserved(problem: &Problem, visits: &[u64]) -> Vec<Unserved> {
    if !visits.contains(&0) {
        return Vec::new();
    }
    let sets: Vec<_> = (0..visits.len()).map(SetId::new).collect();
    let (served, others): (Vec<_>, Vec<_>) =
        sets.iter().copied().zip(places_of(problem, &sets)).partition(|own| visits[own.0.index()] > 0);
    let served: FxHashSet<_> = served.into_iter().filter_map(|own| own.1).collect();
    let describe = |(set, place): (SetId, Option<PlaceId>)| {
        let row = place.map(|place| &problem.places[place.index()]);
        Unserved {
            packing_set: problem.names[problem.packing_sets[set.index()].name].to_owned(),
            at: row.map(|row| row.id.clone()),
            set,
            place,
            at_is_number: row.is_some_and(|row| row.id_is_number),
            coordinates: row.and_then(|row| row.coordinates),
            is_served_otherwise: place.is_some_and(|place| served.contains(&place)),
        }
    };
    others.into_iter().map(describe).collect()
}

/// The resource by which a stop has an arrival and a departure. Unlike a departure's clock, it needs no window.
fn timer_of(problem: &Problem, graph: &Graph) -> Option<ResourceId> {
    let find = |is_it: &dyn Fn(&ir::Resource) -> bool| {
        graph.resources.iter().position(|own| own.span.is_none() && !own.in_family && is_it(own)).map(ResourceId::new)
    };
    let makes_wait = |&statement: &Statement| {
        let (id, lower, _) = graph.window(statement)?;
        (graph.resource(id).kind == ResourceKind::Disposable && lower > graph.resource(id).lower).then_some(id)
    };
    (graph.choices.and_then(ir::Choices::clock))
        .or_else(|| find(&|own| own.time_of_day.is_some()))
        .or_else(|| find(&|own| &problem.names[own.name] == "time"))
        .or_else(|| graph.statements.iter().find_map(makes_wait))
}

fn clock_of(graph: &Graph) -> Option<ResourceId> {
    let has_window = |statement: &Statement| match *statement {
        Statement::Window { resource, .. } => {
            Some(resource).filter(|&id| graph.resource(id).kind == ResourceKind::Disposable)
        }
        _ => None,
    };
    graph.choices.and_then(ir::Choices::clock).or_else(|| graph.statements.iter().filter_map(has_window).min())
}

/// A value without the round-off of the amounts that have been chosen, which would show most where it should be zero.
pub(super) fn settled(graph: &Graph, resource: ResourceId, value: f64) -> f64 {
    let is_chosen = graph.choices.is_some_and(|choices| choices.decide(graph, resource));
    Some((value * 1e9).round() / 1e9 + 0.0).filter(|_| is_chosen && value.abs() < 1e6).unwrap_or(value)
}

impl Path {
    /// The seconds in one unit of a resource, if it is a time of day.
    pub(super) fn time_of_day(&self, resource: &str) -> Option<f64> {
        self.times_of_day.iter().find(|own| own.0 == resource).map(|own| own.1)
    }

    fn new(
        problem: &Problem,
        arcs: &ArcFinder,
        [clock, timer]: [Option<ResourceId>; 2],
        path: &ir::Path,
    ) -> Result<Self, Violation> {
        let graph = problem.graph(path.graph);
        let name = |name| problem.names[name].to_owned();
        let trace = verify::trace(problem, path)?;
        let named = |(id, value): (ResourceId, f64)| (name(graph.resource(id).name), settled(graph, id, value));
        let values = |values: Vec<f64>| {
            let all = (0..).map(ResourceId).zip(values);
            all.filter(|&(id, value)| !graph.resource(id).in_family || value != 0.0).map(named).collect()
        };
        let departure = clock.map(|clock| settled(graph, clock, trace.stops[0].resources[clock.index()]));
        let stops = trace.stops.into_iter().map(|stop| {
            let vertex = graph.vertex(stop.vertex);
            let place = vertex.at.map(|place| &problem.places[place.index()]);
            let bodies = stop.arc.map(|arc| graph.arc(arc).body).into_iter().chain([vertex.body]);
            Visit {
                vertex: name(vertex.name),
                at: place.map(|place| place.id.clone()),
                coordinates: place.and_then(|place| place.coordinates),
                at_is_number: place.is_some_and(|place| place.id_is_number),
                packs_on_the_way: stop.arc.is_some_and(|arc| graph.packed_set(graph.arc(arc).body).is_some()),
                arc: stop.arc.and_then(|taken| {
                    arcs.between(path.graph, graph.arc(taken).tail, stop.vertex).position(|arc| arc == taken)
                }),
                via: stop.arc.and_then(|arc| graph.arc_name(arc)).map(name),
                arrival: values(stop.arrival),
                waiting: stop.waiting.into_iter().map(named).filter(|own| own.1 > 0.0).collect(),
                choices: (stop.choices.into_iter())
                    .map(|(statement, id, amount)| Choice {
                        kind: ChoiceKind::of(statement),
                        resource: name(graph.resource(id).name),
                        amount,
                    })
                    .collect(),
                resources: values(stop.resources),
                refills: stop.refilled.iter().map(|resource| name(graph.resources[resource.index()].name)).collect(),
                refilled_stocks: (stop.refilled.iter().map(|resource| &graph.resources[resource.index()]))
                    .filter(|resource| resource.kind == ResourceKind::Stock)
                    .map(|stock| name(stock.name))
                    .collect(),
                packs: (bodies.flat_map(|body| graph.body(body)))
                    .filter_map(|statement| match statement {
                        Statement::Packs(set) => Some(name(problem.packing_sets[set.index()].name)),
                        _ => None,
                    })
                    .collect(),
            }
        });
        Ok(Self {
            graph: name(graph.name),
            count: path.count,
            cost: trace.cost,
            departure,
            stops: stops.collect(),
            has_choices: graph.choices.is_some(),
            indices: graph.indices.clone(),
            clock: timer.map(|timer| name(graph.resource(timer).name)),
            times_of_day: graph.resources.iter().filter_map(|own| Some((name(own.name), own.time_of_day?))).collect(),
            was: None,
        })
    }
}
