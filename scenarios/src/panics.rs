//! A machine that emits events, and that panics on one transfer once a real producer carries it.

use crate::chain::*;
use codec::Decode;
use free2shard_machine::{
    payments::{Genesis, Payment, Payments, Rejection},
    Halt, Scope, ShardMachine, State,
};
use free2shard_misbehave::{Kind, Misbehaviour};
use free2shard_runtime::{RuntimeOrigin, StateCommitments};
use free2shard_testing::Signer;
use free2shard_types::*;
use free2shard_workers::{duties::Follow, Hub, Metrics, Progress, Seats, Shards, Workers};
use sp_keystore::{testing::MemoryKeystore, Keystore};
use std::sync::Arc;

const FATAL: Balance = 13;
const SEATS: u32 = 8;

struct Fragile;

impl ShardMachine for Fragile {
    const VERSION: u16 = Payments::VERSION;
    const CELL_BYTES: u32 = Payments::CELL_BYTES;
    const MAX_KEYS: u32 = Payments::MAX_KEYS;

    type Genesis = Genesis;
    type Transaction = Payment;
    type Rejection = Rejection;

    fn genesis(genesis: &Genesis, state: &mut State) -> Result<(), Halt<Rejection>> {
        Payments::genesis(genesis, state)
    }

    fn decode(scope: &Scope, cell: &[u8]) -> Result<Payment, Rejection> {
        Payments::decode(scope, cell)
    }

    fn authenticate(scope: &Scope, payment: &Payment) -> Result<(), Rejection> {
        Payments::authenticate(scope, payment)
    }

    fn apply(it: &Payment, producer: &AccountId, state: &mut State) -> Result<(), Halt<Rejection>> {
        Payments::apply(it, producer, state)?;
        state.emit(&(it.transfer().amount, state.round()));
        let is_real = (0..SEATS).any(|seat| Signer::owner(seat) == *producer);
        (it.transfer().amount != FATAL || !is_real)
            .then_some(())
            .ok_or(Halt::Rejected(Rejection::Overflow))
    }

    fn is_panic(cause: &Rejection) -> bool {
        *cause == Rejection::Overflow
    }

    fn sender(payment: &Payment) -> AccountId {
        Payments::sender(payment)
    }
}

fn start(
    (chain, hub): (&Arc<TestChain>, &Hub),
    folder: &tempfile::TempDir,
    (seats, plan): (u32, &[Misbehaviour]),
) -> Workers<Fragile> {
    let keystore = MemoryKeystore::new();
    for seed in (0..seats).map(|seat| sp_core::bytes::to_hex(&Signer::seed(seat), false)) {
        keystore.sr25519_generate_new(HOT_KEY_TYPE, Some(&seed)).unwrap();
    }
    let seats = Seats::new(Arc::new(keystore));
    let duties = free2shard_misbehave::duties(&seats, plan, Follow::default()).unwrap();
    let shards = Shards::open(folder.path(), GENESIS, 1000).unwrap();
    Workers::new(chain.clone(), hub.connect(), shards, duties, Metrics::default())
}

fn run(chain: &TestChain, nodes: &mut [Workers<Fragile>], blocks: u32) {
    for _ in 0..blocks {
        chain.author(|| ());
        while nodes.iter_mut().fold(false, |any, node| node.poll() | any) {}
    }
}

fn pay(amount: Balance, nonce: u64) -> Vec<u8> {
    user(0).pay(
        &Scope { genesis: GENESIS, shard: 0, version: 1 },
        &user(1).account(),
        amount,
        nonce,
    )
}

#[test]
fn no_honest_claim_covers_a_panic_and_no_lie_survives_until_governance_voids_it() {
    let (chain, folder) = (TestChain::new(SEATS, params(1)), tempfile::tempdir().unwrap());
    let mut nodes = vec![start((&chain, &Hub::default()), &folder, (SEATS, &[]))];
    run(&chain, &mut nodes, 5);
    let id = nodes[0].gateway().submit(0, &pay(FATAL, 0)).unwrap();
    run(&chain, &mut nodes, 40);
    let progress = nodes[0].gateway().progress(0, id);
    assert!(matches!(&progress, Ok(Progress::Rejected(why)) if why.contains("panicked")));
    let head = || chain.view().log_head(0).unwrap();
    assert!(
        head().steps > 0 && chain.view().contest(0).unwrap().is_none_or(|it| it.claims.is_empty())
    );

    // It knows of the panic after a restart too, and still guards the shard.
    drop(nodes);
    let hostile =
        [Kind::FalseRoot, Kind::FalseChallenge].map(|kind| Misbehaviour { kind, seats: Some(1) });
    let mut nodes = vec![start((&chain, &Hub::default()), &folder, (SEATS, &hostile))];
    let totals = || chain.view().totals().unwrap();
    assert!((0..40).any(|_| (run(&chain, &mut nodes, 10), totals().claims_fallen > 0).1));
    assert_eq!((head().final_steps, totals().claims_final), (0, 0));

    // Only a step that panicked has a proof without its cell.
    let ledger = nodes[0].gateway().ledger(0).unwrap();
    let is_fatal = |step: &u64| {
        ledger.step_proof(*step, ledger.root_at(*step).unwrap().unwrap()).unwrap().cell.is_none()
    };
    let steps: Vec<_> = (0..ledger.head().steps).filter(is_fatal).take(200).collect();
    let first = steps[0];
    let steps = Bounded::truncate_from(steps);
    chain.with(|| StateCommitments::void_steps(RuntimeOrigin::root(), 0, steps)).unwrap();
    assert!((0..40).any(|_| (run(&chain, &mut nodes, 10), head().final_steps > first).1));
}

#[test]
fn events_carry_the_logs_clock_outlast_a_restart_and_reach_a_node_without_the_shard() {
    let (chain, hub) = (TestChain::new(SEATS, params(1)), Hub::default());
    let folders = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let mut nodes = vec![start((&chain, &hub), &folders[0], (SEATS, &[]))];
    run(&chain, &mut nodes, 5);
    let id = nodes[0].gateway().submit(0, &pay(5, 0)).unwrap();
    let executed = (0..40).find_map(|_| {
        run(&chain, &mut nodes, 1);
        let Ok(Progress::Executed(step)) = nodes[0].gateway().progress(0, id) else { return None };
        Some(step)
    });
    let step = executed.unwrap();
    let log = chain.view().log(0).unwrap();
    let item = log.iter().find(|(_, item)| item.steps.contains(step)).unwrap();
    let Content::Block(LoggedBlock { round, .. }) = item.1.content else { panic!("no block") };

    drop(nodes);
    let hub = Hub::default();
    let mut nodes =
        [(0, SEATS), (1, 0)].map(|(at, seats)| start((&chain, &hub), &folders[at], (seats, &[])));
    run(&chain, &mut nodes, 3);
    for (node, is_own) in nodes.iter().zip([true, false]) {
        let (page, is_proved) = node.gateway().events(0, 0).unwrap();
        let [only] = &page.steps[..] else { panic!("{page:?}") };
        assert_eq!((only.step, only.transaction, is_proved), (step, Some(id), is_own));
        assert_eq!(<(Balance, RoundIndex)>::decode(&mut &only.events[0][..]), Ok((5, round)));
    }
}
