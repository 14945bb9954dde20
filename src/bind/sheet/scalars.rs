//! A sheet with a name and a value in each row.

use indexmap::IndexMap;

use crate::bind::cell::{Evidence, Notation};
use crate::bind::names::{find, plain_name, squash, unit_in};
use crate::bind::number::{count_numbers, is_number};
use crate::bind::{Reading, Result, Wanted};
use crate::data::limits::MAX_ROWS;
use crate::data::{Cell, Item, Place, Row, Sheet, quoted};
use crate::unit::Unit;

const LAYOUT: &str = "this sheet has a row for each param: its name, and its value in the next cell";

/// A row that gives a scalar.
struct Line<'s> {
    label: String,
    label_place: Place,
    value: Cell<'s>,
    value_place: Place,
    unit: Option<Unit>,
}

/// The name, the value and the unit of each scalar.
pub(super) fn read(sheet: &Sheet, wanted: &[Wanted], choices: Reading) -> Result<Vec<(String, Item, Option<Unit>)>> {
    let declared = |label: &str| find(label, wanted.iter(), |wanted| &wanted.name);
    let mut header = None;
    let mut lines = IndexMap::<String, Line>::new();
    for row in sheet.rows() {
        if let Some(column) = headed(row, "value")
            && row.filled().count() > 1
            && count_numbers(row) == 0
            && row.filled().all(|(_, cell)| declared(&cell.text()).is_none())
        {
            header = Some((row, column));
            continue;
        }
        let Some(line) = read_line(sheet, row, header, &|label| wanted.is_empty() || declared(label).is_some())? else {
            continue;
        };
        let is_pair = |&(at, ref cell): &(usize, Cell)| {
            row.place_of(at) != line.label_place
                && declared(&cell.text()).is_some()
                && row.get(at + 1).is_some_and(|next| is_number(&next))
        };
        if let Some((at, second)) = row.filled().find(is_pair) {
            let message = format!("{} is a second name in its row", quoted(&second.text()));
            return Err(sheet.error(row.place_of(at), message).with_help(LAYOUT));
        }
        let name = declared(&line.label).map_or_else(|| plain_name(&line.label), |wanted| wanted.name.clone());
        if let Some(first) = lines.get(&name) {
            let error = sheet.error(line.label_place, format!("{} is given twice", quoted(&line.label)));
            return Err(sheet.point(error, first.label_place, "first here"));
        }
        if lines.len() == MAX_ROWS {
            return Err(sheet.error(line.label_place, format!("a sheet may name {MAX_ROWS} params at most")));
        }
        lines.insert(name, line);
    }
    if lines.is_empty() {
        return Err(sheet.error(Place::default(), "no name in this sheet has a value").with_help(LAYOUT));
    }

    let evidence = Evidence::of(lines.values().map(|line| line.value.clone()));
    let notation = Notation::new(sheet.delimiter(), evidence, evidence, choices);
    let scalar = |(name, line): (String, Line)| {
        let value = notation.under(&line.label).in_unit(line.unit).value(&line.value);
        (name, Item { place: line.value_place, value }, line.unit)
    };
    Ok(lines.into_iter().map(scalar).collect())
}

fn headed(row: Row, heading: &str) -> Option<usize> {
    row.filled().find(|(_, cell)| squash(&cell.text()) == heading).map(|(column, _)| column)
}

/// `header` is the row of headings and its column of values. `None` for a row without a value.
fn read_line<'s>(
    sheet: &Sheet,
    row: Row<'s>,
    header: Option<(Row, usize)>,
    is_wanted: &dyn Fn(&str) -> bool,
) -> Result<Option<Line<'s>>> {
    let names = header
        .and_then(|(header, _)| ["name", "param", "parameter", "key"].iter().find_map(|name| headed(header, name)));
    let is_label = |&(at, _): &(usize, Cell)| {
        header.is_none_or(|(_, column)| at != column) && names.is_none_or(|column| at == column)
    };
    let Some((first, label)) = row.filled().find(is_label).or_else(|| row.filled().next()) else { return Ok(None) };
    if is_number(&label) {
        let message = format!("expected a name, found {}", quoted(&label.text()));
        return Err(sheet.error(row.place_of(first), message).with_help(LAYOUT));
    }
    let label = label.text().into_owned();
    let column = header.map_or(first + 1, |(_, column)| column);
    let Some(value) = row.get(column).filter(|_| column != first) else {
        // Without a header, a value further right would be passed over.
        return match row.filled().find(|(_, cell)| is_number(cell)).filter(|_| header.is_none() && is_wanted(&label)) {
            Some((at, _)) => Err(sheet
                .error(row.place_of(at), format!("this value does not stand next to {}", quoted(&label)))
                .with_help(LAYOUT)),
            None => Ok(None),
        };
    };
    let next = row.get(column + 1);
    let is_next_named = header.is_some_and(|(header, _)| header.get(column + 1).is_some());
    if !is_next_named && is_number(&value) && next.as_ref().is_some_and(is_number) {
        let error = sheet.error(row.place_of(column + 1), format!("{} has a second number", quoted(&label)));
        return Err(error.with_help(format!("{LAYOUT}; a decimal comma between commas needs double quotes")));
    }
    let beside = header.and_then(|(header, _)| headed(header, "unit")).map_or(next, |column| row.get(column));
    let unit = unit_in(&label).or_else(|| Unit::parse(&beside?.text()));
    Ok(Some(Line { label, label_place: row.place_of(first), value, value_place: row.place_of(column), unit }))
}
