//! Builds the runtime's Wasm.

#[cfg(feature = "std")]
fn main() {
    const HINT: &str = "WASM_BUILD_WORKSPACE_HINT";

    // Clippy's wrapper belongs to the host compiler, and the Wasm may be built by another one.
    std::env::remove_var("RUSTC_WORKSPACE_WRAPPER");

    // `cargo install` reads no `.cargo/config.toml`, and the Wasm build must still find
    // `Cargo.lock`.
    let workspace = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    if std::env::var_os(HINT).is_none() && workspace.join("Cargo.lock").exists() {
        std::env::set_var(HINT, workspace);
    }

    let builder = substrate_wasm_builder::WasmBuilder::init_with_defaults();
    #[cfg(feature = "metadata-hash")]
    let builder = builder.enable_metadata_hash("F2S", 12);
    builder.build();
}

#[cfg(not(feature = "std"))]
fn main() {}
