//! One topic of range data: how it is decoded and placed, and what looks wrong with it.

use super::decoder::{Decoder, Measurement};
use super::{Encoding, is_world_name};
use crate::error::Result;
use crate::source::doubts;
use crate::sweep::{PointTimes, Unswept};
use crate::time;
use fiesta_core::{Frame, Isometry3, Message, Provenance, RangeData};

pub(crate) struct Sensor {
    pub topic: String,
    pub decoder: Decoder,
    pub placement: Placement,
    /// From the sensor to the body that moves it, as of its last frame.
    pub mounting: Isometry3<f64>,
    /// What was odd about the axes of its first frame, once there has been one.
    axes: Option<Option<Message>>,
}

/// How a sensor's pose follows from the frames of the tree.
#[derive(Clone, Debug, Default)]
pub(crate) struct Placement {
    /// The frame that carries the sensor, where that is not the one in each message's header.
    pub carrier: Option<String>,
    /// From the sensor to its carrier.
    pub mount: Isometry3<f64>,
    /// The points stay where the header's frame has them, and only the rays start at the sensor.
    pub points_are_placed: bool,
    /// The same, but they are in the world, whatever their header says.
    pub points_are_in_world: bool,
}

pub(crate) struct Decoded {
    pub data: RangeData<'static>,
    pub times: Option<Result<PointTimes, Unswept>>,
    /// From the sensor to the coordinate frame of its message.
    pub offset: Option<Isometry3<f64>>,
}

impl Sensor {
    pub fn new(topic: &str, decoder: Decoder, placement: Placement) -> Self {
        Self { topic: topic.into(), decoder, mounting: placement.mount, placement, axes: None }
    }

    /// What errors call the message with this stamp.
    pub fn name(&self, stamp: i64) -> String {
        format!("{} at {:.3} s", self.topic, time::seconds(stamp))
    }

    /// A message's data, and its points' times if they are wanted and it has any.
    pub fn decode(
        &mut self,
        message: (Encoding, Vec<u8>),
        stamp: i64,
        with_times: bool,
    ) -> Result<Decoded> {
        let Measurement { data, times, origin } =
            self.decoder.decode(message, stamp, with_times)?;
        let mut times = times.and_then(|times| times.interpret(&data, stamp));
        if let Some(Ok(times)) = &mut times
            && self.decoder.deskewed
        {
            times.provenance = Provenance::Odometry;
        }
        Ok(Decoded { data, times, offset: (origin.norm() > 0.0).then(|| origin.into()) })
    }

    /// `own` is the coordinate frame in the message's header.
    pub fn judge_axes(&mut self, frame: &Frame<'_>, [world, own]: [&str; 2]) {
        let Placement { carrier, mount, points_are_placed, points_are_in_world } = &self.placement;
        self.axes.get_or_insert_with(|| {
            let is_plain =
                mount.rotation.angle() == 0.0 && !(*points_are_placed || *points_are_in_world);
            let is_upright = is_world_name(world) || matches!(frame.data(), RangeData::Cloud(_));
            let posed = carrier.as_deref().unwrap_or(own);
            (is_plain && is_upright).then(|| doubts::about_axes(frame, posed)).flatten()
        });
    }

    /// What looks wrong as of its last frame, each with a few words for its kind.
    pub fn doubts(&self) -> impl Iterator<Item = (&'static str, Message)> {
        let all = [
            ("axes", self.axes.clone().flatten()),
            ("calibration", self.decoder.developer.doubt.clone()),
        ];
        all.into_iter().filter_map(|(kind, doubt)| Some((kind, doubt?)))
    }
}
