//! The topics that a node publishes, and the way to them.

use super::{Dialect, Qos};

/// The topic of `std_msgs/UInt8MultiArray` on which copies ask for what they lack.
pub const REQUESTS: &str = "~/changes_request";

/// A topic that a node publishes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Output {
    Occupied,
    Slice,
    Grid,
    Octomap,
    Frontiers,
    Mesh,
    Tracks,
    Ranges,
    Changes,
    Diagnostics,
    OriginalOccupied,
    OriginalSlice,
    OriginalText,
}

impl Output {
    /// In the order of the variants, by whose numbers the shells know them.
    pub fn all(dialect: Dialect) -> &'static [Self] {
        use Output::*;
        let all = &[
            Occupied,
            Slice,
            Grid,
            Octomap,
            Frontiers,
            Mesh,
            Tracks,
            Ranges,
            Changes,
            Diagnostics,
            OriginalOccupied,
            OriginalSlice,
            OriginalText,
        ];
        if dialect == Dialect::Ros1 { all } else { &all[..OriginalOccupied as usize] }
    }

    /// Its name, and its messages' type.
    pub fn topic(self) -> (&'static str, &'static str) {
        match self {
            Self::Occupied => ("~/occupied", "sensor_msgs/PointCloud2"),
            Self::Slice => ("~/slice", "sensor_msgs/PointCloud2"),
            Self::Grid => ("~/grid", "nav_msgs/OccupancyGrid"),
            Self::Octomap => ("~/octomap_binary", "octomap_msgs/Octomap"),
            Self::Frontiers => ("~/frontiers", "sensor_msgs/PointCloud2"),
            Self::Mesh => ("~/mesh", "visualization_msgs/Marker"),
            Self::Tracks => ("~/tracks", "visualization_msgs/MarkerArray"),
            Self::Ranges => ("~/ranges", "sensor_msgs/LaserScan"),
            Self::Changes => ("~/changes", "std_msgs/UInt8MultiArray"),
            Self::Diagnostics => ("/diagnostics", "diagnostic_msgs/DiagnosticArray"),
            Self::OriginalOccupied => ("~/ESDFMap/occ_pc", "sensor_msgs/PointCloud"),
            Self::OriginalSlice => ("~/ESDFMap/slice", "visualization_msgs/Marker"),
            Self::OriginalText => ("~/ESDFMap/text", "visualization_msgs/Marker"),
        }
    }

    pub fn qos(self) -> Qos {
        match self {
            Self::Changes => Qos::reliable(100),
            // An old one would mislead.
            Self::Ranges | Self::Diagnostics => Qos::reliable(1),
            // That is what subscribers to a map ask for.
            _ => Qos::latched(1),
        }
    }
}

/// A shell's side of the outputs.
pub trait Wires: Send + Sync {
    fn subscribers(&self, output: Output) -> usize;
    /// In ROS 2, `message` is little-endian CDR without its four-byte header.
    fn publish(&self, output: Output, message: Vec<u8>);
    /// ROS's time, in seconds.
    fn now(&self) -> f64;
    fn warn(&self, text: &str);
}
