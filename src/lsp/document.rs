//! An open model, with what the front end knows about it.

use gen_lsp_types::{Location, TextEdit, Uri, WorkspaceEdit};

use super::lines::Lines;
use crate::check::{self, Model, SymbolId};
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::syntax::{self, Tree};

pub(super) struct Document {
    pub lines: Lines,
    pub tree: Tree,
    /// Its source is named by the document's URI.
    pub model: Model,
    pub diagnostics: Vec<Diagnostic>,
    /// Each declaration and use of a name, in the order of the text. One use may mean several symbols, as `v.i` does
    /// if `v` runs over several families.
    pub mentions: Vec<(Span, SymbolId)>,
}

impl Document {
    pub fn new(uri: &str, text: String) -> Self {
        let lines = Lines::new(&text);
        let source = Source::new(uri, text);
        let (tree, errors) = syntax::parse(&source);
        let (model, diagnostics) = check::analyze(&source, &tree, errors);
        let mut mentions = Vec::new();
        for (id, symbol) in (0..).map(SymbolId).zip(&model.symbols).filter(|(_, symbol)| !symbol.name.is_empty()) {
            mentions.extend(symbol.uses.iter().chain([&symbol.definition]).map(|&span| (span, id)));
        }
        mentions.sort_by_key(|&(span, id)| (span.start, id));
        mentions.dedup();
        Self { lines, tree, model, diagnostics, mentions }
    }

    pub fn uri(&self) -> &str {
        self.model.source.name()
    }

    pub fn text(&self) -> &str {
        self.model.source.text()
    }

    /// The mentions of the name that holds an offset or ends there.
    pub fn mentions_at(&self, offset: usize) -> &[(Span, SymbolId)] {
        let first = self.mentions.partition_point(|(span, _)| (span.end as usize) < offset);
        let count = self.mentions[first..].iter().take_while(|(span, _)| span.start as usize <= offset).count();
        &self.mentions[first..first + count]
    }

    pub fn location(&self, span: Span) -> Location {
        Location { uri: Uri(self.uri().to_owned()), range: self.lines.range(span) }
    }

    pub fn edit(&self, span: Span, text: &str) -> TextEdit {
        TextEdit { range: self.lines.range(span), new_text: text.to_owned() }
    }

    pub fn workspace_edit(&self, edits: impl IntoIterator<Item = TextEdit>) -> WorkspaceEdit {
        let changes = [(Uri(self.uri().to_owned()), edits.into_iter().collect())];
        WorkspaceEdit { changes: Some(changes.into()), ..WorkspaceEdit::default() }
    }
}
