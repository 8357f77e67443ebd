//! What a payment bids for its place, and `shard fee`.

use crate::{connection::Connection, nonces::PLAIN_FEE, numbers, Common, Error, Result};
use free2shard_rpc::{outbid, FeeApiClient};
use free2shard_types::{Balance, RoundIndex, ShardId, UNIT};
use serde_json::json;

/// The highest suggestion that is paid unasked. A lying node can cost a payer no more.
const DEFAULT_MOST_FEE: Balance = UNIT / 1000;

#[derive(Debug, clap::Args)]
pub struct Bidding {
    /// What the payer offers for a place in a block, written as --amount is, or `suggested` for
    /// what the node suggests. Higher fees go first.
    #[arg(long, default_value = "1", allow_hyphen_values = true)]
    fee: String,
    /// With --fee suggested, send nothing if that is more than this. A thousandth of a token by
    /// default.
    #[arg(long, allow_hyphen_values = true, value_name = "AMOUNT")]
    most_fee: Option<String>,
    /// Let only the blocks of this round and of so many more apply it. By default it never expires.
    #[arg(long, allow_hyphen_values = true, value_name = "ROUNDS")]
    expires_in: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fee {
    Given(Balance),
    Suggested { most: Balance },
}

impl Bidding {
    pub fn fee(&self, token: &str) -> Result<Fee> {
        let most = self.most_fee.as_ref().map(|text| numbers::amount(token, "--most-fee", text));
        let most = most.transpose()?;
        if self.fee.trim().eq_ignore_ascii_case("suggested") {
            return Ok(Fee::Suggested { most: most.unwrap_or(DEFAULT_MOST_FEE) });
        }
        let fee = numbers::amount(token, "--fee", &self.fee);
        let fee = fee.map_err(|cause| Error(format!("{cause}; or give --fee suggested")))?;
        match most {
            Some(_) => Err(Error("--most-fee needs --fee suggested".into())),
            None => Ok(Fee::Given(fee)),
        }
    }

    pub fn expires_in(&self) -> Result<Option<RoundIndex>> {
        let Some(text) = &self.expires_in else { return Ok(None) };
        let rounds = text.trim().parse::<RoundIndex>().ok().filter(|rounds| *rounds > 0);
        rounds.map(Some).ok_or_else(|| {
            Error(format!("--expires-in {text:?} must be from 1 to {} rounds", RoundIndex::MAX))
        })
    }
}

impl Fee {
    /// `earlier` is the highest fee of this payment's earlier tries.
    pub async fn settle(
        self,
        node: &Connection,
        shard: ShardId,
        earlier: Option<Balance>,
    ) -> Result<Balance> {
        match self {
            Self::Given(fee) => Ok(fee),
            Self::Suggested { most } => {
                let prices = Prices::of(node, shard).await?.unwrap_or_default();
                capped_bid(prices.suggested, earlier, most)
            }
        }
    }
}

/// An earlier try's fee stays if it is enough, and is otherwise outbid by what a pool asks.
fn capped_bid(suggested: Balance, earlier: Option<Balance>, most: Balance) -> Result<Balance> {
    let wanted = suggested.max(PLAIN_FEE);
    let fee = match earlier {
        Some(earlier) if earlier >= wanted => earlier,
        Some(earlier) => wanted.max(outbid(earlier)),
        None => wanted,
    };
    (fee <= most).then_some(fee).ok_or_else(|| {
        Error(format!(
            "the suggested fee is {fee}, and --most-fee is {most}; nothing was sent: raise \
             --most-fee, or give --fee an amount"
        ))
    })
}

/// A shard's fee market, on the node's word.
#[derive(Default)]
struct Prices {
    suggested: Balance,
    least: Balance,
    new_account: Option<Balance>,
    proved: bool,
}

impl Prices {
    /// None from a node that is too old to have a market.
    async fn of(node: &Connection, shard: ShardId) -> Result<Option<Self>> {
        let asked = node.until_served(|| node.rpc.suggest_fee(shard));
        let Some(fees) = node.if_offered(asked).await? else { return Ok(None) };
        let amount = |text: &str| {
            text.parse::<Balance>()
                .map_err(|_| Error("the node suggests a fee that is no amount".into()))
        };
        Ok(Some(Self {
            suggested: amount(&fees.suggested)?,
            least: amount(&fees.least)?,
            new_account: fees.new_account.as_deref().map(amount).transpose()?,
            proved: fees.proved,
        }))
    }
}

/// `shard fee`.
pub async fn show(common: &Common, shard: &str) -> Result<()> {
    let (shard, node) = (numbers::shard(shard)?, common.connect().await?);
    super::ensure_active(&node.status().await?, shard)?;
    let prices = Prices::of(&node, shard).await?;
    let caveat = match prices {
        None => "\nThis node has no fee market, and serves transfers in their order of arrival.",
        Some(Prices { proved: false, .. }) => "\nThe fees come from one peer, and are not proved.",
        Some(_) => "",
    };
    let Prices { suggested, least, new_account, proved } = prices.unwrap_or_default();
    let account = new_account.map_or(String::new(), |cost| format!("\nnew account  {cost}"));
    common.finish(
        json!({
            "suggested": suggested.to_string(), "least": least.to_string(),
            "new_account": new_account.map(|cost| cost.to_string()), "proved": proved,
        }),
        format!("suggested    {suggested}\nleast        {least}{account}{caveat}"),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bidding(fee: &str, most_fee: Option<&str>, expires_in: Option<&str>) -> Bidding {
        let (most_fee, expires_in) = (most_fee.map(Into::into), expires_in.map(Into::into));
        Bidding { fee: fee.into(), most_fee, expires_in }
    }

    #[test]
    fn a_fee_is_an_amount_or_the_suggestion_under_a_cap() {
        let fee = |fee, most| bidding(fee, most, None).fee("F2S");
        assert_eq!(fee("0", None), Ok(Fee::Given(0)));
        assert_eq!(fee(" Suggested", None), Ok(Fee::Suggested { most: 1_000_000_000 }));
        assert_eq!(fee("suggested", Some("1F2S")), Ok(Fee::Suggested { most: UNIT }));
        for (given, most, cause) in [
            ("sugested", None, "or give --fee suggested"),
            ("5", Some("9"), "--most-fee needs --fee suggested"),
            ("suggested", Some("-9"), "must not be negative"),
        ] {
            assert!(fee(given, most).unwrap_err().0.contains(cause), "{given}");
        }
    }

    #[test]
    fn a_payment_lives_for_a_round_or_more() {
        let rounds = |text| bidding("1", None, text).expires_in();
        assert_eq!([rounds(None), rounds(Some("7"))], [Ok(None), Ok(Some(7))]);
        for text in ["0", "-1", "1.5", "4294967296"] {
            assert!(rounds(Some(text)).unwrap_err().0.contains("must be from 1"), "{text}");
        }
    }

    #[test]
    fn a_suggestion_replaces_an_earlier_try_only_if_that_is_too_cheap() {
        let bid = |suggested, earlier| capped_bid(suggested, earlier, 500).unwrap();
        assert_eq!([bid(0, None), bid(500, None)], [1, 500]);
        assert_eq!([0, 100, 101, 200].map(|it| bid(it, Some(100))), [100, 100, 110, 200]);
    }

    #[test]
    fn no_suggestion_gets_past_the_cap() {
        for (suggested, earlier) in [(501, None), (Balance::MAX, None), (500, Some(499))] {
            let refusal = capped_bid(suggested, earlier, 500).unwrap_err().0;
            assert!(refusal.contains("--most-fee is 500; nothing was sent"), "{refusal}");
        }
    }
}
