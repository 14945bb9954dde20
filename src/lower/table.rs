//! Fills tables, and turns single values of the data into atoms.

use super::Lowerer;
use super::fault::{Cause, Eval, Fault};
use super::value::{Atom, Set, Value};
use crate::bind::{self, CellUnits, Entry, Rows, SpareColumn, Stated, ignore_option, seconds_of_clock, text_of};
use crate::check::{Expr, SymbolId, Type};
use crate::data::{self, Item};
use crate::diagnostic::Span;
use crate::ir::{Place, PlaceId};
use crate::suggest::{counted, excerpt};

pub(super) fn data_fault(symbol: SymbolId, entry: &Entry, place: data::Place, message: String) -> Box<Fault> {
    Fault::new(Cause::Data(symbol), entry.error(place, message))
}

/// Why a value is refused: the end of a sentence about it, and any help.
pub(super) struct Complaint(pub String, pub Option<String>);

impl Complaint {
    /// `what` names the value.
    pub fn about(self, what: &str, symbol: SymbolId, entry: &Entry, place: data::Place) -> Box<Fault> {
        let fault = data_fault(symbol, entry, place, format!("{what} {}", self.0));
        if let Some(help) = self.1 { fault.with_help(help) } else { fault }
    }
}

impl<'m> Lowerer<'m> {
    /// What the data gives for a table or a param.
    pub(super) fn entry(&self, symbol: SymbolId) -> Option<&'m Entry> {
        self.data.entry(self.name(symbol))
    }

    pub(super) fn rows(&self, table: SymbolId) -> Eval<&Rows<'m>> {
        self.entity(table).rows.as_ref().ok_or_else(|| self.unavailable(table))
    }

    /// The rows of a table of which a row is at hand.
    fn bound_rows(&self, table: SymbolId) -> &Rows<'m> {
        self.entity(table).rows.as_ref().expect("a row comes from a table that is bound")
    }

    pub(super) fn row_id(&self, table: SymbolId, row: usize) -> &str {
        self.bound_rows(table).id(row).0
    }

    pub(super) fn table(&mut self, symbol: SymbolId, defaults: &'m [(SymbolId, Expr)]) -> Eval<()> {
        self.entity_mut(symbol).used_default =
            self.entry(symbol).is_none() && self.amended.contains_key(self.name(symbol));
        let Some(entry) = self.amended.get(self.name(symbol)).or(self.entry(symbol)) else {
            self.entity_mut(symbol).deferred = Some(self.lacks_name(symbol));
            return Ok(());
        };
        let owner = self.model.symbol(symbol);
        let declared: Vec<_> = owner.parts.iter().map(|&column| self.model.symbol(column)).collect();
        let rows = Rows::new(&owner.name, entry, &declared, self.data);
        let rows = rows.map_err(|error| Fault::new(Cause::Data(symbol), error))?;
        let len = rows.len();
        let all = self.share(Set::from_distinct((0..len).map(Atom::from_position)), owner.definition)?;
        self.spare_columns.extend(rows.spare.iter().map(|&column| SpareColumn { owner, entry, column }));
        self.entity_mut(symbol).rows = Some(rows);
        self.entity_mut(symbol).places = vec![None; len];
        self.slots[symbol.index()] = Value::Set(all);

        for (column, default) in defaults {
            self.entity_mut(*column).default = Some((None, default));
        }
        for &column in &owner.parts {
            if self.name(column) != "id" {
                let outcome = self.column(symbol, column, len);
                self.settle(column, outcome)?;
            }
        }
        Ok(())
    }

    /// Makes a column or a param unavailable if binding it failed. What the data merely lacks waits for a reader.
    pub(super) fn settle(&mut self, symbol: SymbolId, outcome: Eval<()>) -> Eval<()> {
        let Err(fault) = outcome else { return Ok(()) };
        let entity = self.entity_mut(symbol);
        entity.members = None;
        entity.cells.clear();
        if let Cause::Lack(_) | Cause::Columns(_) = fault.cause {
            entity.deferred = Some(fault);
            return Ok(());
        }
        entity.deferred = Some(Fault::echo());
        self.recover(Err(fault))
    }

    fn column(&mut self, table: SymbolId, column: SymbolId, len: usize) -> Eval<()> {
        let (symbol, rows) = (self.model.symbol(column), self.bound_rows(table));
        let (entry, given) = (rows.entry, rows.column(&symbol.name));
        self.budget.kept += len * size_of::<Atom>();
        self.tick(len, symbol.definition)?;
        let mut cells = vec![Atom::UNSET; len];
        let mut units = CellUnits::under(given.and_then(|given| given.unit()));
        let (mut first_wrong, mut more_wrong) = (None, 0);
        let items = given.map_or(&[][..], |given| given.cells);
        for (row, item) in items.iter().enumerate().filter(|(_, item)| !item.value.is_absent()) {
            match self.convert(column, &item.value, &mut units)? {
                Ok(atom) => cells[row] = atom,
                Err(_) if first_wrong.is_some() => more_wrong += 1,
                Err(error) => first_wrong = Some((row, error)),
            }
        }
        if let Some((row, mut error)) = first_wrong {
            if more_wrong > 0 {
                error.0 += &format!(" ({} wrong too)", counted(more_wrong, "more row is", "more rows are"));
            }
            let (id, table) = (excerpt(self.row_id(table, row)), self.name(table));
            let what = format!("`{}` of the row `{id}` of `{table}`", symbol.name);
            return Err(error.about(&what, column, entry, items[row].place));
        }
        if let Some(Item { place, .. }) = items.first() {
            self.note_unit(column, &units, entry, *place);
        }
        self.entity_mut(column).cells = cells;
        Ok(())
    }

    pub(super) fn note_unit(&mut self, symbol: SymbolId, units: &CellUnits, entry: &'m Entry, place: data::Place) {
        let own = self.model.symbol(symbol);
        let unit = own
            .target_unit()
            .or(units.unit)
            .filter(|unit| units.is_known() && own.ty.is_number() && !unit.is_of_anything());
        if let Some(unit) = unit {
            self.stated_units.insert(symbol, Stated { unit, entry, place });
            self.clocks.extend(unit.seconds().filter(|_| units.has_clock).map(|seconds| (symbol, seconds)));
        }
    }

    /// A single value of the data as one of a column or a param, whose other values have shown `units`.
    pub(super) fn convert(
        &mut self,
        symbol: SymbolId,
        value: &data::Value,
        units: &mut CellUnits,
    ) -> Eval<Result<Atom, Complaint>> {
        let ty = &self.model.symbol(symbol).ty;
        let misfit = |takes: &str, help| {
            Complaint(format!("must be {takes}, but the data gives {}", bind::describe(value)), help)
        };
        if let Type::Row(table) = *ty {
            let rows = self.rows(table)?;
            let takes = || format!("the id of a row of `{}`", self.name(table));
            return Ok(rows
                .find(value)
                .map(Atom::from_position)
                .ok_or_else(|| misfit(&takes(), rows.other_column_with(value).or_else(|| Some(rows.list_ids())))));
        }
        if let (Type::Text, Some(text)) = (ty, text_of(value)) {
            if let Some(meant) = self.spellings.near_miss(symbol, &text).filter(|_| !self.data.ignores(&text)) {
                let error = format!("is \"{}\", which is nearly the model's \"{}\"", excerpt(&text), excerpt(meant));
                let help = format!("correct it; if it is something else, pass `{}`", ignore_option(&text));
                return Ok(Err(Complaint(error, Some(help))));
            }
            let text = self.spellings.spelling(&text);
            return Ok(Ok(self.intern_text(&text)));
        }
        if let Some(target) = self.model.symbol(symbol).target_unit() {
            match units.convert(value, target) {
                Ok(Some(number)) => return Ok(Ok(Atom::from_number(number))),
                Ok(None) => {}
                Err(error) => {
                    return Ok(Err(Complaint(
                        error,
                        Some(format!("name the unit in the heading, as in `({target})`")),
                    )));
                }
            }
        }
        // A time of day from `--set` learns its unit only here.
        let counted =
            (ty.is_number() && matches!(value, data::Value::Written(own) if own.number.is_err())).then(|| {
                let unit = units.unit.or(self.data.clock_unit)?;
                Some(data::Value::written(&text_of(value)?, Ok(seconds_of_clock(value)? / unit.seconds()?), Some(unit)))
            });
        let value = counted.as_ref().and_then(Option::as_ref).unwrap_or(value);
        Ok(match self.known_atom(ty, value) {
            Some(atom) if ty.is_number() => units.admit(value).map(|()| atom).map_err(|error| {
                Complaint(error, Some("no unit is converted: give all in one, and name it in the heading".to_owned()))
            }),
            Some(atom) => Ok(atom),
            None => {
                let (takes, help) = bind::misfit(self.name(symbol), ty, value);
                Err(misfit(takes, help))
            }
        })
    }

    /// A single value of the data as a type. `None` if it does not fit, or is a text that nothing else has.
    pub(super) fn known_atom(&self, ty: &Type, value: &data::Value) -> Option<Atom> {
        match ty {
            Type::Row(table) => self.entity(*table).rows.as_ref()?.find(value).map(Atom::from_position),
            Type::Text => {
                let text = text_of(value)?;
                let position = |text: &str| self.texts.get_index_of(text);
                position(&text).or_else(|| position(&self.spellings.spelling(&text))).map(Atom::from_position)
            }
            Type::Bool => bind::truth_of(value).map(Atom::from_truth),
            _ => bind::number_as(ty, value).map(Atom::from_number),
        }
    }

    /// `row.id` as an `int` or a `text`.
    pub(super) fn id(&mut self, row: &'m Expr, ty: &Type, span: Span) -> Eval<Atom> {
        let position = self.atom(row)?.position();
        let Type::Row(table) = row.ty else { unreachable!("only a row has an id") };
        let (id, number) = self.bound_rows(table).id(position);
        if *ty == Type::Text {
            let id = id.to_owned();
            return Ok(self.intern_text(&id));
        }
        self.known_atom(ty, &number.map_or_else(|| data::Value::Text(id.into()), data::Value::Number)).ok_or_else(
            || {
                let fault = self.fail(span, format!("the id `{}` is not a whole number", excerpt(id)));
                fault.with_help(format!("declare `id: text;` in `{}` to read its ids as text", self.name(table)))
            },
        )
    }

    pub(super) fn place(&mut self, table: SymbolId, row: usize) -> PlaceId {
        if let Some(place) = self.entity(table).places[row] {
            return place;
        }
        let rows = self.bound_rows(table);
        let coordinates = rows.coordinates.and_then(|own| own.of(row));
        let is_geographic = rows.coordinates.is_some_and(|own| own.is_geographic);
        let (id, number) = rows.id(row);
        let place = Place {
            id: id.to_owned(),
            id_is_number: number.is_some(),
            table: table.index(),
            row,
            coordinates,
            is_geographic,
        };
        self.problem.places.push(place);
        *self.entities[table.index()].places[row].insert(PlaceId::new(self.problem.places.len() - 1))
    }
}
