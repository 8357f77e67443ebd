//! The `free2shard shard` commands. They reach a node over RPC only.

mod accounts;
mod connection;
mod numbers;
mod show;
mod transfer;

use accounts::Scheme;
use connection::Connection;
use free2shard_rpc::ShardApiClient;
use serde_json::json;
use std::io::Write;

/// Why a command failed, in one line.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

type Result<T> = std::result::Result<T, Error>;

/// Sends shard transfers, and reads balances and status.
#[derive(Debug, clap::Parser)]
pub struct ShardCommand {
    /// The node's RPC address.
    #[arg(long, global = true, default_value = "ws://127.0.0.1:9944")]
    url: String,

    /// Print one JSON object, for scripts. Progress goes to standard error.
    #[arg(long, global = true)]
    json: bool,

    #[command(subcommand)]
    action: Action,
}

#[derive(Debug, clap::Subcommand)]
enum Action {
    /// Pay an account in the same shard.
    Transfer(transfer::Transfer),
    /// Show an account's balance in a shard, in the smallest unit.
    Balance {
        /// The shard's number.
        #[arg(long, allow_negative_numbers = true)]
        shard: String,
        /// An SS58 address, a public key in hex, or a secret URI such as //Bob.
        account: String,
        /// The kind of key that a secret URI stands for.
        #[arg(long, value_enum, default_value_t)]
        scheme: Scheme,
    },
    /// Show the round, and each shard's allocation, log and final root.
    Status,
    /// Show the live bisection games, and the latest ended ones.
    Disputes,
}

/// Unlike `println!`, does not panic when the reader has gone.
fn print(text: impl std::fmt::Display) {
    let _ = writeln!(std::io::stdout(), "{text}");
}

impl ShardCommand {
    /// Runs the command.
    pub fn run(&self) -> Result<()> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        runtime.map_err(|cause| Error(cause.to_string()))?.block_on(self.act())
    }

    async fn act(&self) -> Result<()> {
        let (json, text) = match &self.action {
            Action::Transfer(transfer) => return transfer.run(&self.url, self.json).await,
            Action::Balance { shard, account, scheme } => {
                let (shard, id) =
                    (numbers::shard(shard)?, accounts::address("the account", account, *scheme)?);
                let node = Connection::open(&self.url).await?;
                let it = node.answer(node.rpc.account(shard, id.clone())).await?;
                let json = json!({
                    "balance": it.balance,
                    "final_balance": it.final_balance,
                    "nonce": it.nonce,
                });
                (json, show::account(shard, &id, &it))
            }
            Action::Status => {
                let node = Connection::open(&self.url).await?;
                let status = node.answer(node.rpc.status()).await?;
                (json!(status), show::status(&status))
            }
            Action::Disputes => {
                let node = Connection::open(&self.url).await?;
                let disputes = node.answer(node.rpc.disputes()).await?;
                (json!(disputes), show::disputes(&disputes))
            }
        };
        print(if self.json { json.to_string() } else { text });
        Ok(())
    }
}
