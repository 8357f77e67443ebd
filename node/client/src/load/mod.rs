//! `shard load`: many small transfers from accounts that the payer funds.
//!
//! What is counted is read from the final state, so no copy and no no-op is.

mod root;
mod shard;

use crate::{
    accounts::{Payer, Sender},
    numbers, Common, Error, Result,
};
use free2shard_runtime_kit::RootRuntime;
use serde_json::json;
use std::time::{Duration, Instant};

/// The time between two batches, and between two looks at the final state.
const TICK: Duration = Duration::from_millis(250);

#[derive(Debug, clap::Args)]
pub struct Load {
    /// The shards to load, with commas, or `root` for the root chain's own transfers.
    #[arg(long, allow_negative_numbers = true, value_name = "SHARDS")]
    shard: String,
    #[command(flatten)]
    sender: Sender,
    /// The sending accounts in each shard. Their keys follow from the payer's secret.
    #[arg(long, default_value_t = 256, value_parser = clap::value_parser!(u32).range(1..=4000))]
    accounts: u32,
    /// The accounts in each shard that are paid. Nobody has their keys.
    #[arg(long, default_value_t = 10_000, value_parser = clap::value_parser!(u64).range(1..))]
    payees: u64,
    /// Transfers a second for each shard. Without it, as many as the pools take.
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..))]
    rate: Option<u32>,
    /// How long to send.
    #[arg(long, default_value_t = 60, value_parser = clap::value_parser!(u64).range(1..=86_400))]
    seconds: u64,
    /// How long to wait afterwards for the last transfers to become final. Unless this is 0, the
    /// command fails if some do not.
    #[arg(
        long,
        default_value_t = 120,
        value_name = "SECONDS",
        value_parser = clap::value_parser!(u64).range(..=86_400),
    )]
    drain: u64,
}

/// A shard or the root chain, ready for load.
trait Target {
    /// Sends up to `most` transfers, and returns how many were pooled for the first time.
    async fn send(&mut self, most: usize) -> Result<u64>;
    /// Rises by one with each transfer that is applied and final.
    async fn finals(&mut self) -> Result<u64>;
}

#[derive(Default)]
struct Tally {
    sent: u64,
    applied: u64,
    per_second: f64,
}

fn senders(payer: &Payer, count: u32) -> Vec<Payer> {
    (1..=count).map(|number| payer.derived(number)).collect()
}

impl Load {
    async fn drive(&self, mut target: impl Target) -> Result<Tally> {
        let (before, began, mut tally) = (target.finals().await?, Instant::now(), Tally::default());
        let sending = Duration::from_secs(self.seconds);
        // Finality comes in jumps. The rate is taken between two of them, while the load is on.
        let (mut jumps, mut looked) = (Vec::new(), began);
        while began.elapsed() < sending + Duration::from_secs(self.drain) {
            let (elapsed, is_sending) = (began.elapsed(), began.elapsed() < sending);
            if !is_sending && tally.applied >= tally.sent {
                break;
            }
            let due = self.rate.map_or(f64::MAX, |rate| {
                f64::from(rate) * elapsed.as_secs_f64() - tally.sent as f64
            });
            let sent = if is_sending && due >= 1.0 { target.send(due as usize).await? } else { 0 };
            tally.sent += sent;
            if sent == 0 || self.rate.is_some() {
                tokio::time::sleep(TICK).await;
            }
            if looked.elapsed() >= TICK {
                looked = Instant::now();
                let applied = target.finals().await?.saturating_sub(before);
                if applied > tally.applied {
                    tally.applied = applied;
                    jumps.push((began.elapsed(), applied));
                }
            }
        }
        let steady: Vec<_> = jumps.iter().copied().filter(|(at, _)| *at <= sending).collect();
        let (first, last) = match steady[..] {
            [first, .., last] => (first, last),
            _ => ((Duration::ZERO, 0), jumps.last().copied().unwrap_or((sending, 0))),
        };
        tally.per_second = (last.1 - first.1) as f64 / (last.0 - first.0).as_secs_f64();
        Ok(tally)
    }

    pub async fn run<R: RootRuntime>(&self, common: &Common) -> Result<()> {
        let names = self.shard.split(',').filter(|_| self.shard.trim() != "root");
        let shards =
            names.map(numbers::shard).collect::<Result<std::collections::BTreeSet<_>>>()?;
        let (payer, node) = (self.sender.payer()?, common.connect().await?);
        common.progress(format!(
            "funding {} accounts, then sending for {} seconds",
            self.accounts, self.seconds
        ));
        let tallies = if shards.is_empty() {
            vec![self.drive(root::Root::<R>::fund(&node, &payer, self.accounts).await?).await?]
        } else {
            let (node, payer) = (&node, &payer);
            let each = |shard| async move {
                self.drive(
                    shard::Shard::fund(node, shard, payer, self.accounts, self.payees).await?,
                )
                .await
            };
            futures::future::try_join_all(shards.into_iter().map(each)).await?
        };

        let sum = |field: fn(&Tally) -> u64| tallies.iter().map(field).sum::<u64>();
        let (sent, applied) = (sum(|it| it.sent), sum(|it| it.applied));
        let per_second: f64 = tallies.iter().map(|it| it.per_second).sum();
        if applied == 0 {
            return Err(Error(format!(
                "none of the {sent} transfers became final in time; give a longer --drain"
            )));
        }
        let json = json!({"sent": sent, "final": applied, "per_second": per_second});
        common.finish(
            json,
            format!("{sent} pooled, {applied} applied and final; {per_second:.0} a second"),
        )?;
        if applied < sent && self.drain > 0 {
            return Err(Error(format!(
                "only {applied} of the {sent} transfers became final in time; give a longer --drain"
            )));
        }
        Ok(())
    }
}
