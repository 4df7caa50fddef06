//! The settings, and what can be asked of them.

use crate::problem::Problem;
use crate::traffic::Traffic;
use crate::{Error, Motion, Trajectory, Vector, check, pipeline};
use fiesta_core::{DistanceField, Point3, SettingError, UnknownSpace};
use fiesta_query::Restricted;

/// The work near obstacles grows with the cube of the radius in voxels.
const MAX_RADIUS_VOXELS: f64 = 32.0;
/// The memory that a trajectory needs grows with its length in voxels.
const MAX_DISTANCE_VOXELS: f64 = 100_000.0;
/// The seconds for which tracks count by default.
const HORIZON: f64 = 2.0;
/// Seconds. No prediction is good for longer.
const MAX_HORIZON: f64 = 60.0;

/// A vehicle's size and limits. It holds nothing else, so one planner serves any number of fields
/// and threads. The settings are checked when it plans.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Planner {
    pub(crate) radius: f64,
    pub(crate) max_speed: f64,
    pub(crate) max_acceleration: f64,
    unknown: UnknownSpace,
    pub(crate) bounds: [Point3<f64>; 2],
    budget: usize,
    pub(crate) horizon: Option<f64>,
    latency: f64,
    /// Metres added to each side of a track's box.
    pub(crate) leeway: Vector,
}

impl Default for Planner {
    fn default() -> Self {
        Self {
            radius: 0.3,
            max_speed: 3.0,
            max_acceleration: 2.0,
            unknown: UnknownSpace::Free,
            bounds: [f64::NEG_INFINITY, f64::INFINITY].map(|end| [end; 3].into()),
            budget: 1_000_000,
            horizon: None,
            latency: 0.0,
            leeway: Vector::zeros(),
        }
    }
}

impl Planner {
    /// The distance to keep from the whole cube of every obstacle voxel. The default is 0.3 m,
    /// and the most is 32 voxels.
    pub fn radius(self, metres: f64) -> Self {
        Self { radius: metres, ..self }
    }

    /// The limit on each axis. The default is 3 m/s.
    pub fn max_speed(self, metres_per_second: f64) -> Self {
        Self { max_speed: metres_per_second, ..self }
    }

    /// The limit on each axis. The default is 2 m/s².
    pub fn max_acceleration(self, metres_per_second_squared: f64) -> Self {
        Self { max_acceleration: metres_per_second_squared, ..self }
    }

    /// With [`UnknownSpace::Obstacle`], the radius is kept from unknown voxels too. By default they
    /// are passable, unless the field itself counts them as obstacles.
    pub fn unknown_space(self, unknown: UnknownSpace) -> Self {
        Self { unknown, ..self }
    }

    /// Keeps the vehicle's centre in the box between two opposite corners, which may be infinite.
    /// By default it may go anywhere: over a wall, or under a floor that has a hole.
    pub fn bounds(self, mut corner: Point3<f64>, mut opposite: Point3<f64>) -> Self {
        for axis in 0..3 {
            if corner[axis] > opposite[axis] {
                std::mem::swap(&mut corner[axis], &mut opposite[axis]);
            }
        }
        Self { bounds: [corner, opposite], ..self }
    }

    /// How many nodes the search for a way may expand. The default is a million. It is a count and
    /// not a time, so that the same request always has the same answer.
    pub fn budget(self, nodes: usize) -> Self {
        Self { budget: nodes, ..self }
    }

    /// For how many seconds a trajectory keeps clear of where the field's tracks will be. The
    /// default is 2, or 1.2 for a [`Pilot`](crate::Pilot), and the most is 60. Their margins grow
    /// with time, so a long horizon soon leaves no way.
    pub fn track_horizon(self, seconds: f64) -> Self {
        Self { horizon: Some(seconds), ..self }
    }

    /// The seconds from the snapshot to the moment that is planned or checked from. Tracks are
    /// moved on by that long, and their margins grown. The default is 0.
    pub fn latency(self, seconds: f64) -> Self {
        Self { latency: seconds, ..self }
    }

    pub(crate) fn leeway(self, metres: Vector) -> Self {
        Self { leeway: metres, ..self }
    }

    pub(crate) fn unbounded(self) -> Self {
        Self { bounds: Self::default().bounds, ..self }
    }

    /// A trajectory that keeps the radius at every moment, holds the limits, and ends at rest on
    /// the goal. Up to the [horizon](Self::track_horizon) it also keeps the radius from each
    /// track's predicted box and [margin](fiesta_track::ahead::margin), even once it is at rest.
    ///
    /// `start` is a point, to start from rest, or a [`Motion`] within the limits. The trajectory
    /// begins with that motion, except that an acceleration is eased if it would at once take the
    /// speed past its limit.
    pub fn plan(
        &self,
        field: &dyn DistanceField,
        start: impl Into<Motion>,
        goal: Point3<f64>,
    ) -> Result<Trajectory, Error> {
        let problem = self.problem(field, start.into(), goal)?;
        self.seeing(field, |field| pipeline::solve(field, &problem, self.budget))
    }

