use crate::*;
use free2shard_machine::{
    trie::{empty_root, Path, Trie},
    Writes,
};
use rand::{rngs::StdRng, seq::IteratorRandom, Rng, SeedableRng};

/// Paths that often share a long start, and so make deep and inline nodes.
fn path(rng: &mut StdRng) -> Path {
    let mut path = Path::default();
    for _ in 0..rng.gen_range(1..4) {
        path[rng.gen_range(0..20)] = rng.gen::<u8>() & 0x33;
    }
    path
}

/// Of every length around the one from which a value is stored apart.
fn value(rng: &mut StdRng) -> Vec<u8> {
    let length = if rng.gen() { rng.gen_range(0..4) } else { rng.gen_range(0..70) };
    (0..length).map(|_| rng.gen()).collect()
}

fn large(rng: &mut StdRng) -> (Tree, Writes) {
    let mut writes: Writes = (0..6000).map(|_| (rng.gen(), Some(value(rng)))).collect();
    writes.extend((0..3000).map(|_| (path(rng), Some(value(rng)))));
    let mut tree = Tree::default();
    tree.write(&writes);
    (tree, writes)
}

#[test]
fn a_tree_has_the_roots_values_and_nodes_of_the_sdks_trie() {
    for seed in 0..20 {
        let rng = &mut StdRng::seed_from_u64(seed);
        let (mut tree, mut trie, mut all) =
            (Tree::default(), Trie::new(&(), empty_root()), Writes::new());
        for _ in 0..40 {
            let count = if rng.gen_ratio(1, 10) { 400 } else { rng.gen_range(0..4) };
            let mut writes: Writes = (0..count).map(|_| (path(rng), Some(value(rng)))).collect();
            let removed = rng.gen_range(0..=if seed % 2 == 0 { 3 } else { all.len() });
            writes
                .extend(all.keys().choose_multiple(rng, removed).into_iter().map(|it| (*it, None)));

            let (before, root) = (tree.clone(), tree.root());
            tree.write(&writes);
            trie.write(&writes).unwrap();
            assert_eq!((tree.root(), before.root()), (trie.root(), root));

            let nodes = before.nodes();
            let mut over_tree = Trie::new(&nodes, root);
            for at in writes.keys() {
                let old = all.get(at).cloned().flatten();
                assert_eq!(
                    (over_tree.get(at).unwrap(), before.get(at)),
                    (old.clone(), old.as_deref())
                );
            }
            over_tree.write(&writes).unwrap();
            assert_eq!(over_tree.root(), tree.root());
            all.extend(writes);
            assert_eq!(tree.leaves() as usize, all.values().flatten().count());
        }
    }
}

#[test]
fn a_trace_on_several_cores_has_the_root_after_each_step() {
    let rng = &mut StdRng::seed_from_u64(1);
    let mut step = || (0..2).map(|_| (path(rng), rng.gen::<bool>().then(|| value(rng)))).collect();
    let steps: Vec<Writes> = (0..5000).map(|_| step()).collect();
    let (mut traced, mut stepped) = (Tree::default(), Tree::default());
    for (root, writes) in traced.trace(&steps).into_iter().zip(&steps) {
        stepped.write(writes);
        assert_eq!(root, stepped.root());
    }
    assert_eq!(traced.root(), stepped.root());
}

#[test]
fn the_pieces_of_a_tree_give_it_back() {
    let (tree, writes) = large(&mut StdRng::seed_from_u64(1));
    let mut assembly = Assembly::new(tree.root());
    let asked = std::cell::RefCell::new(Vec::new());
    assembly.add_stored(vec![PieceId::top(tree.root())], |id| {
        asked.borrow_mut().push(*id);
        tree.piece(id)
    });
    let (asked, ids) = (asked.into_inner(), tree.piece_ids());
    assert!(ids.len() > 16 && asked.len() == ids.len() && ids.iter().all(|id| asked.contains(id)));

    let copy = assembly.finish().unwrap();
    assert!(writes.iter().all(|(path, value)| copy.get(path) == value.as_deref()));
    assert_eq!(Assembly::new(empty_root()).finish().unwrap().leaves(), 0);
    assert!(Assembly::new(tree.root()).finish().is_none());
}

#[test]
fn a_changed_state_needs_only_the_pieces_on_the_way_to_the_change() {
    let (old, _) = large(&mut StdRng::seed_from_u64(1));
    let mut new = old.clone();
    new.write(&[([0xff; 20], Some(vec![1]))].into());
    assert_eq!(new.piece_ids().iter().filter(|id| old.piece(id).is_none()).count(), 2);
}

#[test]
fn a_piece_with_any_change_to_what_it_holds_is_refused() {
    let rng = &mut StdRng::seed_from_u64(2);
    let (tree, _) = large(rng);
    let mut assembly = Assembly::new(tree.root());
    for id in tree.piece_ids() {
        let piece = tree.piece(&id).unwrap();
        let mut forgeries = Vec::new();
        let mut forge = |edit: &dyn Fn(&mut Piece)| {
            forgeries.push(piece.clone());
            edit(forgeries.last_mut().unwrap());
        };
        forge(&|it| it.leaves.push(([0xff; 20], vec![])));
        forge(&|it| it.leaves.truncate(it.leaves.len().saturating_sub(1)));
        forge(&|it| it.leaves.reverse());
        forge(&|it| it.leaves.iter_mut().for_each(|(path, _)| path[0] ^= 0x80));
        forge(&|it| it.leaves.iter_mut().take(1).for_each(|(_, value)| value.push(0)));
        forge(&|it| it.fork.iter_mut().for_each(|fork| fork.children.rotate_left(1)));
        forge(&|it| it.fork.iter_mut().for_each(|fork| fork.depth += 1));
        forge(&|it| it.fork.iter_mut().for_each(|fork| fork.depth = u8::MAX));
        for forged in forgeries.iter().filter(|forged| **forged != piece) {
            assert_eq!(assembly.add(id, forged), Err(BadPiece));
        }
        assembly.add(id, &piece).unwrap();
    }
    assert!(assembly.finish().is_some());
}
