//! A map with tracks of a test's choosing.

use fiesta_core::{
    BlockIndex, BlockStates, ClosestObstacle, DistanceField, Lattice, Point3, Track, UnknownSpace,
    Vector3, Voxel, VoxelIndex,
};
use fiesta_map::Field;

pub struct Tracked<'a>(pub &'a Field, pub Vec<Track>);

/// Someone 0.5 m wide, whose middle is at the height 0.
pub fn walker([x, y]: [f64; 2], [vx, vy]: [f64; 2], sigma: f64) -> Track {
    let size = Vector3::new(0.5, 0.5, 1.8);
    let mut track = Track::new(1, Point3::new(x, y, 0.0), size, Vector3::new(vx, vy, 0.0));
    track.velocity_sigma = sigma;
    track
}

/// From a point to a track's box, so many seconds on.
pub fn gap(track: &Track, point: &Point3<f64>, seconds: f64) -> f64 {
    let centre = track.position + track.velocity * seconds;
    (point.sup(&(centre - track.size / 2.0)).inf(&(centre + track.size / 2.0)) - point).norm()
}

impl DistanceField for Tracked<'_> {
    fn tracks(&self) -> &[Track] {
        &self.1
    }

    fn lattice(&self) -> Lattice {
        self.0.lattice()
    }

    fn max_distance(&self) -> f64 {
        self.0.max_distance()
    }

    fn unknown_space(&self) -> UnknownSpace {
        self.0.unknown_space()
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

    fn closest_obstacle(&self, point: &Point3<f64>) -> Option<ClosestObstacle> {
        self.0.closest_obstacle(point)
    }
}
