//! A payment that starts as a shard transaction.

use super::stages::{Stage, Tracker};
use crate::{
    accounts::Payer,
    connection::{plain, Connection},
    root_chain::Scanner,
    Error, Result,
};
use free2shard_machine::{
    payments::{Outbound, Payments, Transfer},
    transaction_id, Scope, ShardMachine,
};
use free2shard_rpc::{code, ShardApiClient, Transaction};
use free2shard_runtime::RuntimeEvent;
use free2shard_types::{AccountId, Arrival, Balance, Destination, ShardId, H256};
use jsonrpsee::core::ClientError;
use serde_json::json;
use std::{
    cell::Cell,
    time::{Duration, Instant},
};

/// How often a transfer is signed again when another of the same sender took its nonce.
const NONCE_RETRIES: usize = 64;
/// How long a transfer may be unknown, while a shard's followers change, before it counts as lost.
const UNKNOWN_FOR: Duration = Duration::from_secs(60);

pub struct Order {
    pub shard: ShardId,
    pub payer: Payer,
    pub to: AccountId,
    pub amount: Balance,
    pub fee: Balance,
    /// None within the shard.
    pub destination: Option<Destination>,
}

/// An order in its shard's pool.
struct Sent {
    id: H256,
    nonce: u64,
    cell: Vec<u8>,
    last_known: Instant,
}

impl Order {
    fn cell(&self, scope: &Scope, nonce: u64) -> Vec<u8> {
        let &Self { amount, fee, .. } = self;
        let transfer =
            Transfer { from: self.payer.account(), to: self.to.clone(), amount, fee, nonce };
        match self.destination {
            None => transfer.clone().into_cell(self.payer.sign(transfer.signing_hash(scope))),
            Some(destination) => {
                let outbound = Outbound { transfer, destination };
                outbound.clone().into_cell(self.payer.sign(outbound.signing_hash(scope)))
            }
        }
    }

    /// Signs it with the sender's next nonce, and pools it.
    async fn submit(&self, node: &Connection) -> Result<Sent> {
        let (shard, genesis) = (self.shard, node.status().await?.genesis);
        let scope = Scope { genesis, shard, version: Payments::VERSION };
        let next_nonce = || node.patiently(|| node.rpc.next_nonce(shard, self.payer.account()));
        for _ in 0..NONCE_RETRIES {
            let nonce = next_nonce().await?;
            let cell = self.cell(&scope, nonce);
            let (id, tries) = (transaction_id(&cell), Cell::new(0));
            let submit = || {
                tries.set(tries.get() + 1);
                node.rpc.submit(shard, cell.clone().into())
            };
            let is_refusal = |it: &ClientError| match it {
                ClientError::Call(it) => it.code() == code::REJECTED,
                _ => false,
            };
            match node.until_served(submit).await {
                Err(cause) if !is_refusal(&cause) || next_nonce().await? == nonce => {
                    return Err(node.failure(cause))
                }
                // After a try that got no answer, this very cell may be what took the nonce.
                Err(_) if tries.get() == 1 => (),
                _ => return Ok(Sent { id, nonce, cell, last_known: Instant::now() }),
            }
        }
        Err(Error("the sender's other transfers keep taking the next nonce; try again".into()))
    }

