use crate::{
    accounts::{self, Scheme},
    load, machine, numbers, payments, show, Common, Result,
};
use free2shard_rpc::{BondedApiClient, ShardApiClient};
use free2shard_runtime_kit::Funded;
use serde_json::json;

#[derive(Debug, clap::Subcommand)]
pub enum Action {
    /// Pay an account in the same shard, or in another.
    Transfer(payments::Transfer),
    /// Pay into a shard from the root chain.
    Deposit(payments::Deposit),
    /// Pay out of a shard to the root chain.
    Withdraw(payments::Withdraw),
    /// Show an account's balance, in the smallest unit.
    Balance {
        /// The shard's number, or `root` for the root chain.
        #[arg(long, allow_negative_numbers = true)]
        shard: String,
        /// An SS58 address, a public key in hex, or a secret URI such as //Bob.
        account: String,
        /// The kind of key that a secret URI stands for.
        #[arg(long, value_enum, default_value_t)]
        scheme: Scheme,
    },
    /// Show the fee that gets into a shard's next blocks, and what a new account costs there.
    Fee {
        /// The shard's number.
        #[arg(long, allow_negative_numbers = true)]
        shard: String,
    },
    #[command(flatten)]
    Machine(machine::Action),
    /// Send many transfers, and count those that become final.
    Load(load::Load),
}

async fn balance(common: &Common, shard: &str, account: &str, scheme: Scheme) -> Result<()> {
    let shard = (shard.trim() != "root").then(|| numbers::shard(shard)).transpose()?;
    let id = accounts::address("the account", account, scheme)?;
    let node = common.connect().await?;
    let (it, place) = match shard {
        Some(shard) => (
            node.patiently(|| node.rpc.account(shard, id.clone())).await?,
            format!("in shard {shard}"),
        ),
        None => (node.root_account(&id).await?, "on the root chain".into()),
    };
    let mut json =
        json!({"balance": it.balance, "final_balance": it.final_balance, "nonce": it.nonce});
    let mut text = show::account(&place, &id, &it);
    if let Some(shard) = shard {
        // There is none while no holder has a seat, or from a node of the first release.
        if let Ok(bonded) = node.answer(node.rpc.bonded_account(shard, id)).await {
            let (balance, word) = (crate::connection::plain(&bonded.balance), &bonded.word);
            text += &format!(
                "\nbonded         {balance} after step {}, on the word of seat {}",
                word.steps, word.seat
            );
            json["bonded"] =
                json!({"balance": bonded.balance, "nonce": bonded.nonce, "word": word});
        }
    }
    common.finish(json, text)
}

impl Action {
    pub async fn run<R: Funded>(&self, common: &Common) -> Result<()> {
        match self {
            Self::Transfer(transfer) => transfer.run::<R>(common).await,
            Self::Deposit(deposit) => deposit.run::<R>(common).await,
            Self::Withdraw(withdraw) => withdraw.run::<R>(common).await,
            Self::Load(load) => load.run::<R>(common).await,
            Self::Balance { shard, account, scheme } => {
                balance(common, shard, account, *scheme).await
            }
            Self::Fee { shard } => payments::fees::show(common, shard).await,
            Self::Machine(action) => action.run::<R>(common).await,
        }
    }
}
