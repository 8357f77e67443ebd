//! The latest events of one shard, as the node's own execution emitted them.

use codec::{Decode, DecodeWithMemTracking, Encode};
use free2shard_types::{Segment, H256};
use std::collections::VecDeque;

/// The bytes of events that a node keeps for a shard. The oldest go first.
const KEPT_BYTES: usize = 16 << 20;
/// A page ends with the step that takes it over so many bytes.
const PAGE_BYTES: usize = 256 << 10;

/// What one step emitted.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking)]
#[non_exhaustive]
pub struct StepEvents {
    /// Its place in the shard's log.
    pub step: u64,
    /// The id of its transaction. A step that the root chain delivered has none.
    pub transaction: Option<H256>,
    /// The events, each as the machine encoded it.
    pub events: Vec<Vec<u8>>,
}

/// All the events of a run of steps.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking)]
#[non_exhaustive]
pub struct EventPage {
    /// The run. It starts later than was asked if the earlier events are no longer kept.
    pub range: Segment,
    /// Those of its steps that emitted any, in order.
    pub steps: Vec<StepEvents>,
}

#[derive(Default)]
pub(crate) struct EventLog {
    /// The first step of which it has every event, and the one after the last.
    covers: (u64, u64),
    steps: VecDeque<StepEvents>,
    bytes: usize,
}

impl EventLog {
    pub fn add(&mut self, range: Segment, steps: Vec<StepEvents>) {
        self.truncate(range.start);
        // A sync has jumped over some steps.
        if self.covers.1 < range.start {
            *self = Self { covers: (range.start, range.start), ..Self::default() };
        }
        self.covers.1 = range.end;
        self.bytes += steps.iter().map(Encode::encoded_size).sum::<usize>();
        self.steps.extend(steps);
        while let Some(oldest) = self.steps.pop_front_if(|_| self.bytes > KEPT_BYTES) {
            self.bytes -= oldest.encoded_size();
            self.covers.0 = oldest.step + 1;
        }
    }

    /// Forgets the steps from `end` on.
    pub fn truncate(&mut self, end: u64) {
        self.covers = (self.covers.0.min(end), self.covers.1.min(end));
        while let Some(undone) = self.steps.pop_back_if(|it| it.step >= end) {
            self.bytes -= undone.encoded_size();
        }
    }

    /// The first page of the steps from `from` to `end`. The node will execute none before `base`.
    pub fn page(&self, from: u64, end: u64, base: u64) -> EventPage {
        let start = from.max(if from < self.covers.1 { self.covers.0 } else { base });
        let mut range = Segment { start, end: end.min(self.covers.1).max(start) };
        let (mut steps, mut bytes) = (Vec::new(), 0);
        for it in self.steps.range(self.steps.partition_point(|it| it.step < start)..) {
            if it.step >= range.end || bytes >= PAGE_BYTES {
                range.end = range.end.min(it.step);
                break;
            }
            bytes += it.encoded_size();
            steps.push(it.clone());
        }
        EventPage { range, steps }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn add(log: &mut EventLog, steps: std::ops::Range<u64>, bytes: usize) {
        let range = Segment { start: steps.start, end: steps.end };
        let of = |step| StepEvents { step, transaction: None, events: vec![vec![0; bytes]] };
        log.add(range, steps.step_by(2).map(of).collect());
    }

    fn page(log: &EventLog, from: u64, end: u64) -> (u64, u64, Vec<u64>) {
        let EventPage { range, steps } = log.page(from, end, 0);
        (range.start, range.end, steps.iter().map(|it| it.step).collect())
    }

    #[test]
    fn a_page_says_which_steps_it_covers_after_a_reorg_and_after_a_gap() {
        let mut log = EventLog::default();
        add(&mut log, 0..8, 1);
        assert_eq!(page(&log, 1, 5), (1, 5, vec![2, 4]));
        add(&mut log, 3..6, 1);
        assert_eq!(page(&log, 0, 99), (0, 6, vec![0, 2, 3, 5]));
        assert_eq!(page(&log, 9, 99), (9, 9, vec![]));
        add(&mut log, 20..22, 1);
        assert_eq!(page(&log, 0, 99), (20, 22, vec![20]));
    }

    #[test]
    fn a_node_that_has_only_synced_does_not_vouch_for_the_steps_before() {
        let range = EventLog::default().page(3, 20, 20).range;
        assert_eq!((range.start, range.end), (20, 20));
    }

    #[test]
    fn the_oldest_events_go_and_pages_cover_the_rest_without_a_gap() {
        let mut log = EventLog::default();
        add(&mut log, 0..10_000, 8000);
        let (mut from, mut seen) = (page(&log, 0, u64::MAX).0, Vec::new());
        let expected: Vec<_> = (from + 1..10_000).step_by(2).collect();
        assert_eq!(expected.len(), KEPT_BYTES / 8012);
        while from < 10_000 {
            let (start, end, steps) = page(&log, from, u64::MAX);
            assert!(start == from && steps.len() <= PAGE_BYTES / 8000 + 1);
            seen.extend(steps);
            from = end;
        }
        assert_eq!(seen, expected);
    }
}
