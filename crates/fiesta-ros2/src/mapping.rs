//! The main thread: from the inbox to the map.

use crate::config::Config;
use crate::dds::messages::Header;
use crate::inbox::{Command, Inbox, Item};
use crate::status::{self, Latest, Status};
use anyhow::{Context, Result};
use fiesta_map::io::live::{Role, Skipped, Stream};
use fiesta_map::{Deskew, Frame, Mapper, MapperBuilder, Settings, WarningKind};
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// How long a problem stays in the diagnostics, and how rarely each kind is logged.
const RECENT: Duration = Duration::from_secs(10);
/// How long a cloud that has its pose waits for those through its sweep.
const SWEEP_PATIENCE: Duration = Duration::from_millis(150);

pub struct Mapping {
    builder: MapperBuilder,
    mapper: Mapper,
    /// The default voxel suits the first frame, so until then the mapper only stands in.
    awaits_voxel: bool,
    stream: Stream,
    /// Since when the oldest frame has waited only for the poses through its sweep.
    sweep_awaited: Option<Instant>,
    status: Status,
    /// The time of the last frame, while it awaits an update.
    pending: Option<f64>,
    problems: HashMap<&'static str, (Instant, String)>,
    warned: HashSet<WarningKind>,
    report_period: Duration,
    save_on_exit: Option<PathBuf>,
}

impl Mapping {
    pub fn new(config: &Config) -> Result<Self> {
        let mut builder = MapperBuilder::from(config.settings.clone());
        let mut mapper =
            config.resume.as_ref().map_or_else(|| builder.build(), |map| builder.resume(map))?;
        if config.resume.is_some() {
            builder = mapper.settings().clone().into();
        }
        let sensors = config.inputs.iter().filter(|input| matches!(input.role, Role::Range(_)));
        let sensors: Vec<_> =
            sensors.map(|input| (input.topic.as_str(), input.type_name)).collect();
        let poses = config.inputs.iter().find(|input| input.role == Role::Poses);
        let options = config.options.clone().sweeps(mapper.settings().deskew != Some(Deskew::Off));
        let stream = Stream::new(&options, &sensors, poses.map(|input| input.type_name))?;
        let status = Status::new(Latest {
            field: mapper.update(),
            header: Header { frame_id: stream.world_frame().into(), ..Header::default() },
            statistics: Arc::new(mapper.statistics()),
            problems: Vec::new(),
            simulated_time: config.use_sim_time.then(Default::default),
        });
        Ok(Self {
            awaits_voxel: config.resume.is_none() && config.settings.voxel.is_none(),
            builder,
            mapper,
            stream,
            sweep_awaited: None,
            status,
            pending: None,
            problems: HashMap::new(),
            warned: HashSet::new(),
            report_period: config.publish_period,
            save_on_exit: config.save_on_exit.clone(),
        })
    }

    pub fn status(&self) -> Status {
        self.status.clone()
    }

    pub fn settings(&self) -> &Settings {
        self.mapper.settings()
    }

    pub fn run(&mut self, inbox: &Inbox, stop: &AtomicBool) -> Result<()> {
        let (mut reported, mut arrived) = (Instant::now(), Instant::now());
        while !stop.load(Ordering::Relaxed) {
            let (item, losses) = inbox.pop(Duration::from_millis(50));
            let too_fast = "frames come faster than they are mapped; use a larger --voxel or a shorter --max-range";
            self.drop_frames("queue full", losses.queue_full, too_fast);
            let lost = "frames are lost on the network; set --reliable, or raise net.core.rmem_max";
            self.drop_frames("lost in transport", losses.in_transport, lost);
            if matches!(item, Some(Item::Message(Role::Range(_), _))) {
                arrived = Instant::now();
            }
            item.into_iter().for_each(|item| self.handle(item));
            if self.sweep_awaited.is_some_and(|since| since.elapsed() > SWEEP_PATIENCE) {
                self.stream.hurry();
                self.map_frames();
            }
            // With a slow rate of updates, the last frames of a pause must not wait for ever.
            if arrived.elapsed() > Duration::from_secs(1) {
                self.update();
            }
            if reported.elapsed() >= self.report_period {
                reported = Instant::now();
                self.report();
            }
        }
        self.stream.flush();
        self.map_frames();
        match &self.save_on_exit {
            Some(_) if self.mapper.statistics().observed_voxels == 0 => {
                status::say("note", "the map is empty, so nothing is saved");
            }
            Some(path) => drop(self.save(path)?),
            None => {}
        }
        Ok(())
    }

