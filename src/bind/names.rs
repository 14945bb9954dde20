//! From the names that people give files, sheets, columns and keys to the names of a model.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use crate::unit::Unit;

/// Only the letters and digits of a name, in lower case and in their plain forms.
pub(super) fn squash(name: &str) -> String {
    name.nfkc().filter(|character| character.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// A heading without what stands in brackets at its end, and that.
pub(super) fn split_unit(heading: &str) -> (&str, &str) {
    let parts = heading.trim_end().strip_suffix([')', ']', '）']).and_then(|rest| rest.rsplit_once(['(', '[', '（']));
    parts.filter(|(name, _)| !name.is_empty()).map_or((heading, ""), |(name, unit)| (name.trim(), unit.trim()))
}

pub(super) fn unit_in(heading: &str) -> Option<Unit> {
    Unit::parse(split_unit(heading).1)
}

/// The same for a matrix's corner or its column of values, which may be just `km`. A lone `d` or `t` is a name.
pub(super) fn unit_of_values(heading: &str) -> Option<Unit> {
    unit_in(heading).or_else(|| Unit::parse(heading).filter(|_| heading.len() > 1 || heading == "h"))
}

/// `Fuel Capacity (l)` as `fuel_capacity`.
pub(super) fn plain_name(heading: &str) -> String {
    let words = split_unit(heading).0.split(|character: char| !character.is_alphanumeric());
    let name = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_").to_lowercase();
    if name.is_empty() { heading.to_owned() } else { name }
}

/// `numVehicles (max)` as `num` and `vehicles`.
pub(super) fn words(heading: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut before = ' ';
    for character in split_unit(heading).0.nfkc() {
        if (before.is_lowercase() && character.is_uppercase()) || before.is_numeric() != character.is_numeric() {
            spaced.push(' ');
        }
        spaced.push(if character.is_alphanumeric() { character } else { ' ' });
        before = character;
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

/// The candidate that a heading names. The exact spelling decides between those that differ only in letter case.
pub(super) fn find<T>(heading: &str, candidates: impl Iterator<Item = T>, name: impl Fn(&T) -> &str) -> Option<T> {
    let heading = split_unit(heading).0;
    let squashed = squash(heading);
    let alike = candidates.filter(|candidate| squash(name(candidate)) == squashed && !squashed.is_empty());
    alike.min_by_key(|candidate| name(candidate) != heading)
}

/// The text with one plain space for each run of white space, such as a no-break space, and none at its ends.
pub(super) fn plain_spaces(text: &str) -> Cow<'_, str> {
    let is_plain = text.split(' ').all(|word| !word.is_empty() && !word.contains(char::is_whitespace));
    if is_plain { text.into() } else { text.split_whitespace().collect::<Vec<_>>().join(" ").into() }
}
