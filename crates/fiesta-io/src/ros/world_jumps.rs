//! Jumps of the whole world that a pose source tells of: by a link between two worlds, such as `map`
//! and `odom`, or by PX4's count of resets.

use fiesta_core::Isometry3;
use std::collections::VecDeque;

/// Metres at the sensor, and radians. Less in one step is a localiser's holding the robot to the map.
const JUMP: [f64; 2] = [0.1, 0.02];
const MOST_WAITING: usize = 64;

#[derive(Default)]
pub(super) struct WorldJumps {
    /// The time of the newest frame, and the lower world's pose in the upper one then.
    link: Option<(i64, Isometry3<f64>)>,
    /// The last count of resets, and the last two poses with it, the newer first.
    counted: Option<(u8, [Isometry3<f64>; 2])>,
    /// The resets that no frame has come after, with their stamps.
    resets: VecDeque<(i64, Isometry3<f64>)>,
}

impl WorldJumps {
    pub fn note_count(&mut self, count: u8, stamp: i64, pose: Isometry3<f64>) {
        let mut before = pose;
        match self.counted {
            Some((known, [last, _])) if known == count => before = last,
            Some((_, [last, earlier])) if self.resets.len() < MOST_WAITING => {
                self.resets.push_back((stamp, pose * (last * earlier.inv_mul(&last)).inverse()));
            }
            _ => {}
        }
        self.counted = Some((count, [pose, before]));
    }

    /// What takes the world of the frames so far to that of one at `time`.
    pub fn before(
        &mut self,
        time: i64,
        sensor: &Isometry3<f64>,
        link: Option<Isometry3<f64>>,
    ) -> Option<Isometry3<f64>> {
        let resets = std::iter::from_fn(|| self.resets.pop_front_if(|reset| reset.0 <= time));
        let reset = resets.map(|reset| reset.1).reduce(|all, later| later * all);
        // Another sensor's frame may be a little older than the newest.
        let is_late =
            |(newest, _): (i64, _)| (1..super::CLOCK_JUMP).contains(&newest.saturating_sub(time));
        let Some(link) = link.filter(|_| !self.link.is_some_and(is_late)) else { return reset };
        let step = link * self.link.replace((time, link))?.1.inverse();
        let way = (step.inv_mul(sensor).translation.vector - sensor.translation.vector).norm();
        (way > JUMP[0] || step.rotation.angle() > JUMP[1]).then_some(step)
    }
}
