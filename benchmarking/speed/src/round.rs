//! The Wasm runtime importing the blocks of one full round, beside a VRF check per entry and a
//! signature check per vote in the same Wasm. The blocks are authored by the native runtime, and
//! the state is in memory, behind the trie cache that a node has.

use crate::{beside_this_binary, case, seconds, Cases};
use codec::{Compact, Decode, Encode};
use free2shard_runtime::*;
use free2shard_testing::Signer;
use free2shard_types::{traits::Clock, *};
use rayon::prelude::*;
use sc_executor::WasmExecutor;
use sp_consensus_babe::digests::{CompatibleDigestItem, PreDigest, SecondaryPlainPreDigest};
use sp_core::traits::{CallContext, CodeExecutor, Externalities, RuntimeCode, WrappedRuntimeCode};
use sp_io::{SubstrateHostFunctions, TestExternalities};
use sp_runtime::{traits::Header as _, BuildStorage, Digest, DigestItem};
use sp_state_machine::{Ext, OverlayedChanges, TrieBackendBuilder};
use sp_trie::cache::{CacheSize, SharedTrieCache};

const GENESIS: H256 = H256::repeat_byte(1);
/// The first round in which an earlier one is drawn, voted on and logged, and shards are claimed.
const MEASURED: RoundIndex = 3;
const RUNS: usize = 5;

/// How a seat makes its entry.
pub type Enter = fn(&Signer, H256, &Round, Pointer) -> Entry;

/// A production chain in which every seat enters and votes in every round.
struct Author {
    state: TestExternalities,
    signers: Vec<Signer>,
    enter: Enter,
    params: Params,
    parent: (H256, BlockNumber),
    waiting: Vec<Message>,
}

impl Author {
    fn new(members: u32, shards: usize, enter: Enter) -> Self {
        let mut params = Params::production();
        params.shards.truncate(shards);
        let signers: Vec<_> = (0..members).map(Signer::new).collect();
        let (alice, mut genesis) =
            (sp_keyring::Sr25519Keyring::Alice, RuntimeGenesisConfig::default());
        let keys = SessionKeys {
            babe: alice.public().into(),
            grandpa: sp_keyring::Ed25519Keyring::Alice.public().into(),
        };
        genesis.session.keys = vec![(Signer::owner(0), Signer::owner(0), keys)];
        genesis.balances.balances =
            (0..members).map(|seat| (Signer::owner(seat), 100_000 * UNIT)).collect();
        genesis.shard_members.seats =
            (0..).map(Signer::owner).zip(signers.iter().map(Signer::key)).collect();
        genesis.shard_config.params = Some(params.clone());
        let state = genesis.build_storage().expect("a valid genesis").into();
        Self { state, signers, enter, params, parent: (GENESIS, 0), waiting: Vec::new() }
    }

    /// What the best block newly calls for.
    fn messages(&mut self) -> Vec<Message> {
        let (signers, params, now) = (&self.signers, &self.params, self.parent.1);
        let read = || {
            let round = ShardConfig::round();
            let drawn =
                (0..round.index).filter_map(ShardBlocks::round).find(|it| it.draw_at == now);
            let contest = |shard: ShardId| {
                Option::<Contest>::decode(
                    &mut &call_natively("RootsApi_contest", &shard.encode())?[..],
                )
                .ok()?
            };
            let contests: Vec<_> =
                params.shard_ids().filter_map(|it| Some((it, contest(it)?))).collect();
            (round, drawn, contests, ShardConfig::current_epoch().expect("an epoch"))
        };
        let (round, drawn, contests, epoch) = self.state.execute_with(read);

        let (mut messages, enter) = (Vec::new(), self.enter);
        if round.start == now {
            messages.par_extend(signers.par_iter().enumerate().map(|(seat, signer)| {
                let (shard, length) =
                    ((seat % params.shards.len()) as ShardId, params.max_block_bytes / 192 * 192);
                Message::Entry(enter(
                    signer,
                    GENESIS,
                    &round,
                    Pointer { shard, commitment: GENESIS, length },
                ))
            }));
        }
        if let Some((round, ballot)) = drawn.and_then(|it| Some((it.round.index, it.ballot()?))) {
            let vote =
                Vote { round, ballot: ballot.id, held: (0..ballot.pointers.into()).collect() };
            messages.par_extend(
                signers.par_iter().map(|it| Message::Vote(it.sign(GENESIS, vote.clone()))),
            );
        }
        if (round.start, round.index) == (now, MEASURED) {
            let threshold =
                Perbill::from_rational(u32::from(params.leaders_per_shard), signers.len() as u32);
            messages.par_extend(contests.par_iter().filter_map(|(shard, contest)| {
                let split = Split::truncate_from(vec![
                    Child { root: GENESIS, digest: GENESIS };
                    contest.arity.into()
                ]);
                let mut claims = signers
                    .iter()
                    .map(|it| it.claim(GENESIS, &epoch, *shard, contest, split.clone()));
                claims
                    .find(|claim| free2shard_lottery::is_under(&claim.ticket, threshold))
                    .map(Message::Claim)
            }));
        }
        messages
    }

