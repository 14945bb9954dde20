//! Tells a square matrix that gives each pair in one direction from one that has gaps.

/// Which entries of a square matrix are there. The diagonal plays no part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pattern {
    /// Each pair once, on one side of the diagonal in some order of the rows.
    Triangle,
    /// The same with zeros on the other side, which may or may not mean "as on the first".
    PaddedTriangle,
    Other,
}

impl Pattern {
    /// `entry` gives a row's value in a column, if there is one.
    pub fn of(size: usize, entry: impl Fn(usize, usize) -> Option<f64>) -> Self {
        let is_full = || (0..size).all(|i| (0..size).all(|j| i == j || entry(i, j).is_some()));
        if is_triangle(size, |i, j| entry(i, j).is_some()) {
            Self::Triangle
        } else if size > 2 && is_triangle(size, |i, j| entry(i, j) != Some(0.0)) && is_full() {
            Self::PaddedTriangle
        } else {
            Self::Other
        }
    }
}

/// The rows of a triangle all have different lengths, which those of a ring of one-way streets do not.
fn is_triangle(size: usize, has: impl Fn(usize, usize) -> bool) -> bool {
    let mut is_taken = vec![false; size];
    (0..size).all(|i| {
        let others = || (0..size).filter(move |&j| j != i);
        others().all(|j| has(i, j) != has(j, i))
            && !std::mem::replace(&mut is_taken[others().filter(|&j| has(i, j)).count()], true)
    })
}
