//! Files as people's editors save them.

use crate::{Error, Result};
use encoding_rs::{UTF_16BE, UTF_16LE, UTF_8};
use std::{io::Read, path::Path};
use zeroize::Zeroizing;

/// A file of at most `most` bytes.
pub(crate) fn bytes(file: &Path, most: u64) -> Result<Zeroizing<Vec<u8>>> {
    let mut bytes = Zeroizing::new(Vec::new());
    std::fs::File::open(file)
        .and_then(|opened| opened.take(most + 1).read_to_end(&mut bytes))
        .map_err(|cause| Error(format!("cannot read {file:?}: {cause}")))?;
    let fits = bytes.len() as u64 <= most;
    fits.then_some(bytes).ok_or_else(|| Error(format!("{file:?} must have at most {most} bytes")))
}

/// The text, and whether some bytes were none. Each of those becomes U+FFFD.
fn decode(bytes: &[u8]) -> (Zeroizing<String>, bool) {
    let unmarked = match bytes {
        [_, 0, ..] => UTF_16LE,
        [0, ..] => UTF_16BE,
        _ => UTF_8,
    };
    let (text, _, malformed) = unmarked.decode(bytes);
    (Zeroizing::new(text.into_owned()), malformed)
}

/// The text of a file in UTF-8 or UTF-16, with or without a byte-order mark.
pub fn read(file: &Path, most: u64) -> Result<Zeroizing<String>> {
    let (text, malformed) = decode(&bytes(file, most)?);
    if malformed {
        let line =
            text.split(char::REPLACEMENT_CHARACTER).next().unwrap_or_default().split('\n').count();
        return Err(Error(format!("{file:?}, line {line}: this is not text; save it as UTF-8")));
    }
    Ok(text)
}

/// The same for a file whose names and values are all ASCII, so that a legacy code page can garble
/// only its comments.
pub(crate) fn read_ascii(file: &Path, most: u64) -> Result<Zeroizing<String>> {
    Ok(decode(&bytes(file, most)?).0)
}
