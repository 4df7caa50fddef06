//! Decides, map after map, where a vehicle should be.

mod dodge;
mod replan;
mod risk;

use crate::{Error, Motion, Planner, Trajectory, Vector};
use fiesta_core::{DistanceField, Point3, SettingError};
use replan::Verdict;
use std::f64::consts::TAU;

/// The seconds for which its plans keep clear of tracks, unless the planner has its own. It checks
/// again at each snapshot, and among people a longer horizon mostly makes it wait.
const HORIZON: f64 = 1.2;
/// It faces the point that it will reach in this many seconds.
const LOOK_AHEAD: f64 = 1.0;
/// Radians a second at which it is counted on to turn, and at which it looks round when stuck.
const TURN_RATE: f64 = 2.0;
/// Metres added to each side of a track's box. The box holds only what was seen, which of
/// something tall and near is a slice. And a walker can turn before their track shows it.
const LEEWAY: Vector = Vector::new(0.15, 0.15, 0.75);

/// Flies a vehicle to a goal through a map that changes, and keeps it safe there.
///
/// Give it each new snapshot with [`review`](Self::review), and send [`motion`](Self::motion) and
/// [`yaw`](Self::yaw) to the controller as often as that needs them. It replans when its way is
/// blocked. When there is no plan it brakes, or dodges if that leaves more room, and it does so
/// while it hovers too. It takes the vehicle to follow its commands to within about 0.1 m.
///
/// Times are seconds on any one clock. It reads no clock itself, so the same calls always give
/// the same flight.
///
/// ```
/// use fiesta_map::{Mapper, Point3};
/// use fiesta_plan::{Pilot, Planner};
///
/// let mut mapper = Mapper::builder().build()?;
/// let (start, goal) = (Point3::new(0.0, 0.0, 1.0), Point3::new(6.0, 0.0, 1.0));
/// let mut pilot = Pilot::new(Planner::default().radius(0.3), start, goal);
/// for frame in 0..100 {
///     let sensed = f64::from(frame) * 0.1;
///     // Integrate the frame here. What is decided takes effect 50 ms after it was sensed.
///     pilot.review(&mapper.update(), sensed, sensed + 0.05)?;
/// }
/// assert_eq!(pilot.motion(10.0).position, goal);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Pilot {
    planner: Planner,
    band: f64,
    agility: f64,
    goal: Point3<f64>,
    /// The goal when the last plan was made. That ends short of it if it was blocked.
    planned_for: Point3<f64>,
    leg: Leg,
    /// The legs that `leg` replaces, oldest first, each with the time at which it is replaced.
    earlier: Vec<(Leg, f64)>,
    yaw: f64,
    /// When the last review took effect.
    reviewed: Option<f64>,
    next_try: f64,
    /// Whether there were tracks when the plan was made.
    gave_way: bool,
}

/// What is flown between two decisions.
#[derive(Clone, Debug)]
struct Leg {
    trajectory: Trajectory,
    /// When the trajectory's own time is 0.
    began: f64,
    /// What a plan keeps from obstacles. `None` for a stop or a dodge.
    radius: Option<f64>,
}

impl Leg {
    fn end(&self) -> Point3<f64> {
        self.trajectory.at(f64::INFINITY).position
    }

    fn ends(&self) -> f64 {
        self.began + self.trajectory.duration()
    }

    fn at(&self, time: f64) -> Motion {
        self.trajectory.at(time - self.began)
    }
}

/// What a [review](Pilot::review) did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Review {
    /// It looked for a plan, whether or not it found one.
    pub searched: bool,
    /// The pilot's [plan](Pilot::plan) has changed: to another, or to none.
    pub changed: bool,
}

impl Pilot {
    /// Hovering at `start`, facing `goal`.
    ///
    /// The planner's radius is the vehicle's own: the pilot adds 0.15 m to it, or less where
    /// nothing else fits. The planner's bounds hold the vehicle's centre.
    pub fn new(planner: Planner, start: Point3<f64>, goal: Point3<f64>) -> Self {
        let horizon = planner.horizon.unwrap_or(HORIZON);
        Self {
            planner: planner.leeway(LEEWAY).track_horizon(horizon),
            band: f64::INFINITY,
            agility: 5.0,
            goal,
            planned_for: goal,
            leg: Leg { trajectory: Trajectory::new(Vec::new(), start), began: 0.0, radius: None },
            earlier: Vec::new(),
            yaw: heading(&(goal - start)),
            reviewed: None,
            next_try: f64::NEG_INFINITY,
            gave_way: false,
        }
    }

