//! How noisy a frame's ranges are, by how far they stray from straight lines along its rows.
//!
//! The noise is taken to grow with the square of the range, as a stereo camera's does. A lidar's
//! does not grow, so its figure comes from its farthest smooth surfaces, and is small.

use super::{NONE, RangeImage};
use crate::parameters::MOST_NOISE;

/// The cells between the three returns of a sample. A stereo camera's errors come in patches, so
/// direct neighbours would hide them.
const APART: usize = 3;
/// About so many samples are taken.
const SAMPLES: usize = 400;

impl RangeImage {
    pub(super) fn measure_noise(&mut self) {
        let lines = self.cells.windows(2 * APART + 1).step_by((self.cells.len() / SAMPLES) | 1);
        let returns = lines.map(|line| [line[0], line[APART], line[2 * APART]]);
        let mut bends: Vec<f32> = (returns.filter(|it| !it.contains(&NONE)))
            .map(|it| it.map(|value| (f32::from(value) + 1.0) * self.unit))
            .map(|[a, b, c]| (a + c - 2.0 * b).abs() / (b * b))
            .collect();
        // Edges and clutter bend the line too, so it takes the lower quartile. That of a normal
        // deviate's size is 0.32, and the bend of three has six times their variance.
        if let quartile @ 4.. = bends.len() / 4 {
            self.noise = *bends.select_nth_unstable_by(quartile, f32::total_cmp).1 / 0.78;
        }
    }

    /// The standard deviation of a return at this range, in voxels.
    #[inline(always)]
    pub(super) fn noise_at(&self, range: f32) -> f32 {
        (self.noise * range).min(MOST_NOISE) * range
    }
}
