//! Addresses and secrets as users give them. No error repeats the text: it may be a secret.

use crate::{text, Error, Result};
use free2shard_machine::payments::Signature;
use free2shard_types::{tagged_hash, AccountId, H256};
use sp_core::{crypto::Ss58Codec, ed25519, sr25519, Pair};
use sp_runtime::MultiSignature;
use std::{
    io::IsTerminal,
    path::{Path, PathBuf},
};
use zeroize::Zeroizing;

const MAX_SECRET_BYTES: u64 = 4096;

/// The kind of key that a secret stands for.
#[derive(Clone, Copy, Debug, Default, clap::ValueEnum)]
pub enum Scheme {
    #[default]
    Sr25519,
    Ed25519,
}

/// Who signs.
#[derive(Debug, clap::Args)]
pub struct Sender {
    /// The sender: a secret URI such as //Alice, or an address whose secret is in --secret-file or
    /// is asked for.
    #[arg(long, global = true)]
    from: Option<String>,
    /// A file with the sender's secret phrase, URI or hex seed.
    #[arg(long, global = true, value_name = "FILE")]
    secret_file: Option<PathBuf>,
    /// The kind of the sender's key.
    #[arg(long, global = true, value_enum, default_value_t)]
    scheme: Scheme,
}

impl Sender {
    pub fn is_given(&self) -> bool {
        self.from.is_some() || self.secret_file.is_some()
    }

    pub fn payer(&self) -> Result<Payer> {
        Payer::find(self.from.as_deref(), self.secret_file.as_deref(), self.scheme)
    }

    /// Its account, for which an address is enough.
    pub fn account(&self) -> Result<AccountId> {
        self.from.as_deref().and_then(public).map_or_else(|| Ok(self.payer()?.account()), Ok)
    }
}

/// A key that can pay.
pub enum Payer {
    Sr25519(Box<sr25519::Pair>),
    Ed25519(Box<ed25519::Pair>),
}

impl Payer {
    fn from_secret(secret: &str, scheme: Scheme) -> Option<Self> {
        // Without a phrase the SDK derives from the public development one. Only the form //Name
        // may mean that, or an empty file or a mistyped path would stand for a key that anyone has.
        let secret = &tidied(secret);
        let slashes = secret.bytes().take_while(|byte| *byte == b'/').count();
        if slashes == secret.len() || !matches!(slashes, 0 | 2) {
            return None;
        }
        Some(match scheme {
            Scheme::Sr25519 => Self::Sr25519(Box::new(Pair::from_string(secret, None).ok()?)),
            Scheme::Ed25519 => Self::Ed25519(Box::new(Pair::from_string(secret, None).ok()?)),
        })
    }

    /// The key that `--from`, `--secret-file` or a prompt gives.
    pub fn find(from: Option<&str>, file: Option<&Path>, scheme: Scheme) -> Result<Self> {
        let named = from.and_then(public);
        let secret = match (from, file) {
            (_, Some(file)) => text::read(file, MAX_SECRET_BYTES)?,
            (Some(uri), None) if named.is_none() => Zeroizing::new(uri.into()),
            _ => prompt()?,
        };
        let payer = Self::from_secret(&secret, scheme).ok_or_else(|| {
            Error(
                "the sender is malformed: its secret must be a URI such as //Alice, \
                 a phrase of 12 to 24 words, each spelt right and in order, or a seed of 0x and \
                 64 hex digits"
                    .into(),
            )
        })?;
        match from.map(|from| address("--from", from, scheme)).transpose()? {
            Some(from) if from != payer.account() => {
                Err(Error(format!("the secret is not that of {from}; check it and --scheme")))
            }
            _ => Ok(payer),
        }
    }

    pub fn account(&self) -> AccountId {
        match self {
            Self::Sr25519(pair) => pair.public().into(),
            Self::Ed25519(pair) => pair.public().into(),
        }
    }

    /// Another key, which only this one's holder can find.
    pub fn derived(&self, number: u32) -> Self {
        let secret = Zeroizing::new(match self {
            Self::Sr25519(pair) => pair.to_raw_vec()[..32].to_vec(),
            Self::Ed25519(pair) => pair.to_raw_vec(),
        });
        Self::Ed25519(Box::new(Pair::from_seed(&tagged_hash("load key", (&secret[..], number)).0)))
    }

    pub fn sign_for_root(&self, payload: &[u8]) -> MultiSignature {
        match self {
            Self::Sr25519(pair) => pair.sign(payload).into(),
            Self::Ed25519(pair) => pair.sign(payload).into(),
        }
    }

    pub fn sign(&self, hash: H256) -> Signature {
        match self {
            Self::Sr25519(pair) => Signature::Sr25519(pair.sign(&hash.0)),
            Self::Ed25519(pair) => Signature::Ed25519(pair.sign(&hash.0)),
        }
    }
}

