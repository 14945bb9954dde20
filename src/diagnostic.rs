//! Errors and warnings about a model or a data file, as plain data that miette can draw.

use std::fmt;
use std::sync::Arc;

/// A named text that diagnostics point into. Cloning is cheap.
#[derive(Clone, Debug)]
pub(crate) struct Source(Arc<miette::NamedSource<String>>);

impl Source {
    pub fn new(name: &str, text: String) -> Self {
        Self(Arc::new(miette::NamedSource::new(name, text)))
    }

    pub fn name(&self) -> &str {
        self.0.name()
    }

    pub fn text(&self) -> &str {
        self.0.inner()
    }
}

/// A range of bytes in a source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    /// From the start of this span to the end of a later one.
    pub fn to(self, last: Span) -> Self {
        Self { start: self.start, end: last.end }
    }
}

/// One error or warning. It implements [`miette::Diagnostic`].
#[derive(Clone, Debug)]
pub struct Diagnostic(pub(crate) Box<Details>);

#[derive(Clone, Debug)]
pub(crate) struct Details {
    pub is_error: bool,
    pub message: String,
    pub source: Option<Source>,
    /// The first is the main place.
    pub labels: Vec<(Span, String)>,
    /// The row and the column of the main place, from 0, if it is in a sheet.
    pub cell: Option<(u32, Option<u32>)>,
    pub help: Option<String>,
    /// An edit of the source that probably mends it: a span and its replacement.
    pub fix: Option<(Span, String)>,
}

impl Diagnostic {
    pub(crate) fn error(message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            is_error: true,
            message: message.into(),
            source: None,
            labels: Vec::new(),
            cell: None,
            help: None,
            fix: None,
        }))
    }

    pub(crate) fn warning(message: impl Into<String>) -> Self {
        let mut warning = Self::error(message);
        warning.0.is_error = false;
        warning
    }

    /// Adds a place. All places of one diagnostic are in one source.
    pub(crate) fn at(mut self, source: &Source, span: Span, label: impl Into<String>) -> Self {
        self.0.source = Some(source.clone());
        self.0.labels.push((span, label.into()));
        self
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    pub(crate) fn with_fix(mut self, span: Span, replacement: impl Into<String>) -> Self {
        self.0.fix = Some((span, replacement.into()));
        self
    }

    /// Offers another word for the one at `span`, as help and as a fix.
    pub(crate) fn with_suggestion(self, span: Span, word: &str) -> Self {
        self.with_help(format!("did you mean `{word}`?")).with_fix(span, word)
    }

    /// False for a warning.
    pub fn is_error(&self) -> bool {
        self.0.is_error
    }

    /// The way on, if there is more to say than the message.
    pub fn advice(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// Where the fault is.
    pub fn place(&self) -> Option<Place> {
        let source = self.0.source.as_ref()?;
        let before = source.text().get(..self.0.labels.first()?.0.start as usize)?;
        let (row, field) =
            self.0.cell.map(|(row, field)| (row as usize + 1, field.map(|own| own as usize + 1))).unzip();
        Some(Place {
            source: source.name().to_owned(),
            line: 1 + before.matches('\n').count(),
            column: 1 + before.rsplit('\n').next()?.chars().count(),
            row,
            field: field.flatten(),
        })
    }
}

/// A place in a model or in data. All numbers count from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The name of the file, the sheet or the frame.
    pub source: String,
    /// In the text that the diagnostic shows.
    pub line: usize,
    /// In characters.
    pub column: usize,
    /// In a sheet: the row, with the header counted.
    pub row: Option<usize>,
    /// In a sheet: which cell of the row.
    pub field: Option<usize>,
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for Diagnostic {}

impl miette::Diagnostic for Diagnostic {
    fn severity(&self) -> Option<miette::Severity> {
        Some(if self.0.is_error { miette::Severity::Error } else { miette::Severity::Warning })
    }

    fn help(&self) -> Option<Box<dyn fmt::Display + '_>> {
        self.0.help.as_ref().map(|help| Box::new(help) as _)
    }

    fn source_code(&self) -> Option<&dyn miette::SourceCode> {
        self.0.source.as_ref().map(|source| &*source.0 as _)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = miette::LabeledSpan> + '_>> {
        Some(Box::new(self.0.labels.iter().enumerate().map(|(position, (span, text))| {
            let text = (!text.is_empty()).then(|| text.clone());
            if position == 0 {
                miette::LabeledSpan::new_primary_with_span(text, span.range())
            } else {
                miette::LabeledSpan::new_with_span(text, span.range())
            }
        })))
    }
}
