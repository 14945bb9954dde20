//! What the data lacks: defaults, `given`, and the errors where neither helps.

use super::fault::{Cause, Eval, Fault};
use super::value::Atom;
use super::{Entity, Lowerer};
use crate::bind::{Change, Entry, closest, declared};
use crate::check::{Expr, ExprKind, Symbol, SymbolId, SymbolKind};
use crate::data::BENCHMARK;
use crate::diagnostic::{Diagnostic, Span};
use crate::suggest::{excerpt, list_names, nearest};

impl<'m> Lowerer<'m> {
    /// The value of a member or of a column that the data does not give, read at `span`.
    pub(super) fn absent_cell(&mut self, symbol: SymbolId, position: usize, span: Span) -> Eval<Atom> {
        let entity = self.entity_mut(symbol);
        if let Some(fault) = &entity.deferred {
            return Err(fault.clone());
        }
        let Some((header, default)) = entity.default else { return Err(self.lacks_cell(symbol, position, span)) };
        if entity.is_closed && !self.is_on_diagonal(symbol, position)? {
            return Err(self.lacks_cell(symbol, position, span));
        }
        let entity = self.entity_mut(symbol);
        entity.used_default |= !entity.is_closed;
        let atom = match header {
            Some(header) => {
                let key = self.members(symbol)?.key(position);
                self.bind_key(header.parts(), &key);
                self.tick(1, span)?;
                // The reader's indices play no part in a default.
                let first_shown = std::mem::replace(&mut self.first_shown_loop, self.loops.len());
                let outcome = self.in_loop(header, header.binders.len(), |this| this.atom(default));
                self.first_shown_loop = first_shown;
                outcome?
            }
            None => self.atom(default)?,
        };
        if let Some(cell) = self.entity_mut(symbol).cells.get_mut(position) {
            *cell = atom;
        }
        Ok(atom)
    }

    /// A matrix need not say how far a place is from itself.
    fn is_on_diagonal(&self, symbol: SymbolId, position: usize) -> Eval<bool> {
        let is_square = matches!(&self.model.symbol(symbol).index_types[..], [first, second] if first == second);
        Ok(is_square && matches!(self.members(symbol)?.key(position)[..], [first, second] if first == second))
    }

    #[cold]
    fn lacks_cell(&self, symbol: SymbolId, position: usize, span: Span) -> Box<Fault> {
        let source = &self.model.source;
        let name = self.name(symbol);
        let (message, entry, place) = match self.model.symbol(symbol).kind {
            SymbolKind::Column { table } => {
                let Ok(rows) = self.rows(table) else { return Fault::echo() };
                let Some(given) = rows.column(name) else {
                    return self.lacks_column(table, symbol, span);
                };
                let id = excerpt(self.row_id(table, position));
                (
                    format!("the row `{id}` of `{}` has no `{name}`", self.name(table)),
                    rows.entry,
                    given.cells[position].place,
                )
            }
            _ => {
                let (Some(entry), Ok(members)) = (self.entry(symbol), self.members(symbol)) else {
                    return self.lacks_name(symbol).amend(|error| error.at(source, span, "it is read here"));
                };
                let member = self.show_member(symbol, &members.key(position));
                (format!("the data has no value for `{member}`"), entry, entry.item.place)
            }
        };
        let line = source.text()[..span.start as usize].matches('\n').count() + 1;
        let cause = match self.entity(symbol).is_closed {
            true => "no formula completes a matrix that is given\n\
                     an empty cell or `null` is a gap: give the value, or `inf` where there is no road"
                .to_owned(),
            false => format!("`{name}` has no default"),
        };
        let help = format!("it is read in line {line} of {}, and {cause}", source.name());
        self.with_other_ids(Fault::new(Cause::Lack(symbol), entry.error(place, message).with_help(help)), entry, symbol)
    }

    /// The columns that a table lacks make one error.
    fn lacks_column(&self, table: SymbolId, column: SymbolId, span: Span) -> Box<Fault> {
        let Ok(rows) = self.rows(table) else { return Fault::echo() };
        let Symbol { name, definition, .. } = self.model.symbol(column);
        let message = format!("`{}` in {} has no column `{name}`", self.name(table), rows.entry.origin.name());
        let error = self.in_model(*definition, message).at(&self.model.source, span, "it is read here");

        let offered = || rows.headings();
        let mut help = match closest(name, rows.spare.iter().map(|column| column.heading)) {
            Some(near) => format!("the data has `{}`: is that meant?", excerpt(near)),
            None if offered().next().is_none() => "the data gives it no columns".to_owned(),
            None => format!("the data has {}", list_names(offered())),
        };
        let is_lacking = |&&other: &&SymbolId| {
            let name = self.name(other);
            other != column && name != "id" && rows.column(name).is_none() && self.entity(other).default.is_none()
        };
        let others: Vec<_> =
            self.model.symbol(table).parts.iter().filter(is_lacking).map(|&other| self.name(other)).collect();
        if !others.is_empty() {
            help += &format!("\nit also lacks {}", list_names(others));
        }
        Fault::new(Cause::Columns(table), error.with_help(help))
    }

    /// The fault for a table or a param that the data does not have.
    pub(super) fn lacks_name(&self, id: SymbolId) -> Box<Fault> {
        let Symbol { name, definition, kind, index_types, .. } = self.model.symbol(id);
        let help = match closest(name, self.spare_entries().map(|(name, _)| name)) {
            Some(near) => format!("the data has `{}`: is that meant?", excerpt(near)),
            None if *kind == SymbolKind::Table => "add the table to a data file".to_owned(),
            None if index_types.is_empty() => format!("add it to a data file, or pass `--set {name}=VALUE`"),
            None => "add it to a data file, or give it a default in the model".to_owned(),
        };
        Fault::new(Cause::Lack(id), self.in_model(*definition, format!("the data has no `{name}`")).with_help(help))
    }

