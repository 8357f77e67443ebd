//! The commands that need no running node.

use crate::node::*;
use serde_json::Value;

#[test]
fn hostile_and_well_known_seats_are_refused_on_a_live_chain() {
    let folder = tempfile::tempdir().unwrap();
    let mut spec: Value =
        serde_json::from_str(&stdout(free2shard(&words("export-chain-spec --chain dev")))).unwrap();
    spec["chainType"] = "Live".into();
    let file = folder.path().join("live.json");
    std::fs::write(&file, spec.to_string()).unwrap();

    for flag in ["--misbehave=false-root", "--dev-seats"] {
        let line = format!(
            "--tmp --no-telemetry --no-mdns --listen-addr /ip4/127.0.0.1/tcp/0 {flag} --chain"
        );
        let output = free2shard(&[&words(&line)[..], &[file.to_str().unwrap()]].concat());
        let error = String::from_utf8(output.stderr).unwrap();
        assert!(
            !output.status.success() && error.contains("only for a development or local chain"),
            "{error}"
        );
    }
}

#[test]
fn blocks_are_exported_and_imported_and_a_purge_takes_the_shard_store_too() {
    let (first, second) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let node = Node::start(first.path(), &[]);
    wait_for("a few rounds", || (node.round() >= 3).then_some(()));
    node.stop();

    let blocks = first.path().join("blocks");
    let tool = |line: &str, folder: &tempfile::TempDir| {
        stdout(free2shard(
            &[&words(line)[..], &["--dev", "--base-path", folder.path().to_str().unwrap()]]
                .concat(),
        ))
    };
    tool(&format!("export-blocks --binary {}", blocks.display()), &first);
    tool(&format!("import-blocks --binary {}", blocks.display()), &second);
    let best = |folder| {
        serde_json::from_str::<Value>(&tool("chain-info", folder)).unwrap()["best_hash"].clone()
    };
    assert_eq!(best(&first), best(&second));

    let shards = first.path().join("chains/dev/shards");
    assert!(shards.exists());
    tool("purge-chain -y", &first);
    assert!(!shards.exists());
}

#[test]
fn the_compiled_runtime_is_cached_in_a_folder_of_its_own_and_not_compiled_again() {
    let folder = tempfile::tempdir().unwrap();
    let spec = concat!(env!("CARGO_MANIFEST_DIR"), "/../chain-specs/dev.json");
    let open_chain_and_list_cache = || {
        let mut command = binary(&["export-state", "--chain", spec, "--base-path", "data"]);
        command.current_dir(folder.path()).env("FREE2SHARD_WASM_CACHE", "cache");
        stdout(command.output().unwrap());
        // A file that was written again would have another inode.
        let mut find = std::process::Command::new("find");
        find.current_dir(folder.path()).args(words("cache -type f -size +100k -printf %p:%i"));
        stdout(find.output().unwrap())
    };
    let kept = open_chain_and_list_cache();
    assert!(kept.starts_with("cache/compiled-wasm/"), "{kept}");
    assert_eq!(open_chain_and_list_cache(), kept);
}

#[test]
fn the_simulator_prints_json() {
    let line = "simulate --mean-field --policy static --adversary one-shard --rounds 10 --json";
    let outcome: Value = serde_json::from_str(&stdout(free2shard(&words(line)))).unwrap();
    assert!((outcome["worst_share"].as_f64().unwrap() - 1.0 / 101.0).abs() < 1e-9);
}

#[test]
fn a_stored_chain_is_neither_run_under_another_spec_nor_half_exported_nor_purged_unasked() {
    let folder = tempfile::tempdir().unwrap();
    let node = Node::start(folder.path(), &["--blocks-pruning", "4"]);
    let genesis = node.json("status")["genesis"].as_str().unwrap().to_owned();
    wait_for("pruning", || (node.heights()[1] >= 10).then_some(()));
    node.stop();
    let (base, file) = (folder.path().display(), folder.path().join("file"));

    let other = crate::net::spec("dev", |it| it["shardConfig"]["params"]["stayRounds"] = 2.into());
    let other = other.to_string();
    std::fs::write(&file, &other).unwrap();
    let error = refusal_to_start(&format!("--dev --base-path {base} --chain {}", file.display()));
    assert!(error.contains(&genesis) && error.matches("genesis 0x").count() == 2, "{error}");

    let error =
        refusal_to_start(&format!("--dev --base-path {base} --db-storage-threshold 999999999"));
    assert!(error.contains("free some space"), "{error}");

    for (flags, cause) in [("--from 2", "block 2 is missing"), ("--to 900", "the chain ends at")] {
        let line = format!("export-blocks --dev --base-path {base} {flags} {}", file.display());
        let output = free2shard(&words(&line));
        assert!(
            !output.status.success() && String::from_utf8_lossy(&output.stderr).contains(cause)
        );
        assert!(std::fs::read_to_string(&file).unwrap() == other, "it wrote nothing");
    }

    let chain = folder.path().join("chains/dev");
    let declined = || {
        std::fs::write(&file, "n\n").unwrap();
        let mut purge = binary(&words(&format!("purge-chain --dev --base-path {base}")));
        let prompt = stdout(purge.stdin(std::fs::File::open(&file).unwrap()).output().unwrap());
        assert!(chain.join("shards/signed-rounds").exists());
        ["dev/paritydb", "dev/shards"].map(|part| prompt.contains(part))
    };
    assert_eq!(declined(), [true, true]);
    std::fs::remove_dir_all(chain.join("paritydb")).unwrap();
    assert_eq!(declined(), [false, true]);
}
