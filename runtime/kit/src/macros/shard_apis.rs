//! The runtime APIs that the workers and the commands call.

/// `sp_api::impl_runtime_apis!`, with the shards' APIs added to the implementations given.
///
/// It needs `Runtime`, which is [`Sharded`](crate::Sharded), `Block`, and the pallets `ShardConfig`,
/// `ShardMembers`, `ShardBlocks` and `StateCommitments` in scope. It brings in all of
/// `free2shard_types`, so give it a module of its own.
///
/// ```text
/// impl_shard_apis! {
///     transfers: ShardTransfers,  // if the runtime has that pallet
///     mail: ShardMail,            // likewise
///     { impl sp_api::Core<Block> for Runtime { … } … }
/// }
/// ```
#[macro_export]
macro_rules! impl_shard_apis {
    ($(transfers: $transfers:ident,)? $(mail: $mail:ident,)? { $($others:tt)* }) => {
        use $crate::crates::{
            free2shard_types::{
                traits::{Clock as _, ShardLog as _},
                *,
            },
            sp_runtime::traits::Block as BlockT,
            *,
        };
        use $crate::Vec;

        fn unsigned(call: $crate::CallOf<Runtime>, salt: u32) -> <Block as BlockT>::Extrinsic {
            <Runtime as $crate::Sharded>::unsigned(call, salt)
        }

        sp_api::impl_runtime_apis! {
            impl free2shard_types::api::RoundsApi<Block> for Runtime {
                fn current_round() -> Round {
                    ShardConfig::round()
                }

                fn epoch(index: EpochIndex) -> Option<Epoch> {
                    ShardConfig::epoch(index)
                }

                fn members(epoch: EpochIndex) -> Vec<Member> {
                    ShardMembers::members(epoch)
                }

                fn round(index: RoundIndex) -> Option<RoundRecord> {
                    ShardBlocks::round(index)
                }

                fn oldest_open_round() -> RoundIndex {
                    pallet_shard_blocks::OldestOpen::<Runtime>::get()
                }

                fn winners(round: RoundIndex) -> Winners {
                    pallet_shard_blocks::Drawn::<Runtime>::get(round)
                }

                fn voters(round: RoundIndex) -> Bits {
                    pallet_availability::Tallies::<Runtime>::get(round).voters
                }
            }

            impl free2shard_types::api::EntriesApi<Block> for Runtime {
                fn takes_signed_entries() -> bool {
                    ShardBlocks::takes_signed_entries()
                }
            }

            impl free2shard_types::api::LogsApi<Block> for Runtime {
                fn log_head(shard: ShardId) -> LogHead {
                    ShardBlocks::head(shard)
                }

                fn log_items(shard: ShardId, from: u64) -> Vec<LogItem> {
                    ShardBlocks::items(shard, from)
                }
            }

            impl free2shard_types::api::RootsApi<Block> for Runtime {
                fn final_root(shard: ShardId) -> Option<FinalRoot> {
                    StateCommitments::final_root(shard)
                }

                fn genesis_state(shard: ShardId) -> Option<Vec<u8>> {
                    pallet_state_commitments::GenesisStates::<Runtime>::get(shard).map(Into::into)
                }

                fn contest(shard: ShardId) -> Option<Contest> {
                    StateCommitments::oldest_contest(shard)
                }

                fn segments(claim: H256) -> Vec<(Position, Staked)> {
                    StateCommitments::segments(claim)
                }

                fn ended_disputes() -> Vec<EndedDispute> {
                    pallet_state_commitments::EndedDisputes::<Runtime>::get().into()
                }

                fn totals() -> Totals {
                    Totals {
                        claims_fallen: pallet_state_commitments::FallenCount::<Runtime>::get(),
                        claims_final: pallet_state_commitments::FinalCount::<Runtime>::get(),
                        pointers_voided: pallet_availability::VoidedCount::<Runtime>::get(),
                        pointers_expired: pallet_shard_blocks::ExpiredCount::<Runtime>::get(),
                        seats_slashed: pallet_shard_members::SlashedCount::<Runtime>::get(),
                    }
                }
            }

            impl free2shard_types::api::OracleApi<Block> for Runtime {
                fn allocation() -> Allocation {
                    pallet_dsa_oracle::Published::<Runtime>::get()
                }
            }

            impl free2shard_types::api::CrowdApi<Block> for Runtime {
                fn crowd() -> bool {
                    pallet_shard_config::Crowd::<Runtime>::get()
                }

                fn next_crowd() -> bool {
                    ShardConfig::next_crowd()
                }
            }

            impl free2shard_types::api::SeatsApi<Block> for Runtime {
                fn seats() -> Vec<SeatStatus> {
                    ShardMembers::statuses()
                }
            }

            impl free2shard_types::api::ParamsApi<Block> for Runtime {
                fn pending() -> Option<Params> {
                    pallet_shard_config::Pending::<Runtime>::get()
                }

                fn check(params: Params) -> Result<BlockUse, ParamError> {
                    Ok($crate::capacity::checked_use::<Runtime>(&params, &ShardConfig::next_overlap())?)
                }
            }

            impl free2shard_types::api::OverlapApi<Block> for Runtime {
                fn overlap(epoch: EpochIndex) -> Overlap {
                    pallet_shard_config::OverlapOf::<Runtime>::get(epoch).unwrap_or_default()
                }

                fn next_overlap() -> Overlap {
                    ShardConfig::next_overlap()
                }

                fn check_overlap(params: Params, overlap: Overlap) -> Result<BlockUse, OverlapError> {
                    $crate::capacity::checked_use::<Runtime>(&params, &overlap)
                }

                fn range_contests(shard: ShardId) -> Vec<RangeContest> {
                    StateCommitments::range_contests(shard)
                }

                fn quota(seat: SeatId) -> Quota {
                    pallet_state_commitments::Quotas::<Runtime>::get(seat).unwrap_or_default()
                }

                fn claim_transaction(claim: RangeClaim, salt: u32) -> <Block as BlockT>::Extrinsic {
                    unsigned(pallet_state_commitments::Call::claim_range { claim }.into(), salt)
                }
            }

            impl free2shard_types::api::RolesApi<Block> for Runtime {
                fn roles(epoch: EpochIndex) -> Option<EpochRoles> {
                    ShardConfig::roles(epoch)
                }

                fn pending_roles() -> Option<Roles> {
                    pallet_shard_config::PendingRoles::<Runtime>::get()
                }

                fn role_transaction(message: RoleMessage, salt: u32) -> <Block as BlockT>::Extrinsic {
                    unsigned($crate::messages::role_call::<Runtime>(message), salt)
                }
            }

            impl free2shard_types::api::MessagesApi<Block> for Runtime {
                fn transaction(message: Message, salt: u32) -> <Block as BlockT>::Extrinsic {
                    unsigned($crate::messages::call::<Runtime>(message), salt)
                }
            }

            impl free2shard_types::api::StepsApi<Block> for Runtime {
                fn check_step(
                    shard: ShardId,
                    step: (Content, u64, Vec<u8>),
                    before: H256,
                    witness: Witness,
                ) -> Option<H256> {
                    let (content, place, cell) = step;
                    StateCommitments::check_step(shard, (&content, place, &cell), before, &witness)
                }

                fn void_steps(shard: ShardId) -> Vec<u64> {
                    pallet_state_commitments::VoidSteps::<Runtime>::get(shard).into()
                }
            }

            $(impl free2shard_types::api::TransfersApi<Block> for Runtime {
                fn relayed(shard: ShardId) -> OutboxHead {
                    $transfers::relayed(shard)
                }

                fn escrow(shard: ShardId) -> Balance {
                    pallet_shard_transfers::Escrows::<Runtime>::get(shard)
                }
            })?

            $(impl free2shard_types::api::MailApi<Block> for Runtime {
                fn relayed_letters(shard: ShardId) -> (u64, u32) {
                    $mail::relayed_letters(shard)
                }

                fn mail_transaction(relay: MailRelay, salt: u32) -> <Block as BlockT>::Extrinsic {
                    unsigned(pallet_shard_mail::Call::relay { relay }.into(), salt)
                }
            })?

            $($others)*
        }
    };
}
