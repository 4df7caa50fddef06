//! A field that shows its unknown voxels as obstacles.

use crate::Point;
use fiesta_core::{
    BlockIndex, BlockMask, BlockStates, ClosestObstacle, DistanceField, Lattice, Sample, Track,
    UnknownSpace, Voxel, VoxelIndex,
};

/// Changes what is an obstacle for all that reads occupancy. The distances stay those of the field
/// within, which is why only the optimiser's gentle push may rely on them.
pub(crate) struct Wary<'a>(pub &'a dyn DistanceField);

impl DistanceField for Wary<'_> {
    fn unknown_space(&self) -> UnknownSpace {
        UnknownSpace::Obstacle
    }

    fn lattice(&self) -> Lattice {
        self.0.lattice()
    }

    fn max_distance(&self) -> f64 {
        self.0.max_distance()
    }

    fn blocks(&self) -> Vec<BlockIndex> {
        self.0.blocks()
    }

    fn block_states(&self, block: BlockIndex) -> BlockStates {
        self.0.block_states(block)
    }

    fn voxel(&self, voxel: VoxelIndex) -> Voxel {
        self.0.voxel(voxel)
    }

    fn closest_obstacle(&self, point: &Point) -> Option<ClosestObstacle> {
        self.0.closest_obstacle(point)
    }

    fn sightings(&self, block: BlockIndex) -> BlockMask {
        self.0.sightings(block)
    }

    fn tracks(&self) -> &[Track] {
        self.0.tracks()
    }

    fn sample_batch(&self, points: &[Point], samples: &mut Vec<Option<Sample>>) {
        self.0.sample_batch(points, samples);
    }
}
