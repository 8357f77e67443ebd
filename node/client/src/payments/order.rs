//! Signing a shard transaction, once, and getting it pooled.

use super::ensure_active;
use crate::{
    accounts::Payer,
    connection::Connection,
    nonces::{undecided, used_already, Nonces, Reserved, Signed},
    Error, Result,
};
use free2shard_machine::{
    payments::{self, FastTransfer, Outbound, Payments, Rejection, Transfer},
    transaction_id, Scope, ShardMachine,
};
use free2shard_rpc::{code, PayerApiClient, ShardApiClient, Transaction};
use free2shard_types::{AccountId, Balance, BlockNumber, Destination, ShardId, H256};
use jsonrpsee::core::ClientError;
use std::time::{Duration, Instant};

/// How often a holder is asked again while it may not have heard of the sender's last transfer,
const TRIES: usize = 10;
/// and the pause before each time.
const GOSSIP: Duration = Duration::from_millis(300);

pub struct Order {
    pub shard: ShardId,
    pub payer: Payer,
    pub to: AccountId,
    pub amount: Balance,
    pub fee: Balance,
    /// None within the shard.
    pub destination: Option<Destination>,
    /// None for the next one.
    pub nonce: Option<u64>,
    /// What a fast transfer offers to an underwriter.
    pub fast_fee: Option<u64>,
}

/// An order in its shard's pool.
pub struct Sent {
    pub id: H256,
    pub nonce: u64,
    pub cell: Vec<u8>,
    terms: H256,
    /// A finalised block whose final root had not used the nonce, once one is known.
    pub unused_in: Option<BlockNumber>,
    pub last_known: Instant,
    reserved: Reserved,
}

impl Sent {
    /// Whether no other payment can have used its nonce, as far as this machine has signed any.
    pub fn is_the_only_one(&self) -> bool {
        self.unused_in.is_some() && !self.reserved.has_rival(self.terms)
    }
}

impl Order {
    pub fn toll(&self) -> Balance {
        self.destination.map_or(0, |_| Payments::TOLL)
    }

    /// The hash of its terms, and its cell.
    fn sign(&self, scope: &Scope, nonce: u64) -> (H256, Vec<u8>) {
        let &Self { amount, fee, .. } = self;
        let transfer =
            Transfer { from: self.payer.account(), to: self.to.clone(), amount, fee, nonce };
        let order = match (self.destination, self.fast_fee) {
            (None, _) => payments::Order::Transfer(transfer),
            (Some(Destination::Shard(to_shard)), Some(fast_fee)) => {
                payments::Order::Fast(FastTransfer { transfer, to_shard, fast_fee })
            }
            (Some(destination), _) => payments::Order::Outbound(Outbound { transfer, destination }),
        };
        let terms = order.signing_hash(scope);
        (terms, order.into_cell(self.payer.sign(terms)))
    }

    /// The payer's nonce under the final root, which the node has proved, if a peer serves it.
    pub async fn final_nonce(&self, node: &Connection) -> Result<Option<u64>> {
        let account = node.if_served(node.rpc.account(self.shard, self.payer.account())).await?;
        Ok(account.map(|it| it.final_nonce))
    }

    /// A signed transfer never expires, so one that the payer cannot afford is not sent.
    async fn ensure_funds(&self, node: &Connection, cost: Option<Balance>) -> Result<()> {
        let asked =
            node.until_served(|| node.rpc.pending_balance(self.shard, self.payer.account()));
        let Some(balance) = node.if_offered(asked).await? else { return Ok(()) };
        let balance: Balance = balance.parse().unwrap_or(0);
        let Self { amount, fee, .. } = self;
        let toll =
            self.destination.map_or(String::new(), |_| format!(" and a toll of {}", self.toll()));
        let fast = self.fast_fee.map_or(String::new(), |it| format!(" and a fast fee of {it}"));
        cost.filter(|cost| *cost <= balance).map(drop).ok_or_else(|| {
            Error(format!(
                "insufficient balance: the sender has {balance}, less than {amount} plus a fee of \
                 {fee}{toll}{fast}; nothing was sent"
            ))
        })
    }

