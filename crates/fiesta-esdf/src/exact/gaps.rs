//! The squared gaps from a box to all 64 blocks of a chunk at once.

use fearless_simd::{i16x16, mask16x32, prelude::*, u16x16, u16x32};

/// In the order of the slots. Along each axis a gap stops at 255, the largest reach.
pub(super) struct Gaps<S: Simd>([u16x32<S>; 2]);

impl<S: Simd> Gaps<S> {
    /// The box is counted from the chunk's origin.
    #[inline(always)]
    pub fn new(simd: S, low: [i32; 3], high: [i32; 3]) -> Self {
        let columns = i16x16::from_slice(simd, &[0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3]);
        let rows = i16x16::from_slice(simd, &[0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3]);
        let flat = along(columns, low[0], high[0]).saturating_add(along(rows, low[1], high[1]));
        let mut layers = [flat; 4];
        for (z, layer) in (0..).zip(&mut layers) {
            *layer = flat.saturating_add(along(i16x16::splat(simd, z), low[2], high[2]));
        }
        Self([layers[0].combine(layers[1]), layers[2].combine(layers[3])])
    }

    /// The slots whose gaps are at most their own limits.
    #[inline(always)]
    pub fn within_each(&self, limits: &[u16; 64]) -> u64 {
        let [lower, upper] = self.0;
        lower.simd_le(u16x32::from_slice(lower.simd, &limits[..32])).to_bitmask()
            | upper.simd_le(u16x32::from_slice(upper.simd, &limits[32..])).to_bitmask() << 32
    }

    /// Of some slots, the first whose gap is least.
    #[inline(always)]
    pub fn nearest(&self, slots: u64) -> usize {
        let (simd, [lower, upper]) = (self.0[0].simd, self.0);
        let others = |bits: u64| mask16x32::from_bitmask(simd, bits & 0xffff_ffff).to_vector();
        let lower = lower | others(!slots).bitcast::<u16x32<S>>();
        let upper = upper | others(!slots >> 32).bitcast::<u16x32<S>>();
        (self.within(lower.min(upper).reduce_min()) & slots).trailing_zeros() as usize
    }

    /// The slots whose gaps are at most `limit`.
    #[inline(always)]
    pub fn within(&self, limit: u16) -> u64 {
        self.0[0].simd_le(limit).to_bitmask() | self.0[1].simd_le(limit).to_bitmask() << 32
    }
}

#[inline(always)]
fn along<S: Simd>(blocks: i16x16<S>, low: i32, high: i32) -> u16x16<S> {
    let origins = blocks * 8;
    let before = i16x16::splat(blocks.simd, low as i16 - 7) - origins;
    let gaps = (origins - high as i16).max(before).max(0).min(255);
    (gaps * gaps).bitcast()
}
