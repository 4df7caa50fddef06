//! Sensors that report their own far limit where nothing is in range, as simulators do.

use super::sample::Sample;
use fiesta_core::{Isometry3, Vector3};

/// Returns within this share of the greatest range have the same.
const SAME: f32 = 2e-4;

#[derive(Clone, Copy, Debug, Default)]
pub struct FarLimit {
    /// The greatest range that many returns shared, and the pose from which they first did.
    shell: Option<(f32, Isometry3<f64>)>,
    /// That range, and the share of the returns, once the shell has moved with the sensor.
    pub found: Option<(f64, f64)>,
}

impl FarLimit {
    /// A maximum range that leaves the shell out.
    pub fn advice(&self) -> Option<f64> {
        self.found.map(|(range, _)| (range * 98.5).floor() / 100.0)
    }

    /// Only a limit within `max_range` makes obstacles.
    pub fn note(&mut self, sample: &Sample, pose: &Isometry3<f64>, max_range: f64) {
        let range = |point: &Vector3<f32>| if sample.is_depth { point.z } else { point.norm() };
        let points = || sample.points.iter().step_by(3);
        let most = points().map(range).fold(0.0, f32::max);
        let shell = points().filter(|point| range(point) >= most * (1.0 - SAME));
        let (count, low, high) = shell.fold((0, f32::MAX, f32::MIN), |(count, low, high), it| {
            (count + 1, low.min(it.z), high.max(it.z))
        });
        let share = f64::from(count) / points().count() as f64;
        // One beam of a level lidar has the same range all round, on level ground.
        let is_ring = !sample.is_depth && high - low < 0.02 * most && high.abs() > 1e-3 * most;
        if count < 10 || share < 0.03 || is_ring || f64::from(most) > max_range {
            return;
        }
        match self.shell {
            Some((range, first)) if (range - most).abs() <= most * SAME => {
                // A wall has one depth too, but not from two places.
                let step = first.inv_mul(pose);
                let has_moved = match sample.is_depth {
                    true => {
                        step.translation.z.abs() > 0.05 || (step.rotation * Vector3::z()).z < 0.998
                    }
                    false => {
                        step.translation.vector.norm() > 0.1
                            || (high - low > 0.1 * most && share < 0.95)
                    }
                };
                self.found = has_moved.then_some((most.into(), share)).or(self.found);
            }
            _ => self.shell = Some((most, *pose)),
        }
    }
}
