//! Session keys, and how an account stands in the draw of authorities.

use crate::{
    accounts::{self, Scheme, Sender},
    connection::Connection,
    root_chain::decode,
    Common, Error, Result,
};
use codec::{DecodeAll, Encode};
use frame_support::traits::Get;
use free2shard_runtime_kit::{CallOf, RootRuntime, EXISTENTIAL_DEPOSIT};
use free2shard_types::{stake::Draw, AccountId, Balance, Member, Round, SeatId, SeatStatus, H256};
use jsonrpsee::{core::client::ClientT, rpc_params};
use pallet_seat_authorities::{Activity, Bar, Barred, Drawing, Terms};
use pallet_session::{CurrentIndex, NextKeys, QueuedKeys, Validators};
use serde_json::json;
use sp_core::Bytes;
use sp_runtime::SaturatedConversion;
use std::collections::BTreeMap;

type Keys<R> = <R as pallet_session::Config>::Keys;

#[derive(Debug, clap::Subcommand)]
pub enum Action {
    /// Make session keys in the node's keystore, and set them for an account. Run it against your
    /// own node, which must be a --validator.
    Keys {
        #[command(flatten)]
        owner: Sender,
    },
    /// Show whether an account is a candidate, queued or sitting.
    Status {
        /// An SS58 address, a public key in hex, or a secret URI such as //Bob.
        #[arg(long)]
        owner: String,
    },
}

/// What `council propose draw` takes.
#[derive(Debug, clap::Args)]
pub struct DrawSetting {
    /// With fewer candidates than this, the old authorities stay.
    #[arg(long, value_name = "COUNT", required_unless_present = "off")]
    least: Option<u32>,
    /// How many to draw.
    #[arg(long, value_name = "COUNT", required_unless_present = "off")]
    most: Option<u32>,
    /// Go back to the council's list.
    #[arg(long, conflicts_with_all = ["least", "most"])]
    off: bool,
}

impl DrawSetting {
    pub fn call<R: RootRuntime>(&self) -> Result<CallOf<R>> {
        let sizes = self.least.zip(self.most).filter(|_| !self.off);
        let draw = sizes.map(|(least, most)| Draw { least, most });
        if pallet_seat_authorities::Pallet::<R>::check_draw(draw).is_err() {
            let limit = <R as pallet_seat_authorities::Config>::MaxAuthorities::get();
            return Err(Error(format!(
                "--least must be from 1 to --most, and --most at most {limit}"
            )));
        }
        Ok(pallet_seat_authorities::Call::<R>::set_draw { draw }.into())
    }
}

/// What the chain knows of one account.
#[derive(Debug, Default)]
struct Standing {
    draw: Option<Draw>,
    has_keys: bool,
    /// Its seats that are members now.
    seats: usize,
    bar: Option<Bar>,
    is_queued: bool,
    is_sitting: bool,
}

impl Standing {
    fn status(&self) -> &'static str {
        match (self.is_sitting, self.is_queued, self.obstacle()) {
            (true, _, _) => "sitting",
            (_, true, _) => "queued",
            (_, _, None) => "candidate",
            _ => "none",
        }
    }

    /// Why it is no candidate: a word for scripts, and the remedy.
    fn obstacle(&self) -> Option<(&'static str, &'static str)> {
        Some(match self.bar {
            Some(Bar::Offender) => ("offender", "it has equivocated"),
            Some(_) => (
                "absent",
                "it authored nothing in a whole session; mend its node, and run `authority keys`",
            ),
            None if !self.has_keys => ("no-keys", "it has no session keys; run `authority keys`"),
            None if self.draw.is_none() => ("no-draw", "the council names the authorities"),
            None if self.seats == 0 => {
                ("no-seat", "no seat of its own is a member yet; see `member status`")
            }
            None => return None,
        })
    }
}

async fn or_default<T: DecodeAll + Default>(node: &Connection, key: &[u8], at: H256) -> Result<T> {
    Ok(node.stored(key, Some(at)).await?.unwrap_or_default())
}

async fn keys_of<R: RootRuntime>(
    node: &Connection,
    owner: &AccountId,
    at: Option<H256>,
) -> Result<Option<Keys<R>>> {
    node.stored(&NextKeys::<R>::hashed_key_for(owner), at).await
}

async fn standing<R: RootRuntime>(
    node: &Connection,
    owner: &AccountId,
    at: H256,
) -> Result<Standing> {
    let keys = keys_of::<R>(node, owner, Some(at)).await?;
    let sitting: Vec<AccountId> = or_default(node, &Validators::<R>::hashed_key(), at).await?;
    let queued: Vec<(AccountId, Keys<R>)> =
        or_default(node, &QueuedKeys::<R>::hashed_key(), at).await?;
    let barred: BTreeMap<AccountId, Bar> = or_default(node, &Barred::<R>::hashed_key(), at).await?;
    let binds = |bar: &Bar| keys.as_ref().map_or(*bar == Bar::Offender, |keys| bar.binds(keys));

    let round: Round = node.call_at("RoundsApi_current_round", (), at).await?;
    let members: Vec<Member> = node.call_at("RoundsApi_members", round.epoch, at).await?;
    let mut seats: Vec<SeatStatus> = node.call_at("SeatsApi_seats", (), at).await?;
    seats.retain(|it| it.owner == *owner && it.last_epoch.is_none());
    seats.retain(|it| members.iter().any(|member| member.seat == it.seat));
    Ok(Standing {
        draw: node.stored(&Drawing::<R>::hashed_key(), Some(at)).await?,
        has_keys: keys.is_some(),
        seats: seats.len(),
        bar: barred.get(owner).copied().filter(binds),
        is_queued: queued.iter().any(|(account, _)| account == owner),
        is_sitting: sitting.contains(owner),
    })
}

