//! Whether an object has really moved.

use super::SAMPLE;
use crate::Scan;
use crate::blob::{Blob, sample};
use fiesta_core::{Vector3, VoxelIndex};
use serde::{Deserialize, Serialize};

/// A step is at least this many metres, and a voxel.
const STEP: f64 = 0.1;

/// Where an object was after its last step.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Stance {
    pub seconds: f64,
    pub centroid: [f64; 3],
    pub half_extents: [f64; 3],
    pub voxels: Vec<[i32; 3]>,
    pub step: [f64; 3],
    /// Where the sensor was, in voxels. It is saved apart, through [`Tracker::eyes`](crate::Tracker::eyes).
    #[serde(skip)]
    pub eye: Option<[f64; 3]>,
}

impl Stance {
    pub fn new(scan: &Scan<'_>, blob: &Blob, step: Vector3<f64>) -> Self {
        Self {
            seconds: scan.seconds,
            centroid: blob.centroid.into(),
            half_extents: blob.half_extents().into(),
            voxels: sample(&blob.voxels, SAMPLE).into_iter().map(VoxelIndex::to_array).collect(),
            step: step.into(),
            eye: Some(scan.eye.position()),
        }
    }

    /// The step that it has taken since, if any. A centroid also shifts when more or less of a
    /// still thing is in view, so the old place must be seen empty, or be behind the new one.
    pub fn step_to(&self, scan: &Scan<'_>, blob: &Blob) -> Option<Vector3<f64>> {
        let step = blob.sideways(blob.centroid - Vector3::from(self.centroid), scan);
        // The longer a thing is along a shift, the less that says.
        let length = 2.0 * blob.half_extents().dot(&step.try_normalize(1e-9)?.abs());
        if step.norm() - self.parallax(scan, step, length)
            < (STEP / scan.lattice.voxel_size()).max(1.0).max(0.2 * length)
            || blob.may_be_ground(scan)
        {
            return None;
        }
        let slices = step.amax().min(32.0) as i32 + 2;
        let is_gone = |voxel: VoxelIndex| {
            let is_hidden =
                || (1..=slices).any(|by| blob.voxels.contains(scan.eye.past(voxel, -by)));
            scan.sees_through(voxel) || !scan.is_hit(voxel) && is_hidden()
        };
        let gone = self.voxels.iter().filter(|&&voxel| is_gone(voxel.into())).count();
        (gone as f64 >= 0.4 * self.voxels.len() as f64).then_some(step)
    }

    /// How much of a shift going round a still thing explains: its near side, which is this long,
    /// turns with the sensor.
    fn parallax(&self, scan: &Scan<'_>, shift: Vector3<f64>, length: f64) -> f64 {
        let towards =
            |eye: [f64; 3]| (Vector3::from(eye) - Vector3::from(self.centroid)).try_normalize(1e-9);
        let turn = towards(scan.eye.position()).zip(self.eye.and_then(towards));
        turn.map_or(0.0, |(now, then)| length * (now - then).dot(&shift.normalize()).max(0.0))
    }

    pub fn has_the_shape_of(&self, blob: &Blob) -> bool {
        let (before, now) = (Vector3::from(self.half_extents).norm(), blob.half_extents().norm());
        before.max(now) <= 1.5 * before.min(now) + 1.0
    }
}
