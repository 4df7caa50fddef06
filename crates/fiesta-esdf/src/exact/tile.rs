//! The stored distances of one block.

use fiesta_core::{BLOCK_VOXELS, BlockStates};

/// Bytes that an `Arc` adds to its value.
pub(super) const ARC_BYTES: usize = 2 * size_of::<usize>();

/// One block, with all that a query reads.
#[derive(Clone)]
pub(super) struct Tile {
    pub squares: [u16; BLOCK_VOXELS],
    pub states: BlockStates,
}

impl Tile {
    /// Asks the processor to fetch the tile, which is seldom in its nearer caches.
    #[inline(always)]
    pub fn prefetch(&self) {
        fiesta_core::prefetch(self, ARC_BYTES);
    }
}
