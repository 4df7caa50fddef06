//! A set of voxels that is large, and is only ever asked about small places.

use crate::layer::Layer;
use fiesta_core::{BlockIndex, BlockMask, VoxelBox, VoxelSet};

/// As a [`VoxelSet`], but in no order, which makes it several times as quick.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
#[serde(from = "VoxelSet", into = "VoxelSet")]
pub(super) struct Table(pub Layer<BlockMask>);

impl Table {
    #[inline(always)]
    pub fn mask(&self, block: BlockIndex) -> BlockMask {
        *self.0.get(block)
    }

    #[inline(always)]
    pub fn add(&mut self, block: BlockIndex, voxels: BlockMask) {
        if !voxels.is_empty() {
            *self.0.entry(block) |= voxels;
        }
    }

    #[inline(always)]
    pub fn remove(&mut self, block: BlockIndex, voxels: BlockMask) {
        if let Some(mask) = self.0.get_mut(block) {
            *mask &= !voxels;
            if mask.is_empty() {
                self.0.remove(block);
            }
        }
    }

    pub fn blocks(&self) -> impl Iterator<Item = (BlockIndex, BlockMask)> {
        self.0.iter().map(|(block, mask)| (block, *mask))
    }

    /// Whether it has at least so many voxels in a box; `least` is 1 or more.
    #[inline(always)]
    pub fn has_in(&self, area: &VoxelBox, least: usize) -> bool {
        let mut count = 0;
        self.0.any_in(
            [area.min().block(), area.max().block()],
            #[inline(always)]
            |block, mask| {
                count += (*mask & area.mask_in(block)).count();
                count >= least
            },
        )
    }
}

impl From<VoxelSet> for Table {
    fn from(set: VoxelSet) -> Self {
        let mut table = Self::default();
        set.blocks().for_each(|(block, voxels)| table.add(block, voxels));
        table
    }
}

impl From<Table> for VoxelSet {
    fn from(table: Table) -> Self {
        table.blocks().collect()
    }
}
