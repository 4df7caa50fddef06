//! The last pass: a tile's squares from the planes above and below it.

use super::super::slots::slots;
use super::super::squares::Squares;
use super::lanes::{filled, lowered, put_square};
use super::planes::Planes;
use super::target::radius;
use fearless_simd::{prelude::*, u8x16, u8x64, u16x32};

/// The tile of the block at `z`. Its four lower planes are one part, and its four upper ones another,
/// because that many fit the registers.
#[inline(always)]
pub(super) fn tile<S: Simd, const WIDE: bool>(
    simd: S,
    planes: &Planes,
    z: usize,
    limit: u16,
    squares: &mut Squares,
) {
    let (radius, start) = (radius(limit), filled::<S, WIDE>(simd, limit));
    for part in 0..2 {
        let lowest = 8 * z + 4 * part - radius;
        let near = [
            levels(simd, planes, lowest, MIDDLE - radius, limit),
            if WIDE && radius > 30 {
                levels(simd, planes, lowest + 64, MIDDLE + 64 - radius, limit)
            } else {
                0
            },
        ];
        for half in 0..1 + usize::from(WIDE) {
            let (mut four, line) = ([start; 4], if WIDE { 1 + half } else { 0 });
            lower::<S, WIDE>(simd, &mut four, (planes, line), (near[0], lowest), MIDDLE - radius);
            if near[1] != 0 {
                let (levels, first) = ((near[1], lowest + 64), MIDDLE + 64 - radius);
                lower::<S, WIDE>(simd, &mut four, (planes, line), levels, first);
            }
            for (plane, values) in (4 * part..).zip(four) {
                if WIDE {
                    squares.set::<S>(2 * plane + half, values.bitcast());
                } else {
                    let (low, high) = simd.widen_u8x64(values);
                    squares.set(2 * plane, low);
                    squares.set(2 * plane + 1, high);
                }
            }
        }
    }
}

/// Which of 64 levels from `lowest` on can bring a part below the limit. `first` is its place in the tables.
#[inline(always)]
fn levels<S: Simd>(simd: S, planes: &Planes, lowest: usize, first: usize, limit: u16) -> u64 {
    let (least, gaps, mut bits) = (&planes.least[lowest..][..64], &GAPS[first..][..64], 0);
    for at in [0, 32] {
        let nearest = u16x32::from_slice(simd, &least[at..][..32])
            .saturating_add(u16x32::from_slice(simd, &gaps[at..][..32]));
        bits |= nearest.simd_lt(limit).to_bitmask() << at;
    }
    bits
}

#[inline(always)]
fn lower<S: Simd, const WIDE: bool>(
    simd: S,
    four: &mut [u8x64<S>; 4],
    (planes, line): (&Planes, usize),
    (bits, lowest): (u64, usize),
    first: usize,
) {
    let table = if WIDE { &WIDE_ALONG } else { &NARROW_ALONG };
    let (lines, along) = (&planes.lines[lowest..][..64], &table[first - 3..][..67]);
    for level in slots(bits) {
        let flat = lines[level % 64][line].load(simd);
        for (plane, values) in four.iter_mut().enumerate() {
            let along = u8x64::block_splat(u8x16::from_slice(simd, &along[level % 64 + 3 - plane]));
            *values = lowered::<S, WIDE>(*values, flat, along);
        }
    }
}

/// The place in the tables of a part's lowest level.
const MIDDLE: usize = 60;
const LENGTH: usize = MIDDLE + 128;

/// For each level, the square to the nearest of a part's four.
static GAPS: [u16; LENGTH] = {
    let (mut table, mut at) = ([0; LENGTH], 0);
    while at < LENGTH {
        table[at] = (MIDDLE.saturating_sub(at) + at.saturating_sub(MIDDLE + 3)).pow(2) as u16;
        at += 1;
    }
    table
};

/// For each level, the square to a part's lowest, in every lane of 16 bytes.
static WIDE_ALONG: [[u8; 16]; LENGTH] = along(true);
static NARROW_ALONG: [[u8; 16]; LENGTH] = along(false);

const fn along(wide: bool) -> [[u8; 16]; LENGTH] {
    let (mut table, mut at, lanes) = ([[0; 16]; LENGTH], 0, if wide { 8 } else { 16 });
    while at < lanes * LENGTH {
        put_square(&mut table[at / lanes], at % lanes, (at / lanes).abs_diff(MIDDLE), wide);
        at += 1;
    }
    table
}
