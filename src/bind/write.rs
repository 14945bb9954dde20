//! Writes data as JSON that gives the same problem, with one line for each row of a table or a matrix.

use rustc_hash::{FxHashMap, FxHashSet};

use super::convert::advice;
use super::json::{FILES, RULES, UNITS};
use super::layout::runs_as_usual;
use super::names::{find, plain_name, unit_in, unit_of_values};
use super::number::{Spelling, split_off_unit};
use super::rows::ID;
use super::{CellUnits, Column, Data, Entry, ignore_option, number_of, text_of};
use crate::data::{Doubt, Item, Matrix, Table, Value, Written, quoted};
use crate::diagnostic::Diagnostic;
use crate::models::BUNDLED;
use crate::unit::Unit;

/// The JSON, and the error for the first value in it that is unclear.
pub(super) fn to_json(data: &Data) -> (String, Option<Diagnostic>) {
    let heeded = || data.entries.iter().filter(|(name, entry)| entry.is_setting || !data.ignores(name));
    let tables = || heeded().filter_map(|(name, entry)| Some((name, entry, as_table(entry)?)));
    let id_cells = tables().flat_map(|(.., table)| table.columns.iter().filter(|(heading, _)| is_id(heading)));
    let ids = id_cells.flat_map(|(_, cells)| cells).filter_map(|cell| text_of(&cell.value)).map(Into::into).collect();
    let mut writer = Writer { data, ids, units: Vec::new(), doubt: None };

    let last_replaced = tables().filter(|(_, table, _)| table.replaces).max_by_key(|(_, table, _)| table.layer);
    let mut members = Vec::new();
    for (name, entry) in heeded() {
        let replaced = last_replaced.filter(|(_, table, _)| table.layer > entry.layer);
        let value = match replaced.filter(|_| has_array(&entry.item)) {
            Some((table, later, _)) => {
                let message = format!(
                    "{} may be in the order of `{table}`, which {} replaces",
                    quoted(name),
                    later.origin.name()
                );
                let error = entry.error(entry.item.place, message);
                writer.doubt.get_or_insert(error.with_help("give its values by id, or in the later file"));
                unclear("the table that ordered it was replaced")
            }
            None => writer.entry(name, entry),
        };
        members.push(member(name, &value));
    }
    if !writer.units.is_empty() {
        let units = writer.units.iter().map(|(name, unit)| member(name, &string(&unit.to_string())));
        members.push(member(UNITS, &enclose('{', units, '}', Layout::Inline)));
    }
    // Only a model can say whether such a sheet fills anything.
    let unusual = heeded().filter_map(|(name, entry)| Some((name, entry.file.as_ref().filter(|_| !is_usual(name))?)));
    let files: Vec<_> = unusual.map(|(name, file)| member(name, &string(file))).collect();
    if !files.is_empty() {
        members.push(member(FILES, &enclose('{', files.into_iter(), '}', Layout::Inline)));
    }
    if data.rules().next().is_some() {
        members.push(member(RULES, &enclose('[', data.rules().map(|(rule, _)| string(rule)), ']', Layout::Inline)));
    }
    (enclose('{', members.into_iter(), '}', Layout::Lines("")) + "\n", writer.doubt)
}

#[derive(Clone, Copy)]
enum Layout {
    Inline,
    /// One part on each line; the closing bracket has this indent.
    Lines(&'static str),
}

const ROWS: Layout = Layout::Lines("  ");

struct Writer<'d> {
    data: &'d Data,
    /// Of all tables.
    ids: FxHashSet<String>,
    /// By name or `table.column`.
    units: Vec<(String, Unit)>,
    doubt: Option<Diagnostic>,
}

/// Where a value stands.
#[derive(Clone, Copy)]
struct Context<'d> {
    entry: &'d Entry,
    /// What `--ignore` would call it.
    name: &'d str,
    /// Whether its spelling may matter: it stands among words, or among numbers in other units.
    is_verbatim: bool,
}

