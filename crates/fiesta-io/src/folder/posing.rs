//! Finds a folder's poses, and pairs them with its frames.

use super::frames::{DataSet, Frames};
use super::groups::Layout;
use super::listing::{Listing, folder_name, name, names, stem};
use super::viewpoints;
use crate::cloud::{CloudFormat, viewpoint};
use crate::error::{Error, ErrorKind, Result};
use crate::poses::{
    NoPose, PoseTrack, Trajectory, in_order, matrix_or_lost, no_overlap, read_kitti_calibration,
    read_matrix,
};
use crate::source::{Log, Mending, Pairing, RangeKind, RecordingOptions, doubts};
use crate::sweep::{self, Mounted, PointTimes};
use crate::time;
use fiesta_core::{Isometry3, Key, Message, PoseAxes};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

enum Poses {
    /// A matrix file for each frame.
    Beside(Vec<PathBuf>),
    /// In each frame's own file.
    Within,
    File(Trajectory),
}

/// Gives each frame its sensor's pose.
pub(super) struct Placing {
    poses: Poses,
    pub pairing: Pairing,
    /// A given pose goes between these two to become the sensor's.
    pub frame_change: [Isometry3<f64>; 2],
    mending: Mending,
    /// In nanoseconds, and in places.
    offsets: (i64, f64),
    max_gap: i64,
}

impl Poses {
    fn find(
        root: &Path,
        frames: &Frames,
        options: &RecordingOptions,
        log: &mut Log,
    ) -> Result<(Self, Pairing)> {
        let file = match &options.poses {
            Some(file) => file.clone(),
            None if frames.sens.is_some() => return Ok((Self::Within, Pairing::InOrder)),
            None => match matrix_files(frames)? {
                Some(files) => return Ok((Self::Beside(files), Pairing::InOrder)),
                None => match pose_file(root, frames)? {
                    Some(file) => file,
                    None if viewpoints::moved(frames).is_some() => {
                        log.note("poses from each scan's VIEWPOINT");
                        return Ok((Self::Within, Pairing::InOrder));
                    }
                    None => {
                        let cause =
                            format!("there are {} frames, but no poses", frames.files.len());
                        let remedy = Message::from("give a TUM, KITTI or EuRoC file with ")
                            + Key::POSES
                            + doubts::POSE_MAKERS;
                        return Err(Error::new(ErrorKind::Options, cause).advising(remedy));
                    }
                },
            },
        };
        let trajectory = Trajectory::read_for(&file, options)?;
        let by_time =
            check_pairing(&trajectory, frames, options).map_err(|error| error.in_file(&file))?;
        let (pairing, how) = match by_time {
            true => (Pairing::ByTime, "interpolated at each frame's time"),
            false => (Pairing::InOrder, "one for each frame, in order"),
        };
        log.note(format!("poses from {} ({}), {how}", file.display(), trajectory.format()));
        Ok((Self::File(trajectory), pairing))
    }
}

impl Placing {
    pub fn new(
        root: &Path,
        frames: &Frames,
        options: &RecordingOptions,
        log: &mut Log,
    ) -> Result<Self> {
        let (poses, pairing) = Poses::find(root, frames, options, log)?;
        let is_depth = !matches!(frames.layout, Layout::Scans(_));
        let mut mount = options.mount(if is_depth { RangeKind::Depth } else { RangeKind::Cloud });
        let is_tartan = matches!(&poses, Poses::File(file) if file.format() == "TartanAir");
        if is_tartan
            && is_depth
            && options.body_from_sensor.is_none()
            && options.pose_axes != PoseAxes::Frd
        {
            log.note(
                "TartanAir's cameras are posed with x forward and z down, in a world with z down",
            );
            mount = PoseAxes::Frd.posed_from_data(true) * mount;
        }
        let frame_change = match camera_from_lidar(frames, options, log)? {
            Some(transform) if mount == Isometry3::identity() => [transform.inverse(), transform],
            Some(transform) => [transform.inverse(), transform * mount],
            None => [Isometry3::identity(), mount],
        };
        let offsets = (options.offset_nanos(), options.pose_offset);
        Ok(Self {
            poses,
            pairing,
            frame_change,
            mending: options.mending,
            offsets,
            max_gap: options.gap_nanos(),
        })
    }

