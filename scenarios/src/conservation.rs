//! That funds add up under machine version 3, and on a root chain that pays, slashes and removes.

mod audit;
mod late;
mod root;

use crate::{books::*, chain::*, node::*};
use audit::{Audit, Seen};
use free2shard_machine::payments::{
    Account, FastTransfer, Order, Outbound, Payments, Signature, Transfer,
};
use free2shard_runtime::{RuntimeOrigin, SeatAttendance, SeatAuthorities, System};
use free2shard_testing::Signer;
use free2shard_types::{attendance::Rules, pay::Pay, *};
use free2shard_workers::{Error, Result};
use rand::{rngs::StdRng, seq::SliceRandom, Rng, SeedableRng};
use root::Issuance;
use sp_staking::offence::{OffenceDetails, OnOffenceHandler};

const SEATS: u32 = 14;
/// The seats with a fate of their own. Those from 8 to 11 are on the hostile node.
const EQUIVOCATOR: SeatId = 6;
const DISMISSED: SeatId = 7;
const LATE_PRODUCER: SeatId = 12;
const SILENT: SeatId = 13;
/// The users.
const PAYERS: [u32; 2] = [0, 2];
const UNDERWRITER: u32 = 1;
const LATE_PAYER: u32 = 3;
const STRANGERS: u32 = 60;
/// The keyless account that gets the fees of a winner which was slashed after it entered.
const NOBODY: AccountId = AccountId::new([0xff; 32]);

fn stranger(number: u32) -> AccountId {
    Signer::owner(9000 + number)
}

fn market(shards: usize) -> Params {
    Params { machine_version: Payments::MARKET_VERSION, ..params(shards) }
}

/// Signs and submits what `make` makes of a user's transfer, with its next nonce.
fn submit(
    (node, shard): (&Node, ShardId),
    (from, to): (u32, AccountId),
    (amount, fee, last_round): (Balance, Balance, Option<RoundIndex>),
    make: impl FnOnce(Transfer) -> Order,
) -> Result<H256> {
    let (signer, scope) = (user(from), node.gateway.scope(shard)?);
    let from = signer.account();
    let nonce = node.gateway.read_pending(shard, |it| Ok(Account::load(it, &from)?))?.nonce;
    let order = make(Transfer { from, to, amount, fee, nonce });
    let sign = |hash| Signature::Sr25519(signer.sign_hash(hash));
    let cell = match last_round.map(|round| order.clone().until(round)) {
        Some(expiring) => expiring.clone().into_cell(sign(expiring.signing_hash(&scope))),
        None => order.clone().into_cell(sign(order.signing_hash(&scope))),
    };
    node.gateway.submit(shard, &cell)
}

fn send_any_order(network: &Network, rng: &mut StdRng) {
    let (shard, round) = (rng.gen_range(0..2), network.chain.view().current_round().unwrap().index);
    let parties = (*PAYERS.choose(rng).unwrap(), stranger(rng.gen_range(0..STRANGERS)));
    let (amount, fee) = (*[1, UNIT].choose(rng).unwrap(), *[0, 1, 9_000].choose(rng).unwrap());
    let last_round = rng.gen_ratio(1, 3).then(|| round + rng.gen_range(0..8));
    // The lower fast fee is less than a fill costs.
    let fast_fee = *[1, 4, 4].choose(rng).unwrap() * Payments::ACCOUNT_COST as u64 - 1;
    // Shard 2 does not exist.
    let destination = *[Destination::Root, Destination::Shard(1 - shard), Destination::Shard(2)]
        .choose(rng)
        .unwrap();
    let make = |transfer| match rng.gen_range(0..3) {
        0 => Order::Transfer(transfer),
        1 => Order::Outbound(Outbound { transfer, destination }),
        _ => Order::Fast(FastTransfer { transfer, to_shard: 1 - shard, fast_fee }),
    };
    match submit((&network.nodes[0], shard), parties, (amount, fee, last_round), make) {
        Ok(_) => (),
        Err(Error::Rejected(cause)) if cause.contains("expired") => (),
        Err(cause) => panic!("{cause}"),
    }
}

/// Roots are slow enough for fills, and the leaders' rewards use up their allowance.
fn paying_network() -> Network {
    let params =
        Params { first_open_blocks: 12, producer_reward: 0, leader_reward: UNIT, ..market(2) };
    let rules =
        Rules { removals_per_epoch: 1, silent_rounds: 8, least_members: 4, ..Rules::default() };
    let chain = TestChain::edited(SEATS, params, |genesis| {
        genesis.seat_pay.pay = Some(Pay::development());
        genesis.seat_attendance.rules = Some(rules);
    });
    let first = underwriting(0..8, UNDERWRITER, (FUNDS, 1));
    let mut network = Network::on(chain, Vec::new());
    network.pool_limit = 4096;
    for duties in [first, hostile(8..12), late::duties(LATE_PRODUCER, user(LATE_PAYER))] {
        network.start(tempfile::tempdir().unwrap(), duties);
    }
    network
}

