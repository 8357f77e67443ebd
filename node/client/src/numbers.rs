//! Numbers are parsed here and not by clap, whose errors take several lines.

use crate::{Error, Result};
use free2shard_types::{Balance, ShardId};

pub fn shard(text: &str) -> Result<ShardId> {
    text.trim()
        .parse()
        .map_err(|_| Error(format!("unknown shard {text:?}: shards are numbered from 0")))
}

/// A whole number of the smallest unit, in which `_` may group the digits.
pub fn amount(flag: &str, text: &str) -> Result<Balance> {
    let digits = text.trim().replace('_', "");
    let cause = if digits.starts_with('-') {
        "must not be negative".into()
    } else if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        "must be a whole number, in the smallest unit".into()
    } else if let Ok(amount) = digits.parse() {
        return Ok(amount);
    } else {
        format!("is too large: the most is {}", Balance::MAX)
    };
    Err(Error(format!("{flag} {text:?} {cause}")))
}

#[cfg(test)]
mod tests {
    use super::*;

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
}
