//! Integer coordinates of voxels and blocks.

use crate::BlockMask;

/// Voxels along each edge of a block.
pub const BLOCK_SIDE: i32 = 8;
/// Voxels in a block. Arrays of this length run along x first, then y, then z.
pub const BLOCK_VOXELS: usize = 512;

/// A voxel's integer coordinates: floor(position / voxel size).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs)]
pub struct VoxelIndex {
    pub x: i32,
    pub y: i32,
    pub z: i32,
}

/// A block's integer coordinates. Blocks are 8³ voxels, unless a
/// [`SpatialIndex`](crate::SpatialIndex) says otherwise of its own keys.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[allow(missing_docs)]
pub struct BlockIndex {
    pub x: i32,
    pub y: i32,
    pub z: i32,
}

impl std::hash::Hash for BlockIndex {
    // One write is one multiplication in the hasher, where three fields would be three.
    #[inline]
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        let [x, y, z] = self.to_array().map(|value| u64::from(value as u32));
        state.write_u64(x ^ y.rotate_left(21) ^ z.rotate_left(42));
    }
}

macro_rules! triple {
    ($name:ident) => {
        impl $name {
            /// From its three coordinates.
            #[inline]
            pub const fn new(x: i32, y: i32, z: i32) -> Self {
                Self { x, y, z }
            }

            /// As `[x, y, z]`.
            #[inline]
            pub const fn to_array(self) -> [i32; 3] {
                [self.x, self.y, self.z]
            }

            /// Moved by `[x, y, z]` steps, stopping at the ends of `i32`.
            #[inline]
            #[must_use]
            pub const fn offset(self, [x, y, z]: [i32; 3]) -> Self {
                Self::new(
                    self.x.saturating_add(x),
                    self.y.saturating_add(y),
                    self.z.saturating_add(z),
                )
            }
        }

        impl From<[i32; 3]> for $name {
            #[inline]
            fn from([x, y, z]: [i32; 3]) -> Self {
                Self { x, y, z }
            }
        }
    };
}
triple!(VoxelIndex);
triple!(BlockIndex);

impl VoxelIndex {
    /// The block that holds this voxel.
    #[inline]
    pub const fn block(self) -> BlockIndex {
        BlockIndex::new(self.x >> 3, self.y >> 3, self.z >> 3)
    }

    /// This voxel's place in its block: x + 8·y + 64·z of the coordinates within the block.
    #[inline]
    pub const fn place(self) -> usize {
        ((self.x & 7) | (self.y & 7) << 3 | (self.z & 7) << 6) as usize
    }

    /// The squared distance between two voxels' centres, in voxels. It saturates.
    #[inline]
    pub fn squared_distance(self, other: Self) -> u64 {
        let square = |a: i32, b: i32| u64::from(a.abs_diff(b)).pow(2);
        square(self.x, other.x)
            .saturating_add(square(self.y, other.y))
            .saturating_add(square(self.z, other.z))
    }
}

impl BlockIndex {
    /// The block's voxel with the lowest coordinates.
    #[inline]
    pub const fn origin(self) -> VoxelIndex {
        VoxelIndex::new(self.x << 3, self.y << 3, self.z << 3)
    }

    /// The voxel at `place` in this block; see [`VoxelIndex::place`].
    #[inline]
    pub const fn voxel(self, place: usize) -> VoxelIndex {
        let (origin, place) = (self.origin(), place as i32);
        VoxelIndex::new(origin.x | place & 7, origin.y | place >> 3 & 7, origin.z | place >> 6 & 7)
    }
}

/// A box of voxels that includes both its corners, and so is never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct VoxelBox {
    min: VoxelIndex,
    max: VoxelIndex,
}

impl VoxelBox {
    /// Every voxel that a map can hold: 10⁹ each way from the origin. That reaches round the Earth
    /// at 1 cm, and leaves room in an `i32` for any difference of two coordinates.
    pub const ADDRESSABLE: Self = Self {
        min: VoxelIndex::new(-1_000_000_000, -1_000_000_000, -1_000_000_000),
        max: VoxelIndex::new(999_999_999, 999_999_999, 999_999_999),
    };

