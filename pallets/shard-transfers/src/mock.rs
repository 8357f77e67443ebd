use crate as pallet_shard_transfers;
use crate::Call;
use codec::Encode;
use free2shard_machine::{
    outbox::{self, Bridged},
    payments::{Genesis, Payments},
    Scope, ShardMachine,
};
use free2shard_testing::deepest_read;
use std::collections::BTreeMap;

frame_support::construct_runtime!(
    pub enum Test {
        System: frame_system,
        Balances: pallet_balances,
        ShardConfig: pallet_shard_config,
        ShardMembers: pallet_shard_members,
        ShardBlocks: pallet_shard_blocks,
        ShardTransfers: pallet_shard_transfers,
    }
);

free2shard_testing::mock_clock!(100);
free2shard_testing::mock_members!();
free2shard_testing::mock_blocks!();

/// What shard 0 holds at genesis.
pub const SUPPLY: Balance = 1_000_000;

frame_support::parameter_types! {
    pub const Id: frame_support::PalletId = frame_support::PalletId(*b"f2s/test");
    pub static FinalRoots: BTreeMap<ShardId, H256> = BTreeMap::new();
}

impl Roots for FinalRoots {
    fn final_root(shard: ShardId) -> Option<FinalRoot> {
        let root = Self::get().get(&shard).copied().unwrap_or_default();
        params().shard_ids().contains(&shard).then_some(FinalRoot { root, steps: 0 })
    }

    fn genesis_state(shard: ShardId) -> Option<Vec<u8>> {
        (shard == 0).then(|| Genesis { balances: vec![(user(0), SUPPLY)] }.encode())
    }

    #[cfg(feature = "runtime-benchmarks")]
    fn force_root(shard: ShardId, last: FinalRoot) {
        Self::mutate(|roots| roots.insert(shard, last.root));
    }
}

impl pallet_shard_transfers::Config for Test {
    type Currency = Balances;
    type PalletId = Id;
    type Clock = ShardConfig;
    type Log = ShardBlocks;
    type Roots = FinalRoots;
    type Machine = Payments;
    type WeightInfo = crate::weights::Measured<Test>;
}

fn invariants() -> sp_runtime::DispatchResult {
    ShardBlocks::do_try_state()?;
    ShardTransfers::do_try_state()
}

pub fn chain(test: impl FnOnce()) {
    in_chain(seated(1), params(), test);
}

/// An account that has nothing on the root chain.
pub fn user(number: u32) -> AccountId {
    Signer::owner(100 + number)
}

pub fn relayer() -> AccountId {
    Signer::owner(5)
}

/// From user 0 to user 1, with a toll of 10.
pub fn export(destination: Destination, amount: Balance) -> Export {
    Export { from: user(0), nonce: 0, to: user(1), destination, amount, toll: 10 }
}

/// Makes final a root of shard 0 with these exports, and returns the relay of a run of them.
pub fn proved(all: &[Export], run: std::ops::Range<usize>) -> Relay {
    let (root, proof) = deepest_read(
        |state| all.iter().for_each(|it| outbox::post(state, it.clone()).unwrap()),
        |state| outbox::posted(state, run.end as u64 - 1),
    );
    FinalRoots::mutate(|roots| roots.insert(0, root));
    let (first, exports) = (run.start as u64, Bounded::truncate_from(all[run].to_vec()));
    Relay { shard: 0, root, first, exports, proof, relayer: relayer() }
}

pub fn relay(relay: Relay) -> Result<(), Refusal> {
    submit(Call::relay { relay })
}

/// Makes final a root of shard 0 in which a user has this balance, and returns its exit.
pub fn proved_exit(number: u32, balance: Balance) -> Exit {
    let (account, scope) = (user(number), Scope { genesis: GENESIS, shard: 0, version: 1 });
    let credit = Delivery::Credit(account.clone(), balance);
    let (root, proof) = deepest_read(
        |state| Payments::deliver(&scope, &credit, state).unwrap(),
        |state| Payments::balance(state, &account),
    );
    FinalRoots::mutate(|roots| roots.insert(0, root));
    Exit { shard: 0, account, proof }
}

pub fn exit(exit: Exit) -> Result<(), Refusal> {
    submit(Call::exit { exit })
}

/// Retires a shard from the next epoch on, and runs until then.
pub fn retire(shard: ShardId) {
    let changes = Bounded::truncate_from(vec![Change::RetireShard(shard)]);
    ShardConfig::change_parameters(RuntimeOrigin::root(), changes).unwrap();
    run_for(params().epoch_blocks());
}

/// Runs until nothing from before a retirement is under way.
pub fn drain_rounds() {
    let extensions = u32::from(limits::MAX_EXTENSIONS) * u32::from(params().first_open_blocks);
    for _ in 0..=params().lifetime() + extensions + params().epoch_blocks() {
        run_for(1);
        ShardBlocks::conclude(&Bits::default());
    }
}

/// Every delivery in a shard's log.
pub fn deliveries(shard: ShardId) -> Vec<Delivery> {
    let each = |item: LogItem| match item.content {
        Content::Delivered { deliveries, .. } => (0..).map_while(move |at| deliveries.get(at)),
        _ => unreachable!("no block is logged"),
    };
    ShardBlocks::items(shard, 0).into_iter().flat_map(each).collect()
}

pub fn escrows() -> [Balance; 3] {
    [0, 1, 2].map(crate::Escrows::<Test>::get::<ShardId>)
}
