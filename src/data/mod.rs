//! Reads data files into named values or into sheets of typed cells. What they mean to a model is for `bind` to say.

mod decode;
mod delimited;
mod format;
mod formats;
mod keywords;
pub(crate) mod limits;
mod memory;
mod place;
mod recognise;
mod rules;
mod scanner;
mod sheet;
mod tables;
#[cfg(any(test, fuzzing))]
pub(crate) mod test_workbooks;
#[cfg(test)]
pub(crate) mod tests;
mod value;
mod workbook;

pub(crate) use decode::{compose, printable, quoted};
pub use format::Format;
pub use limits::MAX_FILE_BYTES;
pub use memory::Input;
pub(crate) use memory::{contents_of, sheet_of};
pub(crate) use place::{Origin, Place};
pub(crate) use recognise::{Content, Hints, read};
pub(crate) use rules::rules_of;
pub(crate) use sheet::{Cell, Row, Sheet};
pub(crate) use value::*;
pub(crate) use workbook::Workbook;

type Result<T> = std::result::Result<T, crate::diagnostic::Diagnostic>;

/// The named values of one file.
pub(crate) type Contents = indexmap::IndexMap<String, Item>;

/// The name that every reader of a benchmark format sets to true.
pub(crate) const BENCHMARK: &str = "benchmark";
