//! Signing a shard transaction with one nonce, and getting it pooled.

use super::{ensure_active, fees::Fee, machine_version, route::Route};
use crate::{
    accounts::Payer,
    connection::Connection,
    nonces::{undecided, used_already, Nonces, Offered, Reserved, Signed, Try, PLAIN_FEE},
    Error, Result,
};
use free2shard_machine::{
    payments::{self, Rejection, Transfer},
    transaction_id, Scope,
};
use free2shard_rpc::{code, outbid, ShardApiClient, Transaction};
use free2shard_types::{AccountId, Balance, BlockNumber, RoundIndex, ShardId, H256};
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
    pub route: Route,
    pub fee: Fee,
    /// The rounds after the current one whose blocks may apply it. None for all.
    pub expires_in: Option<RoundIndex>,
    /// None for the next one.
    pub nonce: Option<u64>,
}

/// An order in its shard's pool.
pub struct Sent {
    pub nonce: u64,
    /// This command's try, and its cell.
    pub own: (Try, Vec<u8>),
    /// The try that a node was last seen to have. Another command may have signed it.
    pub followed: Try,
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

    /// Every try of this payment so far, with the followed one first.
    pub fn tries(&self) -> Vec<Try> {
        let mut tries = vec![self.followed];
        for other in self.reserved.tries(self.terms).into_iter().chain([self.own.0]) {
            if tries.iter().all(|it| it.id != other.id) {
                tries.push(other);
            }
        }
        tries
    }
}

impl Order {
    fn unsigned(&self, fee: Balance, nonce: u64) -> payments::Order {
        let (from, to) = (self.payer.account(), self.to.clone());
        self.route.order(Transfer { from, to, amount: self.amount, fee, nonce })
    }

    /// The same for all tries of one payment, whatever their fees and last rounds.
    fn terms(&self, scope: &Scope, nonce: u64) -> H256 {
        self.unsigned(PLAIN_FEE, nonce).signing_hash(scope)
    }

    fn sign(&self, scope: &Scope, nonce: u64, offered: &Offered) -> Vec<u8> {
        let order = self.unsigned(offered.fee, nonce);
        match offered.last_round {
            Some(last_round) => {
                let order = order.until(last_round);
                let signature = self.payer.sign(order.signing_hash(scope));
                order.into_cell(signature)
            }
            None => {
                let signature = self.payer.sign(order.signing_hash(scope));
                order.into_cell(signature)
            }
        }
    }

