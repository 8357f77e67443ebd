use crate::{
    accounts::{self, Payer, Scheme, Sender},
    connection::{plain, Connection},
    root_chain::of_pallet,
    sending::explain,
    text, Common, Error, Result,
};
use codec::{DecodeLimit, Encode};
use frame_support::traits::Get;
use free2shard_runtime_kit::{
    safeguards::Votes, CallOf, EventOf, RootRuntime, BLOCK_BYTES, MAX_COUNCIL,
};
use free2shard_types::{AccountId, H256};
use pallet_chain_admin::Call as ChainAdminCall;
use pallet_collective::{Call, Event, Members, ProposalOf, Proposals, Voting};
use serde_json::{json, Value};
use sp_core::Bytes;
use std::path::PathBuf;

#[derive(Debug, clap::Subcommand)]
pub enum Action {
    /// Show the council and its open motions.
    Motions,
    /// Make a motion, and vote for it.
    Propose {
        #[command(subcommand)]
        subject: Subject,
        #[command(flatten)]
        member: Sender,
    },
    /// Vote on a motion, and close it if that decides it.
    Vote {
        /// The motion's number.
        motion: u32,
        /// Vote nay.
        #[arg(long)]
        against: bool,
        #[command(flatten)]
        member: Sender,
    },
    /// Install the runtime code that a motion has authorised.
    ApplyCode {
        /// The runtime's Wasm.
        file: PathBuf,
        #[command(flatten)]
        member: Sender,
    },
}

#[derive(Debug, clap::Subcommand)]
pub enum Subject {
    /// Replace the root chain's authorities. Each must have set its session keys.
    Authorities {
        #[arg(required = true)]
        accounts: Vec<String>,
    },
    /// Have the authorities drawn from the bonded seats, or no longer.
    Draw(crate::authority::DrawSetting),
    /// Replace the council.
    Members {
        #[arg(required = true)]
        accounts: Vec<String>,
    },
    /// Remove seats from the roster or the line. Their bonds go back once they cannot be slashed.
    RemoveSeats {
        /// Their numbers.
        #[arg(required = true)]
        seats: Vec<free2shard_types::SeatId>,
    },
    /// Change the rules for silent seats and for the line.
    Attendance(crate::member::RuleChanges),
    /// Authorise new runtime code.
    Code {
        /// The runtime's Wasm.
        file: PathBuf,
    },
    /// Any call, with the council as its origin.
    Call {
        /// Its call data, in hex.
        data: String,
    },
}

/// The most of a motion's call that is shown. It may hold a whole runtime.
const SHOWN_CHARACTERS: usize = 2000;

pub struct Motion<R: RootRuntime> {
    hash: H256,
    call: CallOf<R>,
    pub votes: Votes,
}

impl<R: RootRuntime> Motion<R> {
    /// The start of its call, on one line.
    pub fn shown_call(&self) -> String {
        plain(&format!("{:?}", self.call)).chars().take(SHOWN_CHARACTERS).collect()
    }
}

pub async fn members<R: RootRuntime>(node: &Connection) -> Result<Vec<AccountId>> {
    Ok(node.stored(&Members::<R>::hashed_key(), None).await?.unwrap_or_default())
}

pub async fn motions<R: RootRuntime>(node: &Connection) -> Result<Vec<Motion<R>>> {
    let hashes: Option<Vec<H256>> = node.stored(&Proposals::<R>::hashed_key(), None).await?;
    let mut motions = Vec::new();
    for hash in hashes.unwrap_or_default() {
        let call = node.stored(&ProposalOf::<R>::hashed_key_for(hash), None).await?;
        let votes = node.stored(&Voting::<R>::hashed_key_for(hash), None).await?;
        motions.extend(call.zip(votes).map(|(call, votes)| Motion { hash, call, votes }));
    }
    Ok(motions)
}

/// The council's size, if the payer is on it.
async fn seats_with<R: RootRuntime>(node: &Connection, payer: &Payer) -> Result<u32> {
    let (members, account) = (members::<R>(node).await?, payer.account());
    let outsider = || Error(format!("{account} is not on the council"));
    members.contains(&account).then_some(members.len() as u32).ok_or_else(outsider)
}

