//! Where the rows of a table are: on a plane, or on the earth.

use super::names::{find, split_unit, squash};
use super::{Column, number_of};
use crate::check::Symbol;
use crate::unit::DeclaredUnit;

/// The mean one, in metres.
const EARTH_RADIUS: f64 = 6_371_008.8;

/// Whether a heading speaks of a longitude or a latitude.
pub(super) fn axis_of(heading: &str) -> Option<DeclaredUnit> {
    match squash(split_unit(heading).0).as_str() {
        "lon" | "lng" | "long" | "longitude" => Some(DeclaredUnit::Longitude),
        "lat" | "latitude" => Some(DeclaredUnit::Latitude),
        _ => None,
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Coordinates<'d> {
    /// East, and north.
    axes: [Column<'d>; 2],
    pub is_geographic: bool,
}

impl<'d> Coordinates<'d> {
    /// Each column comes with the model's for it, if there is one. Degrees come first, if they are within the earth's.
    pub(super) fn among(columns: &[(Column<'d>, Option<&Symbol>)]) -> Option<Self> {
        let in_degrees = |axis| {
            let is_axis = |(column, symbol): &&(Column, Option<&Symbol>)| {
                symbol.and_then(|symbol| symbol.unit).or(axis_of(column.heading)) == Some(axis)
            };
            columns.iter().find(is_axis).map(|own| own.0)
        };
        let called = |name| {
            columns.iter().map(|own| own.0).find(|own| find(own.heading, [name].iter(), |x: &&&str| x).is_some())
        };
        let is_within = |column: Column, most: f64| {
            column.cells.iter().filter_map(|cell| number_of(&cell.value)).all(|degrees| degrees.abs() <= most)
        };
        match (in_degrees(DeclaredUnit::Longitude), in_degrees(DeclaredUnit::Latitude)) {
            (Some(east), Some(north)) if is_within(east, 360.0) && is_within(north, 90.0) => {
                Some(Self { axes: [east, north], is_geographic: true })
            }
            _ => Some(Self { axes: [called("x")?, called("y")?], is_geographic: false }),
        }
    }

    pub fn of(self, row: usize) -> Option<(f64, f64)> {
        let [east, north] = self.axes.map(|own| number_of(&own.cells[row].value).filter(|number| number.is_finite()));
        east.zip(north)
    }
}

/// The great circle between two points, each a longitude and a latitude.
pub(super) fn metres_between(a: (f64, f64), b: (f64, f64)) -> f64 {
    let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    let angle = haversine(b.1 - a.1) + a.1.to_radians().cos() * b.1.to_radians().cos() * haversine(b.0 - a.0);
    2.0 * EARTH_RADIUS * angle.sqrt().min(1.0).asin()
}
