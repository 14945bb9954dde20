//! The checkpoint of a run, as the driver and the workers of a cluster pass it round.

use std::io;
use std::sync::{Arc, Mutex};

use pyo3::prelude::*;
use vrpmc::{Checkpoint, CheckpointFiles};

use crate::run::locked;

#[pyclass(frozen)]
pub struct Tree {
    pub search: Arc<Mutex<Option<Checkpoint>>>,
    pub files: Option<CheckpointFiles>,
}

fn bytes_of(checkpoint: &Checkpoint) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    checkpoint.write(&mut bytes).map(|()| bytes)
}

impl Tree {
    fn with<T: Send>(&self, py: Python<'_>, job: impl FnOnce(&mut Checkpoint) -> T + Send) -> T {
        py.detach(|| job(locked(&self.search).as_mut().unwrap_or(&mut Checkpoint::default())))
    }
}

#[pymethods]
impl Tree {
    fn load(&self, py: Python<'_>, bytes: &[u8]) -> io::Result<()> {
        py.detach(|| Checkpoint::read(bytes).map(|read| *locked(&self.search) = Some(read)))
    }

    fn dump(&self, py: Python<'_>) -> io::Result<Vec<u8>> {
        self.with(py, |own| bytes_of(own))
    }

    fn lend(&self, py: Python<'_>, count: usize) -> io::Result<Option<(u64, Vec<u8>)>> {
        self.with(py, |own| own.lend(count).map(|(ticket, part)| Ok((ticket, bytes_of(&part)?))).transpose())
    }

    fn take_back(&self, py: Python<'_>, ticket: u64, part: Option<&[u8]>) -> io::Result<()> {
        self.with(py, |own| part.map(Checkpoint::read).transpose().map(|part| own.take_back(ticket, part)))
    }

    fn open_nodes(&self, py: Python<'_>) -> Vec<u64> {
        self.with(py, |own| own.open_nodes())
    }

    /// The solved nodes, the stuck ones, the rank of the objective, and its bound.
    fn figures(&self, py: Python<'_>) -> (u64, usize, usize, Option<f64>) {
        self.with(py, |own| (own.nodes(), own.stuck_nodes(), own.rank(), own.bound()))
    }

    fn save(&self, py: Python<'_>) {
        self.with(py, |own| self.files.iter().for_each(|files| files.save(own)));
    }
}
