use super::*;

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn a_replay_reads_the_same_however_it_was_saved() {
    let clean = "0.5,0.25,0.25\n0,1,0\n";
    for saved in [
        clean.into(),
        format!("\u{feff}{}", clean.replace('\n', "\r\n")).into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        utf16(&format!("\u{feff}{}", clean.replace(',', "\t")), u16::to_le_bytes),
        utf16(clean, u16::to_be_bytes),
        b"sep=;\nAngriff f\xfcr 2026, Teil 1;;\n\ns0;s1;s2\n0,5;0,25;0,25\n;;\n0;1;0;\n".into(),
        b"shard 0,shard 1,shard 2\n50%, 25 %,25%\n\n0%,100%,0%".into(),
        b"round,0,1,2\n1,\"0,5\",\"0,25\",\"0,25\"\n2,0,1e0,0\n".into(),
    ] {
        assert_eq!(replay(&decode(&saved)), Ok(vec![vec![0.5, 0.25, 0.25], vec![0.0, 1.0, 0.0]]));
    }
}

#[test]
fn targets_come_in_a_column_or_a_row() {
    for text in ["0.5\n0.25", "0.5,0.25", "target\n0,5\n0,25\n", "shard;target\n0;50%\n1;25%"] {
        assert_eq!(targets(text), Ok(vec![0.5, 0.25]), "{text}");
    }
}

#[test]
fn targets_are_found_by_their_headers() {
    for text in [
        "target,shard\n0.5,0\n0.25,1",
        "Shard,Target,Notes\n0,0.5,\"busy; see plan 2\"\n1,0.25,",
        "shard,target\n0.0,0.5\n1.0,0.25",
        "Plan, 2027\nnotes;target;id\nquiet;0,25;2,00\n;0,5;1,00",
        "name\ttarget\npayments\t50%\ngames\t25%",
    ] {
        assert_eq!(targets(text), Ok(vec![0.5, 0.25]), "{text}");
    }
    for (text, error) in [
        ("target,shard\n0.5,0\n0.25,0", "line 3: a shard is listed twice"),
        ("target,shard\n0.5,0\n0.25,2", "line 3: a shard is listed twice, or one is left out"),
        ("target,shard\n0.5,0.5", "line 2: the shard must be a whole number"),
        ("shard,target\n0,0,5", "line 2: more values than the header"),
        ("shard,target,notes\n0,,later", "line 2: column 2: the cell is empty"),
    ] {
        assert!(targets(text).unwrap_err().0.starts_with(error), "{text}");
    }
    assert_eq!(replay("round,s0,s1\n1.0,1,0\n2.0,0,1"), replay("1,0\n0,1"));
}

#[test]
fn an_error_names_the_line_and_the_cause() {
    for (text, error) in [
        ("1,0\n\n\n1,x\n", "line 4: column 2: \"x\" is not a plain number"),
        ("1,x\n1,0", "line 1: column 2"),
        ("1,0\n1,0,0", "line 2: 3 values, where line 1 has 2"),
        ("1,,1", "line 1: column 2: the cell is empty"),
        ("a,b\n1,-1", "line 2: column 2: \"-1\" is negative"),
        ("NaN,NaN\n1,0", "line 1: column 1"),
        ("0,1,2\n1,0,0", "line 1: this may be a header"),
        ("\"1,500\",2", "line 1: column 1: the ',' in \"1,500\" may group"),
        ("0,5;1.500", "line 1: column 2: the '.' in \"1.500\" may group"),
        ("round,a\n1,1\n3,1", "line 3: the first column must count up"),
        ("shard 1,shard 0\n1,0", "line 1: the columns must be in the order"),
        ("a,b,c\n1,0,\n", "line 2: fewer values"),
        ("power\nabout 0.5\n1", "line 2: column 1"),
        ("Plan\n0,1,2\n5,0,0", "line 2: this may be a header"),
        ("Runde;s0;s1\n1;5;0\n2;5;0", "line 2: the first column may number the rows"),
        ("a,b\n", "no row of numbers"),
    ] {
        let found = replay(text).unwrap_err().0;
        assert!(found.starts_with(error), "{text:?} gave {found}");
    }
    assert!(targets("0.5\n50").unwrap_err().0.starts_with("line 2: the target 50 is over 1"));
    assert!(targets("0,0.5\n1,0.5").unwrap_err().0.starts_with("line 1: give one column"));
}
