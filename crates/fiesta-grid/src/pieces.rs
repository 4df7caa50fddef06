//! Log-odds stored behind an index whose blocks are not 8³, and presented in blocks of 8³.

use crate::UNKNOWN;
use crate::cells::{Elsewhere, LogOdds};
use fiesta_core::{
    BLOCK_VOXELS, BlockIndex, BlockMask, BlockSize, BlockStore, SpatialIndex, VoxelIndex,
};

/// A stored block always has an observed voxel.
#[derive(Clone, Debug)]
pub(crate) struct Pieces<I> {
    store: BlockStore<Box<[i8]>, I>,
}

impl<I: SpatialIndex> Pieces<I> {
    pub fn new(index: I) -> Self {
        Self { store: BlockStore::new(index) }
    }

    fn size(&self) -> BlockSize {
        self.store.index().block_size()
    }

    pub fn are_used(&self) -> bool {
        self.size() != BlockSize::default()
    }

    pub fn value(&self, voxel: VoxelIndex) -> i8 {
        let (block, place) = self.size().locate(voxel);
        self.store.get(block).map_or(UNKNOWN, |values| values[place])
    }

    pub fn allocated_voxels(&self) -> usize {
        self.store.len() * self.size().volume()
    }

    pub fn memory_bytes(&self) -> usize {
        self.store.memory_bytes() + self.allocated_voxels()
    }
}

impl<I: SpatialIndex> Elsewhere for Pieces<I> {
    fn read(&self, block: BlockIndex) -> LogOdds {
        let (size, mut values) = (self.size(), [UNKNOWN; BLOCK_VOXELS]);
        for (key, corner, side) in pieces(size, block) {
            let Some(stored) = self.store.get(key) else { continue };
            for row in rows(corner, side) {
                values[row.place()..][..side]
                    .copy_from_slice(&stored[size.locate(row).1..][..side]);
            }
        }
        values
    }

    fn write(&mut self, block: BlockIndex, voxels: &BlockMask, values: &LogOdds) {
        let size = self.size();
        for (key, corner, side) in pieces(size, block) {
            let chosen = |row: VoxelIndex| {
                let place = row.place();
                (voxels.planes()[place >> 6] >> (place & 63)) & ((1 << side) - 1)
            };
            if rows(corner, side).all(|row| chosen(row) == 0) {
                continue;
            }
            let blank = || vec![UNKNOWN; size.volume()].into_boxed_slice();
            let Some(stored) = self.store.get_or_insert_with(key, blank) else { continue };
            for row in rows(corner, side) {
                let (chosen, from) = (chosen(row), &values[row.place()..][..side]);
                for (x, into) in stored[size.locate(row).1..][..side].iter_mut().enumerate() {
                    *into = if chosen >> x & 1 != 0 { from[x] } else { *into };
                }
            }
            if stored.iter().all(|&value| value == UNKNOWN) {
                self.store.remove(key);
            }
        }
    }
}

/// The cubes that an 8³ block shares with stored blocks: each one's key, lowest voxel and side.
fn pieces(
    size: BlockSize,
    block: BlockIndex,
) -> impl Iterator<Item = (BlockIndex, VoxelIndex, usize)> {
    let side = size.side().min(8) as usize;
    let bits = 3 - side.ilog2();
    (0..1 << (3 * bits)).map(move |number: i32| {
        let along = |axis: u32| (number >> (axis * bits) & ((1 << bits) - 1)) * side as i32;
        let corner = block.origin().offset([0, 1, 2].map(along));
        (size.locate(corner).0, corner, side)
    })
}

/// The first voxel of each row of such a cube.
fn rows(corner: VoxelIndex, side: usize) -> impl Iterator<Item = VoxelIndex> {
    let (shift, mask) = (side.ilog2(), side as i32 - 1);
    (0..(side * side) as i32).map(move |row| corner.offset([0, row & mask, row >> shift]))
}
