use crate as pallet_shard_mail;
use free2shard_machine::mail;
use free2shard_testing::deepest_read;
use free2shard_types::limits::MAX_LETTERS;

frame_support::construct_runtime!(
    pub enum Test {
        System: frame_system,
        Balances: pallet_balances,
        ShardConfig: pallet_shard_config,
        ShardMembers: pallet_shard_members,
        ShardBlocks: pallet_shard_blocks,
        ShardMail: pallet_shard_mail,
    }
);

// The shared mock has more than these tests use.
#[allow(dead_code)]
mod mock {
    use super::*;

    free2shard_testing::mock_clock!();
    free2shard_testing::mock_members!();
    free2shard_testing::mock_blocks!();

    fn invariants() -> sp_runtime::DispatchResult {
        ShardBlocks::do_try_state()?;
        ShardMail::do_try_state()
    }
}
use mock::*;

frame_support::parameter_types! {
    pub static Root: H256 = H256::zero();
}

impl Roots for Root {
    fn final_root(shard: ShardId) -> Option<FinalRoot> {
        params().shard_ids().contains(&shard).then_some(FinalRoot { root: Self::get(), steps: 0 })
    }

    fn genesis_state(_: ShardId) -> Option<Vec<u8>> {
        None
    }

    #[cfg(feature = "runtime-benchmarks")]
    fn force_root(_: ShardId, last: FinalRoot) {
        Self::set(last.root);
    }
}

impl pallet_shard_mail::Config for Test {
    type Clock = ShardConfig;
    type Log = ShardBlocks;
    type Roots = Root;
    type WeightInfo = crate::weights::Measured<Test>;
}

/// Makes final a root of shard 0 with a letter to each of these, and returns the relay of a run.
fn proved(to: &[ShardId], run: std::ops::Range<usize>) -> MailRelay {
    let letter = |(number, to): (u8, &ShardId)| Letter {
        to: *to,
        payload: Bounded::truncate_from(vec![number; number.into()]),
    };
    let all: Vec<_> = (0..).zip(to).map(letter).collect();
    let (root, proof) = deepest_read(
        |state| all.iter().for_each(|it| _ = mail::send(state, it.clone()).unwrap()),
        |state| mail::posted(state, run.end as u64 - 1),
    );
    Root::set(root);
    let (first, letters) = (run.start as u64, Bounded::truncate_from(all[run].to_vec()));
    MailRelay { shard: 0, root, first, letters, proof }
}

fn relay(relay: MailRelay) -> Result<(), Refusal> {
    submit(crate::Call::relay { relay })
}

fn delivered(shard: ShardId) -> Vec<Delivered> {
    let each = |item: LogItem| (0..).map_while(move |place| item.content.delivered(place));
    ShardBlocks::items(shard, 0).into_iter().flat_map(each).collect()
}

/// Each letter's other shard, its number, and whether it is returned.
fn letters(shard: ShardId) -> Vec<(ShardId, u64, bool)> {
    let letter = |it| {
        let Delivered::Letter(it) = it else { return None };
        assert_eq!(it.payload, vec![it.number as u8; it.number as usize]);
        Some((it.from, it.number, it.is_returned))
    };
    delivered(shard).into_iter().filter_map(letter).collect()
}

#[test]
fn each_letter_arrives_once_and_in_order_and_one_for_no_shard_comes_back() {
    in_chain(seated(1), params(), || {
        let to = [1, 2, 9, 1];
        assert_eq!(relay(proved(&to, 2..4)), Err(Refusal::Early));
        assert_eq!(relay(proved(&to, 0..2)), Ok(()));
        assert_eq!(relay(proved(&to, 1..4)), Err(Refusal::Duplicate));
        assert_eq!(relay(proved(&to, 2..4)), Ok(()));
        assert_eq!(letters(0), [(9, 2, true)]);
        assert_eq!(letters(1), [(0, 0, false), (0, 3, false)]);
        assert_eq!(letters(2), [(0, 1, false)]);
        assert_eq!(delivered(0)[..4], [0, 1, 2, 3].map(Delivered::LetterRelayed));
    });
}

#[test]
fn a_relay_must_show_exactly_the_letters_under_the_final_root() {
    in_chain(seated(1), params(), || {
        let good = proved(&[1, 2], 0..2);
        let refusal = |edit: fn(&mut MailRelay)| {
            let mut bad = good.clone();
            edit(&mut bad);
            relay(bad).unwrap_err()
        };
        assert_eq!(refusal(|it| it.letters.clear()), Refusal::BadLength);
        assert_eq!(refusal(|it| it.shard = 9), Refusal::UnknownShard);
        assert_eq!(refusal(|it| it.root = H256::zero()), Refusal::NotFinalRoot);
        assert_eq!(refusal(|it| it.letters[0].to = 3), Refusal::BadStateProof);
        assert_eq!(refusal(|it| it.letters[1].payload.clear()), Refusal::BadStateProof);
        assert_eq!(refusal(|it| it.proof.truncate(1)), Refusal::BadStateProof);
        assert_eq!(relay(good), Ok(()));
    });
}

#[test]
fn letters_beyond_a_rounds_quota_wait_for_the_next_round() {
    in_chain(seated(1), params(), || {
        let (to, most) = ([1; 100], MAX_LETTERS as usize);
        assert_eq!(relay(proved(&to, 0..1)), Ok(()));
        assert_eq!(relay(proved(&to, 1..most + 1)), Err(Refusal::QuotaUsed));
        assert_eq!(relay(proved(&to, 1..most)), Ok(()));
        assert_eq!(ShardMail::relayed_letters(0), (most as u64, 0));
        run_for(params().round_blocks.into());
        assert_eq!(relay(proved(&to, most..100)), Ok(()));
        assert_eq!(letters(1), (0..100).map(|number| (0, number, false)).collect::<Vec<_>>());
    });
}
