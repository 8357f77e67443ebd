//! Builds the runtime's Wasm.

fn main() {
    #[cfg(feature = "std")]
    {
        free2shard_build::prepare(env!("CARGO_PKG_NAME"));
        let builder = substrate_wasm_builder::WasmBuilder::init_with_defaults();
        free2shard_build::benchmarks_feature()
            .into_iter()
            .fold(builder, |it, on| it.enable_feature(on))
            .build();
    }
}
