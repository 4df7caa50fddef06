//! Vectors of squares in either width. Squares are a byte each, and stop at 255, unless `WIDE`.

use fearless_simd::{prelude::*, u8x64, u16x32};

/// The bytes of one vector.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub(super) struct Line(pub [u8; 64]);

impl Line {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> u8x64<S> {
        u8x64::from_slice(simd, &self.0)
    }
}

#[inline(always)]
pub(super) fn filled<S: Simd, const WIDE: bool>(simd: S, square: u16) -> u8x64<S> {
    if WIDE {
        u16x32::splat(simd, square).bitcast()
    } else {
        u8x64::splat(simd, square.min(255) as u8)
    }
}

/// The lesser of `least` and `a + b`. Wide squares are too small to overflow.
#[inline(always)]
pub(super) fn lowered<S: Simd, const WIDE: bool>(
    least: u8x64<S>,
    a: u8x64<S>,
    b: u8x64<S>,
) -> u8x64<S> {
    if WIDE {
        least
            .bitcast::<u16x32<S>>()
            .min(a.bitcast::<u16x32<S>>() + b.bitcast::<u16x32<S>>())
            .bitcast()
    } else {
        least.min(a.saturating_add(b))
    }
}

/// Writes the square of an offset at a lane of some bytes.
pub(super) const fn put_square(bytes: &mut [u8], lane: usize, offset: usize, wide: bool) {
    let square = offset * offset;
    if wide {
        [bytes[2 * lane], bytes[2 * lane + 1]] = (square as u16).to_ne_bytes();
    } else {
        bytes[lane] = if square < 255 { square as u8 } else { 255 };
    }
}
