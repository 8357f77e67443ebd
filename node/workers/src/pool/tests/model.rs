//! The pool against one that keeps a plain list, and works everything out anew each time.

use super::{super::bidding::SHORT_RUN, *};
use free2shard_machine::execute;
use rand::{rngs::StdRng, Rng, SeedableRng};

const SENDERS: u8 = 12;
const LIMIT: usize = 160;
const SHARE: usize = 64;

/// For senders that never run out of funds.
#[derive(Default)]
struct Model {
    list: Vec<Transfer>,
    executed: HashMap<AccountId, u64>,
}

impl Model {
    fn places(&self, sender: &AccountId) -> Vec<usize> {
        (0..self.list.len()).filter(|at| self.list[*at].from == *sender).collect()
    }

    fn rank(&self, places: &[usize]) -> Balance {
        places.iter().map(|at| self.list[*at].fee).min().unwrap_or(Balance::MAX)
    }

    fn next_nonce(&self, sender: &AccountId) -> u64 {
        self.executed.get(sender).unwrap_or(&0) + self.places(sender).len() as u64
    }

    /// The place that a newcomer of this rank takes from another.
    fn victim(&self, rank: Balance) -> Option<usize> {
        let runs = (1..=SENDERS).map(|it| self.places(&account(it))).filter(|it| !it.is_empty());
        let longest = runs.clone().max_by_key(Vec::len).filter(|run| run.len() > SHARE);
        let cheapest =
            runs.max_by_key(|run| (Balance::MAX - self.rank(run), run.len(), run.last().copied()));
        longest.or(cheapest.filter(|run| rank >= outbid(self.rank(run))))?.pop()
    }

    fn submit(&mut self, new: &Transfer) -> bool {
        let own = self.places(&new.from);
        if let Some(at) = own.iter().find(|at| self.list[**at].nonce == new.nonce) {
            let replaces = new.fee >= outbid(self.list[*at].fee);
            if replaces {
                self.list[*at] = new.clone();
            }
            return replaces;
        }
        if new.nonce != self.next_nonce(&new.from) {
            return false;
        }
        if self.list.len() >= LIMIT {
            let victim = self.victim(new.fee.min(self.rank(&own)));
            let Some(victim) = victim.filter(|_| own.len() < SHORT_RUN) else { return false };
            self.list.remove(victim);
        }
        self.list.push(new.clone());
        true
    }
}

fn ids(transfers: &[Transfer]) -> Vec<H256> {
    transfers.iter().map(|it| plain(it.clone()).id).collect()
}

/// The state after the first `count` that are pooled, all of which must apply.
fn after(pool: &Pool<Payments>, count: usize) -> Tree {
    let mut state = Overlay::new(pool.executed.clone());
    for Pooled { checked, .. } in pool.queue.iter().flatten().take(count) {
        let at = (checked.scope, 0);
        let effects = execute::<Payments>(&checked.transaction, &NOBODY, at, &mut state).unwrap();
        state.extend(effects.writes);
    }
    state.into_tree()
}

#[test]
fn it_takes_replaces_and_evicts_exactly_what_the_naive_pool_does() {
    let (mut replaced, mut outbidden, mut over_share) = (0, 0, 0);
    for seed in 0..6 {
        let rng = &mut StdRng::seed_from_u64(seed);
        let (mut pool, mut model) = (Pool::new(funded(SENDERS, 1 << 60), LIMIT), Model::default());
        for turn in 0..1500 {
            // In every other run, one sender begins far over its share.
            let is_hog = seed % 2 == 0 && turn < 100;
            let from = if is_hog { 1 } else { rng.gen_range(1..=SENDERS) };
            let next = model.next_nonce(&account(from));
            let nonce = match rng.gen_range(0..10) {
                0 => next + 1,
                1..=3 if !is_hog => next.saturating_sub(rng.gen_range(1..20)),
                _ => next,
            };
            let new = transfer((from, 99), 1 + turn, rng.gen_range(0..20 + turn / 4), nonce);
            // The model has no limit on the work for long runs, or for failures.
            pool.rehearsals = 0;
            pool.failures.clear();
            let before = model.list.clone();
            let outcome = submit(&mut pool, plain(new.clone()));
            assert_eq!(outcome.is_ok(), model.submit(&new), "seed {seed}: {new:?}, {outcome:?}");
            assert_eq!(accepted(&pool), ids(&model.list), "seed {seed}, turn {turn}");

            if let Some(lost) = before.into_iter().find(|it| !model.list.contains(it)) {
                let cause = pool.why_dropped(&plain(lost.clone()).id).unwrap();
                assert_eq!(cause.starts_with("replaced"), lost.from == new.from, "{cause}");
                replaced += u32::from(cause.starts_with("replaced"));
                outbidden += u32::from(cause.contains("better bid"));
                over_share += u32::from(cause.contains("keeps only"));
            }
            if rng.gen_ratio(1, 150) {
                let count = rng.gen_range(0..=model.list.len().min(40));
                let logged: Vec<_> = model.list.drain(..count).collect();
                let applied = ids(&logged);
                pool.rebase(after(&pool, count), None, |id| applied.contains(id));
                logged.into_iter().for_each(|it| *model.executed.entry(it.from).or_default() += 1);
            }
        }
    }
    let counts = [replaced, outbidden, over_share];
    assert!(counts.iter().all(|count| *count >= 20), "{counts:?}");
}

#[test]
fn among_poor_senders_that_pay_each_other_a_rebuild_leaves_only_what_applies_and_explains_the_rest()
{
    for seed in 0..6 {
        let rng = &mut StdRng::seed_from_u64(seed);
        let (mut pool, mut taken) = (Pool::new(funded(SENDERS / 2, 3000), 64), Vec::new());
        for turn in 1..=1500 {
            let parties = (rng.gen_range(1..=SENDERS), rng.gen_range(1..=SENDERS));
            let nonce = pending(&pool, parties.0).nonce.saturating_sub(rng.gen_range(0..3));
            let new = transfer(parties, rng.gen_range(1..600), rng.gen_range(0..60), nonce);
            taken.extend(submit(&mut pool, plain(new)));
            assert!(pool.len() <= 64);
            if turn % 50 == 0 {
                pool.rebuild(None, |_| false);
                let last = after(&pool, usize::MAX);
                for number in 1..=SENDERS {
                    let true_one = last.read(|it| Account::load(it, &account(number))).unwrap();
                    assert_eq!(pending(&pool, number), true_one);
                }
            }
        }
        taken.retain(|id| pool.checked_under(id).is_none());
        assert!(taken.len() > 20 && taken.iter().all(|id| pool.why_dropped(id).is_some()));
    }
}
