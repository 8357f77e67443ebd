//! The rules that concern single steps.

use crate::{chain::GENESIS, NextCell};
use free2shard_machine::{
    has_no_result, mail,
    trie::{Nodes, Path, NODES_PER_KEY},
    Scope, ShardMachine, State, Step, Stepped,
};
use free2shard_state::{Overlay, Tree};
use free2shard_testing::{deep_state, fitting_depth, keys_of, Signer, WorstCase};
use free2shard_types::{limits::MAX_PAYLOAD_BYTES, *};
use rand::{rngs::StdRng, seq::SliceRandom, Rng};
use std::panic::{catch_unwind, AssertUnwindSafe};

const STEPS: u32 = 600;

/// The arguments of `StepsApi::check_step`.
pub type Proved = (ShardId, (Content, u64, Vec<u8>), H256, Witness);
pub type Checker<'a> = dyn FnMut(&Proved) -> Option<H256> + 'a;
/// The rule that is broken, and by what.
pub type Breach = String;

pub fn scope<M: ShardMachine>() -> Scope {
    Scope { genesis: GENESIS, shard: 0, version: M::VERSION }
}

fn need(holds: bool, rule: &str, cell: &[u8]) -> Result<(), Breach> {
    let cell = || sp_core::bytes::to_hex(cell, false);
    holds.then_some(()).ok_or_else(|| format!("{rule}; the cell is {}", cell()))
}

fn block<M: ShardMachine>(round: RoundIndex) -> Content {
    let pointer = Pointer { shard: 0, commitment: H256::zero(), length: M::CELL_BYTES };
    let (layout, producer) = (Params::development().layout(16), Signer::owner(round % 3));
    let machine_version = M::VERSION;
    Content::Block(LoggedBlock { round, pointer, layout, machine_version, seat: 0, producer })
}

/// The root after a step, by the runtime's check of the witness that a defender would give.
fn checked<M: ShardMachine>(
    (nodes, before): (&dyn Nodes, H256),
    (content, cell): (&Content, &[u8]),
    checker: &mut Checker,
) -> Result<H256, Breach> {
    let step = Step::of_item((GENESIS, 0), content, 0, cell).expect("it has a first step");
    let after = step
        .prove::<M>(nodes, before)
        .ok()
        .and_then(|witness| checker(&(0, (content.clone(), 0, cell.into()), before, witness)));
    need(after.is_some(), "the runtime must accept the witness of every step", cell)?;
    Ok(after.unwrap_or_default())
}

/// The state after a step as a node executes it, if it applies.
fn applied<M: ShardMachine>(
    state: &Tree,
    home: (H256, ShardId),
    (content, cell): (&Content, &[u8]),
) -> Result<Option<Tree>, Breach> {
    let step = Step::of_item(home, content, 0, cell).expect("it has a first step");
    let mut after = Overlay::new(state.clone());
    let done = catch_unwind(AssertUnwindSafe(|| step.run::<M>(&mut after))).ok();
    let done = done.filter(|done| !done.as_ref().is_err_and(has_no_result::<M>));
    need(done.is_some(), "no bytes may make it panic", cell)?;
    Ok(done.and_then(Result::ok).map(|effects| {
        after.extend(effects.writes);
        after.into_tree()
    }))
}

/// One that the machine has posted, or else arbitrary bytes.
fn letter<M: ShardMachine>(state: &Tree, round: RoundIndex, rng: &mut StdRng) -> Content {
    let (number, length) = (rng.gen_range(0..8), rng.gen_range(0..=MAX_PAYLOAD_BYTES));
    let posted = state.read(|it| mail::posted(it, number)).ok().flatten().filter(|_| rng.gen());
    let arbitrary = || Bounded::truncate_from((0..length).map(|_| rng.gen()).collect());
    let payload = posted.map_or_else(arbitrary, |it| it.letter.payload);
    let letter = Incoming { from: 1, number, is_returned: rng.gen_ratio(1, 4), round, payload };
    let (machine_version, deliveries) = (M::VERSION | MAIL_FLAG, Incoming::pack(&[letter]));
    Content::Delivered { machine_version, deliveries }
}

