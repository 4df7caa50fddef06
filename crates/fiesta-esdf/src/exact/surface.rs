//! Telling the foreground's surface from its inside, with bits alone.
//!
//! A voxel with a face neighbour of the other class has the square 1. Measured obstacles are thin,
//! so that settles most of them without a search.

use super::around::Around;
use fiesta_core::BlockMask;

const FIRST_COLUMN: u64 = 0x0101_0101_0101_0101;
const LAST_COLUMN: u64 = FIRST_COLUMN << 7;

/// The voxels of a block's `foreground` whose six face neighbours are foreground too. `around` has
/// the block in hand.
#[inline(always)]
pub(super) fn buried(around: &mut Around<'_>, foreground: &BlockMask) -> BlockMask {
    // Most blocks have none even if all their neighbours were full, and need no look-up.
    if erode(foreground, [&BlockMask::FULL; 6]).is_empty() {
        return BlockMask::EMPTY;
    }
    erode(
        foreground,
        [
            around.beside([-1, 0, 0]),
            around.beside([1, 0, 0]),
            around.beside([0, -1, 0]),
            around.beside([0, 1, 0]),
            around.beside([0, 0, -1]),
            around.beside([0, 0, 1]),
        ],
    )
}

#[inline(always)]
fn erode(mask: &BlockMask, [left, right, front, back, below, above]: [&BlockMask; 6]) -> BlockMask {
    let mut stack = [0; 10];
    stack[1..9].copy_from_slice(mask.planes());
    (stack[0], stack[9]) = (below.planes()[7], above.planes()[0]);
    let mut planes = *mask.planes();
    for (z, kept) in planes.iter_mut().enumerate() {
        let plane = *kept;
        *kept &= plane << 1 & !FIRST_COLUMN | left.planes()[z] >> 7 & FIRST_COLUMN;
        *kept &= plane >> 1 & !LAST_COLUMN | right.planes()[z] << 7 & LAST_COLUMN;
        *kept &= (plane << 8 | front.planes()[z] >> 56) & (plane >> 8 | back.planes()[z] << 56);
        *kept &= stack[z] & stack[z + 2];
    }
    BlockMask::from_planes(planes)
}
