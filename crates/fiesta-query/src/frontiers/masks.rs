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
    BlockMask::from_planes(std::array::from_fn(|z| match axis {
        0 => shift(planes[z], by) & (COLUMN * (shift(0xff, by) & 0xff)),
        1 => shift(planes[z], 8 * by),
        _ => planes.get((z as i32 - by) as usize).copied().unwrap_or(0),
    }))
}

/// The voxels of the block at this offset that are, or touch, those of the mask.
#[inline(always)]
pub fn touched(mut mask: BlockMask, offset: [i32; 3]) -> BlockMask {
    for (axis, step) in offset.into_iter().enumerate() {
        mask = match step {
            0 => mask | moved(mask, axis, 1) | moved(mask, axis, -1),
            1 => moved(mask, axis, -7),
            _ => moved(mask, axis, 7),
        };
    }
    mask
}

/// A block's free voxels that have an unknown face neighbour.
pub fn frontier(field: &dyn DistanceField, block: BlockIndex) -> BlockMask {
    let states = field.block_states(block);
    if states.free().is_empty() {
        return BlockMask::EMPTY;
    }
    let mut beside_unknown = BlockMask::EMPTY;
    for (face, offset) in FACES.into_iter().enumerate() {
        let (axis, beyond) = (face / 2, !field.block_states(block.offset(offset)).observed());
        beside_unknown |=
            moved(!states.observed(), axis, -offset[axis]) | moved(beyond, axis, 7 * offset[axis]);
    }
    states.free() & beside_unknown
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
