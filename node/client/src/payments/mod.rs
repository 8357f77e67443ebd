//! The commands that move funds.

mod costs;
mod deposit;
mod fast;
pub mod fees;
mod in_shard;
mod order;
mod route;
pub mod stages;

pub use deposit::Deposit;
pub use fast::DEFAULT_FAST_FEE;

use crate::{
    accounts::{self, Scheme, Sender},
    connection::Connection,
    nonces::undecided,
    numbers,
    root_chain::Scanner,
    Common, Error, Result,
};
use free2shard_rpc::{MachineApiClient, ShardApiClient, Status};
use free2shard_runtime_kit::{Funded, EXISTENTIAL_DEPOSIT};
use free2shard_types::{AccountId, ShardId};
use order::Order;
use route::Route;
use serde_json::json;
use stages::{Stage, Tracker, Waiting};
use std::time::{Duration, Instant};

const RESEND: Duration = Duration::from_secs(10);

/// Whether a shard is retired, if it exists.
fn is_retired(status: &Status, shard: ShardId) -> Result<bool> {
    let last = status.shards.len().saturating_sub(1);
    let unknown = || Error(format!("unknown shard {shard}: this chain has shards 0 to {last}"));
    status.shards.get(usize::from(shard)).map(|it| it.retired).ok_or_else(unknown)
}

fn ensure_active(status: &Status, shard: ShardId) -> Result<()> {
    (!is_retired(status, shard)?)
        .then_some(())
        .ok_or_else(|| Error(format!("shard {shard} is retired")))
}

/// The version that a shard's cells run under. A node that cannot tell has only the first.
pub async fn machine_version(node: &Connection, shard: ShardId) -> Result<u16> {
    Ok(node.if_offered(node.rpc.metadata(shard)).await?.map_or(1, |it| it.machine_version))
}

fn payee(to: Option<&str>) -> Result<Option<AccountId>> {
    to.map(|to| accounts::address("--to", to, Scheme::Sr25519)).transpose()
}

/// What a payment out of an account in a shard takes.
#[derive(Debug, clap::Args)]
struct Source {
    /// The number of the payer's shard.
    #[arg(long, allow_negative_numbers = true)]
    shard: String,
    #[command(flatten)]
    sender: Sender,
    #[command(flatten)]
    bidding: fees::Bidding,
    /// The payer's nonce in its shard. Give an earlier try's, and at most one of them is paid. With
    /// a fee that is a tenth higher, this try replaces that one in the pool.
    #[arg(long)]
    nonce: Option<u64>,
    #[command(flatten)]
    waiting: Waiting,
}

impl Source {
    fn order<R: Funded>(&self, to: Option<&str>, amount: &str, route: Route) -> Result<Order> {
        let shard = numbers::shard(&self.shard)?;
        let amount = numbers::amount(R::TOKEN_SYMBOL, "--amount", amount)?;
        let (fee, expires_in) = (self.bidding.fee(R::TOKEN_SYMBOL)?, self.bidding.expires_in()?);
        let (to, payer) = (payee(to)?, self.sender.payer()?);
        let (to, nonce) = (to.unwrap_or(payer.account()), self.nonce);
        Ok(Order { shard, to, payer, amount, route, fee, expires_in, nonce })
    }
}

#[derive(Debug, clap::Args)]
pub struct Transfer {
    #[command(flatten)]
    source: Source,
    /// The payee: an SS58 address, a public key in hex, or the secret URI of an sr25519 key.
    #[arg(long)]
    to: String,
    /// The payee's shard, if it is another. That costs a toll beside the fee.
    #[arg(long, allow_negative_numbers = true, value_name = "SHARD")]
    to_shard: Option<String>,
    /// What the payee gets: a whole number of the smallest unit, or tokens such as 1.5F2S.
    #[arg(long, allow_hyphen_values = true)]
    amount: String,
    #[command(flatten)]
    fast: fast::Fast,
}

