//! One page that shows a result and needs nothing else. Its script draws what this module writes into it as JSON.

mod routes;

use serde_json::{Value, json};

use super::json::figure;
use super::names::{indices_of, places_of, unquoted};
use super::reason::causes;
use super::text::describe_changes;
use super::{Outcome, Solution, Unserved, percent};
use crate::conflict::{Reason, Unservable};
use crate::ir::Problem;

const TEMPLATE: &str = include_str!("page.html");
const STYLE: &str = concat!(include_str!("page.css"), include_str!("pictures.css"), include_str!("media.css"));
/// `NOTICE` has its licence.
const PANZOOM: &str = include_str!("vendor/panzoom.min.js");

/// They share one scope. `report.d.ts` declares the data that they draw.
const SCRIPTS: [&str; 9] = [
    include_str!("elements.js"),
    include_str!("charts.js"),
    include_str!("camera.js"),
    include_str!("map.js"),
    include_str!("search.js"),
    include_str!("stops.js"),
    include_str!("lanes.js"),
    include_str!("route.js"),
    include_str!("page.js"),
];

/// There is no problem if the run was stopped before it had one.
pub(crate) fn write_html(title: &str, problem: Option<&Problem>, outcome: &Outcome) -> String {
    let solution = outcome.solution.as_ref();
    let moments = outcome.history.moments().iter();
    let variables = solution.into_iter().flat_map(|solution| solution.variables()).filter(|variable| !variable.mapped);
    let report = json!({
        "title": title,
        "status": outcome.status_name(),
        "verdict": outcome.verdict(),
        "reason": outcome.reason.as_ref().map(|reason| unquoted(&reason.to_string())),
        "objectives": solution.map_or(&[][..], |solution| solution.objectives()),
        "bound": outcome.bound,
        "gap": outcome.open_gap().map(percent),
        "nodes": outcome.nodes,
        "seconds": outcome.seconds,
        "defaults": outcome.defaults_used,
        "history": Value::from_iter(moments.map(|at| json!([at.seconds, at.bound, at.objective]))),
        "variables": Value::from_iter(variables.map(|variable| json!([unquoted(&variable.name), figure(variable.value)]))),
        "terms": Value::from_iter(solution.into_iter().flat_map(terms)),
        "changes": solution.and_then(Solution::changes).map(describe_changes),
        "unserved": Value::from_iter(outcome.left_out().map(unserved)),
        "culprits": problem.zip(outcome.reason.as_ref()).map(culprits).unwrap_or_default(),
        "isGeographic": problem.is_some_and(Problem::is_geographic),
        "places": problem.map(routes::places).unwrap_or_default(),
        "routes": problem.zip(solution).map(|(problem, solution)| routes::routes(problem, solution)).unwrap_or_default(),
    });
    // With no `<` in it, no name can end the element that holds the JSON.
    let report = report.to_string().replace('<', "\\u003c");
    let fill = |(position, part): (usize, &str)| match (position % 2, part) {
        (0, _) => part.to_owned(),
        (_, "title") => escape(title),
        (_, "summary") => escape(&outcome.to_string()),
        (_, "style") => STYLE.to_owned(),
        (_, "library") => PANZOOM.to_owned(),
        (_, "script") => SCRIPTS.concat(),
        (_, "report") => report.clone(),
        _ => unreachable!("the template has no slot `{part}`"),
    };
    TEMPLATE.split("@@").enumerate().map(fill).collect()
}

/// With the price of changes, so that they add up to the objective.
fn terms(solution: &Solution) -> Vec<Value> {
    let last = solution.objectives().len() - 1;
    let mut terms = solution.terms.clone();
    if let Some(changes) = solution.changes().filter(|changes| changes.cost > 0.0) {
        let own = solution.objective() - solution.price_of_changes;
        terms.extend(terms.iter().all(|term| term.0 != last).then(|| (last, "the model's objective".to_owned(), own)));
        terms.push((last, format!("changes ({})", changes.moved.len()), solution.price_of_changes));
    }
    terms.iter().map(|(rank, text, value)| json!([rank, text, figure(*value)])).collect()
}

fn unserved((own, reason): (&Unserved, Option<&Unservable>)) -> Value {
    let name = own.at.clone().unwrap_or_else(|| indices_of(&own.packing_set));
    json!({"name": name, "place": own.place.map(|place| place.index()), "reason": reason.map(|own| unquoted(&causes(own)))})
}

/// The places of the customers that make the problem infeasible.
fn culprits((problem, reason): (&Problem, &Reason)) -> Vec<usize> {
    places_of(problem, &reason.customers(problem)).into_iter().flatten().map(|place| place.index()).collect()
}

pub(super) fn is_page(text: &str) -> bool {
    text.starts_with("<!doctype html>") && text.contains(r#"<script id="report" type="application/json">{"title":"#)
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}
