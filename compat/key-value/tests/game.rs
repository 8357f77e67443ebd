//! The stock workers run the key-value machine, and win its games against the stock liars.

use codec::Decode;
use frame_support::traits::OnIdle;
use free2shard_key_value::{
    machine::{get, Key, KeyValue, Put, Value},
    runtime::*,
};
use free2shard_machine::Scope;
use free2shard_misbehave::{Kind, Misbehaviour};
use free2shard_testing::Signer;
use free2shard_types::*;
use free2shard_workers::{
    duties::Follow, Chain, ChainBlock, Hub, Metrics, Progress, Shards, Workers,
};
use parking_lot::Mutex;
use sp_keystore::{testing::MemoryKeystore, Keystore};
use sp_runtime::{traits::Header as _, BuildStorage, Weight};
use std::sync::Arc;

const GENESIS: H256 = H256::repeat_byte(7);
const SEATS: u32 = 8;

struct Native {
    state: Mutex<sp_io::TestExternalities>,
    pool: Mutex<Vec<Extrinsic>>,
}

impl Native {
    fn new() -> Self {
        let mut genesis = RuntimeGenesisConfig::default();
        genesis.balances.balances =
            (0..SEATS).map(|it| (Signer::owner(it), 100_000 * UNIT)).collect();
        genesis.seats.seats = (0..).map(Signer::owner).zip(Signer::keys(SEATS)).collect();
        let mut params = Params { arity: 4, levels: 10, ..Params::development() };
        params.shards.truncate(1);
        genesis.rounds.params = Some(params);
        Self {
            state: Mutex::new(genesis.build_storage().unwrap().into()),
            pool: Default::default(),
        }
    }

    fn author(&self) {
        let ChainBlock { hash, number } = self.best();
        let header = Header::new(number + 1, H256::zero(), H256::zero(), hash, Default::default());
        self.state.lock().execute_with(|| {
            AllPalletsWithSystem::on_idle(number, Weight::MAX);
            Executive::initialize_block(&header);
            // One that came too late, or twice, is refused.
            self.pool.lock().drain(..).for_each(|it| _ = Executive::apply_extrinsic(it));
            Games::do_try_state().unwrap();
        });
    }
}

impl Chain for Native {
    fn genesis(&self) -> H256 {
        GENESIS
    }

    fn best(&self) -> ChainBlock {
        let number = self.state.lock().execute_with(System::block_number);
        ChainBlock {
            number,
            hash: if number == 0 { GENESIS } else { tagged_hash("block", number) },
        }
    }

    fn finalised(&self) -> ChainBlock {
        self.best()
    }

    fn call(&self, _: H256, method: &str, arguments: &[u8]) -> free2shard_workers::Result<Vec<u8>> {
        Ok(self.state.lock().execute_with(|| call_natively(method, arguments)).expect(method))
    }

    fn submit(&self, _: H256, mut transaction: &[u8]) -> free2shard_workers::Result<()> {
        self.pool.lock().push(Extrinsic::decode(&mut transaction).unwrap());
        Ok(())
    }
}

#[test]
fn a_false_root_falls_and_a_challenged_true_one_becomes_final() {
    let (chain, keystore, folder) =
        (Arc::new(Native::new()), MemoryKeystore::new(), tempfile::tempdir().unwrap());
    for seed in (0..SEATS).map(|seat| sp_core::bytes::to_hex(&Signer::seed(seat), false)) {
        keystore.sr25519_generate_new(HOT_KEY_TYPE, Some(&seed)).unwrap();
    }
    let plan =
        [Kind::FalseRoot, Kind::FalseChallenge].map(|kind| Misbehaviour { kind, seats: Some(1) });
    let seats = free2shard_workers::Seats::new(Arc::new(keystore));
    let duties = free2shard_misbehave::duties(&seats, &plan, Follow::All).unwrap();
    let shards = Shards::<KeyValue>::open(folder.path(), GENESIS, 1000).unwrap();
    let mut workers =
        Workers::new(chain.clone(), Hub::default().connect(), shards, duties, Metrics::default());
    let (gateway, user) = (workers.gateway(), Signer::new(100));
    let mut step = || {
        chain.author();
        while workers.poll() {}
    };

    // So many that the challenged step, the last of a range, is often a put and not a liar's
    // garbage.
    let key = |number: u8| Key::truncate_from(vec![number]);
    let value = |nonce: u64| {
        (!nonce.is_multiple_of(7)).then(|| Value::truncate_from(vec![nonce as u8; 100]))
    };
    let mut last = GENESIS;
    for nonce in 0..100 {
        step();
        let put = Put { owner: user.key(), nonce, key: key(nonce as u8 % 5), value: value(nonce) };
        let signature =
            user.sign_hash(put.signing_hash(&Scope { genesis: GENESIS, shard: 0, version: 1 }));
        last = gateway.submit(0, &put.into_cell(signature)).unwrap();
    }
    let is_final = || matches!(gateway.progress(0, last).unwrap(), Progress::Final(_));
    assert!((0..400).any(|_| (step(), is_final()).1));

    for nonce in 95..100 {
        let [stored, ..] =
            gateway.read(0, |state| Ok(get(state, &user.key(), &key(nonce as u8 % 5))?)).unwrap();
        assert_eq!(stored, value(nonce));
    }
    let ended = gateway.view().ended_disputes().unwrap();
    for verdict in [Verdict::Fallen, Verdict::Final] {
        let to_the_step = |it: &EndedDispute| it.claim.turn == it.range.levels(4);
        assert!(ended.iter().any(|it| it.verdict == verdict && to_the_step(it)), "{ended:?}");
    }
}
