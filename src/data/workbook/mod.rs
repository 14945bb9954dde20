//! xlsx workbooks, whose sheets are read one by one as they are asked for.

mod archive;
mod cells;

use std::fmt::Display;
use std::io::Cursor;

use calamine::{Reader, SheetType, Xlsx};

use super::Result;
use super::limits::{MAX_CELLS, MAX_FILE_BYTES, MAX_SHEETS};
use crate::diagnostic::Diagnostic;
use crate::suggest::excerpt;

/// The start of a zip archive, and of the container of `.xls` files and of encrypted workbooks.
const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";

pub(crate) struct Workbook<'a> {
    pub name: String,
    /// The names of its sheets, without charts.
    pub sheets: Vec<String>,
    xlsx: Xlsx<Cursor<&'a [u8]>>,
    /// Whether the program that wrote it left its formulas for the next one to work out.
    awaits_calculation: bool,
    /// What its sheets may still take. A few bytes of it can stand for many cells or for much text.
    cells_left: usize,
    bytes_left: usize,
}

pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

impl<'a> Workbook<'a> {
    /// `name` is printable.
    pub(super) fn open(name: String, bytes: &'a [u8]) -> Result<Self> {
        if bytes.starts_with(COMPOUND_FILE) {
            let error = Diagnostic::error(format!("`{name}` is an old `.xls` workbook, or one with a password"));
            return Err(error.with_help("save it as `.xlsx`, without a password"));
        }
        archive::check(&name, bytes)?;
        let xlsx = Xlsx::new(Cursor::new(bytes)).map_err(|error| unreadable(&name, error))?;
        let sheets = xlsx.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        let sheets: Vec<String> = sheets.map(|sheet| sheet.name.clone()).collect();
        let awaits_calculation = archive::awaits_calculation(bytes);
        match sheets.len() {
            0 => Err(unreadable(&name, "it has no worksheet")),
            1..=MAX_SHEETS => {
                Ok(Self { name, sheets, xlsx, awaits_calculation, cells_left: MAX_CELLS, bytes_left: MAX_FILE_BYTES })
            }
            _ => Err(Diagnostic::error(format!("`{name}` has more than the limit of {MAX_SHEETS} sheets"))),
        }
    }
}

fn unreadable(name: &str, cause: impl Display) -> Diagnostic {
    let cause = excerpt(&cause.to_string());
    Diagnostic::error(format!("`{name}` cannot be read as an xlsx workbook: {cause}"))
        .with_help("it may be cut short or in another format, such as `.ods` or `.zip`; save it as `.xlsx` or as CSV")
}
