//! Log-odds stored in blocks of the index's size, and presented in blocks of 8³.

use crate::UNKNOWN;
use crate::fuse::LogOdds;
use fiesta_core::{
    BLOCK_VOXELS, BlockIndex, BlockMask, BlockSize, BlockStore, Handle, SpatialIndex, VoxelIndex,
};

/// A stored block always has an observed voxel.
#[derive(Clone, Debug)]
pub(crate) struct Cells<I> {
    store: BlockStore<Box<[i8]>, I>,
}

impl<I: SpatialIndex> Cells<I> {
    pub fn new(index: I) -> Self {
        Self { store: BlockStore::new(index) }
    }

    #[inline]
    pub fn index(&self) -> &I {
        self.store.index()
    }

    #[inline]
    fn size(&self) -> BlockSize {
        self.index().block_size()
    }

    #[inline]
    pub fn value(&self, voxel: VoxelIndex) -> i8 {
        let (block, place) = self.size().locate(voxel);
        self.store.get(block).map_or(UNKNOWN, |values| values[place])
    }

    pub fn read(&self, block: BlockIndex) -> LogOdds {
        if let Some(values) = self.view(block) {
            return *values;
        }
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

    /// The block's handle, where the index stores it as 8³ and has it already.
    #[inline]
    pub fn handle(&self, block: BlockIndex) -> Option<Handle> {
        if self.size() == BlockSize::default() { self.index().get(block) } else { None }
    }

    #[inline]
    pub fn resolve(&mut self, handle: Handle) -> Option<&mut LogOdds> {
        self.store.resolve_mut(handle)?.first_chunk_mut()
    }

    /// The block's values without a copy; `None` if the index does not store it as 8³.
    #[inline]
    pub fn view(&self, block: BlockIndex) -> Option<&LogOdds> {
        if self.size() != BlockSize::default() {
            return None;
        }
        self.store.get(block).map_or(Some(&[UNKNOWN; BLOCK_VOXELS]), |values| values.first_chunk())
    }

    /// Stores the values of `voxels`, which must be within the index's bounds.
    pub fn write(&mut self, block: BlockIndex, voxels: &BlockMask, values: &LogOdds) {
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

    /// For a block that is new, or that the index does not store as 8³: lets `change` work on a
    /// copy, and stores the values of `voxels`, which must be within the index's bounds.
    #[inline]
    pub fn change_copy(
        &mut self,
        block: BlockIndex,
        voxels: &BlockMask,
        change: impl FnOnce(&mut LogOdds),
    ) {
        let mut values = self.read(block);
        change(&mut values);
        if self.size() != BlockSize::default() {
            self.write(block, voxels, &values);
        } else if values != [UNKNOWN; BLOCK_VOXELS] {
            self.store.allocate(block, || values[..].into());
        }
    }

    /// The 8³ blocks with an observed voxel, ascending.
    pub fn blocks(&self) -> Vec<BlockIndex> {
        let size = self.size();
        let mut blocks = Vec::new();
        for (key, values) in self.store.iter() {
            if size <= BlockSize::default() {
                blocks.push(size.voxel(key, 0).block());
            } else {
                let observed = (0..values.len()).filter(|&place| values[place] != UNKNOWN);
                let inside: std::collections::BTreeSet<_> =
                    observed.map(|place| size.voxel(key, place).block()).collect();
                blocks.extend(inside);
            }
        }
        blocks.sort_unstable();
        blocks.dedup();
        blocks
    }

    pub fn allocated_voxels(&self) -> usize {
        self.store.len() * self.size().volume()
    }

    pub fn memory_bytes(&self) -> usize {
        self.store.memory_bytes() + self.allocated_voxels()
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
