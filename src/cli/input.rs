//! Reads the files that a command names.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::arguments::{Inputs, Reading};
use super::draw;
use super::terminal::cause;
use crate::data::MAX_FILE_BYTES;
use crate::diagnostic::Diagnostic;
use crate::{Data, Error, ErrorKind, Model, bind};

/// The name to show for a file, and its content. `-` is standard input.
pub(super) fn file(path: &Path) -> Result<(String, Vec<u8>), Diagnostic> {
    let (name, bytes) = if path == Path::new("-") {
        ("standard input".to_owned(), read_within_limit(io::stdin()))
    } else {
        (path.display().to_string(), File::open(path).and_then(read_within_limit))
    };
    let bytes = bytes.map_err(|error| cannot_read(&name, &error))?;
    if bytes.len() > MAX_FILE_BYTES {
        return Err(Diagnostic::error(format!("{name} is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20)));
    }
    Ok((name, bytes))
}

pub(super) fn cannot_read(name: &str, error: &io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot read {name}: {}", cause(error)))
}

/// Stops one byte past the limit, since a pipe or a device may never end.
fn read_within_limit(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Compiles a file, or the bundled model of that name if there is no such file, and shows its warnings.
pub(super) fn model(path: &Path) -> Result<Model, Error> {
    let bare_name = path.to_str().filter(|name| *name != "-" && !name.contains(['.', '/', '\\']) && !path.is_file());
    let model = if let Some(name) = bare_name {
        Model::bundled(name)?
    } else {
        let (name, bytes) = file(path).map_err(|error| ErrorKind::Model.of(error))?;
        Model::read(&name, &bytes)?
    };
    draw::diagnostics(model.warnings());
    Ok(model)
}

/// Splits `sites=any-name.csv` into the name and the path, unless a file is called just that.
pub(super) fn data_argument(argument: &Path) -> (Option<&str>, &Path) {
    let is_name = |name: &str| !name.is_empty() && name.chars().all(|part| part.is_alphanumeric() || part == '_');
    match argument.to_str().and_then(|text| text.split_once('=')) {
        Some((name, path)) if is_name(name) && !argument.exists() => (Some(name), Path::new(path)),
        _ => (None, argument),
    }
}

/// Reads the data files, for a model if there is one.
pub(super) fn data_files(arguments: &[PathBuf], reading: &Reading, model: Option<&Model>) -> Result<Data, Error> {
    let mut data = Data::default();
    reading.ignored.iter().for_each(|name| data.ignore(name));
    for argument in arguments {
        let (fills, path) = data_argument(argument);
        let (name, bytes) = file(path)?;

        match model {
            Some(model) => model.read_file(&mut data, &name, &bytes, fills, reading.into())?,
            None => data.read(&bind::File { name: &name, bytes: &bytes, fills, choices: reading.into() }, &[])?,
        }
    }
    Ok(data)
}

pub(super) fn data(model: &Model, inputs: &Inputs) -> Result<Data, Error> {
    let mut data = data_files(&inputs.data, &inputs.reading, Some(model))?;
    for (name, value) in &inputs.settings {
        data.set(name, value);
    }
    Ok(data)
}
