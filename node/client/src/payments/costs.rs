//! What a payment takes from its payer, and the checks that keep one which must fail unsigned.

use super::{order::Order, route::Route};
use crate::{
    connection::Connection,
    nonces::{Nonces, Offered},
    Error, Result,
};
use free2shard_machine::payments::{self, Expiring, Payments};
use free2shard_rpc::{PayerApiClient, ShardApiClient};
use free2shard_types::Balance;

impl Order {
    /// A cell that only a later machine version would apply is not sent, since anyone could keep it
    /// until then.
    pub fn ensure_version(&self, version: u16) -> Result<()> {
        let (flag, needed) = match (self.expires_in, self.route) {
            (Some(_), _) => ("--expires-in", Payments::MARKET_VERSION),
            (None, Route::Fast { .. }) => ("--fast", Payments::FAST_VERSION),
            _ => return Ok(()),
        };
        (version >= needed).then_some(()).ok_or_else(|| {
            Error(format!(
                "{flag} needs machine_version {needed}, and this chain has {version}; nothing was \
                 sent"
            ))
        })
    }

    /// The later versions' cells have less room for their numbers.
    pub fn ensure_in_range(&self, fee: Balance) -> Result<()> {
        let (flag, amounts) = match (self.expires_in, self.route) {
            (Some(_), _) => ("--expires-in", Expiring::MAX_AMOUNT),
            (None, Route::Fast { .. }) => ("--fast", payments::Order::MAX_AMOUNT),
            _ => return Ok(()),
        };
        let fees = payments::Order::MAX_FEE;
        (self.amount <= amounts && fee <= fees).then_some(()).ok_or_else(|| {
            Error(format!("{flag} takes amounts up to {amounts} and fees up to {fees}"))
        })
    }

    /// What it burns for making its payee's account, after all that is pooled.
    pub async fn account_cost(&self, node: &Connection, version: u16) -> Result<Balance> {
        let (shard, cost) = (self.shard, Payments::account_cost(version));
        let makes_one = cost > 0
            && self.route == Route::Within
            && node.patiently(|| node.rpc.pending_balance(shard, self.to.clone())).await? == "0"
            && node.patiently(|| node.rpc.next_nonce(shard, self.to.clone())).await? == 0;
        Ok(if makes_one { cost } else { 0 })
    }

    /// All that it takes from the payer. None if no balance could have that.
    pub fn cost(&self, offered: &Offered) -> Option<Balance> {
        let fast_fee = self.route.fast_fee().unwrap_or(0).into();
        let extras = [offered.fee, self.route.toll(), fast_fee, offered.account_cost];
        extras.into_iter().try_fold(self.amount, Balance::checked_add)
    }

    /// What the payer has for it. None from a node that cannot tell.
    async fn funds(&self, node: &Connection, nonces: &Nonces) -> Result<Option<Balance>> {
        let (shard, payer) = (self.shard, self.payer.account());
        let asked = node.until_served(|| node.rpc.pending_balance(shard, payer.clone()));
        let Some(pending) = node.if_offered(asked).await? else { return Ok(None) };
        let pending: Balance = pending.parse().unwrap_or(0);
        let Some(nonce) = self.nonce else { return Ok(Some(pending)) };
        let next = node.patiently(|| node.rpc.next_nonce(shard, payer.clone())).await?;
        if next <= nonce {
            return Ok(Some(pending));
        }
        // A replacement comes before the transfers that are pooled from its nonce on. If another
        // machine has signed those, only the executed balance is known to be without them.
        let executed = node.if_served(node.rpc.account(shard, payer.clone())).await?;
        let executed = executed.and_then(|it| it.balance.parse().ok()).unwrap_or(0);
        Ok(Some(pending.saturating_add(nonces.promised(nonce..next)).max(executed)))
    }

    /// A signed transfer can be kept until its payer can afford it, so such a one is not sent.
    pub async fn ensure_funds(
        &self,
        node: &Connection,
        nonces: &Nonces,
        offered: &Offered,
    ) -> Result<()> {
        let Some(balance) = self.funds(node, nonces).await? else { return Ok(()) };
        if self.cost(offered).is_some_and(|cost| cost <= balance) {
            return Ok(());
        }
        let extras = [
            ("a toll", self.route.toll()),
            ("a fast fee", self.route.fast_fee().unwrap_or(0).into()),
            ("a new account's cost", offered.account_cost),
        ];
        let extras = extras.iter().filter(|(_, cost)| *cost > 0);
        let extras =
            extras.fold(String::new(), |all, (name, it)| format!("{all} and {name} of {it}"));
        Err(Error(format!(
            "insufficient balance: the sender has {balance}, less than {} plus a fee of \
             {}{extras}; nothing was sent",
            self.amount, offered.fee
        )))
    }
}
