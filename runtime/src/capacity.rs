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
    pub fn message(weights: &[Weight], bytes: usize) -> Self {
        let plain = RuntimeCall::from(frame_system::Call::remark { remark: Default::default() });
        let base = Weights::get().get(DispatchClass::Operational).base_extrinsic;
        // With no signer, the checks of the nonce and the fee give their weight back.
        let all @ (.., nonce, _, _, fee, _, _) = &extension(0);
        let refunded = nonce.weight(&plain).saturating_add(fee.weight(&plain));
        let overhead = base.saturating_add(all.weight(&plain)).saturating_sub(refunded);
        let time = weights.iter().fold(overhead, |sum, it| sum.saturating_add(*it)).ref_time();
        // A long transaction's length prefix has three more bytes.
        let envelope = Extrinsic::new_transaction(plain, extension(Nonce::MAX)).encoded_size() + 3;
        Self { time, bytes: (envelope + bytes) as u64 }
    }

    fn plus(self, each: Self, count: u64) -> Self {
        Self {
            time: self.time.saturating_add(each.time.saturating_mul(count)),
            bytes: self.bytes.saturating_add(each.bytes.saturating_mul(count)),
        }
    }

    fn max(self, other: Self) -> Self {
        Self { time: self.time.max(other.time), bytes: self.bytes.max(other.bytes) }
    }

    fn split_answer() -> Self {
        let bytes =
            Answer::max_encoded_len() - Defence::max_encoded_len() + 1 + Split::max_encoded_len();
        Self::message(&[Games::answer(), Games::authorize_split(MAX_ARITY)], bytes)
    }

    fn step_answer(nodes: u32) -> Self {
        let witness = 2 + nodes as usize * (MAX_NODE_BYTES as usize + 2);
        let bytes = Answer::max_encoded_len() - Witness::max_encoded_len() + witness;
        Self::message(&[Games::answer(), Games::authorize_step(nodes)], bytes)
    }

    /// The costliest answer, which executes a step.
    pub fn answer() -> Self {
        Self::step_answer(witness_nodes::<Machine>()).max(Self::split_answer())
    }

    /// The most that answers take in a block before it counts as full. A step's load and its units
    /// both grow in a line with its witness, so the two ends bound the load of a unit.
    fn full_of_answers(overlap: &Overlap) -> Self {
        let most = witness_nodes::<Machine>();
        let per_unit = |nodes| {
            let (Self { time, bytes }, units) = (Self::step_answer(nodes), step_units(nodes, most));
            Self { time: time.div_ceil(units.into()), bytes: bytes.div_ceil(units.into()) }
        };
        let unit = Self::split_answer().max(per_unit(0)).max(per_unit(most));
        Self::answer().plus(unit, overlap.block_units().into())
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

    /// The protocol messages of the worst block, where contests run alone.
    pub fn worst_block(params: &Params) -> Self {
        Self::worst_block_with(params, &Overlap::default())
    }

    /// The same under any settings.
    pub fn worst_block_with(params: &Params, overlap: &Overlap) -> Self {
        let members = u64::from(params.max_members);
        let shards = params.shards.iter().filter(|shard| !shard.retired).count() as u64;
        // Leaders are drawn at random, so twice their mean is allowed for, or five deviations over it.
        let mean = shards * u64::from(params.leaders_per_shard);
        let claims = (shards * members).min(mean + mean.min(5 * mean.isqrt()));
        let open_blocks = params.open_blocks.min(params.first_open_blocks);
        let (openings, answers, claim_blocks) = if overlap.is_on() {
            // Answers beyond a full block put their deadlines off. Each epoch brings new claims.
            let answers = (Self::full_of_answers(overlap), 1, 1);
            let epoch = params.epoch_blocks().try_into().unwrap_or(u16::MAX);
            (overlap.most_openings(params, open_blocks), answers, params.claim_blocks.min(epoch))
        } else {
            // A seat opens each claim of one shard per turn, and one turn's answers can overlap the
            // next turn of a shard whose schedule is shifted.
            let moves = 2 * members * u64::from(params.claims_per_shard);
            (moves, (Self::answer(), moves, params.answer_blocks), params.claim_blocks)
        };

        let [proved, signed] = [Blocks::authorize_enter(), Blocks::authorize_enter_signed()]
            .map(|check| Self::message(&[Blocks::enter(), check], Entry::max_encoded_len()));
        // Every node that can play overlapping contests also signs its entries where it may.
        let signers = match overlap.is_on() && params.eligibility.is_one() {
            true => members.saturating_sub(params.most_faulty().into()),
            false => 0,
        };
        let vote = Self::message(
            &[Votes::vote(), Votes::authorize_vote()],
            Signed::<Vote>::max_encoded_len(),
        );
        let claim = Self::message(
            &[Games::claim(), Games::authorize_claim()],
            RangeClaim::max_encoded_len(),
        );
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
            (proved, members - signers, params.round_blocks),
            (signed, signers, params.round_blocks),
            // One withheld chunk makes a voter wait for half the window.
            (vote, members, params.vote_blocks.div_ceil(2).min(params.round_blocks)),
            (claim, claims, claim_blocks),
            (opening, openings, open_blocks),
            answers,
            (time_request, shards, params.first_open_blocks),
            (proof, shards.min(members), before_final),
        ];
        flows.into_iter().fold(Self::default(), |sum, (each, count, blocks)| {
            // Rounded up, since a message cannot be split between blocks.
            sum.plus(each, count.div_ceil(blocks.max(1).into()))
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

/// How much of the room for them the worst block's messages and hooks take, where contests run alone.
pub fn block_use(params: &Params) -> BlockUse {
    use_of(Load::worst_block(params), params)
}

/// The same under any settings, if they and the parameters pass the chain's check.
pub fn checked_use(params: &Params, overlap: &Overlap) -> Result<BlockUse, OverlapError> {
    ShardConfig::check_with(params, overlap)?;
    Ok(use_of(Load::worst_block_with(params, overlap), params))
}

fn use_of(load: Load, params: &Params) -> BlockUse {
    let reserved = Load::reserved();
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
        Self::check_overlapping(params, &Overlap::default())
    }

    fn check_overlapping(params: &Params, overlap: &Overlap) -> Result<(), ParamError> {
        let (load, reserved) = (Load::worst_block_with(params, overlap), Load::reserved());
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
