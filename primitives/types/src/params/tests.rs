use super::*;

const MACHINE: MachineLimits = MachineLimits { cell_bytes: 192, version: 1 };

#[test]
fn the_presets_are_consistent() {
    assert_eq!(Params::development().check(MACHINE), Ok(()));
    assert_eq!(Params::production().check(MACHINE), Ok(()));
}

#[test]
fn the_thresholds_are_right_for_every_small_set() {
    for (quorum, faulty) in
        [((2, 3), (1, 3)), ((1, 2), (1, 2)), ((1, 2), (1, 3)), ((9, 10), (1, 10))]
    {
        let params = Params {
            quorum: Ratio::new(quorum.0, quorum.1),
            faulty: Ratio::new(faulty.0, faulty.1),
            ..Params::development()
        };
        assert_eq!(params.check(MACHINE), Ok(()));
        for members in 1..=100 {
            let votes = (0..).find(|votes| votes * quorum.1 > members * quorum.0).unwrap();
            let bad = (0..members).rfind(|bad| bad * faulty.1 < members * faulty.0).unwrap();
            assert_eq!(params.quorum_of(members), votes);
            assert_eq!(params.layout(members).data_stripes, votes - bad);
            assert!(votes > bad, "faulty members alone are no quorum of {members}");
            assert!(members - bad >= votes, "honest members alone are a quorum of {members}");
        }
    }
}

#[test]
fn a_change_alters_only_what_it_names() {
    let mut params = Params::development();
    params.apply(Change::VoteBlocks(9)).unwrap();
    assert_eq!(params, Params { vote_blocks: 9, ..Params::development() });
}