/// How a motion stands after these events. One whose call failed is an error.
fn result<R: RootRuntime>(events: Vec<EventOf<R>>) -> Result<&'static str> {
    let mut result = "open";
    for event in of_pallet(events) {
        result = match event {
            Event::<R>::Executed { result: Err(cause), .. } => {
                return Err(Error(format!(
                    "the motion passed, but its call failed: {}",
                    explain::<R>(cause)
                )));
            }
            Event::<R>::Executed { .. } => "passed",
            Event::<R>::Disapproved { .. } => "rejected",
            _ => result,
        };
    }
    Ok(result)
}

async fn vote<R: RootRuntime>(
    node: &Connection,
    payer: &Payer,
    index: u32,
    approve: bool,
) -> Result<(Value, String)> {
    let (seats, voter) = (seats_with::<R>(node, payer).await?, payer.account());
    let find = || async {
        let found = motions::<R>(node).await?.into_iter().find(|it| it.votes.index == index);
        found.ok_or_else(|| Error(format!("there is no open motion {index}")))
    };
    let Motion { hash, votes, .. } = find().await?;
    if !if approve { votes.ayes } else { votes.nays }.contains(&voter) {
        node.send::<R>(payer, Call::<R>::vote { proposal: hash, index, approve }).await?;
    }

    let Motion { call, votes, .. } = find().await?;
    let (ayes, nays, mut status) = (votes.ayes.len() as u32, votes.nays.len() as u32, "open");
    let threshold = votes.needed(seats);
    // The collective itself goes by the threshold that the motion was made with.
    let can_close = ayes >= votes.threshold || seats.saturating_sub(nays) < votes.threshold;
    if votes.is_decided(seats) && can_close {
        let (proposal_weight_bound, length_bound) =
            (R::MaxProposalWeight::get(), call.encoded_size() as u32);
        let close =
            Call::<R>::close { proposal_hash: hash, index, proposal_weight_bound, length_bound };
        let events = node.send::<R>(payer, close).await?;
        status = if ayes >= threshold { result::<R>(events)? } else { "rejected" };
    }
    let json = json!({
        "motion": index, "status": status, "ayes": ayes, "nays": nays, "threshold": threshold,
    });
    Ok((
        json,
        format!(
            "motion {index}: {status}, with {ayes} for and {nays} against; it needs {threshold}"
        ),
    ))
}

/// Makes a motion that needs more than half of the council, and votes for it.
pub async fn propose<R: RootRuntime>(
    node: &Connection,
    payer: &Payer,
    call: CallOf<R>,
) -> Result<(Value, String)> {
    let (threshold, length_bound) =
        (seats_with::<R>(node, payer).await? / 2 + 1, call.encoded_size() as u32);
    if let Some(same) = motions::<R>(node).await?.iter().find(|it| it.call == call) {
        return Err(Error(format!("motion {} proposes the same already", same.votes.index)));
    }
    let events = node
        .send::<R>(payer, Call::<R>::propose { threshold, proposal: call.into(), length_bound })
        .await?;
    let index = of_pallet(events.clone()).find_map(|event| match event {
        Event::<R>::Proposed { proposal_index, .. } => Some(proposal_index),
        _ => None,
    });
    match index {
        Some(index) => vote::<R>(node, payer, index, true).await,
        // A council of one needs no vote.
        None => result::<R>(events)
            .map(|status| (json!({"status": status}), format!("the motion has {status}"))),
    }
}

fn code(file: &std::path::Path) -> Result<Vec<u8>> {
    let code = text::bytes(file, BLOCK_BYTES.into())?.to_vec();
    // Wasm, or the SDK's compressed form of it.
    let is_wasm =
        code.starts_with(b"\0asm") || code.starts_with(&[82, 188, 83, 118, 70, 219, 142, 5]);
    is_wasm.then_some(code).ok_or_else(|| Error(format!("{file:?} is not a runtime's Wasm")))
}

