//! What one sensor has lately seen, and how well its frames can be expected to agree.

use crate::image::{RangeImage, Width};
use crate::parameters::{
    CLEARING, HISTORY, JITTER_FRAMES, JITTER_MARGIN, MOST_JITTER, MOTION_SIGMAS, POSE_ERROR,
    Tolerance,
};
use fiesta_core::{BlockIndex, Isometry3, Lattice, Vector3, VoxelIndex};

#[derive(Clone, Debug, Default)]
pub(crate) struct History {
    /// From the oldest, with their times.
    pub images: Vec<(f64, RangeImage)>,
    /// Of the latest frames, from the oldest.
    pub poses: Vec<Isometry3<f64>>,
    /// While it hovers: the blocks with obstacles that its rays have reached.
    pub reached: Vec<BlockIndex>,
}

impl History {
    pub fn add_pose(&mut self, world_from_sensor: &Isometry3<f64>) {
        self.poses.push(*world_from_sensor);
        self.poses.drain(..self.poses.len().saturating_sub(JITTER_FRAMES));
    }

    pub fn add_image(&mut self, seconds: f64, image: RangeImage) {
        if let [.., (before, _), (last, _)] = self.images[..]
            && last - before < HISTORY.0
        {
            self.images.pop();
        }
        self.images.push((seconds, image));
        self.images.drain(..self.images.len().saturating_sub(HISTORY.1));
    }

    pub fn latest(&self) -> Option<f64> {
        self.images.last().map(|(seconds, _)| *seconds)
    }

    /// What a sign of motion must exceed: the error that any poses have, and their jitter.
    pub fn tolerance(&self, lattice: Lattice) -> Tolerance {
        let (metres, radians) = POSE_ERROR;
        let steps = || self.poses.array_windows();
        let shifts = steps().map(|[a, b]| b.translation.vector - a.translation.vector);
        let turns = steps().map(|[a, b]| {
            let turn = b.rotation / a.rotation;
            turn.imag() * 2f64.copysign(turn.w)
        });
        Tolerance {
            voxels: ((metres + jitter(shifts.collect(), f64::INFINITY)) / lattice.voxel_size())
                as f32,
            radians: (radians + jitter(turns.collect(), MOST_JITTER)) as f32,
            sigmas: MOTION_SIGMAS,
        }
    }

    /// Whether the sensor is within a voxel of where it was in the oldest frame.
    pub fn hovers_at(&self, image: &RangeImage) -> bool {
        let moved =
            |old: &RangeImage| (Vector3::from(old.origin) - Vector3::from(image.origin)).norm();
        self.images.first().is_some_and(|(_, old)| moved(old) < 1.0)
    }

    /// Whether a frame saw through a voxel.
    pub fn was_empty(&self, voxel: VoxelIndex, tolerance: &Tolerance) -> bool {
        self.images.iter().any(|(_, image)| image.shows_empty(voxel, tolerance))
    }

    /// Whether a frame hit something broad there.
    pub fn was_broad(&self, voxel: VoxelIndex) -> bool {
        self.images.iter().any(|(_, image)| {
            let is_broad = |it| image.ends_at(&it, &CLEARING) && image.width(&it) == Width::Broad;
            image.place(voxel).is_some_and(is_broad)
        })
    }

    /// Whether a frame had a return there, long enough ago for a walker to have moved on.
    pub fn has_stayed(&self, voxel: VoxelIndex, now: f64) -> bool {
        let is_old =
            |(at, (seconds, _)): &(usize, &(f64, _))| *at == 0 || now - seconds >= HISTORY.0;
        let mut images = self.images.iter().enumerate().filter(is_old).map(|(_, (_, image))| image);
        images.any(|image| image.place(voxel).is_some_and(|it| image.ends_at(&it, &CLEARING)))
    }
}

/// The room to leave for the noise in a path's steps. A real path is smooth, so it is
/// judged by the third differences, and by their median, which leaves out sharp turns. A path that is
/// rougher than the `most` that noise explains is the sensor's true one, and shows no noise.
fn jitter(steps: Vec<Vector3<f64>>, most: f64) -> f64 {
    let mut sizes: Vec<_> =
        steps.array_windows().map(|[a, b, c]| (a - b * 2.0 + c).norm()).collect();
    sizes.sort_by(f64::total_cmp);
    let median = sizes.get(sizes.len().saturating_sub(1) / 2).filter(|&&median| median <= most);
    median.map_or(0.0, |median| JITTER_MARGIN * median)
}
