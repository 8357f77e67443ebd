use crate::{
    accounts::{self, Payer, Scheme},
    connection::{plain, Connection},
    numbers, print, Error, Result,
};
use free2shard_machine::{payments, Scope, ShardMachine};
use free2shard_rpc::{code, ShardApiClient, Transaction};
use free2shard_types::{ShardId, H256};
use jsonrpsee::core::ClientError;
use serde_json::json;
use std::{
    io::Write,
    path::PathBuf,
    time::{Duration, Instant},
};

const POLL: Duration = Duration::from_millis(200);

/// How often a transfer is signed again when another of the same sender took its nonce.
const NONCE_RETRIES: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
enum Stage {
    /// The node has accepted it.
    Pooled,
    /// It is in the shard's log.
    Logged,
    /// It was applied.
    Executed,
    /// It was applied, and a final root covers it.
    Final,
}

impl Stage {
    const ALL: [Self; 4] = [Self::Pooled, Self::Logged, Self::Executed, Self::Final];

    fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

#[derive(Debug, clap::Args)]
pub struct Transfer {
    /// The shard's number.
    #[arg(long, allow_negative_numbers = true)]
    shard: String,
    /// The sender: a secret URI such as //Alice, or an address whose secret is in --secret-file or
    /// is asked for.
    #[arg(long)]
    from: Option<String>,
    /// A file with the sender's secret phrase, URI or hex seed.
    #[arg(long, value_name = "FILE")]
    secret_file: Option<PathBuf>,
    /// The kind of the sender's key.
    #[arg(long, value_enum, default_value_t)]
    scheme: Scheme,
    /// The payee: an SS58 address, a public key in hex, or the secret URI of an sr25519 key.
    #[arg(long)]
    to: String,
    /// What the payee gets, in the smallest unit.
    #[arg(long, allow_hyphen_values = true)]
    amount: String,
    /// What the block's producer gets, in the smallest unit.
    #[arg(long, default_value = "1", allow_hyphen_values = true)]
    fee: String,
    /// The stage to wait for.
    #[arg(long, value_enum, default_value = "final")]
    wait: Stage,
    /// Give up waiting after this many seconds. The transfer may still be applied.
    #[arg(long, value_name = "SECONDS")]
    timeout: Option<u64>,
}

impl Transfer {
    pub async fn run(&self, url: &str, json: bool) -> Result<()> {
        let shard = numbers::shard(&self.shard)?;
        let (amount, fee) =
            (numbers::amount("--amount", &self.amount)?, numbers::amount("--fee", &self.fee)?);
        let to = accounts::address("--to", &self.to, Scheme::Sr25519)?;
        let payer = Payer::find(self.from.as_deref(), self.secret_file.as_deref(), self.scheme)?;
        let mut transfer = payments::Transfer { from: payer.account(), to, amount, fee, nonce: 0 };

        let node = Connection::open(url).await?;
        let id = submit(&node, shard, &payer, &mut transfer).await?;
        let payments::Transfer { from, to, nonce, .. } = transfer;
        let report = |line: String| {
            if json {
                let _ = writeln!(std::io::stderr(), "{line}");
            } else {
                print(line);
            }
        };
        report(format!("{amount} from {from} to {to} in shard {shard}, as transaction {id:?}"));
        let reached = self.follow(&node, shard, id, report).await?;
        if json {
            let (amount, fee, status) = (amount.to_string(), fee.to_string(), reached.name());
            print(json!({
                "status": status, "id": id, "shard": shard, "from": from, "to": to,
                "amount": amount, "fee": fee, "nonce": nonce,
            }));
        }
        Ok(())
    }

    /// Reports each stage once, also those that passed between two polls.
    async fn follow(
        &self,
        node: &Connection,
        shard: ShardId,
        id: H256,
        report: impl Fn(String),
    ) -> Result<Stage> {
        let (began, mut shown) = (Instant::now(), None);
        let undecided =
            |cause: String| Error(format!("{cause}; transaction {id:?} may still be applied"));
        loop {
            let progress = node.answer(node.rpc.transaction(shard, id)).await;
            let stage = match progress.map_err(|cause| undecided(cause.0))? {
                Transaction::Pooled => Stage::Pooled,
                Transaction::Logged => Stage::Logged,
                Transaction::Executed { .. } => Stage::Executed,
                Transaction::Final { .. } => Stage::Final,
                Transaction::Unknown => {
                    return Err(undecided("the node has lost the transfer".into()))
                }
                Transaction::Rejected { cause } => {
                    return Err(Error(format!("the transfer was not applied: {}", plain(&cause))));
                }
            };
            for passed in Stage::ALL.into_iter().filter(|it| Some(*it) > shown && *it <= stage) {
                report(format!(
                    "{:<8} after {:.1} s",
                    passed.name(),
                    began.elapsed().as_secs_f64()
                ));
            }
            shown = Some(stage);
            if stage >= self.wait {
                return Ok(stage);
            }
            if let Some(seconds) =
                self.timeout.filter(|seconds| began.elapsed().as_secs() >= *seconds)
            {
                return Err(undecided(format!("only {} after {seconds} seconds", stage.name())));
            }
            tokio::time::sleep(POLL).await;
        }
    }
}

/// Gives the transfer the sender's next nonce, signs it and pools it.
async fn submit(
    node: &Connection,
    shard: ShardId,
    payer: &Payer,
    transfer: &mut payments::Transfer,
) -> Result<H256> {
    let genesis = node.answer(node.rpc.status()).await?.genesis;
    let scope = Scope { genesis, shard, version: payments::Payments::VERSION };
    let next_nonce = || async {
        Ok::<_, Error>(node.answer(node.rpc.account(shard, payer.account())).await?.next_nonce)
    };
    for _ in 0..NONCE_RETRIES {
        transfer.nonce = next_nonce().await?;
        let cell = transfer.clone().into_cell(payer.sign(transfer.signing_hash(&scope)));
        match node.rpc.submit(shard, cell.into()).await {
            Err(ClientError::Call(refusal))
                if refusal.code() == code::REJECTED && next_nonce().await? != transfer.nonce => {}
            answer => return answer.map_err(|cause| node.failure(cause)),
        }
    }
    Err(Error("the sender's other transfers keep taking the next nonce; try again".into()))
}
