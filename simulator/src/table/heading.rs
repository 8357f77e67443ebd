//! Tells titles and headers from rows of values.

/// Headers of a first column that numbers the rows.
const LABELS: [&str; 6] = ["", "round", "shard", "id", "index", "t"];

fn is_word(cell: &str) -> bool {
    let failed_formula = cell.starts_with('#') && cell.ends_with(['!', '?', 'A']);
    let not_a_value =
        failed_formula || ["nan", "inf", "n/a", "na", "null"].contains(&&*cell.to_lowercase());
    let letters = cell.chars().filter(|it| it.is_alphabetic()).count();
    !not_a_value && (letters > 1 || cell.starts_with(char::is_alphabetic))
}

/// Whether cells read 0, 1, 2 and so on, or the same from 1.
pub fn count_up(cells: &[&str]) -> bool {
    (0..2).any(|first| cells.iter().zip(first..).all(|(cell, number)| *cell == number.to_string()))
}

/// A title or a header.
pub struct Heading {
    pub columns: usize,
    /// Whether its first column numbers the rows.
    pub labelled: bool,
    /// Whether every other column's name has a number.
    pub names_shards: bool,
}

impl Heading {
    pub fn read(cells: &[&str], under_another: bool) -> Result<Option<Self>, &'static str> {
        let labelled = cells.len() > 1 && LABELS.contains(&&*cells[0].to_lowercase());
        let names = &cells[labelled.into()..];
        // Under a header, "about 0.5" is a spoilt value and not a second header.
        let has_fraction =
            |cell: &&str| cell.contains("0.") || cell.contains("0,") || cell.ends_with('%');
        let spoilt = under_another
            && cells.iter().any(|cell| has_fraction(cell) && cell.contains(char::is_numeric));
        let words = cells.iter().all(|cell| cell.is_empty() || is_word(cell)) && !spoilt;
        if !(words || labelled && count_up(names)) {
            return Ok(None);
        }
        let number = |name: &&str| {
            name.trim_start_matches(|it: char| !it.is_ascii_digit()).parse::<u32>().ok()
        };
        let numbers = names.iter().map(number).collect::<Option<Vec<_>>>();
        if numbers.as_ref().is_some_and(|numbers| !numbers.is_sorted()) {
            return Err("the columns must be in the order of the shards");
        }
        // The commas in a title say nothing about the columns.
        let is_title = !labelled && cells.iter().any(|cell| cell.split(' ').count() > 2);
        Ok(Some(Self {
            columns: if is_title { 0 } else { cells.len() },
            labelled,
            names_shards: numbers.is_some(),
        }))
    }
}
