//! Fills an indexed param from a table, in the layout that `bind` finds.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowerer;
use super::fault::{Cause, Eval, Fault};
use super::param::Filling;
use super::value::Atom;
use crate::bind::{Axes, CellUnits, Column, Layout, SpareColumn, describe, text_of};
use crate::check::Type;
use crate::data::{Item, Place, Table, Value};
use crate::suggest::excerpt;

impl<'m> Lowerer<'m> {
    /// `header` is the table's place.
    pub(super) fn fill_from_table(&mut self, filling: &mut Filling<'m>, table: &'m Table, header: Place) -> Eval<()> {
        let symbol = filling.family.symbol;
        let axes = Axes {
            param: self.name(symbol),
            names: (0..filling.key_types.len()).map(|axis| self.index_names(filling, axis)).collect(),
            has: &|axis, value| self.is_index(filling, axis, value),
        };
        let layout = Layout::of(table, &axes, self.data);
        let layout = layout.map_err(|message| filling.refuse(header, message).with_help(Layout::HELP))?;
        filling.units = CellUnits::under(layout.unit().or(filling.entry.unit));
        match layout {
            Layout::Grid { edge, columns, row_axis, is_doubtful } => {
                self.fill_grid(filling, edge, &columns, row_axis, header)?;
                if is_doubtful && !filling.is_symmetric() {
                    let message =
                        format!("`{}` does not say whether the rows or the columns are meant", excerpt(edge.heading));
                    let help =
                        r"write `from\to` in the corner if a leg starts at its row, and `to\from` if it ends there";
                    return Err(filling.refuse(header, message).with_help(help));
                }
                Ok(())
            }
            Layout::List { keys, values, spare } => {
                let (owner, entry) = (self.model.symbol(symbol), filling.entry);
                self.spare_columns.extend(spare.into_iter().map(|column| SpareColumn { owner, entry, column }));
                self.fill_list(filling, &table.rows, &keys, values.cells)
            }
        }
    }

    /// The model's names for a place of the key: that of the index, and that of its table.
    fn index_names(&self, filling: &Filling<'m>, axis: usize) -> Vec<&'m str> {
        let types = &filling.key_types;
        let mut names = Vec::new();
        let parts: Vec<_> = filling.family.header.parts().collect();
        if parts.len() == types.len() {
            names.push(self.name(parts[axis].symbol));
        }
        if let Type::Row(table) = types[axis]
            && types.iter().filter(|&&ty| ty == types[axis]).count() == 1
        {
            names.extend([self.name(*table), self.name(*table).trim_end_matches('s')]);
        }
        names.extend((types.len() == 1).then_some("id"));
        names.retain(|name| !name.is_empty());
        names
    }

    /// The value of a cell that holds an index. `None` if no member has it there.
    fn index_in(&self, filling: &mut Filling<'m>, axis: usize, cell: &Item) -> Eval<Option<Atom>> {
        if text_of(&cell.value).is_none() {
            let (name, given) = (self.name(filling.family.symbol), describe(&cell.value));
            return Err(
                filling.refuse(cell.place, format!("an index of `{name}` must stand here, but the data gives {given}"))
            );
        }
        Ok(self.key_value(filling, axis, &cell.value, cell.place))
    }

    fn fill_grid(
        &mut self,
        filling: &mut Filling<'m>,
        edge: Column,
        columns: &[Column],
        row_axis: usize,
        header: Place,
    ) -> Eval<()> {
        let (name, column_axis) = (self.name(filling.family.symbol), 1 - row_axis);
        let mut rows = FxHashMap::default();
        for (row, cell) in edge.cells.iter().enumerate() {
            let Some(id) = self.index_in(filling, row_axis, cell)? else { continue };
            if let Some(first) = rows.insert(id, row) {
                let message = format!("`{name}` has two rows for `{}`", self.show(id, filling.key_types[row_axis]));
                return Err(filling.refuse_repeat(cell.place, edge.cells[first].place, message));
            }
        }
        let mut by_id = FxHashMap::default();
        for column in columns {
            let Some(id) = self.key_value(filling, column_axis, &Value::Text(column.heading.into()), header) else {
                continue;
            };
            if by_id.insert(id, column.cells).is_some() {
                return Err(
                    filling.refuse(header, format!("`{name}` has two columns for `{}`", excerpt(column.heading)))
                );
            }
        }

        for member in 0..filling.members.len() {
            self.tick(4, filling.family.header.span)?;
            filling.key = filling.members.key(member);
            let cell = match (rows.get(&filling.key[row_axis]), by_id.get(&filling.key[column_axis])) {
                (Some(&row), Some(cells)) => &cells[row],
                (None, _) => return Err(self.lacks_edge(filling, "row", row_axis, rows.len(), header)),
                (_, None) => return Err(self.lacks_edge(filling, "column", column_axis, by_id.len(), header)),
            };
            if !cell.value.is_absent() {
                self.fill_cell(filling, &cell.value, cell.place)?;
            }
        }
        Ok(())
    }

    /// The error for a grid that has `found` rows or columns, but none for the member at hand.
    fn lacks_edge(&self, filling: &Filling<'m>, noun: &str, axis: usize, found: usize, header: Place) -> Box<Fault> {
        let name = self.name(filling.family.symbol);
        let id = self.show(filling.key[axis], filling.key_types[axis]);
        let members = &filling.members;
        let needed = (0..members.len()).map(|member| members.key(member)[axis]).collect::<FxHashSet<_>>().len();
        let message =
            format!("`{name}` has no {noun} for `{id}`: the model needs {needed} {noun}s, and it has {found}");
        filling.refuse(header, message).with_help(Layout::HELP)
    }

    fn fill_list(&mut self, filling: &mut Filling<'m>, places: &[Place], keys: &[Column], values: &[Item]) -> Eval<()> {
        let mut rows = FxHashMap::default();
        for (row, value) in values.iter().enumerate() {
            self.tick(4 * keys.len(), filling.family.header.span)?;
            filling.key.clear();
            for (axis, column) in keys.iter().enumerate() {
                let index = self.index_in(filling, axis, &column.cells[row])?;
                filling.key.extend(index);
            }
            let Some(member) = (filling.key.len() == keys.len()).then(|| filling.members.find(&filling.key)).flatten()
            else {
                continue;
            };
            if let Some(first) = rows.insert(member, row) {
                let message = format!("`{}` is given twice", self.show_member(filling.family.symbol, &filling.key));
                return Err(filling.refuse_repeat(places[row], places[first], message));
            }
            if !value.value.is_absent() {
                self.fill_cell(filling, &value.value, value.place)?;
            }
        }
        match places.first().filter(|_| rows.is_empty() && filling.members.len() > 0) {
            Some(&row) if filling.unknown_id.is_some() => {
                let message =
                    format!("`{}` has no entry whose indices the model knows", self.name(filling.family.symbol));
                Err(filling.refuse(row, message).with_help(Layout::HELP))
            }
            _ => Ok(()),
        }
    }
}

impl Filling<'_> {
    fn refuse_repeat(&self, second: Place, first: Place, message: String) -> Box<Fault> {
        Fault::new(Cause::Data(self.family.symbol), self.entry.repeat(second, first, message))
    }
}
