//! Keeping one block's state from being pruned.

use sc_client_api::Backend;
use sp_runtime::traits::Block;
use std::sync::Arc;

/// Keeps a block's state, and so every later one's, until it is dropped.
pub struct Pin<B: Block, D: Backend<B>>(Arc<D>, B::Hash);

impl<B: Block, D: Backend<B>> Pin<B, D> {
    /// None if the state is gone already.
    pub fn new(database: &Arc<D>, block: B::Hash) -> Option<Self> {
        database.pin_block(block).ok().map(|()| Self(database.clone(), block))
    }
}

impl<B: Block, D: Backend<B>> Drop for Pin<B, D> {
    fn drop(&mut self) {
        self.0.unpin_block(self.1);
    }
}
