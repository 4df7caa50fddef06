//! A set of voxels in and round one block.

use fiesta_core::{BlockIndex, BlockMask};

/// A voxel, counted from the block's origin: from −8 to 15 along each axis.
pub(crate) type Local = [i32; 3];

/// The steps to the 27 blocks, in the order of [`slot`].
pub(crate) fn steps() -> impl Iterator<Item = [i32; 3]> {
    (0..27).map(|at| [at % 3 - 1, at / 3 % 3 - 1, at / 9 - 1])
}

/// Which of the 27 blocks has a voxel, and its place there.
#[inline]
pub(crate) fn slot([x, y, z]: Local) -> (usize, usize) {
    let block = (x >> 3) + 3 * (y >> 3) + 9 * (z >> 3) + 13;
    (block as usize, ((x & 7) | (y & 7) << 3 | (z & 7) << 6) as usize)
}

#[inline]
pub(crate) fn local(place: usize) -> Local {
    BlockIndex::default().voxel(place).to_array()
}

#[inline]
pub(crate) fn plus([x, y, z]: Local, [a, b, c]: [i32; 3]) -> Local {
    [x + a, y + b, z + c]
}

/// A word for each row along x, of which 24 bits are used.
pub(crate) struct Around([[u32; 24]; 24]);

impl Around {
    /// `mask` is given each [slot](slot).
    pub fn new(mut mask: impl FnMut(usize) -> BlockMask) -> Self {
        let mut rows = [[0; 24]; 24];
        for slot in 0..27 {
            let (mask, [x, y, z]) =
                (mask(slot), [slot % 3, slot / 3 % 3, slot / 9].map(|it| 8 * it));
            for (level, plane) in mask.planes().iter().enumerate().filter(|it| *it.1 != 0) {
                for (row, bits) in plane.to_le_bytes().into_iter().enumerate() {
                    rows[z + level][y + row] |= u32::from(bits) << x;
                }
            }
        }
        Self(rows)
    }

    #[inline]
    pub fn contains(&self, voxel: Local) -> bool {
        self.row(voxel, 1) != 0
    }

    /// A bit for each of `length` voxels along x, from this one on.
    #[inline]
    pub fn row(&self, [x, y, z]: Local, length: i32) -> u32 {
        self.0[(z + 8) as usize][(y + 8) as usize] >> (x + 8) & ((1 << length) - 1)
    }

    /// Whether it has this voxel, or one of its 26 neighbours.
    #[inline]
    pub fn touches(&self, voxel: Local) -> bool {
        (0..9).any(|at| self.row(plus(voxel, [-1, at % 3 - 1, at / 3 - 1]), 3) != 0)
    }
}
