//! How much the sweeps of a lidar whose points have no times may be skewed.

use super::{pattern, sample};
use fiesta_core::{Frame, Isometry3, RangeData};
use std::collections::BTreeMap;

/// The seconds that a sweep is taken to last, unless frames come faster.
const SWEEP: f64 = 0.1;
/// Poses that are more seconds apart than this say little of the speed.
const LONGEST_STEP: f64 = 1.0;
/// A large skew for a cloud that is plainly raw.
const LARGE_IF_RAW: Skew = Skew { degrees: 3.0, metres: 1.0 };
/// And for one that may have been de-skewed, as those of most data sets have.
const LARGE: Skew = Skew { degrees: 6.0, metres: 2.0 };
/// Fewer large skews than this may be jumps of the pose.
const LEAST_SWEEPS: u64 = 3;
/// Unless the clouds are plainly raw, one in this many must have a large skew.
const RAREST: u64 = 20;

/// A sensor's motion during one sweep.
#[derive(Clone, Copy, Debug, Default)]
pub struct Skew {
    pub degrees: f64,
    pub metres: f64,
}

/// It changes no map, so it is not saved.
#[derive(Debug, Default)]
pub struct Watch {
    sensors: BTreeMap<usize, Watched>,
    frames: u64,
    large: u64,
    /// Whether a cloud that is plainly raw is among those.
    any_raw: bool,
    worst: Skew,
}

#[derive(Debug)]
struct Watched {
    time: f64,
    pose: Isometry3<f64>,
    /// Worked out when it is first needed.
    source: Option<Source>,
}

#[derive(Clone, Copy, Debug)]
enum Source {
    RawLidar,
    Lidar,
    /// A depth camera's cloud, with every point before the lens.
    Camera,
}

impl Skew {
    fn exceeds(self, limit: Self) -> bool {
        self.degrees > limit.degrees || self.metres > limit.metres
    }
}

impl Watch {
    pub fn note(&mut self, frame: &Frame<'_>) {
        let (Some(time), pose) = (frame.time(), *frame.world_from_sensor()) else { return };
        self.frames += 1;
        let watched = self.sensors.entry(frame.sensor());
        let watched = watched.or_insert(Watched { time, pose, source: None });
        let (seconds, step) = (time - watched.time, watched.pose.inv_mul(&pose));
        (watched.time, watched.pose) = (time, pose);
        let share = (SWEEP / seconds).min(1.0);
        let skew = Skew {
            degrees: step.rotation.angle().to_degrees() * share,
            metres: step.translation.vector.norm() * share,
        };
        if !(seconds > 0.0 && seconds <= LONGEST_STEP && skew.exceeds(LARGE_IF_RAW)) {
            return;
        }
        let source = *watched.source.get_or_insert_with(|| Source::of(frame));
        self.any_raw |= matches!(source, Source::RawLidar);
        let is_large = match source {
            Source::RawLidar => true,
            Source::Lidar => skew.exceeds(LARGE),
            Source::Camera => false,
        };
        if is_large {
            self.large += 1;
            self.worst.degrees = self.worst.degrees.max(skew.degrees);
            self.worst.metres = self.worst.metres.max(skew.metres);
        }
    }

    /// How many sweeps had a large skew, and the worst, if there were enough to speak of.
    pub fn large_skews(&self) -> Option<(u64, Skew)> {
        let is_common = self.any_raw || self.large * RAREST >= self.frames;
        (self.large >= LEAST_SWEEPS && is_common).then_some((self.large, self.worst))
    }
}

impl Source {
    fn of(frame: &Frame<'_>) -> Self {
        let RangeData::Cloud(cloud) = frame.data() else { return Self::Camera };
        let points = Vec::from_iter(sample::choose(cloud).map(|(.., point)| point));
        if points.iter().all(|point| point.z > 0.0) {
            Self::Camera
        } else if pattern::lie_on_cones(&points) {
            Self::RawLidar
        } else {
            Self::Lidar
        }
    }
}
