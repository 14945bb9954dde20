//! Counts how many models had each mark, such as a kind of answer or a technique that acted on them.

use std::collections::BTreeMap;
use std::fmt;

#[derive(Default)]
pub(super) struct Census(BTreeMap<String, u64>);

impl Census {
    pub fn add(&mut self, marks: impl IntoIterator<Item = String>) {
        marks.into_iter().for_each(|mark| *self.0.entry(mark).or_default() += 1);
    }

    pub fn count(&self, mark: &str) -> u64 {
        self.0.get(mark).copied().unwrap_or(0)
    }

    /// Describes each mark that is rarer than it should be.
    pub fn shortfalls(&self, least_counts: &[(String, u64)]) -> Vec<String> {
        let rare = least_counts.iter().filter(|(mark, least)| self.count(mark) < *least);
        rare.map(|(mark, least)| format!("only {} models, not {least}, have `{mark}`", self.count(mark))).collect()
    }
}

impl fmt::Display for Census {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|(mark, count)| writeln!(f, "{count:>8}  {mark}"))
    }
}
