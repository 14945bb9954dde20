//! Which of a benchmark file's values are rules of its problem, so that a model must not pass over them.

use super::{Contents, Item, Table, Value};

/// The scalars that are rules, each with the value at which it has no effect.
const SCALARS: &[(&str, Option<f64>)] = &[
    ("capacity", None),
    ("vehicles", None),
    ("vehicles_per_depot", None),
    ("vehicle_cost", Some(0.0)),
    ("distance_cost", Some(1.0)),
    ("max_duration", None),
    ("max_distance", None),
    ("max_ride_time", None),
    ("max_reloads", None),
    ("fuel_capacity", None),
    ("recharge_time", Some(0.0)),
    ("dump_time", Some(0.0)),
    ("end_depot", None),
    ("open_routes", None),
    ("linehauls_first", None),
    ("reloads", None),
    ("risk_threshold", None),
    ("type", None),
];

/// The columns that only say which row is which, and where it lies.
const DESCRIPTIVE: [&str; 5] = ["id", "kind", "x", "y", "z"];

/// Each is a scalar's name or `table.column`.
pub(crate) fn rules_of(contents: &Contents) -> Vec<String> {
    let no_sites = Table::default();
    let sites = match contents.get("sites") {
        Some(Item { value: Value::Table(sites), .. }) => sites,
        _ => &no_sites,
    };
    let mut rules = Vec::new();
    for (name, item) in contents {
        match &item.value {
            Value::Table(table) => {
                let binding = table.columns.keys().filter(|column| column_binds(contents, name, table, column));
                rules.extend(binding.map(|column| format!("{name}.{column}")));
            }
            _ if scalar_binds(contents, sites, name, item) => rules.push(name.clone()),
            _ => {}
        }
    }
    rules
}

fn scalar_binds(contents: &Contents, sites: &Table, name: &str, item: &Item) -> bool {
    let Some(&(_, neutral)) = SCALARS.iter().find(|(known, _)| *known == name) else { return false };
    let row_of = |id: &Item| sites.column("id").iter().position(|own| own.id() == id.id());
    let depot = contents.get("depot").and_then(row_of);
    let at_depot = |column: &str| Some(sites.column(column).get(depot?)?.real());
    match (name, depot.zip(row_of(item))) {
        // Some files repeat the depot's window as these limits.
        ("max_duration" | "max_ride_time", _) => {
            at_depot("due").zip(at_depot("ready")).is_none_or(|(due, ready)| item.real() < due - ready)
        }
        ("end_depot", Some((start, end))) => {
            sites.columns.iter().any(|(name, cells)| name != "id" && cells[start].id() != cells[end].id())
        }
        _ => Some(item.real()) != neutral,
    }
}

fn column_binds(contents: &Contents, name: &str, table: &Table, column: &str) -> bool {
    let cells = table.column(column);
    let differs_from = |neutral: f64| cells.iter().any(|cell| !cell.value.is_absent() && cell.real() != neutral);
    match (name, column) {
        _ if DESCRIPTIVE.contains(&column) => false,
        ("sites", "service") => {
            differs_from(0.0) && (contents.contains_key("max_duration") || table.columns.contains_key("due"))
        }
        ("edges", "service") => cells.iter().zip(table.column("length")).any(|(a, b)| a.real() != b.real()),
        (_, "distance_cost") => differs_from(1.0),
        _ => differs_from(0.0),
    }
}
