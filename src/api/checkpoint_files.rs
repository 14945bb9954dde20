//! The files of `--checkpoint` and `--resume`.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::{CheckpointSink, Error, ErrorKind, Options};
use crate::diagnostic::Diagnostic;
use crate::engine::Checkpoint;
use crate::util::locked;

/// Lets a run resume from one file and save to another, or to the same.
#[derive(Clone, Debug, Default)]
pub struct CheckpointFiles {
    target: Option<PathBuf>,
    /// That of the last save.
    failure: Arc<Mutex<Option<io::Error>>>,
}

fn cannot(verb: &str, path: &Path, error: &io::Error) -> Diagnostic {
    let cause = error.to_string().to_lowercase();
    Diagnostic::error(format!(
        "cannot {verb} {}: {}",
        path.display(),
        cause.split(" (os error").next().unwrap_or_default()
    ))
}

impl CheckpointFiles {
    /// Sets `resume` and `on_checkpoint`. A file that is both need not exist yet. One that holds anything is replaced only
    /// by the search that goes on from it.
    pub fn prepare(options: &mut Options, checkpoint: Option<&Path>, resume: Option<&Path>) -> Result<Self, Error> {
        let resolved = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
        let is_both = checkpoint.zip(resume).is_some_and(|(a, b)| resolved(a) == resolved(b));
        let is_taken = |path: &Path| path.metadata().is_ok_and(|own| own.len() > 0 || !own.is_file());
        if let Some(path) = checkpoint {
            if is_taken(path) && !is_both {
                let error = Diagnostic::error(format!("the checkpoint would replace {}", path.display()));
                return Err(ErrorKind::Usage.of(error.with_help("resume from it, delete it, or choose another name")));
            }
            let folder = resolved(path).and_then(|own| own.parent().map(Path::to_owned)).unwrap_or_default();
            tempfile::tempfile_in(folder).map_err(|error| ErrorKind::Usage.of(cannot("write", path, &error)))?;
        }
        if let Some(path) = resume.filter(|path| is_taken(path) || !is_both) {
            let opened =
                Checkpoint::open(path).map_err(|error| ErrorKind::Solution.of(cannot("resume from", path, &error)));
            options.resume = Some(opened?);
        }
        let files = Self { target: checkpoint.map(Path::to_owned), ..Self::default() };
        let own = files.clone();
        options.on_checkpoint = checkpoint.map(|_| CheckpointSink::new(move |checkpoint| own.save(checkpoint)));
        Ok(files)
    }

    /// A failure waits for [`finish`](Self::finish), since one that passes should not end the search.
    pub fn save(&self, checkpoint: &Checkpoint) {
        *locked(&self.failure) = self.target.as_ref().and_then(|path| checkpoint.save(path).err());
    }

    /// Fails if the last save has.
    pub fn finish(&self) -> Result<(), Error> {
        let failure = self.target.as_ref().zip(locked(&self.failure).take());
        failure.map_or(Ok(()), |(path, error)| Err(ErrorKind::Usage.of(cannot("write", path, &error))))
    }
}