impl<'d> Writer<'d> {
    fn entry(&mut self, name: &'d str, entry: &'d Entry) -> String {
        let (unit, is_uniform) = common_unit(entry.unit, std::slice::from_ref(&entry.item));
        self.units.extend(unit.filter(|_| unit_in(name).is_none()).map(|unit| (name.to_owned(), unit)));
        let context = Context { entry, name, is_verbatim: !is_uniform };
        match as_table(entry) {
            Some(table) if entry.is_sheet() && is_square(table) => self.grid(table, context),
            Some(table) => self.table(table, context, ROWS, true),
            None => self.value(&entry.item, context, ROWS),
        }
    }

    fn value(&mut self, item: &'d Item, context: Context<'d>, layout: Layout) -> String {
        match &item.value {
            Value::Absent => "null".to_owned(),
            Value::Number(value) => number(*value),
            Value::Bool(value) => value.to_string(),
            Value::Text(text) if ["true", "false"].contains(&&**text) && !self.ids.contains(&**text) => {
                text.to_string()
            }
            Value::Text(text) => string(text),
            Value::Written(written) => self.written(item, written, context),
            Value::Table(table) => self.table(table, context, layout, false),
            Value::Array(items) => {
                let values = items.iter().map(|item| self.value(item, context, Layout::Inline));
                enclose('[', values, ']', layout_of(items.iter(), layout))
            }
            Value::Keyed(items) => {
                let members = items.iter().map(|(key, item)| member(key, &self.value(item, context, Layout::Inline)));
                enclose('{', members, '}', layout_of(items.values(), layout))
            }
            Value::Numbers(values) => {
                let values = values.iter().map(|&value| if value.is_nan() { "null".to_owned() } else { number(value) });
                enclose('[', values, ']', Layout::Inline)
            }
            Value::Matrix(matrix) => {
                let rows = matrix.row_ids.iter().enumerate().map(|(row, id)| member(id, &matrix_row(matrix, row)));
                enclose('{', rows, '}', layout)
            }
        }
    }

