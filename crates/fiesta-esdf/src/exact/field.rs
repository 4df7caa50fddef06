//! A snapshot of the exact engine, and the square of any voxel in it.

use super::chunk::Chunk;
use super::computed::Computed;
use super::corners;
use super::demand::Demand;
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
/// It answers everywhere. Where the engine has not kept a block's distances, it searches for the
/// answer when asked, which takes about a microsecond. It keeps the answers for blocks that are
/// asked about often: up to 2 MB of them, and 2 kB more for each block of the map.
#[derive(Clone)]
pub struct ExactField {
    pub(super) tree: Arc<Tree>,
    far: Tile,
    pub(super) metric: Metric,
    pub(super) level: Level,
    computed: Arc<Computed>,
    demand: Option<Arc<Demand>>,
}

/// All that a query reads of a block.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub states: &'a BlockStates,
    pub tile: Option<&'a Tile>,
}

pub(super) static UNOBSERVED: LazyLock<BlockStates> = LazyLock::new(BlockStates::default);

impl ExactField {
    pub(super) fn new(
        tree: Tree,
        far: Tile,
        metric: Metric,
        level: Level,
        demand: Option<Arc<Demand>>,
    ) -> Self {
        let computed = Arc::new(Computed::new(&tree));
        Self { tree: Arc::new(tree), far, metric, level, computed, demand }
    }

    /// A block as it is stored.
    #[inline(always)]
    pub(super) fn view_in<'a>(&'a self, chunk: Option<&'a Chunk>, slot: usize) -> View<'a> {
        let kept = chunk.filter(|chunk| chunk.kept >> slot & 1 != 0);
        View {
            states: chunk.and_then(|chunk| chunk.states(slot)).unwrap_or_else(|| &UNOBSERVED),
            tile: kept.map(|chunk| chunk.tiles[slot].as_ref().unwrap_or(&self.far)),
        }
    }

    /// The same for a query at a point: with any tile that has been computed, and noted as read.
    #[inline(always)]
    pub(super) fn asked<'a>(&'a self, block: BlockIndex, stored: View<'a>) -> View<'a> {
        let tile = stored.tile.or_else(|| self.computed.get(block));
        View { tile: tile.inspect(|_| self.note(block)), ..stored }
    }

    #[inline(always)]
    fn note(&self, block: BlockIndex) {
        self.demand.as_ref().inspect(|demand| demand.note(block));
    }

    #[inline(always)]
    pub(super) fn view(&self, block: BlockIndex) -> View<'_> {
        let (chunk, slot) = parent(block);
        self.view_in(self.tree.chunk(chunk), slot)
    }

    /// The tile of a block that has none stored, if it is asked for often enough to keep.
    #[inline(never)]
    pub(super) fn computed(&self, block: BlockIndex, visits: u8) -> Option<&Tile> {
        self.computed.tile(block, visits, || self.compute(block)).inspect(|_| self.note(block))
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
            match self.far.equals(simd, &all) {
                true => self.far.clone(),
                false => Tile::new(simd, &all, all.largest(simd), &mut Spares::default()),
            }
        })
    }

    /// The squares of the cube of voxels from `lowest` on, to the nearest voxels of a class.
    #[inline(never)]
    pub(super) fn search(&self, lowest: VoxelIndex, sites: Class) -> [u16; 8] {
        dispatch!(self.level, simd => corners::squares(simd, (&self.tree, sites), lowest, self.metric.cap))
    }

    #[inline(always)]
    pub(super) fn read(&self, voxel: VoxelIndex) -> (u16, State) {
        let view = self.asked(voxel.block(), self.view(voxel.block()));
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
