use super::{read::read, write, Settings};
use free2shard_types::*;

fn base() -> Settings {
    Settings {
        token: "F2S",
        params: Params::development(),
        roles: Some(Roles::default()),
        overlap: Some(Overlap::development()),
        crowd: Some(true),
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
        ("shards = 5", "`shards` must be a list"),
        ("shards = [{ id = 6, target = 1 }]", "`id` of the next new shard must be 4"),
        ("shards = [{ id = 0, targt = 1 }]", "`targt` is not one of"),
        ("shards = [{ id = 0, target = 1 }, { id = 0, target = 1 }]", "`id` 0 is listed twice"),
    ] {
        let error = read(&format!("# a comment\narity = 8\n{text}"), &base()).unwrap_err().0;
        assert!(error.starts_with(&format!("line 3: {expected}")), "{error}");
    }
}
