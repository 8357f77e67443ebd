//! What `--fast` adds to a transfer between shards.

use super::order::{Order, Sent};
use crate::{connection::Connection, numbers, Error, Result};
use free2shard_machine::payments::{self, Payments};
use free2shard_rpc::{FastApiClient, FastTransfer, MachineApiClient};
use free2shard_types::{Destination, UNIT};

/// What a fast transfer offers by default, and the least that an underwriter takes by default.
pub const DEFAULT_FAST_FEE: u64 = (UNIT / 1000) as u64;

#[derive(Debug, clap::Args)]
pub struct Fast {
    /// Offer a fee to any underwriter that pays the payee at once. With none, the transfer arrives
    /// in the usual time, and the payee gets that fee too.
    #[arg(long, requires = "to_shard")]
    fast: bool,
    /// That fee, written as --amount is. A thousandth of a token by default.
    #[arg(long, requires = "fast", allow_hyphen_values = true, value_name = "AMOUNT")]
    fast_fee: Option<String>,
}

impl Fast {
    /// The fee that it offers on top of an order, if it is fast.
    pub fn fee(&self, token: &str, order: &Order) -> Result<Option<u64>> {
        if !self.fast {
            return Ok(None);
        }
        if order.destination.is_none() {
            return Err(Error("--fast is for another shard than the payer's".into()));
        }
        let (amounts, fees) = (payments::Order::MAX_AMOUNT, payments::Order::MAX_FEE);
        if order.amount > amounts || order.fee > fees {
            return Err(Error(format!(
                "--fast takes amounts up to {amounts} and fees up to {fees}"
            )));
        }
        let Some(text) = &self.fast_fee else { return Ok(Some(DEFAULT_FAST_FEE)) };
        let fee = u64::try_from(numbers::amount(token, "--fast-fee", text)?).ok();
        let out_of_range = || Error(format!("--fast-fee {text:?} must be from 1 to {}", u64::MAX));
        fee.filter(|fee| *fee > 0).map(Some).ok_or_else(out_of_range)
    }
}

impl Order {
    /// A signed cell never expires, so one that only a later machine version would apply is not sent.
    pub async fn ensure_fast_is_on(&self, node: &Connection) -> Result<()> {
        let described = node.if_offered(node.rpc.metadata(self.shard)).await?;
        match described.map_or(1, |it| it.machine_version) {
            version if version < Payments::FAST_VERSION => Err(Error(format!(
                "--fast needs machine_version {}, and this chain has {version}; nothing was sent",
                Payments::FAST_VERSION
            ))),
            _ => Ok(()),
        }
    }

    /// The fill that has paid its payee in a finalised root-chain block, if it has one.
    pub async fn fill(&self, node: &Connection, sent: &Sent) -> Result<Option<FastTransfer>> {
        let found = node.if_served(node.rpc.fill(self.shard, sent.id)).await?.flatten();
        let is_own = |it: &FastTransfer| {
            (&it.from, it.nonce, &it.to) == (&self.payer.account(), sent.nonce, &self.to)
                && it.amount == self.amount.to_string()
                && Some(Destination::Shard(it.to_shard)) == self.destination
                && (it.proved || sent.is_the_only_one())
        };
        Ok(found.filter(|it| it.underwriter.is_some() && is_own(it)))
    }
}
