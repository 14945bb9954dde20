//! A worksheet as typed cells.

use calamine::{DataRef, Dimensions, ExcelDateTime, XlsxFormulaMetadata};

use super::{Workbook, unreadable};
use crate::data::decode::{compose, forbidden_message, is_forbidden, printable};
use crate::data::delimited::is_blank;
use crate::data::limits::{MAX_CELLS, MAX_FILE_BYTES};
use crate::data::{Cell, Place, Result, Sheet};
use crate::diagnostic::Diagnostic;
use crate::suggest::excerpt;

/// A cell that holds something, after its row and its column.
type Placed = ((u32, u32), Cell<'static>);

impl Workbook<'_> {
    /// `None` if it holds nothing.
    pub fn sheet(&mut self, sheet: &str) -> Result<Option<Sheet>> {
        let name = self.name_of(sheet);
        let mut cells = self.cells(sheet, usize::MAX)?;
        if cells.is_empty() {
            return Ok(None);
        }
        let merged = self.xlsx.merge_cells_by_sheet_name(sheet).map_err(|error| unreadable(&name, error))?;
        self.repeat_down(&mut cells, &merged).ok_or_else(|| too_large(&name))?;
        let control = cells.iter().find_map(|((row, column), cell)| match cell {
            Cell::Text(text) => Some((*row, *column, text.chars().find(|&character| is_forbidden(character))?)),
            _ => None,
        });
        if control.is_some() {
            cells.iter_mut().for_each(|(_, cell)| *cell = Cell::Text(printable(&cell.text()).into()));
        }
        let sheet = self.lay_out(name, cells)?;
        match control {
            Some((row, column, character)) => {
                Err(sheet.error(Place::Cell { row, column }, forbidden_message(character)))
            }
            None => Ok(Some(sheet)),
        }
    }

    /// The start of a sheet, to tell what it is about. `None` if it cannot be read.
    pub fn glimpse(&mut self, sheet: &str) -> Option<Sheet> {
        const CELLS: usize = 2_000;
        let cells = self.cells(sheet, CELLS).ok()?;
        self.lay_out(self.name_of(sheet), cells).ok()
    }

    fn name_of(&self, sheet: &str) -> String {
        format!("{}[{}]", self.name, excerpt(sheet))
    }

    /// The first `most` cells that hold something, in order.
    fn cells(&mut self, sheet: &str, most: usize) -> Result<Vec<Placed>> {
        let name = self.name_of(sheet);
        let mut cells = Vec::new();
        let mut reader = self.xlsx.worksheet_cells_reader(sheet).map_err(|error| unreadable(&name, error))?;
        while cells.len() < most
            && let Some(record) = reader.next_cell_with_formula_metadata().map_err(|error| unreadable(&name, error))?
        {
            // Such a program stores 0 for each formula.
            let is_placeholder =
                self.awaits_calculation && matches!(record.value, DataRef::Int(0) | DataRef::Float(0.0));
            let cell = match &record.formula {
                Some(formula) if is_placeholder || record.value == DataRef::Empty => Some(uncalculated(formula)),
                _ => typed(&record.value),
            };
            let Some(cell) = cell else { continue };
            self.bytes_left = self.bytes_left.checked_sub(text_bytes(&cell)).ok_or_else(|| too_large(&name))?;
            cells.push((record.pos, cell));
            if cells.len() > self.cells_left {
                return Err(too_large(&name));
            }
        }
        cells.sort_by_key(|&(position, _)| position);
        Ok(cells)
    }

    /// Gives the value of merged cells to each of their rows that holds something else. `None` past the limits.
    fn repeat_down(&mut self, cells: &mut Vec<Placed>, merged: &[Dimensions]) -> Option<()> {
        let mut rows: Vec<u32> = cells.iter().map(|&((row, _), _)| row).collect();
        rows.dedup();
        let given = cells.len();
        for region in merged {
            let Ok(top) = cells[..given].binary_search_by_key(&region.start, |&(position, _)| position) else {
                continue;
            };
            let cell = cells[top].1.clone();
            let below = &rows[rows.partition_point(|&row| row <= region.start.0)..];
            for &row in below.iter().take_while(|&&row| row <= region.end.0) {
                self.bytes_left = self.bytes_left.checked_sub(text_bytes(&cell))?;
                cells.push(((row, region.start.1), cell.clone()));
            }
            if cells.len() > self.cells_left {
                return None;
            }
        }
        cells.sort_by_key(|&(position, _)| position);
        Some(())
    }

    /// The empty cells and rows before others count against the limit too.
    fn lay_out(&mut self, name: String, mut placed: Vec<Placed>) -> Result<Sheet> {
        placed.dedup_by_key(|&mut (position, _)| position);
        let rows = || placed.chunk_by(|(a, _), (b, _)| a.0 == b.0).map(|row| row[row.len() - 1].0);
        let size: usize = rows().map(|(_, last)| last as usize + 1).sum();
        let empty_rows = rows().next_back().map_or(0, |(row, _)| row as usize + 1 - rows().count());
        self.cells_left = self.cells_left.checked_sub(size + empty_rows).ok_or_else(|| too_large(&name))?;

        let (mut cells, mut ends) = (Vec::with_capacity(size), Vec::new());
        for ((row, column), cell) in placed {
            ends.resize(row as usize, cells.len() as u32);
            cells.resize(ends.last().map_or(0, |&end| end as usize) + column as usize, None);
            cells.push(Some(cell));
        }
        ends.push(cells.len() as u32);
        Ok(Sheet::typed(name, cells, ends))
    }
}

