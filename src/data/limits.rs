//! The limits on data, far above real use. `docs/limits.md` states them.

/// The most bytes of a data file, and of all that a workbook unpacks to.
pub const MAX_FILE_BYTES: usize = 256 << 20;

/// Of one table in a benchmark file.
pub(crate) const MAX_ROWS: usize = 1_000_000;

/// Of one matrix, and of all the values in one JSON file.
pub(super) const MAX_VALUES: usize = 25_000_000;

/// Of one CSV file or one workbook, with the empty ones before others.
pub(crate) const MAX_CELLS: usize = 10_000_000;

/// Of one sheet: as many as Excel has.
pub(super) const MAX_COLUMNS: usize = 16_384;

/// Of one workbook.
pub(super) const MAX_SHEETS: usize = 1_000;

/// Of a workbook's styles once unpacked. They take many times as much in memory.
pub(super) const MAX_STYLE_BYTES: usize = 8 << 20;

/// Of arrays and objects in JSON.
pub(super) const MAX_DEPTH: usize = 32;
