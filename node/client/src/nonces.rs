//! Which nonces the commands on this machine have signed with.
//!
//! A command signs once, so it must pick its nonce right the first time, also beside others that
//! run from the same account. They meet in a folder per account, with a file per nonce. A command
//! holds a lock on that file for as long as it follows its payment.

use crate::{connection::Connection, Error, Result};
use free2shard_types::{tagged_hash, AccountId, Balance, BlockNumber, RoundIndex, ShardId, H256};
use std::{
    fmt::Display,
    fs::{self, File, TryLockError},
    io::Write,
    ops::Range,
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

const POLL: Duration = Duration::from_millis(20);
/// How long a command waits for those before it to pool their transactions.
const PATIENCE: Duration = Duration::from_secs(120);

/// The default fee of a shard payment, with which the terms of all its tries are hashed.
pub const PLAIN_FEE: Balance = 1;

/// One signature, as a line of its nonce's file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signed {
    /// The hash of the terms, which is the same whenever the same payment is signed.
    pub terms: H256,
    /// The transaction's id.
    pub id: H256,
    /// All that it takes from the account.
    pub cost: Balance,
    /// A finalised block whose final root had not used the nonce, if one is known.
    pub unused_in: Option<BlockNumber>,
}

/// What can differ between two tries of one payment in a shard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Offered {
    pub fee: Balance,
    pub last_round: Option<RoundIndex>,
    /// What it burns, if its payee was new when it was signed.
    pub account_cost: Balance,
}

/// One try of such a payment. It has a line beside its signature's, which an older command skips.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Try {
    pub id: H256,
    pub offered: Offered,
}

/// What `parse` makes of those of a file's lines that have `N` words.
fn lines<T, const N: usize>(file: Option<&Path>, parse: impl Fn([&str; N]) -> Option<T>) -> Vec<T> {
    let text = file.and_then(|file| fs::read_to_string(file).ok()).unwrap_or_default();
    let parsed =
        text.lines().map(|line| parse(line.split(' ').collect::<Vec<_>>().try_into().ok()?));
    parsed.flatten().collect()
}

fn signatures(file: Option<&Path>) -> Vec<Signed> {
    lines(file, |[terms, id, cost, unused_in]: [&str; 4]| {
        let (terms, id) = (terms.parse().ok()?, id.parse().ok()?);
        Some(Signed { terms, id, cost: cost.parse().ok()?, unused_in: unused_in.parse().ok() })
    })
}

fn tries(file: Option<&Path>, terms: H256) -> Vec<Try> {
    // A try is noted before its signature, so each of these has its line by the second reading.
    let signed = signatures(file).into_iter().filter(|it| it.terms == terms);
    let noted = lines(file, |[_, id, fee, last_round, cost]: [&str; 5]| {
        let (fee, account_cost) = (fee.parse().ok()?, cost.parse().ok()?);
        let offered = Offered { fee, last_round: last_round.parse().ok(), account_cost };
        Some(Try { id: id.parse().ok()?, offered })
    });
    // An older command's terms have its fee in them, so its try is here only with the plain one.
    let offered = Offered { fee: PLAIN_FEE, last_round: None, account_cost: 0 };
    let find = |id| noted.iter().copied().find(|it| it.id == id).unwrap_or(Try { id, offered });
    signed.map(|it| find(it.id)).collect()
}

/// The error of a transaction that is signed, and is not proved to have been applied or to have
/// failed. `nonce` is that of a command which takes `--nonce`.
pub fn undecided(cause: impl Display, nonce: Option<u64>) -> Error {
    let advice = nonce.map_or("check the chain before you try again".into(), |nonce| {
        format!("try again only with --nonce {nonce}, which cannot pay twice")
    });
    Error(format!("{cause}; it is not known whether it is or will be applied, so {advice}"))
}

/// The error of a `--nonce` that the chain has passed.
pub fn used_already(nonce: u64) -> Error {
    Error(format!(
        "nonce {nonce} is used already, so nothing was sent; if an earlier try had it, that may \
         have been paid: check the payee's balance before you pay again"
    ))
}

