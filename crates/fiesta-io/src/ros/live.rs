//! Messages from a running system. For the crate fiesta-node; not a stable interface.
//!
//! A bag is surveyed before it is read. Here nothing is known in advance, so each sensor's place is
//! worked out again as messages come.
//!
//! It cannot move to that crate, because it shares the private decoders and the assembler with the
//! reader of bags. It is hidden because its calls follow the node's needs: they trust the
//! sensor numbers that they are given.

pub use crate::export::{FloorPlan, storey};
pub use crate::octomap::octree;

use super::link_watch::LinkWatch;
use super::world_jumps::WorldJumps;
use super::{
    Assembler, Decoder, Dropped, Encoding, MessageType, Placement, PoseType, Sensor, StuckStamps,
    Timing, TransformBuffer, UNREADABLE, Unplaced, camera_info, frame_name, header, is_world_name,
    transforms,
};
use crate::error::{Error, ErrorKind, Result};
use crate::source::{Pairing, RangeKind, RecordingOptions, Traits, doubts};
use fiesta_core::{Frame, Isometry3, Key, Message};

/// What a pose topic places. No frame can have this name.
const BODY: &str = "/body";

/// What a topic is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The range data of the sensor with this number.
    Range(usize),
    /// That sensor's CameraInfo.
    CameraInfo(usize),
    /// `/tf`.
    Tf,
    /// `/tf_static`.
    StaticTf,
    /// The pose topic.
    Poses,
    /// Corrected poses, for [`Stream::corrections`].
    Corrections,
}

/// A message that gave no frame.
#[derive(Debug)]
pub struct Skipped {
    /// A few words to count it under.
    pub reason: &'static str,
    /// The place, the cause and the remedy.
    pub detail: Message,
}

/// Takes messages as they arrive, and gives posed frames.
pub struct Stream {
    encoding: Encoding,
    assembler: Assembler,
    options: RecordingOptions,
    sensors: Vec<Heard>,
    poses: Option<PoseTopic>,
    links: LinkWatch,
    /// Where the map follows them.
    jumps: Option<WorldJumps>,
    warnings: Vec<(&'static str, Message)>,
}

/// What a sensor's messages have shown.
struct Heard {
    kind: RangeKind,
    /// That of its latest message.
    frame: String,
    stamps: StuckStamps,
    /// What was odd about its depth scale, once that has been judged.
    scale: Option<Option<Message>>,
}

struct PoseTopic {
    kind: PoseType,
    /// Empty where the messages do not say whose pose they hold.
    child: String,
    statics: TransformBuffer,
}

impl Stream {
    /// `sensors` are topics with their message types. Poses come from tf, unless `pose_type` names
    /// the type of a pose topic. The world is then that topic's frame by default, and else `map`.
    pub fn new(
        options: &RecordingOptions,
        sensors: &[(&str, &str)],
        pose_type: Option<&str>,
    ) -> Result<Self> {
        options.validate()?;
        let unfit =
            |name| Error::new(ErrorKind::Unsupported, format!("{name} cannot be used here"));
        let (mut decoders, mut kinds) = (Vec::new(), Vec::new());
        for &(topic, type_name) in sensors {
            let Some(MessageType::Range(range_type)) = MessageType::of(type_name) else {
                return Err(unfit(type_name));
            };
            let decoder = Decoder::new(topic, range_type, options)?;
            decoders.push(Sensor::new(topic, decoder, Placement::default()));
            let kind = if range_type.is_image() { RangeKind::Depth } else { RangeKind::Cloud };
            kinds.push(Heard {
                kind,
                frame: String::new(),
                stamps: StuckStamps::default(),
                scale: None,
            });
        }
        let timing = Timing::new(options);
        let poses = pose_type.map(|name| match MessageType::of(name) {
            Some(MessageType::Poses(kind)) => {
                Ok(PoseTopic { kind, child: String::new(), statics: TransformBuffer::new(timing) })
            }
            _ => Err(unfit(name)),
        });
        let world = frame_name(options.world_frame.as_deref().unwrap_or("map")).into();
        Ok(Self {
            encoding: Encoding::Cdr,
            assembler: Assembler::new(world, decoders, timing),
            options: options.clone(),
            sensors: kinds,
            poses: poses.transpose()?,
            links: LinkWatch::default(),
            jumps: None,
            warnings: Vec::new(),
        })
    }

    /// Takes ROS 1's messages, in place of CDR.
    #[must_use]
    pub fn of_ros1(self) -> Self {
        Self { encoding: Encoding::Ros1, ..self }
    }

