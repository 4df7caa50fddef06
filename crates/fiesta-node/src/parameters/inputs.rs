//! The topics that a node listens to.

use super::{Values, own};
use crate::Error;
use fiesta_map::io::live::Role;

const TF: &str = "tf2_msgs/TFMessage";

const LIVOX_TYPES: [(&str, &str); 3] = [
    ("livox_ros_driver2", "livox_ros_driver2/CustomMsg"),
    ("livox_ros_driver", "livox_ros_driver/CustomMsg"),
    ("livox_interfaces", "livox_interfaces/CustomMsg"),
];

const POSE_TYPES: [(&str, Option<&str>); 6] = [
    ("tf", None),
    ("odometry", Some("nav_msgs/Odometry")),
    ("pose", Some("geometry_msgs/PoseStamped")),
    ("pose_with_covariance", Some("geometry_msgs/PoseWithCovarianceStamped")),
    ("transform", Some("geometry_msgs/TransformStamped")),
    ("px4", Some("px4_msgs/VehicleOdometry")),
];

/// The topic on which the original FIESTA takes images or clouds.
pub const ORIGINAL_DEPTH: &str = "~/depth";

/// How a shell's middleware names topics.
pub trait Topics {
    /// The full name, after any remapping. Fails if the middleware has no such names.
    fn resolve(&self, topic: &str) -> Result<String, Error>;

    /// Whether the user has remapped this name.
    fn is_remapped(&self, topic: &str) -> Result<bool, Error>;
}

/// A topic for the shell to subscribe to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Input {
    /// Its full name.
    pub topic: String,
    /// Its messages' package and type, such as `sensor_msgs/Image`.
    pub type_name: &'static str,
    pub(crate) role: Role,
}

impl Input {
    /// Whether it carries the tree of transforms, of which no message should be lost.
    pub fn is_tf(&self) -> bool {
        matches!(self.role, Role::Tf | Role::StaticTf)
    }

    /// Whether each message is large and rare, so that a lost one is missed.
    pub(crate) fn is_path(&self) -> bool {
        self.role == Role::Corrections
    }

    /// Whether its messages are sent once, and must reach a subscriber that joins later.
    pub fn is_latched(&self) -> bool {
        self.role == Role::StaticTf
    }
}

/// The sensors come in the order of their numbers.
pub fn inputs(
    given: &Values,
    topics: &dyn Topics,
    pose_topic: &str,
    keeps_frames: bool,
) -> Result<Vec<Input>, Error> {
    let (mut inputs, mut sensors) = (Vec::<Input>::new(), 0..);
    let mut add = |topic: &str, type_name, role| {
        // The original takes either images or clouds on one topic.
        let (takes_either, topic) = (topic == ORIGINAL_DEPTH, topics.resolve(topic)?);
        let is_shared = |other: &Input| match other.type_name == type_name {
            true => matches!(role, Role::CameraInfo(_)),
            false => takes_either,
        };
        if inputs.iter().any(|other| other.topic == topic && !is_shared(other)) {
            return Err(Error::new(format!("{topic} is named for two inputs")));
        }
        inputs.push(Input { topic: topic.clone(), type_name, role });
        Ok(topic)
    };
    for (parameter, type_name) in [
        (own::CLOUD_TOPICS, "sensor_msgs/PointCloud2"),
        (own::DEPTH_TOPICS, "sensor_msgs/Image"),
        (own::SCAN_TOPICS, "sensor_msgs/LaserScan"),
        (own::LIVOX_TOPICS, own::LIVOX_PACKAGE.choice(given, &LIVOX_TYPES)?),
    ] {
        for (topic, sensor) in parameter.items(given).iter().zip(&mut sensors) {
            let resolved = add(topic, type_name, Role::Range(sensor))?;
            if parameter.name == own::DEPTH_TOPICS.name {
                // Beside the image, wherever that went, unless it is remapped by its own name.
                let image =
                    if topics.is_remapped(&info_beside(topic))? { topic } else { &resolved };
                add(&info_beside(image), "sensor_msgs/CameraInfo", Role::CameraInfo(sensor))?;
            }
        }
    }
    add("/tf_static", TF, Role::StaticTf)?;
    match own::POSE_SOURCE.choice(given, &POSE_TYPES)? {
        Some(type_name) => add(pose_topic, type_name, Role::Poses)?,
        None => add("/tf", TF, Role::Tf)?,
    };
    if keeps_frames {
        add("corrections", "nav_msgs/Path", Role::Corrections)?;
    }
    Ok(inputs)
}

/// The name of a type of pose message, if it is one.
pub fn pose_type(name: &str) -> Option<&'static str> {
    POSE_TYPES.iter().filter_map(|(_, type_name)| *type_name).find(|known| *known == name)
}

fn info_beside(image: &str) -> String {
    format!("{}camera_info", image.trim_end_matches(|letter| letter != '/'))
}
