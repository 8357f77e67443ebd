mod fast;
mod outbox;
mod payments;
mod signatures;
mod trace;
mod witness;

use crate::{
    payments::{Account, Genesis, Payments, Signature, Transfer},
    trie::{NodeMap, Path, Trie},
    *,
};
use free2shard_types::Balance;
use sp_core::{sr25519, Pair};

const SCOPE: Scope = Scope { genesis: H256::repeat_byte(7), shard: 1, version: 1 };
const PRODUCER: AccountId = AccountId::new([0xaa; 32]);

fn pair(user: u8) -> sr25519::Pair {
    sr25519::Pair::from_seed(&[user; 32])
}

fn id(user: u8) -> AccountId {
    pair(user).public().into()
}

fn input(cell: &[u8]) -> Stepped<'_> {
    Stepped { scope: SCOPE, producer: &PRODUCER, cell }
}

fn cell_in(scope: Scope, from: u8, to: u8, amount: Balance, nonce: u64) -> Vec<u8> {
    let transfer = Transfer { from: id(from), to: id(to), amount, fee: 2, nonce };
    let signature = pair(from).sign(&transfer.signing_hash(&scope).0);
    transfer.into_cell(Signature::Sr25519(signature))
}

fn cell(from: u8, to: u8, amount: Balance, nonce: u64) -> Vec<u8> {
    cell_in(SCOPE, from, to, amount, nonce)
}

/// A shard's state, with all its nodes.
struct Shard {
    root: H256,
    nodes: NodeMap,
}

impl Shard {
    fn with(balances: impl IntoIterator<Item = (AccountId, Balance)>) -> Self {
        let balances = balances.into_iter().collect();
        let (root, nodes) = genesis::<Payments>(&Genesis { balances }).unwrap();
        Self { root, nodes }
    }

    fn run<M: ShardMachine>(&mut self, cell: &[u8]) -> Outcome<M> {
        self.take::<M>(Step::of_cell(input(cell), 0))
    }

    fn take<M: ShardMachine>(&mut self, step: Step) -> Outcome<M> {
        let mut trie = Trie::new(&self.nodes, self.root);
        let outcome = step.take::<M>(&mut trie).unwrap();
        self.root = trie.root();
        let added = trie.into_added();
        self.nodes.extend(added);
        outcome
    }

    fn account(&self, id: &AccountId) -> Account {
        let mut trie = Trie::new(&self.nodes, self.root);
        Account::load(&mut State::new(&mut |path: &Path| trie.get(path), 1), id).unwrap()
    }
}
