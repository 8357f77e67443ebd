//! Tables of numbers, as spreadsheets save them. What could be read two ways is an error.

mod heading;
mod named;
mod numbers;
#[cfg(test)]
mod tests;

use crate::{Error, Result};
use heading::{count_up, Heading};
use numbers::Numbers;
use std::{io::Read, path::Path};

const MAX_BYTES: u64 = 64 << 20;

/// A row's line and values.
type Row = (u64, Vec<f64>);

fn at(line: u64, cause: impl std::fmt::Display) -> Error {
    Error(format!("line {line}: {cause}"))
}

/// Reads a file with `parse`, and names the file in any error.
pub fn read<T>(path: &Path, parse: fn(&str) -> Result<T>) -> Result<T> {
    let mut bytes = Vec::new();
    (std::fs::File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes)))
        .map_err(|cause| Error(format!("cannot read {path:?}: {cause}")))?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(Error(format!("{path:?} is over {} MiB", MAX_BYTES >> 20)));
    }
    if bytes.starts_with(b"PK\x03\x04") {
        return Err(Error(format!("{path:?} is a workbook or an archive; save the sheet as CSV")));
    }
    parse(&decode(&bytes)).map_err(|cause| Error(format!("{path:?}: {cause}")))
}

/// The text of a file. A byte-order mark wins. A legacy code page can only garble headings, which
/// are skipped.
pub fn decode(bytes: &[u8]) -> String {
    let guess = match bytes {
        [0, _, ..] => encoding_rs::UTF_16BE,
        [_, 0, ..] => encoding_rs::UTF_16LE,
        _ => encoding_rs::UTF_8,
    };
    guess.decode(bytes).0.replace("\r\n", "\n").replace('\r', "\n")
}

/// An adversary's relative power: a row per round, and a column per shard.
pub fn replay(text: &str) -> Result<Vec<Vec<f64>>> {
    Ok(rows(text, delimiter(text))?.into_iter().map(|(_, values)| values).collect())
}

/// Targets in one column or one row.
fn listed_targets(text: &str) -> Result<Vec<Row>> {
    let is_list = |rows: &Vec<Row>| rows.len() == 1 || rows[0].1.len() == 1;
    let delimiter = delimiter(text);
    Ok(match rows(text, delimiter) {
        Ok(rows) if is_list(&rows) => rows,
        // One column has no delimiter, so its commas may be decimal ones.
        first => match rows(text, b';').ok().filter(|rows| delimiter == b',' && is_list(rows)) {
            Some(rows) => rows,
            None => return Err(at(
                first?[0].0,
                "give one column or one row of targets; head a column of shard numbers \"shard\"",
            )),
        },
    })
}

/// A target per shard: under the header "target", or in the only column or row.
pub fn targets(text: &str) -> Result<Vec<f64>> {
    let rows = named::targets(text)?.map_or_else(|| listed_targets(text), Ok)?;
    let values = rows
        .into_iter()
        .flat_map(|(line, values)| values.into_iter().map(move |value| (line, value)));
    let check = |(line, value)| match value {
        0.0..=1.0 => Ok(value),
        _ => Err(at(
            line,
            format!("the target {value} is over 1; write a fraction such as 0.5, or 50%"),
        )),
    };
    values.map(check).collect()
}

/// Judged by the last line with a digit, since a title may hold any punctuation.
fn delimiter(text: &str) -> u8 {
    let line =
        text.lines().rfind(|line| line.contains(|it: char| it.is_ascii_digit())).unwrap_or("");
    [b';', b'\t', b'|'].into_iter().find(|it| line.trim().contains(char::from(*it))).unwrap_or(b',')
}

/// A whole number, which a spreadsheet may have saved as `3.0` or `3,00`.
fn row_number(cell: &str) -> Option<u64> {
    let (whole, decimals) = cell.split_once(['.', ',']).unwrap_or((cell, ""));
    whole.parse::<u32>().ok().filter(|_| decimals.bytes().all(|it| it == b'0')).map(u64::from)
}

/// Each line that is not empty, with its cells up to the last that is not.
fn records(text: &str, delimiter: u8) -> impl Iterator<Item = Result<(u64, Vec<String>)>> + '_ {
    let mut builder = csv::ReaderBuilder::new();
    let mut reader =
        builder.delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    let mut next = move || {
        while reader.read_record(&mut record).map_err(|cause| Error(cause.to_string()))? {
            // A record's own position is that of the empty lines before it.
            let end = reader.position();
            let ends_a_line = text.as_bytes().get(end.byte() as usize - 1) == Some(&b'\n');
            let mut cells: Vec<_> = record.iter().map(|cell| cell.trim().to_owned()).collect();
            while cells.pop_if(|cell| cell.is_empty()).is_some() {}
            if !cells.is_empty() {
                return Ok(Some((end.line() - u64::from(ends_a_line), cells)));
            }
        }
        Ok(None)
    };
    std::iter::from_fn(move || next().transpose())
}

/// The rows under any title and header. There is at least one, and all have the same length.
fn rows(text: &str, delimiter: u8) -> Result<Vec<Row>> {
    let (mut numbers, mut last_label) = (Numbers::new(delimiter), None::<u64>);
    let (mut rows, mut heading) = (Vec::<Row>::new(), None::<Heading>);

    for record in records(text, delimiter) {
        let (line, cells) = record?;
        let cells: Vec<_> = cells.iter().map(String::as_str).collect();
        if rows.is_empty() {
            if let Some(found) =
                Heading::read(&cells, heading.is_some()).map_err(|cause| at(line, cause))?
            {
                heading = Some(found);
                continue;
            }
            if heading.as_ref().is_some_and(|heading| heading.columns > cells.len()) {
                return Err(at(line, "fewer values than the header has columns"));
            }
            let has_header = heading.as_ref().is_some_and(|heading| heading.columns == cells.len());
            if !has_header && cells.len() > 2 && count_up(&cells) {
                return Err(at(
                    line,
                    "this may be a header of shard numbers or a row of values; \
                     write \"shard 0\" in a header, or 1.0 in a row",
                ));
            }
        }
        let labelled = heading.as_ref().is_some_and(|heading| heading.labelled);
        if labelled {
            let label = row_number(cells[0])
                .filter(|label| last_label.is_none_or(|last| last.checked_add(1) == Some(*label)));
            last_label =
                Some(label.ok_or_else(|| at(line, "the first column must count up by one"))?);
        }
        let cells = cells.iter().zip(1..).skip(labelled.into());
        let value = |(cell, column): (&&str, u32)| {
            numbers.parse(cell).map_err(|cause| at(line, format!("column {column}: {cause}")))
        };
        let values = cells.map(value).collect::<Result<Vec<_>>>()?;
        match rows.first() {
            Some((first, row)) if row.len() != values.len() => {
                return Err(at(
                    line,
                    format!("{} values, where line {first} has {}", values.len(), row.len()),
                ));
            }
            None if values.is_empty() => return Err(at(line, "no values")),
            _ => rows.push((line, values)),
        }
    }
    let unlabelled = heading.is_some_and(|heading| !heading.labelled && !heading.names_shards);
    let numbered = |first: f64| {
        rows.iter().zip(0..).all(|((_, row), at)| row.len() > 1 && row[0] == first + f64::from(at))
    };
    if unlabelled && rows.len() > 1 && (numbered(0.0) || numbered(1.0)) {
        return Err(at(
            rows[0].0,
            "the first column may number the rows; if so head it \"round\", and if not \"shard 0\"",
        ));
    }
    (!rows.is_empty()).then_some(rows).ok_or_else(|| Error("no row of numbers".into()))
}
