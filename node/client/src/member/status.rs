//! How seats stand, and what has become of those that lost their places.

use super::{register, seats};
use crate::{show::table, Common, Result};
use free2shard_rpc::MemberApiClient;
use free2shard_types::{
    attendance::{Register, Removal},
    AccountId, EpochIndex, HotKey, Member, SeatId, SeatStatus,
};
use serde_json::{json, Value};

/// Fewer missed rounds or ballots than this are everyday luck.
const WORTH_A_WORD: u32 = 4;

/// Whose seats to show.
pub enum Whose {
    Node,
    Owner(AccountId),
    All,
}

pub fn removal(register: &Register, seat: SeatId) -> Option<&Removal> {
    register.removals.iter().find(|it| it.seat == seat)
}

pub fn standing(
    seat: &SeatStatus,
    epoch: EpochIndex,
    members: &[Member],
    register: &Register,
) -> &'static str {
    match seat.first_epoch {
        Some(first) if first > epoch => "joining",
        Some(_) if members.iter().any(|it| it.seat == seat.seat) => "member",
        // Governance has lowered `max_members`.
        Some(_) => "waiting",
        None if register.line.contains(&seat.seat) => "queued",
        None if removal(register, seat.seat).is_some() => "removed",
        None if seat.withdrawable => "withdrawable",
        None => "leaving",
    }
}

/// A seat with its [`standing`], as `--json` gives it.
pub fn described(it: &SeatStatus, status: &str) -> Value {
    json!({
        "seat": it.seat, "status": status, "key": it.key, "owner": it.owner,
        "bond": it.bond.to_string(), "first_epoch": it.first_epoch, "last_epoch": it.last_epoch,
    })
}

/// What a seat's owner should know beside its standing: as fields for `--json`, and in words.
fn remarks(register: &Register, seat: SeatId) -> (Vec<(&'static str, Value)>, Vec<String>) {
    let (mut fields, mut lines) = (Vec::new(), Vec::new());
    if let Some(ahead) = register.line.iter().position(|it| *it == seat) {
        fields.push(("ahead", ahead.into()));
        lines.push(format!("seat {seat} waits in the line, behind {ahead} others"));
    }
    if let Some(record) = register.records.iter().find(|it| it.seat == seat) {
        let (rounds, ballots) = (record.silent_rounds(), u32::from(record.missed_ballots));
        fields.extend([("silent_rounds", rounds.into()), ("missed_ballots", ballots.into())]);
        if rounds >= WORTH_A_WORD && removal(register, seat).is_none() {
            let limit = register.rules.silent_rounds;
            lines.push(format!(
                "seat {seat} has been silent for {rounds} rounds, and can be removed from {limit}"
            ));
        } else if ballots >= WORTH_A_WORD && rounds < WORTH_A_WORD {
            lines.push(format!(
                "seat {seat} enters, but has missed {ballots} ballots: chunks may not reach it"
            ));
        }
    }
    (fields, lines)
}

pub fn fate(removal: &Removal, is_held: bool) -> String {
    match is_held {
        true => format!("{removal}; its bond goes back by itself once it cannot be slashed"),
        false => format!("{removal}; its bond is no longer held, and its key can join again"),
    }
}

pub async fn show(common: &Common, whose: Whose) -> Result<()> {
    let node = common.connect().await?;
    let mut keys = match whose {
        Whose::Node => node.answer(node.rpc.keys()).await?,
        _ => Vec::new(),
    };
    let (epoch, mut seats) = (node.epoch().await?.index, seats(&node).await?);
    let members: Vec<Member> = node.call("RoundsApi_members", epoch).await?;
    let register = register(&node).await?;
    let is_shown = |owner: &AccountId, key: &HotKey| match &whose {
        Whose::Node => keys.contains(key),
        Whose::Owner(wanted) => wanted == owner,
        Whose::All => true,
    };
    seats.retain(|it| is_shown(&it.owner, &it.key));
    // A key that has a new seat is past its old one's removal.
    let is_news = |it: &&Removal| {
        is_shown(&it.owner, &it.key)
            && seats.iter().all(|seat| seat.key != it.key || seat.seat == it.seat)
    };
    let removals: Vec<_> = register.removals.iter().filter(is_news).collect();
    keys.retain(|key| seats.iter().all(|it| it.key != *key));

    let (mut rows, mut listed, mut lines) = (Vec::new(), Vec::new(), Vec::new());
    for it in &seats {
        let (status, (fields, words)) =
            (standing(it, epoch, &members, &register), remarks(&register, it.seat));
        let mut json = described(it, status);
        fields.into_iter().for_each(|(name, value)| json[name] = value);
        listed.push(json);
        lines.extend(words);
        rows.push([
            it.seat.to_string(),
            status.to_string(),
            it.first_epoch.map_or("-".into(), |epoch| epoch.to_string()),
            it.bond.to_string(),
            it.key.to_string(),
            it.owner.to_string(),
        ]);
    }
    let mut removed = Vec::new();
    for it in removals {
        let is_held = seats.iter().any(|seat| seat.seat == it.seat);
        lines.push(fate(it, is_held));
        removed.push(json!({
            "seat": it.seat, "key": it.key, "owner": it.owner, "epoch": it.epoch,
            "cause": it.cause, "bond_held": is_held,
        }));
    }
    lines.extend(keys.iter().map(|key| format!("the hot key {key} has no seat")));
    if matches!(whose, Whose::All) {
        lines.push(format!("rules: {}", json!(register.rules)));
    }

    let header = ["seat", "status", "from epoch", "bond", "hot key", "owner"];
    let shown = if rows.is_empty() { "no seats".into() } else { table(header, rows.into_iter()) };
    let json = json!({
        "epoch": epoch, "seats": listed, "idle_keys": keys, "removed": removed,
        "rules": register.rules,
    });
    common.finish(json, [vec![format!("epoch {epoch}"), shown], lines].concat().join("\n"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use free2shard_types::attendance::{Cause, Record};

    #[test]
    fn a_seat_off_the_roster_is_queued_removed_or_leaving() {
        let (owner, key) = (AccountId::new([0; 32]), HotKey::from([0; 32]));
        let removal =
            Removal { seat: 1, owner: owner.clone(), key, epoch: 3, cause: Cause::Silent };
        let register = Register { line: vec![0], removals: vec![removal], ..Register::default() };
        let stands = |seat| {
            let (owner, first_epoch, last_epoch) = (owner.clone(), None, Some(3));
            let status = SeatStatus {
                seat,
                owner,
                key,
                bond: 1,
                first_epoch,
                last_epoch,
                withdrawable: false,
            };
            standing(&status, 4, &[], &register)
        };
        assert_eq!([0, 1, 2].map(stands), ["queued", "removed", "leaving"]);
    }

    #[test]
    fn a_silent_seat_and_one_that_does_not_vote_are_told_apart() {
        let record = |seat, rounds: u32| Record { seat, silence: rounds << 16, missed_ballots: 9 };
        let register =
            Register { records: vec![record(0, 5), record(1, 0)], ..Register::default() };
        assert!(remarks(&register, 0).1[0].contains("silent for 5 rounds"));
        assert!(remarks(&register, 1).1[0].contains("missed 9 ballots"));
    }
}
