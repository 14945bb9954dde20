//! Builds tables and matrices from the rows of a text file.

use rustc_hash::FxHashMap;

use super::decode::quoted;
use super::scanner::{Count, Scanner, width};
use super::{Contents, Item, Matrix, Place, Result, Table, Value};

/// What one field of a row holds.
#[derive(Clone, Copy)]
pub(super) enum Field<'n> {
    /// A whole number, for the column `id`.
    Id,
    Number(&'n str),
    Text(&'n str),
    /// Any further fields, which mean nothing to us.
    Rest,
}

impl<'n> Field<'n> {
    fn name(self) -> Option<&'n str> {
        match self {
            Self::Id => Some("id"),
            Self::Number(name) | Self::Text(name) => Some(name),
            Self::Rest => None,
        }
    }
}

impl Scanner<'_> {
    /// Reads every line as a row.
    pub fn table(self, fields: &[Field]) -> Result<Table> {
        let names: Vec<&str> = fields.iter().filter_map(|field| field.name()).collect();
        let is_open = names.len() < fields.len();
        let mut columns = vec![Vec::new(); names.len()];
        let mut rows = Vec::new();
        for line in self.lines() {
            if width(line) < names.len() || (width(line) > names.len() && !is_open) {
                return Err(self.wrong_width(line, &names));
            }
            self.check_row_limit(rows.len() + 1, line)?;
            self.area(Count { value: rows.len() + 1, word: line }, names.len())?;
            rows.push(self.place(line));
            for ((word, field), column) in line.split_whitespace().zip(fields).zip(&mut columns) {
                column.push(match field {
                    Field::Id => self.item(word, Value::Number(self.natural(word)? as f64)),
                    Field::Number(_) => self.number(word)?,
                    Field::Text(_) | Field::Rest => self.item(word, Value::Text(word.into())),
                });
            }
        }
        Ok(Table { rows, columns: names.into_iter().map(String::from).zip(columns).collect() })
    }

    /// The same for a stated number of rows with distinct ids. `noun` names one row.
    pub fn counted_table(self, fields: &[Field], count: Count, noun: &str) -> Result<Table> {
        let table = self.table(fields)?;
        self.check_distinct(&table)?;
        self.check_count(table.rows.iter().copied(), count, noun)?;
        Ok(table)
    }

    pub fn check_row_limit(self, rows: usize, place: &str) -> Result<()> {
        let limit = super::limits::MAX_ROWS;
        if rows > limit { Err(self.error(place, format!("a table may have {limit} rows at most"))) } else { Ok(()) }
    }

    /// Fails if two rows have the same id.
    pub fn check_distinct(self, table: &Table) -> Result<()> {
        let mut seen = FxHashMap::default();
        for item in table.column("id") {
            let Some(id) = item.id() else { continue };
            if let Some(first) = seen.insert(id.clone(), item.place) {
                let error = self.error_at(item.place, format!("the id {} is used twice", quoted(&id)));
                return Err(error.at(self.source(), first.span(), "first here"));
            }
        }
        Ok(())
    }

    /// Fails unless the ids count up from `first`. In a file that states no size, only this shows a lost row.
    pub fn check_consecutive(self, table: &Table, first: usize) -> Result<()> {
        self.check_distinct(table)?;
        match table.column("id").iter().zip(first..).find(|(id, expected)| id.real() != *expected as f64) {
            Some((id, expected)) => Err(self
                .error_at(id.place, format!("expected the row with id {expected}, found id {}", id.real()))
                .with_help("a row is missing or out of place: this format numbers its rows without gaps")),
            None => Ok(()),
        }
    }

    /// Fails unless each item is the number of a node in the range.
    pub fn check_nodes(self, items: &[Item], nodes: std::ops::Range<usize>) -> Result<()> {
        let is_node = |number: f64| number.fract() == 0.0 && (nodes.start as f64..nodes.end as f64).contains(&number);
        items.iter().find(|item| !is_node(item.real())).map_or(Ok(()), |item| {
            let (node, count, first) = (item.real(), nodes.len(), nodes.start);
            Err(self.error_at(item.place, format!("there is no node {node}: the file has {count}, from {first} on")))
        })
    }
}

