//! Bringing a shard's letters to their destinations, in order and once.

use crate::*;
use alloc::{collections::BTreeMap, vec::Vec};
use codec::{Decode, Encode, MaxEncodedLen};
use frame_support::ensure;
use free2shard_machine::{mail, verify_read};
use free2shard_types::{limits::MAX_LETTERS, traits::*, *};
use scale_info::TypeInfo;
use sp_runtime::{transaction_validity::ValidTransaction, DispatchError, DispatchResult};

/// How long a relay stays in the pool.
const POOL_BLOCKS: BlockNumber = 64;

/// How many of a shard's letters are relayed, in all and in the latest round that had a relay.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Encode, Decode, MaxEncodedLen, TypeInfo)]
pub struct Progress {
    /// The count and the hash chain of all the letters relayed so far.
    pub head: OutboxHead,
    /// The round of the latest relay.
    pub round: RoundIndex,
    /// The letters relayed in that round. The limit is on letters, since with a limit on relays a
    /// short one could hold the rest up.
    pub count: u32,
}

impl<T: Config> Pallet<T> {
    fn progress(shard: ShardId) -> Progress {
        let (last, round) = (Relayed::<T>::get(shard), T::Clock::round().index);
        Progress { round, count: if last.round == round { last.count } else { 0 }, ..last }
    }

    /// How many of a shard's letters are relayed, and how many more can be in this round.
    pub fn relayed_letters(shard: ShardId) -> (u64, u32) {
        let Progress { head, count, .. } = Self::progress(shard);
        (head.length, MAX_LETTERS.saturating_sub(count))
    }

    fn progress_after(relay: &MailRelay) -> Progress {
        let Progress { head, round, count } = Self::progress(relay.shard);
        let head = relay.letters.iter().fold(head, |head, letter| letter.after(head));
        Progress { head, round, count: count.saturating_add(relay.letters.len() as u32) }
    }

    pub(crate) fn check_relay(relay: &MailRelay) -> Result<ValidTransaction, Refusal> {
        let MailRelay { shard, root, first, letters, proof } = relay;
        ensure!(!letters.is_empty(), Refusal::BadLength);
        let last = T::Roots::final_root(*shard).ok_or(Refusal::UnknownShard)?;
        let (relayed, room) = Self::relayed_letters(*shard);
        ensure!(*first >= relayed, Refusal::Duplicate);
        ensure!(*first == relayed, Refusal::Early);
        ensure!(letters.len() as u32 <= room, Refusal::QuotaUsed);
        ensure!(*root == last.root, Refusal::NotFinalRoot);

        let head = Self::progress_after(relay).head;
        let posted =
            verify_read(*root, proof, |it| mail::posted(it, head.length.saturating_sub(1)));
        ensure!(posted.ok().flatten().is_some_and(|it| it.head == head), Refusal::BadStateProof);
        // It has no deadline, so it ranks below fee payers. A longer one takes a shorter one's place.
        let valid = admit(&(), ("mail", shard, root, first), 0, POOL_BLOCKS);
        Ok(ValidTransaction { priority: letters.len() as u64, ..valid })
    }

    pub(crate) fn do_relay(relay: MailRelay) -> DispatchResult {
        let params = T::Clock::current_epoch().ok_or(DispatchError::Corruption)?.params;
        Relayed::<T>::insert(relay.shard, Self::progress_after(&relay));
        let MailRelay { shard, first, letters, .. } = relay;
        let (version, count) = (params.machine_version | MAIL_FLAG, letters.len() as u32);
        T::Log::deliver(shard, version, Deliveries::Clearings { first, count });

        // No block of an earlier round can still be logged, so the clock never goes back.
        let (round, mut bags) = (T::Log::oldest_open(), BTreeMap::<_, Vec<_>>::new());
        for (place, Letter { to, payload }) in (0..).zip(letters) {
            let (number, is_returned) = (first.saturating_add(place), !params.is_active(to));
            let (from, to) = if is_returned { (to, shard) } else { (shard, to) };
            bags.entry(to).or_default().push(Incoming {
                from,
                number,
                is_returned,
                round,
                payload,
            });
        }
        for (to, bag) in bags {
            for letters in bag.chunks(Incoming::PER_ITEM) {
                T::Log::deliver(to, version, Incoming::pack(letters));
            }
        }
        Self::deposit_event(Event::Relayed { shard, first, count });
        Ok(())
    }

    /// Checks this pallet's invariants.
    #[cfg(any(feature = "std", feature = "try-runtime"))]
    pub fn do_try_state() -> DispatchResult {
        for (shard, Progress { head, round, count }) in Relayed::<T>::iter() {
            ensure!(T::Roots::final_root(shard).is_some(), "letters came from no shard");
            ensure!(round <= T::Clock::round().index, "letters came in a later round");
            ensure!(u64::from(count) <= head.length.min(MAX_LETTERS.into()), "too many letters");
        }
        Ok(())
    }
}
