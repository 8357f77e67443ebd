//! The runtime, compiled natively, with a pool and an author.

use codec::{Decode, Encode};
use frame_support::traits::OnIdle;
use free2shard_machine::payments::Genesis;
use free2shard_runtime::*;
use free2shard_testing::Signer;
use free2shard_types::*;
use free2shard_workers::{Chain, ChainBlock, Error, Result, View};
use parking_lot::Mutex;
use sp_runtime::{
    traits::Header as _,
    transaction_validity::{InvalidTransaction, TransactionSource, TransactionValidityError},
    BuildStorage, Weight,
};
use std::{
    collections::HashMap,
    sync::{
        atomic::{AtomicU32, Ordering::SeqCst},
        Arc,
    },
};

/// The genesis hash of every test chain.
pub const GENESIS: H256 = H256::repeat_byte(0x6e);
/// What each seat's owner has on the root chain, and each user there and in every shard.
pub const FUNDS: Balance = 100_000 * UNIT;

/// One of the four funded users. The last has the sudo key.
pub fn user(number: u32) -> Signer {
    Signer::new(1000 + number)
}

/// One of the three members of the council.
pub fn councillor(number: u32) -> Signer {
    Signer::new(2000 + number)
}

/// The development parameters with this many shards.
pub fn params(shards: usize) -> Params {
    let mut params = Params::development();
    params.shards.truncate(shards);
    params
}

/// The pool's verdict, as the workers get it from a node.
pub fn refusal(error: TransactionValidityError) -> Error {
    match error {
        TransactionValidityError::Invalid(cause) => {
            Refusal::from_invalid(cause).map(Error::Refused)
        }
        TransactionValidityError::Unknown(_) => None,
    }
    .unwrap_or(Error::Chain(format!("{error:?}")))
}

type Question = (H256, String, Vec<u8>);

/// A root chain whose blocks are made on demand.
pub struct TestChain {
    state: Mutex<sp_io::TestExternalities>,
    pool: Mutex<Vec<(u64, Extrinsic)>>,
    /// Tells the blocks of one fork from another's.
    forks: Mutex<u32>,
    /// The finalised block and its state, while that is not the best one.
    stalled: Mutex<Option<(ChainBlock, sp_io::TestExternalities)>>,
    /// The best block's number, which is read too often to wait for the state.
    number: AtomicU32,
    /// The runtime's answers since the state last changed, since hundreds of nodes ask the same.
    answers: Mutex<HashMap<Question, Vec<u8>>>,
}

impl TestChain {
    /// With contests that overlap, and the default roles, under which a few seats all hold every shard.
    pub fn new(seats: u32, params: Params) -> Arc<Self> {
        Self::edited(seats, params, |_| ())
    }

    /// With the genesis as `edit` leaves it.
    pub fn edited(
        seats: u32,
        params: Params,
        edit: impl FnOnce(&mut RuntimeGenesisConfig),
    ) -> Arc<Self> {
        let users: Vec<_> = (0..4).map(|number| (user(number).account(), FUNDS)).collect();
        let mut genesis = RuntimeGenesisConfig::default();
        genesis.balances.balances =
            (0..seats).map(|seat| (Signer::owner(seat), FUNDS)).chain(users.clone()).collect();
        genesis.council.members = (0..3).map(councillor).map(|it| it.account()).collect();
        genesis
            .balances
            .balances
            .extend(genesis.council.members.iter().map(|it| (it.clone(), FUNDS)));
        genesis.sudo.key = Some(user(3).account());
        genesis.shard_members.seats = (0..).map(Signer::owner).zip(Signer::keys(seats)).collect();
        genesis.state_commitments.shards = vec![Genesis { balances: users }; params.shards.len()];
        genesis.shard_config.params = Some(params);
        genesis.shard_config.overlap = Some(Overlap::development());
        edit(&mut genesis);

        let state = Mutex::new(sp_io::TestExternalities::new(genesis.build_storage().unwrap()));
        let (pool, forks, stalled, number, answers) = Default::default();
        let chain = Arc::new(Self { state, pool, forks, stalled, number, answers });
        chain.begin_block();
        chain
    }

    /// Runs something in the state of the best block, which it may change.
    pub fn with<T>(&self, read: impl FnOnce() -> T) -> T {
        let mut state = self.state.lock();
        let result = state.execute_with(read);
        self.answers.lock().clear();
        self.number.store(state.execute_with(System::block_number), SeqCst);
        result
    }

    /// A view that remembers nothing yet.
    pub fn view(self: &Arc<Self>) -> View {
        View::best(&(self.clone() as Arc<dyn Chain>))
    }

    /// The best block's number.
    pub fn now(&self) -> BlockNumber {
        self.number.load(SeqCst)
    }

    /// Gives the blocks from now on other randomness than they have under another seed.
    pub fn reseed(&self, seed: u32) {
        *self.forks.lock() = seed << 16;
    }

