//! The storage: index → region (4³ chunks) → chunk (4³ blocks) → tile.
//!
//! Each level is shared with snapshots and copied on its first write. So a snapshot copies only
//! the table of regions, an update copies only the paths to what it changes, and a search for
//! nearby blocks skips empty space 32 or 128 voxels at a time.

use super::sites::SiteChunk;
use super::slots::{child, chunk_of, parent, slots, slots_between};
use super::tile::{ARC_BYTES, Tile};
use super::tiles::{TileChunk, Tiles};
use fiesta_core::{
    BlockChange, BlockIndex, BlockMask, BlockStates, BlockStore, SpatialIndex, VoxelBox,
};
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct Region {
    pub tiles: [Tiles; 64],
    pub sites: [Option<Arc<SiteChunk>>; 64],
    /// The slots that have tiles, and those that have sites.
    pub with_tiles: u64,
    pub with_sites: u64,
    /// The largest reach in each chunk.
    pub reach: [u16; 64],
}

/// A [`BlockStore`] of regions with its index's type erased. Look-ups at this level are rare, and
/// the kernels above it are compiled once.
trait Regions: Send + Sync {
    fn get(&self, key: BlockIndex) -> Option<&Region>;
    fn make(&mut self, key: BlockIndex) -> Option<&mut Region>;
    fn remove(&mut self, key: BlockIndex);
    fn keys(&self) -> Vec<BlockIndex>;
    fn memory_bytes(&self) -> usize;
    fn duplicate(&self) -> Box<dyn Regions>;
}

impl<I: SpatialIndex> Regions for BlockStore<Arc<Region>, I> {
    fn get(&self, key: BlockIndex) -> Option<&Region> {
        BlockStore::get(self, key).map(|region| &**region)
    }

    fn make(&mut self, key: BlockIndex) -> Option<&mut Region> {
        let empty = || {
            Arc::new(Region {
                tiles: [Tiles::NONE; 64],
                sites: [const { None }; 64],
                with_tiles: 0,
                with_sites: 0,
                reach: [0; 64],
            })
        };
        self.get_or_insert_with(key, empty).map(Arc::make_mut)
    }

    fn remove(&mut self, key: BlockIndex) {
        BlockStore::remove(self, key);
    }

    fn keys(&self) -> Vec<BlockIndex> {
        self.iter().map(|(key, _)| key).collect()
    }

    fn memory_bytes(&self) -> usize {
        BlockStore::memory_bytes(self) + self.len() * (size_of::<Region>() + ARC_BYTES)
    }

    fn duplicate(&self) -> Box<dyn Regions> {
        Box::new(self.clone())
    }
}

pub(super) struct Tree {
    regions: Box<dyn Regions>,
    pub bounds: VoxelBox,
    pub tile_count: usize,
    chunk_bytes: usize,
}

impl Clone for Tree {
    fn clone(&self) -> Self {
        Self { regions: self.regions.duplicate(), ..*self }
    }
}

impl Tree {
    pub fn new<I: SpatialIndex>(index: &I) -> Self {
        let regions = BlockStore::<Arc<Region>, I>::new(index.for_regions());
        Self { regions: Box::new(regions), bounds: index.bounds(), tile_count: 0, chunk_bytes: 0 }
    }

    #[inline]
    pub fn tiles(&self, chunk: BlockIndex) -> Option<&TileChunk> {
        let (region, slot) = parent(chunk);
        self.regions.get(region)?.tiles[slot].get()
    }

    #[inline]
    pub fn tile(&self, block: BlockIndex) -> Option<&Tile> {
        let (chunk, slot) = parent(block);
        self.tiles(chunk)?.tile(slot)
    }

    #[inline]
    pub fn sites(&self, chunk: BlockIndex) -> Option<&SiteChunk> {
        let (region, slot) = parent(chunk);
        self.regions.get(region)?.sites[slot].as_deref()
    }

    #[inline]
    pub fn foreground(&self, block: BlockIndex) -> &BlockMask {
        let (chunk, slot) = parent(block);
        self.sites(chunk)
            .and_then(|sites| sites.get(slot))
            .map_or(&BlockMask::EMPTY, |sites| &sites.mask)
    }

