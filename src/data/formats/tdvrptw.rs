//! The instances of Dabia and others with time-dependent speeds, in the JSON of Lera-Romero, Miranda Bront and Soulignac.
//! The first vertex is the depot, and the last is the depot again.

use super::json;
use super::members::Member;
use super::prelude::*;

pub fn read(text: Scanner) -> Result<Contents> {
    let file = json::read(text)?;
    let member = |name| Member::of(text, &file, name);
    let windows = member("time_windows")?.list(None)?;
    let (size, end) = (windows.len(), windows.len() - 1);
    for (name, vertex) in [("start_depot", 0), ("end_depot", end.max(1))] {
        if member(name)?.number()?.real() != vertex as f64 || end == 0 {
            return Err(member(name)?.must_be(&format!("{vertex}, for the depot is the first vertex and the last")));
        }
    }
    let mut sites = Table::numbered(windows.iter().map(|window| window.item.place).collect(), 0);
    sites.mark_depots(|row| row == 0);
    sites.columns.insert("demand".into(), member("demands")?.numbers(size)?);
    sites.columns.insert("service".into(), member("service_times")?.numbers(size)?);
    let windows: Vec<_> = windows.into_iter().map(|window| window.numbers(2)).collect::<Result<_>>()?;
    for (at, name) in ["ready", "due"].into_iter().enumerate() {
        sites.columns.insert(name.into(), windows.iter().map(|window| window[at].clone()).collect());
    }
    if let Some(cells) = sites.columns.values().skip(2).find(|cells| cells[0].real() != cells[end].real()) {
        return Err(
            text.error_at(cells[end].place, "the last vertex must be the same as the first, which is the depot")
        );
    }
    sites.select(&Vec::from_iter(0..end));

    let arcs = member("digraph")?.field("arcs")?.square(size)?;
    let between = |name, absent: f64| {
        let (place, values) = (member(name)?.item.place, member(name)?.square(size)?);
        let cells =
            (0..end).flat_map(|tail| (0..end).map(move |head| tail * size + if head == 0 { end } else { head }));
        Ok(matrix(&sites, &sites, (place, cells.map(|at| if arcs[at] == 0.0 { absent } else { values[at] }).collect())))
    };
    let [distance, profile]: [Result<Item>; 2] = [between("distances", f64::INFINITY), between("clusters", 0.0)];
    Ok(contents([
        ("depot", sites.column("id")[0].clone()),
        ("capacity", member("capacity")?.number()?),
        ("vehicles", member("vehicle_count")?.number()?),
        ("speeds", speeds(member("speed_zones")?, member("cluster_speeds")?)?.into_item()),
        ("distance", distance?),
        ("profile", profile?),
        ("sites", sites.into_item()),
    ]))
}

/// A row for each profile and zone.
fn speeds(zones: Member, profiles: Member) -> Result<Table> {
    let zones: Vec<_> = zones.list(None)?.into_iter().map(|zone| zone.numbers(2)).collect::<Result<_>>()?;
    let mut speeds = Vec::new();
    for profile in profiles.list(None)? {
        speeds.extend(profile.numbers(zones.len())?);
    }
    let mut table = Table::of_column("speed", speeds);
    table.derive("profile", |row| Value::Number((row / zones.len()) as f64));
    for (at, name) in ["start", "end"].into_iter().enumerate() {
        table.derive(name, |row| zones[row % zones.len()][at].value.clone());
    }
    Ok(table)
}
