//! When each point of a cloud was measured, and where the sensor was meanwhile.

use crate::{FrameError, Isometry3, PointCloud, pose_from_quaternion};
use nalgebra::UnitQuaternion;

/// Quaternions with this dot product are 1.6° apart, where a chord is the arc to 10⁻⁶ radians.
const NEARLY_EQUAL: f64 = 0.9999;

/// A time for each point of a cloud, and the sensor's poses through those times.
///
/// A lidar takes about a tenth of a second over a scan, and moves meanwhile. With its sweep, each
/// point is placed by the pose at its own time. Times are in seconds, on any one clock: from the
/// scan's start will do, and so will Unix time.
///
/// ```
/// use fiesta_core::{Frame, Isometry3, PointCloud, Sweep};
/// let (start, end) = (Isometry3::identity(), Isometry3::translation(0.2, 0.0, 0.0));
/// let cloud = PointCloud::from(vec![[5.0f32, 0.0, 0.0], [0.0, 5.0, 0.0]]);
/// let sweep = Sweep::new(vec![0.0, 0.025], vec![(0.0, start), (0.1, end)])?;
/// assert_eq!(sweep.pose_at(0.025).translation.x, 0.05);
/// let frame = Frame::new(start, cloud)?.with_sweep(sweep)?;
/// # Ok::<(), fiesta_core::FrameError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sweep {
    times: Vec<f64>,
    missing_times: Vec<f64>,
    poses: Vec<(f64, Isometry3<f64>)>,
    span: [f64; 2],
    provenance: Provenance,
}

/// Where a cloud with a [`Sweep`] comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Provenance {
    /// It is taken as raw, unless its points show that it is de-skewed already.
    Unknown,
    /// The sensor's driver, so it is raw.
    Driver,
    /// An odometry, so it is taken as de-skewed already, unless its points show that it is raw.
    Odometry,
}

impl Sweep {
    /// `times` has one for each point, missing returns among them. `poses` has two or more of
    /// `(time, world_from_sensor)`, with rising times. Anything else is an error, as is a pose that
    /// is no rigid transform.
    pub fn new(times: Vec<f64>, mut poses: Vec<(f64, Isometry3<f64>)>) -> Result<Self, FrameError> {
        let rising = poses.windows(2).all(|pair| pair[0].0 < pair[1].0);
        if poses.len() < 2 || !rising || !(poses[poses.len() - 1].0 - poses[0].0).is_finite() {
            return Err(FrameError::Sweep(
                "it needs two or more poses, whose times are finite and rise".into(),
            ));
        }
        for (_, pose) in &mut poses {
            *pose =
                pose_from_quaternion(pose.translation.vector.into(), pose.rotation.coords.into())?;
        }
        let span = span_of(&times);
        Ok(Self { times, missing_times: Vec::new(), poses, span, provenance: Provenance::Unknown })
    }

    /// Adds a time for each of the cloud's [missing directions](PointCloud::missing_directions).
    #[must_use]
    pub fn with_missing_times(mut self, times: Vec<f64>) -> Self {
        let [first, last] = span_of(&times);
        let [start, end] = span_of(&self.times);
        (self.missing_times, self.span) = (times, [first.min(start), last.max(end)]);
        self
    }

    /// Says what is known of the cloud, for a mapper that decides for itself whether to de-skew it.
    #[must_use]
    pub fn with_provenance(mut self, provenance: Provenance) -> Self {
        self.provenance = provenance;
        self
    }

    /// What is known of the cloud.
    pub fn provenance(&self) -> Provenance {
        self.provenance
    }

    /// The time of each point. That of a missing return means nothing, and may be NaN.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The time of each missing direction.
    pub fn missing_times(&self) -> &[f64] {
        &self.missing_times
    }

    /// The poses, each with its time.
    pub fn poses(&self) -> &[(f64, Isometry3<f64>)] {
        &self.poses
    }

    /// The earliest and the latest time; `None` unless they differ.
    pub fn span(&self) -> Option<[f64; 2]> {
        (self.span[0] < self.span[1]).then_some(self.span)
    }

