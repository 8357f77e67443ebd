//! The parameters as TOML.

use super::{settings::pay_fields, Settings, FORMAT};
use free2shard_types::{pay::Pay, Field, Perbill, Policy, Shard, Value};

/// Exactly, in at most nine decimals.
fn part(part: Perbill) -> String {
    let digits = format!("{:09}", part.deconstruct() % 1_000_000_000);
    format!("{}.{:0<1}", part.deconstruct() / 1_000_000_000, digits.trim_end_matches('0'))
}

fn policy(policy: &Policy) -> String {
    match *policy {
        Policy::Static => r#"{ kind = "static" }"#.into(),
        Policy::F2s => r#"{ kind = "f2s" }"#.into(),
        Policy::F2sDist { cap, least, focus } => {
            format!(
                r#"{{ kind = "f2s-dist", cap = {}, least = {}, focus = {focus} }}"#,
                part(cap),
                part(least)
            )
        }
        Policy::Deficit { retention, focus, floor } => {
            format!(
                r#"{{ kind = "deficit", retention = {}, floor = {}, focus = {focus} }}"#,
                part(retention),
                part(floor)
            )
        }
    }
}

fn value(value: &Value) -> String {
    match value {
        Value::U8(it) => it.to_string(),
        Value::U16(it) => it.to_string(),
        Value::U32(it) => it.to_string(),
        // TOML's integers have 63 bits.
        Value::Amount(it) => format!("\"{it}\""),
        Value::Part(it) => part(**it),
        Value::Ratio(it) => format!("\"{}/{}\"", it.numerator, it.denominator),
        Value::Policy(it) => policy(it),
    }
}

fn shard(id: usize, shard: &Shard) -> String {
    let retired = if shard.retired { ", retired = true" } else { "" };
    format!("{{ id = {id}, target = {}{retired} }}", part(shard.target))
}

/// A setting as a file has it.
struct Written {
    name: &'static str,
    meaning: &'static str,
    value: String,
}

/// Everything but the shards and the pay.
fn written(settings: &Settings) -> Vec<Written> {
    let write = |field: Field| Written {
        name: field.name,
        meaning: field.meaning,
        value: match field.value {
            Value::Policy(_) if settings.runs_crowd() => r#"{ kind = "crowd" }"#.into(),
            other => value(&other),
        },
    };
    settings.clone().fields().into_iter().map(write).collect()
}

/// Each setting but the shards that differs, as it was and as it is.
fn changed(old: &Settings, new: &Settings) -> impl Iterator<Item = (Written, Written)> {
    written(old).into_iter().zip(written(new)).filter(|(old, new)| old.value != new.value)
}

fn written_pay(mut pay: Pay) -> [Written; 4] {
    pay_fields(&mut pay).map(|it| Written {
        name: it.name,
        meaning: it.meaning,
        value: value(&it.value),
    })
}

/// For each setting but the shards that differs: its name, and `new` without that one change.
pub fn undoings(old: &Settings, new: &Settings) -> Vec<(&'static str, Settings)> {
    let undo = |(before, _): (Written, Written)| {
        let line = format!("{} = {}", before.name, before.value);
        Some((before.name, super::read::read(&line, new).ok()?))
    };
    changed(old, new).filter_map(undo).collect()
}

/// A line for each parameter or shard that differs.
pub fn differences(old: &Settings, new: &Settings) -> Vec<String> {
    let mut lines = Vec::new();
    for (id, it) in new
        .params
        .shards
        .iter()
        .enumerate()
        .filter(|(id, it)| old.params.shards.get(*id) != Some(it))
    {
        let before = old.params.shards.get(id).map_or("none".into(), |old| shard(id, old));
        lines.push(format!("shard {id}: {before} -> {}", shard(id, it)));
    }
    for (before, after) in changed(old, new) {
        lines.push(format!("{}: {} -> {}", before.name, before.value, after.value));
    }
    let before = old.pay.flatten().map(written_pay);
    for (place, after) in new.pay.flatten().into_iter().flat_map(written_pay).enumerate() {
        let before = before.as_ref().map_or("none", |it| &it[place].value);
        if before != after.value {
            lines.push(format!("pay.{}: {before} -> {}", after.name, after.value));
        }
    }
    lines
}

/// The file of `next`, which names what is not yet in force.
pub fn file(active: &Settings, next: &Settings) -> String {
    let mut text = String::new();
    text.extend(
        differences(active, next)
            .iter()
            .map(|it| format!("# Pending until the next epoch: {it}\n")),
    );
    text += &format!("format = {FORMAT}\n\n");
    text += "# To add a shard, list the next id. To retire one for good, add `retired = \
        true`.\nshards = [\n";
    text.extend(
        next.params.shards.iter().enumerate().map(|(id, it)| format!("    {},\n", shard(id, it))),
    );
    text += "]\n";
    for Written { name, meaning, value } in written(next) {
        text += &format!("\n# {meaning}\n{name} = {value}\n");
    }
    text + &next.pay.map(pay_section).unwrap_or_default()
}

/// It comes last, since every key after its heading is its own.
fn pay_section(pay: Option<Pay>) -> String {
    let (mut text, mark) = match pay {
        Some(_) => ("\n[pay]\n".to_string(), ""),
        None => (
            "\n# This chain has no cap on issuance. To set one, uncomment these.\n# [pay]\n".into(),
            "# ",
        ),
    };
    for Written { name, meaning, value } in written_pay(pay.unwrap_or(Pay::production())) {
        text += &format!("\n# {meaning}\n{mark}{name} = {value}\n");
    }
    text
}
