//! Finds the row of headings under any titles, and holds the rows below to its width.

use std::cmp::Reverse;

use crate::bind::Result;
use crate::bind::names::find;
use crate::bind::number::count_numbers;
use crate::data::limits::MAX_CELLS;
use crate::data::{Cell, Row, Sheet};
use crate::diagnostic::Diagnostic;
use crate::suggest::counted;

/// The header is among this many rows from the top, not counting empty ones.
const LEADING_ROWS: usize = 50;

/// A sheet without its titles.
pub(super) struct Body<'s> {
    pub sheet: &'s Sheet,
    pub header: Row<'s>,
    pub rows: Vec<Row<'s>>,
}

impl<'s> Body<'s> {
    /// Under the row that names the most `columns`, or else the fullest one without a number.
    pub fn of_table(sheet: &'s Sheet, columns: &[&str]) -> Result<Self> {
        let is_known = |cell: &Cell| find(&cell.text(), columns.iter(), |name| name).is_some();
        let ranks = sheet.rows().take(LEADING_ROWS).enumerate().map(|(position, row)| {
            let known = row.filled().filter(|(_, cell)| is_known(cell)).count();
            ((known, count_numbers(row) == 0, row.filled().count(), Reverse(position)), row)
        });
        match ranks.max_by_key(|&(rank, _)| rank) {
            Some(((0, false, ..), row)) => Err(sheet
                .error(row.place(), "this sheet has no header")
                .with_help("put a row with the names of the columns above the data")),
            Some(((.., Reverse(position)), _)) => Self::from_row(sheet, position),
            None => Err(empty(sheet)),
        }
    }

    /// Under the first row that is as full as any, but for an empty corner, or that has several numbers.
    pub fn of_matrix(sheet: &'s Sheet) -> Result<Self> {
        let leading = sheet.rows().take(LEADING_ROWS);
        let fullest = leading.clone().min_by_key(|row| Reverse(row.filled().count())).ok_or_else(|| empty(sheet))?;
        let (width, corner) = (fullest.filled().count(), fullest.filled().next().map_or(0, |(column, _)| column));
        let is_title = |row: &Row| {
            row.filled().count() + usize::from(row.get(corner).is_none()) < width && count_numbers(*row) < 2
        };
        Self::from_row(sheet, leading.take_while(is_title).count())
    }

    fn from_row(sheet: &'s Sheet, position: usize) -> Result<Self> {
        let mut rows = sheet.rows();
        let titles: Vec<_> = rows.by_ref().take(position).collect();
        let header = rows.next().ok_or_else(|| empty(sheet))?;
        let width = header.filled().count();
        let is_data = |row: &Row| count_numbers(*row) > usize::from(row.filled().count() < width);
        if let Some(row) = titles.into_iter().find(is_data) {
            let error = sheet.error(row.place(), "this row looks like data, but it stands above the header");
            let error = sheet.point(error, header.place(), "the header");
            return Err(error.with_help("move it below the header, or delete it"));
        }
        let body = Self { sheet, header, rows: rows.collect() };
        if body.rows.len().saturating_mul(header.width()) > MAX_CELLS {
            return Err(sheet.error(header.place_of(0), format!("a sheet may have {MAX_CELLS} cells at most")));
        }
        if sheet.delimiter().is_some() {
            body.check_widths()?;
        }
        Ok(body)
    }

    /// A row of another width is cut short, or has its cells under the wrong headings.
    fn check_widths(&self) -> Result<()> {
        let used = |row: Row| row.filled().next_back().map_or(0, |(column, _)| column + 1);
        let (expected, headed) = (self.header.width(), used(self.header));
        // Some programs end only the header with a delimiter, or only the rows.
        let are_alike = self.rows.windows(2).all(|pair| pair[0].width() == pair[1].width());
        let fits = |row: Row| row.width() == expected || (are_alike && row.width() >= headed && used(row) <= expected);
        let Some(row) = self.rows.iter().find(|&&row| !fits(row)) else { return Ok(()) };
        let message = format!("this row has {}, but the header has {expected}", counted(row.width(), "cell", "cells"));
        Err(self.sheet.error(row.place(), message).with_help(match row.width() < expected {
            true => "the file may be cut short; an empty cell needs its delimiter too",
            false => "a cell that holds the delimiter, such as a number with a decimal comma, needs double quotes",
        }))
    }

    /// The cells of a column that hold something.
    pub fn cells(&self, column: usize) -> impl Iterator<Item = Cell<'s>> {
        self.rows.iter().filter_map(move |row| row.get(column))
    }

    /// The leftmost column that holds something.
    pub fn first_column(&self) -> usize {
        let rows = self.rows.iter().chain([&self.header]);
        rows.filter_map(|row| row.filled().next()).map(|(column, _)| column).min().unwrap_or(0)
    }
}

fn empty(sheet: &Sheet) -> Diagnostic {
    Diagnostic::error(format!("`{}` has only empty cells", sheet.name()))
}
