//! A bag as a source of frames.

use super::corrections;
use super::feed::Feed;
use super::plan::{Plan, Poses};
use super::replay::{Message, Replay};
use super::survey::Survey;
use crate::cloud::seen_from;
use crate::error::{Error, ErrorKind, Result};
use crate::poses::{PoseTrack, Trajectory};
use crate::ros::{
    self, Assembler, Decoded, Dropped, MessageType, Sensor, StuckStamps, Timing, UNREADABLE,
    Unplaced,
};
use crate::source::{Log, Pairing, RangeKind, RecordingOptions, Source};
use crate::sweep::{self, Mounted};
use crate::time;
use fiesta_core::{Frame, Isometry3};
use std::collections::BTreeSet;
use std::sync::Arc;

pub(super) struct BagSource {
    replay: Replay,
    survey: Arc<Survey>,
    /// Each sensor's topic.
    inputs: Vec<(usize, StuckStamps)>,
    poser: Poser,
    kind: RangeKind,
    pairing: Pairing,
    frame_count: u64,
    pub window: Option<Window>,
    ended: bool,
    /// The topics of which an unreadable message has been reported.
    reported: BTreeSet<usize>,
    any_frame: bool,
    /// Why the first unreadable range message was, which is the error if no frame comes at all.
    first_unreadable: Option<fiesta_core::Message>,
}

/// A part of a bag to read in place of the whole, by logged times.
pub(super) struct Window {
    /// Frames start here. Poses are read from `margin` earlier, until as long after the last frame.
    pub start: i64,
    pub margin: i64,
    /// One in so many messages of each sensor is taken, until it has given so many.
    pub stride: usize,
    pub frames: usize,
    /// How many each sensor has had, and when the last that was taken was logged.
    pub seen: Vec<usize>,
    pub last: i64,
    /// The messages of every topic of poses.
    pub poses: Vec<Message>,
}

impl Window {
    fn takes(&mut self, sensor: usize, logged: i64) -> bool {
        let seen = self.seen[sensor];
        self.seen[sensor] += usize::from(logged >= self.start);
        let takes = logged >= self.start
            && seen.is_multiple_of(self.stride)
            && seen / self.stride < self.frames;
        self.last = if takes { logged } else { self.last };
        takes
    }

    fn is_over(&self, logged: i64) -> bool {
        self.seen[0] / self.stride >= self.frames && logged.saturating_sub(self.last) > self.margin
    }
}

enum Poser {
    Bag {
        assembler: Box<Assembler>,
        feed: Feed,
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
    pub fn new(
        survey: Arc<Survey>,
        plan: Plan,
        options: &RecordingOptions,
        window: Option<Window>,
    ) -> Result<Self> {
        let (frame_count, pairing) = (plan.frame_count(&survey), plan.pairing());
        let all_depth = plan.inputs.iter().all(|input| input.kind == RangeKind::Depth);
        let kind = if all_depth { RangeKind::Depth } else { RangeKind::Cloud };
        let inputs =
            Vec::from_iter(plan.inputs.iter().map(|input| (input.topic, StuckStamps::default())));
        let mut wanted = BTreeSet::from_iter(inputs.iter().map(|input| input.0));
        let sensors = plan
            .inputs
            .into_iter()
            .map(|it| Sensor::new(&survey.topics[it.topic].name, it.decoder, it.placement));
        let from =
            window.as_ref().map_or(i64::MIN, |window| window.start.saturating_sub(window.margin));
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
                wanted.extend(chain.all().map(|(_, link)| link.topic));
                let has_poses = |at: &usize| {
                    matches!(survey.topics[*at].message_type, Some(MessageType::Poses(_)))
                };
                wanted.extend(
                    (0..survey.topics.len()).filter(has_poses).filter(|_| window.is_some()),
                );
                let feed = Feed { chain, mending: options.mending };
                feed.prepare(&mut assembler.transforms, from)?;
                Poser::Bag { assembler: assembler.into(), feed }
            }
        };
        Ok(Self {
            replay: Replay::new(Arc::clone(&survey), wanted, from),
            survey,
            inputs,
            poser,
            kind,
            pairing,
            frame_count,
            window,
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
        if let Some(sensor) = self.inputs.iter().position(|input| input.0 == message.topic) {
            let outcome = self.push_range(sensor, message, log);
            return Ok(
                outcome.unwrap_or_else(|error| Some(Err(Dropped::Unreadable { sensor, error })))
            );
        }
        if let Poser::Bag { assembler, feed } = &mut self.poser {
            for (transform, is_static) in feed.transforms(&self.survey, &message)? {
                assembler.push_transform(&transform, is_static)?;
            }
        }
        if let Some(window) = &mut self.window {
            window.poses.push(message);
        }
        Ok(None)
    }

    fn push_range(
        &mut self,
        sensor: usize,
        message: Message,
        log: &mut Log,
    ) -> Result<Option<Result<Frame<'static>, Dropped>>> {
        let Message { topic, logged, encoding, bytes } = message;
        let index = match &mut self.poser {
            Poser::File { sensors, .. } => {
                sensors[sensor].1.messages += 1;
                sensors[sensor].1.messages - 1
            }
            Poser::Bag { .. } => 0,
        };
        let topic = &self.survey.topics[topic];
        let mut stamp = topic.stamps.time(ros::header(encoding, &bytes)?.stamp, logged);
        if let Some(mended) = self.inputs[sensor]
            .1
            .mend(stamp, logged, &bytes)
            .filter(|_| self.pairing == Pairing::ByTime)
        {
            stamp = mended.min(1 << 62);
            log.warn(format!(
                "some stamps of {} are 0 or do not advance, so those messages are timed by when they were logged",
                topic.name
            ));
        }
        if self.window.as_mut().is_some_and(|window| !window.takes(sensor, logged)) {
            return Ok(None);
        }
        match &mut self.poser {
            Poser::Bag { assembler, .. } => {
                assembler.push_range(sensor, (encoding, bytes), stamp).map(|()| None)
            }
            Poser::File { trajectory, sensors, timing } => {
                let outcome = posed_by_file(
                    (trajectory, *timing),
                    &mut sensors[sensor],
                    (encoding, bytes),
                    (index, stamp),
                    log,
                )?;
                Ok(Some(outcome.map(|frame| frame.with_sensor(sensor))))
            }
        }
    }

