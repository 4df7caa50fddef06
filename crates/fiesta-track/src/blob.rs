//! A group of voxels, and its shape.

use crate::Scan;
use fiesta_core::nalgebra::Matrix3;
use fiesta_core::{Vector3, VoxelBox, VoxelIndex, VoxelSet};

/// In squared voxels: the most that a line's voxels vary across it, when it runs along an edge.
const LINE_VARIANCE: f64 = 0.55;
/// The cosine of the angle from the vertical within which a long thing stands upright.
const UPRIGHT: f64 = 0.8;

/// A group that is not empty. Lengths are in voxels.
#[derive(Clone, Debug)]
pub(crate) struct Blob {
    pub voxels: VoxelSet,
    pub bounds: VoxelBox,
    pub count: usize,
    pub centroid: Vector3<f64>,
    covariance: Matrix3<f64>,
}

impl Blob {
    pub fn new(voxels: VoxelSet) -> Option<Self> {
        let bounds = voxels.bounds()?;
        // Whole numbers from the corner, so that neither order nor distance costs precision.
        let (corner, mut count) = (bounds.min().to_array().map(|at| -at), 0);
        let (mut sum, mut products) = (Vector3::<i64>::zeros(), Matrix3::<i64>::zeros());
        for voxel in voxels.voxels() {
            let VoxelIndex { x, y, z } = voxel.offset(corner);
            let at = Vector3::new(i64::from(x), i64::from(y), i64::from(z));
            (count, sum, products) = (count + 1, sum + at, products + at * at.transpose());
        }
        let mean = sum.cast::<f64>() / count as f64;
        let covariance = products.cast::<f64>() / count as f64 - mean * mean.transpose();
        Some(Self { voxels, bounds, count, centroid: mean + position(bounds.min()), covariance })
    }

    /// The direction in which it is longest, its variance along that, and its variance across.
    fn principal(&self) -> (Vector3<f64>, f64, f64) {
        let mut axis: Vector3<f64> =
            self.covariance.column(self.covariance.diagonal().imax()).into();
        for _ in 0..8 {
            axis = (self.covariance * axis).try_normalize(1e-12).unwrap_or(Vector3::z());
        }
        let along = axis.dot(&(self.covariance * axis));
        (axis, along, self.covariance.trace() - along)
    }

    /// Whether it is wider than a wire or a pole, which rays can miss altogether.
    pub fn is_broad(&self, scan: &Scan<'_>) -> bool {
        let (_, along, across) = self.principal();
        (if scan.is_planar { along } else { across }) > LINE_VARIANCE
    }

    /// Whether it may be a piece of a lidar's ring on the ground, which travels with the sensor: it
    /// is flat, and no ray goes under it.
    pub fn may_be_ground(&self, scan: &Scan<'_>) -> bool {
        let (axis, up) = scan.vertical();
        let lowered =
            |by: u16| shifted(&self.bounds, Vector3::ith(axis, -f64::from(up) * f64::from(by)));
        let under = || lowered(3).union(&lowered(3 + scan.eye.beam_gap(self.bounds.min())));
        !scan.is_planar && self.bounds.shape()[axis] <= 2 && !scan.marks.any_passed_in(&under())
    }

    /// A shift of its centroid, without the part that only shows which stretch of it is in view.
    /// That is the part along a line, along a level sheet, up a thing that stands upright, or out
    /// of a scan's plane.
    pub fn sideways(&self, shift: Vector3<f64>, scan: &Scan<'_>) -> Vector3<f64> {
        let (axis, along, across) = self.principal();
        let without = |axis: Vector3<f64>| shift - axis * shift.dot(&axis);
        if scan.is_planar || along > 1.5 * across && axis.dot(&scan.up).abs() > UPRIGHT {
            without(scan.up)
        } else if along > 2.0
            && scan.up.dot(&(self.covariance * scan.up)) <= LINE_VARIANCE / 2.0
            && across > LINE_VARIANCE
        {
            scan.up * shift.dot(&scan.up)
        } else if across <= LINE_VARIANCE && along > 2.0 {
            without(axis)
        } else {
            shift
        }
    }

    /// Half the edges of an even box with the same spread.
    pub fn half_extents(&self) -> Vector3<f64> {
        self.covariance.diagonal().map(|variance| (3.0 * variance.max(0.0)).sqrt())
    }
}

pub(crate) fn position(voxel: VoxelIndex) -> Vector3<f64> {
    Vector3::new(voxel.x.into(), voxel.y.into(), voxel.z.into())
}

/// At most `most` voxels, spread evenly through the set.
pub(crate) fn sample(voxels: &VoxelSet, most: usize) -> Vec<VoxelIndex> {
    let (step, mut skip, mut sample) = (voxels.count().div_ceil(most).max(1), 0, Vec::new());
    for (block, mask) in voxels.blocks() {
        for (z, mut plane) in mask.planes().iter().copied().enumerate() {
            while plane.count_ones() as usize > skip {
                (0..skip).for_each(|_| plane &= plane - 1);
                sample.push(block.voxel(z << 6 | plane.trailing_zeros() as usize));
                (plane, skip) = (plane & (plane - 1), step - 1);
            }
            skip -= plane.count_ones() as usize;
        }
    }
    sample
}

pub(crate) fn shifted(area: &VoxelBox, by: Vector3<f64>) -> VoxelBox {
    let by = by.map(|along| along.round().clamp(-4096.0, 4096.0) as i32).into();
    VoxelBox::new(area.min().offset(by), area.max().offset(by))
}

/// The fewest steps, diagonal ones too, from one box to the other.
#[inline]
pub(crate) fn steps_between(a: &VoxelBox, b: &VoxelBox) -> i32 {
    let (a_min, a_max) = (a.min().to_array(), a.max().to_array());
    let (b_min, b_max) = (b.min().to_array(), b.max().to_array());
    let apart = |axis: usize| {
        a_min[axis].saturating_sub(b_max[axis]).max(b_min[axis].saturating_sub(a_max[axis]))
    };
    apart(0).max(apart(1)).max(apart(2)).max(0)
}
