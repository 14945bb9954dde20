//! One place for a result. A reader never sees half of a file, whenever the run is killed.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::terminal;
use crate::diagnostic::Diagnostic;

#[derive(Debug)]
pub(super) enum Output {
    Stdout,
    /// A pipe or a device, which can be written once and cannot be replaced.
    Stream(PathBuf, File),
    /// The path has no symbolic links, so replacing the file keeps them.
    File(PathBuf),
}

impl Output {
    /// Makes sure that `path` can be written, and leaves it as it is.
    pub fn prepare(path: &Path) -> Result<Self, Diagnostic> {
        if is_stdout(path) {
            return Ok(Self::Stdout);
        }
        Self::probe(path).map_err(|error| cannot_write(path, &error))
    }

    fn probe(path: &Path) -> io::Result<Self> {
        let resolved = match OpenOptions::new().append(true).open(path) {
            Ok(file)
                if !file.metadata()?.is_file() || path.starts_with("/dev/fd") || path == Path::new("/dev/stderr") =>
            {
                return Ok(Self::Stream(path.to_owned(), file));
            }
            Ok(_) => path.canonicalize()?,
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                let names_folder = path.to_string_lossy().ends_with(std::path::is_separator);
                let absolute = link_target(path)?;
                match (absolute.parent(), absolute.file_name()) {
                    (Some(folder), Some(name)) if !names_folder => folder.canonicalize()?.join(name),
                    _ => return Err(error),
                }
            }
            Err(error) => return Err(error),
        };
        create_draft(&resolved)?.close()?;
        Ok(Self::File(resolved))
    }

    /// Whether writing would replace the file at `path`.
    pub fn replaces(&self, path: &Path) -> bool {
        matches!(self, Self::File(own) if path.canonicalize().is_ok_and(|other| *own == other))
    }

    pub fn file(&self) -> Option<&Path> {
        if let Self::File(path) = self { Some(path) } else { None }
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Stdout, Self::Stdout) => true,
            (Self::File(own), Self::File(other)) => own == other,
            _ => false,
        }
    }

    pub fn write(&self, text: &str) -> Result<(), Diagnostic> {
        match self {
            Self::Stdout => terminal::print(text),
            Self::Stream(path, file) => match (&*file).write_all(terminal::printable(text).as_bytes()) {
                Err(error) if !terminal::reader_has_left(&error, file) => Err(cannot_write(path, &error)),
                _ => Ok(()),
            },
            Self::File(path) => Draft::new(path, text.as_bytes())?.publish(),
        }
    }

    /// The same for what may be no text, and is then written as it is.
    pub fn write_bytes(&self, bytes: &[u8]) -> Result<(), Diagnostic> {
        match self {
            Self::Stream(path, file) if str::from_utf8(bytes).is_err() => {
                (&*file).write_all(bytes).map_err(|error| cannot_write(path, &error))
            }
            Self::File(path) => Draft::new(path, bytes)?.publish(),
            _ => self.write(&String::from_utf8_lossy(bytes)),
        }
    }
}

pub(super) fn is_stdout(path: &Path) -> bool {
    path == Path::new("-") || path == Path::new("/dev/stdout")
}

/// The next content of a file, written in full beside it.
pub(super) struct Draft<'a> {
    file: NamedTempFile,
    pub target: &'a Path,
}

impl<'a> Draft<'a> {
    pub fn new(target: &'a Path, content: &[u8]) -> Result<Self, Diagnostic> {
        let write = || {
            let mut file = create_draft(target)?;
            if let Ok(old) = fs::metadata(target) {
                file.as_file().set_permissions(old.permissions())?;
            }
            file.as_file_mut().write_all(content)?;
            file.as_file().sync_data()?;
            Ok(Self { file, target })
        };
        write().map_err(|error| cannot_write(target, &error))
    }

    pub fn publish(self) -> Result<(), Diagnostic> {
        self.file.persist(self.target).map(drop).map_err(|failure| cannot_write(self.target, &failure.error))
    }
}

/// Removes a result file, if it is there.
pub(super) fn remove(path: &Path) -> Result<(), Diagnostic> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => {
            Err(Diagnostic::error(format!("cannot remove the old {}: {}", path.display(), terminal::cause(&error))))
        }
        _ => Ok(()),
    }
}

/// Where a path that names no file leads. It may be a link to a result that an earlier run removed.
fn link_target(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { break };
        path.pop();
        path.push(target);
    }
    Ok(path)
}

/// A new file beside `path`, since only a rename within one file system is atomic. It has the permissions of any new
/// file, not those of a temporary one.
fn create_draft(path: &Path) -> io::Result<NamedTempFile> {
    let folder = path.parent().unwrap_or(Path::new("."));
    tempfile::Builder::new().prefix(".vrpmc-").suffix(".tmp").make_in(folder, |draft| File::create_new(draft))
}

fn cannot_write(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot write {}: {}", path.display(), terminal::cause(error)))
}
