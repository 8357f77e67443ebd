use crate::node::*;
use std::net::TcpListener;

#[test]
fn each_bad_transfer_gets_one_line_and_changes_no_balance() {
    let folder = tempfile::tempdir().unwrap();
    let node = Node::start(folder.path(), &["--shard-pool-limit", "1"]);
    let [funds, _] = node.balances("//Alice");
    let transfer = |shard: &str, from: &str, to: &str, amount: &str| {
        node.shard(&format!("transfer --shard {shard} --from {from} --to {to} --amount {amount}"))
    };
    for (output, cause) in [
        (transfer("4", "//Alice", "//Bob", "5"), "unknown shard 4: this chain has shards 0 to 3"),
        (transfer("-1", "//Alice", "//Bob", "5"), "unknown shard"),
        (transfer("70000", "//Alice", "//Bob", "5"), "unknown shard"),
        (transfer("0", "//Alice", "5FHneW46", "5"), "--to is a malformed address"),
        (transfer("0", "Alice", "//Bob", "5"), "the sender is malformed"),
        (transfer("0", &"ab".repeat(32), "//Bob", "5"), "secret is needed"),
        (transfer("0", "//Alice", "//Bob", "-5"), "must not be negative"),
        (transfer("0", "//Alice", "//Bob", "1.5"), "tokens such as 1.5F2S"),
        (transfer("0", "//Alice", "//Bob", "0"), "at least 1"),
        (transfer("0", "//Alice", "//Bob", &"9".repeat(40)), "too large"),
        (transfer("0", "//Alice", "//Bob", &u128::MAX.to_string()), "insufficient balance"),
        (transfer("0", "//Alice", "//Bob", &funds.to_string()), "insufficient balance"),
        (transfer("0 --to-shard 9", "//Alice", "//Bob", "5"), "unknown shard 9"),
        (transfer("0 --fee lots", "//Alice", "//Bob", "5"), "or give --fee suggested"),
        (transfer("0 --most-fee 9", "//Alice", "//Bob", "5"), "needs --fee suggested"),
        (transfer("0 --fee suggested --most-fee 0", "//Alice", "//Bob", "5"), "--most-fee is 0"),
        (transfer("0 --expires-in 0", "//Alice", "//Bob", "5"), "must be from 1"),
        (transfer("0", "//Alice", "//New", &(funds - 1).to_string()), "a new account's cost of"),
        (node.shard("fee --shard 9"), "unknown shard 9"),
        (node.shard("deposit --shard 9 --from //Alice --amount 1000000000"), "unknown shard 9"),
        (node.shard("deposit --shard 0 --from //Alice --amount 5"), "at least 1000000000"),
        (node.shard("deposit --shard 0 --from //Poor --amount 1000000000"), "insufficient balance"),
        (node.shard("withdraw --shard 0 --from //Alice --to //New --amount 5"), "has no account"),
        (node.shard("withdraw --shard 0 --from //Alice --amount all"), "not retired"),
        (node.command("member join --from //Poor"), "a seat's bond is"),
        (node.command("member leave --seat 0 --from //Alice"), "belongs to"),
        (node.command("member leave --seat 99 --from //Alice"), "there is no seat 99"),
        (node.command("council propose authorities //Dave --from //Dave"), "not on the council"),
        (node.command("council vote 0 --from //Alice"), "there is no open motion 0"),
        (node.shard("balance --shard 9 //Bob"), "unknown shard 9"),
        (node.shard("balance --shard 0 0x12"), "malformed address"),
    ] {
        assert!(output.stdout.is_empty());
        assert_one_line(output, cause);
    }

    let secret = folder.path().join("secret");
    std::fs::write(&secret, "//Charlie\n").unwrap();
    let line = format!(
        "transfer --shard 0 --secret-file {} --to //Dave --amount 7 --wait pooled",
        secret.display()
    );
    assert_eq!(node.json(&line)["status"], "pooled");
    assert_one_line(transfer("0", "//Alice", "//Bob", "5"), "the pool of shard 0 is full");

    wait_for("Dave's payment", || (node.balances("//Dave")[0] == funds + 7).then_some(()));
    assert_eq!([node.balances("//Alice"), node.balances("//Bob")], [[funds; 2]; 2]);
}

#[test]
fn a_node_that_is_not_there_gets_one_line() {
    let status = |url: &str| free2shard(&["shard", "status", "--url", url]);
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("ws://{}", silent.local_addr().unwrap());
    assert_one_line(status(&url), "no answer in 5 seconds");
    drop(silent);
    assert_one_line(status(&url), "cannot reach a node");
    assert_one_line(status(&url.replace("ws", "http")), "cannot reach a node");
    assert_one_line(status(&url.replace("ws", "ftp")), "must start with ws://");
}
