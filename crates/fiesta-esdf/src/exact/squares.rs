//! One tile's squares, to work on.

use fearless_simd::{prelude::*, u16x32};
use fiesta_core::BLOCK_VOXELS;

/// A working copy of a tile's squares: sixteen vectors, two for each z.
#[derive(Clone, Debug, PartialEq)]
#[repr(align(64))]
pub(super) struct Squares(pub [u16; BLOCK_VOXELS]);

impl Squares {
    #[inline(always)]
    pub fn filled(square: u16) -> Self {
        Self([square; BLOCK_VOXELS])
    }

    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S, half: usize) -> u16x32<S> {
        load(simd, &self.0, half)
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, half: usize, values: u16x32<S>) {
        values.store_slice(&mut self.0[half * 32..][..32]);
    }

    #[inline(always)]
    pub fn largest<S: Simd>(&self, simd: S) -> u16 {
        let mut largest = self.get(simd, 0);
        for half in 1..16 {
            largest = largest.max(self.get(simd, half));
        }
        largest.reduce_max()
    }
}

#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, squares: &[u16; BLOCK_VOXELS], half: usize) -> u16x32<S> {
    u16x32::from_slice(simd, &squares[half * 32..][..32])
}