impl Subject {
    async fn call<R: RootRuntime>(&self, node: &Connection) -> Result<CallOf<R>> {
        let list = |accounts: &[String]| -> Result<Vec<_>> {
            accounts.iter().map(|it| accounts::address("an account", it, Scheme::Sr25519)).collect()
        };
        Ok(match self {
            Self::Authorities { accounts } => {
                let authorities =
                    list(accounts)?.try_into().map_err(|_| Error("too many authorities".into()))?;
                ChainAdminCall::<R>::set_authorities { authorities }.into()
            }
            Self::Draw(setting) => setting.call::<R>()?,
            Self::Members { accounts } => {
                let mut new_members = list(accounts)?;
                new_members.sort();
                new_members.dedup();
                // The chain would refuse it without naming the limit.
                if new_members.len() > MAX_COUNCIL as usize {
                    return Err(Error(format!("a council has at most {MAX_COUNCIL} members")));
                }
                Call::<R>::set_members {
                    new_members,
                    prime: None,
                    old_count: members::<R>(node).await?.len() as u32,
                }
                .into()
            }
            Self::RemoveSeats { seats } => crate::member::removal_call::<R>(node, seats).await?,
            Self::Attendance(changes) => changes.call::<R>(node).await?,
            Self::Code { file } => {
                let code_hash = <sp_runtime::traits::BlakeTwo256 as sp_runtime::traits::Hash>::hash(
                    &code(file)?,
                );
                let call =
                    Box::new(frame_system::Call::<R>::authorize_upgrade { code_hash }.into());
                ChainAdminCall::<R>::dispatch_as_root { call }.into()
            }
            Self::Call { data } => {
                let bytes = sp_core::bytes::from_hex(data.trim()).unwrap_or_default();
                CallOf::<R>::decode_all_with_depth_limit(32, &mut &bytes[..]).map_err(|_| {
                    Error("the call data is not one call of this runtime, in hex".into())
                })?
            }
        })
    }
}

async fn list<R: RootRuntime>(node: &Connection) -> Result<(Value, String)> {
    let (members, motions) = (members::<R>(node).await?, motions::<R>(node).await?);
    let mut text = format!(
        "council: {}",
        members.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ")
    );
    let mut all = Vec::new();
    for motion in motions {
        let shown = motion.shown_call();
        let Motion { hash, call, votes } = motion;
        let threshold = votes.needed(members.len() as u32);
        let Votes { index, ayes, nays, end, .. } = votes;
        text += &format!(
            "\nmotion {index}: {} for and {} against; it needs {threshold}\n  {shown}",
            ayes.len(),
            nays.len()
        );
        all.push(json!({
            "motion": index, "hash": hash, "call": Bytes(call.encode()), "threshold": threshold,
            "ayes": ayes, "nays": nays, "end_block": end,
        }));
    }
    Ok((json!({"members": members, "motions": all}), text))
}

impl Action {
    pub async fn run<R: RootRuntime>(&self, common: &Common) -> Result<()> {
        let node = common.connect().await?;
        let (json, text) = match self {
            Self::Motions => list::<R>(&node).await?,
            Self::Propose { subject, member } => {
                let call = subject.call::<R>(&node).await?;
                propose::<R>(&node, &member.payer()?, call).await?
            }
            Self::Vote { motion, against, member } => {
                vote::<R>(&node, &member.payer()?, *motion, !against).await?
            }
            Self::ApplyCode { file, member } => {
                let (code, payer) = (code(file)?, member.payer()?);
                seats_with::<R>(&node, &payer).await?;
                let events = node
                    .send::<R>(&payer, frame_system::Call::<R>::apply_authorized_upgrade { code })
                    .await?;
                for event in of_pallet(events) {
                    if let frame_system::Event::<R>::RejectedInvalidAuthorizedUpgrade {
                        error,
                        ..
                    } = event
                    {
                        return Err(Error(format!(
                            "the chain refused the code: {}",
                            explain::<R>(error)
                        )));
                    }
                }
                (json!({"status": "installed"}), "the code is installed".into())
            }
        };
        common.finish(json, text)
    }
}