    /// The sensor's pose at a time. Between two poses it moves and turns at a steady rate. Before
    /// the first and after the last it goes on as it did, for at most as long as the poses last.
    pub fn pose_at(&self, time: f64) -> Isometry3<f64> {
        let [first, last] = self.covered();
        let nearest = time.clamp(first, last);
        let pose = self.interpolate(nearest);
        if nearest == time {
            return pose;
        }
        let mirrored = self.interpolate((nearest - (time - nearest)).clamp(first, last));
        let position = pose.translation.vector * 2.0 - mirrored.translation.vector;
        let rotation = pose.rotation * mirrored.rotation.inverse() * pose.rotation;
        Isometry3::from_parts(position.into(), rotation)
    }

    fn covered(&self) -> [f64; 2] {
        [self.poses[0].0, self.poses[self.poses.len() - 1].0]
    }

    fn interpolate(&self, time: f64) -> Isometry3<f64> {
        let next = self.poses.partition_point(|(at, _)| *at <= time).clamp(1, self.poses.len() - 1);
        let ((start, from), (end, to)) = (self.poses[next - 1], self.poses[next]);
        let mut share = (time - start) / (end - start);
        let (here, there) = (from.translation.vector, to.translation.vector);
        let position = here + (there - here) * share;
        // Halving the arc needs no sine, whose last bit differs between platforms.
        let (mut from, mut to) = (*from.rotation, *to.rotation);
        if from.dot(&to) < 0.0 {
            to = -to;
        }
        while from.dot(&to) < NEARLY_EQUAL {
            let middle = (from + to).normalize();
            (from, to, share) = match share < 0.5 {
                true => (from, middle, 2.0 * share),
                false => (middle, to, 2.0 * share - 1.0),
            };
        }
        Isometry3::from_parts(position.into(), UnitQuaternion::new_normalize(from.lerp(&to, share)))
    }

    /// Checks that it has a usable time for each of the cloud's returns.
    pub(crate) fn fitted_to(mut self, cloud: &PointCloud<'_>) -> Result<Self, FrameError> {
        for (times, count, what) in [
            (self.times.len(), cloud.len(), "points"),
            (self.missing_times.len(), cloud.missing_directions().len(), "missing directions"),
        ] {
            if times != count {
                return Err(FrameError::Sweep(format!("it has {times} times for {count} {what}")));
            }
        }
        let [first, last] = self.covered();
        let all_within = |times: &[f64]| {
            times.iter().fold(true, |all, time| all & (*time >= first) & (*time <= last))
        };
        if all_within(&self.times) && all_within(&self.missing_times) {
            return Ok(self);
        }
        // Drivers leave anything in the time of a missing return.
        for (at, (time, point)) in self.times.iter_mut().zip(cloud.points()).enumerate() {
            if point == [0.0; 3] || !point.iter().all(|value| value.is_finite()) {
                *time = f64::NAN;
            } else if !time.is_finite() {
                return Err(FrameError::Sweep(format!("the time of point {at} is {time}")));
            }
        }
        if let Some(time) = self.missing_times.iter().find(|time| !time.is_finite()) {
            return Err(FrameError::Sweep(format!("the time of a missing direction is {time}")));
        }
        let missing_times = std::mem::take(&mut self.missing_times);
        self = self.with_missing_times(missing_times);
        let [start, end] = self.span;
        let slack = (end - start).min(last - first);
        if start < end && (start < first - slack || end > last + slack) {
            return Err(FrameError::Sweep(format!(
                "its points' times run from {start} to {end}, and its poses' from {first} to \
                 {last}: give both in seconds, on one clock"
            )));
        }
        Ok(self)
    }
}

/// The least and the greatest, leaving out NaN.
fn span_of(times: &[f64]) -> [f64; 2] {
    times.iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[least, most], &time| {
        [if time < least { time } else { least }, if time > most { time } else { most }]
    })
}
