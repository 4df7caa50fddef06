//! From an image's pixels to depths, with a survey of each row.

use fearless_simd::prelude::*;

/// Rows are padded to a multiple of this many pixels.
pub(super) const DEPTH_RUN: usize = 64;

/// What a row holds, beside missing returns.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Contents {
    /// Only returns within the range.
    Hits,
    /// Also some beyond it, of which none has to be drawn in.
    HitsAndFar,
    Anything,
}

/// In pixels: a depth that is not too near if it is exceeded, and the greatest depths of the first
/// two kinds of [`Contents`].
pub(super) type Limits<P> = [P; 3];

/// A pixel, whose default is a missing return.
pub(crate) trait Pixel: Copy + Default {
    /// The greatest that is at most so many units.
    fn at_most(units: f32) -> Self;

    /// Whether it is neither a return nor a missing one, and so must not clear.
    fn is_invalid(self) -> bool {
        false
    }

    /// Sets the depths in metres, with 0 for a missing return. It also gives the number of the
    /// others, spread over the lanes.
    fn read<S: Simd>(
        simd: S,
        pixels: &[Self],
        scale: (f32, Limits<Self>),
        depths: &mut [f32],
    ) -> (Contents, S::u32s);
}

impl Pixel for u16 {
    fn at_most(units: f32) -> Self {
        units as Self
    }

    #[inline(always)]
    fn read<S: Simd>(
        simd: S,
        pixels: &[Self],
        (metres, limits): (f32, Limits<Self>),
        depths: &mut [f32],
    ) -> (Contents, S::u32s) {
        let (mut least, mut most) = (S::u16s::splat(simd, Self::MAX), S::u16s::splat(simd, 0));
        let (lanes, mut valid) = (S::u16s::LEN, S::u32s::splat(simd, 0));
        // So few that the counts fit their lanes.
        for (pixels, depths) in pixels.chunks(1 << 16).zip(depths.chunks_mut(1 << 16)) {
            let mut count = S::u16s::splat(simd, 0);
            for (pixels, depths) in pixels.chunks_exact(lanes).zip(depths.chunks_exact_mut(lanes)) {
                let units = (S::u16s::from_slice(simd, pixels) + 1).saturating_sub(1);
                (least, most, count) =
                    (least.min(units - 1), most.max(units), count + units.min(1));
                let (low, high) = units.widen();
                for (units, depths) in
                    [low, high].into_iter().zip(depths.chunks_exact_mut(lanes / 2))
                {
                    (units.cast_signed().to_float::<S::f32s>() * metres).store_slice(depths);
                }
            }
            valid += count.pairwise_widening_add();
        }
        (contents(least, most, limits), valid)
    }
}

impl Pixel for f32 {
    fn at_most(units: f32) -> Self {
        units
    }

    #[inline(always)]
    fn is_invalid(self) -> bool {
        self.is_nan() || self < 0.0
    }

    /// No depth that is left is negative, so their bits sort as they do.
    #[inline(always)]
    fn read<S: Simd>(
        simd: S,
        pixels: &[Self],
        (metres, limits): (f32, Limits<Self>),
        depths: &mut [f32],
    ) -> (Contents, S::u32s) {
        let (mut least, mut most) = (S::u32s::splat(simd, u32::MAX), S::u32s::splat(simd, 0));
        let (lanes, mut valid) = (S::f32s::LEN, most);
        for (pixels, depths) in pixels.chunks_exact(lanes).zip(depths.chunks_exact_mut(lanes)) {
            let bits = S::f32s::from_slice(simd, pixels).to_bits();
            let bits = bits & bits.simd_lt(Self::INFINITY.to_bits()).to_vector().cast_unsigned();
            (least, most, valid) = (least.min(bits - 1), most.max(bits), valid + bits.min(1));
            (S::f32s::from_bits(bits) * metres).store_slice(depths);
        }
        (contents(least, most, limits.map(Self::to_bits)), valid)
    }
}

/// `least` is one below the least return.
#[inline(always)]
fn contents<S: Simd, V: SimdInt<S>>(least: V, most: V, limits: Limits<V::Element>) -> Contents {
    let simd = least.token();
    let deep_enough = least.simd_ge(V::splat(simd, limits[0]));
    if (deep_enough & most.simd_le(V::splat(simd, limits[1]))).all_true() {
        Contents::Hits
    } else if (deep_enough & most.simd_le(V::splat(simd, limits[2]))).all_true() {
        Contents::HitsAndFar
    } else {
        Contents::Anything
    }
}