    /// Runs `explore`, and then abandons the blocks that it made.
    pub fn fork<T>(&self, explore: impl FnOnce() -> T) -> T {
        self.with(sp_io::storage::start_transaction);
        let result = explore();
        self.with(sp_io::storage::rollback_transaction);
        self.lose_pool();
        *self.forks.lock() += 1;
        result
    }

    /// Runs `go_on` while no later block is finalised.
    pub fn without_finality<T>(&self, go_on: impl FnOnce() -> T) -> T {
        use sp_io::storage::{get, next_key};
        let top = self.with(|| {
            let keys = std::iter::successors(next_key(&[]), |key| next_key(key));
            keys.map(|key| (key.clone(), get(&key).unwrap().into())).collect()
        });
        let state = sp_runtime::Storage { top, ..Default::default() };
        *self.stalled.lock() = Some((self.best(), state.into()));
        let result = go_on();
        *self.stalled.lock() = None;
        result
    }

    /// Makes blocks that are never finalised, and then abandons them.
    pub fn reorg<T>(&self, explore: impl FnOnce() -> T) -> T {
        self.without_finality(|| self.fork(explore))
    }

    /// The entries that wait in the pool.
    pub fn pooled_entries(&self) -> Vec<Entry> {
        let entry = |(_, it): &(u64, Extrinsic)| match &it.function {
            RuntimeCall::ShardBlocks(pallet_shard_blocks::Call::enter { entry }) => {
                Some(entry.clone())
            }
            _ => None,
        };
        self.pool.lock().iter().filter_map(entry).collect()
    }

    /// The relays that wait in the pool.
    pub fn pooled_relays(&self) -> Vec<Relay> {
        let relay = |(_, it): &(u64, Extrinsic)| match &it.function {
            RuntimeCall::ShardTransfers(pallet_shard_transfers::Call::relay { relay }) => {
                Some(relay.clone())
            }
            _ => None,
        };
        self.pool.lock().iter().filter_map(relay).collect()
    }

    /// Schedules changes, as governance would.
    pub fn change(&self, changes: &[Change]) -> sp_runtime::DispatchResult {
        let changes = Bounded::truncate_from(changes.into());
        self.with(|| ShardConfig::change_parameters(RuntimeOrigin::root(), changes))
    }

    /// Gives a shard whose log is empty a state that is too large for a genesis.
    pub fn force_final_root(&self, shard: ShardId, last: FinalRoot) {
        self.with(|| {
            pallet_state_commitments::FinalRoots::<Runtime>::insert(shard, last);
            pallet_state_commitments::GenesisStates::<Runtime>::remove(shard);
            pallet_shard_blocks::Heads::<Runtime>::mutate(shard, |head| {
                (head.steps, head.final_steps) = (last.steps, last.steps);
            });
        });
    }

    /// Drops every pooled transaction.
    pub fn lose_pool(&self) {
        self.pool.lock().clear();
    }

    /// Drops a seat's claims from the pool, as if it had never sent them.
    pub fn lose_claims(&self, seat: SeatId) {
        self.lose_claims_if(|claim| claim.seat == seat);
    }

    /// The same for any claims.
    pub fn lose_claims_if(&self, is_lost: impl Fn(&NewClaim) -> bool) {
        use pallet_state_commitments::Call::{claim, claim_range};
        self.pool.lock().retain(|(_, it)| match &it.function {
            RuntimeCall::StateCommitments(
                claim { claim: own } | claim_range { claim: RangeClaim { claim: own, .. } },
            ) => !is_lost(own),
            _ => true,
        });
    }

    /// Ends the current block and begins the next, which [`TestChain::include`] can then fill.
    pub fn begin_block(&self) {
        let (parent, fork) = (self.best(), *self.forks.lock());
        let parent_hash = if parent.number == 0 { GENESIS } else { parent.hash };
        self.with(|| {
            AllPalletsWithSystem::on_idle(parent.number, Weight::MAX);
            pallet_babe::AuthorVrfRandomness::<Runtime>::put(Some(
                tagged_hash("author", (parent.number, fork)).0,
            ));
            let zero = H256::zero();
            Executive::initialize_block(&Header::new(
                parent.number + 1,
                zero,
                zero,
                parent_hash,
                Default::default(),
            ));
        });
    }

    /// Makes blocks that take nothing from the pool.
    pub fn skip_to(&self, block: BlockNumber) {
        (self.now()..block).for_each(|_| self.begin_block());
    }

    /// Applies a transaction in the current block, as an importing node would.
    pub fn apply(
        &self,
        transaction: Extrinsic,
    ) -> std::result::Result<(), TransactionValidityError> {
        self.with(|| {
            sp_io::storage::start_transaction();
            let result = Executive::apply_extrinsic(transaction);
            match result {
                Ok(_) => sp_io::storage::commit_transaction(),
                Err(_) => sp_io::storage::rollback_transaction(),
            }
            result.map(|dispatched| dispatched.expect("what is valid also succeeds"))
        })
    }

