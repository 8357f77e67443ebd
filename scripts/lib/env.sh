# shellcheck shell=bash
# Sourced by every script: moves to the checkout and gives all builds one environment.

cd "$(dirname "${BASH_SOURCE[0]}")/../.." || exit 1

cache="${XDG_CACHE_HOME:-$HOME/.cache}/free2shard"
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$cache/target}"
PATH="${CARGO_HOME:-$HOME/.cargo}/bin:$PATH"

# With these, every line but a few `cfg(not)` ones is compiled.
# shellcheck disable=SC2034 # The scripts that source this one use it.
all_features=free2shard/runtime-benchmarks,free2shard/try-runtime,free2shard-fuzz/targets
all_features+=$(printf ',%s' {frame,key-value}-chain/{runtime-benchmarks,try-runtime})
# shellcheck disable=SC2034 # Likewise.
npm_projects=(clients/{examples,typescript} node/tests/{explorer,polkadot-js})
# shellcheck disable=SC2034 # A test that needs the computer to itself waits for whoever holds this.
busy_lock="$CARGO_TARGET_DIR/busy"

say() { echo "free2shard: $*" >&2; }

die() {
    say "$*"
    exit 1
}

# Whether the given `rustc` command has the standard library for the runtime's target.
has_wasm_target() {
    local libraries
    libraries=$("$@" --print target-libdir --target wasm32v1-none 2>/dev/null) &&
        compgen -G "$libraries/libcore-*.rlib" >/dev/null
}

# Call after set-up and before cargo.
prepare_build() {
    has_wasm_target rustc || export WASM_BUILD_TOOLCHAIN="${WASM_BUILD_TOOLCHAIN:-debian}"

    # Checkouts share the target folder, and cargo judges freshness by file times. Without this, an
    # older checkout would be taken as built already.
    local stamp="$CARGO_TARGET_DIR/last-checkout"
    if [[ "$(cat "$stamp" 2>/dev/null)" != "$PWD" ]]; then
        find . -name target -prune -o -name "*.rs" -exec touch {} +
        mkdir -p "$CARGO_TARGET_DIR"
        echo "$PWD" >"$stamp"
    fi
}
