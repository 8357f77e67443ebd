use crate::{block::Engine, columns, merkle::Tree, Chunk, Error, Shape};
use alloc::{collections::BTreeMap, vec::Vec};
use free2shard_types::{BadCodingProof, Bounded, H256};
use reed_solomon_simd::rate::{DefaultRateDecoder, RateDecoder};

/// What k valid chunks give. Which of the two does not depend on which chunks they are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rebuilt {
    /// The body with its padding, from which [`crate::CodedBlock::encode`] makes the same block.
    Body(Vec<u8>),
    /// The commitment is to no codeword.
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
    /// None yet.
    pub fn new(shape: Shape, commitment: H256) -> Self {
        Self { shape, commitment, chunks: BTreeMap::new(), roots: None }
    }

    /// How many more it takes to rebuild the block.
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

    /// The block, or the proof that there is none.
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
        let decoded = columns::each(roots.len(), |column| {
            let stripes = opened(column).map(|(index, (stripe, _))| (index.into(), &stripe[..]));
            let data = decode(shape, &stripes.collect())?;
            let root = shape.tree(&shape.extend(&data, Engine::new())?).root();
            Ok::<_, Error>((data, root))
        });

        let mut body = Vec::with_capacity(shape.columns() * shape.column_bytes());
        for (column, (decoded, root)) in decoded.into_iter().zip(roots).enumerate() {
            let (data, recoded) = decoded?;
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

/// The data of the one codeword that has these k stripes at these positions.
fn decode(shape: Shape, stripes: &BTreeMap<usize, &[u8]>) -> Result<Vec<u8>, Error> {
    let k = shape.data_stripes();
    if stripes.keys().all(|position| *position < k) {
        return Ok(stripes.values().copied().collect::<Vec<_>>().concat());
    }
    let (parity, size) = (shape.parity_stripes(), shape.stripe_bytes());
    let mut decoder = DefaultRateDecoder::new(k, parity, size, Engine::new(), None)?;
    for (position, stripe) in stripes {
        match position.checked_sub(k) {
            None => decoder.add_original_shard(*position, stripe)?,
            Some(parity) => decoder.add_recovery_shard(parity, stripe)?,
        }
    }
    let restored = decoder.decode()?;
    let data =
        (0..k).map(|at| stripes.get(&at).copied().or_else(|| restored.restored_original(at)));
    Ok(data.collect::<Option<Vec<_>>>().ok_or(Error::WrongSize)?.concat())
}
