//! A bag as a source of frames.

use super::plan::{Chain, Plan, Poses};
use super::replay::{Message, Replay};
use super::survey::{Survey, Topic};
use crate::error::{Error, ErrorKind, Result};
use crate::poses::{PoseTrack, Trajectory};
use crate::ros::{
    self, Assembler, CameraInfo, Decoded, Dropped, MessageType, Sensor, Timing, Transform,
    UNREADABLE, Unplaced,
};
use crate::source::{Log, RangeKind, RecordingOptions, Source};
use crate::sweep::{self, Mounted};
use crate::time;
use fiesta_core::{Frame, Isometry3};
use std::collections::BTreeSet;

pub(super) struct BagSource {
    replay: Replay,
    topics: Vec<Topic>,
    /// Each sensor's topic of range data, and of CameraInfo.
    inputs: Vec<(usize, Option<usize>)>,
    poser: Poser,
    kind: RangeKind,
    frame_count: u64,
    ended: bool,
    /// The topics of which an unreadable message has been reported.
    reported: BTreeSet<usize>,
    any_frame: bool,
    /// Why the first unreadable range message was, which is the error if no frame comes at all.
    first_unreadable: Option<fiesta_core::Message>,
}

enum Poser {
    Bag {
        assembler: Assembler,
        chain: Box<Chain>,
    },
    /// Every pose is at hand, so no frame waits.
    File {
        trajectory: Trajectory,
        sensors: Vec<(Sensor, Progress)>,
        timing: Timing,
    },
}

/// How far a sensor has come through a pose file.
#[derive(Default)]
struct Progress {
    messages: usize,
    /// The last few frames' poses, where the file has no times of its own.
    recent: PoseTrack,
}

impl BagSource {
    pub fn new(survey: Survey, plan: Plan, options: &RecordingOptions) -> Result<Self> {
        let frame_count = plan.frame_count(&survey);
        let all_depth = plan.inputs.iter().all(|input| input.kind == RangeKind::Depth);
        let kind = if all_depth { RangeKind::Depth } else { RangeKind::Cloud };
        let inputs: Vec<_> =
            plan.inputs.iter().map(|input| (input.topic, input.camera_info)).collect();
        let mut wanted: BTreeSet<_> =
            inputs.iter().flat_map(|&(range, info)| info.into_iter().chain([range])).collect();
        let sensors = plan.inputs.into_iter().map(|input| Sensor {
            topic: survey.topics[input.topic].name.clone(),
            decoder: input.decoder,
            placement: input.placement,
        });
        let timing = Timing::new(options);
        let poser = match plan.poses {
            Poses::File(trajectory) => Poser::File {
                trajectory,
                sensors: sensors.map(|sensor| (sensor, Progress::default())).collect(),
                timing,
            },
            Poses::Bag(chain) => {
                let timing = Timing { disorder: chain.disorder, ..timing };
                let mut assembler = Assembler::new(chain.world.clone(), sensors.collect(), timing);
                for link in chain.links.links() {
                    wanted.insert(link.value.topic);
                    // A static link holds from the start, however late it was recorded.
                    if link.value.is_static {
                        let (parent, child, parent_from_child) =
                            (link.parent, link.child, link.value.first);
                        assembler.push_transform(
                            &Transform { stamp: 0, parent, child, parent_from_child },
                            true,
                        )?;
                    }
                }
                Poser::Bag { assembler, chain: Box::new(chain) }
            }
        };
        let (replay, topics) = (Replay::new(survey.parts, survey.runs, wanted), survey.topics);
        Ok(Self {
            replay,
            topics,
            inputs,
            poser,
            kind,
            frame_count,
            ended: false,
            reported: BTreeSet::new(),
            any_frame: false,
            first_unreadable: None,
        })
    }

