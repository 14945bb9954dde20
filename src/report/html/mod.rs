//! One page that shows a result and needs nothing else. Its script draws what this module writes into it as JSON.

mod routes;

use serde_json::{Value, json};

use super::json::figure;
use super::{Outcome, percent};
use crate::ir::Problem;

const TEMPLATE: &str = include_str!("page.html");
const STYLE: &str = include_str!("page.css");

/// They share one scope. `report.d.ts` declares the data that they draw.
const SCRIPTS: [&str; 6] = [
    include_str!("elements.js"),
    include_str!("charts.js"),
    include_str!("map.js"),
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
        "reason": outcome.reason.as_ref().map(ToString::to_string),
        "objectives": solution.map_or(&[][..], |solution| solution.objectives()),
        "bound": outcome.bound,
        "gap": outcome.open_gap().map(percent),
        "nodes": outcome.nodes,
        "seconds": outcome.seconds,
        "defaults": outcome.defaults_used,
        "history": Value::from_iter(moments.map(|at| json!([at.seconds, at.bound, at.objective]))),
        "variables": Value::from_iter(variables.map(|variable| json!([variable.name, figure(variable.value)]))),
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
        (_, "script") => SCRIPTS.concat(),
        (_, "report") => report.clone(),
        _ => unreachable!("the template has no slot `{part}`"),
    };
    TEMPLATE.split("@@").enumerate().map(fill).collect()
}

pub(super) fn is_page(text: &str) -> bool {
    text.starts_with("<!doctype html>") && text.contains(r#"<script id="report" type="application/json">{"title":"#)
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}
