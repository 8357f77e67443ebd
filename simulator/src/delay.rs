//! How long transactions wait in each shard, when only honest winners carry them.

use serde::Serialize;

/// Waiting under a steady load, in rounds. What is carried in the round of its arrival waits none.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Delays {
    /// What arrives in each shard in a round, as a part of what its κ blocks can carry.
    pub load: f64,
    /// Each shard's mean wait, counting what still waits at the end up to there.
    pub mean_delays: Vec<f64>,
    /// Each shard's longest wait.
    pub longest_delays: Vec<f64>,
}

/// A queue per shard, served in the order of arrival.
pub(crate) struct Queues {
    load: f64,
    rounds: u32,
    shards: Vec<Queue>,
}

/// In rounds' worth of arrivals. They are steady, so the backlog is also the age of its oldest.
#[derive(Clone, Default)]
struct Queue {
    backlog: f64,
    summed: f64,
    longest: f64,
}

impl Queues {
    pub fn new(load: f64, shards: usize) -> Self {
        Self { load, rounds: 0, shards: vec![Queue::default(); shards] }
    }

    pub fn record(&mut self, shares: &[f64]) {
        self.rounds += 1;
        for (queue, share) in self.shards.iter_mut().zip(shares) {
            queue.backlog = (queue.backlog + 1.0 - share / self.load).max(0.0);
            queue.summed += queue.backlog;
            queue.longest = queue.longest.max(queue.backlog);
        }
    }

    /// What the next round's winners find in `shard`, as a part of what its κ blocks can carry.
    pub fn waiting(&self, shard: usize) -> f64 {
        (self.shards[shard].backlog + 1.0) * self.load
    }

    /// By Little's law, the mean wait is the mean backlog.
    pub fn finish(self) -> Delays {
        let each = |queue: &Queue| (queue.summed / f64::from(self.rounds), queue.longest);
        let (mean_delays, longest_delays) = self.shards.iter().map(each).unzip();
        Delays { load: self.load, mean_delays, longest_delays }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_same_share_waits_longer_when_it_comes_in_bursts() {
        let mut queues = Queues::new(0.25, 3);
        for burst in [0.0, 0.0, 0.0, 1.0] {
            queues.record(&[0.25, burst, 0.125]);
        }
        let delays = queues.finish();
        // The second shard's four arrivals wait 3, 2, 1 and 0 rounds.
        assert_eq!(delays.mean_delays, [0.0, 1.5, 1.25]);
        assert_eq!(delays.longest_delays, [0.0, 3.0, 2.0]);
    }
}