impl Item {
    /// The value of an item that was read as a number.
    pub(super) fn real(&self) -> f64 {
        if let Value::Number(number) = self.value { number } else { f64::NAN }
    }

    /// The value of an item that was read as text.
    pub(super) fn word(&self) -> &str {
        if let Value::Text(text) = &self.value { text } else { "" }
    }

    /// The item as the id of a row.
    pub(super) fn id(&self) -> Option<String> {
        match &self.value {
            Value::Number(number) => Some(number.to_string()),
            Value::Text(text) => Some(text.to_string()),
            Value::Written(written) => Some(written.text.to_string()),
            _ => None,
        }
    }
}

impl Table {
    /// A table whose ids count up from `first`.
    pub(super) fn numbered(rows: Vec<Place>, first: usize) -> Self {
        let mut table = Self { rows, ..Self::default() };
        table.number_from(first);
        table
    }

    pub(super) fn number_from(&mut self, first: usize) {
        self.derive("id", |row| Value::Number((first + row) as f64));
        self.columns.move_index(self.columns.len() - 1, 0);
    }

    /// A table of one column, with ids from 1.
    pub(super) fn of_column(name: &str, items: Vec<Item>) -> Self {
        let mut table = Self::numbered(items.iter().map(|item| item.place).collect(), 1);
        table.columns.insert(name.to_owned(), items);
        table
    }

    /// Empty if there is no such column.
    pub(super) fn column(&self, name: &str) -> &[Item] {
        self.columns.get(name).map_or(&[], Vec::as_slice)
    }

    pub(super) fn remove(&mut self, name: &str) -> Vec<Item> {
        self.columns.shift_remove(name).unwrap_or_default()
    }

    /// Adds a column that the file only implies.
    pub(super) fn derive(&mut self, name: &str, value: impl Fn(usize) -> Value) {
        let items = self.rows.iter().enumerate().map(|(row, &place)| Item { place, value: value(row) });
        self.columns.insert(name.to_owned(), items.collect());
    }

    /// Adds the column `kind`, for sites that are depots or customers.
    pub(super) fn mark_depots(&mut self, is_depot: impl Fn(usize) -> bool) {
        self.derive("kind", |row| Value::Text(if is_depot(row) { "depot" } else { "customer" }.into()));
        self.columns.move_index(self.columns.len() - 1, 1);
    }

    /// Keeps the given rows, in the given order.
    pub(super) fn select(&mut self, rows: &[usize]) {
        self.rows = rows.iter().map(|&row| self.rows[row]).collect();
        for column in self.columns.values_mut() {
            *column = rows.iter().map(|&row| column[row].clone()).collect();
        }
    }

    /// Adds the rows of `other`. Where one table lacks a column, its rows get `filler`.
    pub(super) fn append(&mut self, mut other: Table, filler: &Value) {
        for name in other.columns.keys() {
            if !self.columns.contains_key(name) {
                self.derive(name, |_| filler.clone());
            }
        }
        for (name, column) in &mut self.columns {
            if !other.columns.contains_key(name) {
                other.derive(name, |_| filler.clone());
            }
            column.append(&mut other.remove(name));
        }
        self.rows.append(&mut other.rows);
    }

    pub(super) fn ids(&self) -> Vec<String> {
        self.column("id").iter().filter_map(Item::id).collect()
    }

    pub(super) fn into_item(self) -> Item {
        Item { place: self.rows.first().copied().unwrap_or_default(), value: Value::Table(Box::new(self)) }
    }
}

/// A value indexed by the rows of two tables.
pub(super) fn matrix(rows: &Table, columns: &Table, (place, values): (Place, Vec<f64>)) -> Item {
    Item { place, value: Value::Matrix(Box::new(Matrix { row_ids: rows.ids(), column_ids: columns.ids(), values })) }
}

pub(super) fn contents<const N: usize>(items: [(&str, Item); N]) -> Contents {
    items.into_iter().map(|(name, item)| (name.to_owned(), item)).collect()
}
