//! What one frame saw.

use crate::{BlockIndex, BlockMask, VoxelBox};
use hashbrown::HashMap;
use std::sync::OnceLock;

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
    /// Made at the first look-up.
    positions: OnceLock<HashMap<BlockIndex, u32>>,
}

impl Marks {
    /// No marks.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a block. Add each at most once: a repeat would count as a second sighting.
    #[inline]
    pub fn push(&mut self, block: BlockIndex, hit: BlockMask, passed: BlockMask) {
        self.blocks.push(BlockMarks { block, hit, passed });
        self.positions.take();
    }

    /// The marked blocks.
    pub fn blocks(&self) -> &[BlockMarks] {
        &self.blocks
    }

    /// A block's marks, if it has any.
    #[inline]
    pub fn get(&self, block: BlockIndex) -> Option<&BlockMarks> {
        let index = || self.blocks.iter().map(|marks| marks.block).zip(0..).collect();
        self.positions.get_or_init(index).get(&block).map(|&at| &self.blocks[at as usize])
    }

    /// How many of a box's voxels were hit.
    pub fn hits_in(&self, area: &VoxelBox) -> usize {
        let marked = area.blocks().filter_map(|block| self.get(block));
        let hit = marked.filter(|marks| !marks.hit.is_empty());
        hit.map(|marks| (marks.hit & area.mask_in(marks.block)).count()).sum()
    }

    /// Whether a ray passed any of a box's voxels.
    pub fn any_passed_in(&self, area: &VoxelBox) -> bool {
        let mut marked = area.blocks().filter_map(|block| self.get(block));
        marked.any(|marks| !(marks.passed & area.mask_in(marks.block)).is_empty())
    }

    /// Removes all marks, and keeps the memory.
    pub fn clear(&mut self) {
        self.blocks.clear();
        self.positions.take();
    }
}
