//! A default never stands in for data that was given: what is unread must not look meant for a name left to its default.

use std::sync::Arc;

use super::likeness::looks_meant;
use super::names::{find, words};
use super::number::{count_numbers, is_number};
use super::{Column, Data, Entry, declared, ignore_option, number_of, truth_of};
use crate::check::{Model, Symbol, SymbolKind, Type};
use crate::data::{Origin, Place, Row, Sheet, Value, printable, quoted};
use crate::diagnostic::Diagnostic;

/// Words that say only that something is a matrix.
const MATRIX_WORDS: [&str; 10] = ["matrix", "od", "d", "cost", "costs", "travel", "data", "sheet", "tabelle", "feuil"];

/// A column that the model does not read.
#[derive(Clone, Copy)]
pub(crate) struct SpareColumn<'d> {
    /// The table or the indexed param in whose data it stands.
    pub owner: &'d Symbol,
    pub entry: &'d Entry,
    pub column: Column<'d>,
}

/// The start of a workbook's sheet that fills nothing, or a row above a table's header that has a name and a number.
#[derive(Clone, Debug)]
pub(super) struct SpareSheet {
    name: String,
    origin: Origin,
    first_row: Place,
    /// The first cell of each row that has a number beside it, as in a sheet of scalars.
    labels: Vec<String>,
    /// Whether its first rows are named like its columns.
    is_grid: bool,
    has_numbers: bool,
    is_title: bool,
}

impl SpareSheet {
    /// `None` if it is empty.
    pub fn new(name: &str, sheet: Sheet) -> Option<Self> {
        let first_row = sheet.rows().next()?.place();
        let labels: Vec<String> = sheet.rows().filter_map(label).collect();
        let is_grid = labels.len() > 1
            && sheet.rows().take(5).any(|row| {
                let is_heading = |label: &&String| row.filled().any(|(_, cell)| cell.text() == **label);
                labels.iter().filter(is_heading).nth(1).is_some()
            });
        let has_numbers = sheet.rows().any(|row| count_numbers(row) > 0);
        Some(Self {
            name: printable(name),
            origin: Origin::Sheet(sheet.into()),
            first_row,
            labels,
            is_grid,
            has_numbers,
            is_title: false,
        })
    }

    pub fn of_titles(sheet: &Arc<Sheet>, header: Place) -> impl Iterator<Item = Self> {
        sheet.rows().take_while(move |row| row.place() != header).filter_map(|row| {
            let (name, origin) = (label(row)?, Origin::Sheet(sheet.clone()));
            let labels = vec![name.clone()];
            Some(Self {
                name,
                origin,
                first_row: row.place(),
                labels,
                is_grid: false,
                has_numbers: true,
                is_title: true,
            })
        })
    }
}

fn label(row: Row) -> Option<String> {
    let (column, label) = row.filled().next()?;
    row.get(column + 1).filter(is_number).map(|_| label.text().into_owned())
}

