//! From 16 × 16 pixels to the 8 × 8 voxels that they fall in, and from eight such tiles to a block.
//!
//! Each voxel takes one pixel or two along each axis, so eight bits, a *pattern*, say all that there
//! is to know of a tile's columns or of its rows. Tables by pattern stand in for the bit-gathering
//! instruction that only x86 has.

use super::pixels::Scale;
use fearless_simd::{prelude::*, u8x16, u16x16, u32x8, u64x2};
use fiesta_core::BlockMask;

/// Eight voxels along one axis of a slice.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    /// The first voxel's first pixel.
    pub first: i32,
    /// A bit for each voxel that has two pixels.
    pattern: u8,
}

impl Span {
    /// The voxels from 8 · `tile` on.
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, scale: &Scale, tile: i32) -> Self {
        let (start, step) = (scale.offset + i64::from(tile) * 8 * scale.step, scale.step as u32);
        let fractions = u32x8::from_fn(simd, |voxel| voxel as u32) * step + start as u32;
        Self { first: (start >> 32) as i32, pattern: fractions.simd_gt(!step).to_bitmask() as u8 }
    }
}

/// For each pattern: the first pixels of its voxels; those that have a second; and the pixels that
/// move down by 1, 2 and 4 places, in turn, to close the gaps.
const COLUMNS: [[u16; 5]; 256] = {
    let (mut table, mut pattern) = ([[0; 5]; 256], 0);
    while pattern < 256 {
        let (mut voxel, mut gaps) = (0, 0);
        while voxel < 8 {
            let (entry, double) = (&mut table[pattern], pattern as u16 >> voxel & 1);
            entry[0] |= 1 << (voxel + gaps);
            entry[1] |= double << (voxel + gaps);
            entry[2] |= (gaps & 1) << (voxel + gaps);
            entry[3] |= (gaps >> 1 & 1) << (voxel + (gaps & 6));
            entry[4] |= (gaps >> 2 & 1) << (voxel + (gaps & 4));
            (voxel, gaps) = (voxel + 1, gaps + double);
        }
        pattern += 1;
    }
    table
};

/// For each pattern: the first pixel of each voxel, and then the last of each.
const ROWS: [[u8; 16]; 256] = {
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

/// What the tiles of one column have in common.
pub(super) struct Column<S: Simd> {
    /// Where its first pixel is in a word.
    shift: u32,
    masks: [u16x16<S>; 5],
}

impl<S: Simd> Column<S> {
    #[inline(always)]
    pub fn new(simd: S, span: Span) -> Self {
        let [a, b, c, d, e] = COLUMNS[usize::from(span.pattern)];
        let masks = [
            u16x16::splat(simd, a),
            u16x16::splat(simd, b),
            u16x16::splat(simd, c),
            u16x16::splat(simd, d),
            u16x16::splat(simd, e),
        ];
        Self { shift: span.first as u32 & 15, masks }
    }

    /// The voxels, a byte a row. `words` are the 16 rows of pixels from the first of `rows` on: the
    /// words that hold the column's first pixel, and the next.
    #[inline(always)]
    pub fn tile(&self, simd: S, words: [&[u16]; 2], rows: Span) -> u64 {
        let (low, high) = (u16x16::from_slice(simd, words[0]), u16x16::from_slice(simd, words[1]));
        let pixels = (low >> self.shift) | ((high + high) << (15 - self.shift));
        let [firsts, doubles, one, two, four] = self.masks;
        let bits = (pixels & firsts) | ((pixels >> 1) & doubles);
        let bits = (bits & !one) | ((bits & one) >> 1);
        let bits = (bits & !two) | ((bits & two) >> 2);
        let bits = (bits & !four) | ((bits & four) >> 4);
        let (top, bottom) = simd.split_u16x16(bits);
        let picks = u8x16::from_slice(simd, &ROWS[usize::from(rows.pattern)]);
        let both: u64x2<S> = simd.relaxed_narrow_u16x8(top, bottom).swizzle_dyn(picks).bitcast();
        both[0] | both[1]
    }
}

/// A block from the tiles of its eight slices along `axis`.
#[inline(always)]
pub(super) fn block(mut tiles: [u64; 8], axis: usize) -> BlockMask {
    if axis < 2 {
        swap_words_and_bytes(&mut tiles);
    }
    if axis == 0 {
        swap_bytes_and_bits(&mut tiles);
    }
    BlockMask::from_planes(tiles)
}

#[inline(always)]
fn swap_words_and_bytes(words: &mut [u64; 8]) {
    for (apart, mask) in
        [(4, 0x0000_0000_ffff_ffff), (2, 0x0000_ffff_0000_ffff), (1, 0x00ff_00ff_00ff_00ff)]
    {
        for pair in 0..4 {
            let low = pair / apart * 2 * apart + pair % apart;
            let differing = (words[low] >> (8 * apart) ^ words[low + apart]) & mask;
            words[low] ^= differing << (8 * apart);
            words[low + apart] ^= differing;
        }
    }
}

#[inline(always)]
fn swap_bytes_and_bits(words: &mut [u64; 8]) {
    for (apart, mask) in
        [(7, 0x00aa_00aa_00aa_00aa), (14, 0x0000_cccc_0000_cccc), (28, 0x0000_0000_f0f0_f0f0)]
    {
        for word in words.iter_mut() {
            let differing = (*word >> apart ^ *word) & mask;
            *word ^= differing ^ differing << apart;
        }
    }
}
