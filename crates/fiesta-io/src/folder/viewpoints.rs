//! Scans that have their poses in their own headers, as a PCD file's `VIEWPOINT`.
//!
//! PCL means the points to be in the sensor's frame, but others save them placed in the world, and
//! the file does not say which. Two scans do: they overlap in only one of the two readings.

use super::frames::Frames;
use super::groups::Layout;
use crate::cloud::{CloudFormat, read_cloud, viewpoint};
use fiesta_core::{Isometry3, Point3};
use std::collections::HashSet;

/// The second scan is looked for among so many.
const REACH: usize = 200;

/// A scan whose viewpoint is well away from the first one's, or else the last that differs at all.
pub(super) fn moved(frames: &Frames) -> Option<(usize, [Isometry3<f64>; 2])> {
    if frames.layout != Layout::Scans(CloudFormat::Pcd) {
        return None;
    }
    let pose = |at: usize| viewpoint(&frames.files[at]).ok().flatten();
    let (first, count, mut found) = (pose(0)?, frames.files.len(), None);
    for at in (1..count.min(REACH)).chain([count / 2, count - 1]) {
        let other = pose(at)?;
        let step = first.inv_mul(&other);
        found = if other == first { found } else { Some((at, [first, other])) };
        if step.translation.vector.norm() > 1.0 || step.rotation.angle() > 0.3 {
            break;
        }
    }
    found
}

/// Whether the points are in the world already; `None` if that cannot be told.
pub(super) fn are_placed(
    frames: &Frames,
    (other, poses): (usize, [Isometry3<f64>; 2]),
) -> Option<bool> {
    let clouds = [read_cloud(&frames.files[0]).ok()?, read_cloud(&frames.files[other]).ok()?];
    let overlap = |poses: [Isometry3<f64>; 2]| {
        let [first, second] = [0, 1].map(|at| {
            let points = clouds[at].points().filter(|point| point.iter().sum::<f64>().is_normal());
            let cell = |point| {
                (poses[at] * Point3::from(point)).map(|metres: f64| (metres / 0.25).floor() as i32)
            };
            HashSet::<_>::from_iter(points.map(cell))
        });
        first.intersection(&second).count() as f64
    };
    let (placed, unplaced) = (overlap([Isometry3::identity(); 2]), overlap(poses));
    (placed.max(unplaced) > 1.2 * placed.min(unplaced)).then_some(placed > unplaced)
}
