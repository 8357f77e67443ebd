use crate::{block::Engine, columns, merkle::Tree, Chunk, Error, Shape};
use alloc::{collections::BTreeMap, vec::Vec};
use core::ops::Range;
use free2shard_types::{BadCodingProof, Bounded, H256};
use reed_solomon_simd::rate::{DefaultRateDecoder, RateDecoder};

/// Each run of the decoder has a large fixed cost, so it takes as many columns as fit in this many
/// bytes. More would not stay in the processor's cache.
const DECODED_AT_ONCE: usize = 256 << 10;

/// What k valid chunks give. Any k chunks of one block give the same variant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rebuilt {
    /// The body with its padding, from which [`crate::CodedBlock::encode`] makes the same block.
    Body(Vec<u8>),
    /// The producer committed to stripes that are not the coding of any block. This proves it.
    BadCoding(BadCodingProof),
}

/// The chunks of one block that have passed their check. Each is checked once.
pub struct Gathered {
    shape: Shape,
    commitment: H256,
    chunks: BTreeMap<u16, Chunk>,
    /// The committed root of each column, and the tree over them.
    roots: Option<(Vec<H256>, Tree)>,
}

impl Gathered {
    /// Starts to gather the block that has this shape and commitment, with no chunks.
    pub fn new(shape: Shape, commitment: H256) -> Self {
        Self { shape, commitment, chunks: BTreeMap::new(), roots: None }
    }

    /// How many more chunks it takes to rebuild the block.
    pub fn missing(&self) -> usize {
        self.shape.data_stripes().saturating_sub(self.chunks.len())
    }

    /// Checks and keeps as many of `chunks` as are missing, and says whether none failed.
    pub fn add(&mut self, chunks: impl IntoIterator<Item = Chunk>) -> bool {
        let (mut chunks, mut sound) = (chunks.into_iter(), true);
        loop {
            let new = chunks.by_ref().filter(|chunk| !self.chunks.contains_key(&chunk.index));
            let new: Vec<_> = new.take(self.missing()).collect();
            if new.is_empty() {
                return sound;
            }
            let checks = columns::each(new.len(), |at| {
                new.get(at)?.column_roots(self.shape, self.commitment).ok()
            });
            for (chunk, roots) in new.into_iter().zip(checks) {
                sound &= roots.is_some();
                if roots.is_some() {
                    self.roots = roots;
                    self.chunks.insert(chunk.index, chunk);
                }
            }
        }
    }

    /// The block, or the proof that it is badly coded. Fails while chunks are missing.
    pub fn rebuild(&self) -> Result<Rebuilt, Error> {
        let (shape, have, need) = (self.shape, self.chunks.len(), self.shape.data_stripes());
        let (roots, over_columns) = self
            .roots
            .as_ref()
            .filter(|_| have == need)
            .ok_or(Error::TooFewChunks { have, need })?;
        let opened = |column: usize| {
            self.chunks.values().filter_map(move |it| Some((it.index, it.stripes.get(column)?)))
        };
        let group = (DECODED_AT_ONCE / shape.column_bytes()).max(1);
        let decoded = columns::each(roots.len().div_ceil(group), |at| {
            let recode = |data: Vec<u8>| {
                let root = shape.tree(&shape.extend(&data, Engine::new())?).root();
                Ok((data, root))
            };
            let columns = self.decode(at * group..roots.len().min((at + 1) * group))?;
            columns.into_iter().map(recode).collect::<Result<Vec<_>, Error>>()
        });
        let decoded = decoded.into_iter().collect::<Result<Vec<_>, _>>()?;

        let mut body = Vec::with_capacity(shape.columns() * shape.column_bytes());
        for (column, ((data, recoded), root)) in
            decoded.into_iter().flatten().zip(roots).enumerate()
        {
            if recoded != *root {
                let positions = opened(column).map(|(index, (_, path))| (index, path.clone()));
                return Ok(Rebuilt::BadCoding(BadCodingProof {
                    column: column as u32,
                    root: *root,
                    column_path: Bounded::truncate_from(over_columns.path(column)),
                    data: Bounded::truncate_from(data),
                    positions: Bounded::truncate_from(positions.collect()),
                }));
            }
            body.extend(data);
        }
        Ok(Rebuilt::Body(body))
    }

    /// The data of some columns. The code treats every 64 bytes of a stripe apart, so each chunk's
    /// stripes are joined, and decoded as one.
    fn decode(&self, columns: Range<usize>) -> Result<Vec<Vec<u8>>, Error> {
        let (shape, size) = (self.shape, self.shape.stripe_bytes());
        let join = |chunk: &Chunk| {
            let stripes = chunk.stripes.get(columns.clone())?.iter().map(|(stripe, _)| &stripe[..]);
            Some((chunk.index.into(), stripes.collect::<Vec<_>>().concat()))
        };
        let joined = self.chunks.values().map(join).collect::<Option<_>>();
        let mut data = alloc::vec![Vec::new(); columns.len()];
        data.iter_mut().for_each(|column| column.reserve_exact(shape.column_bytes()));
        decode(shape, &joined.ok_or(Error::WrongSize)?, size * columns.len(), |row| {
            data.iter_mut().zip(row.chunks(size)).for_each(|(to, it)| to.extend_from_slice(it));
        })?;
        Ok(data)
    }
}

/// Rebuilds a block from the first k distinct chunks that pass their check, and drops the others.
pub fn rebuild<'a>(
    shape: Shape,
    commitment: H256,
    chunks: impl IntoIterator<Item = &'a Chunk>,
) -> Result<Rebuilt, Error> {
    let mut gathered = Gathered::new(shape, commitment);
    gathered.add(chunks.into_iter().cloned());
    gathered.rebuild()
}

/// Gives `take` each data row of the one codeword that has these k rows of `size` bytes.
fn decode(
    shape: Shape,
    rows: &BTreeMap<usize, Vec<u8>>,
    size: usize,
    mut take: impl FnMut(&[u8]),
) -> Result<(), Error> {
    let k = shape.data_stripes();
    if rows.keys().all(|position| *position < k) {
        rows.values().for_each(|row| take(row));
        return Ok(());
    }
    let mut decoder =
        DefaultRateDecoder::new(k, shape.parity_stripes(), size, Engine::new(), None)?;
    for (position, row) in rows {
        match position.checked_sub(k) {
            None => decoder.add_original_shard(*position, row)?,
            Some(parity) => decoder.add_recovery_shard(parity, row)?,
        }
    }
    let restored = decoder.decode()?;
    for at in 0..k {
        let row = rows.get(&at).map(Vec::as_slice).or_else(|| restored.restored_original(at));
        take(row.ok_or(Error::WrongSize)?);
    }
    Ok(())
}