    /// Has [`jump_before`](Self::jump_before) tell of the world's jumps, in place of a warning.
    pub fn follow_jumps(&mut self) {
        self.jumps = Some(WorldJumps::default());
    }

    /// What takes the world of the earlier frames to this one's, if the poses' source has told of a jump.
    pub fn jump_before(&mut self, frame: &Frame<'_>) -> Option<Isometry3<f64>> {
        let (tree, frames) = (&self.assembler.transforms, self.frames(frame.sensor()));
        let time = ((frame.time()? * 1e9) as i64).min(tree.newest(frames).unwrap_or(i64::MAX));
        let lower =
            tree.moving_links(frames, time)?.into_iter().find(|[_, child]| is_world_name(child));
        let link = lower.and_then(|[_, lower]| tree.look_up(frames[0], lower, time).pose.ok());
        // The frame's seconds are rounded.
        self.jumps.as_mut()?.before(time.saturating_add(1000), frame.world_from_sensor(), link)
    }

    /// The poses in a `nav_msgs/Path`, in the world.
    pub fn corrections(&self, message: &[u8]) -> Result<super::Stamped> {
        let path = super::PosePath::read(self.encoding, message)?;
        path.in_world(self.world_frame(), &self.assembler.transforms, |child| {
            self.links.is_still(child)
        })
    }

    /// From a sensor to the body that moves it.
    pub fn mounting(&self, sensor: usize) -> Isometry3<f64> {
        self.assembler.sensors[sensor].mounting
    }

    /// Changes the type of the pose topic, if there is one and this is a type of pose.
    pub fn set_pose_type(&mut self, name: &str) {
        if let (Some(poses), Some(MessageType::Poses(kind))) =
            (&mut self.poses, MessageType::of(name))
        {
            poses.kind = kind;
        }
    }

    /// A warning for each option that can have no effect on these sensors.
    pub fn idle_options(&self) -> Vec<Message> {
        let has = |kind| self.sensors.iter().any(|sensor| sensor.kind == kind);
        let (has_images, has_clouds) = (has(RangeKind::Depth), has(RangeKind::Cloud));
        self.options.idle(Traits { has_images, has_clouds, pairing: Pairing::ByTime })
    }

    /// The frame in which the map is built.
    pub fn world_frame(&self) -> &str {
        &self.assembler.world
    }

    /// The pose of the vehicle's frame `body` when a frame was taken. With a pose topic and no static
    /// link to that frame, it is the topic's pose.
    pub fn body_pose(&self, body: &str, frame: &Frame<'_>) -> Option<Isometry3<f64>> {
        let (tree, world) = (&self.assembler.transforms, self.world_frame());
        let (name, link) = match &self.poses {
            Some(poses) => (BODY, poses.body_from(frame_name(body)).unwrap_or_default()),
            None => (frame_name(body), Isometry3::identity()),
        };
        // A frame's seconds are rounded, and may lie just outside the poses.
        let times =
            [frame.time().map(|seconds| (seconds * 1e9) as i64), tree.newest([world, name])];
        times.into_iter().find_map(|time| Some(tree.look_up(world, name, time?).pose.ok()? * link))
    }

    /// Call [`pop`](Self::pop) after each push until it returns `None`: that keeps memory bounded.
    pub fn push(&mut self, role: Role, message: Vec<u8>) -> Result<(), Skipped> {
        if let Role::Range(sensor) = role {
            self.note_frame(sensor, &message)?;
        }
        self.take(role, message).map_err(unreadable)?;
        if role != Role::Tf {
            for sensor in 0..self.sensors.len() {
                self.assembler.sensors[sensor].placement = self.placement(sensor);
            }
        }
        Ok(())
    }

    /// Ends the wait of every frame: each is placed with the poses at hand, or skipped.
    pub fn flush(&mut self) {
        self.assembler.flush();
    }

    /// Whether the oldest frame has its pose, and waits only for those through its sweep.
    pub fn awaits_sweep(&self) -> bool {
        self.assembler.awaits_sweep()
    }

    /// Ends that wait: the motion so far is carried on through the sweep.
    pub fn hurry(&mut self) {
        self.assembler.hurry();
    }

    /// What has looked wrong since the last call, each with a few words for its kind. A fault that
    /// lasts comes again with each frame.
    pub fn take_warnings(&mut self) -> Vec<(&'static str, Message)> {
        std::mem::take(&mut self.warnings)
    }

    fn warn(&mut self, kind: &'static str, warning: Option<Message>) {
        if let Some(warning) = warning {
            self.warnings.retain(|(other, _)| *other != kind);
            self.warnings.push((kind, warning));
        }
    }

