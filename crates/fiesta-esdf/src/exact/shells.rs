//! Small squares from bits alone, for a whole tile at once. This is the faster way inside thin things.
//!
//! A *shell* is the steps of one squared length. A voxel's square is that of the first shell which
//! takes it out of its class, and a step is a shifted copy of the class's bits.

use super::around::Around;
use super::metric::Class;
use super::squares::Squares;
use fearless_simd::{mask8x64, prelude::*, u8x64, u64x4, u64x8};
use fiesta_core::{BlockIndex, BlockMask};

/// Squares below this are found.
pub(super) const BEYOND: u16 = 25;

/// The rows of a block and of four voxels round it: 16 levels of 16, and room to read past the end.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Rows([u8; 320]);

/// The block's own first row. Of each 16 from there on, the first eight are its own.
const FIRST: usize = 4 * 16 + 4;

/// Gives the voxels of one class of a block their squares, up to [`BEYOND`], and the others 0.
/// Returns those that have reached it.
#[inline(always)]
pub(super) fn squares<S: Simd>(
    simd: S,
    around: &mut Around<'_>,
    (block, class): (BlockIndex, Class),
    cap: u16,
    squares: &mut Squares,
) -> BlockMask {
    // By a length along x, the voxels from which that step stays in the class, either way.
    let mut staying = [Rows([0; _]); 5];
    let mut sides = [Rows([0; _]); 2];
    around.go_to(block);
    gather(simd, around, (-1, class), &mut sides[0]);
    gather(simd, around, (0, class), &mut staying[0]);
    gather(simd, around, (1, class), &mut sides[1]);
    for at in [0, 64, 128, 192] {
        let (before, after) = (load(simd, &sides[0], at), load(simd, &sides[1], at));
        let own = load(simd, &staying[0], at);
        for step in 1..5 {
            let both = (own << step | before >> (8 - step)) & (own >> step | after << (8 - step));
            both.store_slice(&mut staying[step as usize].0[at..][..64]);
        }
    }

    let own: u8x64<S> = u64x8::from_fn(simd, |word| [u64::MAX, 0][word % 2]).bitcast();
    let mut open =
        [load(simd, &staying[0], FIRST) & own, load(simd, &staying[0], FIRST + 64) & own];
    // The squares in binary, a digit at a time.
    let (mut digits, mut largest) = ([[u8x64::splat(simd, 0); 2]; 5], 0);
    for (square, (steps, count)) in SHELLS.iter().enumerate().filter(|(_, shell)| shell.1 > 0) {
        let mut left = open;
        for &[along_x, at] in &steps[..*count] {
            let rows = &staying[usize::from(along_x)];
            left[0] &= load(simd, rows, at.into());
            left[1] &= load(simd, rows, usize::from(at) + 64);
        }
        note(&mut digits, square, [open[0] ^ left[0], open[1] ^ left[1]]);
        (open, largest) = (left, square);
        if (open[0] | open[1]).simd_eq(0).all_true() {
            break;
        }
    }
    note(&mut digits, BEYOND.into(), open);

    let mut bytes = [u8x64::splat(simd, 0); 8];
    for (digit, voxels) in digits.into_iter().enumerate().take(largest.ilog2() as usize + 1) {
        for (bytes, plane) in bytes.iter_mut().zip(mask(voxels).planes()) {
            let set: u8x64<S> = mask8x64::from_bitmask(simd, *plane).to_vector().bitcast();
            *bytes |= set & (1u8 << digit);
        }
    }
    for (plane, bytes) in bytes.into_iter().enumerate() {
        let (low, high) = simd.widen_u8x64(bytes.min(cap.min(255) as u8));
        squares.set(2 * plane, low);
        squares.set(2 * plane + 1, high);
    }
    mask(open)
}

#[inline(always)]
fn note<S: Simd>(digits: &mut [[u8x64<S>; 2]; 5], square: usize, voxels: [u8x64<S>; 2]) {
    for (digit, [low, high]) in digits.iter_mut().enumerate() {
        let set = 0u8.wrapping_sub(square as u8 >> digit & 1);
        *low |= voxels[0] & set;
        *high |= voxels[1] & set;
    }
}

#[inline(always)]
fn gather<S: Simd>(simd: S, around: &mut Around<'_>, (x, class): (i32, Class), rows: &mut Rows) {
    let flip = if class == Class::Background { u64::MAX } else { 0 };
    for (quarter, bytes) in rows.0.as_chunks_mut::<64>().0.iter_mut().take(4).enumerate() {
        let (z, first) = [(-1, 4), (0, 0), (0, 4), (1, 0)][quarter];
        let front = u64x4::from_slice(simd, &around.beside([x, -1, z]).planes()[first..][..4]);
        let own = u64x4::from_slice(simd, &around.beside([x, 0, z]).planes()[first..][..4]);
        let back = u64x4::from_slice(simd, &around.beside([x, 1, z]).planes()[first..][..4]);
        let (low, high) = ((front >> 32 | own << 32) ^ flip, (own >> 32 | back << 32) ^ flip);
        low.zip_low(high).combine(low.zip_high(high)).bitcast::<u8x64<S>>().store_slice(bytes);
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, rows: &Rows, at: usize) -> u8x64<S> {
    u8x64::from_slice(simd, &rows.0[at..][..64])
}

#[inline(always)]
fn mask<S: Simd>([low, high]: [u8x64<S>; 2]) -> BlockMask {
    let words = [low.bitcast::<u64x8<S>>().to_array(), high.bitcast::<u64x8<S>>().to_array()];
    BlockMask::from_planes(std::array::from_fn(|plane| words[plane / 4][plane % 4 * 2]))
}

/// For each square, its steps and their number. A step is a length along x, and the row that it
/// leads to from the first.
static SHELLS: [([[u8; 2]; 32], usize); BEYOND as usize] = {
    let (mut shells, mut step) = ([([[0; 2]; 32], 0); BEYOND as usize], 0usize);
    while step < 5 * 81 {
        let (x, y, z) = (step / 81, step / 9 % 9, step % 9);
        let square = x * x + y.abs_diff(4).pow(2) + z.abs_diff(4).pow(2);
        if 0 < square && square < BEYOND as usize {
            let (steps, count) = &mut shells[square];
            steps[*count] = [x as u8, (16 * z + y) as u8];
            *count += 1;
        }
        step += 1;
    }
    shells
};
