//! The `shard` commands that work for any machine.

use crate::{numbers, payments::stages::Waiting, show, submission, Common, Error, Result};
use free2shard_rpc::{MachineApiClient, ShardApiClient};
use free2shard_runtime_kit::RootRuntime;
use serde_json::json;

#[derive(Debug, clap::Args)]
pub struct In {
    /// The shard's number.
    #[arg(long, allow_negative_numbers = true)]
    shard: String,
}

#[derive(Debug, clap::Subcommand)]
pub enum Action {
    /// Show the round, and each shard's allocation, log and final root.
    Status,
    /// Show the live bisection games, and the latest ended ones.
    Disputes,
    /// Submit a signed cell, and follow it.
    Submit {
        #[command(flatten)]
        place: In,
        /// In hex. The zeros at its end can be left out.
        cell: String,
        #[command(flatten)]
        waiting: Waiting,
    },
    /// Read a key of a shard's state, and check its proof under the final root.
    Read {
        #[command(flatten)]
        place: In,
        /// In hex.
        key: String,
    },
    /// Show the events of a shard's finalised log, one step to a line.
    Events {
        #[command(flatten)]
        place: In,
        /// The first step. By default the oldest that is kept or, with --follow, the next.
        #[arg(long, value_name = "STEP")]
        from_step: Option<u64>,
        /// Go on until stopped. With --json, each step is an object on a line of its own.
        #[arg(long)]
        follow: bool,
    },
    /// Show what a client needs in order to build a shard's cells.
    Metadata {
        #[command(flatten)]
        place: In,
    },
}

/// No error repeats the text, which may be long.
pub fn hex(role: &str, text: &str) -> Result<Vec<u8>> {
    let digits: String = text.split_whitespace().collect::<String>().to_lowercase();
    let whole = sp_core::bytes::from_hex(&digits).ok().filter(|_| digits.len().is_multiple_of(2));
    whole.ok_or_else(|| Error(format!("{role} must be bytes in hex, such as 0x01ff")))
}

async fn read(common: &Common, place: &In, key: &str) -> Result<()> {
    let (shard, key) = (numbers::shard(&place.shard)?, hex("the key", key)?);
    let node = common.connect().await?;
    let read = node.patiently(|| node.rpc.read(shard, key.clone().into())).await?;
    if !read.is_proof_of(&key) {
        return Err(Error("the node's proof does not show its value under its root".into()));
    }
    common.finish(json!(read), show::read(&read))
}

async fn events(common: &Common, place: &In, from: Option<u64>, follow: bool) -> Result<()> {
    let (shard, node) = (numbers::shard(&place.shard)?, common.connect().await?);
    if follow {
        let mut pages = node.answer(node.rpc.subscribe_events(shard, from)).await?;
        let (mut next, mut was_proved) = (from, true);
        while let Some(Ok(page)) = pages.next().await {
            if let Some(lost) = next.filter(|next| *next < page.from_step) {
                eprintln!("events of steps {lost}..{} may be missing", page.from_step);
            }
            if was_proved && !page.proved {
                eprintln!("from step {}, events may be one peer's word", page.from_step);
            }
            (next, was_proved) = (Some(page.to_step), was_proved && page.proved);
            page.steps.iter().try_for_each(|it| common.finish(json!(it), show::events(it)))?;
        }
        return Err(Error("the node has ended the subscription".into()));
    }
    let mut all = node.patiently(|| node.rpc.events(shard, from.unwrap_or(0))).await?;
    loop {
        let page = node.patiently(|| node.rpc.events(shard, all.to_step)).await?;
        if page.steps.is_empty() || page.from_step != all.to_step {
            break;
        }
        (all.to_step, all.proved) = (page.to_step, all.proved && page.proved);
        all.steps.extend(page.steps);
    }
    let mut text = format!("steps {}..{}", all.from_step, all.to_step);
    text.extend(all.steps.iter().map(|it| format!("\n{}", show::events(it))));
    common.finish(json!(all), text)
}

impl Action {
    // The commands' macro gives every one a runtime.
    #[allow(clippy::extra_unused_type_parameters)]
    pub async fn run<R: RootRuntime>(&self, common: &Common) -> Result<()> {
        match self {
            Self::Status => {
                let status = common.connect().await?.status().await?;
                common.finish(json!(status), show::status(&status))
            }
            Self::Disputes => {
                let node = common.connect().await?;
                let disputes = node.answer(node.rpc.disputes()).await?;
                common.finish(json!(disputes), show::disputes(&disputes))
            }
            Self::Submit { place, cell, waiting } => {
                let (shard, cell) = (numbers::shard(&place.shard)?, hex("the cell", cell)?);
                let node = common.connect().await?;
                submission::follow((common, &node), (shard, cell), waiting, show::hex).await
            }
            Self::Read { place, key } => read(common, place, key).await,
            Self::Events { place, from_step, follow } => {
                events(common, place, *from_step, *follow).await
            }
            Self::Metadata { place } => {
                let (shard, node) = (numbers::shard(&place.shard)?, common.connect().await?);
                let metadata = node.answer(node.rpc.metadata(shard)).await?;
                common.finish(json!(metadata), show::metadata(&metadata))
            }
        }
    }
}
