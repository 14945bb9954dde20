//! The schedule of a path that makes choices or keeps times of day, as a table for people.

use std::fmt;

use super::text::place;
use super::{ChoiceKind, Path, Visit};
use crate::number::{Number, TimeOfDay};

/// A row for each stop: the values on arrival, the waiting, and what is recharged.
pub(super) fn write_schedule(f: &mut fmt::Formatter<'_>, path: &Path) -> fmt::Result {
    let show = |value: f64| Number((value * 1e3).round() / 1e3).to_string();
    let mut columns = vec![column(path, "on arrival at".into(), |stop| Some(place(stop)))];
    if path.stops.iter().any(|stop| stop.via.is_some()) {
        columns.push(column(path, "via".into(), |stop| stop.via.clone()));
    }
    let texts = columns.len();
    // A family would take a column for each of its members.
    let names = path.stops[0].arrival.iter().map(|own| &own.0).filter(|name| !name.contains('['));
    let find = |values: &[(String, f64)], name: &str| {
        let value = values.iter().find(|own| own.0 == name)?.1;
        Some(path.time_of_day(name).map_or_else(|| show(value), |unit| TimeOfDay(value * unit).to_string()))
    };
    columns.extend(names.clone().map(|name| column(path, name.clone(), |stop| find(&stop.arrival, name))));
    for name in names {
        let recharged = |stop: &Visit| {
            let own = stop.choices.iter().filter(|own| own.kind == ChoiceKind::Recharge && own.resource == *name);
            own.map(|own| own.amount).reduce(|a, b| a + b).map(show)
        };
        let added = [
            column(path, format!("wait {name}"), |stop| find(&stop.waiting, name)),
            column(path, format!("recharge {name}"), recharged),
        ];
        columns.extend(added.into_iter().filter(|cells| cells[1..].iter().any(|cell| !cell.is_empty())));
    }
    let widths: Vec<_> =
        columns.iter().map(|cells| cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0)).collect();
    (0..=path.stops.len()).try_for_each(|row| {
        let cell = |(at, (cells, &width)): (usize, (&Vec<String>, &usize))| match at < texts {
            true => format!("  {:<width$}", cells[row]),
            false => format!("  {:>width$}", cells[row]),
        };
        writeln!(f, "{}", columns.iter().zip(&widths).enumerate().map(cell).collect::<String>().trim_end())
    })
}

fn column(path: &Path, heading: String, cell: impl Fn(&Visit) -> Option<String>) -> Vec<String> {
    [heading].into_iter().chain(path.stops.iter().map(|stop| cell(stop).unwrap_or_default())).collect()
}
