//! Holding this machine's clock against the blocks that peers announce.
//!
//! BABE rejects a block from over a slot ahead, and the SDK then bans whoever served it. So such an
//! announcement waits here until the block's time has come, and the operator is told.

use super::Block;
use free2shard_runtime_kit::{Header, SLOT_MILLIS};
use futures::{future::BoxFuture, FutureExt};
use sp_consensus::block_validation::{
    BlockAnnounceValidator, DefaultBlockAnnounceValidator, Validation,
};
use std::time::{Duration, Instant};

/// The longest that an announcement waits, and takes one of its peer's few places.
const LONGEST_WAIT: Duration = Duration::from_secs(30);
/// A block that is announced this many milliseconds after its slot began is late,
const LATE_MILLIS: u64 = 3 * SLOT_MILLIS;
/// and so many late ones in a row are no accident.
const LATE_IN_A_ROW: u32 = 16;
/// The least time between two warnings.
const QUIET: Duration = Duration::from_secs(60);

#[derive(Default)]
pub struct ClockWatch {
    late: u32,
    warned: Option<Instant>,
}

impl ClockWatch {
    fn warn(&mut self, millis: u64, way: &str) {
        if self.warned.is_none_or(|warned| warned.elapsed() >= QUIET) {
            self.warned = Some(Instant::now());
            log::warn!(
                "This machine's clock seems {:.1} s {way}, by the blocks that peers announce; \
                 synchronise it, as with `timedatectl set-ntp true`",
                millis as f64 / 1000.0
            );
        }
    }

    /// How long a block of this slot must wait.
    fn wait_for(&mut self, slot: u64) -> Duration {
        let (begins, now) = (slot.saturating_mul(SLOT_MILLIS), *sp_timestamp::Timestamp::current());
        let (early, late) = (begins.saturating_sub(now), now.saturating_sub(begins));
        self.late = if late >= LATE_MILLIS { self.late.saturating_add(1) } else { 0 };
        if early > SLOT_MILLIS {
            self.warn(early, "slow");
        } else if self.late >= LATE_IN_A_ROW {
            self.warn(late, "fast");
        }
        Duration::from_millis(early.saturating_sub(SLOT_MILLIS)).min(LONGEST_WAIT)
    }
}

impl BlockAnnounceValidator<Block> for ClockWatch {
    fn validate(
        &mut self,
        header: &Header,
        data: &[u8],
    ) -> BoxFuture<'static, Result<Validation, Box<dyn std::error::Error + Send>>> {
        let digest = sc_consensus_babe::find_pre_digest::<Block>(header);
        let wait = digest.map_or(Duration::ZERO, |digest| self.wait_for(*digest.slot()));
        let verdict = BlockAnnounceValidator::<Block>::validate(
            &mut DefaultBlockAnnounceValidator,
            header,
            data,
        );
        match wait.is_zero() {
            true => verdict,
            false => tokio::time::sleep(wait).then(|()| verdict).boxed(),
        }
    }
}
