//! The parameters from TOML. Every error names its line.

use super::{settings::pay_fields, Settings, FORMAT};
use crate::{connection::plain, numbers, Error, Result};
use free2shard_types::{
    limits::MAX_SHARDS, pay::Pay, Params, Perbill, Policy, Ratio, Shard, Value,
};
use std::ops::Range;
use toml_edit::{ImDocument, Item, TableLike};

/// A key with its value.
#[derive(Clone, Copy)]
struct Entry<'a> {
    name: &'a str,
    item: &'a Item,
    line: usize,
}

fn line(source: &str, span: Option<Range<usize>>) -> usize {
    1 + source.bytes().take(span.map_or(0, |span| span.start)).filter(|it| *it == b'\n').count()
}

impl Entry<'_> {
    fn error(&self, fault: impl std::fmt::Display) -> Error {
        let name: String = self.name.chars().take(60).collect();
        Error(plain(&format!("line {}: `{name}` {fault}", self.line)))
    }

    fn whole<T: TryFrom<i64>>(&self) -> Result<T> {
        let most = (1u64 << (8 * size_of::<T>())) - 1;
        let number = self.item.as_integer().and_then(|it| it.try_into().ok());
        number.ok_or_else(|| self.error(format!("must be a whole number from 0 to {most}")))
    }

    fn amount(&self, token: &str) -> Result<u128> {
        let text =
            self.item.as_integer().map(|it| it.to_string()).or(self.item.as_str().map(Into::into));
        let amount = text.and_then(|text| numbers::amount(token, "", &text).ok());
        amount.ok_or_else(|| {
            self.error("must be a whole number of the smallest unit, such as \"1000\"")
        })
    }

    fn part(&self) -> Result<Perbill> {
        let number = self.item.as_float().or(self.item.as_integer().map(|it| it as f64));
        let number = number.filter(|it| (0.0..=1.0).contains(it));
        let part = number.map(|it| Perbill::from_parts((it * 1e9).round() as u32));
        part.ok_or_else(|| self.error("must be a number from 0 to 1"))
    }

    fn ratio(&self) -> Result<Ratio> {
        let read = |(above, below): (&str, &str)| {
            Some(Ratio::new(above.trim().parse().ok()?, below.trim().parse().ok()?))
        };
        let ratio = self.item.as_str().and_then(|text| text.split_once('/')).and_then(read);
        ratio.ok_or_else(|| self.error("must be a fraction in quotes, such as \"2/3\""))
    }
}

/// A table's entries, which are taken one by one.
struct Table<'a> {
    entries: Vec<Entry<'a>>,
    /// The entry that holds the table.
    owner: Entry<'a>,
}

impl<'a> Table<'a> {
    fn new(source: &str, table: &'a dyn TableLike, owner: Entry<'a>) -> Self {
        let entry = |(name, item)| Entry {
            name,
            item,
            line: line(source, table.key(name).and_then(|it| it.span())),
        };
        Self { entries: table.iter().map(entry).collect(), owner }
    }

    fn take(&mut self, name: &str) -> Option<Entry<'a>> {
        self.entries.iter().position(|it| it.name == name).map(|at| self.entries.remove(at))
    }

    fn need(&mut self, name: &str) -> Result<Entry<'a>> {
        self.take(name).ok_or_else(|| self.owner.error(format!("needs `{name}`")))
    }

    /// Fails on a key that is not one of `known`.
    fn allow(&self, known: &[&str]) -> Result<()> {
        match self.entries.iter().find(|it| !known.contains(&it.name)) {
            Some(stray) if known.len() > 8 => {
                Err(stray.error("is not a parameter; `params show` lists them"))
            }
            Some(stray) => Err(stray.error(format!("is not one of {}", known.join(", ")))),
            None => Ok(()),
        }
    }
}

/// None for `crowd`, which the parameters cannot name.
fn policy(source: &str, entry: Entry, base: &Settings) -> Result<Option<Policy>> {
    let table =
        entry.item.as_table_like().ok_or_else(|| entry.error("must be a table with a `kind`"))?;
    let mut table = Table::new(source, table, entry);
    let kind = table.need("kind")?;
    Ok(Some(match kind.item.as_str() {
        Some("crowd") if base.crowd.is_none() => {
            return Err(kind.error("cannot be crowd until the chain's runtime is upgraded"))
        }
        Some("crowd") => return table.allow(&["kind"]).map(|()| None),
        Some("static") => table.allow(&["kind"]).map(|()| Policy::Static)?,
        Some("f2s") => table.allow(&["kind"]).map(|()| Policy::F2s)?,
        Some("f2s-dist") => {
            table.allow(&["cap", "least", "focus"])?;
            let (cap, least) = (table.need("cap")?.part()?, table.need("least")?.part()?);
            Policy::F2sDist { cap, least, focus: table.need("focus")?.whole()? }
        }
        Some("deficit") => {
            table.allow(&["retention", "floor", "focus"])?;
            let (retention, floor) =
                (table.need("retention")?.part()?, table.need("floor")?.part()?);
            Policy::Deficit { retention, floor, focus: table.need("focus")?.whole()? }
        }
        _ => return Err(kind.error("must be static, f2s, f2s-dist, deficit or crowd")),
    }))
}

