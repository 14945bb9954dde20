//! A sum of sparse vectors that is cleared in the time it took to fill.

#[derive(Clone, Debug, Default)]
pub(crate) struct Accumulator {
    values: Vec<f64>,
    is_touched: Vec<bool>,
    touched: Vec<u32>,
}

impl Accumulator {
    pub fn new(dimension: usize) -> Self {
        Self { values: vec![0.0; dimension], is_touched: vec![false; dimension], touched: Vec::new() }
    }

    #[inline]
    pub fn add(&mut self, index: u32, value: f64) {
        if !std::mem::replace(&mut self.is_touched[index as usize], true) {
            self.touched.push(index);
        }
        self.values[index as usize] += value;
    }

    /// Empties the sum into `visit`: the entries that are not zero, in the order of their first `add`.
    #[inline]
    pub fn drain(&mut self, mut visit: impl FnMut(u32, f64)) {
        for index in self.touched.drain(..) {
            self.is_touched[index as usize] = false;
            let value = std::mem::take(&mut self.values[index as usize]);
            if value != 0.0 {
                visit(index, value);
            }
        }
    }

    /// Empties the sum into `entries`, which it replaces, by ascending index.
    pub fn drain_sorted(&mut self, entries: &mut Vec<(u32, f64)>) {
        self.touched.sort_unstable();
        entries.clear();
        self.drain(|index, value| entries.push((index, value)));
    }
}

/// Sorts terms by index, adds up those of one index and drops zeros.
pub(crate) fn merge_terms<I: Copy + Ord>(terms: &mut Vec<(I, f64)>) {
    terms.sort_by_key(|term| term.0);
    terms.dedup_by(|later, earlier| {
        let is_repeat = later.0 == earlier.0;
        if is_repeat {
            earlier.1 += later.1;
        }
        is_repeat
    });
    terms.retain(|term| term.1 != 0.0);
}

/// A well-mixed hash. Sums of such hashes find equal multisets, but prove none equal.
#[inline]
pub(crate) fn mix(value: u64) -> u64 {
    let mut bits = value.wrapping_add(0x9E37_79B9_7F4A_7C15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ (bits >> 31)
}
