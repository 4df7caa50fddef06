//! The foreground masks, apart from the tiles so that every thread can read them during an update.

use super::slots::{ARC_BYTES, slots};
use fiesta_core::{BlockIndex, BlockMask};

/// Some voxels of one block, with their bounding box within it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sites {
    pub mask: BlockMask,
    pub low: [u8; 3],
    pub high: [u8; 3],
}

impl Sites {
    /// `None` if the mask is empty.
    #[inline(always)]
    pub fn new(mask: BlockMask) -> Option<Self> {
        let bounds = mask.bounds(BlockIndex::default())?;
        let [low, high] =
            [bounds.min(), bounds.max()].map(|corner| corner.to_array().map(|at| at as u8));
        Some(Self { mask, low, high })
    }
}

/// The foreground of 4³ blocks.
#[derive(Default)]
pub(super) struct SiteChunk {
    pub present: u64,
    /// One for each set bit of `present`, in order.
    sites: Vec<Sites>,
}

impl SiteChunk {
    #[inline(always)]
    fn rank(&self, slot: usize) -> usize {
        (self.present & ((1 << slot) - 1)).count_ones() as usize
    }

    #[inline(always)]
    pub fn get(&self, slot: usize) -> Option<&Sites> {
        (self.present >> slot & 1 != 0).then(|| &self.sites[self.rank(slot)])
    }

    /// A copy in which some slots have new masks.
    #[inline(always)]
    pub fn with(&self, masks: &[(usize, BlockMask)]) -> Self {
        let (mut new, mut present) = ([None; 64], self.present);
        for (slot, mask) in masks {
            new[*slot] = Some(mask);
            present = present & !(1 << slot) | u64::from(!mask.is_empty()) << slot;
        }
        let mut sites = Vec::with_capacity(present.count_ones() as usize);
        for slot in slots(present) {
            match new[slot] {
                Some(mask) => sites.extend(Sites::new(*mask)),
                None => sites.extend(self.get(slot)),
            }
        }
        Self { present, sites }
    }

    pub fn memory_bytes(&self) -> usize {
        size_of::<Self>() + ARC_BYTES + size_of_val(&self.sites[..])
    }
}
