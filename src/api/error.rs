//! How a step fails.

use std::fmt;

use serde_json::json;

use crate::diagnostic::Diagnostic;

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The model is wrong, whatever the data.
    Model,
    /// The data cannot be read, or does not suit the model.
    Data,
    /// A start, a result or a certificate cannot be read, or is not valid.
    Solution,
    /// The options make no sense, or a separator has given a cut that does not.
    Usage,
    /// A bug in vrpmc.
    Internal,
}

impl ErrorKind {
    /// Its word in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Model => "model",
            Self::Data => "data",
            Self::Solution => "solution",
            Self::Usage => "usage",
            Self::Internal => "internal",
        }
    }

    pub(crate) fn of(self, diagnostic: Diagnostic) -> Error {
        self.of_all(vec![diagnostic])
    }

    pub(crate) fn of_all(self, diagnostics: Vec<Diagnostic>) -> Error {
        Error { kind: self, diagnostics }
    }

    pub(crate) fn says(self, message: impl Into<String>) -> Error {
        self.of(Diagnostic::error(message))
    }
}

/// Why a step failed: its errors, and the warnings found beside them.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    diagnostics: Vec<Diagnostic>,
}

impl Error {
    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Each of them can be drawn with its place by [`miette`].
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Adds a line to the help of each diagnostic.
    pub(crate) fn or_advise(mut self, advice: &str) -> Self {
        for own in &mut self.diagnostics {
            own.0.help = Some(own.0.help.take().map_or(advice.to_owned(), |help| format!("{help}\n{advice}")));
        }
        self
    }

    /// What `--json -` prints in place of a result.
    pub fn to_json(&self) -> String {
        let entry = |own: &Diagnostic| {
            let place = own.place().map(|at| {
                json!({"source": at.source, "line": at.line, "column": at.column, "row": at.row, "field": at.field})
            });
            json!({"message": own.to_string(), "help": own.advice(), "place": place})
        };
        let errors: Vec<_> = self.diagnostics.iter().filter(|own| own.is_error()).map(entry).collect();
        format!("{:#}\n", json!({"format": 1, "status": "error", "kind": self.kind.name(), "errors": errors}))
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        ErrorKind::Data.of(diagnostic)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let errors: Vec<_> =
            self.diagnostics.iter().filter(|found| found.is_error()).map(Diagnostic::to_string).collect();
        f.write_str(&errors.join("\n"))
    }
}

impl std::error::Error for Error {}
