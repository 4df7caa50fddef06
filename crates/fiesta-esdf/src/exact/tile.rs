//! The stored distances of one block.

use super::slots::ARC_BYTES;
use super::squares::{Squares, load};
use fearless_simd::{prelude::*, u8x32, u16x32};
use fiesta_core::{BLOCK_VOXELS, prefetch};
use std::sync::Arc;

/// Words in a tile with a byte a voxel. The last lets a reader take four bytes from any voxel on.
const NARROW: usize = BLOCK_VOXELS / 2 + 2;
/// The most spare tiles of each width that a thread keeps between updates.
const SPARES: usize = 64;

/// One block's squares, shared with snapshots. Near a surface they all fit a byte each, and are
/// stored so: an update's time goes with the bytes that it moves.
#[derive(Clone)]
pub(super) struct Tile(Arc<[u16]>);

impl Tile {
    pub fn filled(square: u16) -> Self {
        Self([square; BLOCK_VOXELS].into())
    }

    /// `largest` is the largest of the squares.
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, squares: &Squares, largest: u16, spares: &mut Spares) -> Self {
        let mut tile = spares.take(largest > 255);
        tile.write(simd, squares);
        tile
    }

    #[inline(always)]
    pub fn is_wide(&self) -> bool {
        self.0.len() == BLOCK_VOXELS
    }

    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(&self.0)
    }

    #[inline(always)]
    pub fn square(&self, place: usize) -> u16 {
        let wide = usize::from(self.is_wide());
        let two = &self.bytes()[place << wide..][..2];
        [two[0].into(), u16::from_ne_bytes([two[0], two[1]])][wide]
    }

    /// The squares of a voxel and the next, in the low and the high half.
    #[inline(always)]
    pub fn pair(&self, place: usize) -> u32 {
        let wide = self.is_wide();
        let four = &self.bytes()[place << usize::from(wide)..][..4];
        let word = u32::from_le_bytes([four[0], four[1], four[2], four[3]]);
        std::hint::select_unpredictable(wide, word, word & 0xff | word << 8 & 0xff_0000)
    }

    #[inline(always)]
    pub fn read<S: Simd>(&self, simd: S, squares: &mut Squares) {
        if let Some(wide) = self.0.first_chunk() {
            (0..16).for_each(
                #[inline(always)]
                |half| squares.set(half, load(simd, wide, half)),
            );
            return;
        }
        for (half, bytes) in self.bytes()[..BLOCK_VOXELS].as_chunks::<32>().0.iter().enumerate() {
            let (low, high) = simd.widen_u8x32(u8x32::from_slice(simd, bytes));
            squares.set(half, low.combine(high));
        }
    }

    #[inline(always)]
    pub fn equals<S: Simd>(&self, simd: S, squares: &Squares) -> bool {
        let mut differences = u16x32::splat(simd, 0);
        if let Some(wide) = self.0.first_chunk() {
            for half in 0..16 {
                differences |= load(simd, wide, half) ^ squares.get(simd, half);
            }
        } else {
            for (half, bytes) in self.bytes()[..BLOCK_VOXELS].as_chunks::<32>().0.iter().enumerate()
            {
                let (low, high) = simd.widen_u8x32(u8x32::from_slice(simd, bytes));
                differences |= low.combine(high) ^ squares.get(simd, half);
            }
        }
        differences.simd_eq(0).all_true()
    }

    #[inline(always)]
    fn write<S: Simd>(&mut self, simd: S, squares: &Squares) {
        let words = Arc::make_mut(&mut self.0);
        if let Some(wide) = words.first_chunk_mut::<BLOCK_VOXELS>() {
            for (half, words) in wide.as_chunks_mut::<32>().0.iter_mut().enumerate() {
                squares.get(simd, half).store_slice(words);
            }
            return;
        }
        let bytes = &mut bytemuck::cast_slice_mut::<_, u8>(words)[..BLOCK_VOXELS];
        for (half, bytes) in bytes.as_chunks_mut::<32>().0.iter_mut().enumerate() {
            let (low, high) = simd.split_u16x32(squares.get(simd, half));
            simd.relaxed_narrow_u16x16(low, high).store_slice(bytes);
        }
    }

    #[inline(always)]
    pub fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    pub fn memory_bytes(&self) -> usize {
        self.bytes().len() + ARC_BYTES
    }

    /// Asks the processor to fetch the tile, which is seldom in its nearer caches.
    #[inline(always)]
    pub fn prefetch(&self) {
        for half in self.0.as_chunks::<{ BLOCK_VOXELS / 2 }>().0 {
            prefetch(half, ARC_BYTES);
        }
    }

    /// The same for the cell whose lowest corner is at `place`.
    #[inline(always)]
    pub fn prefetch_cell(&self, place: usize) {
        for corner in [0, 9, 64, 73] {
            let at = ((place + corner) % BLOCK_VOXELS) << usize::from(self.is_wide());
            prefetch(&self.bytes()[at], 0);
        }
    }

    /// The same for the count of its owners alone.
    #[inline(always)]
    pub fn prefetch_count(&self) {
        self.0.first_chunk::<0>().inspect(|start| prefetch(*start, ARC_BYTES));
    }
}

/// Tiles that nobody holds any more, to be written again. Without them, allocating and freeing
/// takes about a tenth of an update.
#[derive(Default)]
pub(super) struct Spares([Vec<Tile>; 2]);

impl Spares {
    #[inline(always)]
    pub fn give(&mut self, tile: Option<Tile>) {
        let Some(tile) = tile.filter(|tile| Arc::strong_count(&tile.0) == 1) else { return };
        self.0[usize::from(tile.is_wide())].push(tile);
    }

    #[inline(always)]
    fn take(&mut self, wide: bool) -> Tile {
        let spares = &mut self.0[usize::from(wide)];
        let spare = spares.pop();
        spares.last_chunk::<2>().inspect(|[tile, _]| tile.prefetch());
        let words = if wide { BLOCK_VOXELS } else { NARROW };
        spare.unwrap_or_else(|| Tile(std::iter::repeat_n(0, words).collect()))
    }

    /// Ends an update.
    pub fn trim(&mut self) {
        self.0.iter_mut().for_each(|spares| spares.truncate(SPARES));
    }
}
