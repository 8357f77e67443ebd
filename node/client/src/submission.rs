//! Signing a cell of any machine once, and following it.

use crate::{
    accounts::{Payer, Sender},
    block_on,
    connection::{plain, Connection},
    nonces::undecided,
    numbers,
    payments::stages::{Stage, Tracker, Waiting},
    Common, Error, Result,
};
use free2shard_machine::Scope;
use free2shard_rpc::{
    MachineApiClient, PayeeApiClient, PayerApiClient, ShardApiClient, Transaction,
};
use free2shard_types::{AccountId, ShardId, H256};
use serde_json::json;
use sp_runtime::MultiSignature;
use std::time::{Duration, Instant};

/// How long a cell may be unknown or dropped, while a shard's holders change.
const UNKNOWN_FOR: Duration = Duration::from_secs(60);

/// The arguments of a chain's own command that sends a cell: the node, the shard, the sender, and
/// the stage to wait for.
#[derive(Debug, clap::Args)]
pub struct Submission {
    #[command(flatten)]
    common: Common,
    /// The shard's number.
    #[arg(long, allow_negative_numbers = true)]
    shard: String,
    #[command(flatten)]
    sender: Sender,
    /// The sender's nonce in that shard. Give an earlier try's, and at most one of them applies.
    #[arg(long)]
    nonce: Option<u64>,
    #[command(flatten)]
    waiting: Waiting,
}

/// What a cell is made from.
#[non_exhaustive]
pub struct Draft<'a> {
    /// Where it will run.
    pub scope: Scope,
    /// Its sender.
    pub sender: AccountId,
    /// The nonce to give it.
    pub nonce: u64,
    payer: &'a Payer,
}

impl Draft<'_> {
    /// Signs bytes as the sender.
    pub fn sign(&self, bytes: &[u8]) -> MultiSignature {
        self.payer.sign_for_root(bytes)
    }
}

impl Submission {
    /// Sends the cell that `make` gives, and reports its stages and its events as `show` words them.
    ///
    /// Unless `--nonce` is given, that is what `nonce` reads from the pending value of the key that
    /// `nonce_key` gives for the sender, or else zero.
    pub fn send(
        &self,
        (nonce_key, nonce): (impl FnOnce(&AccountId) -> Vec<u8>, impl FnOnce(&[u8]) -> Option<u64>),
        make: impl FnOnce(Draft) -> std::result::Result<Vec<u8>, String>,
        show: impl Fn(&[u8]) -> String,
    ) -> Result<()> {
        let (shard, payer) = (numbers::shard(&self.shard)?, &self.sender.payer()?);
        block_on(async {
            let (node, sender) = (self.common.connect().await?, payer.account());
            let version = node.answer(node.rpc.metadata(shard)).await?.machine_version;
            let scope = Scope { genesis: node.block_hash(0).await?, shard, version };
            let key = nonce_key(&sender);
            let read = node.patiently(|| node.rpc.read(shard, key.clone().into())).await?;
            let nonce = self.nonce.or(read.pending_value.and_then(|it| nonce(&it))).unwrap_or(0);
            let cell = make(Draft { scope, sender, nonce, payer }).map_err(Error)?;
            self.common.progress(format!("signed with nonce {nonce}"));
            follow((&self.common, &node), (shard, cell), &self.waiting, show).await
        })
    }
}

/// Its stage, and the step that applied it.
async fn stage(node: &Connection, shard: ShardId, id: H256) -> Result<(Stage, Option<u64>)> {
    Ok(match node.answer(node.rpc.transaction(shard, id)).await? {
        Transaction::Pooled => (Stage::Pooled, None),
        Transaction::Logged => (Stage::Logged, None),
        Transaction::Final { step } => (Stage::Final, Some(step)),
        Transaction::Executed { step } => {
            match node.answer(node.rpc.confirmation(shard, id)).await? {
                Some(_) => (Stage::Confirmed, Some(step)),
                None => (Stage::Executed, Some(step)),
            }
        }
        Transaction::Rejected { cause } => {
            return Err(Error(format!("a node dropped it: {}", plain(&cause))))
        }
        Transaction::Unknown => return Err(Error("no node knows it any more".into())),
    })
}

/// Submits a cell, and waits for a stage.
pub(crate) async fn follow(
    (common, node): (&Common, &Connection),
    (shard, cell): (ShardId, Vec<u8>),
    waiting: &Waiting,
    show: impl Fn(&[u8]) -> String,
) -> Result<()> {
    let mut tracker = Tracker::new(common, waiting);
    let id = node.patiently(|| node.rpc.submit(shard, cell.clone().into())).await?;
    common.progress(format!("in shard {shard}, as transaction {id:?}"));
    let unsure = |cause| undecided(format!("{cause} (transaction {id:?})"), None);
    let (mut reached, mut last_known) = ((Stage::Pooled, None), Instant::now());
    while !tracker.reach(reached.0) {
        tracker.pause().await.map_err(unsure)?;
        match stage(node, shard, id).await {
            Ok(stage) => (reached, last_known) = (stage, Instant::now()),
            Err(cause) if last_known.elapsed() >= UNKNOWN_FOR || !node.rpc.is_connected() => {
                return Err(unsure(cause))
            }
            Err(_) => (),
        }
    }
    let mut events = Vec::new();
    if let (stage, Some(step)) = reached {
        let own = node.answer(node.rpc.own_transaction(shard, id)).await?;
        tracker.is_hearsay =
            !matches!(own, Transaction::Executed { .. } | Transaction::Final { .. });
        let page = node
            .if_served(node.rpc.events(shard, step))
            .await?
            .filter(|_| stage >= Stage::Confirmed);
        let own = page.into_iter().flat_map(|it| it.steps).find(|it| it.transaction == Some(id));
        events.extend(own.iter().flat_map(|it| &it.events).map(|event| plain(&show(event))));
    }
    events.iter().for_each(|event| common.progress(format!("event    {event}")));
    tracker.finish(json!({"id": id, "shard": shard, "step": reached.1, "events": events}))
}
