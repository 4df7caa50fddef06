//! Replaced tiles, kept to be written again once no snapshot holds them.
//!
//! Without this, allocating and freeing tiles takes about a tenth of an update.

use super::tile::Tile;
use fiesta_core::{BLOCK_VOXELS, BlockStates};
use std::sync::Arc;

#[derive(Default)]
pub(super) struct Spares {
    /// Those replaced by this update, by the last, and by the one before. A caller usually holds
    /// the last snapshot during an update, so the oldest are the first to be free.
    retired: [Vec<Arc<Tile>>; 3],
}

impl Spares {
    /// Starts an update, and lets go of the tiles that the last one did not need.
    pub fn age(&mut self) {
        self.retired[2].clear();
        self.retired.rotate_right(1);
    }

    #[inline]
    pub fn retire(&mut self, tile: Arc<Tile>) {
        self.retired[0].push(tile);
    }

    #[inline]
    pub fn give_back(&mut self, tile: Arc<Tile>) {
        self.retired[2].push(tile);
    }

    /// A tile that `write` has overwritten.
    #[inline(always)]
    pub fn fill(&mut self, write: impl FnOnce(&mut Tile)) -> Arc<Tile> {
        let spares = &mut self.retired[2];
        let spare = spares.pop().filter(|tile| Arc::strong_count(tile) == 1);
        spares.last().inspect(|tile| tile.prefetch());
        let blank =
            || Arc::new(Tile { squares: [0; BLOCK_VOXELS], states: BlockStates::default() });
        let mut tile = spare.unwrap_or_else(blank);
        write(Arc::make_mut(&mut tile));
        tile
    }
}
