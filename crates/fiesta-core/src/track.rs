//! A thing that moves.

use crate::{Point3, Vector3};

/// A moving object, as a snapshot knows it: a box along the world's axes, with a velocity.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Track {
    /// Stays the same while the object is followed, and is never given to another.
    pub id: u64,
    /// The box's centre at the snapshot's time, in metres.
    pub position: Point3<f64>,
    /// The box's edges, in metres. It holds the side that was seen, so the object can be deeper.
    pub size: Vector3<f64>,
    /// Metres a second.
    pub velocity: Vector3<f64>,
    /// The standard deviation of each component of the velocity, in metres a second.
    pub velocity_sigma: f64,
    /// Seconds from its last sighting to the snapshot. For that long `position` is a prediction.
    pub unseen_for: f64,
}

impl Track {
    /// An object that is in view, and whose velocity is known exactly. Set the fields to change that.
    pub fn new(id: u64, position: Point3<f64>, size: Vector3<f64>, velocity: Vector3<f64>) -> Self {
        Self { id, position, size, velocity, velocity_sigma: 0.0, unseen_for: 0.0 }
    }

    /// The box's centre so many seconds after the snapshot, if it keeps its velocity.
    #[inline]
    pub fn position_in(&self, seconds: f64) -> Point3<f64> {
        self.position + self.velocity * seconds
    }
}
