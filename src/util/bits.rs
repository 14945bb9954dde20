//! Rows of bits in one array.

#[derive(Clone, Debug, Default)]
pub(crate) struct BitRows {
    words: usize,
    bits: Vec<u64>,
}

impl BitRows {
    pub fn new(rows: usize, width: usize) -> Self {
        let words = width.div_ceil(64);
        Self { words, bits: vec![0; rows * words] }
    }

    #[inline]
    pub fn insert(&mut self, row: usize, bit: usize) {
        self.bits[row * self.words + bit / 64] |= 1 << (bit % 64);
    }

    #[inline]
    pub fn contains(&self, row: usize, bit: usize) -> bool {
        self.bits[row * self.words + bit / 64] >> (bit % 64) & 1 != 0
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[u64] {
        &self.bits[row * self.words..][..self.words]
    }

    /// Appends a copy of a row.
    pub fn repeat(&mut self, row: usize) {
        self.bits.extend_from_within(row * self.words..(row + 1) * self.words);
    }

    /// Visits the bits that two rows share.
    #[inline]
    pub fn for_shared(&self, a: usize, b: usize, mut visit: impl FnMut(usize)) {
        for (word, (a, b)) in self.row(a).iter().zip(self.row(b)).enumerate() {
            ones(a & b).for_each(|bit| visit(64 * word + bit));
        }
    }
}

/// The positions of the set bits, ascending.
#[inline(always)]
pub(crate) fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        position
    })
}

/// The same for a double word.
#[inline(always)]
pub(crate) fn wide_ones(bits: u128) -> impl Iterator<Item = usize> {
    ones(bits as u64).chain(ones((bits >> 64) as u64).map(|position| 64 + position))
}

/// The sum of the values at the positions of the ones.
#[inline]
pub(crate) fn sum_at_ones(values: &[f64], bits: u128) -> f64 {
    wide_ones(bits).map(|position| values[position]).sum()
}
