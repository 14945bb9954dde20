//! Fills a matrix from an OSRM table.

use super::Lowerer;
use super::fault::Eval;
use super::param::Filling;
use crate::bind::{CellUnits, Waypoints};
use crate::check::Type;
use crate::data::{Item, Value};
use crate::diagnostic::Diagnostic;
use crate::unit::Unit;

impl<'m> Lowerer<'m> {
    pub(super) fn fill_from_osrm(&mut self, filling: &mut Filling<'m>, waypoints: &Waypoints) -> Eval<()> {
        let (entry, symbol) = (filling.entry, self.model.symbol(filling.family.symbol));
        let (&[&Type::Row(from), &Type::Row(to)], Value::Array(rows)) = (&filling.key_types[..], &entry.item.value)
        else {
            return Err(filling.refuse(
                entry.item.place,
                format!("an OSRM table cannot fill `{}`, which is no matrix over rows", symbol.name),
            ));
        };
        let mut places = Vec::new();
        for (axis, table) in [from, to].into_iter().enumerate() {
            let (own, doubt) = waypoints.places(axis, self.name(table), self.rows(table)?).map_err(|message| {
                filling.refuse(entry.item.place, message).with_help("ask OSRM for a table of the rows as they are now")
            })?;
            places.push(own);
            self.warn_once(doubt);
        }
        // The file does not show that it is in seconds, so `--clock` stands in for a unit that the model lacks.
        let is_time = entry.unit.and_then(Unit::seconds).is_some() && symbol.unit.is_none();
        let clock = self.data.clock_unit.filter(|_| is_time);
        filling.units = CellUnits::under(clock.or(entry.unit));
        if is_time && clock.is_none() {
            self.warn_once(Some(
                "OSRM's durations are in seconds, so all other times must be; `--clock minutes` converts them".into(),
            ));
        }
        let seconds = clock.and_then(Unit::seconds).unwrap_or(1.0);
        for member in 0..filling.members.len() {
            self.tick(4, filling.family.header.span)?;
            filling.key = filling.members.key(member);
            let [row, column] = [0, 1].map(|axis| places[axis][filling.key[axis].position()]);
            let Value::Array(cells) = &rows[row].value else { unreachable!("its rows have been checked") };
            match &cells[column] {
                Item { value: Value::Number(number), place } => {
                    self.fill_cell(filling, &Value::Number(number / seconds), *place)?
                }
                Item { value, place } => self.fill_cell(filling, value, *place)?,
            }
        }
        Ok(())
    }

    fn warn_once(&mut self, message: Option<String>) {
        let message = message.filter(|message| self.warnings.iter().all(|known| known.0.message != *message));
        self.warnings.extend(message.map(Diagnostic::warning));
    }
}
