//! One request, with the sizes that the stages derive from it.

use crate::traffic::Traffic;
use crate::{Motion, Point};

/// The share of the limits that a first path uses. The rest is the optimiser's to spend.
pub(crate) const FIRST_SHARE: f64 = 0.9;

#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub start: Motion,
    pub goal: Point,
    pub radius: f64,
    pub max_speed: f64,
    pub max_acceleration: f64,
    pub voxel_size: f64,
    /// The lowest and the highest corner; infinite where there is no bound.
    pub bounds: [Point; 2],
    pub traffic: Traffic,
}

impl Problem {
    /// The size of the smallest detour that matters, in metres.
    pub fn scale(&self) -> f64 {
        self.radius.max(1.5 * self.voxel_size)
    }

    /// The distance beyond which an obstacle no longer pushes the trajectory away.
    pub fn preferred_distance(&self) -> f64 {
        self.radius + self.scale() + self.voxel_size / 2.0
    }

    /// From 1 where the nearest obstacle is at the radius, down to 0 where there is room to steer.
    pub fn tightness(&self, distance: f64) -> f64 {
        ((self.roomy_distance() - distance) / (self.roomy_distance() - self.radius)).clamp(0.0, 1.0)
    }

    /// The distance from obstacles that leaves room to steer.
    pub fn roomy_distance(&self) -> f64 {
        self.radius + self.scale() / 2.0
    }

    /// The seconds that it takes to move aside by a good part of the scale.
    pub fn manoeuvre_time(&self) -> f64 {
        (1.2 * (self.scale() / self.max_acceleration).sqrt()).max(self.scale() / self.max_speed)
    }

    #[inline]
    pub fn within_bounds(&self, point: &Point) -> bool {
        let [low, high] = &self.bounds;
        (0..3).all(|axis| low[axis] <= point[axis] && point[axis] <= high[axis])
    }
}
