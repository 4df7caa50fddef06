//! Decides, map after map, where a vehicle should be.

mod dash;
mod gaze;
mod leg;
mod manoeuvre;
mod memory;
mod parameters;
mod progress;
mod replan;
mod risk;
mod situation;

use crate::{Error, Motion, Planner, Trajectory};
use fiesta_core::{DistanceField, Point3, SettingError};
use leg::{Leg, State};
use memory::Memory;
use parameters::{HORIZON, LEEWAY, RETRY, ROUTE_LIFE};
use progress::Progress;
use situation::{Situation, Vehicle};

/// Flies a vehicle to a goal through a map that changes, and keeps it safe there.
///
/// Give it each new snapshot with [`review`](Self::review), and send [`motion`](Self::motion) and
/// [`yaw`](Self::yaw) to the controller as often as that needs them. It replans when its way is
/// blocked. Among moving things it weaves: at each snapshot it takes the short manoeuvre that best
/// trades risk against delay. With nowhere to go it brakes, or dodges if that leaves more room, and
/// it does so while it hovers too. It takes the vehicle to follow its commands to within about 0.1 m.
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
    vehicle: Vehicle,
    goal: Point3<f64>,
    leg: Leg,
    /// The legs that `leg` replaces, oldest first, each with the time at which it is replaced.
    earlier: Vec<(Leg, f64)>,
    yaw: f64,
    memory: Memory,
    /// With the time at which it was sought.
    progress: Option<(f64, Option<Progress>)>,
    /// When the last review took effect, and the last search for a plan.
    reviewed: Option<f64>,
    searched: Option<f64>,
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
            vehicle: Vehicle {
                height_band: f64::INFINITY,
                emergency_acceleration: 5.0,
                field_of_view: 1.5,
            },
            goal,
            leg: Leg {
                state: State::Holding,
                trajectory: Trajectory::new(Vec::new(), start),
                began: 0.0,
            },
            earlier: Vec::new(),
            yaw: gaze::heading(&(goal - start)),
            memory: Memory::default(),
            progress: None,
            reviewed: None,
            searched: None,
        }
    }

    /// Where there is a way, it stays within so many metres of the goal's height. Set it for a
    /// sensor that sees little above and below. By default there is no such limit.
    pub fn height_band(self, metres: f64) -> Self {
        Self { vehicle: Vehicle { height_band: metres, ..self.vehicle }, ..self }
    }

    /// The acceleration with which it brakes and dodges, in any direction. The default is 5 m/s²,
    /// which takes a tilt of 27°.
    pub fn emergency_acceleration(self, metres_per_second_squared: f64) -> Self {
        let vehicle = Vehicle { emergency_acceleration: metres_per_second_squared, ..self.vehicle };
        Self { vehicle, ..self }
    }

    /// The angle from side to side that its sensors see, round its heading. The default is 1.5, a
    /// depth camera's; give 2π for a lidar. The less it sees, the less it lingers among moving things.
    pub fn field_of_view(self, radians: f64) -> Self {
        Self { vehicle: Vehicle { field_of_view: radians, ..self.vehicle }, ..self }
    }

    /// Makes for another goal from the next review on.
    pub fn set_goal(&mut self, goal: Point3<f64>) {
        if goal != self.goal {
            (self.goal, self.searched, self.progress) = (goal, None, None);
        }
    }

    /// Where the vehicle should be at a time, which is not before the last snapshot was sensed.
    /// Position and velocity are continuous.
    pub fn motion(&self, time: f64) -> Motion {
        let earlier = self.earlier.iter().find(|(_, until)| time < *until);
        earlier.map_or(&self.leg, |(leg, _)| leg).at(time)
    }

    /// The heading to turn to, in radians from x towards y. It looks where it is going, turned
    /// towards any moving thing that comes near, and looks round when it has nowhere to go.
    pub fn yaw(&self) -> f64 {
        self.yaw
    }

    /// The plan that it follows, after the time at which that begins. `None` while it weaves,
    /// brakes, dodges or waits for a way.
    pub fn plan(&self) -> Option<(f64, &Trajectory)> {
        self.leg.radius().map(|_| (self.leg.began, &self.leg.trajectory))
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
        let (mut memory, time) = (self.memory.clone(), effective);
        let situation = &Situation {
            field,
            lost: &memory.update(field.tracks(), sensed, time),
            planner: self.planner.clone().latency(time - sensed),
            vehicle: self.vehicle,
            goal: self.goal,
            time,
            leg: &self.leg,
            start: self.leg.at(time),
            yaw: self.yaw,
        };
        let is_due = self.searched.is_none_or(|searched| time >= searched + RETRY);
        let verdict = replan::reconsider(situation, is_due)?;
        let (searched, has_plan) = (verdict.searched, verdict.is_clear || verdict.next.is_some());
        // It weaves on until it has a plan again.
        let next = if memory.is_alert(time) || self.leg.state == State::Weaving && !has_plan {
            self.progress.take_if(|(sought, _)| time - *sought > ROUTE_LIFE);
            let (_, progress) =
                self.progress.get_or_insert_with(|| (time, Progress::find(situation)));
            match progress {
                None if has_plan => verdict.next,
                _ => manoeuvre::choose(situation, progress.as_ref(), verdict),
            }
        } else if has_plan {
            verdict.next
        } else {
            manoeuvre::choose(situation, None, verdict)
        };
        let elapsed = time - self.reviewed.unwrap_or(time);
        self.yaw = gaze::yaw(situation, next.as_ref().unwrap_or(&self.leg), elapsed);

        let changed = next.as_ref().is_some_and(|it| it.radius().or(self.leg.radius()).is_some());
        self.earlier.retain(|(_, until)| *until > sensed);
        if let Some(next) = next {
            self.earlier.push((std::mem::replace(&mut self.leg, next), time));
        }
        (self.memory, self.reviewed) = (memory, Some(time));
        self.searched = searched.then_some(time).or(self.searched);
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
        let Vehicle { height_band, emergency_acceleration, field_of_view } = self.vehicle;
        if height_band.is_nan() || height_band < 0.0 {
            return Err(SettingError::new("height band", height_band, "0 or more metres"));
        }
        if !(1e-3..=1e3).contains(&emergency_acceleration) {
            let expected = "from 0.001 to 1000 m/s²";
            return Err(SettingError::new(
                "emergency acceleration",
                emergency_acceleration,
                expected,
            ));
        }
        if !(0.0..=6.3).contains(&field_of_view) {
            return Err(SettingError::new("field of view", field_of_view, "from 0 to 2π radians"));
        }
        self.planner.problem(field, self.goal.into(), self.goal)?;
        let here = self.leg.at(effective).position;
        self.planner.clone().unbounded().problem(field, here.into(), self.goal).map(drop)
    }
}
