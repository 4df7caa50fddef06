//! A point in a k-d tree. The benchmarks in xtask compile this file too.

use fiesta_core::VoxelIndex;
use nabo::NotNan;

/// nabo's own point is of `f32`, which does not hold every voxel's index.
#[derive(Clone, Copy, Default)]
pub struct Site(pub [NotNan<f64>; 3]);

impl From<VoxelIndex> for Site {
    fn from(voxel: VoxelIndex) -> Self {
        Self(voxel.to_array().map(NotNan::from))
    }
}

impl nabo::Point<f64> for Site {
    const DIM: u32 = 3;

    fn set(&mut self, axis: u32, value: NotNan<f64>) {
        self.0[axis as usize] = value;
    }

    fn get(&self, axis: u32) -> NotNan<f64> {
        self.0[axis as usize]
    }
}
