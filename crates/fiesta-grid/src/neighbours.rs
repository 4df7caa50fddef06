//! Which voxels have a neighbour in a set, by shifts of whole masks.

use fiesta_core::{BlockIndex, BlockMask};

const FIRST_COLUMN: u64 = 0x0101_0101_0101_0101;
const LAST_COLUMN: u64 = FIRST_COLUMN << 7;

/// The voxels one step along an axis, either way, from a member of `set`. The set is of the block
/// `step` blocks along that axis.
#[inline(always)]
fn beside(set: BlockMask, axis: usize, step: i32) -> BlockMask {
    let planes = *set.planes();
    BlockMask::from_planes(match (axis, step) {
        (0, 0) => planes.map(|it| (it & !LAST_COLUMN) << 1 | (it & !FIRST_COLUMN) >> 1),
        (0, 1) => planes.map(|it| (it & FIRST_COLUMN) << 7),
        (0, _) => planes.map(|it| (it & LAST_COLUMN) >> 7),
        (1, 0) => planes.map(|it| it << 8 | it >> 8),
        (1, 1) => planes.map(|it| it << 56),
        (1, _) => planes.map(|it| it >> 56),
        (_, 0) => {
            let [a, b, c, d, e, f, g, h] = planes;
            [b, a | c, b | d, c | e, d | f, e | g, f | h, g]
        }
        (_, 1) => [0, 0, 0, 0, 0, 0, 0, planes[0]],
        _ => [planes[7], 0, 0, 0, 0, 0, 0, 0],
    })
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
    let spread =
        |set, axis, step| beside(set, axis, step) | if step == 0 { set } else { BlockMask::EMPTY };
    let border = |axis, step| spread(BlockMask::FULL, axis, step);
    let mut left = voxels & !(own | round(own));
    for z in [0, -1, 1] {
        if (left & border(2, z)).is_empty() {
            continue;
        }
        for y in [0, -1, 1] {
            let edge = border(2, z) & border(1, y);
            if (left & edge).is_empty() {
                continue;
            }
            for x in [0, -1, 1] {
                if x | y | z != 0 && !(left & edge & border(0, x)).is_empty() {
                    let set = other(block.offset([x, y, z]));
                    left &= !spread(spread(spread(set, 0, x), 1, y), 2, z);
                }
            }
        }
    }
    left
}

/// The same, for the six neighbours that share a face.
#[inline(always)]
pub(crate) fn apart_by_faces(
    block: BlockIndex,
    voxels: BlockMask,
    own: BlockMask,
    mut other: impl FnMut(BlockIndex) -> BlockMask,
) -> BlockMask {
    let mut left = voxels & !(own | beside(own, 0, 0) | beside(own, 1, 0) | beside(own, 2, 0));
    for (axis, step) in [(0, -1), (0, 1), (1, -1), (1, 1), (2, -1), (2, 1)] {
        if !(left & beside(BlockMask::FULL, axis, step)).is_empty() {
            let mut offset = [0; 3];
            offset[axis] = step;
            left &= !beside(other(block.offset(offset)), axis, step);
        }
    }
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
