//! The node's pin on the SDK's real database, whose limits are cut from thousands of blocks to two.

#[path = "../../kit/src/service/pin.rs"]
mod pin;

use free2shard_runtime::{Header, OpaqueBlock};
use pin::Pin;
use sc_client_api::{Backend as _, BlockImportOperation, NewBlockState, TrieCacheContext};
use sc_client_db::{Backend, BlocksPruning, DatabaseSettings, DatabaseSource, PruningMode};
use sp_core::H256;
use sp_runtime::{traits::Header as _, StateVersion};
use sp_state_machine::Backend as _;
use std::sync::Arc;

/// Imports a block that overwrites one value. Only the first is finalised.
fn import(database: &Backend<OpaqueBlock>, parent: H256, number: u32) -> H256 {
    let mut operation = database.begin_operation().unwrap();
    database.begin_state_operation(&mut operation, parent).unwrap();
    let value = [number as u8; 40];
    let change = [(&b"key"[..], Some(&value[..]))].into_iter();
    let (root, nodes) = operation.state().unwrap().unwrap().storage_root(change, StateVersion::V1);
    operation.update_db_storage(nodes).unwrap();
    let header = Header::new(number, H256::zero(), root, parent, Default::default());
    let standing = if number == 0 { NewBlockState::Final } else { NewBlockState::Best };
    operation.set_block_data(header.clone(), Some(Vec::new()), None, None, standing, true).unwrap();
    database.commit_operation(operation).unwrap();
    header.hash()
}

#[test]
fn the_finalised_state_outlasts_a_long_stall_of_finality_only_while_it_is_pinned() {
    let folder = tempfile::tempdir().unwrap();
    let settings = DatabaseSettings {
        source: DatabaseSource::ParityDb { path: folder.path().join("db") },
        state_pruning: Some(PruningMode::blocks_pruning(2)),
        blocks_pruning: BlocksPruning::KeepFinalized,
        trie_cache_maximum_size: None,
        pruning_filters: Vec::new(),
        metrics_registry: None,
    };
    let database = Arc::new(Backend::<OpaqueBlock>::new(settings, 2).unwrap());
    let finalised = import(&database, H256::zero(), 0);
    let value = || {
        let state = database.state_at(finalised, TrieCacheContext::Untrusted).ok()?;
        state.storage(b"key").ok()?
    };
    let pin = Pin::new(&database, finalised);
    let best = (1..20).fold(finalised, |parent, number| import(&database, parent, number));
    assert_eq!(value(), Some(vec![0; 40]));

    drop(pin);
    import(&database, best, 20);
    assert_eq!(value(), None);
}