fn too_large(name: &str) -> Diagnostic {
    let limits = format!("{MAX_CELLS} cells or {} MiB of text", MAX_FILE_BYTES >> 20);
    Diagnostic::error(format!("`{name}` takes the workbook past the limit of {limits}"))
}

fn text_bytes(cell: &Cell) -> usize {
    if let Cell::Text(text) | Cell::Formula(text) = cell { text.len() } else { 0 }
}

fn uncalculated(formula: &XlsxFormulaMetadata) -> Cell<'static> {
    Cell::Formula(match formula {
        XlsxFormulaMetadata::Normal { formula } | XlsxFormulaMetadata::Shared { formula, .. } => {
            format!("={}", printable(formula)).into()
        }
        _ => "=...".into(),
    })
}

fn typed(value: &DataRef) -> Option<Cell<'static>> {
    match value {
        DataRef::Int(number) => Some(Cell::Number(*number as f64)),
        DataRef::Float(number) if number.is_finite() => Some(Cell::Number(as_shown(*number))),
        DataRef::Float(_) => text("#NUM!"),
        DataRef::Bool(truth) => Some(Cell::Bool(*truth)),
        DataRef::DateTime(time) => time_or_date(time),
        DataRef::SharedString(words) => text(words),
        DataRef::String(words) | DataRef::DateTimeIso(words) | DataRef::DurationIso(words) => text(words),
        DataRef::Error(error) => text(&error.to_string()),
        DataRef::Empty => None,
    }
}

/// A spreadsheet shows 15 digits, so to its user `3.0000000000000004` is whole.
fn as_shown(number: f64) -> f64 {
    if (number - number.round()).abs() < 1e-15 * number.abs() { number.round() } else { number }
}

/// A spreadsheet counts time in days.
fn time_or_date(time: &ExcelDateTime) -> Option<Cell<'static>> {
    const LAST_DAY: f64 = 2_958_465.0;
    let days = time.as_f64();
    if !(0.0..=LAST_DAY).contains(&days) {
        return text("#NUM!");
    }
    if time.is_datetime() && days > 1.0 {
        let (year, month, day, hour, minute, ..) = time.to_ymd_hms_milli();
        return text(format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}").trim_end_matches(" 00:00"));
    }
    Some(Cell::Time((days * 86_400_000.0).round() / 1000.0))
}

fn text(words: &str) -> Option<Cell<'static>> {
    let line = compose(words.trim_matches(is_blank)).replace("\r\n", " ").replace(['\r', '\n', '\x0b', '\x0c'], " ");
    (!line.is_empty()).then(|| Cell::Text(line.into()))
}
