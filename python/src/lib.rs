//! `vrpmc._native`: the library's public API, for the Python package beside it.

#![deny(unsafe_code)]

mod convert;
mod errors;
mod model;
mod run;
mod tree;

use std::ffi::OsString;

use pyo3::prelude::*;

/// The name and the summary of each bundled model.
#[pyfunction]
fn bundled() -> Vec<(&'static str, &'static str)> {
    vrpmc::BUNDLED.iter().map(|model| (model.name, model.summary())).collect()
}

/// The content of a file of stops, from a report's `stops`.
#[pyfunction]
fn write_stops(table: &str, form: &str) -> PyResult<Vec<u8>> {
    let table: vrpmc::StopTable =
        serde_json::from_str(table).map_err(|error| errors::refusal("usage", error.to_string()))?;
    match form {
        "xlsx" => table.to_xlsx().map_err(|error| errors::failure(error.into())),
        "geojson" => Ok(table.to_geojson().into_bytes()),
        _ => Ok(table.to_csv().into_bytes()),
    }
}

#[pyfunction]
fn run_command_line(py: Python<'_>, program: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| vrpmc::run_command_line_as(&program, arguments))
}

#[pymodule(name = "_native")]
fn native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("MAX_FILE_BYTES", vrpmc::MAX_FILE_BYTES)?;
    module.add("Failure", module.py().get_type::<errors::Failure>())?;
    module.add_function(wrap_pyfunction!(bundled, module)?)?;
    module.add_function(wrap_pyfunction!(run_command_line, module)?)?;
    module.add_function(wrap_pyfunction!(write_stops, module)?)?;
    module.add_class::<model::Model>()?;
    module.add_class::<tree::Tree>()?;
    module.add_class::<run::Run>()
}
