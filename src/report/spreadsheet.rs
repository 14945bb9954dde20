//! The stops as a CSV file, or as a workbook with a sheet for each route.

use std::io::{Cursor, Read};

use rust_xlsxwriter::{DocProperties, Format, Workbook, Worksheet, XlsxError};

use super::stops::{Cell, Row, StopTable, UNSERVED};
use crate::diagnostic::Diagnostic;
use crate::number::{Exact, TimeOfDay};

/// By this a later run knows a workbook for one that it may replace.
const SUBJECT: &str = "The stops of a vrpmc plan";

/// Without it, Excel takes a CSV file for one in the system's own code page.
const BYTE_ORDER_MARK: char = '\u{feff}';

/// A spreadsheet program would take some texts for formulas.
pub(crate) fn inert(text: &str) -> String {
    if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text.to_owned() }
}

pub(super) fn is_csv(text: &str) -> bool {
    text.starts_with("route,graph,") && text.lines().next().is_some_and(|header| header.contains(",stop,id"))
}

pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    let properties = || {
        let mut text = String::new();
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).ok()?;
        archive.by_name("docProps/core.xml").ok()?.take(1 << 16).read_to_string(&mut text).ok().map(|_| text)
    };
    properties().is_some_and(|text| text.contains(SUBJECT))
}

impl StopTable {
    /// What `--stops` writes, unless its file ends in `.xlsx`.
    pub fn to_csv(&self) -> String {
        let spelt = |cell: &Option<Cell>| match cell {
            None => String::new(),
            Some(Cell::Text(text)) => inert(text),
            Some(Cell::Number(number)) => Exact(*number).to_string(),
            Some(Cell::Time(seconds)) => TimeOfDay(*seconds).to_string(),
        };
        let mut writer = csv::Writer::from_writer(Vec::new());
        let mut rows = self.routes.iter().flat_map(|route| &route.rows);
        let written = (writer.write_record(&self.headings))
            .and_then(|()| rows.try_for_each(|row| writer.write_record(row.cells.iter().map(spelt))));
        let bytes = written.ok().and_then(|()| writer.into_inner().ok()).expect("memory takes rows of one length");
        let text = String::from_utf8_lossy(&bytes);
        if text.is_ascii() { text.into_owned() } else { format!("{BYTE_ORDER_MARK}{text}") }
    }

    /// A workbook with a sheet for each route, and one of those who are not served. It fails past the format's limits.
    pub fn to_xlsx(&self) -> Result<Vec<u8>, Diagnostic> {
        let write = || {
            let mut workbook = Workbook::new();
            workbook.set_properties(&DocProperties::new().set_subject(SUBJECT));
            for (number, route) in (1..).zip(&self.routes) {
                fill(workbook.add_worksheet().set_name(format!("Route {number}"))?, &self.headings, &route.rows)?;
            }
            if !self.unserved.is_empty() || self.routes.is_empty() {
                fill(workbook.add_worksheet().set_name("Not served")?, &UNSERVED, &self.unserved)?;
            }
            workbook.save_to_buffer()
        };
        write().map_err(|error: XlsxError| Diagnostic::error(format!("the stops do not fit a workbook: {error}")))
    }
}

fn fill(sheet: &mut Worksheet, headings: &[impl AsRef<str>], rows: &[Row]) -> Result<(), XlsxError> {
    const WIDEST: u32 = 400;
    let (bold, wrapped, time) =
        (Format::new().set_bold(), Format::new().set_text_wrap(), Format::new().set_num_format("[hh]:mm"));
    sheet.write_row_with_format(0, 0, headings.iter().map(AsRef::as_ref), &bold)?;
    for (row, own) in (1..).zip(rows) {
        for (column, cell) in (0..).zip(&own.cells) {
            match cell {
                None => continue,
                Some(Cell::Text(text)) => sheet.write_string_with_format(row, column, text, &wrapped),
                Some(Cell::Number(number)) => sheet.write_number(row, column, *number),
                Some(Cell::Time(seconds)) => sheet.write_number_with_format(row, column, seconds / 86_400.0, &time),
            }?;
        }
    }
    sheet.set_autofit_max_width(WIDEST).autofit().set_freeze_panes(1, 0)?.set_repeat_rows(0, 0)?;
    sheet.set_landscape().set_print_fit_to_pages(1, 0).set_print_gridlines(true).set_header("&A");
    Ok(())
}