fn is_locked(file: &File) -> bool {
    matches!(file.try_lock(), Err(TryLockError::WouldBlock))
}

fn home() -> Option<PathBuf> {
    let state = std::env::var_os("XDG_STATE_HOME").filter(|it| !it.is_empty()).map(PathBuf::from);
    Some(state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("free2shard"))
}

/// One account's nonces. Other commands wait until this is dropped.
///
/// Where the folder cannot be written, it knows of no other command, as on another machine.
pub struct Nonces(Option<(PathBuf, File)>);

/// A nonce that no other command takes until this is dropped.
pub struct Reserved(Option<(PathBuf, File)>);

impl Reserved {
    fn file(&self) -> Option<&Path> {
        self.0.as_ref().map(|(path, _)| &**path)
    }

    /// Whether anything with other terms has been signed with it, also since it was reserved.
    pub fn has_rival(&self, terms: H256) -> bool {
        signatures(self.file()).iter().any(|it| it.terms != terms)
    }

    /// The tries with these terms, also those since it was reserved.
    pub fn tries(&self, terms: H256) -> Vec<Try> {
        tries(self.file(), terms)
    }
}

impl Nonces {
    /// Those in a shard, or else on the root chain.
    pub async fn of(node: &Connection, shard: Option<ShardId>, owner: &AccountId) -> Result<Self> {
        let name = tagged_hash("nonces", (node.chain_name().await?, shard, owner));
        let Some(home) = home() else { return Ok(Self(None)) };
        Self::open(home.join("nonces").join(format!("{name:x}")), PATIENCE).await
    }

    async fn open(folder: PathBuf, patience: Duration) -> Result<Self> {
        let (path, began) = (folder.join("turn"), Instant::now());
        let Ok(turn) = fs::create_dir_all(&folder).and_then(|()| File::create(&path)) else {
            return Ok(Self(None));
        };
        while is_locked(&turn) {
            if began.elapsed() >= patience {
                return Err(Error(format!(
                    "another command of this account still holds {path:?}; end it, and try again"
                )));
            }
            tokio::time::sleep(POLL).await;
        }
        Ok(Self(Some((folder, turn))))
    }

    fn file(&self, nonce: u64) -> Option<PathBuf> {
        Some(self.0.as_ref()?.0.join(nonce.to_string()))
    }