    fn inspect(&mut self, frame: &Frame<'_>) {
        for (kind, warning) in std::mem::take(&mut self.assembler.warnings) {
            self.warn(kind, Some(warning));
        }
        let heard = &mut self.sensors[frame.sensor()];
        heard.scale = heard.scale.take().or_else(|| doubts::about_scale(frame));
        let scale = heard.scale.clone().flatten();
        self.warn("depth scale", scale);
        let links = self.assembler.transforms.moving_links(self.frames(frame.sensor()), i64::MAX);
        let name =
            |child| self.poses.as_ref().filter(|_| child == BODY).map_or(child, |it| &*it.child);
        let is_told = |child| {
            is_world_name(child) || self.poses.as_ref().is_some_and(|it| it.kind == PoseType::Px4)
        };
        let odd = links.into_iter().flatten().find_map(|[_, child]| {
            self.links.warning(child, name(child), self.jumps.is_some() && is_told(child))
        });
        self.warn("link", odd);
    }

    /// The world, and the frame that carries a sensor.
    fn frames(&self, sensor: usize) -> [&str; 2] {
        let carrier = self.assembler.sensors[sensor].placement.carrier.as_ref();
        [self.world_frame(), carrier.unwrap_or(&self.sensors[sensor].frame)]
    }

    /// A stamp that is 0 or has stuck gives way to that of the newest pose.
    fn stamp(&mut self, sensor: usize, message: &[u8]) -> Result<i64> {
        let stamp = header(self.encoding, message)?.stamp;
        let Some(newest) = self.assembler.transforms.newest(self.frames(sensor)) else {
            return Ok(stamp);
        };
        let is_stuck = self.sensors[sensor].stamps.mend(stamp, newest, message).is_some();
        if !(is_stuck || (stamp == 0 && newest > super::CLOCK_JUMP)) {
            return Ok(stamp);
        }
        let topic = &self.assembler.sensors[sensor].topic;
        let text = format!(
            "the stamps of {topic} do not advance, so each frame takes the newest pose; mend its driver"
        );
        self.warn("stamps", Some(text.into()));
        Ok(newest.saturating_sub(self.options.offset_nanos()))
    }

    /// The oldest frame, unless it still waits for its pose.
    pub fn pop(&mut self) -> Option<Result<Frame<'static>, Skipped>> {
        let outcome = self.assembler.pop()?.inspect(|frame| self.inspect(frame));
        Some(outcome.map_err(|dropped| match dropped {
            Dropped::Unplaced { name, why } => {
                let remedy = match why {
                    Unplaced::NoChain => self.missing_chain(),
                    _ => self.other_clock(),
                };
                Skipped {
                    reason: why.reason(),
                    detail: Message::from(name) + ": " + why.reason() + remedy,
                }
            }
            Dropped::Unreadable { error, .. } => unreadable(error),
        }))
    }

    /// Advice, if the newest frame and the newest pose are far apart though both have just come.
    fn other_clock(&self) -> Message {
        let pose = self.assembler.transforms.newest(self.frames(0));
        let offset = pose.map(|pose| pose.saturating_sub(self.assembler.latest[0]));
        match offset.filter(|offset| offset.abs_diff(self.options.offset_nanos()) > 2_000_000_000) {
            Some(offset) => {
                Message::from("; if poses still come, they are on another clock: set ")
                    + Key::TIME_OFFSET.with(format!("{:.2}", crate::time::seconds(offset)))
            }
            None => Message::default(),
        }
    }

    fn missing_chain(&self) -> Message {
        let frames = self.sensors.iter().map(|sensor| sensor.frame.as_str());
        let frames: Vec<_> = frames.filter(|frame| !frame.is_empty()).collect();
        let world = self.world_frame();
        Message::from(format!("; the world is {world:?} and the data is in {frames:?}"))
            + "; publish the missing link, or set "
            + Key::WORLD_FRAME
            + " or "
            + Key::MOUNT
    }

    fn note_frame(&mut self, sensor: usize, message: &[u8]) -> Result<(), Skipped> {
        let frame = header(self.encoding, message).map_err(unreadable)?.frame;
        let is_posed = self.options.sensor_frame.is_some() || self.poses.is_some();
        if !is_posed && self.is_placed(self.sensors[sensor].kind, frame) {
            let detail = Message::from(format!("the points are in {frame:?} already; set "))
                + Key::SENSOR_FRAME
                + " to where their rays start";
            return Err(Skipped { reason: "no origin for the rays", detail });
        }
        frame.clone_into(&mut self.sensors[sensor].frame);
        Ok(())
    }

    fn is_placed(&self, kind: RangeKind, frame: &str) -> bool {
        kind == RangeKind::Cloud && (frame == self.world_frame() || is_world_name(frame))
    }

