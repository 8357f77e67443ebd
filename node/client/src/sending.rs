//! Sending transactions to the root chain.

use crate::{
    accounts::Payer,
    connection::{plain, Connection},
    nonces::{undecided, used_already, Nonces, Reserved, Signed},
    root_chain::of_pallet,
    Error, Result,
};
use codec::{Compact, Decode, Encode};
use frame_support::traits::{Get, GetCallMetadata};
use frame_system::Phase;
use free2shard_runtime_kit::{Birth, CallOf, EventOf, Nonce, RootRuntime, EXISTENTIAL_DEPOSIT};
use free2shard_types::{tagged_hash, AccountId, Balance, H256};
use jsonrpsee::{
    core::{
        client::{ClientT, Subscription, SubscriptionClientT},
        ClientError,
    },
    rpc_params,
};
use serde_json::Value;
use sp_core::Bytes;
use sp_runtime::{
    transaction_validity::InvalidTransaction, ApplyExtrinsicResult, DispatchError, MultiSignature,
    Weight,
};
use std::time::Duration;

/// Names a failed call's error, and for those that a user can mend, the remedy.
pub fn explain<R: RootRuntime>(error: DispatchError) -> String {
    let Some(known) = R::error_name(error) else { return format!("{error:?}") };
    let remedy = match &*known {
        "ShardMembers(NoFreeSeat)" => {
            ": all `max_members` seats are taken, or others wait for them"
        }
        "SeatAttendance(LineFull)" => ": all `line_places` are taken",
        "SeatAttendance(NotInLine)" => ": the seat does not wait in the line",
        "SeatAttendance(NothingToRemove)" => ": none of the seats is on the roster or in the line",
        "SeatAttendance(NoMemberLeft)" => ": the next epoch must keep a member",
        "ShardMembers(CannotBond)" => ": the owner has less than `seat_bond` free",
        "ShardMembers(KeyInUse)" => ": that hot key has a seat already",
        "ShardMembers(NotOwner)" => ": only the seat's owner can do that",
        "ShardTransfers(CannotPay)" => ": insufficient balance on the root chain",
        admin if admin.starts_with("ChainAdmin(") => {
            ": name each authority once, after it has set its session keys"
        }
        _ => "",
    };
    format!("{known}{remedy}")
}

/// The blocks for which a transaction is valid. One that never expired could be replayed once its
/// sender's account was emptied and opened again.
const LIFE_BLOCKS: u64 = 256;
const CATCH_UP_SECONDS: u32 = 30;

/// Signs root-chain transactions for one chain and runtime.
pub struct Signing(Birth);

impl Signing {
    pub fn sign<R: RootRuntime>(&self, payer: &Payer, call: CallOf<R>, nonce: Nonce) -> Bytes {
        R::signed(call, (payer.account(), nonce), self.0, &|bytes| payer.sign_for_root(bytes))
            .into()
    }
}

/// A transaction in the root chain's pool.
pub struct Pending {
    pub nonce: Nonce,
    /// That nonce, if its command takes `--nonce`.
    retry: Option<u64>,
    transaction: Bytes,
    statuses: Subscription<Value>,
    _reserved: Reserved,
}

fn is_invalid(error: &ClientError, cause: InvalidTransaction) -> bool {
    let ClientError::Call(refusal) = error else { return false };
    refusal.data().is_some_and(|data| data.get().contains(<&str>::from(cause)))
}

/// The pool has judged a transaction in a block before its birth, or in one whose state is gone.
fn is_pool_behind(error: &ClientError) -> bool {
    is_invalid(error, InvalidTransaction::AncientBirthBlock)
        || matches!(error, ClientError::Call(it) if it.message().contains("State already discarded"))
}

impl Connection {
    pub async fn signing<R: RootRuntime>(&self) -> Result<Signing> {
        let asked = self.rpc.request("state_getRuntimeVersion", rpc_params![]);
        let version: sp_version::RuntimeVersion = self.answer(asked).await?;
        let own = R::Version::get();
        if (&version.spec_name, version.transaction_version)
            != (&own.spec_name, own.transaction_version)
        {
            let name = plain(&version.spec_name);
            return Err(Error(format!(
                "this command cannot sign for the chain's runtime, {name}; upgrade it"
            )));
        }
        // Born in the finalised block, unless finality lags so far that it would soon expire.
        let best = self.best().await?;
        let born = self.finalised().await?.1.max(best.saturating_sub(LIFE_BLOCKS as u32 / 2));
        let (genesis, block) = (self.block_hash(0).await?, (self.block_hash(born).await?, born));
        Ok(Signing(Birth { genesis, spec_version: version.spec_version, block, life: LIFE_BLOCKS }))
    }

    /// A little over a call's fee, which can rise before a block takes it.
    async fn fee<R: RootRuntime>(
        &self,
        from: &AccountId,
        call: &CallOf<R>,
        nonce: Nonce,
    ) -> Result<Balance> {
        let unsigned = |_: &[u8]| MultiSignature::Ed25519([0; 64].into());
        let sample =
            R::signed(call.clone(), (from.clone(), nonce), self.signing::<R>().await?.0, &unsigned);
        let arguments = Bytes([&sample[..], &(sample.len() as u32).encode()].concat());
        let (_, _, fee): (Weight, u8, Balance) =
            self.call_encoded("TransactionPaymentApi_query_info", arguments).await?;
        Ok(fee + fee / 100)
    }

