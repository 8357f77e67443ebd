//! The executor of the root chain's Wasm.

use super::HostFunctions;
use sc_executor::{HeapAllocStrategy, WasmExecutor, DEFAULT_HEAP_ALLOC_STRATEGY};
use sc_service::config::ExecutorConfiguration;

/// Names a folder in which compiled runtimes are kept from one start to the next.
const CACHE: &str = "FREE2SHARD_WASM_CACHE";

/// As the SDK's flags ask. Its own constructor has no place for a cache.
pub fn executor(flags: &ExecutorConfiguration) -> WasmExecutor<HostFunctions> {
    let folder = std::env::var_os(CACHE).and_then(|folder| std::path::absolute(folder).ok());
    let Some(folder) = folder else { return sc_service::new_wasm_executor(flags) };
    let heap = match flags.default_heap_pages {
        Some(pages) => HeapAllocStrategy::Static { extra_pages: pages as u32 },
        None => DEFAULT_HEAP_ALLOC_STRATEGY,
    };
    WasmExecutor::builder()
        // A folder of its own, since Wasmtime deletes the files there that it does not know.
        .with_cache_path(folder.join("compiled-wasm"))
        .with_runtime_cache_size(flags.runtime_cache_size)
        .with_max_runtime_instances(flags.max_runtime_instances)
        .with_execution_method(flags.wasm_method)
        .with_onchain_heap_alloc_strategy(heap)
        .with_offchain_heap_alloc_strategy(heap)
        .build()
}
