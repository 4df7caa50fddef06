//! How a frame was taken.

use fiesta_core::nalgebra::UnitQuaternion;
use fiesta_core::{Eye, Frame, Lattice, VoxelIndex};

/// What the rule needs to know of a frame beside its marks.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sight {
    pub eye: Eye,
    pub rotation: UnitQuaternion<f64>,
    pub sensor: usize,
    /// The maximum, in voxels.
    pub range: f64,
    pub seconds: f64,
}

impl Sight {
    pub fn new(lattice: Lattice, frame: &Frame<'_>, max_range: f64, seconds: f64) -> Self {
        let pose = frame.world_from_sensor();
        Self {
            eye: Eye::new(lattice, &pose.translation.vector.into()),
            rotation: pose.rotation,
            sensor: frame.sensor(),
            range: max_range / lattice.voxel_size(),
            seconds,
        }
    }

    /// From the sensor to a voxel's centre.
    pub fn voxels_to(&self, voxel: VoxelIndex) -> f64 {
        self.eye.sight(voxel).iter().map(|along| along * along).sum::<f64>().sqrt()
    }
}
