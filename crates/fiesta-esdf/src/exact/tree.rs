//! The storage: index → region (4³ chunks) → chunk (4³ blocks) → tile.
//!
//! Each level is shared with snapshots and copied on its first write. So a snapshot copies only
//! the table of regions, an update copies only the paths to what it changes, and a search for
//! nearby blocks skips empty space 32 or 128 voxels at a time.

use super::chunk::{Chunk, Shared};
use super::sites::SiteChunk;
use super::slots::{ARC_BYTES, child, chunk_box, chunk_of, parent, slots, slots_between};
use fiesta_core::{
    BlockChange, BlockIndex, BlockMask, BlockStates, BlockStore, SpatialIndex, VoxelBox,
};
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct Region {
    pub chunks: [Shared; 64],
    pub sites: [Option<Arc<SiteChunk>>; 64],
    /// The slots that have tiles, those that have blocks without one, and those that have sites.
    pub with_tiles: u64,
    pub with_stale: u64,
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
    fn count(&self) -> usize;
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
                chunks: [Shared::NONE; 64],
                sites: [const { None }; 64],
                with_tiles: 0,
                with_stale: 0,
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

    fn count(&self) -> usize {
        self.len()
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
}

impl Clone for Tree {
    fn clone(&self) -> Self {
        Self { regions: self.regions.duplicate(), ..*self }
    }
}

impl Tree {
    pub fn new<I: SpatialIndex>(index: &I) -> Self {
        let regions = BlockStore::<Arc<Region>, I>::new(index.for_regions());
        Self { regions: Box::new(regions), bounds: index.bounds(), tile_count: 0 }
    }

    #[inline]
    pub fn chunk(&self, chunk: BlockIndex) -> Option<&Chunk> {
        let (region, slot) = parent(chunk);
        Some(self.regions.get(region)?.chunks[slot].get())
    }

    #[inline]
    pub fn states(&self, block: BlockIndex) -> Option<&BlockStates> {
        let (chunk, slot) = parent(block);
        self.chunk(chunk)?.states(slot)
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

    /// Takes a chunk out, for a thread to work on.
    pub fn take_chunk(&mut self, chunk: BlockIndex) -> Shared {
        let (region, slot) = parent(chunk);
        let Some(region) = self.regions.make(region) else { return Shared::NONE };
        let taken = std::mem::take(&mut region.chunks[slot]);
        self.tile_count -= taken.len();
        taken
    }

    /// Puts it back.
    pub fn put_chunk(&mut self, key: BlockIndex, chunk: Shared) {
        let (key, slot) = parent(key);
        let Some(region) = self.regions.make(key) else { return };
        let Chunk { present, kept, .. } = *chunk.get();
        self.tile_count += chunk.len();
        region.reach[slot] = chunk.reach();
        region.with_tiles = region.with_tiles & !(1 << slot) | u64::from(kept != 0) << slot;
        region.with_stale =
            region.with_stale & !(1 << slot) | u64::from(present & !kept != 0) << slot;
        if !chunk.is_empty() {
            region.chunks[slot] = chunk;
        } else if region.with_tiles | region.with_stale | region.with_sites == 0 {
            self.regions.remove(key);
        }
    }

    pub fn set_sites(&mut self, chunk: BlockIndex, sites: SiteChunk) {
        let (key, slot) = parent(chunk);
        let Some(region) = self.regions.make(key) else { return };
        let any = sites.present != 0;
        region.with_sites = region.with_sites & !(1 << slot) | u64::from(any) << slot;
        region.sites[slot] = any.then(|| Arc::new(sites));
    }

    pub fn region_count(&self) -> usize {
        self.regions.count()
    }

    /// Whether a chunk is within so many voxels of one that has a tile.
    #[inline(always)]
    pub fn has_tiles_near(&self, chunk: BlockIndex, voxels: u16) -> bool {
        let mut regions = self.regions_in(chunk_box(chunk).grown(voxels));
        regions.any(|(_, region, near)| region.is_some_and(|it| it.with_tiles & near != 0))
    }

    pub fn regions(&self) -> impl Iterator<Item = (BlockIndex, &Region)> {
        self.regions.keys().into_iter().filter_map(|key| Some((key, self.regions.get(key)?)))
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
        let present = |chunk| self.chunk(chunk).map_or(0, |chunk| chunk.present);
        chunks.flat_map(|chunk| slots(present(chunk)).map(move |slot| child(chunk, slot))).collect()
    }

    pub fn memory_bytes(&self) -> usize {
        let of_region = |region: &Region| {
            let sites = region.sites.iter().flatten().map(|sites| sites.memory_bytes());
            region.chunks.iter().map(Shared::memory_bytes).chain(sites).sum::<usize>()
        };
        self.regions.memory_bytes() + self.regions().map(|it| of_region(it.1)).sum::<usize>()
    }
}
