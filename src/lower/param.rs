//! Fills params, whose data may be arrays, objects by id and matrices inside each other.

use std::rc::Rc;

use super::fault::{Eval, Fault};
use super::members::Members;
use super::table::data_fault;
use super::value::{Atom, Key, Set};
use super::{Entity, Lowerer};
use crate::bind::{CellUnits, Entry, describe, is_struck_out, number_as, text_of};
use crate::check::{Expr, Family, SymbolId, Type};
use crate::data::{Item, Matrix, Place, Value};
use crate::limits::MAX_MEMBERS;
use crate::suggest::{counted, excerpt};

/// A param that is being filled from the data.
pub(super) struct Filling<'m> {
    pub family: &'m Family,
    pub default: Option<&'m Expr>,
    pub entry: &'m Entry,
    pub members: Rc<Members>,
    /// The type of each place of a key.
    pub key_types: Vec<&'m Type>,
    /// The start of a key: the indices of the value at hand.
    pub key: Key,
    pub cells: Vec<Atom>,
    pub units: CellUnits,
    /// The first id that names nothing, with its type and place.
    pub unknown_id: Option<(String, &'m Type, Place)>,
}

impl Filling<'_> {
    pub fn refuse(&self, place: Place, message: String) -> Box<Fault> {
        data_fault(self.family.symbol, self.entry, place, message)
    }
}

impl<'m> Lowerer<'m> {
    pub(super) fn param(&mut self, family: &'m Family, default: Option<&'m Expr>) -> Eval<()> {
        let outcome = self.bind_param(family, default);
        self.settle(family.symbol, outcome)
    }

    fn bind_param(&mut self, family: &'m Family, default: Option<&'m Expr>) -> Eval<()> {
        let Family { symbol, header } = family;
        let members = self.list_members(header)?;
        let entry = self.entry(*symbol);
        // A default over more members than a family may have is worked out anew for each read.
        let is_stored = entry.is_some() || (default.is_some() && members.len() <= MAX_MEMBERS);
        let stored = if is_stored { members.len() } else { 0 };
        let mut entity = Entity {
            members: Some(members.clone()),
            default: default.map(|default| (Some(header), default)),
            _lease: Some(self.lease(stored * size_of::<Atom>(), header.span)?),
            ..Entity::default()
        };
        entity.cells = vec![Atom::UNSET; stored];
        if let Some(entry) = entry {
            let mut filling = Filling {
                family,
                default,
                entry,
                members,
                key_types: self.model.symbol(*symbol).index_types.iter().flat_map(Type::leaves).collect(),
                key: Key::new(),
                cells: entity.cells,
                units: CellUnits::under(entry.unit),
                unknown_id: None,
            };
            let filled = match &entry.waypoints {
                Some(waypoints) => self.fill_from_osrm(&mut filling, waypoints),
                None => self.fill(&mut filling, &entry.item),
            };
            filled
                .and_then(|()| self.close_gaps(&mut filling))
                .map_err(|fault| self.with_other_ids(fault, entry, *symbol))?;
            self.note_unit(*symbol, &filling.units, entry, entry.item.place);
            entity.is_closed = filling.has_formula();
            entity.given =
                Some(filling.cells.iter().filter(|_| default.is_some()).map(|&cell| cell != Atom::UNSET).collect());
            entity.cells = filling.cells;
        }
        *self.entity_mut(*symbol) = entity;
        self.change_entries(*symbol)
    }

    /// Adds to a fault in a param's data that it names its rows by another column than their ids, if it does.
    pub(super) fn with_other_ids(&self, fault: Box<Fault>, entry: &Entry, symbol: SymbolId) -> Box<Fault> {
        const SAMPLE: usize = 8;
        let name = |text: &String| Value::Text(text.as_str().into());
        let ids: Vec<Value> = match &entry.item.value {
            Value::Keyed(items) => items.keys().take(SAMPLE).map(name).collect(),
            Value::Table(table) => {
                let edge = table.columns.values().take(1).flat_map(|cells| cells.iter().take(SAMPLE));
                table.columns.keys().take(SAMPLE).map(name).chain(edge.map(|cell| cell.value.clone())).collect()
            }
            _ => Vec::new(),
        };
        let tables = self.model.symbol(symbol).index_types.iter().flat_map(Type::leaves);
        let mut rows = tables.filter_map(|ty| if let Type::Row(table) = ty { self.rows(*table).ok() } else { None });
        match rows.find_map(|rows| ids.iter().find_map(|id| rows.other_column_with(id))) {
            Some(help) => fault.with_help(help),
            None => fault,
        }
    }

