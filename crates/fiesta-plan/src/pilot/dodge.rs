//! The last resort, when there is no plan: of a stop and some sharp sidesteps, the one that leaves
//! the most room.

use super::risk::Risk;
use super::{Leg, Pilot};
use crate::trajectory::Piece;
use crate::{Motion, Planner, Trajectory, Vector};
use fiesta_core::DistanceField;

/// The speeds of the sidesteps in m/s, each with the seconds for which it is held.
const DASHES: [(f64, f64); 5] = [(0.5, 0.3), (1.0, 0.3), (1.0, 1.2), (2.0, 0.2), (2.0, 1.0)];
/// The risk that it takes to save 1 m/s of a change in velocity. It keeps the vehicle still when
/// nothing threatens it.
const EFFORT: f64 = 0.004;
/// What it is already flying counts as this much less risky, so that it does not dither.
const HABIT: f64 = 0.85;

impl Pilot {
    /// What to fly from `time` on. `None` if the present leg is the best.
    pub(super) fn dodge(
        &self,
        field: &dyn DistanceField,
        planner: &Planner,
        time: f64,
    ) -> Option<Leg> {
        let start = self.leg.at(time);
        let trajectory = planner.seeing(field, |field| {
            let mut risk = Risk::new(field, planner, &start);
            let stop = stop(&start, self.agility);
            let mut best = (risk.of(&stop, 0.0, f64::INFINITY), Some(stop));
            // What blocks a plan may move on before it is reached. A wall will not.
            let leads_on = self.planned_for == self.goal;
            if self.leg.radius.is_none() || leads_on && !field.tracks().is_empty() {
                let present = risk.of(&self.leg.trajectory, time - self.leg.began, f64::INFINITY);
                let present =
                    HABIT * present - if self.leg.radius.is_some() { EFFORT } else { 0.0 };
                if present <= best.0 {
                    best = (present, None);
                }
            }
            for (speed, hold) in DASHES {
                let speed = speed.min(planner.max_speed);
                for direction in compass() {
                    let effort = EFFORT * speed * (1.0 + hold);
                    let dash = dash(&start, direction * speed, hold, self.agility);
                    let cost = effort + risk.of(&dash, 0.0, best.0 - effort);
                    if cost < best.0 {
                        best = (cost, Some(dash));
                    }
                }
            }
            best.1
        })?;
        Some(Leg { trajectory, began: time, radius: None })
    }
}

/// Sixteen directions. They are level, because most sensors see little above and below.
fn compass() -> impl Iterator<Item = Vector> {
    let quarter = [[1.0, 0.0], [12.0, 5.0], [1.0, 1.0], [5.0, 12.0]].into_iter();
    let all = quarter.flat_map(|[x, y]| [[x, y], [-y, x], [-x, -y], [y, -x]]);
    all.map(|[x, y]| Vector::new(x, y, 0.0).normalize())
}

/// Brakes in a straight line.
pub(super) fn stop(from: &Motion, agility: f64) -> Trajectory {
    dash(from, Vector::zeros(), 0.0, agility)
}

/// Takes up a velocity, holds it for some seconds, and stops.
fn dash(from: &Motion, velocity: Vector, hold: f64, agility: f64) -> Trajectory {
    let (mut pieces, mut position) = (Vec::new(), from.position);
    for (first, last, duration) in [
        (from.velocity, velocity, (velocity - from.velocity).norm() / agility),
        (velocity, velocity, hold),
        (velocity, Vector::zeros(), velocity.norm() / agility),
    ] {
        if duration > 0.0 {
            let start = Motion::new(position, first, (last - first) / duration);
            pieces.push(Piece { start, jerk: Vector::zeros(), duration });
            position += (first + last) * (duration / 2.0);
        }
    }
    Trajectory::new(pieces, position)
}
