//! The two checks that the runtime makes.

use crate::{Error, Shape};
use free2shard_types::{limits::MAX_MEMBERS, BadCodingProof, CellProof, H256};
use reed_solomon_simd::engine::Naive;

/// The fewest data stripes at which the encoder has the most work, with the most members. Its
/// work steps at powers of two, and falls again as the parity shrinks.
pub const SLOWEST_DATA_STRIPES: u32 = MAX_MEMBERS / 4 + 1;

/// The bytes of a cell, if `proof` shows them under the commitment.
pub fn verify_cell(
    shape: Shape,
    commitment: H256,
    cell: u64,
    cell_bytes: u32,
    proof: &CellProof,
) -> Result<&[u8], Error> {
    let [column, position, offset] = shape.locate(cell, cell_bytes)?;
    if proof.stripe.len() != shape.stripe_bytes() {
        return Err(Error::WrongSize);
    }
    let root = shape.root_via(position, &proof.stripe, &proof.stripe_path);
    if root.and_then(|root| shape.commitment_via(column, root, &proof.column_path))
        != Some(commitment)
    {
        return Err(Error::NotCommitted);
    }
    proof.stripe.get(offset..offset + cell_bytes as usize).ok_or(Error::OutOfRange)
}

/// Succeeds if `proof` shows that a committed column is not a codeword.
///
/// k positions fix a codeword. If the column has that codeword's stripes there and yet another
/// root, it is none. Only the encoder is needed, and the cheap checks come before it.
pub fn verify_bad_coding(
    shape: Shape,
    commitment: H256,
    proof: &BadCodingProof,
) -> Result<(), Error> {
    let column = proof.column as usize;
    if shape.commitment_via(column, proof.root, &proof.column_path) != Some(commitment) {
        return Err(Error::NotCommitted);
    }
    let rising = proof.positions.is_sorted_by(|(a, _), (b, _)| a < b);
    if !rising || proof.positions.len() != shape.data_stripes() {
        return Err(Error::BadPositions);
    }

    // The same engine on the host as in Wasm, so that tests run what the chain runs.
    let stripes = shape.extend(&proof.data, Naive::new())?;
    for (position, path) in &proof.positions {
        let position = usize::from(*position);
        let stripe = stripes.chunks(shape.stripe_bytes()).nth(position).ok_or(Error::OutOfRange)?;
        if shape.root_via(position, stripe, path) != Some(proof.root) {
            return Err(Error::NotCommitted);
        }
    }
    if shape.tree(&stripes).root() == proof.root {
        return Err(Error::CorrectlyCoded);
    }
    Ok(())
}

/// Builds the tables that the first [`verify_bad_coding`] of a process or Wasm instance would, so
/// that a benchmark can weigh them apart.
pub fn build_tables() {
    core::hint::black_box(Naive::new());
}
