//! An estimator for shards with few followers, against an adversary that reacts to the round.
//!
//! The chain sees how many entered a shard, and knows how many followers to expect, but not in which
//! rounds they came. An adversary that joins only in their good rounds takes more than its mean
//! number suggests. So this assumes the worst: the rounds with the most entries were those with the
//! most followers. It errs low: by a few hundredths through noise in the histograms, and by more
//! where most of a chain's followers are in one shard, since they then vary less than it assumes.

use crate::{estimate, parts, ONE};
use codec::{Decode, Encode, MaxEncodedLen};
use scale_info::TypeInfo;

/// Counts that a histogram tells apart. With more entries than that, luck matters little.
const BINS: usize = 32;
/// With more followers expected than this, the plain estimate is at most some 0.05 too high.
const FEW_FOLLOWERS: u64 = 12 * ONE;
/// What one round adds to a histogram.
const ROUND: u64 = 1 << 20;
/// A histogram loses one part in this many each round.
const MEMORY: u32 = 100;

/// One shard's recent rounds with few followers.
#[derive(Clone, Debug, Default, PartialEq, Eq, Encode, Decode, MaxEncodedLen, TypeInfo)]
pub(crate) struct Pairing {
    /// How often there were this many entries. Rounds with more are left out here but not in
    /// `followers`, whose luckiest rounds they thus take up.
    entries: [u32; BINS],
    /// How often there should have been this many followers.
    followers: [u32; BINS],
}

impl Pairing {
    /// Takes in a round, and returns what it adds to the shard's summed shares, in units of [`ONE`].
    ///
    /// That is not the round's own share: it is negative when the round makes earlier ones pair
    /// worse. Steering by it, and not by the mean, spares the oracle a lag of [`MEMORY`] rounds.
    pub fn record(&mut self, expected: u64, entries: u32, winners_per_round: u8) -> i64 {
        for weight in self.entries.iter_mut().chain(&mut self.followers) {
            *weight -= weight.div_ceil(MEMORY);
        }
        let plain = parts(estimate(expected, entries, winners_per_round)) as i64;
        if expected > FEW_FOLLOWERS {
            return plain;
        }
        let before = self.summed_shares(winners_per_round);
        let unpaired = self.entries.get_mut(entries as usize).map_or(plain, |weight| {
            *weight = weight.saturating_add(ROUND as u32);
            0
        });
        for (weight, chance) in self.followers.iter_mut().zip(poisson(expected)) {
            *weight = weight.saturating_add(chance);
        }
        let gain = self.summed_shares(winners_per_round) as i64 - before as i64;
        unpaired + gain * ONE as i64 / ROUND as i64
    }

    /// Matches the two histograms quantile by quantile. In units of [`ROUND`].
    fn summed_shares(&self, winners_per_round: u8) -> u64 {
        let mut bins = (0u64..).zip(self.followers);
        let (mut followers, mut unpaired, mut sum) = (0, 0, 0);
        for (entries, mut rounds) in (0u64..).zip(self.entries) {
            let mut honest = 0;
            while rounds > 0 {
                if unpaired == 0 {
                    // Rounding can leave this histogram a little short.
                    (followers, unpaired) = bins.next().unwrap_or((followers, rounds));
                }
                let paired = rounds.min(unpaired);
                honest += u64::from(paired) * followers.min(entries);
                rounds -= paired;
                unpaired -= paired;
            }
            sum += honest / entries.max(winners_per_round.into()).max(1);
        }
        sum
    }
}

/// The chance of each count, in units of [`ROUND`], for a `mean` of at most [`FEW_FOLLOWERS`].
fn poisson(mean: u64) -> [u32; BINS] {
    let (mean, mut next) = (mean * ROUND / ONE, ROUND);
    let terms: [u64; BINS] = core::array::from_fn(|count| {
        let term = next;
        next = term * mean / ROUND / (count as u64 + 1);
        term
    });
    // The terms sum to e^mean, which saves computing it.
    let sum = terms.iter().sum::<u64>().max(1);
    terms.map(|term| ((term * ROUND + sum / 2) / sum) as u32)
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{rngs::StdRng, Rng, SeedableRng};

    /// The true share, this estimate and the plain one, when `hostile` seats answer the followers.
    fn shares(mean: u64, hostile: impl Fn(u32) -> u32) -> [f64; 3] {
        const ROUNDS: u32 = 5000;
        let (rng, mut pairing) = (&mut StdRng::seed_from_u64(3), Pairing::default());
        let mut sums = [0.0; 3];
        for _ in 0..ROUNDS {
            let followers = (0..200).filter(|_| rng.gen_range(0..200) < mean).count() as u32;
            let entries = followers + hostile(followers);
            sums[0] += f64::from(followers) / f64::from(entries.max(2));
            sums[1] += pairing.record(mean * ONE, entries, 2) as f64 / ONE as f64;
            sums[2] += parts(estimate(mean * ONE, entries, 2)) as f64 / ONE as f64;
        }
        sums.map(|sum| sum / f64::from(ROUNDS))
    }

    #[test]
    fn joining_in_the_followers_good_rounds_fools_only_the_plain_estimate() {
        for (mean, threshold, seats) in [(1, 2, 3), (2, 2, 6), (3, 4, 100), (8, 8, 14)] {
            let [real, paired, _] = shares(mean, |it| if it >= threshold { seats } else { 0 });
            assert!((-0.04..0.01).contains(&(paired - real)), "mean {mean}: {paired}, not {real}");
        }
        let [real, _, plain] = shares(2, |followers| if followers >= 2 { 6 } else { 0 });
        assert!(plain > real + 0.1, "{plain} against {real}");
    }

    #[test]
    fn joining_in_their_bad_rounds_does_not_look_healthier_than_it_is() {
        let [real, paired, _] = shares(3, |followers| 6u32.saturating_sub(2 * followers));
        assert!(paired < real + 0.01, "{paired} against {real}");
    }

    #[test]
    fn the_chances_are_poissons() {
        let chances = poisson(2 * ONE).map(|chance| u64::from(chance) * 10_000 / ROUND);
        assert_eq!(chances[..4], [1353, 2706, 2706, 1804]);
        assert_eq!(u64::from(poisson(0)[0]), ROUND);
    }
}
