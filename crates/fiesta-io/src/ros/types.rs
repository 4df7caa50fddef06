//! The message types that mapping reads.

/// What a topic carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MessageType {
    Range(RangeType),
    Poses(PoseType),
    CameraInfo,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RangeType {
    PointCloud2,
    Livox,
    LaserScan,
    Image,
    CompressedImage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PoseType {
    Tf,
    Odometry,
    /// PoseStamped or PoseWithCovarianceStamped, which starts the same way.
    Pose,
    Transform,
    /// PX4's VehicleOdometry.
    Px4,
}

impl MessageType {
    /// From a type's name, as ROS 1 (`package/Type`) or ROS 2 (`package/msg/Type`) writes it.
    pub fn of(type_name: &str) -> Option<Self> {
        let (package, rest) = type_name.split_once('/')?;
        Some(match (package, rest.strip_prefix("msg/").unwrap_or(rest)) {
            ("sensor_msgs", "PointCloud2") => Self::Range(RangeType::PointCloud2),
            ("sensor_msgs", "LaserScan") => Self::Range(RangeType::LaserScan),
            ("sensor_msgs", "Image") => Self::Range(RangeType::Image),
            ("sensor_msgs", "CompressedImage") => Self::Range(RangeType::CompressedImage),
            ("sensor_msgs", "CameraInfo") => Self::CameraInfo,
            (_, "CustomMsg") if package.starts_with("livox") => Self::Range(RangeType::Livox),
            ("tf2_msgs", "TFMessage") | ("tf", "tfMessage") => Self::Poses(PoseType::Tf),
            ("nav_msgs", "Odometry") => Self::Poses(PoseType::Odometry),
            ("geometry_msgs", "PoseStamped" | "PoseWithCovarianceStamped") => {
                Self::Poses(PoseType::Pose)
            }
            ("geometry_msgs", "TransformStamped") => Self::Poses(PoseType::Transform),
            ("px4_msgs", "VehicleOdometry") => Self::Poses(PoseType::Px4),
            _ => return None,
        })
    }
}

impl RangeType {
    pub fn is_image(self) -> bool {
        matches!(self, Self::Image | Self::CompressedImage)
    }
}
