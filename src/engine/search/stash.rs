//! Where the warm starts of open nodes wait: as they are, packed in memory, or on disk.

use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use serde::Serialize;
use serde::de::DeserializeOwned;
use tempfile::{NamedTempFile, TempPath};

use crate::engine::node::WarmStart;
use crate::util::locked;
use crate::util::shared::sharing;

/// The warm starts of a batch share their columns, cuts and pools, and all are decoded to get one.
const BATCH: usize = 16;

pub(super) fn encode(value: &impl Serialize) -> Vec<u8> {
    sharing(|| postcard::to_stdvec(value)).expect("each sequence knows its length")
}

pub(super) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    sharing(|| postcard::from_bytes(bytes)).ok()
}

enum Storage {
    Memory(Arc<[u8]>),
    Disk(TempPath),
}

/// Some encoded warm starts. Its file goes when the last of them has been taken.
pub(super) struct Batch(Mutex<Storage>);

impl Batch {
    pub fn new(bytes: Vec<u8>) -> Arc<Self> {
        Arc::new(Self(Mutex::new(Storage::Memory(bytes.into()))))
    }

    pub fn bytes(&self) -> io::Result<Arc<[u8]>> {
        match &*locked(&self.0) {
            Storage::Memory(bytes) => Ok(bytes.clone()),
            Storage::Disk(path) => std::fs::read(path).map(Arc::from),
        }
    }

    pub fn spill(&self) -> io::Result<()> {
        let mut storage = locked(&self.0);
        if let Storage::Memory(bytes) = &*storage {
            let mut file = NamedTempFile::with_prefix("vrpmc-nodes-")?;
            file.write_all(bytes)?;
            *storage = Storage::Disk(file.into_temp_path());
        }
        Ok(())
    }
}

/// A batch, and a position in it.
pub(super) type Packed = (Arc<Batch>, usize);

pub(super) enum Stash {
    /// The node is rebuilt from its decisions.
    Lost,
    Live(Box<WarmStart>),
    Packed(Packed),
}

impl Stash {
    pub fn packed(&self) -> Option<&Packed> {
        if let Self::Packed(packed) = self { Some(packed) } else { None }
    }

    pub fn into_warm(self) -> Option<WarmStart> {
        match self {
            Self::Lost => None,
            Self::Live(warm) => Some(*warm),
            Self::Packed((batch, position)) => decode::<Vec<_>>(&batch.bytes().ok()?)?.into_iter().nth(position),
        }
    }
}

/// Packs those that are live. Neighbours in the list share a batch.
pub(super) fn pack<'s>(stashes: impl Iterator<Item = &'s mut Stash>) {
    let mut live: Vec<_> = stashes.filter(|stash| matches!(stash, Stash::Live(_))).collect();
    for chunk in live.chunks_mut(BATCH) {
        let warm = chunk.iter().filter_map(|stash| if let Stash::Live(warm) = &**stash { Some(&**warm) } else { None });
        let batch = Batch::new(encode(&warm.collect::<Vec<_>>()));
        for (position, stash) in chunk.iter_mut().enumerate() {
            **stash = Stash::Packed((batch.clone(), position));
        }
    }
}
