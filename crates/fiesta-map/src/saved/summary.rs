//! What `fiesta info` says of a map, kept in its file.

use crate::{BlockIndex, BlockStates, VoxelBox};

pub(crate) const SUMMARY: [u8; 4] = *b"sums";
/// Fewer blocks than this are counted in no time.
pub(crate) const WORTH_A_SUMMARY: usize = 10_000;

/// The size of a map, with its sightings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// Free or occupied.
    pub observed_voxels: u64,
    /// Of those, the occupied ones.
    pub occupied_voxels: u64,
    /// The smallest box round the observed voxels, if there are any.
    pub bounds: Option<VoxelBox>,
}

type Stored = (u64, u64, Option<[[i32; 3]; 2]>);

impl Summary {
    pub(crate) fn of(blocks: impl Iterator<Item = (BlockIndex, BlockStates)>) -> Self {
        blocks.fold(Self::default(), |all, (block, states)| Self {
            observed_voxels: all.observed_voxels + states.observed().count() as u64,
            occupied_voxels: all.occupied_voxels + states.occupied().count() as u64,
            bounds: all
                .bounds
                .into_iter()
                .chain(states.observed().bounds(block))
                .reduce(|a, b| a.union(&b)),
        })
    }

    pub(crate) fn stored(&self) -> Stored {
        let corners = self.bounds.map(|it| [it.min().to_array(), it.max().to_array()]);
        (self.observed_voxels, self.occupied_voxels, corners)
    }

    pub(super) fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (observed_voxels, occupied_voxels, corners): Stored =
            postcard::from_bytes(bytes).ok()?;
        let bounds = corners.map(|[low, high]| VoxelBox::new(low.into(), high.into()));
        let is_sound = bounds.is_none_or(|it| it.intersection(&VoxelBox::ADDRESSABLE) == bounds);
        is_sound.then_some(Self { observed_voxels, occupied_voxels, bounds })
    }
}
