//! Messages from a running system. For the crate fiesta-node; not a stable interface.
//!
//! A bag is surveyed before it is read. Here nothing is known in advance, so each sensor's place is
//! worked out again as messages come.
//!
//! It cannot move to that crate, because it shares the private decoders and the assembler with the
//! reader of bags. It is hidden because its calls follow the node's needs: they take only CDR, and
//! trust the sensor numbers that they are given.

pub use crate::export::FloorPlan;

use super::tf::TransformBuffer;
use super::{
    Assembler, CameraInfo, Decoder, Dropped, Encoding, MessageType, Placement, PoseType, Sensor,
    Timing, Transform, Tree, UNREADABLE, Unplaced, frame_name, header, is_world_name, transforms,
};
use crate::error::{Error, ErrorKind, Result};
use crate::source::{RangeKind, RecordingOptions};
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
}

/// A message that gave no frame.
#[derive(Debug)]
pub struct Skipped {
    /// A few words to count it under.
    pub reason: &'static str,
    /// The place, the cause and the remedy.
    pub detail: Message,
}

/// Takes CDR messages as they arrive, and gives posed frames.
pub struct Stream {
    assembler: Assembler,
    options: RecordingOptions,
    /// Each sensor's kind, and the frame of its latest message.
    sensors: Vec<(RangeKind, String)>,
    poses: Option<PoseTopic>,
}

struct PoseTopic {
    kind: PoseType,
    /// Empty where the messages do not say whose pose they hold.
    child: String,
    statics: TransformBuffer,
    tree: Tree<()>,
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
            let mut decoder = Decoder::new(topic, range_type);
            (decoder.intrinsics, decoder.depth_scale) = (options.intrinsics, options.depth_scale);
            decoders.push(Sensor { topic: topic.into(), decoder, placement: Placement::default() });
            let kind = if range_type.is_image() { RangeKind::Depth } else { RangeKind::Cloud };
            kinds.push((kind, String::new()));
        }
        let timing = Timing::new(options);
        let poses = pose_type.map(|name| match MessageType::of(name) {
            Some(MessageType::Poses(kind)) => {
                let (statics, tree) = (TransformBuffer::new(timing), Tree::default());
                Ok(PoseTopic { kind, child: String::new(), statics, tree })
            }
            _ => Err(unfit(name)),
        });
        let world = frame_name(options.world_frame.as_deref().unwrap_or("map")).into();
        Ok(Self {
            assembler: Assembler::new(world, decoders, timing),
            options: options.clone(),
            sensors: kinds,
            poses: poses.transpose()?,
        })
    }

    /// The frame in which the map is built.
    pub fn world_frame(&self) -> &str {
        &self.assembler.world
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

    /// Why the last frame has no sweep, though its points have times.
    pub fn take_warning(&mut self) -> Option<Message> {
        self.assembler.warning.take()
    }

    /// The oldest frame, unless it still waits for its pose.
    pub fn pop(&mut self) -> Option<Result<Frame<'static>, Skipped>> {
        Some(self.assembler.pop()?.map_err(|dropped| match dropped {
            Dropped::Unplaced { name, why } => {
                let remedy = match why {
                    Unplaced::NoChain => self.missing_chain(),
                    _ => Message::default(),
                };
                Skipped {
                    reason: why.reason(),
                    detail: Message::from(name) + ": " + why.reason() + remedy,
                }
            }
            Dropped::Unreadable { error, .. } => unreadable(error),
        }))
    }

    fn missing_chain(&self) -> Message {
        let frames = self.sensors.iter().filter(|(_, frame)| !frame.is_empty());
        let frames: Vec<_> = frames.map(|(_, frame)| frame.as_str()).collect();
        let world = self.world_frame();
        Message::from(format!("; the world is {world:?} and the data is in {frames:?}"))
            + "; publish the missing link, or set "
            + Key::WORLD_FRAME
            + " or "
            + Key::MOUNT
    }

    fn note_frame(&mut self, sensor: usize, message: &[u8]) -> Result<(), Skipped> {
        let frame = header(Encoding::Cdr, message).map_err(unreadable)?.frame;
        let is_posed = self.options.sensor_frame.is_some() || self.poses.is_some();
        if !is_posed && self.is_placed(self.sensors[sensor].0, frame) {
            let detail = Message::from(format!("the points are in {frame:?} already; set "))
                + Key::SENSOR_FRAME
                + " to where their rays start";
            return Err(Skipped { reason: "no origin for the rays", detail });
        }
        frame.clone_into(&mut self.sensors[sensor].1);
        Ok(())
    }

    fn is_placed(&self, kind: RangeKind, frame: &str) -> bool {
        kind == RangeKind::Cloud && (frame == self.world_frame() || is_world_name(frame))
    }

    fn take(&mut self, role: Role, message: Vec<u8>) -> Result<()> {
        match (role, &mut self.poses) {
            (Role::Range(sensor), _) => {
                self.assembler.push_range(sensor, Encoding::Cdr, message)?
            }
            (Role::CameraInfo(sensor), _) => self
                .assembler
                .push_camera_info(sensor, CameraInfo::decode(Encoding::Cdr, &message)?),
            (Role::Poses, None) | (Role::Tf, Some(_)) => {}
            (Role::Tf | Role::StaticTf, poses) => {
                for transform in transforms(PoseType::Tf, Encoding::Cdr, &message)? {
                    self.assembler.push_transform(&transform, role == Role::StaticTf)?;
                    if let Some(poses) = poses {
                        poses.tree.insert(transform.parent, transform.child, ())?;
                        poses.statics.insert(&transform, true)?;
                    }
                }
            }
            (Role::Poses, Some(poses)) => {
                for transform in transforms(poses.kind, Encoding::Cdr, &message)? {
                    transform.child.clone_into(&mut poses.child);
                    if self.options.world_frame.is_none() {
                        transform.parent.clone_into(&mut self.assembler.world);
                    }
                    self.assembler
                        .push_transform(&Transform { child: BODY, ..transform }, false)?;
                }
            }
        }
        Ok(())
    }

    fn placement(&self, sensor: usize) -> Placement {
        let (kind, frame) = (self.sensors[sensor].0, self.sensors[sensor].1.as_str());
        let (mount, is_mounted) =
            (self.options.mount(kind), self.options.body_from_sensor.is_some());
        let named = self.options.sensor_frame.as_deref().map(frame_name);
        let is_placed = self.is_placed(kind, frame);
        let Some(poses) = &self.poses else {
            let carrier = named.filter(|named| *named != frame).map(str::to_owned);
            let is_moved = kind == RangeKind::Cloud && (is_placed || !is_mounted);
            return Placement { points_are_placed: is_moved && carrier.is_some(), carrier, mount };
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
        }
    }
}

impl PoseTopic {
    /// A pose that names no body is that of the top of the sensor's static links.
    fn body_from(&self, frame: &str) -> Option<Isometry3<f64>> {
        let above = self.tree.ancestors(frame);
        let body = if self.child.is_empty() { above.last()? } else { self.child.as_str() };
        self.statics.look_up(body, frame, 0).pose.ok()
    }
}

fn unreadable(error: Error) -> Skipped {
    Skipped { reason: UNREADABLE, detail: error.message() }
}
