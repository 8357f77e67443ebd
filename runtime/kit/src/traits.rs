//! What the kit, the node and the commands need to know of a runtime.

use crate::{Header, Nonce};
use alloc::{string::String, vec::Vec};
use frame_support::traits::{GetCallMetadata, IsSubType};
use free2shard_types::{AccountId, Balance, BlockNumber, Message, H256};
use sp_runtime::{
    traits::{Block, StaticLookup},
    DispatchError, MultiAddress, MultiSignature, Weight,
};

/// A runtime's call.
pub type CallOf<R> = <R as frame_system::Config>::RuntimeCall;
/// Its event.
pub type EventOf<R> = <R as frame_system::Config>::RuntimeEvent;
/// Its transaction.
pub type ExtrinsicOf<R> = <<R as frame_system::Config>::Block as Block>::Extrinsic;
/// What its shards run.
pub type MachineOf<R> = <R as pallet_state_commitments::Config>::Machine;

/// A runtime that has the shard pallets.
pub trait Sharded:
    frame_system::Config<
        AccountId = AccountId,
        Hash = H256,
        RuntimeCall: From<pallet_shard_blocks::Call<Self>>
                         + From<pallet_availability::Call<Self>>
                         + From<pallet_state_commitments::Call<Self>>,
    > + pallet_shard_config::Config
    + pallet_shard_members::Config
    + pallet_shard_blocks::Config
    + pallet_availability::Config
    + pallet_state_commitments::Config
    + pallet_dsa_oracle::Config
    + Send
    + Sync
{
    /// The general transaction that carries a protocol message. `salt` must change its hash, as in
    /// place of the nonce, and `frame_system::AuthorizeCall` must be its first extension.
    fn unsigned(call: CallOf<Self>, salt: u32) -> ExtrinsicOf<Self>;

    /// What that transaction's extensions weigh, after their refunds and without the authorisation.
    fn unsigned_overhead() -> Weight;

    /// Whether an account may sign operational calls, which share the reserve with the protocol.
    fn may_use_reserve(signer: &AccountId) -> bool;

    /// Whether a signed call must stay out of the pool and of blocks.
    fn refuses(_signer: &AccountId, _: &CallOf<Self>) -> bool {
        false
    }

    /// The storage reads that those two make at most.
    fn guard_reads(call: &CallOf<Self>) -> u64;

    /// The most that the hooks of its other pallets take from the room of the shard pallets' hooks.
    fn other_hooks() -> Weight {
        Weight::zero()
    }

    /// With `shard-transfers`, this is [`funds_call`](crate::messages::funds_call).
    fn funds_call(_: Message) -> Option<CallOf<Self>> {
        None
    }
}

/// What a signature covers beside its transaction.
#[derive(Clone, Copy, Debug)]
pub struct Birth {
    /// The chain's genesis hash.
    pub genesis: H256,
    /// The version of the runtime that the chain runs now.
    pub spec_version: u32,
    /// The block from which the transaction is valid.
    pub block: (H256, BlockNumber),
    /// For how many blocks.
    pub life: u64,
}

/// A runtime that the node can run: one with the SDK's pallets as [`root_runtime!`](crate::root_runtime)
/// sets them up.
pub trait RootRuntime:
    Sharded
    + frame_system::Config<
        Nonce = Nonce,
        Block: Block<Header = Header>,
        Lookup: StaticLookup<Source = MultiAddress<AccountId, ()>>,
        RuntimeCall: GetCallMetadata
                         + From<pallet_balances::Call<Self>>
                         + From<pallet_collective::Call<Self>>
                         + From<pallet_chain_admin::Call<Self>>
                         + From<pallet_session::Call<Self>>
                         + From<pallet_seat_authorities::Call<Self>>
                         + From<pallet_shard_config::Call<Self>>
                         + From<pallet_shard_members::Call<Self>>
                         + From<pallet_seat_attendance::Call<Self>>
                         + From<pallet_seat_pay::Call<Self>>
                         + IsSubType<frame_system::Call<Self>>
                         + IsSubType<pallet_babe::Call<Self>>
                         + IsSubType<pallet_grandpa::Call<Self>>
                         + IsSubType<pallet_session::Call<Self>>
                         + IsSubType<pallet_sudo::Call<Self>>
                         + IsSubType<pallet_collective::Call<Self>>
                         + IsSubType<pallet_chain_admin::Call<Self>>,
        RuntimeEvent: TryInto<frame_system::Event<Self>>
                          + TryInto<pallet_collective::Event<Self>>
                          + TryInto<pallet_seat_attendance::Event<Self>>
                          + TryInto<pallet_shard_members::Event<Self>>,
    > + pallet_babe::Config
    + pallet_grandpa::Config
    + pallet_sudo::Config
    + pallet_seat_attendance::Config
    + pallet_seat_pay::Config
    + pallet_balances::Config<Balance = Balance>
    + pallet_session::Config<ValidatorId = AccountId>
    + pallet_seat_authorities::Config
    + pallet_collective::Config<Proposal = <Self as frame_system::Config>::RuntimeCall>
    + pallet_chain_admin::Config<RootCall = <Self as frame_system::Config>::RuntimeCall>
{
    /// The token's name in wallets and in amounts.
    const TOKEN_SYMBOL: &'static str;

    /// An encoded transaction of `from`, which `sign` signs.
    fn signed(
        call: CallOf<Self>,
        from: (AccountId, Nonce),
        birth: Birth,
        sign: &dyn Fn(&[u8]) -> MultiSignature,
    ) -> Vec<u8>;

    /// A pallet's error by its names, such as `ShardMembers(NoFreeSeat)`.
    fn error_name(error: DispatchError) -> Option<String>;
}

/// Such a runtime with funds in its shards.
pub trait Funded:
    RootRuntime
    + pallet_shard_transfers::Config
    + frame_system::Config<
        RuntimeCall: From<pallet_shard_transfers::Call<Self>>,
        RuntimeEvent: TryInto<pallet_shard_transfers::Event<Self>>,
    >
{
}
