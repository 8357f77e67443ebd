//! The spot check: a few of an offer's cells, run against the state that its holder has signed.
//! Both sides set the clock to the round that the offer is for.

use crate::{
    calls::{Backing, SAMPLES},
    pool::NOBODY,
};
use free2shard_machine::{
    execute,
    trie::{NodeMap, Nodes, Path, Trie},
    Fault, Flat, Scope, ShardMachine, Writes,
};
use free2shard_state::Tree;
use free2shard_types::{Bounded, RoundIndex, H256};
use parking_lot::Mutex;
use rand::seq::SliceRandom;
use sp_core::{Blake2Hasher, Hasher};
use std::collections::HashSet;

type Read = Result<Option<Vec<u8>>, Fault>;

/// How many of the first of these apply, one after another, to the state that `read` reads.
pub fn applying<M: ShardMachine>(
    at: (Scope, RoundIndex),
    run: impl Iterator<Item = Option<M::Transaction>>,
    mut read: impl FnMut(&Path) -> Read,
) -> usize {
    let mut written = Writes::new();
    let applies = |transaction: Option<M::Transaction>| {
        let read = |path: &Path| written.get(path).cloned().map_or_else(|| read(path), Ok);
        let effects = execute::<M>(&transaction?, &NOBODY, at, &mut Flat(read)).ok()?;
        written.extend(effects.writes);
        Some(())
    };
    run.map_while(applies).count()
}

/// Notes every node that is read through it.
struct Recording<N>(N, Mutex<NodeMap>);

impl<N: Nodes> Nodes for Recording<N> {
    fn node(&self, hash: &H256) -> Option<Vec<u8>> {
        self.0.node(hash).inspect(|node| _ = self.1.lock().insert(*hash, node.clone()))
    }
}

/// Backs the last cell of each of some runs.
pub fn back<M: ShardMachine>(
    at @ (scope, _): &(Scope, RoundIndex),
    state: &Tree,
    runs: &[&[Vec<u8>]],
) -> Backing {
    let nodes = Recording(state.nodes(), Mutex::default());
    let mut trie = Trie::new(&nodes, state.root());
    for run in runs {
        applying::<M>(*at, run.iter().map(|cell| M::decode(scope, cell).ok()), |path| {
            trie.get(path)
        });
    }
    let earlier = |run: &&[Vec<u8>]| Bounded::truncate_from(run[..run.len() - 1].to_vec());
    let earlier = Bounded::truncate_from(runs.iter().map(earlier).collect());
    Backing { earlier, nodes: nodes.1.into_inner().into_values().collect() }
}

/// All the cells of a few senders, in order, or none if a cell is malformed. A sender is drawn by its
/// share of the cells.
pub fn sample<M: ShardMachine>(scope: &Scope, cells: &[&[u8]]) -> Option<Vec<Vec<Vec<u8>>>> {
    let sender = |cell: &&[u8]| M::decode(scope, cell).ok().map(|it| M::sender(&it));
    let senders: Vec<_> = cells.iter().map(sender).collect::<Option<_>>()?;
    let drawn: HashSet<_> =
        senders.choose_multiple(&mut rand::thread_rng(), SAMPLES as usize).collect();
    let of = |drawn| {
        cells
            .iter()
            .zip(&senders)
            .filter(|(_, it)| *it == drawn)
            .map(|(it, _)| it.to_vec())
            .collect()
    };
    Some(drawn.into_iter().map(of).collect())
}

/// Whether each sender's cells are authentic, and apply under `root` in one run with the earlier ones
/// given for it. So cells that could each apply, but not together, do not pass.
pub fn is_backed<M: ShardMachine>(
    at @ (scope, _): &(Scope, RoundIndex),
    root: H256,
    sample: &[Vec<Vec<u8>>],
    backing: &Backing,
) -> bool {
    let nodes: NodeMap =
        backing.nodes.iter().map(|it| (Blake2Hasher::hash(it), it.clone())).collect();
    let mut trie = Trie::new(&nodes, root);
    sample.len() == backing.earlier.len()
        && sample.iter().zip(&backing.earlier).all(|(cells, earlier)| {
            let Some((last, others)) = cells.split_last() else { return false };
            let run = earlier.iter().chain([last]).map(|cell| M::check(scope, cell).ok());
            others.iter().all(|cell| earlier.contains(cell))
                && applying::<M>(*at, run, |path| trie.get(path)) > earlier.len()
        })
}
