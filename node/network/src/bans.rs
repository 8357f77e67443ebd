//! Who is not heard. The SDK never disconnects a reserved peer, whatever its reputation, and every
//! member is one.

use free2shard_workers::Peer;
use std::{
    collections::HashMap,
    time::{Duration, Instant},
};

/// This many offences get a peer banned,
const OFFENCES: u8 = 6;
/// if none comes longer than this after the one before. The ban lasts as long.
pub const MEMORY: Duration = Duration::from_secs(120);

/// What an offence leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It is the peer's first, and worth a line in the log.
    First,
    /// Nothing new.
    Repeat,
    /// It gets the peer banned.
    Banned,
}

/// Each recent offender's count, and the time of its last offence.
#[derive(Default)]
pub struct Bans(HashMap<Peer, (u8, Instant)>);

impl Bans {
    pub fn has(&self, peer: Peer) -> bool {
        self.0.get(&peer).is_some_and(|(count, _)| *count == OFFENCES)
    }

    pub fn offend(&mut self, peer: Peer, now: Instant) -> Verdict {
        if self.has(peer) {
            return Verdict::Repeat;
        }
        let record = self.0.entry(peer).or_insert((0, now));
        *record = (record.0 + 1, now);
        match record.0 {
            1 => Verdict::First,
            OFFENCES => Verdict::Banned,
            _ => Verdict::Repeat,
        }
    }

    /// Forgets old offences, and returns the peers whose bans end with them.
    pub fn pardon(&mut self, now: Instant) -> Vec<Peer> {
        let old = self.0.extract_if(|_, (_, last)| now.duration_since(*last) >= MEMORY);
        old.filter_map(|(peer, (count, _))| (count == OFFENCES).then_some(peer)).collect()
    }
}
