//! A snapshot of the exact engine, and the square of any voxel in it.

use super::chunk::Chunk;
use super::computed::Computed;
use super::corners;
use super::metric::{Class, Metric};
use super::search::Search;
use super::slots::parent;
use super::squares::Squares;
use super::tile::{Spares, Tile};
use super::tree::Tree;
use fearless_simd::{Level, dispatch};
use fiesta_core::{BlockIndex, BlockStates, State, VoxelIndex};
use std::sync::{Arc, LazyLock};

/// A snapshot of an [`ExactEngine`](super::ExactEngine). Clones share its memory.
///
/// It answers everywhere. In a block that was never observed, or is beyond the horizon, it searches
/// for the answer when asked, which takes about a microsecond. It keeps the answers for blocks that
/// are asked about often: up to 1 MB of them, or for a large map 17 MB. The map does not grow.
#[derive(Clone)]
pub struct ExactField {
    pub(super) tree: Arc<Tree>,
    far: Tile,
    pub(super) metric: Metric,
    pub(super) level: Level,
    computed: Arc<Computed>,
}

/// All that a query reads of a block.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub states: &'a BlockStates,
    pub tile: Option<&'a Tile>,
}

pub(super) static UNOBSERVED: LazyLock<BlockStates> = LazyLock::new(BlockStates::default);

impl ExactField {
    pub(super) fn new(tree: Tree, far: Tile, metric: Metric, level: Level) -> Self {
        let computed = Arc::new(Computed::new(tree.tile_count));
        Self { tree: Arc::new(tree), far, metric, level, computed }
    }

    /// A block as it is stored.
    #[inline(always)]
    pub(super) fn view_in<'a>(&'a self, chunk: Option<&'a Chunk>, slot: usize) -> View<'a> {
        match chunk.and_then(|chunk| Some((chunk, chunk.states(slot)?))) {
            Some((chunk, states)) => {
                let tile = chunk.tiles[slot].as_ref().unwrap_or(&self.far);
                View { states, tile: (chunk.stale >> slot & 1 == 0).then_some(tile) }
            }
            None => View { states: &UNOBSERVED, tile: None },
        }
    }

    #[inline(always)]
    pub(super) fn view(&self, block: BlockIndex) -> View<'_> {
        let (chunk, slot) = parent(block);
        self.view_in(self.tree.chunk(chunk), slot)
    }

    /// The tile of a block that has none stored, if it is asked for often enough to keep.
    #[inline(never)]
    pub(super) fn computed(&self, block: BlockIndex, visits: u8) -> Option<&Tile> {
        self.computed.tile(block, visits, || self.compute(block))
    }

    /// A block's tile, from the masks.
    pub(super) fn compute(&self, block: BlockIndex) -> Tile {
        if self.tree.bounds.grown(256).mask_in(block).is_empty() {
            return self.far.clone();
        }
        let (mut search, foreground) =
            (Search::new(&self.tree, self.metric.cap), self.tree.foreground(block));
        let (mut all, mut squares) = (Squares::filled(0), Squares::filled(0));
        dispatch!(self.level, simd => {
            for class in Class::BOTH.into_iter().take(if foreground.is_empty() { 1 } else { 2 }) {
                search.whole(simd, (block, class), foreground, &mut squares);
                for half in 0..16 {
                    all.set(half, all.get(simd, half) | squares.get(simd, half));
                }
            }
            Tile::new(simd, &all, all.largest(simd), &mut Spares::default())
        })
    }

    /// The squares of the cube of voxels from `lowest` on, to the nearest voxels of a class.
    #[inline(never)]
    pub(super) fn search(&self, lowest: VoxelIndex, sites: Class) -> [u16; 8] {
        dispatch!(self.level, simd => corners::squares(simd, (&self.tree, sites), lowest, self.metric.cap))
    }

    #[inline(always)]
    pub(super) fn read(&self, voxel: VoxelIndex) -> (u16, State) {
        let view = self.view(voxel.block());
        let state = view.states.state(voxel.place());
        match view.tile.or_else(|| self.computed(voxel.block(), 1)) {
            Some(tile) => (tile.square(voxel.place()), state),
            None => (self.search(voxel, self.metric.class(state).other())[0], state),
        }
    }
}

impl std::fmt::Debug for ExactField {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("ExactField").field("metric", &self.metric).finish_non_exhaustive()
    }
}
