//! Whether the reserved part of a block carries the protocol's worst load.
//!
//! Each kind of message has a worst count per window. Spread over its window, and with every kind
//! at its worst at once, the load of one block must fit the reserve.

use crate::{CallOf, MachineOf, Sharded};
use codec::{Encode, MaxEncodedLen};
use core::{any::TypeId, marker::PhantomData};
use frame_support::{dispatch::DispatchClass, traits::Get};
use free2shard_machine::{payments::Payments, witness_nodes};
use free2shard_types::{
    limits::{MAX_ARITY, MAX_COLUMN_PATH, MAX_NODE_BYTES},
    traits::{Capacity, OnVoid},
    *,
};
use pallet_availability::WeightInfo as _;
use pallet_shard_blocks::WeightInfo as _;
use pallet_state_commitments::WeightInfo as _;
use sp_runtime::Weight;

type Blocks<R> = <R as pallet_shard_blocks::Config>::WeightInfo;
type Votes<R> = <R as pallet_availability::Config>::WeightInfo;
type Games<R> = <R as pallet_state_commitments::Config>::WeightInfo;

/// What a machine's disputed steps cost.
#[derive(Clone, Copy)]
struct Steps {
    /// The most in a witness.
    nodes: u32,
    weight: fn(u32) -> Weight,
}

impl Steps {
    fn own<R: Sharded>() -> Self {
        Self { nodes: witness_nodes::<MachineOf<R>>(), weight: Games::<R>::authorize_step }
    }

    fn stock<R: Sharded>() -> Self {
        let weight = crate::weights::pallet_state_commitments::Measured::<R>::authorize_step;
        Self { nodes: witness_nodes::<Payments>(), weight }
    }
}

/// Execution time in picoseconds, and length.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Load {
    /// The `ref_time` of its weight.
    pub time: u64,
    /// Its bytes.
    pub bytes: u64,
}

impl Load {
    /// What protocol messages can count on in every block: the operational class's reserved weight,
    /// and the bytes that the normal class may not have.
    pub fn reserved<R: Sharded>() -> Self {
        let (weights, length) = (R::BlockWeights::get(), R::BlockLength::get().max);
        let time = weights.get(DispatchClass::Operational).reserved.unwrap_or_default().ref_time();
        let [all, paid] =
            [DispatchClass::Operational, DispatchClass::Normal].map(|it| length.get(it));
        Self { time, bytes: all.saturating_sub(*paid).into() }
    }

