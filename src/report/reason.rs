//! Why there is no solution, in words and as JSON.

use std::fmt;

use serde_json::{Value, json};

use super::json::figure;
use crate::conflict::{Cause, Conflict, Members, Miss, PathLimit, Reason, Unservable, family};
use crate::number::{Number, TimeOfDay};
use crate::suggest::{counted, list, list_names};

/// The text shows this many items of a list, and the JSON all.
const MOST_LINES: usize = 20;

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Reason::Unservable(all) => write_lines(f, "No path can serve these", all.iter().map(unservable).collect()),
            Reason::Conflict(conflict) => write_conflict(f, conflict),
        }
    }
}

pub(super) fn write_lines(f: &mut fmt::Formatter<'_>, heading: &str, lines: Vec<String>) -> fmt::Result {
    writeln!(f, "{heading}:")?;
    lines.iter().take(MOST_LINES).try_for_each(|line| writeln!(f, "  {line}"))?;
    match lines.len().saturating_sub(MOST_LINES) {
        0 => Ok(()),
        more => writeln!(f, "  and {more} more, which the JSON lists"),
    }
}

pub(super) fn unservable(own: &Unservable) -> String {
    format!("{}: {}", own.customer.as_ref().or(own.constraint.as_ref()).map_or("", String::as_str), causes(own))
}

/// Each further line is indented.
pub(super) fn causes(Unservable { causes, unused_graphs, .. }: &Unservable) -> String {
    let mut text = String::new();
    for (position, Cause { resources, misses }) in causes.iter().enumerate() {
        let names = list_names(resources.iter().map(String::as_str));
        text += if position == 0 { "" } else { "\n    also, " };
        text += &match resources.len() {
            0 => "no arcs lead from the source through it to the sink".to_owned(),
            1 => format!("every path through it breaks a limit of {names}"),
            _ => format!("no path through it keeps the limits of {names} together"),
        };
        text.extend(misses.iter().map(|miss| format!("\n    nearest miss{}", near_miss(miss))));
    }
    if !unused_graphs.is_empty() {
        text += &format!("\n    not tried, since no path is allowed there: {}", list(unused_graphs, "and"));
    }
    text
}

fn near_miss(Miss { resource, time_of_day, value, limit, graph, vertex, is_on_arc, is_afterwards }: &Miss) -> String {
    let graph = graph.as_ref().map(|graph| format!(", in {graph}")).unwrap_or_default();
    let when = if *is_afterwards { "after the visit, " } else { "" };
    let place = if *is_on_arc { "on reaching" } else { "at" };
    let Some(resource) = resource else {
        return format!("{graph}: {when}a `require` would fail by {} {place} {vertex}", Number(value - limit));
    };
    let side = if value < limit { "least" } else { "most" };
    let times = time_of_day.map(|unit| [value, limit].map(|own| TimeOfDay(own * unit).to_string()));
    let [value, limit] = match times.filter(|own| own[0] != own[1]) {
        // The model and the JSON have the limit as a number.
        Some([time, bound]) => [time, format!("{bound} ({})", Number(*limit))],
        None => distinct(*value, *limit),
    };
    format!("{graph}: {when}`{resource}` would be {value} {place} {vertex}, but must be at {side} {limit}")
}

/// Two numbers, with all their digits if the usual ten would not tell them apart.
fn distinct(a: f64, b: f64) -> [String; 2] {
    let short = [a, b].map(|number| Number(number).to_string());
    if short[0] == short[1] { [a, b].map(|number| number.to_string()) } else { short }
}

fn write_conflict(f: &mut fmt::Formatter<'_>, conflict: &Conflict) -> fmt::Result {
    let Conflict { constraints, path_limits, variables, resources, packings, is_minimal } = conflict;
    let limits = path_limits.iter().map(|PathLimit { graph, is_upper, paths }| {
        let side = if *is_upper { "most" } else { "least" };
        format!("{graph} has at {side} {}", counted(*paths as usize, "path", "paths"))
    });
    let ranges = variables.iter().map(|name| format!("the range of {name}"));
    let lines = constraints.iter().map(members).chain(limits).chain(ranges).collect();
    let count = constraints.iter().map(|own| own.names.len()).sum::<usize>() + path_limits.len() + variables.len();
    let (heading, subject) = match (count, is_minimal) {
        (1, _) => ("This rule cannot hold", "It could"),
        (_, true) => ("These rules cannot all hold. Drop any one of them, and the others can", "They could all"),
        (_, false) => ("These rules cannot all hold. Time ran out in the search for a shorter list", "They could all"),
    };
    write_lines(f, heading, lines)?;
    if !resources.is_empty() {
        let names = list(resources.iter().map(|name| format!("`{name}`")), "or");
        writeln!(f, "{subject} hold without the limits of {names}.")?;
    }
    for packing in packings {
        writeln!(f, "A solution may visit each packing set of `{packing}` at most once, over all its paths.")?;
    }
    if !packings.is_empty() {
        writeln!(f, "For more visits, declare a set for each visit, or declare the sets `per path`.")?;
    }
    Ok(())
}

fn members(Members { names, out_of }: &Members) -> String {
    const MOST: usize = 8;
    match names.len() {
        count if count > 1 && count == *out_of => format!("{} (all {count})", family(&names[0])),
        count if count > MOST => format!("{}, ... ({count} of {out_of})", names[..MOST].join(", ")),
        _ => names.join(", "),
    }
}

pub(super) fn cause(Cause { resources, misses }: &Cause) -> Value {
    let miss = |Miss { resource, value, limit, graph, vertex, .. }: &Miss| json!({"resource": resource, "value": figure(*value), "limit": figure(*limit), "graph": graph, "vertex": vertex});
    json!({"resources": resources, "nearest_misses": Value::from_iter(misses.iter().map(miss))})
}

pub(super) fn to_json(reason: &Reason) -> Value {
    let unservable = |Unservable { constraint, customer, causes, unused_graphs }: &Unservable| {
        let Cause { resources, misses } = &causes[0];
        let miss = misses.first().filter(|miss| resources.len() == 1 && miss.resource.is_some());
        json!({
            "constraint": constraint,
            "packing_set": customer,
            "resources": resources,
            "value": miss.map(|miss| figure(miss.value)),
            "limit": miss.map(|miss| figure(miss.limit)),
            "vertex": miss.map(|miss| &miss.vertex),
            "causes": Value::from_iter(causes.iter().map(cause)),
            "unused_graphs": unused_graphs,
        })
    };
    let path_limit = |PathLimit { graph, is_upper, paths }: &PathLimit| json!({"graph": graph, (if *is_upper { "at_most" } else { "at_least" }): paths});
    match reason {
        Reason::Unservable(all) => {
            json!({"unservable": Value::from_iter(all.iter().map(unservable)), "conflict": null})
        }
        Reason::Conflict(conflict) => json!({"unservable": [], "conflict": {
            "constraints": Vec::from_iter(conflict.constraints.iter().flat_map(|members| &members.names)),
            "path_limits": Value::from_iter(conflict.path_limits.iter().map(path_limit)),
            "variable_ranges": conflict.variables,
            "resources": conflict.resources,
            "packings": conflict.packings,
            "minimal": conflict.is_minimal,
        }}),
    }
}
