//! Builds the runtime's Wasm with `runtime-benchmarks`, while the host build keeps its features.
//!
//! Benchmarks run in the Wasm alone. Turning the feature on for the node would compile most of the
//! SDK a second time for nothing. The work is in `build.rs`.
