//! One flight in simulated time: sense, map, plan and fly, until the goal or a collision.

use crate::commands::plan::Limits;
use fiesta_map::{Field, Mapper, Point3, Vector3};
use fiesta_plan::{Motion, Pilot, Trajectory};
use fiesta_sim::{Course, PoseNoise, Quadrotor, Sensor, Setpoint};
use serde::Serialize;
use std::collections::VecDeque;
use std::time::Instant;

/// Seconds between the controller's steps. Collisions are judged after every one.
const STEP: f64 = 0.005;
/// The metres that the vehicle's hull is to keep from the course's bounds.
const INSET: f64 = 0.15;
/// It has arrived when it is this many metres from the goal, and slower than this many m/s.
const ARRIVED: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Ending {
    Reached,
    Collided,
    TimedOut,
}

/// How a flight went.
#[derive(Clone, Debug, Serialize)]
pub struct Outcome {
    pub ending: Ending,
    pub seconds: f64,
    pub metres: f64,
    /// From the vehicle's centre to the nearest true surface.
    pub min_clearance: f64,
    /// From the vehicle to its setpoint.
    pub max_tracking_error: f64,
    /// How often it had to stop or dodge for want of a plan.
    pub stops: usize,
    /// How long each review took that looked for a plan, whether or not it found one.
    #[serde(skip)]
    pub replan_ms: Vec<f64>,
}

/// What an onlooker is shown at each frame, and once more at the end.
pub struct Moment<'a> {
    pub time: f64,
    pub position: Point3<f64>,
    pub field: &'a Field,
    /// Set when the plan has changed: to a trajectory, or to none.
    pub new_plan: Option<Option<&'a Trajectory>>,
    pub is_last: bool,
}

/// When frames are taken and acted on. The seconds are whole numbers of the controller's steps.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    /// Seconds between frames, each of which is followed by an update of the distances.
    pub period: f64,
    /// Whether a frame takes that whole period to measure.
    pub sweeps: bool,
    /// Seconds from the end of a frame until what is decided on it takes effect.
    pub latency: f64,
}

pub struct Flight {
    pub course: Course,
    /// With none, the map stays empty.
    pub sensor: Option<Sensor>,
    /// The metres above and below the goal's height that the sensor sees well.
    pub band: f64,
    /// The radians from side to side that it sees.
    pub field_of_view: f64,
    pub timing: Timing,
    /// The controller steers by the same estimate that the frames carry.
    pub pose_noise: PoseNoise,
    pub mapper: Mapper,
    pub limits: Limits,
    pub time_limit: f64,
}

impl Flight {
    pub fn fly(&mut self, mut onlooker: impl FnMut(Moment<'_>)) -> anyhow::Result<Outcome> {
        let Course { world, start, goal, bounds, .. } = &self.course;
        let inset = Vector3::repeat(self.limits.radius + INSET);
        let planner = self.limits.planner().bounds(bounds[0] + inset, bounds[1] - inset);
        let pilot = Pilot::new(planner, *start, *goal).height_band(self.band);
        let mut pilot = pilot.field_of_view(self.field_of_view);
        let mut quadrotor = Quadrotor::hovering(*start, pilot.yaw());
        let Timing { period, sweeps, latency } = self.timing;
        let [period, latency] = [period, latency].map(|seconds| (seconds / STEP).round() as u32);
        let (mut metres, mut min_clearance, mut max_tracking_error) = (0.0, f64::INFINITY, 0.0f64);
        let (mut stops, mut replan_ms) = (0, Vec::new());
        let mut field = self.mapper.update();
        // The poses since the last frame, and the frames that are not yet acted on.
        let (mut path, mut in_transit) = (Vec::new(), VecDeque::new());
        let mut steps = 0;
        let (ending, seconds) = loop {
            let (time, position) = (f64::from(steps) * STEP, quadrotor.position());
            let error = self.pose_noise.offset(time);
            min_clearance = world.distance(&position, time).min(min_clearance);
            if min_clearance < self.limits.radius {
                break (Ending::Collided, time);
            } else if (position - goal).norm() < ARRIVED && quadrotor.velocity().norm() < ARRIVED {
                break (Ending::Reached, time);
            } else if time >= self.time_limit {
                break (Ending::TimedOut, time);
            }
            path.push((time, quadrotor.world_from_body()));
            if steps % period == 0 && (steps > 0 || !sweeps) {
                let frame = self.sensor.as_ref().map(|sensor| match sweeps {
                    true => sensor.sweep(world, &path),
                    false => sensor.observe(world, &quadrotor.world_from_body(), time),
                });
                in_transit.push_back((steps + latency, frame.transpose()?));
                path.drain(..path.len() - 1);
            }
            if in_transit.front().is_some_and(|(due, _)| *due == steps) {
                let mut sensed = time;
                if let Some((_, Some(frame))) = in_transit.pop_front() {
                    sensed = frame.time().unwrap_or(time);
                    self.mapper.integrate(&frame)?;
                    // A snapshot that is still held makes the update copy what it changes.
                    drop(field);
                    field = self.mapper.update();
                }
                let clock = Instant::now();
                let review = pilot.review(&field, sensed, time)?;
                replan_ms.extend(review.searched.then(|| clock.elapsed().as_secs_f64() * 1e3));
                let new_plan = review.changed.then(|| pilot.plan().map(|(_, plan)| plan));
                stops += usize::from(matches!(new_plan, Some(None)));
                onlooker(Moment { time, position, field: &field, new_plan, is_last: false });
            }
            let Motion { position: wanted, velocity, acceleration, .. } = pilot.motion(time);
            quadrotor
                .track(&Setpoint::new(wanted - error, velocity, acceleration, pilot.yaw()), STEP);
            max_tracking_error = max_tracking_error.max((wanted - position).norm());
            metres += (quadrotor.position() - position).norm();
            steps += 1;
        };
        let position = quadrotor.position();
        onlooker(Moment { time: seconds, position, field: &field, new_plan: None, is_last: true });
        Ok(Outcome { ending, seconds, metres, min_clearance, max_tracking_error, stops, replan_ms })
    }
}
