use super::*;
use free2shard_coding::{CodedBlock, Shape};
use free2shard_state::Tree;
use free2shard_types::{Layout, RoundIndex};

const GENESIS: H256 = H256::repeat_byte(1);

fn block(round: RoundIndex) -> (BlockId, CodedBlock) {
    let layout = Layout { chunks: 4, data_stripes: 3, stripe_bytes: 192 };
    let coded = CodedBlock::encode(Shape::new(layout, 192).unwrap(), &[1; 100]).unwrap();
    (BlockId { round, pointer: coded.pointer(0), layout }, coded)
}

#[test]
fn blocks_and_chunks_survive_a_restart_and_a_half_written_chunk_does_no_harm() {
    let folder = tempfile::tempdir().unwrap();
    let (id, coded) = block(7);
    let chunks = [3, 1].map(|index| coded.chunk(index).unwrap());
    let store = Store::open(folder.path(), GENESIS).unwrap();
    store.put_body(id, &[1; 100]).unwrap();
    chunks.iter().for_each(|chunk| store.chunks.put(id, chunk).unwrap());
    drop(store);

    let file = std::fs::read_dir(folder.path().join("chunks")).unwrap().next().unwrap().unwrap();
    let bytes = std::fs::read(file.path()).unwrap();
    std::fs::write(file.path(), &bytes[..bytes.len() - 5]).unwrap();

    let store = Store::open(folder.path(), GENESIS).unwrap();
    assert_eq!(store.body(id).unwrap(), Some([&[1; 100][..], &[0; 92]].concat()));
    assert_eq!([3, 1].map(|index| store.chunks.has(id, index)), [true, false]);
    store.chunks.put(id, &chunks[1]).unwrap();
    assert_eq!(store.chunks.of(id).unwrap(), chunks);
}

#[test]
fn releasing_drops_only_what_is_not_needed() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(folder.path(), GENESIS).unwrap();
    let ids = [1, 2].map(|round| {
        let (id, coded) = block(round);
        store.put_body(id, &[1; 100]).unwrap();
        store.chunks.put(id, &coded.chunk(0).unwrap()).unwrap();
        id
    });
    store.release_bodies(|block| block.round == 2).unwrap();
    store.chunks.release(|block| block.round == 2).unwrap();
    let left = ids.map(|id| (store.has_body(id).unwrap(), store.chunks.of(id).unwrap().len()));
    assert_eq!(left, [(false, 0), (true, 1)]);
    assert_eq!(std::fs::read_dir(folder.path().join("chunks")).unwrap().count(), 1);
}

#[test]
fn a_new_base_leaves_no_piece_of_the_old_one_and_no_other_shards_out() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(folder.path(), GENESIS).unwrap();
    let path = |number: u32| free2shard_machine::trie::path(&number.encode());
    let mut old = Tree::default();
    old.write(&(0..2000).map(|it| (path(it), Some(vec![1]))).collect());
    let mut new = old.clone();
    new.write(&[(path(0), None)].into());

    for (shard, tree) in [(0, &old), (1, &old), (0, &new)] {
        store.set_base(shard, (tree, 5), Vec::new(), false).unwrap();
    }
    let is_whole = |shard, tree: &Tree| store.assemble(shard, tree.root()).finish().is_some();
    assert_eq!([is_whole(0, &new), is_whole(0, &old), is_whole(1, &old)], [true, false, true]);
    store.erase(1).unwrap();
    assert!(!is_whole(1, &old) && store.bases().unwrap().len() == 1);
}

#[test]
fn another_chains_store_or_a_later_format_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let refusal = |genesis| Store::open(folder.path(), genesis).err().unwrap().to_string();
    drop(Store::open(folder.path(), GENESIS).unwrap());
    assert!(refusal(H256::zero()).contains("use another base path"));

    Store::open(folder.path(), GENESIS).unwrap().put(Key::Format, &(3u32, GENESIS)).unwrap();
    assert!(refusal(GENESIS).contains("has format 3"));
}

#[test]
fn a_store_of_the_first_format_gets_the_second_and_keeps_its_records() {
    let (folder, (id, _)) = (tempfile::tempdir().unwrap(), block(7));
    let old = Store::open(folder.path(), GENESIS).unwrap();
    old.put(Key::Format, &(1u32, GENESIS)).and_then(|()| old.put_body(id, &[1; 100])).unwrap();
    drop(old);

    assert!(Store::open(folder.path(), H256::zero()).is_err());
    let store = Store::open(folder.path(), GENESIS).unwrap();
    assert_eq!(store.get(Key::Format).unwrap(), Some((2u32, GENESIS)));
    assert!(store.has_body(id).unwrap());
}
