//! What the follower has learnt, in the form in which visitors get it.

use crate::connection::Connection;
use free2shard_types::{ShardId, H256};
use hyper::body::Bytes;
use serde_json::{json, Value};
use sp_runtime::traits::{BlakeTwo256, Hash};
use std::{cell::RefCell, collections::HashMap, rc::Rc, time::Instant};

pub const JSON: &str = "application/json";

/// A response's body. Its clones share the bytes.
#[derive(Clone)]
pub struct Document {
    pub media_type: &'static str,
    pub body: Bytes,
    /// Its `ETag`, which spares a visitor what has not changed.
    pub tag: String,
}

impl Document {
    pub fn new(media_type: &'static str, body: Bytes) -> Self {
        Self { media_type, tag: format!("\"{:x}\"", BlakeTwo256::hash(&body)), body }
    }

    pub fn json(value: &Value) -> Self {
        Self::new(JSON, value.to_string().into())
    }
}

/// A node that answers.
#[derive(Clone)]
pub struct Link {
    pub node: Rc<Connection>,
    /// How many shards its chain has.
    pub shards: ShardId,
}

struct Contents {
    /// By path under `/api/`.
    documents: HashMap<String, Document>,
    link: Option<Link>,
    /// Why there is no link. None before the first try.
    problem: Option<String>,
    answered: Instant,
    best: (H256, Instant),
}

/// Shared by the follower and the site. No borrow of it lasts across an `await`.
pub struct Board {
    node: String,
    contents: RefCell<Contents>,
}

impl Board {
    /// `node` is the address that visitors see.
    pub fn new(node: &str) -> Self {
        let contents = Contents {
            documents: HashMap::new(),
            link: None,
            problem: None,
            answered: Instant::now(),
            best: (H256::zero(), Instant::now()),
        };
        Self { node: node.into(), contents: RefCell::new(contents) }
    }

    pub fn post(&self, path: &str, value: &Value) {
        self.contents.borrow_mut().documents.insert(path.into(), Document::json(value));
    }

    pub fn take_down(&self, path: &str) {
        self.contents.borrow_mut().documents.remove(path);
    }

    pub fn clear(&self) {
        self.contents.borrow_mut().documents.clear();
    }

    pub fn document(&self, path: &str) -> Option<Document> {
        self.contents.borrow().documents.get(path).cloned()
    }

    pub fn link(&self) -> Option<Link> {
        self.contents.borrow().link.clone()
    }

    /// Notes that the node has answered with this best block, and says whether that is news.
    pub fn found(&self, link: Link, best: H256) -> bool {
        let mut contents = self.contents.borrow_mut();
        (contents.problem, contents.answered) = (None, Instant::now());
        if contents.best.0 != best {
            contents.best = (best, Instant::now());
        }
        contents.link.replace(link).is_none()
    }

    /// Notes why the node cannot be read, and says whether that is news.
    pub fn lost(&self, problem: &str) -> bool {
        let mut contents = self.contents.borrow_mut();
        contents.link = None;
        contents.problem.replace(problem.into()).is_none()
    }

    /// How the node is. The ages show one that hangs or makes no blocks, which no error does.
    pub fn health(&self) -> Value {
        let contents = self.contents.borrow();
        json!({
            "node": self.node,
            "problem": contents.problem,
            "seconds_since_answer": contents.answered.elapsed().as_secs(),
            "seconds_since_block": contents.best.1.elapsed().as_secs(),
        })
    }
}
