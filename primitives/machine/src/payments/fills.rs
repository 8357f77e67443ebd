//! What the payee's shard keeps of fast transfers, so that each credit goes to one party, once.

use super::{Account, Event, Fill, Payments, Rejection, Transfer};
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
    filled_by(state, &key(credit.source, credit.number, &credit.to, credit.amount))
}

fn filled_by(state: &mut State, key: &[u8]) -> Result<Option<AccountId>, Fault> {
    state.get(key)
}

/// What a fill burns of its underwriter's funds under a machine version, if it pays its payee: one
/// [`Payments::ACCOUNT_COST`] for its record, and another for a payee that [is new](Account::is_new).
/// Neither is refunded, so a fill gains only by a fast fee that is higher.
pub fn cost(version: u16, is_payee_new: bool) -> Balance {
    Payments::account_cost(version) * (1 + Balance::from(is_payee_new))
}

/// Whether the credit of a fast transfer has come. Those of one source come in order, so one number
/// for each source tells. This reads one key.
pub fn has_arrived(state: &mut State, source: ShardId, number: u64) -> Result<bool, Fault> {
    let latest: Option<u64> = state.get(&(ARRIVED_PREFIX, source).encode())?;
    Ok(latest >= Some(number))
}

/// A fill that is late, or second, pays and burns nothing. It still uses its nonce, so that the
/// underwriter's next fills do not wait behind it.
pub(super) fn fill(fill: Fill, state: &mut State) -> Result<(), Halt<Rejection>> {
    let Fill { underwriter, to, amount, nonce, source, number } = fill;
    let key = key(source, number, &to, amount);
    let transfer = Transfer { from: underwriter, to, amount, fee: 0, nonce };
    Account::debit(state, &transfer, 0)?;
    if has_arrived(state, source, number)? || filled_by(state, &key)?.is_some() {
        return Account::credit(state, &transfer.from, amount).map(drop);
    }
    let is_payee_new = Account::credit(state, &transfer.to, amount)?.is_new();
    let cost = cost(state.scope().version, is_payee_new);
    Account::surcharge(state, &transfer, cost)?;
    let Transfer { from: underwriter, to, .. } = transfer;
    state.set(&key, &underwriter)?;
    state.emit(&Event::Filled { source, number, underwriter, to, amount });
    Ok(())
}

/// Pays a credit and its fee to whoever filled it, and else to its payee.
pub(super) fn arrive(credit: &FastCredit, state: &mut State) -> Result<(), Halt<Rejection>> {
    let &FastCredit { source, number, ref to, amount, .. } = credit;
    let key = key(source, number, to, amount);
    let underwriter = filled_by(state, &key)?;
    if underwriter.is_some() {
        state.remove(&key)?;
    }
    state.set(&(ARRIVED_PREFIX, source).encode(), &number)?;
    let (to, amount) = (underwriter.unwrap_or(to.clone()), credit.total());
    Account::credit(state, &to, amount)?;
    state.emit(&Event::Arrived { source, number, to, amount });
    Ok(())
}