    /// A block's states after a change, clipped to the bounds.
    #[inline(always)]
    pub fn states_after(
        &self,
        block: BlockIndex,
        before: &BlockStates,
        change: &BlockChange,
    ) -> BlockStates {
        let after = change.applied_to(before);
        if self.bounds.contains(block.origin()) && self.bounds.contains(block.voxel(511)) {
            return after;
        }
        let inside = self.bounds.mask_in(block);
        BlockStates::new(after.observed() & inside, after.occupied() & inside)
    }

    /// Takes a chunk's tiles out, for a thread to work on.
    pub fn take_tiles(&mut self, chunk: BlockIndex) -> Tiles {
        let (region, slot) = parent(chunk);
        let Some(region) = self.regions.make(region) else { return Tiles::NONE };
        let tiles = std::mem::replace(&mut region.tiles[slot], Tiles::NONE);
        self.tile_count -= tiles.len();
        self.chunk_bytes -= tiles.memory_bytes();
        tiles
    }

    /// Puts them back, and drops a region that is left with nothing.
    pub fn put_tiles(&mut self, chunk: BlockIndex, tiles: Tiles) {
        let (key, slot) = parent(chunk);
        let Some(region) = self.regions.make(key) else { return };
        self.tile_count += tiles.len();
        self.chunk_bytes += tiles.memory_bytes();
        region.reach[slot] = tiles.reach();
        region.with_tiles = region.with_tiles & !(1 << slot) | u64::from(tiles.len() > 0) << slot;
        if tiles.len() > 0 {
            region.tiles[slot] = tiles;
        } else if region.with_tiles | region.with_sites == 0 {
            self.regions.remove(key);
        }
    }

    /// Sets the foreground of some slots of a chunk.
    pub fn set_foreground(&mut self, chunk: BlockIndex, masks: &[(usize, BlockMask)]) {
        let (key, slot) = parent(chunk);
        if masks.is_empty() {
            return;
        }
        let Some(region) = self.regions.make(key) else { return };
        let old = region.sites[slot].take();
        let new = old.as_deref().unwrap_or(&SiteChunk::default()).with(masks);
        self.chunk_bytes -= old.map_or(0, |old| old.memory_bytes());
        region.with_sites &= !(1 << slot);
        if new.present != 0 {
            self.chunk_bytes += new.memory_bytes();
            region.with_sites |= 1 << slot;
            region.sites[slot] = Some(Arc::new(new));
        }
    }

    /// Every region that `area` reaches into, with the slots of the chunks that it reaches.
    #[inline(always)]
    pub fn regions_in(
        &self,
        area: VoxelBox,
    ) -> impl Iterator<Item = (BlockIndex, Option<&Region>, u64)> {
        let (first, last) = (chunk_of(area.min()), chunk_of(area.max()));
        let (low, high) = (parent(first).0, parent(last).0);
        let mut next = low;
        std::iter::from_fn(
            #[inline(always)]
            move || {
                let key = (next.z <= high.z).then_some(next)?;
                next = match (key.x < high.x, key.y < high.y) {
                    (true, _) => BlockIndex::new(key.x + 1, key.y, key.z),
                    (false, true) => BlockIndex::new(low.x, key.y + 1, key.z),
                    (false, false) => BlockIndex::new(low.x, low.y, key.z + 1),
                };
                Some((key, self.regions.get(key), slots_between(key, first, last)))
            },
        )
    }

    /// The stored blocks, in no particular order.
    pub fn blocks(&self) -> Vec<BlockIndex> {
        let chunks = self
            .regions
            .keys()
            .into_iter()
            .flat_map(|key| (0..64).map(move |slot| child(key, slot)));
        let present = |chunk| self.tiles(chunk).map_or(0, |tiles| tiles.present);
        chunks.flat_map(|chunk| slots(present(chunk)).map(move |slot| child(chunk, slot))).collect()
    }

    pub fn memory_bytes(&self) -> usize {
        self.regions.memory_bytes() + self.chunk_bytes
    }
}