/// `left` are the params and columns that the model went without, though it asked for them.
pub(crate) fn meant_for_defaults(
    model: &Model,
    data: &Data,
    left: &[&Symbol],
    columns: &[SpareColumn],
) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    // Of `vehicles` and `min_vehicles`, the longer name is the better guess.
    let best = |fits: &dyn Fn(&Symbol) -> bool| {
        left.iter().copied().filter(|symbol| fits(symbol)).max_by_key(|symbol| symbol.name.len())
    };
    let mut refuse = |noun: &str, name: &str, origin: &Origin, place: Place, symbol: &Symbol, way: String| {
        let own = model.data_name(symbol).unwrap_or_default();
        let message =
            format!("the {noun} {} is not read, but looks meant for `{own}`, which is not given", quoted(name));
        let help = format!("if it is, {way}; if not, pass `{}`", ignore_option(name));
        errors.push(origin.error(place, message).with_help(help));
    };
    let as_column = |symbol: &Symbol| match symbol.kind {
        SymbolKind::Column { table } => {
            Some(format!("make it the column `{}` of `{}`", symbol.name, model.symbol(table).name))
        }
        _ => None,
    };
    let rename = |symbol: &Symbol| format!("call it `{}`", symbol.name);

    for &SpareColumn { owner, entry, column } in columns {
        let cell = |symbol: &Symbol| column.cells.iter().find(|cell| could_be(&symbol.ty, &cell.value));
        let fits = |symbol: &Symbol| {
            let is_alike = match symbol.kind {
                SymbolKind::Column { table } => {
                    std::ptr::eq(model.symbol(table), owner) && looks_meant(column.heading, &symbol.name)
                }
                SymbolKind::Table => false,
                _ if owner.kind == SymbolKind::Table => {
                    symbol.index_types.is_empty() && is_called(column.heading, symbol)
                }
                _ => symbol.index_types == owner.index_types && looks_meant(column.heading, &symbol.name),
            };
            is_alike && cell(symbol).is_some()
        };
        let Some(symbol) = best(&fits) else { continue };
        let way = match symbol.kind {
            SymbolKind::Column { .. } => rename(symbol),
            _ if owner.kind == SymbolKind::Table => format!("give its one value as `--set {}=VALUE`", symbol.name),
            _ => format!("give this table once more, as in `{}=FILE`", symbol.name),
        };
        refuse(
            "column",
            column.heading,
            &entry.origin,
            cell(symbol).map_or(entry.item.place, |cell| cell.place),
            symbol,
            way,
        );
    }

    let is_spare = |name: &str| !declared(model).any(|symbol| symbol.name == name) && !data.ignores(name);
    for (name, entry) in data.entries.iter().filter(|(name, entry)| !entry.is_setting && is_spare(name)) {
        let value = &entry.item.value;
        let fits = |symbol: &Symbol| {
            let is_alike = looks_meant(name, &symbol.name) || (is_distance(symbol) && is_any_matrix(name));
            is_alike && has_shape(symbol, value)
        };
        if let Some(symbol) = best(&fits) {
            refuse(
                "name",
                name,
                &entry.origin,
                entry.item.place,
                symbol,
                as_column(symbol).unwrap_or_else(|| rename(symbol)),
            );
        } else if let Value::Keyed(members) = value {
            for (key, member) in members.iter().filter(|(key, _)| !data.ignores(key)) {
                if let Some(symbol) = best(&|symbol| is_called(key, symbol) && has_shape(symbol, &member.value)) {
                    let way = as_column(symbol).unwrap_or_else(|| format!("move it out of {}", quoted(name)));
                    refuse("name", key, &entry.origin, member.place, symbol, way);
                }
            }
        }
    }

    let sheets = data.heeded_layers().flat_map(|layer| &layer.spare_sheets);
    for sheet in sheets.filter(|sheet| sheet.has_numbers && !data.ignores(&sheet.name)) {
        let is_scalar = |symbol: &Symbol| symbol.kind == SymbolKind::Param && symbol.index_types.is_empty();
        let fits = |symbol: &Symbol| match is_scalar(symbol) {
            true => sheet.labels.iter().any(|label| {
                is_called(label, symbol)
                    || ((sheet.is_title || is_scalar_sheet(&sheet.name)) && looks_meant(label, &symbol.name))
            }),
            false if sheet.is_title && (!symbol.index_types.is_empty() || symbol.kind == SymbolKind::Table) => false,
            false => {
                looks_meant(&sheet.name, &symbol.name)
                    || (is_distance(symbol) && sheet.is_grid && is_any_matrix(&sheet.name))
            }
        };
        let Some(symbol) = best(&fits) else { continue };
        let way = if is_scalar(symbol) {
            format!("put it in a sheet called `params`, as `{}`", symbol.name)
        } else {
            as_column(symbol).unwrap_or_else(|| rename(symbol))
        };
        refuse(if sheet.is_title { "row" } else { "sheet" }, &sheet.name, &sheet.origin, sheet.first_row, symbol, way);
    }
    errors
}

fn is_called(name: &str, symbol: &Symbol) -> bool {
    find(name, [symbol].into_iter(), |symbol| &symbol.name).is_some()
}

fn is_scalar_sheet(name: &str) -> bool {
    ["params", "parameters", "settings", "options", "config", "fleet"].iter().any(|usual| looks_meant(name, usual))
}

/// Whether it is a matrix that the model works out itself if it is not given.
fn is_distance(symbol: &Symbol) -> bool {
    symbol.has_default() && matches!(&symbol.index_types[..], [Type::Row(from), Type::Row(to)] if from == to)
}

fn is_any_matrix(name: &str) -> bool {
    words(name).iter().all(|word| MATRIX_WORDS.contains(&word.as_str()) || word.parse::<u32>().is_ok())
}

/// Whether a single value is of a type, or would be but for a doubt about it.
fn could_be(ty: &Type, value: &Value) -> bool {
    match ty {
        Type::Int | Type::Real => number_of(value).is_some() || matches!(value, Value::Written(_)),
        Type::Bool => truth_of(value).is_some(),
        _ => super::text_of(value).is_some(),
    }
}

/// One value or a list may be meant for a column. A param needs a level for each index.
fn has_shape(symbol: &Symbol, value: &Value) -> bool {
    let is_column = matches!(symbol.kind, SymbolKind::Column { .. });
    let (mut levels, mut inner) = (0, value);
    while let Some(first) = match inner {
        Value::Array(items) => items.iter().map(|item| &item.value).find(|value| !value.is_absent()),
        Value::Keyed(items) => items.values().map(|item| &item.value).find(|value| !value.is_absent()),
        _ => None,
    } {
        (levels, inner) = (levels + 1, first);
    }
    let indices: usize = symbol.index_types.iter().map(Type::width).sum();
    match inner {
        _ if symbol.kind == SymbolKind::Table => matches!(value, Value::Table(_)),
        Value::Table(table) => {
            // A list of entries has a column for each index and one for the value.
            indices > 0
                && table.columns.len() > indices
                && table.columns.values().any(|cells| cells.iter().any(|cell| could_be(&symbol.ty, &cell.value)))
        }
        Value::Matrix(_) => indices == 2,
        Value::Numbers(_) => levels + 1 == indices || (is_column && levels == 0),
        _ => (levels == indices || (is_column && levels == 1)) && could_be(&symbol.ty, inner),
    }
}
