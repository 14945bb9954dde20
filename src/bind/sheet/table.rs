//! A sheet as a table. Its headings stay as they are written, since they may state units or be ids.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::header::Body;
use super::totals::drop_total;
use crate::bind::cell::{Evidence, Notation, word};
use crate::bind::names::{find, unit_in, unit_of_values};
use crate::bind::number::is_number;
use crate::bind::rows::ID;
use crate::bind::{Reading, Result, text_of};
use crate::data::{Cell, Item, Sheet, Table, Value, quoted};
use crate::unit::Unit;

/// By heading: the position of each column to read.
type Columns = IndexMap<String, usize>;

/// `declared` are the model's columns.
pub(super) fn read_table(sheet: &Sheet, declared: &[String], choices: Reading) -> Result<Item> {
    let known: Vec<&str> = declared.iter().map(String::as_str).chain([ID]).collect();
    let mut body = Body::of_table(sheet, &known)?;
    drop_total(&mut body)?;

    let units = take_units(&mut body);
    let mut columns = Columns::new();
    for (column, cell) in body.header.filled() {
        let mut heading = cell.text().into_owned();
        if let Some(unit) = units.get(&column).filter(|_| unit_in(&heading).is_none()) {
            heading += &format!(" ({unit})");
        }
        // A repeated heading is a fault only if the model reads it. The blank keeps the two apart until then.
        if columns.contains_key(&heading) {
            heading.push(' ');
        }
        columns.entry(heading).or_insert(column);
    }
    let mut ids = columns.iter().find(|(heading, _)| find(heading, [ID].iter(), |id| id).is_some()).map(|(_, &at)| at);
    // This is how pandas and R write the names of their rows.
    let first = body.first_column();
    if ids.is_none() && body.header.get(first).is_none() && body.cells(first).count() == body.rows.len() {
        columns.shift_insert(0, String::new(), first);
        ids = Some(first);
    }

    let id_position = columns.values().position(|&column| Some(column) == ids);
    let mut table = fill(&body, columns, ids, None, choices);
    if let Some(position) = id_position {
        drop_zero_fractions(&mut table.columns[position]);
    }
    Ok(Item { place: body.header.place(), value: Value::Table(Box::new(table)) })
}

/// Takes out a row of units under the header, and gives them by column. One that disagrees with the header stays.
fn take_units(body: &mut Body) -> IndexMap<usize, Unit> {
    const NO_UNIT: [&str; 7] = ["-", "–", "hh:mm", "h:mm", "°", "deg", "degrees"];
    let mut units = IndexMap::new();
    for (column, cell) in body.rows.first().into_iter().flat_map(|row| row.filled()) {
        let text = cell.text();
        let text = text.trim_matches(['(', ')', '[', ']']);
        let heading = body.header.get(column).map(|own| own.text().into_owned()).unwrap_or_default();
        let is_id = find(&heading, [ID].iter(), |id| id).is_some();
        let has_numbers = body.cells(column).skip(1).any(|own| is_number(&own));
        match Unit::parse(text).filter(|&unit| unit_in(&heading).is_none_or(|own| own == unit)) {
            Some(unit) if has_numbers && !is_id => _ = units.insert(column, unit),
            _ if NO_UNIT.contains(&text.to_lowercase().as_str()) => {}
            _ => return IndexMap::new(),
        }
    }
    body.rows.drain(..usize::from(!units.is_empty()));
    units
}

/// `unit` is the one that the sheet's name states.
pub(super) fn read_indexed(sheet: &Sheet, unit: Option<Unit>, choices: Reading) -> Result<Item> {
    let body = Body::of_matrix(sheet)?;
    let first = body.first_column();
    let mut columns = Columns::new();
    for (column, cell) in body.header.filled().filter(|&(column, _)| column > first) {
        if let Some(earlier) = columns.insert(cell.text().into_owned(), column) {
            let message = format!("two columns are called {}", quoted(&cell.text()));
            let error = sheet.error(body.header.place_of(column), message);
            let error = sheet.point(error, body.header.place_of(earlier), "first here");
            return Err(error.with_help("a matrix has its ids on both edges"));
        }
    }
    let corner = body.header.get(first).map(|cell| cell.text().into_owned());
    let corner = corner.filter(|corner| !columns.contains_key(corner)).unwrap_or_default();
    let unit = unit_of_values(&corner).or(unit);
    columns.shift_insert(0, corner, first);
    let table = fill(&body, columns, Some(first), unit, choices);
    Ok(Item { place: body.header.place(), value: Value::Table(Box::new(table)) })
}

/// With no model to say which it is, a sheet is a matrix if its headings are numbers or the ids of its rows.
pub(super) fn read_either(sheet: &Sheet, unit: Option<Unit>, choices: Reading) -> Result<Item> {
    let is_matrix = |body: Body| {
        let first = body.first_column();
        let ids: FxHashSet<_> = body.cells(first).map(|cell| cell.text().into_owned()).collect();
        let headings: Vec<Cell> = body.header.filled().filter(|&(at, _)| at > first).map(|(_, cell)| cell).collect();
        !headings.is_empty()
            && body.header.get(first).is_none_or(|corner| !is_number(&corner))
            && headings.iter().all(|cell| is_number(cell) || ids.contains(cell.text().as_ref()))
    };
    match Body::of_matrix(sheet).is_ok_and(is_matrix) {
        true => read_indexed(sheet, unit, choices),
        false => read_table(sheet, &[], choices),
    }
}

/// The column `ids` is taken as it is written. `unit` is that of the whole sheet.
fn fill(body: &Body, columns: Columns, ids: Option<usize>, unit: Option<Unit>, choices: Reading) -> Table {
    let evidence = |&column: &usize| Evidence::of(body.cells(column).filter(|_| Some(column) != ids));
    let evidence: Vec<_> = columns.values().map(evidence).collect();
    let whole = Evidence::of_columns(evidence.iter().copied());
    let columns = columns.into_iter().zip(evidence).map(|((heading, column), evidence)| {
        let notation = Notation::new(body.sheet.delimiter(), evidence, whole, choices);
        let notation = notation.in_unit(unit).in_unit(unit_of_values(&heading)).under(&heading);
        let value = |cell: Cell| if Some(column) == ids { word(&cell) } else { notation.value(&cell) };
        let items = body
            .rows
            .iter()
            .map(|row| Item { place: row.place_of(column), value: row.get(column).map_or(Value::Absent, value) });
        let items = items.collect();
        (heading, items)
    });
    Table { rows: body.rows.iter().map(|row| row.place()).collect(), columns: columns.collect() }
}

/// A program that holds ids as floats writes all of them as `12.0`.
fn drop_zero_fractions(ids: &mut [Item]) {
    let whole = |item: &Item| {
        let id = text_of(&item.value)?;
        let (whole, fraction) = id.split_once(['.', ','])?;
        (whole.parse::<i64>().is_ok() && ["0", "00"].contains(&fraction)).then(|| word(&Cell::Text(whole.into())))
    };
    if let Some(values) = ids.iter().map(whole).collect::<Option<Vec<_>>>() {
        ids.iter_mut().zip(values).for_each(|(id, value)| id.value = value);
    }
}
