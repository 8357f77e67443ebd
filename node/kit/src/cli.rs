//! The command line.

use crate::{chain_spec::identity, underwriting::Underwriting};
use free2shard_misbehave::Fault;
use free2shard_workers::duties::Follow;
use sc_cli::*;

/// One of several equal shares of the well-known seats.
#[derive(Clone, Copy, Debug)]
pub struct DevSeats {
    share: u32,
    shares: u32,
}

impl DevSeats {
    pub const ALL: Self = Self { share: 1, shares: 1 };

    pub fn has(self, seat: u32) -> bool {
        seat % self.shares + 1 == self.share
    }
}

impl std::str::FromStr for DevSeats {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let numbers =
            |(share, shares): (&str, &str)| Some((share.parse().ok()?, shares.parse().ok()?));
        match text.split_once('/').and_then(numbers) {
            Some((share, shares)) if (1..=shares).contains(&share) => Ok(Self { share, shares }),
            _ => Err("give I/N with I from 1 to N, such as 1/4"),
        }
    }
}

#[derive(Debug, clap::Parser)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,

    #[command(flatten)]
    pub members: MemberOptions,

    #[command(flatten)]
    pub storage: sc_storage_monitor::StorageMonitorParams,

    #[command(flatten)]
    pub run: RunCmd,
}

#[derive(Clone, Debug, clap::Args)]
pub struct MemberOptions {
    /// Hold these shards beside those of the node's seats: `all`, or numbers such as 0,2.
    #[arg(long, value_name = "SHARDS")]
    pub follow_shards: Option<Follow>,

    /// Run the sixteen well-known seats of the dev and local chains, or share I of N equal shares
    /// of them, counted from 1. --dev implies all.
    #[arg(
        long,
        value_name = "I/N",
        num_args = 0..=1,
        require_equals = true,
        default_missing_value = "1/1",
    )]
    pub dev_seats: Option<DevSeats>,

    /// The transactions that each shard's pool holds. By default six full blocks' worth, and at
    /// least 16,384.
    #[arg(long, value_name = "COUNT")]
    pub shard_pool_limit: Option<usize>,

    /// Turn some of this node's seats hostile, a quarter by default. For development and local
    /// chains only. Repeatable.
    ///
    /// KIND is false-root, false-challenge, abandon-claim, bad-coding, withhold-chunks,
    /// garbage-block, equivocate or crowd-shard. These turn the whole node against its peers, and
    /// take no SEATS: junk-offers, false-offer, slow-holder, false-holder, withhold-state and
    /// silent-producer.
    #[arg(long, value_name = "KIND[:SEATS]")]
    pub misbehave: Vec<Fault>,

    #[command(flatten)]
    pub underwriting: Underwriting,
}

#[derive(Debug, clap::Subcommand)]
pub enum Command {
    /// Simulate the allocation oracle against an adversary.
    Simulate(Box<free2shard_simulator::SimulateCommand>),
    /// Generate, inspect and insert keys.
    #[command(subcommand)]
    Key(Box<KeySubcommand>),
    /// Print a chain spec, with a boot node if it has none.
    BuildSpec(Box<BuildSpecCmd>),
    /// Print a chain spec as it is.
    ExportChainSpec(Box<ExportChainSpecCmd>),
    /// Execute one stored block again.
    CheckBlock(Box<CheckBlockCmd>),
    /// Write root-chain blocks to a file.
    ExportBlocks(Box<ExportBlocksCmd>),
    /// Write the root chain's state at a block as a chain spec.
    ExportState(Box<ExportStateCmd>),
    /// Read root-chain blocks from a file.
    ImportBlocks(Box<ImportBlocksCmd>),
    /// Delete the root chain's database and the shard store.
    PurgeChain(Box<PurgeChainCmd>),
    /// Undo the latest blocks that are not finalised.
    Revert(Box<RevertCmd>),
    /// Show the best and the finalised block of the database.
    ChainInfo(Box<ChainInfoCmd>),
    /// Measure pallets, stored blocks or this machine.
    #[command(subcommand)]
    Benchmark(Benchmark),
}

#[derive(Debug, clap::Subcommand)]
pub enum Benchmark {
    /// Weigh calls and hooks, in a Wasm runtime that was built with its benchmarks.
    Pallet(Box<frame_benchmarking_cli::PalletCmd>),
    /// Compare the time of stored blocks with their weight.
    Block(Box<frame_benchmarking_cli::BlockCmd>),
    /// Compare this machine with the SDK's reference hardware.
    Machine(Box<frame_benchmarking_cli::MachineCmd>),
}

impl SubstrateCli for Cli {
    fn impl_name() -> String {
        identity().name.into()
    }

    fn impl_version() -> String {
        identity().version.into()
    }

    fn description() -> String {
        format!("The {} node.", identity().name)
    }

    fn author() -> String {
        identity().author.into()
    }

    fn support_url() -> String {
        "the issue tracker of the repository that you built this from".into()
    }

    fn copyright_start_year() -> i32 {
        2026
    }

    fn load_spec(&self, name: &str) -> std::result::Result<Box<dyn ChainSpec>, String> {
        Ok(Box::new(crate::chain_spec::load(name)?))
    }
}
