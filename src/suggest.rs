//! Help with the wording of diagnostics: near names, lists and excerpts.

use std::fmt::Display;

pub(crate) use crate::number::counted;

/// The candidate that a name is most likely a slip for. Of equally near ones, the first.
pub(crate) fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 64;
    let plain = |name: &str| name.to_lowercase().replace(['_', '-', ' '], "");
    let wanted = plain(name);
    let distance = |candidate: &str| {
        if candidate == name || name.len().max(candidate.len()) > LONGEST {
            return None;
        }
        let candidate = plain(candidate);
        let allowed = (wanted.chars().count().max(candidate.chars().count()) / 3).min(2);
        Some(strsim::osa_distance(&wanted, &candidate)).filter(|&distance| distance <= allowed)
    };
    let near = candidates.into_iter().filter_map(|candidate| Some((distance(candidate)?, candidate)));
    near.min_by_key(|&(distance, _)| distance).map(|(_, candidate)| candidate)
}

/// `a, b and c`, cut short if it is long.
pub(crate) fn list(items: impl IntoIterator<Item = impl Display>, conjunction: &str) -> String {
    const MOST: usize = 16;
    let mut items = items.into_iter();
    let mut words: Vec<String> = items.by_ref().take(MOST).map(|item| item.to_string()).collect();
    match items.count() {
        0 => {}
        more => words.push(format!("{more} more")),
    }
    match words.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} {conjunction} {last}", rest.join(", ")),
        _ => words.concat(),
    }
}

/// `` `a`, `b` and `c` ``.
pub(crate) fn list_names<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    list(names.into_iter().map(|name| format!("`{}`", excerpt(name))), "and")
}

/// The start of a text from a file, safe to print.
pub(crate) fn excerpt(text: &str) -> String {
    const MOST: usize = 60;
    let mut shown = String::new();
    for (position, c) in text.chars().enumerate() {
        match c {
            _ if position == MOST => return shown + "...",
            _ if c.is_control() => shown.extend(c.escape_default()),
            _ => shown.push(c),
        }
    }
    shown
}
