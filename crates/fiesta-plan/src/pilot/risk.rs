//! How dangerous the next seconds of a trajectory are, as one number.
//!
//! Each moment adds a term for the nearest obstacle and one for each track, which falls off
//! steeply with the gap to the vehicle's hull. So the least risk goes with the widest gaps, and the
//! narrowest gap counts the most. Later moments count less, and faster ones more.

use super::leg::Leg;
use super::parameters::{
    BERTH_WEIGHT, BERTH_WIDTH, DISCOUNT, MARGINS, MOMENTS, OBSTACLE_PACE, OBSTACLE_WEIGHT,
    OBSTACLE_WIDTH, RISK_STEP, TRACK_DRIFT, TRACK_PACE, TRACK_UNIT, TRACK_WIDTH, UNSEEN,
};
use super::situation::Situation;
use crate::problem::Problem;
use crate::room::Room;
use crate::traffic::{Traffic, to_box};
use crate::{Motion, Planner, Point, Vector};
use fiesta_core::{DistanceField, State, Track};

pub(super) struct Risk<'a> {
    field: &'a dyn DistanceField,
    room: Room<'a>,
    tracks: Vec<Track>,
    radius: f64,
    /// They take in the start.
    bounds: [Point; 2],
    now: f64,
    berth_weight: f64,
}

impl<'a> Risk<'a> {
    /// `field` is the situation's, as its planner sees it.
    pub fn new(
        field: &'a dyn DistanceField,
        situation: &Situation<'_>,
        is_among_movers: bool,
    ) -> Self {
        let Situation { ref planner, start, lost, time: now, .. } = *situation;
        let Planner { radius, max_speed, max_acceleration, bounds: [low, high], .. } = *planner;
        let bounds = [low.inf(&start.position), high.sup(&start.position)];
        let problem = Problem {
            start,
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
        let tracks = [upright.traffic(field).tracks(), lost].concat();
        let berth_weight = situation.vehicle.by_view(BERTH_WEIGHT) * f64::from(is_among_movers);
        Self { field, room: Room::new(field, &problem), tracks, radius, bounds, now, berth_weight }
    }

    /// The risk of the rest of a leg. It stops counting beyond `limit`.
    pub fn of(&mut self, leg: &Leg, limit: f64) -> f64 {
        let mut sum = self.of_clear_plan(leg, limit);
        let (mut crash, mut last_gap) = (0.0f64, self.gap(&leg.at(self.now).position));
        for (ahead, weight) in moments() {
            if sum > limit {
                break;
            }
            let Motion { position, velocity, .. } = leg.at(self.now + ahead);
            let gap = self.gap(&position);
            let pace = 1.0 + velocity.norm() / OBSTACLE_PACE;
            let obstacle = OBSTACLE_WEIGHT * pace * falloff(gap / OBSTACLE_WIDTH);
            // To fly into an obstacle counts from then on, or a thin wall would be cheap.
            if gap < last_gap.min(0.0) {
                crash = crash.max(obstacle);
            }
            let [low, high] = self.bounds;
            let outside = (low - position).sup(&(position - high)).max().max(0.0);
            sum += weight * (obstacle.max(crash) + OBSTACLE_WEIGHT * outside / MARGINS[0]);
            last_gap = gap;
        }
        sum
    }

    /// The same for a leg that is known to keep its margin from obstacles, and its bounds.
    pub fn of_clear_plan(&mut self, leg: &Leg, limit: f64) -> f64 {
        let mut sum = 0.0;
        for (ahead, weight) in moments() {
            if sum > limit {
                break;
            }
            let Motion { position, velocity, .. } = leg.at(self.now + ahead);
            let voxel = self.field.lattice().voxel_at(&position);
            if voxel.is_none_or(|voxel| self.field.state(voxel) == State::Unknown) {
                sum += weight * UNSEEN;
            }
            let berth = falloff(self.gap(&position) / BERTH_WIDTH);
            sum += weight * self.berth_weight * berth;
            let weight = weight * (1.0 + velocity.norm() / TRACK_PACE);
            for track in &self.tracks {
                let doubt = (TRACK_DRIFT + track.velocity_sigma / 2.0) * (track.unseen_for + ahead);
                let width = TRACK_WIDTH + doubt;
                let gap = to_box(track, &position, ahead).0 - self.radius;
                // A track that makes no sense must not hide the rest.
                sum += weight * (TRACK_UNIT / width * falloff(gap / width)).max(0.0);
            }
        }
        sum
    }

    fn gap(&mut self, place: &Point) -> f64 {
        self.room.at(place).0 - self.radius
    }
}

/// The seconds ahead of each moment, and its weight.
fn moments() -> impl Iterator<Item = (f64, f64)> {
    let weights = std::iter::successors(Some(RISK_STEP), |weight| Some(weight * DISCOUNT));
    (1..=MOMENTS).map(|moment| f64::from(moment) * RISK_STEP).zip(weights)
}

/// Nearly e⁻ˣ, in arithmetic that is the same on every processor. Below 0 it rises in a line, so
/// that a contact that cannot be helped does not drown out all else.
fn falloff(x: f64) -> f64 {
    if x < 0.0 { 1.0 - x } else { (1.0 - x / 8.0).max(0.0).powi(8) }
}