async fn show<R: RootRuntime>(common: &Common, node: &Connection, owner: AccountId) -> Result<()> {
    // One block for all, or a session could end between two of the answers.
    let at = node.best_hash().await?;
    let standing = standing::<R>(node, &owner, at).await?;
    let session: u32 = or_default(node, &CurrentIndex::<R>::hashed_key(), at).await?;
    let term: Vec<(AccountId, SeatId)> =
        or_default(node, &Terms::<R>::hashed_key_for(session), at).await?;
    let (_, authors): (u32, Vec<AccountId>) =
        or_default(node, &Activity::<R>::hashed_key(), at).await?;
    let seat = term.iter().find(|(account, _)| *account == owner).map(|(_, seat)| *seat);
    let (status, obstacle) = (standing.status(), standing.obstacle());

    let mut text = match standing.draw {
        Some(Draw { least, most }) => {
            format!("session {session}: up to {most} are drawn, given {least} candidates")
        }
        None => format!("session {session}: no draw"),
    };
    text += &format!("\n{owner}: {}", if status == "none" { "no authority" } else { status });
    text.extend(seat.map(|seat| format!("\nseat {seat} answers for it in this session")));
    text.extend(obstacle.map(|(_, cause)| format!("\nit is no candidate: {cause}")));
    let json = json!({
        "owner": owner, "session": session, "draw": standing.draw, "status": status,
        "queued": standing.is_queued, "obstacle": obstacle.map(|(word, _)| word),
        "seats": standing.seats, "seat_at_stake": seat,
        "authored": standing.draw.map(|_| authors.contains(&owner)),
    });
    common.finish(json, text)
}

/// The answer of `author_rotateKeysWithOwner`.
#[derive(serde::Deserialize)]
struct Generated {
    keys: Bytes,
    /// The new keys' signatures of the owner, which keep others from setting them first.
    proof: Bytes,
}

async fn set_keys<R: RootRuntime>(common: &Common, owner: &Sender) -> Result<()> {
    let (payer, node) = (owner.payer()?, common.connect().await?);
    let owner = payer.account();

    // Checked first, so that a failure leaves no unused keys in the keystore.
    let roles: Vec<String> =
        node.answer(node.rpc.request("system_nodeRoles", rpc_params![])).await?;
    if !roles.iter().any(|role| role == "Authority") {
        return Err(Error(
            "this node would not use session keys: start it with --validator".into(),
        ));
    }
    let deposit: Balance = match keys_of::<R>(&node, &owner, None).await? {
        Some(_) => 0,
        None => <R as pallet_session::Config>::KeyDeposit::get().saturated_into(),
    };
    let free = node.account_info(&owner, None).await?.data.free;
    if free.saturating_sub(EXISTENTIAL_DEPOSIT) <= deposit {
        return Err(Error(format!(
            "session keys take a fee and a deposit of {deposit}, and {owner} has only {free} free"
        )));
    }

    let asked = node.rpc.request("author_rotateKeysWithOwner", rpc_params![Bytes(owner.encode())]);
    let Generated { keys, proof } = node.answer(asked).await?;
    common.progress(format!("setting the session keys {} for {owner}", crate::show::hex(&keys)));
    let call = pallet_session::Call::<R>::set_keys { keys: decode(&keys)?, proof: proof.0 };
    node.outcome::<R>(node.pool::<R>(&payer, call, deposit, None).await?).await?;
    show::<R>(common, &node, owner).await
}

impl Action {
    pub async fn run<R: RootRuntime>(&self, common: &Common) -> Result<()> {
        match self {
            Self::Keys { owner } => set_keys::<R>(common, owner).await,
            Self::Status { owner } => {
                let owner = accounts::address("--owner", owner, Scheme::Sr25519)?;
                show::<R>(common, &common.connect().await?, owner).await
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_account_is_told_the_first_thing_that_keeps_it_out_of_the_draw() {
        let words = |it: &Standing| (it.status(), it.obstacle().map(|(word, _)| word));
        let mut it = Standing::default();
        assert_eq!(words(&it), ("none", Some("no-keys")));
        it.has_keys = true;
        assert_eq!(words(&it), ("none", Some("no-draw")));
        it.draw = Some(Draw { least: 1, most: 4 });
        assert_eq!(words(&it), ("none", Some("no-seat")));
        it.seats = 1;
        assert_eq!(words(&it), ("candidate", None));
        (it.is_queued, it.bar) = (true, Some(Bar::absent(&0u8)));
        assert_eq!(words(&it), ("queued", Some("absent")));
        (it.is_sitting, it.bar) = (true, Some(Bar::Offender));
        assert_eq!(words(&it), ("sitting", Some("offender")));
    }
}
