//! Standard output and standard error, safe from control characters, closed pipes and closed terminals.

use std::borrow::Cow;
use std::io::{self, IsTerminal, Write};

use crate::diagnostic::Diagnostic;

/// Whether a terminal could take `character` for a command.
pub(super) fn is_unprintable(character: char) -> bool {
    character.is_control() && character != '\n' && character != '\t'
}

/// Escapes control characters as JSON does, so JSON stays valid.
pub(super) fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return text.into();
    }
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match is_unprintable(character) {
            true => escaped += &format!("\\u{:04x}", u32::from(character)),
            false => escaped.push(character),
        }
    }
    escaped.into()
}

/// Writes to standard output. A reader that has left, such as `head`, is no error.
pub(super) fn print(text: &str) -> Result<(), Diagnostic> {
    print_verbatim(&printable(text))
}

/// The same as [`print`], for a program that needs each byte as it is.
pub(super) fn print_verbatim(text: &str) -> Result<(), Diagnostic> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if !reader_has_left(&error, &stdout) => {
            Err(Diagnostic::error(format!("cannot write to standard output: {}", cause(&error))))
        }
        _ => Ok(()),
    }
}

/// Whether a write failed because its pipe or its terminal was closed.
#[cfg(unix)]
pub(super) fn reader_has_left(error: &io::Error, stream: &impl std::os::fd::AsFd) -> bool {
    use std::os::unix::fs::FileTypeExt;

    // A terminal that has hung up no longer answers as one, and a failing disk gives the same error.
    let is_device = || {
        let metadata = stream.as_fd().try_clone_to_owned().and_then(|own| std::fs::File::from(own).metadata());
        metadata.is_ok_and(|metadata| metadata.file_type().is_char_device())
    };
    error.kind() == io::ErrorKind::BrokenPipe || error.raw_os_error() == Some(nix::libc::EIO) && is_device()
}

#[cfg(not(unix))]
pub(super) fn reader_has_left<T>(error: &io::Error, _stream: &T) -> bool {
    error.kind() == io::ErrorKind::BrokenPipe
}

/// Writes to standard error.
pub(super) fn note(text: &str) {
    note_with_escapes(&printable(text));
}

/// Writes text to standard error whose control characters are all our own. A failure has nowhere to be reported.
pub(super) fn note_with_escapes(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Whether standard error understands escape sequences.
pub(super) fn is_interactive() -> bool {
    io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|kind| kind != "dumb")
}

/// The system's words for an error, without its number.
pub(super) fn cause(error: &io::Error) -> String {
    let text = error.to_string().to_lowercase();
    text.split(" (os error").next().unwrap_or_default().to_owned()
}
