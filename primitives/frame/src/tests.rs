//! A pallet that does all that it should not.

use crate::*;
use frame_support::derive_impl;
use free2shard_machine::{
    genesis, mail,
    trie::{NodeMap, Trie},
    Effects, Fault, Halt, Scope, State, Step, Stepped,
};
use free2shard_testing::Signer;

#[frame_support::pallet(dev_mode)]
#[allow(missing_docs)]
pub mod rogue {
    use crate::shard;
    use frame_support::{pallet_prelude::*, storage::unhashed};
    use frame_system::pallet_prelude::*;

    #[pallet::pallet]
    pub struct Pallet<T>(_);

    #[pallet::config]
    pub trait Config: frame_system::Config {}

    #[pallet::call]
    impl<T: Config> Pallet<T> {
        pub fn act(origin: OriginFor<T>, way: u8) -> DispatchResult {
            let sender = ensure_signed(origin)?;
            let now = frame_system::Pallet::<T>::block_number();
            unhashed::put(b"mark", &(shard::id(), now));
            sp_io::storage::append(b"list", vec![way]);
            shard::send(3, BoundedVec::truncate_from(vec![way]));
            match way {
                0 => (),
                1 => return Err(DispatchError::Unavailable),
                2 => _ = frame_system::Account::<T>::iter().count(),
                3 => _ = sp_io::storage::clear_prefix(b"m", None),
                4 => sp_io::default_child_storage::set(b"child", b"key", b"value"),
                5 => sp_io::storage::start_transaction(),
                6 => (0..10u8).for_each(|key| unhashed::put(&[key], &key)),
                7 => (0..40u8).for_each(|key| _ = unhashed::exists(&[key])),
                8 => unhashed::put(b"long", &[0u8; 600]),
                9 => _ = frame_system::Pallet::<T>::dec_providers(&sender)?,
                10 => {
                    assert!(unhashed::exists(b"from genesis"));
                    (0..40u8).for_each(|key| _ = unhashed::exists(&[key]));
                    assert!(unhashed::exists(b"from genesis"));
                }
                _ => panic!("as the test asked"),
            }
            Ok(())
        }
    }
}

frame_support::construct_runtime!(
    pub enum Test {
        System: frame_system,
        Rogue: rogue,
    }
);

type Extension = (frame_system::CheckGenesis<Test>, frame_system::CheckNonce<Test>);

#[derive_impl(frame_system::config_preludes::SolochainDefaultConfig)]
impl frame_system::Config for Test {
    type Block = Block<RuntimeCall, Extension>;
}

impl rogue::Config for Test {}

impl ShardRuntime for Test {
    type Extension = Extension;
    type Genesis = AccountId;

    fn extension(nonce: u32) -> Extension {
        (frame_system::CheckGenesis::new(), frame_system::CheckNonce::from(nonce))
    }

    fn genesis(account: &AccountId) {
        System::inc_providers(account);
        frame_support::storage::unhashed::put(b"from genesis", &());
    }

    fn keys(call: &RuntimeCall, _: u16) -> Option<u32> {
        match call {
            RuntimeCall::Rogue(rogue::Call::act { way: 100 }) => panic!("as the test asked"),
            RuntimeCall::Rogue(rogue::Call::act { way: 101 }) => {
                frame_support::storage::unhashed::get(b"bound")
            }
            call => matches!(call, RuntimeCall::Rogue(_)).then_some(8),
        }
    }

    fn slowest_call(sender: AccountId) -> (AccountId, RuntimeCall) {
        (sender, rogue::Call::act { way: 0 }.into())
    }

    fn encoded_metadata() -> Vec<u8> {
        Self::metadata().encode()
    }
}

type Machine = Frame<Test>;

const SCOPE: Scope = Scope { genesis: H256::repeat_byte(1), shard: 2, version: 1 };
const ROUND: u32 = 41;

struct Shard(H256, NodeMap);

fn cell(scope: &Scope, nonce: u32, call: impl Into<RuntimeCall>) -> Vec<u8> {
    let signer = Signer::new(0);
    sign::<Test>(scope, (signer.account(), nonce), call.into(), |it| signer.sign_bytes(it).into())
        .unwrap()
}

impl Shard {
    fn new() -> Self {
        let (root, nodes) = genesis::<Machine>(&Some(Signer::new(0).account())).unwrap();
        Self(root, nodes)
    }

