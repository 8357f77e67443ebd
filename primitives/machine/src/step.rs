//! Executing one step of a log.

use crate::{
    mail,
    trie::{NodeMap, Path, Trie},
    Effects, Fault, Flat, Halt, Scope, ShardMachine, Source, State, Writes,
};
use alloc::vec::Vec;
use free2shard_types::{AccountId, Content, Delivered, Delivery, RoundIndex, ShardId, H256};

/// Whether a cell was applied, or why it was a no-op.
pub type Outcome<M> = Result<(), Halt<<M as ShardMachine>::Rejection>>;

/// What a step has done, or why it was a no-op.
pub type Done<M> = Result<Effects, Halt<<M as ShardMachine>::Rejection>>;

/// One cell in its place.
#[derive(Clone, Copy)]
pub struct Stepped<'a> {
    /// The chain, shard and machine version.
    pub scope: Scope,
    /// The producer of its block.
    pub producer: &'a AccountId,
    /// Its bytes.
    pub cell: &'a [u8],
}

/// What one step executes, in round zero. A [`Step`] has a clock, and can be a letter.
#[derive(Clone, Copy)]
pub enum Input<'a> {
    /// A cell of a block.
    Cell(Stepped<'a>),
    /// Something that the root chain delivers.
    Delivery(Scope, &'a Delivery),
}

impl<'a> From<Stepped<'a>> for Input<'a> {
    fn from(cell: Stepped<'a>) -> Self {
        Self::Cell(cell)
    }
}

#[derive(Clone)]
enum Action<'a> {
    Cell(&'a AccountId, &'a [u8]),
    Delivered(Delivered),
}

/// One step of a shard's log, with all that its result depends on beside the state.
#[derive(Clone)]
pub struct Step<'a> {
    scope: Scope,
    round: RoundIndex,
    action: Action<'a>,
}

impl<'a> From<Input<'a>> for Step<'a> {
    fn from(input: Input<'a>) -> Self {
        match input {
            Input::Cell(cell) => Self::of_cell(cell, 0),
            Input::Delivery(scope, it) => Self::delivering(scope, Delivered::Funds(it.clone())),
        }
    }
}

impl<'a> Step<'a> {
    /// A cell of a block that won in `round`.
    pub fn of_cell(Stepped { scope, producer, cell }: Stepped<'a>, round: RoundIndex) -> Self {
        Self { scope, round, action: Action::Cell(producer, cell) }
    }

    /// Something that the root chain delivers.
    pub fn delivering(scope: Scope, delivered: Delivered) -> Self {
        let round = if let Delivered::Letter(letter) = &delivered { letter.round } else { 0 };
        Self { scope, round, action: Action::Delivered(delivered) }
    }

    /// The step at `place` in a log item of a chain's shard. Only a block's step uses `cell`.
    pub fn of_item(
        (genesis, shard): (H256, ShardId),
        content: &'a Content,
        place: u64,
        cell: &'a [u8],
    ) -> Option<Self> {
        let scope = Scope { genesis, shard, version: content.machine_version().unwrap_or(0) };
        Some(match content {
            Content::Block(block) => {
                Self::of_cell(Stepped { scope, producer: &block.producer, cell }, block.round)
            }
            Content::Delivered { .. } => Self::delivering(scope, content.delivered(place)?),
            Content::Voided => Self::delivering(scope, Delivered::Nothing),
        })
    }

    /// What it does to a state.
    pub fn run<M: ShardMachine>(&self, source: &mut dyn Source) -> Done<M> {
        self.run_with::<M>(source, M::check)
    }

    /// The same for a step that is known to be authentic, so that no signature is checked twice.
    pub fn replay<M: ShardMachine>(&self, source: &mut dyn Source) -> Done<M> {
        self.run_with::<M>(source, M::decode)
    }

