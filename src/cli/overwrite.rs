//! What a result may replace: nothing but an earlier result of its own form.

use std::path::Path;

use super::arguments::Solve;
use super::input;
use super::output::Output;
use crate::diagnostic::Diagnostic;
use crate::report::Form;

/// `path` is the output as the user wrote it.
pub(super) fn check(arguments: &Solve, form: Form, path: &Path, output: &Output) -> Result<(), Diagnostic> {
    let Some(file) = output.file().filter(|file| file.exists()) else { return Ok(()) };
    let is_replaced =
        |input: &Path| output.replaces(if input == Path::new("-") { Path::new("/dev/stdin") } else { input });
    let inputs = &arguments.inputs;
    let data = inputs.data.iter().map(|argument| input::data_argument(argument).1);
    let is_start = arguments.start.as_deref().is_some_and(is_replaced);
    if data.chain([inputs.model.as_path()]).any(is_replaced) || is_start && form != Form::Json {
        let error = Diagnostic::error(format!("the result would replace the input {}", path.display()));
        return Err(error.with_help("choose another name for the result"));
    }
    let (name, bytes) = input::file(file)?;
    let is_result = |text: &str| {
        // A start that was written by hand need not have the fields that mark a result.
        text.trim().is_empty() || form.is_form_of(text) || is_start && text.trim_start().starts_with('{')
    };
    if crate::text::decode(&name, &bytes).is_ok_and(|text| is_result(&text)) {
        return Ok(());
    }
    let message = format!("{} holds something other than a result of `{}`", path.display(), option(form));
    Err(Diagnostic::error(message).with_help("delete it, or choose another name for the result"))
}

fn option(form: Form) -> &'static str {
    match form {
        Form::Json => "--json",
        Form::Html => "--html",
        Form::Sol => "--sol",
    }
}
