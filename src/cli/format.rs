//! `vrpmc fmt`.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use super::output::Output;
use super::{Exit, draw, input, terminal};
use crate::diagnostic::{Diagnostic, Source};
use crate::{syntax, text};

/// A file with a fault does not keep the others from being formatted.
pub(super) fn run(paths: &[PathBuf], check: bool) -> Exit {
    let mut exit = Exit::Success;
    for path in paths {
        let passes = format(path, check).unwrap_or_else(|errors| {
            draw::diagnostics(&errors);
            false
        });
        if !passes {
            exit = Exit::Fault;
        }
    }
    exit
}

/// Says whether the file is now formatted.
fn format(path: &Path, check: bool) -> Result<bool, Vec<Diagnostic>> {
    let one = |error| vec![error];
    let (name, bytes) = input::file(path).map_err(one)?;
    let text = text::decode(&name, &bytes).map_err(one)?;
    let formatted = syntax::format(&Source::new(&name, text.to_string()))?;
    if check && formatted != text {
        let same = text.split('\n').zip(formatted.split('\n')).take_while(|(old, new)| old == new).count();
        terminal::print(&format!("{name} is not formatted, from line {} on.\n", same + 1)).map_err(one)?;
        return Ok(false);
    }
    if !check && path == Path::new("-") {
        let print = if io::stdout().is_terminal() { terminal::print } else { terminal::print_verbatim };
        print(&formatted).map_err(one)?;
    } else if formatted != text {
        Output::prepare(path).and_then(|output| output.write(&formatted)).map_err(one)?;
    }
    Ok(true)
}
