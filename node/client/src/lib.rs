//! The `shard`, `member`, `params`, `council` and `explorer` commands. They reach a node over RPC
//! only.

mod accounts;
mod authority;
mod connection;
mod council;
mod explorer;
mod frame_call;
mod load;
mod machine;
mod member;
mod nonces;
mod numbers;
mod params;
mod payments;
mod root_chain;
mod sending;
mod shard;
mod show;
mod submission;
pub mod text;

pub use explorer::ExplorerCommand;
pub use frame_call::CallCommand;
pub use numbers::amount as parse_amount;
pub use payments::DEFAULT_FAST_FEE;
pub use submission::{Draft, Submission};

use connection::Connection;
use free2shard_runtime_kit::{Funded, RootRuntime};
use std::{fmt::Display, future::Future, io::Write};

/// Why a command failed, in one line.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

type Result<T> = std::result::Result<T, Error>;

/// Where a node serves RPC unless it is told otherwise.
const DEFAULT_URL: &str = "ws://127.0.0.1:9944";

/// What every command takes.
#[derive(Debug, clap::Args)]
struct Common {
    /// The node's RPC address: ws://, wss://, http:// or https://.
    #[arg(long, global = true, default_value = DEFAULT_URL)]
    url: String,

    /// Print one JSON object, for scripts. Progress goes to standard error.
    #[arg(long, global = true)]
    json: bool,
}

// Unlike `println!`, these do not panic when the reader has gone.
impl Common {
    async fn connect(&self) -> Result<Connection> {
        Connection::open(&self.url).await
    }

    fn progress(&self, line: impl Display) {
        let _ = match self.json {
            true => writeln!(std::io::stderr(), "{line}"),
            false => writeln!(std::io::stdout(), "{line}"),
        };
    }

    /// Prints the result in the form that was asked for.
    fn finish(&self, json: serde_json::Value, text: impl Display) -> Result<()> {
        let shown = if self.json { json.to_string() } else { text.to_string() };
        if !shown.is_empty() {
            let _ = writeln!(std::io::stdout(), "{shown}");
        }
        Ok(())
    }
}

fn block_on(command: impl Future<Output = Result<()>>) -> Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    runtime.map_err(|cause| Error(cause.to_string()))?.block_on(command)
}

macro_rules! commands {
    ($(#[$doc:meta] $name:ident($module:ident) for $runtime:ident;)*) => {$(
        #[$doc]
        #[derive(Debug, clap::Parser)]
        pub struct $name {
            #[command(flatten)]
            common: Common,

            #[command(subcommand)]
            action: $module::Action,
        }

        impl $name {
            /// Runs the command against a chain of the stock runtime.
            #[cfg(feature = "stock")]
            pub fn run(&self) -> Result<()> {
                self.run_for::<free2shard_runtime::Runtime>()
            }

            /// Runs the command against a chain of the runtime `R`.
            pub fn run_for<R: $runtime>(&self) -> Result<()> {
                block_on(self.action.run::<R>(&self.common))
            }
        }
    )*};
}

commands! {
    /// Moves funds in, between and out of shards, and reads balances and status.
    ShardCommand(shard) for Funded;
    /// Submits to shards of any machine, and reads their state, events and status.
    MachineCommand(machine) for RootRuntime;
    /// Bonds a seat, gives it up, and shows how it stands.
    MemberCommand(member) for RootRuntime;
    /// Sets session keys, and shows whether an account is drawn as an authority.
    AuthorityCommand(authority) for RootRuntime;
    /// Shows the shard parameters, checks a change to them, and proposes it.
    ParamsCommand(params) for RootRuntime;
    /// Makes, lists and votes on the council's motions.
    CouncilCommand(council) for RootRuntime;
}
