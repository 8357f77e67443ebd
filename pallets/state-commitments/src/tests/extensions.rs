use crate::{mock::*, Call};

fn request(seat: SeatId, extensions: u8) -> TimeRequest {
    Signer::new(seat).time_request(GENESIS, 0, contest(0).id, extensions)
}

fn ask(request: TimeRequest) -> Result<(), Refusal> {
    submit(Call::ask_for_time { request })
}

#[test]
fn three_free_extensions_leave_a_false_claim_open_to_a_whole_game_and_there_is_no_fourth() {
    chain(|| {
        log(&[0], &NO_OPS);
        let (id, first) = (claim(0, 0, &trace(0)).unwrap(), contest(0).schedule);
        assert_eq!(ask(request(1, 0)), Err(Refusal::Early));
        for extensions in 0..3 {
            run_to(contest(0).schedule.openings_end(1));
            assert_eq!(ask(request(1, extensions + 1)), Err(Refusal::Early));
            assert_eq!(ask(request(1, extensions)), Ok(()));
            assert_eq!(ask(request(2, extensions)), Err(Refusal::Duplicate));
        }
        assert_eq!(ask(request(1, 3)), Err(Refusal::QuotaUsed));
        let schedule = contest(0).schedule;
        assert_eq!(schedule.end(), first.end() + 3 * u32::from(first.first_open_blocks));
        assert_eq!(gain(1), 0);

        run_to(schedule.openings_end(1));
        open(2, 0, id, TOP, 0).unwrap();
        run_for(1);
        assert_eq!(ask(request(1, 3)), Err(Refusal::Late));
        run_to(schedule.end() + 1);
        assert_eq!((verdicts(), final_steps(0)), (vec![Verdict::Fallen], 0));
    });
}

#[test]
fn the_members_of_an_epoch_outlast_its_latest_and_longest_extended_contest() {
    let params = Params::production();
    let epoch = Epoch { index: 0, first_round: 0, start: 0, randomness: GENESIS, params };
    let range = Segment { start: 0, end: epoch.params.max_claim_steps() };
    let mut schedule = epoch.params.schedule(epoch.params.epoch_blocks() - 1, range);
    schedule.first_open_blocks *= 1 + u16::from(limits::MAX_EXTENSIONS);
    assert!(schedule.end() < epoch.needed_until());
}

#[test]
fn only_a_drawn_member_can_ask_and_only_in_the_running_contest() {
    let mut genesis = seated(8);
    genesis.shard_config.roles = Some(Roles { auditors_per_shard: 3, ..Roles::default() });
    in_chain(genesis, game_params(), || {
        log(&[0], &NO_OPS);
        claim(0, 0, &true_trace()).unwrap();
        run_to_turn(1);
        let threshold = free2shard_lottery::leader_threshold(3, 8);
        let is_drawn = |it: &TimeRequest| free2shard_lottery::is_under(&it.ticket, threshold);
        let (drawn, others): (Vec<_>, Vec<_>) = (0..8).map(|it| request(it, 0)).partition(is_drawn);

        assert_eq!(ask(others[0].clone()), Err(Refusal::Ineligible));
        assert_eq!(ask(request(9, 0)), Err(Refusal::NotMember));
        let borrowed = TimeRequest { seat: others[0].seat, ..drawn[0].clone() };
        assert_eq!(ask(borrowed), Err(Refusal::Forged));
        let stray = TimeRequest { contest: GENESIS, ..drawn[0].clone() };
        assert_eq!(ask(stray), Err(Refusal::UnknownContest));
        assert_eq!(ask(drawn[0].clone()), Ok(()));
    });
}
