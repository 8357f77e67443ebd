//! For a chain's `build.rs`.

use std::{env, fs, path::PathBuf};

const HINT: &str = "WASM_BUILD_WORKSPACE_HINT";
/// While this is set, a chain's own Wasm is built with its benchmarks.
const BENCHMARKS: &str = "FREE2SHARD_BENCHMARKS";

fn cargo_path(variable: &str) -> PathBuf {
    env::var_os(variable).expect("cargo runs build scripts").into()
}

/// The SDK gives each runtime a target folder of its own, and so compiles FRAME anew for each.
fn share_target_folder(package: &str) {
    let out = cargo_path("OUT_DIR");
    let Some(wasm) = out.ancestors().nth(3).map(|profile| profile.join("wbuild")) else { return };
    let made = [package, "target"].iter().try_for_each(|it| fs::create_dir_all(wasm.join(it)));
    #[cfg(unix)]
    let _or_keeps_its_own = made
        .and_then(|()| std::os::unix::fs::symlink("../target", wasm.join(package).join("target")));
}

/// Call this before the SDK's Wasm builder builds a package.
pub fn prepare(package: &str) {
    // Clippy's wrapper belongs to the host compiler, and the Wasm may be built by another one.
    env::remove_var("RUSTC_WORKSPACE_WRAPPER");
    // With a target folder outside the checkout, the SDK finds `Cargo.lock` only through this.
    let own = cargo_path("CARGO_MANIFEST_DIR");
    let workspace = own.ancestors().find(|it| it.join("Cargo.lock").exists());
    if let (None, Some(workspace)) = (env::var_os(HINT), workspace) {
        env::set_var(HINT, workspace);
    }
    share_target_folder(package);
}

/// The feature that the calling crate's Wasm is to have beside the crate's own, if any.
pub fn benchmarks_feature() -> Option<&'static str> {
    println!("cargo::rerun-if-env-changed={BENCHMARKS}");
    env::var_os(BENCHMARKS).map(|_| "runtime-benchmarks")
}