    fn fill(&mut self, filling: &mut Filling<'m>, item: &'m Item) -> Eval<()> {
        self.tick(4, filling.family.header.span)?;
        let open = filling.key_types.len() - filling.key.len();
        match &item.value {
            Value::Absent => Ok(()),
            value if open == 0 => self.fill_cell(filling, value, item.place),
            Value::Array(items) => self.fill_in_order(filling, items.len(), item.place, |this, filling, position| {
                this.fill(filling, &items[position])
            }),
            Value::Numbers(numbers)
                if filling.family.header.binders.last().is_some_and(|last| last.set.ty.element().width() == open) =>
            {
                self.tick(4 * numbers.len(), filling.family.header.span)?;
                let (set, _) = self.ordering_set(filling, numbers.len(), item.place)?;
                if self.fill_row(filling, &set, numbers) {
                    return Ok(());
                }
                self.fill_in_order(filling, numbers.len(), item.place, |this, filling, position| {
                    match numbers[position] {
                        number if number.is_nan() => Ok(()),
                        number => this.fill_cell(filling, &Value::Number(number), item.place),
                    }
                })
            }
            Value::Keyed(items) => items.iter().try_for_each(|(id, item)| self.fill_by_id(filling, id, item)),
            Value::Matrix(matrix) if open == 2 => self.fill_matrix(filling, matrix, item.place),
            Value::Table(table) if filling.entry.is_sheet() => self.fill_from_table(filling, table, item.place),
            // An array of objects by id looks like a table to a reader.
            Value::Table(table) if open >= 2 && self.has_column_ids(filling, table.columns.keys()) => self
                .fill_in_order(filling, table.rows.len(), item.place, |this, filling, row| {
                    table.columns.iter().try_for_each(|(id, cells)| this.fill_by_id(filling, id, &cells[row]))
                }),
            Value::Table(table) if filling.key.is_empty() => self.fill_from_table(filling, table, item.place),
            value => {
                let name = self.show_member(filling.family.symbol, &filling.key);
                let levels = counted(open, "level", "levels");
                let message = format!("`{name}` must have {levels} of values, but the data gives {}", describe(value));
                let fault = filling.refuse(item.place, message);
                Err(fault.with_help("give one level of arrays, or of objects by id, for each index"))
            }
        }
    }

    /// Copies the last level of a full product at once, if each number suits as it is. Says whether it did.
    fn fill_row(&self, filling: &mut Filling<'m>, set: &Set, numbers: &[f64]) -> bool {
        let (members, ty) = (&filling.members, &self.model.symbol(filling.family.symbol).ty);
        let suits = |&number: &f64| number.is_nan() || number_as(ty, &Value::Number(number)).is_some();
        let is_plain = members.is_product()
            && filling.key.len() + 1 == members.arity()
            && members.axis(filling.key.len()).items() == set.items();
        let is_converted = filling.units.is_known() && self.model.symbol(filling.family.symbol).target_unit().is_some();
        if !is_plain || is_converted || !ty.is_number() || *ty != Type::Real && !numbers.iter().all(suits) {
            return false;
        }
        let key: Key = filling.key.iter().chain(set.items().first()).copied().collect();
        let Some(first) = members.find(&key).filter(|_| !numbers.is_empty()) else { return false };
        let cells = &mut filling.cells[first..first + numbers.len()];
        if cells.iter().any(|&cell| cell != Atom::UNSET) {
            return false;
        }
        for (cell, &number) in cells.iter_mut().zip(numbers).filter(|(_, number)| !number.is_nan()) {
            *cell = Atom::from_number(number);
        }
        true
    }

    /// Whether some member may have a value at a place of its key.
    pub(super) fn is_index(&self, filling: &Filling<'m>, axis: usize, id: &Value) -> bool {
        self.known_atom(filling.key_types[axis], id).is_some_and(|atom| filling.members.occurs(axis, atom))
    }

    /// Whether a table's columns are named by values of the index after the next.
    fn has_column_ids(&self, filling: &Filling<'m>, mut names: impl Iterator<Item = &'m String>) -> bool {
        names.all(|name| self.is_index(filling, filling.key.len() + 1, &Value::Text(name.as_str().into())))
    }

    /// A value for a key that the header leaves out is ignored.
    pub(super) fn fill_cell(&mut self, filling: &mut Filling<'m>, value: &Value, place: Place) -> Eval<()> {
        let symbol = filling.family.symbol;
        let Some(member) = filling.members.find(&filling.key) else { return Ok(()) };
        if is_struck_out(value)
            && filling.is_square()
            && filling.key[0] == filling.key[1]
            && self.model.symbol(symbol).ty.is_number()
        {
            return Ok(());
        }
        let converted = self.convert(symbol, value, &mut filling.units)?;
        let what = || format!("`{}`", self.show_member(symbol, &filling.key));
        if filling.cells[member] != Atom::UNSET {
            return Err(filling.refuse(place, format!("{} is given twice", what())));
        }
        filling.cells[member] = converted.map_err(|error| error.about(&what(), symbol, filling.entry, place))?;
        Ok(())
    }

