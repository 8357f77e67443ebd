//! The simulator's CSV reader.

#![no_main]

use free2shard_simulator::table::{decode, replay, targets};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = decode(bytes);
    if let Ok(rows) = replay(&text) {
        assert!(rows.iter().all(|row| !row.is_empty() && row.len() == rows[0].len()));
        assert!(rows.iter().flatten().all(|power| power.is_finite() && *power >= 0.0));
    }
    if let Ok(targets) = targets(&text) {
        assert!(!targets.is_empty() && targets.iter().all(|target| (0.0..=1.0).contains(target)));
    }
});
