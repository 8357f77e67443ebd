//! Protocol messages as transactions.

use crate::*;
use free2shard_types::{Message, RangeClaim, RoleMessage};
use sp_runtime::generic::Era;

/// The extension of an immortal transaction without a tip. An authorised call ignores the nonce.
pub fn extension(nonce: Nonce) -> Extension {
    (
        frame_system::AuthorizeCall::new(),
        frame_system::CheckNonZeroSender::new(),
        frame_system::CheckSpecVersion::new(),
        frame_system::CheckTxVersion::new(),
        frame_system::CheckGenesis::new(),
        frame_system::CheckMortality::from(Era::Immortal),
        frame_system::CheckNonce::from(nonce),
        GuardReserve,
        frame_system::CheckWeight::new(),
        pallet_transaction_payment::ChargeTransactionPayment::from(0),
        frame_metadata_hash_extension::CheckMetadataHash::new(false),
        frame_system::WeightReclaim::new(),
    )
}

/// The general transaction that carries a message, with `salt` in place of the nonce.
pub fn transaction(message: Message, salt: u32) -> Extrinsic {
    use pallet_availability::Call as Availability;
    use pallet_shard_blocks::Call as Blocks;
    use pallet_shard_transfers::Call as Transfers;
    use pallet_state_commitments::Call as Commitments;

    let call: RuntimeCall = match message {
        Message::Entry(entry) => Blocks::enter { entry }.into(),
        Message::Equivocation(report) => Blocks::report_equivocation { report }.into(),
        Message::Vote(vote) => Availability::vote { vote }.into(),
        Message::BadCoding(report) => Availability::prove_bad_coding { report }.into(),
        Message::Claim(claim) => Commitments::claim { claim }.into(),
        Message::Opening(opening) => Commitments::open { opening }.into(),
        Message::Answer(answer) => Commitments::answer { answer }.into(),
        Message::Relay(relay) => Transfers::relay { relay }.into(),
        Message::Exit(exit) => Transfers::exit { exit }.into(),
    };
    Extrinsic::new_transaction(call, extension(salt))
}

/// The same for a holder's or an auditor's message.
pub fn role_transaction(message: RoleMessage, salt: u32) -> Extrinsic {
    use pallet_state_commitments::Call;

    let call = match message {
        RoleMessage::FalseWord(report) => Call::disprove_word { report },
        RoleMessage::TimeRequest(request) => Call::ask_for_time { request },
    };
    Extrinsic::new_transaction(call.into(), extension(salt))
}

/// The same for a claim that names its start.
pub fn claim_transaction(claim: RangeClaim, salt: u32) -> Extrinsic {
    let call = pallet_state_commitments::Call::claim_range { claim };
    Extrinsic::new_transaction(call.into(), extension(salt))
}
