//! Writes `release/wbuild/PACKAGE/benchmarks.compact.compressed.wasm` for each feature's package.

fn benchmarks_of(package: &str, folder: &str) {
    free2shard_build::prepare(package);
    let workspace = std::env::var("WASM_BUILD_WORKSPACE_HINT").expect("set in .cargo/config.toml");
    substrate_wasm_builder::WasmBuilder::new()
        .with_project(std::path::Path::new(&workspace).join(folder).join("Cargo.toml"))
        .expect("the crate is in this workspace")
        .import_memory()
        .export_heap_base()
        .enable_feature("runtime-benchmarks")
        .set_file_name("benchmarks")
        .build();
}

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if cfg!(feature = "build") {
        benchmarks_of("free2shard-runtime", "runtime");
    }
    if cfg!(feature = "frame") {
        benchmarks_of("frame-chain", "examples/frame");
    }
    if cfg!(feature = "key-value") {
        benchmarks_of("key-value-chain", "examples/key-value");
    }
}
