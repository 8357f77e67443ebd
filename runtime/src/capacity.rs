//! Whether the reserved part of a block carries the protocol's worst load.
//!
//! Each kind of message has a worst count per window. Spread over its window, and with every kind
//! at its worst at once, the load of one block must fit the reserve.

use crate::{
    configs::{shards::SweepWeight, system::*},
    *,
};
use codec::{Encode, MaxEncodedLen};
use frame_support::dispatch::DispatchClass;
use free2shard_machine::witness_nodes;
use free2shard_types::{
    limits::{MAX_ARITY, MAX_COLUMN_PATH, MAX_NODE_BYTES},
    traits::{Capacity, OnVoid},
    *,
};
use pallet_availability::WeightInfo as _;
use pallet_shard_blocks::WeightInfo as _;
use pallet_state_commitments::WeightInfo as _;
use sp_runtime::{traits::TransactionExtension, Weight};

type Blocks = <Runtime as pallet_shard_blocks::Config>::WeightInfo;
type Votes = <Runtime as pallet_availability::Config>::WeightInfo;
type Games = <Runtime as pallet_state_commitments::Config>::WeightInfo;

/// Execution time in picoseconds, and length.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Load {
    /// The `ref_time` of its weight.
    pub time: u64,
    /// Its bytes.
    pub bytes: u64,
}

impl Load {
    /// What protocol messages can count on in every block.
    pub fn reserved() -> Self {
        let time = (RESERVED_WEIGHT * BLOCK_WEIGHT).ref_time();
        Self { time, bytes: (BLOCK_BYTES - FEE_PAYING_BYTES).into() }
    }

    /// A whole transaction, from its call's weights and its argument's length.
    fn message(weights: &[Weight], bytes: usize) -> Self {
        let plain = RuntimeCall::from(frame_system::Call::remark { remark: Default::default() });
        let base = Weights::get().get(DispatchClass::Operational).base_extrinsic;
        let overhead = base.saturating_add(extension(0).weight(&plain));
        let time = weights.iter().fold(overhead, |sum, it| sum.saturating_add(*it)).ref_time();
        // A long transaction's length prefix has three more bytes.
        let envelope = Extrinsic::new_transaction(plain, extension(Nonce::MAX)).encoded_size() + 3;
        Self { time, bytes: (envelope + bytes) as u64 }
    }

    /// The costliest answer, which executes a step.
    pub fn answer() -> Self {
        let nodes = witness_nodes::<Machine>() as usize * (MAX_NODE_BYTES as usize + 2);
        let bytes = Answer::max_encoded_len() - Witness::max_encoded_len() + 2 + nodes;
        let step = Games::authorize_step(witness_nodes::<Machine>());
        Self::message(&[Games::answer(), step.max(Games::authorize_split(MAX_ARITY))], bytes)
    }

    /// The costliest bad-coding proof for this layout.
    pub fn bad_coding(layout: Layout) -> Self {
        let stripes = usize::from(layout.data_stripes);
        let path = 32 * u32::from(layout.chunks).next_power_of_two().ilog2() as usize;
        let each = usize::from(layout.stripe_bytes) + size_of::<u16>() + 1 + path;
        let fixed = Signed::<(ShardId, u64, u32, H256, [u32; 3])>::max_encoded_len();
        let weights = [
            Votes::prove_bad_coding(),
            Votes::authorize_prove_bad_coding(stripes as u32),
            Votes::build_coding_tables(),
            StateCommitments::on_void_weight(),
        ];
        Self::message(&weights, fixed + 32 * MAX_COLUMN_PATH as usize + stripes * each)
    }

    /// The protocol messages of the worst block.
    pub fn worst_block(params: &Params) -> Self {
        let members = u64::from(params.max_members);
        let shards = params.shards.iter().filter(|shard| !shard.retired).count() as u64;
        // Leaders are drawn at random, so twice their mean is allowed for.
        let claims = shards * members.min(2 * u64::from(params.leaders_per_shard));
        // A seat opens each claim of one shard per turn, and one turn's answers can overlap the
        // next turn of a shard whose schedule is shifted.
        let moves = 2 * members * u64::from(params.claims_per_shard);

        let entry =
            Self::message(&[Blocks::enter(), Blocks::authorize_enter()], Entry::max_encoded_len());
        let vote = Self::message(
            &[Votes::vote(), Votes::authorize_vote()],
            Signed::<Vote>::max_encoded_len(),
        );
        let claim =
            Self::message(&[Games::claim(), Games::authorize_claim()], NewClaim::max_encoded_len());
        let opening = Self::message(
            &[Games::open(), Games::authorize_open()],
            Signed::<Opening>::max_encoded_len(),
        );
        let time_request = Self::message(
            &[Games::ask_for_time(), Games::authorize_ask_for_time()],
            TimeRequest::max_encoded_len(),
        );
        // One proof per shard cancels its contest, which buys time for any others.
        let proof = Self::bad_coding(params.layout(params.max_members));
        let before_final = params.claim_blocks.saturating_add(params.first_open_blocks);

        let flows = [
            (entry, members, params.round_blocks),
            // One withheld chunk makes a voter wait for half the window.
            (vote, members, params.vote_blocks.div_ceil(2).min(params.round_blocks)),
            (claim, claims, params.claim_blocks),
            (opening, moves, params.open_blocks.min(params.first_open_blocks)),
            (Self::answer(), moves, params.answer_blocks),
            (time_request, shards, params.first_open_blocks),
            (proof, shards.min(members), before_final),
        ];
        flows.into_iter().fold(Self::default(), |sum, (each, count, blocks)| {
            // Rounded up, since a message cannot be split between blocks.
            let count = count.div_ceil(blocks.max(1).into());
            Self {
                time: sum.time.saturating_add(each.time.saturating_mul(count)),
                bytes: sum.bytes.saturating_add(each.bytes.saturating_mul(count)),
            }
        })
    }
}

/// The shard pallets' hooks, if every one had its heaviest moment in the same block.
pub fn worst_hook_weight(params: &Params) -> Weight {
    (ShardConfig::worst_hook_weight().saturating_add(ShardMembers::worst_hook_weight()))
        .saturating_add(ShardBlocks::worst_hook_weight(params))
        .saturating_add(Votes::count_votes())
        .saturating_add(SweepWeight::get())
        .saturating_add(DsaOracle::worst_hook_weight(params))
}

/// How much of the room for them the worst block's messages and hooks take.
pub fn block_use(params: &Params) -> BlockUse {
    let (load, reserved) = (Load::worst_block(params), Load::reserved());
    let (hooks, beside) = (worst_hook_weight(params), BLOCK_WEIGHT.ref_time() - reserved.time);
    BlockUse {
        weight: Perbill::from_rational(load.time, reserved.time),
        bytes: Perbill::from_rational(load.bytes, reserved.bytes),
        hooks: Perbill::from_rational(hooks.ref_time(), beside),
    }
}

/// This runtime's answer to [`Capacity`].
pub struct BlockSpace;

impl Capacity for BlockSpace {
    fn check(params: &Params) -> Result<(), ParamError> {
        let (load, reserved) = (Load::worst_block(params), Load::reserved());
        if load.bytes > reserved.bytes {
            Err(ParamError::ReservedBytesExceeded)
        } else if load.time > reserved.time {
            Err(ParamError::ReservedWeightExceeded)
        } else if worst_hook_weight(params).ref_time() > BLOCK_WEIGHT.ref_time() - reserved.time {
            Err(ParamError::HooksTooHeavy)
        } else {
            Ok(())
        }
    }
}
