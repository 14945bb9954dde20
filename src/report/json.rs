//! The result JSON, written and read back.

use std::fmt::Write;

use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::arcs::ArcFinder;
use super::claims::{Claims, PathClaims, StopClaims};
use super::{ChoiceKind, Outcome, Path, Visit};
use crate::control::Termination;
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::engine::{FractionalPath, Relaxation};
use crate::ir::{self, GraphId, NameId, Problem, VariableId, VertexId};
use crate::suggest::{excerpt, list, nearest};

const FORMAT: u64 = 1;

impl Outcome {
    /// The result as JSON, which [`Instance::verify`](crate::Instance::verify) reads back.
    pub fn to_json(&self) -> String {
        let solution = self.solution.as_ref();
        let time = |seconds: f64| figure((seconds * 1e6).round() / 1e6);
        let head = json!({
            "format": FORMAT,
            "status": self.status_name(),
            "objective": self.objective().map(figure),
            "bound": self.bound.map(figure),
            "root_bound": self.root_bound.map(figure),
            "nodes": self.nodes,
            "seconds": time(self.seconds),
            "objectives": solution.map(|solution| Value::from_iter(solution.objectives().iter().copied().map(figure))),
            "bounds": Value::from_iter(self.bounds.iter().map(|bound| bound.map(figure))),
        "ending": self.ending.map(ending_name),
            "time_split": Value::from_iter(self.time_split.iter().map(|&(work, seconds)| (work, time(seconds)))),
            "statistics": {
                "columns": self.statistics.columns,
                "cuts": Value::from_iter(self.statistics.cuts.iter().copied()),
                "root_seconds": self.statistics.root_seconds.map(time),
            },
            "defaults": self.defaults_used,
            "why_infeasible": self.reason.as_ref().map(super::reason::to_json),
        });
        // One field, stop or variable to a line, so that the file can be read, compared and edited.
        let mut fields: Vec<_> = head.as_object().into_iter().flatten().map(field).collect();
        let paths = solution.into_iter().flat_map(|solution| solution.paths()).map(path);
        fields.push(format!("\"paths\": [{}]", lines(paths, 2)));
        let variables = solution.into_iter().flat_map(|solution| solution.variables());
        let variables = variables.map(|variable| field((&variable.name, &exact(variable.value))));
        fields.push(format!("\"variables\": {{{}}}", lines(variables, 2)));
        fields.extend(self.relaxation.as_ref().map(relaxation));
        format!("{{{}}}\n", lines(fields, 1))
    }
}

fn relaxation(Relaxation { duals, variables, paths }: &Relaxation) -> String {
    let object = |values: &[(String, f64)]| lines(values.iter().map(|(name, value)| field((name, &figure(*value)))), 3);
    let paths = paths.iter().map(|FractionalPath { graph, value, cost, vertices }| {
        json!({"graph": graph, "value": figure(*value), "cost": figure(*cost), "vertices": vertices}).to_string()
    });
    let fields = [
        format!("\"duals\": {{{}}}", object(duals)),
        format!("\"variables\": {{{}}}", object(variables)),
        format!("\"paths\": [{}]", lines(paths, 3)),
    ];
    format!("\"relaxation\": {{{}}}", lines(fields, 2))
}

fn ending_name(ending: Termination) -> &'static str {
    match ending {
        Termination::Complete => "complete",
        Termination::Root => "root",
        Termination::TimeLimit => "time_limit",
        Termination::MemoryLimit => "memory_limit",
        Termination::NodeLimit => "node_limit",
        Termination::Interrupted => "interrupted",
        Termination::Numerics => "numerics",
    }
}

fn field((name, value): (&String, &Value)) -> String {
    format!("{}: {value}", json!(name))
}

/// The inside of an array or an object whose items are at `depth`.
fn lines(items: impl IntoIterator<Item = String>, depth: usize) -> String {
    let mut text = String::new();
    for item in items {
        let separator = if text.is_empty() { "" } else { "," };
        let _ = write!(text, "{separator}\n{}{item}", "  ".repeat(depth));
    }
    if !text.is_empty() {
        let _ = write!(text, "\n{}", "  ".repeat(depth - 1));
    }
    text
}

