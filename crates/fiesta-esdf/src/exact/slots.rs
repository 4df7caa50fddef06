//! Where a block lies in its chunk, and a chunk in its region: each parent has 4³ slots.

use fiesta_core::{BlockIndex, VoxelBox, VoxelIndex};

/// Bytes that an `Arc` adds to what a slot holds.
pub(super) const ARC_BYTES: usize = 2 * size_of::<usize>();

/// The parent of a block or chunk, and its slot there.
#[inline(always)]
pub(super) fn parent(child: BlockIndex) -> (BlockIndex, usize) {
    let BlockIndex { x, y, z } = child;
    (BlockIndex::new(x >> 2, y >> 2, z >> 2), ((x & 3) | (y & 3) << 2 | (z & 3) << 4) as usize)
}

/// The inverse of [`parent`].
#[inline(always)]
pub(super) fn child(parent: BlockIndex, slot: usize) -> BlockIndex {
    let (BlockIndex { x, y, z }, slot) = (parent, slot as i32);
    BlockIndex::new(x << 2 | slot & 3, y << 2 | slot >> 2 & 3, z << 2 | slot >> 4)
}

/// The slots whose bits are set.
#[inline(always)]
pub(super) fn slots(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let slot = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        slot
    })
}

/// The slots of `parent` whose children are from `first` to `last` on every axis.
#[inline(always)]
pub(super) fn slots_between(parent: BlockIndex, first: BlockIndex, last: BlockIndex) -> u64 {
    /// For each axis, the slots whose coordinate is below 0, 1, 2, 3 and 4.
    const BELOW: [[u64; 5]; 3] = [
        [0, 0x1111_1111_1111_1111, 0x3333_3333_3333_3333, 0x7777_7777_7777_7777, u64::MAX],
        [0, 0x000f_000f_000f_000f, 0x00ff_00ff_00ff_00ff, 0x0fff_0fff_0fff_0fff, u64::MAX],
        [0, 0xffff, 0xffff_ffff, 0xffff_ffff_ffff, u64::MAX],
    ];
    let (parent, first, last, mut slots) =
        (parent.to_array(), first.to_array(), last.to_array(), u64::MAX);
    for axis in 0..3 {
        let below = |child: i32| BELOW[axis][(child - parent[axis] * 4).clamp(0, 4) as usize];
        slots &= below(last[axis] + 1) & !below(first[axis]);
    }
    slots
}

#[inline(always)]
pub(super) fn chunk_box(chunk: BlockIndex) -> VoxelBox {
    let origin = child(chunk, 0).origin();
    VoxelBox::new(origin, origin.offset([31; 3]))
}

#[inline(always)]
pub(super) fn chunk_of(voxel: VoxelIndex) -> BlockIndex {
    parent(voxel.block()).0
}
