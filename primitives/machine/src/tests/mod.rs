mod costs;
mod expiry;
mod fast;
mod outbox;
mod payments;
mod signatures;
mod trace;
mod witness;

use crate::{
    payments::{
        Account, FastTransfer, Fill, Genesis, Order, Outbound, Payments, Rejection, Signature,
        Transfer,
    },
    trie::{NodeMap, Path, Trie},
    *,
};
use free2shard_types::{Balance, Destination};
use sp_core::{sr25519, Pair};

const SCOPE: Scope = Scope { genesis: H256::repeat_byte(7), shard: 1, version: 1 };
const MARKET: Scope = Scope { version: 3, ..SCOPE };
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

/// The cell of an order of user 1, in any of its four forms.
fn cell_of(order: Order, last_round: Option<RoundIndex>, is_wrapped: bool) -> Vec<u8> {
    let sign = |hash: H256| {
        let wrapped = [&b"<Bytes>"[..], &hash.0[..], &b"</Bytes>"[..]].concat();
        Signature::Sr25519(pair(1).sign(if is_wrapped { &wrapped[..] } else { &hash.0[..] }))
    };
    let Some(last_round) = last_round else {
        let signature = sign(order.signing_hash(&SCOPE));
        let into_cell = if is_wrapped { Order::into_wrapped_cell } else { Order::into_cell };
        return into_cell(order, signature);
    };
    let order = order.until(last_round);
    let signature = sign(order.signing_hash(&SCOPE));
    match is_wrapped {
        true => order.into_wrapped_cell(signature),
        false => order.into_cell(signature),
    }
}

/// An order of each kind with a transfer's terms. The last is a fill, which has no fee.
fn every_kind(transfer: Transfer) -> [Order; 5] {
    let Transfer { from: underwriter, to, amount, nonce, .. } = transfer.clone();
    let out = |destination| Order::Outbound(Outbound { transfer: transfer.clone(), destination });
    [
        Order::Transfer(transfer.clone()),
        out(Destination::Root),
        out(Destination::Shard(3)),
        Order::Fast(FastTransfer { transfer: transfer.clone(), to_shard: 3, fast_fee: 7 }),
        Order::Fill(Fill { underwriter, to, amount, nonce, source: 4, number: u64::MAX }),
    ]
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

    /// Takes a step as a node does, checks that its witness gives the same root, and returns what
    /// it burnt.
    fn prove_and_take(&mut self, step: Step) -> Result<Balance, Halt<Rejection>> {
        let before = self.root;
        let witness = step.prove::<Payments>(&self.nodes, before).unwrap();
        let done = step.run::<Payments>(&mut Trie::new(&self.nodes, before));
        assert_eq!(self.take::<Payments>(step.clone()).err().as_ref(), done.as_ref().err());
        assert_eq!(step.verify::<Payments>(before, &witness), Ok(self.root));
        assert_eq!(done.is_err(), self.root == before);
        done.map(|effects| effects.burnt)
    }

    /// The same for a cell, in a version and a round.
    fn run_in(
        &mut self,
        (version, round): (u16, RoundIndex),
        cell: &[u8],
    ) -> Result<Balance, Halt<Rejection>> {
        let scope = Scope { version, ..SCOPE };
        self.prove_and_take(Step::of_cell(Stepped { scope, ..input(cell) }, round))
    }

    fn account(&self, id: &AccountId) -> Account {
        let mut trie = Trie::new(&self.nodes, self.root);
        Account::load(&mut State::new(&mut |path: &Path| trie.get(path), 1), id).unwrap()
    }
}
