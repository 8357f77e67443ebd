use super::{
    economy::{Chain, Economy},
    read::read,
    write, Settings,
};
use free2shard_types::{pay::Pay, *};

fn base() -> Settings {
    Settings {
        token: "F2S",
        params: Params::development(),
        roles: Some(Roles::default()),
        overlap: Some(Overlap::development()),
        crowd: Some(true),
        pay: Some(Some(Pay::development())),
    }
}

#[test]
fn what_show_writes_reads_back_as_any_editor_saves_it() {
    let odd = Params {
        seat_bond: Balance::MAX,
        eligibility: Perbill::from_parts(123_456_789),
        policy: Policy::F2sDist { cap: Perbill::one(), least: Perbill::from_parts(1), focus: 3 },
        ..Params::production()
    };
    for (params, crowd) in [
        (odd, false),
        (Params { policy: Policy::F2s, ..Params::local() }, false),
        (Params::production(), false),
        (Params::local(), true),
    ] {
        let params = Settings {
            token: "F2S",
            params,
            roles: Some(Roles { hold_epochs: 5, ..Roles::default() }),
            overlap: Some(Overlap::production()),
            crowd: Some(crowd),
            pay: Some(Some(Pay {
                cap_per_block: 1 << 80,
                votes: Perbill::zero(),
                ..Pay::production()
            })),
        };
        let text = write::file(&base(), &params).replace('\n', "\r\n");
        let marked = format!("\u{feff}{text}");
        let wide =
            |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        let forms: [Vec<u8>; 6] = [
            [b"# ge\xe4ndert \x96 M\xe4rz\r\n", text.as_bytes()].concat(),
            text.clone().into(),
            marked.clone().into(),
            wide(&marked, u16::to_le_bytes),
            wide(&marked, u16::to_be_bytes),
            wide(&text, u16::to_le_bytes),
        ];
        for bytes in forms {
            let file = tempfile::NamedTempFile::new().unwrap();
            std::fs::write(file.path(), bytes).unwrap();
            assert_eq!(
                read(&crate::text::read_ascii(file.path(), 1 << 20).unwrap(), &base()),
                Ok(params.clone())
            );
        }
    }
}

#[test]
fn a_file_changes_only_what_it_names() {
    let text = "winners_per_round = 1\n[[shards]]\nid = 4\ntarget = 1\n[[shards]]\nid = \
        0\ntarget = 0.75\nretired = true";
    let expected =
        [Change::RetireShard(0), Change::AddShard(Perbill::one()), Change::WinnersPerRound(1)];
    assert_eq!(
        base().params.changes_to(&read(text, &base()).unwrap().params),
        Some(expected.into())
    );
}

