//! A verified solution in the model's names.

use super::arcs::ArcFinder;
use crate::ir::{self, Graph, Problem, ResourceId, ResourceKind, Statement};
use crate::verify::{self, Violation};

/// Paths and values of variables that keep every rule of a model. It displays as a list of routes.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(crate) raw: ir::Solution,
    objectives: Vec<f64>,
    paths: Vec<Path>,
    variables: Vec<Variable>,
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
}

/// One stop of a path.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Visit {
    /// The vertex's name, such as `visit[22]`.
    pub vertex: String,
    /// The id of the row that the vertex stands for.
    pub at: Option<String>,
    /// That row's `x` and `y`, if the data has them.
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
        let clocks: Vec<_> = problem.graphs.iter().map(clock_of).collect();
        let paths = raw
            .paths
            .iter()
            .map(|path| Path::new(problem, &arcs, clocks[path.graph.index()], path))
            .collect::<Result<_, _>>()?;
        let variables = (problem.variables.iter().zip(totals.variables))
            .filter(|&(_, value)| value != 0.0)
            .map(|(variable, value)| Variable {
                name: problem.names[variable.name].to_owned(),
                value,
                mapped: variable.mapped,
            })
            .collect();
        Ok(Self { raw, objectives: totals.objectives, paths, variables })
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
    fn new(problem: &Problem, arcs: &ArcFinder, clock: Option<ResourceId>, path: &ir::Path) -> Result<Self, Violation> {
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
        })
    }
}
