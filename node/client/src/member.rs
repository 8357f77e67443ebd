use crate::{
    accounts::{self, Scheme, Sender},
    connection::Connection,
    root_chain::of_pallet,
    show::table,
    Common, Error, Result,
};
use free2shard_rpc::{Consent, MemberApiClient};
use free2shard_runtime_kit::{RootRuntime, EXISTENTIAL_DEPOSIT};
use free2shard_types::{AccountId, EpochIndex, HotKey, Member, SeatId, SeatStatus};
use pallet_shard_members::{Call, Event};
use serde_json::{json, Value};
use std::time::Duration;

#[derive(Debug, clap::Subcommand)]
pub enum Action {
    /// Make a hot key in the node's keystore, and bond a seat for it. Run it against your own node.
    Join {
        #[command(flatten)]
        owner: Sender,
        /// A hot key that the node's keystore has already.
        #[arg(long, value_name = "ADDRESS")]
        key: Option<String>,
    },
    /// Give up a seat, wait until its bond is free, and return that to its owner. It can be run
    /// again to go on.
    Leave {
        #[command(flatten)]
        owner: Sender,
        /// The seat's number.
        #[arg(long)]
        seat: SeatId,
        /// Do not wait for the bond.
        #[arg(long)]
        no_wait: bool,
    },
    /// Show the seats that the node runs, or those of an owner.
    Status {
        /// An SS58 address, a public key in hex, or a secret URI such as //Bob.
        #[arg(long)]
        owner: Option<String>,
    },
}

pub async fn seats(node: &Connection) -> Result<Vec<SeatStatus>> {
    node.call("SeatsApi_seats", ()).await
}

async fn join<R: RootRuntime>(common: &Common, owner: &Sender, key: Option<&str>) -> Result<()> {
    let key = key.map(|key| accounts::address("--key", key, Scheme::Sr25519)).transpose()?;
    let (key, payer) = (key.map(|key| HotKey::from(<[u8; 32]>::from(key))), owner.payer()?);
    let (node, owner) = (common.connect().await?, payer.account());

    // Checked first, so that a failure leaves no unused key in the keystore.
    let (params, free) =
        (node.epoch().await?.params, node.account_info(&owner, None).await?.data.free);
    let bond = params.seat_bond;
    if free.saturating_sub(EXISTENTIAL_DEPOSIT) <= bond {
        return Err(Error(format!("a seat's bond is {bond}, and {owner} has only {free} free")));
    }
    if seats(&node).await?.iter().filter(|it| it.last_epoch.is_none()).count()
        >= params.max_members.into()
    {
        return Err(Error(format!("all {} seats are taken", params.max_members)));
    }

    let Consent { key, signature } = node.answer(node.rpc.consent(owner.clone(), key)).await?;
    common.progress(format!("bonding {bond} of {owner} for the hot key {key}"));
    let pending =
        node.pool::<R>(&payer, Call::<R>::join { key, consent: signature }, bond, None).await?;
    let joined = of_pallet(node.outcome::<R>(pending).await?).find_map(|event| match event {
        Event::<R>::Joined { seat, first_epoch, .. } => Some((seat, first_epoch)),
        _ => None,
    });
    let (seat, first_epoch) = joined.ok_or_else(|| Error("the chain made no seat".into()))?;
    let json = json!({
        "seat": seat, "key": key, "owner": owner, "bond": bond.to_string(),
        "first_epoch": first_epoch,
    });
    common.finish(json, format!("seat {seat} is a member from epoch {first_epoch}"))
}