    /// Applies a protocol message in the current block.
    pub fn include(&self, message: Message) -> Result<()> {
        self.apply(transaction(message, 0)).map_err(refusal)
    }

    /// The pool's verdict: the transaction's priority, or why it is invalid in the next block.
    pub fn validate(
        &self,
        transaction: Extrinsic,
    ) -> std::result::Result<u64, TransactionValidityError> {
        let hash = self.best().hash;
        self.state.lock().execute_with(|| {
            sp_io::storage::start_transaction();
            let verdict =
                Executive::validate_transaction(TransactionSource::External, transaction, hash);
            sp_io::storage::rollback_transaction();
            verdict.map(|valid| valid.priority)
        })
    }

    /// Makes a block, in which `first` acts before the pool is taken by priority.
    pub fn author(&self, first: impl FnOnce()) {
        self.author_unchecked(first);
        self.check_invariants();
    }

    /// The same, without checking the invariants.
    pub fn author_unchecked(&self, first: impl FnOnce()) {
        self.begin_block();
        first();
        let mut pool = std::mem::take(&mut *self.pool.lock());
        pool.sort_by_key(|(priority, _)| std::cmp::Reverse(*priority));
        pool.retain(|(_, it)| {
            self.apply(it.clone()) == Err(InvalidTransaction::ExhaustsResources.into())
        });
        *self.pool.lock() = pool;
    }

    /// Panics unless every pallet's invariants hold, and the funds add up.
    pub fn check_invariants(&self) {
        self.with(|| {
            ShardConfig::do_try_state().unwrap();
            ShardMembers::do_try_state().unwrap();
            ShardBlocks::do_try_state().unwrap();
            Availability::do_try_state().unwrap();
            StateCommitments::do_try_state().unwrap();
            DsaOracle::do_try_state().unwrap();
            SeatAttendance::do_try_state().unwrap();
            SeatPay::do_try_state().unwrap();
            ShardTransfers::do_try_state().unwrap();
            ChainAdmin::do_try_state().unwrap();
            SeatAuthorities::do_try_state().unwrap();
            let accounts = frame_system::Account::<Runtime>::iter_values();
            assert_eq!(
                accounts.map(|it| it.data.free + it.data.reserved).sum::<Balance>(),
                Balances::total_issuance()
            );
        });
    }

    /// On the root chain, without what is held as bonds.
    pub fn free_balance(&self, account: &AccountId) -> Balance {
        self.with(|| Balances::free_balance(account))
    }

    /// A root-chain transaction of a user, with its next nonce.
    pub fn signed(&self, from: &Signer, call: impl Into<RuntimeCall>) -> Extrinsic {
        let (call, account) = (call.into(), from.account());
        self.with(|| {
            let extension = extension(System::account_nonce(&account));
            let payload =
                sp_runtime::generic::SignedPayload::new(call.clone(), extension.clone()).unwrap();
            let signature = payload.using_encoded(|bytes| from.sign_bytes(bytes));
            Extrinsic::new_signed(call, account.into(), signature.into(), extension)
        })
    }
}

impl Chain for TestChain {
    fn genesis(&self) -> H256 {
        GENESIS
    }

    fn best(&self) -> ChainBlock {
        let number = self.now();
        ChainBlock { number, hash: tagged_hash("block", (number, *self.forks.lock())) }
    }

    /// Unless finality is stalled, the best block stands in for the finalised one.
    fn finalised(&self) -> ChainBlock {
        let stalled = self.stalled.lock().as_ref().map(|(block, _)| *block);
        stalled.unwrap_or_else(|| self.best())
    }

    fn call(&self, at: H256, method: &str, arguments: &[u8]) -> Result<Vec<u8>> {
        let question = (at, method.into(), arguments.into());
        if let Some(known) = self.answers.lock().get(&question) {
            return Ok(known.clone());
        }
        let (mut stalled, mut best) = (self.stalled.lock(), self.state.lock());
        let state = stalled.as_mut().filter(|(block, _)| block.hash == at);
        let state = state.map_or(&mut *best, |(_, state)| state);
        let answer = state.execute_with(|| call_natively(method, arguments));
        let answer = answer.ok_or(Error::Chain(format!("no API {method}")))?;
        self.answers.lock().insert(question, answer.clone());
        Ok(answer)
    }

    fn submit(&self, _: H256, mut transaction: &[u8]) -> Result<()> {
        let transaction = Extrinsic::decode(&mut transaction).unwrap();
        let priority = self.validate(transaction.clone()).map_err(refusal)?;
        self.pool.lock().push((priority, transaction));
        Ok(())
    }
}
