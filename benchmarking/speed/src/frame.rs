//! `execution` for the FRAME example's `pallet-balances`, beside the payments machine.

use crate::{
    case,
    execution::{run_on, Pays, ACCOUNTS, CELLS, SCOPE},
    Cases,
};
use codec::Encode;
use frame_chain::{shard::Runtime, Machine};
use free2shard_machine::payments::{Payments, Transfer};
use free2shard_types::{AccountId, UNIT};
use sp_runtime::MultiSignature;

type Account = frame_system::AccountInfo<u32, pallet_balances::AccountData<u128>>;

const BLOCKS: u64 = 5;
const FUNDS: u128 = 1_000 * UNIT;

impl Pays for Machine {
    fn funded(id: AccountId) -> (Vec<u8>, Vec<u8>) {
        let data = pallet_balances::AccountData { free: FUNDS, ..Default::default() };
        let account = Account { providers: 1, data, ..Default::default() };
        (frame_system::Account::<Runtime>::hashed_key_for(id), account.encode())
    }

    /// `pallet-balances` takes no fee that is over the issuance.
    fn totals(accounts: u32) -> Option<(Vec<u8>, Vec<u8>)> {
        let key = pallet_balances::TotalIssuance::<Runtime>::hashed_key();
        Some((key.into(), (FUNDS * u128::from(accounts)).encode()))
    }

    fn pay(transfer: Transfer, sign: impl FnOnce(&[u8]) -> [u8; 64]) -> Vec<u8> {
        let Transfer { from, to, amount: value, nonce, .. } = transfer;
        let call = pallet_balances::Call::transfer_keep_alive { dest: to.into(), value }.into();
        let sign = |bytes: &[u8]| MultiSignature::Ed25519(sign(bytes).into());
        free2shard_frame::sign::<Runtime>(&SCOPE, (from, nonce as u32), call, sign)
            .expect("it fits")
    }
}

pub fn cases() -> Cases {
    let (payments, _) = run_on::<Payments>(ACCOUNTS, (BLOCKS, CELLS), false);
    let (frame, state) = run_on::<Machine>(ACCOUNTS, (BLOCKS, CELLS), false);
    // A call that fails is applied too. Only transfers leave balances that the flat fee does not.
    let moved = (0..1000).filter(|number| {
        let (key, _) = Machine::funded(crate::execution::id(*number).into());
        let account: Option<Account> = state.read(|it| it.get(&key)).expect("an account");
        account.is_some_and(|it| it.data.free % 1000 != 0)
    });
    assert!(moved.count() > 100, "the transfers failed");
    let [ours, baseline] = [frame, payments].map(|it| it.transfers / it.execution);
    [("1,000,000 accounts".into(), case(ours, baseline, "transfers/s"))].into_iter().collect()
}