    fn run(&mut self, cell: &[u8]) -> Result<Effects, Halt<Rejection>> {
        let (producer, mut trie) = (&Signer::owner(0), Trie::new(&self.1, self.0));
        let step = Step::of_cell(Stepped { scope: SCOPE, producer, cell }, ROUND);
        let effects = step.run::<Machine>(&mut trie)?;
        trie.write(&effects.writes).unwrap();
        let (root, added) = (trie.root(), trie.into_added());
        self.0 = root;
        self.1.extend(added);
        Ok(effects)
    }

    fn act(&mut self, nonce: u32, way: u8) -> Result<Effects, Halt<Rejection>> {
        self.run(&cell(&SCOPE, nonce, rogue::Call::act { way }))
    }

    fn read<T>(&self, read: impl FnOnce(&mut State) -> Result<T, Fault>) -> T {
        let mut trie = Trie::new(&self.1, self.0);
        read(&mut State::new(&mut |path: &_| trie.get(path), 9)).unwrap()
    }
}

fn last_event(effects: &Effects) -> RuntimeEvent {
    let record = effects.events.last().unwrap();
    frame_system::EventRecord::<_, H256>::decode(&mut &record[..]).unwrap().event
}

#[test]
fn a_call_sees_its_shard_and_clock_and_only_what_lasts_enters_the_state() {
    let mut shard = Shard::new();
    let effects = shard.act(0, 0).unwrap();
    assert_eq!(effects.writes.len(), 5, "the account, the mark, the list and the mail's two");
    assert!(matches!(
        last_event(&effects),
        RuntimeEvent::System(frame_system::Event::ExtrinsicSuccess { .. })
    ));
    shard.act(1, 0).unwrap();
    assert_eq!(shard.read(|it| it.get(b"mark")), Some((SCOPE.shard, ROUND + 1)));
    assert_eq!(shard.read(|it| it.get(b"list")), Some(vec![0u8, 0]));
    assert_eq!(shard.read(|it| mail::posted(it, 1)).unwrap().letter.to, 3);
}

#[test]
fn a_failed_call_uses_its_nonce_and_does_nothing_else() {
    let mut shard = Shard::new();
    let effects = shard.act(0, 1).unwrap();
    assert_eq!((effects.writes.len(), effects.events.len()), (1, 1));
    assert!(matches!(
        last_event(&effects),
        RuntimeEvent::System(frame_system::Event::ExtrinsicFailed { .. })
    ));
    assert!(shard.act(0, 1).is_err() && shard.act(1, 0).is_ok());
}

#[test]
fn what_no_witness_could_show_is_a_no_op_that_names_its_cause() {
    for (way, cause) in [
        (2, "iteration"),
        (3, "iteration"),
        (4, "child trie"),
        (5, "unpaired"),
        (6, "used 15 keys, and its runtime allows it 8"),
        (7, "more state than one step may"),
        (8, "more state than one step may"),
        (10, "more state than one step may"),
        (100, "panics"),
        (101, "reading storage to decode"),
    ] {
        let refusal = Shard::new().act(0, way).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{way}: {refusal}");
    }
}

#[test]
fn a_cell_must_be_an_allowed_call_that_is_signed_for_this_shard() {
    let (act, mut shard) = (rogue::Call::act { way: 0 }, Shard::new());
    let mut tailed = cell(&SCOPE, 0, act.clone());
    tailed[319] = 1;
    let bare = Extrinsic::<RuntimeCall, Extension>::new_bare(act.clone().into()).encode();
    for (cell, cause) in [
        (tailed, Rejection::Malformed),
        (bare, Rejection::Malformed),
        (cell(&SCOPE, 0, frame_system::Call::remark { remark: vec![] }), Rejection::CallNotAllowed),
        (cell(&Scope { shard: 1, ..SCOPE }, 0, act), Rejection::BadSignature),
    ] {
        assert_eq!(shard.run(&cell), Err(cause.into()));
    }
}

#[test]
fn an_account_that_lost_its_last_provider_keeps_its_nonce() {
    let mut shard = Shard::new();
    shard.act(0, 9).unwrap();
    assert!(shard.act(0, 0).unwrap_err().to_string().contains("outdated"));
}

#[test]
fn a_panic_is_caught_and_gives_a_step_that_cannot_be_proved() {
    let (mut shard, cell) = (Shard::new(), &cell(&SCOPE, 0, rogue::Call::act { way: 99 }));
    assert_eq!(shard.run(cell), Err(Rejection::Panicked.into()));
    let producer = &Signer::owner(0);
    let step = Step::of_cell(Stepped { scope: SCOPE, producer, cell }, ROUND);
    assert_eq!(step.prove::<Machine>(&shard.1, shard.0), Err(Fault::MissingNode));
}
