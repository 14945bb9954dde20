//! A batch of sparse rows or columns in the layout that Clp reads.

use std::ffi::c_int;

use super::ffi::RawVectors;

#[derive(Clone, Debug)]
pub(crate) struct Vectors {
    starts: Vec<c_int>,
    indices: Vec<c_int>,
    values: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    cost: Vec<f64>,
}

impl Default for Vectors {
    fn default() -> Self {
        Self { starts: vec![0], indices: vec![], values: vec![], lower: vec![], upper: vec![], cost: vec![] }
    }
}

impl Vectors {
    /// Adds a vector whose entries have distinct indices. A row's cost is ignored.
    pub fn push(&mut self, (lower, upper): (f64, f64), cost: f64, entries: impl IntoIterator<Item = (u32, f64)>) {
        for (index, value) in entries {
            self.indices.push(index as c_int);
            self.values.push(value);
        }
        self.starts.push(c_int::try_from(self.indices.len()).expect("Clp takes at most 2^31 entries"));
        self.lower.push(finite(lower));
        self.upper.push(finite(upper));
        self.cost.push(cost);
    }

    pub fn len(&self) -> usize {
        self.cost.len()
    }

    /// The view for the shim, after the check that keeps Clp within its arrays.
    pub(super) fn raw(&self, dimension: usize) -> RawVectors {
        assert!(self.indices.iter().all(|&index| (index as usize) < dimension), "an entry lies outside the LP");
        RawVectors {
            count: self.len() as c_int,
            starts: self.starts.as_ptr(),
            indices: self.indices.as_ptr(),
            values: self.values.as_ptr(),
            lower: self.lower.as_ptr(),
            upper: self.upper.as_ptr(),
            cost: self.cost.as_ptr(),
        }
    }
}

/// COIN-OR's infinity is the largest finite number.
pub(super) fn finite(bound: f64) -> f64 {
    bound.clamp(f64::MIN, f64::MAX)
}