    /// As a number, unless it may be an id or a text, or has a doubt that a string keeps.
    fn written(&mut self, item: &Item, written: &Written, context: Context) -> String {
        let text = &*written.text;
        let value = match written.number {
            Ok(value) => value,
            Err(Doubt::ClockUnit | Doubt::ClockOrNumber | Doubt::FormulaText) => return string(text),
            Err(doubt) => {
                if doubt != Doubt::Failure && self.doubt.is_none() {
                    let help = format!(
                        "{}\n`{}` leaves it out",
                        advice(written).unwrap_or_default(),
                        ignore_option(context.name)
                    );
                    let error = context.entry.error(item.place, format!("the value of {} is not clear", quoted(text)));
                    self.doubt = Some(error.with_help(help));
                }
                return unclear(text);
            }
        };
        let is_padded = matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..]);
        // JSON's reader keeps every digit of these.
        if !is_padded && value.abs() >= 2f64.powi(53) && text.bytes().all(|byte| byte.is_ascii_digit()) {
            return text.to_owned();
        }
        let is_string = !context.entry.is_sheet() && !context.entry.is_setting;
        match (Spelling::with_unit(text, "").0, written.unit) {
            (Spelling::Clock(_), Some(unit)) if context.is_verbatim && !self.ids.contains(text) => {
                string(&format!("{} {unit}", number(value)))
            }
            (Spelling::Clock(_), _) if !self.ids.contains(text) => number(value),
            (Spelling::Ambiguous(..), Some(_)) => string(&format!("{} {}", number(value), split_off_unit(text).1)),
            (Spelling::Ambiguous(..), None) if !self.ids.contains(text) => number(value),
            (_, Some(_)) => string(text),
            _ if is_string || is_padded || context.is_verbatim || self.ids.contains(text) => string(text),
            _ => number(value),
        }
    }

    /// An array of objects. Only a table that `is_entry` has a name to note its units under.
    fn table(&mut self, table: &'d Table, context: Context<'d>, layout: Layout, is_entry: bool) -> String {
        let all = table.columns.iter().map(|(heading, cells)| Column { heading, cells });
        let heeded: Vec<_> = all.filter(|column| !self.data.ignores_column(context.name, column.heading)).collect();
        let mut columns = Vec::new();
        for (key, &column) in self.keys(&heeded, context.entry).into_iter().zip(&heeded) {
            let (unit, is_uniform) = common_unit(column.unit(), column.cells);
            if let Some(unit) = unit.filter(|_| is_entry && unit_in(&key).is_none() && !self.ids.contains(&key)) {
                self.units.push((format!("{}.{key}", context.name), unit));
            }
            let is_word = |cell: &Item| matches!(cell.value, Value::Text(_)) && number_of(&cell.value).is_none();
            let is_verbatim = !is_uniform || !is_entry || column.cells.iter().any(is_word);
            columns.push((key, column.cells, Context { name: column.heading, is_verbatim, ..context }));
        }
        let rows = (0..table.rows.len()).map(|row| {
            let cells = columns
                .iter()
                .map(|(key, cells, context)| member(key, &self.value(&cells[row], *context, Layout::Inline)));
            enclose('{', cells, '}', Layout::Inline)
        });
        enclose('[', rows, ']', layout)
    }

    /// A sheet's headings in lower case, unless they may be ids or would then be alike.
    fn keys(&self, columns: &[Column], entry: &Entry) -> Vec<String> {
        let Some((first, rest)) = columns.split_first().filter(|_| entry.is_sheet()) else {
            return columns.iter().map(|column| column.heading.to_owned()).collect();
        };
        let is_numeric = |column: &Column| {
            column.cells.iter().all(|cell| cell.value.is_absent() || number_of(&cell.value).is_some())
        };
        let may_be_grid = rest.iter().all(is_numeric)
            && (!is_id(first.heading)
                || first.heading.is_empty()
                || rest.iter().all(|column| self.ids.contains(column.heading)));
        let mut counts = FxHashMap::<String, usize>::default();
        columns.iter().for_each(|column| *counts.entry(plain_name(column.heading)).or_default() += 1);
        let key = |(position, column): (usize, &Column)| match plain_name(column.heading) {
            name if name.is_empty() && position == 0 && !rest.iter().any(|column| is_id(column.heading)) => {
                ID.to_owned()
            }
            _ if may_be_grid && position > 0 && !column.heading.ends_with(' ') => column.heading.to_owned(),
            name if counts[&name] > 1 => format!("{name} ({})", position + 1),
            _ if has_camel_case(column.heading) => column.heading.to_owned(),
            name => name,
        };
        columns.iter().enumerate().map(key).collect()
    }

    /// Objects by id inside an object by id.
    fn grid(&mut self, table: &'d Table, context: Context<'d>) -> String {
        let (corner, edge) = table.columns.first().expect("a grid has an edge");
        self.units.extend(
            unit_of_values(corner).filter(|_| context.entry.unit.is_none()).map(|unit| (context.name.to_owned(), unit)),
        );
        let context = Context { is_verbatim: true, ..context };
        let rows = edge.iter().enumerate().map(|(row, id)| {
            let cells = table.columns.iter().skip(1).map(|(id, cells)| {
                let cell = &cells[row];
                let is_plain = matches!(&cell.value, Value::Written(written) if written.unit.is_none());
                member(id, &self.value(cell, Context { is_verbatim: !is_plain, ..context }, Layout::Inline))
            });
            member(&edge_id(id, table).unwrap_or_default(), &enclose('{', cells, '}', Layout::Inline))
        });
        enclose('{', rows, '}', ROWS)
    }
}

