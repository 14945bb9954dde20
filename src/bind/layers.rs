//! How each file goes over those before it.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::names::{split_unit, squash};
use super::schema::Shape;
use super::unread::SpareSheet;
use super::{Data, Entry, File, Result, Wanted, ignore_option};
use crate::check::Model;
use crate::data::{BENCHMARK, Value, printable, quoted};
use crate::diagnostic::Diagnostic;
use crate::suggest::list_names;

/// What one file adds to the data.
#[derive(Default)]
pub(super) struct Found {
    pub entries: IndexMap<String, Entry>,
    pub is_benchmark: bool,
    pub spare_sheets: Vec<SpareSheet>,
    /// The spreadsheets that fill nothing: the name of each file without its extension, and the error.
    pub idle: Vec<(String, Diagnostic)>,
}

/// What is remembered of a file.
#[derive(Clone, Debug)]
pub(super) struct Layer {
    file: String,
    stem: String,
    /// What it gave, even if a later file replaced that.
    names: Vec<(String, Kind)>,
    is_benchmark: bool,
    pub spare_sheets: Vec<SpareSheet>,
    idle: Vec<(String, Diagnostic)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Table,
    Scalar,
    Other,
}

impl Found {
    pub fn add(&mut self, name: String, entry: Entry) -> Result<()> {
        let Some(first) = self.entries.get(&name) else {
            self.entries.insert(name, entry);
            return Ok(());
        };
        Err(match (first.origin.name(), entry.origin.name(), quoted(&name)) {
            (first, second, name) if first != second => {
                Diagnostic::error(format!("both `{first}` and `{second}` give {name}"))
            }
            (.., name) => entry.repeat(entry.item.place, first.item.place, format!("{name} is given twice")),
        })
    }
}

impl Data {
    pub(super) fn add_layer(&mut self, found: Found, file: &File, wanted: &[Wanted]) -> Result<()> {
        let Found { entries, is_benchmark, spare_sheets, idle } = found;
        let names = entries.iter().map(|(name, entry)| (name.clone(), kind_of(name, entry, wanted))).collect();
        let stem = file.stem_and_extension().0.to_owned();
        let later = Layer { file: printable(file.name), stem, names, is_benchmark, spare_sheets, idle };
        if file.fills.is_none()
            && let Some(earlier) = self.layers.iter().find(|earlier| later.is_rival_of(earlier, wanted))
        {
            let message = format!("`{}` and `{}` are two instances, not parts of one", earlier.file, later.file);
            return Err(Diagnostic::error(message).with_help(
                "give one instance at a time; a later file may change some values, and `NAME=FILE` replaces a table",
            ));
        }

        self.clock_unit = file.choices.clock_unit.map(|unit| unit.0).or(self.clock_unit);
        let layer = self.layers.len();
        let plain = |name: &str| squash(split_unit(name).0);
        let mut respelt = FxHashSet::default();
        if wanted.is_empty() && layer > 0 {
            // A model would take `Capacity` and `capacity` for one name.
            let own: FxHashSet<_> = entries.keys().map(|name| plain(name)).collect();
            self.entries.retain(|name, entry| {
                let is_replaced = !entry.is_setting && !entries.contains_key(name) && own.contains(&plain(name));
                respelt.extend(is_replaced.then(|| plain(name)));
                !is_replaced
            });
        }
        for (name, entry) in entries {
            if !self.entries.get(&name).is_some_and(|entry| entry.is_setting) {
                let replaces =
                    self.entries.contains_key(&name) || (!respelt.is_empty() && respelt.contains(&plain(&name)));
                self.entries.insert(name, Entry { layer, replaces, ..entry });
            }
        }
        self.layers.push(later);
        Ok(())
    }

    /// An error for each spreadsheet that fills nothing.
    pub(crate) fn idle_sheets(&self) -> impl Iterator<Item = Diagnostic> {
        let all = self.heeded_layers().flat_map(|layer| &layer.idle);
        all.filter(|(stem, _)| !self.ignores(stem)).map(|(_, error)| error.clone())
    }

    /// The same for the other files.
    pub(crate) fn idle_files(&self, model: &Model) -> Vec<Diagnostic> {
        let declared: Vec<&str> = super::declared(model).map(|symbol| symbol.name.as_str()).collect();
        let is_idle = |layer: &&Layer| match &layer.names[..] {
            [(name, _)] if name == BENCHMARK => false,
            names => !names.iter().any(|(name, _)| name != BENCHMARK && declared.contains(&name.as_str())),
        };
        let refuse = |layer: &Layer| {
            let has = if layer.names.is_empty() { "no values".to_owned() } else { list_names(layer.names()) };
            let help = format!("it has {has}; `{}` says that this is meant", ignore_option(&layer.stem));
            Diagnostic::error(format!("`{}` fills nothing that the model declares", layer.file)).with_help(help)
        };
        self.heeded_layers().filter(|layer| layer.idle.is_empty()).filter(is_idle).map(refuse).collect()
    }

    pub(super) fn heeded_layers(&self) -> impl Iterator<Item = &Layer> {
        self.layers.iter().filter(|layer| !self.ignores(&layer.file) && !self.ignores(&layer.stem))
    }
}

fn kind_of(name: &str, entry: &Entry, wanted: &[Wanted]) -> Kind {
    match (wanted.iter().find(|wanted| wanted.name == name).map(|wanted| &wanted.shape), &entry.item.value) {
        (None, _) if !wanted.is_empty() => Kind::Other,
        (Some(Shape::Indexed), _)
        | (_, Value::Array(_) | Value::Numbers(_) | Value::Keyed(_) | Value::Matrix(_) | Value::Absent) => Kind::Other,
        (_, Value::Table(_)) => Kind::Table,
        _ => Kind::Scalar,
    }
}

impl Layer {
    fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(|(name, _)| name.as_str())
    }

    fn of_kind(&self, kind: Kind) -> impl Iterator<Item = &str> {
        self.names.iter().filter(move |(_, own)| *own == kind).map(|(name, _)| name.as_str())
    }

    /// Whether it is a whole instance again, of which the earlier file would keep nothing, or only some options.
    fn is_rival_of(&self, earlier: &Layer, wanted: &[Wanted]) -> bool {
        let own: FxHashSet<&str> = self.names().collect();
        let repeats = |name: &str| own.contains(name);
        let is_needed = |name: &&str| wanted.iter().any(|wanted| wanted.name == *name && !wanted.has_default);
        let has = |layer: &Layer, kind| layer.of_kind(kind).next().is_some();
        let repeats_scalars = has(self, Kind::Scalar)
            && has(earlier, Kind::Scalar)
            && earlier.of_kind(Kind::Scalar).filter(is_needed).all(repeats);
        (self.is_benchmark && earlier.is_benchmark)
            || (has(earlier, Kind::Table)
                && earlier.of_kind(Kind::Table).all(repeats)
                && (repeats_scalars || earlier.names().all(repeats)))
    }
}
