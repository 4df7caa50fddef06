//! The parameters that only a node has.

use super::Values;
use crate::Error;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

#[derive(Clone, Copy)]
pub struct Own {
    pub name: &'static str,
    pub default: &'static [&'static str],
    pub help: &'static str,
}

macro_rules! own {
    ($($constant:ident: $name:literal = $default:expr, $help:literal;)+) => {
        $(pub const $constant: Own = Own { name: $name, default: &$default, help: $help };)+
        pub const ALL: &[Own] = &[$($constant),+];
    };
}

own! {
    CONFIG: "config" = [], "A settings file, as the program takes. Parameters win over it.";
    CLOUD_TOPICS: "cloud_topics" = ["cloud"], "A list of `PointCloud2` topics, one for each sensor.";
    DEPTH_TOPICS: "depth_topics" = ["depth/image"],
        "A list of depth `Image` topics, each with a `camera_info` beside it.";
    SCAN_TOPICS: "scan_topics" = ["scan"], "A list of `LaserScan` topics.";
    LIVOX_TOPICS: "livox_topics" = [], "A list of topics of Livox's `CustomMsg`.";
    LIVOX_PACKAGE: "livox_package" = ["livox_ros_driver2"],
        "That message's package: `livox_ros_driver2`, `livox_ros_driver` or `livox_interfaces`.";
    POSE_SOURCE: "pose_source" = ["tf"],
        "`tf`, or the type of the topic `pose`: `odometry`, `pose`, `pose_with_covariance`, `transform` or `px4`.";
    QUEUE_SIZE: "queue_size" = ["5"], "How many frames of each sensor may wait for the mapper.";
    SENSOR_TIMEOUT: "sensor_timeout" = [], "Seconds of wall time without a mapped frame after which the map is stale; `inf` for never. By default four of the sensor's periods, within 0.5 to 5 s.";
    PUBLISH_PERIOD: "publish_period" = ["1.0"], "Seconds of wall time between outputs.";
    PUBLISH_RADIUS: "publish_radius" = ["50.0"], "The outputs show the map up to this far from the sensor along each axis, in metres.";
    SLICE_HEIGHT: "slice_height" = [], "The world's z of the slice, in metres. By default it follows the sensor's.";
    BAND: "band" = [], "The least and the greatest z that the 2D grid shows, in metres. By default, from above the floor to above the sensor.";
    BODY_FRAME: "body_frame" = ["base_link"], "The vehicle's tf frame, with x ahead, for the ranges.";
    RANGES_HEIGHT: "ranges_height" = ["0.3"], "The ranges are to the obstacles within so many metres above and below the vehicle.";
    RESUME: "resume" = [], "A saved map to go on with.";
    SAVE_FOLDER: "save_folder" = [], "The only folder that the node writes to. Without it, saving is off.";
    SAVE_ON_EXIT: "save_on_exit" = [], "A name in that folder to save the map under, on SIGINT or SIGTERM.";
}

impl Own {
    /// An empty text is no item, so that a launch file can leave a parameter blank.
    pub fn items(self, given: &Values) -> Vec<String> {
        match given.get(self.name) {
            Some(items) => items.iter().filter(|item| !item.is_empty()).cloned().collect(),
            None => self.default.iter().map(|item| (*item).into()).collect(),
        }
    }

    pub fn text(self, given: &Values) -> Result<Option<String>, Error> {
        let mut items = self.items(given);
        if items.len() > 1 {
            return Err(self.refusal(given, "one name"));
        }
        Ok(items.pop())
    }

    /// `kind` says what a `T` is.
    pub fn number<T: FromStr + PartialOrd + Display>(
        self,
        given: &Values,
        kind: &str,
        range: RangeInclusive<T>,
    ) -> Result<T, Error> {
        let number = self.items(given).join(",").parse().ok().filter(|it| range.contains(it));
        number.ok_or_else(|| {
            self.refusal(given, &format!("{kind} from {} to {}", range.start(), range.end()))
        })
    }

    pub fn choice<T: Copy>(self, given: &Values, choices: &[(&str, T)]) -> Result<T, Error> {
        let word = self.items(given).join(",");
        choices.iter().find(|choice| choice.0 == word).map(|choice| choice.1).ok_or_else(|| {
            let words: Vec<_> = choices.iter().map(|choice| choice.0).collect();
            self.refusal(given, &words.join(" or "))
        })
    }

    fn refusal(self, given: &Values, expected: &str) -> Error {
        let found = self.items(given).join(", ");
        Error::new(format!("{} is {found:?}, but must be {expected}", self.name))
    }
}
