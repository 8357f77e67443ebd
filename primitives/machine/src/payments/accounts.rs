//! Balances and nonces.

use super::{Rejection, Transfer};
use crate::{Fault, Halt, State};
use alloc::vec::Vec;
use codec::{Decode, Encode};
use free2shard_types::{AccountId, Balance};

/// The first byte of an account's state key.
const KEY_PREFIX: u8 = 0;

/// What a shard stores per account. One that was never used is all zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Encode, Decode)]
pub struct Account {
    /// Its funds in this shard.
    #[codec(compact)]
    pub balance: Balance,
    /// The transfers that it has made in this shard.
    #[codec(compact)]
    pub nonce: u64,
}

fn key(id: &AccountId) -> [u8; 1 + size_of::<AccountId>()] {
    let mut key = [KEY_PREFIX; 1 + size_of::<AccountId>()];
    key[1..].copy_from_slice(id.as_ref());
    key
}

impl Account {
    /// Reads an account.
    pub fn load(state: &mut State, id: &AccountId) -> Result<Self, Fault> {
        Ok(state.get(&key(id))?.unwrap_or_default())
    }

    /// The state key of an account. Its first byte keeps it apart from the outbox's.
    pub fn key(id: &AccountId) -> Vec<u8> {
        key(id).into()
    }

    /// Whether it has never had funds in this shard. One that has spent them all keeps its nonce.
    pub fn is_new(&self) -> bool {
        *self == Self::default()
    }

    /// Returns the account as it was before.
    pub(super) fn credit(
        state: &mut State,
        id: &AccountId,
        amount: Balance,
    ) -> Result<Self, Halt<Rejection>> {
        let mut before = Self::default();
        state.update(&key(id), |account: Self| {
            before = account;
            let sum = account.balance.checked_add(amount);
            sum.map(|balance| Self { balance, ..account })
                .ok_or(Halt::Rejected(Rejection::Overflow))
        })?;
        Ok(before)
    }

    /// Takes a transfer's amount and fee and a toll from its payer, and uses its nonce.
    pub(super) fn debit(
        state: &mut State,
        transfer: &Transfer,
        toll: Balance,
    ) -> Result<(), Halt<Rejection>> {
        let &Transfer { amount, fee, nonce: given, .. } = transfer;
        state.update(&key(&transfer.from), |Self { balance, nonce }| {
            if given != nonce {
                return Err(Halt::Rejected(Rejection::WrongNonce { given, expected: nonce }));
            }
            let left = [amount, fee, toll].into_iter().try_fold(balance, Balance::checked_sub);
            let overdraft = Rejection::Overdraft { balance, amount, fee: fee.saturating_add(toll) };
            Ok(Self {
                balance: left.ok_or(Halt::Rejected(overdraft))?,
                nonce: nonce.checked_add(1).ok_or(Halt::Rejected(Rejection::Overflow))?,
            })
        })
    }

    /// Burns `cost` more of a payer that is debited already, so that a transfer to a known account
    /// need not read its payee twice.
    pub(super) fn surcharge(
        state: &mut State,
        transfer: &Transfer,
        cost: Balance,
    ) -> Result<(), Halt<Rejection>> {
        if cost == 0 {
            return Ok(());
        }
        state.note_burnt(cost);
        let &Transfer { ref from, ref to, amount, fee, .. } = transfer;
        state.update(&key(from), |account: Self| {
            let left = account.balance.checked_sub(cost);
            left.map(|balance| Self { balance, ..account }).ok_or_else(|| {
                // The payer is told what it had before the step.
                let paid = if from == to { fee } else { fee.saturating_add(amount) };
                let (balance, fee) =
                    (account.balance.saturating_add(paid), fee.saturating_add(cost));
                Halt::Rejected(Rejection::Overdraft { balance, amount, fee })
            })
        })
    }
}
