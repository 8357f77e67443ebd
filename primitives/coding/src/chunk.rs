use crate::{
    merkle::{self, Tree},
    Error, Shape,
};
use alloc::vec::Vec;
use codec::{Decode, DecodeWithMemTracking, Encode};
use free2shard_types::{Stripe, StripePath, H256};

/// One member's part of a block. It proves itself against the pointer, so anyone may pass it on.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking)]
pub struct Chunk {
    /// Its position in every column.
    pub index: u16,
    /// By column: the stripe at that position, and its path.
    pub stripes: Vec<(Stripe, StripePath)>,
}

impl Chunk {
    /// Checks every stripe against the commitment. A voter does this before it votes.
    pub fn check(&self, shape: Shape, commitment: H256) -> Result<(), Error> {
        self.column_roots(shape, commitment).map(drop)
    }

    /// The committed root of each column and the tree over them, if the chunk passes its check.
    pub(crate) fn column_roots(
        &self,
        shape: Shape,
        commitment: H256,
    ) -> Result<(Vec<H256>, Tree), Error> {
        let index = usize::from(self.index);
        if index >= shape.chunks() {
            return Err(Error::OutOfRange);
        }
        let sized = |(stripe, _): &(Stripe, _)| stripe.len() == shape.stripe_bytes();
        if self.stripes.len() != shape.columns() || !self.stripes.iter().all(sized) {
            return Err(Error::WrongSize);
        }
        let roots = self.stripes.iter().map(|(stripe, path)| shape.root_via(index, stripe, path));
        let roots = roots.collect::<Option<Vec<_>>>().ok_or(Error::NotCommitted)?;
        let tree = Tree::new(roots.iter().map(|root| merkle::leaf(&root.0)));
        if shape.commitment(tree.root()) != commitment {
            return Err(Error::NotCommitted);
        }
        Ok((roots, tree))
    }
}
