//! What data means to a model: which name fills what, how sheets are laid out, what a cell says, and what is refused.
//! Files of every format come through here, so the rules are the same for all.

mod agreement;
mod cell;
mod changes;
mod clocks;
mod convert;
mod coordinates;
mod file;
mod json;
mod layers;
mod layout;
mod likeness;
mod names;
mod number;
mod osrm;
mod rows;
mod rules;
mod schema;
mod sheet;
#[cfg(test)]
mod tests;
mod texts;
mod triangle;
mod unread;
mod write;

use std::sync::Arc;

use indexmap::IndexMap;
use itertools::{Either, Itertools};

pub(crate) use self::agreement::{Stated, disagreements};
pub(crate) use self::changes::{Change, amended_tables};
pub(crate) use self::clocks::clocks;
pub(crate) use self::convert::{
    CellUnits, describe, is_struck_out, misfit, number_as, number_of, seconds_of_clock, text_of, truth_of,
};
pub(crate) use self::file::File;
pub use self::file::Reading;
pub(crate) use self::layout::{Axes, Layout};
pub(crate) use self::likeness::closest;
pub use self::number::{ClockUnit, DecimalMark};
pub(crate) use self::osrm::Waypoints;
pub(crate) use self::rows::{Column, Rows};
pub(crate) use self::rules::unread_rules;
#[cfg(test)]
pub(crate) use self::schema::Shape;
pub(crate) use self::schema::{Wanted, declared, is_table, wanted};
pub(crate) use self::texts::Texts;
pub(crate) use self::triangle::Pattern;
pub(crate) use self::unread::{SpareColumn, meant_for_defaults};
use crate::data::{self, Content, Format, Hints, Input, Item, Origin, Place, compose, printable};
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::unit::Unit;

type Result<T> = std::result::Result<T, Diagnostic>;

/// The named values of one or more data files.
#[derive(Clone, Debug, Default)]
pub struct Data {
    /// By the model's name for each, where it has one.
    pub(crate) entries: IndexMap<String, Entry>,
    /// In the order in which they were read.
    layers: Vec<layers::Layer>,
    ignored: Vec<String>,
    /// That of `--clock`, which holds for `--set` too.
    pub(crate) clock_unit: Option<Unit>,
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub item: Item,
    pub origin: Origin,
    /// The one that its name states.
    pub unit: Option<Unit>,
    /// The rules of a benchmark file that it holds: its own name, or each `table.column`.
    rules: Vec<String>,
    /// The name of its file, if it is that file's only sheet.
    file: Option<String>,
    /// Which file it came from, counted from 0; a later one replaces an earlier one's entry.
    pub layer: usize,
    /// Whether an earlier file had an entry of this name.
    pub replaces: bool,
    /// From `--set`: the model must declare it, and it beats every file.
    pub is_setting: bool,
    /// Where the rows and the columns of an OSRM table are.
    pub waypoints: Option<Arc<Waypoints>>,
    /// The cells that `--set` has changed, each with its setting.
    changed: Vec<(Place, Entry)>,
}

impl Entry {
    fn new(item: Item, origin: Origin, unit: Option<Unit>) -> Self {
        Self {
            item,
            origin,
            unit,
            rules: Vec::new(),
            file: None,
            layer: 0,
            replaces: false,
            is_setting: false,
            waypoints: None,
            changed: Vec::new(),
        }
    }

    pub fn is_sheet(&self) -> bool {
        matches!(self.origin, Origin::Sheet(_))
    }

    pub fn error(&self, place: Place, message: impl Into<String>) -> Diagnostic {
        match self.changed.iter().find(|own| own.0 == place) {
            Some((_, setting)) => setting.error(setting.item.place, message),
            None => self.origin.error(place, message),
        }
    }

    /// An error about the second of two things.
    pub fn repeat(&self, second: Place, first: Place, message: impl Into<String>) -> Diagnostic {
        self.origin.point(self.error(second, message), first, "the first")
    }
}