    /// Passes a message on. Only with poses from a file does that give a frame at once.
    fn push(
        &mut self,
        message: Message,
        log: &mut Log,
    ) -> Result<Option<Result<Frame<'static>, Dropped>>> {
        let Message { topic, encoding, bytes } = message;
        if let Some(sensor) = self.inputs.iter().position(|input| input.0 == topic) {
            let outcome = match &mut self.poser {
                Poser::Bag { assembler, .. } => {
                    assembler.push_range(sensor, encoding, bytes).map(|()| None)
                }
                Poser::File { trajectory, sensors, timing } => {
                    let message = Message { topic, encoding, bytes };
                    posed_by_file(trajectory, *timing, &mut sensors[sensor], message, log)
                        .map(|outcome| Some(outcome.map(|frame| frame.with_sensor(sensor))))
                }
            };
            return Ok(
                outcome.unwrap_or_else(|error| Some(Err(Dropped::Unreadable { sensor, error })))
            );
        }
        if let (Some(MessageType::Poses(pose_type)), Poser::Bag { assembler, chain }) =
            (self.topics[topic].message_type, &mut self.poser)
        {
            for mut transform in ros::transforms(pose_type, encoding, &bytes)? {
                if let ("", Some(body)) = (transform.child, &chain.unnamed_body) {
                    transform.child = body;
                }
                if let Some(link) = chain.links.get(transform.parent, transform.child)
                    && link.topic == topic
                {
                    assembler.push_transform(&transform, link.is_static)?;
                }
            }
            return Ok(None);
        }
        let info = CameraInfo::decode(encoding, &bytes)?;
        for (_, sensor) in self.inputs.iter().zip(0..).filter(|(input, _)| input.1 == Some(topic)) {
            match &mut self.poser {
                Poser::Bag { assembler, .. } => assembler.push_camera_info(sensor, info.clone()),
                Poser::File { sensors, .. } => {
                    sensors[sensor].0.decoder.camera_info = Some(info.clone())
                }
            }
        }
        Ok(None)
    }

    /// Fails where the reader must hear of it at once.
    fn count(&mut self, dropped: Dropped, log: &mut Log) -> Result<()> {
        match dropped {
            Dropped::Unplaced { name, why: Unplaced::NotRigid } => {
                let cause =
                    "its pose is no rigid transform: it holds NaN, or a quaternion not of length 1";
                return Err(Error::new(ErrorKind::Pose, cause).at(name));
            }
            Dropped::Unplaced { why, .. } => log.drop_frame(why.reason()),
            Dropped::Unreadable { error, .. } if error.kind() == ErrorKind::Pose => {
                return Err(error);
            }
            Dropped::Unreadable { sensor, error } => {
                self.first_unreadable.get_or_insert_with(|| error.message());
                self.report(self.inputs[sensor].0, error, log)?;
                log.drop_frame(UNREADABLE);
            }
        }
        Ok(())
    }

    fn report(&mut self, topic: usize, error: Error, log: &mut Log) -> Result<()> {
        let error = error.at(&self.topics[topic].name);
        if matches!(error.kind(), ErrorKind::Limit | ErrorKind::Unsupported) {
            return Err(error);
        }
        if self.reported.insert(topic) {
            let start = "a message is passed over, as any like it will be: ";
            log.warn(fiesta_core::Message::from(start) + error.message());
        }
        Ok(())
    }
}

fn posed_by_file(
    trajectory: &Trajectory,
    timing: Timing,
    (sensor, progress): &mut (Sensor, Progress),
    message: Message,
    log: &mut Log,
) -> Result<Result<Frame<'static>, Dropped>> {
    let (index, max_gap, mount) = (progress.messages, timing.max_gap, sensor.placement.mount);
    progress.messages += 1;
    let stamp = ros::header(message.encoding, &message.bytes)?.stamp;
    let (name, time) = (sensor.name(stamp), stamp.saturating_add(timing.offset));
    let pose = match trajectory.for_frame(index, Some(time), max_gap)? {
        Ok(pose) => pose,
        Err(why) => return Ok(Err(Dropped::Unplaced { name, why: Unplaced::NoPose(why) })),
    };
    let (world_from_sensor, with_times) =
        (pose * mount, timing.sweeps && !sensor.placement.points_are_placed);
    let Decoded { mut data, times } = sensor
        .decode((message.encoding, message.bytes), stamp, with_times)
        .map_err(|error| error.at(&name))?;
    if sensor.placement.points_are_placed {
        data = ros::seen_from(&world_from_sensor.inverse(), data);
    }
    let between = [Isometry3::identity(), mount];
    let (frame, unswept) = sweep::attach(Frame::new(world_from_sensor, data)?, times, |times| {
        if trajectory.time(0).is_some() {
            return times.path(time, &Mounted { poses: trajectory, max_gap, between });
        }
        progress.recent.insert(time, pose);
        progress.recent.forget_before(time.saturating_sub(max_gap));
        times.path(time, &Mounted { poses: &progress.recent, max_gap, between })
    })?;
    unswept.into_iter().for_each(|why| log.warn(why.warning(&sensor.topic)));
    Ok(Ok(frame.with_time(time::seconds(time)).with_name(name)))
}

impl Source for BagSource {
    fn next_frame(&mut self, log: &mut Log) -> Result<Option<Frame<'static>>> {
        loop {
            let mut outcome = match &mut self.poser {
                Poser::Bag { assembler, .. } => {
                    let outcome = assembler.pop();
                    assembler.warning.take().into_iter().for_each(|warning| log.warn(warning));
                    outcome
                }
                Poser::File { .. } => None,
            };
            if outcome.is_none() {
                if self.ended {
                    let failure = self.first_unreadable.take().filter(|_| !self.any_frame);
                    return failure.map_or(Ok(None), |why| {
                        let cause = fiesta_core::Message::from("no frame could be used: ") + why;
                        Err(Error::saying(ErrorKind::Invalid, cause))
                    });
                }
                if let Some(message) = self.replay.next_message()? {
                    let topic = message.topic;
                    outcome = self
                        .push(message, log)
                        .or_else(|error| self.report(topic, error, log).map(|()| None))?;
                } else {
                    self.ended = true;
                    if let Poser::Bag { assembler, .. } = &mut self.poser {
                        assembler.flush();
                    }
                }
            }
            match outcome {
                Some(Ok(frame)) => {
                    self.any_frame = true;
                    return Ok(Some(frame));
                }
                Some(Err(dropped)) => self.count(dropped, log)?,
                None => {}
            }
        }
    }

    fn kind(&self) -> RangeKind {
        self.kind
    }

    fn frame_count(&self) -> Option<u64> {
        Some(self.frame_count)
    }
}