    /// Where there is a way, it stays within so many metres of the goal's height. Set it for a
    /// sensor that sees little above and below. By default there is no such limit.
    pub fn height_band(self, metres: f64) -> Self {
        Self { band: metres, ..self }
    }

    /// The acceleration with which it brakes and dodges, in any direction. The default is 5 m/s²,
    /// which takes a tilt of 27°.
    pub fn emergency_acceleration(self, metres_per_second_squared: f64) -> Self {
        Self { agility: metres_per_second_squared, ..self }
    }

    /// Makes for another goal from the next review on.
    pub fn set_goal(&mut self, goal: Point3<f64>) {
        if goal != self.goal {
            (self.goal, self.next_try) = (goal, f64::NEG_INFINITY);
        }
    }

    /// Where the vehicle should be at a time, which is not before the last snapshot was sensed.
    /// Position and velocity are continuous.
    pub fn motion(&self, time: f64) -> Motion {
        let earlier = self.earlier.iter().find(|(_, until)| time < *until);
        earlier.map_or(&self.leg, |(leg, _)| leg).at(time)
    }

    /// The heading to turn to, in radians from x towards y. It looks where it is going, and looks
    /// round when it has nowhere to go.
    pub fn yaw(&self) -> f64 {
        self.yaw
    }

    /// The plan that it follows, after the time at which that begins. `None` while it brakes,
    /// dodges or waits for a way.
    pub fn plan(&self) -> Option<(f64, &Trajectory)> {
        self.leg.radius.map(|_| (self.leg.began, &self.leg.trajectory))
    }

    /// Takes in a snapshot that shows the world as it was at the time `sensed`, and decides what
    /// to fly from the time `effective` on. Until then the [motion](Self::motion) stays as it was,
    /// so allow for this call and for the way to the controller.
    ///
    /// Fails, and changes nothing, if a setting or the goal cannot be used, or `effective` is
    /// before `sensed` or before that of the last review. To find no way is not a failure.
    pub fn review(
        &mut self,
        field: &dyn DistanceField,
        sensed: f64,
        effective: f64,
    ) -> Result<Review, Error> {
        self.check(field, sensed, effective)?;
        let (planner, time) = (self.planner.clone().latency(effective - sensed), effective);
        let Verdict { is_clear, searched, mut next } = self.reconsider(field, &planner, time)?;
        if next.is_none() && !is_clear {
            next = self.dodge(field, &planner, time);
        }
        let changed = next.as_ref().is_some_and(|next| next.radius.or(self.leg.radius).is_some());
        self.earlier.retain(|(_, until)| *until > sensed);
        if let Some(next) = next {
            self.earlier.push((std::mem::replace(&mut self.leg, next), time));
        }
        self.look(time);
        self.reviewed = Some(time);
        Ok(Review { searched, changed })
    }

    fn check(
        &self,
        field: &dyn DistanceField,
        sensed: f64,
        effective: f64,
    ) -> Result<(), SettingError> {
        if !sensed.is_finite() {
            return Err(SettingError::new("time of sensing", sensed, "finite"));
        }
        let earliest = sensed.max(self.reviewed.unwrap_or(sensed));
        if !(earliest..f64::INFINITY).contains(&effective) {
            let expected = format!("finite, and not before {earliest} s");
            return Err(SettingError::new("time of taking effect", effective, expected));
        }
        if self.band.is_nan() || self.band < 0.0 {
            return Err(SettingError::new("height band", self.band, "0 or more metres"));
        }
        if !(1e-3..=1e3).contains(&self.agility) {
            let expected = "from 0.001 to 1000 m/s²";
            return Err(SettingError::new("emergency acceleration", self.agility, expected));
        }
        self.planner.problem(field, self.goal.into(), self.goal)?;
        let here = self.leg.at(effective).position;
        self.planner.clone().unbounded().problem(field, here.into(), self.goal).map(drop)
    }

    fn look(&mut self, time: f64) {
        let (Leg { trajectory, began, radius }, here) = (&self.leg, self.leg.at(time));
        let way = trajectory.at((time - began).max(0.0) + LOOK_AHEAD).position - here.position;
        if way.xy().norm() > 0.05 {
            self.yaw = heading(&way);
        } else if radius.is_none() && here.is_at_rest() {
            self.yaw = wrapped(self.yaw + TURN_RATE * (time - self.reviewed.unwrap_or(time)));
        }
    }
}

fn heading(way: &Vector) -> f64 {
    way.y.atan2(way.x)
}

/// The same angle, from −π to π.
fn wrapped(angle: f64) -> f64 {
    (angle + TAU / 2.0).rem_euclid(TAU) - TAU / 2.0
}
