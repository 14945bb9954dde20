//! All names of a problem in one buffer: a million variables cost no million allocations.

use std::fmt::{Display, Write};
use std::ops::Index;

use super::NameId;

/// Names as results spell them, such as `x[1,22]`.
#[derive(Clone, Debug, Default)]
pub struct Names {
    text: String,
    ends: Vec<usize>,
}

impl Names {
    pub fn add(&mut self, name: impl Display) -> NameId {
        write!(self.text, "{name}").expect("writing to a string cannot fail");
        self.ends.push(self.text.len());
        NameId::new(self.ends.len() - 1)
    }
}

impl Index<NameId> for Names {
    type Output = str;

    fn index(&self, name: NameId) -> &str {
        let start = name.index().checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.text[start..self.ends[name.index()]]
    }
}
