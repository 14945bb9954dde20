//! `--set PARAM.ID.ID=VALUE`: one entry of an indexed param.

use super::Lowerer;
use super::fault::{Cause, Eval, Fault};
use super::value::Key;
use crate::bind::{CellUnits, Change};
use crate::check::{SymbolId, Type};
use crate::data::Value;
use crate::suggest::{counted, excerpt};

impl Lowerer<'_> {
    pub(super) fn change_entries(&mut self, id: SymbolId) -> Eval<()> {
        let symbol = self.model.symbol(id);
        let types: Vec<_> = symbol.index_types.iter().flat_map(Type::leaves).collect();
        for change in Change::all_of(self.model, symbol, self.data) {
            let refuse = |message| Fault::new(Cause::Setting, change.error(message));
            let members = self.members(id)?;
            let fitting: Vec<_> = self.keys_in(change.key, &types).iter().filter_map(|key| members.find(key)).collect();
            let [member] = fitting[..] else {
                let count = if fitting.is_empty() { "no entry" } else { "several entries" };
                let help = format!("write its {} with dots between them", counted(types.len(), "index", "indices"));
                return Err(refuse(format!("`{}` has {count} `{}`", symbol.name, excerpt(change.key))).with_help(help));
            };
            if self.entity(id).cells.is_empty() {
                return Err(refuse(format!("the data has no `{}` to change", symbol.name)));
            }
            let mut units = CellUnits::under(self.stated_units.get(&id).map(|stated| stated.unit));
            let converted = self.convert(id, &change.setting.item.value, &mut units)?;
            let what = format!("`{}.{}`", symbol.name, excerpt(change.key));
            let atom = converted.map_err(|error| error.about(&what, id, change.setting, change.setting.item.place))?;
            let entity = self.entity_mut(id);
            entity.cells[member] = atom;
            entity.given.iter_mut().filter_map(|given| given.get_mut(member)).for_each(|given| *given = true);
        }
        Ok(())
    }

    /// Each way to read ids with dots between them, which may have dots of their own.
    fn keys_in(&self, text: &str, types: &[&Type]) -> Vec<Key> {
        let atom = |id: &str| self.known_atom(types[0], &Value::Text(id.into()));
        if types.len() == 1 {
            return atom(text).map(|own| Key::from_slice(&[own])).into_iter().collect();
        }
        let starts = text.match_indices('.').filter_map(|(at, _)| Some((atom(&text[..at])?, &text[at + 1..])));
        let keys = starts.flat_map(|(first, rest)| {
            self.keys_in(rest, &types[1..]).into_iter().map(move |rest| [first].into_iter().chain(rest).collect())
        });
        keys.collect()
    }
}
