//! What a recording may lack, or leave open.

use super::RangeKind;
use crate::error::{Error, ErrorKind, Result};
use crate::time;
use fiesta_core::{
    Intrinsics, Isometry3, Key, Message, PoseAxes, QuaternionOrder, SettingError,
    pose_from_quaternion,
};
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
    pub(crate) camera_file: Option<PathBuf>,
    pub(crate) depth_scale: Option<f64>,
    pub(crate) depth_along_ray: Option<bool>,
    pub(crate) topics: Vec<String>,
    pub(crate) world_frame: Option<String>,
    pub(crate) sensor_frame: Option<String>,
    pub(crate) pose_topic: Option<String>,
    pub(crate) body_from_sensor: Option<Isometry3<f64>>,
    pub(crate) camera_body_frame: bool,
    pub(crate) pose_axes: PoseAxes,
    pub(crate) mending: Mending,
    pub(crate) points_in_world: Option<bool>,
    pub(crate) pose_offset: f64,
    pub(crate) time_offset: f64,
    pub(crate) max_pose_gap: Option<f64>,
    pub(crate) ignores_point_times: bool,
    pub(crate) skip_frames: u64,
    pub(crate) max_frames: Option<u64>,
    pub(crate) drop_bad_frames: bool,
    pub(crate) threads: usize,
}

/// What is done to each pose as it is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Mending {
    pub order: QuaternionOrder,
    pub inverts: bool,
}

impl Mending {
    pub fn apply(self, read: Isometry3<f64>) -> Isometry3<f64> {
        let pose = self.order.mend(read);
        if self.inverts { pose.inverse() } else { pose }
    }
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
        (self.intrinsics, self.camera_file) = (Some(intrinsics), None);
        self
    }

    /// Takes the depth camera from a file that [`read_intrinsics`](crate::read_intrinsics) reads,
    /// with its distortion and its depth scale if it has them.
    pub fn camera_file(mut self, file: impl Into<PathBuf>) -> Self {
        (self.intrinsics, self.camera_file) = (None, Some(file.into()));
        self
    }

    /// Whether a depth pixel holds the length of its ray, and not the depth along the optical axis.
    /// By default only AirSim's `DepthPerspective` does.
    pub fn depth_along_ray(mut self, is_ray_length: bool) -> Self {
        self.depth_along_ray = Some(is_ray_length);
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

    /// The axes of the posed frame, for depth images and clouds alike. The turn is applied last.
    pub fn pose_axes(mut self, axes: PoseAxes) -> Self {
        self.pose_axes = axes;
        self
    }

    /// Says that the poses take the world to the sensor. In a bag, static links are left alone.
    pub fn invert_poses(mut self, are_inverse: bool) -> Self {
        self.mending.inverts = are_inverse;
        self
    }

    /// Says that the poses' quaternions are out of order. In a bag, static links are left alone.
    pub fn quaternion_order(mut self, order: QuaternionOrder) -> Self {
        self.mending.order = order;
        self
    }

    /// Whether the clouds are in the world's frame already, so that a pose says only where the rays
    /// start. By default the name of their frame decides, or a PCD file's `VIEWPOINT`.
    pub fn points_in_world(mut self, are_placed: bool) -> Self {
        self.points_in_world = Some(are_placed);
        self
    }

    /// Where poses are paired with frames in order, gives each frame the pose that is so many
    /// places later. A fraction is interpolated.
    pub fn pose_offset(mut self, places: f64) -> Self {
        self.pose_offset = places;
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

    /// Decodes up to so many of a folder's images at once, and at most eight. The default is 1.
    pub fn threads(mut self, count: usize) -> Self {
        self.threads = count.min(8);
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
        if !(-1e9..=1e9).contains(&self.pose_offset) {
            return refuse(
                Key::POSE_OFFSET,
                "the pose offset",
                self.pose_offset,
                "from -1e9 to 1e9",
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
        let is_depth = kind == RangeKind::Depth;
        let camera =
            if self.camera_body_frame && is_depth { PoseAxes::Body } else { PoseAxes::Data };
        let turns = [camera, self.pose_axes].into_iter().filter(|axes| *axes != PoseAxes::Data);
        let mount = self.body_from_sensor.unwrap_or_else(Isometry3::identity);
        turns.fold(mount, |mount, axes| mount * axes.posed_from_data(is_depth))
    }

    pub(crate) fn has_camera(&self) -> bool {
        self.intrinsics.is_some() || self.camera_file.is_some()
    }

    pub(crate) fn offset_nanos(&self) -> i64 {
        time::nanos(self.time_offset)
    }

    pub(crate) fn gap_nanos(&self) -> i64 {
        time::nanos(self.max_pose_gap.unwrap_or(Self::DEFAULT_MAX_POSE_GAP))
    }
}
