//! From pixels to the tiles of 8 × 8 voxels that they fall in, and from eight tiles to a block.
//!
//! Each voxel takes one pixel or two along each axis, so eight bits, a *pattern*, say all that there
//! is to know of a tile's columns or of its rows. Both are gathered by looking bytes up in a vector,
//! which every instruction set does in one step.

use super::pixels::Scale;
use crate::keys::PADDING;
use fearless_simd::{prelude::*, u8x16, u8x64, u64x2, u64x8};
use fiesta_core::BlockMask;
use std::sync::LazyLock;

/// Starts `patterns` with those of the tiles from `first` to `last`: a bit for each voxel that has
/// two pixels.
#[inline(always)]
pub(super) fn patterns<S: Simd>(
    simd: S,
    scale: &Scale,
    [first, last]: [i32; 2],
    patterns: &mut Vec<i32>,
) {
    let (lanes, count, step) = (S::i32s::LEN, (last + 1 - first) as usize, scale.step as i32);
    if patterns.len() < count + PADDING {
        patterns.resize(count + PADDING, 0);
    }
    // Fractions of a pixel, less a half, so that they compare as signed numbers.
    let offsets = S::i32s::from_fn(simd, |lane| 8 * lane as i32) * step;
    for at in (0..count).step_by(lanes) {
        let mut fractions = offsets + (scale.start(first + at as i32 + 1) as i32 ^ i32::MIN);
        let mut pattern = S::i32s::splat(simd, 0);
        for _ in 0..8 {
            fractions -= step;
            pattern = pattern + pattern - fractions.simd_gt(!step ^ i32::MIN).to_vector();
        }
        pattern.store_slice(&mut patterns[at..at + lanes]);
    }
}

/// For each half of each of three strips' bytes, the voxels that each of its values falls in.
type Halves = [[[u8; 16]; 2]; 3];

/// For each pattern, and each pixel of the first strip that its first voxel can start at.
static COLUMNS: LazyLock<Vec<[Halves; 8]>> = LazyLock::new(|| {
    let mut table = vec![[Halves::default(); 8]; 256];
    for (tables, pixels) in table.iter_mut().zip(&ROWS) {
        for (first, halves) in tables.iter_mut().enumerate() {
            for (at, &pixel) in pixels.iter().enumerate() {
                let (pixel, voxel) = (first + usize::from(pixel), at % 8);
                for (value, voxels) in (0..16).zip(&mut halves[pixel / 8][pixel / 4 % 2]) {
                    *voxels |= (value >> (pixel % 4) & 1) << voxel;
                }
            }
        }
    }
    table
});

/// For each pattern: the first pixel of each voxel, and then the last of each.
static ROWS: [[u8; 16]; 256] = {
    let (mut table, mut pattern) = ([[0; 16]; 256], 0);
    while pattern < 256 {
        let (mut voxel, mut pixel) = (0, 0);
        while voxel < 8 {
            table[pattern][voxel] = pixel;
            pixel += pattern as u8 >> voxel & 1;
            table[pattern][8 + voxel] = pixel;
            (voxel, pixel) = (voxel + 1, pixel + 1);
        }
        pattern += 1;
    }
    table
};

/// Starts `voxels` with a byte for each row of three strips: the eight voxels that its pixels fall
/// in. They have this pattern, and start at pixel `first` of the first strip. The rows are whole
/// vectors.
#[inline(always)]
pub(super) fn gather_columns<S: Simd>(
    simd: S,
    strips: [&[u8]; 3],
    (first, pattern): (usize, u8),
    voxels: &mut [u8],
) {
    let mut tables = [[S::u8s::splat(simd, 0); 2]; 3];
    let halves = COLUMNS[usize::from(pattern)][first].as_flattened();
    for (table, half) in tables.as_flattened_mut().iter_mut().zip(halves) {
        *table = S::u8s::block_splat(u8x16::load_array_ref(simd, half));
    }
    let lanes = S::u8s::LEN;
    let rows = strips[0]
        .chunks_exact(lanes)
        .zip(strips[1].chunks_exact(lanes))
        .zip(strips[2].chunks_exact(lanes));
    for (((left, middle), right), voxels) in rows.zip(voxels.chunks_exact_mut(lanes)) {
        let mut found = S::u8s::splat(simd, 0);
        for (pixels, [low, high]) in [left, middle, right].into_iter().zip(tables) {
            let pixels = S::u8s::from_slice(simd, pixels);
            found |= low.swizzle_dyn_within_blocks(pixels & 15)
                | high.swizzle_dyn_within_blocks(pixels >> 4);
        }
        found.store_slice(voxels);
    }
}

/// A tile, a byte a row, from 16 rows whose columns are gathered and which have this pattern.
#[inline(always)]
pub(super) fn gather_rows<S: Simd>(simd: S, rows: &[u8], pattern: u8) -> u64 {
    let picks = u8x16::from_slice(simd, &ROWS[usize::from(pattern)]);
    let both: u64x2<S> = u8x16::from_slice(simd, rows).swizzle_dyn(picks).bitcast();
    (both | both.reverse())[0]
}

/// A block from the tiles of its eight slices along `axis`.
#[inline(always)]
pub(super) fn block<S: Simd>(mut tiles: u64x8<S>, axis: usize) -> BlockMask {
    if axis == 0 {
        tiles = swap_words_and_bytes(tiles);
    }
    if axis < 2 {
        tiles = swap_words_and_bytes(swap_bytes_and_bits(tiles));
    }
    BlockMask::from_planes(tiles.to_array())
}

#[inline(always)]
fn swap_words_and_bytes<S: Simd>(words: u64x8<S>) -> u64x8<S> {
    let (mut low, mut high) = words.bitcast::<u8x64<S>>().split();
    for _ in 0..3 {
        (low, high) = low.interleave(high);
    }
    low.combine(high).bitcast()
}

#[inline(always)]
fn swap_bytes_and_bits<S: Simd>(mut words: u64x8<S>) -> u64x8<S> {
    for (apart, mask) in
        [(7, 0x00aa_00aa_00aa_00aa), (14, 0x0000_cccc_0000_cccc), (28, 0x0000_0000_f0f0_f0f0)]
    {
        let differing = (words >> apart ^ words) & mask;
        words ^= differing ^ differing << apart;
    }
    words
}
