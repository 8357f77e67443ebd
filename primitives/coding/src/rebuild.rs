use crate::{block::Engine, Chunk, Error, Shape};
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

/// Rebuilds a block from the first k distinct chunks that pass their check, and drops the others.
pub fn rebuild<'a>(
    shape: Shape,
    commitment: H256,
    chunks: impl IntoIterator<Item = &'a Chunk>,
) -> Result<Rebuilt, Error> {
    let need = shape.data_stripes();
    let mut valid = BTreeMap::new();
    let mut committed = None;
    for chunk in chunks {
        if valid.len() == need {
            break;
        }
        if let Ok(roots) = chunk.column_roots(shape, commitment) {
            valid.insert(chunk.index, chunk);
            committed = Some(roots);
        }
    }
    let have = valid.len();
    let (roots, over_columns) =
        committed.filter(|_| have == need).ok_or(Error::TooFewChunks { have, need })?;

    let mut body = Vec::with_capacity(shape.columns() * shape.column_bytes());
    for (column, root) in roots.into_iter().enumerate() {
        let opened = valid.values().filter_map(|c| Some((c.index, c.stripes.get(column)?)));
        let stripes = opened.clone().map(|(index, (stripe, _))| (index.into(), &stripe[..]));
        let data = decode(shape, &stripes.collect())?;
        if shape.tree(&shape.extend(&data, Engine::new())?).root() != root {
            let positions = opened.map(|(index, (_, path))| (index, path.clone()));
            return Ok(Rebuilt::BadCoding(BadCodingProof {
                column: column as u32,
                root,
                column_path: Bounded::truncate_from(over_columns.path(column)),
                data: Bounded::truncate_from(data),
                positions: Bounded::truncate_from(positions.collect()),
            }));
        }
        body.extend(data);
    }
    Ok(Rebuilt::Body(body))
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
