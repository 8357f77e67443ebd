//! Builds the runtime's Wasm.

#[cfg(feature = "std")]
fn main() {
    free2shard_build::prepare(env!("CARGO_PKG_NAME"));
    let builder = substrate_wasm_builder::WasmBuilder::init_with_defaults();
    #[cfg(feature = "metadata-hash")]
    let builder = builder.enable_metadata_hash("F2S", 12);
    builder.build();
}

#[cfg(not(feature = "std"))]
fn main() {}
