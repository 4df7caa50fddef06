//! A set of voxels that is large, and is only ever asked about single blocks.

use fiesta_core::{BlockIndex, BlockMask, VoxelSet};
use hashbrown::HashMap;

/// As a [`VoxelSet`], but in no order, which makes it several times as quick.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
#[serde(from = "VoxelSet", into = "VoxelSet")]
pub(super) struct Table(HashMap<BlockIndex, BlockMask>);

impl Table {
    #[inline]
    pub fn mask(&self, block: BlockIndex) -> BlockMask {
        self.0.get(&block).copied().unwrap_or_default()
    }

    #[inline]
    pub fn add(&mut self, block: BlockIndex, voxels: BlockMask) {
        if !voxels.is_empty() {
            *self.0.entry(block).or_default() |= voxels;
        }
    }

    #[inline]
    pub fn remove(&mut self, block: BlockIndex, voxels: BlockMask) {
        if let Some(mask) = self.0.get_mut(&block) {
            *mask &= !voxels;
            if mask.is_empty() {
                self.0.remove(&block);
            }
        }
    }

    /// It keeps the memory for as many blocks as it had.
    pub fn clear(&mut self) {
        self.shrink();
        self.0.clear();
    }

    pub fn shrink(&mut self) {
        self.0.shrink_to_fit();
    }

    /// That of a table which is half full. The true size depends on the hashes, so it differs
    /// between runs.
    pub fn memory_bytes(&self) -> usize {
        2 * self.0.len() * size_of::<(BlockIndex, BlockMask)>()
    }
}

impl From<VoxelSet> for Table {
    fn from(set: VoxelSet) -> Self {
        Self(set.blocks().collect())
    }
}

impl From<Table> for VoxelSet {
    fn from(table: Table) -> Self {
        table.0.into_iter().collect()
    }
}
