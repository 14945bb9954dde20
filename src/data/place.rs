//! Where a value stands: in a text, or in a sheet that may have no text.

use std::sync::Arc;

use super::Sheet;
use crate::diagnostic::{Diagnostic, Source, Span};

/// Rows and columns count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Text(Span),
    Cell { row: u32, column: u32 },
    Row(u32),
}

/// What places refer to. Cloning is cheap.
#[derive(Clone, Debug)]
pub(crate) enum Origin {
    Text(Source),
    Sheet(Arc<Sheet>),
}

impl Place {
    /// For a place in a text.
    pub fn span(self) -> Span {
        if let Self::Text(span) = self { span } else { Span::default() }
    }
}

impl Default for Place {
    fn default() -> Self {
        Self::Text(Span::default())
    }
}

impl From<Span> for Place {
    fn from(span: Span) -> Self {
        Self::Text(span)
    }
}

impl Origin {
    pub fn name(&self) -> &str {
        match self {
            Self::Text(source) => source.name(),
            Self::Sheet(sheet) => sheet.name(),
        }
    }

    pub fn error(&self, place: Place, message: impl Into<String>) -> Diagnostic {
        self.point(Diagnostic::error(message), place, "")
    }

    /// Points at the start of something: a table or a matrix is too long to show.
    pub fn point(&self, diagnostic: Diagnostic, place: Place, label: &str) -> Diagnostic {
        let (source, span) = match self {
            Self::Text(source) => (source, place.span()),
            Self::Sheet(sheet) => return sheet.point(diagnostic, place, label),
        };
        let Some(text) = source.text().get(span.range()) else { return diagnostic };
        let shown = text.char_indices().take(80).take_while(|&(_, character)| character != '\n');
        let length = shown.last().map_or(0, |(offset, character)| offset + character.len_utf8());
        diagnostic.at(source, Span { end: span.start + length as u32, ..span }, label)
    }
}
