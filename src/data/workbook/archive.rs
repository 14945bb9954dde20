//! Looks at a workbook as a zip archive, before anything keeps what it holds.

use std::io::{self, Cursor, Read};

use zip::ZipArchive;

use super::unreadable;
use crate::data::Result;
use crate::data::limits::{MAX_FILE_BYTES, MAX_STYLE_BYTES};
use crate::diagnostic::Diagnostic;

/// Refuses one that is damaged or unpacks to too much. The sizes that an archive states may be false.
pub(super) fn check(name: &str, bytes: &[u8]) -> Result<()> {
    let too_large = |what: &str, limit: usize| {
        Diagnostic::error(format!("{what} to more than the limit of {} MiB", limit >> 20))
            .with_help("copy the sheets that the model needs to a new workbook, or save them as CSV")
    };
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|error| unreadable(name, error))?;
    let mut left = MAX_FILE_BYTES as u64;
    for position in 0..archive.len() {
        let part = archive.by_index(position).map_err(|error| unreadable(name, error))?;
        let is_styles = part.name_raw().to_ascii_lowercase().ends_with(b"styles.xml");
        let size = io::copy(&mut part.take(left + 1), &mut io::sink()).map_err(|error| unreadable(name, error))?;
        left = left.checked_sub(size).ok_or_else(|| too_large(&format!("`{name}` unpacks"), MAX_FILE_BYTES))?;
        if is_styles && size > MAX_STYLE_BYTES as u64 {
            return Err(too_large(&format!("the styles of `{name}` unpack"), MAX_STYLE_BYTES));
        }
    }
    Ok(())
}

/// Whether `fullCalcOnLoad` is set, which calamine does not tell.
pub(super) fn awaits_calculation(bytes: &[u8]) -> bool {
    let is_set = || {
        let mut archive = ZipArchive::new(Cursor::new(bytes)).ok()?;
        let xml = io::read_to_string(archive.by_name("xl/workbook.xml").ok()?).ok()?;
        let (_, value) = xml.split_once("fullCalcOnLoad")?;
        Some(value.trim_start_matches(['=', ' ', '"', '\'']).starts_with(['1', 't']))
    };
    is_set().unwrap_or(false)
}
