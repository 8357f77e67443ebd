use super::{Target, TICK};
use crate::{accounts::Payer, connection::Connection, payments::machine_version, Error, Result};
use free2shard_machine::{
    payments::{Payments, Transfer},
    Scope,
};
use free2shard_rpc::{code, Account, ShardApiClient, Submitted};
use free2shard_types::{tagged_hash, AccountId, Balance, ShardId, H256};
use futures::future::try_join_all;
use rayon::prelude::*;
use sp_core::Bytes;
use std::collections::{HashSet, VecDeque};

/// The transfers that a sending account is given the amounts and fees for,
const TRANSFERS: u64 = 500_000;
/// which come to this.
const FUNDS: Balance = 2 * TRANSFERS as Balance;
const BATCH: usize = 2048;

struct Sender {
    key: Payer,
    /// The nonce of its next transfer to be signed. It goes back if a pool lacks an earlier one.
    next: u64,
    /// The nonce after the highest that any pool has taken.
    reached: u64,
}

impl Sender {
    /// Counts a transfer that a pool has taken, unless another pool took it before.
    fn count(&mut self, nonce: u64) -> u64 {
        let new = (nonce + 1).saturating_sub(self.reached);
        self.reached += new;
        new
    }
}

pub struct Shard<'a> {
    node: &'a Connection,
    scope: Scope,
    payees: u64,
    /// The final root under which the senders' nonces were last summed, and their sum.
    counted: (H256, u64),
    senders: Vec<Sender>,
    turn: usize,
    /// Signed and not pooled, with their senders and nonces.
    waiting: VecDeque<(usize, u64, Bytes)>,
}

fn cell(scope: &Scope, from: &Payer, to: &AccountId, amount: Balance, nonce: u64) -> Bytes {
    let transfer = Transfer { from: from.account(), to: to.clone(), amount, fee: 1, nonce };
    let signature = from.sign(transfer.signing_hash(scope));
    transfer.into_cell(signature).into()
}

/// How many of the payees each sender pays in turn. That bounds the accounts which it may make.
fn payees_each(senders: u64, payees: u64) -> u64 {
    payees.div_ceil(senders).min(TRANSFERS)
}

/// The number of the payee of a sender's transfer.
fn payee((sender, nonce): (u64, u64), senders: u64, payees: u64) -> u64 {
    (nonce % payees_each(senders, payees) * senders + sender) % payees
}

fn number(text: &str) -> Balance {
    text.parse().unwrap_or(0)
}

impl<'a> Shard<'a> {
    async fn account(&self, id: &AccountId) -> Result<Account> {
        self.node.patiently(|| self.node.rpc.account(self.scope.shard, id.clone())).await
    }

    pub async fn fund(
        node: &'a Connection,
        shard: ShardId,
        payer: &Payer,
        count: u32,
        payees: u64,
    ) -> Result<Self> {
        let version = machine_version(node, shard).await?;
        let scope = Scope { genesis: node.status().await?.genesis, shard, version };
        let for_accounts =
            Payments::account_cost(version) * Balance::from(payees_each(count.into(), payees));
        let (senders, waiting, counted) = Default::default();
        let mut load = Self { node, scope, payees, counted, senders, turn: 0, waiting };

        let (mut cells, first) = (Vec::new(), load.account(&payer.account()).await?.next_nonce);
        for sender in super::senders(payer, count) {
            let account = load.account(&sender.account()).await?;
            if number(&account.balance) < FUNDS / 2 + for_accounts {
                let (funds, nonce) = (FUNDS + for_accounts, first + cells.len() as u64);
                cells.push(cell(&scope, payer, &sender.account(), funds, nonce));
            }
            let next = account.next_nonce;
            load.senders.push(Sender { key: sender, next, reached: next });
        }
        for outcome in node.patiently(|| node.rpc.submit_all(shard, cells.clone())).await? {
            if let Submitted::Error { message, .. } = outcome {
                return Err(Error(format!(
                    "cannot fund the senders in shard {shard}: {}",
                    crate::connection::plain(&message)
                )));
            }
        }
        // A pool takes a sender's transfers once it has the one that funds it, but another
        // producer's block could come first.
        while load.account(&payer.account()).await?.nonce < first + cells.len() as u64 {
            tokio::time::sleep(TICK).await;
        }
        Ok(load)
    }

