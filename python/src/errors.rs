//! Errors and warnings as plain data, of which the package makes its exceptions.

use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use vrpmc::{Diagnostic, Error};

pyo3::create_exception!(vrpmc._native, Failure, PyException, "Its arguments are a kind and a list of messages.");

#[derive(IntoPyObject)]
pub struct Message {
    message: String,
    help: Option<String>,
    rendered: String,
    place: Option<Place>,
}

/// The source, the line, the column, and in a sheet the row and the field.
type Place = (String, usize, usize, Option<usize>, Option<usize>);

impl From<&Diagnostic> for Message {
    fn from(diagnostic: &Diagnostic) -> Self {
        Self {
            message: diagnostic.to_string(),
            help: diagnostic.advice().map(String::from),
            rendered: diagnostic.render(),
            place: diagnostic.place().map(|at| (at.source, at.line, at.column, at.row, at.field)),
        }
    }
}

pub fn messages(diagnostics: &[Diagnostic]) -> Vec<Message> {
    diagnostics.iter().map(Message::from).collect()
}

pub fn failure(error: Error) -> PyErr {
    let errors: Vec<_> = error.diagnostics().iter().filter(|own| own.is_error()).map(Message::from).collect();
    Failure::new_err((error.kind().name(), errors))
}

/// A failure with no place.
pub fn refusal(kind: &'static str, message: String) -> PyErr {
    Failure::new_err((kind, vec![Message { rendered: message.clone(), message, help: None, place: None }]))
}
