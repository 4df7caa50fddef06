//! Trilinear interpolation between voxel centres.

use crate::{Lattice, Point3, Sample, State, Vector3, VoxelIndex};

/// The cube of eight voxel centres round a point. It is hidden because it is only the arithmetic
/// that both engines must share to give the same bits, and changes with their tuning.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Cell {
    /// The corner with the lowest coordinates.
    pub lowest: VoxelIndex,
    /// How far the point is across the cube, from 0 to 1.
    pub fraction: [f32; 3],
    /// Which corner's voxel holds the point.
    pub holder: usize,
}

impl Cell {
    /// Coordinates in voxels are clamped to this, which is far outside any map.
    pub const REACH: f64 = (1 << 30) as f64;

    /// `None` if the point is not finite.
    #[inline(always)]
    pub fn around(lattice: Lattice, point: &Point3<f64>) -> Option<Self> {
        let [x, y, z] = [
            Self::along(lattice, point.x),
            Self::along(lattice, point.y),
            Self::along(lattice, point.z),
        ];
        Self::is_finite(point).then_some(Self {
            lowest: VoxelIndex::new(x.0, y.0, z.0),
            fraction: [x.1, y.1, z.1],
            holder: (x.2 | y.2 << 1 | z.2 << 2) as usize,
        })
    }

    /// Whether the point has a cell.
    #[inline(always)]
    pub fn is_finite(point: &Point3<f64>) -> bool {
        point.x.is_finite() & point.y.is_finite() & point.z.is_finite()
    }

    /// On one axis: the lower voxel, the fraction, and 1 if the upper voxel holds the point. NaN
    /// counts as far away.
    #[inline(always)]
    pub fn along(lattice: Lattice, metres: f64) -> (i32, f32, u32) {
        /// Adding this leaves a whole number in the low bits, without the checks of a cast.
        const TO_BITS: f64 = (3u64 << 51) as f64;
        let scaled = metres / lattice.voxel_size();
        let scaled = if scaled < Self::REACH { scaled } else { Self::REACH };
        let scaled = if scaled > -Self::REACH { scaled } else { -Self::REACH };
        let low = (scaled - 0.5).floor();
        (
            (low + TO_BITS).to_bits() as i32,
            (scaled - 0.5 - low) as f32,
            u32::from(scaled >= low + 1.0),
        )
    }

    /// The corner whose offset along x, y and z is bit 0, 1 and 2 of `number`.
    #[inline(always)]
    pub fn corner(&self, number: usize) -> VoxelIndex {
        let (VoxelIndex { x, y, z }, number) = (self.lowest, number as i32);
        VoxelIndex::new(x + (number & 1), y + (number >> 1 & 1), z + (number >> 2 & 1))
    }

    /// The sample, from the distances at the corners.
    #[inline(always)]
    pub fn interpolate(&self, lattice: Lattice, corners: [f32; 8], state: State) -> Sample {
        let [distance, x, y, z] = self.blend(lattice, corners);
        Sample::new(distance.into(), Vector3::new(x.into(), y.into(), z.into()), state)
    }

    /// The distance and the gradient's three parts.
    #[inline(always)]
    pub fn blend(&self, lattice: Lattice, [a, b, c, d, e, f, g, h]: [f32; 8]) -> [f32; 4] {
        let ([u, v, w], per_metre) = (self.fraction, (1.0 / lattice.voxel_size()) as f32);
        let mix = |from: f32, to: f32, share: f32| from + share * (to - from);
        let along_z = mix(mix(e - a, g - c, v), mix(f - b, h - d, v), u);
        let (a, b, c, d) = (mix(a, e, w), mix(b, f, w), mix(c, g, w), mix(d, h, w));
        let (left, right, along_y) = (mix(a, c, v), mix(b, d, v), mix(c - a, d - b, u));
        [mix(left, right, u), (right - left) * per_metre, along_y * per_metre, along_z * per_metre]
    }
}
