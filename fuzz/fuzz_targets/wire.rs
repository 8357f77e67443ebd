//! What peers send: packets, requests, calls and their replies, and the pieces of state among them.

#![no_main]

use codec::{DecodeWithMemTracking, Encode};
use free2shard_machine::trie::path;
use free2shard_state::{Assembly, Piece, PieceId, Tree};
use free2shard_workers::{calls, decode, Packet, Request, Response};
use std::sync::LazyLock;

/// Large enough that its top piece is a fork.
static STATE: LazyLock<Tree> = LazyLock::new(|| {
    let mut tree = Tree::default();
    tree.write(&(0..600u32).map(|it| (path(&it.encode()), Some(it.encode()))).collect());
    tree
});

fn canonical<T: DecodeWithMemTracking + Encode>(bytes: &[u8]) -> Option<T> {
    decode::<T>(bytes).inspect(|message| assert_eq!(message.encode(), bytes))
}

/// Splices `edit` into a true piece. What is accepted must still give the true state.
fn spliced(which: u8, at: u16, cut: u8, edit: &[u8]) {
    let ids = STATE.piece_ids();
    let id = ids[usize::from(which) % ids.len()];
    let mut bytes = STATE.piece(&id).expect("its own piece").encode();
    let at = usize::from(at) % bytes.len();
    bytes.splice(at..(at + usize::from(cut)).min(bytes.len()), edit.iter().copied());
    let Some(piece) = decode::<Piece>(&bytes) else { return };

    let (mut assembly, top) = (Assembly::new(STATE.root()), PieceId::top(STATE.root()));
    assembly.add_stored(vec![top], |it| STATE.piece(it).filter(|_| *it != id));
    if let Ok(below) = assembly.add(id, &piece) {
        assembly.add_stored(below, |it| STATE.piece(it));
        let copy = assembly.finish().expect("every piece was there");
        assert!((0..600u32).all(|it| copy.get(&path(&it.encode())) == Some(&it.encode()[..])));
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    canonical::<Response>(bytes);
    canonical::<calls::Call>(bytes);
    canonical::<calls::Served>(bytes);
    if let Some(Packet::Chunk(block, chunk)) = canonical(bytes) {
        assert!(!block.has_chunk(&chunk));
    }
    if let Some(Request::Pieces(_, ids)) = canonical(bytes) {
        ids.iter().for_each(|id| drop(STATE.piece(id)));
    }
    if let [which, low, high, cut, edit @ ..] = bytes {
        spliced(*which, u16::from_le_bytes([*low, *high]), *cut, edit);
    }
});