/// Whether some bundled model has a table or an indexed param of this name.
fn is_usual(name: &str) -> bool {
    let declarations = [format!("table {name} "), format!("param {name}[")];
    BUNDLED.iter().any(|model| declarations.iter().any(|declaration| model.text.contains(declaration)))
}

fn as_table(entry: &Entry) -> Option<&Table> {
    if let Value::Table(table) = &entry.item.value { Some(table) } else { None }
}

/// Only its capitals part the words of `toSite`.
fn has_camel_case(heading: &str) -> bool {
    let name = heading.split(['(', '[']).next().unwrap_or_default();
    name.chars().zip(name.chars().skip(1)).any(|(first, second)| first.is_lowercase() && second.is_uppercase())
}

fn is_id(heading: &str) -> bool {
    heading.is_empty() || find(heading, [ID].iter(), |id| id).is_some()
}

/// Whether a table is a grid that runs as usual and has the same distinct ids on both edges.
fn is_square(table: &Table) -> bool {
    let Some((corner, edge)) = table.columns.first() else { return false };
    let ids: FxHashSet<_> = edge.iter().filter_map(|cell| edge_id(cell, table)).collect();
    runs_as_usual(corner)
        && !edge.is_empty()
        && [ids.len(), table.columns.len() - 1] == [edge.len(); 2]
        && table.columns.keys().skip(1).all(|heading| ids.contains(heading.as_str()))
}

/// The id of a grid's row as the headings spell it: `7` for `7.0`.
fn edge_id(cell: &Item, grid: &Table) -> Option<String> {
    let text = text_of(&cell.value)?.to_string();
    let plain = number_of(&cell.value).map(number).filter(|_| !grid.columns.contains_key(&text));
    Some(plain.unwrap_or(text))
}

/// Whether some level of it goes by position.
fn has_array(item: &Item) -> bool {
    match &item.value {
        Value::Array(items) => !items.is_empty(),
        Value::Keyed(items) => items.values().any(has_array),
        _ => false,
    }
}

/// The unit of a column, and whether all its cells are in it. If they are not, it is only the stated one.
fn common_unit(stated: Option<Unit>, cells: &[Item]) -> (Option<Unit>, bool) {
    let mut units = CellUnits::under(stated);
    let is_uniform = cells.iter().all(|cell| units.admit(&cell.value).is_ok());
    (if is_uniform { units.unit } else { stated }, is_uniform)
}

/// No type takes this, so a model that reads it refuses it.
fn unclear(text: &str) -> String {
    format!("{{{}}}", member("unclear", &string(text)))
}

/// A list of scalars stays on one line.
fn layout_of<'a>(mut items: impl Iterator<Item = &'a Item>, layout: Layout) -> Layout {
    let is_nested = items.any(|item| matches!(item.value, Value::Array(_) | Value::Keyed(_) | Value::Table(_)));
    if is_nested { layout } else { Layout::Inline }
}

fn matrix_row(matrix: &Matrix, row: usize) -> String {
    let values = &matrix.values[row * matrix.column_ids.len()..];
    let cells = matrix.column_ids.iter().zip(values).map(|(id, &value)| member(id, &number(value)));
    enclose('{', cells, '}', Layout::Inline)
}

fn enclose(open: char, parts: impl Iterator<Item = String>, close: char, layout: Layout) -> String {
    let parts: Vec<String> = parts.collect();
    match layout {
        Layout::Lines(indent) if !parts.is_empty() => {
            format!("{open}\n{indent}  {}\n{indent}{close}", parts.join(&format!(",\n{indent}  ")))
        }
        _ => format!("{open}{}{close}", parts.join(", ")),
    }
}

fn member(key: &str, value: &str) -> String {
    format!("{}: {value}", string(key))
}

fn string(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// The shortest text that reads back as the same number.
fn number(value: f64) -> String {
    if value.fract() == 0.0 && value.abs() < 1e15 {
        value.to_string()
    } else {
        serde_json::Value::from(value).to_string()
    }
}