    fn all(&self) -> impl Iterator<Item = u64> + '_ {
        let files = self.0.iter().flat_map(|(folder, _)| fs::read_dir(folder)).flatten().flatten();
        files.filter_map(|file| file.file_name().to_str()?.parse().ok())
    }

    fn is_reserved(&self, nonce: u64) -> bool {
        self.file(nonce).and_then(|it| File::open(it).ok()).is_some_and(|it| is_locked(&it))
    }

    /// The first nonce from `least` on that no running command has.
    pub fn first_free(&self, least: u64) -> u64 {
        (least..u64::MAX).find(|nonce| !self.is_reserved(*nonce)).unwrap_or(least)
    }

    /// What has been signed with a nonce.
    pub fn signed(&self, nonce: u64) -> Vec<Signed> {
        signatures(self.file(nonce).as_deref())
    }

    /// The tries of the payment with this nonce and these terms.
    pub fn tries(&self, nonce: u64, terms: H256) -> Vec<Try> {
        tries(self.file(nonce).as_deref(), terms)
    }

    /// What has been signed away with these nonces.
    pub fn promised(&self, nonces: Range<u64>) -> Balance {
        let latest =
            self.all().filter(|it| nonces.contains(it)).filter_map(|it| self.signed(it).pop());
        latest.fold(0, |sum, it| sum.saturating_add(it.cost))
    }

    /// Forgets the nonces under `least`, which the chain has used.
    pub fn forget_under(&self, least: u64) {
        let spent = self.all().filter(|nonce| *nonce < least && !self.is_reserved(*nonce));
        for file in spent.filter_map(|nonce| self.file(nonce)) {
            let _tried_again_next_time = fs::remove_file(file);
        }
    }

    /// Adds a line to a nonce's file, which stays locked for as long as the result is kept.
    fn append(&self, nonce: u64, line: &str) -> Option<(PathBuf, File)> {
        let path = self.file(nonce)?;
        let mut file = File::options().create(true).append(true).open(&path).ok()?;
        file.lock_shared().and_then(|()| file.write_all(line.as_bytes())).ok()?;
        Some((path, file))
    }

    /// Notes what a try offers, before its signature is noted.
    pub fn note(&self, nonce: u64, Try { id, offered }: Try) {
        let Offered { fee, last_round, account_cost } = offered;
        let last_round = last_round.map_or("-".into(), |round| round.to_string());
        self.append(nonce, &format!("try {id:x} {fee} {last_round} {account_cost}\n"));
    }

    /// Notes a signature before anyone else sees it.
    pub fn reserve(&self, nonce: u64, Signed { terms, id, cost, unused_in }: Signed) -> Reserved {
        let unused_in = unused_in.map_or("-".into(), |block| block.to_string());
        Reserved(self.append(nonce, &format!("{terms:x} {id:x} {cost} {unused_in}\n")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIGNED: Signed = Signed {
        terms: H256::repeat_byte(1),
        id: H256::repeat_byte(2),
        cost: 5,
        unused_in: Some(3),
    };

    #[tokio::test]
    async fn a_nonce_is_skipped_while_its_command_runs_and_remembered_until_it_is_used() {
        let folder = tempfile::tempdir().unwrap();
        let nonces = Nonces::open(folder.path().into(), POLL).await.unwrap();
        let running = [7, 8].map(|nonce| nonces.reserve(nonce, SIGNED));
        assert_eq!(nonces.first_free(7), 9);
        drop(running);
        assert_eq!(
            (nonces.first_free(7), nonces.promised(7..9), nonces.promised(8..9)),
            (7, 10, 5)
        );
        nonces.forget_under(8);
        assert_eq!([7, 8].map(|nonce| nonces.signed(nonce)), [vec![], vec![SIGNED]]);
    }

    #[tokio::test]
    async fn a_running_command_sees_what_each_try_of_its_payment_offers() {
        let folder = tempfile::tempdir().unwrap();
        let nonces = Nonces::open(folder.path().into(), POLL).await.unwrap();
        let (first, id) = (nonces.reserve(0, SIGNED), H256::repeat_byte(3));
        let dearer = Try { id, offered: Offered { fee: 9, last_round: Some(4), account_cost: 7 } };
        nonces.note(0, dearer);
        nonces.reserve(0, Signed { id, ..SIGNED });
        assert!(!first.has_rival(SIGNED.terms) && nonces.signed(0).len() == 2);

        nonces.reserve(0, Signed { terms: H256::zero(), id: H256::zero(), ..SIGNED });
        let plain = Offered { fee: 1, last_round: None, account_cost: 0 };
        assert_eq!(first.tries(SIGNED.terms), [Try { id: SIGNED.id, offered: plain }, dearer]);
    }

    #[tokio::test]
    async fn a_later_rival_is_seen_and_a_command_that_keeps_its_turn_is_named() {
        let folder = tempfile::tempdir().unwrap();
        let nonces = Nonces::open(folder.path().into(), POLL).await.unwrap();
        let first = nonces.reserve(0, SIGNED);
        nonces.reserve(0, Signed { id: H256::zero(), unused_in: None, ..SIGNED });
        assert!(!first.has_rival(SIGNED.terms));
        nonces.reserve(0, Signed { terms: H256::zero(), ..SIGNED });
        assert!(first.has_rival(SIGNED.terms));

        let blocked = Nonces::open(folder.path().into(), POLL).await;
        assert!(blocked.err().unwrap().0.contains("still holds"));
    }
}