    pub fn is_from_viewpoints(&self) -> bool {
        matches!(self.poses, Poses::Within)
    }

    /// On the poses' clock.
    pub fn time(&self, frames: &Frames, index: usize) -> Option<i64> {
        match (&frames.times, &self.poses) {
            (Some(times), _) => Some(times[index].saturating_add(self.offsets.0)),
            (None, Poses::File(trajectory)) => trajectory.time(index),
            _ => None,
        }
    }

    /// `shift` is in seconds, or in places if poses are paired in order.
    fn given(
        &self,
        frames: &Frames,
        index: usize,
        shift: f64,
    ) -> Result<Result<Isometry3<f64>, NoPose>> {
        let read = |at: usize| match (&self.poses, &frames.sens) {
            (Poses::Beside(files), _) => read_matrix(&files[at]),
            (_, Some(sens)) => matrix_or_lost(&sens.frames[at].pose),
            _ => viewpoint(&frames.files[at]),
        };
        let Poses::File(trajectory) = &self.poses else {
            let mended = |at| Ok(read(at)?.map(|pose| self.mending.apply(pose)));
            return in_order(index as f64 + shift + self.offsets.1, frames.files.len(), mended);
        };
        let time = self.time(frames, index).filter(|_| self.pairing == Pairing::ByTime);
        trajectory.shifted(
            (index, shift),
            time.map(|it| it.saturating_add(time::nanos(shift))),
            self.max_gap,
        )
    }

    pub fn pose(
        &self,
        frames: &Frames,
        index: usize,
        shift: f64,
    ) -> Result<Result<Isometry3<f64>, NoPose>> {
        Ok(self
            .given(frames, index, shift)?
            .map(|pose| self.frame_change[0] * pose * self.frame_change[1]))
    }

    /// The poses through a scan's sweep. Poses that are paired in order take their frames' times.
    pub fn path(&self, frames: &Frames, index: usize, times: &PointTimes) -> Option<sweep::Path> {
        let (time, max_gap, between) = (self.time(frames, index)?, self.max_gap, self.frame_change);
        if let Poses::File(trajectory) = &self.poses
            && trajectory.time(0).is_some()
        {
            return times.path(time, &Mounted { poses: trajectory, max_gap, between });
        }
        let mut track = PoseTrack::default();
        for near in index.saturating_sub(2)..frames.files.len().min(index + 3) {
            if let Ok(Ok(pose)) = self.given(frames, near, 0.0) {
                track.insert(self.time(frames, near)?, pose);
            }
        }
        times.path(time, &Mounted { poses: &track, max_gap, between })
    }
}

/// Whether frames and poses are paired by time.
fn check_pairing(
    trajectory: &Trajectory,
    frames: &Frames,
    options: &RecordingOptions,
) -> Result<bool> {
    if let (Some(times), Some(poses)) = (&frames.times, trajectory.span()) {
        let span = time::span(times.iter().copied()).unwrap_or_default();
        let [first, last] = span.map(|time| time.saturating_add(options.offset_nanos()));
        let posed = |time| !matches!(trajectory.for_frame(0, Some(time), 0), Ok(Err(_)));
        if (last < poses[0] && !posed(last)) || (first > poses[1] && !posed(first)) {
            return Err(no_overlap(span, poses));
        }
        return Ok(true);
    }
    if trajectory.len() != frames.files.len() {
        let cause = format!(
            "it has {} poses, but there are {} frames",
            trajectory.len(),
            frames.files.len()
        );
        return Err(Error::invalid(cause).with_remedy(match trajectory.span() {
            Some(_) => "give one pose for each frame, or the frames' times in times.txt",
            None => "give one pose for each frame, or poses with times",
        }));
    }
    Ok(false)
}

