//! A read of any key, with a proof that the user can check.

use super::Gateway;
use crate::{Error, Result};
use free2shard_machine::{trie::path, verify_read, ShardMachine};
use free2shard_types::{FinalRoot, ShardId, Witness};

/// One key in three states of a shard.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proved {
    /// The final root in the latest finalised root-chain block.
    pub root: FinalRoot,
    /// The value under that root.
    pub value: Option<Vec<u8>>,
    /// Of that value, or of its absence.
    pub proof: Witness,
    /// After all that is executed. From one peer and unproved, unless the node holds the shard.
    pub executed: Option<Vec<u8>>,
    /// After all that is pooled, likewise.
    pub pending: Option<Vec<u8>>,
}

impl<M: ShardMachine> Gateway<M> {
    /// Reads the encoded value under a key.
    pub fn read_proved(&self, shard: ShardId, key: &[u8]) -> Result<Proved> {
        let (root, path) = (self.finalised_root(shard)?.ok_or(Error::NoState(shard))?, path(key));
        let crate::Values { proof, executed, pending } = self.values(shard, root.root, path)?;
        let value = verify_read(root.root, &proof, |state| state.bytes_at(path))?;
        Ok(Proved { root, value, proof, executed, pending })
    }
}