fn path(path: &Path) -> String {
    let stops = lines(path.stops.iter().map(|visit| stop(visit).to_string()), 3);
    let (graph, cost) = (json!(path.graph), figure(path.cost));
    let departure = path.departure.map(|time| format!("\"departure\": {}, ", figure(time))).unwrap_or_default();
    format!("{{\"graph\": {graph}, \"count\": {}, \"cost\": {cost}, {departure}\"stops\": [{stops}]}}", path.count)
}

fn stop(visit: &Visit) -> Value {
    let at = visit.at.as_ref().map(|id| match id.parse() {
        Ok(number) if visit.at_is_number => Value::Number(number),
        _ => json!(id),
    });
    let mut stop = json!({"vertex": visit.vertex, "at": at});
    let values = |values: &[(String, f64)]| Value::from_iter(values.iter().map(|(name, value)| (name, figure(*value))));
    if let Some(arc) = visit.arc {
        stop["arc"] = json!(arc);
    }
    if let Some(name) = &visit.via {
        stop["via"] = json!(name);
    }
    if visit.arc.is_some() {
        stop["arrival"] = values(&visit.arrival);
    }
    if !visit.waiting.is_empty() {
        stop["waiting"] = values(&visit.waiting);
    }
    if !visit.choices.is_empty() {
        stop["choices"] = Value::from_iter(
            visit.choices.iter().map(|own| json!({own.kind.name(): own.resource, "amount": figure(own.amount)})),
        );
    }
    stop["resources"] = values(&visit.resources);
    if !visit.refills.is_empty() {
        stop["refills"] = json!(visit.refills);
    }
    stop
}

/// A whole number has no fraction, and an infinite one is `null`.
fn exact(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() < 1e18 { json!(value as i64) } else { json!(value) }
}

/// A computed value, without the last digits, in which sums of floating-point numbers are noise.
pub(super) fn figure(value: f64) -> Value {
    exact(if value.fract() == 0.0 { value } else { format!("{value:.13e}").parse().unwrap_or(value) })
}

#[derive(Deserialize)]
#[serde(expecting = "a result: an object with `paths` or `variables`")]
struct ResultFile {
    format: Option<u64>,
    status: Option<String>,
    objective: Option<f64>,
    paths: Option<Vec<PathEntry>>,
    variables: Option<Map<String, Value>>,
}

#[derive(Deserialize)]
#[serde(expecting = "a path: an object with `graph` and `stops`")]
struct PathEntry {
    graph: String,
    count: Option<f64>,
    cost: Option<f64>,
    departure: Option<f64>,
    stops: Vec<StopEntry>,
}

#[derive(Deserialize)]
#[serde(expecting = "a stop: an object with `vertex`")]
struct StopEntry {
    vertex: String,
    arc: Option<usize>,
    via: Option<String>,
    arrival: Option<Map<String, Value>>,
    waiting: Option<Map<String, Value>>,
    choices: Option<Vec<ChoiceEntry>>,
    resources: Option<Map<String, Value>>,
}

#[derive(Deserialize)]
#[serde(expecting = "a choice: an object with `wait` or `recharge`, and `amount`")]
struct ChoiceEntry {
    wait: Option<String>,
    recharge: Option<String>,
    amount: f64,
}

pub(super) fn is_result(text: &str) -> bool {
    serde_json::from_str(text)
        .is_ok_and(|file: ResultFile| file.format.is_some() && file.status.is_some() && file.paths.is_some())
}

pub(super) fn read(problem: &Problem, source: &Source) -> Result<(ir::Solution, Claims), Diagnostic> {
    let file: ResultFile = serde_json::from_str(source.text()).map_err(|error| syntax_error(source, &error))?;
    resolve(problem, &file).map_err(|mut error| {
        error.0.message = format!("{}: {error}", source.name());
        error
    })
}

pub(super) fn syntax_error(source: &Source, error: &serde_json::Error) -> Diagnostic {
    let text = source.text();
    let line_start: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let offset = (line_start + error.column().saturating_sub(1)).min(text.len());
    let offset = (0..=offset).rfind(|&offset| text.is_char_boundary(offset)).unwrap_or(0);
    let message = error.to_string();
    let cause = match error.is_eof() {
        true => "the file ends too early",
        false => message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause),
    };
    Diagnostic::error(format!("cannot read the result: {cause}")).at(source, Span::new(offset, offset), "here")
}

