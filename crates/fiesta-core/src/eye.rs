//! Lines of sight.

use crate::{Lattice, Point3, VoxelBox, VoxelIndex};

/// The radians between the beams of the sparsest lidars in common use, with a little to spare.
const BEAM_SPACING: f64 = 0.04;

/// A sensor's position among the voxels. It is hidden because it changes with the rule and the tracker.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Eye([f64; 3]);

impl Eye {
    /// From a position in metres.
    pub fn new(lattice: Lattice, position: &Point3<f64>) -> Self {
        Self((position / lattice.voxel_size()).into())
    }

    /// Its position, in voxels.
    #[inline]
    pub fn position(&self) -> [f64; 3] {
        self.0
    }

    /// From the sensor to a voxel's centre, in voxels.
    #[inline]
    pub fn sight(&self, voxel: VoxelIndex) -> [f64; 3] {
        let along = |at: i32, axis: usize| f64::from(at) + 0.5 - self.0[axis];
        [along(voxel.x, 0), along(voxel.y, 1), along(voxel.z, 2)]
    }

    /// The voxel so many slices past this one on its line of sight, or before it if negative.
    #[inline]
    pub fn past(&self, voxel: VoxelIndex, slices: i32) -> VoxelIndex {
        let [x, y, z] = self.sight(voxel);
        let scale = f64::from(slices) / x.abs().max(y.abs()).max(z.abs()).max(1.0);
        let steps = |along: f64| (along * scale + 0.5f64.copysign(along * scale)) as i32;
        voxel.offset([steps(x), steps(y), steps(z)])
    }

    /// The voxels that a ray through this one, or right beside it, reaches two slices farther on.
    #[inline]
    pub fn beyond(&self, voxel: VoxelIndex) -> VoxelBox {
        let past = self.past(voxel, 2);
        VoxelBox::new(past, past).grown(1)
    }

    /// How many voxels apart a sparse lidar's beams can be at this voxel: from 1 to 16.
    #[inline]
    pub fn beam_gap(&self, voxel: VoxelIndex) -> u16 {
        let [x, y, z] = self.sight(voxel);
        (((x * x + y * y + z * z).sqrt() * BEAM_SPACING) as u16).min(15) + 1
    }
}
