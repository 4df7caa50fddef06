//! Recordings that are folders of depth images or scans: 3DMatch, TUM, KITTI and their like.

mod frames;
mod listing;
mod posing;

use crate::cloud::read_scan;
use crate::error::{Error, ErrorKind, Result};
use crate::poses::PoseTrack;
use crate::source::{Description, Log, RangeKind, RecordingOptions, Source};
use crate::sweep::{self, Mounted, PointTimes};
use crate::{depth_png, limits, read_intrinsics, time};
use fiesta_core::{DepthImage, Frame, Intrinsics, Isometry3, Key, Message, RangeData};
use frames::{Frames, Layout};
use listing::{Listing, stem};
use posing::Poses;
use std::path::{Path, PathBuf};

pub(crate) fn open(
    path: &Path,
    options: &RecordingOptions,
    log: &mut Log,
) -> Result<Box<dyn Source>> {
    Ok(Box::new(Folder::new(path, Frames::find(path)?, options, log)?))
}

pub(crate) fn describe(path: &Path, options: &RecordingOptions) -> Result<Description> {
    let frames = Frames::find(path)?;
    let mut description = Description {
        format: match frames.layout {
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

struct Camera {
    intrinsics: Intrinsics,
    units_per_metre: f64,
    /// Of the first image.
    size: Option<[usize; 2]>,
}

impl Camera {
    fn find(
        root: &Path,
        frames: &Frames,
        options: &RecordingOptions,
        log: &mut Log,
    ) -> Result<Self> {
        // 3DMatch has one file for all of a scene's sequences, a level above them.
        let above = || {
            Listing::of(&root.join(".."))
                .ok()?
                .texts()
                .find(|file| stem(file) == "camera-intrinsics")
                .cloned()
        };
        let file = frames
            .side_file(|stem| stem.contains("intrinsic") && stem.contains("depth"))
            .or_else(|| {
                frames.side_file(|stem| stem.contains("intrinsic") && !stem.contains("colo"))
            })
            .cloned()
            .or_else(above);
        let intrinsics = match (options.intrinsics, file) {
            (Some(intrinsics), _) => intrinsics,
            (None, Some(file)) => {
                log.note(format!("intrinsics from {}", file.display()));
                read_intrinsics(file)?
            }
            (None, None) => {
                let error = Error::new(
                    ErrorKind::Options,
                    "the depth camera's intrinsics are not in the folder",
                );
                let remedy = Message::from("give ") + Key::INTRINSICS.with("FX,FY,CX,CY");
                return Err(error.advising(remedy + ", or add camera-intrinsics.txt"));
            }
        };
        let units_per_metre = options.depth_scale.unwrap_or_else(|| {
            let usual = if frames.layout == Layout::Tum { 5000.0 } else { 1000.0 };
            let note = format!("depth at {usual} units per metre, as usual in this layout (");
            log.note(Message::from(note) + Key::DEPTH_SCALE + ")");
            usual
        });
        Ok(Self { intrinsics, units_per_metre, size: None })
    }

    fn read(&mut self, file: &Path, log: &mut Log) -> Result<DepthImage<'static>> {
        limits::check("bytes in an image", std::fs::metadata(file)?.len(), limits::RECORD_BYTES)?;
        let (pixels, width, height) = depth_png::decode(&std::fs::read(file)?)?;
        let [first_width, first_height] = *self.size.get_or_insert([width, height]);
        if [width, height] != [first_width, first_height] {
            return Err(Error::invalid(format!(
                "this image is {width}×{height} and the first is {first_width}×{first_height}, \
                 so the intrinsics cannot fit both"
            )));
        }
        let Intrinsics { cx, cy, .. } = self.intrinsics;
        if [cx / width as f64, cy / height as f64].iter().any(|share| !(0.3..=0.7).contains(share))
        {
            let finding = format!(
                "the principal point ({cx}, {cy}) is far from the middle of the {width}×{height} images"
            );
            log.warn(Message::from(finding) + "; check " + Key::INTRINSICS);
        }
        Ok(DepthImage::new(pixels, width, height, self.intrinsics)?
            .with_scale(self.units_per_metre)?)
    }
}

struct Folder {
    files: Vec<PathBuf>,
    times: Option<Vec<i64>>,
    poses: Poses,
    /// For depth images.
    camera: Option<Camera>,
    /// A given pose goes between these two to become the sensor's.
    frame_change: [Isometry3<f64>; 2],
    offset: i64,
    max_gap: i64,
    sweeps: bool,
    next: usize,
}

impl Folder {
    fn new(path: &Path, frames: Frames, options: &RecordingOptions, log: &mut Log) -> Result<Self> {
        let bag_names = [&options.world_frame, &options.sensor_frame, &options.pose_topic];
        if !options.topics.is_empty() || bag_names.iter().any(|name| name.is_some()) {
            log.warn("topics and frame names have no meaning for a folder, and are ignored");
        }
        let kind = kind_of(frames.layout);
        let poses = Poses::find(path, &frames, options, log)?;
        let camera = (kind == RangeKind::Depth)
            .then(|| Camera::find(path, &frames, options, log))
            .transpose()?;
        let frame_change = match posing::camera_from_lidar(&frames, options, log)? {
            Some(transform) => [transform.inverse(), transform],
            None => [Isometry3::identity(), options.mount(kind)],
        };
        let (offset, max_gap) = (options.offset_nanos(), options.gap_nanos());
        let Frames { files, times, .. } = frames;
        let sweeps = !options.ignores_point_times;
        Ok(Self { files, times, poses, camera, frame_change, offset, max_gap, sweeps, next: 0 })
    }

    fn read(&mut self, index: usize, log: &mut Log) -> Result<Option<Frame<'static>>> {
        let file = &self.files[index];
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        let time = self.times.as_ref().map(|times| times[index].saturating_add(self.offset));
        let pose =
            self.poses.of_frame(index, time, self.max_gap).map_err(|error| match error.kind() {
                ErrorKind::Pose => {
                    error.with_remedy(format!("mend it, or remove the frame {name}"))
                }
                _ => error,
            })?;
        let pose = match pose {
            Ok(pose) => self.frame_change[0] * pose * self.frame_change[1],
            Err(why) => {
                log.drop_frame(why.reason());
                return Ok(None);
            }
        };
        let mut raw_times = None;
        let data: RangeData<'_> = match &mut self.camera {
            Some(camera) => camera.read(file, log)?.into(),
            None => read_scan(file, self.sweeps.then_some(&mut raw_times))?.into(),
        };
        let stamp = self.times.as_ref().map(|times| times[index]);
        let time = time.or(match &self.poses {
            Poses::File(trajectory) => trajectory.time(index),
            Poses::Beside(_) => None,
        });
        let times = raw_times.and_then(|raw| raw.interpret(&data, stamp.or(time).unwrap_or(0)));
        let (frame, unswept) =
            sweep::attach(Frame::new(pose, data)?, times, |times| self.path(index, time?, times))?;
        unswept.into_iter().for_each(|why| log.warn(why.warning("the folder")));
        Ok(Some(frame.with_name(name).with_time(time.map_or(f64::NAN, time::seconds))))
    }

    /// The poses through a scan's sweep. Poses that are paired in order take their frames' times.
    fn path(&self, index: usize, time: i64, times: &PointTimes) -> Option<sweep::Path> {
        let (max_gap, between) = (self.max_gap, self.frame_change);
        if let Poses::File(trajectory) = &self.poses
            && trajectory.time(0).is_some()
        {
            return times.path(time, &Mounted { poses: trajectory, max_gap, between });
        }
        let mut track = PoseTrack::default();
        for (near, stamp) in
            self.times.as_ref()?.iter().enumerate().take(index + 3).skip(index.saturating_sub(2))
        {
            if let Ok(Ok(pose)) = self.poses.of_frame(near, None, max_gap) {
                track.insert(stamp.saturating_add(self.offset), pose);
            }
        }
        times.path(time, &Mounted { poses: &track, max_gap, between })
    }
}

impl Source for Folder {
    fn next_frame(&mut self, log: &mut Log) -> Result<Option<Frame<'static>>> {
        while self.next < self.files.len() {
            let index = self.next;
            self.next += 1;
            if let Some(frame) =
                self.read(index, log).map_err(|error| error.in_file(&self.files[index]))?
            {
                return Ok(Some(frame));
            }
        }
        Ok(None)
    }

    fn kind(&self) -> RangeKind {
        if self.camera.is_some() { RangeKind::Depth } else { RangeKind::Cloud }
    }

    fn frame_count(&self) -> Option<u64> {
        Some(self.files.len() as u64)
    }
}
