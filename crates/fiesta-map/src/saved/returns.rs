//! The returns of a map with `subvoxel`, as sections of its file.

use crate::BlockIndex;
use fiesta_surface::{BlockReturns, Returns};
use std::sync::Arc;

pub(crate) const RETURNS: [u8; 4] = *b"surf";

/// A query reads whole sections, so they are small.
const BLOCKS_PER_SECTION: usize = 128;

/// In ascending order, and never empty.
pub(crate) type Section = Vec<(BlockIndex, Arc<BlockReturns>)>;

/// The sections of these blocks, which ascend.
pub(crate) fn sections(returns: &Returns, blocks: &[BlockIndex]) -> impl Iterator<Item = Vec<u8>> {
    let section = |blocks: &[BlockIndex]| {
        let mut bytes = Vec::new();
        for block in blocks {
            returns.get(*block).inspect(|it| it.write(*block, &mut bytes));
        }
        bytes
    };
    blocks.chunks(BLOCKS_PER_SECTION).map(section).filter(|bytes| !bytes.is_empty())
}

pub(crate) fn parse(bytes: &[u8]) -> Result<Section, &'static str> {
    BlockReturns::read_all(bytes).ok_or("the returns cannot be read")
}

pub(crate) fn restore(returns: &mut Returns, bytes: &[u8]) -> Result<(), &'static str> {
    parse(bytes).map(|all| all.into_iter().for_each(|(block, it)| returns.put(block, it)))
}
