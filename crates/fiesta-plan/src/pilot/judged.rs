//! A snapshot as the pilot judges it.

use crate::Point;
use fiesta_core::{
    BlockIndex, BlockMask, BlockStates, ClosestObstacle, DistanceField, Lattice, Sample, Track,
    UnknownSpace, Voxel, VoxelIndex,
};
use hashbrown::HashMap;

/// A field whose occupancy leaves out some voxels, with other tracks. The distances stay
/// those of the field within.
pub(super) struct Judged<'a> {
    pub field: &'a dyn DistanceField,
    pub hidden: HashMap<BlockIndex, BlockMask>,
    pub tracks: Vec<Track>,
}

impl DistanceField for Judged<'_> {
    fn block_states(&self, block: BlockIndex) -> BlockStates {
        let states = self.field.block_states(block);
        let without =
            |hidden: &BlockMask| BlockStates::new(states.observed(), states.occupied() & !*hidden);
        self.hidden.get(&block).map_or(states, without)
    }

    fn lattice(&self) -> Lattice {
        self.field.lattice()
    }

    fn max_distance(&self) -> f64 {
        self.field.max_distance()
    }

    fn unknown_space(&self) -> UnknownSpace {
        self.field.unknown_space()
    }

    fn blocks(&self) -> Vec<BlockIndex> {
        self.field.blocks()
    }

    fn voxel(&self, voxel: VoxelIndex) -> Voxel {
        self.field.voxel(voxel)
    }

    fn closest_obstacle(&self, point: &Point) -> Option<ClosestObstacle> {
        self.field.closest_obstacle(point)
    }

    fn sample_batch(&self, points: &[Point], samples: &mut Vec<Option<Sample>>) {
        self.field.sample_batch(points, samples);
    }

    fn sightings(&self, block: BlockIndex) -> BlockMask {
        self.field.sightings(block) & self.block_states(block).occupied()
    }

    fn tracks(&self) -> &[Track] {
        &self.tracks
    }
}
