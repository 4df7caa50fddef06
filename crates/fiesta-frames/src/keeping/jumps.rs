//! Poses that jump: a step that neither the motion before it nor that after it explains.

use fiesta_core::{Isometry3, Vector3};
use std::collections::BTreeMap;

/// Metres and radians by which a step may depart from those beside it; and by this acceleration.
const LURCH: [f64; 2] = [0.3, 0.25];
const ACCELERATION: [f64; 2] = [2.0, 8.0];
const MOST_SENSORS: usize = 16;

#[derive(Clone, Copy, Debug)]
pub struct Jump {
    pub metres: f64,
    pub radians: f64,
    /// The stamp of the frame after it.
    pub stamp: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Jumps {
    /// Each sensor's last stamps and poses.
    recent: BTreeMap<usize, Vec<(f64, Isometry3<f64>)>>,
    pub count: u64,
    pub largest: Option<Jump>,
}

impl Jumps {
    pub fn note(&mut self, sensor: usize, stamp: f64, pose: &Isometry3<f64>) {
        if self.recent.len() >= MOST_SENSORS && !self.recent.contains_key(&sensor) {
            return;
        }
        let recent = self.recent.entry(sensor).or_default();
        recent.retain(|(earlier, _)| *earlier < stamp);
        recent.drain(..recent.len().saturating_sub(3));
        recent.push((stamp, *pose));
        let [a, b, c, d] = recent[..] else { return };
        let seconds = c.0 - b.0;
        // Each step as it would be over the middle one's time.
        let [before, own, after] = [[a, b], [b, c], [c, d]].map(|[from, to]| {
            let turn = to.1.rotation / from.1.rotation;
            let steps = [
                to.1.translation.vector - from.1.translation.vector,
                turn.imag() * 2f64.copysign(turn.w),
            ];
            steps.map(|step: Vector3<f64>| step * seconds / (to.0 - from.0))
        });
        let excess = [0, 1].map(|at| (own[at] - (before[at] + after[at]) / 2.0).norm());
        let is_jump = |at: usize| {
            excess[at]
                > LURCH[at]
                    + (before[at] - after[at]).norm()
                    + ACCELERATION[at] * seconds * seconds / 2.0
        };
        if is_jump(0) || is_jump(1) {
            let jump = Jump { metres: excess[0], radians: excess[1], stamp: c.0 };
            let size = |it: &Jump| it.metres + 5.0 * it.radians;
            self.largest = self.largest.filter(|it| size(it) > size(&jump)).or(Some(jump));
            self.count += 1;
        }
    }

    /// Lets the next poses start anywhere.
    pub fn expect_one(&mut self) {
        self.recent.clear();
    }
}
