//! Writes `release/wbuild/free2shard-runtime/benchmarks.compact.compressed.wasm`.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if !cfg!(feature = "build") {
        return;
    }
    let workspace = std::env::var("WASM_BUILD_WORKSPACE_HINT").expect("set in .cargo/config.toml");
    substrate_wasm_builder::WasmBuilder::new()
        .with_project(std::path::Path::new(&workspace).join("runtime/Cargo.toml"))
        .expect("the runtime is in this workspace")
        .import_memory()
        .export_heap_base()
        .enable_feature("runtime-benchmarks")
        .set_file_name("benchmarks")
        .build();
}
