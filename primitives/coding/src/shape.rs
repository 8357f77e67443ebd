use crate::{merkle, Error};
use alloc::vec::Vec;
use free2shard_types::{limits::*, tagged_hash, Layout, H256};
use reed_solomon_simd::{
    engine::Engine,
    rate::{DefaultRateEncoder, RateEncoder},
};

/// A layout and a length that are known to be within the limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    layout: Layout,
    length: u32,
}

impl Shape {
    /// Checks that a block of `length` bytes can be coded in `layout`.
    pub fn new(layout: Layout, length: u32) -> Result<Self, Error> {
        let sound = (1..=layout.chunks).contains(&layout.data_stripes)
            && u32::from(layout.chunks) <= MAX_MEMBERS
            && (1..=MAX_STRIPE_BYTES).contains(&layout.stripe_bytes.into())
            && layout.stripe_bytes.is_multiple_of(64)
            && length <= MAX_BLOCK_BYTES;
        sound.then_some(Self { layout, length }).ok_or(Error::BadShape)
    }

    /// The numbers of chunks and data stripes, and the stripe size, in the form the chain stores.
    pub fn layout(&self) -> Layout {
        self.layout
    }

    /// Stripes in a coded column (N).
    pub fn chunks(&self) -> usize {
        self.layout.chunks.into()
    }

    /// Data stripes in a column (k).
    pub fn data_stripes(&self) -> usize {
        self.layout.data_stripes.into()
    }

    /// Bytes in a stripe.
    pub fn stripe_bytes(&self) -> usize {
        self.layout.stripe_bytes.into()
    }

    /// The block's length in bytes, without the padding that fills its last column.
    pub fn length(&self) -> usize {
        self.length as usize
    }

    /// Data bytes in a column.
    pub fn column_bytes(&self) -> usize {
        self.data_stripes() * self.stripe_bytes()
    }

    /// Columns in the block. An empty block has none.
    pub fn columns(&self) -> usize {
        self.length().div_ceil(self.column_bytes())
    }

    pub(crate) fn parity_stripes(&self) -> usize {
        self.chunks() - self.data_stripes()
    }

    pub(crate) fn commitment(&self, over_columns: H256) -> H256 {
        tagged_hash("commitment", (self.layout, self.length, over_columns))
    }

    /// The commitment that a column's root and path lead to.
    pub(crate) fn commitment_via(&self, column: usize, root: H256, path: &[H256]) -> Option<H256> {
        let over_columns = merkle::climb(merkle::leaf(&root.0), column, self.columns(), path)?;
        Some(self.commitment(over_columns))
    }

    /// The column's root that a stripe and its path lead to.
    pub(crate) fn root_via(&self, position: usize, stripe: &[u8], path: &[H256]) -> Option<H256> {
        merkle::climb(merkle::leaf(stripe), position, self.chunks(), path)
    }

    /// The column that holds a cell, the stripe in that column, and the cell's offset in it.
    pub(crate) fn locate(&self, cell: u64, cell_bytes: u32) -> Result<[usize; 3], Error> {
        if !self.stripe_bytes().is_multiple_of(cell_bytes as usize) {
            return Err(Error::BadShape);
        }
        if cell >= u64::from(self.length / cell_bytes) {
            return Err(Error::OutOfRange);
        }
        let at = cell as usize * cell_bytes as usize;
        let in_column = at % self.column_bytes();
        Ok([at / self.column_bytes(), in_column / self.stripe_bytes(), at % self.stripe_bytes()])
    }

    /// Codes the data of one column to its N stripes, end to end.
    pub(crate) fn extend(&self, data: &[u8], engine: impl Engine) -> Result<Vec<u8>, Error> {
        if data.len() != self.column_bytes() {
            return Err(Error::WrongSize);
        }
        let mut stripes = Vec::with_capacity(self.chunks() * self.stripe_bytes());
        stripes.extend_from_slice(data);
        if self.parity_stripes() > 0 {
            let (k, parity, size) =
                (self.data_stripes(), self.parity_stripes(), self.stripe_bytes());
            let mut encoder = DefaultRateEncoder::new(k, parity, size, engine, None)?;
            data.chunks(size).try_for_each(|stripe| encoder.add_original_shard(stripe))?;
            encoder.encode()?.recovery_iter().for_each(|stripe| stripes.extend_from_slice(stripe));
        }
        Ok(stripes)
    }

    pub(crate) fn tree(&self, stripes: &[u8]) -> merkle::Tree {
        merkle::Tree::new(stripes.chunks(self.stripe_bytes()).map(merkle::leaf))
    }
}
