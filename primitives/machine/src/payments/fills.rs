//! What the payee's shard keeps of fast transfers, so that each credit goes to one party, once.

use super::{Account, Event, Fill, Rejection, Transfer};
use crate::{outbox::FastCredit, Fault, Halt, State};
use alloc::vec::Vec;
use codec::Encode;
use free2shard_types::{AccountId, Balance, ShardId};

/// The first bytes of the state keys, after the accounts' and the outbox's.
const FILL_PREFIX: u8 = 2;
const ARRIVED_PREFIX: u8 = 3;

/// It has all the terms, so a fill of one unit neither takes the credit nor blocks the true fill.
fn key(source: ShardId, number: u64, to: &AccountId, amount: Balance) -> Vec<u8> {
    (FILL_PREFIX, source, number, to, amount).encode()
}

/// Who has filled a fast transfer whose credit is yet to come. This reads one key.
pub fn underwriter(state: &mut State, credit: &FastCredit) -> Result<Option<AccountId>, Fault> {
    state.get(&key(credit.source, credit.number, &credit.to, credit.amount))
}

/// Whether the credit of a fast transfer has come. Those of one source come in order, so one number
/// for each source tells. This reads one key.
pub fn has_arrived(state: &mut State, source: ShardId, number: u64) -> Result<bool, Fault> {
    let latest: Option<u64> = state.get(&(ARRIVED_PREFIX, source).encode())?;
    Ok(latest >= Some(number))
}

/// A fill that is late, or second, pays nothing. It still uses its nonce, so that the underwriter's
/// next fills do not wait behind it.
pub(super) fn fill(fill: Fill, state: &mut State) -> Result<(), Halt<Rejection>> {
    let Fill { underwriter, to, amount, nonce, source, number } = fill;
    let (key, from) = (key(source, number, &to, amount), underwriter.clone());
    Account::debit(state, &Transfer { from, to: to.clone(), amount, fee: 0, nonce }, 0)?;
    if has_arrived(state, source, number)? || state.get::<AccountId>(&key)?.is_some() {
        return Account::credit(state, &underwriter, amount);
    }
    Account::credit(state, &to, amount)?;
    state.set(&key, &underwriter)?;
    state.emit(&Event::Filled { source, number, underwriter, to, amount });
    Ok(())
}

/// Pays a credit and its fee to whoever filled it, and else to its payee.
pub(super) fn arrive(credit: &FastCredit, state: &mut State) -> Result<(), Halt<Rejection>> {
    let &FastCredit { source, number, ref to, amount, .. } = credit;
    let filled_by = underwriter(state, credit)?;
    if filled_by.is_some() {
        state.remove(&key(source, number, to, amount))?;
    }
    state.set(&(ARRIVED_PREFIX, source).encode(), &number)?;
    let (to, amount) = (filled_by.unwrap_or(to.clone()), credit.total());
    Account::credit(state, &to, amount)?;
    state.emit(&Event::Arrived { source, number, to, amount });
    Ok(())
}
