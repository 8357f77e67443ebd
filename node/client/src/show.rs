//! The readable form of each answer.

use crate::connection::plain;
use free2shard_rpc::{Account, Dispute, Disputes, Metadata, Read, Status, StepEvents, Totals};
use free2shard_types::AccountId;

/// Rows under a header, each column as wide as its longest cell.
pub fn table<const COLUMNS: usize>(
    header: [&str; COLUMNS],
    rows: impl Iterator<Item = [String; COLUMNS]>,
) -> String {
    let rows: Vec<_> = std::iter::once(header.map(String::from)).chain(rows).collect();
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: [usize; COLUMNS] = std::array::from_fn(width);
    let line = |row: &[String; COLUMNS]| {
        let cells = row.iter().zip(widths).map(|(cell, width)| format!("{cell:>width$}"));
        cells.collect::<Vec<_>>().join("  ")
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

pub fn account(place: &str, id: &AccountId, account: &Account) -> String {
    let (balance, last, nonce) =
        (plain(&account.balance), plain(&account.final_balance), account.nonce);
    format!(
        "{id} {place}\nbalance        {balance}\n\
         final balance  {last}\nnonce          {nonce}"
    )
}

pub fn hex(bytes: &[u8]) -> String {
    sp_core::bytes::to_hex(bytes, false)
}

pub fn read(read: &Read) -> String {
    let [last, executed, pending] = [&read.final_value, &read.value, &read.pending_value]
        .map(|value| value.as_ref().map_or("none".into(), |it| hex(it)));
    format!(
        "final     {last}, proved under {:?} after step {}\nexecuted  {executed}\npending   {pending}",
        read.final_root, read.final_steps
    )
}

pub fn events(step: &StepEvents) -> String {
    let events: Vec<_> = step.events.iter().map(|event| hex(event)).collect();
    format!("step {}: {}", step.step, events.join(" "))
}

pub fn metadata(it: &Metadata) -> String {
    let described = it.metadata.as_ref().map_or("none".into(), |it| format!("{} bytes", it.len()));
    format!(
        "machine version {}, cells of {} bytes, at most {} keys and {} witness nodes in a step\n\
         metadata: {described}",
        it.machine_version, it.cell_bytes, it.max_keys, it.witness_nodes
    )
}

pub fn status(status: &Status) -> String {
    let header = [
        "shard",
        "followers",
        "target",
        "estimated",
        "entries",
        "log",
        "final steps",
        "final root",
    ];
    let rows = status.shards.iter().map(|shard| {
        [
            shard.id.to_string(),
            if shard.retired { "retired".into() } else { format!("{:.3}", shard.target_fraction) },
            format!("{:.3}", shard.target_share),
            format!("{:.3}", shard.estimated_share),
            shard.entries.to_string(),
            shard.log_length.to_string(),
            format!("{}/{}", shard.final_steps, shard.log_steps),
            shard.final_root.to_string(),
        ]
    });
    let Totals { claims_fallen, claims_final, pointers_voided, pointers_expired, seats_slashed } =
        status.totals;
    let mut text = format!(
        "round {}, epoch {}\n{}\nclaims: {claims_final} final, {claims_fallen} fallen; pointers: \
         {pointers_expired} expired, {pointers_voided} voided; seats slashed: {seats_slashed}",
        status.round,
        status.epoch,
        table(header, rows),
    );
    if status.target_scale < 1.0 {
        text += &format!(
            "\nThe targets cannot all be met, and are scaled by {:.3}.",
            status.target_scale
        );
    }
    text
}

pub fn disputes(disputes: &Disputes) -> String {
    let section = |title: &str, last: &str, disputes: &[Dispute]| {
        if disputes.is_empty() {
            return format!("{title}: none");
        }
        let rows = disputes.iter().map(|it| {
            [
                it.shard.to_string(),
                it.claim.to_string(),
                format!("{}..{}", it.from_step, it.to_step),
                plain(&it.status),
                it.turn.to_string(),
                it.openings.to_string(),
                it.unanswered.to_string(),
                it.end_block.to_string(),
            ]
        });
        let header = ["shard", "claim", "steps", "status", "turn", "openings", "unanswered", last];
        format!("{title}:\n{}", table(header, rows))
    };
    [section("live", "ends by block", &disputes.live), section("ended", "block", &disputes.ended)]
        .join("\n\n")
}
