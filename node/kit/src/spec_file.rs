//! A chain spec as editors and JSON tools save it.

use serde_json::Value;
use std::path::Path;

const MAX_BYTES: u64 = 1 << 30;
/// A tool that reads numbers as floats keeps at least this many digits exactly.
const EXACT_DIGITS: usize = 15;

/// The file as UTF-8, with each number of its genesis written out in full.
pub fn read(file: &Path) -> Result<Vec<u8>, String> {
    let text = free2shard_client::text::read(file, MAX_BYTES).map_err(|it| it.to_string())?;
    let mut spec: Value = serde_json::from_str(&text)
        .map_err(|cause| format!("the chain spec {file:?} is not JSON: {cause}"))?;
    let Some(genesis) = spec.get_mut("genesis") else {
        return Err(format!("{file:?} is not a chain spec: it has no `genesis`"));
    };
    write_out(genesis).map_err(|cause| format!("in the chain spec {file:?}, genesis{cause}"))?;
    Ok(spec.to_string().into())
}

/// An error starts with the path to its number.
fn write_out(value: &mut Value) -> Result<(), String> {
    match value {
        Value::Array(all) => all
            .iter_mut()
            .enumerate()
            .try_for_each(|(at, it)| write_out(it).map_err(|cause| format!("[{at}]{cause}"))),
        Value::Object(all) => all.iter_mut().try_for_each(|(name, it)| {
            write_out(it).map_err(|cause| format!(".{}{cause}", name.escape_debug()))
        }),
        Value::Number(number) if number.as_str().contains(['.', 'e', 'E']) => {
            let named = |cause| format!(" is {number}, which {cause}; write it out in digits");
            *number = whole(number.as_str()).map_err(named)?;
            Ok(())
        }
        _ => Ok(()),
    }
}

/// The whole number that a float such as `1e+18` or `5.0` stands for.
fn whole(float: &str) -> Result<serde_json::Number, &'static str> {
    let (mantissa, exponent) = float.split_once(['e', 'E']).unwrap_or((float, "0"));
    let (above, below) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let all = format!("{above}{below}");
    let digits = all.trim_end_matches('0');
    if digits.is_empty() {
        return Ok(0.into());
    }
    let exponent = i64::from(exponent.parse::<i16>().map_err(|_| "is out of range")?);
    let zeros = exponent + (all.len() - digits.len()) as i64 - below.len() as i64;
    let zeros = usize::try_from(zeros).map_err(|_| "is not a whole number")?;
    let digits = digits.trim_start_matches('0');
    if digits.len() > EXACT_DIGITS {
        return Err("a tool may have rounded");
    }
    let number = format!("{digits}{}", "0".repeat(zeros)).parse().ok();
    number.and_then(serde_json::Number::from_u128).ok_or("is out of range")
}
