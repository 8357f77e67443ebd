//! The SDK's view of a [`Host`]. Keys are hashed and a witness is bounded, so whatever walks the
//! state or leaves it makes the step a no-op.

use crate::{host::Host, Rejection};
use alloc::{boxed::Box, vec::Vec};
use core::any::{Any, TypeId};
use sp_core::storage::{ChildInfo, StateVersion, TrackedStorageKey};
use sp_externalities::{Error, Extension, ExtensionStore, Externalities, MultiRemovalResults};

const ITERATION: &str = "iteration over storage";
const CHILD_TRIE: &str = "a child trie";

impl Host<'_, '_> {
    fn refuse<T: Default>(&mut self, what: &'static str) -> T {
        self.halt(Rejection::Unsupported(what));
        T::default()
    }

    fn refuse_removal(&mut self, what: &'static str) -> MultiRemovalResults {
        MultiRemovalResults { maybe_cursor: self.refuse(what), backend: 0, unique: 0, loops: 0 }
    }

    /// A caller may decode it as a hash.
    fn refuse_root(&mut self, what: &'static str) -> Vec<u8> {
        self.refuse::<[u8; 32]>(what).into()
    }
}

impl Externalities for Host<'_, '_> {
    fn storage(&mut self, key: &[u8]) -> Option<Vec<u8>> {
        self.get(key)
    }

    fn storage_hash(&mut self, key: &[u8]) -> Option<Vec<u8>> {
        self.get(key).map(|value| sp_io::hashing::blake2_256(&value).into())
    }

    fn place_storage(&mut self, key: Vec<u8>, value: Option<Vec<u8>>) {
        self.put(key, value);
    }

    fn storage_append(&mut self, key: Vec<u8>, item: Vec<u8>) {
        self.append(key, item);
    }

    fn storage_start_transaction(&mut self) {
        self.begin();
    }

    fn storage_rollback_transaction(&mut self) -> Result<(), ()> {
        self.end(false);
        Ok(())
    }

    fn storage_commit_transaction(&mut self) -> Result<(), ()> {
        self.end(true);
        Ok(())
    }

    fn next_storage_key(&mut self, _: &[u8]) -> Option<Vec<u8>> {
        self.refuse(ITERATION)
    }

    fn clear_prefix(&mut self, _: &[u8], _: Option<u32>, _: Option<&[u8]>) -> MultiRemovalResults {
        self.refuse_removal(ITERATION)
    }

    fn storage_root(&mut self, _: StateVersion) -> Vec<u8> {
        self.refuse_root("the storage root")
    }

    fn child_storage(&mut self, _: &ChildInfo, _: &[u8]) -> Option<Vec<u8>> {
        self.refuse(CHILD_TRIE)
    }

    fn child_storage_hash(&mut self, _: &ChildInfo, _: &[u8]) -> Option<Vec<u8>> {
        self.refuse(CHILD_TRIE)
    }

    fn next_child_storage_key(&mut self, _: &ChildInfo, _: &[u8]) -> Option<Vec<u8>> {
        self.refuse(CHILD_TRIE)
    }

    fn place_child_storage(&mut self, _: &ChildInfo, _: Vec<u8>, _: Option<Vec<u8>>) {
        self.refuse(CHILD_TRIE)
    }

    fn kill_child_storage(
        &mut self,
        _: &ChildInfo,
        _: Option<u32>,
        _: Option<&[u8]>,
    ) -> MultiRemovalResults {
        self.refuse_removal(CHILD_TRIE)
    }

    fn clear_child_prefix(
        &mut self,
        _: &ChildInfo,
        _: &[u8],
        _: Option<u32>,
        _: Option<&[u8]>,
    ) -> MultiRemovalResults {
        self.refuse_removal(CHILD_TRIE)
    }

    fn child_storage_root(&mut self, _: &ChildInfo, _: StateVersion) -> Vec<u8> {
        self.refuse_root(CHILD_TRIE)
    }

    fn set_offchain_storage(&mut self, _: &[u8], _: Option<&[u8]>) {
        self.refuse("off-chain indexing")
    }

    fn storage_index_transaction(&mut self, _: u32, _: &[u8], _: u32) {
        self.refuse("transaction indexing")
    }

    fn storage_renew_transaction_index(&mut self, _: u32, _: &[u8]) {
        self.refuse("transaction indexing")
    }

    // The rest is for the benchmarking host, which no shard has.

    fn wipe(&mut self) {}

    fn commit(&mut self) {}

    fn read_write_count(&self) -> (u32, u32, u32, u32) {
        Default::default()
    }

    fn reset_read_write_count(&mut self) {}

    fn get_whitelist(&self) -> Vec<TrackedStorageKey> {
        Vec::new()
    }

    fn set_whitelist(&mut self, _: Vec<TrackedStorageKey>) {}

    fn get_read_and_written_keys(&self) -> Vec<(Vec<u8>, u32, u32, bool)> {
        Vec::new()
    }
}

impl ExtensionStore for Host<'_, '_> {
    fn extension_by_type_id(&mut self, _: TypeId) -> Option<&mut dyn Any> {
        None
    }

    fn register_extension_with_type_id(
        &mut self,
        _: TypeId,
        _: Box<dyn Extension>,
    ) -> Result<(), Error> {
        Err(Error::ExtensionsAreNotSupported)
    }

    fn deregister_extension_by_type_id(&mut self, _: TypeId) -> Result<(), Error> {
        Err(Error::ExtensionsAreNotSupported)
    }
}
