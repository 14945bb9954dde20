//! The checker's errors and warnings, and its suggestions as quick fixes.

use gen_lsp_types::{self as lsp, CodeAction, CodeActionKind, DiagnosticRelatedInformation, DiagnosticSeverity, Range};

use super::document::Document;
use super::protocol::Client;
use crate::diagnostic::{Diagnostic, Span};

pub(super) fn all(document: &Document, client: Client) -> Vec<lsp::Diagnostic> {
    document.diagnostics.iter().map(|diagnostic| convert(document, diagnostic, client)).collect()
}

/// An error about the whole model stands at its start.
fn place(diagnostic: &Diagnostic) -> Span {
    diagnostic.0.labels.first().map_or(Span::default(), |(span, _)| *span)
}

fn convert(document: &Document, diagnostic: &Diagnostic, client: Client) -> lsp::Diagnostic {
    let details = &diagnostic.0;
    let label = details.labels.first().map(|(_, label)| label).filter(|label| !label.is_empty());
    let message: Vec<&str> =
        [Some(&details.message), label, details.help.as_ref()].into_iter().flatten().map(String::as_str).collect();
    let related = details.labels.iter().skip(1);
    let related = related.map(|(span, label)| DiagnosticRelatedInformation {
        location: document.location(*span),
        message: label.clone(),
    });
    lsp::Diagnostic {
        range: document.lines.range(place(diagnostic)),
        severity: Some(if details.is_error { DiagnosticSeverity::Error } else { DiagnosticSeverity::Warning }),
        source: Some("vrpmc".into()),
        message: message.join("\n").into(),
        related_information: client.related_information.then(|| related.collect()),
        ..Default::default()
    }
}

/// The fixes of the diagnostics on the lines of a range, unless the client wants `only` other kinds of action.
pub(super) fn quick_fixes(
    document: &Document,
    range: Range,
    only: Option<Vec<CodeActionKind>>,
    client: Client,
) -> Vec<CodeAction> {
    let covers_fixes = |kind: &CodeActionKind| matches!(kind, CodeActionKind::QuickFix | CodeActionKind::Empty);
    if !client.code_actions || only.is_some_and(|kinds| !kinds.iter().any(covers_fixes)) {
        return Vec::new();
    }
    let fix = |diagnostic: &Diagnostic| {
        let (span, replacement) = diagnostic.0.fix.as_ref()?;
        let own = document.lines.range(place(diagnostic));
        if own.end.line < range.start.line || own.start.line > range.end.line {
            return None;
        }
        let title = match (&document.text()[span.range()], replacement.trim()) {
            ("", new) => format!("Insert `{new}`"),
            (old, "") => format!("Remove `{old}`"),
            (old, new) => format!("Change `{old}` to `{new}`"),
        };
        Some(CodeAction {
            title,
            kind: Some(CodeActionKind::QuickFix),
            is_preferred: Some(true),
            diagnostics: Some(vec![convert(document, diagnostic, client)]),
            edit: Some(document.workspace_edit([document.edit(*span, replacement)])),
            ..Default::default()
        })
    };
    document.diagnostics.iter().filter_map(fix).collect()
}
