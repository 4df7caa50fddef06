//! One bit for each voxel of a block.

use crate::{BlockIndex, VoxelBox, VoxelIndex};
use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, BitXorAssign, Not};

/// A set of the voxels of one block, named by their [places](VoxelIndex::place).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub struct BlockMask([u64; 8]);

impl BlockMask {
    /// No voxel.
    pub const EMPTY: Self = Self([0; 8]);
    /// Every voxel.
    pub const FULL: Self = Self([u64::MAX; 8]);

    /// From one word for each z, in which bit x + 8·y is a voxel.
    #[inline(always)]
    pub const fn from_planes(planes: [u64; 8]) -> Self {
        Self(planes)
    }

    /// The inverse of [`from_planes`](Self::from_planes).
    #[inline(always)]
    pub const fn planes(&self) -> &[u64; 8] {
        &self.0
    }

    /// [`planes`](Self::planes), to change.
    #[inline(always)]
    pub const fn planes_mut(&mut self) -> &mut [u64; 8] {
        &mut self.0
    }

    /// Whether the voxel at `place` (modulo 512) is in the set.
    #[inline(always)]
    pub const fn contains(&self, place: usize) -> bool {
        self.0[place >> 6 & 7] >> (place & 63) & 1 != 0
    }

    /// Adds the voxel at `place` (modulo 512).
    #[inline(always)]
    pub const fn insert(&mut self, place: usize) {
        self.0[place >> 6 & 7] |= 1 << (place & 63);
    }

    /// Whether the set has no voxel.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.iter().fold(0, |any, plane| any | plane) == 0
    }

    /// The number of voxels.
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.0.iter().map(|plane| plane.count_ones() as usize).sum()
    }

    /// The places in the set, ascending.
    #[inline]
    pub fn places(&self) -> impl Iterator<Item = usize> + use<> {
        let (mut planes, mut z) = (self.0, 0);
        std::iter::from_fn(move || {
            while *planes.get(z)? == 0 {
                z += 1;
            }
            let bit = planes[z].trailing_zeros() as usize;
            planes[z] &= planes[z] - 1;
            Some(z << 6 | bit)
        })
    }

    /// The same, but quicker for a set with few voxels in each plane, and slower for others.
    #[inline(always)]
    pub fn sparse_places(&self) -> impl Iterator<Item = usize> + use<> {
        // The end is the only branch, because sparse sets make any other hard to predict.
        let (mut planes, mut levels) = (self.0, self.levels());
        std::iter::from_fn(
            #[inline(always)]
            move || {
                let z = std::num::NonZero::new(levels)?.trailing_zeros() as usize;
                let bit = planes[z].trailing_zeros() as usize;
                planes[z] &= planes[z].wrapping_sub(1);
                levels ^= u8::from(planes[z] == 0) << z;
                Some(z << 6 | bit)
            },
        )
    }

    /// A bit for each z at which the set has a voxel.
    #[inline(always)]
    pub fn levels(&self) -> u8 {
        let mut levels = 0;
        for (z, plane) in self.0.iter().enumerate() {
            levels |= u8::from(*plane != 0) << z;
        }
        levels
    }

    /// The voxels that have another of the set among their 26 neighbours.
    #[inline(always)]
    pub fn surroundings(&self) -> Self {
        const FIRST_COLUMN: u64 = 0x0101_0101_0101_0101;
        let (mut around, mut with_own) = ([0; 8], [0; 10]);
        for (z, plane) in self.0.into_iter().enumerate() {
            let beside = (plane << 1) & !FIRST_COLUMN | (plane & !FIRST_COLUMN) >> 1;
            around[z] = beside | (plane | beside) << 8 | (plane | beside) >> 8;
            with_own[z + 1] = around[z] | plane;
        }
        for (z, plane) in around.iter_mut().enumerate() {
            *plane |= with_own[z] | with_own[z + 2];
        }
        Self(around)
    }

    /// The voxels in the set, taking it to belong to `block`.
    #[inline]
    pub fn voxels(&self, block: BlockIndex) -> impl Iterator<Item = VoxelIndex> + use<> {
        self.places().map(move |place| block.voxel(place))
    }

    /// The smallest box round the set, taking it to belong to `block`.
    #[inline(always)]
    pub fn bounds(&self, block: BlockIndex) -> Option<VoxelBox> {
        let (mut flat, mut zs) = (0, 0u8);
        for (z, plane) in self.0.into_iter().enumerate() {
            flat |= plane;
            zs |= u8::from(plane != 0) << z;
        }
        if zs == 0 {
            return None;
        }
        let halves = flat | flat >> 32;
        let quarters = halves | halves >> 16;
        let xs = (quarters | quarters >> 8) as u8;
        let low = xs.trailing_zeros() | flat.trailing_zeros() & 56 | zs.trailing_zeros() << 6;
        let high = xs.ilog2() | flat.ilog2() & 56 | zs.ilog2() << 6;
        Some(VoxelBox::new(block.voxel(low as usize), block.voxel(high as usize)))
    }
}

impl FromIterator<usize> for BlockMask {
    #[inline(always)]
    fn from_iter<T: IntoIterator<Item = usize>>(places: T) -> Self {
        let mut mask = Self::EMPTY;
        for place in places {
            mask.insert(place);
        }
        mask
    }
}

impl Not for BlockMask {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self::FULL
    }
}

macro_rules! bitwise {
    ($op:ident, $method:ident, $assign:ident, $assign_method:ident) => {
        impl $assign for BlockMask {
            #[inline(always)]
            fn $assign_method(&mut self, other: Self) {
                for z in 0..8 {
                    self.0[z].$assign_method(other.0[z]);
                }
            }
        }

        impl $op for BlockMask {
            type Output = Self;
            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                self.$assign_method(other);
                self
            }
        }
    };
}
bitwise!(BitAnd, bitand, BitAndAssign, bitand_assign);
bitwise!(BitOr, bitor, BitOrAssign, bitor_assign);
bitwise!(BitXor, bitxor, BitXorAssign, bitxor_assign);
