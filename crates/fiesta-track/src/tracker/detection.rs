//! A group of voxels, and its shape.

use fiesta_core::{Lattice, Point3, Vector3, VoxelBox, VoxelIndex, VoxelSet};

/// A group that is not empty.
#[derive(Clone, Debug)]
pub(crate) struct Detection {
    pub voxels: VoxelSet,
    pub bounds: VoxelBox,
    pub shape: Shape,
    /// Whether enough of it shows motion to start an object.
    pub has_signs: bool,
}

/// In metres.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub centroid: Point3<f64>,
    /// Half the edges of an even box with the same spread.
    pub spread: Vector3<f64>,
    /// The centre and the edges of the box round it.
    pub centre: Point3<f64>,
    pub size: Vector3<f64>,
}

impl Shape {
    /// Whether the two are of about one size.
    pub fn is_like(&self, other: &Self) -> bool {
        let (own, other) = (self.size.norm(), other.size.norm());
        own.max(other) <= 2.0 * own.min(other)
    }
}

impl Detection {
    pub fn new(lattice: Lattice, voxels: VoxelSet, has_signs: bool) -> Option<Self> {
        let (bounds, edge) = (voxels.bounds()?, lattice.voxel_size());
        // Whole numbers from the corner, so that neither order nor distance costs precision.
        let (corner, mut count) = (bounds.min().to_array().map(|at| -at), 0.0);
        let (mut sum, mut squares) = (Vector3::<i64>::zeros(), Vector3::<i64>::zeros());
        for voxel in voxels.voxels() {
            let at = Vector3::from(voxel.offset(corner).to_array().map(i64::from));
            (count, sum, squares) = (count + 1.0, sum + at, squares + at.component_mul(&at));
        }
        let mean = sum.cast::<f64>() / count;
        let variance = squares.cast::<f64>() / count - mean.component_mul(&mean);
        let size = Vector3::from(bounds.shape()).cast::<f64>() * edge;
        let shape = Shape {
            centroid: lattice.centre(bounds.min()) + mean * edge,
            spread: variance.map(|it| (3.0 * it.max(0.0)).sqrt() * edge),
            centre: lattice.corner(bounds.min()) + size / 2.0,
            size,
        };
        Some(Self { voxels, bounds, shape, has_signs })
    }

    /// At most so many of its voxels, spread evenly through it.
    pub fn sample(&self, most: usize) -> Vec<VoxelIndex> {
        self.voxels.voxels().step_by(self.voxels.count().div_ceil(most)).collect()
    }
}
