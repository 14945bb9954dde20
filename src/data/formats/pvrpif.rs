//! Periodic routing with intermediate facilities, in GeoJSON: a point for each site, and a matrix of durations.

use super::json;
use super::members::Member;
use super::prelude::*;

const SCALARS: [(&str, &str); 4] = [
    ("numVehicles", "vehicles"),
    ("maxDuration", "max_duration"),
    ("maxCapacity", "capacity"),
    ("planningHorizon", "days"),
];

pub fn read(text: Scanner) -> Result<Contents> {
    let file = json::read(text)?;
    let member = |name| Member::of(text, &file, name);
    let properties = member("features")?.column("properties")?;
    let mut sites = Table { rows: properties.iter().map(|own| own.item.place).collect(), ..Table::default() };
    for name in ["id", "demand", "service", "frequency"] {
        sites
            .columns
            .insert(name.into(), properties.iter().map(|own| own.field(name)?.number()).collect::<Result<_>>()?);
    }
    text.check_consecutive(&sites, 0)?;
    let kind = |own: &Member| {
        let written = own.field("type")?;
        let kind = match written.item.word() {
            "intermediateFacility" => "station",
            kind @ ("depot" | "customer") => kind,
            _ => return Err(written.must_be("depot, customer or intermediateFacility")),
        };
        Ok(Item { place: written.item.place, value: Value::Text(kind.into()) })
    };
    sites.columns.insert("kind".into(), properties.iter().map(kind).collect::<Result<_>>()?);
    let points = member("features")?.column("geometry")?.into_iter().map(|own| own.field("coordinates")?.numbers(2));
    let points: Vec<_> = points.collect::<Result<_>>()?;
    for (at, name) in ["x", "y"].into_iter().enumerate() {
        sites.columns.insert(name.into(), points.iter().map(|point| point[at].clone()).collect());
    }
    let depot =
        sites.column("kind").iter().position(|kind| kind.word() == "depot").ok_or_else(|| text.missing("a depot"))?;
    let duration = matrix(&sites, &sites, (member("duration")?.item.place, member("duration")?.square(points.len())?));
    let mut all = contents([("depot", sites.column("id")[depot].clone())]);
    for (key, name) in SCALARS {
        all.insert(name.into(), member("info")?.field(key)?.number()?);
    }
    all.extend(contents([("sites", sites.into_item()), ("duration", duration)]));
    Ok(all)
}
