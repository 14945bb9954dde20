//! What a result may replace: nothing but an earlier result of its own form.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::arguments::Inputs;
use super::input;
use super::output::Output;
use crate::diagnostic::Diagnostic;
use crate::report::Form;

/// Makes sure that `path` can be written and may be, and leaves it as it is.
pub(super) fn prepare(inputs: &Inputs, start: Option<&Path>, form: Form, path: &Path) -> Result<Output, Diagnostic> {
    let output = Output::prepare(path)?;
    let Some(file) = output.file().filter(|file| file.exists()) else { return Ok(output) };
    let is_replaced =
        |input: &Path| output.replaces(if input == Path::new("-") { Path::new("/dev/stdin") } else { input });
    let data = inputs.data.iter().map(|argument| input::data_argument(argument).1);
    let is_start = start.is_some_and(is_replaced);
    if data.chain([inputs.model.as_path()]).any(is_replaced) || is_start && form != Form::Json {
        let error = Diagnostic::error(format!("the result would replace the input {}", path.display()));
        return Err(error.with_help("choose another name for the result"));
    }
    let (name, bytes) = match form {
        // These may be larger than any input, and say what they are at once.
        Form::Certificate | Form::Ir | Form::Master => (String::new(), beginning(file)?),
        _ => input::file(file)?,
    };
    // A start that was written by hand need not have the fields that mark a result.
    let is_own_start =
        is_start && crate::text::decode(&name, &bytes).is_ok_and(|text| text.trim_start().starts_with('{'));
    if is_own_start || form.may_replace(&bytes) {
        return Ok(output);
    }
    let message = format!("{} holds something other than a result of `{}`", path.display(), option(form));
    Err(Diagnostic::error(message).with_help("delete it, or choose another name for the result"))
}

fn beginning(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(1 << 16).read_to_end(&mut bytes));
    read.map(|_| bytes).map_err(|error| input::cannot_read(&path.display().to_string(), &error))
}

pub(super) fn option(form: Form) -> &'static str {
    match form {
        Form::Json => "--json",
        Form::Html => "--html",
        Form::Sol => "--sol",
        Form::Stops | Form::Workbook => "--stops",
        Form::GeoJson => "--geojson",
        Form::Certificate => "--certificate",
        Form::Ir => "--ir",
        Form::Master => "--mps",
    }
}