    fn run_with<M: ShardMachine>(
        &self,
        source: &mut dyn Source,
        check: impl FnOnce(&Scope, &[u8]) -> Result<M::Transaction, M::Rejection>,
    ) -> Done<M> {
        let (scope, at) = (&self.scope, (self.scope, self.round));
        match &self.action {
            Action::Cell(producer, cell) => {
                execute::<M>(&check(scope, cell).map_err(Halt::Rejected)?, producer, at, source)
            }
            Action::Delivered(delivered) => effects::<M>(source, at, |state| match delivered {
                Delivered::Funds(delivery) => M::deliver(scope, delivery, state),
                Delivered::Letter(letter) => M::receive(letter, state),
                Delivered::LetterRelayed(number) => Ok(mail::clear(state, *number)?),
                _ => Ok(()),
            }),
        }
    }

    /// Moves `trie` past it. Fails if `trie` lacks a node, or the machine has panicked.
    pub fn take<M: ShardMachine>(&self, trie: &mut Trie) -> Result<Outcome<M>, Fault> {
        match self.run::<M>(trie) {
            Ok(effects) => trie.write(&effects.writes).map(Ok),
            Err(halt) if has_no_result::<M>(&halt) => Err(Fault::MissingNode),
            Err(no_op) => Ok(Err(no_op)),
        }
    }
}

/// Whether the runtime could give a step no result. On a whole state, that means a panic.
pub fn has_no_result<M: ShardMachine>(halt: &Halt<M::Rejection>) -> bool {
    match halt {
        Halt::Rejected(cause) => M::is_panic(cause),
        Halt::Fault(fault) => *fault == Fault::MissingNode,
    }
}

/// The most nodes in a witness of `M`.
pub const fn witness_nodes<M: ShardMachine>() -> u32 {
    M::WITNESS_NODES
}

/// A shard's initial root and the nodes under it.
pub fn genesis<M: ShardMachine>(
    genesis: &M::Genesis,
) -> Result<(H256, NodeMap), Halt<M::Rejection>> {
    let mut empty = |_: &Path| Ok(None);
    let mut state = State::new(&mut empty, u32::MAX);
    M::genesis(genesis, &mut state)?;
    let mut trie = Trie::new(&(), crate::trie::empty_root());
    trie.write(&state.into_writes())?;
    Ok((trie.root(), trie.into_added()))
}

/// What `run` would do to a state, within the limits of one step.
fn effects<M: ShardMachine>(
    source: &mut dyn Source,
    at: (Scope, RoundIndex),
    run: impl FnOnce(&mut State) -> Outcome<M>,
) -> Done<M> {
    let mut state = State::for_step(source, at, (M::MAX_KEYS, M::WITNESS_NODES));
    let outcome = run(&mut state);
    state.finish(outcome)
}

/// What a checked transaction would do to a state, in a scope and a round.
pub fn execute<M: ShardMachine>(
    transaction: &M::Transaction,
    producer: &AccountId,
    at: (Scope, RoundIndex),
    source: &mut dyn Source,
) -> Done<M> {
    effects::<M>(source, at, |state| M::apply(transaction, producer, state))
}

type Read = Result<Option<Vec<u8>>, Fault>;

/// The writes of [`execute`], for a machine that looks at neither its scope nor its clock.
pub fn apply<M: ShardMachine>(
    transaction: &M::Transaction,
    producer: &AccountId,
    read: impl FnMut(&Path) -> Read,
) -> Result<Writes, Halt<M::Rejection>> {
    let scope = Scope { genesis: H256::zero(), shard: 0, version: M::VERSION };
    Ok(execute::<M>(transaction, producer, (scope, 0), &mut Flat(read))?.writes)
}

/// What a delivery would write to the state that `read` reads.
pub fn deliver<M: ShardMachine>(
    scope: &Scope,
    delivery: &Delivery,
    read: impl FnMut(&Path) -> Read,
) -> Result<Writes, Halt<M::Rejection>> {
    Ok(Step::from(Input::Delivery(*scope, delivery)).run::<M>(&mut Flat(read))?.writes)
}

/// [`Step::take`], in round zero.
pub fn step<'a, M: ShardMachine>(
    trie: &mut Trie,
    input: impl Into<Input<'a>>,
) -> Result<Outcome<M>, Fault> {
    Step::from(input.into()).take::<M>(trie)
}
