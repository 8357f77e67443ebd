//! The page's files, which are part of the binary.

use super::board::Document;
use hyper::body::Bytes;
use std::collections::HashMap;

macro_rules! files {
    ($($media_type:literal: $($name:literal),+;)+) => {
        &[$($(($name, $media_type, include_bytes!(concat!("page/", $name)))),+),+]
    };
}

const FILES: &[(&str, &str, &[u8])] = files! {
    "text/html; charset=utf-8": "index.html";
    "text/css; charset=utf-8": "style.css";
    "image/svg+xml": "icon.svg";
    "text/plain; charset=utf-8": "vendor/d3.LICENSE";
    "text/javascript; charset=utf-8":
        "api.js", "games.js", "governance.js", "health.js", "heat.js", "main.js", "search.js",
        "seats.js", "shards.js", "text.js", "tree.js", "vendor/d3.min.js";
};

/// Every file, by its name in `page/`.
pub fn all() -> HashMap<&'static str, Document> {
    FILES
        .iter()
        .map(|&(name, media_type, body)| {
            (name, Document::new(media_type, Bytes::from_static(body)))
        })
        .collect()
}
