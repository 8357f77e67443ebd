//! The rounds in which this node has signed entries.
//!
//! It is a file of its own, and on disk before anything is signed. The database writes in the
//! background, so a crash could lose a record there, and a second pointer costs the seat.

use super::failed;
use crate::Result;
use codec::{DecodeAll, Encode};
use free2shard_types::{Round, RoundIndex, H256};
use std::{
    fs,
    io::{ErrorKind, Write},
    path::PathBuf,
};

/// How far back the journal reaches. Rounds before that count as signed.
const ROUNDS: RoundIndex = 16;

/// Of the store in this folder.
pub(crate) struct Journal(pub PathBuf);

impl Journal {
    /// Says whether entries of `round` may be signed, which holds once per ticket. A fork on which
    /// the round has other randomness has other tickets.
    pub fn begin(&self, round: &Round) -> Result<bool> {
        let (path, next) = (self.0.join("signed-rounds"), self.0.join("signed-rounds.new"));
        let damaged = |_| {
            failed(format!(
                "{path:?} is damaged, so no seat enters a round; delete it once the node has \
                 caught up and has logged a new round"
            ))
        };
        let unusable = |cause| {
            failed(format!("cannot use {path:?} ({cause}); check its owner and the disk's space"))
        };
        let mut signed: Vec<(RoundIndex, H256)> = match fs::read(&path) {
            Ok(bytes) => DecodeAll::decode_all(&mut &bytes[..]).map_err(damaged)?,
            Err(cause) if cause.kind() == ErrorKind::NotFound => Vec::new(),
            Err(cause) => return Err(unusable(cause)),
        };
        let lot = (round.index, round.randomness);
        if signed.iter().any(|it| *it == lot || it.0.saturating_sub(round.index) >= ROUNDS) {
            return Ok(false);
        }
        signed.retain(|(index, _)| round.index.saturating_sub(*index) < ROUNDS);
        signed.push(lot);

        let record = || {
            let mut file = fs::File::create(&next)?;
            file.write_all(&signed.encode())?;
            file.sync_all()?;
            fs::rename(&next, &path)?;
            fs::File::open(&self.0)?.sync_all()
        };
        record().map(|()| true).map_err(unusable)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_ticket_is_signed_twice_across_restarts_forks_and_pruning() {
        let folder = tempfile::tempdir().unwrap();
        let begin = |(index, fork)| {
            let round = Round { index, randomness: H256::repeat_byte(fork), ..Default::default() };
            Journal(folder.path().into()).begin(&round).unwrap()
        };
        assert_eq!(
            [(7, 0), (7, 0), (7, 1), (6, 1), (7, 0)].map(begin),
            [true, false, true, true, false]
        );
        assert_eq!([(7 + ROUNDS, 0), (7, 0), (8, 0)].map(begin), [true, false, true]);
    }

    #[test]
    fn an_emptied_file_is_named_with_its_remedy_which_works() {
        let folder = tempfile::tempdir().unwrap();
        let (journal, file) = (Journal(folder.path().into()), folder.path().join("signed-rounds"));
        fs::write(&file, "").unwrap();
        let error = journal.begin(&Round::default()).unwrap_err().to_string();
        assert!(error.contains(file.to_str().unwrap()) && error.contains("delete it"), "{error}");
        fs::remove_file(file).unwrap();
        assert!(journal.begin(&Round::default()).unwrap());
    }
}
