//! Reads that a seat has staked its bond on.

use super::{Gateway, TRIES};
use crate::{
    calls::{Call, Served},
    Error, Result,
};
use free2shard_machine::{trie::Path, verify_read, Fault, ShardMachine, State};
use free2shard_types::{ShardId, Signed, Witness, Word};

/// A value in a recent state of a shard. If it is false, the seat that signed the word is slashed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bonded<T> {
    /// What was read.
    pub value: T,
    /// The state that it was read in.
    pub word: Signed<Word>,
    /// Of the value under the word's root.
    pub proof: Witness,
}

/// The path of the one key that `read` reads.
pub(super) fn path_of<T>(
    read: impl Fn(&mut State) -> std::result::Result<T, Fault>,
) -> Result<Path> {
    let mut path = Path::default();
    let mut note = |read: &Path| {
        path = *read;
        Ok(None)
    };
    read(&mut State::new(&mut note, 1))?;
    Ok(path)
}

impl<M: ShardMachine> Gateway<M> {
    /// Reads one key in the state after the finalised log, on a holder's bonded word. Other holders
    /// are shown that word.
    pub fn read_bonded<T>(
        &self,
        shard: ShardId,
        read: impl Fn(&mut State) -> std::result::Result<T, Fault>,
    ) -> Result<Bonded<T>> {
        let (view, path) = (self.view_of(shard)?, path_of(&read)?);
        // A true word on a later log would cost nothing if a reorg undid that log.
        let finalised = view.finalised().log_head(shard)?.steps;
        let ask = |peer| {
            let Served::Read(word, proof) = self.peers.call_now(peer, &Call::Read(shard, path))
            else {
                return None;
            };
            (word.payload.steps <= finalised && view.can_rely_on(shard, &word).ok()?)
                .then_some(())?;
            if verify_read(word.payload.root, &proof, |state| state.bytes_at(path)).is_err() {
                self.peers.report(peer, "a false proof");
                return None;
            }
            self.peers.pass_on(shard, vec![word.clone()]);
            Some((word, proof))
        };
        let holders = || self.peers.followers(shard).into_iter().take(2 * TRIES).find_map(ask);
        let (word, proof) =
            self.own_word(shard, path).or_else(holders).ok_or(Error::NoState(shard))?;
        Ok(Bonded { value: verify_read(word.payload.root, &proof, read)?, word, proof })
    }
}