async fn leave<R: RootRuntime>(
    common: &Common,
    owner: &Sender,
    seat: SeatId,
    wait: bool,
) -> Result<()> {
    let (payer, node) = (owner.payer()?, common.connect().await?);
    let status = || async {
        let found = seats(&node).await?.into_iter().find(|it| it.seat == seat);
        found.ok_or_else(|| {
            Error(format!(
                "there is no seat {seat}: its bond was returned or slashed, or it never was"
            ))
        })
    };
    let SeatStatus { owner, bond, last_epoch, withdrawable, .. } = status().await?;
    if last_epoch.is_none() {
        if owner != payer.account() {
            return Err(Error(format!("seat {seat} belongs to {owner}")));
        }
        node.send::<R>(&payer, Call::<R>::leave { seat }).await?;
    }
    let json = |returned| {
        let bond = bond.to_string();
        json!({"seat": seat, "owner": owner, "bond": bond, "returned": returned})
    };
    if !withdrawable {
        common.progress(format!(
            "seat {seat} has left; keep its node running until the bond is free"
        ));
        if !wait {
            return common.finish(json(false), "");
        }
    }
    while !status().await?.withdrawable {
        tokio::time::sleep(Duration::from_secs(1)).await;
    }
    node.send::<R>(&payer, Call::<R>::withdraw { seat }).await?;
    common.finish(json(true), format!("the bond of {bond} is back with {owner}"))
}

pub fn standing(seat: &SeatStatus, epoch: EpochIndex, members: &[Member]) -> &'static str {
    match seat.first_epoch {
        Some(first) if first > epoch => "joining",
        Some(_) if members.iter().any(|it| it.seat == seat.seat) => "member",
        // Governance has lowered `max_members`.
        Some(_) => "waiting",
        None if seat.withdrawable => "withdrawable",
        None => "leaving",
    }
}

/// A seat with its [`standing`], as `--json` gives it.
pub fn described(it: &SeatStatus, status: &str) -> Value {
    json!({
        "seat": it.seat, "status": status, "key": it.key, "owner": it.owner,
        "bond": it.bond.to_string(), "first_epoch": it.first_epoch, "last_epoch": it.last_epoch,
    })
}

async fn status(common: &Common, owner: Option<AccountId>) -> Result<()> {
    let node = common.connect().await?;
    let mut idle = if owner.is_none() { node.answer(node.rpc.keys()).await? } else { Vec::new() };
    let (epoch, mut seats) = (node.epoch().await?.index, seats(&node).await?);
    let members: Vec<Member> = node.call("RoundsApi_members", epoch).await?;
    seats.retain(|it| Some(&it.owner) == owner.as_ref() || idle.contains(&it.key));
    idle.retain(|key| seats.iter().all(|it| it.key != *key));
    let seats: Vec<_> = seats.iter().map(|it| (it, standing(it, epoch, &members))).collect();

    let described = seats.iter().map(|(it, status)| described(it, status));
    let rows = seats.iter().map(|(it, status)| {
        let from = it.first_epoch.map_or("-".into(), |epoch| epoch.to_string());
        [
            it.seat.to_string(),
            status.to_string(),
            from,
            it.bond.to_string(),
            it.key.to_string(),
            it.owner.to_string(),
        ]
    });
    let mut text = format!("epoch {epoch}\n");
    text += &match seats.is_empty() {
        true => "no seats".into(),
        false => table(["seat", "status", "from epoch", "bond", "hot key", "owner"], rows),
    };
    text.extend(idle.iter().map(|key| format!("\nthe hot key {key} has no seat")));
    common.finish(
        json!({"epoch": epoch, "seats": described.collect::<Vec<_>>(), "idle_keys": idle}),
        text,
    )
}

impl Action {
    pub async fn run<R: RootRuntime>(&self, common: &Common) -> Result<()> {
        match self {
            Self::Join { owner, key } => join::<R>(common, owner, key.as_deref()).await,
            Self::Leave { owner, seat, no_wait } => {
                leave::<R>(common, owner, *seat, !no_wait).await
            }
            Self::Status { owner } => {
                let owner =
                    owner.as_deref().map(|it| accounts::address("--owner", it, Scheme::Sr25519));
                status(common, owner.transpose()?).await
            }
        }
    }
}
