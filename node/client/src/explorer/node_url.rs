//! The node's address, and the part of it that visitors may see.

use crate::{
    connection::{plain, web_socket},
    Error, Result,
};
use hyper::Uri;

/// An address that a node could have. No node need be there yet.
#[derive(Debug)]
pub struct NodeUrl {
    whole: String,
    shown: String,
}

/// The host and port of an address, if they are well formed.
fn place(url: &str) -> Option<String> {
    let uri: Uri = url.parse().ok()?;
    let (place, host) = (uri.authority()?.as_str().rsplit('@').next()?, uri.host()?);
    let port_fits = place == host || uri.port_u16().is_some();
    (port_fits && !host.is_empty()).then(|| place.into())
}

impl NodeUrl {
    pub fn parse(typed: &str) -> Result<Self> {
        let whole = web_socket(typed)?;
        let shown = place(&whole).ok_or_else(|| {
            Error(format!(
                "--url must have a host and a port up to 65535, as {} does, and is {}",
                crate::DEFAULT_URL,
                plain(typed)
            ))
        })?;
        Ok(Self { whole, shown })
    }

    pub fn whole(&self) -> &str {
        &self.whole
    }

    /// Its host and port. The rest may hold a password or a provider's key.
    pub fn shown(&self) -> &str {
        &self.shown
    }

    /// An error's text with no more of the address than that.
    pub fn redact(&self, error: &Error) -> String {
        error.0.replace(&self.whole, &self.shown)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn visitors_see_no_password_and_no_path() {
        let url = NodeUrl::parse("https://me:secret@host:1/key?more").unwrap();
        let error = Error(format!("lost the node at {} (reset)", url.whole()));
        assert_eq!(url.redact(&error), "lost the node at host:1 (reset)");
        assert_eq!(NodeUrl::parse("[::1]:9944").unwrap().shown(), "[::1]:9944");
        assert_eq!(NodeUrl::parse("wss://host").unwrap().shown(), "host");
    }

    #[test]
    fn an_address_that_no_node_could_have_is_refused() {
        for typed in ["", "ws://", "ws://:1", "ws://a b", "host:port", "host:65536", "ftp://host"] {
            assert!(NodeUrl::parse(typed).unwrap_err().0.starts_with("--url must"), "{typed}");
        }
    }
}
