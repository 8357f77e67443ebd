//! Where a payment goes from its payer's shard, and how.

use free2shard_machine::payments::{FastTransfer, Order, Outbound, Payments, Transfer};
use free2shard_types::{Balance, Destination, ShardId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    Within,
    Root,
    Shard(ShardId),
    /// To another shard, with a fee for the underwriter that pays the payee early.
    Fast {
        to_shard: ShardId,
        fast_fee: u64,
    },
}

impl Route {
    /// None within the shard.
    pub fn destination(self) -> Option<Destination> {
        match self {
            Self::Within => None,
            Self::Root => Some(Destination::Root),
            Self::Shard(to_shard) | Self::Fast { to_shard, .. } => {
                Some(Destination::Shard(to_shard))
            }
        }
    }

    pub fn toll(self) -> Balance {
        self.destination().map_or(0, |_| Payments::TOLL)
    }

    pub fn fast_fee(self) -> Option<u64> {
        match self {
            Self::Fast { fast_fee, .. } => Some(fast_fee),
            _ => None,
        }
    }

    /// What the payer signs to send a transfer this way.
    pub fn order(self, transfer: Transfer) -> Order {
        match (self, self.destination()) {
            (Self::Fast { to_shard, fast_fee }, _) => {
                Order::Fast(FastTransfer { transfer, to_shard, fast_fee })
            }
            (_, Some(destination)) => Order::Outbound(Outbound { transfer, destination }),
            (_, None) => Order::Transfer(transfer),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use free2shard_machine::{payments::Signature, Scope};
    use free2shard_types::H256;
    use serde_json::{json, Value};
    use sp_core::Bytes;

    /// The TypeScript client's tests hold its encoding against the same file and terms.
    const SHARED: &str = include_str!("../../../../clients/typescript/test/fixtures/cells.json");

    fn encoded(known: &Value) -> (H256, Vec<u8>) {
        let route = match known["route"].as_str().unwrap() {
            "within" => Route::Within,
            "root" => Route::Root,
            "shard" => Route::Shard(259),
            _ => Route::Fast { to_shard: 259, fast_fee: 1_000_000_000 },
        };
        let (from, to, amount) = ([2; 32].into(), [3; 32].into(), 0x0102_0304_0506_0708_090a);
        let order = route.order(Transfer { from, to, amount, fee: 7, nonce: 258 });
        let scope = Scope { genesis: H256::repeat_byte(1), shard: 5, version: 3 };
        let signature = Signature::Sr25519([9; 64].into());
        let Some(last_round) = known["lastRound"].as_u64() else {
            return (order.signing_hash(&scope), order.into_cell(signature));
        };
        let order = order.until(last_round.try_into().unwrap());
        match known["isWrapped"] == true {
            true => (order.signing_hash(&scope), order.into_wrapped_cell(signature)),
            false => (order.signing_hash(&scope), order.into_cell(signature)),
        }
    }

    #[test]
    fn the_typescript_client_makes_the_machines_cells_byte_for_byte() {
        let shared: Vec<Value> = serde_json::from_str(SHARED).unwrap();
        assert_eq!(shared.len(), 6);
        for known in shared {
            let (hash, cell) = encoded(&known);
            assert_eq!(json!([hash, Bytes(cell)]), json!([known["signingHash"], known["cell"]]));
        }
    }
}
