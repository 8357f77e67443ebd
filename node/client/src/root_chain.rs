//! Reading the root chain, and sending it transactions, with the types of this binary's runtime.

use crate::{
    accounts::Payer,
    connection::{plain, Connection},
    Error, Result,
};
use codec::{Compact, Decode, DecodeAll, Encode};
use frame_system::{EventRecord, Phase};
use free2shard_runtime::{
    extension, Extrinsic, Header, Nonce, Runtime, RuntimeCall, RuntimeError, RuntimeEvent, VERSION,
};
use free2shard_types::{AccountId, Balance, BlockNumber, Epoch, Round, H256};
use jsonrpsee::{
    core::client::{ClientT, Subscription, SubscriptionClientT},
    rpc_params,
};
use serde_json::Value;
use sp_core::Bytes;
use sp_runtime::{
    generic::{Era, SignedPayload},
    DispatchError,
};
use std::time::Duration;

type AccountInfo = frame_system::AccountInfo<Nonce, pallet_balances::AccountData<Balance>>;

pub fn decode<T: DecodeAll>(bytes: &[u8]) -> Result<T> {
    T::decode_all(&mut &bytes[..]).map_err(|_| {
        Error("the chain's runtime has types that this command does not know; upgrade it".into())
    })
}

/// Names a failed call's error, and for those that a user can mend, the remedy.
pub fn explain(error: DispatchError) -> String {
    use pallet_shard_members::Error as Seats;
    use pallet_shard_transfers::Error as Transfers;
    let Some(known) = RuntimeError::from_dispatch_error(error) else { return format!("{error:?}") };
    let remedy = match &known {
        RuntimeError::ShardMembers(Seats::NoFreeSeat) => ": all `max_members` seats are taken",
        RuntimeError::ShardMembers(Seats::CannotBond) => {
            ": the owner has less than `seat_bond` free"
        }
        RuntimeError::ShardMembers(Seats::KeyInUse) => ": that hot key has a seat already",
        RuntimeError::ShardMembers(Seats::NotOwner) => ": only the seat's owner can do that",
        RuntimeError::ShardTransfers(Transfers::CannotPay) => {
            ": insufficient balance on the root chain"
        }
        RuntimeError::ChainAdmin(_) => {
            ": name each authority once, after it has set its session keys"
        }
        _ => "",
    };
    format!("{known:?}{remedy}")
}

/// The blocks for which a transaction is valid. One that never expired could be replayed once its
/// sender's account was emptied and opened again.
const LIFE_BLOCKS: u64 = 256;
const CATCH_UP_SECONDS: u32 = 30;

/// Signs root-chain transactions for one chain and runtime.
#[derive(Clone, Copy)]
pub struct Signing {
    genesis: H256,
    spec_version: u32,
    /// The block from which they are valid.
    born: (H256, BlockNumber),
}

impl Signing {
    pub fn sign(&self, payer: &Payer, call: RuntimeCall, nonce: Nonce) -> Bytes {
        let (Self { genesis, spec_version, born }, mut extension) = (*self, extension(nonce));
        extension.5 = frame_system::CheckMortality::from(Era::mortal(LIFE_BLOCKS, born.1.into()));
        let version = VERSION.transaction_version;
        let implicit = ((), (), spec_version, version, genesis, born.0, (), (), (), (), None, ());
        let payload = SignedPayload::from_raw(call.clone(), extension.clone(), implicit);
        let signature = payload.using_encoded(|bytes| payer.sign_for_root(bytes));
        Extrinsic::new_signed(call, payer.account().into(), signature, extension).encode().into()
    }
}

/// A transaction in the root chain's pool.
pub struct Pending {
    transaction: Bytes,
    statuses: Subscription<Value>,
}

