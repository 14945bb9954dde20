//! Reads a result JSON back.

use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::{Map, Value};

use super::ChoiceKind;
use super::arcs::ArcFinder;
use super::claims::{Claims, PathClaims, StopClaims};
use super::json::FORMAT;
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::ir::{self, GraphId, NameId, Problem, VariableId, VertexId};
use crate::suggest::{excerpt, list, nearest};
use crate::tolerance::CLAIM_SHARE;

#[derive(Clone, Debug, Deserialize)]
#[serde(expecting = "a result: an object with `paths` or `variables`")]
pub(super) struct ResultFile {
    format: Option<u64>,
    status: Option<String>,
    objective: Option<f64>,
    paths: Option<Vec<PathEntry>>,
    pub variables: Option<Map<String, Value>>,
    changes: Option<ChangesEntry>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(expecting = "the changes: an object with `cost`")]
struct ChangesEntry {
    cost: f64,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(expecting = "a path: an object with `graph` and `stops`")]
pub(super) struct PathEntry {
    pub graph: String,
    pub count: Option<f64>,
    cost: Option<f64>,
    departure: Option<f64>,
    pub stops: Vec<StopEntry>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(expecting = "a stop: an object with `vertex`")]
pub(super) struct StopEntry {
    pub vertex: String,
    pub arc: Option<usize>,
    via: Option<String>,
    pub packs: Option<Vec<String>>,
    pub at: Option<Value>,
    arrival: Option<Map<String, Value>>,
    waiting: Option<Map<String, Value>>,
    choices: Option<Vec<ChoiceEntry>>,
    resources: Option<Map<String, Value>>,
}

#[derive(Clone, Debug, Deserialize)]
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

/// Its paths, unless it holds no solution.
pub(super) fn paths_of(file: &ResultFile) -> Result<&[PathEntry], Diagnostic> {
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

    Ok(paths)
}

fn resolve(problem: &Problem, file: &ResultFile) -> Result<(ir::Solution, Claims), Diagnostic> {
    let paths = paths_of(file)?;
    let mut solution = ir::Solution::default();
    // The price of changes is no part of the model.
    let price = file.changes.as_ref().map_or(0.0, |changes| problem.sense.sign() * changes.cost);
    let objective_rounding = CLAIM_SHARE * price.abs();
    let mut claims =
        Claims { objective: file.objective.map(|own| own - price), objective_rounding, ..Claims::default() };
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
    let arcs = resolve_arcs(problem, graph, &vertices, finder, &entry.stops)?;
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

pub(super) fn resolve_arcs(
    problem: &Problem,
    graph: GraphId,
    vertices: &NameIndex,
    finder: &ArcFinder,
    stops: &[StopEntry],
) -> Result<Vec<ir::ArcId>, Diagnostic> {
    let mut arcs = Vec::new();
    for [from, to] in stops.windows(2).map(|pair| [&pair[0], &pair[1]]) {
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
    Ok(arcs)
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
pub(super) struct NameIndex<'a> {
    kind: &'static str,
    pub positions: FxHashMap<&'a str, usize>,
}

impl<'a> NameIndex<'a> {
    pub fn new(problem: &'a Problem, kind: &'static str, names: impl Iterator<Item = NameId>) -> Self {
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
