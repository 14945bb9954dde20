//! What the targets in `fuzz/` run. It lives here to reach what is not public, and so that the tests keep it working.

mod files;
mod models;

pub use files::data;
pub use models::model;

use crate::diagnostic::Diagnostic;
use crate::{check, lower};

/// Each place of a diagnostic can be drawn.
fn check_places(diagnostics: &[Diagnostic]) {
    for diagnostic in diagnostics {
        let text = diagnostic.0.source.as_ref().map_or("", |source| source.text());
        for (span, _) in diagnostic.0.labels.iter().chain(&diagnostic.0.fix) {
            assert!(text.get(span.range()).is_some(), "{diagnostic}: {span:?} is not in the text");
        }
    }
}

/// Lowers for a moment: the limits allow a model seconds, which would stall the search.
fn lower_briefly(model: &check::Model, data: &crate::Data) {
    let deadline = std::time::Instant::now() + std::time::Duration::from_millis(50);
    let outcome = lower::lower(model, data, &crate::Stop::default().with_deadline(Some(deadline)));
    check_places(outcome.as_ref().map_or_else(|errors| errors, |lowered| &lowered.warnings));
}

#[test]
fn the_seeds_pass() {
    for (folder, target) in [("models", model as fn(&[u8])), ("fuzz/seeds", data), ("src/data/tests/samples", data)] {
        for entry in std::fs::read_dir(format!("{}/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap() {
            let path = entry.unwrap().path();
            let name = path.file_name().unwrap().to_str().unwrap().trim_end_matches(".vrpm");
            target(&[name.as_bytes(), b"\n", &std::fs::read(&path).unwrap()].concat());
        }
    }
}
