//! How dangerous the next seconds of a trajectory are, as one number.
//!
//! Each moment adds a term for the nearest obstacle and one for each track, which falls off
//! steeply with the gap to the vehicle's hull. So the least risk goes with the widest gaps, and the
//! narrowest gap counts the most. Later moments count less, as there is time to decide again.

use super::replan::MARGINS;
use crate::problem::Problem;
use crate::room::Room;
use crate::traffic::{Traffic, to_box};
use crate::{Motion, Planner, Point, Trajectory, Vector};
use fiesta_core::{DistanceField, State};

/// Seconds between the moments, and how many there are.
const STEP: f64 = 0.06;
const MOMENTS: u32 = 36;
/// Each moment counts this share of the one before.
const DISCOUNT: f64 = 0.945;
/// The metres over which the term for an obstacle falls to about a third.
const OBSTACLE_WIDTH: f64 = 0.06;
/// What it is to touch an obstacle, which is sure to be there, against touching a track's box.
const OBSTACLE_WEIGHT: f64 = 3.0;
/// The same metres for a track that is in view now, and what a second adds to them even if its
/// velocity is known exactly, since that may change.
const TRACK_WIDTH: f64 = 0.15;
const TRACK_WHIM: f64 = 0.08;
/// The term for a moment in space that was never seen.
const UNSEEN: f64 = 0.02;

pub(super) struct Risk<'a> {
    field: &'a dyn DistanceField,
    room: Room<'a>,
    traffic: Traffic,
    radius: f64,
    /// They take in the start.
    bounds: [Point; 2],
}

impl<'a> Risk<'a> {
    pub fn new(field: &'a dyn DistanceField, planner: &Planner, start: &Motion) -> Self {
        let Planner { radius, max_speed, max_acceleration, bounds: [low, high], .. } = *planner;
        let bounds = [low.inf(&start.position), high.sup(&start.position)];
        let problem = Problem {
            start: *start,
            goal: start.position,
            radius: radius + MARGINS[0],
            max_speed,
            max_acceleration,
            voxel_size: field.lattice().voxel_size(),
            bounds,
            traffic: Traffic::default(),
        };
        // The widths stand for the leeway at the sides.
        let upright = planner.clone().leeway(Vector::z() * planner.leeway.z);
        let (room, traffic) = (Room::new(field, &problem), upright.traffic(field));
        Self { field, room, traffic, radius, bounds }
    }

    /// The risk of a trajectory from its own time `from` on. It stops counting beyond `limit`.
    pub fn of(&mut self, trajectory: &Trajectory, from: f64, limit: f64) -> f64 {
        let (mut sum, mut weight, mut crash) = (0.0, STEP, 0.0f64);
        let mut last_gap = self.room.at(&trajectory.at(from).position).0 - self.radius;
        for time in (1..=MOMENTS).map(|moment| f64::from(moment) * STEP) {
            if sum > limit {
                break;
            }
            let point = trajectory.at(from + time).position;
            let gap = self.room.at(&point).0 - self.radius;
            let obstacle = OBSTACLE_WEIGHT * falloff(gap / OBSTACLE_WIDTH);
            // To fly into an obstacle counts from then on, or a thin wall would be cheap at speed.
            if gap < last_gap.min(0.0) {
                crash = crash.max(obstacle);
            }
            sum += weight * (obstacle.max(crash) + self.apart_from_obstacles(&point, time));
            (weight, last_gap) = (weight * DISCOUNT, gap);
        }
        sum
    }

    fn apart_from_obstacles(&self, point: &Point, time: f64) -> f64 {
        let [low, high] = self.bounds;
        let mut risk =
            OBSTACLE_WEIGHT * (low - point).sup(&(point - high)).max().max(0.0) / MARGINS[0];
        let voxel = self.field.lattice().voxel_at(point);
        if voxel.is_none_or(|voxel| self.field.state(voxel) == State::Unknown) {
            risk += UNSEEN;
        }
        for track in self.traffic.tracks() {
            let doubt = (TRACK_WHIM + track.velocity_sigma / 2.0) * (track.unseen_for + time);
            let width = TRACK_WIDTH + doubt;
            // A track that makes no sense must not hide the rest.
            risk += falloff((to_box(track, point, time).0 - self.radius) / width).max(0.0);
        }
        risk
    }
}

/// Nearly e⁻ˣ, in arithmetic that is the same on every processor. Below 0 it rises in a line, so
/// that a contact that cannot be helped does not drown out all else.
fn falloff(x: f64) -> f64 {
    if x < 0.0 { 1.0 - x } else { (1.0 - x / 8.0).max(0.0).powi(8) }
}
