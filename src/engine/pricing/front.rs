//! The labels at one vertex, sorted by cost, as parallel arrays of what rejects a comparison fastest.

use super::kernel::{LANES, MAX_VALUES};

pub(super) const COST: usize = 0;
pub(super) const NG: usize = 1;
pub(super) const STATES: usize = 2;
const LABEL: usize = 3;
pub(super) const VALUES: usize = 4;

/// What the filter sees of a label. Rounding to `f32` is monotone, so it loses no dominator.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub cost: f32,
    pub ng: u32,
    pub states: u32,
    pub label: u32,
    pub values: [f32; MAX_VALUES],
}

/// Each array holds the labels in `start..end`, then one block of padding at infinite cost.
/// It grows downward, because new labels tend to be cheap: an insertion moves only what its scan has just read.
#[derive(Clone, Debug, Default)]
pub(super) struct Front {
    start: usize,
    end: usize,
    words: Vec<u32>,
}

impl Front {
    #[inline]
    pub fn len(&self) -> usize {
        self.end - self.start
    }

    /// One of the arrays, with its padding.
    #[inline(always)]
    pub fn array(&self, which: usize) -> &[u32] {
        &self.words[which * (self.end + LANES)..][self.start..self.end + LANES]
    }

    /// The first `count` arrays as one slice, and the distance from each to the next.
    #[inline(always)]
    pub fn arrays(&self, count: usize) -> (&[u32], usize) {
        (&self.words[self.start..count * (self.end + LANES)], self.end + LANES)
    }

    #[inline(always)]
    pub fn label(&self, position: usize) -> usize {
        self.words[LABEL * (self.end + LANES) + self.start + position] as usize
    }

    pub fn labels(&self) -> impl Iterator<Item = usize> {
        (0..self.len()).map(|position| self.label(position))
    }

    /// Raises the numbers of the labels from `first` on.
    pub fn shift_labels(&mut self, first: u32, by: u32) {
        if self.end > 0 {
            let labels = &mut self.words[LABEL * (self.end + LANES)..][self.start..self.end];
            labels.iter_mut().for_each(|label| *label += if *label >= first { by } else { 0 });
        }
    }

    /// Inserts an entry, of whose values the first `values` are kept.
    pub fn insert(&mut self, entry: Entry, values: usize) {
        let arrays = VALUES + values;
        if self.start == 0 {
            self.grow(arrays);
        }
        let cheaper = self.array(COST)[..self.len()].partition_point(|&cost| f32::from_bits(cost) < entry.cost);
        let [a, b, c, d] = entry.values.map(f32::to_bits);
        let words = [entry.cost.to_bits(), entry.ng, entry.states, entry.label, a, b, c, d];
        for (array, word) in self.words.chunks_exact_mut(self.end + LANES).zip(words) {
            array.copy_within(self.start..self.start + cheaper, self.start - 1);
            array[self.start - 1 + cheaper] = word;
        }
        self.start -= 1;
    }

    #[cold]
    fn grow(&mut self, arrays: usize) {
        let len = self.len();
        let end = 3 * self.end + if self.end == 0 { 8 } else { 16 };
        let mut words = vec![f32::INFINITY.to_bits(); arrays * (end + LANES)];
        for (which, array) in words.chunks_exact_mut(end + LANES).enumerate().filter(|_| len > 0) {
            array[end - len..end].copy_from_slice(&self.array(which)[..len]);
        }
        *self = Self { start: end - len, end, words };
    }
}