    /// The data's names that the model does not declare.
    fn spare_entries(&self) -> impl Iterator<Item = (&'m str, &'m Entry)> + Clone + use<'m> {
        let model = self.model;
        let entries = self.data.entries.iter().map(|(name, entry)| (name.as_str(), entry));
        entries.filter(move |&(name, _)| name != BENCHMARK && !declared(model).any(|symbol| symbol.name == name))
    }

    /// Whether the data has a table, a param or a column.
    pub(super) fn is_given(&self, symbol: SymbolId) -> bool {
        match self.model.symbol(symbol).kind {
            SymbolKind::Column { table } => self.rows(table).is_ok_and(|rows| rows.column(self.name(symbol)).is_some()),
            _ => self.entry(symbol).is_some(),
        }
    }

    /// `given(...)` of a whole table or param, or of the value that `read` would give.
    pub(super) fn given(&mut self, symbol: SymbolId, read: Option<&'m Expr>) -> Eval<bool> {
        // An assertion only checks a column that happens to be there.
        let is_wanted = !self.is_asserting || self.model.symbol(symbol).kind == SymbolKind::Param;
        self.entity_mut(symbol).is_asked_for |= is_wanted;
        match (read.map(|read| &read.kind), self.model.symbol(symbol).kind) {
            (Some(ExprKind::Column(row, _)), SymbolKind::Column { table }) => {
                let row = self.atom(row)?.position();
                Ok(self
                    .rows(table)?
                    .column(self.name(symbol))
                    .is_some_and(|column| !column.cells[row].value.is_absent()))
            }
            (Some(ExprKind::Member(member)), _) => {
                let position = self.locate(member)?;
                let Entity { given, cells, .. } = self.entity(symbol);
                Ok(given
                    .as_ref()
                    .is_some_and(|given| given.get(position).copied().unwrap_or(cells[position] != Atom::UNSET)))
            }
            // This is asked for each arc, so it takes no search by name where the answer is at hand.
            (_, SymbolKind::Param) if self.entity(symbol).members.is_some() => Ok(self.entity(symbol).given.is_some()),
            _ => Ok(self.entry(symbol).is_some()),
        }
    }

    /// One error in place of many, if the files have none of the names that the model declares.
    pub(super) fn wrong_data(&self) -> Option<Diagnostic> {
        let is_in_a_file =
            |name: &str| name != BENCHMARK && self.data.entries.get(name).is_some_and(|entry| !entry.is_setting);
        if declared(self.model).any(|symbol| is_in_a_file(&symbol.name)) {
            return None;
        }
        let is_needed = |&(id, symbol): &(SymbolId, &Symbol)| {
            matches!(symbol.kind, SymbolKind::Table | SymbolKind::Param)
                && !symbol.has_default()
                && self.entry(id).is_none()
                && !self.model.asks_if_given(id)
        };
        let needed: Vec<_> =
            (0..).map(SymbolId).zip(&self.model.symbols).filter(is_needed).map(|(_, symbol)| symbol).collect();
        let [first, _, ..] = needed[..] else { return None };
        let names = list_names(needed.iter().map(|symbol| symbol.name.as_str()));
        let given: Vec<_> = self.data.entries.keys().map(String::as_str).collect();
        let help = if given.is_empty() {
            "the data is empty".to_owned()
        } else {
            format!("the data has {}", list_names(given))
        };
        Some(self.in_model(first.definition, format!("the data lacks {names}")).with_help(help))
    }

    /// Refuses the names in `--set` that the model does not declare. Any model takes `benchmark`, as from a file.
    pub(super) fn check_settings(&mut self) {
        let params = || {
            declared(self.model).filter(|symbol| symbol.kind == SymbolKind::Param).map(|symbol| symbol.name.as_str())
        };
        let refuse = |(name, entry): (&str, &Entry)| {
            let error =
                Diagnostic::error(format!("`--set` names `{}`, but the model has no such param", excerpt(name)));
            let help = match nearest(name, params()) {
                Some(near) => format!("did you mean `{near}`?"),
                None if params().next().is_none() => "the model has no params".to_owned(),
                None => format!("the model has {}", list_names(params())),
            };
            let all = Span { start: 0, ..entry.item.place.span() };
            *Fault::new(Cause::Setting, entry.origin.point(error, all.into(), "").with_help(help))
        };
        let is_unknown =
            |&(name, entry): &(&str, &Entry)| entry.is_setting && Change::owner(self.model, name).is_none();
        self.faults = self.spare_entries().filter(is_unknown).map(refuse).collect();
    }

    /// The params and columns whose default has been used. A column that takes the param of its name is as that is.
    pub(super) fn defaulted(&self) -> impl Iterator<Item = &'m Symbol> {
        let has_own = |(symbol, entity): &(&Symbol, &Entity)| match entity.default.map(|own| &own.1.kind) {
            Some(ExprKind::Member(member)) => self.name(member.symbol) != symbol.name,
            _ => true,
        };
        let all = self.model.symbols.iter().zip(&self.entities);
        all.filter(|(_, entity)| entity.used_default).filter(has_own).map(|(symbol, _)| symbol)
    }

    /// The params and columns that the model wanted and went without.
    pub(super) fn left_out(&self) -> Vec<&'m Symbol> {
        let is_left_out = |&(id, _): &(SymbolId, &Symbol)| {
            let entity = self.entity(id);
            (entity.used_default || entity.is_asked_for) && !self.is_given(id)
        };
        (0..).map(SymbolId).zip(&self.model.symbols).filter(is_left_out).map(|(_, symbol)| symbol).collect()
    }
}
