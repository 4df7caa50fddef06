//! From the inbox to the map.

use crate::counts::Counts;
use crate::following::Following;
use crate::inbox::{Command, Inbox, Item, Losses};
use crate::log::{Level, Log};
use crate::problems::Problems;
use crate::pulse::Pulse;
use crate::ranges::Vehicle;
use crate::ros::Dialect;
use crate::{Error, Handle, Parameters, Snapshot, Values};
use fiesta_map::io::live::{Role, Skipped, Stream};
use fiesta_map::{Deskew, Frame, Key, Mapper, MapperBuilder, Message, Point3};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// How long a cloud that has its pose waits for those through its sweep.
const SWEEP_PATIENCE: Duration = Duration::from_millis(150);

/// After so long without a frame, the log says what the node listens to.
const UNHEARD: Duration = Duration::from_secs(10);

/// Finds the pose of each frame that its [`Handle`] is given, and maps it.
pub struct Node {
    parameters: Parameters,
    builder: MapperBuilder,
    mapper: Mapper,
    /// The default voxel suits the first frame, so until then the mapper only stands in.
    awaits_voxel: bool,
    stream: Stream,
    following: Following,
    /// Since when the oldest frame has waited only for the poses through its sweep.
    sweep_awaited: Option<Instant>,
    /// The time of the last frame, while it awaits an update.
    pending: Option<f64>,
    /// Where the last frame was taken, and the ranges that it had.
    sensor: Option<(Point3<f64>, [f64; 2])>,
    vehicle: Option<Vehicle>,
    pulse: Pulse,
    /// What the log last said of the pulse.
    trouble: Option<String>,
    counts: Counts,
    handle: Handle,
    problems: Problems,
    log: Log,
}

impl Node {
    /// An empty map, or that of the parameter `resume`. Fails on a setting that cannot be used.
    ///
    /// `log` gets each line of the log, as [`spelled`](crate::spelled) has it.
    pub fn new(
        parameters: &Parameters,
        log: impl Fn(Level, &str) + Send + 'static,
    ) -> Result<Self, Error> {
        let (log, settings) = (Log(Box::new(log)), &parameters.config.settings);
        parameters.remarks.iter().for_each(|(level, remark)| log.say(*level, remark.clone()));
        let (mut builder, resume) = (MapperBuilder::from(settings.clone()), &parameters.resume);
        let mut mapper =
            resume.as_ref().map_or_else(|| builder.build(), |it| builder.resume(it))?;
        if resume.is_some() {
            builder = mapper.settings().clone().into();
        }
        let mut stream = stream(parameters, mapper.settings().deskew != Some(Deskew::Off))?;
        if mapper.settings().keep_frames == Some(true) {
            stream.follow_jumps();
        }
        stream.idle_options().into_iter().for_each(|warning| log.say(Level::Warning, warning));
        let first = Snapshot {
            field: mapper.update(),
            world_frame: stream.world_frame().into(),
            time: 0.0,
            statistics: Arc::new(mapper.statistics()),
            problems: Vec::new(),
            slice_height: parameters.slice_height,
            band: parameters.band,
            band_in_force: None,
            sensor: mapper.sensor_path().pop().or(resume.as_ref().map(|_| Point3::origin())),
            vehicle: None,
            pulse: Pulse::new(parameters.sensor_timeout).into(),
            updates: 0,
            values: Arc::default(),
            local: None,
        };
        let inbox = Inbox::new(parameters.queue_size);
        let node = Self {
            parameters: parameters.clone(),
            builder,
            mapper,
            awaits_voxel: resume.is_none() && settings.voxel.is_none(),
            stream,
            following: Following::default(),
            sweep_awaited: None,
            pending: None,
            sensor: None,
            vehicle: None,
            pulse: Pulse::new(parameters.sensor_timeout),
            trouble: None,
            counts: Counts::default(),
            handle: Handle::new(inbox, first, parameters.save_folder.clone()),
            problems: Problems::default(),
            log,
        };
        node.handle.change(|first| first.values = Arc::new(node.values()));
        Ok(node)
    }

    /// For the threads that receive, publish and serve.
    pub fn handle(&self) -> Handle {
        self.handle.clone()
    }

    /// Every parameter that has a value, given or not. The default `voxel` is left out: it waits
    /// for the first frame, and is in the diagnostics.
    pub fn values(&self) -> Values {
        let mut settings = self.mapper.settings().clone();
        settings.voxel.take_if(|_| self.awaits_voxel);
        self.parameters.values(&settings)
    }

