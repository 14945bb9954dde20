//! The answer of OSRM's table service: matrices over waypoints, which are matched with the rows by their coordinates.

use std::sync::Arc;

use ordered_float::OrderedFloat;

use super::coordinates::metres_between;
use super::layers::Found;
use super::{Entry, Result, Rows, Wanted, describe, number_of, text_of};
use crate::data::{Contents, Item, Origin, Value};
use crate::suggest::{counted, excerpt};
use crate::unit::Unit;

/// OSRM's key, the model's name, and the unit.
const MATRICES: [[&str; 3]; 2] = [["durations", "duration", "s"], ["distances", "distance", "m"]];

/// In metres: what the rounding of coordinates may move a site by, and how far it may be from its road.
const ROUNDING: f64 = 25.0;
const FAR: f64 = 1000.0;

/// Those of the rows, and of the columns.
#[derive(Debug)]
pub(crate) struct Waypoints([Vec<Waypoint>; 2]);

#[derive(Debug)]
struct Waypoint {
    /// The point on the road, if the file has it.
    location: Option<(f64, f64)>,
    /// How many metres that is from the point that was asked for.
    offset: Option<f64>,
}

impl Waypoint {
    /// How badly a site fits, where up to 1 it does.
    fn misfit(&self, site: (f64, f64)) -> f64 {
        let metres = self.location.map_or(f64::INFINITY, |location| metres_between(site, location));
        self.offset.map_or(metres / FAR, |offset| (metres - offset).abs() / (ROUNDING + 0.01 * offset))
    }
}

/// Moves a table's matrices into `found`. Without a model it stays as it is, and can be read again.
pub(super) fn take(contents: &mut Contents, origin: &Origin, wanted: &[Wanted], found: &mut Found) -> Result<()> {
    let declares = |name: &str| wanted.iter().any(|wanted| wanted.name == name);
    let Some(Item { place, value: code }) = contents.get("code").filter(|_| !wanted.is_empty() && !declares("code"))
    else {
        return Ok(());
    };
    let is_ok = text_of(code).is_some_and(|code| code == "Ok");
    if let Some(message) = contents.get("message").filter(|_| !is_ok && contents.len() == 2) {
        return Err(
            origin.error(*place, format!("OSRM has not given a table, but the message {}", describe(&message.value)))
        );
    }
    for [key, name, unit] in MATRICES.into_iter().filter(|own| is_ok && !declares(own[0])) {
        let Some(mut item) = contents.shift_remove(key) else { continue };
        let [rows, columns] = fill_gaps(&mut item).ok_or_else(|| {
            origin.error(item.place, format!("`{key}` of an OSRM table must have rows of one length"))
        })?;
        let ends =
            [waypoints(contents, "sources", rows, origin)?, waypoints(contents, "destinations", columns, origin)?];
        let entry = Entry::new(item, origin.clone(), Unit::parse(unit));
        found.add(name.to_owned(), Entry { waypoints: Some(Arc::new(Waypoints(ends))), ..entry })?;
    }
    Ok(())
}

/// OSRM writes `null` where there is no road. Gives the numbers of rows and columns.
fn fill_gaps(matrix: &mut Item) -> Option<[usize; 2]> {
    let Value::Array(rows) = &mut matrix.value else { return None };
    let mut width = None;
    for row in rows.iter_mut() {
        if let Value::Numbers(numbers) = &row.value {
            let cell = |&own: &f64| Item {
                place: row.place,
                value: if own.is_nan() { Value::Absent } else { Value::Number(own) },
            };
            row.value = Value::Array(numbers.iter().map(cell).collect());
        }
        let Value::Array(cells) = &mut row.value else { return None };
        (*width.get_or_insert(cells.len()) == cells.len()).then_some(())?;
        cells
            .iter_mut()
            .filter(|cell| cell.value.is_absent())
            .for_each(|cell| cell.value = Value::Number(f64::INFINITY));
    }
    Some([rows.len(), width?])
}

fn waypoints(contents: &Contents, key: &str, count: usize, origin: &Origin) -> Result<Vec<Waypoint>> {
    let table = match contents.get(key) {
        Some(Item { value: Value::Table(table), .. }) if table.rows.len() == count => Some(table),
        Some(other) => {
            return Err(origin.error(other.place, format!("the OSRM table needs {count} `{key}`, as objects")));
        }
        None => None,
    };
    let cell = |name: &str, row: usize| Some(&table?.columns.get(name)?[row].value);
    let location = |row| match cell("location", row)? {
        Value::Array(pair) if pair.len() == 2 => number_of(&pair[0].value).zip(number_of(&pair[1].value)),
        _ => None,
    };
    Ok((0..count)
        .map(|row| Waypoint { location: location(row), offset: cell("distance", row).and_then(number_of) })
        .collect())
}

impl Waypoints {
    /// For each row of the table `name`, its place along one edge of the matrix. With it comes any doubt about that.
    pub fn places(
        &self,
        axis: usize,
        name: &str,
        rows: &Rows,
    ) -> std::result::Result<(Vec<usize>, Option<String>), String> {
        let waypoints = &self.0[axis];
        let sites = rows.coordinates.filter(|own| own.is_geographic);
        let sites: Option<Vec<_>> = (0..rows.len()).map(|row| sites?.of(row)).collect();
        let is_same_size = waypoints.len() == rows.len();
        let Some(sites) = sites.filter(|_| waypoints.iter().all(|own| own.location.is_some())) else {
            let cause = "without latitudes and longitudes on both sides";
            let sizes = format!(
                "it has {}, and `{name}` has {}",
                counted(waypoints.len(), "waypoint", "waypoints"),
                counted(rows.len(), "row", "rows")
            );
            return match is_same_size {
                true => Ok((
                    (0..rows.len()).collect(),
                    Some(format!("{cause}, the OSRM table is taken in the order of `{name}` unchecked")),
                )),
                false => Err(format!("{cause}, the OSRM table cannot be matched: {sizes}")),
            };
        };
        let is_in_order = is_same_size
            && sites.iter().zip(waypoints).all(|(&site, own)| own.misfit(site) <= 1.0 && own.offset.is_some());
        let best = |site| {
            (0..waypoints.len())
                .min_by_key(|&at| OrderedFloat(waypoints[at].misfit(site)))
                .filter(|&at| waypoints[at].misfit(site) <= 1.0)
        };
        let called = |row| format!("the row `{}` of `{name}`", excerpt(rows.id(row).0));
        let place = |(row, &site): (usize, &(f64, f64))| {
            (if is_in_order { Some(row) } else { best(site) }).ok_or_else(|| match best((site.1, site.0)) {
                Some(_) => format!(
                    "the OSRM table has {} with its latitude and longitude swapped; OSRM takes the longitude first",
                    called(row)
                ),
                None => format!("the OSRM table has no waypoint for {}, at {}, {}", called(row), site.1, site.0),
            })
        };
        let places = sites.iter().enumerate().map(place).collect::<std::result::Result<Vec<_>, _>>()?;
        let far = places
            .iter()
            .enumerate()
            .find_map(|(row, &at)| Some((row, waypoints[at].offset.filter(|&offset| offset > FAR)?)));
        Ok((
            places,
            far.map(|(row, offset)| {
                format!("OSRM has moved {} by {:.1} km to the nearest road", called(row), offset / 1e3)
            }),
        ))
    }
}
