//! The runtime APIs that the workers call.

use super::*;
use alloc::vec::Vec;
use free2shard_types::{
    traits::{self, Clock, ShardLog},
    *,
};
use sp_runtime::{traits::Block as BlockT, ExtrinsicInclusionMode};

fn call(message: Message) -> RuntimeCall {
    use pallet_state_commitments::Call as Game;
    match message {
        Message::Entry(entry) => pallet_shard_blocks::Call::enter { entry }.into(),
        Message::Equivocation(report) => {
            pallet_shard_blocks::Call::report_equivocation { report }.into()
        }
        Message::Vote(vote) => pallet_availability::Call::vote { vote }.into(),
        Message::BadCoding(report) => pallet_availability::Call::prove_bad_coding { report }.into(),
        Message::Claim(claim) => Game::claim { claim }.into(),
        Message::Opening(opening) => Game::open { opening }.into(),
        Message::Answer(answer) => Game::answer { answer }.into(),
        // Nothing authorises a remark, so the pool refuses it.
        Message::Relay(_) | Message::Exit(_) => {
            frame_system::Call::remark { remark: Vec::new() }.into()
        }
    }
}

sp_api::impl_runtime_apis! {
    impl sp_api::Core<Block> for Runtime {
        fn version() -> sp_version::RuntimeVersion {
            let (spec_name, apis) = ("key-value".into(), RUNTIME_API_VERSIONS);
            sp_version::RuntimeVersion { spec_name, apis, ..Default::default() }
        }
        fn initialize_block(header: &Header) -> ExtrinsicInclusionMode {
            Executive::initialize_block(header)
        }
        fn execute_block(block: <Block as BlockT>::LazyBlock) { Executive::execute_block(block) }
    }

    impl free2shard_types::api::RoundsApi<Block> for Runtime {
        fn current_round() -> Round { Rounds::round() }
        fn epoch(index: EpochIndex) -> Option<Epoch> { Rounds::epoch(index) }
        fn members(epoch: EpochIndex) -> Vec<Member> { Seats::members(epoch) }
        fn round(index: RoundIndex) -> Option<RoundRecord> { Logs::round(index) }
        fn oldest_open_round() -> RoundIndex { <Logs as traits::Ballots>::oldest_open() }
        fn winners(round: RoundIndex) -> Winners {
            pallet_shard_blocks::Drawn::<Runtime>::get(round)
        }
        fn voters(round: RoundIndex) -> Bits {
            pallet_availability::Tallies::<Runtime>::get(round).voters
        }
    }

    impl free2shard_types::api::LogsApi<Block> for Runtime {
        fn log_head(shard: ShardId) -> LogHead { Logs::head(shard) }
        fn log_items(shard: ShardId, from: u64) -> Vec<LogItem> { Logs::items(shard, from) }
    }

    impl free2shard_types::api::RootsApi<Block> for Runtime {
        fn final_root(shard: ShardId) -> Option<FinalRoot> { Games::final_root(shard) }
        fn genesis_state(shard: ShardId) -> Option<Vec<u8>> {
            <Games as traits::Roots>::genesis_state(shard)
        }
        fn contest(shard: ShardId) -> Option<Contest> {
            pallet_state_commitments::Contests::<Runtime>::get(shard)
        }
        fn segments(claim: H256) -> Vec<(Position, Staked)> { Games::segments(claim) }
        fn ended_disputes() -> Vec<EndedDispute> {
            pallet_state_commitments::EndedDisputes::<Runtime>::get().into()
        }
        fn totals() -> Totals {
            Totals {
                claims_final: pallet_state_commitments::FinalCount::<Runtime>::get(),
                claims_fallen: pallet_state_commitments::FallenCount::<Runtime>::get(),
                seats_slashed: pallet_shard_members::SlashedCount::<Runtime>::get(),
                pointers_expired: pallet_shard_blocks::ExpiredCount::<Runtime>::get(),
                pointers_voided: pallet_availability::VoidedCount::<Runtime>::get(),
            }
        }
    }

    impl free2shard_types::api::OracleApi<Block> for Runtime {
        fn allocation() -> Allocation { pallet_dsa_oracle::Published::<Runtime>::get() }
    }

    impl free2shard_types::api::SeatsApi<Block> for Runtime {
        fn seats() -> Vec<SeatStatus> { Seats::statuses() }
    }

    impl free2shard_types::api::MessagesApi<Block> for Runtime {
        fn transaction(message: Message, salt: u32) -> Extrinsic {
            use frame_system::{AuthorizeCall, CheckGenesis, CheckNonce, CheckWeight};
            let checks =
                (AuthorizeCall::new(), CheckGenesis::new(), CheckNonce::from(salt), CheckWeight::new());
            Extrinsic::new_transaction(call(message), checks)
        }
    }
}
