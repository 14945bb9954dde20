//! `vrpmc lsp`: carries the language server's messages over standard input and output.

use std::io::{self, BufRead, Read};

use super::{Exit, Failure, terminal};
use crate::diagnostic::Diagnostic;
use crate::lsp::Server;
use crate::suggest::excerpt;

const MAX_HEADER_BYTES: u64 = 1 << 10;

/// Far above any message about a model of the largest size.
const MAX_MESSAGE_BYTES: usize = 64 << 20;

/// As the protocol asks, the exit status is 0 only after a `shutdown`.
pub(super) fn run() -> Result<Exit, Failure> {
    let (mut input, mut server) = (io::stdin().lock(), Server::default());
    let unreadable = |cause| Diagnostic::error(format!("cannot read the editor's message: {cause}"));
    while !server.has_exited()
        && let Some(message) = read_message(&mut input).map_err(unreadable)?
    {
        if let Some(reply) = server.receive(message).map(|reply| reply.to_string()) {
            terminal::print_verbatim(&format!("Content-Length: {}\r\n\r\n{reply}", reply.len()))?;
        }
    }
    Ok(if server.is_shut_down() { Exit::Success } else { Exit::Fault })
}

/// `None` if the input ends between two messages. The reader of `lsp_server` has no limit on their size, and cannot go
/// on after a faulty one.
fn read_message(input: &mut impl BufRead) -> Result<Option<Vec<u8>>, String> {
    let cause = |error: io::Error| match error.kind() {
        io::ErrorKind::UnexpectedEof => "the input ends in the middle of it".to_owned(),
        _ => terminal::cause(&error),
    };
    if input.fill_buf().map_err(cause)?.is_empty() {
        return Ok(None);
    }
    let mut length = None;
    loop {
        let mut line = String::new();
        input.take(MAX_HEADER_BYTES).read_line(&mut line).map_err(cause)?;
        match line.trim().split_once(':').filter(|_| line.ends_with('\n')) {
            Some((name, value)) if name.eq_ignore_ascii_case("content-length") => length = value.trim().parse().ok(),
            Some(_) => {}
            None if line.trim().is_empty() => break,
            None => return Err(format!("`{}` is not a header", excerpt(line.trim()))),
        }
    }
    let length = length.filter(|&length| length <= MAX_MESSAGE_BYTES);
    let length = length.ok_or(format!("it needs a `Content-Length` of at most {MAX_MESSAGE_BYTES}"))?;
    let mut message = vec![0; length];
    input.read_exact(&mut message).map_err(cause)?;
    Ok(Some(message))
}
