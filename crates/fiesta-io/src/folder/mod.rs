//! Recordings that are folders of depth images or scans: 3DMatch, TUM, KITTI and their like.

mod camera;
mod frames;
mod groups;
mod listing;
mod posing;
mod sens;
mod viewpoints;

use crate::cloud::{read_scan, seen_from};
use crate::error::{ErrorKind, Result};
use crate::excerpt::{Excerpt, Poses, Posing, Stretches, is_full};
use crate::source::{Description, Log, Pairing, RangeKind, RecordingOptions, Source, Traits};
use crate::{sweep, time};
use camera::Camera;
use fiesta_core::{Frame, Intrinsics, Key, Message, RangeData};
use frames::Frames;
use groups::Layout;
use posing::Placing;
use std::path::{Path, PathBuf};

pub(crate) fn open(
    path: &Path,
    options: &RecordingOptions,
    log: &mut Log,
) -> Result<Box<dyn Source>> {
    Ok(Box::new(Folder::new(path, Frames::find(path, options.poses.as_ref())?, options, log)?))
}

pub(crate) fn describe(path: &Path, options: &RecordingOptions) -> Result<Description> {
    let frames = Frames::find(path, options.poses.as_ref())?;
    let mut description = Description {
        format: match frames.layout {
            _ if frames.sens.is_some() => "ScanNet .sens".into(),
            Layout::Tum => "folder of depth images, TUM layout".into(),
            Layout::Images => "folder of depth images".into(),
            Layout::Scans(format) => format!("folder of {} scans", format.name()),
        },
        kind: Some(kind_of(frames.layout)),
        frames: Some(frames.files.len() as u64),
        time_span: time::span(frames.times.iter().flatten().copied())
            .map(|span| span.map(time::seconds)),
        ..Description::default()
    };
    let mut log = Log::default();
    let first = Folder::new(path, frames, options, &mut log)
        .and_then(|mut folder| folder.next_frame(&mut log));
    match first.as_ref().map(|frame| frame.as_ref().map(Frame::data)) {
        Ok(Some(RangeData::Depth(image))) => {
            let Intrinsics { fx, fy, cx, cy, .. } = image.intrinsics();
            description
                .facts
                .push(("image".into(), format!("{}×{}", image.width(), image.height())));
            description.facts.push(("intrinsics".into(), format!("{fx},{fy},{cx},{cy}")));
        }
        Ok(Some(RangeData::Cloud(cloud))) => {
            description.facts.push(("first scan".into(), format!("{} points", cloud.len())));
        }
        Ok(_) => description.problem = Some("no frame has a pose".into()),
        Err(error) => description.problem = Some(error.to_string()),
    }
    description.facts.extend(log.take_remarks().into_iter().map(|remark| {
        let label = if remark.is_warning() { "warning" } else { "note" };
        (label.into(), remark.message().to_string())
    }));
    Ok(description)
}

fn kind_of(layout: Layout) -> RangeKind {
    if matches!(layout, Layout::Scans(_)) { RangeKind::Cloud } else { RangeKind::Depth }
}

pub(crate) fn excerpt(path: &Path, options: &RecordingOptions) -> Result<Excerpt> {
    let mut log = Log::default();
    let mut folder =
        Folder::new(path, Frames::find(path, options.poses.as_ref())?, options, &mut log)?;
    let count = folder.frames.files.len();
    let [first, last] = [0, count - 1].map(|at| folder.placing.time(&folder.frames, at));
    let seconds = first.zip(last).map(|(first, last)| time::seconds(last.saturating_sub(first)));
    let (Stretches { starts, stride, frames: each }, mut frames, mut indices) =
        (Stretches::of(count, seconds, options), Vec::new(), Vec::new());
    for (stretch, start) in starts.into_iter().enumerate() {
        for index in (start..count).step_by(stride).take(each) {
            match (!is_full(&frames)).then(|| folder.read(index, &mut log)) {
                Some(Ok(Some(frame))) => frames.push((stretch, frame)),
                Some(Err(error)) if error.kind() != ErrorKind::Pose => return Err(error),
                _ => continue,
            }
            indices.push(index);
        }
    }
    Ok(Excerpt {
        frames,
        total: count as u64,
        is_partial: false,
        needed: Vec::new(),
        sources: Vec::new(),
        advised: Vec::new(),
        remarks: log.take_remarks(),
        is_in_order: folder.placing.pairing == Pairing::InOrder,
        is_placed: folder.is_placed && options.points_in_world.is_none(),
        posing: Box::new(Chosen { root: path.into(), frames: folder.frames, indices }),
    })
}

/// Some of a folder's frames.
struct Chosen {
    root: PathBuf,
    frames: Frames,
    indices: Vec<usize>,
}

impl Posing for Chosen {
    fn poses(&self, options: &RecordingOptions) -> Result<Poses<'_>> {
        let placing = Placing::new(&self.root, &self.frames, options, &mut Log::default())?;
        Ok(Box::new(move |at, shift| {
            placing.pose(&self.frames, self.indices[at], shift).ok()?.ok()
        }))
    }
}

struct Folder {
    frames: Frames,
    placing: Placing,
    /// For depth images.
    camera: Option<Camera>,
    /// Whether the scans are in the world's frame.
    is_placed: bool,
    sweeps: bool,
    next: usize,
}