fn resolve(problem: &Problem, file: &ResultFile) -> Result<(ir::Solution, Claims), Diagnostic> {
    if let Some(format) = file.format.filter(|&format| format != FORMAT) {
        return Err(Diagnostic::error(format!("the result has format {format}, and this version reads {FORMAT}")));
    }
    if file.paths.is_none() && file.variables.is_none() {
        return Err(Diagnostic::error("there is no solution in it: it has neither `paths` nor `variables`"));
    }
    let paths = file.paths.as_deref().unwrap_or_default();
    let is_empty = paths.is_empty() && file.objective.is_none() && file.variables.iter().all(Map::is_empty);
    if let (true, Some(status @ ("infeasible" | "unbounded" | "unknown"))) = (is_empty, file.status.as_deref()) {
        return Err(Diagnostic::error(format!("there is no solution in it: its status is `{status}`")));
    }

    let mut solution = ir::Solution::default();
    let mut claims = Claims { objective: file.objective, ..Claims::default() };
    let graphs = NameIndex::new(problem, "graph", problem.graphs.iter().map(|graph| graph.name));
    let arcs = ArcFinder::new(problem);
    for (number, entry) in (1..).zip(paths) {
        let (path, path_claims) = resolve_path(problem, &graphs, &arcs, entry).map_err(|mut error| {
            error.0.message = format!("path {number}: {error}");
            error
        })?;
        solution.paths.push(path);
        claims.paths.push(path_claims);
    }
    let variables = NameIndex::new(problem, "variable", problem.variables.iter().map(|variable| variable.name));
    for (name, value) in numbers(&file.variables)? {
        let position = variables.find(&name)?;
        if problem.variables[position].mapped {
            claims.variables.push((name, value));
        } else {
            solution.free_values.push((VariableId::new(position), value));
        }
    }
    Ok((solution, claims))
}

fn resolve_path<'a>(
    problem: &Problem,
    graphs: &NameIndex,
    finder: &ArcFinder,
    entry: &'a PathEntry,
) -> Result<(ir::Path, PathClaims), Diagnostic> {
    let graph = GraphId::new(graphs.find(&entry.graph)?);
    let count = entry.count.unwrap_or(1.0);
    if !(1.0..1e18).contains(&count) || count.fract() != 0.0 {
        return Err(Diagnostic::error(format!("`count` is {count}, but must be a whole number from 1")));
    }
    let vertices = NameIndex::new(problem, "vertex", problem.graph(graph).vertices.iter().map(|vertex| vertex.name));
    let resources = NameIndex::new(problem, "resource", problem.graph(graph).resources.iter().map(|r| r.name));
    let mut arcs = Vec::new();
    for [from, to] in entry.stops.windows(2).map(|pair| [&pair[0], &pair[1]]) {
        let (tail, head) = (VertexId::new(vertices.find(&from.vertex)?), VertexId::new(vertices.find(&to.vertex)?));
        let name_of = |arc| problem.graph(graph).arc_name(arc).map(|name| &problem.names[name]);
        let is_meant = |&(number, arc): &(usize, ir::ArcId)| {
            to.arc.is_none_or(|own| own == number) && to.via.as_deref().is_none_or(|via| name_of(arc) == Some(via))
        };
        let (_, arc) = finder.between(graph, tail, head).enumerate().find(is_meant).ok_or_else(|| {
            let ends = format!("from `{}` to `{}`", from.vertex, to.vertex);
            Diagnostic::error(match (finder.between(graph, tail, head).count(), &to.via) {
                (0, _) => format!("there is no arc {ends}"),
                (count, Some(via)) if to.arc.is_none_or(|own| own < count) => {
                    format!("`via` is `{}`, but the arc {ends} is not", excerpt(via))
                }
                (count, _) => {
                    format!("`arc` is {}, but the last arc {ends} is number {}", to.arc.unwrap_or(0), count - 1)
                }
            })
        })?;
        arcs.push(arc);
    }
    let own = problem.graph(graph);
    let states_choices = entry.stops.iter().any(|stop| stop.choices.is_some());
    // A result from before its model had choices gives the values of the helper resources that stood for them.
    let helped = own.choices.filter(|_| !states_choices && entry.stops.iter().all(|stop| stop.arrival.is_none()));
    let values = |object| {
        let mut values = numbers(object)?;
        if let Some(choices) = helped {
            values
                .retain(|(name, _)| resources.find(name).is_ok_and(|id| !choices.decide(own, ir::ResourceId::new(id))));
        }
        values.iter().try_for_each(|(name, _)| resources.find(name).map(drop)).map(|()| values)
    };
    let claims = |stop: &'a StopEntry| {
        Ok(StopClaims {
            arrival: values(&stop.arrival)?,
            waiting: values(&stop.waiting)?,
            resources: values(&stop.resources)?,
        })
    };
    let stops = entry.stops.iter().map(claims).collect::<Result<_, Diagnostic>>()?;
    let choices = if states_choices { stated_choices(problem, own, &arcs, &entry.stops)? } else { Vec::new() };
    Ok((
        ir::Path { graph, arcs, count: count as u64, choices },
        PathClaims { cost: entry.cost, departure: entry.departure, stops },
    ))
}

