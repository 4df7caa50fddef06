//! The second pass: for each voxel of a column of blocks, the square to the nearest site in its plane.

use super::super::slots::slots;
use super::lanes::{Line, filled, lowered, put_square};
use super::rows::Rows;
use super::target::radius;
use super::window::SIDE;
use fearless_simd::{prelude::*, u8x16, u8x32, u8x64, u16x32, u64x4, u64x8};

/// Levels in a window, and so many more that a vector can be read from any of them on.
const LEVELS: usize = 8 * SIDE + 64;

pub(super) struct Planes {
    /// By level: the plane with a byte a voxel, and its two halves with two.
    pub lines: Box<[[Line; 3]; LEVELS]>,
    /// Each level's least square. Where it is the largest number, the plane is undefined.
    pub least: [u16; LEVELS],
}

impl Default for Planes {
    fn default() -> Self {
        Self { lines: bytemuck::zeroed_box(), least: [u16::MAX; LEVELS] }
    }
}

impl Planes {
    /// `limits` are by z.
    #[inline(always)]
    pub fn fill<S: Simd, const WIDE: bool>(
        &mut self,
        simd: S,
        rows: &Rows,
        y: usize,
        limits: &[u16; SIDE],
    ) {
        self.least = [u16::MAX; LEVELS];
        let wanted = u16x32::from_slice(simd, limits);
        let blocks = radius(wanted.reduce_max()).div_ceil(8);
        let mut levels = u8x32::splat(simd, 0);
        for filled in &rows.filled[y - blocks..=y + blocks] {
            levels |= u8x32::from_slice(simd, filled);
        }
        let (low, high) = simd.split_u16x32(wanted.min(1) * 255);
        let levels: u64x4<S> = (levels & simd.relaxed_narrow_u16x16(low, high)).bitcast();
        for (word, levels) in levels.to_array().into_iter().enumerate() {
            for level in slots(levels).map(|bit| 64 * word + bit) {
                let limit = limits[level / 8 % SIDE];
                let (near, blocks) = NEAR[radius(limit) % 64];
                let mut plane = [filled::<S, WIDE>(simd, limit); 2];
                let (bits, bytes) = rows.level::<WIDE>(level, y - blocks);
                spread::<S, WIDE>(simd, &mut plane, (bits & near[0], bytes), MIDDLE - 8 * blocks);
                if WIDE && near[1] != 0 {
                    let (bits, bytes) = rows.level::<WIDE>(level, y - blocks + 8);
                    let start = MIDDLE + 64 - 8 * blocks;
                    spread::<S, WIDE>(simd, &mut plane, (bits & near[1], bytes), start);
                }
                self.store::<S, WIDE>(simd, level, plane);
            }
        }
    }

    #[inline(always)]
    fn store<S: Simd, const WIDE: bool>(&mut self, simd: S, level: usize, plane: [u8x64<S>; 2]) {
        let [narrow, low, high] = &mut self.lines[level];
        if WIDE {
            let halves: [u16x32<S>; 2] = [plane[0].bitcast(), plane[1].bitcast()];
            simd.relaxed_narrow_u16x32(halves[0].min(255), halves[1].min(255))
                .store_slice(&mut narrow.0);
            plane[0].store_slice(&mut low.0);
            plane[1].store_slice(&mut high.0);
            self.least[level] = halves[0].min(halves[1]).reduce_min();
        } else {
            plane[0].store_slice(&mut narrow.0);
            self.least[level] = plane[0].reduce_min().into();
        }
    }
}

/// Lowers a plane with some of 64 rows, the first of which is `start` in the tables.
#[inline(always)]
fn spread<S: Simd, const WIDE: bool>(
    simd: S,
    plane: &mut [u8x64<S>; 2],
    (bits, bytes): (u64, &[u8]),
    start: usize,
) {
    if WIDE {
        let (rows, across) = (&bytes.as_chunks::<16>().0[..64], &WIDE_ACROSS[start..][..64]);
        for row in slots(bits) {
            let along = u8x64::block_splat(u8x16::from_slice(simd, &rows[row % 64]));
            plane[0] = lowered::<S, true>(plane[0], along, across[row % 64][0].load(simd));
            plane[1] = lowered::<S, true>(plane[1], along, across[row % 64][1].load(simd));
        }
    } else {
        let (rows, across) = (&bytes.as_chunks::<8>().0[..64], &NARROW_ACROSS[start..][..64]);
        for row in slots(bits) {
            let along = u64x8::splat(simd, u64::from_ne_bytes(rows[row % 64])).bitcast();
            plane[0] = lowered::<S, false>(plane[0], along, across[row % 64][0].load(simd));
        }
    }
}

/// For each radius: the rows in reach, counted from the first block that has any, and how many
/// blocks away that is.
static NEAR: [([u64; 2], usize); 64] = {
    let (mut table, mut radius) = ([([0; 2], 0); 64], 0usize);
    while radius <= MIDDLE {
        let blocks = radius.div_ceil(8);
        let near = ((1u128 << (8 + 2 * radius)) - 1) << (8 * blocks - radius);
        table[radius] = ([near as u64, (near >> 64) as u64], blocks);
        radius += 1;
    }
    table
};

/// The place in the tables of the row at y = 0.
const MIDDLE: usize = 56;
const ROWS: usize = MIDDLE + 64 + 32;

/// For each row, the square along y to each voxel of a plane.
static WIDE_ACROSS: [[Line; 2]; ROWS] = across();
static NARROW_ACROSS: [[Line; 1]; ROWS] = across();

const fn across<const LINES: usize>() -> [[Line; LINES]; ROWS] {
    let (mut table, mut at) = ([[Line([0; 64]); LINES]; ROWS], 0);
    while at < 64 * ROWS {
        let (row, voxel, lanes) = (at / 64, at % 64, 64 / LINES);
        let offset = row.abs_diff(MIDDLE + voxel / 8);
        put_square(&mut table[row][voxel / lanes].0, voxel % lanes, offset, LINES == 2);
        at += 1;
    }
    table
}
