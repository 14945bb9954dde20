//! CSV and TSV files. The `csv` crate gives no place for a cell, and takes a quote that is never closed.

use std::borrow::Cow;
use std::cmp::Reverse;

use super::limits::{MAX_CELLS, MAX_COLUMNS};
use super::scanner::is_number;
use super::{Result, Sheet};
use crate::diagnostic::{Diagnostic, Source, Span};

/// The likelier to be part of a cell, the later.
const DELIMITERS: [u8; 4] = *b"\t;|,";

/// How many rows decide the delimiter.
const SAMPLE: usize = 200;

pub(super) fn read(source: &Source, chosen: Option<u8>) -> Result<Sheet> {
    let (sheet, outcome) = split(source, chosen.or_else(|| delimiter(source)).unwrap_or(b','), usize::MAX);
    outcome.map(|()| sheet)
}

/// The delimiter that splits the most rows alike.
pub(super) fn delimiter(source: &Source) -> Option<u8> {
    if let Some((declared, _)) = declared_delimiter(source.text()) {
        return Some(declared);
    }
    let rows_alike = |delimiter: u8| {
        let (sheet, _) = split(source, delimiter, SAMPLE);
        let mut widths: Vec<_> = sheet.rows().filter(|row| row.filled().count() > 1).map(|row| row.width()).collect();
        widths.sort_unstable();
        Some((widths.chunk_by(usize::eq).map(<[_]>::len).max()?, delimiter))
    };
    let best = DELIMITERS.into_iter().filter_map(rows_alike).min_by_key(|&(rows, _)| Reverse(rows));
    best.map(|(_, delimiter)| delimiter)
}

/// Whether the text is plainly a sheet: a line of names, and rows of the same width under it.
pub(super) fn is_regular(source: &Source) -> bool {
    delimiter(source).is_some_and(|delimiter| {
        let (sheet, _) = split(source, delimiter, SAMPLE);
        let rows: Vec<_> = sheet.rows().collect();
        rows.len() > 1
            && !rows[0].filled().any(|(_, cell)| is_number(&cell.text()))
            && rows.iter().all(|row| row.width() == rows[0].width())
    })
}

/// The first rows, up to any fault.
fn split(source: &Source, delimiter: u8, rows: usize) -> (Sheet, Result<()>) {
    let mut splitter = Splitter { source, delimiter, cells: Vec::new(), ends: Vec::new() };
    let outcome = splitter.fill(rows);
    (Sheet::delimited(source, delimiter, splitter.cells, splitter.ends), outcome)
}

struct Splitter<'a> {
    source: &'a Source,
    delimiter: u8,
    cells: Vec<Span>,
    ends: Vec<u32>,
}

impl Splitter<'_> {
    fn fill(&mut self, rows: usize) -> Result<()> {
        let text = self.source.text();
        let mut at = declared_delimiter(text).map_or(0, |(_, line)| line.len());
        loop {
            let (cell, end) = self.next_cell(at)?;
            let too_many = |limit: usize, what: &str| {
                Err(Diagnostic::error(format!("a sheet may have {limit} {what} at most")).at(self.source, cell, "here"))
            };
            if self.cells.len() == MAX_CELLS {
                return too_many(MAX_CELLS, "cells");
            }
            if self.cells.len() - self.ends.last().map_or(0, |&end| end as usize) == MAX_COLUMNS {
                return too_many(MAX_COLUMNS, "columns");
            }
            self.cells.push(cell);
            at = end + 1;
            if text.as_bytes().get(end) != Some(&self.delimiter) {
                self.ends.push(self.cells.len() as u32);
                if at >= text.len() || self.ends.len() == rows {
                    return Ok(());
                }
            }
        }
    }

    /// The cell from `start` on, and the offset of what ends it.
    fn next_cell(&self, start: usize) -> Result<(Span, usize)> {
        let text = self.source.text();
        let end_from = |from: usize| {
            let length = text.as_bytes()[from..].iter().position(|&byte| byte == self.delimiter || byte == b'\n');
            length.map_or(text.len(), |length| from + length)
        };
        let end = end_from(start);
        let start = end - text[start..end].trim_start_matches(is_blank).len();
        if !text[start..end].starts_with('"') {
            return Ok((Span::new(start, start + text[start..end].trim_end_matches(is_blank).len()), end));
        }
        let refuse = |message: &str| {
            let error = Diagnostic::error(message).at(self.source, Span::new(start, start + 1), "it opens here");
            error.with_help("a quote inside a quoted cell is written twice")
        };
        let mut closed = start;
        while text[closed..].starts_with('"') {
            closed += 2 + text[closed + 1..].find('"').ok_or_else(|| refuse("the file ends inside a quoted cell"))?;
        }
        let end = end_from(closed);
        if !text[closed..end].chars().all(is_blank) {
            return Err(refuse("a quoted cell goes on after its closing quote"));
        }
        Ok((Span::new(start, closed), end))
    }
}

/// What a cell holds.
pub(super) fn unquote(cell: &str) -> Cow<'_, str> {
    if !cell.starts_with('"') {
        return cell.into();
    }
    let inside = cell[1..cell.len() - 1].trim_matches(is_blank);
    if inside.contains('"') { inside.replace("\"\"", "\"").into() } else { inside.into() }
}

/// The delimiter that a first line such as `sep=;` names, and that line.
fn declared_delimiter(text: &str) -> Option<(u8, &str)> {
    let line = text.split_inclusive('\n').next()?;
    match line.trim_end_matches('\n').trim_matches('"').as_bytes() {
        [b's', b'e', b'p', b'=', delimiter] if *delimiter != b'"' => Some((*delimiter, line)),
        _ => None,
    }
}

/// White space, and the invisible marks that come along when text is pasted.
pub(super) fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{feff}')
}