    fn take(&mut self, role: Role, message: Vec<u8>) -> Result<()> {
        match (role, &self.poses) {
            (Role::Range(sensor), _) => {
                let stamp = self.stamp(sensor, &message)?;
                self.assembler.push_range(sensor, (self.encoding, message), stamp)
            }
            (Role::CameraInfo(sensor), _) => self.take_calibration(sensor, &message),
            (Role::Poses, None) | (Role::Tf, Some(_)) | (Role::Corrections, _) => Ok(()),
            (Role::Poses, Some(poses)) => self.take_transforms(role, poses.kind, &message),
            (Role::Tf | Role::StaticTf, _) => self.take_transforms(role, PoseType::Tf, &message),
        }
    }

    fn take_calibration(&mut self, sensor: usize, message: &[u8]) -> Result<()> {
        let (header, own) = (header(self.encoding, message)?, &self.sensors[sensor].frame);
        if !(header.frame == own
            || header.frame.is_empty()
            || own.is_empty()
            || self.options.has_camera())
        {
            let topic = &self.assembler.sensors[sensor].topic;
            self.warn("calibration", Some(doubts::about_other_frame(topic, [own, header.frame])));
        }
        let calibrations = &mut self.assembler.sensors[sensor].decoder.calibrations;
        calibrations.push(header.stamp, camera_info(self.encoding, message)?);
        Ok(())
    }

    fn take_transforms(&mut self, role: Role, kind: PoseType, message: &[u8]) -> Result<()> {
        for transform in transforms(kind, self.encoding, message)? {
            let mut transform = match transform {
                Ok(transform) => transform,
                Err(invalid) => {
                    let topic = if role == Role::Poses { "the pose topic" } else { "tf" };
                    let warning = self.links.ignore(&invalid, topic);
                    self.warn("invalid transform", warning);
                    continue;
                }
            };
            match (role, &mut self.poses) {
                (Role::Poses, Some(poses)) => {
                    std::mem::replace(&mut transform.child, BODY).clone_into(&mut poses.child);
                    if self.options.world_frame.is_none() {
                        transform.parent.clone_into(&mut self.assembler.world);
                    }
                }
                (_, Some(poses)) => poses.statics.insert(&transform, true)?,
                _ => {}
            }
            if role != Role::StaticTf {
                transform.parent_from_child =
                    self.options.mending.apply(transform.parent_from_child);
                self.links.note(&transform);
            }
            if let (PoseType::Px4, Some(jumps)) = (kind, &mut self.jumps) {
                let count = super::poses::px4_resets(self.encoding, message).unwrap_or(0);
                jumps.note_count(count, transform.stamp, transform.parent_from_child);
            }
            self.assembler.push_transform(&transform, role == Role::StaticTf)?;
        }
        Ok(())
    }

    fn placement(&self, sensor: usize) -> Placement {
        let (kind, frame) = (self.sensors[sensor].kind, self.sensors[sensor].frame.as_str());
        let points_are_in_world =
            kind == RangeKind::Cloud && self.options.points_in_world == Some(true);
        let (mount, is_mounted) =
            (self.options.mount(kind), self.options.body_from_sensor.is_some());
        let named = self.options.sensor_frame.as_deref().map(frame_name);
        let is_placed = self.is_placed(kind, frame);
        let Some(poses) = &self.poses else {
            let carrier = named.filter(|named| *named != frame).map(str::to_owned);
            let is_moved = kind == RangeKind::Cloud && (is_placed || !is_mounted);
            return Placement {
                points_are_placed: is_moved && carrier.is_some(),
                points_are_in_world,
                carrier,
                mount,
            };
        };
        let body_from_sensor = match named {
            None if is_mounted || is_placed => Some(Isometry3::identity()),
            _ => poses.body_from(named.unwrap_or(frame)),
        };
        Placement {
            // Without the body, the frame waits for its chain like any other.
            carrier: body_from_sensor.map(|_| BODY).or(named).map(str::to_owned),
            mount: body_from_sensor.unwrap_or_else(Isometry3::identity) * mount,
            points_are_placed: is_placed,
            points_are_in_world,
        }
    }
}

impl PoseTopic {
    /// A pose that names no body is that of the top of the sensor's static links.
    fn body_from(&self, frame: &str) -> Option<Isometry3<f64>> {
        let body = if self.child.is_empty() { self.statics.top(frame) } else { &self.child };
        self.statics.look_up(body, frame, 0).pose.ok()
    }
}

fn unreadable(error: Error) -> Skipped {
    Skipped { reason: UNREADABLE, detail: error.message() }
}
