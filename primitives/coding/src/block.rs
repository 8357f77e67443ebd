use crate::{
    columns,
    merkle::{self, Tree},
    Chunk, Error, Shape,
};
use alloc::{borrow::Cow, vec::Vec};
use free2shard_types::{Bounded, CellProof, Pointer, ShardId, Stripe, StripePath, H256};

/// The node's fastest engine. In Wasm, the one whose tables are small enough to build per call.
#[cfg(feature = "std")]
pub(crate) type Engine = reed_solomon_simd::engine::DefaultEngine;
#[cfg(not(feature = "std"))]
pub(crate) type Engine = reed_solomon_simd::engine::Naive;

/// A block with its parity and its trees.
#[derive(Clone)]
pub struct CodedBlock {
    shape: Shape,
    /// Each column's N stripes, end to end, and the tree over them.
    columns: Vec<(Vec<u8>, Tree)>,
    over_columns: Tree,
}

impl CodedBlock {
    /// Codes `body`, and zeros after it up to the end of the last column.
    ///
    /// A body may run past the shape's length: padding means nothing, but the commitment covers it.
    pub fn encode(shape: Shape, body: &[u8]) -> Result<Self, Error> {
        let size = shape.columns() * shape.column_bytes();
        if body.len() > size {
            return Err(Error::WrongSize);
        }
        let width = shape.column_bytes();
        let columns = columns::each(shape.columns(), |column| {
            let mut data = Cow::Borrowed(body.chunks(width).nth(column).unwrap_or_default());
            if data.len() < width {
                data.to_mut().resize(width, 0);
            }
            let stripes = shape.extend(&data, Engine::new())?;
            let tree = shape.tree(&stripes);
            Ok((stripes, tree))
        });
        Ok(Self::over(shape, columns.into_iter().collect::<Result<_, Error>>()?))
    }

    fn over(shape: Shape, columns: Vec<(Vec<u8>, Tree)>) -> Self {
        let over_columns = Tree::new(columns.iter().map(|(_, tree)| merkle::leaf(&tree.root().0)));
        Self { shape, columns, over_columns }
    }

    /// Commits to columns of N stripes each, whether or not they are codewords.
    pub fn commit(shape: Shape, columns: Vec<Vec<u8>>) -> Result<Self, Error> {
        let size = shape.chunks() * shape.stripe_bytes();
        if columns.len() != shape.columns() || columns.iter().any(|column| column.len() != size) {
            return Err(Error::WrongSize);
        }
        let trees: Vec<_> = columns.iter().map(|stripes| shape.tree(stripes)).collect();
        Ok(Self::over(shape, columns.into_iter().zip(trees).collect()))
    }

    /// Each column's N stripes, end to end: what [`CodedBlock::commit`] takes.
    pub fn into_columns(self) -> Vec<Vec<u8>> {
        self.columns.into_iter().map(|(stripes, _)| stripes).collect()
    }

    /// The layout and length that it was coded with.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The hash that binds its layout, its length and every stripe. A pointer carries it.
    pub fn commitment(&self) -> H256 {
        self.shape.commitment(self.over_columns.root())
    }

    /// The pointer that enters it in `shard`.
    pub fn pointer(&self, shard: ShardId) -> Pointer {
        Pointer { shard, commitment: self.commitment(), length: self.shape.length() as u32 }
    }

    fn open(&self, column: usize, position: usize) -> Result<(Stripe, StripePath), Error> {
        let (stripes, tree) = self.columns.get(column).ok_or(Error::OutOfRange)?;
        let stripe = stripes.chunks(self.shape.stripe_bytes()).nth(position);
        let stripe = stripe.ok_or(Error::OutOfRange)?.to_vec();
        Ok((Bounded::truncate_from(stripe), Bounded::truncate_from(tree.path(position))))
    }

    /// Stripe `index` of every column, with its paths.
    pub fn chunk(&self, index: u16) -> Result<Chunk, Error> {
        let stripes = (0..self.columns.len()).map(|column| self.open(column, index.into()));
        Ok(Chunk { index, stripes: stripes.collect::<Result<_, _>>()? })
    }

    /// The proof that a cell is in this block.
    pub fn cell_proof(&self, cell: u64, cell_bytes: u32) -> Result<CellProof, Error> {
        let [column, position, _] = self.shape.locate(cell, cell_bytes)?;
        let (stripe, stripe_path) = self.open(column, position)?;
        let column_path = Bounded::truncate_from(self.over_columns.path(column));
        Ok(CellProof { stripe, stripe_path, column_path })
    }
}
