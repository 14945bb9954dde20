//! A checkpoint as a file. `docs/long-runs.md` gives the format.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, ErrorKind, Read, Write};
use std::path::Path;
use std::sync::Arc;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::checkpoint::{Checkpoint, Core, SavedNode};
use super::stash::{Batch, decode, encode};
use crate::util::shared::sharing;

const VERSION: u64 = 1;
const MARK: &str = "vrpmc checkpoint ";
/// A hash of the solver's source. Only the build that has written a warm start knows what it means.
const BUILD: &str = env!("VRPMC_SOURCE_HASH");
/// Once so much has been read, further batches go to disk.
const MAX_HELD_BYTES: usize = 64 << 20;

#[derive(Serialize, Deserialize)]
struct Head {
    build: String,
    #[serde(flatten)]
    core: Core,
    open: Vec<SavedNode>,
    /// By open node: its batch, and its position there.
    warm_starts: Vec<Option<(usize, usize)>>,
    batches: usize,
}

/// A length, the bytes, and the hash of the file up to here.
fn write_block(writer: &mut impl Write, hash: &mut Sha256, bytes: &[u8]) -> io::Result<()> {
    hash.update(bytes);
    [&(bytes.len() as u64).to_le_bytes(), bytes, &hash.clone().finalize()]
        .iter()
        .try_for_each(|own| writer.write_all(own))
}

fn refusal(cause: impl Into<String>) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, cause.into())
}

fn damaged() -> io::Error {
    refusal("it is damaged or cut short")
}

fn read_block(reader: &mut impl Read, hash: &mut Sha256) -> io::Result<Vec<u8>> {
    let mut read = |length: u64| {
        let mut bytes = Vec::new();
        reader.take(length).read_to_end(&mut bytes).map(|_| bytes)
    };
    let length = u64::from_le_bytes(read(8)?.try_into().map_err(|_| damaged())?);
    let bytes = read(length)?;
    hash.update(&bytes);
    (read(32)? == hash.clone().finalize()[..]).then_some(bytes).ok_or_else(damaged)
}

impl Checkpoint {
    /// Writes it as [`read`](Self::read) takes it.
    pub fn write(&self, mut writer: impl Write) -> io::Result<()> {
        let mut batches = IndexMap::new();
        let warm_starts = self.unsolved().map(|node| {
            let (batch, position) = node.warm.as_ref()?;
            Some((batches.insert_full(Arc::as_ptr(batch), batch).0, *position))
        });
        let warm_starts = warm_starts.collect();
        let core = Core { bound: self.bound(), ..self.core.clone() };
        let head = Head {
            build: BUILD.into(),
            core,
            open: self.unsolved().cloned().collect(),
            warm_starts,
            batches: batches.len(),
        };
        writeln!(writer, "{MARK}{VERSION}")?;
        let hash = &mut Sha256::new();
        for block in [sharing(|| serde_json::to_vec(&head))?, serde_json::to_vec(&self.drafts)?, encode(&self.aids)] {
            write_block(&mut writer, hash, &block)?;
        }
        batches.values().try_for_each(|batch| write_block(&mut writer, hash, &batch.bytes()?))
    }

    /// It fails with [`ErrorKind::InvalidData`] on anything but a whole checkpoint.
    pub fn read(mut reader: impl BufRead) -> io::Result<Self> {
        let mut line = Vec::new();
        (&mut reader).take(64).read_until(b'\n', &mut line)?;
        let line = String::from_utf8_lossy(&line);
        match line.strip_prefix(MARK).and_then(|version| version.trim().parse().ok()) {
            Some(VERSION) => {}
            Some(other) => return Err(refusal(format!("it has format {other}, and this version reads {VERSION}"))),
            None => return Err(refusal("it is no checkpoint")),
        }
        let hash = &mut Sha256::new();
        let [head, drafts, aids] = [(); 3].map(|()| read_block(&mut reader, hash));
        let Head { build, core, mut open, warm_starts, batches } =
            head.and_then(|head| sharing(|| serde_json::from_slice(&head)).map_err(|_| damaged()))?;
        let (drafts, aids) = (serde_json::from_slice(&drafts?).map_err(|_| damaged())?, aids?);
        let mut held = 0;
        let batch = |_| {
            let bytes = read_block(&mut reader, hash)?;
            held += bytes.len();
            let batch = Batch::new(bytes);
            // With no room on disk it stays in memory.
            let _ = (held > MAX_HELD_BYTES).then(|| batch.spill());
            Ok(batch)
        };
        let batches = (0..batches).map(batch).collect::<io::Result<Vec<_>>>()?;
        reader.fill_buf()?.is_empty().then_some(()).ok_or_else(damaged)?;

        let is_own = build == BUILD;
        for (node, warm) in open.iter_mut().zip(warm_starts) {
            node.warm =
                warm.filter(|_| is_own).and_then(|(batch, position)| Some((batches.get(batch)?.clone(), position)));
            node.log = node.log.filter(|_| is_own);
        }
        let aids = if is_own { decode(&aids).ok_or_else(damaged)? } else { Default::default() };
        let mut checkpoint = Self { core, aids, drafts, open, ..Self::default() };
        checkpoint.sort();
        Ok(checkpoint)
    }

    /// Reads a file.
    pub fn open(path: &Path) -> io::Result<Self> {
        Self::read(BufReader::new(File::open(path)?))
    }

    /// Replaces a file at once, and so that the new one outlasts a loss of power.
    pub fn save(&self, path: &Path) -> io::Result<()> {
        let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let folder = path.parent().ok_or(ErrorKind::IsADirectory)?;
        let draft =
            tempfile::Builder::new().prefix(".vrpmc-").suffix(".tmp").make_in(folder, |own| File::create_new(own))?;
        if let Ok(old) = path.metadata() {
            draft.as_file().set_permissions(old.permissions())?;
        }
        let mut writer = BufWriter::new(draft.as_file());
        self.write(&mut writer)?;
        writer.into_inner()?.sync_all()?;
        draft.persist(&path)?;
        // Windows cannot open a folder.
        if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
    }
}
