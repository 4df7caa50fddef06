//! A snapshot of the exact engine, and the square of any voxel in it.

use super::kernels::Squares;
use super::metric::{Class, Metric};
use super::search::{FROM_NOTHING, Search};
use super::tile::Tile;
use super::tree::Tree;
use super::unobserved::Unobserved;
use fearless_simd::{Level, dispatch};
use fiesta_core::{BlockIndex, BlockMask, BlockStates, VoxelIndex};
use std::sync::Arc;

/// A snapshot of an [`ExactEngine`](super::ExactEngine). Clones share its memory.
///
/// It answers everywhere. In a block that was never observed it searches for the answer when
/// asked, which takes microseconds, and keeps up to 0.3 MB of such answers. The map does not grow.
#[derive(Clone)]
pub struct ExactField {
    pub(super) tree: Arc<Tree>,
    pub(super) metric: Metric,
    pub(super) level: Level,
    unobserved: Arc<Unobserved>,
}

impl ExactField {
    pub(super) fn new(tree: Tree, metric: Metric, level: Level) -> Self {
        Self { tree: Arc::new(tree), metric, level, unobserved: Arc::default() }
    }

    /// The squares of the `wanted` voxels of a block that is not stored.
    pub(super) fn search(&self, block: BlockIndex, wanted: BlockMask) -> Squares {
        if self.tree.bounds.grown(256).mask_in(block).is_empty() {
            return Squares::filled(self.metric.cap);
        }
        let (mut squares, mut search) =
            (Squares::filled(0), Search::new(&self.tree, self.metric.cap));
        dispatch!(self.level, simd => search.run(simd, (block, Class::Foreground), &wanted, FROM_NOTHING, &mut squares));
        squares
    }

    /// The tile of a block that is not stored, if there is room to keep it.
    pub(super) fn unobserved_tile(&self, block: BlockIndex) -> Option<&Tile> {
        self.unobserved.tile(block, || Tile {
            squares: self.search(block, BlockMask::FULL).0,
            states: BlockStates::default(),
        })
    }

    pub(super) fn square(&self, voxel: VoxelIndex) -> u16 {
        match self.tree.tile(voxel.block()).or_else(|| self.unobserved_tile(voxel.block())) {
            Some(tile) => tile.squares[voxel.place()],
            None => {
                self.search(voxel.block(), [voxel.place()].into_iter().collect()).0[voxel.place()]
            }
        }
    }
}

impl std::fmt::Debug for ExactField {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("ExactField").field("metric", &self.metric).finish_non_exhaustive()
    }
}
