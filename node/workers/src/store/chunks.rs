//! The chunks that a node's seats hold: a file per block.
//!
//! A vote promises that the chunk is kept, so it must be on disk first. The database cannot say
//! when that is, and a file can.

use super::failed;
use crate::{BlockId, Result};
use codec::{Decode, DecodeAll, Encode};
use free2shard_coding::Chunk;
use parking_lot::Mutex;
use sp_core::bytes::{from_hex, to_hex};
use std::{
    collections::{BTreeSet, HashMap},
    fs::{self, File},
    io::{self, Write},
    path::PathBuf,
};

#[derive(Default)]
struct Held {
    indices: BTreeSet<u16>,
    /// Of the file's whole chunks.
    bytes: u64,
    on_disk: bool,
}

/// The held chunks.
pub struct Chunks {
    folder: PathBuf,
    held: Mutex<HashMap<BlockId, Held>>,
}

/// The chunks at the start of a file. A crash can leave part of another after them.
fn whole(mut bytes: &[u8]) -> impl Iterator<Item = Chunk> + '_ {
    std::iter::from_fn(move || Chunk::decode(&mut bytes).ok())
}

impl Chunks {
    pub(super) fn open(folder: PathBuf) -> Result<Self> {
        let list = || {
            fs::create_dir_all(&folder)?;
            let mut held = HashMap::<_, Held>::new();
            for file in fs::read_dir(&folder)? {
                let file = file?;
                let name = from_hex(&file.file_name().to_string_lossy()).unwrap_or_default();
                let Ok(block) = BlockId::decode_all(&mut &name[..]) else { continue };
                let entry = held.entry(block).or_default();
                for chunk in whole(&fs::read(file.path())?).take_while(|it| block.has_chunk(it)) {
                    entry.indices.insert(chunk.index);
                    entry.bytes += chunk.encoded_size() as u64;
                }
            }
            Ok::<_, io::Error>(held)
        };
        Ok(Self { held: Mutex::new(list().map_err(failed)?), folder })
    }

    fn path(&self, block: BlockId) -> PathBuf {
        self.folder.join(to_hex(&block.encode(), false))
    }

    /// Holds a chunk that has passed its check.
    pub fn put(&self, block: BlockId, chunk: &Chunk) -> Result<()> {
        let mut held = self.held.lock();
        let (held, bytes) = (held.entry(block).or_default(), chunk.encode());
        let append = || {
            let mut file = File::options().create(true).append(true).open(self.path(block))?;
            file.set_len(held.bytes)?;
            file.write_all(&bytes)
        };
        append().map_err(failed)?;
        held.indices.insert(chunk.index);
        (held.bytes, held.on_disk) = (held.bytes + bytes.len() as u64, false);
        Ok(())
    }

    /// Whether this chunk of a block is held.
    pub fn has(&self, block: BlockId, index: u16) -> bool {
        self.held.lock().get(&block).is_some_and(|held| held.indices.contains(&index))
    }

    /// Returns once the chunks of these blocks are on disk.
    pub fn flush(&self, blocks: impl IntoIterator<Item = BlockId>) -> Result<()> {
        let mut held = self.held.lock();
        let unsaved = |block: &BlockId| held.get(block).is_some_and(|it| !it.on_disk);
        let blocks: Vec<_> = blocks.into_iter().filter(unsaved).collect();
        let folder = blocks.first().map(|_| self.folder.clone());
        for path in blocks.iter().map(|block| self.path(*block)).chain(folder) {
            File::open(path).and_then(|file| file.sync_all()).map_err(failed)?;
        }
        for block in blocks {
            held.entry(block).or_default().on_disk = true;
        }
        Ok(())
    }

    /// The held chunks of a block, up to as many as rebuild it.
    pub fn of(&self, block: BlockId) -> Result<Vec<Chunk>> {
        let count = self.held.lock().get(&block).map_or(0, |held| held.indices.len());
        if count == 0 {
            return Ok(Vec::new());
        }
        let bytes = fs::read(self.path(block)).map_err(failed)?;
        Ok(whole(&bytes).take(count.min(block.layout.data_stripes.into())).collect())
    }

    /// Drops the chunks of every block that is not `needed`.
    pub fn release(&self, needed: impl Fn(&BlockId) -> bool) -> Result<()> {
        let spare: Vec<_> = self.held.lock().extract_if(|block, _| !needed(block)).collect();
        let removed: Vec<_> = spare.iter().map(|(it, _)| fs::remove_file(self.path(*it))).collect();
        removed.into_iter().collect::<io::Result<()>>().map_err(failed)
    }

    /// The bytes held.
    pub fn bytes(&self) -> u64 {
        self.held.lock().values().map(|held| held.bytes).sum()
    }
}
