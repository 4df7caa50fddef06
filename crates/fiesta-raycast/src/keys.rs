//! Keys of end voxels.
//!
//! A key holds whether the ray only clears, and the voxel's coordinates plus a bias that makes them
//! positive. It is one word where the range allows, and two otherwise: `WORDS` says which.

use fearless_simd::prelude::*;

/// The most lanes that a vector has.
pub(crate) const PADDING: usize = 16;
/// Biased coordinates below this fit one word.
pub(crate) const NARROW: i32 = 1 << 10;
/// Every word of a return that casts no ray. No key's first word is negative.
pub(crate) const NO_RAY: i32 = -1;
/// In the first word.
const CLEARS: i32 = 1 << 30;

/// A vector of keys.
#[derive(Clone, Copy)]
pub(crate) struct Keys<S: Simd, const WORDS: usize>([S::i32s; WORDS]);

impl<S: Simd, const WORDS: usize> Keys<S, WORDS> {
    /// Of rays that hit.
    #[inline(always)]
    pub fn new([x, y, z]: [S::i32s; 3]) -> Self {
        let mut words = [x; WORDS];
        words[WORDS - 1] = if WORDS == 1 { x | (y << 10) | (z << 20) } else { y | (z << 16) };
        Self(words)
    }

    /// Lets these lanes only clear.
    #[inline(always)]
    pub fn clearing(mut self, lanes: S::mask32s) -> Self {
        self.0[0] |= lanes.to_vector() & CLEARS;
        self
    }

    /// Lets these lanes cast no ray.
    #[inline(always)]
    pub fn without(mut self, lanes: S::mask32s) -> Self {
        for word in &mut self.0 {
            *word |= lanes.to_vector();
        }
        self
    }

    #[inline(always)]
    pub fn load(simd: S, words: &[&[i32]; WORDS], at: usize) -> Self {
        let mut keys = [S::i32s::splat(simd, 0); WORDS];
        for (key, words) in keys.iter_mut().zip(words) {
            *key = S::i32s::from_slice(simd, &words[at..at + S::i32s::LEN]);
        }
        Self(keys)
    }

    #[inline(always)]
    pub fn store(self, words: &mut [&mut [i32]; WORDS], at: usize) {
        for (key, words) in self.0.into_iter().zip(words) {
            key.store_slice(&mut words[at..at + S::i32s::LEN]);
        }
    }

    /// With the bias.
    #[inline(always)]
    pub fn voxels(self) -> [S::i32s; 3] {
        let (first, last) = (self.0[0], self.0[WORDS - 1]);
        match WORDS {
            1 => [first & 0x3ff, (first >> 10) & 0x3ff, (first >> 20) & 0x3ff],
            _ => [first & 0xffff, last & 0xffff, (last >> 16) & 0xffff],
        }
    }

    #[inline(always)]
    pub fn clears(self) -> S::mask32s {
        self.0[0].simd_ge(CLEARS)
    }
}
