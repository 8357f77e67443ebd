use super::{
    ensure_active, payee,
    stages::{Stage, Tracker, Waiting},
};
use crate::{
    accounts::Sender, connection::Connection, nonces::undecided, numbers, root_chain::of_pallet,
    Common, Error, Result,
};
use free2shard_runtime_kit::{Funded, EXISTENTIAL_DEPOSIT};
use free2shard_types::ShardId;
use pallet_shard_transfers::{Call, Event};
use serde_json::json;

#[derive(Debug, clap::Args)]
pub struct Deposit {
    /// The number of the payee's shard.
    #[arg(long, allow_negative_numbers = true)]
    shard: String,
    #[command(flatten)]
    sender: Sender,
    /// The payee in that shard. The payer by default.
    #[arg(long)]
    to: Option<String>,
    /// What the payee gets: a whole number of the smallest unit, or tokens such as 1.5F2S.
    #[arg(long, allow_hyphen_values = true)]
    amount: String,
    /// The payer's nonce on the root chain. Give an earlier try's, and at most one of them is paid.
    #[arg(long)]
    nonce: Option<u32>,
    #[command(flatten)]
    waiting: Waiting,
}

/// Waits for a credit that a finalised block has logged. Unlike a cell, it is sure to apply.
pub async fn until_final(
    node: &Connection,
    shard: ShardId,
    step: u64,
    tracker: &mut Tracker<'_>,
) -> Result<()> {
    let wait = async {
        loop {
            let status = node.status().await?;
            let covered = status.shards.get(usize::from(shard)).map(|it| it.final_steps);
            if tracker.reach(if covered > Some(step) { Stage::Final } else { Stage::Confirmed }) {
                return Ok(());
            }
            tracker.pause().await?;
        }
    };
    let sure =
        |cause: Error| Error(format!("{cause}; its credit is sure to come, so do not pay again"));
    wait.await.map_err(sure)
}

impl Deposit {
    pub async fn run<R: Funded>(&self, common: &Common) -> Result<()> {
        let (shard, amount) = (
            numbers::shard(&self.shard)?,
            numbers::amount(R::TOKEN_SYMBOL, "--amount", &self.amount)?,
        );
        if amount < EXISTENTIAL_DEPOSIT {
            return Err(Error(format!("a deposit must be at least {EXISTENTIAL_DEPOSIT}")));
        }
        let (to, payer) = (payee(self.to.as_deref())?, self.sender.payer()?);
        let (from, to) = (payer.account(), to.unwrap_or(payer.account()));
        let node = common.connect().await?;
        ensure_active(&node.status().await?, shard)?;

        let mut tracker = Tracker::new(common, &self.waiting);
        let call = Call::<R>::deposit { shard, to: to.clone(), amount };
        let pending = node.pool::<R>(&payer, call, amount, self.nonce).await?;
        let nonce = pending.nonce;
        common.progress(format!("{amount} from {from} on the root chain to {to} in shard {shard}"));
        if !tracker.reach(Stage::Pooled) {
            let outcome =
                tokio::time::timeout(tracker.time_left(), node.outcome::<R>(pending)).await;
            let out_of_time = |_| undecided(tracker.out_of_time(), Some(nonce.into()));
            let step = of_pallet(outcome.map_err(out_of_time)??).find_map(|event| match event {
                Event::<R>::Deposited { step, .. } => Some(step),
                _ => None,
            });
            let step = step.ok_or_else(|| Error("the chain logged no credit".into()))?;
            until_final(&node, shard, step, &mut tracker).await?;
        }
        let amount = amount.to_string();
        tracker.finish(
            json!({"shard": shard, "from": from, "to": to, "amount": amount, "nonce": nonce}),
        )
    }
}
