//! The calls that would stop blocks, finality or governance, and so are refused.

use crate::{
    configs::governance::MAX_COUNCIL, AccountId, BlockNumber, Runtime, RuntimeCall, Session, System,
};
use alloc::{collections::BTreeSet, vec::Vec};
use codec::Decode;
use core::ops::RangeInclusive;
use frame_support::{storage::unhashed, traits::Contains};
use free2shard_types::{limits::MAX_PERIOD_BLOCKS, H256};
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
pub struct KeepsChainRunning;

impl Contains<RuntimeCall> for KeepsChainRunning {
    fn contains(mut call: &RuntimeCall) -> bool {
        let mut as_root = false;
        // Decoding limits the depth.
        while let RuntimeCall::ChainAdmin(Admin::dispatch_as_root { call: inner }) = call {
            (call, as_root) = (inner, true);
        }
        match call {
            RuntimeCall::Council(Council::set_members { new_members, .. }) => {
                is_a_council(new_members)
            }
            call => !as_root || is_safe_as_root(call),
        }
    }
}

/// The collective takes any list, even one that can never pass a motion.
fn is_a_council(members: &[AccountId]) -> bool {
    (1..=MAX_COUNCIL as usize).contains(&members.len())
        && members.iter().collect::<BTreeSet<_>>().len() == members.len()
}

fn is_safe_as_root(call: &RuntimeCall) -> bool {
    use frame_system::Call as SystemCall;
    use pallet_sudo::Call as Sudo;
    match call {
        RuntimeCall::System(SystemCall::set_heap_pages { pages }) => HEAP_PAGES.contains(pages),
        // Nothing can judge raw storage or unchecked code. A checked upgrade can do the same.
        RuntimeCall::System(
            SystemCall::set_storage { .. }
            | SystemCall::kill_storage { .. }
            | SystemCall::kill_prefix { .. }
            | SystemCall::set_code_without_checks { .. }
            | SystemCall::authorize_upgrade_without_checks { .. },
        ) => false,
        // These would carry any call past this filter.
        RuntimeCall::Sudo(
            Sudo::sudo { .. } | Sudo::sudo_unchecked_weight { .. } | Sudo::sudo_as { .. },
        ) => false,
        RuntimeCall::Babe(pallet_babe::Call::plan_config_change { config }) => has_authors(config),
        RuntimeCall::Grandpa(pallet_grandpa::Call::note_stalled {
            delay,
            best_finalized_block_number,
        }) => *delay <= MAX_PERIOD_BLOCKS && *best_finalized_block_number <= System::block_number(),
        _ => true,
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

/// Whether a signed call must stay out of the pool and of blocks, so that it costs no fee either.
pub fn refuses(signer: &AccountId, call: &RuntimeCall) -> bool {
    match call {
        RuntimeCall::Session(pallet_session::Call::purge_keys {}) => is_authority(signer),
        RuntimeCall::Council(
            Council::propose { proposal, .. } | Council::execute { proposal, .. },
        ) => !KeepsChainRunning::contains(proposal),
        RuntimeCall::Council(Council::close { proposal_hash, .. }) => {
            awaits_a_majority(proposal_hash)
        }
        _ => false,
    }
}

/// The storage reads that [`refuses`] makes at most.
pub fn reads(call: &RuntimeCall) -> u64 {
    match call {
        RuntimeCall::Session(pallet_session::Call::purge_keys {}) => 3,
        RuntimeCall::Council(Council::close { .. }) => 2,
        _ => 0,
    }
}

/// Sitting, queued or chosen. The session pallet silently drops one that has no keys.
fn is_authority(account: &AccountId) -> bool {
    let chosen = pallet_chain_admin::NextAuthorities::<Runtime>::get;
    Session::validators().contains(account)
        || Session::queued_keys().iter().any(|(queued, _)| queued == account)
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
fn awaits_a_majority(motion: &H256) -> bool {
    let key = pallet_collective::Voting::<Runtime>::hashed_key_for(motion);
    let seats = pallet_collective::Members::<Runtime>::decode_len().unwrap_or(0) as u32;
    unhashed::get::<Votes>(&key)
        .is_some_and(|votes| !votes.is_decided(seats) && System::block_number() < votes.end)
}
