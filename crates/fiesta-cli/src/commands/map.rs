//! `fiesta map`.

use crate::mapping::{self, Feed, Interrupt};
use crate::options::{EveryFlag, Outputs};
use crate::{Exit, Report, console, progress};
use anyhow::{Result, anyhow, bail};
use fiesta_io::{ErrorKind, FileKind, Notice, Obstacles, RangeKind};
use fiesta_map::{
    Config, Corrected, Correction, Description, Error, Frame, Key, Mapper, MapperBuilder, Part,
};
use serde_json::json;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Instant;

#[derive(clap::Args)]
pub struct Arguments {
    /// A ROS bag, or a folder of depth images or scans; with --obstacles, a cloud or an OctoMap
    #[arg(value_name = "INPUT")]
    path: PathBuf,

    /// A file to write: .fiesta, .changes, .npz, .ply, .pcd, .bt, .pgm or .yaml, .obj, .glb, .mcap, .html, .png, or .tum for the poses that were used; repeatable
    #[arg(short, long, value_name = "OUT", required = true)]
    output: Vec<PathBuf>,

    /// TOML whose keys are these flags, or a launch file of the original FIESTA; flags win
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,

    /// Go on from a saved map, with its settings
    #[arg(long, value_name = "MAP")]
    resume: Option<PathBuf>,

    #[command(flatten)]
    flags: EveryFlag,
}

pub fn run(arguments: Arguments) -> Result<Report> {
    let Arguments { path, output, config, resume, flags } = arguments;
    let mut config = flags.0.or(&config.map(Config::read).transpose()?.unwrap_or_default());
    if config.input.corrections.is_some() {
        config.settings.keep_frames.get_or_insert(true);
    }
    config.check()?;
    config.notes().iter().for_each(console::note);
    let outputs = Outputs::with_poses(&output, config.output.clone(), Some(&path))?;
    let mut job =
        Job { path: &path, resume, config, outputs, warnings: Vec::new(), corrected: None };
    job.config.warnings().iter().for_each(|warning| job.warn(warning.to_string()));

    let started = Instant::now();
    let finished_map =
        job.config.input.obstacles == Some(true) && FileKind::of(&path)? != FileKind::Recording;
    let (mut mapper, stop) = if finished_map { (job.import()?, None) } else { job.map()? };
    mapper.update();
    mapper.warnings().iter().for_each(|warning| job.warn(warning.to_string()));

    let (mut json, mut lines) = mapping::summarise(&mapper, started.elapsed());
    if let Some(corrected) = &job.corrected {
        job.outputs.poses = mapper.kept_poses();
        json["corrected"] = mapping::describe_correction(corrected, &mut lines);
    }
    let written = job.outputs.write(&mapper);
    written.describe(&mut lines);
    json["outputs"] = json!(written.names());
    json["warnings"] = json!(job.warnings);
    json["complete"] = json!(stop.is_none());
    let stop = stop.map(|Stop { status, cause, frames_read }| {
        let saved = match &written.names()[..] {
            [] => "nothing could be saved".into(),
            names => format!("the map so far is saved in {}", names.join(", ")),
        };
        let remedy =
            format!("go on from a .fiesta map with --resume MAP --skip-frames {frames_read}");
        Exit { status, message: format!("{cause}; {saved}; {remedy}") }.into()
    });
    if stop.is_some() {
        written.failure.iter().for_each(console::error);
    }
    Ok(Report::new(json, lines).failing(stop.or(written.failure)))
}

fn is_for_rays(option: &Description) -> bool {
    let names = [
        "min-range",
        "max-range",
        "deskew",
        "clear-missing",
        "depth-margin",
        "depth-tolerance",
        "height-band",
        "body",
        "start-free",
        "decay",
        "subvoxel",
        "refine-poses",
    ];
    names.contains(&option.key().name())
}

/// Why a run ended early, with a map worth keeping.
struct Stop {
    status: u8,
    cause: String,
    frames_read: u64,
}

struct Job<'a> {
    path: &'a Path,
    resume: Option<PathBuf>,
    config: Config,
    outputs: Outputs,
    warnings: Vec<String>,
    corrected: Option<Corrected>,
}

