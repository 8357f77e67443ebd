//! Seats that die, the council's hand in the roster, and the line.

use crate::{net::*, node::*};
use serde_json::{json, Value};

fn all_seats(node: &Node) -> Value {
    node.command_json("member status --all")
}

fn number(value: &Value) -> u64 {
    value.as_u64().unwrap()
}

fn pass(node: &Node, motion: u32, subject: &str) {
    node.command_json(&format!("council propose {subject} --from //Alice"));
    assert_eq!(
        node.command_json(&format!("council vote {motion} --from //Bob"))["status"],
        "passed"
    );
}

/// Waits until the epoch after the one that made the count of removals this high.
fn wait_until_out(node: &Node, count: usize) {
    let began = number(&all_seats(node)["epoch"]);
    wait_for("the dead to be out of the set", || {
        let status = all_seats(node);
        let (epoch, removed) = (number(&status["epoch"]), status["removed"].as_array().unwrap());
        let last = removed.get(count - 1).map(|it| number(&it["epoch"]));
        assert!(last.unwrap_or(epoch) <= began + 1, "they should have gone by now: {status}");
        last.filter(|last| *last < epoch)
    });
}

#[test]
fn shards_go_on_after_two_fifths_of_the_seats_have_died() {
    // Of the well-known seats, six for the only authority and two for each other node.
    const KEPT: [usize; 10] = [0, 2, 4, 6, 8, 10, 1, 5, 3, 7];
    let mut net = Net::of(|genesis| {
        genesis["session"]["keys"].as_array_mut().unwrap().truncate(1);
        let seats = &mut genesis["shardMembers"]["seats"];
        *seats = json!(KEPT.map(|seat| seats[seat].clone()));
        set_shards(genesis, 2);
        // An epoch is long enough for a whole silence. Short games let the bonds go soon.
        for (name, value) in [
            ("roundBlocks", 3),
            ("epochRounds", 12),
            ("leadersPerShard", 8),
            ("maxBlockBytes", 3840),
            ("levels", 3),
        ] {
            genesis["shardConfig"]["params"][name] = value.into();
        }
    });
    for flags in ["--dev-seats=1/2 --follow-shards all", "--dev-seats=2/4", "--dev-seats=4/4"] {
        net.add(flags);
    }
    net.wait_until_meshed();
    // Only now, or a node that was slow to start would count as dead.
    pass(&net.nodes[0], 0, "attendance --removals-per-epoch 2 --silent-rounds 8");

    net.nodes[1].kill();
    wait_until_out(&net.nodes[0], 2);
    net.nodes[2].kill();
    // Six seats are left. That is a quorum of eight, and was none of ten.
    let node = &net.nodes[0];
    std::thread::scope(|scope| {
        scope.spawn(|| node.pay_bob());
        wait_until_out(node, 4);
    });

    let is_done = |status: &Value| status["seats"].as_array().unwrap().len() == 6;
    let status = wait_for("the bonds", || Some(all_seats(node)).filter(is_done));
    let removed = status["removed"].as_array().unwrap();
    assert_eq!(removed.iter().map(|it| number(&it["seat"])).collect::<Vec<_>>(), [6, 7, 8, 9]);
    for removal in removed {
        assert!(removal["cause"] == "silent" && removal["bond_held"] == false, "{removal}");
        let owner = removal["owner"].as_str().unwrap();
        let account = node.json(&format!("balance --shard root {owner}"));
        assert!(account["balance"].as_str().unwrap().parse::<u128>().unwrap() >= GENESIS_FUNDS);
    }
    assert_eq!(net.totals()["seats_slashed"], 0);
}

#[test]
fn a_newcomer_waits_in_line_and_gets_the_place_of_a_seat_that_the_council_removes() {
    let folder = tempfile::tempdir().unwrap();
    let full = spec("dev", |it| {
        it["shardConfig"]["params"]["maxMembers"] = 16.into();
        it["seatAttendance"]["rules"]["linePlaces"] = 2.into();
    });
    let file = folder.path().join("spec.json");
    std::fs::write(&file, full.to_string()).unwrap();
    let node = Node::start(folder.path(), &["--chain", file.to_str().unwrap()]);

    assert!(stdout(node.command("member join --from //Dave")).contains("seat 16 waits in the line"));
    assert_eq!(node.command_json("member join --from //Eve")["ahead"], 1);
    assert_eq!(node.command_json("member status --owner //Eve")["seats"][0]["status"], "queued");
    for (line, cause) in [
        ("member join --from //Ferdie", "so are the 2 places in the line"),
        ("member leave --seat 16 --from //Eve", "belongs to"),
        ("council propose remove-seats 99 --from //Alice", "seat 99 is neither on the roster"),
        ("council propose attendance --silent-rounds 2 --from //Alice", "must be at least 8"),
        ("council propose attendance --from //Alice", "changes nothing"),
    ] {
        assert_one_line(node.command(line), cause);
    }
    assert_eq!(node.command_json("member leave --seat 16 --from //Dave")["returned"], true);

    pass(&node, 0, "remove-seats 3");
    let shown = stdout(node.command("member status"));
    assert!(shown.contains("seat 3 was removed") && shown.contains("by governance"), "{shown}");
    wait_for("the newcomer's place", || {
        let status = node.command_json("member status --owner //Eve");
        status["seats"][0]["first_epoch"].as_u64()
    });
    wait_for("a word in the log", || node.log().contains("seat 3 was removed").then_some(()));
}
