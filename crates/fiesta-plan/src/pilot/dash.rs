//! The shape of every manoeuvre: take up a velocity, hold it, and stop.

use crate::trajectory::Piece;
use crate::{Motion, Trajectory, Vector};

pub(super) struct Dash {
    pub velocity: Vector,
    /// With which it takes that up.
    pub acceleration: f64,
    /// Seconds after which it brakes, unless it has yet to reach the velocity.
    pub duration: f64,
    pub braking: f64,
}

impl Dash {
    /// Brakes in a straight line.
    pub fn stop(braking: f64) -> Self {
        Self { velocity: Vector::zeros(), acceleration: braking, duration: 0.0, braking }
    }

    pub fn from(&self, start: &Motion) -> Trajectory {
        let (mut pieces, mut position, velocity) = (Vec::new(), start.position, self.velocity);
        let change = (velocity - start.velocity).norm() / self.acceleration;
        for (first, last, duration) in [
            (start.velocity, velocity, change),
            (velocity, velocity, self.duration - change),
            (velocity, Vector::zeros(), velocity.norm() / self.braking),
        ] {
            if duration > 0.0 {
                let start = Motion::new(position, first, (last - first) / duration);
                pieces.push(Piece { start, jerk: Vector::zeros(), duration });
                position += (first + last) * (duration / 2.0);
            }
        }
        Trajectory::new(pieces, position)
    }
}
