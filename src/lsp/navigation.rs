//! From a name to its declaration and its uses, and renaming.

use std::collections::BTreeSet;

use gen_lsp_types::{DocumentHighlight, Location, Range, WorkspaceEdit};
use lsp_server::{ErrorCode, ResponseError};

use super::document::Document;
use super::protocol::error;
use crate::check::SymbolId;
use crate::diagnostic::{Diagnostic, Span};
use crate::suggest::excerpt;
use crate::syntax;

pub(super) fn definitions(document: &Document, offset: usize) -> Vec<Location> {
    let mentions = document.mentions_at(offset).iter();
    mentions.map(|&(_, id)| document.location(document.model.symbol(id).definition)).collect()
}

pub(super) fn references(document: &Document, offset: usize, with_declarations: bool) -> Vec<Location> {
    let mentions = namesakes(document, offset).into_iter();
    let wanted = mentions.filter(|&(span, id)| with_declarations || document.model.symbol(id).definition != span);
    wanted.map(|(span, _)| document.location(span)).collect()
}

pub(super) fn highlights(document: &Document, offset: usize) -> Vec<DocumentHighlight> {
    namesakes(document, offset)
        .into_iter()
        .map(|(span, _)| DocumentHighlight { range: document.lines.range(span), kind: None })
        .collect()
}

/// The mentions of the symbol at an offset, and of those that share a use with it.
fn namesakes(document: &Document, offset: usize) -> Vec<(Span, SymbolId)> {
    let mut pending: Vec<_> = document.mentions_at(offset).iter().map(|&(_, id)| id).collect();
    let mut symbols = BTreeSet::from_iter(pending.iter().copied());
    while let Some(id) = pending.pop() {
        let shared = document.model.symbol(id).uses.iter().flat_map(|span| document.mentions_at(span.start as usize));
        pending.extend(shared.map(|&(_, other)| other).filter(|&other| symbols.insert(other)));
    }
    let mut mentions: Vec<_> = document.mentions.iter().copied().filter(|(_, id)| symbols.contains(id)).collect();
    mentions.dedup_by_key(|(span, _)| *span);
    mentions
}

fn refuse(message: impl std::fmt::Display) -> ResponseError {
    error(ErrorCode::RequestFailed, message)
}

fn name_at(document: &Document, offset: usize) -> Result<Span, ResponseError> {
    let mention = document.mentions_at(offset).first();
    mention.map(|&(span, _)| span).ok_or_else(|| refuse("only a name that the model declares can be renamed"))
}

pub(super) fn prepare_rename(document: &Document, offset: usize) -> Result<Range, ResponseError> {
    Ok(document.lines.range(name_at(document, offset)?))
}

/// Renames only if every name then means what it meant before.
pub(super) fn rename(document: &Document, offset: usize, new: &str) -> Result<WorkspaceEdit, ResponseError> {
    let text = document.text();
    let old = &text[name_at(document, offset)?.range()];
    if !syntax::words(new).eq([new]) || new == "_" {
        return Err(refuse(format!(
            "`{}` is not a name: use letters, digits and `_`, and no digit first",
            excerpt(new)
        )));
    }
    let errors = |document: &Document| document.diagnostics.iter().filter(|found| found.is_error()).count();
    if errors(document) > 0
        && let Some(lost) =
            syntax::scan(text).find(|word| word.text == old && document.mentions_at(word.start).is_empty())
    {
        let line = document.lines.position(lost.start).line + 1;
        return Err(refuse(format!("an error hides what `{old}` means on line {line}: mend that first")));
    }

    let spans: Vec<_> = namesakes(document, offset).into_iter().map(|(span, _)| span).collect();
    let (mut renamed, mut end) = (String::new(), 0);
    for span in &spans {
        renamed.extend([&text[end..span.start as usize], new]);
        end = span.end as usize;
    }
    let renamed = Document::new(document.uri(), renamed + &text[end..]);
    let meanings = |document: &Document| document.mentions.iter().map(|&(_, id)| id).collect::<Vec<_>>();
    if errors(&renamed) > errors(document) || meanings(&renamed) != meanings(document) {
        let error = renamed.diagnostics.iter().find(|found| found.is_error() && errors(document) == 0);
        let cause = error.map_or(format!("`{new}` means something else there"), Diagnostic::to_string);
        return Err(refuse(format!("cannot rename `{old}` to `{new}`: {cause}")));
    }
    Ok(document.workspace_edit(spans.into_iter().map(|span| document.edit(span, new))))
}
