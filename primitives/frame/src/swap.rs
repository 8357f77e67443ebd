//! In Wasm, turning every host function that touches the root chain's storage to the step's host.

use sp_core::storage::{ChildInfo, StateVersion};
use sp_externalities::Externalities;
use sp_io::{
    default_child_storage as child, offchain_index, storage, transaction_index, KillStorageResult,
};

fn host<T: Default>(run: impl FnOnce(&mut dyn Externalities) -> T) -> T {
    sp_externalities::with_externalities(run).unwrap_or_default()
}

fn read(key: &[u8], out: &mut [u8], offset: u32) -> Option<u32> {
    let value = host(|it| it.storage(key))?;
    let rest = value.get(offset as usize..).unwrap_or_default();
    out.iter_mut().zip(rest).for_each(|(to, from)| *to = *from);
    Some(rest.len() as u32)
}

fn clear_prefix(prefix: &[u8], limit: Option<u32>) -> KillStorageResult {
    host(|it| drop(it.clear_prefix(prefix, limit, None)));
    KillStorageResult::AllRemoved(0)
}

/// The host refuses every use of a child trie alike.
fn in_child<T>(result: T) -> T {
    host(|it| it.child_storage(&ChildInfo::new_default(&[]), &[]));
    result
}

fn child_root(name: &[u8], version: StateVersion) -> alloc::vec::Vec<u8> {
    host(|it| it.child_storage_root(&ChildInfo::new_default(name), version))
}

/// The real ones come back when the result is dropped.
pub fn host_functions() -> impl Sized {
    macro_rules! swapped {
        ($($function:path => $with:expr,)*) => { ($($function.replace_implementation($with),)*) };
    }
    swapped! {
        storage::host_get => |key| host(|it| it.storage(key)).map(Into::into),
        storage::host_read => read,
        storage::host_exists => |key| host(|it| it.exists_storage(key)),
        storage::host_set => |key, value| host(|it| it.set_storage(key.into(), value.into())),
        storage::host_clear => |key| host(|it| it.clear_storage(key)),
        storage::host_append => |key, item| host(|it| it.storage_append(key.into(), item)),
        storage::host_start_transaction => || host(|it| it.storage_start_transaction()),
        storage::host_commit_transaction => || host(|it| _ = it.storage_commit_transaction()),
        storage::host_rollback_transaction => || host(|it| _ = it.storage_rollback_transaction()),
        storage::host_next_key => |key| host(|it| it.next_storage_key(key)),
        storage::host_clear_prefix => clear_prefix,
        storage::host_root => |version| host(|it| it.storage_root(version)),
        child::host_get => |_, _| in_child(None),
        child::host_read => |_, _, _, _| in_child(None),
        child::host_exists => |_, _| in_child(false),
        child::host_set => |_, _, _| in_child(()),
        child::host_clear => |_, _| in_child(()),
        child::host_next_key => |_, _| in_child(None),
        child::host_storage_kill => |_, _| in_child(KillStorageResult::AllRemoved(0)),
        child::host_clear_prefix => |_, _, _| in_child(KillStorageResult::AllRemoved(0)),
        child::host_root => child_root,
        offchain_index::host_set => |key, value| host(|it| it.set_offchain_storage(key, Some(value))),
        offchain_index::host_clear => |key| host(|it| it.set_offchain_storage(key, None)),
        transaction_index::host_index =>
            |at, size, hash| host(|it| it.storage_index_transaction(at, &hash, size)),
        transaction_index::host_renew =>
            |at, hash| host(|it| it.storage_renew_transaction_index(at, &hash)),
    }
}