    /// Whether the rest of a trajectory, from `time` on, still keeps the radius and the bounds.
    /// Ask after each update of the map, and plan again when it does not.
    ///
    /// Tracks count from `time` up to the [horizon](Self::track_horizon), also where the vehicle
    /// is then hovering at an end. With a horizon or latency that cannot be used, nothing is clear.
    pub fn is_clear(&self, field: &dyn DistanceField, trajectory: &Trajectory, time: f64) -> bool {
        self.check_times().is_ok()
            && self.traffic(field).lets_pass(trajectory, time, self.radius)
            && self.seeing(field, |field| {
                check::is_clear(field, trajectory, time, self.radius, &self.bounds)
            })
    }

    pub(crate) fn traffic(&self, field: &dyn DistanceField) -> Traffic {
        Traffic::new(field.tracks(), self.latency, self.horizon.unwrap_or(HORIZON), self.leeway)
    }

    fn check_times(&self) -> Result<(), SettingError> {
        if let Some(horizon) = self.horizon.filter(|it| !(0.0..=MAX_HORIZON).contains(it)) {
            let expected = format!("from 0 to {MAX_HORIZON} s");
            return Err(SettingError::new("track horizon", horizon, expected));
        }
        if !(0.0..f64::INFINITY).contains(&self.latency) {
            return Err(SettingError::new("latency", self.latency, "0 or more seconds"));
        }
        Ok(())
    }

    pub(crate) fn seeing<T>(
        &self,
        field: &dyn DistanceField,
        work: impl FnOnce(&dyn DistanceField) -> T,
    ) -> T {
        match self.unknown {
            UnknownSpace::Free => work(field),
            // The distances stay the same, so only the optimiser's gentle push may rely on them.
            unknown @ UnknownSpace::Obstacle => {
                work(&Restricted::new(field).with_unknown_space(unknown))
            }
        }
    }

    pub(crate) fn problem(
        &self,
        field: &dyn DistanceField,
        start: Motion,
        goal: Point3<f64>,
    ) -> Result<Problem, SettingError> {
        let Self { radius, max_speed, max_acceleration, bounds, .. } = *self;
        let voxel_size = field.lattice().voxel_size();
        self.check_times()?;
        let traffic = self.traffic(field);
        let problem = Problem {
            start,
            goal,
            radius,
            max_speed,
            max_acceleration,
            voxel_size,
            bounds,
            traffic,
        };
        let text = |values: &[f64]| values.iter().map(f64::to_string).collect::<Vec<_>>().join(",");
        let refuse = |name, found: &[f64], expected: &str| {
            Err(SettingError::new(name, text(found), expected))
        };

        let most = MAX_RADIUS_VOXELS * voxel_size;
        if !(0.0..=most).contains(&radius) {
            let expected =
                format!("from 0 to {most} m, which is {MAX_RADIUS_VOXELS} of this map's voxels");
            return refuse("radius", &[radius], &expected);
        }
        for (limit_name, limit, unit, name, value) in [
            ("maximum speed", max_speed, "m/s", "start velocity", start.velocity),
            (
                "maximum acceleration",
                max_acceleration,
                "m/s²",
                "start acceleration",
                start.acceleration,
            ),
        ] {
            if !(1e-3..=1e3).contains(&limit) {
                return refuse(limit_name, &[limit], &format!("from 0.001 to 1000 {unit}"));
            }
            if !value.iter().all(|value| value.abs() <= limit * (1.0 + check::ROUNDING)) {
                return refuse(
                    name,
                    value.as_slice(),
                    &format!("within {limit} {unit} on each axis"),
                );
            }
        }
        if !(bounds[1] - bounds[0]).iter().all(|side| *side >= voxel_size) {
            let corners = bounds.map(|corner| [corner.x, corner.y, corner.z]);
            return refuse(
                "the box of the bounds",
                corners.as_flattened(),
                "at least a voxel thick",
            );
        }
        for (name, end) in [("start", start.position), ("goal", goal)] {
            if field.lattice().voxel_at(&end).is_none() {
                return refuse(
                    name,
                    end.coords.as_slice(),
                    "finite, and within the reach of a map",
                );
            }
            if !problem.within_bounds(&end) {
                return refuse(name, end.coords.as_slice(), "within the bounds");
            }
        }
        let most = MAX_DISTANCE_VOXELS * voxel_size;
        if (goal - start.position).norm() > most {
            return refuse(
                "goal",
                goal.coords.as_slice(),
                &format!("within {most} m of the start"),
            );
        }
        Ok(problem)
    }
}