    /// Fails where the reader must hear of it at once.
    fn count(&mut self, dropped: Dropped, log: &mut Log) -> Result<()> {
        match dropped {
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
        let error = error.at(&self.survey.topics[topic].name);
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
    (trajectory, timing): (&Trajectory, Timing),
    (sensor, progress): &mut (Sensor, Progress),
    message: (ros::Encoding, Vec<u8>),
    (index, stamp): (usize, i64),
    log: &mut Log,
) -> Result<Result<Frame<'static>, Dropped>> {
    let (max_gap, mount) = (timing.max_gap, sensor.placement.mount);
    let is_placed = sensor.placement.points_are_placed || sensor.placement.points_are_in_world;
    let (name, time) = (sensor.name(stamp), stamp.saturating_add(timing.offset));
    let pose = match trajectory.for_frame(index, Some(time), max_gap)? {
        Ok(pose) => pose,
        Err(why) => return Ok(Err(Dropped::Unplaced { name, why: Unplaced::NoPose(why) })),
    };
    let decoded = sensor.decode(message, stamp, timing.sweeps && !is_placed);
    let Decoded { mut data, times, .. } = decoded.map_err(|error| error.at(&name))?;
    sensor.doubts().for_each(|(_, doubt)| log.warn(doubt));
    let world_from_sensor = pose * mount;
    if is_placed {
        data = seen_from(&world_from_sensor.inverse(), data);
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
                    assembler.warnings.drain(..).for_each(|(_, warning)| log.warn(warning));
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
                let is_over = |it: &Message| {
                    self.window.as_ref().is_some_and(|window| window.is_over(it.logged))
                };
                if let Some(message) = self.replay.next_message()?.filter(|it| !is_over(it)) {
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

    fn mounting(&self, sensor: usize) -> Option<Isometry3<f64>> {
        Some(match &self.poser {
            Poser::Bag { assembler, .. } => assembler.sensors.get(sensor)?.mounting,
            Poser::File { sensors, .. } => sensors.get(sensor)?.0.mounting,
        })
    }

    fn corrections(&self, name: Option<&str>) -> Result<Option<ros::Stamped>> {
        let Some(topic) = corrections::topic(&self.survey, name)? else { return Ok(None) };
        let poses =
            corrections::last_path(&self.survey, topic).and_then(|path| match &self.poser {
                Poser::Bag { assembler, .. } => {
                    path.in_world(&assembler.world, &assembler.transforms, |_| false)
                }
                Poser::File { .. } => Ok(path.poses),
            });
        poses.map(Some).map_err(|error| error.at(&self.survey.topics[topic].name))
    }
}
