//! The table with a row for each stop, from which the drivers' sheets and the GeoJSON are written.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::names::{indices_of, unquoted};
use super::reason::causes;
use super::text::is_selection;
use super::{ChoiceKind, Outcome, Path, Visit};
use crate::conflict::family;
use crate::number::Number;

/// The stops of a solution, and who is not served. It can be stored with serde, and written in three forms.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StopTable {
    pub(super) headings: Vec<String>,
    pub(super) routes: Vec<Route>,
    /// Their cells are under `UNSERVED`.
    pub(super) unserved: Vec<Row>,
}

pub(super) const UNSERVED: [&str; 2] = ["id", "reason"];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Route {
    /// How many of the first cells of each row speak of the whole route.
    pub shared: usize,
    pub cost: f64,
    pub rows: Vec<Row>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Row {
    pub cells: Vec<Option<Cell>>,
    pub point: Option<(f64, f64)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Cell {
    Text(String),
    Number(f64),
    /// In seconds, which are whole minutes.
    Time(f64),
}

/// Ten digits are noise on a driver's sheet.
fn number(value: f64) -> Cell {
    let scale = 10f64.powi((5 - value.abs().max(1e-9).log10().floor() as i32).max(2));
    match value.is_finite() {
        true => Cell::Number(if value.abs() < 1e12 { (value * scale).round() / scale + 0.0 } else { value }),
        false => Cell::Text(Number(value).to_string()),
    }
}

/// A spreadsheet program keeps 15 digits of a number.
fn id(text: &str, is_number: bool) -> Cell {
    text.parse()
        .ok()
        .filter(|_| is_number && text.len() <= 15)
        .map_or_else(|| Cell::Text(text.to_owned()), Cell::Number)
}

/// The columns in their order. A resource may be called as any other column, so the heading alone would not do.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Group {
    Route,
    Index,
    Stop,
    Time,
    Resource,
    Note,
    Point,
}

type Cells = IndexMap<(Group, String), Cell>;

impl StopTable {
    pub(crate) fn new(outcome: &Outcome, is_geographic: bool) -> Option<Self> {
        let paths = outcome.solution.as_ref()?.paths();
        let rows_of = |(number, path): (usize, &Path)| -> Vec<(Cells, Option<(f64, f64)>)> {
            let picks = is_selection(path);
            let stops = path.stops.iter().filter(|stop| !picks || !stop.packs.is_empty()).zip(1..);
            stops
                .map(|(stop, position)| (cells(number, path, position, stop, is_geographic), stop.coordinates))
                .collect()
        };
        let routes: Vec<_> = (1..).zip(paths).map(rows_of).collect();
        let always = [(Group::Route, "route"), (Group::Route, "graph"), (Group::Stop, "stop"), (Group::Stop, "id")];
        let mut columns: IndexSet<_> = always.map(|(group, name)| (group, name.to_owned())).into();
        columns.extend(routes.iter().flatten().flat_map(|row| row.0.keys().cloned()));
        columns.sort_by_key(|own| {
            (
                own.0.clone(),
                ["arrival", "wait", "departure"].iter().position(|name| own.0 == Group::Time && *name == own.1),
            )
        });
        let heading = |(group, name): &(Group, String)| match group {
            Group::Index if columns.iter().any(|own| own.1 == *name && own.0 != *group) => format!("index.{name}"),
            Group::Resource if columns.iter().any(|own| own.1 == *name && own.0 != *group) => {
                format!("resources.{name}")
            }
            _ => name.clone(),
        };
        let route = |(rows, path): (Vec<(Cells, _)>, &Path)| Route {
            shared: columns.iter().filter(|own| own.0 <= Group::Index).count(),
            cost: path.cost,
            rows: (rows.into_iter())
                .map(|(mut own, point)| Row { cells: columns.iter().map(|key| own.swap_remove(key)).collect(), point })
                .collect(),
        };
        let unserved = outcome.left_out().map(|(own, reason)| {
            let name =
                own.at.as_ref().map_or_else(|| Cell::Text(indices_of(&own.packing_set)), |at| id(at, own.at_is_number));
            let reason = reason.map(|own| Cell::Text(unquoted(&causes(own)).replace("\n    ", "; ")));
            Row { cells: vec![Some(name), reason], point: own.coordinates }
        });
        Some(Self {
            headings: columns.iter().map(heading).collect(),
            routes: routes.into_iter().zip(paths).map(route).collect(),
            unserved: unserved.collect(),
        })
    }
}

fn cells(route: usize, path: &Path, position: u32, stop: &Visit, is_geographic: bool) -> Cells {
    let mut cells = Cells::new();
    let mut put = |group, heading: &str, cell| _ = cells.insert((group, heading.to_owned()), cell);
    let text = |own: &str| Cell::Text(own.to_owned());
    let amount = |name: &str, value: f64| match path.time_of_day(name).filter(|_| (0.0..1e9).contains(&value)) {
        Some(unit) => Cell::Time((value * unit / 60.0).round() * 60.0),
        None => number(value),
    };
    put(Group::Route, "route", Cell::Number(route as f64));
    put(Group::Route, "graph", text(family(&path.graph)));
    if path.count > 1 {
        put(Group::Route, "count", Cell::Number(path.count as f64));
    }
    path.was.into_iter().for_each(|old| put(Group::Route, "was", Cell::Number(old as f64)));
    path.indices.iter().for_each(|(heading, value)| put(Group::Index, heading, text(value)));

    put(Group::Stop, "stop", Cell::Number(position.into()));
    let serves = stop.packs.iter().map(|set| indices_of(set)).join("; ");
    let own = stop.at.as_deref().map(|at| id(at, stop.at_is_number));
    put(Group::Stop, "id", own.unwrap_or_else(|| text(if serves.is_empty() { &stop.vertex } else { &serves })));
    put(Group::Stop, "vertex", text(family(&stop.vertex)));
    if !serves.is_empty() && stop.at.as_ref().is_some_and(|at| *at != serves) {
        put(Group::Stop, "serves", text(&serves));
    }

    let find = |values: &[(String, f64)], name: &str| values.iter().find(|own| own.0 == name).map(|own| own.1);
    if let Some(clock) = &path.clock {
        // A route that leaves later has not waited anywhere.
        if stop.arc.is_some() {
            find(&stop.arrival, clock).into_iter().for_each(|own| put(Group::Time, "arrival", amount(clock, own)));
            put(Group::Time, "wait", amount(clock, find(&stop.waiting, clock).unwrap_or(0.0)));
        }
        find(&stop.resources, clock).into_iter().for_each(|own| put(Group::Time, "departure", amount(clock, own)));
    }
    let others = stop.resources.iter().filter(|own| Some(&own.0) != path.clock.as_ref());
    for (name, members) in &others.chunk_by(|own| family(&own.0)) {
        let members: Vec<_> = members.collect();
        let listed =
            || members.iter().map(|(own, value)| format!("{}: {}", indices_of(own), Number(*value))).join("; ");
        put(
            Group::Resource,
            name,
            if members[0].0 == name { amount(name, members[0].1) } else { Cell::Text(listed()) },
        );
    }
    let recharges = stop.choices.iter().filter(|own| own.kind == ChoiceKind::Recharge);
    if let Some(first) = recharges.clone().next() {
        put(Group::Note, &format!("recharge {}", first.resource), number(recharges.map(|own| own.amount).sum()));
    }
    stop.via.iter().for_each(|via| put(Group::Note, "via", text(via)));
    if let Some((east, north)) = stop.coordinates {
        let axes = if is_geographic { [("lat", north), ("lon", east)] } else { [("x", east), ("y", north)] };
        axes.into_iter().for_each(|(heading, value)| put(Group::Point, heading, Cell::Number(value)));
    }
    cells
}
