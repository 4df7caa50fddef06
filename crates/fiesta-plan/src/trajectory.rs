//! What the planner returns.

use fiesta_core::{Point3, Vector3};

/// Where a vehicle is and how it moves, in metres and seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Motion {
    /// Of its centre.
    pub position: Point3<f64>,
    /// Along the world's axes.
    pub velocity: Vector3<f64>,
    /// Along the world's axes, without gravity.
    pub acceleration: Vector3<f64>,
}

impl Motion {
    /// From its three parts. A point converts into a motion at rest.
    pub fn new(position: Point3<f64>, velocity: Vector3<f64>, acceleration: Vector3<f64>) -> Self {
        Self { position, velocity, acceleration }
    }

    pub(crate) fn is_at_rest(&self) -> bool {
        *self == self.position.into()
    }
}

impl From<Point3<f64>> for Motion {
    fn from(position: Point3<f64>) -> Self {
        Self::new(position, Vector3::zeros(), Vector3::zeros())
    }
}

/// A stretch of constant jerk.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Piece {
    pub start: Motion,
    pub jerk: Vector3<f64>,
    pub duration: f64,
}

impl Piece {
    #[inline]
    pub fn at(&self, time: f64) -> Motion {
        let (Motion { position, velocity, acceleration }, jerk) = (self.start, self.jerk);
        Motion {
            position: position
                + (velocity + (acceleration / 2.0 + jerk * (time / 6.0)) * time) * time,
            velocity: velocity + (acceleration + jerk * (time / 2.0)) * time,
            acceleration: acceleration + jerk * time,
        }
    }

    /// Whether the limits hold on each axis at every moment.
    pub fn holds(&self, max_speed: f64, max_acceleration: f64) -> bool {
        // Velocity peaks where the acceleration passes zero.
        let peaks = [0, 1, 2].map(|axis| -self.start.acceleration[axis] / self.jerk[axis]);
        let inside = peaks.into_iter().filter(|time| (0.0..self.duration).contains(time));
        inside.chain([0.0, self.duration]).map(|time| self.at(time)).all(|motion| {
            motion.velocity.iter().all(|value| value.abs() <= max_speed)
                && motion.acceleration.iter().all(|value| value.abs() <= max_acceleration)
        })
    }
}

/// A motion from time 0 that ends at rest. Position, velocity and acceleration are continuous.
#[derive(Clone, Debug, PartialEq)]
pub struct Trajectory {
    pieces: Vec<Piece>,
    /// When each piece begins, and then when the last one ends.
    times: Vec<f64>,
    end: Point3<f64>,
}

impl Trajectory {
    pub(crate) fn new(pieces: Vec<Piece>, end: Point3<f64>) -> Self {
        let mut times = vec![0.0];
        for (number, piece) in pieces.iter().enumerate() {
            times.push(times[number] + piece.duration);
        }
        Self { pieces, times, end }
    }

    /// Seconds from the start to the goal.
    pub fn duration(&self) -> f64 {
        self.times[self.pieces.len()]
    }

    /// The motion at a time. Before 0 it is that at the start, and after the end it is at rest on
    /// the goal.
    pub fn at(&self, time: f64) -> Motion {
        let time = time.max(0.0);
        let number = self.times.partition_point(|&begins| begins <= time) - 1;
        self.pieces.get(number).map_or(self.end.into(), |piece| piece.at(time - self.times[number]))
    }

    /// The time and the motion every `step` seconds, from 0 until it is at rest on the goal. A
    /// step that is not a positive number gives the two ends alone.
    pub fn samples(&self, step: f64) -> impl Iterator<Item = (f64, Motion)> {
        let step = if step > 0.0 && step.is_finite() { step } else { self.duration() };
        let mut last = (self.duration() / step).ceil() as u64;
        if last as f64 * step < self.duration() {
            last = last.saturating_add(1);
        }
        (0..=last).map(move |number| (number as f64 * step, self.at(number as f64 * step)))
    }

    /// A speed that it never exceeds.
    pub(crate) fn speed_bound(&self) -> f64 {
        // The velocity is a quadratic, which lies within its three Bézier points.
        let bound = |piece: &Piece| {
            let Motion { velocity, acceleration, .. } = piece.start;
            let middle = velocity + acceleration * (piece.duration / 2.0);
            velocity.norm().max(middle.norm()).max(piece.at(piece.duration).velocity.norm())
        };
        self.pieces.iter().map(bound).fold(0.0, f64::max)
    }

    /// Each piece, after the time at which it begins.
    pub(crate) fn pieces(&self) -> impl Iterator<Item = (f64, &Piece)> {
        self.times.iter().copied().zip(&self.pieces)
    }
}