/// `NAME.pose.txt` beside each frame, or `NAME.txt` in a folder called `pose` or `poses`.
fn matrix_files(frames: &Frames) -> Result<Option<Vec<PathBuf>>> {
    let mut by_stem = HashMap::new();
    for listing in &frames.around {
        for folder in listing
            .folders
            .iter()
            .filter(|folder| matches!(name(folder).as_str(), "pose" | "poses"))
        {
            by_stem.extend(Listing::of(folder)?.texts().map(|file| (stem(file), file.clone())));
        }
        let keyed =
            |file: &PathBuf| Some((stem(file).strip_suffix(".pose")?.to_owned(), file.clone()));
        by_stem.extend(listing.texts().filter_map(keyed));
    }
    let key = |frame: &Path| stem(frame).trim_end_matches(".depth").to_owned();
    if !frames.files.iter().any(|frame| by_stem.contains_key(&key(frame))) {
        return Ok(None);
    }
    let paired = frames.files.iter().map(|frame| {
        by_stem.get(&key(frame)).cloned().ok_or_else(|| {
            let cause =
                format!("other frames have a pose file, but {}.pose.txt is missing", key(frame));
            Error::invalid(cause).in_file(frame).with_remedy("restore it, or remove this frame")
        })
    });
    paired.collect::<Result<_>>().map(Some)
}

fn pose_file(root: &Path, frames: &Frames) -> Result<Option<PathBuf>> {
    let own = folder_name(&frames.files[0]).replacen("depth", "pose", 1);
    if let Some(file) = frames
        .side_file(|stem| stem == own && matches!(frames.data_set, Some(DataSet::TartanAir(_))))
    {
        return Ok(Some(file.clone()));
    }
    // A file with a telling name counts even if its first row is bad, so that the fault is shown.
    let by_name = |file: &&PathBuf| {
        ["pose", "groundtruth", "ground_truth", "traj"].iter().any(|word| stem(file).contains(word))
    };
    for listing in &frames.around {
        let mut found: Vec<_> =
            listing.texts().filter(|file| Trajectory::recognises(file)).collect();
        if found.is_empty() {
            found = listing.texts().filter(by_name).collect();
        }
        match found[..] {
            [] => {}
            [only] => return Ok(Some(only.clone())),
            _ => {
                let cause = format!("there are several pose files: {}", names(&found));
                return Err(Error::new(ErrorKind::Options, cause)
                    .advising(Message::from("choose one with ") + Key::POSES));
            }
        }
    }
    Ok(kitti_ground_truth(root))
}

/// KITTI keeps the poses of `sequences/00` in `poses/00.txt`.
fn kitti_ground_truth(root: &Path) -> Option<PathBuf> {
    let root = root.canonicalize().ok()?;
    let file = root.parent()?.parent()?.join("poses").join(root.file_name()?).with_extension("txt");
    file.is_file().then_some(file)
}

/// For KITTI, whose poses are camera 0's: from the lidar's frame to that camera's.
fn camera_from_lidar(
    frames: &Frames,
    options: &RecordingOptions,
    log: &mut Log,
) -> Result<Option<Isometry3<f64>>> {
    if !matches!(frames.layout, Layout::Scans(_)) || options.body_from_sensor.is_some() {
        return Ok(None);
    }
    if let Some(file) = frames.side_file(|stem| stem == "calib")
        && let Some(transform) = read_kitti_calibration(file)?
    {
        log.note(format!(
            "the poses are taken as camera 0's, and turned into the lidar's by Tr in {}",
            file.display()
        ));
        return Ok(Some(transform));
    }
    if frames.layout == Layout::Scans(CloudFormat::Kitti) {
        log.warn(
            "there is no calib.txt with a line `Tr:`, so the poses are taken as the lidar's own; \
             KITTI's ground truth is the camera's, and needs that file",
        );
    }
    Ok(None)
}
