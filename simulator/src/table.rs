//! Tables of numbers, as spreadsheets save them. What could be read two ways is an error.

use crate::{Error, Result};
use std::{io::Read, path::Path};

const MAX_BYTES: u64 = 64 << 20;

/// Headers of a first column that numbers the rows.
const LABELS: [&str; 6] = ["", "round", "shard", "id", "index", "t"];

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

/// The text of a file. A byte-order mark wins. A legacy code page can only garble headings, which are skipped.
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

/// A target per shard, in one column or one row.
pub fn targets(text: &str) -> Result<Vec<f64>> {
    let is_list = |rows: &Vec<Row>| rows.len() == 1 || rows[0].1.len() == 1;
    let delimiter = delimiter(text);
    let rows = match rows(text, delimiter) {
        Ok(rows) if is_list(&rows) => rows,
        // One column has no delimiter, so its commas may be decimal ones.
        first => match rows(text, b';').ok().filter(|rows| delimiter == b',' && is_list(rows)) {
            Some(rows) => rows,
            None => return Err(at(
                first?[0].0,
                "give one column or one row of targets; head a column of shard numbers \"shard\"",
            )),
        },
    };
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

fn is_word(cell: &str) -> bool {
    let failed_formula = cell.starts_with('#') && cell.ends_with(['!', '?', 'A']);
    let not_a_value =
        failed_formula || ["nan", "inf", "n/a", "na", "null"].contains(&&*cell.to_lowercase());
    let letters = cell.chars().filter(|it| it.is_alphabetic()).count();
    !not_a_value && (letters > 1 || cell.starts_with(char::is_alphabetic))
}

/// Whether cells read 0, 1, 2 and so on, or the same from 1.
fn count_up(cells: &[&str]) -> bool {
    (0..2).any(|first| cells.iter().zip(first..).all(|(cell, number)| *cell == number.to_string()))
}

/// The rows under any title and header. There is at least one, and all have the same length.
fn rows(text: &str, delimiter: u8) -> Result<Vec<Row>> {
    let mut builder = csv::ReaderBuilder::new();
    let mut reader =
        builder.delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let mut numbers = Numbers { delimiter, mark: None };
    let (mut rows, mut headed, mut labelled) = (Vec::<Row>::new(), false, false);
    let (mut record, mut last_label) = (csv::StringRecord::new(), None::<u64>);

    while reader.read_record(&mut record).map_err(|cause| Error(cause.to_string()))? {
        // A record's own position is that of the empty lines before it.
        let end = reader.position();
        let line =
            end.line() - u64::from(text.as_bytes().get(end.byte() as usize - 1) == Some(&b'\n'));
        let mut cells: Vec<_> = record.iter().map(str::trim).collect();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        let Some((first, rest)) = cells.split_first() else { continue };

        if rows.is_empty() {
            let label = !rest.is_empty() && LABELS.contains(&&*first.to_lowercase());
            if cells.iter().all(|cell| cell.is_empty() || is_word(cell))
                || (label && count_up(rest))
            {
                (headed, labelled) = (true, label);
                continue;
            }
            if !headed && cells.len() > 2 && count_up(&cells) {
                return Err(at(line, "this may be a header of shard numbers or a row of values; write \"shard 0\" in a header, or 1.0 in a row"));
            }
        }
        if labelled {
            let label = first
                .parse()
                .ok()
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
    (!rows.is_empty()).then_some(rows).ok_or_else(|| Error("no row of numbers".into()))
}

/// Reads the numbers of one file, which must agree on their decimal mark.
struct Numbers {
    delimiter: u8,
    mark: Option<char>,
}

impl Numbers {
    fn parse(&mut self, cell: &str) -> std::result::Result<f64, String> {
        let shown: String = cell.chars().take(24).collect();
        let (digits, percent) =
            cell.strip_suffix('%').map_or((cell, false), |digits| (digits.trim_end(), true));
        let parsed =
            digits.replacen(',', ".", 1).parse::<f64>().ok().filter(|value| value.is_finite());
        let value = parsed.ok_or_else(|| match cell {
            "" => "the cell is empty; write 0 for nothing".into(),
            _ => format!("{shown:?} is not a plain number"),
        })?;
        if let Some(mark) = digits.chars().find(|it| matches!(it, '.' | ',')) {
            let grouped = digits.split_once(mark).is_some_and(|(whole, rest)| {
                rest.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0')
            });
            // Where semicolons separate, the comma is the decimal mark and the point groups.
            let unusual = (mark == ',') != (self.delimiter == b';');
            if (grouped && unusual && self.mark.is_none()) || *self.mark.get_or_insert(mark) != mark
            {
                return Err(format!("the {mark:?} in {shown:?} may group thousands; use one decimal mark and no grouping"));
            }
        }
        if value < 0.0 {
            return Err(format!("{shown:?} is negative"));
        }
        Ok(if percent { value / 100.0 } else { value })
    }
}

#[cfg(test)]
mod tests {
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
            assert_eq!(
                replay(&decode(&saved)),
                Ok(vec![vec![0.5, 0.25, 0.25], vec![0.0, 1.0, 0.0]])
            );
        }
    }

    #[test]
    fn targets_come_in_a_column_or_a_row() {
        for text in ["0.5\n0.25", "0.5,0.25", "target\n0,5\n0,25\n", "shard;target\n0;50%\n1;25%"] {
            assert_eq!(targets(text), Ok(vec![0.5, 0.25]), "{text}");
        }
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
            ("a,b\n", "no row of numbers"),
        ] {
            let found = replay(text).unwrap_err().0;
            assert!(found.starts_with(error), "{text:?} gave {found}");
        }
        assert!(targets("0.5\n50").unwrap_err().0.starts_with("line 2: the target 50 is over 1"));
        assert!(targets("0,0.5\n1,0.5").unwrap_err().0.starts_with("line 1: give one column"));
    }
}
