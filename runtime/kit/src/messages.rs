//! Protocol messages as calls.

use crate::{CallOf, Sharded};
use free2shard_types::{Message, RoleMessage};
use pallet_state_commitments::Call as Commitments;

/// The call that carries a message.
pub fn call<R: Sharded>(message: Message) -> CallOf<R> {
    use pallet_availability::Call as Availability;
    use pallet_shard_blocks::Call as Blocks;

    match message {
        Message::Entry(entry) => Blocks::<R>::enter { entry }.into(),
        Message::Equivocation(report) => Blocks::<R>::report_equivocation { report }.into(),
        Message::Vote(vote) => Availability::<R>::vote { vote }.into(),
        Message::BadCoding(report) => Availability::<R>::prove_bad_coding { report }.into(),
        Message::Claim(claim) => Commitments::<R>::claim { claim }.into(),
        Message::Opening(opening) => Commitments::<R>::open { opening }.into(),
        Message::Answer(answer) => Commitments::<R>::answer { answer }.into(),
        // Nothing authorises a remark, so a chain without funds in its shards refuses these.
        Message::Relay(_) | Message::Exit(_) => R::funds_call(message)
            .unwrap_or(frame_system::Call::<R>::remark { remark: Default::default() }.into()),
    }
}

/// The same for a message to `shard-transfers`.
pub fn funds_call<R: pallet_shard_transfers::Config>(
    message: Message,
) -> Option<pallet_shard_transfers::Call<R>> {
    match message {
        Message::Relay(relay) => Some(pallet_shard_transfers::Call::relay { relay }),
        Message::Exit(exit) => Some(pallet_shard_transfers::Call::exit { exit }),
        _ => None,
    }
}

/// The same for a holder's or an auditor's message.
pub fn role_call<R: Sharded>(message: RoleMessage) -> CallOf<R> {
    match message {
        RoleMessage::FalseWord(report) => Commitments::<R>::disprove_word { report }.into(),
        RoleMessage::TimeRequest(request) => Commitments::<R>::ask_for_time { request }.into(),
    }
}
