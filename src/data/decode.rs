//! Makes a data file's text safe to show: one line ending, one form of each accent, no control characters.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::Result;
use crate::diagnostic::{Diagnostic, Source, Span};

/// What DOS editors put at the end of a file.
const END_OF_FILE_MARK: char = '\x1a';

/// `name` is printable.
pub(super) fn source_of(name: &str, bytes: &[u8]) -> Result<Source> {
    if bytes.starts_with(b"\x1f\x8b") {
        return Err(Diagnostic::error(format!("`{name}` is a compressed file, not text")));
    }
    let text = crate::text::decode(name, bytes)?;
    let text = compose(&text).trim_end_matches(END_OF_FILE_MARK).replace("\r\n", "\n").replace(['\r', '\x0c'], "\n");
    if text.trim().is_empty() {
        return Err(Diagnostic::error(format!("`{name}` is empty")));
    }
    match text.char_indices().find(|&(_, character)| is_forbidden(character)) {
        None => Ok(Source::new(name, text)),
        Some((offset, character)) => {
            let shown = format!("{}?", &text[..offset]);
            let error = Diagnostic::error(forbidden_message(character));
            let error = error.at(&Source::new(name, shown), Span::new(offset, offset + 1), "here");
            Err(error.with_help("remove it, or save the file as UTF-8 text"))
        }
    }
}

/// Joins letters and their accents, which macOS may store apart, so that texts that look alike are equal.
pub(crate) fn compose(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) { text.into() } else { text.nfc().collect() }
}

pub(super) fn forbidden_message(character: char) -> String {
    format!("the control character U+{:04X} cannot be part of a data file", character as u32)
}

/// Whether a terminal could take the character for a command.
pub(super) fn is_forbidden(character: char) -> bool {
    character.is_control() && !matches!(character, '\n' | '\t')
}

/// The text with its control characters escaped.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// A piece of a file as a message shows it: in backticks, printable and short.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((cut, _)) => format!("`{}...`", printable(&text[..cut])),
        None => format!("`{}`", printable(text)),
    }
}