    fn sign(&mut self, count: usize) {
        let mut next = |_| {
            self.turn = (self.turn + 1) % self.senders.len();
            self.senders[self.turn].next += 1;
            (self.turn, self.senders[self.turn].next - 1)
        };
        let turns: Vec<_> = (0..count).map(&mut next).collect();
        let Self { scope, senders, payees, .. } = &*self;
        let sign = |(at, nonce): (usize, u64)| {
            let number = payee((at as u64, nonce), senders.len() as u64, *payees);
            let to = tagged_hash("load payee", number).0.into();
            (at, nonce, cell(scope, &senders[at].key, &to, 1, nonce))
        };
        let signed: Vec<_> = turns.into_par_iter().map(sign).collect();
        self.waiting.extend(signed);
    }
}

impl Target for Shard<'_> {
    async fn send(&mut self, most: usize) -> Result<u64> {
        let count = most.min(BATCH);
        self.sign(count.saturating_sub(self.waiting.len()));
        let batch: Vec<_> = self.waiting.drain(..count).collect();
        let cells = batch.iter().map(|(.., cell)| cell.clone()).collect();
        let outcomes = match self.node.rpc.submit_all(self.scope.shard, cells).await {
            Err(jsonrpsee::core::ClientError::Call(it))
                if matches!(it.code(), code::NO_STATE | code::POOL_FULL) =>
            {
                Vec::new()
            }
            outcomes => outcomes.map_err(|cause| self.node.failure(cause))?,
        };

        let (mut pooled, mut astray) = (0, HashSet::new());
        for (at, sent) in batch.into_iter().enumerate().rev() {
            match outcomes.get(at) {
                Some(Submitted::Id(_)) => pooled += self.senders[sent.0].count(sent.1),
                Some(Submitted::Error { code: code::REJECTED, .. }) => drop(astray.insert(sent.0)),
                _ => self.waiting.push_front(sent),
            }
        }
        self.waiting.retain(|(sender, ..)| !astray.contains(sender));
        for sender in astray {
            self.senders[sender].next =
                self.account(&self.senders[sender].key.account()).await?.next_nonce;
        }
        Ok(pooled)
    }

    async fn finals(&mut self) -> Result<u64> {
        let status = self.node.status().await?;
        let root = status
            .shards
            .get(usize::from(self.scope.shard))
            .map(|it| it.final_root)
            .unwrap_or_default();
        if root != self.counted.0 {
            let mut sum = 0;
            for senders in self.senders.chunks(32) {
                let read = senders
                    .iter()
                    .map(|sender| async { self.account(&sender.key.account()).await });
                sum += try_join_all(read).await?.iter().map(|it| it.final_nonce).sum::<u64>();
            }
            self.counted = (root, sum);
        }
        Ok(self.counted.1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use sp_core::Pair;

    #[test]
    fn a_transfer_that_two_pools_take_counts_once() {
        let key = Payer::Ed25519(Box::new(Pair::from_seed(&[1; 32])));
        let mut sender = Sender { key, next: 7, reached: 7 };
        assert_eq!([7, 8, 7, 8, 9].map(|nonce| sender.count(nonce)), [1, 1, 0, 0, 1]);
    }

    #[test]
    fn every_payee_is_paid_and_no_sender_makes_more_accounts_than_it_has_funds_for() {
        for (senders, payees) in [(8, 1), (3, 10), (16, 5), (256, 10_000)] {
            let of = |sender| (0..100).map(move |nonce| payee((sender, nonce), senders, payees));
            let most = (0..senders).map(|it| of(it).collect::<HashSet<_>>().len() as u64).max();
            assert_eq!(most, Some(payees_each(senders, payees)));
            let all: HashSet<_> = (0..senders).flat_map(of).collect();
            assert_eq!(all, (0..payees).collect());
        }
    }
}
