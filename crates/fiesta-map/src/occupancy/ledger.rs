//! What ties a map's obstacles to the frames that it keeps.

use crate::{BlockIndex, BlockMask, VoxelSet};
use fiesta_core::{ChangeSet, Marks};
use hashbrown::HashMap;

#[derive(Clone, Debug, Default)]
pub(crate) struct Ledger {
    /// Obstacles that a kept frame has hit.
    pub covered: HashMap<BlockIndex, BlockMask>,
    /// For each block, the number of the newest kept frame when it last lost an obstacle.
    pub cleared: HashMap<BlockIndex, u64>,
}

impl Ledger {
    /// The obstacles that a frame hits, and that are neither covered nor beside one that is.
    pub fn news(&self, marks: &Marks, obstacles: impl Fn(BlockIndex) -> BlockMask) -> VoxelSet {
        let hit = marks.blocks().iter().filter(|marks| !marks.hit.is_empty());
        let uncovered = hit.map(|marks| {
            let covered = self.covered.get(&marks.block).map(|it| *it | it.surroundings());
            (marks.block, marks.hit & !covered.unwrap_or_default())
        });
        uncovered
            .filter(|it| !it.1.is_empty())
            .map(|(block, it)| (block, it & obstacles(block)))
            .collect()
    }

    pub fn cover(&mut self, block: BlockIndex, voxels: BlockMask) {
        if !voxels.is_empty() {
            *self.covered.entry(block).or_default() |= voxels;
        }
    }

    /// Takes in one frame's changes.
    pub fn note(&mut self, changes: &ChangeSet, number: u64) {
        for (block, change) in changes.blocks().filter(|it| !it.1.deleted.is_empty()) {
            self.uncover(block, change.deleted);
            self.cleared.insert(block, number);
        }
    }

    /// For voxels that are set or forgotten, which no correction is to undo.
    pub fn forget(&mut self, block: BlockIndex, voxels: BlockMask) {
        self.uncover(block, voxels);
        self.cleared.remove(&block);
    }

    fn uncover(&mut self, block: BlockIndex, voxels: BlockMask) {
        if let Some(covered) = self.covered.get_mut(&block) {
            *covered &= !voxels;
            if covered.is_empty() {
                self.covered.remove(&block);
            }
        }
    }

    pub fn memory_bytes(&self) -> usize {
        2 * (self.covered.len() * size_of::<(BlockIndex, BlockMask)>()
            + self.cleared.len() * size_of::<(BlockIndex, u64)>())
    }
}