    /// The node's next nonce, but none that is proved used or that a running command has.
    async fn pick_nonce(&self, node: &Connection, nonces: &Nonces, least: u64) -> Result<u64> {
        let mut tries = 0..TRIES;
        loop {
            let next = node.patiently(|| node.rpc.next_nonce(self.shard, self.payer.account()));
            let nonce = nonces.first_free(next.await?.max(least));
            if nonces.signed(nonce).is_empty() || tries.next().is_none() {
                return Ok(nonce);
            }
            tokio::time::sleep(GOSSIP).await;
        }
    }

    /// Pools the cell. A refusal is only a word, so it is the same cell that is sent again. Returns
    /// which of `ids`, the tries of this one payment, a node has.
    async fn pool(&self, node: &Connection, cell: &[u8], ids: &[H256]) -> Result<H256> {
        let mut tries = 0..TRIES;
        loop {
            let sent = node.until_served(|| node.rpc.submit(self.shard, cell.to_vec().into()));
            let Err(cause) = sent.await else { return Ok(transaction_id(cell)) };
            for id in ids {
                match node.rpc.transaction(self.shard, *id).await {
                    Ok(Transaction::Unknown | Transaction::Rejected { .. }) | Err(_) => (),
                    Ok(_) => return Ok(*id),
                }
            }
            let is_refusal = matches!(&cause, ClientError::Call(it) if it.code() == code::REJECTED);
            if !is_refusal || tries.next().is_none() {
                return Err(node.failure(cause));
            }
            tokio::time::sleep(GOSSIP).await;
        }
    }

    /// Signs it with one nonce, and pools it.
    pub async fn submit(&self, node: &Connection) -> Result<Sent> {
        let (shard, status) = (self.shard, node.status().await?);
        ensure_active(&status, shard)?;
        if self.amount == 0 {
            return Err(Error(Rejection::ZeroAmount.to_string()));
        }
        let extras = [self.fee, self.toll(), self.fast_fee.unwrap_or(0).into()];
        let cost = extras.into_iter().try_fold(self.amount, Balance::checked_add);
        let nonces = Nonces::of(node, Some(shard), &self.payer.account()).await?;
        let ((_, finalised), least) = (node.finalised().await?, self.final_nonce(node).await?);
        let nonce = match self.nonce {
            Some(nonce) => nonce,
            None => self.pick_nonce(node, &nonces, least.unwrap_or(0)).await?,
        };
        let scope = Scope { genesis: status.genesis, shard, version: Payments::VERSION };
        let (terms, cell) = self.sign(&scope, nonce);

        let mut tries = nonces.signed(nonce);
        tries.retain(|it| it.terms == terms);
        match (tries.is_empty(), self.nonce) {
            (true, _) if least > Some(nonce) => return Err(used_already(nonce)),
            (true, _) => self.ensure_funds(node, cost).await?,
            // This would be a second payment, and nothing could tell it from the first.
            (false, None) => {
                let cause = "an equal payment was signed with the nonce that the node gives";
                return Err(undecided(cause, Some(nonce)));
            }
            // The earlier try may have taken the funds already.
            (false, Some(_)) => (),
        }
        nonces.forget_under(least.unwrap_or(0).min(nonce));

        let (id, cost) = (transaction_id(&cell), cost.unwrap_or(Balance::MAX));
        let unused_in = least.filter(|least| *least <= nonce).map(|_| finalised);
        let unused_in = unused_in.or(tries.iter().filter_map(|it| it.unused_in).max());
        let reserved = nonces.reserve(nonce, Signed { terms, id, cost, unused_in });
        let ids: Vec<_> = tries.iter().map(|it| it.id).chain([id]).collect();
        let unsure = |cause| undecided(format!("{cause} (transaction {id:?})"), Some(nonce));
        let id = self.pool(node, &cell, &ids).await.map_err(unsure)?;
        Ok(Sent { id, nonce, cell, terms, unused_in, last_known: Instant::now(), reserved })
    }
}
