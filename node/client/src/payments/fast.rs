//! What `--fast` adds to a transfer between shards.

use super::{
    order::{Order, Sent},
    route::Route,
};
use crate::{connection::Connection, numbers, Error, Result};
use free2shard_rpc::{FastApiClient, FastTransfer};
use free2shard_types::{Destination, ShardId, UNIT};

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
    /// The way to the payee's shard, which is none if it is the payer's.
    pub fn route(&self, token: &str, to_shard: Option<ShardId>) -> Result<Route> {
        match (to_shard, self.fast) {
            (None, false) => Ok(Route::Within),
            (None, true) => Err(Error("--fast is for another shard than the payer's".into())),
            (Some(to_shard), false) => Ok(Route::Shard(to_shard)),
            (Some(to_shard), true) => Ok(Route::Fast { to_shard, fast_fee: self.fee(token)? }),
        }
    }

    fn fee(&self, token: &str) -> Result<u64> {
        let Some(text) = &self.fast_fee else { return Ok(DEFAULT_FAST_FEE) };
        let fee = u64::try_from(numbers::amount(token, "--fast-fee", text)?).ok();
        let out_of_range = || Error(format!("--fast-fee {text:?} must be from 1 to {}", u64::MAX));
        fee.filter(|fee| *fee > 0).ok_or_else(out_of_range)
    }
}

impl Order {
    /// The fill that has paid its payee in a finalised root-chain block, if it has one.
    pub async fn fill(&self, node: &Connection, sent: &Sent) -> Result<Option<FastTransfer>> {
        let found = node.if_served(node.rpc.fill(self.shard, sent.followed.id)).await?.flatten();
        let is_own = |it: &FastTransfer| {
            (&it.from, it.nonce, &it.to) == (&self.payer.account(), sent.nonce, &self.to)
                && it.amount == self.amount.to_string()
                && Some(Destination::Shard(it.to_shard)) == self.route.destination()
                && (it.proved || sent.is_the_only_one())
        };
        Ok(found.filter(|it| it.underwriter.is_some() && is_own(it)))
    }
}