    /// The smallest box that holds both voxels.
    #[inline]
    pub fn new(a: VoxelIndex, b: VoxelIndex) -> Self {
        Self {
            min: VoxelIndex::new(a.x.min(b.x), a.y.min(b.y), a.z.min(b.z)),
            max: VoxelIndex::new(a.x.max(b.x), a.y.max(b.y), a.z.max(b.z)),
        }
    }

    /// The lowest corner.
    #[inline]
    pub fn min(&self) -> VoxelIndex {
        self.min
    }

    /// The highest corner.
    #[inline]
    pub fn max(&self) -> VoxelIndex {
        self.max
    }

    /// Voxels along x, y and z.
    pub fn shape(&self) -> [u64; 3] {
        let (min, max) = (self.min.to_array(), self.max.to_array());
        std::array::from_fn(|axis| u64::from(max[axis].abs_diff(min[axis])) + 1)
    }

    /// The number of voxels.
    pub fn volume(&self) -> u128 {
        self.shape().into_iter().map(u128::from).product()
    }

    /// Whether the voxel is in the box.
    #[inline]
    pub fn contains(&self, voxel: VoxelIndex) -> bool {
        (self.min.x..=self.max.x).contains(&voxel.x)
            && (self.min.y..=self.max.y).contains(&voxel.y)
            && (self.min.z..=self.max.z).contains(&voxel.z)
    }

    /// The smallest box that holds both boxes.
    #[inline]
    #[must_use]
    pub fn union(&self, other: &Self) -> Self {
        Self { min: Self::new(self.min, other.min).min, max: Self::new(self.max, other.max).max }
    }

    /// The voxels in both boxes, if any.
    pub fn intersection(&self, other: &Self) -> Option<Self> {
        let min = Self::new(self.min, other.min).max;
        let max = Self::new(self.max, other.max).min;
        (min.x <= max.x && min.y <= max.y && min.z <= max.z).then_some(Self { min, max })
    }

    /// With `margin` more voxels on every side.
    #[inline]
    #[must_use]
    pub fn grown(&self, margin: u16) -> Self {
        let margin = i32::from(margin);
        Self { min: self.min.offset([-margin; 3]), max: self.max.offset([margin; 3]) }
    }

    /// Every voxel, along x first, then y, then z.
    pub fn voxels(&self) -> impl Iterator<Item = VoxelIndex> + use<> {
        span(self.min.to_array(), self.max.to_array()).map(VoxelIndex::from)
    }

    /// Every block with a voxel in the box, along x first, then y, then z.
    pub fn blocks(&self) -> impl Iterator<Item = BlockIndex> + use<> {
        span(self.min.block().to_array(), self.max.block().to_array()).map(BlockIndex::from)
    }

    /// The voxels of `block` that are in the box.
    #[inline]
    pub fn mask_in(&self, block: BlockIndex) -> BlockMask {
        let along = |block: i32, min: i32, max: i32| {
            let below = |voxel: i64| (1u32 << (voxel - i64::from(block) * 8).clamp(0, 8)) - 1;
            (below(i64::from(max) + 1) & !below(i64::from(min))) as u8
        };
        let x = along(block.x, self.min.x, self.max.x);
        let y = along(block.y, self.min.y, self.max.y);
        let z = along(block.z, self.min.z, self.max.z);
        if x & y & z == u8::MAX {
            return BlockMask::FULL;
        }
        // The bits of y, each alone in its byte, and then moved to the byte's lowest place.
        let rows = (u64::from(y) * 0x0101_0101_0101_0101) & 0x8040_2010_0804_0201;
        let plane = ((rows + 0x7f7f_7f7f_7f7f_7f7f) >> 7 & 0x0101_0101_0101_0101) * u64::from(x);
        let mut planes = [0; 8];
        for (level, into) in planes.iter_mut().enumerate() {
            *into = if z >> level & 1 != 0 { plane } else { 0 };
        }
        BlockMask::from_planes(planes)
    }
}

fn span(min: [i32; 3], max: [i32; 3]) -> impl Iterator<Item = [i32; 3]> {
    (min[2]..=max[2]).flat_map(move |z| {
        (min[1]..=max[1]).flat_map(move |y| (min[0]..=max[0]).map(move |x| [x, y, z]))
    })
}