    /// Fails if the call fails in the best block. One behind another transaction cannot be tried.
    async fn rehearse<R: RootRuntime>(&self, transaction: &Bytes) -> Result<()> {
        let method = "BlockBuilder_apply_extrinsic";
        match self.call_encoded::<ApplyExtrinsicResult>(method, transaction.clone()).await {
            Ok(Ok(Err(cause))) => {
                Err(Error(format!("the chain would refuse it: {}", explain::<R>(cause))))
            }
            _ => Ok(()),
        }
    }

    /// Pools a call that takes `amount` beside its fee, unless it must fail. It uses one nonce:
    /// the one `given`, or else the next that no other command has.
    pub async fn pool<R: RootRuntime>(
        &self,
        payer: &Payer,
        call: impl Into<CallOf<R>>,
        amount: Balance,
        given: Option<Nonce>,
    ) -> Result<Pending> {
        let (call, from) = (call.into(), payer.account());
        let nonces = Nonces::of(self, None, &from).await?;
        let next = nonces.first_free(self.next_nonce(&from).await?.into()) as Nonce;
        let (nonce, account) = (given.unwrap_or(next), self.account_info(&from, None).await?);
        if nonce < account.nonce {
            return Err(used_already(nonce.into()));
        }
        nonces.forget_under(account.nonce.into());

        let promised = nonces.promised(account.nonce.into()..nonce.into());
        let free = account.data.free.saturating_sub(promised);
        let fee = self.fee::<R>(&from, &call, nonce).await?;
        let most = free.checked_sub(fee + EXISTENTIAL_DEPOSIT);
        if most.is_none_or(|most| most < amount) {
            return Err(Error(format!(
                "insufficient balance: {from} has {free} on the root chain, must keep \
                 {EXISTENTIAL_DEPOSIT} and pays a fee of up to {fee}; the most that can go is {}",
                most.unwrap_or(0)
            )));
        }

        let transaction = self.signing::<R>().await?.sign::<R>(payer, call.clone(), nonce);
        let (terms, id) = (tagged_hash("call", &call), tagged_hash("transaction", &transaction.0));
        let signed = Signed { terms, id, cost: amount + fee, unused_in: None };
        let reserved = nonces.reserve(nonce.into(), signed);
        self.rehearse::<R>(&transaction).await?;
        let retry =
            (call.get_call_metadata().pallet_name == "ShardTransfers").then_some(nonce.into());
        let watched = self.watch::<R>(transaction, (payer, call, nonce)).await;
        let forbidden = "the chain refuses a call that could stop its blocks, finality or council";
        let (transaction, statuses) = watched
            .map_err(|cause| undecided(cause, retry))?
            .ok_or_else(|| Error(forbidden.into()))?;
        Ok(Pending { nonce, retry, transaction, statuses, _reserved: reserved })
    }

    /// Submits it, or gives none if the runtime forbids the call.
    ///
    /// The pool of a node that has just synced stays at an old block until the next one comes, and
    /// bans what it has refused. So the transaction may be signed again, with the same nonce.
    async fn watch<R: RootRuntime>(
        &self,
        mut transaction: Bytes,
        (payer, call, nonce): (&Payer, CallOf<R>, Nonce),
    ) -> Result<Option<(Bytes, Subscription<Value>)>> {
        let (mut born, mut seconds) = (self.finalised().await?, 0..CATCH_UP_SECONDS);
        let cause = loop {
            let watch = self.rpc.subscribe(
                "author_submitAndWatchExtrinsic",
                rpc_params![&transaction],
                "author_unwatchExtrinsic",
            );
            let cause = match watch.await {
                Ok(statuses) => return Ok(Some((transaction, statuses))),
                Err(cause) if is_pool_behind(&cause) => cause,
                Err(cause) => break cause,
            };
            let before = born;
            while born == before && seconds.next().is_some() {
                tokio::time::sleep(Duration::from_secs(1)).await;
                born = self.finalised().await?;
            }
            if born == before {
                break cause;
            }
            transaction = self.signing::<R>().await?.sign::<R>(payer, call.clone(), nonce);
        };
        is_invalid(&cause, InvalidTransaction::Call)
            .then_some(None)
            .ok_or_else(|| self.failure(cause))
    }

    /// Waits until a finalised block has the transaction, and returns its events.
    async fn events_of<R: RootRuntime>(&self, pending: &mut Pending) -> Result<Vec<EventOf<R>>> {
        let Pending { transaction, statuses, .. } = pending;
        let lost = |how: &str| Error(format!("the transaction was {how}"));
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
            .position(|it| body(it) == body(transaction))
            .ok_or_else(|| lost("not in its block"))?;
        let own = self
            .events::<R>(hash)
            .await?
            .into_iter()
            .filter(|it| it.phase == Phase::ApplyExtrinsic(place as u32));
        Ok(own.map(|record| record.event).collect())
    }

    /// Waits until a finalised block has the transaction, and returns its events if it succeeded.
    pub async fn outcome<R: RootRuntime>(&self, mut pending: Pending) -> Result<Vec<EventOf<R>>> {
        let events = self.events_of::<R>(&mut pending).await;
        let events = events.map_err(|cause| undecided(cause, pending.retry))?;
        for event in of_pallet(events.clone()) {
            if let frame_system::Event::<R>::ExtrinsicFailed { dispatch_error, .. } = event {
                return Err(Error(format!(
                    "the chain refused it: {}",
                    explain::<R>(dispatch_error)
                )));
            }
        }
        Ok(events)
    }

    /// Sends a transaction, and returns its events once it is final.
    pub async fn send<R: RootRuntime>(
        &self,
        payer: &Payer,
        call: impl Into<CallOf<R>>,
    ) -> Result<Vec<EventOf<R>>> {
        self.outcome::<R>(self.pool::<R>(payer, call, 0, None).await?).await
    }
}
