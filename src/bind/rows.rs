//! A table of the data as one of the model's: its ids, and which column is which.

use std::borrow::Cow;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::convert::advice;
use super::coordinates::{Coordinates, axis_of};
use super::names::{find, plain_spaces, split_unit, unit_in, words};
use super::{Data, Entry, Result, describe, ignore_option, number_of, text_of};
use crate::check::Symbol;
use crate::data::{Item, Table, Value};
use crate::number::Exact;
use crate::suggest::{excerpt, list};
use crate::unit::Unit;

pub(super) const ID: &str = "id";

pub(crate) struct Rows<'d> {
    pub entry: &'d Entry,
    pub coordinates: Option<Coordinates<'d>>,
    /// By the model's name.
    columns: FxHashMap<&'d str, Column<'d>>,
    /// Those that the model does not declare, and that are not ignored.
    pub spare: Vec<Column<'d>>,
    /// By row: the id, and its value if the data gives it as a number.
    ids: IndexMap<Cow<'d, str>, Option<f64>, FxBuildHasher>,
    /// The rows whose id has odd spaces, by the id with plain ones.
    respaced: FxHashMap<String, usize>,
}

#[derive(Clone, Copy)]
pub(crate) struct Column<'d> {
    pub heading: &'d str,
    pub cells: &'d [Item],
}

impl Column<'_> {
    pub fn unit(self) -> Option<Unit> {
        unit_in(self.heading)
    }
}

