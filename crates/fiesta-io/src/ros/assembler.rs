//! Joins range messages with their poses, whichever of the two arrives first.

use super::sensor::{Decoded, Placement, Sensor};
use super::tf::{LookUp, TransformBuffer};
use super::{Encoding, Timing, Transform, Unplaced, header, is_world_name};
use crate::cloud::seen_from;
use crate::error::{Error, Result};
use crate::sweep::{self, PointTimes, PoseSource};
use crate::time;
use fiesta_core::{Frame, Isometry3, Message, Provenance, RangeData};
use std::collections::VecDeque;

/// How long a frame waits for its pose, and a pose is kept for a late frame: nanoseconds of stamps.
const PATIENCE: i64 = 10_000_000_000;
/// The most memory that waiting frames take.
const MOST_WAITING_BYTES: usize = 256 << 20;

pub(crate) const UNREADABLE: &str = "unreadable message";

/// Why a message gave no frame.
#[derive(Debug)]
pub(crate) enum Dropped {
    Unplaced { name: String, why: Unplaced },
    Unreadable { sensor: usize, error: Error },
}

struct Poses {
    world_from_sensor: Isometry3<f64>,
    world_from_points: Option<Isometry3<f64>>,
    /// The points are in a frame that does not move with the sensor, so they have been placed.
    is_finished: bool,
    /// Through the sweep.
    path: Option<sweep::Path>,
}

struct Waiting {
    sensor: usize,
    stamp: i64,
    /// That of the sensor's message before.
    stamp_before: i64,
    frame: String,
    content: Content,
    bytes: usize,
    verdict: Option<Result<Poses, Unplaced>>,
}

#[allow(clippy::large_enum_variant, reason = "either owns far more on the heap")]
enum Content {
    /// An image stays packed, and may wait for its CameraInfo.
    Image(Encoding, Vec<u8>),
    /// A cloud's times say which poses it needs.
    Cloud(Result<Decoded>),
}

impl Waiting {
    fn times(&self) -> Option<&PointTimes> {
        let Content::Cloud(Ok(decoded)) = &self.content else { return None };
        decoded.times.as_ref()?.as_ref().ok()
    }
}

/// A sensor's poses in the tree.
struct Carried<'a> {
    transforms: &'a TransformBuffer,
    /// The world, and the frame that carries the sensor.
    frames: [&'a str; 2],
    mount: Isometry3<f64>,
}

impl Carried<'_> {
    fn look_up(&self, time: i64) -> LookUp {
        let LookUp { pose, is_final } =
            self.transforms.look_up(self.frames[0], self.frames[1], time);
        LookUp { pose: pose.map(|pose| pose * self.mount), is_final }
    }

    /// The body is the frame nearest to the sensor that hangs from a world.
    fn mounting(&self, time: i64) -> Option<Isometry3<f64>> {
        let links = self.transforms.moving_links(self.frames, time)?;
        let [_, body] = links
            .into_iter()
            .find(|[parent, _]| *parent == self.frames[0] || is_world_name(parent))?;
        Some(self.transforms.look_up(body, self.frames[1], time).pose.ok()? * self.mount)
    }
}

impl PoseSource for Carried<'_> {
    fn times_within(&self, span: [i64; 2]) -> Vec<i64> {
        self.transforms.stamps_within(self.frames, span)
    }

    fn at(&self, time: i64) -> Option<Isometry3<f64>> {
        self.look_up(time).pose.ok()
    }
}

/// What a frame still waits for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Awaited {
    Pose,
    /// Or an image's own CameraInfo. It can do without either.
    RestOfSweep,
    Nothing,
}

/// Takes messages as they come, and gives frames in the order of their messages.
///
/// Call [`pop`](Self::pop) after each push until it returns `None`: that keeps memory bounded.
pub(crate) struct Assembler {
    pub world: String,
    pub sensors: Vec<Sensor>,
    /// About the last frame, each with a few words for its kind.
    pub warnings: Vec<(&'static str, Message)>,
    offset: i64,
    sweeps: bool,
    pub transforms: TransformBuffer,
    waiting: VecDeque<Waiting>,
    waiting_bytes: usize,
    /// The stamp of each sensor's last message.
    pub latest: Vec<i64>,
}

impl Assembler {
    pub fn new(world: String, sensors: Vec<Sensor>, timing: Timing) -> Self {
        Self {
            world,
            latest: vec![0; sensors.len()],
            sensors,
            warnings: Vec::new(),
            offset: timing.offset,
            sweeps: timing.sweeps,
            transforms: TransformBuffer::new(timing),
            waiting: VecDeque::new(),
            waiting_bytes: 0,
        }
    }

