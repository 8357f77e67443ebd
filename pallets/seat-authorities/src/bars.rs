//! Who is kept out of the draw, and who is disabled meanwhile.

use crate::*;
use alloc::{collections::BTreeSet, vec::Vec};
use codec::{Decode, Encode, MaxEncodedLen};
use frame_support::defensive;
use free2shard_types::{
    stake::{shows_absence, Place},
    tagged_hash, AccountId, SeatId, H256,
};
use pallet_session::{NextKeys, Validators};
use scale_info::TypeInfo;
use sp_staking::offence::OffenceSeverity;

/// Why an account is no candidate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode, MaxEncodedLen, TypeInfo)]
#[non_exhaustive]
pub enum Bar {
    /// It equivocated. This lasts while it has a seat or is an authority.
    Offender,
    /// It authored nothing in a session, with the keys that have this hash. New keys end it.
    Absent(H256),
}

impl Bar {
    /// The bar of one that was absent with these session keys.
    pub fn absent(keys: &impl Encode) -> Self {
        Self::Absent(tagged_hash("session keys", keys))
    }

    /// Whether it still binds an account that has these session keys.
    pub fn binds(&self, keys: &impl Encode) -> bool {
        *self == Self::Offender || *self == Self::absent(keys)
    }
}

impl<T: Config> Pallet<T> {
    /// Counts a block, and disables one offender if the block shows that another can author.
    pub(crate) fn note_author(author: AccountId) {
        let mut waiting = ToDisable::<T>::get();
        if !waiting.contains(&author) {
            if let Some(offender) = waiting.pop() {
                ToDisable::<T>::put(waiting);
                let severity = OffenceSeverity::max_severity();
                pallet_session::Pallet::<T>::report_offence(offender, severity);
            }
        }
        if Drawing::<T>::exists() {
            Activity::<T>::mutate(|(blocks, authors)| {
                *blocks = blocks.saturating_add(1);
                if !authors.contains(&author) && authors.try_push(author).is_err() {
                    defensive!("a session has more authors than authorities");
                }
            });
        }
    }

    pub(crate) fn bar_absentees() {
        let Some(sitting) = SittingKeys::<T>::get() else { return };
        let (blocks, authors) = Activity::<T>::get();
        if !shows_absence(blocks, sitting.len() as u32) {
            return;
        }
        let mut barred = Barred::<T>::get();
        for (authority, keys) in sitting {
            if authors.contains(&authority) || barred.get(&authority) == Some(&Bar::Offender) {
                continue;
            }
            match barred.try_insert(authority.clone(), Bar::absent(&keys)) {
                Ok(_) => Self::deposit_event(Event::Absent { authority }),
                Err(_) => {
                    defensive!("no room to bar an absentee");
                }
            }
        }
        Barred::<T>::put(barred);
    }

    pub(crate) fn bar_offender(authority: &AccountId) {
        if Barred::<T>::mutate(|all| all.try_insert(authority.clone(), Bar::Offender)).is_err() {
            defensive!("no room to bar an offender");
        }
        let mut waiting = ToDisable::<T>::get();
        let is_new = Validators::<T>::get().contains(authority) && !waiting.contains(authority);
        if is_new && waiting.try_push(authority.clone()).is_ok() {
            ToDisable::<T>::put(waiting);
        }
    }

    pub(crate) fn queue_sitting_offenders() {
        let (barred, mut sitting) = (Barred::<T>::get(), Validators::<T>::get());
        sitting.retain(|authority| barred.get(authority) == Some(&Bar::Offender));
        ToDisable::<T>::put(PerAuthority::<T, _>::truncate_from(sitting));
    }

    /// The candidates among `owners`, and the offenders. It lifts the bars that have ended.
    pub(crate) fn sift(
        mut owners: Vec<(AccountId, SeatId)>,
        sitting: &[Place],
        authors: &[AccountId],
    ) -> (Vec<(AccountId, SeatId)>, BTreeSet<AccountId>) {
        let mut barred = Barred::<T>::get();
        let seated = owners.iter().map(|(owner, _)| owner);
        let in_play: BTreeSet<_> =
            seated.chain(sitting.iter().map(|(it, _)| it)).chain(authors).collect();
        barred.retain(|account, bar| in_play.contains(account) || *bar != Bar::Offender);
        // An absentee's seat may be back from the line, with the same dead keys. Those that never
        // return are forgotten all at once, when they are too many.
        if barred.keys().filter(|it| !in_play.contains(it)).count() > MAX_AWAY as usize {
            barred.retain(|account, _| in_play.contains(account));
        }
        owners.retain(|(owner, _)| {
            let Some(keys) = NextKeys::<T>::get(owner) else { return false };
            let is_free = barred.get(owner).is_none_or(|bar| !bar.binds(&keys));
            if is_free {
                barred.remove(owner);
            }
            is_free
        });
        let offenders = barred.iter().filter(|(_, bar)| **bar == Bar::Offender);
        let offenders = offenders.map(|(account, _)| account.clone()).collect();
        Barred::<T>::put(barred);
        (owners, offenders)
    }
}
