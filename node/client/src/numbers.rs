//! Numbers are parsed here and not by clap, whose errors take several lines.

use crate::{Error, Result};
use free2shard_runtime_kit::TOKEN_DECIMALS;
use free2shard_types::{Balance, ShardId};

pub fn shard(text: &str) -> Result<ShardId> {
    text.trim()
        .parse()
        .map_err(|_| Error(format!("unknown shard {text:?}: shards are numbered from 0")))
}

/// The digits, in the smallest unit, of a number of tokens.
fn in_units(symbol: &str, tokens: &str) -> std::result::Result<String, String> {
    let (whole, decimals) = tokens.split_once('.').unwrap_or((tokens, ""));
    let (decimals, width) = (decimals.trim_end_matches('0'), TOKEN_DECIMALS as usize);
    if !is_digits(&tokens.replacen('.', "", 1)) {
        return Err(format!("must be a number with a point and no comma, such as 1.5{symbol}"));
    }
    if decimals.len() > width {
        return Err(format!("has more than {width} decimals"));
    }
    Ok(format!("{whole}{decimals:0<width$}"))
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// A whole number of the smallest unit, or tokens such as `1.5F2S`. A `_` may group the digits.
pub fn amount(symbol: &str, flag: &str, text: &str) -> Result<Balance> {
    let number = text.trim().replace('_', "").to_uppercase();
    let digits = match number.strip_suffix(&symbol.to_uppercase()) {
        _ if number.starts_with('-') => Err("must not be negative".into()),
        Some(tokens) => in_units(symbol, tokens.trim_end()),
        None if is_digits(&number) => Ok(number),
        None => Err(format!(
            "must be a whole number of the smallest unit, or tokens such as 1.5{symbol}"
        )),
    };
    let too_large = |_| format!("is too large: the most is {}", Balance::MAX);
    let amount = digits.and_then(|digits| digits.parse().map_err(too_large));
    amount.map_err(|cause| Error(format!("{flag} {text:?} {cause}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn amount(flag: &str, text: &str) -> Result<Balance> {
        super::amount("F2S", flag, text)
    }

    #[test]
    fn an_amount_is_a_whole_number_that_fits() {
        assert_eq!(amount("--amount", " 1_000 "), Ok(1000));
        assert_eq!(amount("--amount", &Balance::MAX.to_string()), Ok(Balance::MAX));
        for (text, cause) in [
            ("-5", "must not be negative"),
            ("1.5", "whole number"),
            ("1,000", "whole number"),
            ("", "whole number"),
            ("340282366920938463463374607431768211456", "too large"),
        ] {
            assert!(amount("--amount", text).unwrap_err().0.contains(cause), "{text}");
        }
    }

    #[test]
    fn an_amount_in_tokens_is_exact_or_refused() {
        for text in ["1.5F2S", "1.5 F2S", "1.500000000000000f2s", "1_500_000_000_000"] {
            assert_eq!(amount("--amount", text), Ok(1_500_000_000_000), "{text}");
        }
        assert_eq!(amount("--amount", "5F2S"), Ok(5_000_000_000_000));
        assert_eq!(amount("--amount", ".000000000001F2S"), Ok(1));
        for (text, cause) in [
            ("1,5F2S", "no comma"),
            ("1.2.3F2S", "no comma"),
            ("F2S", "must be a number"),
            ("-1F2S", "negative"),
            ("0.0000000000001F2S", "more than 12 decimals"),
            ("340282366920938463463374608F2S", "too large"),
            ("5DOT", "such as 1.5F2S"),
        ] {
            assert!(amount("--amount", text).unwrap_err().0.contains(cause), "{text}");
        }
    }
}