    /// How far it has come in its own shard.
    async fn stage(&self, node: &Connection, sent: &mut Sent) -> Result<Stage> {
        let stage = match node.answer(node.rpc.transaction(self.shard, sent.id)).await? {
            Transaction::Pooled => Stage::Pooled,
            Transaction::Logged => Stage::Logged,
            Transaction::Executed { .. } => Stage::Executed,
            // The word may be a peer's, and the nonce under the final root is proved.
            Transaction::Final { .. } => {
                match node.rpc.account(self.shard, self.payer.account()).await {
                    Ok(account) if account.final_nonce > sent.nonce => Stage::Final,
                    Ok(_) => Stage::Executed,
                    Err(ClientError::Call(it)) if it.code() == code::NO_STATE => Stage::Executed,
                    Err(cause) => return Err(node.failure(cause)),
                }
            }
            Transaction::Rejected { cause } => {
                return Err(Error(format!("the transfer was not applied: {}", plain(&cause))));
            }
            Transaction::Unknown if sent.last_known.elapsed() < UNKNOWN_FOR => {
                // The same cell cannot be applied twice.
                let _refused_if_applied =
                    node.rpc.submit(self.shard, sent.cell.clone().into()).await;
                return Ok(Stage::Pooled);
            }
            Transaction::Unknown => {
                return Err(Error(
                    "no node knows the transfer any more; it may have been applied".into(),
                ));
            }
        };
        sent.last_known = Instant::now();
        Ok(stage)
    }

    /// Follows it out of its shard, until it is final where it goes.
    async fn follow_out(
        &self,
        node: &Connection,
        sent: &mut Sent,
        scanner: &mut Scanner,
        tracker: &mut Tracker<'_>,
    ) -> Result<()> {
        let own = (self.shard, self.payer.account(), sent.nonce);
        let relayed = |event| match event {
            RuntimeEvent::ShardTransfers(pallet_shard_transfers::Event::Relayed {
                shard,
                export,
                arrival,
            }) => ((shard, export.from.clone(), export.nonce) == own).then_some((export, arrival)),
            _ => None,
        };
        let mut stage = Stage::Pooled;
        let (export, arrival) = loop {
            if let Some(arrival) = scanner.find(node, relayed).await? {
                break arrival;
            }
            if stage < Stage::Final {
                stage = self.stage(node, sent).await?;
            }
            if tracker.reach(stage.min(Stage::Executed)) {
                return Ok(());
            }
            tracker.pause().await?;
        };
        if (&export.to, export.amount, Some(export.destination))
            != (&self.to, self.amount, self.destination)
        {
            return Err(Error("the transfer was not applied: another took its nonce".into()));
        }
        tracker.reach(Stage::Executed);
        tracker.note("relayed");
        match (arrival, self.destination) {
            (Arrival::Refunded(_), _) => Err(Error(format!(
                "it could not arrive, and is credited back in shard {}, less its fee and toll",
                self.shard
            ))),
            (Arrival::Credited(step), Some(Destination::Shard(shard))) => {
                super::deposit::until_final(node, shard, step, tracker).await
            }
            _ => {
                tracker.reach(Stage::Final);
                Ok(())
            }
        }
    }

    pub async fn send(&self, node: &Connection, mut tracker: Tracker<'_>) -> Result<()> {
        let mut scanner = Scanner::from_now(node).await?;
        let mut sent = self.submit(node).await?;
        let (Self { shard, to, amount, fee, .. }, from, id) = (self, self.payer.account(), sent.id);
        let (place, to_shard) = match self.destination {
            None => (format!("in shard {shard}"), json!(shard)),
            Some(Destination::Root) => {
                (format!("on the root chain, out of shard {shard}"), json!("root"))
            }
            Some(Destination::Shard(to)) => {
                (format!("in shard {to}, out of shard {shard}"), json!(to))
            }
        };
        tracker
            .common
            .progress(format!("{amount} from {from} to {to} {place}, as transaction {id:?}"));

        let followed = async {
            if self.destination.is_some() {
                return self.follow_out(node, &mut sent, &mut scanner, &mut tracker).await;
            }
            while !tracker.reach(self.stage(node, &mut sent).await?) {
                tracker.pause().await?;
            }
            Ok(())
        };
        followed.await.map_err(|Error(cause)| Error(format!("{cause} (transaction {id:?})")))?;
        let toll = self.destination.map_or(0, |_| Payments::TOLL);
        tracker.finish(json!({
            "id": id, "shard": shard, "to_shard": to_shard, "from": from, "to": to,
            "nonce": sent.nonce,
            "amount": amount.to_string(), "fee": fee.to_string(), "toll": toll.to_string(),
        }))
    }
}
