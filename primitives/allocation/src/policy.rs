use crate::{parts, ratio, times, ONE};
use alloc::vec::Vec;
use codec::{Decode, Encode, MaxEncodedLen};
use core::cmp::Reverse;
use free2shard_types::{Perbill, Policy, Shard};
use scale_info::TypeInfo;

/// What a policy remembers about one shard.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Encode, Decode, MaxEncodedLen, TypeInfo)]
pub struct Ledger {
    /// Target minus share, summed over the rounds, in units of [`ONE`]. Q under `deficit`.
    owed: i64,
    rounds: u32,
}

impl Ledger {
    /// Takes in one round's share.
    pub fn record(&mut self, policy: &Policy, target: Perbill, share: Perbill) {
        let shortfall = i64::from(target.deconstruct()) - i64::from(share.deconstruct());
        self.rounds = self.rounds.saturating_add(1);
        self.owed = match policy {
            Policy::Static => 0,
            Policy::F2s | Policy::F2sDist { .. } => self.owed.saturating_add(shortfall),
            Policy::Deficit { retention, .. } => {
                (times(self.owed.max(0) as u64, *retention) as i64).saturating_add(shortfall).max(0)
            }
        };
    }

    fn need(&self, policy: &Policy) -> u64 {
        let owed = self.owed.max(0) as u64;
        match policy {
            Policy::Static | Policy::Deficit { .. } => owed,
            // An average, so that a shard added later is measured like the others.
            Policy::F2s | Policy::F2sDist { .. } => owed / u64::from(self.rounds.max(1)),
        }
    }
}

/// Parts of a whole in proportion to `weights`. They sum to exactly one, unless every weight is
/// zero, and a weight of zero gets nothing.
pub fn proportions(weights: &[u64]) -> Vec<Perbill> {
    let total = weights.iter().map(|weight| u128::from(*weight)).sum::<u128>().max(1);
    let (mut running, mut given) = (0, 0);
    let part = |weight: &u64| {
        running += u128::from(*weight);
        let before = core::mem::replace(&mut given, ratio(running, total).deconstruct());
        Perbill::from_parts(given - before)
    };
    weights.iter().map(part).collect()
}

/// Where the followers should be, by shard. Takes O(K).
pub fn fractions(policy: &Policy, shards: &[Shard], ledgers: &[Ledger]) -> Vec<Perbill> {
    let even =
        proportions(&shards.iter().map(|shard| u64::from(!shard.retired)).collect::<Vec<_>>());
    let need = |(shard, ledger): (&Shard, &Ledger)| (!shard.retired).then(|| ledger.need(policy));
    let mut needs: Vec<_> = shards.iter().zip(ledgers).map(need).collect();
    if needs.iter().flatten().all(|need| *need == 0) {
        return even;
    }
    if let Policy::F2sDist { focus, .. } | Policy::Deficit { focus, .. } = policy {
        keep_largest(&mut needs, (*focus).into());
    }
    let wanted = proportions(&needs.iter().map(|need| need.unwrap_or(0)).collect::<Vec<_>>());

    let weights: Vec<u64> = match *policy {
        Policy::Static | Policy::F2s => return wanted,
        Policy::F2sDist { least, focus, .. } => {
            let least = parts(least) / u64::from(focus.max(1));
            let raise = |(part, need): (_, Option<_>)| need.map_or(0, |_| parts(part).max(least));
            wanted.into_iter().zip(needs).map(raise).collect()
        }
        Policy::Deficit { floor, .. } => {
            let mix =
                |(part, even)| parts(part) * (ONE - parts(floor)) + parts(even) * parts(floor);
            wanted.into_iter().zip(even).map(mix).collect()
        }
    };
    proportions(&weights)
}

/// Takes all but the `count` largest needs out of focus. The lower id wins a tie.
fn keep_largest(needs: &mut [Option<u64>], count: usize) {
    if count >= needs.len() {
        return;
    }
    let mut order: Vec<_> = needs.iter_mut().enumerate().collect();
    order.select_nth_unstable_by_key(count, |(shard, need)| (Reverse(**need), *shard));
    order.into_iter().skip(count).for_each(|(_, need)| *need = None);
}
