//! The answer to each request.

use super::{
    assets,
    board::{Board, Document},
    search::Query,
};
use http_body_util::Full;
use hyper::{
    body::Bytes,
    header::{self, HeaderName, HeaderValue},
    http::{request::Parts, uri::Authority},
    Method, Response, StatusCode,
};
use serde_json::json;
use std::{collections::HashMap, net::IpAddr};
use tokio::sync::Semaphore;

/// Each asks the node about every shard.
const MAX_SEARCHES: usize = 2;

/// On every response. The policy is in a file so that the page's tests run under it too.
const HEADERS: [(&str, &str); 6] = [
    ("content-security-policy", include_str!("content-security-policy.txt").trim_ascii_end()),
    ("cross-origin-resource-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("referrer-policy", "no-referrer"),
    ("cache-control", "no-cache"),
    ("allow", "GET, HEAD"),
];

type Refusal = (StatusCode, &'static str);

const NOT_FOUND: Refusal = (StatusCode::NOT_FOUND, "there is nothing at this address");

/// Checks a value of `--allow-host`.
pub fn host_name(text: &str) -> Result<String, &'static str> {
    let fits = |it: char| it.is_ascii_alphanumeric() || "-._".contains(it);
    let is_name = !text.is_empty() && text.chars().all(fits);
    is_name.then(|| text.into()).ok_or("give a name such as explorer.example.org, with no port")
}

/// The page, and the JSON under `/api/`.
pub struct Site<'a> {
    board: &'a Board,
    allowed_hosts: &'a [String],
    assets: HashMap<&'static str, Document>,
    searches: Semaphore,
}

fn header_of<'r>(request: &'r Parts, name: &str) -> Option<&'r str> {
    request.headers.get(name)?.to_str().ok()
}

impl<'a> Site<'a> {
    pub fn new(board: &'a Board, allowed_hosts: &'a [String]) -> Self {
        Self { board, allowed_hosts, assets: assets::all(), searches: Semaphore::new(MAX_SEARCHES) }
    }

    pub async fn respond(&self, request: &Parts) -> Response<Full<Bytes>> {
        let (status, Document { media_type, body, tag }) = match self.find(request).await {
            Ok(found) if header_of(request, "if-none-match") == Some(found.tag.as_str()) => {
                (StatusCode::NOT_MODIFIED, Document { body: Bytes::new(), ..found })
            }
            Ok(found) => (StatusCode::OK, found),
            Err((status, error)) => (status, Document::json(&json!({"error": error}))),
        };
        let mut response = Response::new(Full::new(body));
        *response.status_mut() = status;
        let headers = response.headers_mut();
        for (name, value) in HEADERS.into_iter().chain([("content-type", media_type)]) {
            headers.insert(HeaderName::from_static(name), HeaderValue::from_static(value));
        }
        if let Ok(tag) = HeaderValue::from_str(&tag) {
            headers.insert(header::ETAG, tag);
        }
        response
    }

    /// Another site can point its own name at this machine, and so read what is served here. It
    /// cannot do that under `localhost` or an IP address.
    fn serves(&self, host: &str) -> bool {
        let Ok(authority) = host.parse::<Authority>() else { return false };
        let name = authority.host();
        name.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
            || name.eq_ignore_ascii_case("localhost")
            || self.allowed_hosts.iter().any(|it| it.eq_ignore_ascii_case(name))
    }

    async fn find(&self, request: &Parts) -> Result<Document, Refusal> {
        if !header_of(request, "host").is_some_and(|host| self.serves(host)) {
            let advice = "open the explorer by its IP address, or start it with --allow-host NAME";
            return Err((StatusCode::FORBIDDEN, advice));
        }
        if request.method != Method::GET && request.method != Method::HEAD {
            return Err((StatusCode::METHOD_NOT_ALLOWED, "the explorer takes only GET and HEAD"));
        }
        let path = request.uri.path().trim_start_matches('/');
        match path.strip_prefix("api/") {
            Some("health") => Ok(Document::json(&self.board.health())),
            Some("search") => self.search(request).await,
            Some(path) => self.board.document(path).ok_or(NOT_FOUND),
            None => {
                let name = if path.is_empty() { "index.html" } else { path };
                self.assets.get(name).cloned().ok_or(NOT_FOUND)
            }
        }
    }

    async fn search(&self, request: &Parts) -> Result<Document, Refusal> {
        if matches!(header_of(request, "sec-fetch-site"), Some("cross-site" | "same-site")) {
            return Err((StatusCode::FORBIDDEN, "another site's page may not search"));
        }
        let text = request.uri.query().and_then(|it| it.strip_prefix("q=")).unwrap_or_default();
        let query = Query::parse(&text.replace("%2F", "/")).ok_or((
            StatusCode::BAD_REQUEST,
            "give an SS58 address with a valid checksum, 32 bytes of hex, or a name such as //Bob",
        ))?;
        let link = self.board.link();
        let link = link.ok_or((StatusCode::SERVICE_UNAVAILABLE, "the node cannot be reached"))?;
        let busy = (StatusCode::TOO_MANY_REQUESTS, "other searches are running; try again soon");
        let _running = self.searches.try_acquire().map_err(|_| busy)?;
        Ok(Document::json(&query.run(&link).await))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use futures::executor::block_on;
    use hyper::Request;

    const HOST: (&str, &str) = ("host", "localhost:8080");

    fn ask(board: &Board, line: &str, headers: &[(&str, &str)]) -> Response<Full<Bytes>> {
        let (method, path) = line.split_once(' ').unwrap();
        let start = Request::builder().method(method).uri(path);
        let request = headers.iter().fold(start, |it, (name, value)| it.header(*name, *value));
        let (request, ()) = request.body(()).unwrap().into_parts();
        block_on(Site::new(board, &["explorer.test".into()]).respond(&request))
    }

    fn status(line: &str, headers: &[(&str, &str)]) -> u16 {
        ask(&Board::new("node"), line, headers).status().as_u16()
    }

    #[test]
    fn a_name_is_served_only_if_it_was_allowed() {
        for host in ["127.0.0.1:8080", "[::1]:1", "LocalHost", "Explorer.test:443"] {
            assert_eq!(status("GET /", &[("host", host)]), 200, "{host}");
        }
        for host in ["other.test", "localhost.other.test", "127.0.0.1.other.test:8080", ""] {
            assert_eq!(status("GET /api/health", &[("host", host)]), 403, "{host}");
        }
        assert_eq!(status("GET /", &[]), 403);
    }

    #[test]
    fn each_bad_request_has_its_own_status() {
        assert_eq!(status("POST /", &[HOST]), 405);
        assert_eq!(status("GET /../site.rs", &[HOST]), 404);
        assert_eq!(status("GET /api/search?q=Bob", &[HOST]), 400);
        assert_eq!(status("GET /api/search?q=%2F%2FBob", &[HOST]), 503);
        assert_eq!(
            status("GET /api/search?q=//Bob", &[HOST, ("sec-fetch-site", "cross-site")]),
            403
        );
    }

    #[test]
    fn a_document_is_sent_again_only_if_it_has_changed() {
        let board = Board::new("node");
        board.post("chain", &json!(1));
        let first = ask(&board, "GET /api/chain", &[HOST]);
        let again = [HOST, ("if-none-match", first.headers()["etag"].to_str().unwrap())];
        assert_eq!(ask(&board, "GET /api/chain", &again).status(), StatusCode::NOT_MODIFIED);
        board.post("chain", &json!(2));
        assert_eq!(ask(&board, "GET /api/chain", &again).status(), StatusCode::OK);
    }
}
