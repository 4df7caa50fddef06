//! Where an update keeps the distances current.

use super::slots::chunk_box;
use fiesta_core::{BlockIndex, VoxelIndex};

#[derive(Clone, Copy, Debug, Default)]
pub(super) enum Horizon {
    #[default]
    Everywhere,
    /// Within so many voxels of one.
    Round(VoxelIndex, f64),
}

impl Horizon {
    /// Whether any voxel of the chunk is within it.
    pub fn holds(&self, chunk: BlockIndex) -> bool {
        let Self::Round(centre, voxels) = *self else { return true };
        let (min, max) = (chunk_box(chunk).min(), chunk_box(chunk).max());
        let nearest = VoxelIndex::new(
            centre.x.clamp(min.x, max.x),
            centre.y.clamp(min.y, max.y),
            centre.z.clamp(min.z, max.z),
        );
        (nearest.squared_distance(centre) as f64).sqrt() <= voxels
    }
}