    /// Maps until `stop` is set, which it looks at 20 times a second when idle. Then it saves the
    /// map if `save_on_exit` says so, and fails only if that does. Queued messages are left.
    pub fn run(mut self, stop: &AtomicBool) -> Result<(), Error> {
        let (mut reported, mut arrived) = (Instant::now(), Instant::now());
        let mut is_unheard = true;
        while !stop.load(Ordering::Relaxed) {
            let patience = Duration::from_millis(if self.mapper.is_correcting() { 1 } else { 50 });
            let (item, losses) = self.handle.inbox().pop(patience);
            if item.is_none() && self.mapper.is_correcting() {
                self.go_on_correcting();
            }
            self.note_losses(&losses);
            if matches!(item, Some(Item::Message(Role::Range(_), _))) {
                (arrived, is_unheard) = (Instant::now(), false);
            } else if is_unheard && arrived.elapsed() > UNHEARD {
                is_unheard = false;
                self.log.say(Level::Warning, self.unheard());
            }
            item.into_iter().for_each(|item| self.take(item));
            if self.sweep_awaited.is_some_and(|since| since.elapsed() > SWEEP_PATIENCE) {
                self.stream.hurry();
                self.map_frames();
            }
            // With a slow rate of updates, the last frames of a pause must not wait for ever.
            if arrived.elapsed() > Duration::from_secs(1) {
                self.update();
            }
            self.note_trouble();
            if reported.elapsed() >= self.parameters.publish_period() {
                reported = Instant::now();
                self.report();
            }
        }
        self.stream.flush();
        self.map_frames();
        match &self.parameters.save_on_exit.clone() {
            Some(_) if self.mapper.statistics().observed_voxels == 0 => {
                self.log.say(Level::Note, "the map is empty, so nothing is saved");
            }
            Some(path) => drop(self.save(path)?),
            None => {}
        }
        Ok(())
    }

    fn unheard(&self) -> String {
        let inputs = self.parameters.inputs().iter();
        let topics = Vec::from_iter(inputs.map(|it| format!("{} ({})", it.topic, it.type_name)));
        format!("no frame has come in {} s; it listens to {}", UNHEARD.as_secs(), topics.join(", "))
    }

    fn note_trouble(&mut self) {
        let trouble = self.pulse.trouble(Instant::now());
        match &trouble {
            _ if trouble == self.trouble => {}
            Some(trouble) => self.log.say(Level::Warning, trouble.clone()),
            None => self.log.say(Level::Note, "no sensor is silent any more"),
        }
        self.trouble = trouble;
    }

    fn share_pulse(&self) {
        let pulse = Arc::new(self.pulse.clone());
        self.handle.change(|latest| latest.pulse = pulse);
    }

    fn take(&mut self, item: Item) {
        match item {
            Item::Message(Role::Corrections, message) => {
                let path = self.stream.corrections(&message).map_err(fiesta_map::Error::from);
                if let Err(error) =
                    path.and_then(|path| self.following.correct(&mut self.mapper, path))
                {
                    self.problem(
                        "correction",
                        Message::from("a correction is refused: ") + error.message(),
                    );
                }
            }
            Item::Message(role, message) => {
                match self.stream.push(role, message) {
                    Err(Skipped { reason, detail, .. }) if matches!(role, Role::Range(_)) => {
                        self.drop_frames(reason, 1, detail);
                    }
                    Err(Skipped { detail, .. }) => {
                        let what = Message::from("a pose or CameraInfo is passed over: ");
                        self.problem("other message", what + detail);
                    }
                    Ok(()) => {}
                }
                self.map_frames();
            }
            Item::PoseType(name) => self.stream.set_pose_type(name),
            Item::Unfit(detail) => self.problem("type", detail.into()),
            Item::Command(command, outcome) => {
                let result = match command {
                    Command::Save(path) => self.save(&path),
                    Command::Reset => self.reset(),
                };
                outcome.send(result).ok();
            }
        }
    }

    fn map_frames(&mut self) {
        while let Some(frame) = self.stream.pop() {
            self.sweep_awaited = None;
            match frame.map(|frame| self.integrate(&frame)) {
                Ok(Ok(())) => {}
                Ok(Err(error)) => self.problem("refused", error.message()),
                Err(Skipped { reason, detail, .. }) => self.drop_frames(reason, 1, detail),
            }
        }
        for (kind, warning) in self.stream.take_warnings() {
            self.problem(kind, warning);
        }
        let since = self.sweep_awaited.unwrap_or_else(Instant::now);
        self.sweep_awaited = self.stream.awaits_sweep().then_some(since);
    }