    /// Makes the next block, with a share of the waiting messages that meets every deadline.
    fn block(&mut self) -> (Block, Vec<Message>) {
        let new = self.messages();
        self.waiting.extend(new);
        let most = self.signers.len() / 10 + self.params.shards.len() / 10;
        let messages: Vec<_> = self.waiting.drain(..self.waiting.len().min(most)).collect();

        let number = self.parent.1 + 1;
        let slot = SecondaryPlainPreDigest { authority_index: 0, slot: u64::from(number).into() };
        let digest =
            Digest { logs: vec![DigestItem::babe_pre_digest(PreDigest::SecondaryPlain(slot))] };
        let time =
            (2u8, 0u8, Compact(u64::from(number) * configs::consensus::SLOT_MILLIS)).encode();
        let time = Extrinsic::new_bare(Decode::decode(&mut &time[..]).expect("`timestamp.set`"));
        let all: Vec<_> = [time]
            .into_iter()
            .chain(messages.iter().map(|it| transaction(it.clone(), 0)))
            .collect();
        let header = self.state.execute_with(|| {
            Executive::initialize_block(&Header::new(
                number,
                H256::zero(),
                H256::zero(),
                self.parent.0,
                digest,
            ));
            for it in &all {
                Executive::apply_extrinsic(it.clone()).expect("valid").expect("it succeeds");
            }
            Executive::finalize_block()
        });
        self.state.commit_all().expect("no open transaction");
        self.parent = (header.hash(), number);
        (Block { header, extrinsics: all }, messages)
    }
}

/// The seconds of the import, and of the cryptography alone.
pub fn run(members: u32, shards: usize, enter: Enter) -> [f64; 2] {
    let mut author = Author::new(members, shards, enter);
    let length = u32::from(author.params.round_blocks);
    (0..MEASURED * length).for_each(|_| drop(author.block()));
    let round = author.state.execute_with(ShardConfig::round);
    let (start, version) = (author.state.backend.clone(), author.state.state_version);
    let (blocks, messages): (Vec<_>, Vec<_>) = (0..length).map(|_| author.block()).unzip();

    let (key, mut entries, mut votes, mut claims) =
        (|seat: SeatId| author.signers[seat as usize].key(), vec![], vec![], 0);
    for message in messages.concat() {
        match message {
            Message::Entry(Entry { seat, pointer, .. }) => {
                let proved = author.signers[seat as usize].entry(GENESIS, &round, pointer);
                entries.push((key(seat), proved))
            }
            Message::Vote(vote) => votes.push((key(vote.seat), vote)),
            _ => claims += 1,
        }
    }
    assert!(
        [entries.len(), votes.len()] == [members as usize; 2] && claims > shards / 2,
        "a full round"
    );
    // A claim's proof costs what an entry's does.
    entries.extend_from_within(..claims);
    let checks = (round, &entries, &votes).encode();

    let path = beside_this_binary("wbuild/free2shard-runtime/benchmarks.compact.compressed.wasm");
    let wasm =
        WrappedRuntimeCode(std::fs::read(path).expect("`scripts/bench` has built it").into());
    let code = RuntimeCode { code_fetcher: &wasm, heap_pages: None, hash: vec![1] };
    let executor = WasmExecutor::<SubstrateHostFunctions>::builder()
        .with_allow_missing_host_functions(true)
        .build();
    let call = |ext: &mut dyn Externalities, method: &str, input: &[u8]| {
        executor.call(ext, &code, method, input, CallContext::Offchain).0.expect("no trap")
    };

    let blocks: Vec<_> = blocks.iter().map(Encode::encode).collect();
    let count = (entries.len() + votes.len()) as u32;
    let once = |_| {
        let (mut state, cache) =
            (start.clone(), SharedTrieCache::new(CacheSize::unlimited(), None));
        let baseline = seconds(|| {
            let mut overlay = OverlayedChanges::default();
            let passed =
                call(&mut Ext::new(&mut overlay, &state, None), "BaselineApi_check", &checks);
            assert_eq!(passed, count.encode());
        });
        let import = |block: &Vec<u8>| {
            let mut overlay = OverlayedChanges::default();
            let cached =
                TrieBackendBuilder::wrap(&state).with_cache(cache.local_cache_trusted()).build();
            call(&mut Ext::new(&mut overlay, &cached, None), "Core_execute_block", block);
            let changes =
                overlay.drain_storage_changes(&cached, version).expect("no open transaction");
            drop(cached);
            state.apply_transaction(changes.transaction_storage_root, changes.transaction);
        };
        [seconds(|| blocks.iter().for_each(import)), baseline]
    };
    // The first run compiles the Wasm.
    let mut runs: Vec<_> = (0..=RUNS).map(once).collect::<Vec<_>>().split_off(1);
    runs.sort_by(|a, b| (a[1] / a[0]).total_cmp(&(b[1] / b[0])));
    runs[RUNS / 2]
}

pub fn cases() -> Cases {
    let measure = |(name, enter): (&str, Enter)| {
        let [ours, baseline] = run(1000, 100, enter);
        (name.into(), case(1.0 / ours, 1.0 / baseline, "rounds/s"))
    };
    let kinds: [(_, Enter); 2] = [
        ("N=1000, K=100", Signer::signed_entry),
        ("N=1000, K=100, every ticket proved", Signer::entry),
    ];
    kinds.into_iter().map(measure).collect()
}
