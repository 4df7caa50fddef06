//! Any number of voxels.

use crate::{BlockIndex, BlockMask, VoxelBox, VoxelIndex};
use std::collections::BTreeMap;

/// A set of voxels, as a mask for each block that has any. It keeps them in ascending order.
///
/// ```
/// use fiesta_core::{VoxelIndex, VoxelSet};
/// let set: VoxelSet = [VoxelIndex::new(1, 2, 3), VoxelIndex::new(-9, 0, 0)].into_iter().collect();
/// assert!(set.contains(VoxelIndex::new(-9, 0, 0)) && set.count() == 2);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct VoxelSet(BTreeMap<BlockIndex, BlockMask>);

impl VoxelSet {
    /// No voxel.
    pub const fn new() -> Self {
        Self(BTreeMap::new())
    }

    /// Whether it has no voxel.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The number of voxels.
    pub fn count(&self) -> usize {
        self.0.values().map(BlockMask::count).sum()
    }

    /// Its voxels in one block.
    #[inline]
    pub fn mask(&self, block: BlockIndex) -> BlockMask {
        self.0.get(&block).copied().unwrap_or_default()
    }

    /// Whether it has this voxel.
    #[inline]
    pub fn contains(&self, voxel: VoxelIndex) -> bool {
        self.0.get(&voxel.block()).is_some_and(|mask| mask.contains(voxel.place()))
    }

    /// Adds voxels of one block.
    #[inline]
    pub fn add(&mut self, block: BlockIndex, voxels: BlockMask) {
        if !voxels.is_empty() {
            *self.0.entry(block).or_default() |= voxels;
        }
    }

    /// Takes out voxels of one block.
    #[inline]
    pub fn remove(&mut self, block: BlockIndex, voxels: BlockMask) {
        if let Some(mask) = self.0.get_mut(&block) {
            *mask &= !voxels;
            if mask.is_empty() {
                self.0.remove(&block);
            }
        }
    }

    /// Keeps, of each block's voxels, those that `keep` gives.
    pub fn retain(&mut self, mut keep: impl FnMut(BlockIndex, BlockMask) -> BlockMask) {
        self.0.retain(|block, mask| {
            *mask &= keep(*block, *mask);
            !mask.is_empty()
        });
    }

    /// Each block that has a voxel, with its mask.
    pub fn blocks(&self) -> impl ExactSizeIterator<Item = (BlockIndex, BlockMask)> + Clone {
        self.0.iter().map(|(block, mask)| (*block, *mask))
    }

    /// Every voxel.
    pub fn voxels(&self) -> impl Iterator<Item = VoxelIndex> {
        self.blocks().flat_map(|(block, mask)| mask.voxels(block))
    }

    /// The smallest box round it.
    pub fn bounds(&self) -> Option<VoxelBox> {
        self.blocks().filter_map(|(block, mask)| mask.bounds(block)).reduce(|a, b| a.union(&b))
    }
}

impl Extend<(BlockIndex, BlockMask)> for VoxelSet {
    fn extend<T: IntoIterator<Item = (BlockIndex, BlockMask)>>(&mut self, masks: T) {
        masks.into_iter().for_each(|(block, voxels)| self.add(block, voxels));
    }
}

impl FromIterator<(BlockIndex, BlockMask)> for VoxelSet {
    fn from_iter<T: IntoIterator<Item = (BlockIndex, BlockMask)>>(masks: T) -> Self {
        let mut set = Self::new();
        set.extend(masks);
        set
    }
}

impl FromIterator<VoxelIndex> for VoxelSet {
    fn from_iter<T: IntoIterator<Item = VoxelIndex>>(voxels: T) -> Self {
        voxels.into_iter().map(|it| (it.block(), BlockMask::from_iter([it.place()]))).collect()
    }
}

/// As a list of blocks, each three `i32` and its mask's eight `u64`.
#[cfg(feature = "serde")]
impl serde::Serialize for VoxelSet {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(self.blocks().map(|(block, mask)| (block.to_array(), *mask.planes())))
    }
}

#[cfg(feature = "serde")]
impl<'a> serde::Deserialize<'a> for VoxelSet {
    fn deserialize<D: serde::Deserializer<'a>>(from: D) -> Result<Self, D::Error> {
        let stored = Vec::<([i32; 3], [u64; 8])>::deserialize(from)?;
        let [low, high] = [VoxelBox::ADDRESSABLE.min(), VoxelBox::ADDRESSABLE.max()];
        let within = |at: &i32| (low.block().x..=high.block().x).contains(at);
        if !stored.iter().all(|(block, _)| block.iter().all(within)) {
            return Err(serde::de::Error::custom("a block is outside the addressable space"));
        }
        Ok(stored
            .into_iter()
            .map(|(block, it)| (block.into(), BlockMask::from_planes(it)))
            .collect())
    }
}
