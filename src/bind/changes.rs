//! `--set TABLE.ID.COLUMN=VALUE`, and the rows of a table that the data lacks.

use rustc_hash::FxHashMap;

use super::names::find;
use super::{Data, Entry, Result, Rows, declared};
use crate::check::{Model, Symbol, SymbolKind};
use crate::data::{Item, Origin, Place, Table, Value};
use crate::diagnostic::{Diagnostic, Span};
use crate::suggest::{excerpt, list_names, nearest};

/// A setting for one cell of a table, or one entry of an indexed param.
#[derive(Clone, Copy)]
pub(crate) struct Change<'d> {
    /// What follows the name of the table or the param, and its dot.
    pub key: &'d str,
    pub setting: &'d Entry,
}

impl<'d> Change<'d> {
    /// The table or the indexed param of which a setting names a part.
    pub fn owner<'m>(model: &'m Model, name: &str) -> Option<&'m Symbol> {
        let has_parts = |symbol: &&Symbol| symbol.kind == SymbolKind::Table || !symbol.index_types.is_empty();
        find(name.split_once('.')?.0, declared(model).filter(has_parts), |symbol| &symbol.name)
    }

    pub fn all_of(model: &Model, owner: &Symbol, data: &'d Data) -> impl Iterator<Item = Self> {
        data.entries.iter().filter(|(_, entry)| entry.is_setting).filter_map(move |(name, setting)| {
            Self::owner(model, name).filter(|own| own.name == owner.name)?;
            Some(Self { key: name.split_once('.')?.1, setting })
        })
    }

    /// An error about what it names.
    pub fn error(self, message: String) -> Diagnostic {
        let name = Span::new(0, self.setting.item.place.span().start as usize - 1);
        self.setting.error(name.into(), message)
    }

    /// With no text, it empties the cell.
    pub fn value(self) -> Value {
        match &self.setting.item.value {
            Value::Text(text) if text.trim().is_empty() => Value::Absent,
            value => value.clone(),
        }
    }
}

/// By name, the tables that are not as the data has them.
pub(crate) fn amended_tables<'m>(model: &'m Model, data: &Data) -> Result<FxHashMap<&'m str, Entry>> {
    let mut amended = FxHashMap::default();
    for table in declared(model).filter(|symbol| symbol.kind == SymbolKind::Table) {
        let changes: Vec<_> = Change::all_of(model, table, data).collect();
        let entry = match (data.entry(&table.name), table.default_rows) {
            (Some(entry), _) if !changes.is_empty() => entry.clone(),
            (None, Some(count)) => {
                let place = Place::from(table.definition);
                let value = Value::Table(Box::new(Table { rows: vec![place; count], ..Table::default() }));
                Entry::new(Item { place, value }, Origin::Text(model.source.clone()), None)
            }
            _ => continue,
        };
        amended.insert(table.name.as_str(), changed(model, table, entry, &changes, data)?);
    }
    Ok(amended)
}

fn changed(model: &Model, table: &Symbol, mut entry: Entry, changes: &[Change], data: &Data) -> Result<Entry> {
    let columns: Vec<_> = table.parts.iter().map(|&part| model.symbol(part)).collect();
    let rows = Rows::new(&table.name, &entry, &columns, data)?;
    let names = || columns.iter().map(|column| column.name.as_str()).filter(|&name| name != "id");
    let locate = |change: &Change| {
        let Some((id, written)) = change.key.rsplit_once('.') else {
            return Err(change.error(format!("a cell is named as `{}.ID.COLUMN`", table.name)));
        };
        let name = find(written, names(), |name| name)
            .filter(|name| !data.ignores_column(&table.name, name))
            .ok_or_else(|| {
                let help = nearest(written, names()).map(|near| format!("did you mean `{near}`?"));
                let error =
                    change.error(format!("the model reads no column `{}` of `{}`", excerpt(written), table.name));
                error.with_help(help.unwrap_or_else(|| format!("it has {}", list_names(names()))))
            })?;
        let value = Value::Text(id.into());
        let row = rows.find(&value).ok_or_else(|| {
            let help = rows.other_column_with(&value).unwrap_or_else(|| rows.list_ids());
            change.error(format!("`{}` has no row `{}`", table.name, excerpt(id))).with_help(help)
        })?;
        Ok((rows.column(name).map_or(name, |column| column.heading).to_owned(), row))
    };
    let cells = changes.iter().map(locate).collect::<Result<Vec<_>>>()?;
    let Value::Table(own) = &mut entry.item.value else { return Ok(entry) };
    for (number, ((heading, row), change)) in cells.into_iter().zip(changes).enumerate() {
        let empty = || own.rows.iter().map(|&place| Item { place, value: Value::Absent }).collect();
        // No cell of the file has this place, so an error about it can point at the setting.
        let place = Place::Text(Span { start: u32::MAX - number as u32, end: u32::MAX });
        own.columns.entry(heading).or_insert_with(empty)[row] = Item { place, value: change.value() };
        entry.changed.push((place, change.setting.clone()));
    }
    Ok(entry)
}