#[test]
fn crowd_is_written_as_a_policy_and_leaves_the_parameters_own_as_it_is() {
    const CROWD: &str = r#"policy = { kind = "crowd" }"#;
    const DEFICIT: &str = r#"{ kind = "deficit", retention = 0.97, floor = 0.4, focus = 1024 }"#;
    let (on, off) = (base(), Settings { crowd: Some(false), ..base() });
    assert_eq!(read(CROWD, &off), Ok(on.clone()));
    assert_eq!(read(&format!("policy = {DEFICIT}"), &on), Ok(off.clone()));
    assert_eq!(read("arity = 8", &on).unwrap().crowd, Some(true));
    assert_eq!(
        write::differences(&off, &on),
        [format!(r#"policy: {DEFICIT} -> {{ kind = "crowd" }}"#)]
    );
    assert_eq!(write::undoings(&on, &off), [("policy", on)]);

    let older = Settings { crowd: None, ..base() };
    assert_eq!(read(&format!("policy = {DEFICIT}"), &older), Ok(older.clone()));
    assert!(read(CROWD, &older).unwrap_err().0.contains("until the chain's runtime is upgraded"));
}

#[test]
fn an_unknown_key_or_a_bad_value_is_named_with_its_line() {
    for (text, expected) in [
        ("winers_per_round = 1", "`winers_per_round` is not a parameter"),
        ("winners_per_round = 256", "`winners_per_round` must be a whole number from 0 to 255"),
        ("round_blocks = \"3\"", "`round_blocks` must be a whole number"),
        ("hold_epochs = -1", "`hold_epochs` must be a whole number from 0 to 65535"),
        ("bounty = 40", "`bounty` must be a number from 0 to 1"),
        ("bounty = nan", "`bounty` must be a number from 0 to 1"),
        ("bounty = 0,4", "this is not TOML"),
        ("seat_bond = 1.5", "`seat_bond` must be a whole number"),
        ("quorum = 0.67", "`quorum` must be a fraction"),
        ("format = 2", "`format` must be 1"),
        ("policy = { kind = \"fair\" }", "`kind` must be static"),
        ("policy = { kind = \"deficit\" }", "`policy` needs `retention`"),
        ("policy = { kind = \"static\", floor = 1 }", "`floor` is not one of"),
        ("policy = { kind = \"crowd\", floor = 1 }", "`floor` is not one of"),
        ("pay = 5", "`pay` must be a table"),
        ("pay = { cap = 1 }", "`cap` is not one of cap_per_block, entries, votes, roots"),
        ("pay = { votes = 30 }", "`votes` must be a number from 0 to 1"),
        ("[pay]\nvotes = 0.41", "`pay` would be refused: `entries`, `votes` and `roots` must sum"),
        (
            "[pay]\ncap_per_block = \"1000000000000000F2S\"",
            "`pay` would be refused: `cap_per_block`",
        ),
        ("shards = 5", "`shards` must be a list"),
        ("shards = [{ id = 6, target = 1 }]", "`id` of the next new shard must be 4"),
        ("shards = [{ id = 0, targt = 1 }]", "`targt` is not one of"),
        ("shards = [{ id = 0, target = 1 }, { id = 0, target = 1 }]", "`id` 0 is listed twice"),
    ] {
        let error = read(&format!("# a comment\narity = 8\n{text}"), &base()).unwrap_err().0;
        assert!(error.starts_with(&format!("line 3: {expected}")), "{error}");
    }
}

#[test]
fn a_first_cap_needs_every_key_and_a_later_file_only_those_that_it_changes() {
    let (uncapped, older) =
        (Settings { pay: Some(None), ..base() }, Settings { pay: None, ..base() });
    const CAP: &str = "[pay]\ncap_per_block = \"2F2S\"";
    let raised = read(CAP, &base()).unwrap();
    assert_eq!(raised.pay, Some(Some(Pay { cap_per_block: 2 * UNIT, ..Pay::development() })));
    assert_eq!(
        write::differences(&base(), &raised),
        [r#"pay.cap_per_block: "100000000000" -> "2000000000000""#]
    );
    assert_eq!(read(CAP, &uncapped).unwrap_err().0, "line 1: `pay` needs `entries`");
    assert!(read(CAP, &older).unwrap_err().0.contains("until the chain's runtime is upgraded"));

    // A file from before the upgrade, or from before the cap, leaves the pay as it is.
    let shown = write::file(&uncapped, &uncapped);
    assert_eq!(read(&write::file(&older, &older), &base()), Ok(base()));
    assert_eq!(read(&shown, &uncapped), Ok(uncapped.clone()));
    let uncommented = ["[pay]", "cap_per_block =", "entries =", "votes =", "roots ="]
        .iter()
        .fold(shown, |text, it| text.replace(&format!("# {it}"), it));
    assert_eq!(read(&uncommented, &uncapped), Ok(base()));
    assert_eq!(write::differences(&uncapped, &base())[1], "pay.entries: none -> 0.45");
}

/// What `check` prints of the production preset with `edits`, on a chain of ten million tokens.
fn economy(pay: Option<Pay>, edits: &str, runs_payments: bool) -> String {
    let params = Params { machine_version: 3, ..Params::production_overlapping() };
    let params = pay.map_or(params.clone(), |pay| pay.with_rewards(params));
    let settings = read(edits, &Settings { params, pay: Some(pay), ..base() }).unwrap();
    let chain = Chain { block_seconds: 2.0, issuance: 10_000_000 * UNIT, runs_payments };
    Economy::of(&settings, &chain).to_string()
}

#[test]
fn check_gives_the_yearly_issuance_and_a_followers_pay() {
    assert_eq!(
        economy(Some(Pay::production()), "", true).lines().collect::<Vec<_>>(),
        [
            "  issuance           capped at 1577880.00 F2S a year, 15.8% of the present issuance",
            "  a follower earns   1577.88 F2S a year",
            "  choosing a shard   adds at most 3.9%",
        ]
    );
    // 200 wins a round at 0.1, and 100 claims an epoch at 1, are 2 tokens a block.
    let uncapped = economy(None, "", true);
    assert!(uncapped.contains("no cap; rewards of up to 31557600.00 F2S a year, 315.6%"));
    assert!(uncapped.ends_with("over 5% more: pay for `entries` and `votes` under `[pay]`"));
    assert!(
        economy(Some(Pay::production()), "", false).ends_with("0.0%, beside the machine's fees")
    );
}

#[test]
fn check_warns_where_ignoring_the_oracle_pays_or_rewards_outrun_the_cap() {
    for (edits, expected) in [
        ("machine_version = 2", "over 5% more: set `machine_version` to 3"),
        ("producer_reward = 20000000", "adds at most 5.7%\nwarning: ignoring the oracle"),
        ("[pay]\ncap_per_block = \"0.05F2S\"", "adds at most 7.8%\nwarning: ignoring the oracle"),
        (
            "leader_reward = \"1F2S\"",
            "3.9%\nwarning: `producer_reward` and `leader_reward` can come",
        ),
    ] {
        let text = economy(Some(Pay::production()), edits, true);
        assert!(text.contains(expected), "{text}");
    }
}