    pub fn push_transform(&mut self, transform: &Transform<'_>, is_static: bool) -> Result<()> {
        if !is_static && self.transforms.is_restart(transform) {
            self.flush();
        }
        self.transforms.insert(transform, is_static)
    }

    /// A fault beyond the header is not reported until the frame has its pose. `stamp` takes the
    /// place of the header's.
    pub fn push_range(
        &mut self,
        sensor: usize,
        (encoding, message): (Encoding, Vec<u8>),
        stamp: i64,
    ) -> Result<()> {
        let frame = String::from(header(encoding, &message)?.frame);
        let mut bytes = size_of::<Waiting>() + frame.len() + message.len();
        let content = match &mut self.sensors[sensor] {
            source if source.decoder.is_of_images() => Content::Image(encoding, message),
            source => Content::Cloud(source.decode((encoding, message), stamp, self.sweeps)),
        };
        if let Content::Cloud(Ok(Decoded { data: RangeData::Cloud(cloud), .. })) = &content {
            let (points, missing) = (cloud.len(), cloud.missing_directions().len());
            bytes = bytes.max(cloud.bytes().len() + 12 * missing) + 8 * (points + missing);
        }
        let stamp_before = std::mem::replace(&mut self.latest[sensor], stamp);
        let waiting = Waiting { sensor, stamp, stamp_before, frame, content, bytes, verdict: None };
        self.waiting_bytes += bytes;
        self.waiting.push_back(waiting);
        Ok(())
    }

    /// Ends the wait of every frame: each is placed with the transforms at hand, or dropped.
    pub fn flush(&mut self) {
        for index in 0..self.waiting.len() {
            if self.waiting[index].verdict.is_none() {
                self.waiting[index].verdict = Some(self.place(&self.waiting[index]));
            }
        }
    }

    /// Whether the oldest frame has its pose, and waits only for those through its sweep.
    pub fn awaits_sweep(&self) -> bool {
        let oldest = self.waiting.front().filter(|oldest| oldest.verdict.is_none());
        oldest.is_some_and(|oldest| self.awaited(oldest) == Awaited::RestOfSweep)
    }

    /// Ends that wait: the motion so far is carried on.
    pub fn hurry(&mut self) {
        if self.awaits_sweep() {
            self.waiting[0].verdict = Some(self.place(&self.waiting[0]));
        }
    }

    /// The oldest frame, unless it still waits for its pose.
    pub fn pop(&mut self) -> Option<Result<Frame<'static>, Dropped>> {
        let verdict = match self.waiting.front_mut()?.verdict.take() {
            Some(verdict) => verdict,
            None => {
                let oldest = &self.waiting[0];
                let overdue = self.latest[oldest.sensor].abs_diff(oldest.stamp) > PATIENCE as u64
                    || (self.waiting_bytes > MOST_WAITING_BYTES && self.waiting.len() > 1);
                if !(overdue || self.awaited(oldest) == Awaited::Nothing) {
                    return None;
                }
                let verdict = self.place(oldest);
                if verdict.is_ok() {
                    let time = oldest.stamp.saturating_add(self.offset);
                    self.transforms.forget_before(time.saturating_sub(PATIENCE));
                }
                verdict
            }
        };
        let waiting = self.waiting.pop_front()?;
        self.waiting_bytes -= waiting.bytes;
        let (sensor, name) = (waiting.sensor, self.sensors[waiting.sensor].name(waiting.stamp));
        Some(match verdict {
            Err(why) => Err(Dropped::Unplaced { name, why }),
            Ok(poses) => match self.build(waiting, poses) {
                Ok(frame) => Ok(frame.with_name(name)),
                Err(error) => Err(Dropped::Unreadable { sensor, error: error.at(name) }),
            },
        })
    }

    fn carried<'a>(&'a self, waiting: &'a Waiting) -> Carried<'a> {
        let Placement { carrier, mount, .. } = &self.sensors[waiting.sensor].placement;
        let frames = [&*self.world, carrier.as_ref().unwrap_or(&waiting.frame)];
        Carried { transforms: &self.transforms, frames, mount: *mount }
    }

