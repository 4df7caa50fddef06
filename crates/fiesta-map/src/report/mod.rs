//! What a mapper tells of its run: counts and timings, warnings, and where the sensor has been.

mod sensor_path;
mod statistics;
pub(crate) mod warning;

pub(crate) use sensor_path::SensorPath;
pub(crate) use statistics::{Returns, Tally};
pub use statistics::{Statistics, Timing};
pub use warning::{Warning, WarningKind};
