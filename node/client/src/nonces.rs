//! Which nonces the commands on this machine have signed with.
//!
//! A command signs once, so it must pick its nonce right the first time, also beside others that
//! run from the same account. They meet in a folder per account, with a file per nonce. A command
//! holds a lock on that file for as long as it follows its payment.

use crate::{connection::Connection, Error, Result};
use free2shard_types::{tagged_hash, AccountId, Balance, BlockNumber, ShardId, H256};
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

fn signatures(file: Option<&Path>) -> Vec<Signed> {
    let parse = |line: &str| {
        let [terms, id, cost, unused_in] = line.split(' ').collect::<Vec<_>>().try_into().ok()?;
        let (terms, id) = (terms.parse().ok()?, id.parse().ok()?);
        Some(Signed { terms, id, cost: cost.parse().ok()?, unused_in: unused_in.parse().ok() })
    };
    let text = file.and_then(|file| fs::read_to_string(file).ok());
    text.unwrap_or_default().lines().filter_map(parse).collect()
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
    /// Whether anything with other terms has been signed with it, also since it was reserved.
    pub fn has_rival(&self, terms: H256) -> bool {
        signatures(self.0.as_ref().map(|(path, _)| &**path)).iter().any(|it| it.terms != terms)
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

    /// Notes a signature before anyone else sees it.
    pub fn reserve(&self, nonce: u64, Signed { terms, id, cost, unused_in }: Signed) -> Reserved {
        let unused_in = unused_in.map_or("-".into(), |block| block.to_string());
        let line = format!("{terms:x} {id:x} {cost} {unused_in}\n");
        let note = |path| {
            let mut file = File::options().create(true).append(true).open(&path).ok()?;
            file.lock_shared().and_then(|()| file.write_all(line.as_bytes())).ok()?;
            Some((path, file))
        };
        Reserved(self.file(nonce).and_then(note))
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