    /// A whole transaction, from its call's weights and its argument's length.
    pub fn message<R: Sharded>(weights: &[Weight], bytes: usize) -> Self {
        let base = R::BlockWeights::get().get(DispatchClass::Operational).base_extrinsic;
        let overhead = base.saturating_add(R::unsigned_overhead());
        let time = weights.iter().fold(overhead, |sum, it| sum.saturating_add(*it)).ref_time();
        let plain: CallOf<R> = frame_system::Call::remark { remark: Default::default() }.into();
        // A long transaction's length prefix has three more bytes.
        let envelope = R::unsigned(plain, u32::MAX).encoded_size() + 3;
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

    fn split_answer<R: Sharded>() -> Self {
        let bytes =
            Answer::max_encoded_len() - Defence::max_encoded_len() + 1 + Split::max_encoded_len();
        Self::message::<R>(&[Games::<R>::answer(), Games::<R>::authorize_split(MAX_ARITY)], bytes)
    }

    fn step_answer<R: Sharded>(Steps { nodes, weight }: Steps) -> Self {
        let witness = 2 + nodes as usize * (MAX_NODE_BYTES as usize + 2);
        let bytes = Answer::max_encoded_len() - Witness::max_encoded_len() + witness;
        Self::message::<R>(&[Games::<R>::answer(), weight(nodes)], bytes)
    }

    /// The costliest answer, which executes a step.
    pub fn answer<R: Sharded>() -> Self {
        Self::answer_of::<R>(Steps::own::<R>())
    }

    fn answer_of<R: Sharded>(most: Steps) -> Self {
        Self::step_answer::<R>(most).max(Self::split_answer::<R>())
    }

    /// The most that answers take in a block before it counts as full. A step's load and its units
    /// both grow in a line with its witness, so the two ends bound the load of a unit.
    fn full_of_answers<R: Sharded>(overlap: &Overlap, most: Steps) -> Self {
        let per_unit = |nodes| {
            let (Self { time, bytes }, units) =
                (Self::step_answer::<R>(Steps { nodes, ..most }), step_units(nodes, most.nodes));
            Self { time: time.div_ceil(units.into()), bytes: bytes.div_ceil(units.into()) }
        };
        let unit = Self::split_answer::<R>().max(per_unit(0)).max(per_unit(most.nodes));
        Self::answer_of::<R>(most).plus(unit, overlap.block_units().into())
    }

    /// The costliest bad-coding proof for this layout.
    pub fn bad_coding<R: Sharded>(layout: Layout) -> Self {
        let stripes = usize::from(layout.data_stripes);
        let path = 32 * u32::from(layout.chunks).next_power_of_two().ilog2() as usize;
        let each = usize::from(layout.stripe_bytes) + size_of::<u16>() + 1 + path;
        let fixed = Signed::<(ShardId, u64, u32, H256, [u32; 3])>::max_encoded_len();
        let weights = [
            Votes::<R>::prove_bad_coding(),
            Votes::<R>::authorize_prove_bad_coding(stripes as u32),
            Votes::<R>::build_coding_tables(),
            <R as pallet_availability::Config>::OnVoid::on_void_weight(),
        ];
        Self::message::<R>(&weights, fixed + 32 * MAX_COLUMN_PATH as usize + stripes * each)
    }

    /// The protocol messages of the worst block.
    pub fn worst_block<R: Sharded>(params: &Params, overlap: &Overlap) -> Self {
        Self::worst_block_of::<R>(params, overlap, Steps::own::<R>())
    }

    fn worst_block_of<R: Sharded>(params: &Params, overlap: &Overlap, steps: Steps) -> Self {
        let members = u64::from(params.max_members);
        let shards = params.shards.iter().filter(|shard| !shard.retired).count() as u64;
        // Leaders are drawn at random, so twice their mean is allowed for, or five deviations over it.
        let mean = shards * u64::from(params.leaders_per_shard);
        let claims = (shards * members).min(mean + mean.min(5 * mean.isqrt()));
        let open_blocks = params.open_blocks.min(params.first_open_blocks);
        let (openings, answers, claim_blocks) = if overlap.is_on() {
            // Answers beyond a full block put their deadlines off. Each epoch brings new claims.
            let answers = (Self::full_of_answers::<R>(overlap, steps), 1, 1);
            let epoch = params.epoch_blocks().try_into().unwrap_or(u16::MAX);
            (overlap.most_openings(params, open_blocks), answers, params.claim_blocks.min(epoch))
        } else {
            // A seat opens each claim of one shard per turn, and one turn's answers can overlap the
            // next turn of a shard whose schedule is shifted.
            let moves = 2 * members * u64::from(params.claims_per_shard);
            (moves, (Self::answer_of::<R>(steps), moves, params.answer_blocks), params.claim_blocks)
        };

        let [proved, signed] =
            [Blocks::<R>::authorize_enter(), Blocks::<R>::authorize_enter_signed()].map(|check| {
                Self::message::<R>(&[Blocks::<R>::enter(), check], Entry::max_encoded_len())
            });
        // Every node that can play overlapping contests also signs its entries where it may.
        let signers = match overlap.is_on() && params.eligibility.is_one() {
            true => members.saturating_sub(params.most_faulty().into()),
            false => 0,
        };
        let vote = Self::message::<R>(
            &[Votes::<R>::vote(), Votes::<R>::authorize_vote()],
            Signed::<Vote>::max_encoded_len(),
        );
        let claim = Self::message::<R>(
            &[Games::<R>::claim(), Games::<R>::authorize_claim()],
            RangeClaim::max_encoded_len(),
        );
        let opening = Self::message::<R>(
            &[Games::<R>::open(), Games::<R>::authorize_open()],
            Signed::<Opening>::max_encoded_len(),
        );
        let time_request = Self::message::<R>(
            &[Games::<R>::ask_for_time(), Games::<R>::authorize_ask_for_time()],
            TimeRequest::max_encoded_len(),
        );
        // One proof per shard cancels its contest, which buys time for any others.
        let proof = Self::bad_coding::<R>(params.layout(params.max_members));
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
pub fn worst_hook_weight<R: Sharded>(params: &Params) -> Weight {
    pallet_shard_config::Pallet::<R>::worst_hook_weight()
        .saturating_add(pallet_shard_members::Pallet::<R>::worst_hook_weight())
        .saturating_add(pallet_shard_blocks::Pallet::<R>::worst_hook_weight(params))
        .saturating_add(Votes::<R>::count_votes())
        .saturating_add(R::SweepWeight::get())
        .saturating_add(pallet_dsa_oracle::Pallet::<R>::worst_hook_weight(params))
        .saturating_add(R::other_hooks())
}

/// The picoseconds of a block beside the reserve.
fn hook_room<R: Sharded>() -> u64 {
    R::BlockWeights::get().max_block.ref_time().saturating_sub(Load::reserved::<R>().time)
}

/// How much of the room for them the worst block's messages and hooks take.
pub fn block_use<R: Sharded>(params: &Params, overlap: &Overlap) -> BlockUse {
    let (load, reserved) = (Load::worst_block::<R>(params, overlap), Load::reserved::<R>());
    BlockUse {
        weight: Perbill::from_rational(load.time, reserved.time),
        bytes: Perbill::from_rational(load.bytes, reserved.bytes),
        hooks: Perbill::from_rational(worst_hook_weight::<R>(params).ref_time(), hook_room::<R>()),
    }
}

/// The same, if the settings pass the chain's check.
pub fn checked_use<R: Sharded>(
    params: &Params,
    overlap: &Overlap,
) -> Result<BlockUse, OverlapError> {
    pallet_shard_config::Pallet::<R>::check_with(params, overlap)?;
    Ok(block_use::<R>(params, overlap))
}

fn check<R: Sharded>(params: &Params, overlap: &Overlap, steps: Steps) -> Result<(), ParamError> {
    let (load, reserved) =
        (Load::worst_block_of::<R>(params, overlap, steps), Load::reserved::<R>());
    if load.bytes > reserved.bytes {
        Err(ParamError::ReservedBytesExceeded)
    } else if load.time > reserved.time {
        Err(ParamError::ReservedWeightExceeded)
    } else if worst_hook_weight::<R>(params).ref_time() > hook_room::<R>() {
        Err(ParamError::HooksTooHeavy)
    } else {
        Ok(())
    }
}

/// A runtime's [`Capacity`], for `shard-config`.
pub struct BlockSpace<R>(PhantomData<R>);

impl<R: Sharded> Capacity for BlockSpace<R> {
    fn check(params: &Params) -> Result<(), ParamError> {
        Self::check_overlapping(params, &Overlap::default())
    }

    fn check_overlapping(params: &Params, overlap: &Overlap) -> Result<(), ParamError> {
        check::<R>(params, overlap, Steps::own::<R>())
    }

    /// Settings that do not fit even with the stock machine are at fault themselves.
    fn blame_machine(params: &Params, overlap: &Overlap) -> Option<OverlapError> {
        let fits = |steps| check::<R>(params, overlap, steps).is_ok();
        let is_stock = TypeId::of::<MachineOf<R>>() == TypeId::of::<Payments>();
        (!is_stock && fits(Steps::stock::<R>())).then(|| {
            let own = Steps::own::<R>();
            let smaller: alloc::vec::Vec<_> = (1..own.nodes).collect();
            let room = smaller.partition_point(|nodes| fits(Steps { nodes: *nodes, ..own }));
            OverlapError::MachineTooLarge { nodes: own.nodes, room: room as u32 }
        })
    }
}
