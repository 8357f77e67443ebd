//! The calls that would stop blocks, finality or governance, and so are refused.

use crate::{CallOf, RootRuntime, MAX_COUNCIL};
use alloc::{collections::BTreeSet, vec::Vec};
use codec::Decode;
use core::{marker::PhantomData, ops::RangeInclusive};
use frame_support::{
    storage::unhashed,
    traits::{Contains, IsSubType},
};
use free2shard_types::{limits::MAX_PERIOD_BLOCKS, AccountId, BlockNumber, H256};
use pallet_chain_admin::Call as Admin;
use pallet_collective::Call as Council;
use sp_consensus_babe::{digests::NextConfigDescriptor, AllowedSlots};

/// From the SDK's default of 128 MiB up to 1 GiB. A runtime that cannot allocate executes no block.
const HEAP_PAGES: RangeInclusive<u64> = 2048..=16_384;
/// With primary slots only, at least one slot in this many must have an author.
const SLOTS_PER_BLOCK: u64 = 20;

/// The runtime's call filter: a motion may do anything but what would stop the chain.
///
/// Root bypasses every filter, so this looks inside `chainAdmin.dispatchAsRoot`. It does not bind
/// the sudo key of a development chain.
pub struct KeepsChainRunning<R>(PhantomData<R>);

impl<R: RootRuntime> Contains<CallOf<R>> for KeepsChainRunning<R> {
    fn contains(mut call: &CallOf<R>) -> bool {
        let mut as_root = false;
        // Decoding limits the depth.
        while let Some(Admin::<R>::dispatch_as_root { call: inner }) = call.is_sub_type() {
            (call, as_root) = (inner, true);
        }
        match call.is_sub_type() {
            Some(Council::<R>::set_members { new_members, .. }) => is_a_council(new_members),
            _ => !as_root || is_safe_as_root::<R>(call),
        }
    }
}

/// The collective takes any list, even one that can never pass a motion.
fn is_a_council(members: &[AccountId]) -> bool {
    (1..=MAX_COUNCIL as usize).contains(&members.len())
        && members.iter().collect::<BTreeSet<_>>().len() == members.len()
}

fn is_safe_as_root<R: RootRuntime>(call: &CallOf<R>) -> bool {
    use frame_system::Call as System;
    use pallet_sudo::Call as Sudo;

    if let Some(call) = call.is_sub_type() {
        match call {
            System::<R>::set_heap_pages { pages } => HEAP_PAGES.contains(pages),
            // Nothing can judge raw storage or unchecked code. A checked upgrade can do the same.
            System::set_storage { .. }
            | System::kill_storage { .. }
            | System::kill_prefix { .. }
            | System::set_code_without_checks { .. }
            | System::authorize_upgrade_without_checks { .. } => false,
            _ => true,
        }
    } else if let Some(pallet_babe::Call::<R>::plan_config_change { config }) = call.is_sub_type() {
        has_authors(config)
    } else if let Some(pallet_grandpa::Call::<R>::note_stalled {
        delay,
        best_finalized_block_number: block,
    }) = call.is_sub_type()
    {
        *delay <= MAX_PERIOD_BLOCKS && *block <= frame_system::Pallet::<R>::block_number()
    } else {
        // These would carry any call past this filter.
        !matches!(
            call.is_sub_type(),
            Some(
                Sudo::<R>::sudo { .. } | Sudo::sudo_unchecked_weight { .. } | Sudo::sudo_as { .. }
            )
        )
    }
}

fn has_authors(config: &NextConfigDescriptor) -> bool {
    let &NextConfigDescriptor::V1 { c: (authored, slots), allowed_slots } = config;
    // At a `c` of one, BABE's threshold overflows for a lone authority.
    authored < slots
        && match allowed_slots {
            AllowedSlots::PrimarySlots => authored.saturating_mul(SLOTS_PER_BLOCK) >= slots,
            AllowedSlots::PrimaryAndSecondaryVRFSlots => true,
            // Their blocks give the beacon nothing.
            AllowedSlots::PrimaryAndSecondaryPlainSlots => false,
        }
}

/// Whether an account is on the council, or has the sudo key.
pub fn governs<R: RootRuntime>(account: &AccountId) -> bool {
    pallet_collective::Pallet::<R>::is_member(account)
        || pallet_sudo::Key::<R>::get().as_ref() == Some(account)
}

fn purges_keys<R: RootRuntime>(call: &CallOf<R>) -> bool {
    matches!(call.is_sub_type(), Some(pallet_session::Call::<R>::purge_keys {}))
}

/// Whether a signed call must stay out of the pool and of blocks, so that it costs no fee either:
/// an authority's `session.purgeKeys`, a motion that [`KeepsChainRunning`] forbids, or the closing
/// of a motion that is not decided.
pub fn refuses<R: RootRuntime>(signer: &AccountId, call: &CallOf<R>) -> bool {
    match call.is_sub_type() {
        Some(Council::<R>::propose { proposal, .. } | Council::execute { proposal, .. }) => {
            !KeepsChainRunning::<R>::contains(proposal)
        }
        Some(Council::close { proposal_hash, .. }) => awaits_a_majority::<R>(proposal_hash),
        _ => purges_keys::<R>(call) && is_authority::<R>(signer),
    }
}

/// The storage reads that [`governs`] and [`refuses`] make at most.
pub fn reads<R: RootRuntime>(call: &CallOf<R>) -> u64 {
    2 + match call.is_sub_type() {
        Some(Council::<R>::close { .. }) => 2,
        _ if purges_keys::<R>(call) => 3,
        _ => 0,
    }
}

/// Sitting, queued or chosen. The session pallet silently drops one that has no keys.
fn is_authority<R: RootRuntime>(account: &AccountId) -> bool {
    let chosen = pallet_chain_admin::NextAuthorities::<R>::get;
    pallet_session::Validators::<R>::get().contains(account)
        || pallet_session::QueuedKeys::<R>::get().iter().any(|(queued, _)| queued == account)
        || chosen().is_some_and(|chosen| chosen.contains(account))
}

/// The collective's record of a vote, whose own type keeps its fields private.
#[derive(Decode)]
pub struct Votes {
    /// The motion's number.
    pub index: u32,
    /// The ayes that its proposer asked for.
    pub threshold: u32,
    /// The members who are for it.
    pub ayes: Vec<AccountId>,
    /// Those against it.
    pub nays: Vec<AccountId>,
    /// The block from which it can be closed whatever the votes.
    pub end: BlockNumber,
}

impl Votes {
    /// The ayes that it needs in a council of `seats`, which may have grown since it was made.
    pub fn needed(&self, seats: u32) -> u32 {
        self.threshold.max(seats / 2 + 1)
    }

    /// Whether it has those ayes, or can no longer get them.
    pub fn is_decided(&self, seats: u32) -> bool {
        let (ayes, nays) = (self.ayes.len() as u32, self.nays.len() as u32);
        ayes >= self.needed(seats) || seats.saturating_sub(nays) < self.needed(seats)
    }
}

/// Closing such a motion would use it up: its call would fail for want of a majority.
fn awaits_a_majority<R: RootRuntime>(motion: &H256) -> bool {
    let key = pallet_collective::Voting::<R>::hashed_key_for(motion);
    let seats = pallet_collective::Members::<R>::decode_len().unwrap_or(0) as u32;
    unhashed::get::<Votes>(&key).is_some_and(|votes| {
        !votes.is_decided(seats) && frame_system::Pallet::<R>::block_number() < votes.end
    })
}
