//! The shards' runtime against the rules, in the chain's Wasm.

use frame_chain::{shard::*, tally, Machine, WASM_BINARY};
use free2shard_conformance::{
    check,
    rand::{rngs::StdRng, Rng},
};
use free2shard_runtime_kit::{capacity::checked_use, crates::sp_keyring::Sr25519Keyring};
use free2shard_types::{AccountId, Overlap, OverlapError, Params, UNIT};

fn user(rng: &mut StdRng) -> Sr25519Keyring {
    Sr25519Keyring::well_known().nth(rng.gen_range(0..3)).unwrap()
}

/// Many of these fail: for want of funds, of an asset, or of the right to it.
fn any_call(signer: AccountId, rng: &mut StdRng) -> RuntimeCall {
    use pallet_assets::Call as Asset;
    let (id, amount) = (rng.gen_range(0..3), rng.gen_range(0..100));
    let [one, other] = [(); 2].map(|()| user(rng).to_account_id().into());
    match rng.gen_range(0..15) {
        0 | 1 => {
            let dest = AccountId::new([rng.gen_range(1..20); 32]).into();
            let value = [1, UNIT, u128::MAX][rng.gen_range(0..3)];
            pallet_balances::Call::transfer_allow_death { dest, value }.into()
        }
        2 => Asset::create { id, admin: one, min_balance: 5 }.into(),
        3 => Asset::mint { id, beneficiary: one, amount }.into(),
        4 => Asset::transfer { id, target: one, amount }.into(),
        5 => Asset::burn { id, who: one, amount }.into(),
        6 => Asset::approve_transfer { id, delegate: one, amount }.into(),
        7 => Asset::transfer_approved { id, owner: one, destination: other, amount }.into(),
        8 => Asset::transfer_keep_alive { id, target: one, amount }.into(),
        9 => Asset::cancel_approval { id, delegate: one }.into(),
        10 => Asset::set_metadata { id, name: vec![b'n'; 50], symbol: vec![b's'; 50], decimals: 9 }
            .into(),
        11 => pallet_balances::Call::transfer_keep_alive { dest: one, value: amount * UNIT }.into(),
        // To itself, so that the signer can still pay for later calls.
        12 => pallet_balances::Call::transfer_all { dest: signer.into(), keep_alive: rng.gen() }
            .into(),
        _ => {
            let labels = (0..rng.gen_range(0..=26)).map(|_| rng.gen_range(0..500)).collect();
            let labels = tally::Labels::truncate_from(labels);
            tally::Call::vote { to: rng.gen_range(0..2), labels }.into()
        }
    }
}

#[test]
fn the_machine_keeps_the_rules() {
    check::<Machine>(WASM_BINARY, |scope, state, rng| {
        type Account = frame_system::AccountInfo<u32, pallet_balances::AccountData<u128>>;
        let signer = user(rng);
        let key = frame_system::Account::<Runtime>::hashed_key_for(signer.to_account_id());
        let account: Option<Account> = state.get(&key).unwrap_or_default();
        let from = (signer.to_account_id(), account.unwrap_or_default().nonce);
        let call = any_call(signer.to_account_id(), rng);
        free2shard_frame::sign::<Runtime>(scope, from, call, |it| signer.sign(it).into())
            .expect("each call fits a cell")
    });
}

#[test]
fn the_machine_fits_both_presets_and_is_named_where_it_does_not() {
    free2shard_runtime_kit::crates::sp_io::TestExternalities::default().execute_with(|| {
        let used = |params, overlap| checked_use::<frame_chain::Runtime>(&params, &overlap);
        used(Params::development(), Overlap::development()).unwrap();
        println!("{:?}", used(Params::production_overlapping(), Overlap::production()).unwrap());
        let crowded = Overlap { answers_per_block: 30, ..Overlap::development() };
        let refusal = used(Params::development(), crowded).unwrap_err();
        assert!(matches!(refusal, OverlapError::MachineTooLarge { nodes: 272, room: 200..272 }));
        let hurried = Overlap { answers_per_block: 18, ..Overlap::production() };
        let refusal = used(Params::production_overlapping(), hurried).unwrap_err();
        assert_eq!(refusal, OverlapError::MachineTooLarge { nodes: 272, room: 0 });
    });
}