/// Sets the shards that the list names. One that it leaves out stays as it is.
fn shards(source: &str, entry: Entry, params: &mut Params) -> Result<()> {
    let tables: Option<Vec<(&dyn TableLike, _)>> = match entry.item {
        Item::ArrayOfTables(all) => Some(all.iter().map(|it| (it as _, it.span())).collect()),
        item => item.as_array().and_then(|all| {
            all.iter().map(|it| Some((it.as_inline_table()? as _, it.span()))).collect()
        }),
    };
    let mut named = Vec::new();
    for (table, span) in
        tables.ok_or_else(|| entry.error("must be a list such as [{ id = 0, target = 0.5 }]"))?
    {
        let mut table = Table::new(source, table, Entry { line: line(source, span), ..entry });
        table.allow(&["id", "target", "retired"])?;
        let (id, target) = (table.need("id")?, table.need("target")?.part()?);
        let retired = table
            .take("retired")
            .map(|it| it.item.as_bool().ok_or_else(|| it.error("must be true or false")));
        let (shard, at) = (
            Shard { target, retired: retired.transpose()?.unwrap_or(false) },
            usize::from(id.whole::<u16>()?),
        );

        let next = params.shards.len();
        match params.shards.get_mut(at) {
            _ if named.contains(&at) => return Err(id.error(format!("{at} is listed twice"))),
            Some(old) if old.retired && *old != shard => {
                return Err(id.error(format!("{at} is retired for good")))
            }
            Some(old) => *old = shard,
            None if at > next => {
                return Err(id.error(format!("of the next new shard must be {next}")))
            }
            None => params
                .shards
                .try_push(shard)
                .map_err(|_| id.error(format!("must be under {MAX_SHARDS}")))?,
        }
        named.push(at);
    }
    Ok(())
}

/// A chain's first cap needs every key. After that, one that is left out stays as it is.
fn pay(source: &str, entry: Entry, base: &Settings) -> Result<Pay> {
    let old = base
        .pay
        .ok_or_else(|| entry.error("cannot be set until the chain's runtime is upgraded"))?;
    let table =
        entry.item.as_table_like().ok_or_else(|| entry.error("must be a table, `[pay]`"))?;
    let (mut table, mut pay) = (Table::new(source, table, entry), old.unwrap_or(Pay::production()));
    let fields = pay_fields(&mut pay);
    table.allow(&fields.each_ref().map(|field| field.name))?;
    for field in fields {
        let entry =
            if old.is_some() { table.take(field.name) } else { Some(table.need(field.name)?) };
        match (entry, field.value) {
            (Some(entry), Value::Amount(it)) => *it = entry.amount(base.token)?,
            (Some(entry), Value::Part(it)) => *it = entry.part()?,
            _ => (),
        }
    }
    pay.check().map_err(|cause| entry.error(format!("would be refused: {cause}")))?;
    Ok(pay)
}

fn with_plain_line_ends(source: &str) -> String {
    source.replace("\r\n", "\n").replace('\r', "\n")
}

/// The line on which `source` sets a parameter.
pub fn line_of(source: &str, name: &str) -> Option<usize> {
    let source = &with_plain_line_ends(source);
    Some(line(source, ImDocument::parse(source).ok()?.key(name)?.span()))
}

/// `base` with what `source` sets.
pub fn read(source: &str, base: &Settings) -> Result<Settings> {
    let source = &with_plain_line_ends(source);
    let document = ImDocument::parse(source).map_err(|cause| {
        Error(plain(&format!(
            "line {}: this is not TOML: {}",
            line(source, cause.span()),
            cause.message()
        )))
    })?;
    let top = Entry { name: "", item: document.as_item(), line: 1 };
    let (mut table, mut settings) = (Table::new(source, document.as_table(), top), base.clone());
    if let Some(format) = table.take("format").filter(|it| it.item.as_integer() != Some(FORMAT)) {
        return Err(format.error(format!("must be {FORMAT}, the one that this command reads")));
    }
    if let Some(entry) = table.take("shards") {
        shards(source, entry, &mut settings.params)?;
    }
    if let Some(entry) = table.take("pay") {
        settings.pay = Some(Some(pay(source, entry, base)?));
    }
    let (fields, mut crowd) = (settings.fields(), base.crowd);
    table.allow(&fields.iter().map(|field| field.name).collect::<Vec<_>>())?;
    for (entry, value) in fields.into_iter().filter_map(|it| Some((table.take(it.name)?, it.value)))
    {
        match value {
            Value::U8(it) => *it = entry.whole()?,
            Value::U16(it) => *it = entry.whole()?,
            Value::U32(it) => *it = entry.whole()?,
            Value::Amount(it) => *it = entry.amount(base.token)?,
            Value::Part(it) => *it = entry.part()?,
            Value::Ratio(it) => *it = entry.ratio()?,
            Value::Policy(it) => {
                let named = policy(source, entry, base)?;
                crowd = crowd.map(|_| named.is_none());
                *it = named.unwrap_or(*it);
            }
        }
    }
    Ok(Settings { crowd, ..settings })
}
