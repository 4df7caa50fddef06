//! Neighbours within and between blocks, as operations on masks.

use fiesta_core::{BlockIndex, BlockMask, DistanceField};

/// A plane's voxels with x = 0.
const COLUMN: u64 = 0x0101_0101_0101_0101;

pub const FACES: [[i32; 3]; 6] =
    [[-1, 0, 0], [1, 0, 0], [0, -1, 0], [0, 1, 0], [0, 0, -1], [0, 0, 1]];

/// Moved by ±1 or ±7 voxels along an axis. What leaves the block is lost.
#[inline(always)]
fn moved(mask: BlockMask, axis: usize, by: i32) -> BlockMask {
    let planes = mask.planes();
    let shift = |plane: u64, bits: i32| if bits > 0 { plane << bits } else { plane >> -bits };
    let mut moved = [0; 8];
    // A loop, because the compiler does not always inline an array's `from_fn`.
    for (z, into) in moved.iter_mut().enumerate() {
        *into = match axis {
            0 => shift(planes[z], by) & (COLUMN * (shift(0xff, by) & 0xff)),
            1 => shift(planes[z], 8 * by),
            _ => planes.get((z as i32 - by) as usize).copied().unwrap_or(0),
        };
    }
    BlockMask::from_planes(moved)
}

/// The voxels of the block at this offset that are, or touch, those of the mask.
#[inline(always)]
pub fn touched(mask: BlockMask, [x, y, z]: [i32; 3]) -> BlockMask {
    along::<2>(along::<1>(along::<0>(mask, x), y), z)
}

#[inline(always)]
fn along<const AXIS: usize>(mask: BlockMask, step: i32) -> BlockMask {
    match step {
        0 => mask | moved(mask, AXIS, 1) | moved(mask, AXIS, -1),
        1 => moved(mask, AXIS, -7),
        _ => moved(mask, AXIS, 7),
    }
}

/// A block's voxels that are in a set, or touch one that is.
pub fn at_or_beside(block: BlockIndex, set: impl Fn(BlockIndex) -> BlockMask) -> BlockMask {
    (0..27).map(|it| [it % 3 - 1, it / 3 % 3 - 1, it / 9 - 1]).fold(
        BlockMask::EMPTY,
        |all, [x, y, z]| match set(block.offset([-x, -y, -z])) {
            BlockMask::EMPTY => all,
            mask => all | touched(mask, [x, y, z]),
        },
    )
}

/// A block's free voxels that have an unknown face neighbour.
pub fn frontier(field: &dyn DistanceField, block: BlockIndex) -> BlockMask {
    let states = field.block_states(block);
    if states.free().is_empty() {
        return BlockMask::EMPTY;
    }
    let (own, mut faces) = (states.observed(), [BlockMask::EMPTY; 6]);
    for (face, offset) in faces.iter_mut().zip(FACES) {
        *face = field.block_states(block.offset(offset)).observed();
    }
    let [left, right, front, back, below, above] = faces;
    let enclosed = between::<0>(left, own, right)
        & between::<1>(front, own, back)
        & between::<2>(below, own, above);
    states.free() & !enclosed
}

/// The voxels of a block whose two neighbours along an axis are both in a set.
#[inline(always)]
fn between<const AXIS: usize>(before: BlockMask, own: BlockMask, after: BlockMask) -> BlockMask {
    (moved(own, AXIS, 1) | moved(before, AXIS, -7)) & (moved(own, AXIS, -1) | moved(after, AXIS, 7))
}

/// Its groups of voxels that touch by a face, an edge or a corner.
pub fn groups(mut rest: BlockMask) -> impl Iterator<Item = BlockMask> {
    std::iter::from_fn(move || {
        let mut group = BlockMask::from_iter([rest.places().next()?]);
        loop {
            let grown = touched(group, [0; 3]) & rest;
            if grown == group {
                rest &= !group;
                return Some(group);
            }
            group = grown;
        }
    })
}
