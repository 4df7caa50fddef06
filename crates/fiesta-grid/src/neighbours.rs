//! Which voxels have a neighbour in a set, by shifts of whole masks.

use fiesta_core::{BlockIndex, BlockMask};

const FIRST_COLUMN: u64 = 0x0101_0101_0101_0101;
const LAST_COLUMN: u64 = FIRST_COLUMN << 7;

/// The voxels one step along an axis, either way, from a member of `set`. The set is of the block
/// `step` blocks along that axis.
#[inline(always)]
fn beside(set: BlockMask, axis: usize, step: i32) -> BlockMask {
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

/// The voxels with a member of `set`, other than themselves, among their 26 neighbours in the block.
#[inline(always)]
pub(crate) fn round(set: BlockMask) -> BlockMask {
    let along_x = beside(set, 0, 0);
    let in_plane = along_x | beside(set | along_x, 1, 0);
    in_plane | beside(set | in_plane, 2, 0)
}

/// Those of a block's `voxels` that are neither in a set nor among its members' 26 neighbours.
/// `own` is the set's part in this block, and `other` is asked only for blocks that can matter.
#[inline(always)]
pub(crate) fn apart(
    block: BlockIndex,
    voxels: BlockMask,
    own: BlockMask,
    mut other: impl FnMut(BlockIndex) -> BlockMask,
) -> BlockMask {
    let mut left = voxels & !(own | round(own));
    let touched = borders(left);
    for (number, step) in (0..27).map(|it| (it, [it % 3 - 1, it / 3 % 3 - 1, it / 9 - 1])) {
        let needed = BORDERS_OF_NEIGHBOUR[number as usize];
        if needed != 0
            && touched & needed == needed
            && !(left & NEXT_TO_NEIGHBOUR[number as usize]).is_empty()
        {
            let set = other(block.offset(step));
            if !set.is_empty() {
                left &= !spread(spread(spread(set, 0, step[0]), 1, step[1]), 2, step[2]);
            }
        }
    }
    left
}

/// A set's members and the voxels beside them along an axis, as far as they are in this block.
#[inline(always)]
fn spread(set: BlockMask, axis: usize, step: i32) -> BlockMask {
    match step {
        0 => set | beside(set, axis, 0),
        1 => beside(set, axis, 1),
        _ => beside(set, axis, -1),
    }
}

/// Bits 2·a and 2·a + 1 say whether the set has a voxel on the low and the high face along axis a.
#[inline(always)]
fn borders(set: BlockMask) -> u8 {
    let (planes, flat) = (set.planes(), set.planes().iter().fold(0, |all, plane| all | plane));
    let faces =
        [flat & FIRST_COLUMN, flat & LAST_COLUMN, flat & 0xff, flat >> 56, planes[0], planes[7]];
    faces.into_iter().rev().fold(0, |bits, face| bits << 1 | u8::from(face != 0))
}

/// For each of the 27 blocks round one, along x first: the [`borders`] that face it.
const BORDERS_OF_NEIGHBOUR: [u8; 27] = {
    let (mut table, mut at) = ([0; 27], 0);
    while at < 27 {
        const BITS: [u8; 3] = [1, 0, 2];
        table[at] = BITS[at % 3] | BITS[at / 3 % 3] << 2 | BITS[at / 9] << 4;
        at += 1;
    }
    table
};

/// And the voxels that touch it.
const NEXT_TO_NEIGHBOUR: [BlockMask; 27] = {
    let (mut table, mut at) = ([BlockMask::EMPTY; 27], 0);
    while at < 27 {
        let plane = [FIRST_COLUMN, u64::MAX, LAST_COLUMN][at % 3]
            & [0xff, u64::MAX, 0xff << 56][at / 3 % 3];
        table[at] = BlockMask::from_planes(match at / 9 {
            0 => [plane, 0, 0, 0, 0, 0, 0, 0],
            1 => [plane; 8],
            _ => [0, 0, 0, 0, 0, 0, 0, plane],
        });
        at += 1;
    }
    table
};

/// The same, for the six neighbours that share a face.
#[inline(always)]
pub(crate) fn apart_by_faces(
    block: BlockIndex,
    voxels: BlockMask,
    own: BlockMask,
    mut other: impl FnMut(BlockIndex) -> BlockMask,
) -> BlockMask {
    let mut left = voxels & !(own | beside(own, 0, 0) | beside(own, 1, 0) | beside(own, 2, 0));
    let touched = borders(left);
    let mut look = |bit: u8, axis: usize, step: i32| {
        if touched >> bit & 1 != 0 {
            let mut offset = [0; 3];
            offset[axis] = step;
            left &= !beside(other(block.offset(offset)), axis, step);
        }
    };
    look(0, 0, -1);
    look(1, 0, 1);
    look(2, 1, -1);
    look(3, 1, 1);
    look(4, 2, -1);
    look(5, 2, 1);
    left
}

#[cfg(test)]
mod tests {
    use super::*;
    use fiesta_core::{VoxelBox, VoxelIndex, VoxelSet};
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn the_shifts_agree_with_a_look_at_each_neighbour(
            members in prop::collection::vec(prop::array::uniform3(-2..10), 0..60),
            planes in any::<[u64; 8]>(),
        ) {
            let set: VoxelSet = members.into_iter().map(VoxelIndex::from).collect();
            let (block, voxels) = (BlockIndex::default(), BlockMask::from_planes(planes));
            let plain = |squares: std::ops::RangeInclusive<u64>, inside: bool| -> BlockMask {
                let is_apart = |voxel: VoxelIndex| !VoxelBox::new(voxel, voxel).grown(1).voxels().any(|it| {
                    squares.contains(&it.squared_distance(voxel)) && set.contains(it) && (!inside || it.block() == block)
                });
                voxels.places().filter(|&place| is_apart(block.voxel(place))).collect()
            };
            let (own, other) = (set.mask(block), |block| set.mask(block));
            prop_assert_eq!(apart(block, voxels, own, other), plain(0..=3, false));
            prop_assert_eq!(apart_by_faces(block, voxels, own, other), plain(0..=1, false));
            prop_assert_eq!(voxels & !round(own), plain(1..=3, true));
        }
    }
}