impl<'d> Rows<'d> {
    /// `declared` are the model's columns.
    pub fn new(name: &str, entry: &'d Entry, declared: &[&'d Symbol], data: &Data) -> Result<Self> {
        let mut rows = Self {
            entry,
            coordinates: None,
            columns: FxHashMap::default(),
            spare: Vec::new(),
            ids: IndexMap::default(),
            respaced: FxHashMap::default(),
        };
        match &entry.item.value {
            Value::Table(table) => {
                rows.match_columns(name, table, declared, data)?;
                rows.read_ids(name, table.rows.len())?;
            }
            Value::Array(items) if items.is_empty() => {}
            other => {
                let message = format!("`{name}` must be a table, but the data gives {}", describe(other));
                return Err(entry.error(entry.item.place, message).with_help("in JSON a table is an array of objects"));
            }
        }
        Ok(rows)
    }

    fn match_columns(
        &mut self,
        table_name: &str,
        table: &'d Table,
        declared: &[&'d Symbol],
        data: &Data,
    ) -> Result<()> {
        for (position, (heading, cells)) in table.columns.iter().enumerate() {
            let column = Column { heading, cells };
            if data.ignores_column(table_name, heading) {
                continue;
            }
            let known = declared.iter().map(|symbol| symbol.name.as_str()).chain([ID]);
            // `Latitude` fills a column in degrees north, unless the data has that under its own name too.
            let in_degrees = || {
                let symbol = declared.iter().find(|symbol| symbol.unit.is_some() && symbol.unit == axis_of(heading))?;
                find(&symbol.name, table.columns.keys(), |own| split_unit(own).0)
                    .is_none()
                    .then_some(symbol.name.as_str())
            };
            let edge = (position == 0 && heading.is_empty()).then_some(ID);
            let Some(name) = find(heading, known, |name| name).or_else(in_degrees).or(edge) else {
                self.spare.push(column);
                continue;
            };
            let Some(first) = self.columns.insert(name, column) else { continue };
            // JSON tells `x` from `X`, unless some row has only the other.
            let (exact, other) = if first.heading == name { (first, column) } else { (column, first) };
            let is_covered =
                exact.cells.iter().zip(other.cells).all(|(a, b)| !a.value.is_absent() || b.value.is_absent());
            if self.entry.is_sheet() || exact.heading != name || !is_covered {
                let (a, b) = (excerpt(first.heading), excerpt(heading.trim_end()));
                let message = format!("two columns of `{table_name}` stand for `{name}`: `{a}` and `{b}`");
                return Err(self.entry.error(self.entry.item.place, message).with_help("rename or delete one of them"));
            }
            self.columns.insert(name, exact);
        }
        let own = declared.iter().filter_map(|&symbol| Some((self.column(&symbol.name)?, Some(symbol))));
        self.coordinates =
            Coordinates::among(&own.chain(self.spare.iter().map(|&column| (column, None))).collect::<Vec<_>>());
        Ok(())
    }

    fn read_ids(&mut self, name: &str, len: usize) -> Result<()> {
        let Some(Column { cells, .. }) = self.column(ID) else {
            self.ids.extend((1..=len).map(|position| (Cow::from(position.to_string()), Some(position as f64))));
            return self.check_numbering(name);
        };
        for (row, Item { place, value }) in cells.iter().enumerate() {
            let id = match (value, text_of(value)) {
                (Value::Absent, _) => return Err(self.entry.error(*place, format!("this row of `{name}` has no id"))),
                (Value::Bool(_), _) | (_, None) => {
                    let message = format!("an id must be a number or a text, but the data gives {}", describe(value));
                    let error = self.entry.error(*place, message);
                    return Err(match value {
                        Value::Written(written) => error.with_help(advice(written).unwrap_or_default()),
                        _ => error,
                    });
                }
                (_, Some(id)) => id,
            };
            if let Some(first) = self.ids.get_index_of(&id) {
                let message = format!("two rows of `{name}` have the id `{}`", excerpt(&id));
                return Err(self.entry.repeat(*place, cells[first].place, message));
            }
            if let Cow::Owned(plain) = plain_spaces(&id) {
                self.respaced.entry(plain).or_insert(row);
            }
            // `007` and JSON's `"7"` stay text, so that results spell them as the data does.
            let is_plain = |number: &f64| {
                matches!(value, Value::Number(_)) || (self.entry.is_sheet() && Exact(*number).to_string() == id)
            };
            let number = number_of(value).filter(|number| number.is_finite()).filter(is_plain);
            self.ids.insert(id, number);
        }
        Ok(())
    }

    /// Without an `id` column, 2 is the second row. That must not be another row by a column such as `Customer No`.
    fn check_numbering(&self, name: &str) -> Result<()> {
        let Value::Table(table) = &self.entry.item.value else { return Ok(()) };
        let numbers_rows = |column: &&Column| {
            let is_leftmost = self.entry.is_sheet() && table.columns.keys()[0] == column.heading;
            let is_called_so =
                words(column.heading).last().is_some_and(|word| ["id", "no", "nr", "number"].contains(&&**word));
            let mut seen = FxHashSet::default();
            let mut is_new = |number: f64| number.fract() == 0.0 && seen.insert(number.to_bits());
            let numbers = || column.cells.iter().map(|cell| number_of(&cell.value).unwrap_or(f64::NAN));
            let is_another_row = |(number, position): (f64, u32)| {
                number != f64::from(position) && (1.0..=self.len() as f64).contains(&number)
            };
            (is_leftmost || is_called_so) && numbers().all(&mut is_new) && numbers().zip(1..).any(is_another_row)
        };
        let Some(column) = self.spare.iter().find(numbers_rows) else { return Ok(()) };
        let heading = excerpt(column.heading);
        let message =
            format!("`{name}` has no column `id`, so its rows count from 1, but `{heading}` numbers them otherwise");
        let help = format!("if it holds the ids, call it `id`; if not, pass `{}`", ignore_option(column.heading));
        Err(self.entry.error(column.cells[0].place, message).with_help(help))
    }

    pub fn len(&self) -> usize {
        self.ids.len()
    }

    pub fn column(&self, name: &str) -> Option<Column<'d>> {
        self.columns.get(name).copied()
    }

    /// The headings, in the data's order.
    pub fn headings(&self) -> impl Iterator<Item = &'d str> {
        let table = if let Value::Table(table) = &self.entry.item.value { Some(table) } else { None };
        table.into_iter().flat_map(|table| table.columns.keys()).map(String::as_str)
    }

    /// A row's id, and its value if the data gives it as a number.
    pub fn id(&self, row: usize) -> (&str, Option<f64>) {
        self.ids.get_index(row).map_or(("", None), |(id, number)| (id, *number))
    }

    /// The row that a value names. `1.0` finds `1`, unless some row is called `1.0`.
    pub fn find(&self, value: &Value) -> Option<usize> {
        let id = text_of(value)?;
        let respaced = || {
            let plain = plain_spaces(&id);
            self.ids.get_index_of(plain.as_ref()).or_else(|| self.respaced.get(plain.as_ref()).copied())
        };
        let by_number = || {
            let has_unit = matches!(value, Value::Written(written) if written.unit.is_some());
            self.ids.get_index_of(Exact(number_of(value).filter(|_| !has_unit)?).to_string().as_str())
        };
        self.ids.get_index_of(id.as_ref()).or_else(respaced).or_else(by_number)
    }

    /// The help for a value that is no id, but stands in another column.
    pub fn other_column_with(&self, value: &Value) -> Option<String> {
        let text = text_of(value).filter(|_| self.find(value).is_none())?;
        let is_it = |cell: &&Item| text_of(&cell.value).is_some_and(|own| plain_spaces(&own) == plain_spaces(&text));
        let column = self.spare.iter().find(|column| column.cells.iter().filter(is_it).count() == 1)?;
        let (text, heading) = (excerpt(&text), excerpt(column.heading));
        let way = if self.column(ID).is_some() {
            "write the ids here, or else make that column the `id`"
        } else {
            "if that holds the ids, call it `id`"
        };
        Some(format!("`{text}` is no id, but stands in the column `{heading}`: {way}"))
    }

    /// The help for a value that names no row.
    pub fn list_ids(&self) -> String {
        if self.ids.is_empty() {
            return "the table has no rows".to_owned();
        }
        const SHOWN: usize = 15;
        let rest = self.len().checked_sub(SHOWN).filter(|&more| more > 0).map(|more| format!("{more} more"));
        let ids = format!("the ids are {}", list(self.ids.keys().take(SHOWN).map(|id| excerpt(id)).chain(rest), "and"));
        if self.column(ID).is_some() { ids } else { format!("{ids}, as the table has no column `id`") }
    }

    /// Whether these rows replace others, in a later file than the entry's.
    pub fn is_replaced_after(&self, entry: &Entry) -> bool {
        self.entry.replaces && self.entry.layer > entry.layer
    }
}
