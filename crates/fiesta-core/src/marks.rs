//! What one frame saw.

use crate::{BlockIndex, BlockMask, BlockTable, VoxelBox, prefetch};

/// The voxels of one block that a frame's rays touched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BlockMarks {
    /// Which block.
    pub block: BlockIndex,
    /// Voxels in which a ray ended on a surface.
    pub hit: BlockMask,
    /// Voxels that a ray went through. Some may be in `hit` too.
    pub passed: BlockMask,
}

/// The voxels that one frame hit and passed, block by block, in no particular order.
#[derive(Clone, Debug, Default)]
pub struct Marks {
    blocks: Vec<BlockMarks>,
    positions: BlockTable,
}

impl Marks {
    /// No marks.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a block. Add each at most once: a repeat would count as a second sighting.
    #[inline]
    pub fn push(&mut self, block: BlockIndex, hit: BlockMask, passed: BlockMask) {
        self.positions.get_or_insert(block, self.blocks.len());
        self.blocks.push(BlockMarks { block, hit, passed });
    }

    /// A block's marks, which are added empty if it had none. It is hidden because only the caster
    /// needs it, and because the caller must leave the `block` field alone.
    #[doc(hidden)]
    #[inline(always)]
    pub fn entry(&mut self, block: BlockIndex) -> &mut BlockMarks {
        let position = self.positions.get_or_insert(block, self.blocks.len());
        if position == self.blocks.len() {
            self.blocks.push(BlockMarks { block, hit: BlockMask::EMPTY, passed: BlockMask::EMPTY });
        }
        &mut self.blocks[position]
    }

    /// Adds voxels to a block, which may have some already.
    #[inline(always)]
    pub fn merge(&mut self, block: BlockIndex, hit: BlockMask, passed: BlockMask) {
        let position = self.positions.get_or_insert(block, self.blocks.len());
        if let Some(marks) = self.blocks.get_mut(position) {
            (marks.hit, marks.passed) = (marks.hit | hit, marks.passed | passed);
        } else {
            self.blocks.push(BlockMarks { block, hit, passed });
            // A lidar's marks outgrow the cache.
            self.blocks.spare_capacity_mut().get(16).inspect(|later| prefetch(*later, 0));
        }
    }

    /// The marked blocks.
    pub fn blocks(&self) -> &[BlockMarks] {
        &self.blocks
    }

    /// A block's marks, if it has any.
    #[inline(always)]
    pub fn get(&self, block: BlockIndex) -> Option<&BlockMarks> {
        self.positions.get(block).map(|at| &self.blocks[at])
    }

    /// Each block's first place in [`blocks`](Self::blocks).
    pub fn positions(&self) -> &BlockTable {
        &self.positions
    }

    /// How many of a box's voxels were hit.
    pub fn hits_in(&self, area: &VoxelBox) -> usize {
        let mut count = 0;
        self.any_in(area, |marks| {
            count += if marks.hit.is_empty() {
                0
            } else {
                (marks.hit & area.mask_in(marks.block)).count()
            };
            false
        });
        count
    }

    /// Whether any of a box's voxels was hit.
    pub fn any_hit_in(&self, area: &VoxelBox) -> bool {
        self.any_in(area, |marks| {
            !marks.hit.is_empty() && !(marks.hit & area.mask_in(marks.block)).is_empty()
        })
    }

    /// Whether a ray passed any of a box's voxels.
    pub fn any_passed_in(&self, area: &VoxelBox) -> bool {
        self.any_in(area, |marks| !(marks.passed & area.mask_in(marks.block)).is_empty())
    }

    /// Plain loops, which for a box of a block or two are far quicker than an iterator of blocks.
    #[inline(always)]
    fn any_in(&self, area: &VoxelBox, mut test: impl FnMut(&BlockMarks) -> bool) -> bool {
        let (first, last) = (area.min().block(), area.max().block());
        for z in first.z..last.z + 1 {
            for y in first.y..last.y + 1 {
                for x in first.x..last.x + 1 {
                    if self.get(BlockIndex::new(x, y, z)).is_some_and(&mut test) {
                        return true;
                    }
                }
            }
        }
        false
    }

    /// Removes all marks, and keeps the memory.
    pub fn clear(&mut self) {
        self.blocks.clear();
        self.positions.clear();
    }
}
