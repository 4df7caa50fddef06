//! The kernels of [`Squares`], on up to 32 voxels of a tile, one in each lane. Most searches
//! are for a handful of voxels.

use super::slots::slots;
use super::sources::Source;
use super::squares::Squares;
use super::tables::{to_interval, to_row, to_site};
use fearless_simd::{prelude::*, u8x64, u16x8, u16x32};

pub(super) const PROBES: usize = 32;

pub(super) struct Probes<S: Simd> {
    /// For each axis, the bytes that pick each voxel's own value out of eight.
    picks: [u8x64<S>; 3],
    squares: u16x32<S>,
}

impl<S: Simd> Probes<S> {
    /// Spare lanes hold 0, which nothing lowers.
    #[inline(always)]
    pub fn new(simd: S, places: &[u16], tile: &Squares) -> Self {
        let (mut lanes, mut squares) = ([0; PROBES], [0; PROBES]);
        for ((lane, square), &place) in lanes.iter_mut().zip(&mut squares).zip(places) {
            (*lane, *square) = (place, tile.0[usize::from(place & 511)]);
        }
        let places = u16x32::from_slice(simd, &lanes);
        Self {
            picks: [pick(places), pick(places >> 3), pick(places >> 6)],
            squares: u16x32::from_slice(simd, &squares),
        }
    }

    #[inline(always)]
    pub fn write(&self, places: &[u16], tile: &mut Squares) {
        for (&place, square) in places.iter().zip(self.squares.to_array()) {
            tile.0[usize::from(place & 511)] = square;
        }
    }

    #[inline(always)]
    fn along(&self, axis: usize, values: u16x8<S>) -> u16x32<S> {
        u16x32::block_splat(values).swizzle_dyn_within_blocks(self.picks[axis])
    }

    #[inline(always)]
    pub fn may_lower(&self, source: &Source<'_>) -> bool {
        let (simd, (low, high), mut slack) = (self.squares.simd, source.bounds(), self.squares);
        for axis in 0..3 {
            slack =
                slack.saturating_sub(self.along(axis, to_interval(simd, low[axis], high[axis])));
        }
        slack.simd_eq(0).any_false()
    }

    /// Lowers with the source's rows whose bits, y + 8·z, are set in `rows`.
    #[inline(always)]
    pub fn lower(&mut self, source: &Source<'_>, rows: u64) {
        let (simd, [x, y, z]) = (self.squares.simd, source.offset);
        let (mut along_y, mut along_z, mut bytes) = ([self.squares; 8], [self.squares; 8], [0; 64]);
        for step in 0..8 {
            along_y[step] = self.along(1, to_site(simd, y + step as i32));
            along_z[step] = self.along(2, to_site(simd, z + step as i32));
            bytes[step * 8..][..8].copy_from_slice(&source.plane(step).to_le_bytes());
        }
        for row in slots(rows & !u8x64::from_slice(simd, &bytes).simd_eq(0).to_bitmask()) {
            let across = along_y[row & 7].saturating_add(along_z[row >> 3 & 7]);
            self.squares = self
                .squares
                .min(across.saturating_add(self.along(0, to_row(simd, bytes[row & 63], x))));
        }
    }
}

#[inline(always)]
fn pick<S: Simd>(coordinates: u16x32<S>) -> u8x64<S> {
    ((coordinates & 7) * 0x0202 + 0x0100).bitcast()
}