fn hold_batches<M: ShardMachine>(cells: &[Vec<u8>]) -> Result<(), Breach> {
    let scope = &scope::<M>();
    cells.windows(2).try_for_each(|pair| {
        let both: Vec<_> = pair.iter().filter_map(|cell| M::decode(scope, cell).ok()).collect();
        let singly = both.iter().all(|it| M::authenticate(scope, it).is_ok());
        let at_once = M::authenticate_all(scope, &both.iter().collect::<Vec<_>>());
        need(singly == at_once, "`authenticate_all` must agree with `authenticate`", &pair[1])
    })
}

pub fn hold_steps<M: ShardMachine>(
    genesis: &M::Genesis,
    (next_cell, rng): (&mut impl NextCell, &mut StdRng),
    checker: &mut Checker,
) -> Result<(), Breach> {
    let (mut empty, mut state) = (|_: &Path| Ok(None), Tree::default());
    let mut first = State::new(&mut empty, u32::MAX);
    M::genesis(genesis, &mut first).map_err(|cause| format!("its genesis is refused: {cause}"))?;
    state.write(&first.into_writes());

    let (mut tried, mut earlier) = (Vec::new(), Vec::<Vec<u8>>::new());
    for round in 0..STEPS {
        let (mut content, kind) = (block::<M>(round / 4), rng.gen_range(0..10));
        let mut cell = state.read(|state| next_cell(&scope::<M>(), state, rng));
        need(cell.len() == M::CELL_BYTES as usize, "a cell must have `CELL_BYTES`", &cell)?;
        let used = cell.iter().rposition(|byte| *byte != 0).unwrap_or(0);
        match kind {
            0 | 1 => cell[rng.gen_range(0..=used)] ^= rng.gen_range(1..=u8::MAX),
            2 => rng.fill(&mut cell[..]),
            3 => content = letter::<M>(&state, round / 4, rng),
            _ => (),
        }
        let (step, home) = ((&content, &cell[..]), (GENESIS, 0));
        let after = applied::<M>(&state, home, step)?;
        let root = checked::<M>((&state.nodes(), state.root()), step, checker)?;
        let own = after.as_ref().unwrap_or(&state).root();
        need(own == root, "the node and the runtime must reach the same root", &cell)?;

        if let (Some(after), Content::Block(_)) = (&after, &content) {
            for elsewhere in [(GENESIS, 1), (H256::zero(), 0)] {
                let is_refused = applied::<M>(&state, elsewhere, step)?.is_none();
                need(is_refused, "a cell must be valid in one shard of one chain only", &cell)?;
            }
            for again in [&cell].into_iter().chain(earlier.choose(rng)) {
                let is_refused = applied::<M>(after, home, (&content, again))?.is_none();
                need(is_refused, "a second run of a cell must be rejected", again)?;
            }
            earlier.push(cell.clone());
        }
        state = after.unwrap_or(state);
        tried.push(cell);
    }
    if earlier.len() < STEPS as usize / 4 {
        return Err(format!("only {} of {STEPS} cells applied, which shows little", earlier.len()));
    }
    hold_batches::<M>(&tried)
}

pub fn hold_worst_case<M: WorstCase>(checker: &mut Checker) -> Result<(), Breach> {
    let (scope, content) = (scope::<M>(), block::<M>(0));
    let (genesis, cell) = M::worst_case(&scope);
    let input = Stepped { scope, producer: &Signer::owner(0), cell: &cell };
    let keys = catch_unwind(AssertUnwindSafe(|| keys_of::<M>(&genesis, input)));
    need(keys.is_ok(), "the worst case must apply", &cell)?;
    let keys = keys.unwrap_or(0);
    let fills = keys * NODES_PER_KEY >= M::WITNESS_NODES;
    need(fills, "the worst case must use enough keys to fill a witness", &cell)?;

    // At the limit it applies. Past that it may not, and the witness must still show what it does.
    let fitting = fitting_depth::<M>(keys) as usize;
    for depth in [fitting, usize::MAX] {
        let (before, nodes) = deep_state::<M>(&genesis, input, depth);
        let after = checked::<M>((&nodes, before), (&content, &cell), checker)?;
        need(
            depth > fitting || after != before,
            "the worst case must apply at its deepest",
            &cell,
        )?;
    }
    Ok(())
}
