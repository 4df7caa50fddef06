//! The frame's local coordinates: voxels, counted from the corner of the sensor's block.

use fiesta_core::{BlockIndex, Lattice, Point3};

/// The sensor is placed to 1 / `SUBDIVISIONS` of a voxel.
pub(crate) const SUBDIVISIONS: i32 = 1 << 14;

/// The longest ray, in voxels. End voxels then fit 16 bits, and the walk's terms fit 32.
pub(crate) const MAX_RAY_VOXELS: u16 = 32_000;

/// Where the sensor is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sensor {
    pub block: BlockIndex,
    /// Its voxel within the block.
    pub voxel: [i32; 3],
    /// Its place within the voxel, in subdivisions.
    pub fraction: [i32; 3],
    /// Its place within the block, in voxels, before any rounding to subdivisions.
    pub position: [f32; 3],
}

impl Sensor {
    /// A block of the local coordinates, in the world's. No ray reaches the edge of those.
    #[inline(always)]
    pub fn in_world(&self, BlockIndex { x, y, z }: BlockIndex) -> BlockIndex {
        BlockIndex::new(self.block.x + x, self.block.y + y, self.block.z + z)
    }

    pub fn at(lattice: Lattice, point: &Point3<f64>) -> Option<Self> {
        let index = lattice.voxel_at(point)?;
        let voxel = index.to_array().map(|value| value & 7);
        let within: [f64; 3] = std::array::from_fn(|axis| {
            point[axis] / lattice.voxel_size() - f64::from(index.to_array()[axis])
        });
        let subdivide = |value: f64| (value * f64::from(SUBDIVISIONS)).round() as i32;
        Some(Self {
            block: index.block(),
            voxel,
            fraction: within.map(|value| subdivide(value).min(SUBDIVISIONS - 1)),
            position: std::array::from_fn(|axis| (f64::from(voxel[axis]) + within[axis]) as f32),
        })
    }
}