    /// The pose of the points' own frame, where they are not in the sensor's.
    fn points_frame(&self, waiting: &Waiting, time: i64) -> Option<LookUp> {
        let placement = &self.sensors[waiting.sensor].placement;
        let frame = if placement.points_are_in_world { &self.world } else { &waiting.frame };
        let is_placed = placement.points_are_placed || placement.points_are_in_world;
        is_placed.then(|| self.transforms.look_up(&self.world, frame, time))
    }

    fn is_finished(&self, waiting: &Waiting) -> bool {
        let (placement, time) =
            (&self.sensors[waiting.sensor].placement, waiting.stamp.saturating_add(self.offset));
        let moving = || {
            self.transforms.moving_links([&waiting.frame, self.carried(waiting).frames[1]], time)
        };
        placement.points_are_in_world
            || (placement.points_are_placed && moving().is_none_or(|links| !links.is_empty()))
    }

    fn awaited(&self, waiting: &Waiting) -> Awaited {
        let (time, carried) = (waiting.stamp.saturating_add(self.offset), self.carried(waiting));
        let LookUp { pose, is_final } = carried.look_up(time);
        if !(is_final && self.points_frame(waiting, time).is_none_or(|points| points.is_final)) {
            return Awaited::Pose;
        }
        if self.sensors[waiting.sensor]
            .decoder
            .awaits_calibration(waiting.stamp, waiting.stamp_before)
            && self.latest[waiting.sensor] == waiting.stamp
        {
            return Awaited::RestOfSweep;
        }
        let is_raw = |times: &&PointTimes| {
            !(times.provenance == Provenance::Odometry || self.is_finished(waiting))
        };
        let Some(times) = waiting.times().filter(is_raw).filter(|_| pose.is_ok()) else {
            return Awaited::Nothing;
        };
        // A sweep that starts before the first pose takes its motion from those after it.
        let [start, end] = times.span_from(time);
        let until = if carried.at(start).is_some() { end } else { end.saturating_add(end - start) };
        if carried.look_up(until).is_final { Awaited::Nothing } else { Awaited::RestOfSweep }
    }

    /// With the transforms at hand.
    fn place(&self, waiting: &Waiting) -> Result<Poses, Unplaced> {
        let (time, carried) = (waiting.stamp.saturating_add(self.offset), self.carried(waiting));
        let is_finished = self.is_finished(waiting);
        let times = waiting.times().filter(|_| !is_finished);
        Ok(Poses {
            world_from_sensor: carried.look_up(time).pose?,
            world_from_points: self.points_frame(waiting, time).map(|it| it.pose).transpose()?,
            is_finished,
            path: times.and_then(|times| times.path(time, &carried)),
        })
    }

    fn build(&mut self, waiting: Waiting, poses: Poses) -> Result<Frame<'static>> {
        let mounting = self.carried(&waiting).mounting(waiting.stamp.saturating_add(self.offset));
        let Waiting { sensor, stamp, content, frame: own, .. } = waiting;
        let source = &mut self.sensors[sensor];
        source.mounting = mounting.unwrap_or(source.placement.mount);
        let Decoded { mut data, mut times, offset } = match content {
            Content::Image(encoding, message) => source.decode((encoding, message), stamp, false),
            Content::Cloud(decoded) => decoded,
        }?;
        times.take_if(|_| poses.is_finished);
        if let Some(world_from_points) = &poses.world_from_points {
            times.iter_mut().flatten().for_each(|times| times.drop_fillers(&data));
            data = seen_from(&poses.world_from_sensor.inv_mul(world_from_points), data);
        }
        let pose = offset.into_iter().fold(poses.world_from_sensor, |pose, offset| pose * offset);
        let frame = Frame::new(pose, data)?;
        source.judge_axes(&frame, [&self.world, &own]);
        let (frame, unswept) = sweep::attach(frame, times, |_| poses.path)?;
        let unswept = unswept.map(|why| ("not de-skewed", why.warning(&source.topic)));
        self.warnings = source.doubts().chain(unswept).collect();
        Ok(frame.with_time(time::seconds(stamp.saturating_add(self.offset))).with_sensor(sensor))
    }
}
