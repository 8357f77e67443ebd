//! The transactions that this node's users have been told it has taken.
//!
//! It is a file of its own, on disk before the user hears so. The database writes in the background.

use super::failed;
use crate::Result;
use codec::{Decode, Encode};
use free2shard_types::ShardId;
use std::{
    fs::{self, File},
    io::{self, ErrorKind, Write},
    path::{Path, PathBuf},
};

/// A run of records, each a shard and a cell.
pub(crate) struct Accepted {
    path: PathBuf,
    /// With the bytes of its whole records, once it has been read.
    file: Option<(File, u64)>,
}

type Record = (ShardId, Vec<u8>);

impl Accepted {
    pub(super) fn new(folder: &Path) -> Self {
        Self { path: folder.join("accepted"), file: None }
    }

    fn unusable(&self, cause: io::Error) -> crate::Error {
        failed(format!(
            "cannot use {:?} ({cause}); check its owner and the disk's space",
            self.path
        ))
    }

    /// Drops the records that are not `needed`, and any half of one that a crash has left. Returns
    /// the others.
    pub fn retain(&mut self, needed: impl Fn(ShardId, &[u8]) -> bool) -> Result<Vec<Record>> {
        let bytes = match fs::read(&self.path) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => Vec::new(),
            read => read.map_err(|cause| self.unusable(cause))?,
        };
        let mut rest = &bytes[..];
        let records = std::iter::from_fn(|| Record::decode(&mut rest).ok());
        let records: Vec<_> = records.filter(|(shard, cell)| needed(*shard, cell)).collect();
        let kept: Vec<_> = records.iter().flat_map(Encode::encode).collect();
        if kept.len() < bytes.len() || self.file.is_none() {
            self.file = None;
            let file = self.replace(&kept).map_err(|cause| self.unusable(cause))?;
            self.file = Some((file, kept.len() as u64));
        }
        Ok(records)
    }

    fn replace(&self, bytes: &[u8]) -> io::Result<File> {
        let next = self.path.with_extension("new");
        let mut file = File::create(&next)?;
        file.write_all(bytes)?;
        file.sync_all()?;
        fs::rename(&next, &self.path)?;
        self.path.parent().map(|folder| File::open(folder)?.sync_all()).transpose()?;
        File::options().append(true).open(&self.path)
    }

    /// Returns once these are on disk.
    pub fn add<'a>(
        &mut self,
        shard: ShardId,
        cells: impl Iterator<Item = &'a Vec<u8>>,
    ) -> Result<()> {
        let bytes: Vec<_> = cells.flat_map(|cell| (shard, cell).encode()).collect();
        if self.file.is_none() {
            self.retain(|_, _| true)?;
        }
        let Some((file, length)) = self.file.as_mut().filter(|_| !bytes.is_empty()) else {
            return Ok(());
        };
        // A write that failed may have left half a record.
        let written = file.set_len(*length).and_then(|()| file.write_all(&bytes));
        let written =
            written.and_then(|()| file.sync_data()).map(|()| *length += bytes.len() as u64);
        written.map_err(|cause| self.unusable(cause))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn half_a_record_is_dropped_and_spoils_none_that_comes_after_it() {
        let folder = tempfile::tempdir().unwrap();
        let cells = [1, 2, 3].map(|byte| vec![byte; 192]);
        Accepted::new(folder.path()).add(7, cells[..2].iter()).unwrap();
        File::options()
            .write(true)
            .open(folder.path().join("accepted"))
            .unwrap()
            .set_len(300)
            .unwrap();

        let mut accepted = Accepted::new(folder.path());
        accepted.add(8, cells[2..].iter()).unwrap();
        let [first, _, third] = cells;
        assert_eq!(accepted.retain(|_, _| true).unwrap(), [(7, first), (8, third.clone())]);
        accepted.retain(|shard, _| shard == 8).unwrap();
        assert_eq!(Accepted::new(folder.path()).retain(|_, _| true).unwrap(), [(8, third)]);
    }
}
