//! The tiles of one chunk.

use super::spares::Spares;
use super::tile::{ARC_BYTES, Tile};
use std::sync::Arc;

/// A tile to add, replace or remove.
pub(super) struct Replacement {
    pub slot: usize,
    pub tile: Option<Arc<Tile>>,
    pub reach: [u16; 2],
}

/// The tiles of 4³ blocks.
#[derive(Clone)]
pub(super) struct TileChunk {
    tiles: [Option<Arc<Tile>>; 64],
    pub present: u64,
    /// For each class and tile, the largest square of a voxel of that class, or 0. Nothing farther
    /// from the tile than this can change it.
    pub reach: [[u16; 64]; 2],
}

impl TileChunk {
    #[inline(always)]
    pub fn tile(&self, slot: usize) -> Option<&Tile> {
        self.tiles[slot].as_deref()
    }
}

/// A chunk's tiles, if it has any, shared with snapshots until they change.
#[derive(Clone)]
pub(super) struct Tiles(Option<Arc<TileChunk>>);

impl Tiles {
    pub const NONE: Self = Self(None);

    #[inline(always)]
    pub fn get(&self) -> Option<&TileChunk> {
        self.0.as_deref()
    }

    pub fn len(&self) -> usize {
        self.get().map_or(0, |chunk| chunk.present.count_ones() as usize)
    }

    pub fn memory_bytes(&self) -> usize {
        match self.len() {
            0 => 0,
            tiles => size_of::<TileChunk>() + ARC_BYTES + tiles * (size_of::<Tile>() + ARC_BYTES),
        }
    }

    /// The largest reach of any tile.
    pub fn reach(&self) -> u16 {
        self.get().map_or(0, |chunk| chunk.reach.as_flattened().iter().copied().fold(0, u16::max))
    }

    pub fn replace(&mut self, replacements: &mut Vec<Replacement>, spares: &mut Spares) {
        if replacements.is_empty() {
            return;
        }
        let empty = || TileChunk { tiles: [const { None }; 64], present: 0, reach: [[0; 64]; 2] };
        let chunk = Arc::make_mut(self.0.get_or_insert_with(|| Arc::new(empty())));
        for Replacement { slot, tile, reach } in replacements.drain(..) {
            chunk.present = chunk.present & !(1 << slot) | u64::from(tile.is_some()) << slot;
            (chunk.reach[0][slot], chunk.reach[1][slot]) = (reach[0], reach[1]);
            if let Some(old) = std::mem::replace(&mut chunk.tiles[slot], tile) {
                spares.retire(old);
            }
        }
    }
}