    /// The payer's nonce under the final root, which the node has proved, if a peer serves it.
    pub async fn final_nonce(&self, node: &Connection) -> Result<Option<u64>> {
        let account = node.if_served(node.rpc.account(self.shard, self.payer.account())).await?;
        Ok(account.map(|it| it.final_nonce))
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

    /// A holder that has missed a transfer gives its nonce out again. Another payment with that
    /// nonce and a higher fee would replace it wherever it is pooled, and nobody would be told.
    async fn ensure_replaces_none(
        &self,
        node: &Connection,
        nonces: &Nonces,
        (nonce, fee): (u64, Balance),
    ) -> Result<()> {
        let all = nonces.signed(nonce).into_iter().flat_map(|it| nonces.tries(nonce, it.terms));
        for Try { id, .. } in all.filter(|it| fee >= outbid(it.offered.fee)) {
            let status = node.if_served(node.rpc.transaction(self.shard, id)).await?;
            if !matches!(status, Some(Transaction::Rejected { .. })) {
                return Err(Error(format!(
                    "the node gives nonce {nonce}, but transaction {id:?} has it and may be \
                     pooled; nothing was sent: try again once that is executed, or give --nonce \
                     {nonce} to replace it"
                )));
            }
        }
        Ok(())
    }

    /// What this try offers, after the `earlier` ones. Fails if it cannot be applied.
    async fn offer(
        &self,
        node: &Connection,
        nonces: &Nonces,
        version: u16,
        earlier: &[Try],
    ) -> Result<Offered> {
        let highest = earlier.iter().map(|it| it.offered.fee).max();
        let fee = self.fee.settle(node, self.shard, highest).await?;
        self.ensure_in_range(fee)?;
        // If an earlier try is pooled, its payee no longer looks new.
        let costs = earlier.iter().map(|it| it.offered.account_cost);
        let account_cost = costs.fold(self.account_cost(node, version).await?, Balance::max);
        let last_round = match self.expires_in {
            Some(rounds) => Some(node.status().await?.round.saturating_add(rounds)),
            None => None,
        };
        let offered = Offered { fee, last_round, account_cost };
        // An earlier try that costs as much may have taken the funds already.
        if highest < Some(fee) {
            self.ensure_funds(node, nonces, &offered).await?;
        }
        Ok(offered)
    }

    /// Pools the cell. A refusal is only a word, so it is the same cell that is sent again. Returns
    /// the try of this payment that a node has.
    async fn pool(&self, node: &Connection, own: Try, cell: &[u8], earlier: &[Try]) -> Result<Try> {
        let mut tries = 0..TRIES;
        loop {
            let sent = node.until_served(|| node.rpc.submit(self.shard, cell.to_vec().into()));
            let Err(cause) = sent.await else { return Ok(own) };
            for known in earlier.iter().chain([&own]) {
                match node.rpc.transaction(self.shard, known.id).await {
                    Ok(Transaction::Unknown | Transaction::Rejected { .. }) | Err(_) => (),
                    // This was to replace it, and has not.
                    Ok(Transaction::Pooled) if known.offered.fee != own.offered.fee => (),
                    Ok(_) => return Ok(*known),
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
        let version = machine_version(node, shard).await?;
        self.ensure_version(version)?;
        let nonces = Nonces::of(node, Some(shard), &self.payer.account()).await?;
        let ((_, finalised), least) = (node.finalised().await?, self.final_nonce(node).await?);
        let nonce = match self.nonce {
            Some(nonce) => nonce,
            None => self.pick_nonce(node, &nonces, least.unwrap_or(0)).await?,
        };
        let scope = Scope { genesis: status.genesis, shard, version };
        let terms = self.terms(&scope, nonce);

        let earlier = nonces.tries(nonce, terms);
        match (earlier.is_empty(), self.nonce) {
            (true, _) if least > Some(nonce) => return Err(used_already(nonce)),
            // This would be a second payment, and nothing could tell it from the first.
            (false, None) => {
                let cause = "an equal payment was signed with the nonce that the node gives";
                return Err(undecided(cause, Some(nonce)));
            }
            _ => (),
        }
        let offered = self.offer(node, &nonces, version, &earlier).await?;
        if self.nonce.is_none() {
            self.ensure_replaces_none(node, &nonces, (nonce, offered.fee)).await?;
        }
        nonces.forget_under(least.unwrap_or(0).min(nonce));

        let cell = self.sign(&scope, nonce, &offered);
        let (id, cost) = (transaction_id(&cell), self.cost(&offered).unwrap_or(Balance::MAX));
        let noted = nonces.signed(nonce).into_iter().filter(|it| it.terms == terms);
        let unused_in = least.filter(|least| *least <= nonce).map(|_| finalised);
        let unused_in = unused_in.or(noted.filter_map(|it| it.unused_in).max());
        let own = Try { id, offered };
        nonces.note(nonce, own);
        let reserved = nonces.reserve(nonce, Signed { terms, id, cost, unused_in });
        let unsure = |cause| undecided(format!("{cause} (transaction {id:?})"), Some(nonce));
        let followed = self.pool(node, own, &cell, &earlier).await.map_err(unsure)?;
        let last_known = Instant::now();
        Ok(Sent { nonce, own: (own, cell), followed, terms, unused_in, last_known, reserved })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use free2shard_machine::{payments::Payments, ShardMachine};
    use sp_core::Pair;

    const SCOPE: Scope = Scope { genesis: H256::repeat_byte(1), shard: 0, version: 3 };
    const FAST: Route = Route::Fast { to_shard: 1, fast_fee: 9 };

    fn order(route: Route, expires_in: Option<RoundIndex>) -> Order {
        let payer = Payer::Ed25519(Box::new(Pair::from_seed(&[1; 32])));
        let (to, fee) = ([2; 32].into(), Fee::Given(1));
        Order { shard: 0, payer, to, amount: 5, route, fee, expires_in, nonce: None }
    }

    #[test]
    fn the_machine_takes_each_routes_cell_with_its_fee_and_its_last_round() {
        for route in [Route::Within, Route::Root, Route::Shard(1), FAST] {
            for last_round in [None, Some(77)] {
                let offered = Offered { fee: 40, last_round, account_cost: 0 };
                let (order, nonce) = (order(route, None), 6);
                let cell = Payments::decode(&SCOPE, &order.sign(&SCOPE, nonce, &offered)).unwrap();
                assert_eq!(Payments::authenticate(&SCOPE, &cell), Ok(()));
                assert_eq!(cell.order(&SCOPE), order.unsigned(40, nonce));
                assert_eq!(Payments::last_round(&SCOPE, &cell), last_round);
            }
        }
    }

    #[test]
    fn tries_are_of_one_payment_whatever_they_bid_and_only_then() {
        let terms = |order: Order| order.terms(&SCOPE, 0);
        let plain = || order(Route::Within, None);
        let dearer = Order { fee: Fee::Given(50), expires_in: Some(3), ..plain() };
        assert_eq!(terms(dearer), terms(plain()));
        assert_ne!(terms(Order { amount: 6, ..plain() }), terms(plain()));
        assert_ne!(terms(order(Route::Root, None)), terms(plain()));
    }

    #[test]
    fn a_flag_that_the_chains_machine_lacks_is_named() {
        let first = |it: Order| (1..=3).find(|version| it.ensure_version(*version).is_ok());
        let orders = [order(Route::Root, None), order(FAST, None), order(FAST, Some(1))];
        assert_eq!(orders.map(first), [1, 2, 3].map(Some));
        let refusal = order(Route::Within, Some(1)).ensure_version(2).unwrap_err().0;
        assert!(refusal.starts_with("--expires-in needs machine_version 3"), "{refusal}");
    }

    #[test]
    fn a_payment_costs_all_its_parts_and_must_fit_its_cell() {
        let offered = Offered { fee: 40, last_round: None, account_cost: 600 };
        assert_eq!(order(Route::Within, None).cost(&offered), Some(645));
        assert_eq!(order(FAST, None).cost(&offered), Some(654 + Payments::TOLL));
        let large = |expires_in| Order { amount: 1 << 88, ..order(FAST, expires_in) };
        assert_eq!(large(None).ensure_in_range(1), Ok(()));
        assert!(large(None).ensure_in_range(1 << 63).is_err());
        assert!(large(Some(1)).ensure_in_range(1).is_err());
    }
}
