//! Writes the result JSON.

use std::fmt::Write;

use serde_json::{Value, json};

use super::{Outcome, Path, Solution, Unserved, Visit};
use crate::conflict::Unservable;
use crate::control::Termination;
use crate::engine::{FractionalPath, Relaxation};
use crate::replan::Changes;

pub(super) const FORMAT: u64 = 1;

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
            "terms": Value::from_iter(solution.iter().flat_map(|own| &own.terms).map(term)),
            "defaults": self.defaults_used,
            "why_infeasible": self.reason.as_ref().map(super::reason::to_json),
        });
        // One field, stop or variable to a line, so that the file can be read, compared and edited.
        let mut fields: Vec<_> = head.as_object().into_iter().flatten().map(field).collect();
        let paths = solution.into_iter().flat_map(|solution| solution.paths()).map(path);
        fields.push(format!("\"paths\": [{}]", lines(paths, 2)));
        fields.push(format!("\"unserved\": [{}]", lines(self.unserved().map(unserved), 2)));
        fields.extend(solution.and_then(Solution::changes).map(|Changes { moved, added, gone, cost }| {
            format!("\"changes\": {}", json!({"moved": moved, "added": added, "gone": gone, "cost": figure(*cost)}))
        }));
        let variables = solution.into_iter().flat_map(|solution| solution.variables());
        let variables = variables.map(|variable| field((&variable.name, &exact(variable.value))));
        fields.push(format!("\"variables\": {{{}}}", lines(variables, 2)));
        fields.extend(self.relaxation.as_ref().map(relaxation));
        format!("{{{}}}\n", lines(fields, 1))
    }
}

fn term((rank, text, value): &(usize, String, f64)) -> Value {
    json!({"rank": rank + 1, "term": text, "value": figure(*value)})
}

fn unserved((own, reason): (&Unserved, Option<&Unservable>)) -> String {
    let causes = Value::from_iter(reason.iter().flat_map(|reason| &reason.causes).map(super::reason::cause));
    let at = own.at.as_deref().map(|at| id(at, own.at_is_number));
    json!({"packing_set": own.packing_set, "at": at, "unservable": reason.is_some(), "causes": causes}).to_string()
}

fn id(text: &str, is_number: bool) -> Value {
    text.parse().ok().filter(|_| is_number).map_or_else(|| json!(text), Value::Number)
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
    let was = path.was.map(|old| format!("\"was\": {old}, ")).unwrap_or_default();
    let departure = path.departure.map(|time| format!("\"departure\": {}, ", figure(time))).unwrap_or_default();
    format!("{{\"graph\": {graph}, \"count\": {}, \"cost\": {cost}, {departure}{was}\"stops\": [{stops}]}}", path.count)
}

fn stop(visit: &Visit) -> Value {
    let at = visit.at.as_deref().map(|at| id(at, visit.at_is_number));
    let mut stop = json!({"vertex": visit.vertex, "at": at});
    let values = |values: &[(String, f64)]| Value::from_iter(values.iter().map(|(name, value)| (name, figure(*value))));
    if let Some(arc) = visit.arc {
        stop["arc"] = json!(arc);
    }
    if let Some(name) = &visit.via {
        stop["via"] = json!(name);
    }
    if visit.packs_on_the_way {
        stop["packs"] = json!(visit.packs);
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
