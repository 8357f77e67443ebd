/// Reads the numbers of one file, which must agree on their decimal mark.
pub struct Numbers {
    delimiter: u8,
    mark: Option<char>,
}

impl Numbers {
    pub fn new(delimiter: u8) -> Self {
        Self { delimiter, mark: None }
    }

    pub fn parse(&mut self, cell: &str) -> Result<f64, String> {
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
                return Err(format!(
                    "the {mark:?} in {shown:?} may group thousands; \
                     use one decimal mark and no grouping"
                ));
            }
        }
        if value < 0.0 {
            return Err(format!("{shown:?} is negative"));
        }
        Ok(if percent { value / 100.0 } else { value })
    }
}