impl Connection {
    /// Calls a runtime API in the best block.
    pub async fn call<T: DecodeAll>(&self, method: &str, arguments: impl Encode) -> Result<T> {
        let asked = self.rpc.request("state_call", rpc_params![method, Bytes(arguments.encode())]);
        decode(&self.answer::<Bytes>(asked).await?)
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

    pub async fn finalised(&self) -> Result<(H256, BlockNumber)> {
        let hash = self.answer(self.rpc.request("chain_getFinalizedHead", rpc_params![])).await?;
        let header: Header =
            self.answer(self.rpc.request("chain_getHeader", rpc_params![hash])).await?;
        Ok((hash, header.number))
    }

    pub async fn block_hash(&self, number: BlockNumber) -> Result<H256> {
        self.answer(self.rpc.request("chain_getBlockHash", rpc_params![number])).await
    }

    pub async fn events(&self, at: H256) -> Result<Vec<EventRecord<RuntimeEvent, H256>>> {
        let key = frame_support::storage::storage_prefix(b"System", b"Events");
        Ok(self.stored(&key, Some(at)).await?.unwrap_or_default())
    }

    pub async fn account_info(&self, account: &AccountId, at: Option<H256>) -> Result<AccountInfo> {
        let key = frame_system::Account::<Runtime>::hashed_key_for(account);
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

    pub async fn signing(&self) -> Result<Signing> {
        let asked = self.rpc.request("state_getRuntimeVersion", rpc_params![]);
        let version: sp_version::RuntimeVersion = self.answer(asked).await?;
        if (&version.spec_name, version.transaction_version)
            != (&VERSION.spec_name, VERSION.transaction_version)
        {
            let name = plain(&version.spec_name);
            return Err(Error(format!(
                "this command cannot sign for the chain's runtime, {name}; upgrade it"
            )));
        }
        // Born in the finalised block, unless finality lags so far that it would soon expire.
        let best = self.best().await?;
        let born = self.finalised().await?.1.max(best.saturating_sub(LIFE_BLOCKS as u32 / 2));
        let (genesis, born) = (self.block_hash(0).await?, (self.block_hash(born).await?, born));
        Ok(Signing { genesis, spec_version: version.spec_version, born })
    }

    pub async fn pool(&self, payer: &Payer, call: impl Into<RuntimeCall>) -> Result<Pending> {
        let (call, born) = (call.into(), self.finalised().await?);
        let mut pooled = self.pool_once(payer, call.clone()).await;
        // The pool of a node that has just synced stays at an old block until the next one comes.
        for _ in 0..CATCH_UP_SECONDS {
            if !matches!(&pooled, Err(Error(cause)) if cause.contains("ancient birth block")) {
                break;
            }
            tokio::time::sleep(Duration::from_secs(1)).await;
            if self.finalised().await? != born {
                pooled = self.pool_once(payer, call.clone()).await;
            }
        }
        pooled
    }

    async fn pool_once(&self, payer: &Payer, call: RuntimeCall) -> Result<Pending> {
        let nonce = self.next_nonce(&payer.account()).await?;
        let transaction = self.signing().await?.sign(payer, call, nonce);
        let watch = self.rpc.subscribe(
            "author_submitAndWatchExtrinsic",
            rpc_params![&transaction],
            "author_unwatchExtrinsic",
        );
        Ok(Pending { statuses: self.answer(watch).await?, transaction })
    }

    /// Waits until a finalised block has the transaction, and returns its events if it succeeded.
    pub async fn outcome(
        &self,
        Pending { transaction, mut statuses }: Pending,
    ) -> Result<Vec<RuntimeEvent>> {
        let lost = |how: &str| {
            Error(format!("the transaction was {how}; check the chain before sending it again"))
        };
        let hash: H256 = loop {
            let status = statuses
                .next()
                .await
                .and_then(|it| it.ok())
                .ok_or_else(|| lost("lost with the node"))?;
            if let Ok(hash) = serde_json::from_value(status["finalized"].clone()) {
                break hash;
            }
            let ended = ["invalid", "dropped", "usurped", "finalityTimeout"];
            if let Some(how) = ended.iter().find(|how| status == **how || status.get(how).is_some())
            {
                return Err(lost(how));
            }
        };

        let block: Value =
            self.answer(self.rpc.request("chain_getBlock", rpc_params![hash])).await?;
        let all: Vec<Bytes> =
            serde_json::from_value(block["block"]["extrinsics"].clone()).unwrap_or_default();
        let body =
            |mut bytes: &[u8]| Compact::<u32>::decode(&mut bytes).map(|_| bytes.to_vec()).ok();
        let place = all
            .iter()
            .position(|it| body(it) == body(&transaction))
            .ok_or_else(|| lost("not in its block"))?;
        let own = self
            .events(hash)
            .await?
            .into_iter()
            .filter(|it| it.phase == Phase::ApplyExtrinsic(place as u32));
        let check = |record: EventRecord<RuntimeEvent, H256>| match record.event {
            RuntimeEvent::System(frame_system::Event::ExtrinsicFailed {
                dispatch_error, ..
            }) => Err(Error(format!("the chain refused it: {}", explain(dispatch_error)))),
            event => Ok(event),
        };
        own.map(check).collect()
    }

    /// Sends a transaction, and returns its events once it is final.
    pub async fn send(
        &self,
        payer: &Payer,
        call: impl Into<RuntimeCall>,
    ) -> Result<Vec<RuntimeEvent>> {
        self.outcome(self.pool(payer, call).await?).await
    }
}

/// Goes through the events of each block as it is finalised.
pub struct Scanner(BlockNumber);

impl Scanner {
    pub async fn from_now(node: &Connection) -> Result<Self> {
        Ok(Self(node.finalised().await?.1))
    }

    pub fn has_passed(&self, block: BlockNumber) -> bool {
        self.0 >= block
    }

    /// The first thing that `find` makes of an event since the last call.
    pub async fn find<T>(
        &mut self,
        node: &Connection,
        find: impl Fn(RuntimeEvent) -> Option<T>,
    ) -> Result<Option<T>> {
        for number in self.0 + 1..=node.finalised().await?.1 {
            let events = node.events(node.block_hash(number).await?).await?;
            self.0 = number;
            if let Some(found) = events.into_iter().find_map(|record| find(record.event)) {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }
}
