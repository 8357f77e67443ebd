//! Reading the root chain, with the types of this binary's runtime.

use crate::{connection::Connection, Error, Result};
use codec::{DecodeAll, Encode};
use frame_support::{storage::storage_prefix, Blake2_128Concat, StorageHasher};
use frame_system::EventRecord;
use free2shard_runtime_kit::{EventOf, Funded, Header, Nonce, RootRuntime};
use free2shard_types::{AccountId, Balance, BlockNumber, Epoch, Round, H256};
use jsonrpsee::{core::client::ClientT, rpc_params};
use sp_core::Bytes;

type AccountInfo = frame_system::AccountInfo<Nonce, pallet_balances::AccountData<Balance>>;

pub fn decode<T: DecodeAll>(bytes: &[u8]) -> Result<T> {
    T::decode_all(&mut &bytes[..]).map_err(|_| {
        Error("the chain's runtime has types that this command does not know; upgrade it".into())
    })
}

/// Those of some events that are one pallet's.
pub fn of_pallet<E>(events: Vec<impl TryInto<E>>) -> impl Iterator<Item = E> {
    events.into_iter().filter_map(|event| event.try_into().ok())
}

impl Connection {
    /// Calls a runtime API in the best block.
    pub async fn call<T: DecodeAll>(&self, method: &str, arguments: impl Encode) -> Result<T> {
        self.call_encoded(method, Bytes(arguments.encode())).await
    }

    pub async fn call_encoded<T: DecodeAll>(&self, method: &str, arguments: Bytes) -> Result<T> {
        let asked = self.rpc.request("state_call", rpc_params![method, arguments]);
        decode(&self.answer::<Bytes>(asked).await?)
    }

    /// Calls a runtime API in a block whose state the node still has.
    pub async fn call_at<T: DecodeAll>(
        &self,
        method: &str,
        arguments: impl Encode,
        at: H256,
    ) -> Result<T> {
        let params = rpc_params![method, Bytes(arguments.encode()), at];
        decode(&self.answer::<Bytes>(self.rpc.request("state_call", params)).await?)
    }

    /// A stored value, in a block or else in the best one.
    pub async fn stored<T: DecodeAll>(&self, key: &[u8], at: Option<H256>) -> Result<Option<T>> {
        let asked = self.rpc.request("state_getStorage", rpc_params![Bytes(key.into()), at]);
        self.answer::<Option<Bytes>>(asked).await?.map(|bytes| decode(&bytes)).transpose()
    }

    pub async fn epoch(&self) -> Result<Epoch> {
        let round: Round = self.call("RoundsApi_current_round", ()).await?;
        let epoch: Option<Epoch> = self.call("RoundsApi_epoch", round.epoch).await?;
        epoch.ok_or_else(|| Error("the chain has no current epoch".into()))
    }

    pub async fn best(&self) -> Result<BlockNumber> {
        let best: Header = self.answer(self.rpc.request("chain_getHeader", rpc_params![])).await?;
        Ok(best.number)
    }

    pub async fn best_hash(&self) -> Result<H256> {
        self.answer(self.rpc.request("chain_getBlockHash", rpc_params![])).await
    }

    pub async fn finalised(&self) -> Result<(H256, BlockNumber)> {
        let hash = self.answer(self.rpc.request("chain_getFinalizedHead", rpc_params![])).await?;
        let header: Header =
            self.answer(self.rpc.request("chain_getHeader", rpc_params![hash])).await?;
        Ok((hash, header.number))
    }

    pub async fn block_hash(&self, number: BlockNumber) -> Result<H256> {
        self.answer(self.rpc.request("chain_getBlockHash", rpc_params![number])).await
    }

    /// The hash of block 1, which tells two runs of a development chain apart, or else the genesis.
    pub async fn chain_name(&self) -> Result<H256> {
        match self.answer(self.rpc.request("chain_getBlockHash", rpc_params![1])).await? {
            Some(first) => Ok(first),
            None => self.block_hash(0).await,
        }
    }

    pub async fn events<R: RootRuntime>(
        &self,
        at: H256,
    ) -> Result<Vec<EventRecord<EventOf<R>, H256>>> {
        let key = storage_prefix(b"System", b"Events");
        Ok(self.stored(&key, Some(at)).await?.unwrap_or_default())
    }

    pub async fn account_info(&self, account: &AccountId, at: Option<H256>) -> Result<AccountInfo> {
        let key =
            [&storage_prefix(b"System", b"Account")[..], &Blake2_128Concat::hash(account.as_ref())]
                .concat();
        Ok(self.stored(&key, at).await?.unwrap_or_default())
    }

    /// It counts the account's pooled transactions too.
    pub async fn next_nonce(&self, account: &AccountId) -> Result<Nonce> {
        self.answer(self.rpc.request("system_accountNextIndex", rpc_params![account])).await
    }

    /// An account's free balance, in the form of a shard's.
    pub async fn root_account(&self, account: &AccountId) -> Result<free2shard_rpc::Account> {
        let last = self.account_info(account, Some(self.finalised().await?.0)).await?;
        let best = self.account_info(account, None).await?;
        Ok(free2shard_rpc::Account {
            balance: best.data.free.to_string(),
            final_balance: last.data.free.to_string(),
            nonce: best.nonce.into(),
            final_nonce: last.nonce.into(),
            next_nonce: self.next_nonce(account).await?.into(),
        })
    }
}

/// Goes through the events of each block as it is finalised.
pub struct Scanner(BlockNumber);

impl Scanner {
    pub async fn from_now(node: &Connection) -> Result<Self> {
        Ok(Self(node.finalised().await?.1))
    }

    pub fn go_back_to(&mut self, block: BlockNumber) {
        self.0 = self.0.min(block);
    }

    pub fn has_passed(&self, block: BlockNumber) -> bool {
        self.0 >= block
    }

    /// The first thing that `find` makes of an event of `shard-transfers` since the last call.
    pub async fn find<R: Funded, T>(
        &mut self,
        node: &Connection,
        find: impl Fn(pallet_shard_transfers::Event<R>) -> Option<T>,
    ) -> Result<Option<T>> {
        for number in self.0 + 1..=node.finalised().await?.1 {
            let events = node.events::<R>(node.block_hash(number).await?).await?;
            self.0 = number;
            let events = events.into_iter().map(|record| record.event).collect();
            if let Some(found) = of_pallet(events).find_map(&find) {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }
}
