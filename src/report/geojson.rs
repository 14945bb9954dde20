//! The routes as lines and the stops as points.

use itertools::Itertools;
use serde_json::{Map, Value, json};

use super::json::figure;
use super::stops::{Cell, Row, StopTable, UNSERVED};
use crate::number::TimeOfDay;

const START: &str = r#"{"type": "FeatureCollection", "generator": "vrpmc", "features": ["#;

pub(super) fn is_own(text: &str) -> bool {
    text.starts_with(START)
}

fn feature(kind: &str, headings: &[impl AsRef<str>], cells: &[Option<Cell>], geometry: Option<Value>) -> Value {
    let mut properties = Map::from_iter([("feature".to_owned(), json!(kind))]);
    for (heading, cell) in headings.iter().zip(cells) {
        properties.entry(heading.as_ref()).or_insert(match cell {
            None => Value::Null,
            Some(Cell::Text(text)) => json!(text),
            Some(Cell::Number(number)) => figure(*number),
            Some(Cell::Time(seconds)) => json!(TimeOfDay(*seconds).to_string()),
        });
    }
    json!({"type": "Feature", "geometry": geometry, "properties": properties})
}

impl StopTable {
    /// What `--geojson` writes. A stop with no coordinates has no geometry.
    pub fn to_geojson(&self) -> String {
        let point = |row: &Row| row.point.map(|point| json!({"type": "Point", "coordinates": point}));
        let lines = self.routes.iter().filter_map(|route| {
            let points: Vec<_> = route.rows.iter().filter_map(|row| row.point).collect();
            let line = (points.len() > 1).then(|| json!({"type": "LineString", "coordinates": points}));
            let mut feature = feature("route", &self.headings, &route.rows.first()?.cells[..route.shared], line);
            feature["properties"]["cost"] = figure(route.cost);
            Some(feature)
        });
        let stops = self.routes.iter().flat_map(|route| &route.rows);
        let stops = stops.map(|row| feature("stop", &self.headings, &row.cells, point(row)));
        let unserved = self.unserved.iter().map(|row| feature("unserved", &UNSERVED, &row.cells, point(row)));
        format!("{START}\n{}\n]}}\n", lines.chain(stops).chain(unserved).join(",\n"))
    }
}