impl Job<'_> {
    fn warn(&mut self, warning: String) {
        console::warn(&warning);
        self.warnings.push(warning);
    }

    fn warn_of_idle(&mut self, is_idle: impl Fn(&Description) -> bool, why: &str) {
        for key in Config::options().filter(|option| is_idle(option)).map(Description::key) {
            if key != Key::OBSTACLES && !self.config.texts(key).is_empty() {
                self.warn(format!("{key} has no effect {why}"));
            }
        }
    }

    fn tell(&mut self, notices: Vec<Notice>) {
        for notice in notices {
            match notice {
                Notice::Warning(warning) => self.warn(warning),
                note => console::say(note),
            }
        }
    }

    /// A resumed map has its own settings, in place of the `defaults` that follow the input.
    fn mapper(&self, defaults: impl FnOnce(MapperBuilder) -> MapperBuilder) -> Result<Mapper> {
        let builder = MapperBuilder::from(self.config.settings.clone());
        Ok(match &self.resume {
            Some(path) => builder.resume(path)?,
            None => defaults(builder).build()?,
        })
    }

    /// Takes in a cloud or an OctoMap as it stands.
    fn import(&mut self) -> Result<Mapper> {
        let obstacles = Obstacles::open(self.path)?;
        self.warn_of_idle(
            |option| option.part() == Part::Input || is_for_rays(option),
            "on a finished map",
        );
        let voxel = self.config.settings.voxel.or(obstacles.voxel_size());
        self.config.settings.threads.get_or_insert_with(mapping::cores);
        let mut mapper =
            self.mapper(|builder| voxel.into_iter().fold(builder, MapperBuilder::voxel_size))?;
        let blocks = obstacles.blocks(mapper.field().lattice())?;
        if blocks.is_empty() {
            bail!("{}: it holds no valid point, so there is nothing to map", self.path.display());
        }
        mapper.set_blocks(&blocks)?;
        Ok(mapper)
    }

    /// Maps a recording, to its end or to a stop.
    fn map(&mut self) -> Result<(Mapper, Option<Stop>)> {
        // Bad frames are dropped here, so that they are counted in the number to go on from.
        let mut reading = self.config.clone();
        reading.input.drop_bad_frames = None;
        let ahead = *reading.settings.threads.get_or_insert_with(mapping::cores) > 1;
        let mut recording = reading.open(self.path)?;
        self.tell(recording.take_notices());
        if self.config.input.obstacles == Some(true) {
            self.warn_of_idle(is_for_rays, "with --obstacles, which casts no rays");
        }
        let depth = recording.kind() == RangeKind::Depth;
        // Decoding an image takes longer than mapping it, so the mapper leaves a core to the reader.
        let spare = usize::from(ahead && depth);
        self.config.settings.threads.get_or_insert_with(|| mapping::cores() - spare);
        let mut mapper = self.mapper(|builder| builder.defaults_for_depth(depth))?;
        let topic = self.config.input.corrections.as_deref();
        let is_wanted = topic.is_some() || mapper.settings().keep_frames == Some(true);
        let corrections = if is_wanted { recording.corrections(topic)? } else { None };

        let first = self.config.input.skip_frames.unwrap_or(0);
        let bar = progress::bar(recording.frame_count(), "frames");
        let interrupt = Interrupt::catch()?;
        let mut feed = Feed::new(recording, ahead)?;
        let (mut read, mut used, mut dropped) = (first, 0u64, BTreeMap::new());
        let mut stop = None;
        loop {
            let Some(delivery) = feed.next(&interrupt) else {
                stop = interrupt.status().map(|status| (status, "interrupted".to_owned()));
                break;
            };
            self.tell(delivery.notices);
            dropped = delivery.dropped;
            let Some(frame) = delivery.frame else { break };
            let taken = match frame {
                Err(error) if error.kind() != ErrorKind::Pose => return Err(error.into()),
                Err(error) => {
                    mapper.note_dropped("pose is no rigid transform", 1);
                    self.refuse(error.to_string()).map(|()| false)
                }
                Ok(frame) => {
                    if read == first {
                        mapping::announce(&mapper, &frame);
                    }
                    mapper.set_mounting(frame.sensor(), delivery.mounting);
                    let taken = self.take(&mut mapper, &frame);
                    let place = || self.place(&frame, read);
                    match taken {
                        Ok(()) => Ok(true),
                        Err(error @ Error::MemoryLimit { .. }) => {
                            stop = Some((1, format!("{}: {error}", place())));
                            break;
                        }
                        Err(error) if error.concerns_one_frame() => {
                            self.refuse(format!("{}: {error}", place())).map(|()| false)
                        }
                        Err(error) => Err(anyhow!("{}: {error}", place())),
                    }
                }
            };
            used += u64::from(taken?);
            read += 1;
            bar.set_position(read - first + dropped.values().sum::<u64>());
        }
        mapper.update_if_due();
        dropped.iter().for_each(|(reason, count)| mapper.note_dropped(reason, *count));

        match (used, stop) {
            (0, Some((status, cause))) => Err(Exit {
                status,
                message: format!("{cause}; no frame was mapped, so nothing is written"),
            }
            .into()),
            (0, None) => {
                bail!("{}: no frame could be used; the warnings say why", self.path.display())
            }
            (_, stop) => {
                match corrections.map(|path| mapper.correct(&Correction::new(path))).transpose() {
                    Ok(corrected) => self.corrected = corrected,
                    Err(error) => self.warn(format!("the bag's corrections are refused, so the map has the poses as they came: {error}")),
                }
                mapper.finish_correcting();
                Ok((mapper, stop.map(|(status, cause)| Stop { status, cause, frames_read: read })))
            }
        }
    }

    fn take(&mut self, mapper: &mut Mapper, frame: &Frame<'_>) -> Result<(), Error> {
        if self.config.input.obstacles == Some(true) {
            let update = mapper.update_if_due();
            self.outputs.note(mapper, update, Some(frame));
            return mapper.insert_obstacles(frame).map(drop);
        }
        let (update, report) = mapper.update_while_integrating(frame);
        self.outputs.note(mapper, update, report.is_ok().then_some(frame));
        report.map(drop)
    }

    fn place(&self, frame: &Frame<'_>, number: u64) -> String {
        let name = frame.name().map_or_else(|| format!("frame {number}"), str::to_owned);
        format!("{}, {name}", self.path.display())
    }

    /// A bad frame ends the run, unless the user has chosen to drop such frames.
    fn refuse(&mut self, problem: String) -> Result<()> {
        if self.config.input.drop_bad_frames != Some(true) {
            bail!("{problem}; or pass over such frames with --drop-bad-frames");
        }
        // The summary counts them all.
        if self.warnings.len() < 10 {
            self.warn(problem);
        }
        Ok(())
    }
}
