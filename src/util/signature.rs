//! Tells whether two paths add the same to some rows, exactly and whatever the order of their terms.

use crate::util::sparse::mix;

/// So many times one unit in one row. The unit is 1 for a whole value, so that 1 + 1 is seen to equal 2, and otherwise
/// the value's size. Counts add up with no round-off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Entry {
    row: u64,
    unit: u64,
    count: i64,
}

impl Entry {
    pub fn new(row: u64, value: f64) -> Self {
        let unit = if value == value.trunc() && value.abs() < f64::from(i32::MAX) { 1.0 } else { value.abs() };
        Self { row, unit: unit.to_bits(), count: (value / unit) as i64 }
    }

    pub fn negated(self) -> Self {
        Self { count: -self.count, ..self }
    }

    /// Equal sums of entries have equal wrapping sums of this. The converse is only likely: confirm it by `add_up`.
    pub fn hash(self) -> u64 {
        (mix(mix(self.row) ^ self.unit) | 1).wrapping_mul(self.count as u64)
    }
}

/// Brings a sum of entries into the one form that all equal sums have. That of zero is empty.
pub(crate) fn add_up(entries: &mut Vec<Entry>) {
    entries.sort_unstable();
    entries.dedup_by(|later, earlier| {
        let is_repeat = (later.row, later.unit) == (earlier.row, earlier.unit);
        earlier.count += if is_repeat { later.count } else { 0 };
        is_repeat
    });
    entries.retain(|entry| entry.count != 0);
}
