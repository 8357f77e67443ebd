use crate::{
    server::failure,
    types::{self, BondedAccount},
    BondedApiServer,
};
use free2shard_machine::{payments::Account, ShardMachine};
use free2shard_types::{AccountId, ShardId, Signed, Word};
use free2shard_workers::Gateway;
use jsonrpsee::core::RpcResult;
use std::sync::Arc;

/// Serves the bonded reads. `shard_bondedAccount` assumes the payments machine.
pub struct BondedRpc<M: ShardMachine>(pub Arc<Gateway<M>>);

fn describe(Signed { seat, payload, signature }: Signed<Word>) -> types::Word {
    let Word { block, digest, steps, root, .. } = payload;
    types::Word { seat, block, digest, steps, root, signature: signature.0.to_vec().into() }
}

impl<M: ShardMachine> BondedApiServer for BondedRpc<M> {
    fn word(&self, shard: ShardId) -> RpcResult<types::Word> {
        let read = self.0.read_bonded(shard, |state| state.bytes_at(Default::default()));
        Ok(describe(read.map_err(failure)?.word))
    }

    fn bonded_account(&self, shard: ShardId, account: AccountId) -> RpcResult<BondedAccount> {
        let read =
            self.0.read_bonded(shard, |state| Account::load(state, &account)).map_err(failure)?;
        Ok(BondedAccount {
            balance: read.value.balance.to_string(),
            nonce: read.value.nonce,
            word: describe(read.word),
            proof: read.proof.into_iter().map(|node| node.into_inner().into()).collect(),
        })
    }
}