impl Transfer {
    pub async fn run<R: Funded>(&self, common: &Common) -> Result<()> {
        let other = self.to_shard.as_deref().map(numbers::shard).transpose()?;
        let own = numbers::shard(&self.source.shard)?;
        let route = self.fast.route(R::TOKEN_SYMBOL, other.filter(|other| *other != own))?;
        let order = self.source.order::<R>(Some(&self.to), &self.amount, route)?;
        let node = common.connect().await?;
        if let Some(other) = other {
            ensure_active(&node.status().await?, other)?;
        }
        order.send::<R>(&node, Tracker::new(common, &self.source.waiting)).await
    }
}

#[derive(Debug, clap::Args)]
pub struct Withdraw {
    #[command(flatten)]
    source: Source,
    /// The payee on the root chain. The payer by default.
    #[arg(long)]
    to: Option<String>,
    /// What the payee gets: a whole number of the smallest unit, or tokens such as 1.5F2S. A toll
    /// is paid beside it. From a retired shard, give `all`.
    #[arg(long, allow_hyphen_values = true)]
    amount: String,
}

impl Withdraw {
    pub async fn run<R: Funded>(&self, common: &Common) -> Result<()> {
        let (source, shard) = (&self.source, numbers::shard(&self.source.shard)?);
        let tracker = Tracker::new(common, &source.waiting);
        if self.amount.trim().eq_ignore_ascii_case("all") {
            let account = source.sender.account()?;
            if payee(self.to.as_deref())?.is_some_and(|to| to != account) {
                return Err(Error(
                    "a retired shard pays only the account itself; leave out --to".into(),
                ));
            }
            return exit::<R>(&common.connect().await?, shard, account, tracker).await;
        }
        let order = source.order::<R>(self.to.as_deref(), &self.amount, Route::Root)?;
        let node = common.connect().await?;
        if is_retired(&node.status().await?, shard)? {
            return Err(Error(format!(
                "shard {shard} is retired: take out the whole balance with --amount all"
            )));
        }
        if order.to == pallet_shard_transfers::Pallet::<R>::account() {
            return Err(Error(
                "the payee is the escrow's own account, which cannot be paid".into(),
            ));
        }
        if order.amount < EXISTENTIAL_DEPOSIT
            && node.account_info(&order.to, None).await?.providers == 0
        {
            return Err(Error(format!(
                "the payee has no account on the root chain, and it takes \
                 {EXISTENTIAL_DEPOSIT} to open one"
            )));
        }
        order.send::<R>(&node, tracker).await
    }
}

/// Takes an account's whole balance out of a retired shard. That needs no signature.
async fn exit<R: Funded>(
    node: &Connection,
    shard: ShardId,
    account: AccountId,
    mut tracker: Tracker<'_>,
) -> Result<()> {
    if !is_retired(&node.status().await?, shard)? {
        return Err(Error(format!("shard {shard} is not retired, so give --amount as a number")));
    }
    let mut scanner = Scanner::from_now(node).await?;
    node.patiently(|| node.rpc.exit(shard, account.clone())).await?;
    let paid = |event| match event {
        pallet_shard_transfers::Event::<R>::Exited { shard: left, account: to, amount } => {
            (left == shard && to == account).then_some(amount)
        }
        _ => None,
    };
    let (mut amount, mut sent, mut empty_since) = (None, Instant::now(), None);
    while !tracker.reach(if amount.is_some() { Stage::Final } else { Stage::Pooled }) {
        tracker.pause().await.map_err(|cause| undecided(cause, None))?;
        amount = scanner.find(node, paid).await?;
        // A relay can reopen the log, and the pool then drops the exit. It is never paid twice.
        if amount.is_none() && sent.elapsed() > RESEND {
            match node.answer(node.rpc.exit(shard, account.clone())).await {
                // If no block up to that one has the payment, it was made before this command.
                Err(cause) if cause.0.contains("nothing left") => match empty_since {
                    Some(block) if scanner.has_passed(block) => return Err(cause),
                    Some(_) => (),
                    None => empty_since = Some(node.best().await?),
                },
                _ => empty_since = None,
            }
            sent = Instant::now();
        }
    }
    let amount = amount.map(|amount| amount.to_string());
    tracker.finish(json!({"shard": shard, "from": account, "to": account, "amount": amount}))
}
