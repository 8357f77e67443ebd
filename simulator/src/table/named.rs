//! Targets in a table whose header names its columns, in any order and among others.

use super::{at, numbers::Numbers, records, Row};
use crate::Result;

const SHARD: [&str; 4] = ["shard", "id", "index", "shard id"];
const TARGET: [&str; 3] = ["target", "targets", "target share"];

fn columns(cells: &[String], names: &[&str]) -> Vec<usize> {
    let is_named = |at: &usize| names.contains(&&*cells[*at].to_lowercase().replace('_', " "));
    (0..cells.len()).filter(is_named).collect()
}

/// A row per shard, in the shards' order. None without a header that has a target among other names.
pub fn targets(text: &str) -> Result<Option<Vec<Row>>> {
    for delimiter in [b';', b'\t', b'|', b','] {
        let records = records(text, delimiter).collect::<Result<Vec<_>>>()?;
        let is_header = |(_, cells): &(u64, Vec<String>)| {
            let is_name = |cell: &String| !cell.starts_with(|it: char| it.is_ascii_digit());
            cells.len() > 1 && cells.iter().all(is_name) && !columns(cells, &TARGET).is_empty()
        };
        if let Some(header) = records.iter().position(is_header) {
            return under(&records[header], &records[header + 1..], delimiter).map(Some);
        }
    }
    Ok(None)
}

fn under(
    (top, names): &(u64, Vec<String>),
    records: &[(u64, Vec<String>)],
    delimiter: u8,
) -> Result<Vec<Row>> {
    let (shard, target) = match (&columns(names, &SHARD)[..], &columns(names, &TARGET)[..]) {
        (shard @ ([] | [_]), [target]) => (shard.first().copied(), *target),
        _ => return Err(at(*top, "two columns are headed \"shard\", or two \"target\"")),
    };
    let (mut numbers, mut rows) = (Numbers::new(delimiter), Vec::new());
    for (line, cells) in records {
        if cells.len() > names.len() {
            return Err(at(*line, "more values than the header has columns"));
        }
        let cell = |column: usize| cells.get(column).map_or("", String::as_str);
        let value = numbers.parse(cell(target));
        let value = value.map_err(|cause| at(*line, format!("column {}: {cause}", target + 1)))?;
        let number = shard.map_or(Some(rows.len() as u64), |it| super::row_number(cell(it)));
        let number = number.ok_or_else(|| at(*line, "the shard must be a whole number"))?;
        rows.push((number, (*line, vec![value])));
    }
    rows.sort_by_key(|(number, _)| *number);
    let first = rows.first().ok_or_else(|| at(*top, "no row of numbers under this header"))?.0;
    match rows.iter().zip(first..).find(|((number, _), next)| number != next) {
        Some(((_, (line, _)), _)) => Err(at(*line, "a shard is listed twice, or one is left out")),
        None => Ok(rows.into_iter().map(|(_, row)| row).collect()),
    }
}