/// A secret whose phrase has single spaces and small letters, and no numbers or commas between its
/// words. Its path and password stay as they are.
fn tidied(secret: &str) -> Zeroizing<String> {
    let secret = secret.trim();
    let (phrase, path) = secret.split_at(secret.find('/').unwrap_or(secret.len()));
    let is_word = |it: &&str| it.contains(char::is_alphabetic);
    let words = phrase.split(|it: char| it.is_whitespace() || it == ',').filter(is_word);
    let mut tidied = Zeroizing::new(words.collect::<Vec<_>>().join(" "));
    tidied.make_ascii_lowercase();
    // With its numbers dropped, "12/x" would pass for a path from the public development phrase.
    if tidied.is_empty() {
        tidied.push_str(phrase);
    }
    tidied.push_str(path);
    tidied
}

/// An SS58 address of any network, or 32 bytes of hex. Hex in an argument is never a seed.
pub fn public(text: &str) -> Option<AccountId> {
    let text = text.trim();
    let ss58 = AccountId::from_ss58check_with_version(text).ok().map(|(account, _)| account);
    ss58.or_else(|| text.parse().ok())
}

/// The account that `text` names. `role` says which argument it is.
pub fn address(role: &str, text: &str, scheme: Scheme) -> Result<AccountId> {
    public(text).or_else(|| Some(Payer::from_secret(text, scheme)?.account())).ok_or_else(|| {
        Error(format!(
            "{role} is a malformed address: give SS58 with a valid checksum, 32 bytes of hex, \
             or a secret URI such as //Bob"
        ))
    })
}

fn prompt() -> Result<Zeroizing<String>> {
    if !std::io::stdin().is_terminal() {
        return Err(Error(
            "the sender's secret is needed: give --secret-file, or a secret URI as --from".into(),
        ));
    }
    let secret = rpassword::prompt_password("The sender's secret phrase, URI or seed: ");
    secret.map(Zeroizing::new).map_err(|cause| Error(format!("cannot read the secret: {cause}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    const BOB: &str = "5FHneW46xGXgs5mUiveU4sbTyGBzmstUspZC92UhjJM694ty";
    const BOB_HEX: &str = "8eaf04151687736326c9fea17e25fc5287613693c912909cb226aa4794f26a48";

    fn payer(from: Option<&str>, contents: &[u8]) -> Result<String> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(file.path(), contents).unwrap();
        Payer::find(from, Some(file.path()), Scheme::Sr25519)
            .map(|payer| payer.account().to_string())
    }

    #[test]
    fn every_form_of_an_address_names_the_same_account() {
        let on_polkadot = "14E5nqKAp3oAJcmzgZhUD2RcptBeUBScxKHgJKU4HPNcKVf3";
        for text in [BOB, on_polkadot, BOB_HEX, &format!("0x{BOB_HEX}"), "//Bob", " //Bob\n"] {
            assert_eq!(address("--to", text, Scheme::Sr25519).unwrap().to_string(), BOB);
        }
    }

    #[test]
    fn a_malformed_address_is_refused_and_not_repeated() {
        for text in [
            " ",
            "Robert",
            &BOB.replace("ty", "tz"),
            &BOB_HEX[2..],
            "0x12",
            "/home/bob.txt",
            "///",
            "twelve wrong words",
        ] {
            let error = address("--to", text, Scheme::Sr25519).unwrap_err().0;
            assert!(
                error.starts_with("--to is a malformed address")
                    && (text == " " || !error.contains(text))
            );
        }
    }

    #[test]
    fn a_secret_file_is_read_as_editors_save_it() {
        let utf16: Vec<u8> =
            "\u{feff}//Bob\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
        for contents in [&b"//Bob"[..], b"//Bob\n", b"\xef\xbb\xbf//Bob\r\n", &utf16] {
            assert_eq!(payer(None, contents), Ok(BOB.into()));
        }
    }

    #[test]
    fn a_phrase_is_read_however_its_words_are_laid_out() {
        let words: Vec<_> = sp_core::crypto::DEV_PHRASE.split(' ').collect();
        let numbered: Vec<_> = (1..).zip(&words).map(|(at, it)| format!("{at}. {it}")).collect();
        for phrase in [
            words.join("\r\n") + "\r\n",
            words.join("\t"),
            words.join(", "),
            words.join("\u{a0} ").to_uppercase(),
            numbered.join("\n"),
        ] {
            assert_eq!(payer(None, format!("{phrase}//Bob").as_bytes()), Ok(BOB.into()));
        }
        for secret in [words[1..].join("\n"), "12//Bob".into()] {
            assert!(payer(None, secret.as_bytes()).unwrap_err().0.contains("malformed"));
        }
    }

    #[test]
    fn a_secret_must_be_there_and_match_the_sender() {
        assert_eq!(payer(Some(BOB), b"//Bob"), Ok(BOB.into()));
        assert!(payer(Some(BOB), b"//Alice").unwrap_err().0.contains("not that of"));
        assert!(payer(None, b"\n").unwrap_err().0.contains("malformed"));
        assert!(payer(None, &[b'/'; 5000]).unwrap_err().0.contains("at most 4096 bytes"));
    }
}
