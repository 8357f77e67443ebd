//! From a session key to the seat that answers for it, and what an equivocation costs.

use crate::*;
use frame_support::{
    storage::{with_transaction, TransactionOutcome},
    traits::KeyOwnerProofSystem,
    weights::Weight,
};
use free2shard_types::{
    stake::Bonds,
    traits::{Clock, Members},
    AccountId, SeatId,
};
use pallet_session::{historical, CurrentIndex, NextKeys};
use sp_runtime::{
    traits::{Convert, OpaqueKeys},
    DispatchError, KeyTypeId, Perbill,
};
use sp_session::MembershipProof;
use sp_staking::{
    offence::{OffenceDetails, OnOffenceHandler},
    SessionIndex,
};

/// An authority, and the seat that answered for it in the session of its offence.
pub type Offender = (AccountId, SeatId);

/// More than the two paths of any true proof. Each node is hashed before it is judged.
pub(crate) const MAX_PROOF_NODES: usize = 96;

/// For the historical pallet's `FullIdentificationOf`: every authority is known by its account alone.
pub struct NoExposure;

impl Convert<AccountId, Option<()>> for NoExposure {
    fn convert(_: AccountId) -> Option<()> {
        Some(())
    }
}

/// Runs `ask`, and undoes what it wrote.
fn supposing<R>(ask: impl FnOnce() -> Option<R>) -> Option<R> {
    with_transaction(|| TransactionOutcome::Rollback(Ok::<_, DispatchError>(ask()))).ok()?
}

impl<T: Config> Pallet<T> {
    /// What a report weighs beside the SDK's own part. The pool's check is repeated in the block.
    pub fn report_weight() -> Weight {
        let check = <T as Config>::WeightInfo::check_owner();
        check.saturating_mul(2).saturating_add(<T as Config>::WeightInfo::punish())
    }

    /// None unless an offence of that session would cost a bond.
    fn at_stake(session: SessionIndex, authority: &AccountId) -> Option<Offender> {
        let place = Terms::<T>::get(session)?.into_iter().find(|(it, _)| it == authority);
        place.filter(|(_, seat)| T::Bonds::is_bonded(*seat))
    }
}

/// The historical pallet's proofs, for the authorities that have a bond to lose.
///
/// For the running session that pallet goes by the keys that were set last, which an offender could
/// replace. So both methods make it go by those that sign.
impl<T: Config, Key: AsRef<[u8]>> KeyOwnerProofSystem<(KeyTypeId, Key)> for Pallet<T> {
    type Proof = MembershipProof;
    type IdentificationTuple = Offender;

    fn prove((kind, key): (KeyTypeId, Key)) -> Option<MembershipProof> {
        let sitting = SittingKeys::<T>::get()?;
        let (owner, _) = sitting.iter().find(|(_, keys)| keys.get_raw(kind) == key.as_ref())?;
        Self::at_stake(CurrentIndex::<T>::get(), owner)?;
        supposing(|| {
            sitting.iter().for_each(|(authority, keys)| NextKeys::<T>::insert(authority, keys));
            historical::Pallet::<T>::prove((kind, key))
        })
    }

    fn check_proof(key: (KeyTypeId, Key), proof: MembershipProof) -> Option<Offender> {
        if proof.trie_nodes.len() > MAX_PROOF_NODES {
            return None;
        }
        let session = proof.session;
        let (owner, ()) = supposing(|| {
            // For any session but the running one, it uses the root that was stored at the draw.
            CurrentIndex::<T>::put(session.wrapping_add(1));
            historical::Pallet::<T>::check_proof(key, proof)
        })?;
        Self::at_stake(session, &owner)
    }
}

/// The whole bond goes, whatever part of it the offence asks for.
impl<T: Config> OnOffenceHandler<AccountId, Offender, Weight> for Pallet<T> {
    fn on_offence(
        offences: &[OffenceDetails<AccountId, Offender>],
        _: &[Perbill],
        session: SessionIndex,
    ) -> Weight {
        let bounty = T::Clock::current_epoch().map_or(Perbill::zero(), |it| it.params.bounty);
        for OffenceDetails { offender: (authority, seat), reporters } in offences {
            match reporters.first() {
                Some(reporter) => T::Bonds::slash(*seat, reporter, bounty),
                None => T::Bonds::slash(*seat, authority, Perbill::zero()),
            }
            Self::bar_offender(authority);
            let (authority, seat) = (authority.clone(), *seat);
            Self::deposit_event(Event::Equivocated { authority, seat, session });
        }
        // That pallet never prunes the records by which it knows a repeated report. They are not
        // needed, since no proof passes for a seat that is gone.
        let _all_new = (
            pallet_offences::Reports::<T>::clear(1, None),
            pallet_offences::ConcurrentReportsIndex::<T>::clear(1, None),
        );
        <T as Config>::WeightInfo::punish().saturating_mul(offences.len() as u64)
    }
}