impl Data {
    /// Adds one file as a new layer. `wanted` is empty if there is no model.
    pub(crate) fn read(&mut self, file: &File, wanted: &[Wanted]) -> Result<()> {
        let (stem, extension) = file.stem_and_extension();
        if !extension.is_empty() && (self.ignores(file.name) || self.ignores(&format!("{stem}.{extension}"))) {
            return Ok(());
        }
        let hints = Hints {
            format: file.choices.format,
            is_assigned: file.fills.is_some(),
            is_named: sheet::is_named(stem, wanted),
            extension,
            is_wanted: &|name| wanted.iter().any(|wanted| wanted.covers(name)),
        };
        let found = match data::read(file.name, file.bytes, &hints)? {
            Content::Named { contents, source, format } => json::read(contents, &source, format, file, wanted)?,
            Content::Sheet(sheet) => sheet::read_lone(sheet, file, wanted, self)?,
            Content::Workbook(mut workbook) => sheet::read_workbook(&mut workbook, file, wanted, self)?,
        };
        self.add_layer(found, file, wanted)
    }

    /// Adds values from memory as a new layer. Frames follow the rules of sheets, and all else those of JSON.
    pub(crate) fn read_values(&mut self, file: &File, values: Vec<(String, Input)>, wanted: &[Wanted]) -> Result<()> {
        let (frames, others): (Vec<_>, Vec<_>) = values.into_iter().partition_map(|(name, input)| match input {
            Input::Frame(columns) => Either::Left((name, columns)),
            other => Either::Right((name, other)),
        });
        let (contents, source) = data::contents_of(file.name, others)?;
        let mut found = json::read(contents, &source, Format::Json, file, wanted)?;
        for (name, columns) in frames.into_iter().filter(|(name, _)| !self.ignores(name)) {
            sheet::read_frame(&mut found, data::sheet_of(&name, columns)?, &name, wanted, file.choices)?;
        }
        self.add_layer(found, file, wanted)
    }

    /// Sets a scalar, or the cell `TABLE.ID.COLUMN`, as `--set NAME=VALUE` does. It beats every file.
    pub fn set(&mut self, name: &str, value: &str) {
        let (name, value) = (printable(&compose(name)), printable(&compose(value)));
        let text = format!("{name}={value}");
        let item = Item { place: Span::new(name.len() + 1, text.len()).into(), value: cell::setting(&value) };
        let entry = Entry::new(item, Origin::Text(Source::new("--set", text)), None);
        self.entries.insert(name, Entry { layer: usize::MAX, is_setting: true, ..entry });
    }

    /// Says that a column, scalar, sheet or file is meant to be left out, as `--ignore NAME` does.
    pub fn ignore(&mut self, name: &str) {
        self.ignored.push(names::squash(name));
    }

    /// Everything that was read, as JSON that gives the same problem when it is read again. A value that would be
    /// refused is written as `{"unclear": ...}`, which is refused too.
    pub fn to_json(&self) -> String {
        write::to_json(self).0
    }

    /// The same, or the error for a value that only the files can settle.
    pub(crate) fn to_clear_json(&self) -> Result<String> {
        let (json, doubt) = write::to_json(self);
        doubt.map_or(Ok(json), Err)
    }

    /// What the data gives for a table or a param.
    pub(crate) fn entry(&self, name: &str) -> Option<&Entry> {
        self.entries
            .get(name)
            .filter(|entry| !entry.item.value.is_absent() && (entry.is_setting || !self.ignores(name)))
    }

    /// With or without the unit at its end.
    pub(crate) fn ignores(&self, name: &str) -> bool {
        !self.ignored.is_empty()
            && [name, names::split_unit(name).0].iter().any(|name| self.ignored.contains(&names::squash(name)))
    }

    fn ignores_column(&self, table: &str, heading: &str) -> bool {
        self.ignores(heading) || self.ignores(&format!("{table}.{heading}"))
    }
}

/// The option that leaves something out, as a shell takes it.
pub(crate) fn ignore_option(name: &str) -> String {
    let name = crate::suggest::excerpt(name);
    let is_plain = name.chars().all(|character| character.is_alphanumeric() || "_.-/".contains(character));
    if is_plain { format!("--ignore {name}") } else { format!("--ignore \"{name}\"") }
}
