//! What the readers of folders and of bags have in common: what they take, and what they give.

mod description;
pub(crate) mod doubts;
mod idle;
mod log;
mod options;

pub use description::{Description, FrameLink, RangeKind, Topic};
pub(crate) use idle::{Pairing, Traits};
pub(crate) use log::Log;
pub use log::{Notice, Remark};
pub(crate) use options::Mending;
pub use options::RecordingOptions;

use crate::error::{Error, ErrorKind, Result};
use fiesta_core::{Frame, Isometry3};

/// What each family of recordings implements.
pub(crate) trait Source: Send {
    /// The next frame that has a pose. Only after an error of kind `Pose` is it called again.
    fn next_frame(&mut self, log: &mut Log) -> Result<Option<Frame<'static>>>;

    fn kind(&self) -> RangeKind;

    /// All frames, those that will be dropped among them.
    fn frame_count(&self) -> Option<u64>;

    /// From a sensor to the body that its poses were of, as of its last frame.
    fn mounting(&self, sensor: usize) -> Option<Isometry3<f64>>;

    fn corrections(&self, topic: Option<&str>) -> Result<Option<crate::ros::Stamped>> {
        let refuse = |topic| {
            Err(Error::new(ErrorKind::Options, format!("only a bag can have the topic {topic}")))
        };
        topic.map_or(Ok(None), refuse)
    }
}