fn dismiss(chain: &TestChain) {
    let seats = Bounded::truncate_from(vec![DISMISSED]);
    chain.with(|| SeatAttendance::remove(RuntimeOrigin::root(), seats)).unwrap();
}

/// As `pallet-offences` does after a report. These blocks have no slots, so `stake` tests those.
fn punish(chain: &TestChain) {
    let (owner, reporters) = (Signer::owner(EQUIVOCATOR), vec![user(PAYERS[1]).account()]);
    let bonds = || chain.with(|| System::account(&owner).data.reserved);
    let offence = OffenceDetails { offender: (owner.clone(), EQUIVOCATOR), reporters };
    let before = bonds();
    chain.with(|| SeatAuthorities::on_offence(&[offence], &[Perbill::one()], 0));
    assert_eq!(before - bonds(), market(2).seat_bond);
}

#[test]
fn fees_burns_expiries_fills_pay_slashing_and_removals_conserve_funds() {
    let users = (0..4).map(|it| user(it).account()).chain([NOBODY]);
    let everyone: Vec<_> =
        users.chain((0..SEATS).map(Signer::owner)).chain((0..STRANGERS).map(stranger)).collect();
    for seed in 0..2 {
        let (rng, mut network) = (&mut StdRng::seed_from_u64(seed), paying_network());
        let (chain, mut seen) = (network.chain.clone(), Seen::default());
        let mut audits = [0, 1].map(|shard| Audit::new(&network, shard));
        let mut issuance = Issuance::new(&chain);
        let funds = |seat| chain.with(|| System::account(Signer::owner(seat)).data);
        let are_unbonded = || [DISMISSED, SILENT].iter().all(|it| funds(*it).reserved == 0);

        while chain.now() < 120 || !is_at_rest(&network, 2) || !are_unbonded() {
            assert!(chain.now() < 400, "a transfer or a removed seat's bond is stuck");
            let is_busy = chain.now() < 100;
            if is_busy {
                (0..2).for_each(|_| send_any_order(&network, rng));
            }
            issuance.author(|issuance| {
                if is_busy && rng.gen_ratio(1, 5) {
                    let to = stranger(rng.gen_range(0..STRANGERS));
                    issuance.deposit(PAYERS[0], rng.gen_range(0..2), to, UNIT);
                }
                match chain.now() {
                    40 => dismiss(&chain),
                    70 => punish(&chain),
                    _ => (),
                }
            });
            network.work();
            audits.iter_mut().for_each(|audit| audit.catch_up(&network, &mut seen));
            assert_conserved(&network, &everyone, &audits.each_ref().map(|audit| audit.burnt));
        }
        seen.assert_everything();
        issuance.assert_everything();

        let held = |number| {
            let account = user(number).account();
            (0..2).map(|shard| balance(&network.nodes[0], shard, &account)).sum::<Balance>()
        };
        assert_eq!(held(LATE_PAYER), 2 * FUNDS, "an expired order has cost something");
        assert!(held(UNDERWRITER) > 2 * FUNDS && seen.losing_fills == 0, "the underwriter lost");
        assert!([DISMISSED, SILENT].iter().all(|it| funds(*it).free >= FUNDS), "a bond is lost");
    }
}

#[test]
fn everyone_leaves_a_retired_shard_with_their_balance_and_only_what_was_burnt_stays() {
    let mut network = Network::new(8, market(2), vec![honest(0..8)]);
    let (chain, fee) = (network.chain.clone(), 9_000);
    let id = submit((&network.nodes[0], 0), (0, stranger(0)), (UNIT, fee, None), Order::Transfer);
    network.run_until_final(0, id.unwrap());

    let users = (0..4).map(|it| user(it).account());
    let everyone = users.chain((0..8).map(Signer::owner)).chain([stranger(0)]);
    let funded: Vec<_> = everyone.filter(|it| balance(&network.nodes[0], 0, it) > 0).collect();
    chain.change(&[Change::RetireShard(0)]).unwrap();
    for account in funded {
        network.run_until(|it| it.nodes[0].gateway.exit(0, account.clone()).is_ok());
        network.step();
    }
    assert_eq!(chain.free_balance(&stranger(0)), UNIT);
    let burnt = Payments::ACCOUNT_COST + fee - pay::producer_part(fee);
    assert_eq!(chain.view().escrow(0).unwrap(), burnt);
    let again = network.nodes[0].gateway.exit(0, stranger(0));
    assert!(matches!(again, Err(Error::Refused(Refusal::NothingToPay))), "{again:?}");
}
