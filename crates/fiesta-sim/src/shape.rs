//! Solids with a place in space and time.

use crate::solid::Solid;
use fiesta_core::{Point3, Vector3};
use std::ops::Range;

/// One obstacle. It stands still and is always there, unless told otherwise. Lengths are metres
/// and times are seconds.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Shape {
    pub(crate) solid: Solid,
    centre: Point3<f64>,
    motion: Motion,
    present: Range<f64>,
}

#[derive(Clone, Debug, PartialEq)]
enum Motion {
    Still,
    Straight { velocity: Vector3<f64> },
    Shuttle { offset: Vector3<f64>, period: f64 },
    Following { waypoints: Vec<(f64, Vector3<f64>)> },
}

impl Shape {
    fn new(solid: Solid, centre: Point3<f64>) -> Self {
        Self { solid, centre, motion: Motion::Still, present: f64::NEG_INFINITY..f64::INFINITY }
    }

    /// The box along the axes between two opposite corners.
    pub fn cuboid(corner: Point3<f64>, opposite: Point3<f64>) -> Self {
        let half = (opposite - corner) / 2.0;
        Self::new(Solid::Cuboid { half: half.abs() }, corner + half)
    }

    /// An upright cylinder that stands on the point `base`.
    pub fn cylinder(base: Point3<f64>, radius: f64, height: f64) -> Self {
        let solid = Solid::Cylinder { radius: radius.abs(), half_height: height.abs() / 2.0 };
        Self::new(solid, base + Vector3::z() * (height / 2.0))
    }

    /// A tube bent into a circle of `radius` round `axis`. An axis of no length counts as z.
    pub fn ring(centre: Point3<f64>, axis: Vector3<f64>, radius: f64, tube_radius: f64) -> Self {
        let axis = axis.try_normalize(0.0).unwrap_or_else(Vector3::z);
        Self::new(Solid::Ring { axis, radius: radius.abs(), tube: tube_radius.abs() }, centre)
    }

    /// A ball.
    pub fn sphere(centre: Point3<f64>, radius: f64) -> Self {
        Self::new(Solid::Sphere { radius: radius.abs() }, centre)
    }

    /// Lets it move in a straight line, passing its given place at time 0.
    pub fn moving(self, velocity: Vector3<f64>) -> Self {
        Self { motion: Motion::Straight { velocity }, ..self }
    }

    /// Lets it leave its given place at time 0, go as far as `offset` and come back, at a steady
    /// speed, once every `period`.
    pub fn shuttling(self, offset: Vector3<f64>, period: f64) -> Self {
        Self { motion: Motion::Shuttle { offset, period }, ..self }
    }

    /// Lets it pass through waypoints, each a time and an offset from its given place, in straight
    /// lines at steady speeds. It stands at the first until that one's time, and at the last from
    /// then on. They may come in any order, and those whose time is not finite are left out.
    ///
    /// ```
    /// use fiesta_core::{Point3, Vector3};
    /// use fiesta_sim::Shape;
    ///
    /// // Walks 3 m in 2 s, stands for 10 s, and walks on.
    /// let stops = [(0.0, 0.0), (2.0, 3.0), (12.0, 3.0), (14.0, 6.0)];
    /// let person = Shape::cylinder(Point3::origin(), 0.25, 1.8)
    ///     .following(stops.map(|(time, x)| (time, Vector3::x() * x)));
    /// assert_eq!(person.distance(&Point3::new(4.0, 0.0, 1.0), 7.0), 0.75);
    /// ```
    pub fn following(self, waypoints: impl IntoIterator<Item = (f64, Vector3<f64>)>) -> Self {
        let mut waypoints: Vec<_> =
            waypoints.into_iter().filter(|(time, _)| time.is_finite()).collect();
        waypoints.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { motion: Motion::Following { waypoints }, ..self }
    }

    /// Lets it exist only for this span of time.
    pub fn during(self, seconds: Range<f64>) -> Self {
        Self { present: seconds, ..self }
    }

    /// The distance from `point` to its surface: negative inside, and infinite while it is absent.
    pub fn distance(&self, point: &Point3<f64>, time: f64) -> f64 {
        self.centre(time).map_or(f64::INFINITY, |centre| self.solid.distance(&(point - centre)))
    }

    /// `None` while it is absent.
    #[inline]
    pub(crate) fn centre(&self, time: f64) -> Option<Point3<f64>> {
        self.present.contains(&time).then(|| match self.motion {
            Motion::Still => self.centre,
            Motion::Straight { velocity } => self.centre + velocity * time,
            Motion::Shuttle { offset, period } => {
                let laps = time / period;
                self.centre + offset * (2.0 * (laps - laps.round()).abs())
            }
            Motion::Following { ref waypoints } => self.centre + offset_at(waypoints, time),
        })
    }
}

/// `waypoints` are in the order of their times.
fn offset_at(waypoints: &[(f64, Vector3<f64>)], time: f64) -> Vector3<f64> {
    let (passed, ahead) = waypoints.split_at(waypoints.partition_point(|(at, _)| *at <= time));
    match (passed.last(), ahead.first()) {
        (Some((left, from)), Some((due, to))) => {
            from + (to - from) * ((time - left) / (due - left))
        }
        (Some((_, end)), None) | (None, Some((_, end))) => *end,
        (None, None) => Vector3::zeros(),
    }
}
