//! Builds the runtime's Wasm.

#[cfg(feature = "std")]
fn main() {
    // Clippy's wrapper belongs to the host compiler, and the Wasm may be built by another one.
    std::env::remove_var("RUSTC_WORKSPACE_WRAPPER");

    let builder = substrate_wasm_builder::WasmBuilder::init_with_defaults();
    #[cfg(feature = "metadata-hash")]
    let builder = builder.enable_metadata_hash("F2S", 12);
    builder.build();
}

#[cfg(not(feature = "std"))]
fn main() {}