    fn integrate(&mut self, frame: &Frame<'_>) -> Result<(), fiesta_map::Error> {
        if self.awaits_voxel {
            let dropped = self.mapper.statistics().frames_dropped;
            self.builder = self.builder.clone().defaults_for(frame);
            (self.mapper, self.awaits_voxel) = (self.builder.build()?, false);
            dropped.iter().for_each(|(reason, count)| self.mapper.note_dropped(reason, *count));
        }
        if self.mapper.settings().keep_frames == Some(true) {
            self.mapper.set_mounting(frame.sensor(), self.stream.mounting(frame.sensor()));
            self.following.meet(&mut self.mapper, frame, self.stream.jump_before(frame))?;
        }
        self.mapper.integrate(frame)?;
        let position = frame.world_from_sensor().translation.vector.into();
        self.sensor = Some((position, self.mapper.ranges_for(frame)));
        self.pending = Some(frame.time().unwrap_or_default());
        let body = self.stream.body_pose(&self.parameters.body_frame, frame);
        self.vehicle = body.map(|pose| Vehicle::new(&pose, self.mapper.ranges_for(frame)[1]));
        if self.mapper.update_if_due().is_some() {
            self.show();
        }
        let role = Role::Range(frame.sensor());
        if let Some(input) = self.parameters.inputs().iter().find(|input| input.role == role) {
            self.pulse.note_frame(&input.topic, Instant::now());
        }
        self.share_pulse();
        Ok(())
    }

    /// While no message waits. Its end is shown even if no frame comes.
    fn go_on_correcting(&mut self) {
        self.mapper.continue_correcting();
        if !self.mapper.is_correcting() {
            self.pending.get_or_insert(self.handle.change(|latest| latest.time));
            self.update();
        }
    }

    fn update(&mut self) {
        if self.pending.is_some() {
            self.mapper.update();
            self.show();
        }
    }

    fn show(&mut self) {
        let (time, field) = (self.pending.take().unwrap_or_default(), self.mapper.field());
        let world_frame = self.stream.world_frame().into();
        // The old field is freed here, and not while a query waits for the lock.
        let _old = self.handle.change(|latest| {
            (latest.time, latest.world_frame) = (time, world_frame);
            latest.sensor = self.sensor.map(|(position, _)| position).or(latest.sensor);
            (latest.vehicle, latest.updates) = (self.vehicle, latest.updates + 1);
            std::mem::replace(&mut latest.field, field)
        });
    }

    fn save(&mut self, path: &Path) -> Result<String, Error> {
        while self.mapper.is_correcting() {
            self.go_on_correcting();
            std::thread::yield_now();
        }
        self.mapper.save(path).map_err(|error| Error::from(error).about("cannot save"))?;
        self.log.say(Level::Note, format!("saved {}", path.display()));
        Ok(path.display().to_string())
    }

    fn reset(&mut self) -> Result<String, Error> {
        self.stream.flush();
        while self.stream.pop().is_some() {}
        (self.mapper, self.pending) = (self.builder.build()?, None);
        (self.problems, self.vehicle, self.trouble, self.following) = Default::default();
        self.pulse = Pulse::new(self.parameters.sensor_timeout);
        self.share_pulse();
        self.mapper.update();
        self.show();
        self.report();
        Ok("the map is empty".into())
    }

    fn note_losses(&mut self, losses: &Losses) {
        if losses.queue_full > 0 {
            let cause = Message::from("frames come faster than they are mapped; use a larger ");
            let detail = cause + Key::VOXEL + " or a shorter " + Key::MAX_RANGE;
            self.drop_frames("queue full", losses.queue_full, detail);
        }
        if losses.in_transport > 0 {
            let detail = Message::from("frames are lost on the network; ") + losses.remedy;
            self.drop_frames("lost in transport", losses.in_transport, detail);
        }
    }

    fn drop_frames(&mut self, reason: &'static str, count: u64, detail: Message) {
        self.mapper.note_dropped(reason, count);
        self.problem(reason, detail);
    }

    fn problem(&mut self, kind: &'static str, detail: Message) {
        self.problems.add(kind, detail, &self.log);
    }

    fn report(&mut self) {
        let problems = self.problems.with(&self.mapper.warnings(), &self.log);
        let statistics =
            Arc::new(self.mapper.statistics_with(self.counts.of(&self.mapper.field())));
        let mut values = self.values();
        for (name, metres) in
            self.sensor.iter().flat_map(|it| ["min_range", "max_range"].into_iter().zip(it.1))
        {
            values.entry(name.into()).or_insert(vec![format!("{metres:?}")]);
        }
        self.handle.change(|latest| {
            (latest.statistics, latest.problems, latest.values) =
                (statistics, problems, values.into());
        });
    }
}

/// A request must not wait for a node that is gone.
impl Drop for Node {
    fn drop(&mut self) {
        self.handle.inbox().close();
    }
}

fn stream(parameters: &Parameters, with_sweeps: bool) -> Result<Stream, Error> {
    let inputs = parameters.inputs();
    let sensors = inputs.iter().filter(|input| matches!(input.role, Role::Range(_)));
    let sensors: Vec<_> = sensors.map(|input| (input.topic.as_str(), input.type_name)).collect();
    let poses = inputs.iter().find(|input| input.role == Role::Poses).map(|input| input.type_name);
    let stream = Stream::new(&parameters.options.clone().sweeps(with_sweeps), &sensors, poses)?;
    Ok(if parameters.dialect == Dialect::Ros1 { stream.of_ros1() } else { stream })
}
