use crate::{mock::*, Escrows};
use frame_support::traits::fungible::Mutate;
use free2shard_machine::{outbox::FastCredit, payments::Payments};
use Destination::Shard;

const FEE: Balance = 3;
const FUNDED: Balance = 1_000 * Payments::TOLL;

fn fast(shard: ShardId, amount: Balance) -> Export {
    Export { toll: Payments::TOLL + FEE, ..export(Shard(shard), amount) }
}

/// A chain on which shard 0 can pay real tolls.
fn funded(test: impl FnOnce()) {
    chain(|| {
        let escrow = ShardTransfers::account();
        <Balances as Mutate<AccountId>>::mint_into(&escrow, FUNDED - SUPPLY).unwrap();
        Escrows::<Test>::insert(0, FUNDED);
        test()
    });
}

/// The mock's parameter check knows only version 1.
fn set_version(machine_version: u16) {
    pallet_shard_config::Epochs::<Test>::mutate(ShardConfig::round().epoch, |epoch| {
        epoch.as_mut().unwrap().params.machine_version = machine_version
    });
}

/// Each fast credit in a shard's log, with its step.
fn credits(shard: ShardId) -> Vec<(u64, FastCredit)> {
    let mut found = Vec::new();
    for LogItem { steps, content } in ShardBlocks::items(shard, 0) {
        for (step, delivered) in (steps.start..).zip((0..).map_while(|at| content.delivered(at))) {
            if let Delivered::Letter(letter) = delivered {
                found.push((step, FastCredit::in_letter(&letter).unwrap()));
            }
        }
    }
    found
}

fn exit_from_shard_1(number: u32, balance: Balance) -> Result<(), Refusal> {
    let made = proved_exit(number, balance);
    FinalRoots::mutate(|roots| roots.insert(1, roots[&0]));
    exit(Exit { shard: 1, ..made })
}

#[test]
fn a_fast_credit_names_its_export_and_brings_the_fee_that_the_relayer_does_not_share() {
    funded(|| {
        let all: Vec<_> = (0..50).map(|it| fast(1, 100 + it)).collect();
        assert_eq!(relay(proved(&all, 0..2)), Ok(()));
        assert_eq!(relay(proved(&all, 2..50)), Ok(()));

        let expected = (0..50).map(|number| {
            let amount = 100 + Balance::from(number);
            (6 * number, FastCredit { source: 0, number, to: user(1), amount, fee: FEE })
        });
        assert_eq!(credits(1), expected.collect::<Vec<_>>());
        let moved = all.iter().map(|it| it.amount + FEE).sum::<Balance>();
        assert_eq!(escrows(), [FUNDED - moved - 50 * Payments::TOLL, moved, 0]);
        assert_eq!(Balances::free_balance(relayer()), FUNDS + 25 * Payments::TOLL);
        let (export, arrival) = (all[49].clone(), Arrival::Credited(6 * 49));
        System::assert_has_event(crate::Event::Relayed { shard: 0, export, arrival }.into());
    });
}

#[test]
fn one_to_a_shard_that_never_had_a_fill_is_refunded_with_its_fee() {
    funded(|| {
        retire(1);
        assert_eq!(relay(proved(&[fast(1, 7), fast(9, 8)], 0..2)), Ok(()));
        assert_eq!(deliveries(0)[2..], [10, 11].map(|it| Delivery::Credit(user(0), it)));
        assert_eq!(escrows(), [FUNDED - 2 * Payments::TOLL, 0, 0]);
    });
}

#[test]
fn one_to_a_retired_shard_with_funds_is_never_refunded() {
    funded(|| {
        ShardTransfers::deposit(RuntimeOrigin::signed(Signer::owner(1)), 1, user(1), 100).unwrap();
        retire(1);
        assert_eq!(relay(proved(&[fast(1, 7)], 0..1)), Ok(()));
        assert_eq!((credits(1).len(), escrows()[1]), (1, 110));
    });
}

#[test]
fn one_to_a_shard_that_all_have_left_arrives_and_nobody_exits_twice() {
    funded(|| {
        ShardTransfers::deposit(RuntimeOrigin::signed(Signer::owner(1)), 1, user(2), 500).unwrap();
        retire(1);
        drain_rounds();
        ShardBlocks::finalise(1, 1);
        set_version(Payments::FAST_VERSION);
        assert_eq!(exit_from_shard_1(2, 500), Ok(()));
        // A version that is lowered again must not bring the pruning back.
        set_version(1);
        run_for(2);

        for (number, all) in [(0, vec![fast(1, 600)]), (1, vec![fast(1, 600); 2])] {
            assert_eq!(relay(proved(&all, number..number + 1)), Ok(()));
            ShardBlocks::finalise(1, ShardBlocks::head(1).steps);
            assert_eq!(exit_from_shard_1(2, 500), Err(Refusal::NothingToPay));
            assert_eq!(exit_from_shard_1(1, 603 * all.len() as Balance), Ok(()));
            run_for(2);
        }
        assert_eq!((Balances::free_balance(user(1)), escrows()[1]), (1206, 0));
    });
}

#[test]
fn a_trickle_of_them_does_not_hold_up_a_retired_shards_exits() {
    funded(|| {
        ShardTransfers::deposit(RuntimeOrigin::signed(Signer::owner(1)), 1, user(2), 500).unwrap();
        retire(1);
        drain_rounds();
        let all = vec![fast(1, 1); 2];
        assert_eq!(relay(proved(&all, 0..1)), Ok(()));
        assert_eq!(exit_from_shard_1(2, 500), Err(Refusal::ShardOpen));
        ShardBlocks::finalise(1, 1);
        assert_eq!(relay(proved(&all, 1..2)), Ok(()));
        assert_eq!(exit_from_shard_1(2, 500), Ok(()));
    });
}

#[test]
fn each_fast_export_adds_the_weight_of_a_log_item() {
    chain(|| {
        let weight = |all: &[Export]| ShardTransfers::relay_weight(&proved(all, 0..all.len()));
        let each = <crate::weights::Measured<Test> as crate::WeightInfo>::credit_fast();
        let plain = weight(&[export(Shard(1), 1), export(Shard(1), 1), export(Shard(1), 1)]);
        assert_eq!(weight(&[export(Shard(1), 1), fast(1, 1), fast(1, 1)]), plain + each * 2);
    });
}