/// The amounts of a path in order. A stop that states none chooses nothing.
fn stated_choices(
    problem: &Problem,
    graph: &ir::Graph,
    arcs: &[ir::ArcId],
    stops: &[StopEntry],
) -> Result<Vec<f64>, Diagnostic> {
    let bodies = arcs.iter().map(|&arc| [graph.arc(arc).body, graph.vertex(graph.arc(arc).head).body]);
    let mut amounts = Vec::new();
    for (stop, bodies) in
        stops.iter().zip([[ir::Body::default(), graph.vertex(graph.source).body]].into_iter().chain(bodies))
    {
        let open = bodies.iter().flat_map(|&body| graph.body(body)).filter(|statement| statement.is_choice());
        let resource = graph.choices.map(|choices| &problem.names[graph.resource(choices.traded()).name]);
        let open: Vec<_> = open.map(|&statement| ChoiceKind::of(statement)).collect();
        let fits = |(entry, kind): (&ChoiceEntry, &ChoiceKind)| {
            let named = [&entry.wait, &entry.recharge].map(Option::as_deref);
            named == if *kind == ChoiceKind::Wait { [resource, None] } else { [None, resource] }
        };
        match &stop.choices {
            None => amounts.extend(open.iter().map(|_| 0.0)),
            Some(stated) if stated.len() == open.len() && stated.iter().zip(&open).all(fits) => {
                amounts.extend(stated.iter().map(|entry| entry.amount))
            }
            Some(_) => {
                let open: Vec<_> = open
                    .iter()
                    .map(|kind| format!("a {} of `{}`", kind.name(), resource.unwrap_or_default()))
                    .collect();
                let open = if open.is_empty() { "nothing".to_owned() } else { list(open, "and") };
                return Err(Diagnostic::error(format!(
                    "the `choices` at `{}` do not fit the model, which has {open} to choose there",
                    stop.vertex
                )));
            }
        }
    }
    Ok(amounts)
}

/// The fields of an object of numbers, without those that are `null`.
fn numbers(object: &Option<Map<String, Value>>) -> Result<Vec<(String, f64)>, Diagnostic> {
    let fields = object.iter().flatten().filter(|(_, value)| !value.is_null());
    fields
        .map(|(name, value)| match value.as_f64() {
            Some(number) => Ok((name.clone(), number)),
            None => Err(Diagnostic::error(format!("`{name}` is {value}, but must be a number"))),
        })
        .collect()
}

/// The positions of the things of one kind, by name.
struct NameIndex<'a> {
    kind: &'static str,
    positions: FxHashMap<&'a str, usize>,
}

impl<'a> NameIndex<'a> {
    fn new(problem: &'a Problem, kind: &'static str, names: impl Iterator<Item = NameId>) -> Self {
        Self { kind, positions: names.map(|name| &problem.names[name]).zip(0..).collect() }
    }

    fn find(&self, name: &str) -> Result<usize, Diagnostic> {
        self.positions.get(name).copied().ok_or_else(|| {
            let mut error = Diagnostic::error(format!("the model has no {} `{}`", self.kind, excerpt(name)));
            error.0.help = nearest(name, self.positions.keys().copied()).map(|near| format!("did you mean `{near}`?"));
            error
        })
    }
}
