//! Files that name their values: JSON, and the benchmark formats, which give what their JSON would.

use indexmap::IndexMap;

use super::cell::{Evidence, Notation};
use super::layers::Found;
use super::names::{find, unit_in};
use super::{Entry, File, Reading, Result, Wanted, osrm, sheet};
use crate::data::{Cell, Contents, Format, Item, Origin, Value, quoted, rules_of};
use crate::diagnostic::Source;
use crate::unit::Unit;

/// The keys under which `vrpmc data` keeps what plain JSON cannot say. No model's name has a `$`.
pub(super) const FILES: &str = "$files";
pub(super) const RULES: &str = "$rules";
pub(super) const UNITS: &str = "$units";

pub(super) fn read(
    mut contents: Contents,
    source: &Source,
    format: Format,
    file: &File,
    wanted: &[Wanted],
) -> Result<Found> {
    let origin = Origin::Text(source.clone());
    let is_benchmark = format != Format::Json;
    let rules = if is_benchmark { rules_of(&contents) } else { take_rules(&mut contents, &origin)? };
    let units = take_by_name(&mut contents, &origin, UNITS, Unit::parse)?;
    let files = take_by_name(&mut contents, &origin, FILES, |name| Some(name.to_owned()))?;

    let mut found = Found { is_benchmark, ..Found::default() };
    osrm::take(&mut contents, &origin, wanted, &mut found)?;
    // A key that is spelt as in the model comes first.
    let is_exact = |key: &str| wanted.iter().any(|wanted| wanted.name == key);
    let exact: Vec<String> = contents.keys().filter(|key| is_exact(key)).cloned().collect();
    for (key, mut item) in contents {
        let declared_as = |name: &str| find(name, wanted.iter(), |wanted| &wanted.name).map(|wanted| &wanted.name);
        let mut declared = declared_as(&key);
        if let Some(sheet) = files.get(&key).filter(|_| declared.is_none() && !wanted.is_empty()) {
            let stem = sheet.rsplit_once('.').map_or(sheet.as_str(), |(stem, _)| stem);
            declared = declared_as(stem);
            found.idle.extend(declared.is_none().then(|| sheet::idle(sheet, stem, wanted)));
        }
        let name = declared.filter(|name| !exact.contains(name)).unwrap_or(&key).clone();
        let unit = unit_in(&key).or_else(|| units.get(&key).copied());
        if !is_benchmark {
            name_units(&key, &mut item, &units);
            read_texts(&mut item, plain_notation(Evidence::default(), file.choices).in_unit(unit), file.choices);
        }
        let own = rules.iter().filter(|rule| rule.split('.').next() == Some(&key)).cloned().collect();
        found.add(
            name,
            Entry { rules: own, file: files.get(&key).cloned(), ..Entry::new(item, origin.clone(), unit) },
        )?;
    }
    Ok(found)
}

fn take_rules(contents: &mut Contents, origin: &Origin) -> Result<Vec<String>> {
    let Some(Item { place, value }) = contents.shift_remove(RULES) else { return Ok(Vec::new()) };
    let name = |item: Item| if let Value::Text(name) = item.value { Some(name.into()) } else { None };
    let names = if let Value::Array(items) = value { items.into_iter().map(name).collect() } else { None };
    names.ok_or_else(|| origin.error(place, format!("`{RULES}` must be an array of names")))
}

/// An object of texts under `key`, by name or `table.column`.
fn take_by_name<T>(
    contents: &mut Contents,
    origin: &Origin,
    key: &str,
    parse: impl Fn(&str) -> Option<T>,
) -> Result<IndexMap<String, T>> {
    let member = |(name, item): (String, Item)| {
        let value = if let Value::Text(text) = &item.value { parse(text) } else { None };
        let error = || origin.error(item.place, format!("`{key}` cannot have this value for {}", quoted(&name)));
        value.ok_or_else(error).map(|value| (name, value))
    };
    match contents.shift_remove(key) {
        Some(Item { value: Value::Keyed(members), .. }) => members.into_iter().map(member).collect(),
        Some(other) => Err(origin.error(other.place, format!("`{key}` must be an object of texts by name"))),
        None => Ok(IndexMap::new()),
    }
}

/// Puts the units of a table's columns back into their headings.
fn name_units(key: &str, item: &mut Item, units: &IndexMap<String, Unit>) {
    let Value::Table(table) = &mut item.value else { return };
    for (name, unit) in units {
        let column = name.strip_prefix(key).and_then(|rest| rest.strip_prefix('.'));
        if let Some((position, column)) = column.and_then(|column| Some((table.columns.get_index_of(column)?, column)))
        {
            // It fails only if that heading is there too, and then the two clash when they are read.
            drop(table.columns.replace_index(position, format!("{column} ({unit})")));
        }
    }
}

/// JSON's own decimal mark is the point, as in a sheet with commas between its cells.
fn plain_notation(column: Evidence, choices: Reading) -> Notation<'static> {
    Notation::new(Some(b','), column, Evidence::default(), choices)
}

/// Reads each string as a sheet's cell, so that `"20"` and `"08:30"` are numbers where the model wants one.
fn read_texts(item: &mut Item, notation: Notation, choices: Reading) {
    match &mut item.value {
        Value::Text(text) => {
            item.value = match notation.value(&Cell::Text(text.trim().into())) {
                Value::Number(number) => Value::written(text, Ok(number), None),
                Value::Written(written) if super::text_of(&Value::Written(written.clone())).is_some() => {
                    Value::written(text, written.number, written.unit)
                }
                _ => return,
            };
        }
        Value::Array(items) => items.iter_mut().for_each(|item| read_texts(item, notation, choices)),
        Value::Keyed(items) => items.values_mut().for_each(|item| read_texts(item, notation, choices)),
        Value::Table(table) => {
            for (heading, cells) in &mut table.columns {
                let evidence = Evidence::of(cells.iter().filter_map(|cell| match &cell.value {
                    Value::Text(text) => Some(Cell::Text(text.trim().into())),
                    Value::Number(number) => Some(Cell::Number(*number)),
                    _ => None,
                }));
                let notation = plain_notation(evidence, choices).under(heading);
                cells.iter_mut().for_each(|cell| read_texts(cell, notation, choices));
            }
        }
        _ => {}
    }
}