impl Folder {
    fn new(path: &Path, frames: Frames, options: &RecordingOptions, log: &mut Log) -> Result<Self> {
        let bag_names = [&options.world_frame, &options.sensor_frame, &options.pose_topic];
        if !options.topics.is_empty() || bag_names.iter().any(|name| name.is_some()) {
            let start = "topics and frame names have no meaning for a folder, and are ignored";
            let is_for_scans = kind_of(frames.layout) == RangeKind::Cloud
                && bag_names[..2].iter().any(|it| it.is_some());
            match is_for_scans && options.points_in_world.is_none() {
                true => log.warn(
                    Message::from(start)
                        + "; for scans that are placed already, use "
                        + Key::POINTS_IN_WORLD,
                ),
                false => log.warn(start),
            }
        }
        let is_depth = kind_of(frames.layout) == RangeKind::Depth;
        let placing = Placing::new(path, &frames, options, log)?;
        let camera = is_depth.then(|| Camera::find(path, &frames, options, log)).transpose()?;
        let traits =
            Traits { has_images: is_depth, has_clouds: !is_depth, pairing: placing.pairing };
        options.idle(traits).into_iter().for_each(|warning| log.warn(warning));
        let is_placed = !is_depth
            && options.points_in_world.unwrap_or_else(|| judge_viewpoints(&frames, &placing, log));
        Ok(Self {
            frames,
            placing,
            camera,
            is_placed,
            sweeps: !(options.ignores_point_times || is_placed),
            next: 0,
        })
    }

    fn read(&mut self, index: usize, log: &mut Log) -> Result<Option<Frame<'static>>> {
        self.read_file(index, log).map_err(|error| error.in_file(&self.frames.files[index]))
    }

    fn read_file(&mut self, index: usize, log: &mut Log) -> Result<Option<Frame<'static>>> {
        let (frames, placing) = (&self.frames, &self.placing);
        let file = &frames.files[index];
        let name = match frames.sens {
            Some(_) => format!("frame {index}").into(),
            None => file.file_name().unwrap_or_default().to_string_lossy(),
        };
        let pose = placing.pose(frames, index, 0.0).map_err(|error| match error.kind() {
            ErrorKind::Pose => error.with_remedy(format!("mend it, or remove the frame {name}")),
            _ => error,
        })?;
        let Ok(pose) = pose.inspect_err(|why| log.drop_frame(why.reason())) else {
            return Ok(None);
        };
        let mut raw_times = None;
        let data: RangeData<'_> = match &mut self.camera {
            Some(camera) => camera.read(frames, index, log)?.into(),
            None => read_scan(file, self.sweeps.then_some(&mut raw_times))?.into(),
        };
        let data = if self.is_placed { seen_from(&pose.inverse(), data) } else { data };
        let (stamp, time) =
            (frames.times.as_ref().map(|times| times[index]), placing.time(frames, index));
        let times = raw_times.and_then(|raw| raw.interpret(&data, stamp.or(time).unwrap_or(0)));
        let (frame, unswept) = sweep::attach(Frame::new(pose, data)?, times, |times| {
            placing.path(frames, index, times)
        })?;
        unswept.into_iter().for_each(|why| log.warn(why.warning("the folder")));
        Ok(Some(frame.with_name(name).with_time(time.map_or(f64::NAN, time::seconds))))
    }
}

/// Whether scans are in the world's frame, where no option says.
fn judge_viewpoints(frames: &Frames, placing: &Placing, log: &mut Log) -> bool {
    let Some(moved) = viewpoints::moved(frames) else { return false };
    let (verdict, is_only_pose) =
        (viewpoints::are_placed(frames, moved), placing.is_from_viewpoints());
    let is_placed = verdict.unwrap_or(is_only_pose);
    let whose = if is_placed { "the world's" } else { "the sensor's" };
    let start = Message::from(format!(
        "each scan has a VIEWPOINT, and its points are taken to be in {whose} frame"
    ));
    let [yes, no] =
        [Message::from(Key::POINTS_IN_WORLD), Message::from(Key::POINTS_IN_WORLD) + "=false"];
    match verdict {
        None => log
            .warn(start + ", though the scans do not show it; say which with " + yes + " or " + no),
        Some(true) if !is_only_pose => {
            log.warn(start + ", where they overlap best; say so with " + yes)
        }
        Some(_) => log.note(start + ", where they overlap best"),
    }
    is_placed
}

impl Source for Folder {
    fn next_frame(&mut self, log: &mut Log) -> Result<Option<Frame<'static>>> {
        while self.next < self.frames.files.len() {
            let index = self.next;
            self.next += 1;
            if let Some(frame) = self.read(index, log)? {
                return Ok(Some(frame));
            }
        }
        Ok(None)
    }

    fn kind(&self) -> RangeKind {
        if self.camera.is_some() { RangeKind::Depth } else { RangeKind::Cloud }
    }

    fn frame_count(&self) -> Option<u64> {
        Some(self.frames.files.len() as u64)
    }

    fn mounting(&self, _: usize) -> Option<fiesta_core::Isometry3<f64>> {
        Some(self.placing.frame_change[1])
    }
}
