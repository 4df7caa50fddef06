//! Which voxels have a neighbour in a set, by shifts of whole masks.

use fiesta_core::BlockMask;

const FIRST_COLUMN: u64 = 0x0101_0101_0101_0101;
const LAST_COLUMN: u64 = FIRST_COLUMN << 7;

/// The voxels one step along an axis, either way, from a member of `set`. The set is of the block
/// `step` blocks along that axis.
#[inline(always)]
pub(crate) fn beside(set: BlockMask, axis: usize, step: i32) -> BlockMask {
    let (planes, mut shifted) = (*set.planes(), [0; 8]);
    // A loop, because the compiler does not always inline an array's `map`.
    for (z, (it, into)) in planes.into_iter().zip(&mut shifted).enumerate() {
        let plane = |z: usize| planes.get(z).copied().unwrap_or(0);
        *into = match (axis, step) {
            (0, 0) => (it & !LAST_COLUMN) << 1 | (it & !FIRST_COLUMN) >> 1,
            (0, 1) => (it & FIRST_COLUMN) << 7,
            (0, _) => (it & LAST_COLUMN) >> 7,
            (1, 0) => it << 8 | it >> 8,
            (1, 1) => it << 56,
            (1, _) => it >> 56,
            (_, 0) => plane(z.wrapping_sub(1)) | plane(z + 1),
            (_, 1) => plane(z.wrapping_sub(7)),
            _ => plane(z + 7),
        };
    }
    BlockMask::from_planes(shifted)
}

/// The voxels whose neighbour in the block, one `step` along an axis, is a member of `set`.
#[inline(always)]
pub(crate) fn before(set: BlockMask, axis: usize, step: i32) -> BlockMask {
    let (planes, mut shifted) = (*set.planes(), [0; 8]);
    for (z, (it, into)) in planes.into_iter().zip(&mut shifted).enumerate() {
        *into = match (axis, step) {
            (0, 1) => (it & !FIRST_COLUMN) >> 1,
            (0, _) => (it & !LAST_COLUMN) << 1,
            (1, 1) => it >> 8,
            (1, _) => it << 8,
            _ => planes.get(z.wrapping_add_signed(step as isize)).copied().unwrap_or(0),
        };
    }
    BlockMask::from_planes(shifted)
}