    fn handle(&mut self, item: Item) {
        match item {
            Item::Message(role, message) => {
                match self.stream.push(role, message) {
                    Err(Skipped { reason, detail }) if matches!(role, Role::Range(_)) => {
                        self.drop_frames(reason, 1, detail.as_str());
                    }
                    Err(Skipped { detail, .. }) => {
                        self.problem(
                            "other message",
                            &format!("a pose or CameraInfo is passed over: {detail}"),
                        );
                    }
                    Ok(()) => {}
                }
                self.map_frames();
            }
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
            if let Some(warning) = self.stream.take_warning() {
                self.problem("not de-skewed", warning.as_str());
            }
            match frame.map(|frame| self.integrate(&frame)) {
                Ok(Ok(())) => {}
                Ok(Err(error)) => self.problem("refused", &error.to_string()),
                Err(Skipped { reason, detail }) => self.drop_frames(reason, 1, detail.as_str()),
            }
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
        self.mapper.integrate(frame)?;
        self.pending = Some(frame.time().unwrap_or_default());
        if self.mapper.update_if_due().is_some() {
            self.show();
        }
        Ok(())
    }

    fn update(&mut self) {
        if self.pending.is_some() {
            self.mapper.update();
            self.show();
        }
    }

    fn show(&mut self) {
        let stamp = status::stamp(self.pending.take().unwrap_or_default());
        let (header, field) =
            (Header { stamp, frame_id: self.stream.world_frame().into() }, self.mapper.field());
        // The old field is freed here, and not while a query waits for the lock.
        let _old = self.status.change(|latest| {
            latest.header = header;
            std::mem::replace(&mut latest.field, field)
        });
    }

    fn save(&self, path: &Path) -> Result<String> {
        self.mapper.save(path).context("cannot save")?;
        status::say("note", &format!("saved {}", path.display()));
        Ok(path.display().to_string())
    }

    fn reset(&mut self) -> Result<String> {
        self.stream.flush();
        while self.stream.pop().is_some() {}
        (self.mapper, self.pending) = (self.builder.build()?, None);
        self.problems.clear();
        self.warned.clear();
        self.mapper.update();
        self.show();
        self.report();
        Ok("the map is empty".into())
    }

    fn drop_frames(&mut self, reason: &'static str, count: u64, detail: &str) {
        if count > 0 {
            self.mapper.note_dropped(reason, count);
            self.problem(reason, detail);
        }
    }

    fn problem(&mut self, kind: &'static str, detail: &str) {
        if self.problems.get(kind).is_none_or(|(since, _)| since.elapsed() > RECENT) {
            status::say("warning", detail);
            self.problems.insert(kind, (Instant::now(), detail.into()));
        }
    }

    fn report(&mut self) {
        let recent = self.problems.values().filter(|(since, _)| since.elapsed() <= RECENT);
        let mut problems: Vec<_> = recent.map(|(_, detail)| detail.clone()).collect();
        problems.sort();
        for warning in self.mapper.warnings() {
            if self.warned.insert(warning.kind()) {
                status::say("warning", &warning.to_string());
            }
            problems.push(warning.to_string());
        }
        let statistics = Arc::new(self.mapper.statistics());
        self.status.change(|latest| (latest.statistics, latest.problems) = (statistics, problems));
    }
}
