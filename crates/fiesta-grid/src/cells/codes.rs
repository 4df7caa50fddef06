//! Three bits for each voxel, which are all that most voxels need.
//!
//! A voxel that rays have only ever passed has one of a few values, so its code counts the misses.
//! Each of the three bits is a mask, and so a whole block takes its misses in a few instructions.
//! Where misses are so weak that six do not reach the clamp, a fourth mask counts a second *lap*.

use crate::layer::Blank;
use crate::{SensorModel, UNKNOWN};
use fiesta_core::BlockMask;

/// The code at which misses are no longer counted. The code of an unknown voxel is 0.
pub(super) const LOWEST: usize = 6;
/// The code of a voxel whose value is kept as a byte. Every obstacle has it.
pub(super) const SPELT: usize = 7;

/// Added to the code of a voxel on its second lap.
pub(super) const LAP: usize = 8;

/// The value for each code below [`SPELT`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Ladder {
    pub values: [i8; 2 * LAP],
    pub has_laps: bool,
    /// Otherwise every observed voxel is spelt out.
    pub is_used: bool,
}

impl Ladder {
    pub fn new(model: &SensorModel, is_wanted: bool) -> Self {
        let mut values = [UNKNOWN; _];
        for (misses, code) in (1..).zip((1..=LOWEST).chain(LAP + 1..=LAP + LOWEST)) {
            values[code] = model.miss.saturating_mul(misses).max(model.min);
        }
        let is_used =
            is_wanted && values[1] <= model.threshold && values[LAP + LOWEST] == model.min;
        Self { values, has_laps: is_used && values[LOWEST] != model.min, is_used }
    }

    /// Each lap that is in use, as what it adds to a code.
    #[inline(always)]
    pub fn laps(&self) -> std::iter::StepBy<std::ops::RangeInclusive<usize>> {
        (0..=usize::from(self.has_laps) * LAP).step_by(LAP)
    }

    /// The value of a voxel that is not spelt out.
    #[inline(always)]
    pub fn value(&self, code: usize, lapped: &BlockMask, place: usize) -> i8 {
        self.values[(code + usize::from(lapped.contains(place)) * LAP) % (2 * LAP)]
    }
}

/// The bits of a block's codes, from the least.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Codes([BlockMask; 3]);

impl Blank for Codes {
    const BLANK: &'static Self = &Self([BlockMask::EMPTY; 3]);
}

impl Blank for BlockMask {
    const BLANK: &'static Self = &Self::EMPTY;
}

impl Codes {
    #[inline(always)]
    pub(super) fn lowest(&self) -> BlockMask {
        !self.0[0] & self.0[1] & self.0[2]
    }

    #[inline(always)]
    pub fn observed(&self) -> BlockMask {
        self.0[0] | self.0[1] | self.0[2]
    }

    #[inline(always)]
    pub fn spelt(&self) -> BlockMask {
        self.0[0] & self.0[1] & self.0[2]
    }

    #[inline(always)]
    pub fn is_observed(&self, place: usize) -> bool {
        let [a, b, c] = self.plane(place >> 6 & 7);
        (a | b | c) >> (place & 63) & 1 != 0
    }

    #[inline(always)]
    pub(super) fn plane(&self, z: usize) -> [u64; 3] {
        [self.0[0].planes()[z], self.0[1].planes()[z], self.0[2].planes()[z]]
    }

    #[inline(always)]
    pub(super) fn get(&self, place: usize) -> usize {
        let ([a, b, c], at) = (self.plane(place >> 6 & 7), place & 63);
        (a >> at & 1 | (b >> at & 1) << 1 | (c >> at & 1) << 2) as usize
    }

    /// The voxels of a plane that have this code.
    #[inline(always)]
    pub(super) fn having(&self, z: usize, code: usize) -> u64 {
        let [a, b, c] = self.plane(z);
        !(a ^ spread(code, 0) | b ^ spread(code, 1) | c ^ spread(code, 2))
    }

    /// Gives voxels of a plane a code.
    #[inline(always)]
    pub(super) fn set(&mut self, z: usize, voxels: u64, code: usize) {
        for (bit, mask) in self.0.iter_mut().enumerate() {
            let plane = &mut mask.planes_mut()[z];
            *plane = *plane & !voxels | voxels & spread(code, bit);
        }
    }

    /// Gives voxels a code.
    #[inline(always)]
    pub(super) fn set_all(&mut self, voxels: BlockMask, code: usize) {
        for (bit, mask) in self.0.iter_mut().enumerate() {
            *mask = if code >> bit & 1 != 0 { *mask | voxels } else { *mask & !voxels };
        }
    }

    /// Adds one to the codes of those voxels that are below [`LOWEST`].
    #[inline(always)]
    pub(super) fn count_miss(&mut self, voxels: BlockMask) {
        let [a, b, c] = self.0;
        let counted = voxels & !(b & c);
        self.0 = [a ^ counted, b ^ a & counted, c | b & a & counted];
    }
}

/// One bit of a code, in all the bits of a word.
#[inline(always)]
fn spread(code: usize, bit: usize) -> u64 {
    (code as u64 >> bit & 1).wrapping_neg()
}
