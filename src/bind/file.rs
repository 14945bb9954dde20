//! One data file, with what the user said about it.

use super::{ClockUnit, DecimalMark};
use crate::data::Format;

#[derive(Clone, Copy, Debug)]
pub(crate) struct File<'a> {
    pub name: &'a str,
    pub bytes: &'a [u8],
    /// The `sites` of `sites=any-name.csv`.
    pub fills: Option<&'a str>,
    pub choices: Reading,
}

/// What settles the questions that a file's content leaves open.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Reading {
    /// As `--format`.
    pub format: Option<Format>,
    /// As `--decimal`.
    pub decimal_mark: Option<DecimalMark>,
    /// As `--clock`.
    pub clock_unit: Option<ClockUnit>,
}

impl<'a> File<'a> {
    #[cfg(any(test, fuzzing))]
    pub fn new(name: &'a str, bytes: &'a [u8], format: Option<Format>) -> Self {
        Self { name, bytes, fills: None, choices: Reading { format, ..Reading::default() } }
    }

    /// The name without its folders, as the part before the last dot and the part after it.
    pub(super) fn stem_and_extension(&self) -> (&str, &str) {
        let name = self.name.rsplit(['/', '\\']).next().unwrap_or(self.name);
        name.rsplit_once('.').unwrap_or((name, ""))
    }
}
