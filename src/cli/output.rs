//! One place for a result. A reader never sees half of a file, whenever the run is killed.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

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
        if path == Path::new("-") || path == Path::new("/dev/stdout") {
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
        let (draft, _) = create_draft(&resolved)?;
        fs::remove_file(draft)?;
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
            Self::File(path) => Draft::new(path, text)?.publish(),
        }
    }
}

/// The next content of a file, written in full beside it.
pub(super) struct Draft<'a> {
    /// `None` once it is published.
    own: Option<PathBuf>,
    pub target: &'a Path,
}

impl<'a> Draft<'a> {
    pub fn new(target: &'a Path, text: &str) -> Result<Self, Diagnostic> {
        let write = || {
            let (own, mut file) = create_draft(target)?;
            let draft = Self { own: Some(own), target };
            let written = fs::metadata(target)
                .map_or(Ok(()), |old| file.set_permissions(old.permissions()))
                .and_then(|()| file.write_all(text.as_bytes()));
            drop(file);
            written.map(|()| draft)
        };
        write().map_err(|error| cannot_write(target, &error))
    }

    pub fn publish(mut self) -> Result<(), Diagnostic> {
        if let Some(own) = &self.own {
            fs::rename(own, self.target).map_err(|error| cannot_write(self.target, &error))?;
        }
        self.own = None;
        Ok(())
    }
}

impl Drop for Draft<'_> {
    fn drop(&mut self) {
        if let Some(own) = &self.own {
            let _ = fs::remove_file(own);
        }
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

/// A new file beside `path`, since only a rename within one file system is atomic.
fn create_draft(path: &Path) -> io::Result<(PathBuf, File)> {
    let mut attempt = 0;
    loop {
        let draft = path.with_file_name(format!(".vrpmc-{}-{attempt}.tmp", std::process::id()));
        match File::create_new(&draft) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists && attempt < 1000 => attempt += 1,
            created => return created.map(|file| (draft, file)),
        }
    }
}

fn cannot_write(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot write {}: {}", path.display(), terminal::cause(error)))
}
