//! The options for reading a recording, and for exports and pictures.

use super::description::Limits::{Finite, InUse, Within};
use super::table::{Slot, first, table};
use super::value::Value;
use super::{Camera, Part, Slice};
use crate::{Isometry3, PoseAxes, QuaternionOrder, Vector3};
use std::path::PathBuf;

const RECORDING: &str = "Recording";
const INPUT: &str = "Input";
const DRAWING: &str = "Exports and pictures";

table! {
    /// What a recording may lack or leave open, and which of its frames to take.
    InputSettings for Part::Input;
    /// Takes the poses from this TUM, KITTI, EuRoC or Redwood file.
    "poses" poses: Option<PathBuf>, in RECORDING, as "FILE";
    /// The depth camera's pinhole model, or a file that holds it.
    "intrinsics" intrinsics: Option<Camera>, in RECORDING, as "FX,FY,CX,CY" "pixels", usually "the recording's";
    /// How many units of a depth pixel make a metre: 1000 for millimetres.
    "depth-scale" depth_scale: Option<f64>, in RECORDING, as "N", must InUse("positive"), usually "by the format";
    /// A depth pixel holds the length of its ray, and not the depth along the optical axis.
    "depth-along-ray" depth_along_ray: Option<bool>, in RECORDING, usually "only on AirSim's DepthPerspective";
    /// A bag's topic of range data. Each one is a sensor.
    "topic" topic: Vec<String>, in RECORDING, as "NAME";
    /// The coordinate frame to map in.
    "world-frame" world_frame: Option<String>, in RECORDING, as "NAME";
    /// A bag's topic of poses.
    "pose-topic" pose_topic: Option<String>, in RECORDING, as "NAME";
    /// The coordinate frame that rays start from, for clouds that are in the world's frame already.
    "sensor-frame" sensor_frame: Option<String>, in RECORDING, as "NAME";
    /// The sensor's pose on the posed body; or X,Y,Z alone, or a 3×4 or 4×4 matrix by rows.
    "mount" mount: Option<Isometry3<f64>>, in RECORDING, as "X,Y,Z,QX,QY,QZ,QW" "m";
    /// The depth camera is posed with x forward and z up, and not by its optical frame.
    "camera-body-frame" camera_body_frame: Option<bool> = false, in RECORDING;
    /// The axes of the posed frame, where the data has others: `body` has x forward and z up,
    /// `optical` has z forward, and `frd` has x forward and z down.
    "pose-axes" pose_axes: Option<PoseAxes> = PoseAxes::Data, in RECORDING;
    /// The poses take the world to the sensor.
    "invert-poses" invert_poses: Option<bool> = false, in RECORDING;
    /// What the numbers that are read as a quaternion's x, y, z and w really are.
    "quaternion-order" quaternion_order: Option<QuaternionOrder> = QuaternionOrder::Xyzw, in RECORDING;
    /// The clouds are in the world's frame already, and a pose says only where the rays start.
    "points-in-world" points_in_world: Option<bool>, in RECORDING, usually "by their frame's name, or a PCD's VIEWPOINT";
    /// Where poses are paired with frames in order, gives each frame the pose so many places later.
    "pose-offset" pose_offset: Option<f64> = 0.0, in RECORDING, as "N" "frames", must InUse("from -1e9 to 1e9");
    /// Is added to a frame's time to get the time on the poses' clock.
    "time-offset" time_offset: Option<f64> = 0.0, in RECORDING, as "S" "s", must InUse("from -9e9 to 9e9");
    /// Drops the frames between poses that are farther apart than this.
    "max-pose-gap" max_pose_gap: Option<f64> = 0.5, in RECORDING, as "S" "s", must InUse("0 or more");
    /// The input is a finished map, such as a cloud or an OctoMap: marks it occupied, and casts no
    /// rays.
    "obstacles" obstacles: Option<bool> = false, in INPUT;
    /// A bag's topic of type `nav_msgs/Path`, whose last message corrects the poses.
    "corrections" corrections: Option<String>, in INPUT, as "NAME", usually "with kept frames, a topic of that name";
    /// Passes over so many of the first frames that have a pose.
    "skip-frames" skip_frames: Option<u64> = 0, in INPUT, as "N" "frames";
    /// Stops after so many frames.
    "max-frames" max_frames: Option<u64>, in INPUT, as "N" "frames", must Within(1.0, f64::INFINITY);
    /// Drops and counts a frame that cannot be used, such as one with a broken pose, and goes on.
    "drop-bad-frames" drop_bad_frames: Option<bool> = false, in INPUT;
}

table! {
    /// What an export or a picture shows.
    OutputSettings for Part::Output;
    /// Where the slice of distances is, such as z=1.5. With it, .ply and .pcd hold that slice.
    "slice" slice: Option<Slice>, in DRAWING, as "AXIS=M" "m";
    /// .ply holds a mesh, and not the voxels' centres; a page opens with its mesh.
    "mesh" mesh: Option<bool> = false, in DRAWING;
    /// The heights that a 2D map covers.
    "band" band: Option<[f64; 2]>, in DRAWING, as "LOW,HIGH" "m", must Finite, usually "between the floor and the ceiling";
    /// Which way is up in .html, .png and .mcap, such as z or -y.
    "up" up: Option<Vector3<f64>>, in DRAWING, as "AXIS", usually "as the sensor was held";
}

#[cfg(feature = "io")]
impl InputSettings {
    /// With all but the choice of frames.
    pub(super) fn recording_options(&self) -> Result<crate::RecordingOptions, crate::Error> {
        type To = crate::RecordingOptions;
        self.check_limits()?;
        let intrinsics = match &self.intrinsics {
            Some(Camera::Pinhole([fx, fy, cx, cy])) => Some(
                crate::Intrinsics::new(*fx, *fy, *cx, *cy)
                    .map_err(|error| error.with_key(crate::Key::INTRINSICS))?,
            ),
            _ => None,
        };
        let mut options = self.topic.iter().fold(To::new(), To::topic);
        if let Some(Camera::File(path)) = &self.intrinsics {
            options = fiesta_io::read_intrinsics(path).map(|_| options.camera_file(path))?;
        }
        options = self.depth_along_ray.into_iter().fold(options, To::depth_along_ray);
        options = self.pose_axes.into_iter().fold(options, To::pose_axes);
        options = self.invert_poses.into_iter().fold(options, To::invert_poses);
        options = self.quaternion_order.into_iter().fold(options, To::quaternion_order);
        options = self.points_in_world.into_iter().fold(options, To::points_in_world);
        options = self.pose_offset.into_iter().fold(options, To::pose_offset);
        options = self.poses.iter().fold(options, To::poses);
        options = self.world_frame.iter().fold(options, To::world_frame);
        options = self.pose_topic.iter().fold(options, To::pose_topic);
        options = self.sensor_frame.iter().fold(options, To::sensor_frame);
        options = intrinsics.into_iter().fold(options, To::intrinsics);
        options = self.depth_scale.into_iter().fold(options, To::depth_scale);
        options = self.mount.into_iter().fold(options, To::body_from_sensor);
        options = self.camera_body_frame.into_iter().fold(options, To::camera_body_frame);
        options = self.time_offset.into_iter().fold(options, To::time_offset);
        Ok(self.max_pose_gap.into_iter().fold(options, To::max_pose_gap))
    }
}

#[cfg(feature = "io")]
#[test]
fn the_described_pose_gap_is_the_readers() {
    let described = crate::Config::option("max-pose-gap").unwrap().default_text();
    assert_eq!(described, crate::RecordingOptions::DEFAULT_MAX_POSE_GAP.to_string());
}
