//! One request, with the sizes that the stages derive from it.

use crate::traffic::Traffic;
use crate::{Motion, Point};

/// The share of the limits that a first path uses. The rest is the optimiser's to spend.
pub(crate) const FIRST_SHARE: f64 = 0.9;
/// The share of the acceleration limit that is left, on average, once a path is smoothed.
const SMOOTHED_SHARE: f64 = 0.7;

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

    /// The distance from a point to the tracks, when the vehicle would be there if it flew straight
    /// to it. This is how the stages that know no time see them.
    #[inline]
    pub fn distance_to_traffic(&self, point: &Point) -> f64 {
        if self.traffic.tracks().is_empty() {
            return f64::INFINITY;
        }
        let way = point - self.start.position;
        let (metres, cruise) = (way.norm(), FIRST_SHARE * self.max_speed);
        let first = (self.start.velocity.dot(&way) / metres).clamp(-cruise, cruise);
        let push = SMOOTHED_SHARE * self.max_acceleration;
        let last = (first * first + 2.0 * push * metres).sqrt().min(cruise);
        let speeding_up = (last * last - first * first) / (2.0 * push);
        let time = (last - first) / push + (metres - speeding_up) / cruise;
        self.traffic.distance(*point, time)
    }

    #[inline]
    pub fn within_bounds(&self, point: &Point) -> bool {
        let [low, high] = &self.bounds;
        (0..3).all(|axis| low[axis] <= point[axis] && point[axis] <= high[axis])
    }
}
