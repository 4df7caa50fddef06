//! What a recording may lack, or leave open.

use super::RangeKind;
use crate::error::{Error, ErrorKind, Result};
use crate::time;
use fiesta_core::nalgebra::{Quaternion, UnitQuaternion};
use fiesta_core::{Intrinsics, Isometry3, Key, Message, SettingError, pose_from_quaternion};
use std::path::PathBuf;

/// How to read a [`Recording`](crate::Recording). What is set here wins over what the recording holds.
///
/// ```no_run
/// let camera = fiesta_core::Intrinsics::new(535.4, 539.2, 320.1, 247.6)?;
/// let recording = fiesta_io::RecordingOptions::new().intrinsics(camera).open("cabinet")?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct RecordingOptions {
    pub(crate) poses: Option<PathBuf>,
    pub(crate) intrinsics: Option<Intrinsics>,
    pub(crate) depth_scale: Option<f64>,
    pub(crate) topics: Vec<String>,
    pub(crate) world_frame: Option<String>,
    pub(crate) sensor_frame: Option<String>,
    pub(crate) pose_topic: Option<String>,
    pub(crate) body_from_sensor: Option<Isometry3<f64>>,
    pub(crate) camera_body_frame: bool,
    pub(crate) time_offset: f64,
    pub(crate) max_pose_gap: Option<f64>,
    pub(crate) ignores_point_times: bool,
    pub(crate) skip_frames: u64,
    pub(crate) max_frames: Option<u64>,
    pub(crate) drop_bad_frames: bool,
}

impl RecordingOptions {
    /// The default of [`max_pose_gap`](Self::max_pose_gap), in seconds.
    pub const DEFAULT_MAX_POSE_GAP: f64 = 0.5;

    /// Takes everything from the recording.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes the poses from a TUM, KITTI or EuRoC file.
    pub fn poses(mut self, file: impl Into<PathBuf>) -> Self {
        self.poses = Some(file.into());
        self
    }

    /// The depth camera's pinhole model.
    pub fn intrinsics(mut self, intrinsics: Intrinsics) -> Self {
        self.intrinsics = Some(intrinsics);
        self
    }

    /// How many units of a depth pixel make a metre.
    pub fn depth_scale(mut self, units_per_metre: f64) -> Self {
        self.depth_scale = Some(units_per_metre);
        self
    }

    /// Adds a topic of range data to read from a bag. Each is one sensor.
    pub fn topic(mut self, name: impl Into<String>) -> Self {
        self.topics.push(name.into());
        self
    }

    /// The coordinate frame of a bag in which the map is built.
    pub fn world_frame(mut self, name: impl Into<String>) -> Self {
        self.world_frame = Some(name.into());
        self
    }

    /// The coordinate frame of a bag that rays start from, where that is not the data's own.
    pub fn sensor_frame(mut self, name: impl Into<String>) -> Self {
        self.sensor_frame = Some(name.into());
        self
    }

    /// The topic of a bag that has the poses.
    pub fn pose_topic(mut self, name: impl Into<String>) -> Self {
        self.pose_topic = Some(name.into());
        self
    }

    /// Where the sensor is mounted on the body whose poses are given.
    pub fn body_from_sensor(mut self, mounting: Isometry3<f64>) -> Self {
        self.body_from_sensor = Some(mounting);
        self
    }

    /// Says that a depth camera is posed with x forward, y left and z up, and not by its optical
    /// frame. That turn is applied after any [mounting](Self::body_from_sensor).
    pub fn camera_body_frame(mut self, x_is_forward: bool) -> Self {
        self.camera_body_frame = x_is_forward;
        self
    }

    /// Seconds to add to a frame's time to get the time on the poses' clock.
    pub fn time_offset(mut self, seconds: f64) -> Self {
        self.time_offset = seconds;
        self
    }

    /// The longest time between two poses that is interpolated over. A frame in a longer gap is
    /// dropped.
    pub fn max_pose_gap(mut self, seconds: f64) -> Self {
        self.max_pose_gap = Some(seconds);
        self
    }

    /// Whether a cloud whose points have times gets a [`Sweep`](fiesta_core::Sweep), as it does by
    /// default. Without one it cannot be de-skewed, and need not wait for the poses through it.
    pub fn sweeps(mut self, wanted: bool) -> Self {
        self.ignores_point_times = !wanted;
        self
    }

    /// Passes over this many frames at the start, even if their poses are bad. Frames that have no
    /// pose are dropped as ever, and do not count. It is an error if no frame is left.
    pub fn skip_frames(mut self, count: u64) -> Self {
        self.skip_frames = count;
        self
    }

    /// Ends after this many frames, which must be 1 or more. They are counted from the first that
    /// is not skipped; one with a bad pose counts, and one with no pose does not.
    pub fn max_frames(mut self, count: u64) -> Self {
        self.max_frames = Some(count);
        self
    }

    /// Whether a frame whose pose is no rigid transform is [dropped](crate::Recording::dropped), in place
    /// of an error of kind [`Pose`](ErrorKind::Pose). The first ten get a warning each.
    pub fn drop_bad_frames(mut self, wanted: bool) -> Self {
        self.drop_bad_frames = wanted;
        self
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let refuse = |key, setting, found: f64, expected| {
            let error = SettingError::new(setting, found, expected).with_key(key);
            Err(Error::saying(ErrorKind::Options, error.message()))
        };
        if let Some(scale) = self.depth_scale.filter(|scale| !(1e-9..=1e9).contains(scale)) {
            return refuse(
                Key::DEPTH_SCALE,
                "the depth scale",
                scale,
                "a positive number of units per metre",
            );
        }
        if !(-9e9..=9e9).contains(&self.time_offset) {
            return refuse(
                Key::TIME_OFFSET,
                "the time offset",
                self.time_offset,
                "from -9e9 to 9e9 seconds",
            );
        }
        if let Some(gap) = self.max_pose_gap.filter(|gap| gap.is_nan() || *gap < 0.0) {
            return refuse(Key::MAX_POSE_GAP, "the largest pose gap", gap, "0 or more seconds");
        }
        if self.max_frames == Some(0) {
            return refuse(Key::new("max-frames"), "the number of frames", 0.0, "1 or more");
        }
        if let Some(Isometry3 { translation, rotation }) = self.body_from_sensor {
            pose_from_quaternion(translation.vector.into(), rotation.coords.into()).map_err(
                |error| {
                    let remedy = Message::from("check ") + Key::MOUNT;
                    Error::new(ErrorKind::Options, error).at("the mounting").advising(remedy)
                },
            )?;
        }
        Ok(())
    }

    /// What a given pose is multiplied by, on the right, to be the sensor's.
    pub(crate) fn mount(&self, kind: RangeKind) -> Isometry3<f64> {
        let mount = self.body_from_sensor.unwrap_or_else(Isometry3::identity);
        if self.camera_body_frame && kind == RangeKind::Depth {
            return mount * UnitQuaternion::new_unchecked(Quaternion::new(0.5, -0.5, 0.5, -0.5));
        }
        mount
    }

    pub(crate) fn offset_nanos(&self) -> i64 {
        time::nanos(self.time_offset)
    }

    pub(crate) fn gap_nanos(&self) -> i64 {
        time::nanos(self.max_pose_gap.unwrap_or(Self::DEFAULT_MAX_POSE_GAP))
    }
}
