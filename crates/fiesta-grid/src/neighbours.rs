//! Which voxels have a neighbour in a set, by shifts of whole masks.

use fiesta_core::{BlockIndex, BlockMask};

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

/// The voxels with a member of `set`, other than themselves, among their 26 neighbours in the block.
#[inline(always)]
pub(crate) fn round(set: BlockMask) -> BlockMask {
    let along_x = beside(set, 0, 0);
    let in_plane = along_x | beside(set | along_x, 1, 0);
    in_plane | beside(set | in_plane, 2, 0)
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

/// Those of a block's `voxels` that are neither in a set nor among its members' 26 neighbours.
/// `own` is the set's part in this block, and `other` is asked only for blocks that can matter.
#[inline(always)]
pub(crate) fn apart(
    block: BlockIndex,
    voxels: BlockMask,
    own: BlockMask,
    other: impl FnMut(BlockIndex) -> BlockMask,
) -> BlockMask {
    let left = voxels & !(own | round(own));
    if left.is_empty() {
        return left;
    }
    let [below, level, above] = gather(block, touched(left), 1, other);
    left & !(level | beside(level, 2, 0) | beside(below, 2, -1) | beside(above, 2, 1))
}

/// The same, for the six neighbours that share a face.
#[inline(always)]
pub(crate) fn apart_by_faces(
    block: BlockIndex,
    voxels: BlockMask,
    own: BlockMask,
    other: impl FnMut(BlockIndex) -> BlockMask,
) -> BlockMask {
    const FACES: u32 = 1 << 4 | 1 << 10 | 1 << 12 | 1 << 14 | 1 << 16 | 1 << 22;
    let left = voxels & !(own | beside(own, 0, 0) | beside(own, 1, 0) | beside(own, 2, 0));
    if left.is_empty() {
        return left;
    }
    let [below, level, above] = gather(block, touched(left) & FACES, 0, other);
    left & !(level | beside(below, 2, -1) | beside(above, 2, 1))
}

/// A bit for each of the 27 blocks round one, along x first, that a voxel of the set touches.
#[inline(always)]
fn touched(set: BlockMask) -> u32 {
    let (planes, mut bits) = (set.planes(), 0);
    let flat = planes.iter().fold(0, |all, plane| all | plane);
    for (z, plane) in [planes[0], flat, planes[7]].into_iter().enumerate() {
        for (y, rows) in [plane & 0xff, plane, plane >> 56].into_iter().enumerate() {
            for (x, part) in [rows & FIRST_COLUMN, rows, rows & LAST_COLUMN].into_iter().enumerate()
            {
                bits |= u32::from(part != 0) << (x + 3 * y + 9 * z);
            }
        }
    }
    bits & !(1 << 13)
}

/// For the blocks below, level with and above this one: the members of the sets of those that are
/// `wanted`, moved one voxel along x and y towards it. Along an axis in which a block is in line
/// with this one, they spread by `reach` voxels, 0 or 1. Shifts from tables stand in for branches.
#[inline(always)]
fn gather(
    block: BlockIndex,
    mut wanted: u32,
    reach: u64,
    mut other: impl FnMut(BlockIndex) -> BlockMask,
) -> [BlockMask; 3] {
    let (all, spreads) = (u64::MAX, reach.wrapping_neg());
    // The voxels that stay, that go up and that go down, and by how many bits.
    let along_x = [
        [0, 0, LAST_COLUMN, 7],
        [all, !LAST_COLUMN & spreads, !FIRST_COLUMN & spreads, 1],
        [0, FIRST_COLUMN, 0, 7],
    ];
    let along_y = [[0, 0, all, 56], [all, spreads, spreads, 8], [0, all, 0, 56]];
    let mut layers = [BlockMask::EMPTY; 3];
    while wanted != 0 {
        let number = wanted.trailing_zeros() as usize;
        wanted &= wanted - 1;
        let (x, y, z) = (number % 3, number / 3 % 3, number / 9 % 3);
        let at = |from: i32, step: usize| from.wrapping_add(step as i32 - 1);
        let mut set = other(BlockIndex::new(at(block.x, x), at(block.y, y), at(block.z, z)));
        for [stay, up, down, by] in [along_x[x], along_y[y]] {
            for it in set.planes_mut() {
                *it = *it & stay | (*it & up) << by | (*it & down) >> by;
            }
        }
        layers[z] |= set;
    }
    layers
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
