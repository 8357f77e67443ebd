mod motions;
mod status;

pub use motions::{removal_call, RuleChanges};
pub use status::{described, standing};

use crate::{
    accounts::{self, Scheme, Sender},
    connection::Connection,
    root_chain::of_pallet,
    Common, Error, Result,
};
use free2shard_rpc::{Consent, MemberApiClient};
use free2shard_runtime_kit::{CallOf, RootRuntime, EXISTENTIAL_DEPOSIT};
use free2shard_types::{attendance::Register, HotKey, SeatId, SeatStatus};
use jsonrpsee::{core::client::ClientT, rpc_params};
use pallet_seat_attendance::{Call as LineCall, Event as LineEvent};
use pallet_shard_members::{Call, Event};
use serde_json::json;
use status::{fate, removal, Whose};
use std::time::Duration;

#[derive(Debug, clap::Subcommand)]
pub enum Action {
    /// Make a hot key in the node's keystore, and bond a seat for it. Run it against your own node.
    /// If the roster is full, the seat waits in the line.
    Join {
        #[command(flatten)]
        owner: Sender,
        /// A hot key that the node's keystore has already.
        #[arg(long, value_name = "ADDRESS")]
        key: Option<String>,
    },
    /// Give up a seat or its place in the line, wait until its bond is free, and return that to its
    /// owner. It can be run again to go on.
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
        /// Show every seat, and the rules for silent seats and the line.
        #[arg(long, conflicts_with = "owner")]
        all: bool,
    },
}

pub async fn seats(node: &Connection) -> Result<Vec<SeatStatus>> {
    node.call("SeatsApi_seats", ()).await
}

/// An older runtime has no line, and removes nobody.
pub async fn register(node: &Connection) -> Result<Register> {
    use free2shard_types::attendance::api::runtime_decl_for_attendance_api::ID;
    let asked = node.rpc.request("state_getRuntimeVersion", rpc_params![]);
    let version: sp_version::RuntimeVersion = node.answer(asked).await?;
    match version.api_version(&ID) {
        Some(_) => node.call("AttendanceApi_register", ()).await,
        None => Ok(Register::default()),
    }
}

/// Whether a newcomer must wait in the line. It is an error if it cannot even do that.
async fn must_wait(node: &Connection, max_members: u16) -> Result<bool> {
    let Register { rules, line, .. } = register(node).await?;
    let taken = seats(node).await?.iter().filter(|it| it.last_epoch.is_none()).count();
    match usize::from(rules.line_places) {
        _ if taken < max_members.into() && line.is_empty() => Ok(false),
        0 => Err(Error(format!("all {max_members} seats are taken, and there is no line"))),
        places if line.len() >= places => Err(Error(format!(
            "all {max_members} seats are taken, and so are the {places} places in the line"
        ))),
        _ => Ok(true),
    }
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
    let must_wait = must_wait(&node, params.max_members).await?;

    let Consent { key, signature } = node.answer(node.rpc.consent(owner.clone(), key)).await?;
    common.progress(format!("bonding {bond} of {owner} for the hot key {key}"));
    let call: CallOf<R> = match must_wait {
        true => LineCall::<R>::join_line { key, consent: signature }.into(),
        false => Call::<R>::join { key, consent: signature }.into(),
    };
    let events = node.outcome::<R>(node.pool::<R>(&payer, call, bond, None).await?).await?;
    let mut json = json!({"key": key, "owner": owner, "bond": bond.to_string()});
    for event in of_pallet(events.clone()) {
        if let Event::<R>::Joined { seat, first_epoch, .. } = event {
            (json["seat"], json["first_epoch"]) = (seat.into(), first_epoch.into());
            return common
                .finish(json, format!("seat {seat} is a member from epoch {first_epoch}"));
        }
    }
    for event in of_pallet(events) {
        if let LineEvent::<R>::Queued { seat, ahead } = event {
            (json["seat"], json["ahead"]) = (seat.into(), ahead.into());
            json["first_epoch"] = serde_json::Value::Null;
            let text = format!(
                "the roster is full, so seat {seat} waits in the line, behind {ahead} others; keep \
                 its node running, since it is a member two epochs after it gets a place"
            );
            return common.finish(json, text);
        }
    }
    Err(Error("the chain made no seat".into()))
}

async fn leave<R: RootRuntime>(
    common: &Common,
    owner: &Sender,
    seat: SeatId,
    wait: bool,
) -> Result<()> {
    let (payer, node) = (owner.payer()?, common.connect().await?);
    let find =
        || async { Ok::<_, Error>(seats(&node).await?.into_iter().find(|it| it.seat == seat)) };
    let gone = || {
        Error(format!("there is no seat {seat}: its bond was returned or slashed, or it never was"))
    };
    let (found, register) = (find().await?, register(&node).await?);
    let removal = removal(&register, seat);
    let Some(SeatStatus { owner, bond, last_epoch, withdrawable, .. }) = found else {
        return Err(removal.map_or_else(gone, |it| Error(fate(it, false))));
    };
    let json = |returned| {
        let bond = bond.to_string();
        json!({"seat": seat, "owner": owner, "bond": bond, "returned": returned})
    };
    let back = format!("the bond of {bond} is back with {owner}");
    if let Some(removal) = removal {
        return common.finish(json(false), fate(removal, true));
    }

    let is_queued = register.line.contains(&seat);
    if (is_queued || last_epoch.is_none()) && owner != payer.account() {
        return Err(Error(format!("seat {seat} belongs to {owner}")));
    }
    if is_queued {
        let events = node.send::<R>(&payer, LineCall::<R>::leave_line { seat }).await?;
        if of_pallet(events).any(|event: Event<R>| matches!(event, Event::Withdrawn { .. })) {
            return common.finish(json(true), format!("seat {seat} has left the line; {back}"));
        }
    } else if last_epoch.is_none() {
        node.send::<R>(&payer, Call::<R>::leave { seat }).await?;
    }
    if !withdrawable {
        common.progress(format!(
            "seat {seat} has left; keep its node running until the bond is free"
        ));
        if !wait {
            return common.finish(json(false), "");
        }
    }
    while !find().await?.ok_or_else(gone)?.withdrawable {
        tokio::time::sleep(Duration::from_secs(1)).await;
    }
    node.send::<R>(&payer, Call::<R>::withdraw { seat }).await?;
    common.finish(json(true), back)
}

impl Action {
    pub async fn run<R: RootRuntime>(&self, common: &Common) -> Result<()> {
        match self {
            Self::Join { owner, key } => join::<R>(common, owner, key.as_deref()).await,
            Self::Leave { owner, seat, no_wait } => {
                leave::<R>(common, owner, *seat, !no_wait).await
            }
            Self::Status { owner, all } => {
                let whose = match owner {
                    Some(it) => Whose::Owner(accounts::address("--owner", it, Scheme::Sr25519)?),
                    None if *all => Whose::All,
                    None => Whose::Node,
                };
                status::show(common, whose).await
            }
        }
    }
}