    /// The value that an id stands for at a place of the key, if some member has it there.
    pub(super) fn key_value(&self, filling: &mut Filling<'m>, axis: usize, id: &Value, place: Place) -> Option<Atom> {
        let ty = filling.key_types[axis];
        let atom = self.known_atom(ty, id);
        if atom.is_none() && filling.unknown_id.is_none() {
            filling.unknown_id = text_of(id).filter(|id| !self.data.ignores(id)).map(|id| (id.into_owned(), ty, place));
        }
        atom.filter(|&atom| filling.members.occurs(axis, atom))
    }

    fn fill_by_id(&mut self, filling: &mut Filling<'m>, id: &str, item: &'m Item) -> Eval<()> {
        if let Some(atom) = self.key_value(filling, filling.key.len(), &Value::Text(id.into()), item.place) {
            filling.key.push(atom);
            self.fill(filling, item)?;
            filling.key.pop();
        }
        Ok(())
    }

    fn fill_matrix(&mut self, filling: &mut Filling<'m>, matrix: &'m Matrix, place: Place) -> Eval<()> {
        let depth = filling.key.len();
        let mut values_of = |axis, ids: &[String]| -> Vec<_> {
            ids.iter().map(|id| self.key_value(filling, axis, &Value::Text(id.as_str().into()), place)).collect()
        };
        let (rows, columns) = (values_of(depth, &matrix.row_ids), values_of(depth + 1, &matrix.column_ids));
        for (row, values) in rows.iter().zip(matrix.values.chunks(columns.len().max(1))) {
            self.tick(4 * values.len(), filling.family.header.span)?;
            for (column, &value) in columns.iter().zip(values) {
                if let (Some(row), Some(column)) = (row, column) {
                    filling.key.extend([*row, *column]);
                    self.fill_cell(filling, &Value::Number(value), place)?;
                    filling.key.truncate(depth);
                }
            }
        }
        Ok(())
    }

    /// Matches `len` values, which `fill` takes by position, with the elements of the next index's set.
    fn fill_in_order(
        &mut self,
        filling: &mut Filling<'m>,
        len: usize,
        place: Place,
        mut fill: impl FnMut(&mut Self, &mut Filling<'m>, usize) -> Eval<()>,
    ) -> Eval<()> {
        let depth = filling.key.len();
        let (set, width) = self.ordering_set(filling, len, place)?;
        for (position, &element) in set.items().iter().enumerate() {
            self.unpack(element, width, &mut filling.key);
            fill(self, filling, position)?;
            filling.key.truncate(depth);
        }
        Ok(())
    }

    /// The set that orders an array of `len` values, and the width of its elements.
    fn ordering_set(&mut self, filling: &Filling<'m>, len: usize, place: Place) -> Eval<(Rc<Set>, usize)> {
        let Filling { family: Family { symbol, header }, entry, key, .. } = filling;
        let refuse = |this: &Self, problem: String| {
            data_fault(*symbol, entry, place, format!("`{}` {problem}", this.show_member(*symbol, key)))
        };
        let mut starts = header
            .binders
            .iter()
            .scan(0, |start, binder| Some(std::mem::replace(start, *start + binder.set.ty.element().width())));
        let Some(level) = starts.position(|start| start == key.len()) else {
            return Err(refuse(self, "is part of a tuple, so it goes on by id and not as an array".to_owned()));
        };
        let set = &header.binders[level].set;
        for ty in set.ty.element().leaves() {
            if let Type::Row(table) = ty
                && self.rows(*table)?.is_replaced_after(entry)
            {
                let (name, file) = (self.name(*table), self.rows(*table)?.entry.origin.name());
                let fault = refuse(self, format!("is in the order of `{name}`, which {file} replaces"));
                return Err(fault.with_help("give its values by id, as `vrpmc data` writes them, or in the later file"));
            }
        }

        self.bind_key(header.binders[..level].iter().flat_map(|binder| &binder.parts), key);
        let elements = self.in_loop(header, level, |this| this.set(set))?;
        if elements.len() != len {
            let (values, text) =
                (counted(len, "value", "values"), excerpt(&self.model.source.text()[set.span.range()]));
            let wanted = counted(elements.len(), "element", "elements");
            return Err(refuse(self, format!("has {values}, but `{text}` has {wanted}")));
        }
        Ok((elements, set.ty.element().width()))
    }
}
